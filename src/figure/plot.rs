//! A plot as plain data, which the window draws for the screen and [`chart`](crate::figure::chart) for paper.

use super::axis::AxisScale;
use super::palette::Ink;
use crate::engine::numeric::algebra::{Bounds, Point};

/// Longer curves are thinned for drawing.
const MOST_POINTS: usize = 1200;

/// Ellipses, arcs and wedges reach this many standard deviations.
pub const DEVIATIONS: f64 = 2.0;

/// Without the digits that are finer than `grain`.
pub fn round_to(value: f64, grain: f64) -> f64 {
    let decimals = -libm::log10(grain).floor();
    let rounded = (value * libm::pow(10.0, decimals)).round() / libm::pow(10.0, decimals);
    format!("{rounded:.*}", decimals.clamp(0.0, 15.0) as usize).parse().unwrap_or(value) + 0.0
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    Line,
    /// What the others are measured against.
    Dashed,
    /// Faint: what the curve was before a what-if edit.
    Ghost,
    /// A line with a symbol at each value.
    Dots,
    Bars {
        width: f64,
    },
    /// Bars without a fill.
    Outlines {
        width: f64,
    },
    /// A shaded rectangle about each point, one unit high.
    Cells {
        width: f64,
        opacity: f32,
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

    pub fn is_bars(&self) -> bool {
        matches!(self.style, Style::Bars { .. } | Style::Outlines { .. })
    }

    pub fn opacity(&self) -> f32 {
        match self.style {
            Style::Ghost => 0.35,
            Style::Cells { opacity, .. } => opacity,
            _ => 1.0,
        }
    }

    pub fn is_cells(&self) -> bool {
        matches!(self.style, Style::Cells { .. })
    }

    /// Otherwise it is bars or cells.
    pub fn is_line(&self) -> bool {
        !self.is_bars() && !self.is_cells()
    }

    /// Empty for any other style.
    pub fn cells(&self) -> impl Iterator<Item = Bounds> {
        let half = if let Style::Cells { width, .. } = self.style { Some(Point::new(width, 1.0) / 2.0) } else { None };
        self.finite_points().map_while(move |point| Some(Bounds::around(point.into(), half?)))
    }

    pub fn finite_points(&self) -> impl Iterator<Item = [f64; 2]> {
        self.points.iter().copied().filter(|[x, y]| (x + y).is_finite())
    }

    /// Of a long curve, each bucket's lowest and highest point, which looks the same.
    pub fn thinned(&self) -> Vec<[f64; 2]> {
        let points: Vec<[f64; 2]> = self.finite_points().collect();
        if points.len() <= MOST_POINTS {
            return points;
        }
        let buckets = points.chunks(2 * points.len() / MOST_POINTS).flat_map(|bucket| {
            let [low, high] = [1.0, -1.0].map(|sign| {
                *bucket.iter().min_by(|a, b| (sign * a[1]).total_cmp(&(sign * b[1]))).unwrap_or(&bucket[0])
            });
            if low[0] < high[0] { [low, high] } else { [high, low] }
        });
        buckets.collect()
    }

    pub fn thinned_band(&self) -> Vec<BandPoint> {
        let band = self.band.iter().step_by(self.band.len().div_ceil(MOST_POINTS).max(1));
        band.copied().filter(|at| (at.low + at.high).is_finite()).collect()
    }
}

/// Words above a point of a curve. Only the window draws them.
#[derive(Clone, Debug, PartialEq)]
pub struct CurveLabel {
    pub text: String,
    pub ink: Ink,
    pub point: [f64; 2],
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Figure {
    pub title: String,
    /// Lines under the title, for what must travel with the picture.
    pub notes: Vec<String>,
    /// Without it the picture would mislead, so it stays where the title and the notes are dropped.
    pub caveat: Option<String>,
    pub x_label: String,
    pub y_label: String,
    /// What the values depend on, such as OSPA's c and p.
    pub parameters: String,
    /// Kept in view even while the series do not fill it.
    pub x_range: Option<(f64, f64)>,
    /// The x of the series and of the range is a position on this scale.
    pub x_scale: AxisScale,
    /// The curves are functions, which have values between their points too.
    pub is_continuous: bool,
    /// The y axis reaches this high even while the series do not.
    pub least_top: f64,
    pub series: Vec<Series>,
    pub labels: Vec<CurveLabel>,
}

impl Figure {
    /// The named series that are drawn. A grey one without points stands for the unnamed ones of its style.
    pub fn legend(&self) -> impl Iterator<Item = &Series> {
        let is_drawn = |series: &Series| series.finite_points().next().is_some();
        let is_key = move |key: &Series| {
            let mut unnamed = self.series.iter().filter(|other| other.name.is_empty());
            key.ink == Ink::Muted && unnamed.any(|other| other.style == key.style && is_drawn(other))
        };
        self.series.iter().filter(move |series| !series.name.is_empty() && (is_drawn(series) || is_key(series)))
    }

    /// Whether x counts scans or targets, and is no setting of a sweep.
    pub fn has_whole_x(&self) -> bool {
        !self.is_continuous && self.series.iter().all(|series| series.style != Style::Dots)
    }

    /// No tick stands between two scans, or within a decade.
    pub fn least_x_step(&self) -> f64 {
        if self.has_whole_x() || self.x_scale == AxisScale::Log { 1.0 } else { 0.0 }
    }

    /// No tick stands between two cells.
    pub fn least_y_step(&self) -> f64 {
        if self.series.iter().any(Series::is_cells) { 1.0 } else { 0.0 }
    }

    /// All the data and y = 0, with a little room above.
    pub fn bounds(&self) -> Bounds {
        let points = self.series.iter().flat_map(|series| {
            let band =
                series.band.iter().flat_map(|point| [Point::new(point.x, point.low), Point::new(point.x, point.high)]);
            let cells = series.cells().flat_map(|cell| [cell.low, cell.high]);
            series.finite_points().map(Point::from).chain(cells).chain(band.filter(|point| point.y.is_finite()))
        });
        let Bounds { mut low, mut high } = Bounds::of(points).unwrap_or_default();
        (low.x, high.x) = self.x_range.unwrap_or((low.x - 0.03 * (high.x - low.x), high.x + 0.03 * (high.x - low.x)));
        if high.x <= low.x {
            (low.x, high.x) = (low.x - 0.5, low.x + 0.5);
        }
        low.y = low.y.min(0.0);
        if self.least_top > 0.0 {
            high.y = high.y.max(self.least_top);
        }
        high.y = if high.y > low.y { high.y + 0.06 * (high.y - low.y) } else { low.y + 1.0 };
        Bounds { low, high }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_legend_lists_only_what_is_drawn() {
        let mut figure = Figure::default();
        figure.series.extend([
            Series::new("With values", Ink::Filter(0), Style::Line, [[1.0, 2.0]]),
            Series::new("Without", Ink::Filter(1), Style::Line, []),
            Series::new("Unedited", Ink::Muted, Style::Ghost, []),
        ]);
        let names = |figure: &Figure| figure.legend().map(|series| series.name.clone()).collect::<Vec<_>>();
        assert_eq!(names(&figure), ["With values"]);
        figure.series.push(Series::new("", Ink::Filter(0), Style::Ghost, [[1.0, 3.0]]));
        assert_eq!(names(&figure), ["With values", "Unedited"]);
    }
}
