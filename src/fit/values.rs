//! The numbers that the likelihood chooses, and where it may look for them.

use std::ops::{Index, IndexMut};

use crate::base::limits::{DETECTIONS_PER_SCAN, MAGNITUDE};
use crate::engine::model::SensorKind;
use crate::engine::numeric::algebra::Measurement;
use crate::engine::numeric::elementary::{exp, ln};
use crate::preset::Fittable::{self, *};
use crate::preset::{Newborn, Preset};
use crate::recording::FirstGuess;

pub const SEARCHED: [Fittable; 8] =
    [Noise, BearingNoise, ProcessNoise, Clutter, DetectionProbability, SurvivalProbability, Births, NewbornSpeed];

/// Lengths below this share of the region are lost in the filters' rounding.
const FINEST: f64 = 2e-6;
/// A preset allows no smaller value.
pub const SMALLEST: f64 = 1e-9;
/// No step and no gate may reach further than to about this many other reports, or gates would hold most of a scan.
const REPORTS_IN_REACH: f64 = 3.0;
/// The radius of a gate, in standard deviations of the noise.
const GATE: f64 = 4.0;
/// In degrees. A noisier bearing cannot be linearised.
const WIDEST_BEARING_NOISE: f64 = 30.0;
/// The data cannot speak for less than a fraction of one event in all scans.
const LEAST_EVENTS: f64 = 0.3;
/// However long the recording is, the filters need some births and clutter, and some chance of a miss and a death.
const LEAST_RATE: f64 = 1e-4;
const LEAST_DOUBT: f64 = 1e-3;
/// These keep a scan within the limits of a preset.
const MOST_CLUTTER: f64 = DETECTIONS_PER_SCAN as f64 / 4.0;
const MOST_BIRTHS: f64 = 2_500.0;
/// Below these, targets cannot be told from clutter.
pub const LEAST_DETECTION_PROBABILITY: f64 = 0.1;
const LEAST_SURVIVAL_PROBABILITY: f64 = 0.5;
/// The optimiser needs this factor between the ends of an axis.
const ROOM: f64 = 4.0;

/// Where the search starts: most targets are detected, live for about thirty scans, and change their velocity by an
/// eighth in a scan.
const START_DETECTION_PROBABILITY: f64 = 0.85;
const START_SURVIVAL_PROBABILITY: f64 = 0.97;
const START_LIFE: f64 = 30.0;
const START_SWERVE: f64 = 1.0 / 8.0;
/// A start has some targets and some clutter, whatever the first guess says.
const START_TARGET_SHARES: [f64; 2] = [0.05, 0.9];
/// The noise along and across the line of sight, in steps: as large, far smaller, larger, and sharp in range alone.
const START_NOISES: [[f64; 2]; 4] = [[0.5, 0.5], [0.05, 0.05], [4.0, 4.0], [0.1, 4.0]];
/// The steps that are tried rise by this factor, from one below the first guess on.
const STEP_FACTOR: f64 = 4.0;
const MOST_STEPS: usize = 9;

/// In the units of a preset. Process noise is an acceleration.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FitValues([f64; Fittable::ALL.len()]);

impl Index<Fittable> for FitValues {
    type Output = f64;

    fn index(&self, value: Fittable) -> &f64 {
        &self.0[value as usize]
    }
}

impl IndexMut<Fittable> for FitValues {
    fn index_mut(&mut self, value: Fittable) -> &mut f64 {
        &mut self.0[value as usize]
    }
}

impl FitValues {
    /// What the preset has no field for gets a usual value.
    pub fn of(preset: &Preset) -> Self {
        let Newborn { births_per_scan, velocity_std, .. } = Newborn::default();
        let usual = |value| if value == Births { births_per_scan } else { velocity_std };
        Self(Fittable::ALL.map(|value| preset.number(value).unwrap_or(usual(value))))
    }

    pub fn with(mut self, value: Fittable, number: f64) -> Self {
        self[value] = number;
        self
    }
}

/// One value that is searched for, on a scale without ends: its logarithm, or its logit for a probability.
#[derive(Clone, Copy, Debug)]
pub struct Axis {
    pub value: Fittable,
    pub least: f64,
    pub most: f64,
}

impl Axis {
    fn is_probability(&self) -> bool {
        matches!(self.value, DetectionProbability | SurvivalProbability)
    }

    pub fn to_scale(self, number: f64) -> f64 {
        let number = self.clamp(number);
        if self.is_probability() { ln(number / (1.0 - number)) } else { ln(number) }
    }

    pub fn number_at(self, place: f64) -> f64 {
        self.clamp(if self.is_probability() { 1.0 / (1.0 + exp(-place)) } else { exp(place) })
    }

    pub fn clamp(self, number: f64) -> f64 {
        number.clamp(self.least, self.most)
    }
}

/// What bounds the search.
pub struct SearchSpace {
    pub guess: FirstGuess,
    pub period: f64,
    pub scans: usize,
    /// The least noise of a position or a range, and of a bearing in radians.
    pub noise_floor: Measurement,
    /// The least by which a velocity changes in a scan, as a share of the newborn's. Targets that fly straight would
    /// have none, and the filters could then mend no early error.
    pub least_swerve: f64,
    /// Those that are not held, measured or assumed.
    pub free: Vec<Fittable>,
}

impl SearchSpace {
    pub fn applies(value: Fittable, measures: SensorKind) -> bool {
        match value {
            Noise => measures != SensorKind::Bearing,
            BearingNoise => measures.has_bearing(),
            _ => true,
        }
    }

    /// The floor of the process noise follows the newborn's speed in `near`.
    pub fn axis(&self, value: Fittable, near: &FitValues) -> Axis {
        let Self { guess: FirstGuess { extent, range, reports_per_scan, .. }, period, .. } = *self;
        let fine = FINEST * extent;
        let reach = extent * (REPORTS_IN_REACH / reports_per_scan).sqrt().min(1.0);
        let widest_noise = reach / GATE;
        let rare = (LEAST_EVENTS / self.scans as f64).max(LEAST_RATE);
        let sure = 1.0 - (LEAST_EVENTS / (1.0 + reports_per_scan * self.scans as f64)).max(LEAST_DOUBT);
        let (least, most) = match value {
            Noise => (fine.max(self.noise_floor.x), widest_noise),
            BearingNoise => {
                let least = (fine / range).max(self.noise_floor.y);
                (least.to_degrees(), (widest_noise / range).to_degrees().min(WIDEST_BEARING_NOISE))
            }
            ProcessNoise => {
                let least_change = (self.least_swerve * near[NewbornSpeed]).max(fine / period);
                (least_change / period, reach / period / period)
            }
            NewbornSpeed => (fine / period, reach / period),
            Clutter => (rare, (2.0 * reports_per_scan + 1.0).min(MOST_CLUTTER)),
            Births => (rare, (reports_per_scan + 1.0).min(MOST_BIRTHS)),
            DetectionProbability => (LEAST_DETECTION_PROBABILITY, sure),
            _ => (LEAST_SURVIVAL_PROBABILITY, sure),
        };
        let least = least.clamp(SMALLEST, MAGNITUDE / ROOM);
        let most = match value {
            DetectionProbability | SurvivalProbability => most,
            BearingNoise => most.max(ROOM * least).min(180.0),
            _ => most.max(ROOM * least).min(MAGNITUDE),
        };
        Axis { value, least, most: most.max(least) }
    }

    /// Whether only its floor keeps the noise of a position or a range from being lower.
    pub fn is_noise_at_floor(&self, values: &FitValues) -> bool {
        /// The search stops within this factor of an end.
        const NEAR: f64 = 1.1;
        self.free.contains(&Noise) && values[Noise] < NEAR * self.noise_floor.x
    }

    pub fn axes(&self, near: &FitValues) -> Vec<Axis> {
        self.free.iter().map(|&value| self.axis(value, near)).collect()
    }

    /// Groups of starting points, one for each length that a target may move in a scan. The points of a group differ
    /// in their noise.
    pub fn starts(&self, fixed: &FitValues) -> Vec<Vec<FitValues>> {
        let FirstGuess { extent, range, step, reports_per_scan, share } = self.guess;
        let targets = reports_per_scan * share.clamp(START_TARGET_SHARES[0], START_TARGET_SHARES[1]);
        let start = |step: f64, [noise, sideways]: [f64; 2]| {
            let wished = fixed
                .with(Noise, noise * step)
                .with(BearingNoise, (sideways * step / range).to_degrees())
                .with(NewbornSpeed, step / self.period)
                .with(ProcessNoise, step / self.period / self.period * START_SWERVE)
                .with(Clutter, reports_per_scan - targets)
                .with(Births, targets / START_LIFE)
                .with(DetectionProbability, START_DETECTION_PROBABILITY)
                .with(SurvivalProbability, START_SURVIVAL_PROBABILITY);
            self.axes(&wished)
                .iter()
                .fold(*fixed, |values, axis| values.with(axis.value, axis.clamp(wished[axis.value])))
        };
        let steps = std::iter::successors(Some(step / STEP_FACTOR), |step| Some(step * STEP_FACTOR));
        let steps = steps.take(MOST_STEPS).take_while(|&step| step < extent);
        let mut groups: Vec<Vec<FitValues>> = Vec::new();
        for step in steps {
            let mut group: Vec<FitValues> = Vec::new();
            for values in START_NOISES.map(|shape| start(step, shape)) {
                if !group.contains(&values) && !groups.iter().any(|earlier| earlier.contains(&values)) {
                    group.push(values);
                }
            }
            groups.push(group);
        }
        groups
    }
}
