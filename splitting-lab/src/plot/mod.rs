//! Figures as SVG, in one style.

mod axis;

use axis::Axis;
pub use axis::Scale;
use plotters::coord::Shift;
use plotters::prelude::*;
use std::error::Error;
use std::path::Path;

/// Okabe and Ito's colours, which the colour-blind can tell apart, without their faint yellow.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(0, 0, 0),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
const GREY: RGBColor = RGBColor(140, 140, 140);
const FONT: &str = "sans-serif";

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Line,
    Dots,
    Guide,
}

struct Series {
    label: String,
    points: Vec<(f64, f64)>,
    style: Style,
}

/// One pair of axes.
pub struct Panel {
    title: String,
    axes: [(String, Scale); 2],
    series: Vec<Series>,
    has_true_proportions: bool,
}

impl Panel {
    /// An empty panel. Each axis has a label and a scale.
    pub fn new(title: &str, x: (&str, Scale), y: (&str, Scale)) -> Self {
        Self {
            title: title.into(),
            axes: [x, y].map(|(label, scale)| (label.into(), scale)),
            series: Vec::new(),
            has_true_proportions: false,
        }
    }

    /// Gives a unit the same length on both axes.
    #[must_use]
    pub fn in_true_proportions(self) -> Self {
        Self { has_true_proportions: true, ..self }
    }

    /// Adds a curve. Points that the axes cannot show are left out.
    pub fn line(&mut self, label: &str, points: impl IntoIterator<Item = (f64, f64)>) {
        self.add(label, points, Style::Line);
    }

    /// Adds points with no line between them.
    pub fn dots(&mut self, label: &str, points: impl IntoIterator<Item = (f64, f64)>) {
        self.add(label, points, Style::Dots);
    }

    /// Adds a grey dashed curve, to compare with.
    pub fn guide(&mut self, label: &str, points: impl IntoIterator<Item = (f64, f64)>) {
        self.add(label, points, Style::Guide);
    }

    /// Adds the guide y ∝ xᵖ, over the range of the last curve and just below its start.
    pub fn slope(&mut self, power: f64) {
        let last = self.series.iter().rfind(|series| series.style == Style::Line);
        let Some(points) = last.map(|series| &series.points).filter(|points| !points.is_empty())
        else {
            return;
        };
        let ((first, _), (x, y)) = (points[0], points[points.len() / 2]);
        let guide =
            [first, points[points.len() - 1].0].map(|at| (at, y / 5.0 * (at / x).powf(power)));
        self.guide(&format!("slope {power}"), guide);
    }

    fn add(&mut self, label: &str, points: impl IntoIterator<Item = (f64, f64)>, style: Style) {
        let [(_, across), (_, up)] = self.axes;
        let points = points
            .into_iter()
            .filter(|&(x, y)| across.spread(x).is_finite() && up.spread(y).is_finite());
        self.series.push(Series { label: label.into(), points: points.collect(), style });
    }

    fn draw(&self, area: &DrawingArea<SVGBackend, Shift>) -> Result<(), Box<dyn Error>> {
        let points = self.series.iter().flat_map(|series| &series.points);
        let [(x_label, across), (y_label, up)] = &self.axes;
        let (across, up) = (
            Axis::around(*across, points.clone().map(|p| p.0)),
            Axis::around(*up, points.map(|p| p.1)),
        );
        let (mut canvas, legend) = area.split_horizontally(470);
        if self.has_true_proportions {
            // The title, the labels and the margins leave about this much room for the axes.
            let room = [376.0, 283.0];
            let unit = f64::min(room[0] / across.width(), room[1] / up.width());
            let spare = |room: f64, axis: Axis| (room - unit * axis.width()) as u32;
            canvas = canvas.margin(0, spare(room[1], up), spare(room[0], across), 0);
        }
        let mut chart = ChartBuilder::on(&canvas)
            .caption(&self.title, (FONT, 19))
            .margin(12)
            .x_label_area_size(44)
            .y_label_area_size(70)
            .build_cartesian_2d(across, up)?;
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(x_label)
            .y_desc(y_label)
            .x_labels(if self.has_true_proportions { 4 } else { 7 })
            .y_labels(8)
            .max_light_lines(0);
        mesh.bold_line_style(BLACK.mix(0.1))
            .label_style((FONT, 15))
            .axis_desc_style((FONT, 17))
            .draw()?;

        for (index, Series { label, points, style }) in self.series.iter().enumerate() {
            let colour = if *style == Style::Guide { GREY } else { COLOURS[index % COLOURS.len()] };
            // Beyond seven curves the colours repeat, dashed.
            let dash = if *style == Style::Guide || index >= COLOURS.len() { 5 } else { 0 };
            let (pen, row) = (
                colour.stroke_width(if points.len() > 300 { 1 } else { 2 }),
                50 + 19 * index as i32,
            );
            let sample = [(0, row), (26, row)];
            match (style, dash) {
                (Style::Dots, _) => {
                    chart.draw_series(
                        points.iter().map(|&point| Circle::new(point, 1, colour.filled())),
                    )?;
                    legend.draw(&Circle::new((13, row), 3, colour.filled()))?;
                }
                (_, 0) => {
                    chart.draw_series(LineSeries::new(points.clone(), pen))?;
                    legend.draw(&PathElement::new(sample, pen.stroke_width(2)))?;
                }
                _ => {
                    chart.draw_series(DashedLineSeries::new(points.clone(), dash, 4, pen))?;
                    legend
                        .draw(&plotters::element::DashedPathElement::new(sample, dash, 4, pen))?;
                }
            }
            legend.draw(&Text::new(label.as_str(), (32, row - 6), (FONT, 15)))?;
        }
        Ok(())
    }
}

/// Writes the panels, two to a row, to `target/plots/NAME.svg`, and says so.
pub fn save(name: &str, panels: &[Panel]) -> Result<(), Box<dyn Error>> {
    let folder = Path::new("target").join("plots");
    std::fs::create_dir_all(&folder)
        .map_err(|error| format!("cannot create {}: {error}", folder.display()))?;
    let path = folder.join(format!("{name}.svg"));
    let (rows, columns) = (panels.len().div_ceil(2), panels.len().min(2));
    let page =
        SVGBackend::new(&path, (650 * columns as u32, 380 * rows as u32)).into_drawing_area();
    page.fill(&WHITE)?;
    panels
        .iter()
        .zip(page.split_evenly((rows, columns)))
        .try_for_each(|(panel, area)| panel.draw(&area))?;
    page.present()?;
    println!("wrote {}", path.display());
    Ok(())
}
