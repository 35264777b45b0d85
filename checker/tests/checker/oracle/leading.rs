//! Judges by brute force what the configurations that were found lead to.

use std::collections::{BTreeMap, BTreeSet};

use bvass_certificate::Rule;
use bvass_checker::{Limits, Model, Query, Vector};

use super::{Configuration, Oracle, Point, Sight, big, meets, near, plus, values};
use crate::support::vector;

impl Oracle {
    /// Whether all that was found leads to `query`, or `None` if too little was found to tell.
    ///
    /// Far from the edge of the box, the way to the query is taken to stay inside it.
    pub fn is_always_reachable(&self, query: &Query) -> Option<bool> {
        let leading = (self.sight != Sight::Part).then(|| self.leading_to(query))?;
        let is_seen = |(_, point): &&Configuration| self.sight == Sight::Whole || near(point);
        let mut seen = self.found.iter().filter(is_seen);
        Some(seen.all(|found| leading.contains(found)))
    }

    /// Whether `state(counters)` may be reachable, and was not found to lead to `query`.
    pub(super) fn may_never_lead(&self, state: usize, counters: &Vector, query: &Query) -> bool {
        values(&self.model, counters).is_none_or(|point| {
            let start = (state, point);
            !self.is_unreachable(&start) && !self.leading_to(query).contains(&start)
        })
    }

    /// Those that were found, and that lead to `query` by way of others that were.
    fn leading_to(&self, query: &Query) -> BTreeSet<Configuration> {
        let is_target = |(state, point): &&Configuration| {
            query.state.is_none_or(|wanted| wanted == *state) && meets(&query.formula, big(point))
        };
        let mut leading = BTreeSet::from_iter(self.found.iter().filter(is_target).cloned());
        let mut pending = Vec::from_iter(leading.iter().cloned());
        let ways_back = self.ways_back();
        while let Some((state, point)) = pending.pop() {
            for (input, change) in ways_back.get(&state).into_iter().flatten() {
                let before = (*input, plus(&point, change));
                if self.found.contains(&before) && leading.insert(before.clone()) {
                    pending.push(before);
                }
            }
        }
        leading
    }

    /// For each output, the inputs that step to it, each with what undoes such a step.
    fn ways_back(&self) -> BTreeMap<usize, BTreeSet<(usize, Point)>> {
        let mut ways = BTreeMap::<_, BTreeSet<_>>::new();
        for rule in self.model.rules() {
            for (open, &input) in rule.inputs.iter().enumerate() {
                let undone = |gain: Point| (input, gain.iter().map(|value| -value).collect());
                let gains = self.gains(rule, open).into_iter();
                ways.entry(rule.output)
                    .or_default()
                    .extend(gains.map(undone));
            }
        }
        ways
    }

    /// What `rule` and its other inputs can add to the input `open`.
    fn gains(&self, rule: &Rule, open: usize) -> BTreeSet<Point> {
        let mut sums = BTreeSet::from_iter(values(&self.model, &rule.displacement));
        for input in rule.inputs[..open].iter().chain(&rule.inputs[open + 1..]) {
            let partners = self.found.iter().filter(|(state, _)| state == input);
            let added = partners.flat_map(|(_, point)| sums.iter().map(|sum| plus(sum, point)));
            sums = added.collect();
        }
        sums
    }
}

#[test]
fn the_oracle_sees_what_leads_where() {
    let limits = Limits::default();
    let read = |model, query| {
        let model = Model::parse(model, &limits).unwrap();
        (
            Oracle::new(&model),
            Query::parse(query, &model, &limits).unwrap(),
        )
    };
    let merger = "-> a (1)\n-> b (2)\na, b -> c (0)";
    for (model, query, always) in [
        ("-> p (2)\np -> p (-1)", "p(0)", Some(true)),
        ("-> p (2)\np -> p (-1)", "p(1)", Some(false)),
        ("-> p (0)\np -> p (1)", "p: x mod 5 = 0", Some(true)),
        ("-> p (0)\np -> p (1)", "p(3)", Some(false)),
        ("-> p (1000000)\np -> p (-1)", "p(0)", None),
        (merger, "c(3)", Some(true)),
        (merger, "*: x <= 2", Some(false)),
    ] {
        let (oracle, query) = read(model, query);
        assert_eq!(oracle.is_always_reachable(&query), always, "{model}");
    }
    let (oracle, query) = read("-> p (2)\np -> p (-1)", "p(1)");
    let starts = [0, 1, 2, 3].map(|x| oracle.may_never_lead(0, &vector([x]), &query));
    assert_eq!(starts, [true, false, false, false]);
}
