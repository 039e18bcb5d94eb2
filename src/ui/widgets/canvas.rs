//! One panel of the scene or of a map: its scale, its axes and the shapes drawn on it.
//!
//! The panels draw their own axes, since they must share one exact scale and only the outer ones have room for ticks.

use std::cell::RefCell;
use std::f32::consts::FRAC_PI_2;

use egui::epaint::TextShape;
use egui::{Align2, Color32, FontId, Mesh, Painter, Pos2, Rect, Shape, Stroke, Ui, Vec2, pos2, vec2};
use nalgebra::Matrix2;

use super::labels::{Labels, Rank, around};
use crate::engine::numeric::algebra::{Bounds, Point, heading, square_root};
use crate::figure::axis::{tick_label, tick_step, ticks};
use crate::figure::palette::{Ink, Paper};
use crate::figure::plot::{DEVIATIONS, round_to};
use crate::ui::widgets::theme::{self, SMALL};

pub const X_AXIS_HEIGHT: f32 = 29.0;
/// Between panels.
pub const GAP: f32 = 8.0;

/// The columns that show `wanted` largest, and the size of each panel.
pub fn arrange(count: usize, space: Vec2, title_height: f32, wanted: Bounds, equal_aspect: bool) -> (usize, Vec2) {
    let size = |columns: usize| {
        let rows = count.div_ceil(columns) as f32;
        vec2((space.x - GAP * (columns - 1) as f32) / columns as f32, space.y / rows - title_height)
            .max(Vec2::splat(8.0))
    };
    let shape = if equal_aspect { vec2(wanted.size().x as f32, wanted.size().y as f32) } else { vec2(1.6, 1.0) };
    // At about the same scale, panels nearer the scene's own shape leave less of their area empty.
    let merit = |columns: usize| {
        let scales = size(columns) / shape;
        // A grid with an empty corner must show far more to be worth it, or a card that opens would shuffle a row.
        let filled = count as f32 / (columns * count.div_ceil(columns)) as f32;
        filled * scales.min_elem().powf(1.2) / scales.max_elem().powf(0.2)
    };
    let columns = (1..=count).max_by(|&a, &b| merit(a).total_cmp(&merit(b))).unwrap_or(1);
    (columns, size(columns).floor())
}

#[derive(Clone, Copy)]
pub enum Marker {
    Truth,
    Detection,
    Estimate,
    Sensor,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    pub rect: Rect,
    pub bounds: Bounds,
    pub y_down: bool,
}

impl Scale {
    /// Shows all of `wanted`, and more on one axis if both must have the same scale.
    pub fn new(rect: Rect, wanted: Bounds, equal_aspect: bool, y_down: bool) -> Self {
        let pixels = Point::new(rect.width().into(), rect.height().into()).sup(&Point::repeat(1.0));
        let size = wanted.size().abs().sup(&Point::repeat(1e-9));
        let size = if equal_aspect { pixels * size.component_div(&pixels).max() } else { size };
        Self { rect, bounds: Bounds::around(wanted.centre(), size / 2.0), y_down }
    }

    pub fn to_screen(self, point: Point) -> Pos2 {
        // The clamp keeps far things within what the tessellator can handle.
        let fraction =
            (point - self.bounds.low).component_div(&self.bounds.size()).map(|part| part.clamp(-1e3, 1e3) as f32);
        self.rect.lerp_inside(vec2(fraction.x, if self.y_down { fraction.y } else { 1.0 - fraction.y }))
    }

    pub fn to_point(self, position: Pos2) -> Point {
        let fraction = (position - self.rect.min) / self.rect.size();
        self.bounds.low
            + self.bounds.size().component_mul(&Point::new(
                fraction.x.into(),
                (if self.y_down { fraction.y } else { 1.0 - fraction.y }).into(),
            ))
    }

    /// The size of one screen point on each axis.
    pub fn grain(self) -> Point {
        self.bounds.size().component_div(&Point::new(self.rect.width().into(), self.rect.height().into()))
    }

    /// The point under the pointer, without digits that the pointer cannot mean.
    pub fn to_round_point(self, position: Pos2) -> Point {
        self.to_point(position).zip_map(&self.grain(), round_to)
    }

    fn steps(self) -> Point {
        let edge = self.bounds.low.abs().sup(&self.bounds.high.abs()).x;
        let longest = tick_label(edge, tick_step(self.grain().x * 40.0)).chars().count();
        let digits = (edge.max(1.0).log10() + 2.0).max(longest as f64);
        let [roomy, tight] = [18.0 + 9.0 * digits, 4.0 + 7.0 * digits].map(|room| tick_step(self.grain().x * room));
        // One tick alone gives no scale.
        let step_x = if ticks(self.bounds.low.x, self.bounds.high.x, roomy).count() < 2 { tight } else { roomy };
        Point::new(step_x, tick_step(self.grain().y * 40.0))
    }

    /// The width that the y axis needs.
    pub fn y_axis_width(bounds: Bounds) -> f32 {
        let step = tick_step(bounds.size().y / 10.0);
        let longest = [bounds.low.y, bounds.high.y]
            .map(|edge| tick_label(-1.5 * edge.abs(), step).chars().count())
            .into_iter()
            .max()
            .unwrap_or(0);
        22.0 + 6.8 * longest as f32
    }
}

pub struct Canvas {
    pub scale: Scale,
    pub painter: Painter,
    pub paper: Paper,
    /// On paper nobody can zoom in to read what a label covers.
    pub keeps_markers_clear: bool,
    labels: RefCell<Labels>,
}

impl Canvas {
    /// Paints the background, the grid and the axes that have a label.
    pub fn new(ui: &Ui, scale: Scale, x_label: Option<&str>, y_label: Option<(&str, f32)>) -> Self {
        let (rect, bounds, steps, visuals) = (scale.rect, scale.bounds, scale.steps(), ui.visuals());
        let (painter, font, weak) = (ui.painter(), FontId::proportional(SMALL), visuals.weak_text_color());
        let grid = Stroke::new(1.0, visuals.widgets.noninteractive.bg_stroke.color.gamma_multiply(0.4));
        painter.rect(
            rect,
            2,
            visuals.extreme_bg_color,
            visuals.widgets.noninteractive.bg_stroke,
            egui::StrokeKind::Outside,
        );
        let mut free_from = f32::MIN;
        for value in ticks(bounds.low.x, bounds.high.x, steps.x) {
            let x = scale.to_screen(Point::new(value, 0.0)).x;
            painter.vline(x, rect.y_range(), grid);
            let text = painter.layout_no_wrap(tick_label(value, steps.x), font.clone(), weak);
            if x_label.is_some() {
                // At the edge a label moves inward, where it cannot meet the next panel's.
                let left = (x - text.size().x / 2.0).min(rect.right() - text.size().x).max(rect.left());
                if left >= free_from {
                    free_from = left + text.size().x + 3.0;
                    painter.galley(pos2(left, rect.bottom() + 2.0), text, weak);
                }
            }
        }
        for value in ticks(bounds.low.y, bounds.high.y, steps.y) {
            let y = scale.to_screen(Point::new(0.0, value)).y;
            painter.hline(rect.x_range(), y, grid);
            if y_label.is_some() {
                painter.text(
                    pos2(rect.left() - 4.0, y),
                    Align2::RIGHT_CENTER,
                    tick_label(value, steps.y),
                    font.clone(),
                    weak,
                );
            }
        }
        if let Some(label) = x_label {
            painter.text(rect.center_bottom() + vec2(0.0, 15.0), Align2::CENTER_TOP, label, font.clone(), weak);
        }
        if let Some((label, width)) = y_label {
            let text = painter.layout_no_wrap(label.to_owned(), font, weak);
            painter.add(
                TextShape::new(rect.left_center() + vec2(-width, text.size().x / 2.0), text, weak)
                    .with_angle(-FRAC_PI_2),
            );
        }
        Self {
            scale,
            painter: painter.with_clip_rect(rect),
            paper: theme::paper(ui),
            keeps_markers_clear: false,
            labels: RefCell::default(),
        }
    }

    pub fn colour(&self, ink: Ink, opacity: f32) -> Color32 {
        theme::colour_on(self.paper, ink).gamma_multiply(opacity)
    }

    fn on_screen(&self, points: impl IntoIterator<Item = Point>) -> Vec<Pos2> {
        let mut points: Vec<Pos2> = points.into_iter().map(|point| self.scale.to_screen(point)).collect();
        points.dedup_by(|a, b| a.distance_sq(*b) < 0.25);
        points
    }

    pub fn line(&self, points: impl IntoIterator<Item = Point>, stroke: impl Into<Stroke>) {
        self.painter.line(self.on_screen(points), stroke.into());
    }

    pub fn dashed(&self, points: impl IntoIterator<Item = Point>, stroke: impl Into<Stroke>) {
        let points = self.on_screen(points);
        // Longer dashes on a line that is mostly out of view, so that zooming in does not multiply them.
        let dash = (points.windows(2).map(|pair| pair[0].distance(pair[1])).sum::<f32>() / 600.0).max(4.0);
        self.painter.extend(Shape::dashed_line(&points, stroke, dash, 0.8 * dash));
    }

    /// Fills between two curves with as many points each. Unlike a polygon, the shape need not be convex.
    pub fn band(&self, inner: impl Iterator<Item = Point>, outer: impl Iterator<Item = Point>, colour: Color32) {
        let mut mesh = Mesh::default();
        for (pair, first) in inner.zip(outer).zip((0..).step_by(2)) {
            mesh.colored_vertex(self.scale.to_screen(pair.0), colour);
            mesh.colored_vertex(self.scale.to_screen(pair.1), colour);
            if first > 0 {
                mesh.add_triangle(first - 2, first - 1, first);
                mesh.add_triangle(first - 1, first, first + 1);
            }
        }
        self.painter.add(mesh);
    }

    /// A mesh of so many cells along each side. `node` gives the place and the colour of each corner.
    pub fn shaded_grid(&self, cells: usize, node: impl Fn(usize, usize) -> (Point, Color32)) {
        let (mut mesh, side) = (Mesh::default(), cells + 1);
        for index in 0..side * side {
            let (place, colour) = node(index % side, index / side);
            mesh.colored_vertex(self.scale.to_screen(place), colour);
            if index % side > 0 && index / side > 0 {
                let (last, below) = (index as u32, (index - side) as u32);
                mesh.add_triangle(below - 1, below, last);
                mesh.add_triangle(below - 1, last - 1, last);
            }
        }
        self.painter.add(mesh);
    }

    pub fn rect(&self, bounds: Bounds) -> Rect {
        Rect::from_two_pos(self.scale.to_screen(bounds.low), self.scale.to_screen(bounds.high))
    }

    pub fn marker(&self, marker: Marker, point: Point) {
        let position = self.scale.to_screen(point);
        if self.scale.rect.expand(8.0).contains(position) {
            paint_marker(&self.painter, self.paper, marker, position);
            let sizes: &[Vec2] = match marker {
                // On a screen, labels may cover detections, or dense clutter would leave them no room.
                Marker::Detection | Marker::Sensor if !self.keeps_markers_clear => &[],
                // A diamond leaves its corners free.
                Marker::Estimate => &[vec2(16.0, 6.0), vec2(6.0, 16.0)],
                Marker::Sensor => &[vec2(11.0, 12.0)],
                Marker::Truth => &[vec2(9.0, 7.0)],
                Marker::Detection => &[vec2(9.0, 5.0)],
            };
            sizes.iter().for_each(|&size| self.labels.borrow_mut().keep_clear(Rect::from_center_size(position, size)));
        }
    }

    /// A label beside a marker at this point. It appears with [`Self::paint_labels`].
    pub fn label(&self, rank: Rank, point: Point, text: impl ToString, colour: Color32) {
        self.label_beside(rank, around(self.scale.to_screen(point), 8.0), text, colour);
    }

    pub fn label_beside(&self, rank: Rank, subject: Rect, text: impl ToString, colour: Color32) {
        self.labels.borrow_mut().add(rank, subject, Vec::new(), text.to_string(), colour);
    }

    /// A label on one of the points of the line around `centre`.
    pub fn label_on(&self, rank: Rank, centre: Pos2, line: Vec<Pos2>, text: String, colour: Color32) {
        self.labels.borrow_mut().add(rank, around(centre, 8.0), line, text, colour);
    }

    /// Keeps labels off the marker at this point.
    pub fn keep_clear(&self, point: Point) {
        self.labels.borrow_mut().keep_clear(around(self.scale.to_screen(point), 5.0));
    }

    pub fn paint_labels(&self) {
        self.labels.take().paint(&self.painter, self.scale.rect);
    }

    /// The ring around whatever is selected.
    pub fn halo(&self, point: Point) {
        self.painter.circle_stroke(self.scale.to_screen(point), 11.0, (1.5, self.colour(Ink::Truth, 0.9)));
    }
}

pub fn ellipse(mean: Point, spread: &Matrix2<f64>, segments: u32) -> impl Iterator<Item = Point> + use<> {
    let root = square_root(spread) * DEVIATIONS;
    (0..=segments)
        .map(move |index| mean + root * heading(std::f64::consts::TAU * f64::from(index) / f64::from(segments)))
}

/// Each meaning has its own shape as well as its own colour.
pub fn paint_marker(painter: &Painter, paper: Paper, marker: Marker, at: Pos2) {
    let colour = |ink| theme::colour_on(paper, ink);
    let corners = |offsets: &[Vec2]| offsets.iter().map(|&offset| at + offset).collect::<Vec<_>>();
    match marker {
        Marker::Truth => _ = painter.circle_filled(at, 2.6, colour(Ink::Truth)),
        Marker::Detection => {
            for arm in [vec2(3.2, 3.2), vec2(3.2, -3.2)] {
                painter.line_segment([at - arm, at + arm], (1.5, colour(Ink::Detection)));
            }
        }
        Marker::Estimate => {
            painter.add(Shape::closed_line(
                corners(&[vec2(0.0, -7.0), vec2(7.0, 0.0), vec2(0.0, 7.0), vec2(-7.0, 0.0)]),
                (1.7, colour(Ink::Estimate)),
            ));
        }
        Marker::Sensor => {
            painter.add(Shape::convex_polygon(
                corners(&[vec2(0.0, -6.0), vec2(5.5, 4.0), vec2(-5.5, 4.0)]),
                colour(Ink::Muted),
                Stroke::NONE,
            ));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_narrow_panel_has_more_than_one_tick() {
        let wanted = Bounds::around(Point::zeros(), Point::repeat(24_000.0));
        let scale = Scale::new(Rect::from_min_size(Pos2::ZERO, Vec2::splat(145.0)), wanted, true, false);
        assert_eq!(scale.steps().x, 20_000.0);
    }

    #[test]
    fn three_panels_stay_in_a_row_when_a_card_takes_a_third_of_the_slide() {
        let square = Bounds::around(Point::zeros(), Point::repeat(1.0));
        let columns = |count, width| arrange(count, vec2(width, 440.0), 32.0, square, true).0;
        assert_eq!([columns(3, 950.0), columns(3, 600.0), columns(4, 600.0)], [3, 3, 2]);
    }
}
