//! A piece as a formula.

use bvass_certificate::{BigInt, Linear, Piece, Vector, smt_integer, smt_join};
use num_traits::One;

use crate::output::pieces::congruence::Congruence;
use crate::output::pieces::{Names, Shown};

/// The formula over `x0`, `x1`, ... that holds of just the points of `piece`.
pub fn piece(names: &Names, piece: &Piece) -> String {
    let dimension = names.model.counters().len();
    let Some(Shown { condition, .. }) = Shown::of(names, piece) else {
        return "false".to_owned();
    };
    let name = |variable: usize| match variable.checked_sub(dimension) {
        Some(count) => format!("k{count}"),
        None => format!("x{variable}"),
    };
    let product = |(variable, factor): &(usize, BigInt)| {
        if factor.is_one() {
            name(*variable)
        } else {
            format!("(* {} {})", smt_integer(factor), name(*variable))
        }
    };
    let sum = |factors: &Vector| smt_join("+", "0", factors.entries().iter().map(product));
    let comparison = |operator: &str, term: &Linear| {
        let bound = smt_integer(&-&term.constant);
        format!("({operator} {} {bound})", sum(&term.coefficients))
    };
    let congruence = |congruence: &Congruence| {
        let dividend = sum(&congruence.coefficients);
        format!(
            "(= (mod {dividend} {}) {})",
            congruence.modulus, congruence.remainder
        )
    };

    // The parameters are integers, and the condition takes it for granted that they and rule counts are natural.
    let natural = 0..dimension + condition.rules.len();
    let mut parts = Vec::from_iter(natural.map(|variable| format!("(>= {} 0)", name(variable))));
    parts.extend(condition.equations.iter().map(|term| comparison("=", term)));
    parts.extend(
        condition
            .inequalities
            .iter()
            .map(|term| comparison(">=", term)),
    );
    parts.extend(condition.congruences.iter().map(congruence));
    parts.extend(condition.band.iter().map(|band| {
        let dividend = format!(
            "(+ {} {})",
            sum(&band.term.coefficients),
            smt_integer(&band.term.constant)
        );
        format!("(<= (mod {dividend} {}) {})", band.modulus, band.width)
    }));
    let all = smt_join("and", "true", parts);
    if condition.hidden == 0 {
        return all;
    }
    let bound = (0..condition.hidden).map(|count| format!("(k{count} Int)"));
    format!("(exists ({}) {all})", Vec::from_iter(bound).join(" "))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::process::Command;

    use bvass_certificate::Piece;

    use crate::frontend::Subject;
    use crate::output::pieces::testing::{RuleSample, Sample, tuples};
    use crate::output::smt::exact_set;
    use crate::{Options, ReachableSet};

    /// Asks whether the definition differs from `points` at a small point, or at one just below 0.
    fn question(subject: &Subject, pieces: Vec<Piece>, points: &BTreeSet<Vec<i128>>) -> String {
        let set = ReachableSet::Pieces(pieces);
        let definitions = exact_set(subject, &set, &[0], &Options::default()).unwrap();
        let mut agreements = String::new();
        for point in tuples(subject.model.counters().len(), -1..=Sample::LARGEST) {
            let values = point
                .iter()
                .map(|value| format!(" {value}").replace("-1", "(- 1)"));
            let is_inside = points.contains(&point);
            agreements += &format!("(= (reach_p{}) {is_inside})", String::from_iter(values));
        }
        format!("(reset){definitions}(assert (not (and {agreements})))(check-sat)\n")
    }

    #[test]
    fn z3_finds_that_a_definition_holds_of_just_its_piece() {
        let ask = |sample: Sample| question(&sample.subject(), vec![sample.piece], &sample.points);
        let script = String::from_iter((0..120).map(Sample::new).map(ask));
        assert!(script.contains("(exists") && script.contains("(mod"));
        assert_all_unsat(&script);
    }

    #[test]
    fn z3_finds_that_a_definition_by_rule_counts_holds_of_just_its_pieces() {
        let ask = |sample: RuleSample| {
            question(
                &Subject::of_model(sample.model),
                sample.pieces,
                &sample.points,
            )
        };
        let script = String::from_iter((0..20).map(|seed| RuleSample::new(2 * seed)).map(ask));
        assert!(script.contains("(>= k2 0)"));
        assert_all_unsat(&script);
    }

    fn assert_all_unsat(script: &str) {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, script).unwrap();
        let pinned = concat!(env!("CARGO_MANIFEST_DIR"), "/.z3/bin/z3");
        let run = |program| Command::new(program).arg("-smt2").arg(file.path()).output();
        let Ok(output) = run(pinned).or_else(|_| run("z3")) else {
            assert!(std::env::var_os("CI").is_none(), "z3 is not installed");
            return;
        };
        assert_eq!(
            String::from_utf8_lossy(&output.stdout),
            "unsat\n".repeat(script.matches("(check-sat)").count())
        );
    }
}
