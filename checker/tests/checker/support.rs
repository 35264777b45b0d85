//! Certificates written by hand, and assertions on their verdicts.

use std::path::PathBuf;

use bvass_certificate::{
    Case, Certificate, Claim, FORMAT_VERSION, Invariant, Linear, Move, Reason, Region, Text,
};
use bvass_checker::{Closure, Failure, Limits, Model, Options, Vector, Verified, verify};

pub fn vector<const N: usize>(values: [i64; N]) -> Vector {
    values.into_iter().map(Into::into).enumerate().collect()
}

pub fn zero() -> Vector {
    Vector::default()
}

pub fn text(text: &str) -> Text {
    Text(text.to_owned())
}

pub fn term<const N: usize>(constant: i64, coefficients: [i64; N]) -> Linear {
    Linear {
        constant: constant.into(),
        coefficients: vector(coefficients),
    }
}

pub fn cut(terms: &[(i64, &Linear)]) -> Move {
    Move::Cut(
        terms
            .iter()
            .map(|&(times, term)| (times.into(), term.clone()))
            .collect(),
    )
}

pub fn region<const N: usize>(state: usize, base: [i64; N], periods: usize) -> Region {
    Region {
        state,
        base: vector(base),
        periods,
    }
}

pub fn case(region: Region, reason: Reason) -> Case {
    Case { region, reason }
}

pub fn inside<const N: usize>(of: usize, offset: [i64; N]) -> Reason {
    Reason::Inside {
        of,
        offset: vector(offset),
    }
}

pub fn options(closure: Closure) -> Options {
    let mut options = Options::default();
    options.closure = closure;
    options
}

/// Each way of checking that this build has.
pub fn closures() -> Vec<Closure> {
    if cfg!(feature = "z3") {
        vec![Closure::Witness, Closure::Z3, Closure::Both]
    } else {
        vec![Closure::Witness]
    }
}

#[derive(Clone)]
pub struct Proof {
    pub model: Model,
    pub certificate: Certificate,
}

impl Proof {
    pub fn new<const N: usize>(
        model: &str,
        periods: &[[i64; N]],
        period_sets: &[&[usize]],
    ) -> Proof {
        let (model, mut certificate) = (
            Model::parse(model, &Limits::default()).unwrap(),
            Certificate::default(),
        );
        certificate.model = model.digest();
        certificate.periods = periods.iter().copied().map(vector).collect();
        certificate.period_sets = period_sets.iter().map(|set| set.to_vec()).collect();
        Proof { model, certificate }
    }

    pub fn with(&self, change: impl FnOnce(&mut Certificate)) -> Proof {
        let mut changed = self.clone();
        change(&mut changed.certificate);
        changed
    }

    /// With this invariant, and a claim that rests on nothing but its closure.
    pub fn closed(&self, sets: Vec<Region>, cases: Vec<Case>) -> Proof {
        self.with(|it| {
            it.invariants = vec![Invariant::Sets { sets, cases }];
            it.claims = vec![Claim::Unreachable {
                query: text("*: false"),
                invariant: 0,
                cases: Vec::new(),
            }];
        })
    }

    pub fn check(&self, options: &Options) -> Result<Verified, Failure> {
        verify(&self.model, &self.certificate.encode(), options)
    }

    pub fn verdict(&self, closure: Closure) -> String {
        if closure == Closure::Witness {
            crate::coq::second_opinion(self, None);
        }
        self.check(&options(closure))
            .map_or_else(|failure| failure.to_string(), |_| "verified".to_owned())
    }

    #[track_caller]
    pub fn holds(&self) {
        closures()
            .into_iter()
            .for_each(|closure| assert_eq!(self.verdict(closure), "verified", "{closure:?}"));
    }

    /// Without a solver it is rejected for this reason.
    #[track_caller]
    pub fn fails(&self, reason: &str) {
        assert_eq!(
            self.verdict(Closure::Witness),
            format!("rejected: {reason}")
        );
    }

    /// Every way of checking rejects it for this reason, since no obligation is involved.
    #[track_caller]
    pub fn always_fails(&self, reason: &str) {
        for closure in closures() {
            assert_eq!(
                self.verdict(closure),
                format!("rejected: {reason}"),
                "{closure:?}"
            );
        }
    }

    /// Whether it can be checked without a solver.
    pub fn has_witnesses(&self) -> bool {
        let has_none = |invariant: &Invariant| matches!(invariant, Invariant::Formulas(_));
        !self.invariants().any(has_none)
    }

    /// Its invariants, and those of its futures.
    pub fn invariants(&self) -> impl Iterator<Item = &Invariant> {
        let claims = self.certificate.claims.iter();
        let futures = claims.filter_map(|claim| match claim {
            Claim::NotAlwaysReachable { future, .. } => Some(future.as_ref()),
            _ => None,
        });
        self.certificate.invariants.iter().chain(futures)
    }

    /// With z3 alone the verdict is this.
    #[track_caller]
    pub fn z3_says(&self, verdict: &str) {
        if cfg!(feature = "z3") {
            assert_eq!(self.verdict(Closure::Z3), verdict);
        }
    }
}

pub fn golden_folder(version: u32) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(format!("../certificates/golden/v{version}"))
}

/// A golden file of format 1.
pub fn golden_path(name: &str) -> PathBuf {
    golden_folder(1).join(name)
}

/// The golden certificate `MODEL.KIND` of format 1.
pub fn golden(name: &str) -> Proof {
    golden_of_format(1, name)
}

/// The same, of any format.
pub fn golden_of_format(version: u32, name: &str) -> Proof {
    let name = name.to_owned();
    Golden { version, name }.proof()
}

/// The files `MODEL.KIND.cert` and `MODEL.KIND.claims`, beside `MODEL.bvass`.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Golden {
    pub version: u32,
    /// `MODEL.KIND`.
    pub name: String,
}

impl Golden {
    /// Those of every version.
    pub fn all() -> Vec<Golden> {
        let mut all = Vec::new();
        for version in 1..=FORMAT_VERSION {
            for entry in std::fs::read_dir(golden_folder(version)).unwrap() {
                let file = entry.unwrap().file_name().into_string().unwrap();
                if let Some(name) = file.strip_suffix(".cert") {
                    all.push(Golden {
                        version,
                        name: name.to_owned(),
                    });
                }
            }
        }
        all.sort();
        all
    }

    pub fn path(&self, extension: &str) -> PathBuf {
        golden_folder(self.version).join(format!("{}.{extension}", self.name))
    }

    pub fn proof(&self) -> Proof {
        let (model, _) = self.name.split_once('.').unwrap();
        let model =
            std::fs::read_to_string(golden_folder(self.version).join(format!("{model}.bvass")))
                .unwrap();
        Proof {
            model: Model::parse(&model, &Limits::default()).unwrap(),
            certificate: Certificate::decode(&std::fs::read(self.path("cert")).unwrap()).unwrap(),
        }
    }
}
