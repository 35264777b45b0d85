//! Random conditions on two counters, each as a text and as a function.

use fastrand::Rng;

type Term = Box<dyn Fn(&[i64]) -> i64>;
pub type Condition = Box<dyn Fn(&[i64]) -> bool>;

fn term(rng: &mut Rng, depth: u32) -> (String, Term) {
    let (a, b, c) = (rng.i64(-3..=3), rng.i64(-3..=3), rng.i64(-9..=9));
    if depth == 0 || rng.bool() {
        return (
            format!("({a}*x + y*{b} - {c})"),
            Box::new(move |point| a * point[0] + b * point[1] - c),
        );
    }
    let ((text, inner), modulus) = (term(rng, depth - 1), [2, 3, 5, -4, 7][rng.usize(..5)]);
    (
        format!("({text} mod {modulus} + {a})"),
        Box::new(move |point| inner(point).rem_euclid(modulus) + a),
    )
}

pub fn condition(rng: &mut Rng, depth: u32) -> (String, Condition) {
    if depth == 0 {
        let ((text, left), right, which) = (term(rng, 2), rng.i64(-2..=4), rng.usize(..8));
        let compare: fn(&i64, &i64) -> bool = [
            i64::eq,
            i64::eq,
            i64::eq,
            i64::ne,
            i64::lt,
            i64::le,
            i64::gt,
            i64::ge,
        ][which];
        return (
            format!(
                "{text} {} {right}",
                ["=", "=", "=", "!=", "<", "<=", ">", ">="][which]
            ),
            Box::new(move |it| compare(&left(it), &right)),
        );
    }
    let ((a, first), (b, second)) = (condition(rng, depth - 1), condition(rng, depth / 2));
    match rng.u8(..5) {
        0 => (
            format!("({a} or {b})"),
            Box::new(move |it| first(it) || second(it)),
        ),
        1 => (
            format!("({a} and not {b})"),
            Box::new(move |it| first(it) && !second(it)),
        ),
        _ => (
            format!("({a} and {b})"),
            Box::new(move |it| first(it) && second(it)),
        ),
    }
}
