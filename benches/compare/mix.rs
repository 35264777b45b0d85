//! Inputs of every kind, each as one command: drawn from the seed, or listed in a collection.

use std::fs;
use std::io::Result;
use std::path::{Path, PathBuf};

use bvass_certificate::{Limits, Model};
use fastrand::Rng;

use crate::measure::{Run, bvass_at};
use crate::{Settings, bounds, constants, families, generate};

#[derive(Clone)]
pub enum Task {
    Solve,
    Bounds,
    Query(String),
    Always(String),
    Soundness,
    /// The target that a net's own file gives.
    OwnTarget,
    Properties(PathBuf),
}

#[derive(Clone)]
pub struct Input {
    pub model: PathBuf,
    pub task: Task,
}

/// Inputs of one kind.
pub struct Group {
    pub name: &'static str,
    pub inputs: Vec<Input>,
}

impl Input {
    /// Runs `program` on it with these `flags`. A certificate is always written.
    pub fn run(&self, program: &Path, flags: &[&str], settings: &Settings) -> Result<Run> {
        let (command, question) = match &self.task {
            Task::Solve => ("solve", None),
            Task::Bounds => ("bounds", None),
            Task::Query(query) | Task::Always(query) => ("query", Some(query.clone())),
            Task::Soundness => ("soundness", None),
            Task::OwnTarget => ("query", None),
            Task::Properties(file) => ("query", Some(format!("--properties={}", file.display()))),
        };
        let certificate = format!("--cert={}", settings.out.join("mix.cert").display());
        let mut rest = Vec::from_iter(question.as_deref());
        rest.extend(matches!(self.task, Task::Always(_)).then_some("--always"));
        rest.push(&certificate);
        rest.extend(flags);
        bvass_at(program, command, &self.model, &rest)
    }
}

impl std::fmt::Display for Input {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let model = self.model.display();
        match &self.task {
            Task::Solve => write!(out, "solve {model}"),
            Task::Bounds => write!(out, "bounds {model}"),
            Task::Query(query) => write!(out, "query {model} '{query}'"),
            Task::Always(query) => write!(out, "query {model} --always '{query}'"),
            Task::Soundness => write!(out, "soundness {model}"),
            Task::OwnTarget => write!(out, "query {model}"),
            Task::Properties(file) => write!(out, "query {model} --properties {}", file.display()),
        }
    }
}

fn group(name: &'static str, inputs: impl IntoIterator<Item = (PathBuf, Task)>) -> Group {
    let input = |(model, task)| Input { model, task };
    let inputs = inputs.into_iter().map(input).collect();
    Group { name, inputs }
}

/// For each family of drawn models: their sets, their bounds, and a query about each.
pub fn drawn(settings: &Settings) -> Result<Vec<Group>> {
    let rng = &mut Rng::with_seed(settings.seed);
    let planar = generate::models(settings, &generate::KINDS, settings.count.div_ceil(4))?;
    let planar = Vec::from_iter(planar.into_iter().map(|model| {
        let query = families::query(rng, 2);
        (model.path, query)
    }));
    let mut family = |name: &str, draw: fn(&mut Rng) -> (String, String)| {
        let write = |number: u64| {
            let (text, query) = draw(rng);
            let path = settings.out.join(format!("{number:02}-{name}"));
            fs::write(&path, text).map(|()| (path, query))
        };
        (0..settings.count).map(write).collect::<Result<Vec<_>>>()
    };
    let large = family("large-constants.bvass", |rng| {
        (constants::model(rng), families::query(rng, 2))
    })?;
    let spatial = family("four-counters.bvass", |rng| {
        (families::four_counters(rng), families::query(rng, 4))
    })?;
    let nets = family("ring.net", families::net)?;
    let small = family("any-dimension.bvass", |rng| {
        (bounds::model(rng), String::new())
    })?;
    let grammars = family("grammar.bvass", |rng| {
        (families::grammar(rng), families::query(rng, 4))
    })?;
    let short_texts = family("short-texts.bvass", |rng| {
        (families::grammar(rng), families::few_tokens(rng))
    })?;
    let batch_rings = family("batch-ring.net", families::batch_ring)?;
    let token_movers = family("token-mover.bvass", families::token_mover)?;

    let with = |name, models: &[(PathBuf, String)], task: fn(String) -> Task| {
        let models = models.iter().cloned();
        group(name, models.map(|(model, query)| (model, task(query))))
    };
    Ok(vec![
        with("two counters: set", &planar, |_| Task::Solve),
        with("two counters: query", &planar, Task::Query),
        with("two counters: bounds", &planar, |_| Task::Bounds),
        with("large constants: set", &large, |_| Task::Solve),
        with("large constants: query", &large, Task::Query),
        with("four counters: query", &spatial, Task::Query),
        with("four counters: bounds", &spatial, |_| Task::Bounds),
        with("small, large constants: bounds", &small, |_| Task::Bounds),
        with("drawn grammars: query", &grammars, Task::Query),
        with("drawn grammars: few tokens", &short_texts, Task::Query),
        with("batch rings: marking", &batch_rings, Task::Query),
        with("ring nets: set", &nets, |_| Task::Solve),
        with("ring nets: query", &nets, Task::Query),
        with("two counters: always", &planar, Task::Always),
        with("four counters: always", &spatial, Task::Always),
        with("ring nets: always", &nets, Task::Always),
        with("token movers: always", &token_movers, Task::Always),
    ])
}

/// The first two columns of a table with a heading. The first is a path that starts in `folder`.
fn table(file: &Path, folder: &Path, task: impl Fn(&str) -> Task) -> Result<Vec<(PathBuf, Task)>> {
    let row = |line: &str| {
        let [model, question, ..] = Vec::from_iter(line.split('\t'))[..] else {
            panic!("fewer than two columns in {line}");
        };
        (folder.join(model), task(question))
    };
    Ok(fs::read_to_string(file)?.lines().skip(1).map(row).collect())
}

/// The rows of a table of questions, where one may be `solve` or `bounds`.
pub fn questions(folder: &Path, name: &str) -> Result<Vec<(PathBuf, Task)>> {
    table(&folder.join(name), folder, |question| match question {
        "solve" => Task::Solve,
        "bounds" => Task::Bounds,
        query => Task::Query(query.to_owned()),
    })
}

fn properties(file: &Path, folder: &Path) -> Result<Vec<(PathBuf, Task)>> {
    table(file, folder, |question| match question {
        "-" => Task::OwnTarget,
        properties => Task::Properties(folder.join(properties)),
    })
}

/// The task of solving each model in these subfolders.
fn sets(folder: &Path, subfolders: &[&str]) -> Result<Vec<(PathBuf, Task)>> {
    let mut models = Vec::new();
    for subfolder in subfolders {
        for entry in folder.join(subfolder).read_dir()? {
            models.push(entry?.path());
        }
    }
    models.retain(|path| {
        path.extension()
            .is_some_and(|extension| extension == "bvass")
    });
    models.sort();
    Ok(Vec::from_iter(
        models.into_iter().map(|model| (model, Task::Solve)),
    ))
}

/// Questions about short texts of each grammar in `folder` that has three counters: a length, and two tokens.
fn short_texts(folder: &Path, rng: &mut Rng) -> Result<Vec<(PathBuf, Task)>> {
    const TEXTS_OF_EACH: usize = 8;
    let mut rows = Vec::new();
    for (path, task) in questions(folder, "questions.tsv")? {
        let Task::Query(query) = task else { continue };
        let model = Model::parse(&fs::read_to_string(&path)?, &Limits::default());
        if model.expect("a listed grammar is valid").counters().len() != 3 {
            continue;
        }
        let (start_symbol, _) = query.split_once(':').expect("a query names its state");
        for _ in 0..TEXTS_OF_EACH {
            let length = rng.u8(1..24);
            let [first, second] = [(); 2].map(|()| rng.u8(..5));
            let text = format!("{start_symbol}({length}, {first}, {second})");
            rows.push((path.clone(), Task::Query(text)));
        }
    }
    Ok(rows)
}

/// All that the collections on the command line have.
pub fn listed(settings: &Settings) -> Result<Vec<Group>> {
    let mut groups = Vec::new();
    if let Some(corpus) = &settings.corpus {
        let kinds = ["known", "small", "medium", "wide", "wider", "large"];
        let deep = &corpus.join("deep");
        let grammars = &corpus.join("grammars");
        let rng = &mut Rng::with_seed(settings.seed);
        groups.extend([
            group("corpus: set", sets(corpus, &kinds)?),
            group("corpus: query", questions(corpus, "queries.tsv")?),
            group("deep: set", sets(deep, &["written", "plain", "hard"])?),
            group("deep: query", questions(deep, "queries.tsv")?),
            group("recursive programs: set", sets(corpus, &["resources"])?),
            group(
                "recursive programs: query",
                questions(&corpus.join("resources"), "queries.tsv")?,
            ),
            group("grammars", questions(grammars, "questions.tsv")?),
            group("grammars: short texts", short_texts(grammars, rng)?),
        ]);
    }
    if let Some(nets) = &settings.nets {
        groups.push(group(
            "other nets",
            properties(&nets.join("expected.tsv"), nets)?,
        ));
    }
    if let Some(table) = &settings.contest_table {
        let folder = settings.contest_files.as_deref().or(table.parent());
        let folder = folder.unwrap_or(Path::new("."));
        groups.push(group("contest", properties(table, folder)?));
    }
    if let Some((file, folder)) = settings.workflows.table_and_folder() {
        groups.push(group(
            "workflows",
            table(file, folder, |_| Task::Soundness)?,
        ));
    }
    Ok(groups)
}
