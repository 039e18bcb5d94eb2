//! The questions and forms that hold up the rest of the window.

mod help;
mod import;
mod path;

use std::path::PathBuf;

use egui::{Align, Context, Id, Layout, Modal, Ui};

pub use import::Import;
pub use path::PathPrompt;

use super::app::App;
use super::opening::Pending;
use super::recovery::Orphan;
use crate::base::error::Error;
use crate::ui::state::document::Loss;
use crate::ui::state::purpose::Purpose;
use crate::ui::widgets::theme;

pub enum Dialog {
    Error(Error),
    Path(PathPrompt),
    Import(Box<Import>),
    Unsaved(Pending),
    Overwrite { path: PathBuf, loss: Loss, then: Option<Pending> },
    Recover(Box<Orphan>),
    Help,
    About,
}

/// How a dialog was left.
#[derive(Clone, Copy, PartialEq)]
pub enum Reply {
    Accept,
    Alternative,
    Cancel,
}

/// The row of buttons at the foot of a dialog. An empty label leaves its button out.
fn buttons(ui: &mut Ui, accept: &str, alternative: &str, cancel: &str) -> Option<Reply> {
    ui.add_space(8.0);
    let mut reply = None;
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            for (label, meaning) in
                [(accept, Reply::Accept), (alternative, Reply::Alternative), (cancel, Reply::Cancel)]
            {
                if !label.is_empty()
                    && if meaning == Reply::Accept { theme::primary_button(ui, label) } else { ui.button(label) }
                        .clicked()
                {
                    reply = Some(meaning);
                }
            }
        })
    });
    reply
}

fn question(ui: &mut Ui, title: &str, text: String, [accept, alternative, cancel]: [&str; 3]) -> Option<Reply> {
    ui.heading(title);
    ui.add(egui::Label::new(text).wrap().selectable(true));
    buttons(ui, accept, alternative, cancel)
}

impl App {
    pub fn dialog_ui(&mut self, ctx: &Context) {
        let Some(mut dialog) = self.dialog.take() else { return };
        let width: f32 = if matches!(dialog, Dialog::Import(_) | Dialog::Help) { 880.0 } else { 480.0 };
        let frame = egui::Frame::popup(&ctx.global_style()).inner_margin(16);
        let modal = Modal::new(Id::unique(std::mem::discriminant(&dialog))).frame(frame).show(ctx, |ui| {
            ui.set_width(width.min(ctx.content_rect().width() - 60.0));
            match &mut dialog {
                Dialog::Error(error) => question(ui, "That did not work", theme::sentence(error), ["OK", "", ""]),
                Dialog::Path(prompt) => prompt.ui(ui, &self.bench),
                Dialog::Import(import) => import.ui(ui, &self.bench.wake),
                Dialog::Unsaved(_) => question(
                    ui,
                    "Save your changes?",
                    format!("{} has changes that are not saved.", self.bench.document.name()),
                    ["Save", "Discard", "Cancel"],
                ),
                Dialog::Overwrite { path, loss, .. } => {
                    let (title, text) = match loss {
                        Loss::AnotherFile => ("Replace the file?", "exists already."),
                        Loss::OutsideChanges => {
                            ("Replace the other changes?", "has been changed by another program since it was opened.")
                        }
                        Loss::Comments => ("Drop the comments?", "has comments, and saving rewrites it without them."),
                    };
                    question(
                        ui,
                        title,
                        format!("{} {text}", path.display()),
                        ["Save anyway", "Save elsewhere…", "Cancel"],
                    )
                }
                Dialog::Recover(orphan) => {
                    let name = orphan
                        .loaded
                        .path
                        .as_ref()
                        .map_or(format!("“{}”", orphan.loaded.preset.title), |path| path.display().to_string());
                    question(
                        ui,
                        "Recover unsaved work?",
                        format!("phdlab ended while {name} had unsaved changes."),
                        ["Recover", "Discard", "Ask next time"],
                    )
                }
                Dialog::Help => help::keys(ui),
                Dialog::About => help::about(ui),
            }
        });
        let Some(reply) = modal.inner.or(modal.should_close().then_some(Reply::Cancel)) else {
            return self.dialog = Some(dialog);
        };
        ctx.request_repaint();
        match (dialog, reply) {
            (Dialog::Path(mut prompt), Reply::Accept) => {
                if let Err(error) = prompt.path().and_then(|path| self.use_path(&mut prompt, path, ctx)) {
                    prompt.error = Some(error);
                    self.dialog = Some(Dialog::Path(prompt));
                }
            }
            (Dialog::Import(import), Reply::Accept) => {
                import.preset().into_iter().for_each(|preset| self.import(preset, ctx))
            }
            (Dialog::Unsaved(pending), Reply::Accept) => self.save(Some(pending), ctx),
            (Dialog::Unsaved(pending), Reply::Alternative) => self.carry_out(pending, ctx),
            (Dialog::Overwrite { path, then, .. }, Reply::Accept) => self.save_regardless(&path, then, ctx),
            (Dialog::Overwrite { then, .. }, Reply::Alternative) => {
                self.dialog = Some(Dialog::Path(PathPrompt::new(Purpose::SaveAs, &self.bench, then)))
            }
            (Dialog::Recover(orphan), Reply::Accept) => {
                if let Some(loaded) = self.recovery.as_mut().map(|recovery| recovery.adopt(*orphan)) {
                    self.carry_out(Pending::Unsaved(Box::new(loaded)), ctx);
                }
            }
            (Dialog::Recover(orphan), Reply::Alternative) => orphan.discard(),
            _ => {}
        }
    }
}
