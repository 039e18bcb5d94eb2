//! The frame: what is drawn where, and in which order.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::Sender;

use egui::{CentralPanel, Context, Frame, Id, Margin, Panel, ThemePreference, Ui, ViewportCommand};

use super::capture::{Capture, Subject};
use super::dialogs::Dialog;
use super::launch::Start;
use super::layout::{Layout, Panes};
use super::opening::{Pending, Task};
use super::preferences::Preferences;
use super::recovery::Recovery;
use crate::base::error::Result;
use crate::host::Wake;
use crate::report::palette::Paper;
use crate::ui::panes::experiment::ExperimentView;
use crate::ui::panes::transport;
use crate::ui::state::action::Action;
use crate::ui::state::pane::Mode;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::theme;

const PRESENTATION_ZOOM: f32 = 1.4;
const ANNOUNCEMENT_SECONDS: f64 = 6.0;

pub struct App {
    pub bench: Workbench,
    pub panes: Panes,
    pub layout: Layout,
    pub experiment: ExperimentView,
    pub mode: Mode,
    pub presenting: bool,
    pub dialog: Option<Dialog>,
    pub capture: Option<Capture>,
    pub tasks: Vec<Task>,
    pub preferences: Preferences,
    pub recovery: Option<Recovery>,
    /// Set once the user has agreed to lose what is unsaved.
    pub may_close: bool,
    /// Where `--screenshot` reports, before the window closes.
    pub screenshot_outcome: Option<Sender<Result<()>>>,
    /// From the command line; it is not remembered.
    pub theme_override: Option<ThemePreference>,
    /// Where preferences are kept, and what is there now.
    stored: Option<(PathBuf, Preferences)>,
    /// The message on the status line, and when it goes.
    status: Option<(String, f64)>,
    title: String,
    typing_in: Option<Id>,
}

impl App {
    /// Without a `state_folder` nothing is remembered or recovered.
    pub fn new(
        ctx: &Context,
        start: Start,
        state_folder: Option<PathBuf>,
        screenshot_outcome: Option<Sender<Result<()>>>,
    ) -> Self {
        theme::install(ctx);
        ctx.options_mut(|options| options.zoom_with_keyboard = false);
        let repaint = ctx.clone();
        let wake: Wake = Arc::new(move || repaint.request_repaint());
        let mut preferences = state_folder
            .as_deref()
            .map_or_else(|| Preferences { lessons_offered: true, ..Preferences::default() }, Preferences::load);
        let stored = state_folder.clone().map(|folder| (folder, preferences.clone()));
        start.loaded.path.iter().for_each(|path| preferences.remember(path));
        let recovery = state_folder.as_deref().map(Recovery::new);
        let mut app = Self {
            bench: Workbench::new(start.loaded, start.history_bytes, wake),
            panes: Panes::default(),
            layout: Layout::new(preferences.tiles.clone()),
            mode: if start.study.is_some() { Mode::Experiment } else { Mode::Step },
            experiment: ExperimentView::new(start.study),
            presenting: false,
            dialog: recovery.as_ref().and_then(Recovery::find_orphan).map(|orphan| Dialog::Recover(Box::new(orphan))),
            capture: start.screenshot.map(|path| Capture::still(Subject::Window, path)),
            tasks: Vec::new(),
            preferences,
            recovery,
            may_close: false,
            screenshot_outcome,
            theme_override: start
                .theme
                .map(|paper| if paper == Paper::Dark { ThemePreference::Dark } else { ThemePreference::Light }),
            stored,
            status: None,
            title: String::new(),
            typing_in: None,
        };
        if let Some(lesson) = start.lesson {
            app.carry_out(Pending::Lesson(lesson), ctx);
        }
        app.bench.scan = start.scan.unwrap_or(app.bench.scan);
        app.bench.phase = start.phase.unwrap_or(app.bench.phase);
        // The filters start while the window is still being set up.
        app.bench.update();
        app
    }

    /// Whether everything that is on view has been computed and drawn.
    pub fn is_settled(&self) -> bool {
        self.bench.is_finished() && self.panes.is_settled() && self.experiment.is_settled() && self.tasks.is_empty()
    }

    pub fn frame(&mut self, ui: &mut Ui) {
        let ctx = &ui.ctx().clone();
        ctx.set_theme(self.theme_override.unwrap_or(self.preferences.theme));
        ctx.set_zoom_factor(self.preferences.zoom * if self.presenting { PRESENTATION_ZOOM } else { 1.0 });
        self.take_input(ctx);
        self.bench.play_on(ctx);
        self.bench.update();
        self.experiment.collect();
        self.panes.begin_frame(&mut self.bench);

        let bar = Frame::new().fill(ui.visuals().panel_fill).inner_margin(Margin::symmetric(8, 4));
        if !self.presenting {
            Panel::top("menu").frame(bar).show(ui, |ui| self.menu_bar(ui));
        }
        self.banners(ui);
        if self.mode == Mode::Step {
            Panel::bottom("transport")
                .frame(bar.inner_margin(Margin::symmetric(8, 6)))
                .show(ui, |ui| transport::ui(ui, &mut self.bench, self.presenting));
        }
        CentralPanel::no_frame().frame(bar.inner_margin(0)).show(ui, |ui| match self.mode {
            Mode::Experiment => self.experiment.ui(ui, &mut self.bench),
            Mode::Step if self.presenting => self.panes.presentation(ui, &mut self.bench),
            Mode::Step => self.layout.ui(ui, &mut self.panes, &mut self.bench),
        });
        self.dialog_ui(ctx);

        for action in std::mem::take(&mut self.bench.requests) {
            self.perform(action, ctx);
        }
        self.advance_capture(ctx);
        self.collect_tasks(ctx);
        self.end_frame(ctx);
    }

    fn take_input(&mut self, ctx: &Context) {
        if ctx.input(|input| input.viewport().close_requested()) && !self.may_close {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            self.perform(Action::Quit, ctx);
        }
        let dropped: Vec<PathBuf> =
            ctx.input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
        for path in dropped {
            self.perform(Action::Open(path), ctx);
        }
        if self.dialog.is_none() {
            for action in Action::from_keys(ctx) {
                self.perform(action, ctx);
            }
        }
    }

    fn banners(&mut self, ui: &mut Ui) {
        let tint = ui.visuals().panel_fill.blend(ui.visuals().selection.bg_fill.gamma_multiply(0.4));
        let frame = Frame::new().fill(tint).inner_margin(Margin::symmetric(10, 5));
        let mut banner = |text: String, accept: &str, decline: &str| {
            let buttons = Panel::top(accept).frame(frame).show(ui, |ui| {
                ui.horizontal_wrapped(|ui| {
                    ui.label(text);
                    (theme::primary_button(ui, accept).clicked(), ui.button(decline).clicked())
                })
            });
            buttons.inner.inner
        };
        if self.bench.document.is_changed_outside() {
            let (reload, keep) = banner(
                format!("{} has been changed by another program.", self.bench.document.name()),
                "Reload",
                "Keep my version",
            );
            self.bench.requests.extend(reload.then_some(Action::Reload));
            if keep {
                self.bench.document.ignore_outside_change();
            }
        }
        if !self.preferences.lessons_offered && !self.presenting {
            let (start, decline) = banner(
                "New to PHD filters? The first lesson takes one target through one scan.".to_owned(),
                "Start the first lesson",
                "Not now",
            );
            self.bench.requests.extend(start.then_some(Action::OpenLesson(crate::lesson::BUILT_IN[0].name)));
            self.preferences.lessons_offered = decline;
        }
    }

    /// The latest announcement, for some seconds.
    pub fn status(&mut self, ctx: &Context) -> Option<String> {
        let now = ctx.input(|input| input.time);
        if let Some(text) = self.bench.announcement.take() {
            self.status = Some((theme::sentence(text), now + ANNOUNCEMENT_SECONDS));
        }
        self.status.take_if(|(_, until)| now >= *until);
        let (text, until) = self.status.as_ref()?;
        ctx.request_repaint_after_secs((until - now) as f32);
        Some(text.clone())
    }

    fn end_frame(&mut self, ctx: &Context) {
        // A whole drag, or all the typing in one field, is one undo step.
        let dragging = ctx.input(|input| input.pointer.any_down());
        let typing_in = ctx.memory(|memory| memory.focused()).filter(|_| ctx.text_edit_focused());
        if std::mem::replace(&mut self.typing_in, typing_in) != typing_in || (!dragging && typing_in.is_none()) {
            self.bench.document.commit();
        }
        let title = format!(
            "{}{} – phdlab",
            self.bench.document.name(),
            if self.bench.document.is_modified() { " •" } else { "" }
        );
        if title != self.title {
            ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
        if dragging || self.may_close {
            return;
        }
        if let Some(Err(error)) = self.recovery.as_mut().map(|recovery| recovery.update(&self.bench.document)) {
            self.bench.announcement = Some(format!("unsaved work has no recovery copy: {error}"));
        }
        self.preferences.tiles = self.layout.customised().cloned();
        if let Some((folder, stored)) = self.stored.as_mut().filter(|(_, stored)| *stored != self.preferences) {
            stored.clone_from(&self.preferences);
            stored.store(folder);
        }
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.frame(ui);
    }

    fn raw_input_hook(&mut self, _: &Context, input: &mut egui::RawInput) {
        // Whatever the pointer rests on would put its tooltip in the picture.
        if self.capture.is_some() && self.dialog.is_none() {
            input.events.push(egui::Event::PointerGone);
        }
    }

    fn persist_egui_memory(&self) -> bool {
        false
    }

    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        // A file that is being written is finished first.
        self.tasks.drain(..).for_each(Task::wait);
    }
}
