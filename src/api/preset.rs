//! A preset, and the scans that follow from it.

use std::path::Path;

use crate::base::error::Error;
use crate::engine::scan::{Provenance, ScanData};
use crate::fit::FitReport;
use crate::load::PresetSource;
use crate::preset::{FieldValue, Loaded, Preset};
use crate::recording::Recorded;
use crate::run::scenario::Scenario;

/// A scenario and its filters. It is always valid.
#[derive(Clone, Debug)]
pub struct PublicPreset {
    pub(super) loaded: Loaded,
    fit: Option<FitReport>,
}

impl PartialEq for PublicPreset {
    fn eq(&self, other: &Self) -> bool {
        self.inner() == other.inner()
    }
}

impl PublicPreset {
    pub(super) fn of(preset: Preset) -> Self {
        Self { loaded: Loaded::without_file(preset), fit: None }
    }

    pub(super) fn inner(&self) -> &Preset {
        &self.loaded.preset
    }

    /// Opens a RON file, the preset of a result folder, or a built-in preset by its name.
    pub fn open(path_or_name: impl AsRef<Path>) -> Result<Self, Error> {
        let (loaded, fit) = PresetSource::new(path_or_name.as_ref()).load_and_fit()?;
        Ok(Self { loaded, fit })
    }

    /// Reads RON text. The paths of a recording are relative to the working directory.
    pub fn from_ron(text: &str) -> Result<Self, Error> {
        Preset::parse(text, "preset").map(Self::of)
    }

    /// The text that [`from_ron`](Self::from_ron) reads back.
    pub fn to_ron(&self) -> String {
        self.inner().to_ron()
    }

    /// Changes one field as `--set PATH=VALUE` does. After an error the preset is as it was.
    pub fn set(&mut self, path: &str, value: &str) -> Result<(), Error> {
        let mut changed = self.inner().clone();
        changed.set_field(path, value)?;
        changed.validate().map_err(Error::input)?;
        self.loaded.preset = changed;
        Ok(())
    }

    /// Changes one field to a plain value. An empty path names the whole preset.
    ///
    /// A preset with `recording.fit` is fitted as soon as it has data files. The fit holds what has been set.
    pub fn set_value(&mut self, path: &str, value: &FieldValue) -> Result<(), Error> {
        let mut changed = self.loaded.clone();
        let preset = &mut changed.preset;
        preset.set_value(path, value)?;
        preset.map_paths(crate::host::files::absolute);
        if path.starts_with("filters") {
            preset.forget_missing_filters();
        }
        if preset.recording.as_ref().is_some_and(|recording| recording.fit) {
            preset.hold_differences(self.inner());
        }
        if preset.awaits_fit() {
            (self.loaded, self.fit) = PresetSource::new("the preset".as_ref()).change_and_fit(changed)?;
        } else {
            preset.validate().map_err(Error::input)?;
            self.loaded = changed;
        }
        Ok(())
    }

    /// The value of a field. A path with `*` gives a list.
    pub fn value(&self, path: &str) -> Result<FieldValue, Error> {
        self.inner().value(path)
    }

    /// What a fit chose, if there was one.
    pub fn fit_report(&self) -> Option<String> {
        self.fit.as_ref().map(ToString::to_string)
    }

    /// What is doubtful about its file or its fit.
    pub fn warnings(&self) -> Vec<String> {
        let of_fit = self.fit.iter().flat_map(|fit| &fit.warning);
        self.loaded.notes.iter().chain(of_fit).map(ToString::to_string).collect()
    }

    /// The names that [`Tracker::new`](crate::Tracker::new) takes.
    pub fn filter_names(&self) -> impl Iterator<Item = &str> {
        self.inner().filters.iter().map(|filter| filter.name.as_str())
    }

    /// Simulates the scenario, or reads its recording.
    pub fn scans(&self) -> Result<Vec<Scan>, Error> {
        self.scans_and_warnings().map(|(scans, _)| scans)
    }

    /// The [`scans`](Self::scans), and the warnings about the recording.
    pub fn scans_and_warnings(&self) -> Result<(Vec<Scan>, Vec<String>), Error> {
        let scenario = Scenario::new(self.inner(), Recorded::read(self.inner())?.as_ref())?;
        Ok((scenario.scans.iter().map(|scan| Scan::of(scan, &scenario)).collect(), scenario.notes))
    }
}

/// What the sensor saw in one scan, and what was there.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scan {
    /// Each is `[x, y]`, `[range, bearing_deg]`, `[bearing_deg]` or `[x]`, as the sensor measures.
    pub detections: Vec<Vec<f64>>,
    /// The `[x, y]` of each true target, if the truth is known.
    pub truth: Option<Vec<[f64; 2]>>,
    /// Seconds since the first scan.
    pub time: f64,
    /// The `[x, y]` of the sensor.
    pub sensor_position: [f64; 2],
    /// Whether each detection comes from a target. `None` if any was recorded or added by a what-if edit.
    pub from_target: Option<Vec<bool>>,
}

impl Scan {
    fn of(scan: &ScanData, scenario: &Scenario) -> Self {
        let seen = &scan.observation;
        let from_target = |provenance: &Provenance| match provenance {
            Provenance::Target(_) => Some(true),
            Provenance::Clutter(_) => Some(false),
            Provenance::Recorded(_) | Provenance::Added(_) => None,
        };
        Self {
            detections: seen.detections.iter().map(|&z| scenario.sensor.measures.to_reading(z)).collect(),
            truth: scan.truth.as_ref().map(|truth| truth.iter().map(|target| target.position.into()).collect()),
            time: seen.moment.map_or((seen.scan - 1) as f64 * scenario.period, |moment| moment.time),
            sensor_position: seen.sensor_position.into(),
            from_target: scan.provenance.iter().map(from_target).collect(),
        }
    }
}
