//! Everything that a window holds, and how one document gives way to another.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use egui::{Context, Id, ThemePreference, ViewportCommand};

use super::capture::Capture;
use super::dialogs::Dialog;
use super::export::Export;
use super::layout::{Layout, Panes};
use super::pending::{Pending, UnsavedWork};
use super::preferences::Preferences;
use super::recovery::Recovery;
use super::start::Start;
use super::task::FileTask;
use crate::base::error::Result;
use crate::figure::palette::Paper;
use crate::homework::Answer;
use crate::host::picker::Picker;
use crate::host::{IN_BROWSER, Keep, Left, Wake, files, finish, window};
use crate::lesson::{Control, Lesson};
use crate::preset::{Loaded, Preset};
use crate::ui::panes::birth_map::BirthMapView;
use crate::ui::panes::experiment::ExperimentView;
use crate::ui::panes::lesson::Course;
use crate::ui::state::action::Action;
use crate::ui::state::bookmark::Bookmark;
use crate::ui::state::document::Document;
use crate::ui::state::embed::Embed;
use crate::ui::state::link::SharedLink;
use crate::ui::state::pane::Mode;
use crate::ui::state::study::StudyState;
use crate::ui::state::study_writer::{StoredStudy, StudyWriter};
use crate::ui::state::tool::Tool;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::theme;

const ANNOUNCEMENT_SECONDS: f64 = 6.0;

pub struct App {
    pub bench: Workbench,
    pub panes: Panes,
    pub layout: Layout,
    pub experiment: ExperimentView,
    pub birth_map: BirthMapView,
    pub mode: Mode,
    pub presenting: bool,
    /// The student has left a lesson's stage for the full workbench.
    pub in_workbench: bool,
    pub embed: Option<Embed>,
    pub dialog: Option<Dialog>,
    pub capture: Option<Capture>,
    pub export: Option<Export>,
    pub tasks: Vec<FileTask>,
    pub study_writer: StudyWriter,
    pub preferences: Preferences,
    pub recovery: Option<Recovery>,
    /// Set once the user has agreed to lose what is unsaved.
    pub may_close: bool,
    /// In an iframe, until the user has seen a download arrive.
    pub may_block_downloads: bool,
    /// Where `--screenshot` reports, before the window closes.
    pub screenshot_outcome: Option<Sender<Result<()>>>,
    /// From the command line; it is not remembered.
    pub theme_override: Option<ThemePreference>,
    pub picker: Picker,
    /// The preferences as they were last kept.
    pub stored: Preferences,
    /// The last message of the status line, and when it goes.
    pub status: Option<(String, f64)>,
    pub title: String,
    pub typing_in: Option<Id>,
    /// The last slider that got the keyboard's focus.
    pub focused_slider: Option<Id>,
}

impl App {
    /// Without a `keep` nothing is remembered or recovered.
    pub fn new(
        ctx: &Context,
        start: Start,
        keep: Option<Keep>,
        screenshot_outcome: Option<Sender<Result<()>>>,
    ) -> Self {
        theme::install(ctx);
        ctx.options_mut(|options| options.zoom_with_keyboard = false);
        let repaint = ctx.clone();
        let wake: Wake = Arc::new(move || repaint.request_repaint());
        let mut preferences = match &keep {
            Some(keep) => Preferences::load(keep).unwrap_or_default(),
            None => Preferences { lessons_offered: true, ..Preferences::default() },
        };
        let stored = preferences.clone();
        start.loaded.path.iter().for_each(|path| preferences.remember(path));
        let mut recovery = keep.map(Recovery::new);
        let left = recovery.as_mut().and_then(Recovery::find_left);
        let is_plain = start.is_plain() && left.is_none();
        let mut app = Self {
            panes: Panes::default(),
            layout: Layout::new(preferences.tiles.clone()),
            mode: if start.study.is_some() { Mode::Experiment } else { Mode::Step },
            bench: Workbench::new(start.loaded, start.study, start.history_bytes, wake),
            experiment: ExperimentView::default(),
            birth_map: BirthMapView::default(),
            presenting: start.is_presenting,
            in_workbench: false,
            embed: start.embed,
            dialog: start.complaint.map(Dialog::Error),
            capture: start.screenshot.map(Capture::still),
            export: None,
            tasks: Vec::new(),
            study_writer: StudyWriter::default(),
            preferences,
            recovery,
            may_close: false,
            may_block_downloads: window::may_block_downloads(),
            screenshot_outcome,
            theme_override: start
                .theme
                .map(|paper| if paper == Paper::Dark { ThemePreference::Dark } else { ThemePreference::Light }),
            picker: start.picker,
            stored,
            status: None,
            title: String::new(),
            typing_in: None,
            focused_slider: None,
        };
        app.bench.is_first_look = is_plain;
        start.progress.into_iter().for_each(|saved| app.offer_progress(saved));
        if let Some(lesson) = start.lesson {
            let restored = app.bench.announcement.take();
            app.carry_out(Pending::Lesson(lesson), ctx);
            app.bench.announcement = restored.or(app.bench.announcement.take());
        }
        if let (Some(course), Some(step)) = (&mut app.panes.lesson, start.step) {
            let answer = if start.is_answered { Answer::Skipped } else { course.progress.latest_answer(step - 1) };
            course.go_to_place(step - 1, answer, &mut app.bench);
        }
        if let Some(link) = start.link {
            app.follow(link);
        }
        app.prepare_embedding();
        app.bench.scan = start.scan.unwrap_or(app.bench.scan);
        app.bench.phase = start.phase.unwrap_or(app.bench.phase);
        match left {
            Some(Left::Interrupted(work)) => {
                app.dialog = None;
                app.carry_out(Pending::Work(Box::new(work)), ctx);
            }
            // After a complaint, it is offered at the next start.
            Some(Left::Unsaved(work)) => _ = app.dialog.get_or_insert(Dialog::Recover(Box::new(work))),
            None => {}
        }
        // The filters start while the window is still being set up.
        app.bench.update();
        app
    }

    fn prepare_embedding(&mut self) {
        if let (Some(course), Some(embed)) = (&mut self.panes.lesson, &self.embed) {
            course.is_alone = true;
            // Nobody could answer a question that is not shown.
            if *embed != Embed::Step && course.is_asking() {
                course.go_to_place(course.progress.step, Answer::Skipped, &mut self.bench);
            }
        }
        if let Some(Embed::Picture(Some(slider))) = &self.embed
            && let Err(error) = Control::Slider(slider.clone()).validate(self.bench.preset())
        {
            self.dialog.get_or_insert(Dialog::Error(error.at("slider= in the address")));
            self.embed = Some(Embed::Picture(None));
        }
    }

    pub fn is_on_stage(&self) -> bool {
        self.presenting
            || self.embed.is_some()
            || (self.panes.lesson.is_some() && !self.in_workbench && self.mode != Mode::Experiment)
    }

    /// Whether everything that is on view has been computed and drawn.
    pub fn is_settled(&self) -> bool {
        let is_studied =
            !self.bench.study.is_running() && (self.mode != Mode::Experiment || self.experiment.is_settled());
        let is_mapped = self.mode != Mode::BirthMap || self.bench.birth_maps.is_finished();
        self.bench.is_finished()
            && self.bench.reviews.is_settled()
            && self.panes.is_settled()
            && is_studied
            && is_mapped
            && self.export.is_none()
            && self.tasks.is_empty()
            && !matches!(&self.dialog, Some(Dialog::Path(prompt)) if prompt.previewed().is_some() && prompt.preview.is_busy())
            && !matches!(&self.dialog, Some(Dialog::Fit(fitting)) if fitting.is_running())
            && !matches!(&self.dialog, Some(Dialog::Import(import)) if import.is_reading())
    }

    /// Asks first about the finished runs that would be lost, and then about the document.
    pub fn request(&mut self, pending: Pending, ctx: &Context) {
        if pending.runs_dropped(&self.bench) > 0 {
            self.dialog = Some(Dialog::UnsavedRuns(pending));
        } else {
            self.request_despite_runs(pending, ctx);
        }
    }

    pub fn request_despite_runs(&mut self, pending: Pending, ctx: &Context) {
        if self.bench.document.is_modified() && !matches!(pending, Pending::Rerun) {
            self.dialog = Some(Dialog::Unsaved(pending))
        } else {
            self.carry_out(pending, ctx)
        }
    }

    pub fn carry_out(&mut self, pending: Pending, ctx: &Context) {
        ctx.request_repaint();
        match pending {
            Pending::Preset(loaded) => self.replace_document(*loaded, None),
            Pending::Work(work) => self.take_up(*work),
            Pending::Link(link) => self.follow(*link),
            Pending::Study(loaded, study) => self.replace_document(*loaded, Some(study)),
            Pending::Lesson(lesson) => {
                let preset = lesson.preset(&lesson.stage(0, false)).unwrap_or_default();
                self.replace_document(Loaded::without_file(preset), None);
                self.show_lesson(lesson);
            }
            Pending::Rerun => self.start_study(),
            Pending::Quit => {
                self.may_close = true;
                self.stop_study();
                self.recovery.iter_mut().for_each(|recovery| recovery.keep.clear());
                ctx.send_viewport_cmd(ViewportCommand::Close);
            }
        }
    }

    fn start_study(&mut self) {
        self.experiment.differs_from_link = false;
        let bench = &mut self.bench;
        let recovery = self.recovery.as_mut().map_or(Ok(None), |recovery| recovery.keep.study_folder());
        let recovery = recovery.unwrap_or_else(|error| {
            bench.announcement = Some(format!("the study has no recovery copy: {error}"));
            None
        });
        let (preset, inputs) = (Preset::clone(bench.document.own()), bench.document.inputs());
        bench.study.start(preset, self.study_writer.clone(), recovery, inputs, bench.wake.clone());
    }

    /// Waits until its folder is complete, so this is only for a window that closes.
    pub fn stop_study(&mut self) {
        self.bench.study.cancel();
        finish(self.study_writer.close());
    }

    fn show_lesson(&mut self, lesson: Lesson) {
        // Warnings about a step's preset are for the lesson's author, who gets them from `phdlab check`.
        self.bench.announcement = None;
        // Another window may have gone further since this one started.
        self.gather_progress();
        let progress = self.preferences.lessons.get(&lesson.source).cloned().unwrap_or_default();
        self.panes.lesson = Some(Course::new(lesson, progress, &mut self.bench));
        self.preferences.lessons_offered = true;
        self.in_workbench = false;
    }

    /// A link holds no results, so a study that was on view is run again. Its seed gives the same numbers.
    fn follow(&mut self, mut link: SharedLink) {
        let (lacking, SharedLink { preset, bookmark }) = (link.take_local_lesson(), link);
        let (loaded, results) = (Loaded::without_file(preset), bookmark.results.clone());
        let were_results_outdated = bookmark.were_results_outdated;
        self.take_up(UnsavedWork { loaded, file_checksum: None, view: Some(bookmark), is_saved: true, study: None });
        if let Some(course) = &mut self.panes.lesson {
            course.note_link(&self.bench);
        }
        if let Some(place) = lacking {
            let lesson = place.source.display();
            self.bench.announcement = Some(format!("The link's lesson {lesson} opens only on the site that has it"));
        }
        if let Some(choices) = results {
            self.experiment.choices = choices;
            self.start_study();
            self.experiment.differs_from_link = were_results_outdated;
        }
    }

    fn take_up(&mut self, UnsavedWork { loaded, file_checksum, view, is_saved, study }: UnsavedWork) {
        let place = view.as_ref().and_then(|view| view.lesson.as_ref());
        self.replace_document(loaded.clone(), None);
        if let Some((place, lesson)) = place.and_then(|place| Some((place, Lesson::load(&place.source).ok()?))) {
            self.show_lesson(lesson);
            if let Some(course) = &mut self.panes.lesson {
                course.go_to_place(place.step, place.answer, &mut self.bench);
                course.leave_selection();
            }
            self.bench.document = Document::new(loaded, self.bench.wake.clone());
        }
        // No other program can change a page's files.
        if !IN_BROWSER {
            self.bench.document.recall_file(file_checksum);
        }
        view.iter().for_each(|view| view.go_to(&mut self.bench));
        if !is_saved {
            self.bench.document.mark_unsaved();
        }
        if let Some(Ok(study)) = study {
            self.bench.study = StudyState::opened(study);
            self.bench.requests.push(Action::Show(Mode::Experiment));
        }
    }

    pub fn bookmark(&self) -> Bookmark {
        Bookmark::of(&self.bench, self.panes.lesson.as_ref().map(Course::place), self.mode, &self.experiment.choices)
    }

    fn replace_document(&mut self, loaded: Loaded, study: Option<StoredStudy>) {
        self.store_preferences();
        loaded.path.iter().for_each(|path| self.preferences.remember(path));
        let given = loaded.path.as_deref().map(files::as_given);
        let is_reload = given.is_some() && given == self.bench.document.path().map(files::as_given);
        let is_empty = loaded.preset.targets.is_empty()
            && loaded.preset.random_births.is_empty()
            && loaded.preset.recording.is_none();
        self.mode = if study.is_some() { Mode::Experiment } else { Mode::Step };
        let new = Workbench::new(loaded, study, self.bench.history_bytes, self.bench.wake.clone());
        let old = std::mem::replace(&mut self.bench, new);
        if is_reload {
            (self.bench.scan, self.bench.phase, self.bench.camera, self.bench.layers) =
                (old.scan, old.phase, old.camera, old.layers);
        }
        (self.panes, self.export) = (Panes::default(), None);
        self.layout.maximised = None;
        self.experiment = ExperimentView::default();
        self.bench.requests.extend(is_empty.then_some(Action::Use(Tool::Target)));
    }

    /// The latest announcement, for some seconds.
    pub fn status(&mut self, ctx: &Context) -> Option<String> {
        let now = ctx.input(|input| input.time);
        if let Some(text) = self.bench.announcement.take() {
            self.status = Some((theme::sentence(text), now + ANNOUNCEMENT_SECONDS));
        }
        let (text, until) = self.status.as_ref().filter(|(_, until)| now < *until)?;
        ctx.request_repaint_after_secs((until - now) as f32);
        Some(text.clone())
    }
}
