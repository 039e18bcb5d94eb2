//! Opening whatever a path holds.

use std::path::Path;

use egui::Context;

use super::app::App;
use super::dialogs::{Dialog, Import};
use super::pending::Pending;
use super::task::{FileTask, Finished};
use crate::base::error::Result;
use crate::engine::output::Phase;
use crate::homework::SavedProgress;
use crate::host::{Arrival, files};
use crate::lesson::Lesson;
use crate::load::PresetSource;
use crate::preset::{Loaded, Preset};
use crate::results;
use crate::run::file_kind::Guess;
use crate::stepper::Stepper;
use crate::ui::state::action::Action;
use crate::ui::state::link::SharedLink;
use crate::ui::state::pane::{Mode, Pane};
use crate::ui::state::study_writer::StoredStudy;
use crate::ui::state::tool::Tool;
use crate::ui::state::workbench::MOST_SHOWN;

pub fn open_built_in(app: &mut App, name: &str, ctx: &Context) {
    match Preset::built_in(name) {
        Ok(preset) => app.request(Pending::Preset(Box::new(Loaded::without_file(preset))), ctx),
        Err(error) => app.dialog = Some(Dialog::Error(error)),
    }
}

/// Tells by its content what a path holds. After an error everything is as it was.
pub fn open_path(app: &mut App, path: &Path, ctx: &Context) -> Result<()> {
    let folder =
        if path.file_name() == Some("phdlab.ron".as_ref()) { path.with_file_name("") } else { path.to_owned() };
    let (scenario, cutoff) = (app.bench.stepper.scenario(), app.bench.preset().metric.cutoff);
    let guess = is_data(path).then(|| Guess::of(path, scenario.map(|scenario| &**scenario), cutoff));
    if let (Some(Dialog::Import(import)), Some(guess)) = (&mut app.dialog, guess) {
        import.add_file(path, guess);
    } else if let Some(guess) = guess {
        let mut import = Import::new(app.bench.document.own());
        import.add_file(path, guess);
        app.dialog = Some(Dialog::Import(Box::new(import)));
    } else if results::holds_study(&folder) {
        app.tasks.push(FileTask::start(
            format!("Reading {}…", folder.display()),
            app.bench.wake.clone(),
            async move || {
                let study = StoredStudy::open(&folder).await?;
                Ok(Finished::Read(Pending::Study(Box::new(Loaded { path: None, ..Preset::load(&folder)? }), study)))
            },
        ));
        app.preferences.remember(&files::absolute(path));
    } else if let Some(saved) = SavedProgress::from_file(path) {
        app.offer_progress(saved?);
    } else if Lesson::is_lesson_file(path) {
        app.request(Pending::Lesson(Lesson::load(path)?), ctx);
    } else {
        app.request(Pending::Preset(Box::new(PresetSource::new(&folder).load_with_first_guess()?)), ctx);
    }
    Ok(())
}

/// For a preset that was made for recordings this is an edit, which undo takes back. Any other is replaced.
pub fn import(app: &mut App, mut preset: Preset, ctx: &Context) {
    let bench = &mut app.bench;
    bench.end_visit();
    if bench.preset().recording.is_none() {
        return app.request(Pending::unsaved(preset), ctx);
    }
    let wants_fit = preset.take_wish_to_fit();
    bench.document.edit(|current| *current = preset);
    bench.go_to_opening_view();
    (bench.camera, bench.tool, app.mode) = (None, Tool::Inspect, Mode::Step);
    // The files may have changed under the same names.
    bench.stepper = Stepper::new(bench.wake.clone());
    bench.requests.extend(wants_fit.then_some(Action::Fit));
}

/// One undo step.
pub fn take_fit(app: &mut App, preset: Preset) {
    let bench = &mut app.bench;
    bench.end_visit();
    bench.document.commit();
    bench.document.edit(|current| *current = preset);
    bench.document.commit();
    bench.camera = None;
}

/// An edit, which puts the filters at these `places` on view beside those that are.
pub fn add_estimates(app: &mut App, preset: Preset, places: &[usize]) {
    let bench = &mut app.bench;
    bench.end_visit();
    bench.document.edit(|current| *current = preset);
    let added = &places[..places.len().min(MOST_SHOWN - 1)];
    bench.shown.retain(|filter| !added.contains(filter));
    bench.shown.truncate(MOST_SHOWN - added.len());
    added.iter().for_each(|&filter| bench.toggle_filter(filter));
    (bench.focus, bench.phase, bench.selection) = (added.first().copied().unwrap_or(0), Phase::Estimate, None);
    // The file may have changed under the same name.
    bench.stepper = Stepper::new(bench.wake.clone());
    app.mode = Mode::Step;
    app.layout.reveal(Pane::Inspector);
}

pub fn open_link(app: &mut App, text: &str, ctx: &Context) -> Result<()> {
    match SavedProgress::from_link(text) {
        Some(saved) => app.offer_progress(saved?),
        None => app.request(Pending::Link(Box::new(SharedLink::read(text)?)), ctx),
    }
    Ok(())
}

/// Data files that come with a preset or a lesson are taken to be its own, and are not imported.
pub fn receive(app: &mut App, arrival: Arrival, ctx: &Context) {
    let opened = match arrival {
        Arrival::Text(text) if SharedLink::is_link(&text) || SavedProgress::is_link(&text) => {
            open_link(app, &text, ctx)
        }
        Arrival::Text(_) => Ok(()),
        Arrival::Files(paths) => {
            app.dialog.take_if(|dialog| matches!(dialog, Dialog::Path(_)));
            match paths.iter().find(|path| Lesson::is_lesson_file(path)).or(paths.iter().find(|path| !is_data(path))) {
                Some(document) => open_path(app, document, ctx),
                None => paths.iter().try_for_each(|path| open_path(app, path, ctx)),
            }
        }
    };
    opened.unwrap_or_else(|error| app.dialog = Some(Dialog::Error(error)));
}

fn is_data(path: &Path) -> bool {
    files::is_file(path) && path.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("ron"))
}
