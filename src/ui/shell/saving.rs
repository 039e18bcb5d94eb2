//! Saving and exporting, with a question before anything is lost.

use std::path::{Path, PathBuf};

use egui::Context;

use super::app::App;
use super::capture::Capture;
use super::dialogs::{Dialog, PathPrompt};
use super::export::{Export, FigureDraft};
use super::opening::open_path;
use super::pending::Pending;
use super::task::{FileTask, Written, WrittenContent};
use crate::base::error::{Error, Result};
use crate::figure::page::{Format, Page};
use crate::host::files::{self, Staged};
use crate::results::{BirthMapFolder, RunFolder, components, mismatches};
use crate::run::FilterOutcome;
use crate::run::scenario::Scenario;
use crate::ui::state::birth_map::FinishedMaps;
use crate::ui::state::document::SaveLoss;
use crate::ui::state::pane::{Mode, Pane};
use crate::ui::state::purpose::Purpose;

/// Saves to the document's own file, or asks for one. `then` follows only if the save succeeds.
pub fn save(app: &mut App, then: Option<Pending>, ctx: &Context) {
    match app.bench.document.path().map(Path::to_owned) {
        None => app.dialog = Some(Dialog::Path(PathPrompt::new(Purpose::SaveAs, &app.bench, then))),
        Some(path) => save_to(app, path, then, ctx),
    }
}

pub fn save_to(app: &mut App, path: PathBuf, then: Option<Pending>, ctx: &Context) {
    match app.bench.document.loss_from_saving(&path) {
        Some(loss) => app.dialog = Some(Dialog::Overwrite { path, loss, then }),
        None => save_regardless(app, &path, then, ctx),
    }
}

pub fn save_regardless(app: &mut App, path: &Path, then: Option<Pending>, ctx: &Context) {
    let typed = app.experiment.sweeps.check(app.bench.document.own());
    let typed = typed.map_err(|fault| Error::input(format!("nothing was saved. Mend this first: {fault}")));
    match typed.and_then(|()| app.bench.document.write(path)) {
        Err(error) => {
            app.dialog = Some(Dialog::Error(Error::other(format!(
                "{error}. Your work is still open, and any earlier file is as it was"
            ))))
        }
        Ok(()) => conclude(app, Written { path: path.to_owned(), content: WrittenContent::Document, then }, ctx),
    }
}

/// Counts what was written as saved, once it is known to have reached the user.
pub fn conclude(app: &mut App, written: Written, ctx: &Context) {
    if app.may_block_downloads {
        app.dialog = Some(Dialog::Downloaded(written));
        return;
    }
    let Written { path, content, then } = written;
    app.bench.announcement = Some(format!("Saved {}", path.display()));
    match content {
        WrittenContent::Document => {
            app.bench.document.mark_saved();
            app.bench.document.path().into_iter().for_each(|path| app.preferences.remember(path));
            then.into_iter().for_each(|pending| app.carry_out(pending, ctx));
        }
        WrittenContent::Study(study) => {
            app.bench.study.mark_saved(study);
            then.into_iter().for_each(|pending| app.request(pending, ctx));
        }
        WrittenContent::Export { warning: Some(warning) } => {
            app.bench.announcement = Some(format!("Saved, but {warning}"))
        }
        WrittenContent::Export { warning: None } => {}
    }
}

/// Does what a path was asked for. An error is shown in the prompt, which stays open.
pub fn use_path(app: &mut App, prompt: &mut PathPrompt, path: PathBuf, ctx: &Context) -> Result<()> {
    let wake = app.bench.wake.clone();
    let inputs = app.bench.document.inputs();
    match prompt.purpose {
        Purpose::Open | Purpose::OpenFolder => open_path(app, &path, ctx)?,
        Purpose::SaveAs
            if prompt.is_confirmed && app.bench.document.loss_from_saving(&path) == Some(SaveLoss::AnotherFile) =>
        {
            save_regardless(app, &path, prompt.then.take(), ctx)
        }
        Purpose::SaveAs => save_to(app, path, prompt.then.take(), ctx),
        Purpose::WindowImage => app.capture = Some(Capture::still(path)),
        Purpose::Figure(subject) => {
            let page = Page { format: Format::of(&path).unwrap_or(prompt.page.format), ..prompt.page };
            (app.preferences.figure, app.export) =
                (page, Some(Export { draft: FigureDraft::new(subject, page), path }));
        }
        Purpose::Animation => {
            app.layout.reveal(Pane::Scene);
            (app.capture, app.mode) =
                (Some(Capture::animation(prompt.scans.0..=prompt.scans.1, path, &mut app.bench)), Mode::Step);
        }
        Purpose::Run => {
            let preset = app.bench.document.preset().clone();
            preset.validate().map_err(Error::input)?;
            let folder = RunFolder::open(&path, &preset, &inputs)?;
            app.tasks.push(FileTask::saving(path, wake, async move |_| {
                let scenario = Scenario::load(&preset)?;
                let outcomes = FilterOutcome::compute_all(&preset, &scenario).await;
                folder.write(&preset, &scenario, &outcomes, &mismatches::findings(&preset, &scenario, &outcomes).await)
            }));
        }
        Purpose::Components | Purpose::Progress if inputs.iter().any(|input| files::same_file(input, &path)) => {
            return Err(Error::input("this file is an input of the preset. Choose another name"));
        }
        Purpose::Components => {
            let (preset, shown) = (app.bench.preset().clone(), app.bench.shown.clone());
            let scans = prompt.scans.0..=prompt.scans.1;
            preset.validate().map_err(Error::input)?;
            app.tasks.push(FileTask::saving(path, wake, async move |path| {
                let scenario = Scenario::load(&preset)?;
                Staged::new(path, |out| components::write_csv(out, &preset, shown.into_iter(), &scenario, &scans))
                    .and_then(|staged| staged.commit(path))
                    .map_err(|cause| Error::writing(path, files::plain(&cause)))
            }));
        }
        Purpose::BirthMap => {
            let FinishedMaps { survey, maps } = app
                .bench
                .birth_maps
                .results(app.bench.document.own())
                .ok_or_else(|| Error::input("wait until every run of the map is done"))?;
            let folder = BirthMapFolder::open(&path, &inputs)?;
            app.tasks.push(FileTask::saving(path, wake, async move |_| folder.write(&survey, &maps)));
        }
        Purpose::Progress => {
            let text = app.saved_progress().to_ron()?;
            app.tasks
                .push(FileTask::saving(path, wake, async move |path| files::write_atomically(path, text.as_bytes())));
        }
        Purpose::Study if app.bench.study.results().is_none() => return Err(Error::input("run the study first")),
        Purpose::Study => save_study(app, path, prompt.then.take()),
    }
    Ok(())
}

pub fn save_study(app: &mut App, path: PathBuf, then: Option<Pending>) {
    let Some(study) = app.bench.study.results().cloned() else { return };
    let (writer, inputs) = (app.study_writer.clone(), app.bench.document.inputs());
    app.tasks.push(FileTask::writing(path, then, app.bench.wake.clone(), async move |path| {
        writer.save(study, path, &inputs).await.map(WrittenContent::Study)
    }));
}
