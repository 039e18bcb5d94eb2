//! The tracks that one pass of the PMB reports, and which of them break.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::quantile::median;
use crate::engine::metric::near_pairs;
use crate::engine::model::{Model, SensorModel};
use crate::engine::numeric::algebra::Measurement;
use crate::engine::output::ScanResult;
use crate::engine::scan::Observation;

/// A track that begins more scans than this after another's end does not continue it.
const LONGEST_GAP: usize = 30;
/// An end is close to a beginning if so few ends would be as close by chance. Over all gaps, a tenth of the beginnings
/// then have one.
const BY_CHANCE: f64 = 0.025;
/// A track has left if it would be outside the region after so many scans.
const LEAVING: f64 = 3.0;
/// An estimate is near a detection within so many standard deviations of the noise.
const NEAR: f64 = 4.0;
/// A track has moved if its ends are so many standard deviations of the noise apart.
const FAR: f64 = 10.0;

/// An estimate near a detection, as the sensor would measure it.
#[derive(Clone, Copy)]
struct TrackEnd {
    stretch: usize,
    scan: usize,
    place: Measurement,
    is_leaving: bool,
}

struct ReportedTrack {
    first: TrackEnd,
    last: TrackEnd,
    detections: usize,
}

#[derive(Default)]
pub struct ReportedTracks {
    /// By stretch and label.
    tracks: BTreeMap<(usize, u32), ReportedTrack>,
    /// In all scans.
    pub estimates: usize,
    /// The detections that have an estimate near them.
    pub estimated: usize,
    /// For each scan, the detections that no earlier track claims.
    pub unclaimed: Vec<Vec<Measurement>>,
}

/// Tracks that begin close to where another has just ended.
#[derive(Clone, Copy, Debug)]
pub struct Breaks {
    pub count: usize,
    /// The other tracks, which stand for objects that appear.
    pub appearances: usize,
    /// The median number of scans from the end to the beginning.
    pub gap: f64,
}

impl Breaks {
    /// Whether there are so many, and at least half as many as objects appear.
    pub fn are_frequent(self, fewest: usize) -> bool {
        self.count >= fewest.max(self.appearances / 2)
    }
}

impl ReportedTracks {
    pub fn add(&mut self, stretch: usize, model: &Model, seen: &Observation, result: &ScanResult) {
        let sensor = &model.sensor;
        let updates = &result.detection_updates;
        let unclaimed = seen.detections.iter().zip(updates).filter(|(_, update)| update.shares.existing < 0.5);
        self.unclaimed.push(unclaimed.map(|(z, _)| *z).collect());

        let measure = |position| sensor.measure(position, seen.sensor_position);
        let places: Vec<_> = result.estimates.iter().map(|estimate| measure(estimate.position)).collect();
        let std = sensor.variance().map(f64::sqrt);
        let scaled = |z: &Measurement| sensor.residual(*z, sensor.region.centre()).component_div(&std);
        let [rows, columns] = [&places, &seen.detections].map(|all| all.iter().map(scaled).collect::<Vec<_>>());
        let pairs = near_pairs(&rows, &columns, NEAR);
        self.estimates += places.len();
        self.estimated += pairs.iter().map(|pair| pair.column).collect::<BTreeSet<_>>().len();
        for (row, (estimate, &place)) in result.estimates.iter().zip(&places).enumerate() {
            let ahead = measure(estimate.position + estimate.velocity * (LEAVING * model.motion.period));
            let is_leaving = sensor.in_region(place) && !sensor.in_region(ahead);
            let now = TrackEnd { stretch, scan: seen.scan, place, is_leaving };
            let new = ReportedTrack { first: now, last: now, detections: 0 };
            let track = self.tracks.entry((stretch, estimate.label)).or_insert(new);
            if pairs.binary_search_by_key(&row, |pair| pair.row).is_ok() {
                (track.last, track.detections) = (now, track.detections + 1);
            }
        }
    }

    pub fn count(&self) -> usize {
        self.tracks.len()
    }

    /// The detections of the tracks that go somewhere. A patch of clutter gives tracks too, but those stay in place.
    pub fn moving_detections(&self, sensor: &SensorModel) -> usize {
        let has_moved = |track: &&ReportedTrack| {
            sensor.distance_squared(sensor.residual(track.last.place, track.first.place)) > FAR * FAR
        };
        self.tracks.values().filter(has_moved).map(|track| track.detections).sum()
    }

    /// Each end is continued once at most.
    pub fn breaks(&self, sensor: &SensorModel) -> Breaks {
        let ends_per_scan = self.count() as f64 / self.unclaimed.len().max(1) as f64;
        let by_chance = |end: &TrackEnd, start: &TrackEnd| {
            let offset = sensor.residual(start.place, end.place);
            let size = sensor.region.size();
            let axes = sensor.measures.axes();
            let reach = axes.iter().map(|&axis| 2.0 * offset[axis].abs() / size[axis]).fold(0.0, f64::max);
            ends_per_scan * (start.scan - end.scan) as f64 * axes.iter().map(|_| reach).product::<f64>()
        };
        let mut ends: Vec<TrackEnd> =
            self.tracks.values().map(|track| track.last).filter(|end| !end.is_leaving).collect();
        ends.sort_by_key(|end| end.scan);
        let mut gaps = Vec::new();
        for start in self.tracks.values().map(|track| &track.first) {
            let [from, to] = [start.scan.saturating_sub(LONGEST_GAP), start.scan]
                .map(|scan| ends.partition_point(|end| end.scan < scan));
            let in_stretch = (from..to).filter(|&at| ends[at].stretch == start.stretch);
            let close = in_stretch.map(|at| (at, by_chance(&ends[at], start))).filter(|pair| pair.1 < BY_CHANCE);
            if let Some((at, _)) = close.min_by(|a, b| a.1.total_cmp(&b.1)) {
                gaps.push((start.scan - ends.remove(at).scan) as f64);
            }
        }
        Breaks { count: gaps.len(), appearances: self.count() - gaps.len(), gap: median(gaps).unwrap_or(0.0) }
    }
}
