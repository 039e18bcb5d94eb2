//! One track of the PMB filter through a scan, and the tracks that compete for a detection.

use egui::{Align, Layout, Ui};

use super::common::{filter_heading, ready};
use super::moments;
use crate::base::words::rounded;
use crate::engine::config::FilterConfig;
use crate::engine::config::description::Reporting;
use crate::engine::inspect::snapshot::{ComponentView, Fate, Origin, Role, Trace};
use crate::engine::output::Phase;
use crate::run::scenario::Scenario;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::describe::{describe_state, name_detection};
use crate::ui::widgets::{glossary, theme};

/// Less likely alternatives are summed up in one line.
const MOST_LINES: usize = 5;
/// Less than this shows as 0.000.
const VISIBLE: f64 = 5e-4;

/// A track's place in the snapshots after birth, update and reduction, where it has one.
#[derive(Clone, Copy)]
pub struct Lineage([Option<usize>; 3]);

impl Lineage {
    pub fn of(trace: &Trace, phase: Phase, index: usize) -> Self {
        let (updated, fates) = (&trace.after(Phase::Update).components, &trace.after(Phase::Reduce).fates);
        let middle = match phase {
            Phase::Predict | Phase::Birth => updated.iter().position(|child| child.origin.parent() == Some(index)),
            Phase::Update => Some(index),
            Phase::Reduce | Phase::Estimate => fates.iter().position(|fate| *fate == Fate::Kept { into: index as u32 }),
        };
        let first = if phase <= Phase::Birth { Some(index) } else { middle.and_then(|at| updated[at].origin.parent()) };
        let last = middle.and_then(|at| if let Fate::Kept { into } = fates[at] { Some(into as usize) } else { None });
        Self([first, middle, last])
    }

    pub fn labelled(trace: &Trace, label: u32) -> Option<Self> {
        [Phase::Reduce, Phase::Birth].into_iter().find_map(|phase| {
            let mut components = trace.after(phase).components.iter();
            Some(Self::of(trace, phase, components.position(|track| track.role == Role::Track { label: Some(label) })?))
        })
    }

    fn after(self, trace: &Trace, phase: Phase) -> Option<&ComponentView> {
        let index = self.0[[0, 0, 1, 2, 2][phase as usize]]?;
        trace.after(phase).components.get(index)
    }
}

pub struct TrackRow {
    pub name: String,
    pub probability: f64,
}

/// Likeliest first.
fn shortened(mut lines: Vec<TrackRow>, others: &str) -> Vec<TrackRow> {
    lines.sort_by(|a, b| b.probability.total_cmp(&a.probability));
    let shown = lines.iter().take(MOST_LINES).take_while(|line| line.probability >= VISIBLE).count();
    let rest: f64 = lines.drain(shown..).map(|line| line.probability).sum();
    lines.extend((rest >= VISIBLE).then(|| TrackRow { name: others.to_owned(), probability: rest }));
    lines
}

/// All that may have become of a predicted track in this scan.
pub fn alternatives(trace: &Trace, scenario: &Scenario, lineage: Lineage) -> Option<Vec<TrackRow>> {
    let (track, scan) = (lineage.0[0]?, &scenario.scans[trace.scan - 1]);
    let own = trace.after(Phase::Update).associations().iter().filter(|pair| pair.track as usize == track);
    let detected: f64 = own.clone().map(|pair| pair.probability).sum();
    let exists = lineage.after(trace, Phase::Update).map_or(0.0, |track| track.weight);
    let gave = own.map(|pair| TrackRow {
        name: format!("It gave {}", name_detection(scenario, scan, pair.detection as usize)),
        probability: pair.probability,
    });
    let mut lines = shortened(gave.collect(), "It gave another detection");
    lines.push(TrackRow { name: "It was missed".to_owned(), probability: (exists - detected).max(0.0) });
    lines.push(TrackRow { name: "It does not exist".to_owned(), probability: 1.0 - exists });
    Some(lines)
}

/// The tracks that may have given a detection.
pub fn claimants(trace: &Trace, detection: usize) -> Vec<TrackRow> {
    let pairs = trace.after(Phase::Update).associations().iter().filter(|pair| pair.detection as usize == detection);
    let lines = pairs.map(|pair| {
        let name = match trace.after(Phase::Birth).components[pair.track as usize] {
            ComponentView { role: Role::Track { label: Some(label) }, .. } => format!("From track {label}"),
            ComponentView { weight, .. } => format!("From an unreported track with r = {}", rounded(weight)),
        };
        TrackRow { name, probability: pair.probability }
    });
    shortened(lines.collect(), "From another track")
}

pub fn list(ui: &mut Ui, lines: &[TrackRow]) {
    for TrackRow { name, probability } in lines {
        ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
            ui.label(format!("{probability:.3}"));
            ui.with_layout(Layout::top_down(Align::Min), |ui| ui.label(name));
        });
    }
}

pub fn labelled_ui(ui: &mut Ui, bench: &Workbench, scenario: &Scenario, filter: usize, label: u32) {
    for (slot, config, trace) in ready(bench).filter(|(slot, ..)| slot.filter == filter) {
        filter_heading(ui, slot);
        match Lineage::labelled(trace, label) {
            Some(lineage) => explain(ui, trace, config, scenario, lineage, bench.phase),
            None => glossary::label(ui, "The filter has no track with this label in this scan."),
        }
    }
}

pub fn explain(ui: &mut Ui, trace: &Trace, config: &FilterConfig, scenario: &Scenario, lineage: Lineage, phase: Phase) {
    glossary::label(ui, sentences(trace, config, scenario, lineage, phase));
    if let Some(lines) = alternatives(trace, scenario, lineage).filter(|_| phase >= Phase::Update) {
        let before = lineage.after(trace, Phase::Birth).map_or(0.0, |track| track.weight);
        theme::note(
            ui,
            format!(
                "Before the update, the probability of existence was {}. The update gives these probabilities:",
                rounded(before)
            ),
        );
        list(ui, &lines);
    }
    lineage.after(trace, phase).into_iter().for_each(|track| moments::ui(ui, track, config, scenario));
}

pub fn sentences(trace: &Trace, config: &FilterConfig, scenario: &Scenario, lineage: Lineage, phase: Phase) -> String {
    let Some(track) = lineage.after(trace, phase) else {
        let state = if phase < Phase::Update {
            "This scan's update will start this track."
        } else {
            "This track has been dropped."
        };
        return state.to_owned();
    };
    let started = match lineage.after(trace, Phase::Update).map(|track| track.origin) {
        Some(Origin::Started { detection }) => {
            let scan = &scenario.scans[trace.scan - 1];
            format!(" It was started by {}.", name_detection(scenario, scan, detection as usize))
        }
        _ => String::new(),
    };
    let fate = match phase {
        Phase::Update if lineage.after(trace, Phase::Reduce).is_none() => " The reduction drops the track.",
        Phase::Reduce | Phase::Estimate if config.method.description().reporting == Reporting::RoundedMass => {
            match trace.estimates_of(track).next() {
                Some(_) => {
                    " The rounded mass of the tracks says how many are reported, and this track is among that many \
                     most likely ones."
                }
                None => {
                    " The rounded mass of the tracks is too small to include this track, so it is kept but not \
                     reported."
                }
            }
        }
        Phase::Reduce | Phase::Estimate if trace.estimates_of(track).next().is_some() => {
            " That is over 0.5, so the track is reported."
        }
        Phase::Reduce | Phase::Estimate => " That is not over 0.5, so the track is kept but not reported.",
        _ => "",
    };
    let state = describe_state(scenario, track.position, Some(track.velocity));
    format!("The track is {state}.{started} Its probability of existence is {}.{fate}", rounded(track.weight))
}
