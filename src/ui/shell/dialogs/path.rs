//! Asking for a path: typed, or picked in the system's dialog.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};

use egui::{DragValue, Key, TextEdit, Ui};

use super::reply::{Reply, buttons};
use crate::base::error::{Error, Result};
use crate::host::Wake;
use crate::host::files;
use crate::ui::shell::pending::Pending;
use crate::ui::state::purpose::{Purpose, Wanted};
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::theme;

/// A text field with a Browse button. The system's dialog is missing on some desktops, so typing always works.
#[derive(Default)]
pub struct PathField {
    pub text: String,
    browsing: Option<Receiver<Option<PathBuf>>>,
    came_back_empty: bool,
}

impl PathField {
    pub fn new(text: String) -> Self {
        Self { text, ..Self::default() }
    }

    /// Without the quotes that a copied path often has, and with `~` as the home folder.
    pub fn path(&self) -> Option<PathBuf> {
        let path = Path::new(Some(self.text.trim().trim_matches(['"', '\''])).filter(|text| !text.is_empty())?);
        Some(
            path.strip_prefix("~")
                .ok()
                .zip(std::env::home_dir())
                .map_or_else(|| path.to_owned(), |(rest, home)| home.join(rest)),
        )
    }

    pub fn ui(&mut self, ui: &mut Ui, name: &str, wanted: Wanted, wake: &Wake) -> egui::Response {
        if let Some(picked) = self.browsing.as_ref().and_then(|picked| picked.try_recv().ok()) {
            (self.browsing, self.came_back_empty) = (None, picked.is_none());
            self.text = picked.map_or(self.text.clone(), |path| path.display().to_string());
        }
        let row = ui.horizontal(|ui| {
            let field = ui
                .add(
                    TextEdit::singleline(&mut self.text)
                        .desired_width(ui.available_width() - 84.0)
                        .hint_text("Type a path"),
                )
                .accessible_name(name);
            if ui.add_enabled(self.browsing.is_none(), egui::Button::new("Browse…")).clicked() {
                self.browse(wanted, wake.clone());
            }
            field
        });
        if self.came_back_empty {
            theme::note(
                ui,
                "Nothing was picked. If no dialog appeared, this desktop has none: type the path, or drop a file on the window.",
            );
        }
        row.inner
    }

    fn browse(&mut self, wanted: Wanted, wake: Wake) {
        let (mut dialog, (sender, receiver)) = (rfd::AsyncFileDialog::new(), channel());
        if let Some(path) = self.path().and_then(|path| std::path::absolute(path).ok()) {
            dialog = dialog
                .set_directory(path.with_file_name(""))
                .set_file_name(path.file_name().unwrap_or_default().to_string_lossy());
        }
        // Waiting for the dialog in the frame would freeze the window.
        std::thread::spawn(move || {
            let picked = match wanted {
                Wanted::ExistingFile => pollster::block_on(dialog.pick_file()),
                Wanted::NewFile { extension } => {
                    pollster::block_on(dialog.add_filter(extension, &[extension]).save_file())
                }
                Wanted::Folder => pollster::block_on(dialog.pick_folder()),
            };
            sender.send(picked.map(PathBuf::from)).ok();
            wake();
        });
        self.browsing = Some(receiver);
    }
}

/// Whether Enter was pressed in the field. It keeps the focus, so that a wrong path can be corrected at once.
pub fn take_enter(field: &egui::Response) -> bool {
    let entered = field.lost_focus() && field.ctx.input(|input| input.key_pressed(Key::Enter));
    if entered {
        field.request_focus();
    }
    entered
}

pub struct PathPrompt {
    pub purpose: Purpose,
    /// What waits for this save.
    pub then: Option<Pending>,
    /// The first and last scan of an animation.
    pub scans: (usize, usize),
    pub error: Option<Error>,
    field: PathField,
    is_new: bool,
}

impl PathPrompt {
    pub fn new(purpose: Purpose, bench: &Workbench, then: Option<Pending>) -> Self {
        let words = bench.preset().title.to_lowercase();
        let stem: Vec<&str> =
            words.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).take(4).collect();
        let named = PathBuf::from(if stem.is_empty() { "scenario".to_owned() } else { stem.join("-") });
        let base = bench.document.path().map_or_else(|| files::absolute(&named), |path| path.with_extension(""));
        let text = match purpose.wanted() {
            Wanted::ExistingFile => String::new(),
            Wanted::NewFile { extension } => format!("{}.{extension}", base.display()),
            Wanted::Folder => format!("{}-{}", base.display(), if purpose == Purpose::Run { "run" } else { "study" }),
        };
        let first = if bench.scan < bench.scans() { bench.scan } else { 1 };
        Self {
            purpose,
            then,
            scans: (first, bench.scans().min(first + 29)),
            error: None,
            field: PathField::new(text),
            is_new: true,
        }
    }

    /// A file gets its extension if it lacks it, so that an export cannot land on a preset or a data file.
    pub fn path(&self) -> Result<PathBuf> {
        let mut path = self.field.path().ok_or_else(|| Error::input("type a path first"))?;
        if let Wanted::NewFile { extension } = self.purpose.wanted()
            && path.extension().is_none_or(|given| !given.eq_ignore_ascii_case(extension))
        {
            path.as_mut_os_string().push(format!(".{extension}"));
        }
        Ok(path)
    }

    pub fn ui(&mut self, ui: &mut Ui, bench: &Workbench) -> Option<Reply> {
        ui.heading(self.purpose.title());
        let explanation = match self.purpose {
            Purpose::Open => "A preset, a lesson, a result folder or a data file. You can also drop it on the window.",
            Purpose::Run => "A folder for the files that `phdlab run` writes, with every filter of the preset.",
            Purpose::Study => {
                "A folder for the tables, the SVG figures and report.html. Open it later to get the study back."
            }
            Purpose::Animation => "A GIF of the scene, at the speed set for playing.",
            _ => "",
        };
        if !explanation.is_empty() {
            theme::note(ui, explanation);
        }
        let field = self.field.ui(ui, "Path", self.purpose.wanted(), &bench.wake);
        if !ui.is_sizing_pass() && std::mem::take(&mut self.is_new) {
            field.request_focus();
            let mut state = TextEdit::load_state(ui.ctx(), field.id).unwrap_or_default();
            let ends = [0, self.field.text.chars().count()].map(egui::text::CCursor::new);
            state.cursor.set_char_range(Some(egui::text::CCursorRange::two(ends[0], ends[1])));
            state.store(ui.ctx(), field.id);
        }
        if field.changed() {
            self.error = None;
        }
        if self.purpose == Purpose::Animation {
            ui.horizontal(|ui| {
                let label = ui.label("From scan");
                ui.add(DragValue::new(&mut self.scans.0).range(1..=bench.scans())).labelled_by(label.id);
                let label = ui.label("to scan");
                ui.add(DragValue::new(&mut self.scans.1).range(self.scans.0..=bench.scans())).labelled_by(label.id);
            });
        }
        // Saving a preset has a question of its own.
        let replaces = self.purpose != Purpose::SaveAs
            && matches!(self.purpose.wanted(), Wanted::NewFile { .. })
            && self.path().is_ok_and(|path| files::exists(&path));
        match &self.error {
            Some(error) => theme::error(ui, error),
            None if replaces => theme::warning(ui, "this file exists already"),
            None => {}
        }
        let accept = match self.purpose {
            _ if replaces => "Replace",
            Purpose::Open => "Open",
            Purpose::SaveAs | Purpose::Study => "Save",
            _ => "Export",
        };
        let entered = take_enter(&field);
        buttons(ui, accept, "", "Cancel").or((entered && !replaces).then_some(Reply::Accept))
    }
}
