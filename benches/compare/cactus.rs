//! Cactus plots: how many runs finish within each time.

/// A name, and the times of its finished runs in increasing order.
pub type Curves = Vec<(&'static str, Vec<f64>)>;

const COLOURS: [&str; 5] = ["#4477aa", "#228833", "#aa3377", "#ee7733", "#555555"];
const WIDTH: f64 = 340.0;
const HEIGHT: f64 = 250.0;

pub fn svg(panels: &[(&str, Curves)]) -> String {
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{}\" height=\"390\" font-family=\"Helvetica, Arial, sans-serif\" font-size=\"11\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n",
        panels.len() * 420
    );
    // Time runs upwards from 1 ms to 100 s, on a logarithmic scale.
    let height = |seconds: f64| HEIGHT * (1.0 - (seconds.log10() + 3.0).clamp(0.0, 5.0) / 5.0);
    for (number, (title, curves)) in panels.iter().enumerate() {
        let most = curves
            .iter()
            .map(|curve| curve.1.len())
            .max()
            .unwrap_or(0)
            .max(1)
            .next_multiple_of(20);
        let across = |count: usize| WIDTH * count as f64 / most as f64;
        svg += &format!(
            "<g transform=\"translate({} 30)\"><text y=\"-12\" font-weight=\"bold\">{title}: runs finished, and the time of the slowest</text>\n",
            number * 420 + 55
        );
        for (power, label) in (-3..).zip(["1 ms", "10 ms", "0.1 s", "1 s", "10 s", "100 s"]) {
            let y = height(10_f64.powi(power));
            svg += &format!(
                "<path d=\"M0 {y:.1}H{WIDTH}\" stroke=\"#ddd\"/><text x=\"-6\" y=\"{:.1}\" text-anchor=\"end\">{label}</text>\n",
                y + 4.0
            );
        }
        svg.extend((0..=most).step_by(20).map(|count| {
            format!(
                "<text x=\"{:.1}\" y=\"265\" text-anchor=\"middle\">{count}</text>\n",
                across(count)
            )
        }));
        for (row, ((name, times), colour)) in curves.iter().zip(COLOURS).enumerate() {
            let points = String::from_iter(
                times
                    .iter()
                    .zip(1..)
                    .map(|(&time, count)| format!("{:.1},{:.1} ", across(count), height(time))),
            );
            svg += &format!(
                "<polyline points=\"{points}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"2\"/>\n"
            );
            svg += &format!(
                "<text y=\"{}\" fill=\"{colour}\">{name}: {}</text>\n",
                286 + 14 * row,
                times.len()
            );
        }
        svg += "</g>\n";
    }
    svg + "</svg>\n"
}
