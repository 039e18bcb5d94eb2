//! Runs the filters on view in the background, and serves any scan of them.
//!
//! The caller hands in the preset and the scan on every frame. Whatever no longer follows from them is dropped, and
//! whatever still does is kept: changing one filter recomputes only that one.

mod history;
mod lane;
pub mod profile;

use std::sync::Arc;

pub use lane::Orders;
use lane::{Brief, Lane, LaneJob};

use crate::base::error::{Error, Result};
use crate::engine::config::FilterConfig;
use crate::engine::inspect::snapshot::Trace;
use crate::host::{Background, Wake};
use crate::preset::Preset;
use crate::recording::{Files, Output, Recorded};
use crate::run::scenario::Scenario;
use crate::run::{Record, Stopped};

/// A preset, with the scans that follow from it.
#[derive(Clone)]
pub struct Basis {
    pub preset: Arc<Preset>,
    pub scenario: Result<Arc<Scenario>>,
    files: Option<Arc<Files>>,
}

impl Basis {
    fn new(preset: Arc<Preset>, earlier: Option<Self>) -> Self {
        let mut files = earlier
            .as_ref()
            .filter(|earlier| earlier.preset.recording == preset.recording)
            .and_then(|earlier| earlier.files.clone());
        let scenario = preset.validate_scenario().map_err(Error::input).and_then(|()| {
            if let (Some(recording), None) = (&preset.recording, &files) {
                files = Some(Arc::new(Files::read(recording)?));
            }
            let scenario = Scenario::new(
                &preset,
                files.as_ref().map(|files| Recorded::new(files, &preset)).transpose()?.as_ref(),
            )?;
            let same = earlier.and_then(|earlier| earlier.scenario.ok()).filter(|earlier| **earlier == scenario);
            Ok(same.unwrap_or_else(|| Arc::new(scenario)))
        });
        Self { preset, scenario, files }
    }
}

/// One filter on view.
pub struct Slot {
    /// Its place in the preset.
    pub filter: usize,
    pub name: String,
    lane: Result<Lane>,
    /// What was on view before the last edit. It stands in until the new results come, so that nothing flickers.
    stand_in: StandIn,
}

#[derive(Default)]
struct StandIn {
    records: Vec<Record>,
    trace: Option<Arc<Trace>>,
}

impl Slot {
    pub fn records(&self) -> &[Record] {
        self.lane.as_ref().map_or(&[], |lane| &lane.records)
    }

    /// Empty once the new ones are complete.
    pub fn outdated_records(&self) -> &[Record] {
        &self.stand_in.records
    }

    /// For a sensor that measures one number, the posterior's profile in each scan.
    pub fn profiles(&self) -> &[Arc<[f32]>] {
        self.lane.as_ref().map_or(&[], |lane| &lane.profiles)
    }

    /// With the model of the scan on view. `None` also for imported estimates.
    pub fn config(&self) -> Option<&FilterConfig> {
        let lane = self.lane.as_ref().ok()?;
        let LaneJob::Compute(config) = &lane.brief.task else { return None };
        Some(lane.trace.as_ref().and_then(|trace| trace.config.as_ref()).unwrap_or(config))
    }

    /// `None` unless it is another tracker's.
    pub fn output(&self) -> Option<&Output> {
        if let LaneJob::Replay(output) = &self.lane.as_ref().ok()?.brief.task { Some(output) } else { None }
    }

    /// The trace and the record of exactly this scan and the current preset.
    pub fn at(&self, scan: usize) -> Option<(&Arc<Trace>, &Record)> {
        let lane = self.lane.as_ref().ok()?;
        lane.trace.as_ref().filter(|trace| trace.scan == scan).zip(lane.records.get(scan - 1))
    }

    /// The best there is to draw, of whatever scan or edit.
    pub fn newest_trace(&self) -> Option<&Arc<Trace>> {
        self.lane.as_ref().ok()?.trace.as_ref().or(self.stand_in.trace.as_ref())
    }

    pub fn stopped(&self) -> Option<Stopped> {
        self.lane.as_ref().ok()?.stopped
    }

    /// Why there will be nothing to show at this scan.
    pub fn problem(&self, scan: usize) -> Option<String> {
        match &self.lane {
            Err(error) => Some(error.to_string()),
            Ok(lane) if lane.crashed => {
                Some("This filter ran into a bug of phdlab. Please report it with the preset.".to_owned())
            }
            Ok(lane) => lane.stopped_by(scan).map(|stopped| format!("{} {stopped}", self.name)),
        }
    }
}

pub struct Stepper {
    basis: Background<Arc<Preset>, Basis>,
    pub slots: Vec<Slot>,
    shown: Vec<usize>,
    orders: Orders,
    wake: Wake,
}

impl Stepper {
    pub fn new(wake: Wake) -> Self {
        Self { basis: Background::default(), slots: Vec::new(), shown: Vec::new(), orders: Orders::default(), wake }
    }

    /// Never waits. `shown` holds places in the preset's list of filters.
    pub fn update(&mut self, preset: &Arc<Preset>, shown: &[usize], orders: Orders) {
        let arrived = self.basis.update(preset, &self.wake, |earlier| {
            let (preset, earlier) = (preset.clone(), earlier.cloned());
            move || Basis::new(preset, earlier)
        });
        let last = self.scenario().map_or(1, |scenario| scenario.scans.len());
        self.orders = Orders {
            scan: orders.scan.map(|scan| scan.clamp(1, last)),
            // The rest is left for the records, the traces and the filters at work.
            history_bytes: orders.history_bytes / 8 * 5 / shown.len().max(1),
            ..orders
        };
        if arrived || self.shown != shown {
            self.shown = shown.to_vec();
            self.assign_lanes();
        }
        for slot in &mut self.slots {
            if let Ok(lane) = &mut slot.lane {
                lane.update(self.orders);
                let is_past_its_end = self.orders.scan.is_some_and(|scan| lane.stopped_by(scan).is_some());
                if lane.is_finished() && (lane.trace.is_some() || is_past_its_end) {
                    slot.stand_in = StandIn::default();
                }
            }
        }
    }

    fn assign_lanes(&mut self) {
        let mut old = std::mem::take(&mut self.slots);
        let Some(Basis { preset, scenario: Ok(scenario), .. }) = self.basis.latest() else { return };
        for &filter in self.shown.iter().filter(|&&filter| filter < preset.filters.len()) {
            let name = preset.filters[filter].name.clone();
            let task = preset.validate_filter(filter).map_err(Error::input).and_then(|()| {
                match (scenario.outputs.get(&filter), scenario.births.get(&filter)) {
                    (Some(output), _) => output.clone().map(LaneJob::Replay),
                    (None, Some(Err(error))) => Err(error.clone()),
                    (None, _) => Ok(LaneJob::Compute(Arc::new(scenario.config(preset, filter)))),
                }
            });
            let brief = task.map(|task| Brief { task, metric: preset.metric_settings(), scenario: scenario.clone() });
            let unchanged = old
                .iter()
                .position(|slot| matches!((&slot.lane, &brief), (Ok(lane), Ok(brief)) if lane.brief == *brief));
            if let Some(index) = unchanged {
                self.slots.push(Slot { filter, name, ..old.swap_remove(index) });
                continue;
            }
            let stand_in = old.iter().position(|slot| slot.name == name).map(|index| old.swap_remove(index)).map(
                |slot| match slot.lane {
                    Ok(lane) => {
                        let records = if lane.records.len() >= slot.stand_in.records.len() {
                            lane.records
                        } else {
                            slot.stand_in.records
                        };
                        StandIn { records, trace: lane.trace.or(slot.stand_in.trace) }
                    }
                    Err(_) => StandIn::default(),
                },
            );
            let stand_in = stand_in.filter(|_| brief.is_ok()).unwrap_or_default();
            self.slots.push(Slot {
                filter,
                name,
                lane: brief.map(|brief| Lane::start(brief, self.orders, self.wake.clone())),
                stand_in,
            });
        }
    }

    /// `None` until the first has been computed. It may be one edit behind.
    pub fn basis(&self) -> Option<&Basis> {
        self.basis.latest()
    }

    pub fn scenario(&self) -> Option<&Arc<Scenario>> {
        self.basis()?.scenario.as_ref().ok()
    }

    fn lanes(&self) -> impl Iterator<Item = &Lane> {
        self.slots.iter().filter_map(|slot| slot.lane.as_ref().ok())
    }

    pub fn is_current(&self) -> bool {
        self.basis.is_current()
    }

    /// The slot's newest trace, if that is from before the last edit.
    pub fn outdated_trace<'a>(&self, slot: &'a Slot) -> Option<&'a Arc<Trace>> {
        let lane = slot.lane.as_ref().ok()?;
        slot.newest_trace().filter(|_| !self.is_current() || lane.trace.is_none())
    }

    /// Whether the ordered scan is there for every filter.
    pub fn is_ready(&self) -> bool {
        self.is_current() && self.orders.scan.is_none_or(|scan| self.lanes().all(|lane| lane.has_answered(scan)))
    }

    /// Whether a whole run takes long enough for someone to want to stop it.
    pub fn is_slow(&self) -> bool {
        let scans = self.scenario().map_or(0, |scenario| scenario.scans.len()) as f64;
        self.lanes().any(|lane| lane.records.last().is_some_and(|record| record.elapsed.as_secs_f64() * scans > 5.0))
    }

    /// The fraction of all scans that is computed, or `None` when all are.
    pub fn progress(&self) -> Option<f32> {
        let scans = self.scenario()?.scans.len();
        self.lanes()
            .filter(|lane| !lane.is_finished())
            .map(|lane| lane.records.len() as f32 / scans as f32)
            .reduce(f32::min)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::FilterOutcome;

    fn settle(stepper: &mut Stepper, preset: &Arc<Preset>, scan: usize) {
        // A budget this small forces most seeks to recompute.
        let orders = Orders { scan: Some(scan), history_bytes: 2 << 20, held: false };
        stepper.update(preset, &[0, 2], orders);
        while !stepper.is_ready() || stepper.progress().is_some() {
            std::thread::sleep(std::time::Duration::from_millis(1));
            stepper.update(preset, &[0, 2], orders);
        }
    }

    fn preset() -> Preset {
        let mut preset = Preset { scans: Some(30), ..Preset::built_in("adaptive-birth").unwrap() };
        preset.set_field("filters.*.particles", "(per_target: 500, per_birth: 500)").unwrap();
        preset
    }

    #[test]
    fn stepping_back_and_forth_shows_the_numbers_of_a_headless_run() {
        let (preset, mut stepper) = (Arc::new(preset()), Stepper::new(Arc::new(|| ())));
        let outcomes = FilterOutcome::of_all_filters(&preset, &Scenario::load(&preset).unwrap());
        let mut first_visit = std::collections::BTreeMap::new();
        for scan in [20, 21, 20, 3, 30, 1, 21, 3] {
            settle(&mut stepper, &preset, scan);
            for slot in &stepper.slots {
                let ((trace, record), headless) = (slot.at(scan).unwrap(), &outcomes[slot.filter].records[scan - 1]);
                assert_eq!(record.assessment, headless.assessment);
                assert_eq!(
                    (&trace.result.estimates, &trace.result.cardinality),
                    (&headless.estimates, &headless.cardinality)
                );
                assert!(first_visit.entry((slot.filter, scan)).or_insert(trace.clone()) == trace);
            }
        }
    }

    #[test]
    fn changing_one_filter_recomputes_only_that_one() {
        let (mut preset, mut stepper) = (preset(), Stepper::new(Arc::new(|| ())));
        settle(&mut stepper, &Arc::new(preset.clone()), 5);
        let traces = |stepper: &Stepper| [0, 1].map(|slot| stepper.slots[slot].at(5).unwrap().0.clone());
        let before = traces(&stepper);
        preset.set_field("filters[2].birth.births_per_scan", "0.5").unwrap();
        settle(&mut stepper, &Arc::new(preset), 5);
        let after = traces(&stepper);
        assert!(Arc::ptr_eq(&before[0], &after[0]) && before[1].result != after[1].result);
    }
}
