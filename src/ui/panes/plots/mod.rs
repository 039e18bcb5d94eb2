//! The live plots of the Step view.

mod evidence;

use egui::Ui;

use crate::engine::cardinality::Cardinality;
use crate::engine::metric::Quantity;
use crate::engine::output::Phase;
use crate::figure::palette::Ink;
use crate::figure::plot::{Figure, Series, Style};
use crate::results::plots::{axis_label, parameters};
use crate::run::Record;
use crate::stepper::Slot;
use crate::ui::state::pane::Pane;
use crate::ui::state::workbench::{Baseline, Workbench};
use crate::ui::widgets::{outdated, theme};

/// Counts less likely than this under every distribution are left off the axis.
const VISIBLE_PROBABILITY: f64 = 0.01;

/// Why a pane has no figure.
#[derive(Clone, Copy, PartialEq)]
pub enum Empty {
    QuestionOpen,
    NoScenario,
    NoFilter,
    Computing,
    NeedsParticles,
    NeedsTruth,
    NoValue,
}

impl Empty {
    pub fn sentence(self) -> &'static str {
        match self {
            Self::QuestionOpen => theme::QUESTION_FIRST,
            Self::NoScenario => "Nothing to plot yet.",
            Self::NoFilter => "No filter is on view.",
            Self::Computing => "Computing…",
            Self::NeedsParticles => "Only particle filters have an effective sample size.",
            Self::NeedsTruth => "This quantity needs ground truth, and the recording has none.",
            Self::NoValue => "The filters on view have no value for this quantity.",
        }
    }
}

pub fn ui(ui: &mut Ui, bench: &mut Workbench, pane: Pane) {
    let Some(figure) = figure(bench, pane) else { return empty(ui, bench, pane) };
    let by_scan = pane.plot().is_some();
    // A curve by scan shows its old values as a ghost, but the cardinality's old bars stand in for the new ones.
    let is_outdated = |slot: &Slot| outdated::is_marked(ui, slot.filter, bench.stepper.outdated_trace(slot));
    if !by_scan && bench.stepper.slots.iter().any(is_outdated) {
        ui.multiply_opacity(outdated::OPACITY);
    }
    if let Some(x) =
        crate::ui::widgets::figure::ui(ui, &figure, by_scan.then_some(bench.scan as f64)).filter(|_| by_scan)
    {
        bench.seek(x.round() as usize);
    }
}

fn empty(ui: &mut Ui, bench: &mut Workbench, pane: Pane) {
    let reason = why_empty(bench, pane);
    let can_judge_without_truth = reason == Empty::NeedsTruth && !bench.plotted.contains(&Quantity::LogLikelihood);
    theme::empty_state(ui, reason.sentence(), |ui| {
        if let Some(plot) = pane.plot().filter(|_| can_judge_without_truth)
            && ui.button("Plot the log likelihood").on_hover_text(Quantity::LogLikelihood.help()).clicked()
        {
            bench.plotted[plot] = Quantity::LogLikelihood;
        }
    });
}

pub fn why_empty(bench: &Workbench, pane: Pane) -> Empty {
    match (bench.stepper.scenario(), pane.plot().map(|plot| bench.plotted[plot])) {
        _ if bench.is_question_open => Empty::QuestionOpen,
        (None, _) => Empty::NoScenario,
        _ if bench.shown.is_empty() => Empty::NoFilter,
        _ if !bench.is_finished() => Empty::Computing,
        (_, Some(Quantity::Ess)) => Empty::NeedsParticles,
        (Some(scenario), Some(_)) if !scenario.has_truth() => Empty::NeedsTruth,
        _ => Empty::NoValue,
    }
}

pub fn figure(bench: &Workbench, pane: Pane) -> Option<Figure> {
    let figure = match pane.plot() {
        _ if bench.is_question_open => return None,
        _ if let Some(baseline) = baseline(bench, pane) => evidence::figure(bench, baseline),
        Some(plot) => by_scan(bench, bench.plotted[plot])?,
        None => cardinality(bench)?,
    };
    figure.series.iter().any(|series| !series.points.is_empty()).then_some(figure)
}

/// The filter that this pane's log likelihood is summed against. One filter alone has nothing to be compared with.
fn baseline(bench: &Workbench, pane: Pane) -> Option<&Slot> {
    let slots = &bench.stepper.slots;
    let compares = bench.plotted[pane.plot()?] == Quantity::LogLikelihood && slots.len() > 1;
    match bench.baseline {
        Baseline::Filter(filter) if compares => slots.iter().find(|slot| slot.filter == filter).or(slots.first()),
        _ => None,
    }
}

/// The entries of a plot's menu.
pub fn options(ui: &mut Ui, bench: &mut Workbench, pane: Pane) {
    let Some(plot) = pane.plot() else { return };
    ui.separator();
    if bench.plotted[plot] == Quantity::LogLikelihood && bench.stepper.slots.len() > 1 {
        let mut chosen = baseline(bench, pane).map_or(Baseline::None, |slot| Baseline::Filter(slot.filter));
        let filters = bench
            .stepper
            .slots
            .iter()
            .map(|slot| (Baseline::Filter(slot.filter), format!("Summed, against {}", slot.name)));
        for (choice, label) in filters.chain([(Baseline::None, "Each scan by itself".to_owned())]) {
            if ui.radio_value(&mut chosen, choice, label).clicked() {
                bench.baseline = choice;
            }
        }
        ui.separator();
    }
    // One column would be taller than a small window.
    let quantities: Vec<_> = Quantity::of_filters().collect();
    ui.horizontal_top(|ui| {
        for column in quantities.chunks(quantities.len().div_ceil(2)) {
            ui.vertical(|ui| {
                for &quantity in column {
                    ui.selectable_value(&mut bench.plotted[plot], quantity, quantity.label())
                        .on_hover_text(quantity.help());
                }
            });
        }
    });
}

fn by_scan(bench: &Workbench, quantity: Quantity) -> Option<Figure> {
    let scenario = bench.stepper.scenario()?;
    let curve = |records: &[Record]| -> Vec<[f64; 2]> {
        (1..).zip(records).filter_map(|(scan, record)| Some([f64::from(scan), record.get(quantity)?])).collect()
    };
    let mut series = Vec::new();
    for slot in &bench.stepper.slots {
        let ink = Ink::Filter(slot.filter);
        let unedited =
            bench.unedited.iter().flat_map(|stepper| &stepper.slots).find(|other| other.filter == slot.filter);
        // While an edit is being computed, the old curve keeps the axes steady.
        series.push(Series::new(
            "",
            ink,
            Style::Ghost,
            curve(unedited.map_or(slot.outdated_records(), |unedited| unedited.records())),
        ));
        series.push(Series::new(&slot.name, ink, Style::Line, curve(slot.records())));
    }
    series.sort_by_key(|series| series.style != Style::Ghost);
    if quantity.counts_targets() && scenario.has_truth() {
        let counts = scenario.scans.iter().map(|scan| [scan.observation.scan as f64, scan.targets().len() as f64]);
        series.push(Series::new("True", Ink::Truth, Style::Dashed, counts));
    }
    series.extend(bench.unedited.as_ref().map(|_| Series::new("Unedited", Ink::Muted, Style::Ghost, [])));
    let length = scenario.length_unit();
    Some(Figure {
        title: format!("{} by scan", quantity.label()),
        x_label: "Scan".to_owned(),
        y_label: axis_label(quantity, length),
        parameters: parameters(quantity, std::slice::from_ref(&bench.preset().metric), length),
        x_range: Some((0.5, scenario.scans.len() as f64 + 0.5)),
        series,
        caveat: evidence::caveat_on_view(bench, quantity),
        ..Figure::default()
    })
}

/// Before the births there is no prediction of the count yet, so the predict phase shows the last posterior.
fn cardinality(bench: &Workbench) -> Option<Figure> {
    let (slots, scan) = (&bench.stepper.slots, bench.current_scan()?);
    let width = 0.84 / slots.len().max(1) as f64;
    let truth = scan.truth.as_ref().map(|truth| truth.len() as f64);
    let (mut series, mut likely) = (Vec::new(), Vec::from_iter(truth));
    for (place, slot) in slots.iter().enumerate() {
        let record = |scan: usize| slot.records().get(scan.checked_sub(1)?).or(slot.outdated_records().get(scan - 1));
        let shift = (place as f64 + 0.5) * width - 0.42;
        let mut add = |name: &str, style, distribution: Option<&Cardinality>| {
            let points: Vec<(f64, f64)> =
                (0..).map(f64::from).zip(distribution.map(Cardinality::probabilities).unwrap_or_default()).collect();
            let peak = points.iter().map(|point| point.1).fold(0.0, f64::max);
            likely.extend(points.iter().filter(|(_, p)| *p >= VISIBLE_PROBABILITY.min(peak / 10.0)).map(|(n, _)| n));
            series.push(Series::new(
                name,
                Ink::Filter(slot.filter),
                style,
                points.into_iter().map(|(n, p)| [n + shift, p]),
            ));
        };
        let (now, filled, hollow) = (record(bench.scan), Style::Bars { width }, Style::Outlines { width });
        match bench.phase {
            Phase::Predict => add(&slot.name, filled, record(bench.scan - 1).map(|record| &record.cardinality)),
            Phase::Birth => add(&slot.name, hollow, now.map(|record| &record.predicted_cardinality)),
            _ => {
                add(&slot.name, filled, now.map(|record| &record.cardinality));
                add("", hollow, now.map(|record| &record.predicted_cardinality));
            }
        }
    }
    let range = (likely.iter().copied().reduce(f64::min)? - 0.6, likely.iter().copied().fold(2.0, f64::max) + 0.6);
    series.iter_mut().for_each(|series| series.points.retain(|point| (range.0..range.1).contains(&point[0])));
    let top = series.iter().flat_map(|series| &series.points).map(|point| point[1]).reduce(f64::max).unwrap_or(1.0);
    if bench.phase >= Phase::Update {
        series.push(Series::new("Predicted", Ink::Muted, Style::Outlines { width }, []));
    }
    series.extend(truth.map(|count| Series::new("True", Ink::Truth, Style::Dashed, [[count, 0.0], [count, top]])));
    let moment = match bench.phase {
        Phase::Predict => "last scan",
        Phase::Birth => "predicted",
        _ => "posterior",
    };
    let title = format!("Cardinality at scan {}", bench.scan);
    Some(Figure {
        title,
        x_label: format!("Targets ({moment})"),
        y_label: "Probability".to_owned(),
        x_range: Some(range),
        series,
        ..Figure::default()
    })
}
