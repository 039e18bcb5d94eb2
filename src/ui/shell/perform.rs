//! What each action does, and when it is available.

use egui::Context;

use super::app::App;
use super::dialogs::{Dialog, Import, PathPrompt};
use super::layout::Layout;
use super::opening::Pending;
use crate::engine::model::Measures;
use crate::engine::snapshot::Phase;
use crate::lesson::{Lesson, Space};
use crate::ui::panes::scene;
use crate::ui::state::action::Action;
use crate::ui::state::edit::add_filter;
use crate::ui::state::pane::{Mode, Pane};
use crate::ui::state::purpose::Purpose;
use crate::ui::state::selection::Selection;
use crate::ui::state::tool::Tool;
use crate::ui::state::workbench::SPEEDS;

impl App {
    pub fn is_enabled(&self, action: &Action) -> bool {
        let bench = &self.bench;
        match action {
            Action::Undo => bench.document.can_undo(),
            Action::Redo => bench.document.can_redo(),
            Action::Reload => bench.document.path().is_some(),
            Action::Delete => matches!(
                bench.selection,
                Some(Selection::Detection { .. } | Selection::Handle(_) | Selection::Target(_))
            ),
            Action::ClearWhatIf => !bench.preset().what_if.is_empty(),
            Action::MeasurementSpace => bench.preset().sensor_model().measures.has_bearing(),
            Action::Use(Tool::Waypoint) => bench.preset().sensor_model().measures != Measures::Line,
            Action::NextStep | Action::PreviousStep | Action::CloseLesson | Action::Maximise(Pane::Lesson) => {
                self.panes.lesson.is_some()
            }
            Action::RunStudy => !self.experiment.is_running(),
            Action::CancelStudy => self.experiment.is_running(),
            Action::AskPath(Purpose::Study | Purpose::StudyFigure | Purpose::StudyImage) => {
                self.experiment.study().is_some()
            }
            Action::AskPath(Purpose::Run | Purpose::Animation | Purpose::PaneImage(_) | Purpose::PaneFigure(_)) => {
                bench.stepper.scenario().is_some()
            }
            _ => true,
        }
    }

    /// `None` for an action that is no switch.
    pub fn is_on(&self, action: &Action) -> Option<bool> {
        let bench = &self.bench;
        Some(match action {
            Action::Use(tool) => bench.tool == *tool,
            Action::PlayByPhase => bench.player.by_phase,
            Action::HoldComputing => bench.held,
            Action::Show(mode) => self.mode == *mode,
            Action::Toggle(layer) => bench.layers.contains(layer),
            Action::ToggleFilter(filter) => bench.shown.contains(filter),
            Action::MeasurementSpace => bench.space == Space::Measurement,
            Action::Maximise(pane) => self.layout.maximised == Some(*pane),
            Action::Present => self.presenting,
            Action::Theme(theme) => self.theme_override.unwrap_or(self.preferences.theme) == *theme,
            _ => return None,
        })
    }

    pub fn perform(&mut self, action: Action, ctx: &Context) {
        ctx.request_repaint();
        // A presenter's clicker sends these keys, so outside a lesson they step too.
        let action = match action {
            Action::NextStep if self.panes.lesson.is_none() => Action::NextPhase,
            Action::PreviousStep if self.panes.lesson.is_none() => Action::PreviousPhase,
            other => other,
        };
        if !self.is_enabled(&action) {
            return;
        }
        let bench = &mut self.bench;
        let zoom = &mut self.preferences.zoom;
        match action {
            Action::New => self.open_built_in("blank", ctx),
            Action::OpenBuiltIn(name) => self.open_built_in(name, ctx),
            Action::Open(path) => {
                self.open_path(&path, ctx).unwrap_or_else(|error| self.dialog = Some(Dialog::Error(error)))
            }
            Action::Reload => bench.requests.extend(bench.document.path().map(|path| Action::Open(path.to_owned()))),
            Action::AskPath(purpose) => self.dialog = Some(Dialog::Path(PathPrompt::new(purpose, bench, None))),
            Action::Import => self.dialog = Some(Dialog::Import(Box::new(Import::new(bench.preset())))),
            Action::Save => self.save(None, ctx),
            Action::Quit => self.request(Pending::Quit, ctx),

            Action::Undo => bench.document.undo(),
            Action::Redo => bench.document.redo(),
            Action::Delete => scene::delete_selection(bench),
            Action::AddFilter => {
                add_filter(bench, None);
                self.layout.reveal(Pane::Setup);
            }
            Action::ClearWhatIf => bench.document.edit(|preset| preset.what_if.clear()),
            Action::Use(tool) => {
                (bench.tool, self.mode) = (tool, Mode::Step);
                if tool == Tool::WhatIf {
                    bench.phase = bench.phase.max(Phase::Update);
                } else if tool.edits_scenario() {
                    bench.space = Space::World;
                    self.layout.reveal(Pane::Timeline);
                    self.layout.reveal(Pane::Setup);
                }
            }

            Action::NextScan => bench.seek(bench.scan + 1),
            Action::PreviousScan => bench.seek(bench.scan - 1),
            Action::NextPhase => bench.step_phases(1),
            Action::PreviousPhase => bench.step_phases(-1),
            Action::Play if bench.player.due.is_some() => bench.player.due = None,
            Action::Play => {
                if bench.is_at_end() {
                    bench.seek(1);
                }
                bench.player.due = Some(ctx.input(|input| input.time));
            }
            Action::Faster => bench.player.speed = (bench.player.speed + 1).min(SPEEDS.len() - 1),
            Action::Slower => bench.player.speed = bench.player.speed.saturating_sub(1),
            Action::PlayByPhase => bench.player.by_phase ^= true,
            Action::Restart => bench.seek(1),
            Action::LastScan => bench.seek(usize::MAX),
            Action::NewSeed => {
                bench.document.edit(|preset| preset.seed = preset.seed.wrapping_add(1));
                bench.announcement = Some(format!("Seed {}", bench.preset().seed));
            }
            Action::HoldComputing => bench.held ^= true,

            Action::Show(mode) => (self.mode, self.presenting) = (mode, self.presenting && mode == Mode::Step),
            Action::RunStudy => {
                (self.mode, self.presenting) = (Mode::Experiment, false);
                self.experiment.start(bench);
            }
            Action::CancelStudy => self.experiment.cancel(),
            Action::Toggle(layer) => {
                if !bench.layers.remove(&layer) {
                    bench.layers.insert(layer);
                }
            }
            Action::ToggleFilter(filter) => bench.toggle_filter(filter),
            Action::MeasurementSpace => {
                bench.space = if bench.space == Space::World { Space::Measurement } else { Space::World };
            }
            Action::FitView => bench.camera = None,
            Action::Maximise(pane) => {
                (self.layout.maximised, self.mode) =
                    (Some(pane).filter(|_| self.layout.maximised != Some(pane)), Mode::Step)
            }
            Action::ResetLayout => self.layout = Layout::new(None),
            Action::Present => (self.presenting, self.mode) = (!self.presenting, Mode::Step),
            Action::Escape if self.capture.is_some() => self.capture = None,
            Action::Escape if self.presenting => self.presenting = false,
            Action::Escape if self.layout.maximised.is_some() => self.layout.maximised = None,
            Action::Escape => (bench.selection, bench.tool) = (None, Tool::Inspect),
            Action::Theme(theme) => (self.preferences.theme, self.theme_override) = (theme, None),
            Action::ZoomIn => *zoom = (*zoom + 0.1).min(3.0),
            Action::ZoomOut => *zoom = (*zoom - 0.1).max(0.6),
            Action::ZoomReset => *zoom = 1.0,

            Action::OpenLesson(name) => match Lesson::load(name.as_ref()) {
                Ok(lesson) => self.request(Pending::Lesson(lesson), ctx),
                Err(error) => self.dialog = Some(Dialog::Error(error)),
            },
            Action::NextStep => self.panes.lesson.iter_mut().for_each(|lesson| lesson.next(bench)),
            Action::PreviousStep => self.panes.lesson.iter_mut().for_each(|lesson| lesson.previous(bench)),
            Action::CloseLesson => (self.panes.lesson, bench.horizon) = (None, None),
            Action::Help => self.dialog = Some(Dialog::Help),
            Action::About => self.dialog = Some(Dialog::About),
        }
    }
}
