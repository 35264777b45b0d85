//! A certificate under construction, with its tables kept free of repeats.

use std::sync::Arc;

use bvass_certificate::{Certificate, Member, Model, Step, Vector};
use rustc_hash::{FxHashMap, FxHashSet};

use super::derivation::Chain;

/// A certificate, with an index of each of its tables.
pub struct Builder {
    pub certificate: Certificate,
    periods: FxHashMap<Vector, usize>,
    period_sets: FxHashMap<Vec<usize>, usize>,
    /// The period set and the period of each member.
    members: FxHashSet<(usize, usize)>,
    /// The shared `edge` steps, by their rule.
    edges: FxHashMap<usize, usize>,
    /// The shared `then` steps, by their two runs.
    thens: FxHashMap<(usize, usize), usize>,
    /// The step of each chain, by its address. Holding the chain keeps that address from being used again.
    chains: FxHashMap<usize, (Arc<Chain>, usize)>,
}

impl Builder {
    pub fn new(model: &Model) -> Builder {
        let mut certificate = Certificate::default();
        certificate.model = model.digest();
        Builder::extending(certificate)
    }

    /// A builder that adds to `certificate`.
    pub fn extending(certificate: Certificate) -> Builder {
        Builder {
            periods: certificate.periods.iter().cloned().zip(0..).collect(),
            period_sets: certificate.period_sets.iter().cloned().zip(0..).collect(),
            members: certificate
                .members
                .iter()
                .map(|member| (member.set, member.period))
                .collect(),
            edges: FxHashMap::default(),
            thens: FxHashMap::default(),
            chains: FxHashMap::default(),
            certificate,
        }
    }

    /// The number of this period, which is added if it is new.
    pub fn period(&mut self, vector: Vector) -> usize {
        *self
            .periods
            .entry(vector)
            .or_insert_with_key(|vector| push(&mut self.certificate.periods, vector.clone()))
    }

    /// The number of the set of these periods, which is added if it is new.
    pub fn period_set(&mut self, periods: impl IntoIterator<Item = usize>) -> usize {
        let mut periods = Vec::from_iter(periods);
        periods.sort_unstable();
        periods.dedup();
        *self
            .period_sets
            .entry(periods)
            .or_insert_with_key(|set| push(&mut self.certificate.period_sets, set.clone()))
    }

    /// Whether the checker cannot yet tell that `period` is a sum of `set`.
    pub fn lacks_member(&self, set: usize, period: usize) -> bool {
        let listed = &self.certificate.period_sets[set];
        listed.binary_search(&period).is_err() && !self.members.contains(&(set, period))
    }

    /// Records that `period` equals `sum`, a combination of `set`.
    pub fn member(&mut self, set: usize, period: usize, sum: Vector) {
        self.members.insert((set, period));
        self.certificate.members.push(Member { set, period, sum });
    }

    /// Adds a step and returns its number.
    pub fn step(&mut self, step: Step) -> usize {
        push(&mut self.certificate.steps, step)
    }

    /// The run that takes `runs` one after the other. There is at least one.
    pub fn chain(&mut self, runs: &[usize]) -> usize {
        runs[1..].iter().fold(runs[0], |first, &second| {
            self.step(Step::Then { first, second })
        })
    }

    /// The same as a balanced tree of shared steps. The checker keeps a guard and a displacement for each
    /// step, and most of these are then short. Periodic runs take few steps.
    pub fn balanced_chain(&mut self, mut runs: Vec<usize>) -> usize {
        while runs.len() > 1 {
            let join = |pair: &[usize]| match *pair {
                [first, second] => *self.thens.entry((first, second)).or_insert_with(|| {
                    push(&mut self.certificate.steps, Step::Then { first, second })
                }),
                _ => pair[0],
            };
            runs = runs.chunks(2).map(join).collect();
        }
        runs[0]
    }

    /// The run of `rule`, which has one input. It is added if it is new.
    pub fn shared_edge(&mut self, rule: usize) -> usize {
        *self.edges.entry(rule).or_insert_with(|| {
            let (open, others) = (0, Vec::new());
            push(
                &mut self.certificate.steps,
                Step::Edge { rule, open, others },
            )
        })
    }

    /// Adds `step`, which proves the last marking of `chain`.
    pub fn add_chain(&mut self, chain: &Arc<Chain>, step: Step) {
        let entry = (chain.clone(), self.step(step));
        self.chains.insert(Arc::as_ptr(chain).addr(), entry);
    }

    /// The step that has been added for `chain`.
    pub fn step_of_chain(&self, chain: &Arc<Chain>) -> Option<usize> {
        let entry = self.chains.get(&Arc::as_ptr(chain).addr());
        entry.map(|&(_, step)| step)
    }

    /// Removes what the claims do not need. The steps get new numbers, so later ones share none of them.
    pub fn trim(&mut self) {
        super::trim::trim(&mut self.certificate);
        self.edges.clear();
        self.thens.clear();
        self.chains.clear();
    }
}

/// Appends `entry` and returns its index.
pub fn push<T>(table: &mut Vec<T>, entry: T) -> usize {
    table.push(entry);
    table.len() - 1
}
