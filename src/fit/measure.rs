//! What ground truth tells without any filter.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use super::findings::FitInterval;
use crate::base::quantile::Sorted;
use crate::engine::metric::{Matching, near_pairs};
use crate::engine::model::{SensorKind, SensorModel};
use crate::engine::numeric::algebra::{Measurement, Point};
use crate::engine::numeric::elementary::{exp, pow};
use crate::engine::scan::ScanData;
use crate::preset::Fittable;
use crate::run::scenario::Scenario;

/// Scans are skipped until about this many targets and detections are left.
const SAMPLED: usize = 100_000;
/// In standard deviations: the narrowest and the widest reach for a target's own detection.
const GATES: [f64; 2] = [4.5, 10.0];
/// A target's first velocity is taken over this many scans, so that the truth's own noise counts little.
const FIRST_SCANS: usize = 5;
/// The gates that are tried lie this far apart.
const GATE_STEP: f64 = 0.5;
/// The share by which false alarms inside the gate may raise the variance.
const MOST_HARM: f64 = 0.05;
/// A quarter of Gaussian residuals lie within so many standard deviations.
const LOW_QUARTILE: f64 = 0.3186;
/// The noise and the pairs depend on each other, and settle within so many rounds.
const ROUNDS: usize = 8;
/// With fewer pairs than this, or than this share of the targets, the detections are not of this truth.
const FEWEST_PAIRS: f64 = 5.0;
const LEAST_PAIRED: f64 = 0.1;

pub struct MeasuredValue {
    pub value: Fittable,
    pub number: f64,
    pub interval: FitInterval,
}

/// A rate or a spread whose logarithm has a variance of one over `events`.
fn of_events(value: Fittable, number: f64, events: f64) -> MeasuredValue {
    let factor = exp(2.0 / events.max(0.5).sqrt());
    MeasuredValue { value, number, interval: FitInterval { low: Some(number / factor), high: Some(number * factor) } }
}

/// With Wilson's interval.
fn of_trials(value: Fittable, successes: f64, trials: f64) -> MeasuredValue {
    let successes = successes.min(trials);
    let wider = trials + 4.0;
    let middle = (successes + 2.0) / wider;
    let half = 2.0 * (successes * (trials - successes) / trials + 1.0).sqrt() / wider;
    MeasuredValue {
        value,
        number: successes / trials,
        interval: FitInterval { low: Some(middle - half), high: Some(middle + half) },
    }
}

/// The residuals of the detections that pair off with targets, where each axis counts in its own `std`.
fn residuals(scans: &[&ScanData], sensor: &SensorModel, std: Point, gate: f64) -> Vec<Measurement> {
    let scaled = |z: &Measurement| sensor.residual(*z, sensor.region.centre()).component_div(&std);
    let of_scan = |scan: &&ScanData| {
        let seen = &scan.observation;
        let expected: Vec<_> =
            scan.targets().iter().map(|target| sensor.measure(target.position, seen.sensor_position)).collect();
        let [rows, columns] = [&expected, &seen.detections].map(|all| all.iter().map(scaled).collect::<Vec<_>>());
        let pairs = Matching::new(rows.len(), columns.len(), &near_pairs(&rows, &columns, gate), gate, 2.0).pairs;
        pairs.iter().map(|pair| sensor.residual(seen.detections[pair.column], expected[pair.row])).collect::<Vec<_>>()
    };
    scans.iter().flat_map(of_scan).collect()
}

/// Real detectors have heavy tails, so the gate opens as far as the false alarms that missed targets then catch add
/// little to the variance.
fn gate(scans: &[&ScanData], sensor: &SensorModel, std: Point, pairs: usize) -> f64 {
    let total = |count: fn(&ScanData) -> usize| (scans.iter().map(|scan| count(scan)).sum::<usize>() - pairs) as f64;
    let missed = total(|scan| scan.targets().len());
    let false_alarms = total(|scan| scan.observation.detections.len());
    let axes = sensor.measures.axes();
    let density =
        false_alarms / scans.len() as f64 / sensor.volume() * axes.iter().map(|&axis| std[axis]).product::<f64>();
    // The integral of one axis' squared residual over the gate.
    let harm = |gate: f64| {
        missed * density * if axes.len() == 2 { PI / 4.0 * pow(gate, 4.0) } else { 2.0 / 3.0 * pow(gate, 3.0) }
    };
    let mut gates = (0..).map(|step| GATES[1] - GATE_STEP * f64::from(step)).take_while(|&gate| gate >= GATES[0]);
    gates.find(|&gate| harm(gate) <= MOST_HARM * pairs as f64).unwrap_or(GATES[0])
}

/// The noise, p_D and the clutter. Nothing, if hardly a detection is near a target.
pub fn sensor(scenario: &Scenario) -> Vec<MeasuredValue> {
    let size = |scan: &ScanData| scan.targets().len() + scan.observation.detections.len();
    let every = scenario.scans.iter().map(size).sum::<usize>().div_ceil(SAMPLED).max(1);
    let scans = Vec::from_iter(scenario.scans.iter().step_by(every));
    let sensor = &scenario.sensor;
    let region = sensor.region.size().map(|side| if side > 0.0 { side } else { 1.0 });
    let shared = |std: Point| {
        if sensor.measures == SensorKind::Position { Point::repeat(std.norm() / 2f64.sqrt()) } else { std }
    };
    let above_zero = |std: Point| shared(std).sup(&shared(region * 1e-9));

    // At first within a fraction of the spacing of the reports, and by a low quantile, as many pairs are then false.
    let busiest = scans.iter().map(|scan| size(scan)).max().unwrap_or(0).max(1) as f64;
    let spacing = if sensor.measures.axes().len() == 2 { busiest.sqrt() } else { busiest }.recip();
    let mut found = residuals(&scans, sensor, shared(region), spacing / 2.0);
    let low_quartile =
        |axis: usize| found.iter().map(|residual| residual[axis].abs()).collect::<Sorted>().quantile(0.25);
    let mut std = above_zero(Point::from_fn(|axis, _| low_quartile(axis) / LOW_QUARTILE));
    for _ in 0..ROUNDS {
        found = residuals(&scans, sensor, std, gate(&scans, sensor, std, found.len()));
        let squares: Point = found.iter().map(|residual| residual.component_mul(residual)).sum();
        std = above_zero((squares / found.len().max(1) as f64).map(f64::sqrt)).inf(&shared(region * spacing / 4.0));
    }

    let always = SensorModel { detection_probability: 1.0, ..sensor.clone() };
    let chances = |scan: &&ScanData| -> f64 {
        scan.targets()
            .iter()
            .map(|target| always.detection_probability_at(target.position, scan.observation.sensor_position))
            .sum()
    };
    let pairs = found.len() as f64;
    let chances = scans.iter().map(chances).sum::<f64>();
    let is_chance = sensor.measures.axes().iter().all(|&axis| std[axis] >= shared(region * spacing / 4.0)[axis]);
    if pairs < FEWEST_PAIRS || pairs < LEAST_PAIRED * chances || chances == 0.0 || is_chance {
        return Vec::new();
    }
    let false_alarms = scans.iter().map(|scan| scan.observation.detections.len() as f64).sum::<f64>() - pairs;
    let in_patches: f64 = sensor.clutter_patches.iter().map(|patch| patch.per_scan).sum();
    vec![
        of_events(Fittable::Noise, std.x, pairs * if sensor.measures == SensorKind::Position { 4.0 } else { 2.0 }),
        of_events(Fittable::BearingNoise, std.y.to_degrees(), 2.0 * pairs),
        of_trials(Fittable::DetectionProbability, pairs, chances),
        of_events(Fittable::Clutter, (false_alarms.max(0.5) / scans.len() as f64 - in_patches).max(0.0), false_alarms),
    ]
}

/// The births, p_S and the newborn's speed. The truth's ids must name targets.
pub fn lives(scenario: &Scenario) -> Vec<MeasuredValue> {
    #[derive(Clone, Copy)]
    struct TruthPoint {
        time: f64,
        position: Point,
    }
    struct TruthLife {
        first: TruthPoint,
        early: TruthPoint,
        last: TruthPoint,
        scans: usize,
    }
    let mut lives = BTreeMap::new();
    let mut end = 0.0;
    for (index, scan) in scenario.scans.iter().enumerate() {
        end = scan.observation.moment.map_or(index as f64 * scenario.period, |moment| moment.time);
        for target in scan.targets() {
            let now = TruthPoint { time: end, position: target.position };
            let life = lives.entry(&target.id).or_insert(TruthLife { first: now, early: now, last: now, scans: 0 });
            (life.last, life.scans) = (now, life.scans + 1);
            if life.scans <= FIRST_SCANS + 1 {
                life.early = now;
            }
        }
    }
    let moved = lives.values().filter(|life| life.early.time > life.first.time);
    let speeds: Vec<f64> = moved
        .map(|life| (life.early.position - life.first.position).norm() / (life.early.time - life.first.time))
        .collect();
    if speeds.is_empty() {
        return Vec::new();
    }
    let born = lives.len() as f64;
    let axes = if scenario.sensor.measures == SensorKind::Line { 1.0 } else { 2.0 };
    let survived = lives.values().map(|life| life.last.time - life.first.time).sum::<f64>() / scenario.period;
    let died = lives.values().filter(|life| life.last.time < end).count() as f64;
    let parts = axes * speeds.len() as f64;
    vec![
        of_events(Fittable::Births, born / (end / scenario.period + 1.0), born),
        of_trials(Fittable::SurvivalProbability, survived, survived + died),
        of_events(
            Fittable::NewbornSpeed,
            (speeds.iter().map(|speed| speed * speed).sum::<f64>() / parts).sqrt(),
            2.0 * parts,
        ),
    ]
}
