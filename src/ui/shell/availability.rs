//! When each action is available, and which are switched on.

use super::app::App;
use crate::engine::model::SensorKind;
use crate::host::IN_BROWSER;
use crate::lesson::Space;
use crate::ui::state::action::Action;
use crate::ui::state::pane::Pane;
use crate::ui::state::purpose::Purpose;
use crate::ui::state::selection::Selection;
use crate::ui::state::subject::Subject;
use crate::ui::state::tool::Tool;

pub fn exists(action: &Action) -> bool {
    match action {
        // A page has no folders and no file to read again, and its browser closes it and follows its links.
        Action::AskPath(Purpose::OpenFolder) | Action::OpenLink | Action::Reload | Action::Quit => !IN_BROWSER,
        // These lie on the page's site.
        Action::OpenManual | Action::OpenTextCourse => IN_BROWSER,
        _ => true,
    }
}

pub fn is_enabled(app: &App, action: &Action) -> bool {
    let bench = &app.bench;
    match action {
        Action::Undo => bench.document.can_undo(),
        Action::Redo => bench.document.can_redo(),
        Action::Reload => bench.document.path().is_some(),
        Action::Delete => {
            matches!(bench.selection, Some(Selection::Detection { .. } | Selection::Handle(_) | Selection::Target(_)))
        }
        Action::Fit => bench.document.own().has_data(),
        Action::ClearWhatIf => !bench.preset().what_if.is_empty(),
        Action::MeasurementSpace => bench.preset().sensor_model().measures.has_bearing(),
        Action::Use(Tool::Waypoint | Tool::Line) => bench.preset().sensor_model().measures != SensorKind::Line,
        Action::NextStep
        | Action::PreviousStep
        | Action::Workbench
        | Action::RestartLesson
        | Action::CloseLesson
        | Action::Maximise(Pane::Lesson) => app.panes.lesson.is_some(),
        Action::HandIn | Action::EraseProgress | Action::CopyProgress | Action::AskPath(Purpose::Progress) => {
            !app.preferences.lessons.is_empty()
        }
        Action::RunStudy => !bench.study.is_running(),
        Action::AskPath(Purpose::BirthMap) => bench.birth_maps.can_be_saved(bench.document.own()),
        Action::CancelStudy => bench.study.is_running(),
        Action::AskPath(Purpose::Study) => bench.study.results().is_some(),
        Action::AskPath(Purpose::Figure(subject)) => {
            app.export.is_none() && Subject::available(bench).contains(subject)
        }
        Action::AskPath(Purpose::Components) => bench.stepper.slots.iter().any(|slot| slot.config().is_some()),
        Action::AskPath(Purpose::Run | Purpose::Animation) => bench.stepper.scenario().is_some(),
        _ => true,
    }
}

/// `None` for an action that is no switch.
pub fn is_on(app: &App, action: &Action) -> Option<bool> {
    let bench = &app.bench;
    Some(match action {
        Action::Use(tool) => bench.tool == *tool,
        Action::PlayByPhase => bench.player.by_phase,
        Action::HoldComputing => bench.held,
        Action::Show(mode) => app.mode == *mode,
        Action::Toggle(layer) => bench.layers.contains(layer),
        Action::ToggleFilter(filter) => bench.shown.contains(filter),
        Action::MeasurementSpace => bench.space == Space::Measurement,
        Action::Maximise(pane) => app.layout.maximised == Some(*pane),
        Action::Workbench => app.panes.lesson.is_some() && !app.is_on_stage(),
        Action::Present => app.presenting,
        Action::Theme(theme) => app.theme_override.unwrap_or(app.preferences.theme) == *theme,
        _ => return None,
    })
}
