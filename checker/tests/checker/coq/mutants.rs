//! Both checkers on mutants: of a certificate's entries, of its bytes, and of the text of its model.
//!
//! `BVASS_MUTANTS` sets how many are tried.

use bvass_certificate::Digest;
use bvass_certificate::text::decode;
use bvass_checker::{Limits, Model};
use fastrand::Rng;

use super::programs::{EACH_VERDICT, Files, Outcome, Scratch, Tally};
use crate::mutation::{Seed, seeds, wanted_mutants};
use crate::support::Proof;

/// What a slip of the keyboard, or a paste, may put into a text. A `|` parts them.
const FRAGMENTS: &str = " | |\t|\n|\r\n|\r|\u{A0}|\u{2003}|\u{3000}|\u{85}|\u{B}|\u{2028}|\u{202E}|\
    \u{200B}|\u{FEFF}|\u{AD}|\0|#|# \"é\n|(|)|()|,|:|->|→|−|−>|-|+|*|=|==|!=|≠|<|≤|>|≥|0|1|007|\
    18446744073709551616|x|y|p|q|x1|_|'|.|é|e\u{301}|\u{301}|状態|・|·|²|★|😀|٣|\"|\"\"|\"p\"|\"x\"|\"#\"|\
    \"a b\"|\\|\"\\\"\"|\"\\u{70}\"|\"\\u{+70}\"|\"\\u{}\"|\"\\u{0000000070}\"|\"\\u{D800}\"|\"\\u{a}\"|\
    \"\\u{110000}\"|\"\\n\"|\"\t\"|counters |counters|counters x, y\n|counters: |l: |p, |x: 0, |x: |\
    (x: 1)|-> p ()\n| and | or | not | mod |true|false|mod|not|\
    deadlock|deadlock()|enabled|enabled(t)|exactly|exactly()| -> |not |always-reachable |sound";

/// With a fragment put in, put in place of a character, or with a character left out.
pub fn misspelled(text: &str, rng: &mut Rng) -> String {
    let starts = Vec::from_iter(text.char_indices().map(|(start, _)| start));
    let ends = [&starts[..], &[text.len()]].concat();
    let place = match rng.u8(..16) {
        0 => 0,
        1 => starts.len(),
        _ => rng.usize(..ends.len()),
    };
    let before = &text[..ends[place]];
    let after = &text[ends[place]..];
    let after_next = &text[ends[starts.len().min(place + 1)]..];
    let fragment = rng.choice(Vec::from_iter(FRAGMENTS.split('|'))).unwrap();
    match rng.u8(..6) {
        0 => [before, after_next].concat(),
        1 => [before, fragment, after_next].concat(),
        _ => [before, fragment, after].concat(),
    }
}

/// In one of the encodings that files may have, and now and then damaged.
pub fn encoded(text: &str, rng: &mut Rng) -> Vec<u8> {
    let mark = if rng.u8(..4) == 0 { "\u{FEFF}" } else { "" };
    let line_end = rng.choice(["\n", "\n", "\r\n", "\r"]).unwrap();
    let text = mark.to_owned() + &text.replace('\n', line_end);
    let mut bytes = match rng.u8(..8) {
        0 => Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)),
        1 => Vec::from_iter(text.encode_utf16().flat_map(u16::to_be_bytes)),
        _ => text.into_bytes(),
    };
    if rng.u8(..16) == 0 {
        change_a_byte(&mut bytes, rng);
    }
    bytes
}

fn change_a_byte(bytes: &mut Vec<u8>, rng: &mut Rng) {
    let telling = [0, 1, 2, 3, 0xC0, 0xD8, 251, 252, 253, 254, 255, rng.u8(..)];
    let byte = rng.choice(telling).unwrap();
    let place = rng.usize(..=bytes.len());
    match rng.u8(..4) {
        _ if place == bytes.len() => bytes.push(byte),
        0 => bytes.insert(place, byte),
        1 => drop(bytes.remove(place)),
        2 => bytes[place] ^= 1 << rng.u8(..8),
        _ => bytes[place] = byte,
    }
}

/// If the text is still a model, the certificate gets its hash.
fn with_misspelled_model(proof: &Proof, scratch: &Scratch, rng: &mut Rng) -> Files {
    let mut text = proof.model.to_string();
    if rng.u8(..4) == 0 {
        text = text.replacen("counters", "#", 1);
    }
    let bytes = encoded(&misspelled(&text, rng), rng);
    let mut certificate = proof.certificate.clone();
    if let Ok(model) = decode(&bytes).and_then(|text| Model::parse(&text, &Limits::default())) {
        certificate.model = model.digest();
    }
    scratch.write(&bytes, &certificate.encode(), None)
}

/// The checksum is nearly always put right, so that the decoders see the change.
fn with_changed_byte(proof: &Proof, scratch: &Scratch, rng: &mut Rng) -> Files {
    let mut bytes = proof.certificate.encode();
    let mut checksum = bytes.split_off(bytes.len() - size_of::<Digest>());
    let original = bytes.clone();
    while bytes == original {
        change_a_byte(&mut bytes, rng);
    }
    if rng.u8(..16) != 0 {
        let Digest(right) = Digest::of(&bytes);
        checksum = right.to_vec();
    }
    bytes.extend(checksum);
    scratch.write(proof.model.to_string().as_bytes(), &bytes, None)
}

/// Compares the checkers on `percent` of the wanted mutants, which `mutant` writes.
fn compare_mutants(
    percent: usize,
    mutant: impl Fn(&Seed, &[Seed], &Scratch, &mut Rng) -> Option<Files>,
) -> Tally {
    let seeds = seeds();
    let scratch = Scratch::new();
    let mut rng = Rng::with_seed(3);
    let mut tally = Tally::default();
    while tally.total() < wanted_mutants() * percent / 100 {
        let seed = rng.choice(&seeds).unwrap();
        if let Some(files) = mutant(seed, &seeds, &scratch, &mut rng) {
            tally.compare(&files);
        }
    }
    tally
}

#[test]
#[ignore = "needs checker/coq/compare"]
fn both_checkers_agree_on_mutants_of_entries() {
    let tally = compare_mutants(60, |seed, donors, scratch, rng| {
        Some(scratch.write_proof(&seed.any_mutant(donors, rng)?, None))
    });
    tally.finish("changed entries", &[Outcome::Verified, Outcome::Rejected]);
}

#[test]
#[ignore = "needs checker/coq/compare"]
fn both_checkers_agree_on_mutants_of_bytes() {
    let tally = compare_mutants(15, |seed, _, scratch, rng| {
        Some(with_changed_byte(&seed.proof, scratch, rng))
    });
    tally.finish("changed bytes", &[Outcome::Rejected]);
}

#[test]
#[ignore = "needs checker/coq/compare"]
fn both_checkers_agree_on_mutants_of_model_texts() {
    let tally = compare_mutants(25, |seed, _, scratch, rng| {
        Some(with_misspelled_model(&seed.proof, scratch, rng))
    });
    tally.finish("misspelled models", &EACH_VERDICT);
}
