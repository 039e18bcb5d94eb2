//! States and detections in words.

use crate::engine::algebra::Point;
use crate::engine::model::Measures;
use crate::engine::scan::{Provenance, Scan};
use crate::report::rounded;
use crate::run::scenario::Scenario;

/// A position keeps digits that three significant ones would lose far from the origin.
fn coordinate(value: f64) -> String {
    if value.abs() < 100.0 { rounded((value * 100.0).round() / 100.0) } else { format!("{value:.1}") }
}

pub fn describe_state(scenario: &Scenario, position: Point, velocity: Option<Point>) -> String {
    let unit = scenario.length_unit();
    let pair = |point: Point| {
        if scenario.sensor.measures == Measures::Line {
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

pub fn describe_detection(scenario: &Scenario, scan: &Scan, index: usize) -> String {
    let z = scan.observation.detections[index];
    let place = match scenario.sensor.measures {
        Measures::Line | Measures::Position => describe_state(scenario, z, None),
        Measures::RangeBearing => {
            format!("at {} {} and {}°", coordinate(z.x), scenario.length_unit(), coordinate(z.y.to_degrees()))
        }
        Measures::Bearing => format!("at {}°", coordinate(z.y.to_degrees())),
    };
    match &scan.provenance[index] {
        Provenance::Target(id) => format!("From target {id}, {place}"),
        Provenance::Clutter(_) => format!("A false alarm, {place}"),
        Provenance::Recorded(_) => format!("Recorded {place}"),
        Provenance::Added(_) => format!("Added as a what-if, {place}"),
    }
}
