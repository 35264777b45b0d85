//! Each state's reachable points as an SVG picture.

mod canvas;
mod listed;
mod pieces;

use bvass_certificate::Model;
use canvas::{Ruler, SIDE};

use crate::ReachableSet;

/// The most points along one axis that are drawn one by one.
pub const LARGEST_WINDOW: usize = 2_048;
/// The most that are chosen without being asked for. Each then still has a pixel.
const LARGEST_CHOSEN: usize = 256;
/// The room for the labels to the left of a panel, in pixels.
const MARGIN: f64 = 52.0;
/// The room for the title and notes above a panel, and for the legend below all panels, in pixels.
const HEADROOM: f64 = 42.0;
const LEGEND_HEIGHT: f64 = 34.0;
/// The room for a panel with its labels, in pixels.
const CELL_WIDTH: f64 = SIDE + MARGIN + 22.0;
const CELL_HEIGHT: f64 = CELL_WIDTH + 14.0;
/// The most panels side by side, so that they fit a page.
const COLUMNS: usize = 3;

/// The note on a panel without points.
const NOTHING: &str = "nothing is reachable";

/// What to plot.
pub struct Settings {
    /// Each has a panel.
    pub states: Vec<usize>,
    /// The counter across, and the one upwards unless there is only one.
    pub counters: (usize, Option<usize>),
    /// How many values each axis shows, from 0. `None` chooses a window for each state.
    pub window: Option<[usize; 2]>,
    /// What the points are, in one word.
    pub legend: &'static str,
}

impl Settings {
    /// The counter of each axis.
    fn axes(&self) -> impl Iterator<Item = usize> {
        let (across, upwards) = self.counters;
        [across].into_iter().chain(upwards)
    }

    /// Whether there is only the axis across.
    fn is_flat(&self) -> bool {
        self.axes().count() == 1
    }
}

/// One state's panel, without its frame.
struct Drawing {
    /// The SVG inside the frame.
    marks: String,
    /// What the reader should know about it.
    notes: Vec<String>,
    /// One for each axis.
    rulers: Vec<Ruler>,
}

/// The two counters that vary most.
pub fn liveliest(model: &Model, set: &ReachableSet) -> (usize, Option<usize>) {
    match set {
        ReachableSet::Listed(states) => listed::liveliest(model, states),
        ReachableSet::Pieces(all) => pieces::liveliest(model, all),
    }
}

/// A panel for each state, above a legend.
pub fn svg(model: &Model, set: &ReachableSet, settings: &Settings) -> String {
    let (drawings, legend) = match set {
        ReachableSet::Listed(states) => {
            let draw = |&state: &usize| listed::draw(model, &states[state], settings);
            let drawings = settings.states.iter().map(draw).collect();
            (drawings, listed::legend(settings.legend))
        }
        ReachableSet::Pieces(all) => pieces::draw(model, all, settings),
    };
    let columns = match drawings.len() {
        // A square, in place of a row and a lone panel.
        4 => 2,
        panels => panels.clamp(1, COLUMNS),
    };
    let width = columns as f64 * CELL_WIDTH;
    let height = drawings.len().div_ceil(columns) as f64 * CELL_HEIGHT + LEGEND_HEIGHT;
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" width=\"{width}\" height=\"{height}\" role=\"img\" \
         font-family=\"Helvetica, Arial, sans-serif\" font-size=\"11\">\n<title>Configurations by state</title>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n"
    );
    for (number, (drawing, &state)) in drawings.into_iter().zip(&settings.states).enumerate() {
        let x = (number % columns) as f64 * CELL_WIDTH + MARGIN;
        let y = (number / columns) as f64 * CELL_HEIGHT + HEADROOM;
        let panel = framed(model, state, drawing);
        svg += &format!("<g transform=\"translate({x} {y})\">\n{panel}</g>\n");
    }
    let baseline = height - 14.0;
    svg + &format!("<g transform=\"translate({MARGIN} {baseline})\">{legend}</g>\n</svg>\n")
}

fn framed(model: &Model, state: usize, mut drawing: Drawing) -> String {
    if model.counters().len() > 2 {
        drawing.notes.push("a projection".to_owned());
    }
    let title = model.show_state(state);
    drawing.marks + &canvas::frame(&title, &drawing.notes, &drawing.rulers)
}
