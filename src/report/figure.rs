//! A plot as plain data, which the window and the SVG writer both draw.

use super::palette::Ink;
use crate::engine::algebra::{Bounds, Point};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    Line,
    Dashed,
    /// Faint: what the curve was before a what-if edit.
    Ghost,
    /// A line with a dot at each value.
    Dots,
    Bars {
        width: f64,
    },
    /// Bars without a fill.
    Outlines {
        width: f64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BandPoint {
    pub x: f64,
    pub low: f64,
    pub high: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    /// Empty for a series that has no entry in the legend.
    pub name: String,
    pub ink: Ink,
    pub style: Style,
    pub points: Vec<[f64; 2]>,
    pub band: Vec<BandPoint>,
}

impl Series {
    pub fn new(name: impl ToString, ink: Ink, style: Style, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self { name: name.to_string(), ink, style, points: points.into_iter().collect(), band: Vec::new() }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Figure {
    pub title: String,
    /// Lines under the title, for what must travel with the picture.
    pub notes: Vec<String>,
    pub x_label: String,
    pub y_label: String,
    /// Kept in view even while the series do not fill it.
    pub x_range: Option<(f64, f64)>,
    pub series: Vec<Series>,
}

impl Figure {
    /// All the data and y = 0, with a little room above.
    pub fn bounds(&self) -> Bounds {
        let points = self.series.iter().flat_map(|series| {
            let band =
                series.band.iter().flat_map(|point| [Point::new(point.x, point.low), Point::new(point.x, point.high)]);
            series.points.iter().map(|&point| Point::from(point)).chain(band)
        });
        let Bounds { mut low, mut high } = Bounds::of(points).unwrap_or_default();
        (low.x, high.x) = self.x_range.unwrap_or((low.x - 0.03 * (high.x - low.x), high.x + 0.03 * (high.x - low.x)));
        if high.x <= low.x {
            (low.x, high.x) = (low.x - 0.5, low.x + 0.5);
        }
        low.y = low.y.min(0.0);
        high.y = if high.y > low.y { high.y + 0.06 * (high.y - low.y) } else { low.y + 1.0 };
        Bounds { low, high }
    }
}
