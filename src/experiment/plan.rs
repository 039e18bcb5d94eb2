//! Which runs a study consists of.

use std::collections::BTreeSet;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::average::{Average, GOSPA_AND_PARTS};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::engine::metric::{Quantity, Scores};
use crate::preset::birth_rate::EVERY_BIRTH_RATE;
use crate::preset::schema::short;
use crate::preset::{Filter, Preset, Sweep, WhatIf};
use crate::recording::Recorded;

const POINT_LIMIT: usize = 1000;

/// Without what is only for stepping.
fn as_studied(mut preset: Preset) -> Preset {
    preset.drop_imported();
    let what_if = if preset.study.what_if { preset.what_if } else { Vec::new() };
    Preset { run: 1, what_if, ..preset }
}

/// Says so if what-if edits enter the study of this preset.
pub fn what_if_note(preset: &Preset) -> Option<String> {
    const MOST_NAMED: usize = 5;
    let scans: BTreeSet<usize> = preset.what_if.iter().map(WhatIf::scan).filter(|_| preset.study.what_if).collect();
    let named = scans.iter().take(MOST_NAMED).map(ToString::to_string).collect::<Vec<_>>().join(", ");
    let place = match scans.len() {
        0 => return None,
        1 => format!("scan {named}"),
        2..=MOST_NAMED => format!("scans {named}"),
        more => format!("scans {named} and {} more", more - MOST_NAMED),
    };
    Some(format!("Every run has the what-if edits of {place}"))
}

/// Says so if the preset has imported estimates.
pub fn imported_note(preset: &Preset) -> Option<String> {
    let names: Vec<&str> =
        preset.filters.iter().filter(|filter| filter.is_of_one_run()).map(|filter| &*filter.name).collect();
    (!names.is_empty()).then(|| format!("Imported estimates belong to one run, and are left out: {}", names.join(", ")))
}

/// Whether there is a point in sweeping this field.
pub fn changes_runs(path: &str) -> bool {
    !["run", "study", "birth_map", "view"].contains(&path.split(['.', '[']).next().unwrap_or_default())
}

impl FromStr for Sweep {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (path, values) = text
            .rsplit_once('=')
            .ok_or_else(|| Error::input("write PATH=A,B,C, as in sensor.clutter_per_scan=5,10,20"))?;
        let number = |value: &str| {
            let number = value.trim().parse().ok().filter(|number: &f64| number.is_finite());
            number.ok_or_else(|| {
                Error::input(format!(
                    "`{}` is not a number. Separate the values by commas, as in 5,10,20",
                    value.trim()
                ))
            })
        };
        Ok(Self { path: path.trim().to_owned(), values: values.split(',').map(number).collect::<Result<_>>()? })
    }
}

/// Part `index` of `count`, from 1. It takes every `count`-th run.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let shard = text
            .split_once('/')
            .and_then(|(index, count)| Some(Self { index: index.parse().ok()?, count: count.parse().ok()? }));
        let shard = shard.filter(|shard| (1..=shard.count).contains(&shard.index) && shard.count <= limits::RUNS);
        shard.ok_or_else(|| Error::input("write I/N with I from 1 to N, as in 2/8"))
    }
}

impl std::fmt::Display for Shard {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}/{}", self.index, self.count)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RunId {
    /// From 1.
    pub run: usize,
    /// An index into [`Plan::points`].
    pub point: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub preset: Preset,

    /// Every combination of the sweeps' values. Without sweeps there is one, which is empty.
    pub points: Vec<Vec<f64>>,
    pub shard: Shard,
}

impl Plan {
    /// Checks every point, so that a bad value is found before hours are spent on the good ones.
    pub fn new(preset: Preset, shard: Shard) -> Result<Self> {
        let sweeps = &preset.study.sweeps;
        let mut points = vec![Vec::new()];
        for (index, sweep) in sweeps.iter().enumerate() {
            let path = &sweep.path;
            if points.len() * sweep.values.len() > POINT_LIMIT {
                return Err(Error::input(format!(
                    "the sweeps have more than the limit of {POINT_LIMIT} combinations. Use fewer values"
                )));
            }
            if sweep.values.is_empty() || sweeps[..index].iter().any(|other| other.path == *path) {
                return Err(Error::input(format!(
                    "{path} is swept twice, or over no values. Give all its values in one sweep"
                )));
            }
            if !changes_runs(path) {
                return Err(Error::input(format!("{path} does not change what a run computes, so it cannot be swept")));
            }
            points = points
                .iter()
                .flat_map(|point| sweep.values.iter().map(move |&value| [point.as_slice(), &[value]].concat()))
                .collect();
        }
        if !(1..=shard.count).contains(&shard.index) {
            return Err(Error::input(format!("there is no shard {shard}")));
        }
        if let Some(note) = imported_note(&preset).filter(|_| preset.filters.iter().all(Filter::is_of_one_run)) {
            return Err(Error::input(format!("{note}. Add a filter to study")));
        }
        let plan = Self { preset: as_studied(preset), points, shard };
        let recorded_scans = Recorded::read(&plan.preset)?.map(|recorded| recorded.scans);
        let mut bytes = 0.0;
        for point in 0..plan.points.len() {
            let preset = plan.preset_of(RunId { run: 1, point })?;
            let scans = preset.scans.or(recorded_scans).unwrap_or(preset.simulated_scans());
            bytes += (preset.study.runs.div_ceil(shard.count) * preset.filters.len()) as f64
                * ((scans + 2) * size_of::<Scores>()) as f64;
        }
        if bytes > limits::RESULT_BYTES as f64 {
            let (needed, limit) = (bytes / f64::from(1 << 30), limits::RESULT_BYTES >> 30);
            return Err(Error::input(format!(
                "the study's results would take {needed:.1} GB, and the limit is {limit} GB. Use fewer runs, scans, filters or sweep values"
            )));
        }
        Ok(plan)
    }

    pub fn sweeps(&self) -> &[Sweep] {
        &self.preset.study.sweeps
    }

    /// The average that tables and figures show. It is the same at all points, so that they can be compared.
    pub fn average(&self, quantity: Quantity) -> Average {
        let swept_order = self.sweeps().iter().find(|sweep| sweep.path == "metric.order");
        let orders = swept_order.map_or(std::slice::from_ref(&self.preset.metric.order), |sweep| &sweep.values);
        if GOSPA_AND_PARTS.contains(&quantity) && orders.iter().all(|&order| order == 2.0) {
            Average::RootMeanSquare
        } else {
            Average::Mean
        }
    }

    /// The points that differ from this one in nothing but one sweep, by rising value. It is among them.
    pub fn points_along(&self, sweep: usize, point: usize) -> Vec<usize> {
        let agrees = |other: &usize| {
            let mut values = self.points[*other].iter().zip(&self.points[point]).enumerate();
            values.all(|(index, (a, b))| index == sweep || a == b)
        };
        let mut along: Vec<usize> = (0..self.points.len()).filter(agrees).collect();
        along.sort_by(|&a, &b| self.points[a][sweep].total_cmp(&self.points[b][sweep]));
        along
    }

    /// Says so if a sweep that seems to move every filter's birth rate leaves some as they are.
    pub fn unswept_note(&self) -> Option<String> {
        let ruled = self.preset.filters.iter().filter(|filter| filter.rule().is_some());
        let ruled = Vec::from_iter(ruled.map(|filter| &*filter.name)).join(", ");
        let of_births = self.sweeps().iter().find(|sweep| sweep.path.starts_with("filters.*.birth"));
        if let Some(sweep) = of_births.filter(|_| !ruled.is_empty()) {
            return Some(format!("{} does not change {ruled}, whose births come from a rule", sweep.path));
        }
        let sweep = self.sweeps().iter().find(|sweep| sweep.path == "filters.*.birth.births_per_scan")?;
        let unswept = self.preset.filters.iter().filter(|filter| filter.birth.clone().births_per_scan().is_none());
        let names = Vec::from_iter(unswept.map(|filter| &*filter.name)).join(", ");
        (!names.is_empty()).then(|| {
            format!("{} does not change {names}. To move fixed Gaussians too, sweep {EVERY_BIRTH_RATE}", sweep.path)
        })
    }

    /// All points of a run come together, so that the curves of a sweep fill in evenly.
    pub fn run_ids(&self) -> impl Iterator<Item = RunId> {
        let runs = (self.shard.index..=self.preset.study.runs).step_by(self.shard.count);
        runs.flat_map(|run| (0..self.points.len()).map(move |point| RunId { run, point }))
    }

    /// The preset that gives exactly this run, in the stepper or with `phdlab run`.
    pub fn preset_of(&self, id: RunId) -> Result<Preset> {
        let mut preset = Preset { run: id.run, ..self.preset.clone() };
        for (sweep, &value) in self.sweeps().iter().zip(&self.points[id.point]) {
            preset.set_field(&sweep.path, &short(value))?;
        }
        preset.validate().map_err(Error::input)?;
        Ok(preset)
    }

    /// The settings of a point, by the fields' labels and units.
    pub fn describe_point(&self, point: usize) -> String {
        let settings = self.sweeps().iter().zip(&self.points[point]);
        settings
            .map(|(sweep, &value)| self.preset.label_of(&sweep.path).with_value(value))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// The same as they are typed on a command line.
    pub fn point_by_paths(&self, point: usize) -> String {
        let settings = self.sweeps().iter().zip(&self.points[point]);
        settings.map(|(sweep, &value)| format!("{} = {}", sweep.path, short(value))).collect::<Vec<_>>().join(", ")
    }

    /// What makes the other plan's runs unusable for this one.
    pub fn conflict(&self, other: &Self) -> Option<String> {
        let contents = |plan: &Self| {
            plan.preset
                .recording
                .iter()
                .flat_map(|recording| recording.files())
                .map(|file| crate::host::data_file::read_bytes(file).ok())
                .collect::<Vec<_>>()
        };
        self.setup_conflict(other)
            .or_else(|| (contents(self) != contents(other)).then(|| "the content of the recording".to_owned()))
    }

    /// Names a birth rule or a tracker in Python that is not the other plan's.
    fn other_code(&self, other: &Self) -> Option<String> {
        let mut pairs = self.preset.filters.iter().zip(&other.preset.filters);
        let (filter, _) =
            pairs.find(|(filter, other)| filter.name == other.name && filter.needed_code() != other.needed_code())?;
        let kind = if filter.is_computed() { "birth rule" } else { "tracker" };
        Some(format!("the {kind} of {}", filter.name))
    }

    /// Whether a study of this preset would have other runs.
    pub fn is_outdated_by(&self, preset: &Preset) -> bool {
        self.setup_conflict(&Self { preset: as_studied(preset.clone()), points: Vec::new(), shard: self.shard })
            .is_some()
    }

    /// The same as [`Self::conflict`] without reading the data files. The number of runs and the presentation may differ.
    fn setup_conflict(&self, other: &Self) -> Option<String> {
        let essence = |plan: &Self| {
            let Preset { study, birth_map, .. } = Preset::default();
            let mut preset = Preset { birth_map, ..plan.preset.without_presentation() };
            preset.study = crate::preset::Study { truth: preset.study.truth, ..study };
            // Data files are compared by their content, wherever they lie.
            preset.map_paths(|_| Default::default());
            preset
        };
        self.other_code(other)
            .or_else(|| essence(self).difference(&essence(other)))
            .or_else(|| (self.sweeps() != other.sweeps()).then(|| "the sweep".to_owned()))
    }
}
