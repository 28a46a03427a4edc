//! Curves and dots as SVG paths. A whole series is one element, which keeps a figure's file small.

use std::fmt::Write;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    Line,
    /// A grey dashed curve.
    Guide,
    /// Round dots of this diameter, in pixels.
    Dots(f64),
    /// Squares with this side, in the units of the horizontal axis.
    Squares(f64),
}

pub(super) struct Series {
    pub label: String,
    pub points: Vec<(f64, f64)>,
    pub style: Style,
}

/// A curve leaves out a point that is nearer than this many pixels to the one before.
const RESOLUTION: f64 = 0.7;

/// The element that draws `pixels`. `width` is that of the line, or of each dot.
pub(super) fn path(pixels: &[(f64, f64)], style: Style, colour: &str, width: f64) -> String {
    let (mut data, mut last) = (String::new(), None);
    for &(x, y) in pixels {
        if last.is_some_and(|(a, b)| f64::hypot(x - a, y - b) < RESOLUTION) {
            continue;
        }
        // A dot is the caps of a line of no length. A square is a line as long as it is wide.
        let _cannot_fail = match (style, last) {
            (Style::Dots(_), _) => write!(data, "M{x:.1} {y:.1}h0"),
            (Style::Squares(_), _) => write!(data, "M{:.1} {y:.1}h{width:.1}", x - width / 2.0),
            (_, None) => write!(data, "M{x:.1} {y:.1}"),
            (_, Some(_)) => write!(data, " {x:.1} {y:.1}"),
        };
        last = Some((x, y));
    }
    let pen = match style {
        Style::Line => r#"stroke-linejoin="round""#,
        Style::Guide => r#"stroke-dasharray="5 4""#,
        Style::Dots(_) => r#"stroke-linecap="round""#,
        Style::Squares(_) => r#"stroke-linecap="butt""#,
    };
    format!(
        "<path fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width:.1}\" {pen} d=\"{data}\"/>\n"
    )
}
