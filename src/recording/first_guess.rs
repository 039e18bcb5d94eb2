//! Settings for a first run on a new recording. All rest on quantiles, so that a stray row moves none of them.

use std::f64::consts::{PI, TAU};

use super::Files;
use super::align::cadence::{Cadence, PERIODS, Rhythm};
use super::align::frame::Treatment;
use super::parse::data::{Clock, DataFile};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::quantile::{Sorted, median, to_digits};
use crate::engine::model::SensorKind;
use crate::engine::numeric::algebra::{Bounds, Measurement, Point, heading, wrap};
use crate::engine::numeric::elementary::{atan2, log10, pow};
use crate::preset::{self, Fittable, Preset, Timing};

/// The most noise of an assumed sensor, as a share of the mean distance between targets.
const NOISE_IN_SPACINGS: f64 = 0.03;
/// The most false alarms of an assumed sensor that fall within a target's step on each axis, in a scan.
const CLUTTER_WITHIN_A_STEP: f64 = 0.02;
/// The share of the reports on each side that may be stray.
const STRAY: f64 = 0.1;
/// The region's ends are round to about this many parts of its width.
const PARTS_OF_A_SIDE: f64 = 15.0;
/// Targets in single file still need a region with an area. Its short side is at least this share of the long one.
const NARROWEST_SIDE: f64 = 0.1;
/// A sector is at least this many degrees wide.
const NARROWEST_SECTOR: f64 = 5.0;
/// A sector that is wider than this share of a turn becomes the whole circle.
const WIDEST_SECTOR: f64 = 0.9;
/// No length is smaller, so that all stay within the ranges of a preset.
const SHORTEST: f64 = 1e-8;
const SMALLEST_SETTING: f64 = 1e-9;
/// So many scans, and so many reports of each, are enough to see how reports carry over.
const SAMPLED_SCANS: usize = 200;
const SAMPLED_REPORTS: usize = 100;
/// Where most targets stand still, the step is taken to be this share of the region.
const SHORTEST_STEP: f64 = 1.0 / 2000.0;
/// A busy scan is one at this quantile of the number of reports.
const BUSY_QUANTILE: f64 = 0.95;
/// The CPHD counts up to this many targets for each report of a busy scan.
const TARGETS_FOR_A_REPORT: f64 = 1.5;
/// The CPHD counts this many targets more, which matters where the scans have few reports.
const SPARE_TARGETS: usize = 10;
/// The first guess of the sensor's noise, in steps that a target makes in one scan.
const NOISE_IN_STEPS: f64 = 0.5;
/// The first guess of the metric's cutoff, in those steps.
const CUTOFF_IN_STEPS: f64 = 6.0;
/// The first guess of the share by which a velocity changes in one scan.
const SWERVE: f64 = 1.0 / 8.0;
/// In degrees: the noise of any real sensor of bearings lies between these.
const BEARING_NOISES: [f64; 2] = [1e-3, 10.0];
/// The filters need some clutter, to explain a stray report.
const LEAST_CLUTTER: f64 = 0.1;

/// The scales of a recording, from which a fit starts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FirstGuess {
    /// The longer side of the ground that the reports cover.
    pub extent: f64,
    /// From the sensor to a typical report, for a sensor with bearings.
    pub range: f64,
    /// How far a target's report typically lies from its last.
    pub step: f64,
    pub reports_per_scan: f64,
    /// The share of the reports that are targets.
    pub share: f64,
}

/// The ends of the values that are not far outside the bulk.
fn span(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let values = Sorted::from_iter(values);
    let low = values.quantile(STRAY);
    let high = values.quantile(1.0 - STRAY);
    let near: Sorted =
        values.iter().copied().filter(|value| (2.0 * low - high..=2.0 * high - low).contains(value)).collect();
    (near.quantile(0.0), near.quantile(1.0))
}

/// At least this wide, and on round numbers.
fn widened((low, high): (f64, f64), least: f64) -> (f64, f64) {
    // Far from 0, the ends must still differ in their first seven digits.
    let width = (high - low).max(least).max(1e-6 * low.abs()).max(SHORTEST);
    let low = (low + high - width) / 2.0;
    let grain = pow(10.0, log10(width / PARTS_OF_A_SIDE).floor());
    (to_digits((low / grain).floor() * grain, 12), to_digits(((low + width) / grain).ceil() * grain, 12))
}

/// In the units of a file: bearings are in degrees.
fn region(reports: &[Measurement], measures: SensorKind) -> [(f64, f64); 2] {
    let first = span(reports.iter().map(|z| z.x));
    if !measures.has_bearing() {
        let spans = [first, span(reports.iter().map(|z| z.y))];
        let longer = spans.iter().map(|(low, high)| high - low).fold(0.0, f64::max);
        let least = if longer > 0.0 { longer } else { first.0.abs().max(1.0) } * NARROWEST_SIDE;
        return spans.map(|span| widened(span, least));
    }
    let mean: Point = reports.iter().map(|z| heading(z.y)).sum();
    let middle = atan2(mean.x, mean.y);
    let sector = widened(span(reports.iter().map(|z| (middle + wrap(z.y - middle)).to_degrees())), NARROWEST_SECTOR);
    let is_round = (sector.1 - sector.0).to_radians() > WIDEST_SECTOR * TAU;
    let (near, far) = widened(first, if first.1 > 0.0 { first.1 * NARROWEST_SIDE } else { 1.0 });
    [
        (near.max(0.0), far.max(near.max(0.0) + SHORTEST)),
        if is_round { (-PI.to_degrees(), PI.to_degrees()) } else { sector },
    ]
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
        let pairs = scans.windows(2).filter(|pair| !pair[0].is_empty()).step_by(scans.len().div_ceil(SAMPLED_SCANS));
        let sample = pairs.flat_map(|pair| {
            pair[1].iter().step_by(pair[1].len().div_ceil(SAMPLED_REPORTS).max(1)).map(move |place| (place, pair))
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

impl Files {
    fn lead(&self) -> Result<&DataFile> {
        let file = self.both().next().filter(|file| file.rows.iter().any(|row| row.place.is_some()));
        file.ok_or_else(|| Error::input(format!("{}: there are no positions to fit the preset to", self.names())))
    }

    /// Gives the preset a sensor that measures what the file has.
    pub fn propose_sensor(&self, preset: &mut Preset) -> Result<()> {
        let measures = self.lead()?.coordinates.measures();
        if measures != preset.sensor_model().measures {
            preset.sensor.measures = match measures {
                SensorKind::Position => preset::Measures::Position(Default::default()),
                SensorKind::Line => preset::Measures::Line(Default::default()),
                SensorKind::RangeBearing => preset::Measures::RangeBearing(Default::default()),
                SensorKind::Bearing => preset::Measures::Bearing(Default::default()),
            };
            for value in [Fittable::Region, Fittable::Noise, Fittable::BearingNoise] {
                preset.set_held(value, false);
            }
        }
        if measures == SensorKind::Line {
            let noise = preset.motion.noise_mut().clone();
            preset.motion = preset::Motion::ConstantVelocity(preset::ConstantVelocity { noise });
        }
        let priors = preset.filters.iter_mut().filter_map(|filter| filter.birth.range_prior());
        priors.filter(|_| measures == SensorKind::Bearing).for_each(|prior| _ = prior.get_or_insert_default());
        Ok(())
    }

    /// Whether there are times, and not only scan numbers.
    pub fn have_times(&self) -> bool {
        self.both().any(|file| file.clock == Clock::Seconds || file.has_times_beside_scans())
    }

    /// Sets the scan period and how rows become scans, as the rhythm of the files suggests.
    fn propose_scans(&self, preset: &mut Preset) {
        let cadences: Vec<Cadence> = self.both().map(Cadence::of).collect();
        let keeps_period = preset.holds(Fittable::ScanPeriod);
        let keeps_timing = preset.holds(Fittable::Timing);
        let Some(lead) = cadences.first() else { return };
        let Some(recording) = &mut preset.recording else { return };
        let timed = cadences.iter().find(|cadence| cadence.period.is_some()).unwrap_or(lead);
        if !keeps_timing {
            recording.scan_step = lead.scan_step;
            let is_uneven = timed.rhythm == Rhythm::Jittered && !keeps_period;
            recording.timing = if is_uneven { Timing::EachTime } else { Timing::Binned };
            recording.one_report_each =
                lead.rhythm == Rhythm::OwnTimes && self.detections.as_ref().is_some_and(DataFile::names_targets);
        }
        let scans = recording.scan_step as f64 / timed.scan_step as f64;
        if let Some(period) = timed.period {
            preset.propose(Fittable::ScanPeriod, to_digits(period * scans, 15).clamp(PERIODS[0], PERIODS[1]));
        }
    }
}

impl FirstGuess {
    /// Sets all that the preset does not hold.
    pub fn apply(files: &Files, preset: &mut Preset) -> Result<Self> {
        files.propose_sensor(preset)?;
        files.propose_scans(preset);
        let file = files.lead()?;
        let measures = preset.sensor_model().measures;
        let is_thinned =
            files.detections.is_none() || preset.recording.as_ref().is_some_and(|recording| recording.one_report_each);
        let scans =
            files.frame(preset)?.detections(file, if is_thinned { Treatment::Nearest } else { Treatment::Every })?;
        let reports = scans.concat();
        let [first, second] = region(&reports, measures);
        match (preset.holds(Fittable::Region), &mut preset.sensor.measures) {
            (true, _) => {}
            (_, preset::Measures::Position(sensor)) => (sensor.x, sensor.y) = (first, second),
            (_, preset::Measures::Line(sensor)) => sensor.x = first,
            (_, preset::Measures::RangeBearing(sensor)) => (sensor.range, sensor.bearing_deg) = (first, second),
            (_, preset::Measures::Bearing(sensor)) => sensor.bearing_deg = second,
        }

        let (near, far) = preset.assumed_ranges();
        let measured = median(reports.iter().map(|z| z.x.abs())).filter(|_| measures == SensorKind::RangeBearing);
        let range = measured.unwrap_or((near + far) / 2.0).max(SHORTEST);
        let sensor = preset.sensor_model();
        let places: Vec<Vec<Point>> =
            scans.iter().map(|scan| scan.iter().map(|&z| sensor.locate(z, Point::zeros(), range)).collect()).collect();
        let size = Bounds { low: Point::new(first.0, second.0), high: Point::new(first.1, second.1) }.size();
        // An arc of over 2 radians is no wider than the circle.
        let extent = match measures {
            SensorKind::Line => size.x,
            SensorKind::Position => size.max(),
            SensorKind::RangeBearing => size.x.max(range * size.y.to_radians().min(2.0)),
            SensorKind::Bearing => range * size.y.to_radians().min(2.0),
        };
        let Persistence { step, share } = Persistence::of(&places);
        let reports_per_scan = reports.len() as f64 / scans.len() as f64;
        let guess = Self {
            extent,
            range,
            step: step.max(SHORTEST_STEP * extent),
            reports_per_scan,
            share: share.clamp(0.0, 1.0),
        };

        let busy = Sorted::from_iter(scans.iter().map(|scan| scan.len() as f64)).quantile(BUSY_QUANTILE);
        let max_targets = ((TARGETS_FOR_A_REPORT * busy) as usize + SPARE_TARGETS).min(limits::MAX_TARGETS);
        preset.propose(Fittable::MaxTargets, max_targets as f64);
        for filter in &mut preset.filters {
            filter.make_room(busy);
        }
        guess.set_scales(preset, files.detections.is_some());
        if files.detections.is_none() {
            guess.assume_sensor(preset);
        }
        Ok(guess)
    }

    fn set_scales(&self, preset: &mut Preset, has_detections: bool) {
        let speed = self.step / preset.scan_period;
        let clutter =
            ((1.0 - self.share) * self.reports_per_scan).clamp(LEAST_CLUTTER, limits::DETECTIONS_PER_SCAN as f64);
        let scales = [
            (Fittable::Noise, NOISE_IN_STEPS * self.step),
            (
                Fittable::BearingNoise,
                (NOISE_IN_STEPS * self.step / self.range).to_degrees().clamp(BEARING_NOISES[0], BEARING_NOISES[1]),
            ),
            (Fittable::ProcessNoise, speed / preset.scan_period * SWERVE),
            (Fittable::NewbornSpeed, speed),
            (Fittable::Cutoff, CUTOFF_IN_STEPS * self.step),
        ];
        for (value, number) in scales.into_iter().chain(has_detections.then_some((Fittable::Clutter, clutter))) {
            preset.propose(value, to_digits(number.clamp(SMALLEST_SETTING, limits::MAGNITUDE), 2));
        }
    }

    /// Limits the sensor that is simulated over truth alone, so that it cannot hide the targets of a small region.
    fn assume_sensor(&self, preset: &mut Preset) {
        let sensor = preset.sensor_model();
        let side = |&axis: &usize| {
            sensor.region.size()[axis] * if axis == 1 && sensor.measures.has_bearing() { self.range } else { 1.0 }
        };
        let sides: Vec<f64> = sensor.measures.axes().iter().map(side).collect();
        let spacing = pow(sides.iter().product::<f64>() / self.reports_per_scan.max(1.0), 1.0 / sides.len() as f64);
        let noise = NOISE_IN_SPACINGS * spacing;
        let cells: f64 = sides.iter().map(|side| (side / (2.0 * self.step)).max(1.0)).product();
        let limits = [
            (Fittable::Noise, noise),
            (Fittable::BearingNoise, (noise / self.range).to_degrees()),
            (Fittable::Clutter, CLUTTER_WITHIN_A_STEP * cells),
        ];
        for (value, most) in limits {
            if preset.number(value).is_some_and(|number| number > most) {
                preset.propose(value, to_digits(most.max(SMALLEST_SETTING), 2));
            }
        }
    }
}
