//! The intensity along a line, before and after the update.

use egui::{Ui, vec2};

use super::common::{filter_heading, ready, remembered};
use crate::base::words::rounded;
use crate::engine::inspect::section::{Profile, Section};
use crate::engine::model::SensorKind;
use crate::engine::output::Phase;
use crate::figure::palette::Ink;
use crate::figure::plot::{Figure, Series, Style};
use crate::run::scenario::Scenario;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::{figure, glossary, theme};

const HEIGHT: f32 = 150.0;

/// Empty axes for a line, and where on them the line starts.
fn axes(scenario: &Scenario, section: Section) -> (Figure, f64) {
    let (unit, is_on_line) = (scenario.length_unit(), scenario.sensor.measures == SensorKind::Line);
    let (start, x_label) = if is_on_line { (section.from.x, "x") } else { (0.0, "Along the line") };
    let figure = Figure {
        x_label: format!("{x_label} ({unit})"),
        y_label: format!("Intensity (1/{unit})"),
        x_range: Some((start, start + section.length())),
        is_continuous: true,
        ..Figure::default()
    };
    (figure, start)
}

/// For export: a curve for each filter on view, after the phase on view.
pub fn of_all_filters(bench: &Workbench) -> Option<Figure> {
    let (scenario, section) = (bench.stepper.scenario()?, bench.section().filter(|_| !bench.is_question_open)?);
    let ((mut figure, start), unit) = (axes(scenario, section), scenario.length_unit());
    let mut without_births = Vec::new();
    for (slot, _, trace) in ready(bench) {
        let snapshot = trace.after(bench.phase);
        let profile = section.profile(snapshot);
        let curve = profile.curve().map(|[x, y]| [start + x, y]);
        figure.series.push(Series::new(&slot.name, Ink::Filter(slot.filter), Style::Line, curve));
        without_births.extend(snapshot.undrawn_birth.is_some().then_some(&*slot.name));
    }
    figure.title = format!("Intensity at scan {}, {}", bench.scan, bench.phase.name());
    if scenario.sensor.measures != SensorKind::Line {
        let [from, to] = [section.from, section.to].map(|end| format!("({}, {})", rounded(end.x), rounded(end.y)));
        figure
            .notes
            .push(format!("From {from} to {to}, summed across a band {} {unit} wide", rounded(section.width())));
    }
    figure.caveat = (!without_births.is_empty()).then(|| {
        format!("Without the births of {}, which are represented only at detections", without_births.join(" and "))
    });
    Some(figure).filter(|figure| !figure.series.is_empty())
}

pub fn ui(ui: &mut Ui, bench: &Workbench, scenario: &Scenario, section: Section) {
    let Some((slot, _, trace)) = ready(bench).find(|(slot, ..)| slot.filter == bench.focus) else { return };
    let [before, after]: [Profile; 2] = remembered(ui, ("section", slot.filter), trace, section, || {
        [Phase::Birth, Phase::Update].map(|phase| section.profile(trace.after(phase)))
    });
    let (unit, is_on_line) = (scenario.length_unit(), scenario.sensor.measures == SensorKind::Line);
    let (axes, start) = axes(scenario, section);
    let series = |name, ink, style, profile: &Profile| {
        Series::new(name, ink, style, profile.curve().map(|[x, y]| [start + x, y]))
    };
    let figure = Figure {
        title: "the intensity along the line".to_owned(),
        series: vec![
            series("Before the update", Ink::Muted, Style::Dashed, &before),
            series("After", Ink::Persistent, Style::Line, &after),
        ],
        ..axes
    };
    filter_heading(ui, slot);
    let size = vec2(ui.available_width(), HEIGHT);
    ui.push_id("section", |ui| ui.allocate_ui(size, |ui| figure::ui(ui, &figure, None)));
    let place =
        if is_on_line { "region".to_owned() } else { format!("band, {} {unit} wide", rounded(section.width())) };
    let [before, after] = [before, after].map(|profile| rounded(profile.area()));
    glossary::label(
        ui,
        format!("The area under a curve is the mass in the {place}: {before} before the update, and {after} after."),
    );
    if trace.after(Phase::Birth).undrawn_birth.is_some() {
        theme::note(
            ui,
            "The curve before the update leaves out the births. They get Gaussians or particles only in the \
             update, at the detections.",
        );
    }
}
