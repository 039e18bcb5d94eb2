//! Fits a preset to its recording by the likelihood of a PMB filter with measurement-driven birth.
//!
//! Quantiles give a first guess, and truth, if there is any, what it can. Many starts are then tried on a short
//! [`sample`], the best few are climbed from there, and the best of those again on a long one. Last, the model
//! is [widened](widen) if it loses targets that move or manoeuvre, and the result gets a [`review`]. The search has a
//! maximum only because the noise has a [floor](noise_floor).

mod findings;
mod likelihood;
mod measure;
mod noise_floor;
mod remarks;
mod review;
mod sample;
mod search;
#[cfg(test)]
mod tests;
mod tracks;
mod values;
mod widen;

use std::sync::atomic::{AtomicUsize, Ordering};

pub use findings::{FitReport, FittedValue, Ground};

use self::findings::{FitInterval, tidy};
use self::likelihood::{Likelihood, Watch};
use self::noise_floor::ResidualNoise;
use self::review::FitReview;
use self::sample::{LONG, SHORT, Sample};
use self::search::{Direction, Optimum, best_starts, centred, each, edge, maximise, telling_fall};
use self::values::{Axis, FitValues, LEAST_DETECTION_PROBABILITY, SEARCHED, SMALLEST, SearchSpace};
use self::widen::Widened;
use crate::base::error::{Error, Result};
use crate::base::limits::{MAGNITUDE, MAX_TARGETS};
use crate::base::quantile::to_digits;
use crate::engine::numeric::algebra::Measurement;
use crate::host::pause;
use crate::preset::{Fittable, Preset};
use crate::recording::{Files, FirstGuess, Recorded};
use crate::run::scenario::Scenario;

/// The scans in which tracks form.
const SETTLING: usize = 6;
/// About how many passes a fit makes.
const PASSES: f32 = 480.0;

/// By how much a velocity changes in a scan at the least, as a share of the newborn's. Particles need more, or their
/// copies would never part.
const LEAST_SWERVE: f64 = 0.05;
const LEAST_SWERVE_OF_PARTICLES: f64 = 0.25;
/// The long sample has at most this many stretches, so that it sees a recording that changes.
const STRETCHES: usize = 4;
/// If the log likelihood must fall by more than this at an interval's end, it is rough enough to say so.
const ROUGH_FALL: f64 = 10.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Fit {
    pub preset: Preset,
    pub findings: FitReport,
}

impl Preset {
    /// Whether it has data files, and is still to be fitted to them.
    pub(crate) fn awaits_fit(&self) -> bool {
        self.has_data() && self.recording.as_ref().is_some_and(|recording| recording.fit)
    }

    /// Whether it awaited a fit, which is now up to the caller.
    pub(crate) fn take_wish_to_fit(&mut self) -> bool {
        let wish = self.awaits_fit();
        self.recording.iter_mut().for_each(|recording| recording.fit &= !wish);
        wish
    }
}

/// The middle of the region may have more than its share of the targets. So the false alarms are counted again, in a
/// few whole scans, once their tracks have formed. Returns the count over the fitted one.
async fn clutter_of_whole_region(
    plain: &Preset,
    scenario: &Scenario,
    fit: &FitValues,
    watch: Watch<'_>,
) -> Result<f64> {
    let mut unclaimed = [0.0; 2];
    for (sum, length) in unclaimed.iter_mut().zip([SETTLING, 2 * SETTLING]) {
        let Some(sample) = Sample::whole(&scenario.scans, &scenario.sensor, length) else { return Ok(1.0) };
        let pass = Likelihood::new(plain, sample, watch).at(fit).await?;
        if !pass.log_likelihood.is_finite() {
            return Ok(1.0);
        }
        *sum = pass.unclaimed;
    }
    let per_scan = (unclaimed[1] - unclaimed[0]) / SETTLING as f64;
    // A count that is mostly births says too little.
    let clutter = per_scan - fit[Fittable::Births];
    Ok(if clutter > per_scan / 2.0 { clutter / fit[Fittable::Clutter] } else { 1.0 })
}

/// Says for each value where it comes from, and puts those that the truth gives into `values`.
fn grounds(
    preset: &Preset,
    files: &Files,
    scenario: &Scenario,
    space: &SearchSpace,
    values: &mut FitValues,
) -> Vec<Option<Ground>> {
    let mut measured = Vec::new();
    if let Some(truth) = &files.truth {
        measured.extend(truth.has_ids().then(|| measure::lives(scenario)).into_iter().flatten());
        measured.extend(files.detections.is_some().then(|| measure::sensor(scenario)).into_iter().flatten());
    }
    let ground = |value: Fittable| {
        use Fittable::*;
        match measured.iter().find(|measured| measured.value == value) {
            _ if preset.holds(value) => Some(Ground::Held),
            Some(measured) => {
                values[value] = space.axis(value, values).clamp(measured.number);
                Some(Ground::Measured(measured.interval))
            }
            None => match value {
                ScanPeriod if !files.have_times() => Some(Ground::Assumed),
                Noise | BearingNoise | Clutter | DetectionProbability if files.detections.is_none() => {
                    Some(Ground::Assumed)
                }
                _ => (!SEARCHED.contains(&value)).then_some(Ground::Derived),
            },
        }
    };
    Fittable::ALL.map(ground).into()
}

/// The likeliest values, and how far each can go from there.
struct Likeliest {
    top: Optimum,
    intervals: Vec<(Axis, FitInterval)>,
    /// Of the log likelihood, at the ends of the intervals.
    fall: f64,
}

impl Likeliest {
    async fn find(
        space: &SearchSpace,
        short: &Likelihood<'_>,
        long: &Likelihood<'_>,
        fixed: FitValues,
    ) -> Result<Self> {
        let starts = best_starts(space, short, fixed).await?;
        let top = maximise(space, short, long, starts, fixed).await?;
        let axes = space.axes(&top.values);
        let fall = telling_fall(long, &top).await?;
        let sides = axes.iter().flat_map(|&axis| [(axis, Direction::Below), (axis, Direction::Above)]).collect();
        let edges = each(sides, async |(axis, side)| edge(long, axis, &top, side, fall).await).await?;
        let intervals = edges.chunks(2).map(|ends| FitInterval { low: ends[0], high: ends[1] });
        let intervals = Vec::from_iter(axes.iter().copied().zip(intervals));
        let mut top = centred(long, &intervals, top).await?;
        for axis in axes {
            top.values[axis.value] = axis.clamp(top.values[axis.value]);
        }
        Ok(Self { top, intervals, fall })
    }

    /// Scales the clutter and its interval, as far as its axis allows. Returns the factor that was used.
    fn scale_clutter(&mut self, wanted: f64) -> f64 {
        let Some((axis, interval)) = self.intervals.iter_mut().find(|(axis, _)| axis.value == Fittable::Clutter) else {
            return 1.0;
        };
        let clutter = &mut self.top.values[Fittable::Clutter];
        let factor = axis.clamp(*clutter * wanted) / *clutter;
        *clutter *= factor;
        interval.low = interval.low.map(|low| low * factor);
        interval.high = interval.high.map(|high| high * factor);
        factor
    }
}

impl Fit {
    /// `go_on` hears which share of the work is done. If it says no, the fit ends with an error.
    pub async fn of(mut preset: Preset, go_on: impl Fn(f32) -> bool + Sync) -> Result<Self> {
        preset.validate_scenario().map_err(Error::input)?;
        let files = Files::read(&preset.recording.clone().unwrap_or_default())?;
        pause().await;
        let guess = FirstGuess::apply(&files, &mut preset)?;
        preset.take_wish_to_fit();
        pause().await;
        let mut plain = Preset { what_if: Vec::new(), ..preset.clone() };
        plain.drop_imported();
        let scenario = Scenario::new(&plain, Some(&Recorded::new(&files, &plain)?))?;

        let passes = AtomicUsize::new(0);
        // The number of passes is not known, so the work must never look finished.
        let watch = || go_on((passes.fetch_add(1, Ordering::Relaxed) as f32 / PASSES).min(0.99));
        let long = Likelihood::new(&plain, Sample::new(&scenario.scans, &scenario.sensor, LONG, STRETCHES), &watch);
        let short = long.of(Sample::new(&scenario.scans, &scenario.sensor, SHORT, 1));
        let has_particles = plain.filters.iter().any(|filter| !filter.method.uses_mixture());
        let mut space = SearchSpace {
            guess,
            period: preset.scan_period,
            scans: long.sample.scans(),
            noise_floor: Measurement::zeros(),
            least_swerve: if has_particles { LEAST_SWERVE_OF_PARTICLES } else { LEAST_SWERVE },
            free: Vec::new(),
        };
        let mut values = FitValues::of(&plain);
        // A noise that is measured against the truth needs no floor.
        let mut grounds = grounds(&preset, &files, &scenario, &space, &mut values);
        let residual_noise = ResidualNoise::of(&long.sample, &scenario.sensor, &guess);
        space.noise_floor = residual_noise.floor;
        let is_free = |&value: &Fittable| {
            grounds[value as usize].is_none() && SearchSpace::applies(value, scenario.sensor.measures)
        };
        space.free = SEARCHED.into_iter().filter(is_free).collect();

        let mut likeliest = Likeliest::find(&space, &short, &long, values).await?;
        let fitted = Widened::of(&space, &long, likeliest.top).await?;
        let mut top = fitted.top;
        if long.sample.share < 1.0 && space.free.contains(&Fittable::Clutter) {
            let wanted = clutter_of_whole_region(&plain, &scenario, &likeliest.top.values, &watch).await?;
            top.values[Fittable::Clutter] *= likeliest.scale_clutter(wanted);
        }
        for &(Axis { value, .. }, interval) in &likeliest.intervals {
            let number = likeliest.top.values[value];
            let is_likeliest = tidy(value, top.values[value]) == tidy(value, number);
            grounds[value as usize] =
                Some(if is_likeliest { Ground::Fitted(interval) } else { Ground::Widened { likeliest: number } });
        }
        for value in SEARCHED.into_iter().filter(|&value| grounds[value as usize] != Some(Ground::Assumed)) {
            preset.propose(value, tidy(value, top.values[value]));
        }
        preset.propose(Fittable::Cutoff, cutoff(&preset, &guess, &top.values));
        make_room(&mut preset, &long.sample, &top);

        let unit = scenario.length_unit();
        let warning = FitReview { preset: &preset, files: &files, likelihood: &long, fitted: &fitted }.warning();
        let mut remarks = remarks::assumptions(&preset, &long, &files, unit);
        remarks.extend(remarks::widening(&fitted));
        remarks.extend(remarks::doubled_estimates(&preset));
        if warning.is_none() {
            remarks.extend(remarks::noise_floor(&space, &top.values, residual_noise.typical));
            remarks.extend(remarks::process_noise_floor(&grounds, &space));
        }
        if likeliest.fall > ROUGH_FALL {
            remarks.push("The likelihood is rough, as when targets differ much in their noise or motion. The intervals allow for that.".to_owned());
        }
        if files.truth.is_some() && files.detections.is_some() && space.free.contains(&Fittable::Clutter) {
            remarks.push("Hardly a detection lies near the truth, so the sensor was not measured from it.".to_owned());
        }
        let finding = |value: Fittable| FittedValue::new(value, grounds[value as usize]?, &preset, unit);
        let findings = FitReport {
            headline: remarks::headline(&long, &top, &files, scenario.scans.len()),
            values: Fittable::ALL.into_iter().filter_map(finding).collect(),
            remarks,
            warning,
        };
        Ok(Self { preset, findings })
    }
}

/// Targets that are seldom detected are many more than the detections of a scan.
fn make_room(preset: &mut Preset, sample: &Sample, top: &Optimum) {
    /// The count varies, so there is room for twice the mean and this many more.
    const SPARE: f64 = 10.0;
    let detected = top.pass.tracked / sample.share / sample.scans() as f64;
    let targets = detected / top.values[Fittable::DetectionProbability].max(LEAST_DETECTION_PROBABILITY);
    let most = (2.0 * targets + SPARE).min(MAX_TARGETS as f64).max(preset.number(Fittable::MaxTargets).unwrap_or(0.0));
    preset.propose(Fittable::MaxTargets, most);
    for filter in &mut preset.filters {
        filter.make_room(most + top.values[Fittable::Clutter]);
    }
}

/// Far beyond the error of a track that is held.
fn cutoff(preset: &Preset, guess: &FirstGuess, values: &FitValues) -> f64 {
    /// In multiples of the noise, of the noise across the line of sight, and of a target's step.
    const NOISES: f64 = 10.0;
    const BEARING_NOISES: f64 = 4.0;
    const STEPS: f64 = 2.0;
    /// Bearings alone give a range to about this share.
    const RANGE_ERROR: f64 = 0.05;
    let across = preset.number(Fittable::BearingNoise).map_or(0.0, |degrees| degrees.to_radians() * guess.range);
    let noise = preset.number(Fittable::Noise).unwrap_or(RANGE_ERROR * guess.range);
    let step = values[Fittable::NewbornSpeed] * preset.scan_period;
    to_digits((NOISES * noise).max(BEARING_NOISES * across).max(STEPS * step).clamp(SMALLEST, MAGNITUDE), 1)
}
