//! LoLA's nets and formulas.

use crate::nets::translated;
use crate::support::Folder;

/// The verdicts on `formulas` about workers.lola, which a certificate must bear out.
fn verdicts(formulas: &str) -> String {
    let folder = Folder::new();
    folder.write("f.task", formulas);
    let answered = folder.run("bvass query workers.lola --properties f.task --cert c");
    let checked = folder.run("bvass check workers.lola c --properties f.task");
    let [answered, checked] = [answered.ok(), checked.ok()].map(|text| {
        let lines = text
            .lines()
            .filter(|line| line.starts_with("FORMULA formula-"));
        Vec::from_iter(lines.filter_map(|line| line.split(' ').nth(2))).join(" ")
    });
    assert_eq!(answered, checked);
    answered
}

#[test]
fn weights_default_to_one_and_add_up() {
    assert_eq!(
        translated(&Folder::new(), "workers.lola"),
        "counters idle, busy, lock, done, \"7\", A, \"<größe|1>\"\n\
         -> net (idle: 2, lock: 1)\n\
         enter: net -> net (idle: -1, busy: 1, lock: -1)\n\
         leave: net -> net (idle: 1, busy: -1, lock: 1, done: 3)\n\
         never: net -> net (\"7\": -1, A: 1, \"<größe|1>\": 1)\n\
         rest: net -> net ()\n"
    );
}

#[test]
fn a_safe_bound_is_no_capacity() {
    let folder = Folder::new();
    folder.write(
        "n.lola",
        "PLACE SAFE 1: p; MARKING; {a\nb} {c} {d} TRANSITION t CONSUME; PRODUCE p;",
    );
    folder
        .run("bvass query n.lola 'p = 2' --expect reachable")
        .ok();
}

#[test]
fn faults_in_a_net_are_named_and_placed() {
    let folder = Folder::new();
    let transition = "TRANSITION t CONSUME; PRODUCE;";
    for (text, words) in [
        (
            "PLACE a, a;".to_owned(),
            "1:10: this place is declared twice",
        ),
        ("PLACE a b;".into(), "1:9: expected `,` or `;`, found `b`"),
        ("PLACE a;\nMARKING b;".into(), "2:9: undeclared place `b`"),
        (
            "PLACE a; MARKING a: -1;".into(),
            "expected a natural number, found `-1`",
        ),
        (
            "PLACE a; MARKING a,".into(),
            "expected a place, found the end of the file",
        ),
        (
            format!("PLACE a; MARKING; {transition}\n{transition}"),
            "2:12: this transition is declared twice",
        ),
        (
            "PLACE a; MARKING; TRANSITION t CONSUME a;".into(),
            "expected `PRODUCE`",
        ),
        ("SORT s = [1, 3];".into(), "1:1: `SORT` (colours)"),
        (
            "PLACE a; /* MARKING;".into(),
            "1:10: this comment is not closed",
        ),
        ("PLACE a {x}, b {y};".into(), "1:9: versions of LoLA differ"),
    ] {
        folder.write("n.lola", text);
        folder.run("bvass convert n.lola").fails(2, words);
    }
}

#[test]
fn each_kind_of_formula_is_answered_and_certified() {
    let example = Folder::new().read("workers.formula");
    assert_eq!(verdicts(&example), "TRUE TRUE TRUE 3 FALSE");
    assert_eq!(
        verdicts(
            "EF DEADLOCK : AG NOT FIREABLE(never) : NOT EF done = 3 : G busy # 2 : A G (A = 0)"
        ),
        "FALSE TRUE FALSE TRUE TRUE"
    );
    assert_eq!(
        verdicts(
            "MAX(done) : EF done = oo : AG busy < oo : EF (INITIAL AND done <> 0) : EF <größe|1> > A"
        ),
        "inf TRUE TRUE FALSE FALSE"
    );
}

#[test]
fn several_places_are_bounded_if_their_sum_is() {
    assert_eq!(
        verdicts(
            "IMPOSSIBLE (idle = oo OR busy = oo) : EF (idle = oo OR busy = oo OR done = oo) : \
             AG (idle < oo AND NOT done = oo)"
        ),
        "TRUE TRUE FALSE"
    );
    let folder = Folder::new();
    for formula in [
        "EF (idle = oo AND done = oo)",
        "AG (idle < oo OR done < oo)",
        "EF (idle = oo OR done < oo)",
    ] {
        folder.write("f.task", formula);
        folder
            .run("bvass query workers.lola --properties f.task")
            .fails(3, "is not supported around a temporal operator or `oo`");
    }
}

#[test]
fn a_number_stays_one_with_a_warning_if_a_place_is_called_so() {
    let folder = Folder::new();
    folder.write("f.task", "EF 7 > 0");
    let answered = folder.run("bvass query workers.lola --properties f.task");
    assert_eq!(
        answered.err,
        "warning: `7` is read as a number; for the place, write `\"7\"` in a query\n"
    );
    assert!(answered.ok().starts_with("FORMULA formula-1 TRUE"));
}

#[test]
fn operators_bind_as_in_lola() {
    let rows = [
        ("TRUE OR TRUE AND FALSE", "TRUE"),
        ("TRUE OR TRUE XOR TRUE", "FALSE"),
        ("FALSE -> FALSE -> FALSE", "FALSE"),
        ("FALSE -> TRUE <-> FALSE", "FALSE"),
        ("NOT FALSE AND FALSE", "FALSE"),
        ("7 - 2 - 1 + 2 * 3 - (1 - 1) = 10", "TRUE"),
    ];
    let formulas = rows.map(|(condition, _)| format!("REACHABLE {condition}"));
    assert_eq!(
        verdicts(&formulas.join(" : ")),
        rows.map(|(_, verdict)| verdict).join(" ")
    );
}

#[test]
fn what_is_not_reachability_has_no_verdict_and_a_fault_no_answer() {
    let folder = Folder::new();
    let temporal = "1:1: only reachability (EF), invariance (AG), `AG EF` and bounds";
    for (formula, code, words) in [
        ("AG AF INITIAL", 3, temporal),
        ("AF busy = 1", 3, temporal),
        ("EG busy = 0", 3, temporal),
        ("F busy = 1", 3, temporal),
        ("E NOT F busy = 1", 3, temporal),
        ("EF done < oo", 3, temporal),
        ("E (busy = 0 U done > 0)", 3, "and not `U`"),
        (
            "EF busy = 1 AND lock = 1",
            3,
            "1:13: `AND` is not supported around a temporal operator",
        ),
        ("FORMULA busy > 1", 3, "write `EF (...)` for reachability"),
        (
            "AG done + busy < oo",
            3,
            "`oo` is supported only after one place",
        ),
        ("EF bussy = 1", 3, "1:4: the net has no place `bussy`"),
        ("EF FIREABLE(go)", 3, "the net has no transition `go`"),
        (
            "EF (busy>0)",
            2,
            "1:5: expected a condition, found `busy>0`; LoLA needs spaces",
        ),
        ("EF (busy > 0", 2, "expected `)`, found the end of the file"),
        ("EF 0 < busy < 2", 2, "expected a term, found a condition"),
        ("EF TRUE EF FALSE", 2, "1:9: expected an operator, or `:`"),
        ("{ nothing }", 2, "found the end of the file"),
    ] {
        folder.write("f.formula", formula);
        folder
            .run("bvass query workers.lola --properties f.formula")
            .fails(code, words);
    }
}

#[test]
fn a_long_formula_is_not_a_deep_one() {
    let long = format!("EF (TRUE{})", " AND busy >= 0".repeat(12_000));
    assert_eq!(verdicts(&long), "TRUE");
    let folder = Folder::new();
    folder.write("f.formula", format!("EF {}TRUE", "NOT ".repeat(100_000)));
    folder
        .run("bvass query workers.lola --properties f.formula")
        .fails(3, "past the limit of 10000 (--max-nesting)");
}
