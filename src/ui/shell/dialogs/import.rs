//! Importing a recording or another tracker's estimates, with a preview in which columns and units can be corrected.

use std::path::Path;

use egui::{ComboBox, Grid, ScrollArea, Ui};

use super::path_field::{PathField, take_enter};
use super::reply::{Reply, buttons};
use crate::base::error::Result;
use crate::base::words::{capitalised, plural};
use crate::host::picker::Picker;
use crate::host::{Background, Wake};
use crate::preset::{FileFormat, Imported, Preset, Recording};
use crate::recording::{ColumnRole, Doubt, FileKind, Files, FirstGuess, Preview, Recorded, add_imported};
use crate::run::file_kind::Guess;
use crate::run::scenario::Scenario;
use crate::ui::widgets::{form, theme};

/// In the order of [`FileKind`].
const CONTENTS: [FileKind; 3] = [FileKind::Detections, FileKind::Truth, FileKind::Estimates];
const NAMES: [&str; 3] = ["Detections", "Truth", "Estimates"];

/// The height that the dialog's heading, buttons and margins take.
const HEIGHT_AROUND_FORM: f32 = 130.0;
/// A field's label and its value fit side by side in this.
const LEAST_COLUMN_WIDTH: f32 = 270.0;

pub struct Import {
    current: Preset,
    /// What a new recording goes into.
    base: Preset,
    /// One for each of [`CONTENTS`].
    paths: [PathField; 3],
    settings: Recording,
    /// Whether to fit the preset, once the user has chosen that.
    fit: Option<bool>,
    /// For new data files.
    scans: Option<usize>,
    estimates_format: FileFormat,
    /// The last file whose format was taken over from the preset.
    known_estimates: Option<String>,
    dropped: Option<Dropped>,
    tab: usize,
    is_new: bool,
    /// The height that the text about what was read had in the last frame.
    outcome_height: f32,
    reading: Background<Draft, Reading>,
}

/// The last file that was dropped, which the user can move to another field.
struct Dropped {
    guess: Guess,
    field: usize,
    /// What the field held before.
    displaced: String,
}

#[derive(Clone, PartialEq)]
struct Draft {
    preset: Preset,
    estimates: Option<Imported>,
    /// Whether the detections or the truth are new.
    has_new_files: bool,
    /// Only the estimates are new.
    keeps_scenario: bool,
}

#[derive(Clone)]
pub enum ImportChange {
    Recording,
    /// The places of their filters.
    Estimates(Vec<usize>),
}

struct Reading {
    previews: [Option<Result<Preview>>; 3],
    outcome: Result<ImportOutcome>,
}

struct ImportOutcome {
    preset: Preset,
    change: ImportChange,
    summary: String,
    accounts: Vec<String>,
    notes: Vec<String>,
}

fn read(draft: Draft) -> Reading {
    let recording = draft.preset.recording.clone().unwrap_or_default();
    let files = [
        recording.detections.as_ref().map(|path| (path, &recording.detections_format)),
        recording.truth.as_ref().map(|path| (path, &recording.truth_format)),
        draft.estimates.as_ref().map(|imported| (&imported.file, &imported.format)),
    ];
    let previews = [0, 1, 2]
        .map(|index| files[index].map(|(path, format)| Preview::read(Path::new(path), CONTENTS[index], format)));
    Reading { previews, outcome: outcome(draft) }
}

fn outcome(Draft { mut preset, estimates, keeps_scenario, .. }: Draft) -> Result<ImportOutcome> {
    let places = estimates.map(|imported| add_imported(&mut preset, &imported)).unwrap_or_default();
    if !places.is_empty() {
        preset.open_on_imported();
    }
    preset.validate_scenario().map_err(crate::Error::input)?;
    let files = preset.recording.as_ref().map(Files::read).transpose()?;
    let fits = !keeps_scenario && preset.recording.as_ref().is_some_and(|recording| recording.fit);
    files.as_ref().filter(|_| fits).map(|files| FirstGuess::apply(files, &mut preset)).transpose()?;
    let recorded = files.as_ref().map(|files| Recorded::new(files, &preset)).transpose()?;
    let scenario = Scenario::new(&preset, recorded.as_ref())?;
    let detections: usize = scenario.scans.iter().map(|scan| scan.observation.detections.len()).sum();
    let targets = scenario.scans.iter().map(|scan| scan.targets().len()).max().filter(|_| scenario.has_truth());
    let mut summary = format!(
        "{}{} scans, {detections} {}detections, {}.",
        if keeps_scenario { "The open scenario has " } else { "" },
        scenario.scans.len(),
        if files.is_some_and(|files| files.detections.is_some()) { "" } else { "simulated " },
        targets.map_or("no truth".to_owned(), |most| format!("up to {most} true targets"))
    );
    if !places.is_empty() {
        let count =
            |place| scenario.outputs[place].clone().map(|output| output.scans.iter().map(Vec::len).sum::<usize>());
        let estimates = plural(places.iter().map(count).sum::<Result<_>>()?, "estimate");
        summary += &format!(" {estimates} join it as {}.", plural(places.len(), "filter"));
    }
    let change = if keeps_scenario { ImportChange::Estimates(places) } else { ImportChange::Recording };
    Ok(ImportOutcome { preset, change, summary, accounts: scenario.accounts, notes: scenario.notes })
}

impl Import {
    /// A preset that was made for recordings keeps its filters. For a recording, any other gives way to the general one.
    pub fn new(current: &Preset) -> Self {
        let base = if current.recording.is_some() {
            current.clone()
        } else {
            Preset::built_in("own-data").unwrap_or_default()
        };
        let settings = base.recording.clone().unwrap_or_default();
        let paths =
            [&settings.detections, &settings.truth, &None].map(|path| PathField::new(path.clone().unwrap_or_default()));
        Self {
            current: current.clone(),
            base,
            paths,
            settings,
            fit: None,
            scans: None,
            estimates_format: FileFormat::default(),
            known_estimates: None,
            dropped: None,
            tab: 0,
            is_new: true,
            outcome_height: 0.0,
            reading: Background::default(),
        }
    }

    pub fn add_file(&mut self, path: &Path, guess: Guess) {
        self.put(path.display().to_string(), guess.content as usize, guess);
    }

    fn put(&mut self, path: String, field: usize, guess: Guess) {
        let displaced = std::mem::replace(&mut self.paths[field].text, path);
        (self.tab, self.dropped) = (field, Some(Dropped { guess, field, displaced }));
    }

    /// Says what the dropped file was taken for and why, and lets the user say otherwise.
    fn guess_ui(&mut self, ui: &mut Ui) {
        let Some(Dropped { guess, field, displaced }) = &self.dropped else { return };
        let (guess, mut chosen) = (*guess, *field);
        ui.horizontal_wrapped(|ui| {
            ui.label("The file holds");
            NAMES
                .iter()
                .enumerate()
                .for_each(|(index, name)| _ = ui.radio_value(&mut chosen, index, name.to_lowercase()));
            if chosen == guess.content as usize {
                ui.weak(format!("A guess, since {}.", guess.reason));
            }
        });
        if chosen != *field {
            let path = std::mem::replace(&mut self.paths[*field].text, displaced.clone());
            self.put(path, chosen, guess);
        }
    }

    /// Estimates that are imported again keep their format.
    fn recall_estimates_format(&mut self) {
        let file = self.paths[2].path().map(|path| Imported::of(&path).file);
        let mut imported = self.current.filters.iter().filter_map(|filter| filter.imported.as_ref());
        if let Some(old) = imported.find(|old| Some(&old.file) == file.as_ref() && file != self.known_estimates) {
            (self.estimates_format, self.known_estimates) = (old.format.clone(), file);
        }
    }

    fn draft(&self) -> Draft {
        let mut preset = Preset {
            recording: Some(Recording { detections: None, truth: None, ..self.settings.clone() }),
            ..self.base.clone()
        };
        preset.use_files(self.paths[0].path().as_deref(), self.paths[1].path().as_deref());
        let has_new_files = self
            .base
            .recording
            .iter()
            .flat_map(Recording::files)
            .ne(preset.recording.iter().flat_map(Recording::files));
        if has_new_files {
            (preset.scans, preset.what_if) = (self.scans, Vec::new());
            preset.drop_imported();
        }
        let estimates =
            self.paths[2].path().map(|path| Imported { format: self.estimates_format.clone(), ..Imported::of(&path) });
        if let Some(recording) = &mut preset.recording {
            // Settings for one recording seldom suit the next, whose detections may lie outside the old region.
            let old = self.base.recording.as_ref().and_then(|old| old.files().next());
            let replaces_data = old.is_some_and(|old| recording.files().next() != Some(old));
            recording.fit = self.fit.unwrap_or(recording.fit || replaces_data);
        }
        let keeps_scenario = estimates.is_some() && !has_new_files;
        if keeps_scenario && self.current.recording.is_none() {
            preset = self.current.clone();
        }
        Draft { preset, estimates, has_new_files, keeps_scenario }
    }

    pub fn ui(&mut self, ui: &mut Ui, wake: &Wake, picker: &Picker) -> Option<Reply> {
        ui.heading("Import a recording or estimates");
        // On a small screen the form scrolls. What was read, with its warnings, and the buttons stay on view.
        let room = ui.ctx().content_rect().height() - HEIGHT_AROUND_FORM;
        let area = |height: f32| ScrollArea::vertical().min_scrolled_height(height).max_height(height);
        let entered = area(room - self.outcome_height).id_salt("form").show(ui, |ui| self.form(ui, wake, picker)).inner;
        let outcome = area(room / 3.0).id_salt("outcome").show(ui, |ui| self.outcome_ui(ui));
        self.outcome_height = outcome.content_size.y.min(outcome.inner_rect.height());
        let is_read = outcome.inner;
        buttons(ui, if is_read { "Import" } else { "" }, "", "Cancel").or((entered && is_read).then_some(Reply::Accept))
    }

    /// Returns whether Enter was pressed in a path.
    fn form(&mut self, ui: &mut Ui, wake: &Wake, picker: &Picker) -> bool {
        theme::note(
            ui,
            "CSV or MOTChallenge files. With truth alone, the sensor is simulated over it. Estimates alone join the open scenario.",
        );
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
        self.guess_ui(ui);
        self.recall_estimates_format();
        let draft = self.draft();
        self.reading.update(&draft, wake, |_| {
            let draft = draft.clone();
            move || read(draft)
        });
        let given: Vec<usize> = (0..CONTENTS.len()).filter(|&index| self.paths[index].path().is_some()).collect();
        if given.is_empty() {
            return entered;
        }
        ui.separator();
        ui.horizontal_wrapped(|ui| {
            self.tab = if given.contains(&self.tab) { self.tab } else { given[0] };
            given
                .iter()
                .for_each(|&index| _ = ui.selectable_value(&mut self.tab, index, format!("{} columns", NAMES[index])));
        });
        let format = format_of(CONTENTS[self.tab], &mut self.settings, &mut self.estimates_format);
        let preview = self.reading.latest().and_then(|reading| reading.previews[self.tab].as_ref()?.as_ref().ok());
        if let Some(preview) = preview {
            ScrollArea::horizontal().id_salt("preview").show(ui, |ui| preview_table(ui, preview, format));
        }
        format_fields(ui, format, preview, CONTENTS[self.tab]);
        ui.separator();
        if !draft.keeps_scenario {
            two_columns(ui, |ui, is_second| {
                if is_second {
                    return form::fields(ui, &mut self.settings, |name| name == "origin");
                }
                let mut fit = draft.preset.awaits_fit();
                if ui.checkbox(&mut fit, "Then fit the preset to the data").changed() {
                    self.fit = Some(fit);
                }
                if draft.has_new_files {
                    let mut shown = Preset { scans: self.scans, ..Preset::default() };
                    form::fields(ui, &mut shown, |name| name == "scans");
                    self.scans = shown.scans;
                }
            });
        }
        entered
    }

    /// Returns whether the files can be imported.
    fn outcome_ui(&mut self, ui: &mut Ui) -> bool {
        if self.paths.iter().all(|field| field.path().is_none()) {
            return false;
        }
        let reading = self.reading.latest().filter(|_| self.reading.is_current());
        let doubt = |index: usize| Some((index, reading?.previews[index].as_ref()?.as_ref().ok()?.doubt.as_ref()?));
        if let Some((index, doubt)) = (0..CONTENTS.len()).find_map(doubt) {
            let format = format_of(CONTENTS[index], &mut self.settings, &mut self.estimates_format);
            doubt_ui(ui, NAMES[index], doubt, format);
            return false;
        }
        let outcome = self.reading.latest().map(|reading| &reading.outcome).filter(|_| self.reading.is_current());
        match outcome {
            None => _ = ui.weak("Reading…"),
            Some(Err(error)) => theme::error(ui, error),
            Some(Ok(outcome)) => {
                ui.label(theme::bold(&outcome.summary));
                outcome.notes.iter().for_each(|note| theme::warning(ui, note));
                outcome.accounts.iter().for_each(|account| _ = theme::note(ui, account));
            }
        }
        matches!(outcome, Some(Ok(_)))
    }

    pub fn is_reading(&self) -> bool {
        !self.reading.is_current()
    }

    pub fn result(&self) -> Option<(Preset, ImportChange)> {
        let outcome = self.reading.latest()?.outcome.as_ref().ok()?;
        Some((outcome.preset.clone(), outcome.change.clone()))
    }
}

fn format_of<'a>(kind: FileKind, recording: &'a mut Recording, of_estimates: &'a mut FileFormat) -> &'a mut FileFormat {
    match kind {
        FileKind::Detections => &mut recording.detections_format,
        FileKind::Truth => &mut recording.truth_format,
        FileKind::Estimates => of_estimates,
    }
}

/// Messages put names between backticks.
fn with_quotation_marks(text: &str) -> String {
    let pieces = text.split('`').enumerate();
    pieces.map(|(index, piece)| if index % 2 == 1 { format!("“{piece}”") } else { piece.to_owned() }).collect()
}

/// Offers each way to read the file as a button.
fn doubt_ui(ui: &mut Ui, file: &str, doubt: &Doubt, format: &mut FileFormat) {
    theme::warning(ui, format!("{file}: {}. Which is right?", with_quotation_marks(&doubt.cause)));
    ui.horizontal_wrapped(|ui| {
        for interpretation in &doubt.interpretations {
            let label = capitalised(&with_quotation_marks(&interpretation.meaning));
            if ui.button(label).clicked()
                && let Err(error) = interpretation.apply(format)
            {
                theme::error(ui, error);
            }
        }
    });
}

/// A setting for one kind of file is shown for that kind, and wherever it has been set.
fn format_fields(ui: &mut Ui, format: &mut FileFormat, preview: Option<&Preview>, content: FileKind) {
    let has_classes = content == FileKind::Truth && preview.is_some_and(|preview| preview.is_mot);
    let shows_classes = has_classes || !format.classes.is_empty();
    let shows_objects = preview.is_some_and(|preview| preview.has_objects) || !format.objects.is_empty();
    let shows_row_is_scan = shows_objects || format.row_is_scan;
    two_columns(ui, |ui, is_second| {
        form::fields(ui, format, |name| match name {
            "length_unit" | "time_unit" | "bearing_unit" | "bearing_from" | "offset" | "no_position" => !is_second,
            "decimal_mark" | "date_order" | "min_confidence" | "only_rows" | "ignore" => is_second,
            "row_is_scan" => !is_second && shows_row_is_scan,
            "classes" => is_second && shows_classes,
            "objects" => is_second && shows_objects,
            _ => false,
        });
    });
}

/// In a narrow dialog, the second stands under the first. `column` is told whether it draws the second.
fn two_columns(ui: &mut Ui, mut column: impl FnMut(&mut Ui, bool)) {
    if ui.available_width() < 2.0 * LEAST_COLUMN_WIDTH {
        column(ui, false);
        column(ui, true);
    } else {
        ui.columns(2, |columns| {
            column(&mut columns[0], false);
            column(&mut columns[1], true);
        });
    }
}

fn preview_table(ui: &mut Ui, preview: &Preview, format: &mut FileFormat) {
    ui.spacing_mut().interact_size.y = 16.0;
    Grid::new("preview").striped(true).min_col_width(60.0).show(ui, |ui| {
        (0..preview.header.len()).for_each(|column| _ = ui.label(theme::bold(preview.title(column))));
        ui.end_row();
        for (column, (name, role)) in preview.header.iter().zip(&preview.roles).enumerate() {
            let is_unique = preview.header.iter().filter(|other| other.eq_ignore_ascii_case(name)).count() == 1;
            let reference = if is_unique { name.clone() } else { (column + 1).to_string() };
            let choice = ComboBox::from_id_salt(column)
                .width(70.0)
                .height(400.0)
                .selected_text(role.map_or("–", ColumnRole::name))
                .show_ui(ui, |ui| {
                    let mut picked = ui.selectable_label(false, "automatic").clicked().then_some(None);
                    for other in ColumnRole::ALL.into_iter().filter(|other| other.has_setting()) {
                        picked = picked.or(ui
                            .selectable_label(*role == Some(other), other.name())
                            .clicked()
                            .then_some(Some(other)));
                    }
                    picked
                });
            choice.response.accessible_name(format!("Meaning of column {name}"));
            if let Some(Some(picked)) = choice.inner {
                for other in ColumnRole::ALL {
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
