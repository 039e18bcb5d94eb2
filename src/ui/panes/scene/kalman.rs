//! One Kalman filter for each target, drawn with its trail and the detection that it believed.

use std::sync::Arc;

use super::view::SceneView;
use crate::engine::numeric::algebra::position;
use crate::figure::palette::Ink;
use crate::lesson::StepPicture;
use crate::run::nearest_neighbour::{KalmanTrack, kalman_tracks};
use crate::stepper::Basis;
use crate::ui::widgets::canvas::{Marker, ellipse};
use crate::ui::widgets::labels::Rank;

pub const TITLE: &str = "One Kalman filter for each target";

/// The number of panels that the Kalman filters take before those of the filters on view.
pub fn own_panels(picture: Option<StepPicture>) -> usize {
    usize::from(picture == Some(StepPicture::KalmanFiltersBeside))
}

#[derive(Default)]
pub struct KalmanFilters {
    basis: Option<Basis>,
    tracks: Vec<Vec<KalmanTrack>>,
}

impl KalmanFilters {
    pub fn draw(&mut self, view: &SceneView<'_>) {
        let (canvas, Some(basis)) = (view.canvas, view.bench.stepper.basis()) else { return };
        if !self.basis.as_ref().is_some_and(|old| Arc::ptr_eq(&old.preset, &basis.preset)) {
            (self.basis, self.tracks) = (Some(basis.clone()), kalman_tracks(&basis.preset, view.scenario));
        }
        let colour = canvas.colour(Ink::Estimate, 1.0);
        let places = view.recent().iter().flat_map(|scan| {
            let tracks = self.tracks[scan.observation.scan - 1].iter();
            tracks.map(move |track| (&track.target, scan, position(&track.gaussian.mean)))
        });
        view.trails(places, (1.5, colour).into());
        for track in &self.tracks[view.number() - 1] {
            let mean = position(&track.gaussian.mean);
            let spread = view.projection.spread(mean, &track.gaussian.position_covariance(), view.moment());
            let at = view.place(mean);
            canvas.line(ellipse(at, &spread, 48), (1.0, colour));
            if let Some(index) = track.detection.filter(|_| !view.has_rays()) {
                canvas.keep_clear(view.detection(index));
                canvas.dashed([at, view.detection(index)], (1.0, canvas.colour(Ink::Detection, 1.0)));
            }
            canvas.marker(Marker::Estimate, at);
            canvas.keep_clear(at);
            canvas.label(Rank::Track, at, format!("Filter of {}", track.target), colour);
        }
    }
}
