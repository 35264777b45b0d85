//! Column generation for one case in one state: rules are chosen until their program has a solution.

use std::cell::Cell;
use std::collections::BTreeSet;

use bvass_certificate::{Linear, Model, Vector};
use rustc_hash::FxHashSet;

use super::case::Case;
use super::grammar::{Grammar, Paths};
use super::heaviest::{Heaviest, Pump};
use super::invariant::Lemma;
use super::program::{Chosen, Disconnected, Program, Solution};
use super::restriction::Restriction;
use crate::math::Int;
use crate::model::system::states_below;
use crate::proof::derivation::{Derivation, assemble};
use crate::ticks::{Counted, Ticker};
use crate::tuning::parikh::{
    FIRST_NEW_RULES, MOST_CHOSEN_RULES, MOST_RESTRICTIONS, MOST_RULES_IN_RESTRICTION, PROGRAM_TICKS,
};

/// What comes of one case.
pub enum Outcome {
    Derived(Derivation),
    /// No point of the case meets this lemma.
    Excluded(Lemma),
    Open,
}

/// Derives a point of `case` in the state `root`, or rules the case out there.
pub fn settle(model: &Model, root: usize, case: &Case, ticker: &Ticker) -> Counted<Outcome> {
    let task = Task {
        case,
        ticker,
        restrictions_left: Cell::new(MOST_RESTRICTIONS.get()),
    };
    task.settle(model, root, MOST_CHOSEN_RULES.get())
}

/// What a grammar and its restrictions share.
struct Task<'a> {
    case: &'a Case,
    ticker: &'a Ticker<'a>,
    restrictions_left: Cell<usize>,
}

impl Task<'_> {
    /// The loop of column generation. Past `most_rules` chosen rules, it gives up at a program without a
    /// connected integer solution.
    fn settle(&self, model: &Model, root: usize, most_rules: usize) -> Counted<Outcome> {
        let Task { case, ticker, .. } = *self;
        let grammar = &Grammar::new(model, &case.prices(), ticker)?;
        if grammar.anchors[root].is_none() {
            return Ok(Outcome::Open);
        }
        let mut choice = Choice {
            grammar,
            root,
            ticker,
            paths: grammar.paths(root, ticker)?,
            chosen: Chosen::default(),
        };
        let mut new_rules = FIRST_NEW_RULES.get();
        let mut has_restricted = false;
        loop {
            let before = choice.chosen.len();
            let mut program = Program::new(grammar, root, case, &choice.chosen, ticker)?;
            if let Some(separator) = program.separator()? {
                if let Some(lemma) = choice.price(&separator)? {
                    return Ok(Outcome::Excluded(lemma));
                }
            } else {
                match ticker
                    .attempt(PROGRAM_TICKS.get(), || program.solve(ticker))?
                    .flatten()
                {
                    Some(Solution::Connected(counts)) => {
                        let derivation = assemble(model, root, counts, ticker)?;
                        return Ok(derivation.map_or(Outcome::Open, Outcome::Derived));
                    }
                    Some(Solution::Disconnected(disconnected)) if !has_restricted => {
                        has_restricted = true;
                        if let Some(derivation) = self.restrict(&choice, &disconnected)? {
                            return Ok(Outcome::Derived(derivation));
                        }
                    }
                    _ if before > most_rules => return Ok(Outcome::Open),
                    _ => {}
                }
                choice.choose_more(new_rules)?;
                new_rules *= 2;
            }
            tracing::debug!(rules = choice.chosen.len(), "has chosen");
            if choice.chosen.len() == before || before > MOST_CHOSEN_RULES.get() {
                return Ok(Outcome::Open);
            }
        }
    }

    /// Branches on a disconnected solution. Each branch searches the derivations that use the newest chosen rule of
    /// one of its parts: first the part at the root, and then each island. The last branch has no island at all.
    fn restrict(
        &self,
        choice: &Choice,
        disconnected: &Disconnected,
    ) -> Counted<Option<Derivation>> {
        let Choice { grammar, root, .. } = *choice;
        let used = disconnected.counts.keys().map(|&rule| grammar.rule(rule));
        let connected = BTreeSet::from_iter(states_below([root], used));
        let latest_rule = |part: &BTreeSet<usize>| {
            let mut rules = choice
                .chosen
                .iter()
                .copied()
                .filter(|rule| disconnected.counts.contains_key(rule));
            rules.rfind(|&rule| part.contains(&grammar.rule(rule).output))
        };
        let parts = std::iter::once(&connected).chain(&disconnected.islands);
        let all = disconnected.islands.iter().flatten().copied().collect();
        for wanted in parts.filter_map(latest_rule).map(Some).chain([None]) {
            let Some(left) = self.restrictions_left.get().checked_sub(1) else {
                break;
            };
            self.restrictions_left.set(left);
            tracing::debug!(rule = wanted, "restricts the grammar");
            let restriction = match wanted {
                Some(rule) => Restriction::with(grammar, root, rule, self.ticker)?,
                None => Restriction::without(grammar, root, &all, self.ticker)?,
            };
            let most_rules = MOST_RULES_IN_RESTRICTION.get();
            if let Outcome::Derived(found) =
                self.settle(&restriction.model, restriction.root, most_rules)?
            {
                return Ok(Some(restriction.lift(grammar.model, &found)));
            }
        }
        Ok(None)
    }
}

/// The rules that have been chosen so far.
struct Choice<'a> {
    grammar: &'a Grammar<'a>,
    root: usize,
    ticker: &'a Ticker<'a>,
    paths: Paths,
    chosen: Chosen,
}

impl Choice<'_> {
    /// The pricing step: chooses the rules of a derivation at which `separator` is natural, or of a pump that
    /// raises it. If there is neither, the heaviest derivations are a lemma that rules out the case.
    fn price(&mut self, separator: &Linear) -> Counted<Option<Lemma>> {
        let Choice {
            grammar,
            root,
            ticker,
            ..
        } = *self;
        let least = Int::from(-&separator.constant);
        let is_enough = |search: &Heaviest| {
            search.growth[root].is_some() || search.weight(root) >= Some(&least)
        };
        let mut search = Heaviest::new(grammar, &separator.coefficients, ticker)?;
        if is_enough(&search) {
            return Ok(None);
        }
        // Rules near the root come first, since their pumps are the cheapest to connect.
        let near_first = self
            .paths
            .rules
            .iter()
            .copied()
            .chain(grammar.usable_rules());
        search.improve(near_first, is_enough)?;
        if let Some(Pump { state, top, bottom }) = search.pump_below(root) {
            self.choose(search.rules_of(top, Some(bottom)), state);
        } else if let Some(tree) = search.best[root].filter(|_| is_enough(&search)) {
            self.choose(search.rules_of(tree, None), root);
        } else {
            return Ok(Some(Lemma {
                factors: separator.coefficients.clone(),
                modulus: None,
                values: search.maxima(),
            }));
        }
        Ok(None)
    }

    /// Chooses about `wanted` more rules, where the program has rational solutions but no connected integer one.
    ///
    /// Half are rules with their own output as an input, which are pumps by themselves. Cheap rules come first,
    /// and before them those whose detours are new.
    fn choose_more(&mut self, wanted: usize) -> Counted {
        let grammar = self.grammar;
        let anchors = grammar.anchor_points();
        let is_pump = |rule: usize| {
            grammar
                .rule(rule)
                .inputs
                .contains(&grammar.rule(rule).output)
        };
        let effect = |rule: usize| (is_pump(rule), grammar.detour(rule, &anchors));
        let mut effects = FxHashSet::from_iter(self.chosen.iter().map(|&rule| effect(rule)));
        effects.extend([false, true].map(|is_pump| (is_pump, Vector::default())));
        let before = self.chosen.len();
        for (wants_pump, share) in [(true, wanted / 2), (false, wanted)] {
            let is_new = |rule: usize| is_pump(rule) == wants_pump && effects.insert(effect(rule));
            self.choose_cheapest(before + share, is_new)?;
        }
        self.choose_cheapest(before + wanted, |_| true)
    }

    /// Chooses the cheapest rules that pass `test`, until there are `enough` in all.
    fn choose_cheapest(&mut self, enough: usize, mut test: impl FnMut(usize) -> bool) -> Counted {
        for position in 0..self.paths.rules.len() {
            self.ticker.tick(3)?;
            if self.chosen.len() >= enough {
                break;
            }
            let rule = self.paths.rules[position];
            if test(rule) {
                self.choose(vec![rule], self.grammar.rule(rule).output);
            }
        }
        Ok(())
    }

    /// Chooses `rules`, and those that connect `state` to the root.
    fn choose(&mut self, mut rules: Vec<usize>, state: usize) {
        rules.extend(self.paths.up_from(state, self.grammar));
        rules.retain(|&rule| !self.grammar.is_anchor(rule));
        self.chosen.extend(rules);
    }
}
