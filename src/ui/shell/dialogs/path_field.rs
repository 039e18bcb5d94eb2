//! A path that is typed, or picked in the system's dialog.

use std::path::{Path, PathBuf};

use egui::{Key, Response, TextEdit, Ui};

use crate::host::picker::{PathRequest, Picked, Picker, Picking, Wanted};
use crate::host::{self, Wake, files};
use crate::ui::widgets::theme;

pub const NO_DIALOG: &str = "This desktop has no file dialog, so type the path. Installing zenity gives it one.";

#[derive(Default)]
pub struct PathField {
    pub text: String,
    picking: Option<Picking>,
    has_no_dialog: bool,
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

    pub fn ui(&mut self, ui: &mut Ui, name: &str, width: f32) -> Response {
        let hint = if host::IN_BROWSER { "Pick a file, or drop it on the page" } else { "Type a path" };
        ui.add(TextEdit::singleline(&mut self.text).desired_width(width).hint_text(hint)).accessible_name(name)
    }

    /// With a button that picks a file to read.
    pub fn browsing_ui(&mut self, ui: &mut Ui, name: &str, picker: &Picker, wake: &Wake) -> Response {
        if let Some(picked) = self.picking.as_ref().and_then(Picking::answer) {
            (self.picking, self.has_no_dialog) = (None, picked == Picked::NoDialog);
            if let Picked::Path(path) = picked {
                self.text = path.display().to_string();
            }
        }
        let row = ui.horizontal(|ui| {
            let field = self.ui(ui, name, ui.available_width() - 84.0);
            if ui.button("Browse…").accessible_name(format!("Browse for the {}", name.to_lowercase())).clicked() {
                let suggestion = files::absolute(&self.path().unwrap_or_else(|| "data".into()));
                let request = PathRequest { wanted: Wanted::ExistingFile, title: name.to_owned(), suggestion };
                self.picking = Some(picker.ask(request, wake.clone()));
            }
            field
        });
        if self.has_no_dialog {
            theme::note(ui, NO_DIALOG);
        }
        row.inner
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
