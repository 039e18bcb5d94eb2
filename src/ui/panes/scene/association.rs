//! The association probabilities of a multi-Bernoulli filter, for the selected detection or track.

use super::view::SceneView;
use crate::engine::inspect::snapshot::AssociationView;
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

    /// A line from where the track was predicted to the detection; the likelier, the thicker.
    pub fn draw_associations(&self) {
        let (Some(pairs), Some(trace)) = (self.selected_associations(), self.slot.and_then(|slot| slot.newest_trace()))
        else {
            return;
        };
        let (canvas, seen, sensor) = (self.canvas, &self.scan.observation, &self.scenario.sensor);
        let colour = canvas.colour(Ink::Truth, 0.9);
        for pair in pairs {
            let (track, z) =
                (trace.after(Phase::Birth).components[pair.track as usize].position, pair.detection as usize);
            // A bearing has no place of its own, so the line goes to its ray at the track's range.
            let on_ray = || {
                self.place(sensor.locate(
                    seen.detections[z],
                    seen.sensor_position,
                    (track - seen.sensor_position).norm(),
                ))
            };
            let (from, to) = (self.place(track), if self.has_rays() { on_ray() } else { self.detection(z) });
            if !self.projection.jumps(from, to) {
                canvas.line([from, to], (1.0 + 3.0 * pair.probability as f32, colour));
            }
            // Beside the end that tells the lines apart.
            let end = if self.bench.selected_detection().is_some() { from } else { to };
            canvas.painter.circle_filled(canvas.scale.to_screen(from), 2.5, colour);
            let text = format!("p {:.2}", pair.probability);
            canvas.label_beside(Rank::Edit, around(canvas.scale.to_screen(end), 6.0), text, colour);
        }
    }
}
