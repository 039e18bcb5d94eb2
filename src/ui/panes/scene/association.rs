//! The association probabilities of a multi-Bernoulli filter, for the selected detection or track, and
//! the assignments of the selected global hypothesis.

use super::view::SceneView;
use crate::engine::inspect::snapshot::AssociationView;
use crate::engine::numeric::algebra::Point;
use crate::engine::output::Phase;
use crate::figure::palette::Ink;
use crate::ui::state::selection::Selection;
use crate::ui::widgets::labels::{Rank, around};

/// A less likely pairing would show as 0.00.
const VISIBLE: f64 = 0.005;

impl SceneView<'_> {
    fn selected_associations(&self) -> Option<Vec<&AssociationView>> {
        let (slot, detection) = (self.slot?, self.bench.selected_detection());
        let trace = slot.at(self.bench.scan).filter(|_| self.bench.phase >= Phase::Update)?.0;
        let is_selected = |pair: &&AssociationView| match self.bench.selection {
            Some(Selection::Track { filter, label }) => {
                let role = trace.after(Phase::Birth).components[pair.track as usize].role;
                filter == slot.filter && role.label() == Some(label)
            }
            _ => detection == Some(pair.detection as usize),
        };
        let pairs = trace.after(Phase::Update).associations().iter();
        Some(pairs.filter(|pair| pair.probability >= VISIBLE).filter(is_selected).collect())
    }

    /// Where a detection is in the scene. A bearing has no place of its own, so it is taken at the track's range.
    fn detection_near(&self, detection: usize, track: Point) -> Point {
        if !self.has_rays() {
            return self.detection(detection);
        }
        let seen = &self.scan.observation;
        let range = (track - seen.sensor_position).norm();
        self.place(self.scenario.sensor.locate(seen.detections[detection], seen.sensor_position, range))
    }

    /// A line from where a track was predicted to a detection, with a dot at the track's end.
    fn draw_pairing(&self, from: Point, to: Point, width: f32) {
        let colour = self.canvas.colour(Ink::Truth, 0.9);
        if !self.projection.jumps(from, to) {
            self.canvas.line([from, to], (width, colour));
        }
        self.canvas.painter.circle_filled(self.canvas.scale.to_screen(from), 2.5, colour);
    }

    fn label_pairing(&self, end: Point, text: String) {
        let colour = self.canvas.colour(Ink::Truth, 0.9);
        self.canvas.label_beside(Rank::Edit, around(self.canvas.scale.to_screen(end), 9.0), text, colour);
    }

    /// The likelier a pairing, the thicker its line.
    pub fn draw_associations(&self) {
        self.draw_hypothesis();
        let (Some(pairs), Some(trace)) = (self.selected_associations(), self.slot.and_then(|slot| slot.newest_trace()))
        else {
            return;
        };
        for pair in pairs {
            let track = trace.after(Phase::Birth).components[pair.track as usize].position;
            let from = self.place(track);
            let to = self.detection_near(pair.detection as usize, track);
            self.draw_pairing(from, to, 1.0 + 3.0 * pair.probability as f32);
            // Beside the end that tells the lines apart.
            let end = if self.bench.selected_detection().is_some() { from } else { to };
            self.label_pairing(end, format!("p {:.2}", pair.probability));
        }
    }

    pub fn selected_hypothesis(&self) -> Option<usize> {
        self.bench.selection.as_ref()?.hypothesis_of(self.slot?.filter)
    }

    /// Each detection that the hypothesis gives to a track has a ring, and the track's name.
    fn draw_hypothesis(&self) {
        let Some(rank) = self.selected_hypothesis() else { return };
        let Some((trace, _)) = self.slot.and_then(|slot| slot.at(self.bench.scan)) else { return };
        for assignment in trace.assignments(self.bench.phase, rank) {
            let track = assignment.predicted.unwrap_or(assignment.updated).position;
            let from = self.place(track);
            let Some(detection) = assignment.detection else {
                self.draw_pairing(from, from, 0.0);
                self.label_pairing(from, format!("{}, missed", assignment.name()));
                continue;
            };
            let to = self.detection_near(detection, track);
            self.draw_pairing(from, to, 2.0);
            let ring = (1.5, self.canvas.colour(Ink::Truth, 0.9));
            self.canvas.painter.circle_stroke(self.canvas.scale.to_screen(to), 6.0, ring);
            self.label_pairing(to, assignment.name());
        }
    }
}
