//! Figures as SVG.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::figure::{Figure, Series, Style};
use super::palette::Paper;
use crate::base::error::{Error, Result};

const WIDTH: u32 = 720;
const PLOT_HEIGHT: u32 = 350;
const LEGEND_ROW: i32 = 22;
const TITLE_ROW: i32 = 32;
const NOTE_ROW: i32 = 18;
/// As many characters as fit the width.
const NOTE_LENGTH: usize = 100;

fn colour(series: &Series) -> RGBAColor {
    let [red, green, blue] = series.ink.rgb(Paper::Light);
    RGBColor(red, green, blue).mix(if series.style == Style::Ghost { 0.3 } else { 1.0 })
}

/// plotters escapes the markup, but XML cannot hold control characters at all.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Hanging from its place.
fn centred(size: u32) -> TextStyle<'static> {
    TextStyle::from(("sans-serif", size)).pos(Pos::new(HPos::Center, VPos::Top))
}

/// Broken at spaces into lines of at most `length` characters.
fn wrapped(text: &str, length: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut().filter(|line| line.chars().count() + word.chars().count() < length) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(word.to_owned()),
        }
    }
    lines
}

impl Figure {
    pub fn to_svg(&self) -> Result<String> {
        let mut svg = String::new();
        self.draw(&mut svg)
            .map_err(|cause| Error::other(format!("cannot draw the figure `{}`: {cause}", self.title)))?;
        Ok(svg)
    }

    fn draw(&self, svg: &mut String) -> std::result::Result<(), Box<dyn std::error::Error>> {
        // The legend flows in rows below the axes, where it cannot cover data.
        let (mut x, mut y) = (70, 12);
        let mut legend = Vec::new();
        for series in self.series.iter().filter(|series| !series.name.is_empty()) {
            let width = 46 + 8 * series.name.chars().count() as i32;
            if x > 70 && x + width > WIDTH as i32 {
                (x, y) = (70, y + LEGEND_ROW);
            }
            legend.push((x, y, series));
            x += width;
        }
        let notes: Vec<String> = self.notes.iter().flat_map(|note| wrapped(note, NOTE_LENGTH)).collect();
        let head = TITLE_ROW + NOTE_ROW * notes.len() as i32;
        let page =
            SVGBackend::with_string(svg, (WIDTH, PLOT_HEIGHT + (head + y + LEGEND_ROW) as u32)).into_drawing_area();
        page.fill(&WHITE)?;
        let middle = WIDTH as i32 / 2;
        page.draw(&Text::new(printable(&self.title), (middle, 14), centred(19)))?;
        for (note, row) in notes.iter().zip(0..) {
            page.draw(&Text::new(printable(note), (middle, TITLE_ROW + 4 + NOTE_ROW * row), centred(15)))?;
        }
        let (top, bottom) = page.split_vertically(head).1.split_vertically(PLOT_HEIGHT);
        for (x, y, series) in legend {
            let pen = colour(series).stroke_width(2);
            match series.style {
                Style::Bars { .. } => bottom.draw(&Rectangle::new([(x + 6, y - 6), (x + 20, y + 6)], pen.filled()))?,
                Style::Dashed => {
                    bottom.draw(&plotters::element::DashedPathElement::new([(x, y), (x + 24, y)], 6, 4, pen))?
                }
                _ => bottom.draw(&PathElement::new([(x, y), (x + 24, y)], pen))?,
            }
            bottom.draw(&Text::new(printable(&series.name), (x + 30, y - 6), ("sans-serif", 16)))?;
        }

        let bounds = self.bounds();
        let mut chart = ChartBuilder::on(&top)
            .margin(12)
            .margin_right(24)
            .x_label_area_size(46)
            .y_label_area_size(64)
            .build_cartesian_2d(bounds.low.x..bounds.high.x, bounds.low.y..bounds.high.y)?;
        let tick = |value: &f64| format!("{value:.9e}").parse().map(crate::preset::schema::short).unwrap_or_default();
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.08))
            .y_labels(8)
            .label_style(("sans-serif", 15))
            .axis_desc_style(("sans-serif", 17))
            .x_label_formatter(&tick)
            .y_label_formatter(&tick)
            .x_desc(printable(&self.x_label))
            .y_desc(printable(&self.y_label))
            .draw()?;
        for series in self.series.iter().filter(|series| !series.band.is_empty()) {
            let outline =
                series.band.iter().map(|at| (at.x, at.low)).chain(series.band.iter().rev().map(|at| (at.x, at.high)));
            chart.draw_series([Polygon::new(outline.collect::<Vec<_>>(), colour(series).mix(0.14))])?;
        }
        for series in &self.series {
            let (points, pen) = (series.points.iter().map(|&[x, y]| (x, y)), colour(series).stroke_width(2));
            let bars = |width: f64, pen: ShapeStyle| {
                points.clone().map(move |(x, y)| Rectangle::new([(x - width / 2.0, 0.0), (x + width / 2.0, y)], pen))
            };
            match series.style {
                Style::Line | Style::Ghost if series.points.len() > 1 => {
                    chart.draw_series(LineSeries::new(points.clone(), pen))?
                }
                Style::Dashed => chart.draw_series(DashedLineSeries::new(points.clone(), 6, 4, pen))?,
                Style::Bars { width } => chart.draw_series(bars(width, colour(series).mix(0.7).filled()))?,
                Style::Outlines { width } => chart.draw_series(bars(width, colour(series).stroke_width(1)))?,
                Style::Dots | Style::Line | Style::Ghost => {
                    chart.draw_series(LineSeries::new(points.clone(), pen.filled()).point_size(3))?
                }
            };
        }
        Ok(page.present()?)
    }
}
