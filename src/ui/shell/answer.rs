//! What follows from the answer to a dialog.

use egui::Context;

use super::app::App;
use super::dialogs::{Dialog, PathPrompt, Reply};
use super::opening;
use super::pending::Pending;
use super::saving::{save, save_regardless, use_path};
use crate::ui::state::purpose::Purpose;

pub fn answer(app: &mut App, dialog: Dialog, reply: Reply, ctx: &Context) {
    ctx.request_repaint();
    match (dialog, reply) {
        (Dialog::Path(mut prompt), Reply::Accept) => {
            if let Err(error) = prompt.path().and_then(|path| use_path(app, &mut prompt, path, ctx)) {
                prompt.error = Some(error);
                app.dialog = Some(Dialog::Path(prompt));
            }
        }
        (Dialog::Import(import), Reply::Accept) => {
            import.preset().into_iter().for_each(|preset| opening::import(app, preset, ctx))
        }
        (Dialog::Unsaved(pending), Reply::Accept) => save(app, Some(pending), ctx),
        (Dialog::Unsaved(pending), Reply::Alternative) => app.carry_out(pending, ctx),
        (Dialog::Overwrite { path, then, .. }, Reply::Accept) => save_regardless(app, &path, then, ctx),
        (Dialog::Overwrite { then, .. }, Reply::Alternative) => {
            app.dialog = Some(Dialog::Path(PathPrompt::new(Purpose::SaveAs, &app.bench, then)))
        }
        (Dialog::Recover(orphan), Reply::Accept) => {
            if let Some(loaded) = app.recovery.as_mut().map(|recovery| recovery.adopt(*orphan)) {
                app.carry_out(Pending::Unsaved(Box::new(loaded)), ctx);
            }
        }
        (Dialog::Recover(orphan), Reply::Alternative) => orphan.discard(),
        _ => {}
    }
}
