//! From the atlas to steps and arguments about the model's own counters.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use bvass_certificate::{Argument, Claim, Invariant, Model, Move, Piece, Region, Step, Vector};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::atlas::{Atlas, Origin};
use super::cover::{self, Shelter};
use super::listing::PlainSet;
use super::polytope::Polytope;
use super::runs::{Course, Run, Spot};
use super::tile::{Tidied, Tile};
use crate::Error;
use crate::math::Int;
use crate::meter::Counted;
use crate::model::fold::BySize;
use crate::model::system::choices;
use crate::proof::builder::{Builder, push};
use crate::proof::moves::term;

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

/// Writes parts of one atlas into one builder, each once.
#[derive(Default)]
pub struct Scribe {
    steps: FxHashMap<usize, usize>,
    /// The arguments of covered nodes that wait for their premises, and those premises.
    pending_covers: FxHashMap<usize, (Argument, Vec<usize>)>,
    runs: FxHashMap<*const Run, usize>,
    spots: FxHashMap<Spot, usize>,
}

impl Scribe {
    /// The step that proves `node` reachable, written after all that it rests on.
    pub fn fact(&mut self, atlas: &Atlas, builder: &mut Builder, node: usize) -> Counted<usize> {
        let mut pending = vec![node];
        while let Some(&next) = pending.last() {
            atlas.meter.tick(4)?;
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
        let (argument, tiles) = covered_by(atlas, set, &atlas.live(set.state))?;
        let from = tiles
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
                let (_, premises) = match self.pending_covers.entry(node) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(entry) => {
                        entry.insert(covered_by(atlas, atlas.polytope(node), tiles)?)
                    }
                };
                premises.clone()
            }
        })
    }

    fn step(&mut self, atlas: &Atlas, builder: &mut Builder, node: usize) -> Counted<Step> {
        let polytope = atlas.polytope(node);
        let (argument, premises) = match &atlas.nodes[node].origin {
            Origin::Image { rule, inputs } => {
                return Ok(Step::Image {
                    rule: atlas.system.rules[*rule].rule,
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
                (argued(atlas, polytope, &[shelter])?, vec![*whole])
            }
            Origin::Covered(_) => self.pending_covers.remove(&node).unwrap_or_default(),
        };
        Ok(Step::Cover {
            piece: Box::new(lifted(atlas.system, polytope)),
            from: self.steps_of(&premises),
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
                    rule: atlas.system.rules[*rule].rule,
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
        let point = polytope.at(&spot.counts).iter().map(as_form).collect();
        let Piece { state, base, .. } = lifted(
            atlas.system,
            &Polytope {
                state: polytope.state,
                counts: 0,
                point,
                constraints: Vec::new(),
            },
        );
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
        Ok(*self.spots.entry(spot.clone()).or_insert(builder.step(step)))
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

fn argued(atlas: &Atlas, subject: &Polytope, shelters: &[Shelter]) -> Counted<Argument> {
    let lost =
        || Error::Unsupported("internal error: a piece has lost its cover".to_owned()).into();
    cover::argument(subject, shelters, atlas.meter)?.ok_or_else(lost)
}

/// The argument that `subject` is inside `tiles`, and those of them that it names, in its numbering.
fn covered_by(
    atlas: &Atlas,
    subject: &Polytope,
    tiles: &[usize],
) -> Counted<(Argument, Vec<usize>)> {
    let shelters = Vec::from_iter(tiles.iter().map(|&node| Shelter::Tile(atlas.tile(node))));
    let mut argument = argued(atlas, subject, &shelters)?;
    let mut used = IndexSet::new();
    renumber(&mut argument, |position| {
        used.insert_full(tiles[position]).0
    });
    Ok((argument, used.into_iter().collect()))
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
    invariant(
        model,
        atlas,
        builder,
        &Vec::from_iter(atlas.all_live().into_iter().map(member)),
    )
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
        outlines.extend(Tile::tidy(&polytope, atlas.meter)?.map(|tidied| (polytope, tidied)));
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
    let folded = FxHashMap::from_iter(
        system
            .rules
            .iter()
            .map(|rule| ((rule.rule, rule.inputs.to_vec()), rule)),
    );
    let mut arguments = Vec::new();
    for (number, rule) in model.rules().iter().enumerate() {
        choices(
            &Vec::from_iter(rule.inputs.iter().map(|&state| &by_model_state[state][..])),
            |choice| {
                atlas.meter.tick(4)?;
                let inputs = Vec::from_iter(choice.iter().map(|&piece| members[piece].polytope));
                // Without a folded rule, a small counter blocks the image.
                let Some(rule) =
                    folded.get(&(number, inputs.iter().map(|input| input.state).collect()))
                else {
                    return Ok(());
                };
                let image = Polytope::image(rule.output, &rule.displacement, &inputs);
                let is_fixed = |counter: usize| {
                    inputs
                        .iter()
                        .all(|input| crate::math::forms::is_constant(&input.point[counter]))
                };
                let blocks =
                    |counter: usize| is_fixed(counter) && image.point[counter][0].is_negative();
                if !(0..image.point.len()).any(blocks) {
                    let candidates = &by_state[rule.output];
                    let shelters =
                        Vec::from_iter(candidates.iter().map(|&piece| members[piece].shelter));
                    let mut argument = argued(atlas, &image, &shelters)?;
                    renumber(&mut argument, |position| candidates[position]);
                    arguments.push(argument);
                }
                Ok(())
            },
        )?;
    }
    Ok(push(
        &mut builder.certificate.invariants,
        Invariant::Pieces { pieces, arguments },
    ))
}
