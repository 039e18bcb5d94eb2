//! Explains the phase on view and whatever is selected. Every number is the filter's own, read from its trace.

mod ledger;
mod phase;
mod selection;

use egui::{Align, Layout, ScrollArea, Ui};

use crate::engine::algebra::Point;
use crate::engine::model::Measures;
use crate::engine::scan::{Provenance, Scan};
use crate::preset::schema::Choice;
use crate::report::palette::Ink;
use crate::report::rounded;
use crate::run::scenario::Scenario;
use crate::ui::workbench::Workbench;
use crate::ui::{equation, theme};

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
    trace.report.warnings.iter().for_each(|warning| theme::warning(ui, warning));
    story.equations().iter().for_each(|latex| equation::ui(ui, latex));
    theme::section(ui, "Mass ledger");
    ledger::ui(ui, &trace.report.ledger, bench.phase);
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

/// A position keeps digits that three significant ones would lose far from the origin.
fn coordinate(value: f64) -> String {
    if value.abs() < 100.0 { rounded((value * 100.0).round() / 100.0) } else { format!("{value:.1}") }
}

pub fn describe_state(scenario: &Scenario, position: Point, velocity: Option<Point>) -> String {
    let unit = scenario.length_unit();
    let pair = |point: Point| {
        if scenario.sensor.measures == Measures::Line {
            coordinate(point.x)
        } else {
            format!("({}, {})", coordinate(point.x), coordinate(point.y))
        }
    };
    format!(
        "at {} {unit}{}",
        pair(position),
        velocity.map(|velocity| format!(", moving {} {unit}/s", pair(velocity))).unwrap_or_default()
    )
}

pub fn describe_detection(scenario: &Scenario, scan: &Scan, index: usize) -> String {
    let z = scan.observation.detections[index];
    let place = match scenario.sensor.measures {
        Measures::Line | Measures::Position => describe_state(scenario, z, None),
        Measures::RangeBearing => {
            format!("at {} {} and {}°", coordinate(z.x), scenario.length_unit(), coordinate(z.y.to_degrees()))
        }
        Measures::Bearing => format!("at {}°", coordinate(z.y.to_degrees())),
    };
    match &scan.provenance[index] {
        Provenance::Target(id) => format!("From target {id}, {place}"),
        Provenance::Clutter(_) => format!("A false alarm, {place}"),
        Provenance::Recorded(_) => format!("Recorded {place}"),
        Provenance::Added(_) => format!("Added as a what-if, {place}"),
    }
}
