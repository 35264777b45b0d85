//! From the atlas to steps and arguments about the model's own counters.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use bvass_certificate::{Argument, Claim, Invariant, Model, Move, Piece, Region, Step, Vector};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::atlas::{Atlas, Origin};
use super::cover::{self, Shelter};
use super::enumerate::PlainSet;
use super::polytope::Polytope;
use super::runs::{Course, Run, Spot};
use super::tile::{Tidied, Tile};
use crate::Error;
use crate::math::{Int, forms};
use crate::model::system::choices;
use crate::proof::builder::{Builder, push};
use crate::proof::moves::term;
use crate::ticks::Counted;
use crate::transform::fold::BySize;

/// `polytope` with all of the model's counters.
pub fn lifted(system: &BySize, polytope: &Polytope) -> Piece {
    let column = |column: usize| widened(system, polytope.point.iter().map(|form| &form[column]));
    let control = &system.states[polytope.state];
    Piece {
        state: control.state,
        base: control.small_counters.plus(&column(0)),
        generators: (1..=polytope.counts).map(column).collect(),
        constraints: polytope
            .constraints
            .iter()
            .map(|constraint| term(constraint))
            .collect(),
    }
}

/// A value for each large counter, as a vector over all of the model's.
fn widened<'a>(system: &BySize, values: impl IntoIterator<Item = &'a Int>) -> Vector {
    system
        .counters
        .iter()
        .copied()
        .zip(values.into_iter().map(Int::big))
        .collect()
}

/// The argument that a polytope lies inside some nodes.
#[derive(Default)]
struct Cover {
    argument: Argument,
    /// The nodes that it names, in its numbering.
    nodes: Vec<usize>,
}

/// Writes parts of one atlas into one builder, each once.
#[derive(Default)]
pub struct Scribe {
    /// The step for each node.
    steps: FxHashMap<usize, usize>,
    /// Those of the covered nodes that wait for their premises.
    pending_covers: FxHashMap<usize, Cover>,
    /// The step for each run. The atlas keeps its runs alive, so no address is used twice.
    runs: FxHashMap<*const Run, usize>,
    /// The step for each point that an edge puts in.
    spots: FxHashMap<Spot, usize>,
}

impl Scribe {
    /// The step that proves `node` reachable, written after all that it rests on.
    pub fn fact(&mut self, atlas: &Atlas, builder: &mut Builder, node: usize) -> Counted<usize> {
        let mut pending = vec![node];
        while let Some(&next) = pending.last() {
            atlas.ticker.tick(4)?;
            if self.steps.contains_key(&next) {
                pending.pop();
                continue;
            }
            let mut premises = self.premises(atlas, next)?;
            premises.retain(|premise| !self.steps.contains_key(premise));
            if premises.is_empty() {
                let step = self.step(atlas, builder, next)?;
                self.steps.insert(next, builder.step(step));
            }
            pending.extend(premises);
        }
        Ok(self.steps[&node])
    }

    /// The step that proves a linear set reachable, which lies inside the live tiles.
    fn set(&mut self, atlas: &Atlas, builder: &mut Builder, set: &Polytope) -> Counted<usize> {
        let Cover { argument, nodes } = covered_by(atlas, set, &atlas.live(set.state))?;
        let from = nodes
            .iter()
            .map(|&node| self.fact(atlas, builder, node))
            .collect::<Counted<_>>()?;
        let Piece {
            state,
            base,
            generators,
            ..
        } = lifted(atlas.system, set);
        let periods = Vec::from_iter(generators.into_iter().map(|period| builder.period(period)));
        let region = Region {
            state,
            base,
            periods: builder.period_set(periods),
        };
        Ok(builder.step(Step::CoverSet {
            region: Box::new(region),
            from,
            argument: Box::new(argument),
        }))
    }

    /// The nodes that `node` rests on. Which tiles a cover needs shows only in its argument.
    fn premises(&mut self, atlas: &Atlas, node: usize) -> Counted<Vec<usize>> {
        Ok(match &atlas.nodes[node].origin {
            Origin::Image { inputs, .. } => inputs.clone(),
            Origin::Part { whole, .. } => vec![*whole],
            Origin::Iterate { from, cycle } => {
                let mut premises = vec![*from];
                add_other_inputs(cycle, &mut premises);
                premises
            }
            Origin::Covered(tiles) => {
                let cover = match self.pending_covers.entry(node) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(entry) => {
                        entry.insert(covered_by(atlas, atlas.polytope(node), tiles)?)
                    }
                };
                cover.nodes.clone()
            }
        })
    }

    /// The step for `node`, whose premises have theirs.
    fn step(&mut self, atlas: &Atlas, builder: &mut Builder, node: usize) -> Counted<Step> {
        let polytope = atlas.polytope(node);
        let Cover { argument, nodes } = match &atlas.nodes[node].origin {
            Origin::Image { rule, inputs } => {
                return Ok(Step::Image {
                    rule: atlas.system.rules[*rule].original,
                    inputs: self.steps_of(inputs),
                });
            }
            Origin::Iterate { from, cycle } => {
                return Ok(Step::Iterate {
                    piece: self.steps[from],
                    run: self.run(atlas, builder, cycle)?,
                });
            }
            Origin::Part { whole, chart } => {
                let shelter = Shelter::Charted {
                    polytope: atlas.polytope(*whole),
                    chart,
                };
                Cover {
                    argument: argued(atlas, polytope, &[shelter])?,
                    nodes: vec![*whole],
                }
            }
            Origin::Covered(_) => self.pending_covers.remove(&node).unwrap_or_default(),
        };
        Ok(Step::Cover {
            piece: Box::new(lifted(atlas.system, polytope)),
            from: self.steps_of(&nodes),
            argument: Box::new(argument),
        })
    }

    fn steps_of(&self, nodes: &[usize]) -> Vec<usize> {
        nodes.iter().map(|node| self.steps[node]).collect()
    }

    fn run(&mut self, atlas: &Atlas, builder: &mut Builder, run: &Rc<Run>) -> Counted<usize> {
        if let Some(&step) = self.runs.get(&Rc::as_ptr(run)) {
            return Ok(step);
        }
        let step = match &run.course {
            Course::Edge { rule, open, others } => {
                let others = others
                    .iter()
                    .map(|spot| self.spot(atlas, builder, spot))
                    .collect::<Counted<_>>()?;
                builder.step(Step::Edge {
                    rule: atlas.system.rules[*rule].original,
                    open: *open,
                    others,
                })
            }
            Course::Sequence(runs) => {
                let steps = runs
                    .iter()
                    .map(|run| self.run(atlas, builder, run))
                    .collect::<Counted<Vec<_>>>()?;
                builder.chain(&steps)
            }
            Course::Repeat(cycle, times) => {
                let run = self.run(atlas, builder, cycle)?;
                builder.step(Step::Repeat {
                    run,
                    times: times.big(),
                })
            }
        };
        self.runs.insert(Rc::as_ptr(run), step);
        Ok(step)
    }

    /// The step that proves one point of a node, as a set without periods.
    fn spot(&mut self, atlas: &Atlas, builder: &mut Builder, spot: &Spot) -> Counted<usize> {
        if let Some(&step) = self.spots.get(spot) {
            return Ok(step);
        }
        let polytope = atlas.polytope(spot.node);
        let as_form = |value: &Int| vec![value.clone()];
        let alone = Polytope {
            state: polytope.state,
            counts: 0,
            point: polytope.at(&spot.counts).iter().map(as_form).collect(),
            constraints: Vec::new(),
        };
        let Piece { state, base, .. } = lifted(atlas.system, &alone);
        let counts = spot.counts[1..]
            .iter()
            .map(|count| count.big().into())
            .collect();
        let step = Step::CoverSet {
            region: Box::new(Region {
                state,
                base,
                periods: builder.period_set([]),
            }),
            from: vec![self.steps[&spot.node]],
            argument: Box::new(Argument {
                quotients: Vec::new(),
                moves: vec![Move::Inside { piece: 0, counts }],
            }),
        };
        let step = builder.step(step);
        self.spots.insert(spot.clone(), step);
        Ok(step)
    }
}

/// Adds the nodes whose points `run` uses.
fn add_other_inputs(run: &Run, nodes: &mut Vec<usize>) {
    match &run.course {
        Course::Edge { others, .. } => nodes.extend(others.iter().map(|spot| spot.node)),
        Course::Sequence(runs) => runs.iter().for_each(|run| add_other_inputs(run, nodes)),
        Course::Repeat(cycle, _) => add_other_inputs(cycle, nodes),
    }
}

/// The argument that `subject` is inside `shelters`, as the search has found it to be.
fn argued(atlas: &Atlas, subject: &Polytope, shelters: &[Shelter]) -> Counted<Argument> {
    let lost = || Error::unsupported("internal error: a piece has lost its cover").into();
    cover::argument(subject, shelters, atlas.ticker)?.ok_or_else(lost)
}

/// The cover of `subject` by those of `tiles` that it needs.
fn covered_by(atlas: &Atlas, subject: &Polytope, tiles: &[usize]) -> Counted<Cover> {
    let shelters = Vec::from_iter(tiles.iter().map(|&node| Shelter::Tile(atlas.tile(node))));
    let mut argument = argued(atlas, subject, &shelters)?;
    let mut used = IndexSet::new();
    renumber(&mut argument, |position| {
        let (number, _) = used.insert_full(tiles[position]);
        number
    });
    let nodes = used.into_iter().collect();
    Ok(Cover { argument, nodes })
}

fn renumber(argument: &mut Argument, mut new: impl FnMut(usize) -> usize) {
    for next in &mut argument.moves {
        if let Move::Inside { piece, .. } = next {
            *piece = new(*piece);
        }
    }
}

/// A piece of an invariant: as the checker will have it, and as a point is placed in it.
struct Member<'a> {
    polytope: &'a Polytope,
    shelter: Shelter<'a>,
}

/// Writes the live tiles as an invariant, in the order of [`Atlas::all_live`].
pub fn live_invariant(model: &Model, atlas: &Atlas, builder: &mut Builder) -> Counted<usize> {
    let member = |node: usize| Member {
        polytope: atlas.polytope(node),
        shelter: Shelter::Tile(atlas.tile(node)),
    };
    let members = Vec::from_iter(atlas.all_live().into_iter().map(member));
    invariant(model, atlas, builder, &members)
}

/// The claim that `sets`, whose union is the live tiles, are the reachable set.
pub fn exact_list(
    model: &Model,
    atlas: &Atlas,
    builder: &mut Builder,
    scribe: &mut Scribe,
    sets: &[PlainSet],
) -> Counted<Claim> {
    let mut facts = Vec::new();
    let mut outlines = Vec::new();
    for set in sets {
        // The checker gives a set its counts in the order of the table of periods.
        let mut periods = set.periods.clone();
        periods.sort_by_cached_key(|period| builder.period(widened(atlas.system, period)));
        let polytope = PlainSet {
            state: set.state,
            base: set.base.clone(),
            periods,
        }
        .polytope();
        facts.push(scribe.set(atlas, builder, &polytope)?);
        outlines.extend(Tile::tidy(&polytope, atlas.ticker)?.map(|tidied| (polytope, tidied)));
    }
    let members = outlines
        .iter()
        .map(|(polytope, Tidied { tile, old_counts })| Member {
            polytope,
            shelter: Shelter::Untidy {
                polytope,
                tile,
                old_counts,
            },
        });
    let invariant = invariant(model, atlas, builder, &Vec::from_iter(members))?;
    Ok(Claim::ExactSet { invariant, facts })
}

/// Writes `members`, whose union is closed, as an invariant.
fn invariant(
    model: &Model,
    atlas: &Atlas,
    builder: &mut Builder,
    members: &[Member],
) -> Counted<usize> {
    let system = atlas.system;
    let pieces = Vec::from_iter(members.iter().map(|member| lifted(system, member.polytope)));
    let mut by_model_state = vec![Vec::new(); model.states().len()];
    let mut by_state = vec![Vec::new(); system.states.len()];
    for (number, piece) in pieces.iter().enumerate() {
        by_model_state[piece.state].push(number);
        by_state[members[number].polytope.state].push(number);
    }
    let mut folded = FxHashMap::default();
    for rule in &system.rules {
        folded.insert((rule.original, rule.inputs.to_vec()), rule);
    }
    let mut arguments = Vec::new();
    for (number, rule) in model.rules().iter().enumerate() {
        let lists = Vec::from_iter(rule.inputs.iter().map(|&state| &by_model_state[state][..]));
        choices(&lists, |choice| {
            atlas.ticker.tick(4)?;
            let inputs = Vec::from_iter(choice.iter().map(|&piece| members[piece].polytope));
            let states = Vec::from_iter(inputs.iter().map(|input| input.state));
            // Without a folded rule, a small counter blocks the image.
            let Some(rule) = folded.get(&(number, states)) else {
                return Ok(());
            };
            let image = Polytope::image(rule.output, &rule.displacement, &inputs);
            if !is_blocked(&image, &inputs) {
                arguments.push(inside_members(
                    atlas,
                    &image,
                    members,
                    &by_state[rule.output],
                )?);
            }
            Ok(())
        })?;
    }
    let invariant = Invariant::Pieces { pieces, arguments };
    Ok(push(&mut builder.certificate.invariants, invariant))
}

/// Whether a counter of `image` is negative and fixed in all its `inputs`. Such an image gets no argument.
fn is_blocked(image: &Polytope, inputs: &[&Polytope]) -> bool {
    (0..image.point.len()).any(|counter| {
        let is_fixed = |input: &&Polytope| forms::is_constant(&input.point[counter]);
        inputs.iter().all(is_fixed) && image.point[counter][0].is_negative()
    })
}

/// The argument that `image` is inside those `members` that are `candidates`, in the numbering of all.
fn inside_members(
    atlas: &Atlas,
    image: &Polytope,
    members: &[Member],
    candidates: &[usize],
) -> Counted<Argument> {
    let shelters = Vec::from_iter(candidates.iter().map(|&piece| members[piece].shelter));
    let mut argument = argued(atlas, image, &shelters)?;
    renumber(&mut argument, |position| candidates[position]);
    Ok(argument)
}
