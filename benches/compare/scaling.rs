//! How time and memory grow with the size of the model and of the answer.

use std::io::Result;

use crate::Settings;
use crate::measure::{bvass, duration, heading};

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

pub fn run(settings: &Settings) -> Result<()> {
    let (path, certificate) = (
        settings.out.join("scaling.bvass"),
        settings.out.join("scaling.cert"),
    );
    heading("family | size | time | memory | ten times the size | time | memory");
    for (name, size, model) in [
        ("chain", 10_000, chain as fn(usize) -> String),
        ("ring", 10_000, ring),
        ("finite line", 100_000, line),
        ("finite square", 100_000, square),
    ] {
        print!("| {name} |");
        for size in [size, 10 * size] {
            std::fs::write(&path, model(size))?;
            let run = bvass(
                "solve",
                &path,
                &["--timeout", "60", "--cert", &certificate.to_string_lossy()],
            )?;
            print!(
                " {size} | {} | {} MiB |",
                if run.succeeded() {
                    duration(run.seconds)
                } else {
                    "unfinished".to_owned()
                },
                run.mebibytes
            );
        }
        println!();
    }
    Ok(())
}
