//! A preset by path or name, with the changes that a command line asks for.

use std::path::{Path, PathBuf};

use clap::Args;

use crate::base::error::{Error, Result};
use crate::preset::{Imported, Loaded, Preset};
use crate::recording::{add_imported, fit_if_asked};

#[derive(Args)]
pub struct Source {
    /// A RON file, a result folder, or the name of a built-in preset
    pub preset: PathBuf,
    #[command(flatten)]
    pub options: Changes,
}

#[derive(Args, Default, PartialEq)]
pub struct Changes {
    /// Use these detections: CSV or MOTChallenge det.txt
    #[arg(long, value_name = "F")]
    pub detections: Option<PathBuf>,
    /// Use this ground truth. Without detections, the sensor is simulated over it
    #[arg(long, value_name = "F")]
    pub truth: Option<PathBuf>,
    /// Show and score another tracker's output as one more filter, and say where it parts from each; may be repeated
    #[arg(long, value_name = "F")]
    pub estimates: Vec<PathBuf>,
    /// Take the region, scan period, noises and max_targets from the data
    #[arg(long)]
    pub fit: bool,
    /// Keep only this filter; may be repeated
    #[arg(long, value_name = "NAME")]
    pub filter: Vec<String>,
    /// Instead of the preset's seed
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Change a field, as in sensor.clutter_per_scan=20; may be repeated
    #[arg(long, value_name = "PATH=VALUE")]
    pub set: Vec<String>,
}

impl Source {
    pub fn new(preset: &Path) -> Self {
        Self { preset: preset.to_owned(), options: Changes::default() }
    }

    pub fn load(&self) -> Result<Loaded> {
        let Changes { detections, truth, estimates, fit, filter, seed, set } = &self.options;
        // Imported estimates join last, so that `filters.*` means the filters that have settings.
        let (late, set): (Vec<String>, Vec<String>) = set
            .iter()
            .cloned()
            .partition(|change| change.split('=').next().is_some_and(|path| path.contains(".imported.")));
        let set = &set;
        let mut loaded = Preset::load(&self.preset)?;
        let preset = &mut loaded.preset;
        preset.use_files(detections.as_deref(), truth.as_deref());
        preset.seed = seed.unwrap_or(preset.seed);
        preset.assign_all(set).map_err(|error| error.at("--set"))?;
        if *fit {
            preset
                .recording
                .as_mut()
                .ok_or_else(|| Error::input("--fit needs data. Give --detections or --truth too"))?
                .fit = true;
        }
        let check = |preset: &Preset| {
            preset
                .validate()
                .map_err(|fault| Error::input(fault).at(format!("{} with the changes given", self.preset.display())))
        };
        preset.validate_scenario().or_else(|_| check(preset))?;
        // The settings come first since they may say how to read the data, and last since they outrank the proposal.
        if let Some(note) = fit_if_asked(preset)? {
            preset.assign_all(set).map_err(|error| error.at("--set"))?;
            loaded.notes.push(note);
        }
        let added: Vec<usize> = estimates.iter().flat_map(|path| add_imported(preset, &Imported::of(path))).collect();
        preset.assign_all(&late).map_err(|error| error.at("--set"))?;
        let (added, mut kept) = (added.iter().map(|&index| preset.filters[index].name.clone()), filter.clone());
        if !kept.is_empty() && !added.clone().any(|name| kept.contains(&name)) {
            kept.extend(added);
        }
        preset.keep_filters(&kept).map_err(|error| error.at("--filter"))?;
        if !estimates.is_empty() {
            preset.open_on_imported();
        }
        check(preset)?;
        Ok(loaded)
    }
}
