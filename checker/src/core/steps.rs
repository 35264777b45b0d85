//! Every claimed configuration is reachable: the rules of the exploration DAG.
//!
//! Above each rule, `a` is the displacement of the model's rule, and `u` the step's offset.

use std::borrow::Cow;

use bvass_certificate::{Argument, Induction, Piece, Region, Rule, Step};
use num_traits::Signed;

use crate::core::argument::covers;
use crate::core::context::{
    Checked, Context, LIST_BYTES, Set, WORD_BYTES, ensure, entry, same_count, union, wide,
};
use crate::core::{induction, pieces};
use crate::{BigInt, Fault, Vector};

/// `Run(from, to, guard, displacement)`: if `from(x)` is reachable and `x >= guard`, it leads to `to(x + displacement)`.
pub struct Run {
    pub from: usize,
    pub to: usize,
    pub guard: Vector,
    pub displacement: Vector,
}

/// What a step proves.
pub enum Fact {
    /// `Set(q, b, P)`: the whole set is reachable. Its base and periods have no negative entry.
    Set(Set),
    Run(Run),
    /// Every configuration of the piece is reachable.
    Piece(Box<Piece>),
    /// Every configuration of each piece is reachable.
    Pieces(Vec<Piece>),
}

/// The fact that each step proves.
pub fn derive(context: &Context) -> Checked<Vec<Fact>> {
    let mut facts = Vec::new();
    for (number, step) in context.certificate.steps.iter().enumerate() {
        let earlier = Earlier {
            context,
            facts: &facts,
        };
        let fact = context.briefly(|| {
            let (name, fact) = earlier.prove(step);
            fact.map_err(|failure| failure.at(format!("step {number} ({name})")))
        })?;
        match &fact {
            Fact::Set(set) => {
                context.keep(&set.base)?;
                context.keep_bytes(WORD_BYTES * wide(set.periods.len()))?;
            }
            Fact::Run(run) => {
                context.keep(&run.guard)?;
                context.keep(&run.displacement)?;
            }
            Fact::Piece(piece) => pieces::keep(context, piece)?,
            Fact::Pieces(proved) => {
                for piece in proved {
                    context.keep_bytes(2 * LIST_BYTES)?;
                    pieces::keep(context, piece)?;
                }
            }
        }
        facts.push(fact);
    }
    Ok(facts)
}

/// The set that step `index` proves reachable.
pub fn reachable(facts: &[Fact], index: usize) -> Checked<&Set> {
    match facts.get(index) {
        Some(Fact::Set(set)) => Ok(set),
        _ => Err(Fault::Missing("set proved by step", index).into()),
    }
}

/// The run that step `index` proves.
pub fn run(facts: &[Fact], index: usize) -> Checked<&Run> {
    match facts.get(index) {
        Some(Fact::Run(run)) => Ok(run),
        _ => Err(Fault::Missing("run proved by step", index).into()),
    }
}

/// The piece that step `index` proves reachable, or its set as a piece.
pub fn reachable_piece<'f>(
    context: &Context,
    facts: &'f [Fact],
    index: usize,
) -> Checked<Cow<'f, Piece>> {
    match facts.get(index) {
        Some(Fact::Piece(piece)) => Ok(Cow::Borrowed(piece)),
        Some(Fact::Set(set)) => Ok(Cow::Owned(pieces::of_set(context, set)?)),
        _ => Err(Fault::Missing("piece proved by step", index).into()),
    }
}

/// The facts before the step in hand. A step sees no others, so no proof is circular.
struct Earlier<'a> {
    context: &'a Context<'a>,
    facts: &'a [Fact],
}

/// A rule with reachable sets put in for some of its inputs.
struct Filled {
    /// The rule's displacement plus the sets' bases.
    sum: Vector,
    /// The periods of all the sets, with repeats.
    periods: Vec<usize>,
}

impl Earlier<'_> {
    /// The name of the step's rule, and the fact that the step proves.
    fn prove(&self, step: &Step) -> (&'static str, Checked<Fact>) {
        match step {
            Step::Apply {
                rule,
                inputs,
                offset,
            } => ("apply", self.apply(*rule, inputs, offset)),
            Step::Edge { rule, open, others } => ("edge", self.edge(*rule, *open, others)),
            Step::Then { first, second } => ("then", self.then(*first, *second)),
            Step::Repeat { run, times } => ("repeat", self.repeat(*run, times)),
            Step::Follow { set, run } => ("follow", self.follow(*set, *run)),
            Step::Pump {
                set,
                run,
                offset,
                period,
            } => ("pump", self.pump(*set, *run, offset, *period)),
            Step::Subset {
                set,
                offset,
                periods,
            } => ("subset", self.subset(*set, offset, *periods)),
            Step::Image { rule, inputs } => ("image", self.image(*rule, inputs)),
            Step::Iterate { piece, run } => ("iterate", self.iterate(*piece, *run)),
            Step::Cover {
                piece,
                from,
                argument,
            } => ("cover", self.cover(piece, from, argument)),
            Step::CoverSet {
                region,
                from,
                argument,
            } => ("cover-set", self.cover_set(region, from, argument)),
            Step::Induct(proof) => ("induct", self.induct(proof)),
            Step::Select { induction, piece } => ("select", self.select(*induction, *piece)),
            _ => ("unknown", Err(Fault::UnknownKind.into())),
        }
    }

    /// `b = a + sum of bases + u >= 0` gives `Set(output, b, all the inputs' periods)`.
    ///
    /// A sum of periods splits among the inputs, and the result is at least `b`.
    fn apply(&self, rule: usize, inputs: &[usize], offset: &Vector) -> Checked<Fact> {
        let context = self.context;
        let rule = entry(context.model.rules(), "rule", rule)?;
        let filled = self.fill(rule, &rule.inputs, inputs)?;
        let periods = union(filled.periods);
        let base = context.offset(&filled.sum, &periods, offset)?;
        context.at_least(&Vector::default(), &base)?;
        Ok(Fact::Set(Set {
            state: rule.output,
            base,
            periods,
        }))
    }

    /// `e = a + the other inputs' bases` gives `Run(open input, output, max(0, -e), e)`.
    ///
    /// Those bases are reachable, and the guard keeps `x + e` natural.
    fn edge(&self, rule: usize, open: usize, others: &[usize]) -> Checked<Fact> {
        let context = self.context;
        let rule = entry(context.model.rules(), "rule", rule)?;
        let from = *entry(&rule.inputs, "input", open)?;
        let mut other_states = rule.inputs.clone();
        other_states.remove(open);
        let displacement = self.fill(rule, &other_states, others)?.sum;
        let guard = context.max(&Vector::default(), &displacement.times(&BigInt::NEG_ONE))?;
        Ok(Fact::Run(Run {
            from,
            to: rule.output,
            guard,
            displacement,
        }))
    }

    /// `Run(p, q, g1, d1)` and `Run(q, r, g2, d2)` give `Run(p, r, max(g1, g2 - d1), d1 + d2)`.
    ///
    /// That guard says `x >= g1` and `x + d1 >= g2`.
    fn then(&self, first: usize, second: usize) -> Checked<Fact> {
        let context = self.context;
        let first = self::run(self.facts, first)?;
        let second = self::run(self.facts, second)?;
        context.same_state(first.to, second.from)?;
        let for_second = context.minus(&second.guard, &first.displacement)?;
        Ok(Fact::Run(Run {
            from: first.from,
            to: second.to,
            guard: context.max(&first.guard, &for_second)?,
            displacement: context.plus(&first.displacement, &second.displacement)?,
        }))
    }

    /// `Run(q, q, g, d)` and `k >= 1` give `Run(q, q, max(g, g - (k - 1) d), k d)`.
    ///
    /// The guard holds in the first and the last round, so in all.
    fn repeat(&self, run: usize, times: &BigInt) -> Checked<Fact> {
        let context = self.context;
        let run = self::run(self.facts, run)?;
        context.same_state(run.from, run.to)?;
        ensure(times.is_positive(), || Fault::NotPositive)?;
        let for_last_round = context.add(&run.guard, &(1 - times), &run.displacement)?;
        Ok(Fact::Run(Run {
            from: run.from,
            to: run.to,
            guard: context.max(&run.guard, &for_last_round)?,
            displacement: context.times(times, &run.displacement)?,
        }))
    }

    /// `Set(p, b, P)`, `Run(p, q, g, d)` and `b >= g` give `Set(q, b + d, P)`.
    ///
    /// Every point of the set is at least `b`.
    fn follow(&self, set: usize, run: usize) -> Checked<Fact> {
        let context = self.context;
        let set = reachable(self.facts, set)?;
        let run = self::run(self.facts, run)?;
        context.same_state(set.state, run.from)?;
        context.at_least(&run.guard, &set.base)?;
        Ok(Fact::Set(Set {
            state: run.to,
            base: context.plus(&set.base, &run.displacement)?,
            periods: set.periods.clone(),
        }))
    }

    /// `Set(q, b, P)`, `Run(q, q, g, d)`, `b + u >= g` and `w = u + d >= 0` give `Set(q, b, P and w)`.
    ///
    /// By induction on `k`: for `p` in `Per(P)`, the run leads from `b + (p + u) + (k - 1) w` to `b + p + k w`.
    fn pump(&self, set: usize, run: usize, offset: &Vector, period: usize) -> Checked<Fact> {
        let context = self.context;
        let set = reachable(self.facts, set)?;
        let run = self::run(self.facts, run)?;
        let new_period = context.period(period)?;
        context.same_state(set.state, run.from)?;
        context.same_state(set.state, run.to)?;
        let start = context.offset(&set.base, &set.periods, offset)?;
        context.at_least(&run.guard, &start)?;
        let gain = context.offset(&run.displacement, &set.periods, offset)?;
        context.equal(&gain, new_period)?;
        context.at_least(&Vector::default(), new_period)?;
        Ok(Fact::Set(Set {
            state: set.state,
            base: set.base.clone(),
            periods: union(set.periods.iter().copied().chain([period])),
        }))
    }

    /// `Set(q, b, P)`, with `u` and all of `P'` in `Per(P)`, gives its subset `Set(q, b + u, P')`.
    fn subset(&self, set: usize, offset: &Vector, periods: usize) -> Checked<Fact> {
        let context = self.context;
        let set = reachable(self.facts, set)?;
        let periods = context.period_set(periods)?;
        context.embeds(&periods, &set.periods)?;
        Ok(Fact::Set(Set {
            state: set.state,
            base: context.offset(&set.base, &set.periods, offset)?,
            periods,
        }))
    }

    /// A reachable piece for each input gives all that the rule makes from them.
    fn image(&self, rule: usize, inputs: &[usize]) -> Checked<Fact> {
        let context = self.context;
        let rule = entry(context.model.rules(), "rule", rule)?;
        same_count("inputs", rule.inputs.len(), inputs.len())?;
        let inputs = self.pieces(inputs)?;
        for (&state, input) in rule.inputs.iter().zip(&inputs) {
            context.same_state(state, input.state)?;
        }
        let inputs = Vec::from_iter(inputs.iter().map(Cow::as_ref));
        Ok(Fact::Piece(pieces::image(context, rule, &inputs)?.into()))
    }

    /// A reachable piece in `q` and `Run(q, q, g, d)` give `x + (k + 1) d`, for each `x` in the piece
    /// and `k >= 0` with `x >= g` and `x + k d >= g`.
    ///
    /// The guard holds in the first and the last round, so in all.
    fn iterate(&self, piece: usize, run: usize) -> Checked<Fact> {
        let context = self.context;
        let piece = reachable_piece(context, self.facts, piece)?;
        let run = self::run(self.facts, run)?;
        context.same_state(piece.state, run.from)?;
        context.same_state(piece.state, run.to)?;
        let iterated = pieces::iterated(context, &piece, &run.guard, &run.displacement)?;
        Ok(Fact::Piece(iterated.into()))
    }

    /// A piece is reachable if it lies inside a union of reachable ones.
    fn cover(&self, piece: &Piece, from: &[usize], argument: &Argument) -> Checked<Fact> {
        pieces::well_formed(self.context, piece)?;
        self.inside_union(piece, from, argument)?;
        Ok(Fact::Piece(piece.clone().into()))
    }

    /// So is a set. With a natural base and periods, all of `b + Per(P)` is in its piece.
    fn cover_set(&self, region: &Region, from: &[usize], argument: &Argument) -> Checked<Fact> {
        let context = self.context;
        let set = context.set(region)?;
        context.at_least(&Vector::default(), &set.base)?;
        for period in context.vectors(&set.periods) {
            context.at_least(&Vector::default(), period)?;
        }
        self.inside_union(&pieces::of_set(context, &set)?, from, argument)?;
        Ok(Fact::Set(set))
    }

    /// Pieces are reachable if each of their points is in a reachable piece, or is made by a rule from
    /// such points. A point of these pieces themselves will do, if its rank is natural and lower.
    fn induct(&self, proof: &Induction) -> Checked<Fact> {
        let reached = self.pieces(&proof.from)?;
        let reached = Vec::from_iter(reached.iter().map(Cow::as_ref));
        induction::check(self.context, &reached, &proof.pieces)?;
        let proved = proof.pieces.iter().map(|ranked| ranked.piece.clone());
        Ok(Fact::Pieces(proved.collect()))
    }

    /// Each of several reachable pieces is reachable.
    fn select(&self, induction: usize, piece: usize) -> Checked<Fact> {
        let Some(Fact::Pieces(proved)) = self.facts.get(induction) else {
            return Err(Fault::Missing("induction proved by step", induction).into());
        };
        let piece = entry(proved, "ranked piece", piece)?;
        Ok(Fact::Piece(piece.clone().into()))
    }

    /// `argument` shows that `piece` lies inside the union of the pieces that the steps `from` prove.
    fn inside_union(&self, piece: &Piece, from: &[usize], argument: &Argument) -> Checked {
        let reached = self.pieces(from)?;
        let reached = Vec::from_iter(reached.iter().map(Cow::as_ref));
        covers(self.context, piece, &reached, argument)
    }

    /// The piece that each of `steps` proves.
    fn pieces(&self, steps: &[usize]) -> Checked<Vec<Cow<'_, Piece>>> {
        let mut pieces = Vec::new();
        for &step in steps {
            pieces.push(reachable_piece(self.context, self.facts, step)?);
        }
        self.context.spend(wide(steps.len()))?;
        Ok(pieces)
    }

    /// Puts the sets that the steps `sets` prove into `rule`, one in each of `states`.
    fn fill(&self, rule: &Rule, states: &[usize], sets: &[usize]) -> Checked<Filled> {
        let context = self.context;
        same_count("inputs", states.len(), sets.len())?;
        let mut sum = rule.displacement.clone();
        let mut periods = Vec::new();
        for (&state, &set) in states.iter().zip(sets) {
            let set = reachable(self.facts, set)?;
            context.same_state(state, set.state)?;
            sum = context.plus(&sum, &set.base)?;
            context.spend(wide(set.periods.len()))?;
            periods.extend(set.periods.iter());
        }
        Ok(Filled { sum, periods })
    }
}
