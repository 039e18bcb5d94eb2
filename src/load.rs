//! A preset by path or name, with the changes that a command line asks for.

use std::path::{Path, PathBuf};

use clap::Args;

use crate::base::error::{Error, Result};
use crate::fit::{Fit, FitReport};
use crate::host::finish;
use crate::preset::{Imported, Loaded, Preset};
use crate::recording::{Files, FirstGuess, add_imported};

#[derive(Args)]
pub struct PresetSource {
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
    /// Show and score another tracker's estimates or components as one more filter, and check them against each; may be repeated
    #[arg(long, value_name = "F")]
    pub estimates: Vec<PathBuf>,
    /// Fit the scans, the sensor, the motion and the births to the data. What --set gives is held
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

impl PresetSource {
    pub fn new(preset: &Path) -> Self {
        Self { preset: preset.to_owned(), options: Changes::default() }
    }

    /// With the findings of the fit, if one was asked for.
    pub fn load_and_fit(&self) -> Result<(Loaded, Option<FitReport>)> {
        self.change_and_fit(Preset::load(&self.preset)?)
    }

    /// The same for a preset that is already loaded.
    pub fn change_and_fit(&self, loaded: Loaded) -> Result<(Loaded, Option<FitReport>)> {
        let mut findings = None;
        let loaded = self.change(loaded, |preset| {
            let fit = finish(Fit::of(preset.clone(), |_| true))?;
            (*preset, findings) = (fit.preset, Some(fit.findings));
            Ok(())
        })?;
        Ok((loaded, findings))
    }

    /// For a window, which must not wait for a fit. The preset still asks for one.
    pub fn load_with_first_guess(&self) -> Result<Loaded> {
        self.change(Preset::load(&self.preset)?, |preset| {
            FirstGuess::apply(&Files::read(&preset.recording.clone().unwrap_or_default())?, preset).map(drop)
        })
    }

    fn change(&self, mut loaded: Loaded, fit_it: impl FnOnce(&mut Preset) -> Result<()>) -> Result<Loaded> {
        let Changes { detections, truth, estimates, fit, filter, seed, set } = &self.options;
        // Imported estimates join last, so that `filters.*` means the filters that have settings.
        let (late, set): (Vec<String>, Vec<String>) = set
            .iter()
            .cloned()
            .partition(|change| change.split('=').next().is_some_and(|path| path.contains(".imported.")));
        let set = &set;
        let preset = &mut loaded.preset;
        preset.use_files(detections.as_deref(), truth.as_deref());
        preset.seed = seed.unwrap_or(preset.seed);
        let assign = |preset: &mut Preset, set: &[String]| preset.assign_all(set).map_err(|error| error.at("--set"));
        let check = |preset: &Preset| {
            preset
                .validate()
                .map_err(|fault| Error::input(fault).at(format!("{} with the changes given", self.preset.display())))
        };
        // The data say which kind of sensor the other settings are for.
        let mut reading = preset.clone();
        assign(
            &mut reading,
            &set.iter().filter(|change| change.trim_start().starts_with("recording")).cloned().collect::<Vec<_>>(),
        )?;
        if let Some(recording) =
            reading.recording.as_ref().filter(|_| reading.awaits_fit() || *fit && reading.has_data())
        {
            Files::read(recording)?.propose_sensor(preset)?;
        }
        assign(preset, set)?;
        if *fit {
            let recording = preset.recording.as_mut();
            recording.ok_or_else(|| Error::input("--fit needs data. Give --detections or --truth too"))?.fit = true;
        }
        preset.validate_scenario().or_else(|_| check(preset))?;
        if preset.awaits_fit() {
            preset.hold_settings(set);
            fit_it(preset)?;
            // Those for single filters, which the fit does not hold.
            assign(
                preset,
                &set.iter().filter(|change| change.trim_start().starts_with("filters")).cloned().collect::<Vec<_>>(),
            )?;
        }
        let added: Vec<usize> = estimates.iter().flat_map(|path| add_imported(preset, &Imported::of(path))).collect();
        assign(preset, &late)?;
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
