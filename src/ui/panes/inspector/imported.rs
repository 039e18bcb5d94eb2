//! Another tracker's output: where it parts from each filter on view, and what it says of this scan.

use egui::Ui;

use super::common::{filter_heading, ready, remembered};
use super::worked_number;
use crate::base::words::{plural, rounded};
use crate::engine::output::Phase;
use crate::recording::Output;
use crate::results::mismatches::{TrackerComparison, component_rule, describe, rule};
use crate::run::first_mismatch::Tolerance;
use crate::run::scenario::Scenario;
use crate::ui::state::reviews::{ReviewOrder, Reviews};
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::describe::describe_state;
use crate::ui::widgets::theme;

const MOST_LISTED: usize = 20;

/// For the filter in focus. Returns the scan and phase that the user wants to go to.
pub fn ui(ui: &mut Ui, bench: &mut Workbench) -> Option<(usize, Phase)> {
    let mut reviews = std::mem::take(&mut bench.reviews);
    let wanted = compare(ui, bench, &mut reviews);
    bench.reviews = reviews;
    wanted
}

fn compare(ui: &mut Ui, bench: &Workbench, reviews: &mut Reviews) -> Option<(usize, Phase)> {
    let (slot, scenario, preset) = (bench.focused_slot()?, bench.stepper.scenario()?, &bench.stepper.basis()?.preset);
    let (own, output) = (preset.filters.get(slot.filter)?, slot.output()?);
    let (imported, estimates) = (own.imported.as_ref()?, output.scans.get(bench.scan - 1)?);
    let file = std::path::Path::new(&imported.file).file_name()?.to_string_lossy();
    theme::note(
        ui,
        format!(
            "Read from {file}. The estimates show in the estimate phase, and do not change if you edit the scenario."
        ),
    )
    .on_hover_text(&imported.file);

    let (tolerance, mut wanted) = (Tolerance::new(imported, output), None);
    for (rival, config, trace) in ready(bench) {
        let (other, records) = (preset.filters.get(rival.filter)?, rival.records());
        let question = (slot.filter, tolerance, records.len());
        let comparison =
            remembered(ui, ("parting", rival.filter), trace, question, || tolerance.compare(output, records));
        filter_heading(ui, rival);
        let order =
            ReviewOrder { scenario: scenario.clone(), imported: slot.filter, tolerance, config: config.clone() };
        let review = reviews.against(rival.filter, &order, &bench.wake);
        let is_pending = review.is_none();
        if is_pending && output.components.is_some() {
            ui.weak("Checking each phase…");
            continue;
        }
        let finding = TrackerComparison { own, other, tolerance, comparison, review: review.unwrap_or_default() };
        finding.paragraphs(scenario).into_iter().for_each(|paragraph| drop(ui.label(paragraph)));
        if !is_pending {
            ui.label(finding.verdict(scenario).sentence(&other.name));
        }
        let Some(scan) = finding.parting_scan() else { continue };
        if is_pending {
            ui.weak("Trying other conventions, and the usual mistakes…");
        }
        let phase = finding.review.faults().first().map_or(Phase::Estimate, |fault| fault.phase);
        if (scan, phase) != (bench.scan, bench.phase) {
            wanted = wanted.or(ui.link(format!("Go to scan {scan}")).clicked().then_some((scan, phase)));
        }
        worked_number::ui(ui, rival.filter, finding.review.faults());
        if scan < bench.scan && output.components.is_none() {
            let now = tolerance.compare_scan(estimates, &trace.result.estimates);
            let now =
                now.map_or_else(|difference| describe(difference, &other.name, scenario), |_| "they agree".to_owned());
            theme::note(ui, format!("In scan {} {now}.", bench.scan));
        }
    }
    if bench.stepper.slots.iter().all(|slot| slot.output().is_some()) {
        ui.label("Show one of the preset's own filters to see where this file differs from it.");
    } else if output.components.is_some() {
        theme::note(ui, component_rule());
    } else {
        theme::note(ui, format!("{} Change the tolerances in Setup.", rule(tolerance, scenario)));
    }
    list(ui, scenario, output, bench.scan);
    wanted
}

fn list(ui: &mut Ui, scenario: &Scenario, output: &Output, scan: usize) {
    let (estimates, given) = (&output.scans[scan - 1], output.given);
    theme::section(ui, &format!("Scan {scan}: {}", plural(estimates.len(), "estimate")));
    for estimate in estimates.iter().take(MOST_LISTED) {
        let name = if given.labels { format!("Track {}", estimate.label) } else { "One".to_owned() };
        let state = describe_state(scenario, estimate.position, given.velocities.then_some(estimate.velocity));
        let weight = if given.weights { format!(", weight {}", rounded(estimate.weight)) } else { String::new() };
        theme::note(ui, format!("{name} {state}{weight}"));
    }
    if estimates.len() > MOST_LISTED {
        theme::note(ui, format!("And {} more.", estimates.len() - MOST_LISTED));
    }
}
