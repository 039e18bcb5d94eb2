//! The values of a plot at the pointer, for its tooltip.

use crate::base::words::rounded;
use crate::figure::palette::Ink;
use crate::figure::plot::{Figure, Series, Style};

pub struct PlotReading {
    /// The pointer's x, or the nearest x that has values.
    pub x: f64,
    pub rows: Vec<ReadingRow>,
}

pub struct ReadingRow {
    pub name: String,
    /// `None` for cells, whose shades are too pale for text.
    pub ink: Option<Ink>,
    pub value: String,
}

/// One series where it passes the pointer.
struct Crossing {
    name: String,
    ink: Ink,
    y: f64,
    /// A series that is not in the legend is read only while it is the nearest, since it would double the list.
    is_in_legend: bool,
}

/// A vertical line marks a place, and so does a dot among functions. Its height means nothing.
fn is_mark(figure: &Figure, series: &Series) -> bool {
    let is_vertical = matches!(series.points[..], [bottom, top] if bottom[0] == top[0]);
    (is_vertical && series.is_line() && series.style != Style::Dots)
        || (figure.is_continuous && series.style == Style::Dots)
}

fn height_at(figure: &Figure, series: &Series, x: f64) -> Option<f64> {
    if figure.is_continuous {
        let &[[x0, y0], [x1, y1]] =
            series.points.array_windows().find(|[left, right]| (left[0]..=right[0]).contains(&x))?;
        return Some(y0 + (y1 - y0) * (x - x0) / (x1 - x0));
    }
    // The bars of several filters stand beside their whole number.
    let is_here = |point: &[f64; 2]| if figure.has_whole_x() { (point[0] - x).abs() < 0.5 } else { point[0] == x };
    series.finite_points().find(is_here).map(|[_, y]| y)
}

/// A series without a name shares the legend's entry of one that looks the same, or has a grey key for its style.
fn crossing(figure: &Figure, series: &Series, x: f64) -> Option<Crossing> {
    let named = |ink: Ink, style: Option<Style>| {
        let mut alike = figure.legend().filter(|other| other.ink == ink);
        alike.find(|other| style.is_none_or(|style| other.style == style)).map(|other| other.name.clone())
    };
    let legend_name =
        Some(series.name.clone()).filter(|name| !name.is_empty()).or_else(|| named(series.ink, Some(series.style)));
    let is_in_legend = legend_name.is_some();
    let name = legend_name.or_else(|| {
        let key = named(Ink::Muted, Some(series.style))?;
        Some(format!("{}, {}", named(series.ink, None)?, key.to_lowercase()))
    })?;
    Some(Crossing { name, ink: series.ink, y: height_at(figure, series, x)?, is_in_legend })
}

impl PlotReading {
    /// Of several curves with one name, the one nearest to the pointer is read.
    pub fn at(figure: &Figure, [pointer_x, pointer_y]: [f64; 2]) -> Self {
        let readable = || figure.series.iter().filter(|series| !is_mark(figure, series));
        let x = if figure.is_continuous {
            pointer_x
        } else if figure.has_whole_x() {
            pointer_x.round()
        } else {
            let places = readable().flat_map(Series::finite_points).map(|[x, _]| x);
            places.min_by(|a, b| (a - pointer_x).abs().total_cmp(&(b - pointer_x).abs())).unwrap_or(pointer_x)
        };
        let mut rows: Vec<ReadingRow> = Vec::new();
        for series in figure.legend().filter(|series| series.is_cells()) {
            let here = series.cells().filter(|cell| (cell.low.x..cell.high.x).contains(&x));
            let counts = Vec::from_iter(here.map(|cell| rounded(cell.centre().y)));
            if !counts.is_empty() {
                rows.push(ReadingRow { name: series.name.clone(), ink: None, value: counts.join(", ") });
            }
        }
        let curves = readable().filter(|series| !series.is_cells());
        let crossings = Vec::from_iter(curves.filter_map(|series| crossing(figure, series, x)));
        for (index, crossing) in crossings.iter().enumerate() {
            let distance = |index: usize| ((crossings[index].y - pointer_y).abs(), index);
            let is_rival = |&other: &usize| !crossing.is_in_legend || crossings[other].name == crossing.name;
            if (0..crossings.len()).filter(is_rival).all(|other| distance(index) <= distance(other)) {
                let value = rounded(crossing.y);
                rows.push(ReadingRow { name: crossing.name.clone(), ink: Some(crossing.ink), value });
            }
        }
        Self { x, rows }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(figure: &Figure, pointer: [f64; 2]) -> Vec<String> {
        PlotReading::at(figure, pointer).rows.iter().map(|row| format!("{}: {}", row.name, row.value)).collect()
    }

    #[test]
    fn of_curves_with_one_name_the_nearest_is_read_between_its_samples() {
        let series = vec![
            Series::new("Persistent", Ink::Persistent, Style::Line, [[0.0, 0.0], [4.0, 1.0]]),
            Series::new("", Ink::Persistent, Style::Line, [[0.0, 8.0], [1.0, 8.0], [4.0, 5.0]]),
            Series::new("Detection", Ink::Detection, Style::Line, [[2.5, 0.0], [2.5, 1.0]]),
            Series::new("True target", Ink::Truth, Style::Dots, [[2.5, 0.0]]),
        ];
        let figure = Figure { series, is_continuous: true, ..Figure::default() };
        assert_eq!(read(&figure, [2.5, 6.0]), [format!("Persistent: {}", rounded(6.5))]);
        assert_eq!(read(&figure, [2.5, 1.0]), [format!("Persistent: {}", rounded(0.625))]);
    }

    #[test]
    fn a_hollow_bar_is_read_under_the_pointer_and_a_missing_scan_is_not() {
        let hollow = Style::Outlines { width: 0.4 };
        let series = vec![
            Series::new("A", Ink::Filter(0), Style::Bars { width: 0.4 }, [[1.8, 0.25]]),
            Series::new("", Ink::Filter(0), hollow, [[1.8, 0.75]]),
            Series::new("Predicted", Ink::Muted, hollow, []),
            Series::new("True", Ink::Truth, Style::Dashed, [[2.0, 0.0], [2.0, 0.75]]),
            Series::new("B", Ink::Filter(1), Style::Line, [[1.0, 0.5], [3.0, 0.5]]),
        ];
        let figure = Figure { series, ..Figure::default() };
        let posterior = format!("A: {}", rounded(0.25));
        assert_eq!(read(&figure, [1.9, 0.7]), [posterior.clone(), format!("A, predicted: {}", rounded(0.75))]);
        assert_eq!(read(&figure, [1.9, 0.2]), [posterior]);
    }
}
