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

    /// Questions for z3, with the replies that it must give.
    #[derive(Default)]
    struct Dialogue {
        script: String,
        replies: String,
    }

    impl Dialogue {
        /// Asks whether the definition holds at each small point, and at those just below 0.
        ///
        /// Each point is a question of its own, so that z3 never has to negate an `exists`.
        fn ask(&mut self, subject: &Subject, pieces: Vec<Piece>, points: &BTreeSet<Vec<i128>>) {
            let set = ReachableSet::Pieces(pieces);
            self.script += "(reset)";
            self.script += &exact_set(subject, &set, &[0], &Options::default()).unwrap();
            for point in tuples(subject.model.counters().len(), -1..=Sample::LARGEST) {
                let values = point
                    .iter()
                    .map(|value| format!(" {value}").replace("-1", "(- 1)"));
                let values = String::from_iter(values);
                self.script += &format!("(push)(assert (reach_p{values}))(check-sat)(pop)\n");
                self.replies += if points.contains(&point) {
                    "sat\n"
                } else {
                    "unsat\n"
                };
            }
        }

        fn assert_replies(&self) {
            let file = tempfile::NamedTempFile::new().unwrap();
            std::fs::write(&file, &self.script).unwrap();
            let pinned = concat!(env!("CARGO_MANIFEST_DIR"), "/.z3/bin/z3");
            // A hang must fail this test, and not hold up the others.
            let arguments = ["-T:120", "-smt2"];
            let run = |program| {
                Command::new(program)
                    .args(arguments)
                    .arg(file.path())
                    .output()
            };
            let Ok(output) = run(pinned).or_else(|_| run("z3")) else {
                assert!(std::env::var_os("CI").is_none(), "z3 is not installed");
                return;
            };
            assert_eq!(String::from_utf8_lossy(&output.stdout), self.replies);
        }
    }

    #[test]
    fn z3_finds_that_a_definition_holds_of_just_its_piece() {
        let mut dialogue = Dialogue::default();
        for sample in (0..120).map(Sample::new) {
            dialogue.ask(&sample.subject(), vec![sample.piece], &sample.points);
        }
        assert!(dialogue.script.contains("(exists") && dialogue.script.contains("(mod"));
        dialogue.assert_replies();
    }

    #[test]
    fn z3_finds_that_a_definition_by_rule_counts_holds_of_just_its_pieces() {
        let mut dialogue = Dialogue::default();
        for sample in (0..20).map(|seed| RuleSample::new(2 * seed)) {
            dialogue.ask(
                &Subject::of_model(sample.model),
                sample.pieces,
                &sample.points,
            );
        }
        assert!(dialogue.script.contains("(>= k2 0)"));
        dialogue.assert_replies();
    }
}
