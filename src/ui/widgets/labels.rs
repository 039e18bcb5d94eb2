//! The words in a panel. They are gathered while it is drawn, and then each takes a free spot beside its subject.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Vec2, vec2};

use crate::ui::widgets::theme::SMALL;

/// Among more labels of one kind within this many screen points, nobody could tell which is whose. Zooming in parts them.
const MOST_IN_A_CROWD: usize = 3;
const CROWD_RADIUS: f32 = 32.0;
/// At this distance from other outlines, a label cannot be taken for theirs.
const CLEARANCE: f32 = 24.0;

/// The order in which labels pick their spots.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Box,
    Edit,
    Track,
    Remark,
    /// Of a Gaussian that is heavy enough to be a track.
    Weight,
    /// Left out once any weight has found no room, so that no light Gaussian has a label where a heavier has none.
    LightWeight,
}

struct PlacedLabel {
    rank: Rank,
    subject: Rect,
    /// The places on its subject's outline that it tries first.
    line: Vec<Pos2>,
    text: String,
    colour: Color32,
}

#[derive(Default)]
pub struct Labels {
    wanted: Vec<PlacedLabel>,
    /// The markers, which labels keep off.
    markers: Vec<Rect>,
    /// The labels that have their spot.
    placed: Vec<Rect>,
}

impl Labels {
    pub fn add(&mut self, rank: Rank, subject: Rect, line: Vec<Pos2>, text: String, colour: Color32) {
        self.wanted.push(PlacedLabel { rank, subject, line, text, colour });
    }

    pub fn keep_clear(&mut self, rect: Rect) {
        self.markers.push(rect);
    }

    fn spot(&self, label: &PlacedLabel, size: Vec2, frame: Rect) -> Option<Rect> {
        let sides = [(1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (1, 1), (-1, -1), (-1, 1)];
        // A weight tries above and below first, where no track number is expected.
        let sides = sides
            .into_iter()
            .cycle()
            .skip(if label.rank >= Rank::Weight || label.rank == Rank::Box { 2 } else { 0 })
            .take(sides.len());
        let beside = sides.map(|(x, y): (i8, i8)| {
            let slack = if x == 0 || y == 0 { 1.0 } else { -2.0 };
            let reach = (label.subject.size() + size) / 2.0 + Vec2::splat(slack);
            Rect::from_center_size(label.subject.center() + reach * vec2(x.into(), y.into()), size)
        });
        let is_off = |spot: &Rect, others: &[Rect]| !others.iter().any(|other| other.intersects(*spot));
        let spots = label.line.iter().map(|&at| Rect::from_center_size(at, size)).chain(beside);
        let mut free = spots.filter(|spot| frame.contains_rect(*spot) && is_off(spot, &self.placed));
        // What the user has selected or edits must be named, even over a marker.
        let must_show = label.rank <= Rank::Edit;
        free.clone().find(|spot| is_off(spot, &self.markers)).or_else(|| free.next().filter(|_| must_show))
    }

    /// A label that finds no room is left out.
    pub fn paint(mut self, painter: &Painter, frame: Rect) {
        let paper = painter.ctx().global_style().visuals.extreme_bg_color.gamma_multiply(0.8);
        let mut wanted = std::mem::take(&mut self.wanted);
        wanted.sort_by_key(|label| label.rank);
        let mut lacks_a_weight = false;
        let is_in_a_crowd = |label: &PlacedLabel| {
            let is_near = |other: &&PlacedLabel| other.subject.center().distance(label.subject.center()) < CROWD_RADIUS;
            let alike = wanted.iter().filter(|other| other.rank == label.rank && other.colour == label.colour);
            label.rank > Rank::Edit && label.line.is_empty() && alike.filter(is_near).count() > MOST_IN_A_CROWD
        };
        for label in wanted.iter().filter(|label| frame.contains(label.subject.center()) && !is_in_a_crowd(label)) {
            if lacks_a_weight && label.rank == Rank::LightWeight {
                break;
            }
            let galley = painter.layout_no_wrap(label.text.clone(), FontId::proportional(SMALL), label.colour);
            match self.spot(label, galley.size(), frame) {
                Some(spot) => {
                    painter.rect_filled(spot, 3, paper);
                    painter.galley(spot.min, galley, label.colour);
                    self.placed.push(spot.expand2(vec2(2.0, 0.0)));
                }
                None => lacks_a_weight |= label.rank >= Rank::Weight,
            }
        }
    }
}

/// The room of a marker.
pub fn around(centre: Pos2, radius: f32) -> Rect {
    Align2::CENTER_CENTER.anchor_size(centre, Vec2::splat(2.0 * radius))
}

/// The points of an outline: first those that are clear of the other outlines, and of those the highest.
pub fn clearest_first<'a>(outline: &[Pos2], others: impl Iterator<Item = &'a Pos2> + Clone) -> Vec<Pos2> {
    let clearance = |at: Pos2| others.clone().map(|other| other.distance(at)).fold(CLEARANCE, f32::min);
    let mut points = outline.to_vec();
    points.sort_by_cached_key(|&at| (-clearance(at) as i32, at.y as i32));
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_in_a_crowd_are_left_out_and_a_lone_one_stays() {
        let mut harness = egui_kittest::Harness::new_ui(|ui| {
            let mut labels = Labels::default();
            for x in [100.0, 105.0, 110.0, 115.0, 300.0] {
                labels.add(Rank::Track, around(Pos2::new(x, 100.0), 8.0), Vec::new(), x.to_string(), Color32::RED);
            }
            labels.paint(ui.painter(), ui.ctx().content_rect());
        });
        harness.step();
        let texts = harness.output().shapes.iter().filter_map(|clipped| match &clipped.shape {
            egui::Shape::Text(text) => Some(text.galley.text()),
            _ => None,
        });
        assert_eq!(Vec::from_iter(texts), ["300"]);
    }
}
