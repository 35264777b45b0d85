//! What the steps of a sound certificate say, for code that reads certificates without checking them.
// The certificate's lists may grow, so each match needs a `_` arm. No kind that exists may reach it.
#![deny(clippy::wildcard_enum_match_arm)]

use bvass_certificate::{Certificate, Induction, Model, Piece, Step, Vector};

/// What a step proves: a set, a run or a piece. An induction has an empty one, which nothing reads.
///
/// There may be millions, so a piece's generators and constraints are left out.
pub struct Fact {
    /// The state of a set or piece, or the last state of a run.
    pub state: usize,
    /// The base of a set or piece, or the displacement of a run.
    pub vector: Vector,
    /// The periods of a set, in increasing order.
    pub periods: Vec<usize>,
    /// How many generators a piece has. `None` for a set or a run.
    generators: Option<usize>,
}

impl Fact {
    fn set(state: usize, base: Vector, mut periods: Vec<usize>) -> Fact {
        periods.sort_unstable();
        periods.dedup();
        Fact {
            state,
            vector: base,
            periods,
            generators: None,
        }
    }

    fn run(last_state: usize, displacement: Vector) -> Fact {
        Fact::set(last_state, displacement, Vec::new())
    }

    fn piece(state: usize, base: Vector, generators: usize) -> Fact {
        Fact {
            state,
            vector: base,
            periods: Vec::new(),
            generators: Some(generators),
        }
    }

    fn of_piece(piece: &Piece) -> Fact {
        Fact::piece(piece.state, piece.base.clone(), piece.generators.len())
    }

    /// How many counts it has as a piece. A set has one for each period.
    pub fn counts(&self) -> usize {
        self.generators.unwrap_or(self.periods.len())
    }

    /// Its point at `counts` as a piece, in the form that [`unwind`](super::unwind::unwind) takes:
    /// a combination for a set, and the counts themselves for a piece.
    pub fn point_at(&self, counts: Vector) -> Vector {
        if self.generators.is_some() {
            return counts;
        }
        let entries = counts.entries().iter();
        entries
            .map(|(count, times)| (self.periods[*count], times.clone()))
            .collect()
    }
}

/// Extends `facts` to all the steps of `certificate`, which must be sound.
pub fn evaluate(model: &Model, certificate: &Certificate, facts: &mut Vec<Fact>) {
    for step in &certificate.steps[facts.len()..] {
        facts.push(conclusion(model, certificate, facts, step));
    }
}

/// What `step` gives from the earlier `facts`.
fn conclusion(model: &Model, certificate: &Certificate, facts: &[Fact], step: &Step) -> Fact {
    let output = |rule: usize| model.rules()[rule].output;
    let with_bases = |rule: usize, inputs: &[usize]| {
        let displacement = model.rules()[rule].displacement.clone();
        inputs
            .iter()
            .fold(displacement, |sum, &input| sum.plus(&facts[input].vector))
    };
    let with_offset = |mut base: Vector, offset: &Vector| {
        for (period, times) in offset.entries() {
            base = base.plus(&certificate.periods[*period].times(times));
        }
        base
    };
    let moved = |start: usize, run: usize| facts[start].vector.plus(&facts[run].vector);
    match step {
        Step::Apply {
            rule,
            inputs,
            offset,
        } => {
            let base = with_offset(with_bases(*rule, inputs), offset);
            let periods = inputs.iter().flat_map(|&set| &facts[set].periods);
            Fact::set(output(*rule), base, periods.copied().collect())
        }
        Step::Edge { rule, others, .. } => Fact::run(output(*rule), with_bases(*rule, others)),
        Step::Then { first, second } => Fact::run(facts[*second].state, moved(*first, *second)),
        Step::Repeat { run, times } => {
            Fact::run(facts[*run].state, facts[*run].vector.times(times))
        }
        Step::Follow { set, run } => {
            let periods = facts[*set].periods.clone();
            Fact::set(facts[*run].state, moved(*set, *run), periods)
        }
        Step::Pump { set, period, .. } => {
            let set = &facts[*set];
            let periods = [&set.periods[..], &[*period]].concat();
            Fact::set(set.state, set.vector.clone(), periods)
        }
        Step::Subset {
            set,
            offset,
            periods,
        } => {
            let base = with_offset(facts[*set].vector.clone(), offset);
            let periods = certificate.period_sets[*periods].clone();
            Fact::set(facts[*set].state, base, periods)
        }
        Step::Image { rule, inputs } => {
            let generators = inputs.iter().map(|&input| facts[input].counts()).sum();
            Fact::piece(output(*rule), with_bases(*rule, inputs), generators)
        }
        Step::Iterate { piece, run } => {
            let generators = facts[*piece].counts() + 1;
            Fact::piece(facts[*piece].state, moved(*piece, *run), generators)
        }
        Step::Cover { piece, .. } => Fact::of_piece(piece),
        Step::CoverSet { region, .. } => {
            let periods = certificate.period_sets[region.periods].clone();
            Fact::set(region.state, region.base.clone(), periods)
        }
        Step::Induct(_) => Fact::of_piece(&Piece::default()),
        Step::Select { induction, piece } => {
            Fact::of_piece(&induction_at(certificate, *induction).pieces[*piece].piece)
        }
        _ => unknown_kind("step"),
    }
}

/// The induction that a `select` of a sound certificate names as step `number`.
pub fn induction_at(certificate: &Certificate, number: usize) -> &Induction {
    let Step::Induct(induction) = &certificate.steps[number] else {
        unreachable!("a sound certificate selects only from inductions")
    };
    induction
}

/// The earlier steps that `step` uses.
pub fn premises(step: &mut Step) -> Vec<&mut usize> {
    match step {
        Step::Apply { inputs, .. } | Step::Image { inputs, .. } => inputs.iter_mut().collect(),
        Step::Edge { others, .. } => others.iter_mut().collect(),
        Step::Then { first, second } => vec![first, second],
        Step::Follow { set, run } | Step::Pump { set, run, .. } => vec![set, run],
        Step::Repeat { run, .. } => vec![run],
        Step::Subset { set, .. } => vec![set],
        Step::Iterate { piece, run } => vec![piece, run],
        Step::Cover { from, .. } | Step::CoverSet { from, .. } => from.iter_mut().collect(),
        Step::Induct(induction) => induction.from.iter_mut().collect(),
        Step::Select { induction, .. } => vec![induction],
        _ => unknown_kind("step"),
    }
}

/// Stops at a kind of `part` that was added to the format after this code was written.
///
/// No file can cause this, since decoding refuses kinds that the format lacks. To pass over one would
/// leave wrong numbers behind.
pub fn unknown_kind(part: &str) -> ! {
    unreachable!("bvass-certificate has a kind of {part} that this version of bvass does not know")
}
