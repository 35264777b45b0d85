//! Seeded random models and nets with more than two counters, and queries about them. No draw is dropped.

use std::ops::RangeInclusive;

use fastrand::Rng;

/// A ring of stations that pass a few tokens on, with a source and a sink: a Tina net, and a query about it.
pub fn net(rng: &mut Rng) -> (String, String) {
    let stations = rng.usize(3..12);
    let tokens = rng.u32(1..5);
    let mut text = format!("pl s0 ({tokens})\ntr feed -> stock*{}\n", rng.u32(1..4));
    for station in 0..stations {
        let taken = ["", "stock", "stock*2", "made?1"][rng.usize(..4)];
        let given = ["", "made", "made*3"][rng.usize(..3)];
        let next = (station + 1) % stations;
        text += &format!("tr t{station} s{station} {taken} -> s{next} {given}\n");
    }
    text += "pl made\n";
    let station = rng.usize(..stations);
    let least = rng.u32(1..=tokens + 1);
    let made = rng.u32(..60);
    (text, format!("s{station} >= {least} and made = {made}"))
}

/// A model with four counters, three states and displacements up to 3. One rule in four branches.
pub fn four_counters(rng: &mut Rng) -> String {
    let vector = |rng: &mut Rng, values: RangeInclusive<i32>| {
        let [a, b, c, d] = [(); 4].map(|()| rng.i32(values.clone()));
        format!("({a}, {b}, {c}, {d})")
    };
    let mut text = format!("counters x, y, z, w\n-> q0 {}\n", vector(rng, 0..=6));
    for number in 0..rng.usize(4..=8) {
        let [mut input, other, mut output] = [(); 3].map(|()| rng.usize(..3));
        // The first two rules lead to the other states.
        if number < 2 {
            (input, output) = (number, number + 1);
        }
        let inputs = match rng.u8(..4) {
            0 if number >= 2 => format!("q{input}, q{other}"),
            _ => format!("q{input}"),
        };
        text += &format!("{inputs} -> q{output} {}\n", vector(rng, -2..=3));
    }
    text
}

/// A grammar with 40 nonterminals, 120 productions and four tokens. A production has up to two of the tokens.
pub fn grammar(rng: &mut Rng) -> String {
    const STATES: usize = 40;
    let mut text = "counters x, y, z, w\n".to_owned();
    for number in 0..3 * STATES {
        let output = number % STATES;
        // The first production of each nonterminal has only later ones, so all are productive.
        let choices = if number < STATES {
            output + 1..STATES
        } else {
            0..STATES
        };
        let arity = rng.usize(..4).min(choices.len());
        let inputs = Vec::from_iter((0..arity).map(|_| format!("q{}", rng.usize(choices.clone()))));
        let mut tokens = [0; 4];
        for _ in 0..rng.usize(..3) {
            tokens[rng.usize(..4)] += 1;
        }
        let tokens = tokens.map(|count| count.to_string()).join(", ");
        text += &format!("{} -> q{output} ({tokens})\n", inputs.join(", "));
    }
    text
}

/// A query about the state `q1` of a model with so many `counters`: a point, or two inequalities.
pub fn query(rng: &mut Rng, counters: usize) -> String {
    if rng.bool() {
        let values = Vec::from_iter((0..counters).map(|_| rng.u8(..64).to_string()));
        return format!("q1({})", values.join(", "));
    }
    let [factor, gap, least] = [rng.u32(1..6), rng.u32(..50), rng.u32(..1_000)];
    format!("q1: x > {factor} * y + {gap} and y >= {least}")
}

/// A query about the state `q1` of a [`grammar`] that fixes three counts, each below 8. Many such are unreachable for no linear reason.
pub fn few_tokens(rng: &mut Rng) -> String {
    let [x, y, z] = [(); 3].map(|()| rng.u8(..8));
    format!("q1: x = {x} and y = {y} and z = {z}")
}

/// A ring of up to 100 places, some of which make or destroy tokens in batches of one size: a Tina net, and one of its markings.
pub fn batch_ring(rng: &mut Rng) -> (String, String) {
    let places = rng.usize(3..=100);
    let batch = rng.u32(2..=4);
    let mut text = "pl p0 (1)\n".to_owned();
    for place in 0..places {
        let next = (place + 1) % places;
        text += &format!("tr pass{place} p{place} -> p{next}\n");
        match rng.u8(..4) {
            0 => text += &format!("tr make{place} p{place} -> p{next}*{}\n", batch + 1),
            1 => text += &format!("tr destroy{place} p{place}*{} -> p{next}\n", batch + 1),
            _ => {}
        }
    }
    let marking = format!("net(p{}: {})", rng.usize(..places), rng.u32(1..20));
    (text, marking)
}

/// A finite model, whose four states move 15 tokens among five counters, and its initial configuration.
///
/// Most rules can be undone. Without that, nearly every draw has a run that cannot return to the start.
pub fn token_mover(rng: &mut Rng) -> (String, String) {
    const STATES: usize = 4;
    const COUNTERS: usize = 5;
    let start = "q0(3, 3, 3, 3, 3)";
    let mut text = format!("-> {start}\n");
    for number in 0..rng.usize(12..=20) {
        let input = number % STATES;
        // The first rules are a cycle through all states.
        let output = if number < STATES {
            (input + 1) % STATES
        } else {
            rng.usize(..STATES)
        };
        let mut displacement = [0; COUNTERS];
        displacement[rng.usize(..COUNTERS)] -= 1;
        displacement[rng.usize(..COUNTERS)] += 1;
        let shown = |sign: i32| {
            displacement
                .map(|value| (sign * value).to_string())
                .join(", ")
        };
        text += &format!("q{input} -> q{output} ({})\n", shown(1));
        if rng.u8(..4) > 0 {
            text += &format!("q{output} -> q{input} ({})\n", shown(-1));
        }
    }
    (text, start.to_owned())
}
