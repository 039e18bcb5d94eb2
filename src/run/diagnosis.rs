//! Why a filter does or does not report a true target, read off the filter's own numbers for the scan.

use super::runner::Record;
use super::scenario::Scenario;
use crate::engine::algebra::{Bounds, Point};
use crate::engine::metric::Assessment;
use crate::engine::model::Sensor;
use crate::engine::phd::Extraction;
use crate::engine::scan::{Provenance, Scan};
use crate::engine::snapshot::{Fate, Phase, Trace};

/// A share of a detection below this is too small for any later scan to build on.
const NOTHING: f64 = 1e-9;
/// In a recording, the squared Mahalanobis distance within which a detection is taken for the target's.
const OWN_DETECTION: f64 = 16.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Tracked {
        label: u32,
        error: f64,
    },
    /// With the posterior mass that is left within the cutoff.
    NotDetected {
        mass_near: f64,
    },
    /// Nothing, persistent or newborn, was near its detection.
    NoBirthMass,
    Pruned {
        weight: f64,
    },
    UnderThreshold {
        weight: f64,
    },
    /// A count-based filter reported its `count` heaviest, and this was not among them.
    OutRanked {
        weight: f64,
        count: usize,
    },
    /// Its detection did yield weight, but the estimate lies beyond the cutoff or belongs to a neighbour.
    Elsewhere {
        weight: f64,
    },
}

/// The target's own detection: known in a simulation, and the nearest plausible one in a recording.
pub fn detection_of(scan: &Scan, target: usize, sensor: &Sensor) -> Option<usize> {
    let (truth, seen) = (&scan.targets()[target], &scan.observation);
    let own =
        scan.provenance.iter().position(|provenance| matches!(provenance, Provenance::Target(id) if *id == truth.id));
    own.or_else(|| {
        let expected = sensor.measure(truth.position, seen.sensor_position);
        let distance =
            |detection: &usize| sensor.distance_squared(sensor.residual(seen.detections[*detection], expected));
        let unknown = (0..seen.detections.len())
            .filter(|&index| matches!(scan.provenance[index], Provenance::Recorded(_) | Provenance::Added(_)));
        unknown.min_by(|a, b| distance(a).total_cmp(&distance(b))).filter(|nearest| distance(nearest) <= OWN_DETECTION)
    })
}

pub fn mass_near(trace: &Trace, phase: Phase, position: Point, reach: f64) -> f64 {
    trace.after(phase).content(&Bounds::around(position, Point::repeat(reach))).mass
}

pub struct Case<'a> {
    pub scan: &'a Scan,
    pub sensor: &'a Sensor,
    pub trace: &'a Trace,
    pub assessment: &'a Assessment,
    pub cutoff: f64,
    /// Whether the filter reports its most probable count, and not whatever passes the threshold.
    pub reports_by_count: bool,
}

impl Case<'_> {
    pub fn verdict(&self, target: usize) -> Verdict {
        let (truth, tally) = (&self.scan.targets()[target], &self.trace.tally);
        if let Some(pair) = self.assessment.pairs.iter().find(|pair| pair.target == target) {
            let estimate = &tally.estimates[pair.estimate];
            return Verdict::Tracked { label: estimate.label, error: (estimate.position - truth.position).norm() };
        }
        let Some(detection) = detection_of(self.scan, target, self.sensor) else {
            return Verdict::NotDetected {
                mass_near: mass_near(self.trace, Phase::Update, truth.position, self.cutoff),
            };
        };
        let share = tally.explanations[detection].shares.targets();
        if share < NOTHING {
            return Verdict::NoBirthMass;
        }
        let (updated, reduced) = (self.trace.after(Phase::Update), self.trace.after(Phase::Reduce));
        let fates = updated
            .components
            .iter()
            .zip(&reduced.fates)
            .filter(|(component, _)| component.origin.detection() == Some(detection));
        let kept = fates.clone().filter_map(|(_, fate)| {
            if let Fate::Kept { into } = fate { Some(reduced.components[*into as usize].weight) } else { None }
        });
        let weight = match kept.reduce(f64::max) {
            None if fates.count() > 0 => return Verdict::Pruned { weight: share },
            None => share,
            Some(merged) => merged,
        };
        let lightest = tally.estimates.iter().map(|estimate| estimate.weight).fold(f64::INFINITY, f64::min);
        match self.reports_by_count {
            true if weight < lightest => Verdict::OutRanked { weight, count: tally.estimates.len() },
            false if weight <= Extraction::THRESHOLD => Verdict::UnderThreshold { weight },
            _ => Verdict::Elsewhere { weight },
        }
    }
}

pub fn first_scan(scenario: &Scenario, id: &str) -> Option<usize> {
    scenario
        .scans
        .iter()
        .find(|scan| scan.targets().iter().any(|target| *target.id == *id))
        .map(|scan| scan.observation.scan)
}

/// The first scan in which OSPA's assignment gives the target an estimate.
pub fn first_confirmed(scenario: &Scenario, records: &[Record], id: &str) -> Option<usize> {
    let confirms = |(scan, record): &(&Scan, &Record)| {
        record.assessment.pairs.iter().any(|pair| *scan.targets()[pair.target].id == *id)
    };
    scenario.scans.iter().zip(records).find(confirms).map(|(scan, _)| scan.observation.scan)
}
