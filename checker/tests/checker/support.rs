//! Certificates written by hand, and assertions on their verdicts.

use std::path::PathBuf;

use bvass_certificate::{Case, Certificate, Claim, Invariant, Reason, Region, Text};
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

    /// With z3 alone the verdict is this.
    #[track_caller]
    pub fn z3_says(&self, verdict: &str) {
        if cfg!(feature = "z3") {
            assert_eq!(self.verdict(Closure::Z3), verdict);
        }
    }
}

pub fn golden_path(name: &str) -> PathBuf {
    PathBuf::from(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../certificates/golden/v1"
    ))
    .join(name)
}

/// The golden certificate `MODEL.KIND`.
pub fn golden(name: &str) -> Proof {
    let model = std::fs::read_to_string(golden_path(&format!(
        "{}.bvass",
        name.split('.').next().unwrap()
    )))
    .unwrap();
    let certificate =
        Certificate::decode(&std::fs::read(golden_path(&format!("{name}.cert"))).unwrap()).unwrap();
    Proof {
        model: Model::parse(&model, &Limits::default()).unwrap(),
        certificate,
    }
}

pub fn golden_names() -> Vec<String> {
    let files = std::fs::read_dir(golden_path(""))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut names =
        Vec::from_iter(files.filter_map(|file| Some(file.strip_suffix(".cert")?.to_owned())));
    names.sort();
    names
}
