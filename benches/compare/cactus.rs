//! Cactus plots: how many runs finish within each time.

const COLOURS: [&str; 5] = ["#4477aa", "#228833", "#aa3377", "#ee7733", "#555555"];
/// The plotting area of a panel, in pixels.
const WIDTH: f64 = 340.0;
const HEIGHT: f64 = 250.0;
/// The room for a panel with its labels, and for those to its left.
const CELL_WIDTH: usize = 420;
const MARGIN: usize = 55;
/// The runs between two labels of the axis across.
const RUNS_PER_TICK: usize = 20;

/// One line of a panel.
pub struct Curve {
    pub name: &'static str,
    /// The times of the finished runs, in increasing order.
    pub times: Vec<f64>,
}

/// A panel for each title and its curves, side by side.
pub fn svg(panels: &[(&str, Vec<Curve>)]) -> String {
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{}\" height=\"390\" font-family=\"Helvetica, Arial, sans-serif\" font-size=\"11\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n",
        panels.len() * CELL_WIDTH
    );
    for (number, (title, curves)) in panels.iter().enumerate() {
        let left = number * CELL_WIDTH + MARGIN;
        svg += &format!(
            "<g transform=\"translate({left} 30)\"><text y=\"-12\" font-weight=\"bold\">{title}: runs finished, and the time of the slowest</text>\n"
        );
        svg += &time_axis();
        svg += &plot(curves);
        svg += "</g>\n";
    }
    svg + "</svg>\n"
}

/// Time runs upwards from 1 ms to 100 s, on a logarithmic scale.
fn height(seconds: f64) -> f64 {
    HEIGHT * (1.0 - (seconds.log10() + 3.0).clamp(0.0, 5.0) / 5.0)
}

fn time_axis() -> String {
    let mut svg = String::new();
    for (power, label) in (-3..).zip(["1 ms", "10 ms", "0.1 s", "1 s", "10 s", "100 s"]) {
        let y = height(10_f64.powi(power));
        svg += &format!(
            "<path d=\"M0 {y:.1}H{WIDTH}\" stroke=\"#ddd\"/><text x=\"-6\" y=\"{:.1}\" text-anchor=\"end\">{label}</text>\n",
            y + 4.0
        );
    }
    svg
}

/// The axis across, and each curve with its line of the legend.
fn plot(curves: &[Curve]) -> String {
    let longest = curves.iter().map(|curve| curve.times.len()).max();
    let most = longest.unwrap_or(0).max(1).next_multiple_of(RUNS_PER_TICK);
    let across = |count: usize| WIDTH * count as f64 / most as f64;
    let mut svg = String::new();
    for count in (0..=most).step_by(RUNS_PER_TICK) {
        let x = across(count);
        svg += &format!("<text x=\"{x:.1}\" y=\"265\" text-anchor=\"middle\">{count}</text>\n");
    }
    for (row, (Curve { name, times }, colour)) in curves.iter().zip(COLOURS).enumerate() {
        let mut points = String::new();
        for (&time, count) in times.iter().zip(1..) {
            points += &format!("{:.1},{:.1} ", across(count), height(time));
        }
        svg += &format!(
            "<polyline points=\"{points}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"2\"/>\n"
        );
        let y = 286 + 14 * row;
        svg += &format!(
            "<text y=\"{y}\" fill=\"{colour}\">{name}: {}</text>\n",
            times.len()
        );
    }
    svg
}
