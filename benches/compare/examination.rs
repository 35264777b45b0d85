//! The examinations of the Model Checking Contest: their files of properties, and the consensus on them.

use std::collections::BTreeMap;
use std::fs;
use std::io::Result;
use std::path::{Path, PathBuf};

use clap::ValueEnum;

/// The verdict on each property that has one, by its id. The consensus writes `?` where there is none.
pub type Verdicts = BTreeMap<String, String>;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Examination {
    Cardinality,
    Fireability,
    UpperBounds,
    Deadlock,
    OneSafe,
    QuasiLiveness,
    StableMarking,
    Liveness,
}

/// Where the properties of an examination come from.
enum Source {
    /// Each instance has a file of this name.
    File(&'static str),
    /// It is this one formula for all.
    Formula(&'static str),
}

impl Examination {
    pub fn all() -> impl Iterator<Item = Examination> {
        Examination::value_variants().iter().copied()
    }

    /// Its name on the command line.
    pub fn title(self) -> String {
        let value = self.to_possible_value();
        value.map(|it| it.get_name().to_owned()).unwrap_or_default()
    }

    /// Its abbreviation in the names of the consensus files, and its properties.
    fn describe(self) -> (&'static str, Source) {
        use Source::{File, Formula};
        match self {
            Examination::Cardinality => ("RC", File("ReachabilityCardinality.xml")),
            Examination::Fireability => ("RF", File("ReachabilityFireability.xml")),
            Examination::UpperBounds => ("UB", File("UpperBounds.xml")),
            Examination::Deadlock => (
                "RD",
                Formula("<exists-path><finally><deadlock/></finally></exists-path>"),
            ),
            Examination::OneSafe => (
                "OS",
                Formula("<k-safe><integer-constant>1</integer-constant></k-safe>"),
            ),
            Examination::QuasiLiveness => ("QL", Formula("<quasi-liveness/>")),
            Examination::StableMarking => ("SM", Formula("<stable-marking/>")),
            Examination::Liveness => ("L", Formula("<liveness/>")),
        }
    }

    /// The file of its properties for the instance in `folder`. It is written into `out` if the instance has none.
    pub fn properties(self, folder: &Path, out: &Path) -> Result<PathBuf> {
        match self.describe() {
            (_, Source::File(name)) => Ok(folder.join(name)),
            (id, Source::Formula(formula)) => {
                let property =
                    format!("<property><id>{id}</id><formula>{formula}</formula></property>");
                let file = out.join(format!("{id}.xml"));
                fs::write(&file, format!("<property-set>{property}</property-set>"))?;
                Ok(file)
            }
        }
    }

    /// The consensus on the `properties` of `instance`. Its file goes by their sorted ids, and may be missing.
    pub fn consensus(self, folder: &Path, instance: &str, properties: &Path) -> Result<Verdicts> {
        let mut ids = ids(properties)?;
        ids.sort_unstable();
        let (abbreviation, _) = self.describe();
        let file = folder.join(format!("{instance}-{abbreviation}.out"));
        let text = if file.exists() {
            fs::read_to_string(file)?
        } else {
            String::new()
        };
        let verdicts = formulas(&text).map(|(_, verdict)| verdict.trim_start_matches('+'));
        let verdicts = verdicts.chain(std::iter::repeat("?"));
        Ok(ids.into_iter().zip(verdicts.map(str::to_owned)).collect())
    }

    /// The verdicts in a program's `output`.
    pub fn verdicts(output: &str) -> Verdicts {
        let answered = formulas(output).filter(|&(_, verdict)| verdict != "CANNOT_COMPUTE");
        let entry = |(id, verdict): (&str, &str)| (id.to_owned(), verdict.to_owned());
        answered.map(entry).collect()
    }
}

/// The ids in a file of `properties`, in its order.
pub fn ids(properties: &Path) -> Result<Vec<String>> {
    let text = fs::read_to_string(properties)?;
    let elements = text.split("<id>").skip(1);
    let ids = elements.filter_map(|rest| rest.split('<').next());
    Ok(ids.map(str::to_owned).collect())
}

/// The id and the verdict of each line that reads `FORMULA ID VERDICT ...`.
fn formulas(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.lines().filter_map(|line| {
        let mut words = line.strip_prefix("FORMULA ")?.split_whitespace();
        words.next().zip(words.next())
    })
}
