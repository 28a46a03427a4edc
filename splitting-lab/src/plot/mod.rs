//! Figures as SVG, in one style. `plotters` draws the axes and the text, and `series` the data.

mod axis;
mod series;

use axis::Axis;
pub use axis::Scale;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use series::{Series, Style};
use std::error::Error;
use std::path::Path;

/// Okabe and Ito's colours, which the colour-blind can tell apart, without their faint yellow.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9"];
const GREY: &str = "#777777";
const FONT: &str = "sans-serif";

/// A series with more points than this gets a finer pen.
const MANY_POINTS: usize = 300;

/// A panel's size in pixels, without its legend. Two panels fill the width of a page of the manual.
const WIDTH: u32 = 450;
const HEIGHT: u32 = 370;

/// The height of a row of the legend, which stands below the axes.
const LEGEND_ROW: u32 = 21;

/// One pair of axes.
pub struct Panel {
    title: String,
    axes: [(String, Scale); 2],
    series: Vec<Series>,
    has_true_proportions: bool,
}

impl Panel {
    /// An empty panel. Each axis has a label and a scale. A series with an empty label is not in the legend.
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
        let points: Vec<_> = points.into_iter().collect();
        let diameter = if points.len() > MANY_POINTS { 2.0 } else { 4.0 };
        self.add(label, points, Style::Dots(diameter));
    }

    /// Fills the cells of a square grid that have these centres. The panel needs true proportions.
    pub fn cells(&mut self, label: &str, side: f64, centres: impl IntoIterator<Item = (f64, f64)>) {
        self.add(label, centres, Style::Squares(side));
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
        self.guide(&format!("slope {power}").replace('-', "−"), guide);
    }

    fn add(&mut self, label: &str, points: impl IntoIterator<Item = (f64, f64)>, style: Style) {
        let [(_, across), (_, up)] = self.axes;
        let points = points
            .into_iter()
            .filter(|&(x, y)| across.spread(x).is_finite() && up.spread(y).is_finite());
        self.series.push(Series { label: label.into(), points: points.collect(), style });
    }

    /// The columns and the rows of the legend.
    fn legend_shape(&self) -> (usize, usize) {
        let lengths = self.series.iter().map(|series| series.label.chars().count());
        let columns = match lengths.clone().max().unwrap_or(0) {
            ..=11 => 3,
            12..=22 => 2,
            _ => 1,
        };
        (columns, lengths.filter(|&length| length > 0).count().div_ceil(columns))
    }

    /// Draws the axes and the text on `area`, and returns the elements of the series.
    fn draw(&self, area: &DrawingArea<SVGBackend, Shift>) -> Result<String, Box<dyn Error>> {
        let (left, right, top, bottom) = (72, 18, 38, 52);
        let size = [WIDTH - left - right, HEIGHT - top - bottom].map(|n| f64::from(n - 1));
        let points = self.series.iter().flat_map(|series| &series.points);
        let [(x_label, across), (y_label, up)] = &self.axes;
        let mut across = Axis::around(*across, points.clone().map(|p| p.0));
        let mut up = Axis::around(*up, points.map(|p| p.1));
        if self.has_true_proportions {
            let pixel = f64::max(across.width() / size[0], up.width() / size[1]);
            (across, up) = (across.widened_to(pixel * size[0]), up.widened_to(pixel * size[1]));
        }

        let anchored =
            |size: u32, side| TextStyle::from((FONT, size)).pos(Pos::new(side, VPos::Center));
        area.draw_text(&self.title, &anchored(19, HPos::Center), (WIDTH as i32 / 2 + 10, 18))?;
        let frame = area.clone().shrink((0, 0), (WIDTH, HEIGHT)).margin(top, 4, 4, right);
        let mut chart = ChartBuilder::on(&frame)
            .x_label_area_size(bottom - 4)
            .y_label_area_size(left - 4)
            .build_cartesian_2d(across, up)?;
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(x_label).y_desc(y_label).x_labels(7).y_labels(8).max_light_lines(0);
        mesh.bold_line_style(BLACK.mix(0.1))
            .label_style((FONT, 16))
            .axis_desc_style((FONT, 17))
            .draw()?;

        let (x0, y0) = chart.backend_coord(&(across.range().start, up.range().start));
        let to_pixel = |&(x, y): &(f64, f64)| {
            (f64::from(x0) + size[0] * across.share(x), f64::from(y0) - size[1] * up.share(y))
        };
        let (corner, columns) = (area.get_base_pixel(), self.legend_shape().0 as u32);
        let (mut colours, mut entries, mut paths) = (COLOURS.iter().cycle(), 0, String::new());
        for &Series { ref label, ref points, style } in &self.series {
            let colour = if style == Style::Guide { GREY } else { colours.next().unwrap_or(&GREY) };
            let width = match style {
                Style::Line if points.len() > MANY_POINTS => 1.0,
                Style::Line | Style::Guide => 2.0,
                Style::Dots(diameter) => diameter,
                // Neighbours overlap a little, so that no seam shows between them.
                Style::Squares(side) => side * size[0] / across.width() + 0.4,
            };
            let pixels: Vec<_> = points.iter().map(to_pixel).collect();
            paths += &series::path(&pixels, style, colour, width);
            if label.is_empty() {
                continue;
            }
            let x = (30 + entries % columns * (WIDTH - 30) / columns) as i32;
            let y = (HEIGHT + 12 + entries / columns * LEGEND_ROW) as i32;
            let at = |along: i32| (f64::from(corner.0 + x + along), f64::from(corner.1 + y));
            paths += &match style {
                Style::Line | Style::Guide => series::path(&[at(0), at(23)], style, colour, 2.0),
                Style::Dots(_) | Style::Squares(_) => series::path(&[at(15)], style, colour, 9.0),
            };
            area.draw_text(label, &anchored(17, HPos::Left), (x + 29, y))?;
            entries += 1;
        }
        Ok(paths)
    }
}

/// Writes the panels, two to a row, to `target/plots/NAME.svg`, and says so.
pub fn save(name: &str, panels: &[Panel]) -> Result<(), Box<dyn Error>> {
    let (rows, columns) = (panels.len().div_ceil(2), panels.len().min(2));
    let legend_rows = panels.iter().map(|panel| panel.legend_shape().1).max().unwrap_or(0);
    let height = HEIGHT + LEGEND_ROW * legend_rows as u32 + 10;
    let (mut svg, mut paths) = (String::new(), String::new());
    {
        let size = (WIDTH * columns as u32, height * rows as u32);
        let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        page.fill(&WHITE)?;
        for (panel, area) in panels.iter().zip(page.split_evenly((rows, columns))) {
            paths += &panel.draw(&area)?;
        }
        page.present()?;
    }
    svg.insert_str(svg.rfind("</svg>").ok_or("plotters did not close the figure")?, &paths);

    let folder = Path::new("target").join("plots");
    let path = folder.join(format!("{name}.svg"));
    std::fs::create_dir_all(&folder)
        .and_then(|()| std::fs::write(&path, svg))
        .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    println!("wrote {}", path.display());
    Ok(())
}
