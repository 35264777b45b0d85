//! The panels of a set of pieces: exact points in a small window, and shapes in a large one.

mod axis;
mod counters;
mod exact;
mod fit;
mod gaps;
mod marks;
mod polygon;
mod scaled;
#[cfg(test)]
mod tests;
mod window;

use std::collections::BTreeSet;

use bvass_certificate::{Model, Piece};
pub use counters::liveliest;
use marks::Tone;
use window::Window;

use super::{Drawing, NOTHING, Settings, canvas};
use crate::output::pieces::by_state;
use crate::output::pieces::shape::{Shape, TooIntricate};

/// What became of one piece in a panel.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Outcome {
    Drawn,
    /// It has no point in the window.
    Outside,
    /// Some of its points may be missing, since the work on a panel is capped.
    CutShort,
}

/// A drawing for each state of `settings`, and their legend.
pub fn draw(model: &Model, pieces: &[Piece], settings: &Settings) -> (Vec<Drawing>, String) {
    let states = by_state(model, pieces);
    let mut tones = BTreeSet::from([Tone::Solid]);
    let draw = |&state: &usize| panel(model, &states[state], settings, &mut tones);
    let drawings = settings.states.iter().map(draw).collect();
    (drawings, marks::legend(settings.legend, &tones))
}

/// One state's drawing. The tones that it uses are added to `tones`.
fn panel(
    model: &Model,
    pieces: &[&Piece],
    settings: &Settings,
    tones: &mut BTreeSet<Tone>,
) -> Drawing {
    let (across, upwards) = settings.counters;
    let mut shapes = Vec::new();
    let mut outcomes = Vec::new();
    for piece in pieces {
        match Shape::of(piece, [Some(across), upwards]) {
            Ok(shape) => shapes.extend(shape),
            Err(TooIntricate) => outcomes.push(Outcome::CutShort),
        }
    }
    let window = Window::new(&shapes, settings);
    let marks = match window.grid() {
        Some(size) => {
            let mut grid = exact::Grid::new(&window, size);
            outcomes.extend(shapes.iter().map(|shape| grid.add(shape)));
            canvas::points(&grid.shown, size)
        }
        None => {
            let mut painter = scaled::Painter::new(&window);
            outcomes.extend(shapes.iter().map(|shape| painter.add(shape)));
            tones.extend(painter.marks.tones());
            painter.marks.svg()
        }
    };
    let ruler = |(axis, counter)| window.ruler(axis, model.show_counter(counter));
    Drawing {
        marks,
        notes: notes(&outcomes, shapes.iter().any(repeats_forever)),
        rulers: settings.axes().enumerate().map(ruler).collect(),
    }
}

fn repeats_forever(shape: &Shape) -> bool {
    let mut ranges = shape
        .hidden()
        .filter_map(|column| shape.range(&shape.variable(column)));
    ranges.any(|range| range.size().is_none())
}

fn notes(outcomes: &[Outcome], repeats_forever: bool) -> Vec<String> {
    let mut notes = Vec::new();
    if outcomes.is_empty() {
        notes.push(NOTHING.to_owned());
    }
    for (outcome, words) in [
        (Outcome::Outside, "outside"),
        (Outcome::CutShort, "not drawn in full"),
    ] {
        match outcomes.iter().filter(|&&other| other == outcome).count() {
            0 => {}
            1 => notes.push(format!("1 piece {words}")),
            several => notes.push(format!("{several} pieces {words}")),
        }
    }
    if repeats_forever {
        notes.push("repeats past the frame".to_owned());
    }
    notes
}
