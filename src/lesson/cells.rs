//! A line that is cut into two cells, in which the PHD update is plain counting.

use std::f64::consts::SQRT_2;

use serde::Deserialize;

use crate::engine::inspect::snapshot::Trace;
use crate::engine::model::SensorModel;
use crate::engine::numeric::algebra::Point;

/// A scan is imagined this many times, so that a mean becomes a count that is easy to divide.
pub const REPEATS: f64 = 100.0;

/// A half of the sensor's line.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub enum CellSide {
    Left,
    Right,
}

impl CellSide {
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];
}

/// A number of one cell. All but the last two are counts in [`REPEATS`] repeats of the scan.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub enum CellValue {
    Targets,
    Missed,
    /// The detections in this cell that the targets of the given cell cause.
    DetectionsFrom(CellSide),
    FalseAlarms,
    /// The detections in this cell, of any cause.
    Detections,
    /// The mass that this scan's detections give to the cell's targets.
    Shares,
    /// The cell's mass after the update.
    Posterior,
}

/// What a filter expects of one scan, from a sensor that reports only the cell of each detection.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TwoCells {
    /// The position between the cells.
    pub border: f64,
    /// The length of each cell.
    pub width: f64,
    targets: [f64; 2],
    missed: [f64; 2],
    /// Indexed by the cell of the target, and then by the cell of its detection.
    detected: [[f64; 2]; 2],
    false_alarms: [f64; 2],
    /// How many detections the scan really has in each cell.
    observed: [usize; 2],
}

impl TwoCells {
    /// A predicted Gaussian or particle belongs to the cell of its mean.
    pub fn new(trace: &Trace, sensor: &SensorModel) -> Self {
        let origin = trace.observation.sensor_position;
        let border = sensor.region.centre().x;
        let width = sensor.region.size().x / 2.0;
        let cell_of = |x: f64| usize::from(x >= border);
        let mut cells = Self { border, width, ..Self::default() };
        for part in trace.predictions(sensor, origin).iter() {
            let cell = cell_of(part.position.x);
            let detected = part.weight - part.missed();
            let deviations = (part.predicted.x - border) / part.covariance.m11.sqrt();
            let left_of_border = libm::erfc(deviations / SQRT_2) / 2.0;
            cells.targets[cell] += part.weight;
            cells.missed[cell] += part.missed();
            cells.detected[cell][0] += detected * left_of_border;
            cells.detected[cell][1] += detected * (1.0 - left_of_border);
        }
        for cell in CellSide::BOTH {
            let centre = Point::new(cells.centre(cell), 0.0);
            cells.false_alarms[cell as usize] = width * sensor.clutter_density_at(centre, origin);
        }
        for z in &trace.observation.detections {
            cells.observed[cell_of(z.x)] += 1;
        }
        cells
    }

    pub fn centre(&self, cell: CellSide) -> f64 {
        match cell {
            CellSide::Left => self.border - self.width / 2.0,
            CellSide::Right => self.border + self.width / 2.0,
        }
    }

    pub fn value(&self, cell: CellSide, of: CellValue) -> f64 {
        let index = cell as usize;
        match of {
            CellValue::Targets => REPEATS * self.targets[index],
            CellValue::Missed => REPEATS * self.missed[index],
            CellValue::DetectionsFrom(source) => REPEATS * self.detected[source as usize][index],
            CellValue::FalseAlarms => REPEATS * self.false_alarms[index],
            CellValue::Detections => REPEATS * self.detections(index),
            CellValue::Shares => self.shares(index),
            CellValue::Posterior => self.missed[index] + self.shares(index),
        }
    }

    /// The mean number of detections in a cell, which is L(z) of that cell.
    fn detections(&self, cell: usize) -> f64 {
        self.false_alarms[cell] + self.detected[0][cell] + self.detected[1][cell]
    }

    /// Each detection is shared between its possible causes, in proportion to their counts.
    fn shares(&self, source: usize) -> f64 {
        let mut sum = 0.0;
        for (cell, &observed) in self.observed.iter().enumerate() {
            let all_causes = self.detections(cell);
            if all_causes > 0.0 {
                sum += observed as f64 * self.detected[source][cell] / all_causes;
            }
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::engine::filters::AnyFilter;
    use crate::run::scenario::Scenario;
    use crate::tests::staged;

    const MASSES: [f64; 2] = [0.5, 0.25];
    const FALSE_ALARMS: f64 = 0.15;
    /// More targets than this in a cell have a probability under 1e-13.
    const MOST_TARGETS: u32 = 12;

    /// The noise carries a quarter of the detections over the border, since 5 m is 0.67449 of its deviation.
    fn cells(observed: [usize; 2]) -> TwoCells {
        let world = "survival_probability: 1, motion: ConstantVelocity(noise: Acceleration(std: 0)), sensor: \
            (measures: Line(std: 7.413011092528, x: (-10, 10)), detection_probability: 0.8, clutter_per_scan: 0.3)";
        let filter = "(birth: Gaussians([]), initial: [
            (weight: 0.5, position: (-5, 0), position_std: 1e-6, velocity_std: 1e-6),
            (weight: 0.25, position: (5, 0), position_std: 1e-6, velocity_std: 1e-6)])";
        let left = "Add(scan: 1, at: [-3]),".repeat(observed[0]);
        let right = "Add(scan: 1, at: [8]),".repeat(observed[1]);
        let preset = staged(1, world, &(left + &right), filter);
        let config = Arc::new(preset.config(0));
        let scenario = Scenario::load(&preset).unwrap();
        let trace = AnyFilter::new(config.clone()).trace(&scenario.scans[0].observation).unwrap();
        TwoCells::new(&trace, &config.model.sensor)
    }

    fn poisson(mean: f64, count: u32) -> f64 {
        (1..=count).fold((-mean).exp(), |probability, n| probability * mean / f64::from(n))
    }

    /// The probability of these numbers of detections, found by trying the three fates of each target in turn.
    fn likelihood(targets: [u32; 2], observed: [u32; 2]) -> f64 {
        let Some(cell) = targets.iter().position(|&count| count > 0) else {
            return poisson(FALSE_ALARMS, observed[0]) * poisson(FALSE_ALARMS, observed[1]);
        };
        let mut others = targets;
        others[cell] -= 1;
        let mut sum = 0.2 * likelihood(others, observed);
        for reported in (0..2).filter(|&reported| observed[reported] > 0) {
            let mut rest = observed;
            rest[reported] -= 1;
            let landing = if reported == cell { 0.75 } else { 0.25 };
            sum += 0.8 * landing * likelihood(others, rest);
        }
        sum
    }

    #[test]
    fn counting_gives_the_mean_of_bayes_rule_over_all_numbers_of_targets() {
        for observed in [[0, 0], [1, 0], [2, 0], [1, 2]] {
            let mut evidence = 0.0;
            let mut moments = [0.0; 2];
            for left in 0..=MOST_TARGETS {
                for right in 0..=MOST_TARGETS {
                    let prior = poisson(MASSES[0], left) * poisson(MASSES[1], right);
                    let joint = prior * likelihood([left, right], observed);
                    evidence += joint;
                    moments[0] += joint * f64::from(left);
                    moments[1] += joint * f64::from(right);
                }
            }
            let cells = cells(observed.map(|count| count as usize));
            for cell in CellSide::BOTH {
                let counted = cells.value(cell, CellValue::Posterior);
                assert!((counted - moments[cell as usize] / evidence).abs() < 1e-9, "{observed:?}: {counted}");
            }
        }
    }
}
