//! What must happen even while nothing is drawn. A minimised window and a hidden tab get no frames, only these calls.

use std::sync::mpsc::TryRecvError;

use egui::{Context, ViewportCommand};

use super::app::App;
use super::dialogs::Dialog;
use super::pending::Pending;
use super::saving::conclude;
use super::task::{FileTask, Finished};
use crate::base::error::Error;
use crate::host::window;

/// Comes before each frame, and in its place while the window is hidden.
pub fn logic(app: &mut App, ctx: &Context) {
    app.bench.study.collect();
    collect_tasks(app, ctx);
    if ctx.input(|input| input.viewport().close_requested()) && !app.may_close {
        app.request(Pending::Quit, ctx);
        if !app.may_close {
            // The question has to be seen.
            for command in [ViewportCommand::CancelClose, ViewportCommand::Minimized(false), ViewportCommand::Focus] {
                ctx.send_viewport_cmd(command);
            }
        }
    }
    // A page keeps a copy of its document, but none of a study's runs. A hidden tab may hear of them a minute late.
    window::ask_before_leaving(app.bench.study.is_running() || app.bench.study.unsaved_runs() > 0);
    // A drag that was under way when the window was hidden never ends.
    if ctx.input(|input| !input.pointer.any_down() || input.viewport().visible() == Some(false)) {
        keep_work(app);
    }
}

/// Cmd+Q on macOS comes straight here, without a request to close. Then only the recovery copy keeps the work.
pub fn exit(app: &mut App) {
    // A file that is being written is finished first.
    app.tasks.drain(..).for_each(FileTask::wait);
    // Before the study stops, so that one which is running is offered at the next start.
    app.bench.study.collect();
    keep_work(app);
    app.stop_study();
}

/// Brings the stored preferences and the recovery copy up to date.
pub fn keep_work(app: &mut App) {
    if app.may_close {
        return;
    }
    app.preferences.tiles = app.layout.customised().cloned();
    app.store_preferences();
    let view = app.bookmark();
    let Some(recovery) = &mut app.recovery else { return };
    if let Err(error) = recovery.update(&app.bench, view) {
        app.bench.announcement = Some(format!("unsaved work has no recovery copy: {error}"));
    }
}

fn collect_tasks(app: &mut App, ctx: &Context) {
    // A result may need a dialog, and must not push another one aside.
    let result = match app.tasks.first().filter(|_| app.dialog.is_none()).map(|task| task.result.try_recv()) {
        None | Some(Err(TryRecvError::Empty)) => return,
        Some(Err(TryRecvError::Disconnected)) => Err(Error::other("this ran into a bug of phdlab, and was not done")),
        Some(Ok(result)) => result,
    };
    app.tasks.remove(0);
    ctx.request_repaint();
    if let Some(outcome) = app.screenshot_outcome.take() {
        outcome.send(result.map(drop)).ok();
        return app.carry_out(Pending::Quit, ctx);
    }
    match result {
        Ok(Finished::Written(written)) => conclude(app, written, ctx),
        Ok(Finished::Read(pending)) => app.request(pending, ctx),
        Err(error) => app.dialog = Some(Dialog::Error(error)),
    }
}
