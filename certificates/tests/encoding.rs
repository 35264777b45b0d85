//! The bytes of a certificate: one encoding for each, and nothing else accepted.

use bvass_certificate::{Certificate, Claim, DecodeError, Digest, Limits, Model};

const GOLDEN: &[u8] = include_bytes!("../golden/v1/coins.answers.cert");

/// A file with a right header and checksum around `body`, which follows the model's hash.
fn sealed(body: &[u8]) -> Vec<u8> {
    let mut bytes = [b"BVASSCRT\x01\0\0\0", &[0; 32][..], body].concat();
    bytes.extend(Digest::of(&bytes).0);
    bytes
}

fn fault(bytes: &[u8]) -> DecodeError {
    Certificate::decode(bytes).unwrap_err()
}

#[test]
fn the_documented_bytes_are_the_real_ones() {
    let mut certificate = Certificate::default();
    certificate.claims.push(Claim::Infinite { fact: 300 });
    certificate
        .periods
        .push(vec![(1, (-(1_i64 << 32) - 5).into())].into());
    let body = [
        1, 6, 251, 44, 1, /* periods */ 1, 1, 1, 255, 2, 5, 1, /* the other tables */ 0,
        0, 0, 0,
    ];
    assert_eq!(certificate.encode(), sealed(&body));
    assert_eq!(Certificate::decode(&sealed(&body)), Ok(certificate));

    let model = Model::parse("l: -> p (7)", &Limits::default()).unwrap();
    assert_eq!(
        model.digest(),
        Digest::of(&[1, 1, b'x', 1, 1, b'p', 1, 1, 1, b'l', 0, 0, 1, 0, 1, 1, 7])
    );
    assert_eq!(
        Digest::of(b"").to_string(),
        "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"
    );
}

#[test]
fn a_file_that_is_cut_extended_or_changed_anywhere_is_refused() {
    for length in 0..GOLDEN.len() {
        assert_eq!(
            fault(&GOLDEN[..length]),
            if length < 8 {
                DecodeError::NotACertificate
            } else {
                DecodeError::Damaged
            }
        );
    }
    assert_eq!(fault(&[GOLDEN, &[0]].concat()), DecodeError::Damaged);
    for at in 12..GOLDEN.len() {
        let mut changed = GOLDEN.to_vec();
        changed[at] ^= 1;
        assert_eq!(fault(&changed), DecodeError::Damaged);
    }
}

#[test]
fn a_cut_body_is_refused_even_with_a_right_checksum() {
    let body = &GOLDEN[44..GOLDEN.len() - 32];
    assert!(Certificate::decode(&sealed(body)).is_ok());
    for length in 0..body.len() {
        assert!(
            matches!(fault(&sealed(&body[..length])), DecodeError::Malformed(_)),
            "{length}"
        );
    }
}

#[test]
fn only_the_canonical_encoding_is_accepted() {
    for (what, body) in [
        ("a trailing byte", &[0, 0, 0, 0, 0, 0, 0][..]),
        ("a padded length", &[251, 0, 0, 0, 0, 0, 0, 0]),
        (
            "a leading zero digit",
            &[0, 1, 1, 0, 1, 2, 5, 0, 0, 0, 0, 0],
        ),
        ("a zero entry", &[0, 1, 1, 0, 0, 0, 0, 0, 0, 0]),
        (
            "entries out of order",
            &[0, 1, 2, 1, 1, 1, 5, 0, 1, 1, 5, 0, 0, 0, 0],
        ),
        (
            "a repeated entry",
            &[0, 1, 2, 0, 1, 1, 5, 0, 1, 1, 5, 0, 0, 0, 0],
        ),
    ] {
        assert_eq!(fault(&sealed(body)), DecodeError::NotCanonical, "{what}");
    }
}

#[test]
fn forged_lengths_and_unknown_kinds_are_malformed() {
    for length in [1_u64 << 31, 1 << 32, 1 << 63, u64::MAX]
        .map(|length| [&[253][..], &length.to_le_bytes()].concat())
    {
        for before in [&[][..], &[1, 1], &[0, 1, 1, 0, 1]] {
            assert!(matches!(
                fault(&sealed(&[before, &length].concat())),
                DecodeError::Malformed(_)
            ));
        }
    }
    assert!(matches!(
        fault(&sealed(&[1, 7, 0, 0, 0, 0, 0, 0])),
        DecodeError::Malformed(_)
    ));
}

#[test]
fn an_unknown_version_is_refused_by_naming_both() {
    let mut future = GOLDEN.to_vec();
    future[8] = 2;
    assert_eq!(
        fault(&future).to_string(),
        "the certificate has format version 2, but this release reads version 1"
    );
}
