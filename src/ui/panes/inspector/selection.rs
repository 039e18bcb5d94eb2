//! What each filter makes of the selected detection, Gaussian, box or target.

use egui::{Rect, RichText, Sense, Ui, vec2};

use super::filter_heading;
use crate::engine::algebra::Bounds;
use crate::engine::method::Method;
use crate::engine::scan::Provenance;
use crate::engine::snapshot::Role;
use crate::engine::snapshot::{Fate, Origin, Phase, Trace};
use crate::engine::tally::{Causes, Explanation};
use crate::report::palette::Ink;
use crate::report::rounded;
use crate::run::diagnosis::{self, Case, Verdict};
use crate::run::scenario::Scenario;
use crate::stepper::Slot;
use crate::ui::state::action::Action;
use crate::ui::state::selection::Selection;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::describe::{describe_detection, describe_state};
use crate::ui::widgets::equation::{self, number};
use crate::ui::widgets::theme::{self, plural};

/// `None` if what was selected is not part of this scan or phase.
pub fn title(bench: &Workbench) -> Option<String> {
    match bench.selection.as_ref()? {
        Selection::Detection { .. } => bench.selected_detection().map(|_| "Detection".to_owned()),
        Selection::Target(id) => Some(format!("Target {id}")),
        &Selection::Component { scan, phase, .. } => {
            ((scan, phase) == (bench.scan, bench.phase)).then(|| "Gaussian".to_owned())
        }
        Selection::Region(_) => Some("Expected targets in the box".to_owned()),
        Selection::Handle(_) => None,
    }
}

pub fn ui(ui: &mut Ui, bench: &mut Workbench) {
    let (Some(scenario), Some(selection)) = (bench.stepper.scenario().cloned(), bench.selection.clone()) else {
        return;
    };
    match selection {
        Selection::Detection { .. } => detection(ui, bench, &scenario),
        Selection::Target(id) => target(ui, bench, &scenario, &id),
        Selection::Region(bounds) => {
            ready(bench).for_each(|(slot, trace)| region(ui, slot, trace, &bounds, bench.phase, &scenario))
        }
        Selection::Component { filter, phase, index, .. } => {
            ready(bench)
                .filter(|(slot, _)| slot.filter == filter)
                .for_each(|(slot, trace)| component(ui, slot, trace, phase, index, &scenario));
        }
        Selection::Handle(_) => {}
    }
}

fn ready(bench: &Workbench) -> impl Iterator<Item = (&Slot, &std::sync::Arc<Trace>)> {
    bench.stepper.slots.iter().filter_map(|slot| Some((slot, slot.at(bench.scan)?.0)))
}

fn detection(ui: &mut Ui, bench: &mut Workbench, scenario: &Scenario) {
    let (Some(index), Some(scan)) = (bench.selected_detection(), bench.current_scan()) else { return };
    theme::note(ui, describe_detection(scenario, scan, index) + ".");
    // A target and its detection often lie too close together to click the one that is meant.
    if let Provenance::Target(id) = scan.provenance[index].clone()
        && ui.link(format!("Explain target {id} instead")).clicked()
    {
        bench.selection = Some(Selection::Target(id));
    }
    if bench.phase < Phase::Update {
        return drop(ui.label("The update will share it out among clutter, existing targets and newborn."));
    }
    for (slot, trace) in ready(bench) {
        filter_heading(ui, slot.filter, &slot.name);
        share_bar(ui, trace.tally.explanations[index].shares);
        slot.design()
            .into_iter()
            .flat_map(|design| fraction(&trace.tally.explanations[index], design.method))
            .for_each(|latex| equation::ui(ui, &latex));
    }
    if ui.button("What if it had been missed?").clicked() {
        bench.requests.push(Action::Delete);
    }
}

fn share_bar(ui: &mut Ui, shares: Causes) {
    let parts = [
        ("clutter", shares.clutter, Ink::Detection),
        ("existing", shares.existing, Ink::Persistent),
        ("newborn", shares.newborn, Ink::Newborn),
    ];
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), 10.0), Sense::hover());
    let mut left = rect.left();
    for (_, share, ink) in parts {
        let right = left + rect.width() * share as f32;
        ui.painter().rect_filled(Rect::from_x_y_ranges(left..=right, rect.y_range()), 0, theme::colour(ui, ink));
        left = right;
    }
    ui.horizontal_wrapped(|ui| {
        for (name, share, ink) in parts {
            ui.add(
                egui::Label::new(RichText::new(format!("{name} {share:.3}")).color(theme::colour(ui, ink))).extend(),
            );
        }
    });
}

/// The weight that the detection gives to targets, worked out.
fn fraction(explanation: &Explanation, method: Method) -> Vec<String> {
    let Explanation { support, shares, .. } = explanation;
    let targets = format!(r"\persistent{{{}}} + \newborn{{{}}}", number(support.existing), number(support.newborn));
    let alone = format!(r"\frac{{{targets}}}{{\clutter{{{}}} + {targets}}}", number(support.clutter));
    let result = number(shares.targets());
    match method {
        _ if support.total() == 0.0 => Vec::new(),
        _ if method.is_cardinalised() => {
            vec![format!(r"\underset{{b_z}}{{{}}} \cdot ({targets}) = {result}", number(explanation.gain()))]
        }
        Method::Mixture(..) | Method::Particles(..) => vec![format!("{alone} = {result}")],
        Method::Auxiliary(..) => vec![format!(r"{alone} \approx {result}")],
        Method::Pmb(_) => vec![format!(
            r"\textstyle\sum_i p(i,z) + r_z = \persistent{{{}}} + \newborn{{{}}}",
            number(shares.existing),
            number(shares.newborn)
        )],
        // These weigh all detections together, so no fraction of one detection's numbers gives their answer.
        Method::Mop(..) | Method::MultiTarget { .. } => vec![format!(
            r"\textstyle\sum_p W_p \sum_{{i \in X_p}} \pi_p^{{i,z}} = \persistent{{{}}} + \newborn{{{}}}",
            number(shares.existing),
            number(shares.newborn)
        )],
    }
}

fn target(ui: &mut Ui, bench: &mut Workbench, scenario: &Scenario, id: &str) {
    let (Some(scan), Some(born)) = (bench.current_scan(), diagnosis::first_scan(scenario, id)) else { return };
    let index = scan.targets().iter().position(|target| *target.id == *id);
    let state = index
        .map(|index| &scan.targets()[index])
        .map(|target| describe_state(scenario, target.position, target.velocity));
    theme::note(ui, format!("Born at scan {born}; now {}.", state.unwrap_or_else(|| "not there".to_owned())));
    for slot in &bench.stepper.slots {
        filter_heading(ui, slot.filter, &slot.name);
        let known = &slot.records()[..slot.records().len().min(bench.horizon.unwrap_or(usize::MAX))];
        let confirmed = match diagnosis::first_confirmed(scenario, known, id) {
            Some(scan) if scan == born => format!("First confirmed at scan {scan}, at once."),
            Some(scan) => format!("First confirmed at scan {scan}, after {}.", plural(scan - born, "scan")),
            None if known.len() == scenario.scans.len() => "Never confirmed.".to_owned(),
            None => "Not confirmed so far.".to_owned(),
        };
        let now = index.zip(slot.at(bench.scan)).zip(slot.design()).filter(|_| known.len() >= bench.scan).map(
            |((index, (trace, record)), design)| {
                let (cutoff, reports_by_count) = (bench.preset().metric.cutoff, design.method.reports_by_count());
                verdict(
                    Case {
                        scan,
                        sensor: &scenario.sensor,
                        trace,
                        assessment: &record.assessment,
                        cutoff,
                        reports_by_count,
                    }
                    .verdict(index),
                    scenario.length_unit(),
                )
            },
        );
        ui.label(format!("{confirmed} {}", now.unwrap_or_default()));
    }
    let provenance = Provenance::Target(id.into());
    if scan.provenance.contains(&provenance) && ui.link("Explain its detection instead").clicked() {
        bench.selection = Some(Selection::Detection { scan: bench.scan, provenance });
    }
}

fn verdict(verdict: Verdict, unit: &str) -> String {
    let cause = match verdict {
        Verdict::Tracked { label, error } => return format!("Now it is track {label}, {} {unit} off.", rounded(error)),
        Verdict::NotDetected { mass_near } => {
            format!("it was not detected in this scan, and the mass near it is {}", rounded(mass_near))
        }
        Verdict::NoBirthMass => {
            "it was detected, but there is no birth mass near enough to explain that, so the detection was taken for clutter".to_owned()
        }
        Verdict::Pruned { weight } => format!("its detection earned a weight of {}, which was pruned", rounded(weight)),
        Verdict::UnderThreshold { weight } => {
            format!("its weight of {} is under the threshold of 0.5", rounded(weight))
        }
        Verdict::OutRanked { weight, count } => format!(
            "the filter counts {}, and its weight of {} is not among the heaviest",
            plural(count, "target"),
            rounded(weight)
        ),
        Verdict::Elsewhere { weight } => format!(
            "its detection has a weight of {}, but that estimate is beyond the cutoff or went to a neighbour",
            rounded(weight)
        ),
    };
    format!("No estimate now: {cause}.")
}

fn region(ui: &mut Ui, slot: &Slot, trace: &std::sync::Arc<Trace>, bounds: &Bounds, phase: Phase, scenario: &Scenario) {
    // Going through all particles on every frame would be slow. Holding the trace keeps its address from being reused.
    type Sums = (std::sync::Arc<Trace>, Bounds, [crate::engine::content::Content; 4]);
    let key = egui::Id::unique(("box", slot.filter));
    let known = ui
        .data(|data| data.get_temp::<Sums>(key))
        .filter(|(old, old_bounds, _)| std::sync::Arc::ptr_eq(old, trace) && old_bounds == bounds);
    let contents = known
        .map_or_else(|| std::array::from_fn(|phase| trace.snapshots[phase].content(bounds)), |(.., contents)| contents);
    ui.data_mut(|data| data.insert_temp::<Sums>(key, (trace.clone(), *bounds, contents)));

    let now = contents[phase.min(Phase::Reduce) as usize];
    filter_heading(ui, slot.filter, &slot.name);
    let particles =
        if now.particles > 0 { format!(" in {}", plural(now.particles, "particle")) } else { String::new() };
    let state = if now.mass > 1e-9 {
        format!(" On average {}.", describe_state(scenario, now.position, Some(now.velocity)))
    } else {
        String::new()
    };
    ui.label(format!(
        "{} targets{particles}, {} of them newborn.{state}",
        rounded(now.mass),
        rounded(now.newborn_mass)
    ));
    let history: Vec<String> = Phase::ALL
        .iter()
        .zip(contents)
        .map(|(phase, content)| format!("{} {}", phase.name(), rounded(content.mass)))
        .collect();
    theme::note(ui, history.join(" › "));
}

fn component(ui: &mut Ui, slot: &Slot, trace: &Trace, phase: Phase, index: usize, scenario: &Scenario) {
    let Some(component) = trace.after(phase).components.get(index) else { return };
    let [predicted, updated, reduced] = [Phase::Birth, Phase::Update, Phase::Reduce].map(|phase| trace.after(phase));
    let parent = |parent: u32| {
        format!(
            "a {} Gaussian of weight {}",
            if predicted.components[parent as usize].newborn { "birth" } else { "predicted" },
            rounded(predicted.components[parent as usize].weight)
        )
    };
    let detection = |detection: u32| {
        let scan = &scenario.scans[trace.scan - 1];
        format!("a detection ({})", describe_detection(scenario, scan, detection as usize).to_lowercase())
    };
    let origin = match component.origin {
        Origin::Survived => "It is a Gaussian of the last scan, moved on".to_owned(),
        Origin::Spawned => "It stands for what a Gaussian of the last scan may have spawned".to_owned(),
        Origin::Born => "It comes from the birth model".to_owned(),
        Origin::BornAt { detection: index } => format!("It was born at {}", detection(index)),
        Origin::Missed { parent: index } => format!("It is {}, in case that target was missed", parent(index)),
        Origin::Detected { parent: index, detection: z } => {
            format!("It is {}, updated with {}", parent(index), detection(z))
        }
        Origin::Associated { parent: index, detection: Some(z) } => {
            format!("It is {}, most likely seen as {}", parent(index), detection(z))
        }
        Origin::Associated { parent: index, detection: None } => format!("It is {}, most likely missed", parent(index)),
        Origin::Started { detection: index } => format!("It is a track that {} started", detection(index)),
        Origin::Merged { members: 1 } => "It came through the reduction unchanged".to_owned(),
        Origin::Merged { members } => format!("It was merged from {members} updated Gaussians"),
    };
    let fate = match phase {
        _ if slot.design().is_some_and(|design| matches!(design.method, Method::Auxiliary(..))) => {
            format!(
                "Particles are drawn from it in {} update",
                if component.origin == Origin::Born { "this scan's" } else { "the next scan's" }
            )
        }
        Phase::Predict | Phase::Birth if component.role == Role::Undetected => {
            "It stands for targets never yet detected, from which a detection can start a track".to_owned()
        }
        Phase::Predict | Phase::Birth => {
            let children = updated.components.iter().filter(|child| {
                child.origin.parent() == Some(index)
                    || (matches!(child.origin, Origin::BornAt { .. }) && child.origin == component.origin)
            });
            let weight = children.clone().fold(0.0, |sum, child| sum + child.weight);
            format!(
                "The update turns it into {}, of weight {} in all",
                plural(children.count(), "Gaussian"),
                rounded(weight)
            )
        }
        Phase::Update => match reduced.fates[index] {
            Fate::Pruned => "The reduction prunes it".to_owned(),
            Fate::Capped => "The reduction drops it, since max_components heavier ones are kept".to_owned(),
            Fate::Kept { into } => format!(
                "After the reduction it is part of a Gaussian of weight {}",
                rounded(reduced.components[into as usize].weight)
            ),
        },
        Phase::Reduce | Phase::Estimate => match trace
            .tally
            .estimates
            .iter()
            .find(|estimate| estimate.position == component.position && estimate.weight == component.weight)
        {
            Some(estimate) => format!("It is reported as track {}, and goes on to the next scan", estimate.label),
            None => "It is not reported, but goes on to the next scan".to_owned(),
        },
    };
    filter_heading(ui, slot.filter, &slot.name);
    let deviations = component.spread.diagonal().map(f64::sqrt);
    ui.label(format!(
        "Weight {}, {}; σ of the position is ({}, {}) {}.",
        rounded(component.weight),
        describe_state(scenario, component.position, Some(component.velocity)),
        rounded(deviations.x),
        rounded(deviations.y),
        scenario.length_unit()
    ));
    ui.label(format!("{origin}. {fate}."));
}
