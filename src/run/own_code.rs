//! Runs any filter of a preset, whether or not it needs code of the user's own.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::own_tracker::{OwnTracker, TimedOutput, track};
use super::rule::{CodeResult, Halt, LiveRule, PublicBirthRule};
use super::runner::{FilterOutcome, Record, Runner, replay};
use super::scenario::Scenario;
use crate::base::error::{Error, Result};
use crate::preset::Preset;
use crate::recording::Recorded;

/// Makes a new rule or tracker for the run of this preset.
pub type Maker<T> = Box<dyn Fn(&Preset) -> CodeResult<Box<T>> + Send + Sync>;

/// The user's code, by the names of its filters.
#[derive(Default)]
pub struct Callbacks {
    pub rules: BTreeMap<String, Maker<dyn PublicBirthRule>>,
    pub trackers: BTreeMap<String, Maker<dyn OwnTracker>>,
}

impl Callbacks {
    fn has(&self, filter: &str) -> bool {
        self.rules.contains_key(filter) || self.trackers.contains_key(filter)
    }

    /// Fails if a filter needs code that is not here.
    pub fn require_all(&self, preset: &Preset) -> Result<()> {
        preset.filters.iter().filter(|filter| !self.has(&filter.name)).try_for_each(|filter| filter.require_no_code())
    }

    /// Loads the scenario as [`Scenario::load`] does, but asks for no file for a filter whose code is here.
    pub fn scenario(&self, preset: &Preset) -> Result<Scenario> {
        let mut scenario = Scenario::new(preset, Recorded::read(preset)?.as_ref())?;
        scenario.outputs.retain(|&filter, _| !self.has(&preset.filters[filter].name));
        scenario.births.retain(|&filter, _| !self.has(&preset.filters[filter].name));
        scenario.whole()
    }

    /// A new rule for this run, if the filter has one.
    pub fn rule(&self, preset: &Preset, filter: usize) -> Result<Option<LiveRule>> {
        let name = &preset.filters[filter].name;
        let Some(make) = self.rules.get(name) else { return Ok(None) };
        let place = format!("the birth rule of {name}, run {}", preset.run);
        let rule = make(preset).map_err(|cause| Error::input(cause).at(&place))?;
        Ok(Some(LiveRule::new(rule, place)))
    }

    /// As [`FilterOutcome::compute`]. What the code gave is added to the scenario, as if a file had given it.
    pub async fn compute(
        &self,
        preset: &Preset,
        filter: usize,
        scenario: &mut Scenario,
        go_on: impl Fn() -> bool,
    ) -> Result<FilterOutcome> {
        let name = preset.filters[filter].name.clone();
        if let Some(make) = self.trackers.get(&name) {
            let place = format!("the tracker {name}, run {}", preset.run);
            let mut tracker = make(preset).map_err(|cause| Error::input(cause).at(&place))?;
            let TimedOutput { output, elapsed } = track(&mut *tracker, scenario, &place, go_on)?;
            let timed = replay(&output, preset.metric_settings(), scenario).zip(elapsed);
            let records = timed.map(|(record, elapsed)| Record { elapsed, ..record }).collect();
            scenario.outputs.insert(filter, Ok(Arc::new(output)));
            return Ok(FilterOutcome { name, records, stopped: None });
        }
        let Some((mut rule, settings)) = self.rule(preset, filter)?.zip(preset.filters[filter].rule()) else {
            return Ok(FilterOutcome::compute(preset, filter, scenario, go_on).await);
        };
        let mut runner = Runner::new(Arc::new(preset.config(filter)), preset.metric_settings(), scenario);
        let mut outcome = FilterOutcome { name, records: Vec::new(), stopped: None };
        let mut given = BTreeMap::new();
        for scan in scenario.scans.iter().take_while(|_| go_on()) {
            let stepped = Halt::split(rule.step(&mut runner, scan, scenario))?;
            given.extend(rule.given.as_ref().clone());
            match stepped {
                Ok(record) => outcome.records.push(record),
                Err(stopped) => {
                    outcome.stopped = Some(stopped);
                    break;
                }
            }
        }
        scenario.births.insert(filter, Ok(settings.model(Arc::new(given))));
        Ok(outcome)
    }
}
