//! Queries and nets, beside the peer. Every answer is compared with the listed one and the peer's, and verified.

use std::io::Result;
use std::path::{Path, PathBuf};

use bvass::Question;
use bvass::net::{Format, Net};
use fastrand::Rng;

use crate::Settings;
use crate::cactus::Curves;
use crate::generate::{self, Model};
use crate::measure::{Run, SUMMARY, bvass, duration, each, heading, peer, ratio, summary, times};
use crate::models::{families, points};

struct Row {
    model: PathBuf,
    /// What follows the model on our command line.
    ours: Vec<String>,
    /// The query for the peer, if the row is a single one. It is empty for a net's own target.
    theirs: Option<Vec<String>>,
    listed: Option<String>,
    kind: String,
}

impl Row {
    fn query(model: PathBuf, query: String, listed: Option<String>, kind: &str) -> Row {
        Row {
            model,
            ours: vec![query.clone()],
            theirs: Some(vec![query]),
            listed,
            kind: kind.to_owned(),
        }
    }
}

fn table(path: &Path) -> Result<Vec<Vec<String>>> {
    Ok(std::fs::read_to_string(path)?
        .lines()
        .skip(1)
        .map(|line| line.split('\t').map(str::to_owned).collect())
        .collect())
}

pub fn queries(settings: &Settings, models: &[Model]) -> Result<Curves> {
    let (mut rows, mut rng) = (Vec::new(), Rng::with_seed(settings.seed));
    if let Some(corpus) = &settings.corpus {
        let listed = table(&corpus.join("queries.tsv"))?.into_iter();
        rows.extend(listed.map(|row| {
            Row::query(
                corpus.join(&row[0]),
                row[1].clone(),
                Some(row[2].clone()),
                &row[3],
            )
        }));
    }
    for model in models.iter().filter(|_| settings.corpus.is_none()) {
        let answer = serde_json::from_str(
            &bvass("solve", &model.path, &["--json", "--timeout", "2"])?.output,
        )
        .unwrap_or_default();
        let Some((state, family)) = rng.choice(Vec::from_iter(
            families(&answer).filter(|it| !points(it.1, "periods").is_empty()),
        )) else {
            continue;
        };
        let add = |sum: [u128; 2], (period, times): (&[u64; 2], u128)| {
            [0, 1].map(|i| sum[i] + u128::from(period[i]) * times)
        };
        let counts = std::iter::repeat_with(|| rng.u128(..10_u128.pow(20)));
        let [x, y] = points(family, "periods")
            .iter()
            .zip(counts)
            .fold(points(family, "bases")[0].map(u128::from), add);
        rows.push(Row::query(
            model.path.clone(),
            format!("{state}({}, {y})", x + rng.u128(..2)),
            None,
            "far",
        ));
        rows.push(Row::query(
            model.path.clone(),
            format!("{state}({}, {})", rng.u8(..64), rng.u8(..64)),
            None,
            "near",
        ));
    }
    let (ours, theirs) = compare(
        settings,
        &rows,
        5,
        &[&["near", "far"], &["known"], &["beyond"]],
    )?;
    let random = |runs: &[Run]| {
        times(
            runs.iter()
                .zip(&rows)
                .filter(|it| ["near", "far"].contains(&it.1.kind.as_str()))
                .map(|it| it.0),
        )
    };
    Ok(vec![
        ("bvass query", random(&ours)),
        ("z3 Horn engine (5 s)", random(&theirs)),
    ])
}

pub fn nets(settings: &Settings) -> Result<()> {
    let (mut rows, mut rng) = (Vec::new(), Rng::with_seed(settings.seed));
    if let Some(folder) = &settings.nets {
        for row in table(&folder.join("expected.tsv"))?
            .into_iter()
            .filter(|row| row[3] != "refuse")
        {
            let (model, properties) = (
                folder.join(&row[0]),
                Some(folder.join(&row[1])).filter(|_| row[1] != "-"),
            );
            let theirs = properties.as_ref().map_or(Some(Vec::new()), |file| {
                only_query(&model, file).map(|query| vec![query])
            });
            let ours = properties
                .iter()
                .flat_map(|file| {
                    [
                        "--properties".to_owned(),
                        file.to_string_lossy().into_owned(),
                    ]
                })
                .collect();
            rows.push(Row {
                model,
                ours,
                theirs,
                listed: Some(row[2].clone()),
                kind: row[3].clone(),
            });
        }
    }
    for number in (0..settings.count).filter(|_| settings.nets.is_none()) {
        let (path, (net, query)) = (
            settings.out.join(format!("{number}.net")),
            generate::net(&mut rng),
        );
        std::fs::write(&path, net)?;
        rows.push(Row::query(path, query, None, "exact"));
    }
    compare(settings, &rows, 10, &[&["exact"], &["beyond"]]).map(drop)
}

fn only_query(net: &Path, properties: &Path) -> Option<String> {
    let net = Net::parse(
        &std::fs::read(net).ok()?,
        Format::of(net)?,
        &Default::default(),
    )
    .ok()?;
    match &net
        .properties(&std::fs::read(properties).ok()?, &Default::default())
        .ok()?[..]
    {
        [only] => {
            if let Question::Reachable(query) = &only.reading.as_ref().ok()?.question {
                Some(query.clone())
            } else {
                None
            }
        }
        _ => None,
    }
}

/// The answers of a run, as the tables list them.
fn answers(run: &Run) -> String {
    let verdicts = Vec::from_iter(
        run.output
            .lines()
            .filter(|line| line.starts_with("FORMULA "))
            .filter_map(|line| line.split(' ').nth(2)),
    );
    if verdicts.is_empty() {
        run.first_line().to_owned()
    } else {
        verdicts.join(",").replace("CANNOT_COMPUTE", "?")
    }
}

fn compare(
    settings: &Settings,
    rows: &[Row],
    seconds: u32,
    groups: &[&[&str]],
) -> Result<(Vec<Run>, Vec<Run>)> {
    let certificate = settings
        .out
        .join("answer.cert")
        .to_string_lossy()
        .into_owned();
    let mut ours = Vec::new();
    for row in rows {
        let asked = Vec::from_iter(row.ours.iter().map(String::as_str));
        let mut run = bvass(
            "query",
            &row.model,
            &[&asked[..], &["--timeout", "30"]].concat(),
        )?;
        if row.listed.as_ref() == Some(&answers(&run)) || run.succeeded() {
            assert!(
                row.listed
                    .as_ref()
                    .is_none_or(|listed| *listed == answers(&run)),
                "{:?} {asked:?}",
                row.model
            );
            bvass(
                "query",
                &row.model,
                &[&asked[..], &["--timeout", "60", "--cert", &certificate]].concat(),
            )?;
            let closure = if row.kind == "beyond" {
                "both"
            } else {
                "witness"
            };
            assert!(
                bvass("check", &row.model, &[&certificate, "--closure", closure])?.succeeded(),
                "{:?} {asked:?}",
                row.model
            );
            run.code = Some(0);
        }
        ours.push(run);
    }
    let theirs = each(rows.len(), settings.jobs, |i| match &rows[i].theirs {
        Some(query) => peer(
            &rows[i].model,
            &Vec::from_iter(query.iter().map(String::as_str)),
            &settings.out.join(format!("{i}.smt2")),
            seconds,
        ),
        None => Ok(Run {
            seconds: 0.0,
            mebibytes: 0,
            code: None,
            output: String::new(),
        }),
    })?;
    let both =
        |(a, b): &(&Run, &Run)| a.succeeded() && b.succeeded() && !a.output.starts_with("FORMULA");
    assert!(
        ours.iter()
            .zip(&theirs)
            .filter(both)
            .all(|(a, b)| a.first_line() == b.first_line()),
        "the peer disagrees"
    );

    heading(&format!("rows | by | {SUMMARY} | peer's time against ours"));
    for group in groups {
        let chosen =
            Vec::from_iter((0..rows.len()).filter(|&i| group.contains(&rows[i].kind.as_str())));
        if !chosen.is_empty() {
            let (name, asked) = (
                group.join(", "),
                chosen.iter().filter(|&&i| rows[i].theirs.is_some()),
            );
            println!(
                "| {name} | bvass | {} | |",
                summary(&Vec::from_iter(chosen.iter().map(|&i| &ours[i])))
            );
            let against = ratio(chosen.iter().map(|&i| (&theirs[i], &ours[i])));
            println!(
                "| {name} | peer ({seconds} s) | {} | {against} |",
                summary(&Vec::from_iter(asked.map(|&i| &theirs[i])))
            );
        }
    }
    heading("over 1 s | bvass | peer");
    let show = |run: &Run| {
        if run.succeeded() {
            duration(run.seconds)
        } else {
            "no answer".to_owned()
        }
    };
    for i in (0..rows.len()).filter(|&i| ours[i].seconds > 1.0) {
        println!(
            "| {} | {} | {} |",
            rows[i].model.file_name().unwrap_or_default().display(),
            show(&ours[i]),
            show(&theirs[i])
        );
    }
    Ok((ours, theirs))
}
