//! States and detections in words.

use crate::base::words::rounded;
use crate::engine::model::SensorKind;
use crate::engine::numeric::algebra::{Measurement, Point};
use crate::engine::scan::{Provenance, ScanData};
use crate::run::scenario::Scenario;

/// A position keeps digits that three significant ones would lose far from the origin. Near it, hundredths are enough
/// unless the sensor is finer, as a microscope is.
fn coordinate(value: f64, scenario: &Scenario) -> String {
    match value.abs() {
        100.0.. => ((value * 10.0).round() / 10.0).to_string(),
        _ if scenario.sensor.std.x > 0.0 && scenario.sensor.std.x < 0.01 => rounded(value),
        _ => rounded((value * 100.0).round() / 100.0),
    }
}

pub fn describe_state(scenario: &Scenario, position: Point, velocity: Option<Point>) -> String {
    let (unit, coordinate) = (scenario.length_unit(), |value| coordinate(value, scenario));
    let pair = |point: Point| {
        if scenario.sensor.measures == SensorKind::Line {
            coordinate(point.x)
        } else {
            format!("({}, {})", coordinate(point.x), coordinate(point.y))
        }
    };
    format!(
        "at {} {unit}{}",
        pair(position),
        velocity.map(|velocity| format!(", moving {} {unit}/s", pair(velocity))).unwrap_or_default()
    )
}

fn describe_reading(scenario: &Scenario, z: Measurement) -> String {
    let coordinate = |value| coordinate(value, scenario);
    match scenario.sensor.measures {
        SensorKind::Line | SensorKind::Position => describe_state(scenario, z, None),
        SensorKind::RangeBearing => {
            format!("at {} {} and {}°", coordinate(z.x), scenario.length_unit(), coordinate(z.y.to_degrees()))
        }
        SensorKind::Bearing => format!("at {}°", coordinate(z.y.to_degrees())),
    }
}

pub fn describe_detection(scenario: &Scenario, scan: &ScanData, index: usize) -> String {
    let place = describe_reading(scenario, scan.observation.detections[index]);
    match &scan.provenance[index] {
        Provenance::Target(id) => format!("From target {id}, {place}"),
        Provenance::Clutter(_) => format!("A false alarm, {place}"),
        Provenance::Recorded(_) => format!("Recorded {place}"),
        Provenance::Added(_) => format!("Added as a what-if, {place}"),
    }
}

/// For the middle of a sentence.
pub fn name_detection(scenario: &Scenario, scan: &ScanData, index: usize) -> String {
    let place = describe_reading(scenario, scan.observation.detections[index]);
    match &scan.provenance[index] {
        Provenance::Target(id) => format!("the detection of target {id}"),
        Provenance::Clutter(_) => format!("the false alarm {place}"),
        Provenance::Recorded(_) | Provenance::Added(_) => format!("the detection {place}"),
    }
}

/// An effective number of particles.
pub fn handful(effective: f64) -> String {
    match effective.round() {
        ..=1.0 => "only about one particle".to_owned(),
        count => format!("only about {count} particles"),
    }
}

/// "1 hypothesis" or "3 hypotheses".
pub fn count_hypotheses(count: usize) -> String {
    format!("{count} {}", if count == 1 { "hypothesis" } else { "hypotheses" })
}
