//! When a filter found a target, and when it lost it.

use super::verdict::{Hidden, MergedBirth, Miss};
use crate::engine::model::SensorModel;
use crate::engine::output::TargetEstimate;
use crate::engine::scan::{Provenance, ScanData};
use crate::run::Record;
use crate::run::scenario::Scenario;

/// In a recording, the squared Mahalanobis distance within which a detection is taken for the target's.
const OWN_DETECTION: f64 = 16.0;
/// A track that rested on a handful of particles, or was made too wide, may linger for this many scans before it dies.
const LINGERS: usize = 3;

/// The target's own detection: known in a simulation, and the nearest plausible one in a recording.
fn detection_of(scan: &ScanData, target: usize, sensor: &SensorModel) -> Option<usize> {
    let (truth, seen) = (&scan.targets()[target], &scan.observation);
    let own =
        scan.provenance.iter().position(|provenance| matches!(provenance, Provenance::Target(id) if *id == truth.id));
    own.or_else(|| {
        let distance = |detection: usize, target: usize| {
            let expected = sensor.measure(scan.targets()[target].position, seen.sensor_position);
            sensor.distance_squared(sensor.residual(seen.detections[detection], expected))
        };
        let is_nearest = |detection: usize| {
            (0..scan.targets().len()).all(|other| distance(detection, other) >= distance(detection, target))
        };
        (0..seen.detections.len())
            .filter(|&index| matches!(scan.provenance[index], Provenance::Recorded(_) | Provenance::Added(_)))
            .filter(|&index| distance(index, target) <= OWN_DETECTION && is_nearest(index))
            .min_by(|&a, &b| distance(a, target).total_cmp(&distance(b, target)))
    })
}

/// One target through the scans that a filter has processed so far.
#[derive(Clone, Copy)]
pub struct TargetHistory<'a> {
    pub scenario: &'a Scenario,
    pub records: &'a [Record],
    pub id: &'a str,
}

/// The first scan without an estimate, after one that had it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TrackLoss {
    pub scan: usize,
    pub miss: Option<Miss>,
    pub starved: Option<Starved>,
    pub widened: Option<MergedBirth>,
}

/// A scan in which the target's detection rested on a handful of particles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Starved {
    pub scan: usize,
    pub effective: f64,
}

impl<'a> TargetHistory<'a> {
    /// A scan, and the target's place in its truth.
    pub(super) fn at(&self, scan: usize) -> Option<(&'a ScanData, usize)> {
        let scan = self.scenario.scans.get(scan.checked_sub(1)?)?;
        Some((scan, scan.targets().iter().position(|target| *target.id == *self.id)?))
    }

    pub fn life(&self) -> impl Iterator<Item = usize> {
        (1..=self.scenario.scans.len()).filter(|&scan| self.at(scan).is_some())
    }

    pub(super) fn detection(&self, scan: usize) -> Option<usize> {
        self.at(scan).and_then(|(scan, target)| detection_of(scan, target, &self.scenario.sensor))
    }

    /// The one that OSPA's assignment gives it.
    pub(super) fn estimate(&self, scan: usize) -> Option<&'a TargetEstimate> {
        let ((_, target), record) = (self.at(scan)?, self.records.get(scan - 1)?);
        record.assessment.pairs.iter().find(|pair| pair.target == target).map(|pair| &record.estimates[pair.estimate])
    }

    pub fn first_confirmed(&self) -> Option<usize> {
        (1..=self.records.len()).find(|&scan| self.estimate(scan).is_some())
    }

    /// `None` if it was detected, or is not there.
    pub(super) fn miss(&self, number: usize) -> Option<Miss> {
        let is_missed = |&scan: &usize| self.at(scan).is_some() && self.detection(scan).is_none();
        let scans = (1..=number).rev().take_while(is_missed).count();
        let (scan, target) = self.at(number).filter(|_| scans > 0)?;
        let (sensor, place, origin) =
            (&self.scenario.sensor, scan.targets()[target].position, scan.observation.sensor_position);
        let hidden = match sensor.detection_probability_at(place, origin) {
            _ if sensor.unseen_at(place, origin).outside > 0.0 => Some(Hidden::OutsideView),
            _ if sensor.detection_probability == 0.0 => Some(Hidden::NeverDetects),
            0.0 => Some(Hidden::BlindZone),
            _ => None,
        };
        Some(Miss { scans, hidden })
    }

    pub(super) fn starved(&self, scan: usize) -> Option<Starved> {
        let (detection, record) = (self.detection(scan)?, self.records.get(scan - 1)?);
        let entry = record.few_particles.iter().find(|few| few.detection == detection)?;
        Some(Starved { scan, effective: entry.effective })
    }

    pub(super) fn widened(&self, scan: usize) -> Option<MergedBirth> {
        let position = self.estimate(scan)?.position;
        let track = self.records[scan - 1].widened_tracks.iter().find(|track| track.position == position)?;
        Some(MergedBirth { scan, factor: track.factor })
    }

    /// The last merge of a birth that widened the track, in the few scans before this one.
    pub(super) fn widened_before(&self, scan: usize) -> Option<MergedBirth> {
        (1..scan).rev().take(LINGERS).find_map(|earlier| self.widened(earlier))
    }

    /// `None` if it has an estimate in this scan, or has had none yet.
    pub fn loss(&self, scan: usize) -> Option<TrackLoss> {
        let last = (1..=scan).rev().find(|&scan| self.estimate(scan).is_some()).filter(|&last| last < scan)?;
        let miss = self.miss(last + 1);
        let recent = (1..=last + 1).rev().take(LINGERS + 1);
        let starved = recent.filter_map(|scan| self.starved(scan)).min_by(|a, b| a.effective.total_cmp(&b.effective));
        let starved = starved.filter(|_| miss.is_none());
        let widened = self.widened_before(last + 1);
        self.at(last + 1).map(|_| TrackLoss { scan: last + 1, miss, starved, widened })
    }
}
