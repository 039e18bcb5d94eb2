//! One pass of the PMB over a sample.

use std::sync::Arc;

use super::sample::Sample;
use super::tracks::ReportedTracks;
use super::values::{FitValues, SEARCHED};
use crate::base::error::{Error, Result};
use crate::engine::config::FilterConfig;
use crate::engine::filters;
use crate::engine::model::SensorModel;
use crate::engine::numeric::elementary::ln;
use crate::engine::scan::{Observation, ScanTime};
use crate::host::pause;
use crate::preset::Fittable::{Births, Clutter, ProcessNoise};
use crate::preset::{Birth, Filter, Method, Mixture, Preset, ShapedNewborn};

/// A pass is given up once it has weighed this many tracks and pairs for each detection of its sample.
const MOST_WORK: usize = 100;
/// A scan costs about as much as so many tracks or pairs.
const WORK_OF_A_SCAN: usize = 5;
/// The tracks that are kept: so many, and so many for each detection of the busiest scan.
const SPARE_TRACKS: usize = 100;
const TRACKS_FOR_A_DETECTION: usize = 6;
/// On pure clutter, eight free values gain up to this much log likelihood, and this much for each detection.
const CHANCE_GAIN: f64 = 12.0;
const CHANCE_GAIN_OF_A_DETECTION: f64 = 0.01;
/// Tracks are pruned below this share of a new one's existence, and at least as finely as this. Far lighter ones cost
/// time and change little.
const PRUNED_SHARE: f64 = 0.03;
const COARSEST_PRUNING: f64 = 1e-4;
/// In the midst of a recording, the births of so many mean lives have had their time.
const PAST_LIVES: f64 = 10.0;

/// Hears of each pass, and says whether to go on.
pub type Watch<'a> = &'a (dyn Fn() -> bool + Sync);

pub struct Likelihood<'a> {
    /// With one filter, a PMB with measurement-driven birth.
    preset: Preset,
    pub sample: Sample,
    watch: Watch<'a>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Pass {
    /// −∞ if the filter failed, or was given up.
    pub log_likelihood: f64,
    /// The detections that went to a track, and those that went to no track.
    pub tracked: f64,
    pub unclaimed: f64,
    /// Tracks, detections and their pairs. A budget of these, unlike one of time, gives the same fit on every machine.
    pub work: usize,
}

impl<'a> Likelihood<'a> {
    pub fn new(preset: &Preset, sample: Sample, watch: Watch<'a>) -> Self {
        let mut filters = preset.filters.clone();
        let range_prior = filters.iter_mut().find_map(|filter| filter.birth.range_prior()?.clone());
        let birth = Birth::MeasurementDriven(ShapedNewborn { range_prior, ..ShapedNewborn::default() });
        let busiest = sample.stretches.iter().flatten().map(|seen| seen.detections.len()).max().unwrap_or(0);
        let mixture = Mixture { max_components: SPARE_TRACKS + TRACKS_FOR_A_DETECTION * busiest, ..Mixture::default() };
        let filters = vec![Filter { method: Method::Pmb, birth, mixture, ..Filter::default() }];
        Self { preset: Preset { filters, spawning: None, recording: None, ..preset.clone() }, sample, watch }
    }

    /// The same model on other detections.
    pub fn of(&self, sample: Sample) -> Self {
        Self::new(&self.preset, sample, self.watch)
    }

    fn config(&self, values: &FitValues, prune_below: f64) -> FilterConfig {
        let mut preset = self.preset.clone();
        let in_window = |value| values[value] * if matches!(value, Clutter | Births) { self.sample.share } else { 1.0 };
        // A held process noise may have a shape that one number does not give back.
        let is_new = |&value: &_| value != ProcessNoise || self.preset.number(value) != Some(values[value]);
        SEARCHED.into_iter().filter(is_new).for_each(|value| preset.propose(value, in_window(value)));
        preset.filters[0].mixture.prune_below = prune_below;
        let mut config = preset.config(0);
        config.model.sensor.region = self.sample.window;
        config
    }

    pub fn sensor(&self, values: &FitValues) -> SensorModel {
        self.config(values, 0.0).model.sensor
    }

    /// The best that false alarms alone can do.
    pub fn without_targets(&self) -> f64 {
        let count = self.sample.detections().count() as f64;
        let volume = self.sensor(&FitValues::of(&self.preset)).volume();
        if count > 0.0 { count * (ln(count / self.sample.scans() as f64 / volume) - 1.0) } else { 0.0 }
    }

    /// Whether the pass gains no more over false alarms alone than eight free values gain on pure clutter.
    pub fn is_like_clutter(&self, pass: &Pass) -> bool {
        let detections = self.sample.detections().count() as f64;
        pass.log_likelihood - self.without_targets()
            < (detections / 2.0).min(CHANCE_GAIN) + CHANCE_GAIN_OF_A_DETECTION * detections
    }

    pub async fn at(&self, values: &FitValues) -> Result<Pass> {
        // Every detection starts a track with about this r.
        let newborn = values[Births] / (values[Births] + values[Clutter]).max(f64::MIN_POSITIVE);
        self.pass(self.config(values, (PRUNED_SHARE * newborn).min(COARSEST_PRUNING)), None).await
    }

    /// With the pruning of a real run, so that the tracks are those that the user will get.
    pub async fn tracks(&self, values: &FitValues) -> Result<(Pass, ReportedTracks)> {
        let mut tracks = ReportedTracks::default();
        Ok((self.pass(self.config(values, Mixture::default().prune_below), Some(&mut tracks)).await?, tracks))
    }

    async fn pass(&self, config: FilterConfig, mut tracks: Option<&mut ReportedTracks>) -> Result<Pass> {
        if !(self.watch)() {
            return Err(Error::other("the fit was cancelled"));
        }
        let config = Arc::new(config);
        let mut pass = Pass::default();
        let most_work = MOST_WORK * (self.sample.detections().count() + self.sample.scans());
        for (index, stretch) in self.sample.stretches.iter().enumerate() {
            let mut filter = filters::AnyFilter::new(config.clone());
            let past = PAST_LIVES * config.model.survival.mean_life() * self.preset.scan_period;
            let first = stretch
                .first()
                .filter(|first| first.scan > 1)
                .map(|first| Observation { moment: Some(ScanTime { time: 0.0, interval: past }), ..first.clone() });
            for seen in first.iter().chain(&stretch[usize::from(first.is_some())..]) {
                pause().await;
                let has_failed = filter.step(seen).is_err();
                let result = filter.result();
                let tracked: f64 = result.detection_updates.iter().map(|update| update.shares.existing).sum();
                pass.log_likelihood += result.log_likelihood;
                pass.tracked += tracked;
                pass.unclaimed += seen.detections.len() as f64 - tracked;
                let pairs = result.multi_bernoulli().map_or(0, |tracks| tracks.pairs);
                pass.work += WORK_OF_A_SCAN + seen.detections.len() + result.size + pairs;
                if has_failed || pass.work > most_work || !pass.log_likelihood.is_finite() {
                    return Ok(Pass { log_likelihood: f64::NEG_INFINITY, ..pass });
                }
                if let Some(tracks) = &mut tracks {
                    tracks.add(index, &config.model, seen, result);
                }
            }
        }
        Ok(pass)
    }
}
