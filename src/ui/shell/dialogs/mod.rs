//! The questions and forms that hold up the rest of the window.

mod figure;
mod fit;
mod hand_in;
mod help;
mod import;
mod link;
mod new_filter;
mod path;
mod path_field;
mod reply;
mod share;

use std::path::PathBuf;

use egui::{Context, Id, Modal};
pub use fit::Fitting;
pub use hand_in::HandIn;
pub use import::{Import, ImportChange};
pub use link::LinkField;
pub use new_filter::NewFilter;
pub use path::PathPrompt;
pub use reply::Reply;
pub use share::Sharing;

use self::reply::question;
use super::pending::{Pending, UnsavedWork};
use super::task::Written;
use crate::base::error::Error;
use crate::base::words::plural;
use crate::homework::SavedProgress;
use crate::host::picker::Picker;
use crate::ui::state::action::FirstBirthGaussian;
use crate::ui::state::document::SaveLoss;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::theme;

pub enum Dialog {
    Error(Error),
    Path(PathPrompt),
    Import(Box<Import>),
    Fit(Box<Fitting>),
    NewFilter(NewFilter),
    ReplaceBirth(FirstBirthGaussian),
    Unsaved(Pending),
    UnsavedRuns(Pending),
    Overwrite {
        path: PathBuf,
        loss: SaveLoss,
        then: Option<Pending>,
    },
    Downloaded(Written),
    Recover(Box<UnsavedWork>),
    CopyLink(Box<Sharing>),
    OpenLink(LinkField),
    HandIn(HandIn),
    /// Progress that was opened, and that may be another student's.
    NamedProgress(SavedProgress),
    EraseProgress,
    Help,
    About,
}

impl Dialog {
    /// `None` while it stays open.
    pub fn show(&mut self, ctx: &Context, bench: &Workbench, picker: &Picker) -> Option<Reply> {
        let width: f32 = match self {
            Dialog::Import(_) | Dialog::Help => 880.0,
            Dialog::Fit(_) => 780.0,
            Dialog::NewFilter(_) => 600.0,
            Dialog::Path(prompt) if prompt.previewed().is_some() => super::preview::WIDTH,
            _ => 480.0,
        };
        let frame = egui::Frame::popup(&ctx.global_style()).inner_margin(16);
        let modal = Modal::new(Id::unique(std::mem::discriminant(self))).frame(frame).show(ctx, |ui| {
            ui.set_width(width.min(ctx.content_rect().width() - 60.0));
            match self {
                Dialog::Error(error) => question(ui, "That did not work", theme::sentence(error), ["OK", "", ""]),
                Dialog::Path(prompt) => prompt.ui(ui, bench, picker),
                Dialog::Import(import) => import.ui(ui, &bench.wake, picker),
                Dialog::Fit(fitting) => fitting.ui(ui, bench),
                Dialog::NewFilter(choice) => choice.ui(ui, bench.preset()),
                Dialog::ReplaceBirth(first) => {
                    let Some(filter) = bench.preset().filters.get(first.filter) else { return Some(Reply::Cancel) };
                    let text = format!(
                        "{} has {}. A filter has only one birth model, so this Gaussian would replace it. The filter \
                         would then expect new targets only at the Gaussians that you place.",
                        filter.name,
                        filter.birth_in_words()
                    );
                    question(ui, "Replace the birth model?", text, ["Replace", "", "Cancel"])
                }
                Dialog::Unsaved(_) => question(
                    ui,
                    "Save your changes?",
                    format!("“{}” has changes that are not saved.", bench.document.name()),
                    ["Save", "Discard", "Cancel"],
                ),
                Dialog::UnsavedRuns(pending) => {
                    let cause = match pending {
                        Pending::Rerun => "The setup has changed, so running the study",
                        Pending::Quit => "Quitting",
                        _ => "Opening something else",
                    };
                    let runs = plural(pending.runs_dropped(bench), "finished run");
                    let text = format!("{cause} drops {runs} that no folder holds.");
                    question(ui, "Save the study?", text, ["Save the study…", "Drop the runs", "Cancel"])
                }
                Dialog::Overwrite { path, loss, .. } => {
                    let (title, text) = match loss {
                        SaveLoss::AnotherFile => ("Replace the file?", "exists already."),
                        SaveLoss::OutsideChanges => {
                            ("Replace the other changes?", "has been changed by another program since it was opened.")
                        }
                        SaveLoss::Comments => {
                            ("Drop the comments?", "has comments, and saving rewrites it without them.")
                        }
                    };
                    question(
                        ui,
                        title,
                        format!("{} {text}", path.display()),
                        ["Save anyway", "Save elsewhere…", "Cancel"],
                    )
                }
                Dialog::Downloaded(written) => question(
                    ui,
                    "Did the download arrive?",
                    format!(
                        "phdlab runs inside another site, which may block downloads. Look for {} among your \
                         browser's downloads.",
                        written.path.display()
                    ),
                    ["Yes", "No", ""],
                ),
                Dialog::Recover(work) => {
                    question(ui, "Recover unsaved work?", what_was_left(work), ["Recover", "Discard", "Ask next time"])
                }
                Dialog::CopyLink(sharing) => sharing.ui(ui, bench.preset()),
                Dialog::OpenLink(field) => field.open_ui(ui),
                Dialog::HandIn(hand_in) => hand_in.ui(ui),
                Dialog::NamedProgress(saved) => {
                    let whose = match saved.name.as_str() {
                        "" => "somebody without a name".to_owned(),
                        name => format!("“{name}”"),
                    };
                    let text = format!(
                        "This is the progress of {whose} in {}. If it is yours, add it to the progress that is here. \
                         To mark a student's work, use the command phdlab class instead.",
                        plural(saved.progress.len(), "lesson")
                    );
                    question(ui, "Is this your progress?", text, ["Add it to mine", "", "Cancel"])
                }
                Dialog::EraseProgress => {
                    let text = "This erases your name, your answers and your solved tasks in all lessons, and cannot be \
                                undone. Files and links that you have saved stay as they are.";
                    question(ui, "Erase your progress?", text.to_owned(), ["Erase", "", "Cancel"])
                }
                Dialog::Help => help::keys(ui, &bench.preset().sensor),
                Dialog::About => help::about(ui),
            }
        });
        modal.inner.or(modal.should_close().then_some(Reply::Cancel))
    }
}

fn what_was_left(UnsavedWork { loaded, is_saved, study, .. }: &UnsavedWork) -> String {
    let name = loaded.path.as_ref().map_or(format!("“{}”", loaded.preset.title), |path| path.display().to_string());
    let changes = (!is_saved).then(|| "unsaved changes".to_owned());
    let study = study.as_ref().map(|study| match study {
        Ok(stored) => format!("a study with {}", plural(stored.study.results.len(), "finished run")),
        Err(error) => format!("a study that cannot be read: {error}"),
    });
    format!("phdlab ended while {name} had {}.", Vec::from_iter(changes.into_iter().chain(study)).join(", and "))
}
