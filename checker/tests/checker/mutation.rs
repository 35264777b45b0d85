//! True certificates and their models, changed at random. Whatever still verifies must be true by brute force.
//!
//! `BVASS_MUTANTS` sets how many are tried.

use std::collections::{BTreeMap, BTreeSet};

use bvass_certificate::{BigInt, Certificate, Claim, Invariant, Text};
use bvass_checker::{Closure, Failure, Limits, Model, Proved};
use serde_json::{Value, json};

use crate::examples::examples;
use crate::oracle::{Oracle, Sight};
use crate::support::{Golden, Proof, closures, options};

/// The JSON pointer of every part of `value`.
fn parts(value: &Value, path: String, found: &mut Vec<String>) {
    match value {
        Value::Array(entries) => entries
            .iter()
            .enumerate()
            .for_each(|(i, entry)| parts(entry, format!("{path}/{i}"), found)),
        Value::Object(fields) => fields
            .iter()
            .filter(|it| it.0 != "model")
            .for_each(|(key, field)| parts(field, format!("{path}/{key}"), found)),
        _ => {}
    }
    found.push(path);
}

fn changed_text(text: &str, rng: &mut fastrand::Rng) -> String {
    let swaps = [
        ("1", "2"),
        ("0", "1"),
        ("7", "8"),
        ("3", "2"),
        ("5", "4"),
        ("-", ""),
        (", ", ", -"),
        (">", ">="),
        (" = ", " != "),
        ("<", ">"),
        ("and", "or"),
    ];
    let names = [
        ("x", "y"),
        ("y", "x"),
        ("p", "q"),
        ("q", "p"),
        ("r", "q"),
        ("s", "t"),
        ("t", "s"),
        ("s:", "*:"),
        ("from", "to"),
        ("leaves", "inner"),
        ("work", "sell"),
        ("not ", ""),
    ];
    let places = Vec::from_iter(
        swaps
            .iter()
            .chain(&names)
            .flat_map(|(old, new)| text.match_indices(old).map(move |(at, _)| (at, old, new))),
    );
    rng.choice(places)
        .map_or_else(String::new, |(at, old, new)| {
            [&text[..at], new, &text[at + old.len()..]].concat()
        })
}

/// Changes one field, or drops, repeats or reorders the entries of one list.
fn mutate(value: &mut Value, rng: &mut fastrand::Rng) {
    // An integer is a sign and digits, and changing only one of those never moves it away from 0.
    if let Ok(old) = serde_json::from_value::<BigInt>(value.clone()) {
        let changed = [&old + 1, &old - 1, -&old, &old * 2];
        *value = json!(rng.choice(changed));
        return;
    }
    match value {
        Value::Number(number) => {
            let old = number.as_i64().unwrap_or(0);
            *value =
                json!([old + 1, old - 1, -old, 0, rng.i64(0..12), old + (1 << 32)][rng.usize(..6)]);
        }
        Value::Bool(flag) => *flag = !*flag,
        Value::String(text) => *text = changed_text(text, rng),
        Value::Array(entries) if !entries.is_empty() => {
            match (
                rng.usize(..entries.len()),
                rng.usize(..entries.len()),
                rng.u8(..4),
            ) {
                (a, _, 0) => drop(entries.remove(a)),
                (a, b, 1) => entries.insert(b, entries[a].clone()),
                (a, b, 2) => entries.swap(a, b),
                (a, b, _) => entries[b] = entries[a].clone(),
            }
        }
        // An empty list may be a vector, a list of indices or a number's digits.
        Value::Array(entries) => entries.push(if rng.bool() {
            json!([rng.usize(..3), [1, [1]]])
        } else {
            json!(rng.usize(..3))
        }),
        _ => {}
    }
}

/// All of `certificate` but its flags. Serde leaves out the fields that came with format 3.
fn tree_of(certificate: &Certificate) -> Value {
    let mut tree = json!(certificate);
    tree["homes"] = json!(certificate.homes);
    tree
}

/// The certificate that `tree` spells. A [`Text`] must be borrowed from its input, so it can be read
/// neither from a tree nor with an escape in it. Quotation marks therefore travel as backticks.
///
/// It has the flags of `original`.
fn certificate_of(tree: &Value, original: &Certificate) -> Option<Certificate> {
    let json = tree.to_string().replace("\\\"", "`");
    let mut certificate: Certificate = serde_json::from_str(&json).ok()?;
    certificate.homes = serde_json::from_value(tree["homes"].clone()).ok()?;
    certificate.split = original.split;
    certificate.extended = original.extended;
    let restore = |Text(text): &mut Text| *text = text.replace('`', "\"");
    let mut invariants = Vec::from_iter(&mut certificate.invariants);
    for claim in &mut certificate.claims {
        if let Claim::Reachable { query: text, .. }
        | Claim::Unreachable { query: text, .. }
        | Claim::ArguedUnreachable { query: text, .. }
        | Claim::AlwaysReachable { query: text, .. }
        | Claim::RankedAlwaysReachable { query: text, .. }
        | Claim::Maximum { quantity: text, .. }
        | Claim::ArguedMaximum { quantity: text, .. }
        | Claim::Unbounded { quantity: text, .. } = claim
        {
            restore(text);
        } else if let Claim::NotAlwaysReachable { query, future, .. } = claim {
            restore(query);
            invariants.push(future);
        }
    }
    for invariant in invariants {
        if let Invariant::Formulas(formulas) | Invariant::ArguedFormulas { formulas, .. } =
            invariant
        {
            formulas.iter_mut().for_each(restore);
        }
    }
    Some(certificate)
}

/// A true certificate to start from.
pub struct Seed {
    pub proof: Proof,
    tree: Value,
    parts: Vec<String>,
    /// Whether brute force finds all that the model and its mutants reach in the window.
    fills_window: bool,
}

impl Seed {
    fn new(proof: Proof) -> Seed {
        let tree = tree_of(&proof.certificate);
        let read = certificate_of(&tree, &proof.certificate);
        assert_eq!(read.as_ref(), Some(&proof.certificate));
        let mut found = Vec::new();
        parts(&tree, String::new(), &mut found);
        Seed {
            proof,
            tree,
            parts: found,
            fills_window: true,
        }
    }

    /// A model of a later format may reach small values only by way of large ones. Its own claims show that.
    fn of_golden(golden: &Golden) -> Seed {
        let mut seed = Seed::new(golden.proof());
        let oracle = Oracle::new(&seed.proof.model);
        if golden.version == 1 {
            let is_exact = golden.name.ends_with(".exact");
            assert!(oracle.sight != Sight::Part || !is_exact, "{}", golden.name);
        } else if seed.proof.has_witnesses() {
            let claims = seed.proof.check(&options(Closure::Witness)).unwrap().claims;
            seed.fills_window =
                oracle.sight != Sight::Part && claims.iter().all(|claim| oracle.agrees(claim));
        }
        seed
    }

    /// The certificate that `tree` spells, if it spells another one.
    fn mutant(&self, tree: Value) -> Option<Proof> {
        let certificate = certificate_of(&tree, &self.proof.certificate)?;
        (certificate != self.proof.certificate).then(|| self.proof.with(|it| *it = certificate))
    }

    fn with_changed_model(&self, rng: &mut fastrand::Rng) -> Option<Proof> {
        let text = changed_text(&self.proof.model.to_string(), rng);
        let model = Model::parse(&text, &Limits::default()).ok()?;
        let mut certificate = self.proof.certificate.clone();
        certificate.model = model.digest();
        (certificate != self.proof.certificate).then_some(Proof { model, certificate })
    }

    fn with_changed_parts(&self, rng: &mut fastrand::Rng) -> Option<Proof> {
        let mut tree = self.tree.clone();
        for _ in 0..rng.usize(1..=2) {
            if let Some(part) = tree.pointer_mut(rng.choice(&self.parts)?) {
                mutate(part, rng);
            }
        }
        self.mutant(tree)
    }

    /// With one part replaced by one of the same name in `donor`, which can change the kind of a move or step.
    fn with_graft(&self, donor: &Seed, rng: &mut fastrand::Rng) -> Option<Proof> {
        let place = rng.choice(&self.parts)?;
        let alike = Vec::from_iter(
            donor
                .parts
                .iter()
                .filter(|part| field(part) == field(place)),
        );
        let mut tree = self.tree.clone();
        *tree.pointer_mut(place)? = donor.tree.pointer(rng.choice(alike)?)?.clone();
        self.mutant(tree)
    }

    /// A change of the model or of the certificate, unless it happens to spell nothing new.
    pub fn any_mutant(&self, donors: &[Seed], rng: &mut fastrand::Rng) -> Option<Proof> {
        match rng.u8(..8) {
            _ if rng.u8(..64) == 0 => Some(self.proof.with(|it| it.split = !it.split)),
            _ if rng.u8(..64) == 0 => Some(self.proof.with(|it| it.extended = !it.extended)),
            0 | 1 => self.with_changed_model(rng),
            2 => self.with_graft(rng.choice(donors)?, rng),
            _ => self.with_changed_parts(rng),
        }
    }
}

/// The last field that a pointer names, and how many lists deep it goes from there.
fn field(pointer: &str) -> (&str, usize) {
    let named = pointer.trim_end_matches(|c: char| c == '/' || c.is_ascii_digit());
    let depth = pointer[named.len()..].matches('/').count();
    (named.rsplit('/').next().unwrap(), depth)
}

/// Checks mutants, and holds those that verify against brute force.
#[derive(Default)]
struct Judge {
    /// By the model's text, and whether its window is trusted.
    oracles: BTreeMap<(String, bool), Oracle>,
    /// Models with claims that have been found true.
    judged: BTreeSet<String>,
    tried: usize,
    verified: usize,
    inconclusive: usize,
}

impl Judge {
    fn judge(&mut self, seed: &Seed, mutant: &Proof, closure: Closure) {
        let mut options = options(closure);
        options.timeout = std::time::Duration::from_secs(2);
        self.tried += 1;
        match mutant.check(&options) {
            Ok(result) => {
                self.verified += 1;
                self.confirm(seed, mutant, &result.claims);
            }
            Err(Failure::Inconclusive(_)) => self.inconclusive += 1,
            Err(Failure::Rejected(_)) => {}
        }
    }

    fn confirm(&mut self, seed: &Seed, mutant: &Proof, claims: &[Proved]) {
        let Proof { model, certificate } = mutant;
        let oracle = self
            .oracles
            .entry((model.to_string(), seed.fills_window))
            .or_insert_with(|| Oracle::new(model));
        if !seed.fills_window {
            oracle.distrust_window();
        }
        for claim in claims {
            if self.judged.insert(format!("{model}{claim:?}")) {
                assert!(oracle.agrees(claim), "{model}{claim:?}\n{certificate:?}");
            }
        }
        // The verdict does not repeat the bound, but it has been proved too.
        for claim in &certificate.claims {
            if let Claim::ArguedFinite { bound, .. } = claim {
                assert!(oracle.stays_within(bound), "{model}{certificate:?}");
            }
        }
    }

    /// Some mutants were judged, and most were rejected.
    fn finish(self) {
        let Judge {
            tried,
            verified,
            inconclusive,
            ..
        } = self;
        let rejected = tried - verified - inconclusive;
        println!(
            "{tried} mutants: {rejected} rejected, {verified} still true, {inconclusive} inconclusive"
        );
        assert!(verified > 0 && verified < tried / 3);
    }
}

fn written_by_hand() -> impl Iterator<Item = Seed> {
    examples().into_iter().map(|(_, proof)| Seed::new(proof))
}

/// The golden certificates, and those written by hand.
pub fn seeds() -> Vec<Seed> {
    let mut goldens = Golden::all();
    // These are frozen copies of the examples.
    goldens.retain(|golden| !golden.name.ends_with(".written"));
    Vec::from_iter(goldens.iter().map(Seed::of_golden).chain(written_by_hand()))
}

pub fn wanted_mutants() -> usize {
    std::env::var("BVASS_MUTANTS").map_or(4_000, |count| count.parse().unwrap())
}

#[test]
fn every_mutant_is_rejected_or_still_true() {
    let wanted = wanted_mutants();
    let seeds = seeds();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut judge = Judge::default();
    while judge.tried < wanted {
        let seed = rng.choice(&seeds).unwrap();
        let Some(mutant) = seed.any_mutant(&seeds, &mut rng) else {
            continue;
        };
        // z3 alone takes its turn on the small certificates, and on all that have no witnesses.
        let has_turn = seed.parts.len() < 2_000 && rng.u8(..5) == 0;
        let by_z3 = closures().len() > 1 && (has_turn || !seed.proof.has_witnesses());
        judge.judge(
            seed,
            &mutant,
            if by_z3 { Closure::Z3 } else { Closure::Witness },
        );
    }
    judge.finish();
}

#[test]
fn every_mutant_of_each_field_of_the_examples_is_rejected_or_still_true() {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut judge = Judge::default();
    for seed in written_by_hand() {
        for place in seed.parts.iter().flat_map(|place| [place; 3]) {
            let mut tree = seed.tree.clone();
            mutate(tree.pointer_mut(place).unwrap(), &mut rng);
            if let Some(mutant) = seed.mutant(tree) {
                judge.judge(&seed, &mutant, Closure::Witness);
            }
        }
    }
    judge.finish();
}

/// z3 has its own code for all that it asks about clauses, and must accept whatever their witnesses do.
#[test]
#[cfg(feature = "z3")]
fn every_mutant_of_each_field_of_clauses_is_rejected_by_z3_or_still_true() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut judge = Judge::default();
    for (_, proof) in crate::clauses::examples() {
        let seed = Seed::new(proof);
        for place in &seed.parts {
            let mut tree = seed.tree.clone();
            mutate(tree.pointer_mut(place).unwrap(), &mut rng);
            let Some(mutant) = seed.mutant(tree) else {
                continue;
            };
            let verified = judge.verified;
            judge.judge(&seed, &mutant, Closure::Z3);
            if judge.verified == verified && mutant.check(&options(Closure::Witness)).is_ok() {
                mutant.holds();
            }
        }
    }
    assert!(judge.verified > 0 && judge.verified < judge.tried / 2);
}
