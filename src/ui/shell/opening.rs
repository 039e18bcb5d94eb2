//! Opening, saving and exporting, with a question before anything is lost.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, TryRecvError, channel};

use egui::{Context, ViewportCommand};

use super::app::App;
use super::capture::{Capture, Subject};
use super::dialogs::{Dialog, Import, PathPrompt};
use super::layout::Panes;
use crate::base::error::{Error, Result};
use crate::experiment::Study;
use crate::host::Wake;
use crate::host::files::write_atomically;
use crate::lesson::Lesson;
use crate::preset::{Loaded, Preset};
use crate::report::{self, RunFolder, StudyFolder};
use crate::run::Outcome;
use crate::run::scenario::Scenario;
use crate::run::source::Source;
use crate::stepper::Stepper;
use crate::ui::panes::experiment::ExperimentView;
use crate::ui::panes::lesson::LessonPane;
use crate::ui::state::action::Action;
use crate::ui::state::pane::{Mode, Pane};
use crate::ui::state::purpose::Purpose;
use crate::ui::state::tool::Tool;
use crate::ui::state::workbench::Workbench;

/// Something that replaces the document. It has been read already, so it can no longer fail.
pub enum Pending {
    Preset(Box<Loaded>),
    /// Work that no file holds yet.
    Unsaved(Box<Loaded>),
    Study(Box<Loaded>, Study),
    Lesson(Lesson),
    Quit,
}

pub enum Finished {
    Saved(PathBuf),
    Read(Pending),
}

/// File work that is too slow for a frame.
pub struct Task {
    pub label: String,
    result: Receiver<Result<Finished>>,
}

impl Task {
    pub fn start(label: String, wake: Wake, work: impl FnOnce() -> Result<Finished> + Send + 'static) -> Self {
        let (sender, result) = channel();
        std::thread::spawn(move || {
            sender.send(work()).ok();
            wake();
        });
        Self { label, result }
    }

    pub fn saving(path: PathBuf, wake: Wake, work: impl FnOnce(&Path) -> Result<()> + Send + 'static) -> Self {
        Self::start(format!("Writing {}…", path.display()), wake, move || work(&path).map(|()| Finished::Saved(path)))
    }

    pub fn wait(self) {
        self.result.recv().ok();
    }
}

impl App {
    pub fn collect_tasks(&mut self, ctx: &Context) {
        // A result may need a dialog, and must not push another one aside.
        let result = match self.tasks.first().filter(|_| self.dialog.is_none()).map(|task| task.result.try_recv()) {
            None | Some(Err(TryRecvError::Empty)) => return,
            Some(Err(TryRecvError::Disconnected)) => {
                Err(Error::other("this ran into a bug of phdlab, and was not done"))
            }
            Some(Ok(result)) => result,
        };
        self.tasks.remove(0);
        ctx.request_repaint();
        if let Some(outcome) = self.screenshot_outcome.take() {
            outcome.send(result.map(drop)).ok();
            return self.carry_out(Pending::Quit, ctx);
        }
        match result {
            Ok(Finished::Saved(path)) => self.bench.announcement = Some(format!("Saved {}", path.display())),
            Ok(Finished::Read(pending)) => self.request(pending, ctx),
            Err(error) => self.dialog = Some(Dialog::Error(error)),
        }
    }

    pub fn open_built_in(&mut self, name: &str, ctx: &Context) {
        match Preset::built_in(name) {
            Ok(preset) => {
                self.request(Pending::Preset(Box::new(Loaded { preset, path: None, notes: Vec::new() })), ctx)
            }
            Err(error) => self.dialog = Some(Dialog::Error(error)),
        }
    }

    /// Tells by its content what a path holds. After an error everything is as it was.
    pub fn open_path(&mut self, path: &Path, ctx: &Context) -> Result<()> {
        let folder =
            if path.file_name() == Some("phdlab.ron".as_ref()) { path.with_file_name("") } else { path.to_owned() };
        let is_data =
            path.is_file() && path.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("ron"));
        if let Some(Dialog::Import(import)) = self.dialog.as_mut().filter(|_| is_data) {
            import.add_file(path);
        } else if is_data {
            let mut import = Import::new(self.bench.preset());
            import.add_file(path);
            self.dialog = Some(Dialog::Import(Box::new(import)));
        } else if report::holds_study(&folder) {
            self.tasks.push(Task::start(
                format!("Reading {}…", folder.display()),
                self.bench.wake.clone(),
                move || {
                    let study = report::read_study(&folder)?;
                    Ok(Finished::Read(Pending::Study(Box::new(Loaded { path: None, ..Preset::load(&folder)? }), study)))
                },
            ));
            self.preferences.remember(&std::path::absolute(path).unwrap_or_else(|_| path.to_owned()));
        } else if Lesson::is_lesson_file(path) {
            self.request(Pending::Lesson(Lesson::load(path)?), ctx);
        } else {
            self.request(Pending::Preset(Box::new(Source::new(&folder).load()?)), ctx);
        }
        Ok(())
    }

    /// For a preset that was made for recordings this is an edit, which undo takes back. Any other is replaced.
    pub fn import(&mut self, preset: Preset, ctx: &Context) {
        let bench = &mut self.bench;
        if bench.preset().recording.is_none() {
            return self.request(Pending::Unsaved(Box::new(Loaded { preset, path: None, notes: Vec::new() })), ctx);
        }
        bench.document.edit(|current| *current = preset);
        bench.go_to_opening_view();
        (bench.camera, bench.tool, self.mode) = (None, Tool::Inspect, Mode::Step);
        // The files may have changed under the same names.
        bench.stepper = Stepper::new(bench.wake.clone());
    }

    pub fn request(&mut self, pending: Pending, ctx: &Context) {
        if self.bench.document.is_modified() {
            self.dialog = Some(Dialog::Unsaved(pending))
        } else {
            self.carry_out(pending, ctx)
        }
    }

    pub fn carry_out(&mut self, pending: Pending, ctx: &Context) {
        ctx.request_repaint();
        match pending {
            Pending::Preset(loaded) => self.replace_document(*loaded, None),
            Pending::Unsaved(loaded) => {
                self.replace_document(*loaded, None);
                self.bench.document.mark_unsaved();
            }
            Pending::Study(loaded, study) => self.replace_document(*loaded, Some(study)),
            Pending::Lesson(lesson) => {
                let preset = lesson.preset(&lesson.stage(0, false)).unwrap_or_default();
                self.replace_document(Loaded { preset, path: None, notes: Vec::new() }, None);
                self.panes.lesson = Some(LessonPane::new(lesson, &mut self.bench));
                self.preferences.lessons_offered = true;
                self.layout.reveal(Pane::Lesson);
                self.layout.reveal(Pane::Inspector);
            }
            Pending::Quit => {
                self.may_close = true;
                self.recovery.iter_mut().for_each(|recovery| recovery.clear());
                ctx.send_viewport_cmd(ViewportCommand::Close);
            }
        }
    }

    fn replace_document(&mut self, loaded: Loaded, study: Option<Study>) {
        loaded.path.iter().for_each(|path| self.preferences.remember(path));
        let is_reload = loaded.path.is_some() && loaded.path.as_deref() == self.bench.document.path();
        let is_empty = loaded.preset.targets.is_empty()
            && loaded.preset.random_births.is_empty()
            && loaded.preset.recording.is_none();
        let new = Workbench::new(loaded, self.bench.history_bytes, self.bench.wake.clone());
        let old = std::mem::replace(&mut self.bench, new);
        if is_reload {
            (self.bench.scan, self.bench.phase, self.bench.camera, self.bench.layers) =
                (old.scan, old.phase, old.camera, old.layers);
        }
        self.panes = Panes::default();
        self.layout.maximised = None;
        self.mode = if study.is_some() { Mode::Experiment } else { Mode::Step };
        self.experiment = ExperimentView::new(study);
        self.bench.requests.extend(is_empty.then_some(Action::Use(Tool::Target)));
    }

    /// Saves to the document's own file, or asks for one. `then` follows only if the save succeeds.
    pub fn save(&mut self, then: Option<Pending>, ctx: &Context) {
        match self.bench.document.path().map(Path::to_owned) {
            None => self.dialog = Some(Dialog::Path(PathPrompt::new(Purpose::SaveAs, &self.bench, then))),
            Some(path) => self.save_to(path, then, ctx),
        }
    }

    pub fn save_to(&mut self, path: PathBuf, then: Option<Pending>, ctx: &Context) {
        match self.bench.document.loss_from_saving(&path) {
            Some(loss) => self.dialog = Some(Dialog::Overwrite { path, loss, then }),
            None => self.save_regardless(&path, then, ctx),
        }
    }

    pub fn save_regardless(&mut self, path: &Path, then: Option<Pending>, ctx: &Context) {
        match self.bench.document.save(path) {
            Err(error) => {
                self.dialog = Some(Dialog::Error(Error::other(format!(
                    "{error}. Your work is still open, and any earlier file is as it was"
                ))))
            }
            Ok(()) => {
                self.bench.announcement = Some(format!("Saved {}", path.display()));
                self.bench.document.path().into_iter().for_each(|path| self.preferences.remember(path));
                then.into_iter().for_each(|pending| self.carry_out(pending, ctx));
            }
        }
    }

    /// Does what a path was asked for. An error is shown in the prompt, which stays open.
    pub fn use_path(&mut self, prompt: &mut PathPrompt, path: PathBuf, ctx: &Context) -> Result<()> {
        let wake = self.bench.wake.clone();
        let mut inputs = self
            .bench
            .preset()
            .recording
            .iter()
            .flat_map(|recording| recording.files().map(PathBuf::from))
            .collect::<Vec<_>>();
        inputs.extend(self.bench.document.path().map(Path::to_owned));
        match prompt.purpose {
            Purpose::Open => self.open_path(&path, ctx)?,
            Purpose::SaveAs => self.save_to(path, prompt.then.take(), ctx),
            Purpose::WindowImage => self.capture = Some(Capture::still(Subject::Window, path)),
            Purpose::StudyImage => {
                (self.capture, self.mode) = (Some(Capture::still(Subject::StudyPlot, path)), Mode::Experiment)
            }
            Purpose::PaneImage(pane) => {
                self.layout.reveal(pane);
                (self.capture, self.mode) = (Some(Capture::still(Subject::Pane(pane), path)), Mode::Step);
            }
            Purpose::Animation => {
                self.layout.reveal(Pane::Scene);
                (self.capture, self.mode) =
                    (Some(Capture::animation(prompt.scans.0..=prompt.scans.1, path, &mut self.bench)), Mode::Step);
            }
            Purpose::PaneFigure(_) | Purpose::StudyFigure => {
                let figure = match prompt.purpose {
                    Purpose::PaneFigure(pane) => crate::ui::panes::plots::figure(&self.bench, pane),
                    _ => self.experiment.figure().cloned(),
                };
                write_atomically(
                    &path,
                    figure.ok_or_else(|| Error::input("there is no plot to export yet"))?.to_svg()?.as_bytes(),
                )?;
                self.bench.announcement = Some(format!("Saved {}", path.display()));
            }
            Purpose::Run => {
                let preset = self.bench.document.preset().clone();
                preset.validate().map_err(Error::input)?;
                let folder = RunFolder::open(&path, &inputs)?;
                self.tasks.push(Task::saving(path, wake, move |_| {
                    let scenario = Scenario::load(&preset)?;
                    folder.write(&preset, &scenario, &Outcome::of_all_filters(&preset, &scenario))
                }));
            }
            Purpose::Study => {
                let mut study = self.experiment.study().cloned().ok_or_else(|| Error::input("run the study first"))?;
                self.tasks.push(Task::saving(path, wake, move |path| {
                    StudyFolder::open(path, &mut study, &inputs)?.finish(&study)
                }));
            }
        }
        Ok(())
    }
}
