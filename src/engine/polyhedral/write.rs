//! From the search to steps and arguments about the model's own counters.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use bvass_certificate::{Argument, Claim, Invariant, Model, Move, Piece, Region, Step, Vector};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::cover::{self, Container};
use super::enumerate::PlainSet;
use super::normal_form::NormalForm;
use super::runs::{Course, Run, Spot};
use super::search::{Origin, Search};
use crate::Error;
use crate::math::polyhedra::Polyhedron;
use crate::math::{Int, forms};
use crate::model::system::choices;
use crate::proof::builder::{Builder, push};
use crate::ticks::Counted;
use crate::transform::fold::BySize;

/// `polyhedron` with all of the model's counters.
pub fn lifted(system: &BySize, polyhedron: &Polyhedron) -> Piece {
    let column = |column: usize| widened(system, polyhedron.point.iter().map(|form| &form[column]));
    let control = &system.states[polyhedron.state];
    Piece {
        state: control.state,
        base: control.small_counters.plus(&column(0)),
        generators: (1..=polyhedron.counts).map(column).collect(),
        constraints: polyhedron
            .constraints
            .iter()
            .map(|constraint| forms::sparse(constraint))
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

/// The argument that a polyhedron lies inside some nodes.
#[derive(Default)]
struct Cover {
    argument: Argument,
    /// The nodes that it names, in its numbering.
    nodes: Vec<usize>,
}

/// Writes parts of one search into one builder, each once.
#[derive(Default)]
pub struct StepWriter {
    /// The step for each node.
    steps: FxHashMap<usize, usize>,
    /// Those of the covered nodes that wait for their premises.
    pending_covers: FxHashMap<usize, Cover>,
    /// The step for each run. The search keeps its runs alive, so no address is used twice.
    runs: FxHashMap<*const Run, usize>,
    /// The step for each point that an edge puts in.
    spots: FxHashMap<Spot, usize>,
}

impl StepWriter {
    /// The step that proves `node` reachable, written after all that it rests on.
    pub fn fact(&mut self, search: &Search, builder: &mut Builder, node: usize) -> Counted<usize> {
        let mut pending = vec![node];
        while let Some(&next) = pending.last() {
            search.ticker.tick(4)?;
            if self.steps.contains_key(&next) {
                pending.pop();
                continue;
            }
            let mut premises = self.premises(search, next)?;
            premises.retain(|premise| !self.steps.contains_key(premise));
            if premises.is_empty() {
                let step = self.step(search, builder, next)?;
                self.steps.insert(next, builder.step(step));
            }
            pending.extend(premises);
        }
        Ok(self.steps[&node])
    }

    /// The step that proves a linear set reachable, which lies inside the live polyhedra.
    fn set(&mut self, search: &Search, builder: &mut Builder, set: &Polyhedron) -> Counted<usize> {
        let Cover { argument, nodes } = covered_by(search, set, &search.live(set.state))?;
        let from = nodes
            .iter()
            .map(|&node| self.fact(search, builder, node))
            .collect::<Counted<_>>()?;
        let Piece {
            state,
            base,
            generators,
            ..
        } = lifted(search.system, set);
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

    /// The nodes that `node` rests on. Which polyhedra a cover needs shows only in its argument.
    fn premises(&mut self, search: &Search, node: usize) -> Counted<Vec<usize>> {
        Ok(match &search.nodes[node].origin {
            Origin::Image { inputs, .. } => inputs.clone(),
            Origin::Part { whole, .. } => vec![*whole],
            Origin::Iterate { from, cycle } => {
                let mut premises = vec![*from];
                add_other_inputs(cycle, &mut premises);
                premises
            }
            Origin::Covered(candidates) => {
                let cover = match self.pending_covers.entry(node) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(entry) => {
                        entry.insert(covered_by(search, search.polyhedron(node), candidates)?)
                    }
                };
                cover.nodes.clone()
            }
        })
    }

    /// The step for `node`, whose premises have theirs.
    fn step(&mut self, search: &Search, builder: &mut Builder, node: usize) -> Counted<Step> {
        let polyhedron = search.polyhedron(node);
        let Cover { argument, nodes } = match &search.nodes[node].origin {
            Origin::Image { rule, inputs } => {
                return Ok(Step::Image {
                    rule: search.system.rules[*rule].original,
                    inputs: self.steps_of(inputs),
                });
            }
            Origin::Iterate { from, cycle } => {
                return Ok(Step::Iterate {
                    piece: self.steps[from],
                    run: self.run(search, builder, cycle)?,
                });
            }
            Origin::Part { whole, chart } => {
                let container = Container::Charted {
                    polyhedron: search.polyhedron(*whole),
                    chart,
                };
                Cover {
                    argument: argued(search, polyhedron, &[container])?,
                    nodes: vec![*whole],
                }
            }
            Origin::Covered(_) => self.pending_covers.remove(&node).unwrap_or_default(),
        };
        Ok(Step::Cover {
            piece: Box::new(lifted(search.system, polyhedron)),
            from: self.steps_of(&nodes),
            argument: Box::new(argument),
        })
    }

    fn steps_of(&self, nodes: &[usize]) -> Vec<usize> {
        nodes.iter().map(|node| self.steps[node]).collect()
    }

    fn run(&mut self, search: &Search, builder: &mut Builder, run: &Rc<Run>) -> Counted<usize> {
        if let Some(&step) = self.runs.get(&Rc::as_ptr(run)) {
            return Ok(step);
        }
        let step = match &run.course {
            Course::Edge { rule, open, others } => {
                let others = others
                    .iter()
                    .map(|spot| self.spot(search, builder, spot))
                    .collect::<Counted<_>>()?;
                builder.step(Step::Edge {
                    rule: search.system.rules[*rule].original,
                    open: *open,
                    others,
                })
            }
            Course::Sequence(runs) => {
                let steps = runs
                    .iter()
                    .map(|run| self.run(search, builder, run))
                    .collect::<Counted<Vec<_>>>()?;
                builder.chain(&steps)
            }
            Course::Repeat(cycle, times) => {
                let run = self.run(search, builder, cycle)?;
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
    fn spot(&mut self, search: &Search, builder: &mut Builder, spot: &Spot) -> Counted<usize> {
        if let Some(&step) = self.spots.get(spot) {
            return Ok(step);
        }
        let polyhedron = search.polyhedron(spot.node);
        let as_form = |value: &Int| vec![value.clone()];
        let alone = Polyhedron {
            state: polyhedron.state,
            counts: 0,
            point: polyhedron.at(&spot.counts).iter().map(as_form).collect(),
            constraints: Vec::new(),
        };
        let Piece { state, base, .. } = lifted(search.system, &alone);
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

/// The argument that `subject` is inside `containers`, as the search has found it to be.
fn argued(search: &Search, subject: &Polyhedron, containers: &[Container]) -> Counted<Argument> {
    let lost = || Error::Internal("a piece has lost its cover".to_owned()).into();
    cover::argument(subject, containers, search.ticker)?.ok_or_else(lost)
}

/// The cover of `subject` by those of `candidates` that it needs.
fn covered_by(search: &Search, subject: &Polyhedron, candidates: &[usize]) -> Counted<Cover> {
    let containers = Vec::from_iter(
        candidates
            .iter()
            .map(|&node| Container::NormalForm(search.normal_form(node))),
    );
    let mut argument = argued(search, subject, &containers)?;
    let mut used = IndexSet::new();
    renumber(&mut argument, |position| {
        let (number, _) = used.insert_full(candidates[position]);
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
    polyhedron: &'a Polyhedron,
    container: Container<'a>,
}

/// Writes the live polyhedra as an invariant, in the order of [`Search::all_live`].
pub fn live_invariant(model: &Model, search: &Search, builder: &mut Builder) -> Counted<usize> {
    let member = |node: usize| Member {
        polyhedron: search.polyhedron(node),
        container: Container::NormalForm(search.normal_form(node)),
    };
    let members = Vec::from_iter(search.all_live().into_iter().map(member));
    invariant(model, search, builder, &members)
}

/// The claim that `sets`, whose union is the live polyhedra, are the reachable set.
pub fn exact_list(
    model: &Model,
    search: &Search,
    builder: &mut Builder,
    writer: &mut StepWriter,
    sets: &[PlainSet],
) -> Counted<Claim> {
    let mut facts = Vec::new();
    let mut outlines = Vec::new();
    for set in sets {
        // The checker gives a set its counts in the order of the table of periods.
        let mut periods = set.periods.clone();
        periods.sort_by_cached_key(|period| builder.period(widened(search.system, period)));
        let polyhedron = PlainSet {
            state: set.state,
            base: set.base.clone(),
            periods,
        }
        .polyhedron();
        facts.push(writer.set(search, builder, &polyhedron)?);
        outlines.extend(
            NormalForm::of(&polyhedron, search.ticker)?.map(|normalised| (polyhedron, normalised)),
        );
    }
    let members = outlines.iter().map(|(polyhedron, normalised)| Member {
        polyhedron,
        container: Container::Unnormalised {
            polyhedron,
            normal_form: &normalised.normal_form,
            old_counts: &normalised.old_counts,
        },
    });
    let invariant = invariant(model, search, builder, &Vec::from_iter(members))?;
    Ok(Claim::ExactSet { invariant, facts })
}

/// Writes `members`, whose union is closed, as an invariant.
fn invariant(
    model: &Model,
    search: &Search,
    builder: &mut Builder,
    members: &[Member],
) -> Counted<usize> {
    let system = search.system;
    let pieces = Vec::from_iter(
        members
            .iter()
            .map(|member| lifted(system, member.polyhedron)),
    );
    let mut by_model_state = vec![Vec::new(); model.states().len()];
    let mut by_state = vec![Vec::new(); system.states.len()];
    for (number, piece) in pieces.iter().enumerate() {
        by_model_state[piece.state].push(number);
        by_state[members[number].polyhedron.state].push(number);
    }
    let mut folded = FxHashMap::default();
    for rule in &system.rules {
        folded.insert((rule.original, rule.inputs.to_vec()), rule);
    }
    let mut arguments = Vec::new();
    for (number, rule) in model.rules().iter().enumerate() {
        let lists = Vec::from_iter(rule.inputs.iter().map(|&state| &by_model_state[state][..]));
        choices(&lists, |choice| {
            search.ticker.tick(4)?;
            let inputs = Vec::from_iter(choice.iter().map(|&piece| members[piece].polyhedron));
            let states = Vec::from_iter(inputs.iter().map(|input| input.state));
            // Without a folded rule, a small counter blocks the image.
            let Some(rule) = folded.get(&(number, states)) else {
                return Ok(());
            };
            let image = Polyhedron::image(rule.output, &rule.displacement, &inputs);
            if !is_blocked(&image, &inputs) {
                arguments.push(inside_members(
                    search,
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
fn is_blocked(image: &Polyhedron, inputs: &[&Polyhedron]) -> bool {
    (0..image.point.len()).any(|counter| {
        let is_fixed = |input: &&Polyhedron| forms::is_constant(&input.point[counter]);
        inputs.iter().all(is_fixed) && image.point[counter][0].is_negative()
    })
}

/// The argument that `image` is inside those `members` that are `candidates`, in the numbering of all.
fn inside_members(
    search: &Search,
    image: &Polyhedron,
    members: &[Member],
    candidates: &[usize],
) -> Counted<Argument> {
    let containers = Vec::from_iter(candidates.iter().map(|&piece| members[piece].container));
    let mut argument = argued(search, image, &containers)?;
    renumber(&mut argument, |position| candidates[position]);
    Ok(argument)
}
