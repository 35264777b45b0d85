//! True certificates with clauses.

use bvass_certificate::{Clauses, Invariant};

use super::words::{against, at_least, at_most, by_hints, by_sum, hints, lemmas, of_target, total};
use crate::always::words::{apply, arguments, not_always};
use crate::examples::{about, finite, maximum, start, unreachable};
use crate::support::{Proof, vector, zero};

fn resting(model: &str, invariant: Clauses) -> Proof {
    about(model).resting_on(Invariant::Clauses(invariant.into()))
}

/// A transition moves a token from `a` to `b` and tests `key`, so it has a helper state. Variable 3 is 1 just there.
pub fn turnstile() -> Proof {
    let [both, key, is_half, b, a] = [0, 1, 2, 3, 4];
    let invariant = Clauses {
        offsets: vec![zero(), vector([1, 0, 1, 1])],
        terms: vec![
            total([0, 1]),
            total([2]),
            total([3]),
            total([1]),
            total([0]),
        ],
        clauses: vec![
            vec![at_most(both, 2)],
            vec![at_least(key, 1)],
            vec![at_most(is_half, 0), at_most(b, 1)],
        ],
        lemmas: vec![by_sum(
            &[at_least(both, 3), at_most(a, 0), at_most(b, 1)],
            &[1, 1, 1],
        )],
        closure: vec![hints(&[&[], &[], &[]]), hints(&[&[0, 3]]), hints(&[&[]])],
    };
    let with_offset = lemmas(&[
        of_target(&[at_least(a, 3)], 0),
        by_sum(&[at_least(both, 3), at_most(a, 2)], &[1, 1]),
        by_hints(&[], &[4, 0, 5]),
    ]);
    let model =
        "counters a, b, key\n-> net (2, 0, 1)\nnet -> half (-1, 0, -1)\nhalf -> net (0, 1, 1)";
    resting(model, invariant).with(|it| {
        it.steps = vec![start()];
        it.claims = vec![
            unreachable("half: b >= 2", &[against(at_least(b, 2), 4, 2)]),
            unreachable("half: a >= 2", &[with_offset]),
            unreachable("net: key = 0", &[against(at_most(key, 0), 4, 1)]),
            maximum("net: a + b", 2, 0, &[against(at_least(both, 3), 4, 0)]),
        ];
    })
}

/// The target of [`trap_and_siphon`]. Its second `and` is gate 0, which is term 3.
pub const EITHER: &str = "n: p + q = 0 or r >= 1 and s >= 1";

/// `p` and `q` are a marked trap, and `r` and `s` an empty siphon. The last rule never applies.
pub fn trap_and_siphon() -> Proof {
    let invariant = Clauses {
        offsets: vec![zero()],
        terms: vec![total([0, 1]), total([2]), total([3])],
        clauses: vec![
            vec![at_least(0, 1)],
            vec![at_most(1, 0)],
            vec![at_most(2, 0)],
        ],
        lemmas: vec![],
        closure: vec![
            hints(&[&[]]),
            hints(&[]),
            hints(&[&[]]),
            hints(&[&[1]]),
            hints(&[&[2], &[2]]),
            hints(&[]),
        ],
    };
    let model = "counters p, q, r, s\n-> n (p: 1)\nn -> n (p: -1, q: 2)\nn -> n (p: 1, q: -2)\n\
                 n -> n (r: -1, s: 1)\nn -> n (p: -1, r: 1, s: -1)\n-> n (p: -1, r: 1)";
    let argued = [
        of_target(&[at_least(3, 1), at_least(4, 1)], 0),
        of_target(&[at_most(3, 0), at_least(2, 1)], 1),
        of_target(&[at_most(4, 0), at_most(0, 0)], 3),
        by_hints(&[], &[2, 4, 3, 5, 0]),
    ];
    resting(model, invariant).refuting(EITHER, &argued)
}

/// `a` and `b` exclude each other, since lemmas 3 and 4 say that each excludes `free`.
pub fn mutex() -> Proof {
    let [all, a, b, free] = [0, 1, 2, 3];
    let excludes_free = |place| {
        by_sum(
            &[at_least(all, 2), at_most(free, 0), at_most(place, 0)],
            &[1; 3],
        )
    };
    let invariant = Clauses {
        offsets: vec![zero()],
        terms: vec![total(0..3), total([0]), total([1]), total([2])],
        clauses: vec![vec![at_most(all, 1)], vec![at_most(a, 0), at_most(b, 0)]],
        lemmas: vec![
            excludes_free(b),
            by_hints(&[at_most(free, 0), at_most(b, 0)], &[0, 2]),
            excludes_free(a),
        ],
        closure: vec![
            hints(&[&[], &[]]),
            hints(&[&[3]]),
            hints(&[&[0, 4]]),
            hints(&[]),
            hints(&[]),
        ],
    };
    let both = lemmas(&[
        of_target(&[at_least(b, 1)], 0),
        of_target(&[at_least(a, 1)], 1),
        by_hints(&[], &[5, 6, 1]),
    ]);
    let model = "counters a, b, free\n-> n (0, 0, 1)\nn -> n (1, 0, -1)\nn -> n (0, 1, -1)\n\
                 n -> n (-1, 0, 1)\nn -> n (0, -1, 1)";
    resting(model, invariant).with(|it| {
        it.claims = vec![
            unreachable("n: a >= 1 and b >= 1", &[both]),
            finite(1, &[against(at_least(all, 2), 5, 0)]),
        ];
    })
}

/// A tree has one more leaf than inner nodes, which the offset makes additive. Clause 2 is not, and the last rule never applies.
pub fn balance() -> Proof {
    let invariant = Clauses {
        offsets: vec![vector([0, 1])],
        terms: vec![vector([1, -1]), total([1]), total([2])],
        clauses: vec![
            vec![at_least(0, 0)],
            vec![at_most(0, 0)],
            vec![at_least(1, 1)],
            vec![at_most(2, 0)],
        ],
        lemmas: vec![],
        closure: vec![hints(&[&[]]), hints(&[&[]]), hints(&[&[3], &[3]])],
    };
    let model = "counters x, y, z\n-> t (1, 0, 0)\nt, t -> t (0, 1, 0)\nt, t -> t (5, 0, -1)";
    resting(model, invariant).claiming(unreachable("t: x <= y", &[against(at_most(0, -1), 4, 0)]))
}

/// In the split model, `x` equals variable 1, which is 1 in `p`, 3 in `q` and 2 in the sum state.
pub fn triple() -> Proof {
    let invariant = Clauses {
        offsets: vec![vector([0, 1]), vector([0, 3]), vector([0, 2])],
        terms: vec![vector([1, -1]), total([0]), total([1])],
        clauses: vec![vec![at_least(0, 0)], vec![at_most(0, 0)]],
        lemmas: vec![],
        closure: vec![vec![]; 3],
    };
    let argued = [
        of_target(&[at_least(1, 4)], 0),
        by_sum(&[at_least(0, 1), at_most(1, 3), at_least(2, 4)], &[1; 3]),
        by_hints(&[], &[2, 1, 3]),
    ];
    resting("-> p (1)\np, p, p -> q (0)", invariant)
        .refuting("q: x >= 4", &argued)
        .with(|it| it.split = true)
}

/// A counter that only falls, so the future of `p(1)` stays at 1 or below.
pub fn drain() -> Proof {
    let future = Clauses {
        offsets: vec![zero()],
        terms: vec![total([0])],
        clauses: vec![vec![at_most(0, 1)]],
        lemmas: vec![],
        closure: vec![hints(&[&[]]), hints(&[])],
    };
    let future = Invariant::Clauses(future.into());
    let misses = arguments(&[against(at_least(0, 2), 1, 0)]);
    about("-> p (2)\np -> p (-1)")
        .stepping(&[apply(0, &[]), apply(1, &[0])])
        .claiming(not_always("p: x >= 2", 1, future, misses))
}
