//! The RON format of a scenario and its filters: its types, loading, checking and saving.

mod area;
mod birth;
pub mod birth_rate;
pub mod birth_rule;
mod build;
mod built_in;
mod code;
mod fill;
mod filter;
mod fittable;
mod follow;
pub mod label;
pub mod path;
mod read;
mod recording;
pub mod schema;
mod single_scan;
mod source_map;
mod syntax;
mod unused;
mod validate;
mod value;
mod view;
mod world;
mod write;

pub use birth::*;
pub use built_in::BUILT_IN;
pub use filter::*;
pub use fittable::Fittable;
pub use read::{Loaded, parse_ron};
pub use recording::*;
pub use single_scan::ScanSetting;
pub use source_map::{has_comments, line_of};
pub use syntax::compact_ron;
pub use value::FieldValue;
pub use view::*;
pub use world::*;
#[cfg(test)]
pub use write::to_ron;

use self::fill::Fill;
use self::schema::{PROBABILITY, Range, choice, group};
use crate::base::limits;
use crate::engine::metric::Quantity;

/// The newest format that this version reads, and the one that it writes.
pub const FORMAT: usize = 1;

group! {
    /// A scenario and the filters to run on it, as a RON file gives them.
    Preset {
        format: usize = FORMAT, "Format", "", Range::whole(1, FORMAT), "The version of the file format", if |_| false;
        title: String = String::new(), "Title", "", Range::ANY, "Shown in menus and reports";
        description: String = String::new(), "Description", "", Range::ANY, "What the example shows, and where its numbers come from";
        look_for: String = String::new(), "What to look for", "", Range::ANY, "A hint, which the inspector shows below the description";
        seed: u64 = 1, "Seed", "", Range::ANY, "Decides all random numbers";
        run: usize = 1, "Run", "", Range::whole(1, limits::RUNS), "Which run of the study to step through";
        scans: Option<usize> = None, "Scans", "", Range::whole(1, limits::SCANS), "How many scans. Left out: 100, or all of a recording";
        scan_period: f64 = 1.0, "Scan period T", "s", Range::positive(1e-6, 1e6), "The time between scans";
        motion: Motion = Motion::default(), "Motion", "", Range::ANY, "How targets move";
        survival_probability: f64 = 0.99, "Survival probability p_S", "", PROBABILITY, "The probability that a target survives to the next scan";
        exit_boundary: Option<Boundary> = None, "Exit boundary", "", Range::ANY, "Targets that leave this box die";
        spawning: Option<Spawning> = None, "Spawning", "", Range::ANY, "Targets that split off from others";
        sensor: Sensor = Sensor::default(), "Sensor", "", Range::ANY, "What is measured, from where and how well";
        targets: Vec<Target> = Vec::new(), "Targets", "", Range::ANY, "Simulated targets that follow a script";
        random_births: Vec<Site> = Vec::new(), "Random births", "", Range::ANY, "Places that give simulated targets at random; each survives a scan with probability p_S";
        recording: Option<Recording> = None, "Recording", "", Range::ANY, "Data files instead of simulated targets";
        what_if: Vec<WhatIf> = Vec::new(), "What if", "", Range::ANY, "Changes to the detections of single scans";
        single_scan: Vec<ScanSetting> = Vec::new(), "In a single scan", "", Range::ANY, "Numbers that the filters assume in one scan only", if |preset| !preset.single_scan.is_empty();
        filters: Vec<Filter> = Vec::new(), "Filters", "", Range::ANY, "All filters see the same detections";
        metric: Metric = Metric::default(), "Metrics", "", Range::ANY, "How estimates are scored";
        study: Study = Study::default(), "Study", "", Range::ANY, "The Monte Carlo experiment";
        birth_map: BirthMap = BirthMap::default(), "Birth map", "", Range::ANY, "A test target, the probe, is born at each place in the region";
        view: View = View::default(), "Opening view", "", Range::ANY, "Where the window opens";
    }

    Metric {
        cutoff: f64 = 100.0, "Cutoff c", "m", Range::DEVIATION, "What a missing or extra target costs in OSPA";
        order: f64 = 1.0, "Order p", "", Range::new(1.0, 20.0), "Higher orders weigh large errors more";
        window: usize = 10, "Track window", "scans", Range::whole(1, 1000), "How far OSPA(2) looks back";
        kernel_width: f64 = 10.0, "Kernel width W", "m", Range::DEVIATION, "Smooths the intensity for the Bhattacharyya distance";
    }

    Study {
        runs: usize = 100, "Runs", "", Range::whole(1, limits::RUNS), "How many times the scenario is simulated";
        truth: TruthInStudy = TruthInStudy::Fixed, "Truth", "", Range::ANY, "Whether the targets differ between runs";
        reference: Option<String> = None, "Reference filter", "", Range::ANY, "The other filters are compared with this one. Left out: the first";
        what_if: bool = true, "Include what-if edits", "", Range::ANY, "Whether the what-if edits enter every run of the study";
        sweeps: Vec<Sweep> = Vec::new(), "Sweeps", "", Range::ANY, "The study is repeated for every combination of their values. --sweep replaces them";
        metrics: Vec<Quantity> = vec![Quantity::Ospa, Quantity::Mass], "Metrics", "", Range::ANY, "What the report plots. The CSV files hold every quantity";
        per_scan_change: bool = false, "Show the per-scan change", "", Range::ANY, "Adds Beard's eq. 43 to the summary: the mean of the percentages by which OSPA exceeds the reference's in each scan";
    }

    Sweep {
        path: String = String::new(), "Field", "", Range::ANY, "Any number of the preset, named as for --set";
        values: Vec<f64> = Vec::new(), "Values", "", Range::ANY, "The values that the field takes, one after another";
    }

    BirthMap {
        speed: Option<f64> = None, "Probe speed", "m/s", Range::NOT_NEGATIVE, "The probe moves straight, on a different heading in each run. Left out: the mean speed of the targets";
        scan: usize = 10, "Born at scan", "", Range::whole(1, limits::SCANS), "When the probe appears";
        wait: usize = 8, "Wait", "scans", Range::whole(1, 1000), "How many scans the filter has to find the probe, including the scan of its birth";
        runs: usize = 8, "Runs", "", Range::whole(1, 10_000), "How often each cell is tried, each time with different noise and a different heading";
        cells: usize = 24, "Cells a side", "", Range::whole(16, 128), "How fine the map is";
    }
}

choice! {
    TruthInStudy {
        Fixed, "Fixed", "The same trajectories in every run; only the detections change";
        Redrawn, "Drawn anew", "Process noise and random births differ between runs too";
    }
}

/// A result folder lists its sweeps.
impl serde::Serialize for Sweep {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;
        let mut fields = serializer.serialize_struct("Sweep", 2)?;
        fields.serialize_field("path", &self.path)?;
        fields.serialize_field("values", &self.values)?;
        fields.end()
    }
}

impl Preset {
    const DEFAULT_SCANS: usize = 100;

    pub(crate) fn simulated_scans(&self) -> usize {
        self.scans.unwrap_or(Self::DEFAULT_SCANS)
    }

    /// Without the texts and the opening view, on which no result depends.
    pub(crate) fn without_presentation(&self) -> Self {
        let Self { title, description, look_for, view, .. } = Self::default();
        Self { title, description, look_for, view, ..self.clone() }
    }

    pub(crate) fn filter_index(&self, name: &str) -> crate::base::error::Result<usize> {
        self.filters.iter().position(|filter| filter.name == name).ok_or_else(|| {
            let choices = crate::base::error::suggest(name, self.filters.iter().map(|filter| &*filter.name));
            crate::Error::input(format!("there is no filter `{name}`. {choices}"))
        })
    }

    /// Why a filter's method cannot work with its models.
    pub(crate) fn mismatch(&self, filter: usize) -> Option<crate::engine::config::mismatch::Mismatch> {
        let config = self.config(filter);
        config.method.description().check(&config.model).err()
    }

    /// The filter that a study compares the others with.
    pub(crate) fn reference_filter(&self) -> usize {
        self.study.reference.as_ref().and_then(|name| self.filter_index(name).ok()).unwrap_or(0)
    }

    /// Keeps only the named filters, in the order given. No names keep all.
    pub(crate) fn keep_filters(&mut self, names: &[String]) -> crate::base::error::Result<()> {
        let mut kept: Vec<Filter> = Vec::new();
        for name in names {
            let filter = &self.filters[self.filter_index(name)?];
            if !kept.contains(filter) {
                kept.push(filter.clone());
            }
        }
        if !kept.is_empty() {
            self.filters = kept;
            self.forget_missing_filters();
        }
        Ok(())
    }

    /// Leaves out the files of other trackers' estimates and of a rule's births. They belong to one run.
    pub(crate) fn drop_imported(&mut self) {
        self.filters.retain(|filter| !filter.is_of_one_run());
        self.filters.iter_mut().filter_map(Filter::file_mut).for_each(String::clear);
        self.forget_missing_filters();
    }

    /// The configuration of a filter that can be stepped.
    pub(crate) fn computed_config(
        &self,
        filter: usize,
    ) -> crate::base::error::Result<crate::engine::config::FilterConfig> {
        match &self.filters[filter] {
            own if own.is_computed() => Ok(self.config(filter)),
            Filter { name, .. } => {
                Err(crate::Error::input(format!("`{name}` is read from a file, and cannot be stepped")))
            }
        }
    }

    /// Has the window open on the imported estimates, beside at least one of the filters that it opened on.
    pub(crate) fn open_on_imported(&mut self) {
        let names = |computed: bool| {
            self.filters.iter().filter(move |filter| filter.is_computed() == computed).map(|filter| filter.name.clone())
        };
        let mut beside = self.view.filters.clone();
        beside.retain(|name| names(true).any(|own| own == *name));
        if beside.is_empty() {
            beside.extend(names(true));
        }
        self.view.filters = names(false).take(3).chain(beside).take(4).collect();
    }

    /// The opening view and the study's reference follow the filter to its new name.
    pub(crate) fn follow_renamed_filter(&mut self, index: usize, old: &str) {
        let new = self.filters[index].name.clone();
        let names = self.view.filters.iter_mut().chain(&mut self.study.reference);
        names.filter(|name| *name == old).for_each(|name| name.clone_from(&new));
    }

    pub(crate) fn forget_missing_filters(&mut self) {
        let exists = |name: &String| self.filters.iter().any(|filter| filter.name == *name);
        self.study.reference.take_if(|name| !exists(name));
        self.view.filters.retain(exists);
    }

    /// The others keep their names, and with them their noise and their what-if edits.
    pub(crate) fn remove_target(&mut self, index: usize) {
        for later in index..self.targets.len() {
            self.targets[later].name = self.target_name(later);
        }
        let gone = DetectionOf::Target(self.targets.remove(index).name);
        self.what_if.retain(|edit| edit.detection() != Some(&gone));
    }

    /// A target without a name goes by its place in the list, from 1.
    pub(crate) fn target_name(&self, index: usize) -> String {
        Some(self.targets[index].name.clone())
            .filter(|name| !name.is_empty())
            .unwrap_or_else(|| (index + 1).to_string())
    }
}
