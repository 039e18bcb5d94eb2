//! Settings for a first run on a new recording. All rest on quantiles, so that a stray row moves none of them.

use std::f64::consts::{PI, TAU};

use super::Files;
use super::frame::Treatment;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::quantile::Sorted;
use crate::engine::algebra::{Bounds, Point, heading, wrap};
use crate::engine::maths::{atan2, log10, pow};
use crate::engine::model::Measures;
use crate::preset::{self, Preset};

#[derive(Clone, Debug, PartialEq)]
pub struct FirstGuess {
    measures: Measures,
    /// In the units of a file: bearings are in degrees.
    region: Bounds,
    scan_period: f64,
    recording: Option<preset::Recording>,
    max_targets: usize,
    /// How far a target's report typically lies from its last. It sets the scale of the noises.
    step: f64,
    /// `None` where the sensor is simulated.
    clutter_per_scan: Option<f64>,
}

/// Two significant digits.
fn rounded(value: f64) -> f64 {
    format!("{value:.1e}").parse().unwrap_or(value)
}

/// The span of the values that are not far outside the middle 80 %, widened to round numbers.
fn span(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let values = Sorted::from_iter(values);
    let (low, high) = (values.quantile(0.1), values.quantile(0.9));
    let near: Sorted =
        values.iter().copied().filter(|value| (2.0 * low - high..=2.0 * high - low).contains(value)).collect();
    let (low, high) = (near.quantile(0.0), near.quantile(1.0));
    let width = if high > low { (high - low).max(1e-6 * low.abs()).max(1e-6) } else { low.abs().max(1.0) };
    let grain = pow(10.0, log10(width / 5.0).floor());
    let tidy = |steps: f64| format!("{:.11e}", steps * grain).parse().unwrap_or(low);
    (tidy((low / grain - 0.5).floor()), tidy((high / grain + 0.5).ceil()))
}

/// How reports carry over from scan to scan.
struct Persistence {
    /// The typical distance of a target's report from its last.
    step: f64,
    /// The share of the reports that are targets.
    share: f64,
}

impl Persistence {
    /// A false alarm is as far from the last scan's reports as from those of its own scan. A target is nearer, so the
    /// excess of short distances over that baseline is the targets.
    fn of(scans: &[Vec<Point>]) -> Self {
        let nearest = |place: &Point, others: &[Point]| {
            others
                .iter()
                .filter(|other| !std::ptr::eq(*other, place))
                .map(|other| (place - other).norm())
                .fold(f64::INFINITY, f64::min)
        };
        // A sample of the scans and of their reports is enough, and bounds the work.
        let pairs = scans.windows(2).filter(|pair| !pair[0].is_empty()).step_by(scans.len().div_ceil(200));
        let sample = pairs.flat_map(|pair| {
            pair[1].iter().step_by(pair[1].len().div_ceil(100).max(1)).map(move |place| (place, pair))
        });
        let [steps, chance] =
            [0, 1].map(|scan| Sorted::from_iter(sample.clone().map(|(place, pair)| nearest(place, &pair[scan]))));
        let within = |distances: &[f64], reach: f64| {
            distances.partition_point(|&distance| distance <= reach) as f64 / distances.len() as f64
        };
        let excess = |reach: f64| within(&steps, reach) - within(&chance, reach);
        let Some(reach) = steps
            .iter()
            .copied()
            .rev()
            .max_by(|&a, &b| excess(a).total_cmp(&excess(b)))
            .filter(|&reach| excess(reach) > 0.0)
        else {
            return Self { step: 0.0, share: 0.0 };
        };
        let step = steps.iter().copied().find(|&step| excess(step) >= excess(reach) / 2.0).unwrap_or(reach);
        Self { step, share: excess(reach) / (1.0 - within(&chance, reach)) }
    }
}

impl FirstGuess {
    pub fn new(files: &Files, preset: &Preset) -> Result<Self> {
        let file = files.both().next().filter(|file| file.rows.iter().any(|row| row.place.is_some()));
        let file = file
            .ok_or_else(|| Error::input(format!("{}: there are no positions to fit the preset to", files.names())))?;
        let mut spaced = preset.clone();
        files.propose_scans(&mut spaced);
        let thinning = spaced.recording.as_ref().is_some_and(|recording| recording.one_report_each);
        let scans =
            files.frame(&spaced)?.detections(file, if thinning { Treatment::Nearest } else { Treatment::Every })?;
        let measures = file.coordinates.measures();
        let all = || scans.iter().flatten();

        let mut first = span(all().map(|z| z.x));
        let mut second = span(all().map(|z| z.y));
        if measures.has_bearing() {
            let mean: Point = all().map(|z| heading(z.y)).sum();
            let middle = atan2(mean.x, mean.y);
            second = span(all().map(|z| (middle + wrap(z.y - middle)).to_degrees()));
            if (second.1 - second.0).to_radians() > 0.9 * TAU {
                second = (-PI.to_degrees(), PI.to_degrees());
            }
            first = (first.0.max(0.0), first.1.max(1.0));
        }
        let region = Bounds { low: Point::new(first.0, second.0), high: Point::new(first.1, second.1) };

        let range = preset::RangePrior::default().mean;
        let located = |z: &Point| match measures {
            Measures::RangeBearing => heading(z.y) * z.x,
            Measures::Bearing => heading(z.y) * range,
            Measures::Line | Measures::Position => *z,
        };
        let places: Vec<Vec<Point>> = scans.iter().map(|scan| scan.iter().map(located).collect()).collect();
        let extent = Bounds::of([region.low, region.high].iter().map(located))
            .unwrap_or_default()
            .size()
            .norm()
            .max(region.size().x);
        let Persistence { step, share } = Persistence::of(&places);
        let step = rounded(step.max(extent / 2000.0).clamp(1e-3, 1e9));
        let clutter = rounded(((1.0 - share) * all().count() as f64 / scans.len() as f64).max(0.1));

        let busy = Sorted::from_iter(scans.iter().map(|scan| scan.len() as f64)).quantile(0.95);
        Ok(Self {
            measures,
            region,
            scan_period: spaced.scan_period,
            recording: spaced.recording,
            max_targets: ((1.5 * busy) as usize + 10).min(limits::MAX_TARGETS),
            step,
            clutter_per_scan: files.detections.is_some().then_some(clutter),
        })
    }

    pub fn apply(&self, preset: &mut Preset) {
        let (x, y) = ((self.region.low.x, self.region.high.x), (self.region.low.y, self.region.high.y));
        let std = rounded(self.step / 2.0);
        let bearing_std_deg = |range: f64| rounded((std / range).to_degrees().clamp(1e-3, 10.0));
        preset.sensor.measures = match self.measures {
            Measures::Position => preset::Measures::Position(preset::PositionSensor { std, x, y }),
            Measures::Line => preset::Measures::Line(preset::LineSensor { std, x }),
            Measures::RangeBearing => {
                let bearing_std_deg = bearing_std_deg(self.region.centre().x);
                preset::Measures::RangeBearing(preset::RangeBearingSensor {
                    range_std: std,
                    bearing_std_deg,
                    range: x,
                    bearing_deg: y,
                })
            }
            Measures::Bearing => preset::Measures::Bearing(preset::BearingSensor {
                bearing_std_deg: bearing_std_deg(preset::RangePrior::default().mean),
                bearing_deg: y,
            }),
        };
        let speed = (self.step / self.scan_period).clamp(1e-6, 1e9);
        let noise = preset::Noise::Acceleration(preset::Acceleration {
            std: rounded((speed / self.scan_period / 8.0).min(1e9)),
        });
        preset.motion = preset::Motion::ConstantVelocity(preset::ConstantVelocity { noise });
        preset.scan_period = self.scan_period;
        preset.sensor.clutter_per_scan = self.clutter_per_scan.unwrap_or(preset.sensor.clutter_per_scan);
        preset.metric.cutoff = rounded(6.0 * self.step);
        for filter in &mut preset.filters {
            if let Some(count) = filter.method.cardinalised() {
                count.max_targets = self.max_targets;
            }
            filter.mixture.max_components = filter.mixture.max_components.max(4 * self.max_targets);
            if let Some(newborn) = filter.birth.newborn() {
                newborn.velocity_std = rounded(speed);
                if self.measures == Measures::Bearing {
                    newborn.range_prior.get_or_insert_default();
                }
            }
        }
        preset.recording.clone_from(&self.recording);
        preset.recording.iter_mut().for_each(|recording| recording.fit = false);
    }
}

impl std::fmt::Display for FirstGuess {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let names = if self.measures.has_bearing() { ["range", "bearing"] } else { ["x", "y"] };
        for &axis in self.measures.axes() {
            write!(out, "{} from {} to {}, ", names[axis], self.region.low[axis], self.region.high[axis])?;
        }
        write!(
            out,
            "scan period {} s, max_targets {}, noises for targets that move about {} a scan",
            self.scan_period, self.max_targets, self.step
        )?;
        self.clutter_per_scan.map_or(Ok(()), |clutter| write!(out, ", clutter {clutter} a scan"))
    }
}
