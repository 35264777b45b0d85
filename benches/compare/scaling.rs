//! How time and memory grow with the size of the model and of the answer.

use std::io::Result;
use std::path::Path;

use fastrand::Rng;

use crate::Settings;
use crate::measure::{Run, bvass, heading};

fn chain(states: usize) -> String {
    let links = (1..states).map(|state| {
        format!(
            "q{} -> q{state} ({}, {})\n",
            state - 1,
            [1, -1][state % 2],
            state % 2
        )
    });
    "-> q0 (1, 0)\nq0 -> q0 (2, 1)\n".to_owned() + &String::from_iter(links)
}

fn ring(states: usize) -> String {
    let links = (0..states).map(|state| {
        format!(
            "q{state} -> q{} ({}, {})\n",
            (state + 1) % states,
            [1, -1][state % 2],
            u8::from(state == 0)
        )
    });
    "-> q0 (0, 0)\n".to_owned() + &String::from_iter(links)
}

fn line(configurations: usize) -> String {
    format!("-> p ({}, 0)\np -> p (-1, 1)\n", configurations - 1)
}

fn square(configurations: usize) -> String {
    format!(
        "-> p ({0}, {0})\np -> p (-1, 0)\np -> p (0, -1)\n",
        configurations.isqrt() - 1
    )
}

/// A ring of places with one token, in Tina's format.
fn token_ring(name: &str, places: usize) -> String {
    let link = |place: usize| {
        let next = (place + 1) % places;
        format!("tr from_{name}{place} {name}{place} -> {name}{next}\n")
    };
    format!("pl {name}0 (1)\n") + &String::from_iter((0..places).map(link))
}

fn ring_of_places(places: usize) -> Input {
    Input {
        file: "scaling.net",
        text: token_ring("p", places),
        query: vec![format!("p{} = 1", places - 1)],
    }
}

/// Two rings with about so many markings. Format 1 has no linear invariant, so they must be listed.
fn listed_net(markings: usize) -> Input {
    let places = markings.isqrt();
    Input {
        file: "scaling.net",
        text: token_ring("a", places) + &token_ring("b", places),
        query: vec!["a0 + a1 > 1".to_owned(), "--format-1".to_owned()],
    }
}

fn alternatives(count: usize) -> Input {
    let odd = Vec::from_iter((0..count).map(|half| format!("x = {}", 2 * half + 1)));
    Input {
        query: vec![format!("p: {}", odd.join(" or "))],
        ..Input::to_solve("-> p (0, 0)\np -> p (2, 1)\np -> q (-4, 0)\n".to_owned())
    }
}

/// The sum of so many places, of which all but two are idle.
fn long_sum(places: usize) -> Input {
    let names = Vec::from_iter((0..places).map(|place| format!("p{place}")));
    let idle = names[2..].iter().map(|name| format!("pl {name}\n"));
    Input {
        file: "scaling.net",
        text: token_ring("p", 2) + &String::from_iter(idle),
        query: vec![format!("{} = 2", names.join(" + "))],
    }
}

fn loops(count: usize) -> String {
    let mut rng = Rng::with_seed(0);
    let any = |_| format!("s -> s ({}, {})\n", rng.u16(..1_000), rng.u16(..1_000));
    "-> s (0, 0)\n".to_owned() + &String::from_iter((0..count).map(any))
}

/// A model or net, and the arguments of its query. It is to be solved if there are none.
struct Input {
    file: &'static str,
    text: String,
    query: Vec<String>,
}

impl Input {
    fn to_solve(text: String) -> Input {
        Input {
            file: "scaling.bvass",
            text,
            query: Vec::new(),
        }
    }

    fn run(&self, out: &Path) -> Result<Run> {
        let path = out.join(self.file);
        std::fs::write(&path, &self.text)?;
        let certificate = out.join("scaling.cert");
        let certificate = certificate.to_string_lossy();
        let mut arguments = Vec::from_iter(self.query.iter().map(String::as_str));
        let command = if arguments.is_empty() {
            "solve"
        } else {
            "query"
        };
        arguments.extend(["--timeout", "60", "--cert", &certificate]);
        bvass(command, &path, &arguments)
    }
}

/// Makes the input of a size.
type Family = fn(usize) -> Input;

pub fn run(settings: &Settings) -> Result<()> {
    let families: [(&str, usize, Family); 9] = [
        ("chain", 10_000, |size| Input::to_solve(chain(size))),
        ("ring", 10_000, |size| Input::to_solve(ring(size))),
        ("finite line", 100_000, |size| Input::to_solve(line(size))),
        ("finite square", 100_000, |size| {
            Input::to_solve(square(size))
        }),
        ("loops", 100, |size| Input::to_solve(loops(size))),
        ("alternatives", 200, alternatives),
        ("long sum", 1_000, long_sum),
        ("ring of places", 10_000, ring_of_places),
        ("listed net", 100_000, listed_net),
    ];
    heading("family | size | time | memory | ten times the size | time | memory");
    for (name, size, family) in families {
        print!("| {name} |");
        for size in [size, 10 * size] {
            let run = family(size).run(&settings.out)?;
            print!(" {size} | {} | {} MiB |", run.time(), run.mebibytes);
        }
        println!();
    }
    print!("| required lines |");
    for size in [3_000, 30_000] {
        let run = check_of_requirements(size, &settings.out)?;
        print!(" {size} | {} | {} MiB |", run.time(), run.mebibytes);
    }
    println!();
    Ok(())
}

/// The check of a certificate against so many `lines`, each of which has its own claim.
fn check_of_requirements(lines: usize, out: &Path) -> Result<Run> {
    let [model, required, certificate] =
        ["scaling.bvass", "scaling.require", "scaling.cert"].map(|name| out.join(name));
    std::fs::write(&model, "-> t (1, 0)\nt, t -> t (0, 1)\n")?;
    let line = |inner: usize| format!("reachable t({}, {inner})\n", inner + 1);
    std::fs::write(&required, String::from_iter((0..lines).map(line)))?;
    let required = required.to_string_lossy();
    let certificate = certificate.to_string_lossy();
    bvass(
        "query",
        &model,
        &["--require", &required, "--cert", &certificate],
    )?;
    bvass("check", &model, &[&certificate, "--require", &required])
}
