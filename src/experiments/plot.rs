//! Line charts as SVG, side by side in one figure.

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::error::{Error, Result};

const PANEL: (u32, u32) = (560, 400);
/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
/// A line with more points than this is drawn without markers.
const MOST_MARKERS: usize = 20;

pub(super) struct Chart {
    title: String,
    axes: [&'static str; 2],
    from_zero: bool,
    legend: SeriesLabelPosition,
    lines: Vec<(String, Vec<(f64, f64)>)>,
}

impl Chart {
    pub fn new(title: impl Into<String>, x: &'static str, y: &'static str) -> Self {
        let legend = SeriesLabelPosition::UpperLeft;
        Self { title: title.into(), axes: [x, y], from_zero: true, legend, lines: Vec::new() }
    }

    /// Lets the y axis begin at the least value, not at 0.
    pub fn zoomed(self) -> Self {
        Self { from_zero: false, ..self }
    }

    pub fn legend_at(self, legend: SeriesLabelPosition) -> Self {
        Self { legend, ..self }
    }

    /// Adds a line through those of the points that are finite.
    pub fn line(&mut self, name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) {
        self.lines.push((name.into(), points.into_iter().filter(|(_, y)| y.is_finite()).collect()));
    }

    fn draw(&self, area: &DrawingArea<SVGBackend, Shift>) -> Result<(), Box<dyn std::error::Error>> {
        let points = || self.lines.iter().flat_map(|(_, points)| points);
        let right = points().map(|point| point.0).fold(1.0, f64::max);
        let top = points().map(|point| point.1).reduce(f64::max).unwrap_or(1.0);
        let bottom = points().map(|point| point.1).fold(if self.from_zero { 0.0 } else { top }, f64::min);
        let room = if top > bottom { 0.08 * (top - bottom) } else { 1.0 };
        let low = if self.from_zero { bottom } else { bottom - room };
        let mut chart = ChartBuilder::on(area)
            .caption(&self.title, ("sans-serif", 20))
            .margin(14)
            .x_label_area_size(44)
            .y_label_area_size(62)
            .build_cartesian_2d(0.0..1.03 * right, low..top + room)?;
        let plain = |value: &f64| format!("{}", (value * 1e6).round() / 1e6 + 0.0);
        chart
            .configure_mesh()
            .x_desc(self.axes[0])
            .y_desc(self.axes[1])
            .x_labels(8)
            .y_labels(8)
            .x_label_formatter(&plain)
            .y_label_formatter(&plain)
            .label_style(("sans-serif", 16))
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.08))
            .draw()?;
        // A line with no points keeps its colour, so that the others have the same in every panel.
        let coloured = self.lines.iter().zip(COLOURS.iter().cycle());
        for ((name, points), colour) in coloured.filter(|((_, points), _)| !points.is_empty()) {
            let pen = colour.filled().stroke_width(2);
            let marker = if points.len() <= MOST_MARKERS { 3 } else { 0 };
            chart
                .draw_series(LineSeries::new(points.iter().copied(), pen).point_size(marker))?
                .label(name)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], pen));
        }
        let mut legend = chart.configure_series_labels();
        legend.position(self.legend.clone()).label_font(("sans-serif", 15)).background_style(WHITE.mix(0.8));
        Ok(legend.draw()?)
    }
}

/// The charts, two to a row.
pub(super) fn figure(charts: &[Chart]) -> Result<String> {
    let (rows, columns) = (charts.len().div_ceil(2), charts.len().min(2));
    let mut svg = String::new();
    let mut draw = || -> Result<(), Box<dyn std::error::Error>> {
        let size = (PANEL.0 * columns as u32, PANEL.1 * rows as u32);
        let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        page.fill(&WHITE)?;
        charts
            .iter()
            .zip(page.split_evenly((rows, columns)))
            .try_for_each(|(chart, area)| chart.draw(&area))?;
        Ok(page.present()?)
    };
    draw().map_err(|cause| Error::Internal(format!("a plot could not be drawn: {cause}")))?;
    Ok(svg)
}
