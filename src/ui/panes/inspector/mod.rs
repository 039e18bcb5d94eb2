//! Explains the phase on view and whatever is selected, from the filter's trace.

mod common;
mod component;
mod detection;
mod family;
mod hypotheses;
mod imported;
mod ledger;
mod moments;
mod region;
pub mod section;
mod story;
mod target;
#[cfg(test)]
mod tests;
mod track;
mod verdict;
mod worked_number;

use egui::{Align, CollapsingHeader, Layout, ScrollArea, Ui};

use crate::preset::Preset;
use crate::stepper::Slot;
use crate::ui::state::action::Action;
use crate::ui::state::purpose::Purpose;
use crate::ui::state::selection::Selection;
use crate::ui::state::subject::Subject;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::{equation, glossary, outdated, theme};

/// A lesson has its own text, and the preset's might answer its questions.
pub fn ui(ui: &mut Ui, bench: &mut Workbench, in_lesson: bool) {
    if bench.is_question_open {
        return theme::empty_state(ui, theme::QUESTION_FIRST, |_| {});
    }
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Wrap);
        bench
            .stepper
            .scenario()
            .into_iter()
            .flat_map(|scenario| &scenario.notes)
            .for_each(|note| theme::warning(ui, note));
        let is_outdated = |slot: &Slot| outdated::is_marked(ui, slot.filter, bench.stepper.outdated_trace(slot));
        if bench.focused_slot().is_some_and(is_outdated) {
            ui.label(theme::bold("Computing… The numbers below are outdated."));
            ui.multiply_opacity(outdated::OPACITY);
        }
        let line = bench.stepper.scenario().and_then(|scenario| Some((scenario, bench.section()?)));
        if let Some((scenario, line)) = line.filter(|_| !has_card(bench)) {
            section::ui(ui, bench, scenario, line);
            ui.separator();
        }
        if has_card(bench) {
            card(ui, bench);
            ui.separator();
        } else if !in_lesson && bench.focused_slot().and_then(Slot::output).is_none() {
            introduce(ui, bench.preset());
        }
        if bench.stepper.slots.len() > 1 {
            choose_filter(ui, bench);
        }
        if bench.focused_slot().and_then(Slot::output).is_none() {
            explain_phase(ui, bench);
        } else if let Some((scan, phase)) = imported::ui(ui, bench) {
            bench.phase = phase;
            bench.seek(scan);
        }
    });
}

pub fn has_card(bench: &Workbench) -> bool {
    !bench.is_question_open && selection_title(bench).is_some()
}

/// The selection's explanation alone.
pub fn card(ui: &mut Ui, bench: &mut Workbench) {
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Wrap);
    if let Some(title) = selection_title(bench) {
        ui.horizontal(|ui| {
            ui.label(theme::bold(title));
            if ui
                .with_layout(Layout::right_to_left(Align::Center), |ui| theme::icon_button(ui, "✕", "Deselect"))
                .inner
                .clicked()
            {
                bench.selection = None;
            }
        });
        explain_selection(ui, bench);
    }
}

/// The global hypotheses of the filter in focus, without the rest of the inspector.
pub fn hypothesis_list(ui: &mut Ui, bench: &mut Workbench) {
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Wrap);
    if let Some(hypothesis) = click_on_hypotheses(ui, bench) {
        toggle_selection(bench, hypothesis);
    }
}

/// Draws the list of hypotheses, and returns the one that was clicked.
fn click_on_hypotheses(ui: &mut Ui, bench: &Workbench) -> Option<Selection> {
    let slot = bench.focused_slot()?;
    let chosen = bench.selection.as_ref().and_then(|selection| selection.hypothesis_of(slot.filter));
    let rank = hypotheses::ui(ui, slot.newest_trace()?, bench.stepper.scenario()?, bench.phase, chosen)?;
    Some(Selection::Hypothesis { filter: slot.filter, rank })
}

fn toggle_selection(bench: &mut Workbench, clicked: Selection) {
    bench.selection = (bench.selection.as_ref() != Some(&clicked)).then_some(clicked);
}

fn introduce(ui: &mut Ui, Preset { description, look_for, .. }: &Preset) {
    if description.is_empty() && look_for.is_empty() {
        return;
    }
    CollapsingHeader::new(theme::bold("What this shows")).default_open(true).show_unindented(ui, |ui| {
        [description, look_for].into_iter().filter(|text| !text.is_empty()).for_each(|text| glossary::label(ui, text));
    });
    ui.separator();
}

/// `None` if what was selected is not part of this scan or phase.
fn selection_title(bench: &Workbench) -> Option<String> {
    match bench.selection.as_ref()? {
        Selection::Detection { .. } => bench.selected_detection().map(|_| "Detection".to_owned()),
        Selection::Target(id) => Some(format!("Target {id}")),
        &Selection::Component { scan, phase, .. } if (scan, phase) != (bench.scan, bench.phase) => None,
        &Selection::Component { filter, index, .. } => {
            let (_, _, trace) = common::ready(bench).find(|(slot, ..)| slot.filter == filter)?;
            Some(component::title(trace.after(bench.phase), index)?.to_owned())
        }
        &Selection::Track { filter, label } => bench.shown.contains(&filter).then(|| format!("Track {label}")),
        Selection::Section(_) => Some("The intensity along the line".to_owned()),
        Selection::Region(_) => Some("Expected targets in the box".to_owned()),
        // A hypothesis is explained under its list, since a card above would move the list from under the pointer.
        Selection::Handle(_) | Selection::Hypothesis { .. } => None,
    }
}

fn explain_selection(ui: &mut Ui, bench: &mut Workbench) {
    let (Some(scenario), Some(selection)) = (bench.stepper.scenario().cloned(), bench.selection.clone()) else {
        return;
    };
    match selection {
        Selection::Detection { .. } => detection::ui(ui, bench, &scenario),
        Selection::Target(id) => target::ui(ui, bench, &scenario, &id),
        Selection::Section(line) => {
            section::ui(ui, bench, &scenario, line);
            let export = Action::AskPath(Purpose::Figure(Subject::Section));
            bench.requests.extend(ui.button("Export with all filters on view…").clicked().then_some(export));
        }
        Selection::Region(bounds) => region::ui(ui, bench, &scenario, &bounds),
        Selection::Component { filter, index, .. } => component::ui(ui, bench, &scenario, filter, index),
        Selection::Track { filter, label } => track::labelled_ui(ui, bench, &scenario, filter, label),
        Selection::Handle(_) | Selection::Hypothesis { .. } => {}
    }
}

fn choose_filter(ui: &mut Ui, bench: &mut Workbench) {
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for slot in &bench.stepper.slots {
            let button =
                egui::Button::selectable(bench.focus == slot.filter, theme::filter_label(ui, slot.filter, &slot.name))
                    .wrap_mode(egui::TextWrapMode::Extend);
            if ui.add(button).accessible_name(format!("Explain {}", slot.name)).clicked() {
                bench.focus = slot.filter;
            }
        }
    });
}

fn explain_phase(ui: &mut Ui, bench: &mut Workbench) {
    let Some(slot) = bench.focused_slot() else {
        return theme::empty_state(ui, "Once a filter runs, each of its phases is explained here.", |_| {});
    };
    if let Some(problem) = slot.problem(bench.scan) {
        return theme::warning(ui, problem);
    }
    let (Some(trace), Some(config)) = (slot.newest_trace(), slot.config()) else {
        return drop(ui.weak("Computing…"));
    };
    let Some(account) = family::of(trace, config) else { return };
    ui.label(theme::bold(format!("Scan {}: {}", trace.scan, bench.phase.name())));
    glossary::label(ui, story::sentences(trace, config, &*account, bench.phase));
    if let Some(scenario) = bench.stepper.scenario() {
        story::remarks(trace, config, &scenario.sensor, bench.phase)
            .into_iter()
            .for_each(|remark| glossary::label(ui, remark));
    }
    trace.result.warnings.iter().for_each(|warning| theme::warning(ui, warning));
    let clicked = click_on_hypotheses(ui, bench);
    let mut wants_more = false;
    if bench.is_first_look {
        wants_more = ui.link("Show the equation and the mass ledger").clicked();
    } else {
        account.equations(bench.phase).iter().for_each(|latex| equation::ui(ui, latex));
        theme::section(ui, "Mass ledger");
        ledger::ui(ui, ledger::rows(trace, config, &*account), bench.phase);
        if bench.selection.is_none() {
            ui.add_space(4.0);
            theme::note(
                ui,
                "Mass is the expected number of targets. Click a detection, a target, a Gaussian or some particles \
                 for an explanation.",
            );
        }
    }
    drop(account);
    bench.is_first_look &= !wants_more;
    if let Some(hypothesis) = clicked {
        toggle_selection(bench, hypothesis);
    }
}
