//! Asking for a path: in the system's dialog, or typed where there is none.

use std::path::PathBuf;

use egui::{DragValue, Ui};

use super::figure;
use super::path_field::{NO_DIALOG, PathField, take_enter};
use super::reply::{Reply, buttons};
use crate::base::error::{Error, Result};
use crate::base::words::hyphenated;
use crate::figure::page::{Format, Page};
use crate::host::picker::{PathRequest, Picked, Picker, Picking, Wanted};
use crate::host::{self, files};
use crate::results::folder_name;
use crate::ui::shell::pending::Pending;
use crate::ui::shell::preview::FigurePreview;
use crate::ui::state::purpose::Purpose;
use crate::ui::state::subject::Subject;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::{form, theme};

enum PromptStage {
    /// An export that has settings asks for those first.
    Settings,
    AboutToPick,
    Picking(Picking),
    Typing {
        is_new: bool,
        has_no_dialog: bool,
    },
}

pub struct PathPrompt {
    pub purpose: Purpose,
    /// What waits for this save.
    pub then: Option<Pending>,
    /// The first and last scan of an animation, or of the components.
    pub scans: (usize, usize),
    pub page: Page,
    pub preview: Box<FigurePreview>,
    pub error: Option<Error>,
    /// The system's dialog has asked already before replacing a file.
    pub is_confirmed: bool,
    field: PathField,
    stage: PromptStage,
}

impl PathPrompt {
    pub fn new(purpose: Purpose, bench: &Workbench, then: Option<Pending>) -> Self {
        let words = bench.preset().title.to_lowercase();
        let stem: Vec<&str> =
            words.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).take(4).collect();
        let named = PathBuf::from(if stem.is_empty() { "scenario".to_owned() } else { stem.join("-") });
        let base = bench.document.path().map_or_else(|| files::absolute(&named), |path| path.with_extension(""));
        let text = match purpose.wanted(Page::default()) {
            Wanted::ExistingFile | Wanted::ExistingFolder => base.display().to_string(),
            _ if purpose == Purpose::Progress => base.with_file_name("my-progress.ron").display().to_string(),
            _ if purpose == Purpose::Components => format!("{}-components.csv", base.display()),
            Wanted::NewFile { extension } => format!("{}.{extension}", base.display()),
            Wanted::NewFolder => {
                format!(
                    "{}-{}",
                    base.display(),
                    match purpose {
                        Purpose::Run => "run",
                        Purpose::BirthMap => "birth-map",
                        _ => "study",
                    }
                )
            }
        };
        let first = if bench.scan < bench.scans() { bench.scan } else { 1 };
        Self {
            purpose,
            then,
            scans: if purpose == Purpose::Components {
                (bench.scan, bench.scan)
            } else {
                (first, bench.scans().min(first + 29))
            },
            page: Page::default(),
            preview: Box::default(),
            error: None,
            field: PathField::new(text),
            is_confirmed: false,
            stage: if matches!(purpose, Purpose::Animation | Purpose::Components | Purpose::Figure(_)) {
                PromptStage::Settings
            } else {
                PromptStage::AboutToPick
            },
        }
    }

    /// The files of a class come together in one folder, so each needs a name of its own.
    pub fn name_after_student(&mut self, student: &str) {
        // A file's name may have 255 bytes, and a letter up to four.
        const MOST_LETTERS: usize = 50;
        let student: String = student.to_lowercase().chars().take(MOST_LETTERS).collect();
        let stem = hyphenated(&student);
        if let Some(path) = self.field.path().filter(|_| !stem.is_empty()) {
            self.field.text = path.with_file_name(format!("{stem}-progress.ron")).display().to_string();
        }
    }

    /// The figure whose settings are being chosen.
    pub fn previewed(&self) -> Option<Subject> {
        match (self.purpose, &self.stage) {
            (Purpose::Figure(subject), PromptStage::Settings) => Some(subject),
            _ => None,
        }
    }

    fn wanted(&self) -> Wanted {
        self.purpose.wanted(self.page)
    }

    /// A file gets its extension if it lacks it, so that an export cannot land on a preset or a data file. A figure
    /// may have that of any format, which then outranks the one that was chosen.
    pub fn path(&self) -> Result<PathBuf> {
        let mut path = self.field.path().ok_or_else(|| Error::input("type a path first"))?;
        if let Wanted::NewFile { extension } = self.wanted()
            && !(matches!(self.purpose, Purpose::Figure(_)) && Format::of(&path).is_some())
            && path.extension().is_none_or(|given| !given.eq_ignore_ascii_case(extension))
        {
            path.as_mut_os_string().push(format!(".{extension}"));
        }
        // A page's folder becomes a zip, whatever its name.
        if self.wanted() == Wanted::NewFolder && !host::IN_BROWSER { folder_name(path) } else { Ok(path) }
    }

    pub fn ui(&mut self, ui: &mut Ui, bench: &Workbench, picker: &Picker) -> Option<Reply> {
        ui.heading(self.purpose.title());
        let explanation = match self.purpose {
            Purpose::Open if host::window::takes_drops(ui.ctx()) => {
                "A preset, a lesson, a data file, or a result folder's zip. You can also drop it on the window."
            }
            Purpose::Open => "A preset, a lesson, a data file, or a result folder's zip.",
            Purpose::Run => "A folder for the files that `phdlab run` writes, with every filter of the preset.",
            Purpose::Components => "Every Gaussian or particle of the filters on view, after each phase.",
            Purpose::Study => {
                "A folder for the tables, the SVG figures and report.html. Open it later to get the study back."
            }
            Purpose::BirthMap => "A folder for the maps on view, as a table and as an SVG figure.",
            Purpose::Progress => "Your progress in the lessons. Hand the file in, or open it later on any computer.",
            Purpose::Animation => "A GIF of the scene, at the speed set for playing.",
            _ => "",
        };
        if !explanation.is_empty() {
            theme::note(ui, explanation);
        }
        if matches!(self.stage, PromptStage::AboutToPick) {
            let (wanted, title) = (self.wanted(), self.purpose.title().to_owned());
            let request = PathRequest { wanted, title, suggestion: self.field.path().unwrap_or_default() };
            self.stage = PromptStage::Picking(picker.ask(request, bench.wake.clone()));
        }
        match &self.stage {
            PromptStage::Settings | PromptStage::AboutToPick => self.settings_ui(ui, bench),
            PromptStage::Picking(picking) => self.picking_ui(ui, picking.answer()),
            &PromptStage::Typing { is_new, has_no_dialog } => self.typing_ui(ui, is_new, has_no_dialog),
        }
    }

    fn settings_ui(&mut self, ui: &mut Ui, bench: &Workbench) -> Option<Reply> {
        if let Purpose::Figure(subject) = &mut self.purpose {
            self.preview.ui(ui, self.page);
            figure::ui(ui, subject, &mut self.page, bench);
        } else {
            ui.horizontal(|ui| {
                let label = ui.label("From scan");
                ui.add(DragValue::new(&mut self.scans.0).range(1..=bench.scans())).labelled_by(label.id);
                let label = ui.label("to scan");
                ui.add(DragValue::new(&mut self.scans.1).range(self.scans.0..=bench.scans())).labelled_by(label.id);
            });
        }
        let reply = buttons(ui, "Export…", "", "Cancel");
        if reply == Some(Reply::Accept) {
            if let (Purpose::Figure(subject), Some(path)) = (self.purpose, self.field.path()) {
                let (base, extension) = (path.with_extension(""), self.page.format.extension());
                self.field.text = format!("{}-{}.{extension}", base.display(), subject.file_word(bench));
            }
            self.stage = PromptStage::AboutToPick;
        }
        reply.filter(|&reply| reply == Reply::Cancel)
    }

    fn picking_ui(&mut self, ui: &mut Ui, picked: Option<Picked>) -> Option<Reply> {
        match picked {
            Some(Picked::Cancelled) => return Some(Reply::Cancel),
            Some(Picked::Path(path)) => {
                // If the path turns out to be of no use, the error comes with a field to mend it in.
                self.stage = PromptStage::Typing { is_new: true, has_no_dialog: false };
                self.field.text = path.display().to_string();
                self.is_confirmed = self.path() == Ok(path);
                return (self.is_confirmed || !self.replaces()).then_some(Reply::Accept);
            }
            Some(Picked::NoDialog) => self.start_typing(true),
            None => {}
        }
        ui.label("Choose in the dialog that has opened.");
        // A desktop whose dialog hangs must not leave the user without a way to save.
        let reply = buttons(ui, "", if host::IN_BROWSER { "" } else { "Type the path instead" }, "Cancel");
        if reply == Some(Reply::Alternative) {
            self.start_typing(false);
        }
        reply.filter(|&reply| reply == Reply::Cancel)
    }

    fn start_typing(&mut self, has_no_dialog: bool) {
        if matches!(self.wanted(), Wanted::ExistingFile | Wanted::ExistingFolder) {
            self.field.text.clear();
        }
        self.stage = PromptStage::Typing { is_new: true, has_no_dialog };
    }

    /// Saving a preset has a question of its own.
    fn replaces(&self) -> bool {
        self.purpose != Purpose::SaveAs
            && matches!(self.wanted(), Wanted::NewFile { .. })
            && self.path().is_ok_and(|path| files::exists(&path))
    }

    fn typing_ui(&mut self, ui: &mut Ui, is_new: bool, has_no_dialog: bool) -> Option<Reply> {
        self.is_confirmed = false;
        let field = self.field.ui(ui, "Path", f32::INFINITY);
        if is_new && !ui.is_sizing_pass() {
            self.stage = PromptStage::Typing { is_new: false, has_no_dialog };
            form::focus_and_select(&field, &self.field.text);
        }
        self.error.take_if(|_| field.changed());
        let replaces = self.replaces();
        match &self.error {
            Some(error) => theme::error(ui, error),
            None if replaces => theme::warning(ui, "this file exists already"),
            None if has_no_dialog => drop(theme::note(ui, NO_DIALOG)),
            None => {}
        }
        let accept = match self.purpose {
            _ if replaces => "Replace",
            Purpose::Open | Purpose::OpenFolder => "Open",
            Purpose::SaveAs | Purpose::Study | Purpose::BirthMap | Purpose::Progress => "Save",
            _ => "Export",
        };
        let entered = take_enter(&field);
        let reply = buttons(ui, accept, if has_no_dialog { "" } else { "Choose again…" }, "Cancel");
        if reply == Some(Reply::Alternative) {
            (self.stage, self.error) = (PromptStage::AboutToPick, None);
            return None;
        }
        reply.or((entered && !replaces).then_some(Reply::Accept))
    }
}
