//! What follows from the answer to a dialog.

use egui::Context;

use super::app::App;
use super::dialogs::{Dialog, ImportChange, PathPrompt, Reply};
use super::opening;
use super::pending::Pending;
use super::saving::{conclude, save, save_regardless, save_study, use_path};
use super::sharing::{copy_iframe, copy_link};
use crate::base::error::Error;
use crate::ui::state::action::Action;
use crate::ui::state::edit::{add_filter, replace_birth};
use crate::ui::state::pane::{Mode, Pane};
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
        (Dialog::Import(import), Reply::Accept) => match import.result() {
            Some((preset, ImportChange::Recording)) => opening::import(app, preset, ctx),
            Some((preset, ImportChange::Estimates(places))) => opening::add_estimates(app, preset, &places),
            None => {}
        },
        (Dialog::Fit(fitting), Reply::Accept) => {
            fitting.result().into_iter().for_each(|preset| opening::take_fit(app, preset))
        }
        (Dialog::NewFilter(choice), Reply::Accept) => {
            let filter = choice.filter(app.bench.preset());
            add_filter(&mut app.bench, filter);
            (app.mode, app.presenting, app.layout.maximised) = (Mode::Step, false, None);
            app.layout.reveal(Pane::Setup);
        }
        (Dialog::ReplaceBirth(first), Reply::Accept) => replace_birth(&mut app.bench, first),
        (Dialog::Unsaved(pending), Reply::Accept) => save(app, Some(pending), ctx),
        (Dialog::Unsaved(pending), Reply::Alternative) => app.carry_out(pending, ctx),
        (Dialog::UnsavedRuns(pending), Reply::Accept) => {
            // Or there would be new runs to ask about by the time that these are saved.
            app.bench.study.cancel();
            app.dialog = Some(Dialog::Path(PathPrompt::new(Purpose::Study, &app.bench, Some(pending))))
        }
        (Dialog::UnsavedRuns(pending), Reply::Alternative) => app.request_despite_runs(pending, ctx),
        (Dialog::Overwrite { path, then, .. }, Reply::Accept) => save_regardless(app, &path, then, ctx),
        (Dialog::Overwrite { then, .. }, Reply::Alternative) => {
            app.dialog = Some(Dialog::Path(PathPrompt::new(Purpose::SaveAs, &app.bench, then)))
        }
        (Dialog::Downloaded(written), Reply::Accept) => {
            app.may_block_downloads = false;
            conclude(app, written, ctx);
        }
        (Dialog::Downloaded(_), Reply::Alternative) => {
            app.dialog = Some(Dialog::Error(Error::other(
                "nothing was saved, and your work is still open. Choose File, Copy link, open that link in a tab of \
                 its own, and save there. The site's owner can add allow-downloads to the sandbox of the iframe",
            )))
        }
        (Dialog::Recover(work), Reply::Accept) => {
            app.recovery.iter_mut().for_each(|recovery| recovery.keep.adopt_left());
            app.carry_out(Pending::Work(work), ctx);
            // A kill leaves the folder's tables behind its runs.
            if let Some(folder) = app.bench.study.folder() {
                save_study(app, folder.to_owned(), None);
            }
        }
        (Dialog::Recover(_), Reply::Alternative) => {
            app.recovery.iter_mut().for_each(|recovery| recovery.keep.discard_left())
        }
        (Dialog::CopyLink(mut sharing), Reply::Accept | Reply::Alternative) => {
            let is_link = reply == Reply::Accept;
            match if is_link { copy_link(app, &sharing.page.text, ctx) } else { copy_iframe(app, &sharing, ctx) } {
                Ok(news) => (app.bench.announcement, app.preferences.page_address) = (Some(news), sharing.page.text),
                Err(error) => {
                    sharing.page.error = Some(error);
                    app.dialog = Some(Dialog::CopyLink(sharing));
                }
            }
        }
        (Dialog::OpenLink(mut field), Reply::Accept) => {
            if let Err(error) = opening::open_link(app, &field.text, ctx) {
                field.error = Some(error);
                app.dialog = Some(Dialog::OpenLink(field));
            }
        }
        (Dialog::HandIn(hand_in), Reply::Accept | Reply::Alternative) => {
            app.preferences.student = hand_in.name();
            let is_file = reply == Reply::Accept;
            app.bench.requests.push(if is_file { Action::AskPath(Purpose::Progress) } else { Action::CopyProgress });
        }
        (Dialog::EraseProgress, Reply::Accept) => app.erase_progress(),
        (Dialog::NamedProgress(saved), Reply::Accept) => app.restore_progress(saved),
        _ => {}
    }
}
