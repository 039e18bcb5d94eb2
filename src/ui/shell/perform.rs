//! What each action does.

use egui::{Context, OpenUrl};

use super::app::App;
use super::availability::is_enabled;
use super::dialogs::{Dialog, Fitting, Import, LinkField, PathPrompt};
use super::layout::Layout;
use super::opening::{open_built_in, open_path};
use super::pending::Pending;
use super::saving::save;
use super::sharing;
use crate::engine::output::Phase;
use crate::lesson::{Lesson, Space};
use crate::ui::panes::lesson::Course;
use crate::ui::panes::scene;
use crate::ui::state::action::Action;
use crate::ui::state::document::Document;
use crate::ui::state::pane::{Mode, Pane};
use crate::ui::state::purpose::Purpose;
use crate::ui::state::tool::Tool;
use crate::ui::state::workbench::SPEEDS;

pub fn perform(app: &mut App, action: Action, ctx: &Context) {
    ctx.request_repaint();
    // A presenter's clicker sends these keys, so outside a lesson they step too.
    let action = match action {
        Action::NextStep if app.panes.lesson.is_none() => Action::NextPhase,
        Action::PreviousStep if app.panes.lesson.is_none() => Action::PreviousPhase,
        other => other,
    };
    if !is_enabled(app, &action) {
        return;
    }
    let is_on_stage = app.is_on_stage();
    let bench = &mut app.bench;
    let zoom = &mut app.preferences.zoom;
    match action {
        Action::New => open_built_in(app, "blank", ctx),
        Action::OpenBuiltIn(name) => open_built_in(app, name, ctx),
        Action::Open(path) => {
            open_path(app, &path, ctx).unwrap_or_else(|error| app.dialog = Some(Dialog::Error(error)))
        }
        Action::Reload => bench.requests.extend(bench.document.path().map(|path| Action::Open(path.to_owned()))),
        Action::AskPath(purpose) => {
            let mut prompt = PathPrompt::new(purpose, bench, None);
            prompt.page = app.preferences.figure;
            if purpose == Purpose::Progress {
                prompt.name_after_student(&app.preferences.student);
            }
            // The dialog names the scan that a figure will show.
            bench.player.due.take_if(|_| matches!(purpose, Purpose::Figure(_)));
            app.dialog = Some(Dialog::Path(prompt));
        }
        Action::Import => app.dialog = Some(Dialog::Import(Box::new(Import::new(bench.document.own())))),
        Action::Save => save(app, None, ctx),
        Action::CopyLink => sharing::open_dialog(app, ctx),
        Action::OpenLink => app.dialog = Some(Dialog::OpenLink(LinkField::new(String::new()))),
        Action::Quit => app.request(Pending::Quit, ctx),

        Action::Undo => bench.move_in_history(Document::undo),
        Action::Redo => bench.move_in_history(Document::redo),
        Action::Delete => scene::delete_selection(bench),
        Action::ReplaceBirth(first) => app.dialog = Some(Dialog::ReplaceBirth(first)),
        Action::AddFilter => app.dialog = Some(Dialog::NewFilter(Default::default())),
        // A question that is open, such as that about recovered work, comes first.
        Action::Fit => _ = app.dialog.get_or_insert_with(|| Dialog::Fit(Box::new(Fitting::new(bench)))),
        Action::ClearWhatIf => bench.document.edit(|preset| preset.what_if.clear()),
        Action::Use(tool) => {
            (bench.tool, app.mode) = (tool, Mode::Step);
            if matches!(tool, Tool::WhatIf | Tool::RandomSets) {
                bench.phase = bench.phase.max(Phase::Update);
            } else if tool.edits_scenario() {
                bench.space = Space::World;
                if app.panes.lesson.is_none() {
                    app.layout.reveal(Pane::Timeline);
                    app.layout.reveal(Pane::Setup);
                }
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

        Action::Show(mode) => app.mode = mode,
        Action::RunStudy => {
            app.mode = Mode::Experiment;
            app.request(Pending::Rerun, ctx);
        }
        Action::CancelStudy => bench.study.cancel(),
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
            app.in_workbench = true;
            (app.layout.maximised, app.mode) = (Some(pane).filter(|_| app.layout.maximised != Some(pane)), Mode::Step)
        }
        Action::ResetLayout => app.layout = Layout::new(None),
        Action::Present => app.presenting ^= true,
        Action::PlotBeside(pane) => match &mut app.bench.plots_beside {
            plots if plots.contains(&pane) => plots.retain(|&other| other != pane),
            plots => *plots = vec![pane],
        },
        Action::Escape if app.capture.is_some() || app.export.is_some() => (app.capture, app.export) = (None, None),
        Action::Escape if app.presenting => app.presenting = false,
        Action::Escape if app.layout.maximised.is_some() => app.layout.maximised = None,
        Action::Escape => (bench.selection, bench.tool) = (None, Tool::Inspect),
        Action::Theme(theme) => (app.preferences.theme, app.theme_override) = (theme, None),
        Action::ZoomIn => *zoom = (*zoom + 0.1).min(3.0),
        Action::ZoomOut => *zoom = (*zoom - 0.1).max(0.6),
        Action::ZoomReset => *zoom = 1.0,

        Action::OpenLesson(name) => match Lesson::load(name.as_ref()) {
            Ok(lesson) => app.request(Pending::Lesson(lesson), ctx),
            Err(error) => app.dialog = Some(Dialog::Error(error)),
        },
        Action::NextStep => app.panes.lesson.iter_mut().for_each(|lesson| lesson.next(bench)),
        Action::PreviousStep => app.panes.lesson.iter_mut().for_each(|lesson| lesson.previous(bench)),
        Action::GoToStep(step) => {
            if let Some(course) = &mut app.panes.lesson {
                course.go_to(step, bench);
                course.play(bench);
            }
        }
        Action::Workbench if is_on_stage => {
            (app.in_workbench, app.presenting, app.layout.maximised) = (true, false, None);
            Pane::PLOTS.into_iter().chain([Pane::Inspector, Pane::Lesson]).for_each(|pane| app.layout.reveal(pane));
        }
        Action::Workbench => {
            app.in_workbench = false;
            app.mode = app.panes.lesson.as_ref().filter(|_| bench.visit().is_none()).map_or(Mode::Step, Course::mode);
        }
        Action::CloseLesson => app.close_lesson(),
        Action::RestartLesson => app.panes.lesson.iter_mut().for_each(|lesson| lesson.restart(bench)),
        Action::CopyProgress => sharing::copy_progress(app, ctx),
        Action::EraseProgress => app.dialog = Some(Dialog::EraseProgress),
        Action::HandIn => app.ask_to_hand_in(),
        Action::Help => app.dialog = Some(Dialog::Help),
        Action::OpenManual => ctx.open_url(OpenUrl::new_tab("manual/index.html")),
        Action::OpenTextCourse => ctx.open_url(OpenUrl::new_tab("course/index.html")),
        Action::About => app.dialog = Some(Dialog::About),
    }
}
