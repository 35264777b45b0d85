//! Forgeries of an invariant's form, and of the hints of its rules.

use bvass_certificate::{Bound, Claim, Clauses};

use super::examples::{balance, drain, mutex, trap_and_siphon, triple, turnstile};
use super::words::{at_least, at_most, by_hints, closed, hints, total};
use crate::examples::exact;
use crate::support::{Proof, text, vector, zero};

const NO_CONFLICT: &str = "the hints end without a conflict";
const UNKNOWN: &str = "this checker does not know this kind of entry, or not in this place";

/// One state, and one clause about its first counter.
fn one_clause(model: &str, clause: &[Bound], closure: &[&[&[usize]]]) -> Proof {
    let invariant = Clauses {
        offsets: vec![zero()],
        terms: vec![total([0])],
        clauses: vec![clause.to_vec()],
        lemmas: vec![],
        closure: closure.iter().map(|rule| hints(rule)).collect(),
    };
    closed(model, invariant)
}

/// Both checks find that `rule` may lose `clause`, and the witnesses for this reason.
#[track_caller]
fn loses(forged: &Proof, rule: usize, clause: usize, reason: &str) {
    let shown = forged.model.show_rule(&forged.model.rules()[rule]);
    forged.fails(&format!(
        "invariant 0: rule {rule} `{shown}`: clause {clause}: {reason}"
    ));
    forged.z3_rejects(&format!(
        "invariant 0: rule {rule} on clause {clause} `{shown}`"
    ));
}

#[test]
fn each_state_has_one_natural_offset() {
    let forged = |change: fn(&mut Clauses)| turnstile().with_clauses(change);
    forged(|it| it.offsets.truncate(1)).always_fails("invariant 0: expected 2 offsets, found 1");
    forged(|it| it.offsets.push(zero())).always_fails("invariant 0: expected 2 offsets, found 3");
    forged(|it| it.offsets[0] = vector([0, 0, 0, -1]))
        .always_fails("invariant 0: the offset of a state is not natural");
    triple()
        .with_clauses(|it| it.offsets.truncate(2))
        .always_fails("invariant 0: expected 3 offsets, found 2");
}

#[test]
fn the_bounds_of_an_invariant_are_about_its_terms() {
    let missing = "invariant 0: there is no term 4 at this point";
    let forged = |change: fn(&mut Clauses)| mutex().with_clauses(change);
    forged(|it| it.clauses[1][1].term = 4).always_fails(missing);
    forged(|it| it.lemmas[1].bounds.push(at_least(4, 0))).always_fails(missing);
}

#[test]
fn each_rule_has_hints_for_just_the_clauses_at_risk() {
    let forged = |change: fn(&mut Clauses)| mutex().with_clauses(change);
    let short = forged(|it| it.closure.truncate(4));
    short.fails("invariant 0: expected 5 lists of witnesses, found 4");
    short.z3_says("verified");
    let none = forged(|it| it.closure[1].clear());
    none.fails("invariant 0: rule 1 `n -> n (1, 0, -1)`: expected 1 witnesses, found 0");
    none.z3_rejects("invariant 0: rule 1 on clause 1 `n -> n (1, 0, -1)`");
    forged(|it| it.closure[3].push(vec![]))
        .fails("invariant 0: rule 3 `n -> n (-1, 0, 1)`: expected 0 witnesses, found 1");
}

#[test]
fn a_term_that_moves_against_a_bound_puts_its_clause_at_risk() {
    for (rule, bound) in [
        ("p -> p (1)", at_most(0, 3)),
        ("p -> p (-1)", at_least(0, 3)),
    ] {
        let model = format!("-> p (3)\n{rule}");
        let silent = one_clause(&model, std::slice::from_ref(&bound), &[&[&[]], &[]]);
        silent.fails(&format!(
            "invariant 0: rule 1 `{rule}`: expected 1 witnesses, found 0"
        ));
        silent.z3_rejects(&format!("invariant 0: rule 1 on clause 0 `{rule}`"));
        let by_itself = one_clause(&model, &[bound], &[&[&[]], &[&[0]]]);
        loses(&by_itself, 1, 0, NO_CONFLICT);
    }
}

#[test]
fn an_initial_rule_meets_each_clause() {
    let initial = |clause: &[Bound]| one_clause("-> p (3)", clause, &[&[&[]]]);
    initial(&[at_most(0, 2), at_least(0, 3)]).holds();
    for clause in [&[at_most(0, 2), at_least(0, 4)][..], &[at_most(0, 0)], &[]] {
        loses(&initial(clause), 0, 0, NO_CONFLICT);
    }
    // The rule does not touch the term.
    let untouched = one_clause("-> p (0, 3)", &[at_least(0, 1)], &[&[&[]]]);
    loses(&untouched, 0, 0, NO_CONFLICT);
    one_clause("-> p (3, -1)", &[], &[&[]]).holds();
}

#[test]
fn the_floor_is_what_the_rule_takes_and_no_more() {
    let trap = |least| {
        let model = "-> p (9, 0)\np -> p (1, -3)";
        one_clause(model, &[at_least(0, least)], &[&[&[]], &[&[]]])
            .with_clauses(|it| it.terms[0] = total([0, 1]))
    };
    trap(1).holds();
    loses(&trap(2), 1, 0, NO_CONFLICT);
}

#[test]
fn a_term_with_a_negative_factor_has_no_floor() {
    let model = "-> p (0, 0)\np -> p (-1, 0)\np -> p (1, 1)";
    let forged = one_clause(model, &[at_least(0, 0)], &[&[], &[&[]], &[]])
        .with_clauses(|it| it.terms[0] = vector([1, -1]));
    loses(&forged, 1, 0, NO_CONFLICT);
}

#[test]
fn offsets_move_terms() {
    // Without its offset, `half` has no key.
    let forged = turnstile().with_clauses(|it| {
        it.offsets[1] = vector([1, 0, 0, 1]);
        it.closure[1].insert(0, vec![1]);
    });
    loses(&forged, 1, 1, NO_CONFLICT);
    let forged = triple().with_clauses(|it| it.offsets[2] = vector([0, 1]));
    forged.fails("invariant 0: rule 1 `<sum state 2>, p -> q (0)`: expected 1 witnesses, found 0");
    forged.z3_rejects("invariant 0: rule 1 on clause 0 `<sum state 2>, p -> q (0)`");
}

#[test]
fn hints_exist_and_are_units_and_end_in_a_conflict() {
    let hinting = |hints: &[usize]| mutex().with_clauses(|it| it.closure[2][0] = hints.to_vec());
    loses(&hinting(&[0]), 2, 1, NO_CONFLICT);
    loses(
        &hinting(&[0, 5]),
        2,
        1,
        "there is no clause 5 at this point",
    );
    let not_unit = "more than one bound of clause 2 may still hold";
    loses(&hinting(&[2]), 2, 1, not_unit);
    // What follows the conflict is ignored.
    hinting(&[0, 4, 2, usize::MAX]).holds();
}

#[test]
fn only_additive_clauses_hold_at_a_sum() {
    let model = "-> p (1)\np, p -> p (0)";
    let doubling = |of_sum: &[&[usize]]| one_clause(model, &[at_most(0, 1)], &[&[&[]], of_sum]);
    let reason = |hint| format!("clause {hint} need not hold at the sum of the rule's inputs");
    loses(&doubling(&[&[0]]), 1, 0, &reason(0));
    let by_lemma = doubling(&[&[1]]).with_clauses(|it| {
        it.lemmas.push(by_hints(&[at_most(0, 1)], &[0]));
    });
    loses(&by_lemma, 1, 0, &reason(1));
    let silent = doubling(&[]);
    silent.fails("invariant 0: rule 1 `p, p -> p (0)`: expected 1 witnesses, found 0");
    silent.z3_rejects("invariant 0: rule 1 on clause 0 `p, p -> p (0)`");
    // An initial rule has no input at which a clause could hold.
    let circular = one_clause("-> p (0)", &[at_least(0, 1)], &[&[&[0]]]);
    loses(&circular, 0, 0, &reason(0));
    // z3 sees each input, and so needs no such rule.
    let true_of_inputs = balance().with_clauses(|it| it.closure[2][0].insert(0, 2));
    true_of_inputs.fails(&format!(
        "invariant 0: rule 2 `t, t -> t (5, 0, -1)`: clause 1: {}",
        reason(2)
    ));
    true_of_inputs.z3_says("verified");
}

#[test]
fn two_bounds_with_the_value_0_are_not_additive() {
    let model = "-> p (1, 0)\n-> p (0, 1)\np, p -> p (0, 0)";
    let exclusion = [at_most(0, 0), at_most(2, 0)];
    let forged = one_clause(model, &exclusion, &[&[&[]], &[&[]], &[&[0]]])
        .with_clauses(|it| it.terms.push(total([1])));
    let reason = "clause 0 need not hold at the sum of the rule's inputs";
    loses(&forged, 2, 0, reason);
}

#[test]
fn a_future_is_closed_in_its_own_model() {
    let forged = drain().with(|it| {
        if let Claim::NotAlwaysReachable { fact, .. } = &mut it.claims[0] {
            *fact = 0;
        }
    });
    forged.fails(&format!(
        "claim 0: its future: rule 0 `-> p (2)`: clause 0: {NO_CONFLICT}"
    ));
    forged.z3_rejects("claim 0: its future: rule 0 on clause 0 `-> p (2)`");
}

#[test]
fn clauses_serve_only_argued_claims() {
    let by_cases = Claim::Unreachable {
        query: text("n: false"),
        invariant: 0,
        cases: vec![],
    };
    for claim in [by_cases, exact(&[]), Claim::Finite { invariant: 0 }] {
        let forged = trap_and_siphon().claiming(claim);
        forged.always_fails(&format!("claim 0: {UNKNOWN}"));
    }
}
