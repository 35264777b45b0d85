//! The queries and nets that are asked beside the peer: listed in a collection, or drawn.

use std::fs;
use std::io::Result;
use std::path::{Path, PathBuf};

use bvass::net::{Format, Net};
use bvass::{Limits, Question};
use fastrand::Rng;
use serde_json::Value;

use crate::Settings;
use crate::cactus::Curve;
use crate::generate::Model;
use crate::linear_sets::{families, points};
use crate::measure::{bvass, times};
use crate::side_by_side::{Row, compare};

/// Each program's seconds for one query, and for one net.
const QUERY_SECONDS: u32 = 5;
const NET_SECONDS: u32 = 10;
/// The kinds of row that ask for one configuration of a random model.
const POINT_KINDS: [&str; 2] = ["near", "far"];
/// A far point takes each period fewer times than this.
const FAR_COUNTS: u128 = 10_u128.pow(20);
/// The counters of a near point are below this.
const NEAR_VALUES: u8 = 64;

pub fn queries(settings: &Settings, models: &[Model]) -> Result<Vec<Curve>> {
    let rows = match &settings.corpus {
        Some(corpus) => listed_queries(corpus)?,
        None => drawn_queries(settings, models)?,
    };
    let groups: [&[&str]; 3] = [&POINT_KINDS, &["known"], &["beyond"]];
    let mut compared = compare(settings, &rows, QUERY_SECONDS, &groups)?;
    compared.retain(|runs| runs.row.is_among(&POINT_KINDS));
    Ok(vec![
        Curve {
            name: "bvass query",
            times: times(compared.iter().map(|runs| &runs.ours)),
        },
        Curve {
            name: "z3 Horn engine (5 s)",
            times: times(compared.iter().filter_map(|runs| runs.theirs.as_ref())),
        },
    ])
}

pub fn nets(settings: &Settings) -> Result<()> {
    let rows = match &settings.nets {
        Some(folder) => listed_nets(folder)?,
        None => drawn_nets(settings)?,
    };
    compare(settings, &rows, NET_SECONDS, &[&["exact"], &["beyond"]]).map(drop)
}

/// A line of a collection's table.
struct Entry {
    model: PathBuf,
    /// A query. For a net it is a file of properties, or `-` for the net's own target.
    question: String,
    answer: String,
    kind: String,
}

/// The lines after the heading of the table `name` in `folder`.
fn entries(folder: &Path, name: &str) -> Result<Vec<Entry>> {
    let entry = |line: &str| {
        let [model, question, answer, kind, ..] = Vec::from_iter(line.split('\t'))[..] else {
            panic!("fewer than four columns in {line}");
        };
        Entry {
            model: folder.join(model),
            question: question.to_owned(),
            answer: answer.to_owned(),
            kind: kind.to_owned(),
        }
    };
    let text = fs::read_to_string(folder.join(name))?;
    Ok(text.lines().skip(1).map(entry).collect())
}

fn listed_queries(corpus: &Path) -> Result<Vec<Row>> {
    let row = |entry: Entry| Row {
        listed: Some(entry.answer),
        ..Row::query(entry.model, entry.question, &entry.kind)
    };
    Ok(entries(corpus, "queries.tsv")?
        .into_iter()
        .map(row)
        .collect())
}

/// A far and a near point for each model. The far one is in or beside its set, if that is soon found and infinite.
fn drawn_queries(settings: &Settings, models: &[Model]) -> Result<Vec<Row>> {
    let mut rng = Rng::with_seed(settings.seed);
    let mut rows = Vec::new();
    for model in models {
        let solved = bvass("solve", &model.path, &["--json", "--timeout", "2"])?;
        let answer: Value = serde_json::from_str(&solved.output).unwrap_or_default();
        let infinite =
            families(&answer).filter(|(_, family)| !points(family, "periods").is_empty());
        let (state, far) = match rng.choice(Vec::from_iter(infinite)) {
            Some((state, family)) => (state.as_str(), far_point(family, &mut rng)),
            None => ("q1", [(); 2].map(|()| rng.u128(..FAR_COUNTS))),
        };
        let near = [(); 2].map(|()| u128::from(rng.u8(..NEAR_VALUES)));
        for (kind, [x, y]) in [("far", far), ("near", near)] {
            let query = format!("{state}({x}, {y})");
            rows.push(Row::query(model.path.clone(), query, kind));
        }
    }
    Ok(rows)
}

/// A point of `family`, or as likely the one beside it, which may be unreachable.
fn far_point(family: &Value, rng: &mut Rng) -> [u128; 2] {
    let [mut x, mut y] = points(family, "bases")[0].map(u128::from);
    for [across, upwards] in points(family, "periods") {
        let count = rng.u128(..FAR_COUNTS);
        x += u128::from(across) * count;
        y += u128::from(upwards) * count;
    }
    [x + rng.u128(..2), y]
}

fn listed_nets(folder: &Path) -> Result<Vec<Row>> {
    let row = |entry: Entry| {
        let mut row = Row {
            model: entry.model,
            ours: Vec::new(),
            theirs: Some(Vec::new()),
            listed: Some(entry.answer),
            kind: entry.kind,
        };
        if entry.question != "-" {
            let file = folder.join(entry.question);
            row.theirs = only_query(&row.model, &file).map(|query| vec![query]);
            row.ours = vec!["--properties".to_owned(), file.display().to_string()];
        }
        row
    };
    let entries = entries(folder, "expected.tsv")?.into_iter();
    let readable = entries.filter(|entry| entry.kind != "refuse");
    Ok(readable.map(row).collect())
}

fn drawn_nets(settings: &Settings) -> Result<Vec<Row>> {
    let mut rng = Rng::with_seed(settings.seed);
    let mut rows = Vec::new();
    for number in 0..settings.count {
        let (net, query) = crate::families::net(&mut rng);
        let path = settings.out.join(format!("{number}.net"));
        fs::write(&path, net)?;
        rows.push(Row::query(path, query, "exact"));
    }
    Ok(rows)
}

/// The query of a file of properties, if it has just one and that is about reachability.
fn only_query(net: &Path, properties: &Path) -> Option<String> {
    let limits = Limits::default();
    let net = Net::parse(&fs::read(net).ok()?, Format::of(net)?, &limits).ok()?;
    let properties = net.properties(&fs::read(properties).ok()?, &limits).ok()?;
    let [only] = &properties[..] else {
        return None;
    };
    match &only.reading.as_ref().ok()?.question {
        Question::Reachable(query) => Some(query.clone()),
        _ => None,
    }
}
