//! Explains the phase on view and whatever is selected. Every number is the filter's own, read from its trace.

mod ledger;
mod phase;
mod selection;

use egui::{Align, Layout, ScrollArea, Ui};

use crate::preset::schema::Choice;
use crate::report::palette::Ink;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::{equation, theme};

pub fn ui(ui: &mut Ui, bench: &mut Workbench) {
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Wrap);
        bench
            .stepper
            .scenario()
            .into_iter()
            .flat_map(|scenario| &scenario.notes)
            .for_each(|note| theme::warning(ui, note));
        if let Some(title) = selection::title(bench) {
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
            selection::ui(ui, bench);
            ui.separator();
        }
        if bench.stepper.slots.len() > 1 {
            ui.horizontal_wrapped(|ui| {
                ui.spacing_mut().item_spacing.x = 2.0;
                for slot in &bench.stepper.slots {
                    let button = egui::Button::selectable(
                        bench.focus == slot.filter,
                        theme::filter_label(ui, slot.filter, &slot.name),
                    )
                    .wrap_mode(egui::TextWrapMode::Extend);
                    if ui.add(button).accessible_name(format!("Explain {}", slot.name)).clicked() {
                        bench.focus = slot.filter;
                    }
                }
            });
        }
        explain_phase(ui, bench);
    });
}

fn explain_phase(ui: &mut Ui, bench: &Workbench) {
    let Some(slot) = bench.focused_slot() else {
        return theme::empty_state(ui, "Once a filter runs, each of its phases is explained here.", |_| {});
    };
    if let Some(problem) = slot.problem(bench.scan) {
        return theme::warning(ui, problem);
    }
    let (Some(trace), Some(design)) = (slot.newest_trace(), slot.design()) else {
        return drop(ui.weak("Computing…"));
    };
    if let Some(filter) = bench.preset().filters.get(slot.filter) {
        let label = |choice: &dyn Choice| choice.variants()[choice.index()].label;
        theme::note(ui, format!("{}. Birth: {}", label(&filter.method), label(&filter.birth)));
    }
    let story = phase::Story { trace, design, phase: bench.phase };
    ui.label(theme::bold(format!("Scan {}: {}", trace.scan, bench.phase.name())));
    ui.label(story.sentences());
    trace.tally.warnings.iter().for_each(|warning| theme::warning(ui, warning));
    story.equations().iter().for_each(|latex| equation::ui(ui, latex));
    theme::section(ui, "Mass ledger");
    ledger::ui(ui, &trace.tally.ledger, bench.phase);
    if bench.selection.is_none() {
        ui.add_space(4.0);
        theme::note(
            ui,
            "Mass is the expected number of targets. Click a detection, a target, a Gaussian or some particles to have it explained.",
        );
    }
}

fn filter_heading(ui: &mut Ui, filter: usize, name: &str) {
    ui.label(theme::bold(name).color(theme::colour(ui, Ink::Filter(filter))));
}
