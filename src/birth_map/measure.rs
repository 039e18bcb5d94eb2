//! Runs the filters on the probes.

use std::sync::{Arc, Mutex};

use super::map::{Map, MapResult, Price, Rest};
use super::survey::Survey;
use crate::base::error::{self, Error};
use crate::base::limits;
use crate::engine::filters::AnyFilter;
use crate::engine::metric::{Matching, Quantity, Scores, near_pairs};
use crate::engine::numeric::algebra::Point;
use crate::engine::output::Failure;
use crate::engine::scan::{Observation, ScanData};
use crate::engine::simulate::observe;
use crate::host::{Instant, in_parallel, pause};
use crate::preset::{Metric, Preset, Target};
use crate::run::own_code::Callbacks;
use crate::run::posterior::Posterior;
use crate::run::rule::{Halt, LiveRule};
use crate::run::scenario::Scenario;
use crate::run::{FilterOutcome, Runner, Stopped};

/// One run of the scenario as it is without a probe.
struct Plain {
    preset: Preset,
    scenario: Scenario,
    runner: Runner,
    rule: Option<LiveRule>,
    outcome: FilterOutcome,
}

/// The filter and its rule, just before the probe's birth.
struct BeforeProbe {
    filter: AnyFilter,
    rule: Option<LiveRule>,
}

impl BeforeProbe {
    fn copy_of(filter: &AnyFilter, rule: Option<&LiveRule>) -> error::Result<Self> {
        Ok(Self { filter: filter.checkpoint(), rule: rule.map(LiveRule::duplicate).transpose()? })
    }
}

impl Plain {
    fn new(survey: &Survey, code: &Callbacks, filter: usize, run: usize) -> error::Result<Self> {
        let preset = Preset { run, ..survey.preset.clone() };
        let rule = code.rule(&preset, filter)?;
        if rule.is_none() {
            preset.filters[filter].require_no_code()?;
        }
        let scenario = Scenario::new(&preset, None)?;
        let runner = Runner::new(Arc::new(preset.config(filter)), preset.metric_settings(), &scenario);
        Ok(Self {
            preset,
            scenario,
            runner,
            rule,
            outcome: FilterOutcome { name: String::new(), records: Vec::new(), stopped: None },
        })
    }

    async fn step_to(&mut self, last: usize, go_on: &impl Fn() -> bool) -> Result<(), Halt> {
        while self.outcome.stopped.is_none() && self.outcome.records.len() < last && go_on() {
            pause().await;
            let scan = &self.scenario.scans[self.outcome.records.len()];
            let stepped = match &mut self.rule {
                Some(rule) => Halt::split(rule.step(&mut self.runner, scan, &self.scenario))?,
                None => self.runner.step(scan),
            };
            match stepped {
                Ok(record) => self.outcome.records.push(record),
                Err(stopped) => self.outcome.stopped = Some(stopped),
            }
        }
        self.outcome.stopped.filter(|stopped| stopped.scan <= last).map_or(Ok(()), |stopped| Err(stopped.into()))
    }

    async fn price(&mut self, scans: usize, go_on: &impl Fn() -> bool) -> Result<Price, Halt> {
        self.step_to(scans, go_on).await?;
        let false_tracks = Scores::mean(self.outcome.scores().take(scans), Quantity::FalseTracks).unwrap_or(0.0);
        Ok(Price { false_tracks, ms_per_scan: self.outcome.ms_per_scan() })
    }

    /// The scans until the probe has an estimate of its own.
    async fn delay(
        &self,
        before: &BeforeProbe,
        probe: Target,
        go_on: &impl Fn() -> bool,
    ) -> Result<Option<usize>, Halt> {
        let BeforeProbe { mut filter, mut rule } = BeforeProbe::copy_of(&before.filter, before.rule.as_ref())?;
        let metric = &self.preset.metric;
        let (name, first, mut preset) = (probe.name.clone(), probe.first_scan, self.preset.clone());
        // The whole truth is simulated again, since the probe may spawn.
        preset.targets.push(probe);
        let too_many = Stopped { scan: first, failure: Failure::TooManyTargets(limits::TRUE_STATES) };
        let truth = preset.world().truth(first + preset.birth_map.wait - 1, preset.truth_seed(), limits::TRUE_STATES);
        let scans = truth.ok_or(too_many)?.into_iter().zip(&self.scenario.scans).skip(first - 1);
        for (delay, (truth, plain)) in scans.enumerate().take_while(|_| go_on()) {
            pause().await;
            let Some(place) = truth.iter().position(|target| *target.id == name) else { break };
            let positions: Vec<_> = truth.iter().map(|target| target.position).collect();
            let observation = Observation { detections: Vec::new(), ..plain.observation };
            let mut scan = ScanData { observation, truth: Some(truth), ..ScanData::default() };
            observe(&mut scan, &self.scenario.sensor, self.preset.run_seed());
            let seen = &scan.observation;
            if let Some(rule) = &mut rule {
                rule.give(&mut filter)?;
            }
            let start = Instant::now();
            filter.step(seen).map_err(|failure| Stopped { scan: seen.scan, failure })?;
            if let Some(rule) = &mut rule {
                let time = (seen.scan - 1) as f64 * self.scenario.period;
                let posterior = Posterior::of(&filter, seen, self.scenario.sensor.measures, time, start.elapsed());
                rule.observe(&filter, seen, posterior);
            }

            let estimates: Vec<_> = filter.result().estimates.iter().map(|estimate| estimate.position).collect();
            if has_own_estimate(place, &positions, &estimates, metric) {
                return Ok(Some(delay));
            }
        }
        Ok(None)
    }
}

/// Whether OSPA's assignment pairs this target with an estimate, and takes none from another target to do so.
fn has_own_estimate(target: usize, targets: &[Point], estimates: &[Point], metric: &Metric) -> bool {
    let mut near = near_pairs(targets, estimates, metric.cutoff);
    if near.iter().all(|link| link.row != target) {
        return false;
    }
    let pairs = |near: &[_]| Matching::new(targets.len(), estimates.len(), near, metric.cutoff, metric.order).pairs;
    let with = pairs(&near);
    near.retain(|link| link.row != target);
    with.iter().any(|pair| pair.row == target) && with.len() > pairs(&near).len()
}

/// Does the rest of one run of a valid filter, from coarse to fine. Once `go_on` says no, it tells nothing more.
pub async fn measure_run(
    survey: &Survey,
    code: &Callbacks,
    filter: usize,
    rest: Rest,
    go_on: impl Fn() -> bool,
    tell: impl Fn(MapResult),
) -> error::Result<()> {
    let (run, (order, _)) = (rest.run, survey.order(filter));
    let mut plain = Plain::new(survey, code, filter, run)?;
    let checkpoint = match Halt::split(plain.step_to(survey.preset.birth_map.scan - 1, &go_on).await)? {
        Ok(()) => Ok(BeforeProbe::copy_of(&plain.runner.filter, plain.rule.as_ref())?),
        Err(stopped) => Err(stopped),
    };
    // The price waits until the picture has taken shape.
    let (early, late) = order[rest.cells_done..].split_at((order.len() / 4).saturating_sub(rest.cells_done));
    for (cells, is_priced) in [(early, rest.is_priced), (late, true)] {
        for &cell in cells {
            let delay = match &checkpoint {
                Ok(checkpoint) => Halt::split(plain.delay(checkpoint, survey.probe(cell, run), &go_on).await)?,
                Err(stopped) => Err(*stopped),
            };
            if !go_on() {
                return Ok(());
            }
            tell(MapResult::Probe { run, cell, delay });
        }
        if !is_priced {
            let price = Halt::split(plain.price(survey.own_scans, &go_on).await)?;
            if go_on() {
                tell(MapResult::Price { run, price });
            }
        }
    }
    Ok(())
}

/// The whole map of every filter, on all cores. `progress` is called for each trial.
pub async fn measure(survey: &Survey, progress: impl Fn() + Sync) -> error::Result<Vec<Map>> {
    measure_with(survey, &Callbacks::default(), 0, || true, progress).await
}

/// The same with the user's birth rules. The maps are unfinished if `go_on` has said no.
pub async fn measure_with(
    survey: &Survey,
    code: &Callbacks,
    threads: usize,
    go_on: impl Fn() -> bool + Sync,
    progress: impl Fn() + Sync,
) -> error::Result<Vec<Map>> {
    code.require_all(&survey.preset)?;
    let maps: Vec<Map> = (0..survey.preset.filters.len()).map(|filter| Map::new(survey, filter)).collect();
    let work: Vec<(usize, Rest)> = maps
        .iter()
        .enumerate()
        .flat_map(|(filter, map)| map.remaining().into_iter().map(move |rest| (filter, rest)))
        .collect();
    let maps = Mutex::new(maps);
    in_parallel(work.into_iter().take_while(|_| go_on()), threads, async |(filter, rest)| {
        let tell = |finding| {
            maps.lock().iter_mut().for_each(|maps| maps[filter].add(finding));
            if matches!(finding, MapResult::Probe { .. }) {
                progress();
            }
        };
        measure_run(survey, code, filter, rest, &go_on, tell).await
    })
    .await?;
    maps.into_inner().map_err(Error::other)
}
