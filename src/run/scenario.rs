//! The scans of one run: simulated or recorded, with the what-if edits applied.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::engine::config::FilterConfig;
use crate::engine::model::SensorModel;
use crate::engine::model::birth::given::GivenBirths;
use crate::engine::numeric::algebra::Point;
use crate::engine::scan::{Provenance, ScanData};
use crate::engine::simulate::observe;
use crate::host::files;
use crate::preset::{DetectionOf, Preset, WhatIf};
use crate::recording::{Output, Recorded, RecordedClock, Timeline, births};

/// The share of recorded detections outside the region that earns a warning.
const MANY_OUTSIDE: f64 = 0.1;

#[derive(Debug, PartialEq)]
pub struct Scenario {
    pub scans: Vec<ScanData>,
    pub sensor: SensorModel,
    pub period: f64,
    /// Image coordinates, in pixels.
    pub y_down: bool,
    pub clock: RecordedClock,
    /// The longitude and latitude of x = y = 0, for a recording that says where on Earth it is.
    pub origin: Option<Point>,
    /// Other trackers' estimates, by the places of their filters. A file that cannot be read spoils only its own.
    pub outputs: BTreeMap<usize, Result<Arc<Output>>>,
    /// The births that a rule gave, by the places of their filters.
    pub births: BTreeMap<usize, Result<GivenBirths>>,
    /// How each data file was taken.
    pub accounts: Vec<String>,
    /// Warnings.
    pub notes: Vec<String>,
}

impl Scenario {
    pub fn load(preset: &Preset) -> Result<Self> {
        Self::new(preset, Recorded::read(preset)?.as_ref())?.whole()
    }

    /// Fails if any imported estimates, or any births of a rule, could not be read.
    pub fn whole(self) -> Result<Self> {
        let fault = self.outputs.values().find_map(|output| output.clone().err());
        let fault = fault.or_else(|| self.births.values().find_map(|births| births.clone().err()));
        fault.map_or(Ok(self), Err)
    }

    /// The preset's filter, with the births that its rule gave in this run, if it has one.
    pub fn config(&self, preset: &Preset, filter: usize) -> FilterConfig {
        let config = preset.config(filter);
        match self.births.get(&filter) {
            Some(Ok(births)) => config.with_birth(births),
            Some(Err(_)) | None => config,
        }
    }

    pub fn output(&self, filter: usize) -> Option<&Arc<Output>> {
        self.outputs.get(&filter)?.as_ref().ok()
    }

    /// What a tracker's estimates should lie near: the truth, or else the detections.
    fn reference_positions(&self) -> Vec<Vec<Point>> {
        let of_scan = |scan: &ScanData| match &scan.truth {
            Some(truth) => truth.iter().map(|target| target.position).collect(),
            None if self.sensor.measures.has_bearing() => Vec::new(),
            None => scan.observation.detections.clone(),
        };
        self.scans.iter().map(of_scan).collect()
    }

    fn read_outputs(&mut self, preset: &Preset, recorded: Option<&Recorded>) {
        for (index, filter) in preset.filters.iter().enumerate() {
            let Some(imported) = &filter.imported else { continue };
            if let Err(missing) = filter.require_no_code() {
                self.outputs.insert(index, Err(missing));
                continue;
            }
            let reference = self.reference_positions();
            let output = Output::read(&filter.name, imported, preset, recorded, &reference).map(|mut read| {
                // Several filters may share a file.
                read.notes.retain(|note| !self.notes.contains(note));
                self.notes.extend(read.notes);
                if !self.accounts.contains(&read.account) {
                    self.accounts.push(read.account);
                }
                Arc::new(read.output)
            });
            self.outputs.insert(index, output);
        }
    }

    /// The preset must be valid, and `recorded` its recording.
    pub fn new(preset: &Preset, recorded: Option<&Recorded>) -> Result<Self> {
        files::check_distinct(&Vec::from_iter(preset.data_files()))?;
        let count = recorded.map_or(preset.simulated_scans(), |recorded| recorded.scans);
        let truth = match recorded {
            Some(recorded) => recorded.truth.clone(),
            None => Some(preset.world().truth(count, preset.truth_seed(), limits::TRUE_STATES).ok_or_else(|| {
                Error::input(format!("the simulated targets pass the limit of {} in all scans together. Use fewer scans, births or spawns", limits::TRUE_STATES))
            })?),
        };
        let mut truth = truth.map(Vec::into_iter);
        let detections = recorded.and_then(|recorded| recorded.detections.as_ref());
        let (sensor, course, motion) = (preset.sensor_model(), preset.sensor_trajectory(), preset.motion_model());
        let timeline = Timeline::of(preset, recorded);
        let scans = (1..=count).map(|number| {
            let mut scan = ScanData {
                observation: timeline.empty_scan(number, &course, &motion),
                provenance: Vec::new(),
                truth: truth.as_mut().map(|truth| truth.next().unwrap_or_default()),
                boxes: recorded.and_then(|recorded| recorded.boxes.get(number - 1)).cloned().unwrap_or_default(),
            };
            match detections {
                None => observe(&mut scan, &sensor, preset.run_seed()),
                Some(all) => all
                    .get(number - 1)
                    .into_iter()
                    .flatten()
                    .zip(1..)
                    .for_each(|(&z, row)| scan.add(z, Provenance::Recorded(row))),
            }
            scan
        });
        let mut scenario = Self {
            scans: scans.collect(),
            sensor,
            period: preset.scan_period,
            y_down: recorded.is_some_and(|recorded| recorded.y_down),
            clock: recorded.map(|recorded| recorded.clock.clone()).unwrap_or_default(),
            origin: recorded.and_then(|recorded| recorded.frame.origin),
            outputs: BTreeMap::new(),
            births: (0..)
                .zip(&preset.filters)
                .filter_map(|(index, filter)| Some((index, births::of(filter)?)))
                .collect(),
            accounts: recorded.map(|recorded| recorded.accounts.clone()).unwrap_or_default(),
            notes: recorded.map(|recorded| recorded.notes.clone()).unwrap_or_default(),
        };
        if recorded.is_some() {
            scenario.check_region();
        }
        for (index, edit) in preset.what_if.iter().enumerate() {
            if scenario.apply(index, edit).is_none() {
                scenario.notes.push(format!(
                    "what_if[{index}] changes nothing, since scan {} has no such detection",
                    edit.scan()
                ));
            }
        }
        scenario.read_outputs(preset, recorded);
        Ok(scenario)
    }

    fn check_region(&mut self) {
        let detections = self.scans.iter().flat_map(|scan| scan.observation.detections.iter().zip(&scan.provenance));
        let real = detections.filter(|(_, provenance)| !matches!(provenance, Provenance::Clutter(_)));
        let (all, outside) = (real.clone().count(), real.filter(|(z, _)| !self.sensor.in_region(**z)).count());
        if outside as f64 > MANY_OUTSIDE * all as f64 {
            self.notes.push(format!(
                "{outside} of {all} detections lie outside the sensor's region, so the clutter and birth densities do not suit them. \
                 Widen the region in sensor.measures, or fit the preset to the data with --fit"
            ));
        }
    }

    fn apply(&mut self, index: usize, edit: &WhatIf) -> Option<()> {
        let (scan, measures) = (self.scans.get_mut(edit.scan() - 1)?, self.sensor.measures);
        match edit {
            WhatIf::Add(add) => scan.add(measures.measurement(&add.at), Provenance::Added(index)),
            WhatIf::Move(change) => {
                let detection = find(scan, &change.detection)?;
                scan.observation.detections[detection] = measures.measurement(&change.at);
            }
            WhatIf::Remove(remove) => {
                let detection = find(scan, &remove.detection)?;
                scan.observation.detections.remove(detection);
                scan.provenance.remove(detection);
            }
            WhatIf::RemoveAll(_) => {
                scan.observation.detections.clear();
                scan.provenance.clear();
            }
        }
        Some(())
    }

    pub fn is_uneven(&self) -> bool {
        self.scans.first().is_some_and(|scan| scan.observation.moment.is_some())
    }

    pub fn has_boxes(&self) -> bool {
        self.scans.iter().any(|scan| !scan.boxes.is_empty())
    }

    pub fn has_truth(&self) -> bool {
        self.scans.first().is_some_and(|scan| scan.truth.is_some())
    }

    pub fn length_unit(&self) -> &'static str {
        if self.y_down { "px" } else { "m" }
    }
}

/// How a what-if edit refers to a detection. An added one has no name: its own edit is changed instead.
pub fn name(provenance: &Provenance) -> Option<DetectionOf> {
    match provenance {
        Provenance::Target(id) => Some(DetectionOf::Target(id.to_string())),
        Provenance::Clutter(number) => Some(DetectionOf::Clutter(*number)),
        Provenance::Recorded(number) => Some(DetectionOf::Recorded(*number)),
        Provenance::Added(_) => None,
    }
}

pub fn find(scan: &ScanData, wanted: &DetectionOf) -> Option<usize> {
    scan.provenance.iter().position(|provenance| name(provenance).as_ref() == Some(wanted))
}
