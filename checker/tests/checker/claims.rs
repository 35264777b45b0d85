//! Claims that do not follow from their proof, and certificates held to a question.

use bvass_certificate::{Claim, Invariant, Step};
use bvass_checker::{Closure, Limits, Model, Query};

use crate::support::{Proof, case, golden, inside, options, region, text, zero};

/// Step 0 is `p(1, 4)`, step 2 adds the period (2, 0), step 4 the period (0, 0), and step 5 is `q(0, 5)`.
fn claiming(claim: Claim) -> Proof {
    let sets = vec![region(0, [1, 4], 1), region(1, [0, 5], 0)];
    let cases = vec![
        case(region(0, [1, 4], 0), inside(0, [])),
        case(region(0, [3, 4], 1), inside(0, [1])),
    ];
    Proof::new(
        "-> p (1, 4)\np -> p (2, 0)\np -> p (0, 0)\n-> q (0, 5)",
        &[[2, 0], [0, 0]],
        &[&[], &[0]],
    )
    .closed(sets, cases)
    .with(|it| {
        it.steps = vec![
            Step::Apply {
                rule: 0,
                inputs: vec![],
                offset: zero(),
            },
            Step::Edge {
                rule: 1,
                open: 0,
                others: vec![],
            },
            Step::Pump {
                set: 0,
                run: 1,
                offset: zero(),
                period: 0,
            },
            Step::Edge {
                rule: 2,
                open: 0,
                others: vec![],
            },
            Step::Pump {
                set: 0,
                run: 3,
                offset: zero(),
                period: 1,
            },
            Step::Apply {
                rule: 3,
                inputs: vec![],
                offset: zero(),
            },
        ];
        it.claims = vec![claim];
    })
}

#[test]
fn a_closed_set_that_is_too_large_is_not_exact() {
    let exact = |invariant, facts: &[usize]| {
        claiming(Claim::ExactSet {
            invariant,
            facts: facts.to_vec(),
        })
    };
    exact(0, &[2, 5]).holds();
    exact(0, &[0, 5])
        .fails("claim 0: set 0 of the invariant is not the set that its fact proves reachable");
    exact(0, &[2, 0])
        .fails("claim 0: set 1 of the invariant is not the set that its fact proves reachable");
    exact(0, &[2]).fails("claim 0: expected 2 facts, found 1");
    exact(0, &[2, 1]).fails("claim 0: there is no set proved by step 1 at this point");
    exact(1, &[2, 5]).fails("claim 0: there is no invariant 1 at this point");
    let formulas = exact(0, &[])
        .with(|it| it.invariants = vec![Invariant::Formulas(vec![text("*: true"); 2])]);
    formulas.fails("claim 0: this checker does not know this kind of entry, or not in this place");
}

#[test]
fn a_certificate_proves_something_about_this_model() {
    let sound = claiming(Claim::Infinite { fact: 2 });
    sound
        .with(|it| it.claims.clear())
        .fails("the certificate claims nothing");
    let other = Proof {
        model: Model::parse("-> p (1, 4)", &Limits::default()).unwrap(),
        ..sound.clone()
    };
    other.fails(&format!(
        "the certificate is for the model with hash {}, not for this one",
        sound.model.digest()
    ));
}

#[test]
fn a_claim_is_shown_without_the_byte_order_mark_of_its_query() {
    let proof = claiming(Claim::Reachable {
        query: text("\u{FEFF}p(1, 4)"),
        fact: 0,
    });
    proof.holds();
    let verified = proof.check(&options(Closure::Witness)).unwrap();
    let shown = verified.claims[0].in_words(&proof.model, 0);
    assert_eq!(shown, "`p(1, 4)` is reachable, at p(1, 4)");
}

#[test]
fn reachable_is_about_the_base_of_its_fact() {
    let reachable = |query, fact| {
        claiming(Claim::Reachable {
            query: text(query),
            fact,
        })
    };
    reachable("*: x mod 2 = 1 and y = 4", 2).holds();
    reachable("p(3, 4)", 2).fails("claim 0: p(1, 4) does not meet the claim");
    reachable("q(1, 4)", 0).fails("claim 0: expected state q, found p");
    reachable("p(1, 4)", 6).fails("claim 0: there is no set proved by step 6 at this point");
    reachable("z(1, 4)", 0).fails("claim 0: the query does not parse: 1:1: unknown state `z`");
}

#[test]
fn unreachable_is_about_every_set_in_scope() {
    let unreachable = |query| {
        claiming(Claim::Unreachable {
            query: text(query),
            invariant: 0,
            cases: vec![],
        })
    };
    unreachable("p: y = 5").holds();
    unreachable("q: y = 4").holds();
    for query in ["q: y = 5", "*: y = 5"] {
        unreachable(query).fails("claim 0: q(0, 5) is not shown to miss the target");
        unreachable(query)
            .z3_says("rejected: claim 0: set 1: q(0, 5) is in the invariant and meets the target");
    }
}

#[test]
fn a_maximum_is_attained_and_never_passed() {
    let maximum = |quantity, value: i32, fact| {
        claiming(Claim::Maximum {
            quantity: text(quantity),
            value: value.into(),
            fact,
            invariant: 0,
            cases: vec![],
        })
    };
    maximum("p: 3 * y - x + 2", 13, 0).holds();
    maximum("*: y", 5, 5).holds();
    maximum("p: y", 5, 0).fails("claim 0: p(1, 4) does not meet the claim");
    maximum("p: y", 5, 5).fails("claim 0: expected state p, found q");
    maximum("*: y", 4, 0).fails("claim 0: q(0, 5) is not shown to miss the target");
    maximum("p: x", 1, 0).fails("claim 0: p(1, 4) + {(2, 0)}* is not shown to miss the target");
}

#[test]
fn growth_needs_a_period_and_finiteness_none() {
    let (unbounded, still) = (
        |quantity, fact| {
            claiming(Claim::Unbounded {
                quantity: text(quantity),
                fact,
            })
        },
        "claim 0: no period of the fact grows",
    );
    unbounded("p: x", 2).holds();
    [("p: y", 2), ("p: -x", 2), ("p: x", 0)]
        .into_iter()
        .for_each(|(quantity, fact)| unbounded(quantity, fact).fails(still));
    unbounded("q: x", 2).fails("claim 0: expected state q, found p");
    claiming(Claim::Infinite { fact: 2 }).holds();
    claiming(Claim::Infinite { fact: 4 }).fails(still);
    claiming(Claim::Finite { invariant: 0 }).fails("claim 0: the invariant has periods");
}

#[test]
fn a_certificate_is_held_to_the_very_question_and_answer() {
    let verdict = |name: &str, query: Option<&str>, expect| {
        let (proof, mut options) = (golden(name), options(Closure::Witness));
        (options.query, options.expect) = (
            query.map(|query| Query::parse(query, &proof.model, &Limits::default()).unwrap()),
            expect,
        );
        proof
            .check(&options)
            .map_or_else(|failure| failure.to_string(), |_| "verified".to_owned())
    };
    let (other, opposite) = (
        "rejected: the certificate does not answer the question asked",
        "rejected: the certificate gives the opposite answer",
    );
    assert_eq!(
        verdict("coins.answers", Some("s: x = 7 and y = 1"), Some(false)),
        "verified"
    );
    assert_eq!(verdict("coins.answers", Some("t:x=7"), None), "verified");
    assert_eq!(
        verdict("coins.answers", Some("t: x = 7"), Some(false)),
        opposite
    );
    assert_eq!(verdict("coins.answers", Some("t(7, 1)"), None), other);
    assert_eq!(verdict("coins.answers", None, Some(false)), opposite);
    assert_eq!(verdict("paper.reachable", None, Some(true)), "verified");
    assert_eq!(verdict("paper.exact", None, Some(true)), other);
}
