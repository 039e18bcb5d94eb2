//! Birth rules and trackers of the caller's own, and their place in a preset.

use std::collections::BTreeMap;

use super::preset::PublicPreset;
use crate::base::error::{Error, Result};
use crate::preset::{Birth, Filter, Imported, Loaded, RuleBirths};
use crate::run::own_code::Callbacks;
use crate::run::own_tracker::OwnTracker;
use crate::run::rule::{CodeResult, PublicBirthRule};

/// The birth rules and trackers that join a run, a study or a birth map.
///
/// Each comes with a `digest`: any text that changes when the code or its settings do. A study is resumed or merged only
/// with the same digests. `make` is called for each run, with the preset of that run.
#[derive(Default)]
pub struct OwnCode {
    pub(super) callbacks: Callbacks,
    /// The settings of each birth rule, by the name of its filter.
    rules: BTreeMap<String, RuleBirths>,
    /// A filter for each tracker, in the order in which they join the preset's filters.
    trackers: Vec<Filter>,
}

impl OwnCode {
    /// Puts a rule in place of the birth model of the preset's `filter`. The window calls the rule by its `name`.
    pub fn add_birth_rule(
        &mut self,
        filter: &str,
        name: &str,
        digest: &str,
        make: impl Fn(PublicPreset) -> CodeResult<Box<dyn PublicBirthRule>> + Send + Sync + 'static,
    ) {
        let settings = RuleBirths { rule: name.to_owned(), digest: digest.to_owned(), file: String::new() };
        self.rules.insert(filter.to_owned(), settings);
        self.callbacks.rules.insert(filter.to_owned(), Box::new(move |preset| make(PublicPreset::of(preset.clone()))));
    }

    /// Adds a tracker after the preset's filters. It takes the place of imported estimates of the same `name`.
    pub fn add_tracker(
        &mut self,
        name: &str,
        digest: &str,
        make: impl Fn(PublicPreset) -> CodeResult<Box<dyn OwnTracker>> + Send + Sync + 'static,
    ) {
        let imported = Imported { digest: digest.to_owned(), ..Imported::default() };
        self.trackers.push(Filter { name: name.to_owned(), imported: Some(imported), ..Filter::default() });
        self.callbacks.trackers.insert(name.to_owned(), Box::new(move |preset| make(PublicPreset::of(preset.clone()))));
    }

    /// The preset with a filter for each piece of code.
    pub(super) fn join(&self, preset: &PublicPreset) -> Result<Loaded> {
        let mut loaded = preset.loaded.clone();
        let preset = &mut loaded.preset;
        for (filter, rule) in &self.rules {
            let index = preset.filter_index(filter)?;
            preset.computed_config(index)?;
            preset.filters[index].birth = Birth::Given(rule.clone());
        }
        for tracker in &self.trackers {
            match preset.filters.iter_mut().find(|filter| filter.name == tracker.name && !filter.is_computed()) {
                Some(imported) => *imported = tracker.clone(),
                None => preset.filters.push(tracker.clone()),
            }
        }
        if preset.filters.is_empty() {
            return Err(Error::input("the preset has no filters to run. Add one, or give a tracker"));
        }
        preset.validate().map_err(Error::input)?;
        Ok(loaded)
    }
}
