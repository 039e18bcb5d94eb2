//! Importing a recording, with a preview in which columns and units can be corrected.

use std::path::Path;

use egui::{ComboBox, Grid, ScrollArea, Ui};

use super::path_field::{PathField, take_enter};
use super::reply::{Reply, buttons};
use crate::base::error::Result;
use crate::host::picker::Picker;
use crate::host::{Background, Wake};
use crate::preset::{FileFormat, Preset, Recording};
use crate::recording::{Content, Files, FirstGuess, Preview, Recorded, Role};
use crate::run::scenario::Scenario;
use crate::ui::widgets::{form, theme};

const CONTENTS: [Content; 2] = [Content::Detections, Content::Truth];
const NAMES: [&str; 2] = ["Detections", "Truth"];

pub struct Import {
    base: Preset,
    /// The detections and the truth.
    paths: [PathField; 2],
    settings: Recording,
    tab: usize,
    is_new: bool,
    reading: Background<Preset, Reading>,
}

struct Reading {
    previews: [Option<Result<Preview>>; 2],
    outcome: Result<Outcome>,
}

struct Outcome {
    preset: Preset,
    summary: String,
    proposal: Option<FirstGuess>,
    notes: Vec<String>,
}

fn read(mut preset: Preset) -> Reading {
    let recording = preset.recording.clone().unwrap_or_default();
    let files = [(&recording.detections, &recording.detections_format), (&recording.truth, &recording.truth_format)];
    let previews = [0, 1].map(|index| {
        files[index].0.as_ref().map(|path| Preview::read(Path::new(path), CONTENTS[index], files[index].1))
    });
    let outcome = preset
        .validate_scenario()
        .map_err(crate::Error::input)
        .and_then(|()| Files::read(&recording))
        .and_then(|files| {
            let proposal = recording.fit.then(|| FirstGuess::new(&files, &preset)).transpose()?;
            proposal.iter().for_each(|proposal| proposal.apply(&mut preset));
            let scenario = Scenario::new(&preset, Some(&Recorded::new(&files, &preset)?))?;
            let detections: usize = scenario.scans.iter().map(|scan| scan.observation.detections.len()).sum();
            let targets = scenario.scans.iter().map(|scan| scan.targets().len()).max().filter(|_| scenario.has_truth());
            let summary = format!(
                "{} scans, {detections} {}detections, {}.",
                scenario.scans.len(),
                if files.detections.is_none() { "simulated " } else { "" },
                targets.map_or("no truth".to_owned(), |most| format!("up to {most} true targets"))
            );
            Ok(Outcome { preset, summary, proposal, notes: scenario.notes })
        });
    Reading { previews, outcome }
}

impl Import {
    /// A preset that was made for recordings keeps its filters. Any other gives way to the general one.
    pub fn new(current: &Preset) -> Self {
        let base = if current.recording.is_some() {
            current.clone()
        } else {
            Preset::built_in("own-data").unwrap_or_default()
        };
        let settings = base.recording.clone().unwrap_or_default();
        let paths =
            [&settings.detections, &settings.truth].map(|path| PathField::new(path.clone().unwrap_or_default()));
        Self { base, paths, settings, tab: 0, is_new: true, reading: Background::default() }
    }

    /// A dropped file is taken for truth if its name or its id column says so. The form shows where it went.
    pub fn add_file(&mut self, path: &Path) {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
        let has_ids = Preview::read(path, Content::Truth, &FileFormat::default())
            .is_ok_and(|preview| !preview.is_mot && preview.roles.contains(&Some(Role::Id)));
        self.tab = usize::from(name == "gt" || name.contains("truth") || (has_ids && !name.contains("det")));
        self.paths[self.tab].text = path.display().to_string();
    }

    fn draft(&self) -> Preset {
        let mut preset = Preset {
            recording: Some(Recording { detections: None, truth: None, ..self.settings.clone() }),
            ..self.base.clone()
        };
        preset.use_files(self.paths[0].path().as_deref(), self.paths[1].path().as_deref());
        if self.base.recording.iter().flat_map(Recording::files).ne(preset.recording.iter().flat_map(Recording::files))
        {
            (preset.scans, preset.what_if) = (None, Vec::new());
        }
        preset
    }

    pub fn ui(&mut self, ui: &mut Ui, wake: &Wake, picker: &Picker) -> Option<Reply> {
        ui.heading("Import a recording");
        theme::note(ui, "CSV or MOTChallenge files. With truth alone, the sensor is simulated over it.");
        let mut entered = false;
        for (path, name) in self.paths.iter_mut().zip(NAMES) {
            ui.horizontal(|ui| {
                ui.add_sized([76.0, 20.0], egui::Label::new(name));
                let field = ui.vertical(|ui| path.browsing_ui(ui, &format!("{name} file"), picker, wake)).inner;
                if !ui.is_sizing_pass() && std::mem::take(&mut self.is_new) {
                    field.request_focus();
                }
                entered |= take_enter(&field);
            });
        }
        let draft = self.draft();
        self.reading.update(&draft, wake, |_| {
            let draft = draft.clone();
            move || read(draft)
        });
        let given: Vec<usize> = (0..2).filter(|&index| self.paths[index].path().is_some()).collect();
        if given.is_empty() {
            return buttons(ui, "", "", "Cancel");
        }
        ui.separator();
        ui.horizontal(|ui| {
            self.tab = if given.contains(&self.tab) { self.tab } else { given[0] };
            given
                .iter()
                .for_each(|&index| _ = ui.selectable_value(&mut self.tab, index, format!("{} columns", NAMES[index])));
        });
        let format = if self.tab == 0 { &mut self.settings.detections_format } else { &mut self.settings.truth_format };
        if let Some(Ok(preview)) = self.reading.latest().and_then(|reading| reading.previews[self.tab].as_ref()) {
            ScrollArea::horizontal().id_salt("preview").show(ui, |ui| preview_table(ui, preview, format));
        }
        ui.columns(2, |columns| {
            form::fields(&mut columns[0], format, |name| {
                ["length_unit", "bearing_unit", "bearing_from"].contains(&name)
            });
            form::fields(&mut columns[1], format, |name| {
                ["decimal_mark", "date_order", "min_confidence"].contains(&name)
            });
        });
        ui.separator();
        ui.columns(2, |columns| {
            columns[0].checkbox(&mut self.settings.fit, "Fit region, period and noises to the data");
            form::fields(&mut columns[1], &mut self.settings, |name| name == "origin");
        });
        let outcome = self.reading.latest().map(|reading| &reading.outcome).filter(|_| self.reading.is_current());
        match outcome {
            None => _ = ui.weak("Reading…"),
            Some(Err(error)) => theme::error(ui, error),
            Some(Ok(outcome)) => {
                ui.label(theme::bold(&outcome.summary));
                outcome.proposal.iter().for_each(|proposal| _ = theme::note(ui, format!("Proposed: {proposal}.")));
                outcome.notes.iter().for_each(|note| theme::warning(ui, note));
            }
        }
        let is_read = matches!(outcome, Some(Ok(_)));
        buttons(ui, if is_read { "Import" } else { "" }, "", "Cancel").or((entered && is_read).then_some(Reply::Accept))
    }

    pub fn preset(&self) -> Option<Preset> {
        Some(self.reading.latest()?.outcome.as_ref().ok()?.preset.clone())
    }
}

fn preview_table(ui: &mut Ui, preview: &Preview, format: &mut FileFormat) {
    if preview.is_mot {
        theme::note(
            ui,
            "Read as MOTChallenge: frame, id, left, top, width, height, confidence. The boxes' centres are used.",
        );
    }
    ui.spacing_mut().interact_size.y = 16.0;
    Grid::new("preview").striped(true).min_col_width(60.0).show(ui, |ui| {
        preview.header.iter().for_each(|name| _ = ui.label(theme::bold(name)));
        ui.end_row();
        for (column, (name, role)) in preview.header.iter().zip(&preview.roles).enumerate() {
            let is_unique = preview.header.iter().filter(|other| other.eq_ignore_ascii_case(name)).count() == 1;
            let reference = if is_unique { name.clone() } else { (column + 1).to_string() };
            let choice = ComboBox::from_id_salt(column)
                .width(70.0)
                .height(400.0)
                .selected_text(role.map_or("–", Role::name))
                .show_ui(ui, |ui| {
                    let mut picked = ui.selectable_label(false, "automatic").clicked().then_some(None);
                    for other in Role::ALL.into_iter().filter(|other| other.setting(&mut format.columns).is_some()) {
                        picked = picked.or(ui
                            .selectable_label(*role == Some(other), other.name())
                            .clicked()
                            .then_some(Some(other)));
                    }
                    picked
                });
            choice.response.accessible_name(format!("Meaning of column {name}"));
            if let Some(Some(picked)) = choice.inner {
                for other in Role::ALL {
                    if let Some(setting) = other.setting(&mut format.columns) {
                        setting.take_if(|old| *old == reference);
                        *setting = (picked == Some(other)).then(|| reference.clone()).or(setting.take());
                    }
                }
            }
        }
        ui.end_row();
        for row in &preview.rows {
            row.iter()
                .take(preview.header.len())
                .for_each(|cell| _ = ui.small(cell.chars().take(22).collect::<String>()));
            ui.end_row();
        }
    });
}
