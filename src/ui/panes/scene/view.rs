//! What one panel shows in this frame.

use std::collections::BTreeMap;
use std::sync::Arc;

use egui::Stroke;

use super::projection::{Projection, ScanPlace};
use crate::engine::inspect::snapshot::Snapshot;
use crate::engine::model::SensorKind;
use crate::engine::model::birth::BirthModel;
use crate::engine::numeric::algebra::{Measurement, Point};
use crate::engine::output::Phase;
use crate::engine::scan::ScanData;
use crate::lesson::{Layer, StepPicture};
use crate::run::scenario::Scenario;
use crate::stepper::Slot;
use crate::ui::state::tool::Tool;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::canvas::Canvas;

const TRAIL_SCANS: usize = 30;
/// A picture by scan shows everything up to now, or this many scans of it.
const HISTORY_SCANS: usize = 600;

pub struct SceneView<'a> {
    pub bench: &'a Workbench,
    pub scenario: &'a Scenario,
    /// That of the filter's newest trace. For a moment after a seek, that is not yet the workbench's.
    pub scan: &'a ScanData,
    pub slot: Option<&'a Slot>,
    pub canvas: &'a Canvas,
    pub projection: Projection,
}

impl<'a> SceneView<'a> {
    pub fn shows(&self, layer: Layer) -> bool {
        self.bench.layers.contains(&layer)
    }

    pub fn number(&self) -> usize {
        self.scan.observation.scan
    }

    pub fn moment(&self) -> ScanPlace {
        ScanPlace::from(&self.scan.observation)
    }

    pub fn place(&self, place: Point) -> Point {
        self.projection.place(place, self.moment())
    }

    pub fn snapshot(&self) -> Option<&'a Arc<Snapshot>> {
        Some(self.slot?.newest_trace()?.after(self.bench.phase))
    }

    /// With what it had learned before the scan on view, once that is computed.
    pub fn birth(&self) -> Option<&'a dyn BirthModel> {
        let slot = self.slot?;
        let learned = slot.at(self.scan.observation.scan).map(|(trace, _)| &*trace.birth);
        learned.or(slot.config().map(|config| &*config.model.birth))
    }

    /// Detections appear in the phase that first uses them, unless one is being looked at.
    pub fn has_placed_detections(&self) -> bool {
        self.bench.picture == Some(StepPicture::PlacedDetections)
    }

    pub fn shows_detections(&self) -> bool {
        let is_early = self.birth().is_some_and(|birth| birth.placement().needs_detections());
        let first = if is_early || self.has_placed_detections() { Phase::Birth } else { Phase::Update };
        self.bench.tool == Tool::WhatIf
            || self.bench.selected_detection().is_some()
            || (self.shows(Layer::Detections) && self.bench.phase >= first)
    }

    pub fn shows_estimates(&self) -> bool {
        self.shows(Layer::Estimates) && self.bench.phase == Phase::Estimate
    }

    /// In the plane a bearing has no place, only a ray.
    pub fn has_rays(&self) -> bool {
        self.projection == Projection::Plane && self.scenario.sensor.measures == SensorKind::Bearing
    }

    /// Far enough to leave the picture.
    pub fn ray_length(&self) -> f64 {
        let bounds = self.canvas.scale.bounds;
        (bounds.centre() - self.moment().sensor).norm() + bounds.size().norm()
    }

    pub fn detection(&self, index: usize) -> Point {
        self.measurement(self.scan.observation.detections[index])
    }

    pub fn measurement(&self, z: Measurement) -> Point {
        let moment = self.moment();
        if self.projection == Projection::Plane {
            self.scenario.sensor.locate(z, moment.sensor, self.ray_length())
        } else {
            self.projection.measurement(z, moment)
        }
    }

    /// The scans that trails cover, this one last.
    pub fn recent(&self) -> &'a [ScanData] {
        let length = if self.projection.is_by_scan() { HISTORY_SCANS } else { TRAIL_SCANS };
        &self.scenario.scans[self.number().saturating_sub(length)..self.number()]
    }

    /// Joins the places that share a key.
    pub fn trails<Key: Ord>(&self, places: impl Iterator<Item = (Key, &'a ScanData, Point)>, stroke: Stroke) {
        let mut trails = BTreeMap::<Key, Vec<Point>>::new();
        for (key, scan, place) in places {
            trails.entry(key).or_default().push(self.projection.place(place, ScanPlace::from(&scan.observation)));
        }
        for piece in trails.values().flat_map(|trail| trail.chunk_by(|from, to| !self.projection.jumps(*from, *to))) {
            self.canvas.line(piece.iter().copied(), stroke);
        }
    }
}
