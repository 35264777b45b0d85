//! The words in which these proofs are written.

use bvass_certificate::{
    Argument, Case, Claim, Exclusion, Firing, Home, Invariant, Linear, NormalForm, Path, Region,
    Residual, Stage, Step, Successor, Witnesses,
};
use bvass_checker::{Limits, Query};

use crate::oracle::Oracle;
use crate::support::{Proof, region, text, vector, zero};

pub fn apply(rule: usize, inputs: &[usize]) -> Step {
    Step::Apply {
        rule,
        inputs: inputs.to_vec(),
        offset: zero(),
    }
}

pub fn sets(sets: &[Region], cases: &[Case]) -> Invariant {
    Invariant::Sets {
        sets: sets.to_vec(),
        cases: cases.to_vec(),
    }
}

/// An invariant of these configurations. Period set 0 must be empty.
pub fn points<const N: usize>(points: &[(usize, [i64; N])]) -> Invariant {
    let regions = points.iter().map(|&(state, base)| region(state, base, 0));
    sets(&Vec::from_iter(regions), &[])
}

fn owned(paths: &[&[usize]]) -> Vec<Path> {
    paths.iter().map(|path| path.to_vec()).collect()
}

/// The home that invariant 0 lists.
pub fn listed(paths: &[&[usize]]) -> Home {
    Home::Listed {
        invariant: 0,
        paths: owned(paths),
    }
}

/// The claim, by paths from home 0.
pub fn always(query: &str, paths: &[&[usize]]) -> Claim {
    Claim::AlwaysReachable {
        query: text(query),
        home: 0,
        paths: owned(paths),
    }
}

pub fn ranked(query: &str, stages: &[Stage]) -> Claim {
    Claim::RankedAlwaysReachable {
        query: text(query),
        stages: stages.to_vec(),
    }
}

pub fn not_always(query: &str, fact: usize, future: Invariant, witnesses: Witnesses) -> Claim {
    Claim::NotAlwaysReachable {
        query: text(query),
        fact,
        future: future.into(),
        witnesses,
    }
}

pub fn no_cases() -> Witnesses {
    Witnesses::Cases(vec![])
}

pub fn arguments(arguments: &[Argument]) -> Witnesses {
    Witnesses::Arguments(arguments.to_vec())
}

/// A stage in which invariant 0 has nothing that is stuck.
pub fn stage(state: usize, rank: Linear, runs: &[usize], witnesses: Witnesses) -> Stage {
    Stage {
        rank,
        stuck: Some(Exclusion {
            invariant: 0,
            witnesses,
        }),
        ..passage(state, runs)
    }
}

/// A stage without `stuck`.
pub fn passage(state: usize, runs: &[usize]) -> Stage {
    Stage {
        state,
        runs: runs.to_vec(),
        ..Stage::default()
    }
}

/// Rules, each with how often it fires.
pub type Firings<'a> = &'a [(usize, i64)];

fn firings(firings: Firings) -> Vec<Firing> {
    let firing = |&(rule, times): &(usize, i64)| Firing {
        rule,
        times: times.into(),
    };
    firings.iter().map(firing).collect()
}

pub fn residual(before: Firings, after: Firings) -> Residual {
    Residual {
        before: firings(before),
        after: firings(after),
    }
}

pub fn successor(rule: usize, then: Firings) -> Successor {
    Successor {
        rule,
        firings: firings(then),
    }
}

/// A normal form of the home, without successors.
pub fn marking<const N: usize>(marking: [i64; N]) -> NormalForm {
    NormalForm {
        marking: vector(marking),
        ..NormalForm::default()
    }
}

impl Proof {
    pub fn at_home(&self, home: Home) -> Proof {
        self.with(|it| it.homes = vec![home])
    }

    pub fn stepping(&self, steps: &[Step]) -> Proof {
        self.with(|it| it.steps = steps.to_vec())
    }

    /// Brute force finds its first claim false, so only a rejection is right.
    #[track_caller]
    pub fn is_false(&self) -> &Proof {
        let (text, claimed) = match &self.certificate.claims[0] {
            Claim::AlwaysReachable { query, .. } | Claim::RankedAlwaysReachable { query, .. } => {
                (query, true)
            }
            Claim::NotAlwaysReachable { query, .. } => (query, false),
            other => panic!("{other:?}"),
        };
        let query = Query::parse(&text.0, &self.model, &Limits::default()).unwrap();
        let truth = Oracle::new(&self.model).is_always_reachable(&query);
        assert_eq!(truth, Some(!claimed));
        self
    }
}
