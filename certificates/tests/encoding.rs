//! The bytes of a certificate: one encoding for each, and nothing else accepted.

use bvass_certificate::{
    Argument, Bound, Case, Certificate, Claim, Clauses, DecodeError, Digest, Exclusion, Firing,
    Home, Induction, Inference, Invariant, Lemma, Limits, Linear, Model, Move, NormalForm,
    NormalForms, Piece, Placement, Quotient, RankedPiece, Reason, Region, Residual, Stage, Step,
    Successor, Text, Vector, Witnesses,
};

const GOLDEN: &[u8] = include_bytes!("../golden/v1/coins.answers.cert");

/// A file with a right header and checksum around `body`, which follows the model's hash.
fn sealed(body: &[u8]) -> Vec<u8> {
    sealed_as(1, body)
}

fn sealed_as(version: u32, body: &[u8]) -> Vec<u8> {
    let mut bytes = [&b"BVASSCRT"[..], &version.to_le_bytes(), &[0; 32], body].concat();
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
        fault(&sealed(&[1, 13, 0, 0, 0, 0, 0, 0])),
        DecodeError::Malformed(_)
    ));
}

#[test]
fn an_unknown_version_is_refused_by_naming_both() {
    for version in [0, 4, u32::MAX] {
        assert_eq!(
            fault(&sealed_as(version, &[0; 6])).to_string(),
            format!(
                "the certificate has format version {version}, but this release reads versions 1 to 3"
            )
        );
    }
}

#[test]
fn a_body_of_format_1_has_version_1() {
    let body = &GOLDEN[44..GOLDEN.len() - 32];
    assert_eq!(
        Certificate::decode(&sealed_as(1, body))
            .unwrap()
            .format_version(),
        1
    );
    assert_eq!(fault(&sealed_as(2, body)), DecodeError::NotCanonical);
}

/// A certificate with only this entry has these bytes, and is read with version 2 alone.
#[track_caller]
fn is_of_format_2(add: impl FnOnce(&mut Certificate), body: &[&[u8]]) {
    let mut certificate = Certificate::default();
    add(&mut certificate);
    let body = body.concat();
    assert_eq!(certificate.encode(), sealed_as(2, &body));
    assert_eq!(Certificate::decode(&sealed_as(2, &body)), Ok(certificate));
    assert_eq!(fault(&sealed_as(1, &body)), DecodeError::NotCanonical);
}

#[test]
fn each_entry_of_format_2_has_its_documented_bytes_and_needs_version_2() {
    let term = Linear::variable(4);
    let term_bytes = [0, 0, 1, 4, 1, 1, 1];
    let piece = Piece {
        state: 9,
        base: Vector::default(),
        generators: vec![Vector::default(); 2],
        constraints: vec![term.clone()],
    };
    let piece_bytes = [&[9, 0, 2, 0, 0, 1][..], &term_bytes].concat();
    let inside = Move::Inside {
        piece: 8,
        counts: vec![],
    };
    let quotients = vec![Quotient {
        dividend: term,
        modulus: 5.into(),
    }];
    let argument = Argument {
        quotients,
        moves: vec![inside.clone()],
    };
    let argument_bytes = [&[1][..], &term_bytes, &[1, 1, 5], &[1, 3, 8, 0]].concat();
    let arguments = || vec![argument.clone()];
    let region = Region {
        state: 9,
        base: Vector::default(),
        periods: 6,
    };
    let cases = || {
        vec![Case {
            region: region.clone(),
            reason: Reason::Refute(vec![inside.clone()]),
        }]
    };
    let cases_bytes = [1, 9, 0, 6, 4, 1, 3, 8, 0];
    let text = || Text("t".to_owned());

    let step = |step, bytes: &[&[u8]]| {
        is_of_format_2(
            |it| it.steps.push(step),
            &[&[0, 0, 0, 0, 1], &bytes.concat(), &[0]],
        )
    };
    step(
        Step::Image {
            rule: 5,
            inputs: vec![6],
        },
        &[&[7, 5, 1, 6]],
    );
    step(Step::Iterate { piece: 5, run: 6 }, &[&[8, 5, 6]]);
    step(
        Step::Cover {
            piece: piece.clone().into(),
            from: vec![6],
            argument: argument.clone().into(),
        },
        &[&[9], &piece_bytes, &[1, 6], &argument_bytes],
    );
    step(
        Step::CoverSet {
            region: region.clone().into(),
            from: vec![],
            argument: argument.clone().into(),
        },
        &[&[10, 9, 0, 6, 0], &argument_bytes],
    );

    let invariant = |invariant, bytes: &[&[u8]]| {
        is_of_format_2(
            |it| it.invariants.push(invariant),
            &[&[0, 0, 0, 0, 0, 1], &bytes.concat()],
        )
    };
    invariant(
        Invariant::Pieces {
            pieces: vec![piece],
            arguments: arguments(),
        },
        &[&[2, 1], &piece_bytes, &[1], &argument_bytes],
    );
    invariant(
        Invariant::ArguedFormulas {
            formulas: vec![text()],
            arguments: arguments(),
        },
        &[&[3, 1, 1, b't', 1], &argument_bytes],
    );
    invariant(
        Invariant::Sets {
            sets: vec![],
            cases: cases(),
        },
        &[&[0, 0], &cases_bytes],
    );

    let claim = |claim, bytes: &[&[u8]]| {
        is_of_format_2(
            |it| it.claims.push(claim),
            &[&[1], &bytes.concat(), &[0; 5]],
        )
    };
    claim(
        Claim::ArguedUnreachable {
            query: text(),
            invariant: 5,
            arguments: arguments(),
        },
        &[&[7, 1, b't', 5, 1], &argument_bytes],
    );
    claim(
        Claim::ArguedMaximum {
            quantity: text(),
            value: 4.into(),
            fact: 6,
            invariant: 5,
            arguments: vec![],
        },
        &[&[8, 1, b't', 1, 1, 4, 6, 5, 0]],
    );
    claim(
        Claim::ArguedFinite {
            invariant: 5,
            bound: 4.into(),
            arguments: vec![],
        },
        &[&[9, 5, 1, 1, 4, 0]],
    );
    claim(
        Claim::Unreachable {
            query: text(),
            invariant: 5,
            cases: cases(),
        },
        &[&[2, 1, b't', 5], &cases_bytes],
    );
    claim(
        Claim::Maximum {
            quantity: text(),
            value: 4.into(),
            fact: 6,
            invariant: 5,
            cases: cases(),
        },
        &[&[3, 1, b't', 1, 1, 4, 6, 5], &cases_bytes],
    );
}

/// A certificate with only this entry has these bytes, and is read with version 3 alone.
#[track_caller]
fn is_of_format_3(add: impl FnOnce(&mut Certificate), tables: &[&[u8]], later_fields: &[u8]) {
    let mut certificate = Certificate::default();
    add(&mut certificate);
    let tables = tables.concat();
    let body = [&tables[..], later_fields].concat();
    assert_eq!(certificate.encode(), sealed_as(3, &body));
    assert_eq!(Certificate::decode(&sealed_as(3, &body)), Ok(certificate));
    for older in [1, 2] {
        assert_eq!(fault(&sealed_as(older, &body)), DecodeError::NotCanonical);
    }
    for length in 0..body.len() {
        let cut = sealed_as(3, &body[..length]);
        assert!(matches!(fault(&cut), DecodeError::Malformed(_)), "{length}");
    }
    let longer = [&body[..], &[0]].concat();
    assert_eq!(fault(&sealed_as(3, &longer)), DecodeError::NotCanonical);
}

#[test]
fn each_entry_of_format_3_has_its_documented_bytes_and_needs_version_3() {
    let term = Linear::variable(4);
    let term_bytes = [0, 0, 1, 4, 1, 1, 1];
    let inputs = vec![Placement {
        piece: 8,
        counts: vec![term.clone()],
    }];
    let argument = Argument {
        quotients: vec![],
        moves: vec![Move::Derive { rule: 7, inputs }],
    };
    let argument_bytes = [&[0, 1, 4, 7, 1, 8, 1][..], &term_bytes].concat();
    let step = |step, bytes: &[&[u8]]| {
        let tables = [&[0, 0, 0, 0, 1][..], &bytes.concat(), &[0]];
        is_of_format_3(|it| it.steps.push(step), &tables, &[0; 3]);
        let in_format_2 = sealed_as(2, &tables.concat());
        assert_eq!(fault(&in_format_2), DecodeError::NotCanonical);
    };
    let induction = Induction {
        from: vec![6],
        pieces: vec![RankedPiece {
            piece: Piece::default(),
            rank: term,
            argument: argument.clone(),
        }],
    };
    step(
        Step::Induct(induction.into()),
        &[&[11, 1, 6, 1], &[0; 4], &term_bytes, &argument_bytes],
    );
    step(Step::Induct(Box::default()), &[&[11, 0, 0]]);
    let select = Step::Select {
        induction: 5,
        piece: 6,
    };
    step(select, &[&[12, 5, 6]]);
    let cover = Step::Cover {
        piece: Box::default(),
        from: vec![],
        argument: argument.into(),
    };
    step(cover, &[&[9], &[0; 5], &argument_bytes]);
    is_of_format_3(|it| it.split = true, &[&[0; 6]], &[1, 0, 0]);
    is_of_format_3(|it| it.extended = true, &[&[0; 6]], &[0, 1, 0]);
    // Without any of those, the version would not be the oldest.
    assert_eq!(fault(&sealed_as(3, &[0; 9])), DecodeError::NotCanonical);
}

#[test]
fn clauses_and_lemmas_have_their_documented_bytes_and_need_version_3() {
    let bound = |is_upper| Bound {
        term: 7,
        is_upper,
        value: (-2).into(),
    };
    let lemma = |inference| Lemma {
        bounds: vec![bound(false)],
        inference,
    };
    let bounds_bytes = [1, 7, 0, 255, 1, 2];
    let clauses = Clauses {
        offsets: vec![Vector::default()],
        terms: vec![Linear::variable(4).coefficients],
        clauses: vec![vec![bound(true)], vec![]],
        lemmas: vec![
            lemma(Inference::Sum(vec![9.into()])),
            lemma(Inference::Propagation(vec![5, 6])),
        ],
        closure: vec![vec![vec![8]], vec![]],
    };
    let tables: [&[u8]; 10] = [
        &[0, 0, 0, 0, 0, 1, 4],
        &[1, 0],
        &[1, 1, 4, 1, 1, 1],
        &[2, 1, 7, 1, 255, 1, 2, 0],
        &[2],
        &bounds_bytes,
        &[0, 1, 1, 1, 9],
        &bounds_bytes,
        &[1, 2, 5, 6],
        &[2, 1, 1, 8, 0],
    ];
    let invariant = Invariant::Clauses(clauses.into());
    is_of_format_3(|it| it.invariants.push(invariant), &tables, &[0; 3]);

    let claim = Claim::ArguedUnreachable {
        query: Text(String::new()),
        invariant: 6,
        arguments: vec![Argument {
            quotients: vec![],
            moves: vec![Move::Lemma(lemma(Inference::Target(3)).into())],
        }],
    };
    let tables: [&[u8]; 4] = [&[1, 7, 0, 6, 1, 0, 1, 5], &bounds_bytes, &[2, 3], &[0; 5]];
    is_of_format_3(|it| it.claims.push(claim), &tables, &[0; 3]);

    // The flag of a bound is 0 or 1, and there are three inferences.
    for (flag, inference) in [(2, 2), (0, 3)] {
        let lemma = [1, 7, flag, 255, 1, 2, inference, 3];
        let body = [tables[0], &lemma, &[0; 8]].concat();
        assert!(matches!(
            fault(&sealed_as(3, &body)),
            DecodeError::Malformed(_)
        ));
    }
}

/// Two stages, of which the first has `stuck`, and their bytes.
fn stages() -> (Vec<Stage>, Vec<u8>) {
    let first = Stage {
        state: 9,
        rank: Linear::variable(4),
        runs: vec![5, 6],
        finals: vec![8],
        stuck: Some(Exclusion {
            invariant: 7,
            witnesses: Witnesses::Cases(vec![]),
        }),
    };
    let first_bytes = [9, 0, 0, 1, 4, 1, 1, 1, 2, 5, 6, 1, 8, 1, 7, 0, 0];
    let bytes = [&[2][..], &first_bytes, &[0; 7]].concat();
    (vec![first, Stage::default()], bytes)
}

#[test]
fn each_claim_about_always_reachable_has_its_documented_bytes_and_needs_version_3() {
    let claim = |claim, bytes: &[&[u8]]| {
        let tables = [&[1][..], &bytes.concat(), &[0; 5]];
        is_of_format_3(|it| it.claims.push(claim), &tables, &[0; 3]);
        let in_format_2 = sealed_as(2, &tables.concat());
        assert_eq!(fault(&in_format_2), DecodeError::NotCanonical);
    };
    let query = || Text("t".to_owned());
    let from_home = Claim::AlwaysReachable {
        query: query(),
        home: 5,
        paths: vec![vec![6, 7], vec![]],
    };
    claim(from_home, &[&[10, 1, b't', 5, 2, 2, 6, 7, 0]]);
    let (stages, stages_bytes) = stages();
    let ranked = Claim::RankedAlwaysReachable {
        query: query(),
        stages,
    };
    claim(ranked, &[&[11, 1, b't'], &stages_bytes]);
    let not_always = Claim::NotAlwaysReachable {
        query: query(),
        fact: 5,
        future: Invariant::Formulas(vec![query()]).into(),
        witnesses: Witnesses::Arguments(vec![Argument::default()]),
    };
    claim(
        not_always,
        &[&[12, 1, b't', 5], &[1, 1, 1, b't'], &[1, 1, 0, 0]],
    );
}

#[test]
fn each_home_has_its_documented_bytes_and_needs_version_3() {
    let home = |home, bytes: &[&[u8]]| {
        let later_fields = [&[0, 0, 1][..], &bytes.concat()].concat();
        is_of_format_3(|it| it.homes.push(home), &[&[0; 6]], &later_fields);
    };
    let listed = Home::Listed {
        invariant: 5,
        paths: vec![vec![], vec![6]],
    };
    home(listed, &[&[0, 5, 2, 0, 1, 6]]);

    let point = Vector::from(vec![(3, 4.into())]);
    let point_bytes = [1, 3, 1, 1, 4];
    let firings = |rule| {
        let times = 2.into();
        vec![Firing { rule, times }]
    };
    let firings_bytes = |rule| [1, rule, 1, 1, 2];
    let forms = NormalForms {
        state: 9,
        strategy: vec![8],
        residuals: vec![Residual {
            before: firings(5),
            after: firings(6),
        }],
        markings: vec![NormalForm {
            marking: point.clone(),
            successors: vec![Successor {
                rule: 4,
                firings: firings(7),
            }],
            path: vec![3],
        }],
    };
    let residuals = [&[1][..], &firings_bytes(5), &firings_bytes(6)].concat();
    let markings = [&[1][..], &point_bytes, &[1, 4], &firings_bytes(7), &[1, 3]].concat();
    home(
        Home::NormalForms(forms),
        &[&[1, 9, 1, 8], &residuals, &markings],
    );

    let (stages, stages_bytes) = stages();
    let ranked = Home::Ranked {
        state: 8,
        point,
        stages,
    };
    home(ranked, &[&[2, 8], &point_bytes, &stages_bytes]);
}

#[test]
fn the_fields_of_format_3_have_one_encoding_too() {
    let decoded =
        |later_fields: &[u8]| Certificate::decode(&sealed_as(3, &[&[0; 6], later_fields].concat()));
    let with_stuck = |stuck: &[u8]| [&[0, 0, 1, 2, 0, 0, 1, 0, 0, 0, 0, 0, 0], stuck].concat();
    assert!(decoded(&[1, 1, 0]).is_ok_and(|it| it.split && it.extended));
    assert!(decoded(&with_stuck(&[1, 0, 1, 0])).is_ok());
    let many_homes = [&[0, 0, 253][..], &u64::MAX.to_le_bytes()].concat();
    for (what, later_fields) in [
        ("split", &[2, 0, 0][..]),
        ("split", &[255, 1, 0]),
        ("extended", &[0, 2, 0]),
        ("extended", &[1, 255, 0]),
        ("a kind of home", &[0, 0, 1, 3, 0, 0]),
        ("an option", &with_stuck(&[2, 0, 1, 0])),
        ("a kind of witnesses", &with_stuck(&[1, 0, 2, 0])),
        ("a length", &many_homes),
    ] {
        let decoded = decoded(later_fields);
        assert!(matches!(decoded, Err(DecodeError::Malformed(_))), "{what}");
    }
    for (what, later_fields) in [
        ("a padded length", &[1, 0, 251, 0, 0][..]),
        ("a zero entry", &[0, 0, 1, 2, 0, 1, 0, 0, 0, 0]),
    ] {
        assert_eq!(
            decoded(later_fields),
            Err(DecodeError::NotCanonical),
            "{what}"
        );
    }
}
