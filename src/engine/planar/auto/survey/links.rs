//! A component as a graph whose edges carry small displacements.

use rustc_hash::FxHashMap;

use crate::engine::planar::known::Known;
use crate::engine::planar::{Edge, Exploration};
use crate::math::{Int, Pair, Point, Rays};
use crate::model::system::{Component, choices};
use crate::ticks::Counted;

/// How many of a state's least bases stand for it as the other input of a rule. Small bases give short cycles.
const LEAST_BASES: usize = 6;
/// The most links for one input of one rule. The choices multiply with each further input.
const MOST_LINKS: usize = 64;
/// A link must move each counter by less than this, so that the searches can use machine integers.
const DISPLACEMENT_LIMIT: f64 = 1e6;

/// `point` in machine integers, if it is within the limit.
fn narrowed(point: &Point) -> Option<Pair> {
    let small = |value: &Int| {
        let value = value.approximate();
        (value.abs() < DISPLACEMENT_LIMIT).then_some(value as i32)
    };
    Some(Pair {
        x: small(&point.x)?,
        y: small(&point.y)?,
    })
}

/// Which ray of the cone is looked for.
#[derive(Clone, Copy)]
pub enum Side {
    Flat,
    Steep,
}

/// An edge between two positions in the component's list of states.
pub struct Link {
    pub source: usize,
    pub target: usize,
    pub displacement: Pair,
    pub edge: Edge,
}

/// The links of `component`. With `rays`, the bases that lie farthest out towards them are used too.
pub fn links(
    exploration: &Exploration,
    component: &Component,
    known: &Known,
    rays: Option<&Rays<Point>>,
) -> Counted<Vec<Link>> {
    let position = FxHashMap::from_iter(component.states.iter().copied().zip(0..));
    let mut links = Vec::new();
    for &number in &component.rules {
        let rule = &exploration.system.rules[number];
        for (open, source) in rule.inputs.iter().enumerate() {
            let Some(&source) = position.get(source) else {
                continue;
            };
            let target = position[&rule.output];
            let mut samples = Vec::new();
            for (input, &state) in rule.inputs.iter().enumerate() {
                if input != open {
                    samples.push(sample(exploration, &known.by_state[state], rays));
                }
            }
            let limit = links.len() + MOST_LINKS;
            choices(
                &Vec::from_iter(samples.iter().map(Vec::as_slice)),
                |others| {
                    if links.len() < limit
                        && let Some(displacement) = narrowed(&exploration.shifted(number, others))
                    {
                        let edge = Edge {
                            rule: number,
                            open,
                            others: others.into(),
                        };
                        links.push(Link {
                            source,
                            target,
                            displacement,
                            edge,
                        });
                    }
                    exploration.ticker.tick(2)
                },
            )?;
        }
    }
    Ok(links)
}

/// Some of `nodes` with small bases: the least overall, in each counter, and in distance from each of `rays`.
fn sample(exploration: &Exploration, nodes: &[usize], rays: Option<&Rays<Point>>) -> Vec<usize> {
    let base = |node: &usize| &exploration.nodes[*node].set.base;
    let mut by_size = nodes.to_vec();
    by_size.sort_by_cached_key(|node| base(node).size());
    let by_size = || by_size.iter().copied();

    let mut sample = Vec::from_iter(by_size().take(LEAST_BASES));
    sample.extend(by_size().min_by_key(|node| &base(node).x));
    sample.extend(by_size().min_by_key(|node| &base(node).y));
    if let Some(Rays { flattest, steepest }) = rays {
        sample.extend(by_size().min_by_key(|node| flattest.determinant(base(node))));
        sample.extend(by_size().min_by_key(|node| base(node).determinant(steepest)));
    }
    sample.sort_unstable();
    sample.dedup();
    sample
}
