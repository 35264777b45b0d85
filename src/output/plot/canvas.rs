//! What every panel has: a frame with rulers, and points on a grid.

use html_escape::encode_safe;

/// The side of a panel's plotting area, in pixels.
pub const SIDE: f64 = 260.0;
/// The colour of what is in the set.
pub const POINT: &str = "#4477aa";
/// With this many pixels for each point, there is room for a gap between them.
const ROOMY: f64 = 4.0;
/// The share of the panel's height that the points take if there is only one row.
const LONE_ROW: f64 = 0.08;

/// The labels of one axis.
pub struct Ruler {
    pub title: String,
    pub ticks: Vec<Tick>,
}

pub struct Tick {
    /// The position along the axis, from the left or from the top.
    pub pixel: f64,
    pub label: String,
}

/// The points of a grid that are `shown`, which lists them row by row from the bottom.
pub fn points(shown: &[bool], [width, height]: [usize; 2]) -> String {
    let mut path = String::new();
    for (y, row) in shown.chunks(width).enumerate() {
        let mut x = 0;
        for run in row.chunk_by(|a, b| a == b) {
            if run[0] {
                path += &format!("M{x} {y}.5h{}", run.len());
            }
            x += run.len();
        }
    }
    // Where there is room, dashes and thin rows leave a gap around each point. The unit is
    // one cell, of which a point then fills the middle 0.72.
    let across = SIDE / width as f64;
    let up = SIDE / height as f64;
    let thickness = if height == 1 {
        LONE_ROW
    } else if up >= ROOMY {
        0.72
    } else {
        1.0
    };
    let dashes = if across >= ROOMY {
        " stroke-dasharray=\"0.72 0.28\" stroke-dashoffset=\"-0.14\""
    } else {
        " shape-rendering=\"crispEdges\""
    };
    format!(
        "<path transform=\"matrix({across} 0 0 -{up} 0 {SIDE})\" stroke=\"{POINT}\" stroke-width=\"{thickness}\"{dashes} d=\"{path}\"/>\n"
    )
}

/// The border, with the title and notes above it. The first ruler is across, and the second upwards.
pub fn frame(title: &str, notes: &[String], rulers: &[Ruler]) -> String {
    let mut svg =
        format!("<rect width=\"{SIDE}\" height=\"{SIDE}\" fill=\"none\" stroke=\"#888\"/>\n");
    svg += &text(0.0, -19.0, "font-size=\"14\" font-weight=\"bold\"", title);
    svg += &text(0.0, -6.0, "fill=\"#555\"", &notes.join("; "));
    svg.extend(rulers.first().map(ruler_across));
    svg.extend(rulers.get(1).map(ruler_upwards));
    svg
}

fn ruler_across(ruler: &Ruler) -> String {
    let mut svg = String::new();
    for Tick { pixel, label } in &ruler.ticks {
        svg += &format!("<path d=\"M{pixel:.1} {SIDE}v4\" stroke=\"#888\"/>");
        svg += &text(*pixel, SIDE + 15.0, "text-anchor=\"middle\"", label);
    }
    let style = "text-anchor=\"middle\" font-size=\"13\"";
    svg + &text(SIDE / 2.0, SIDE + 31.0, style, &ruler.title)
}

fn ruler_upwards(ruler: &Ruler) -> String {
    let mut svg = String::new();
    for Tick { pixel, label } in &ruler.ticks {
        svg += &format!("<path d=\"M0 {pixel:.1}h-4\" stroke=\"#888\"/>");
        svg += &text(-6.0, pixel + 4.0, "text-anchor=\"end\"", label);
    }
    let style = "text-anchor=\"middle\" font-size=\"13\" transform=\"rotate(-90)\"";
    svg + &text(-SIDE / 2.0, -36.0, style, &ruler.title)
}

fn text(x: f64, y: f64, attributes: &str, text: &str) -> String {
    let text = encode_safe(text);
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {attributes}>{text}</text>\n")
}
