//! One track of a multi-Bernoulli filter through a scan, and the tracks that compete for a detection.

use egui::{Align, Layout, Ui};

use super::common::{filter_heading, ready};
use super::moments;
use crate::base::words::rounded;
use crate::engine::config::FilterConfig;
use crate::engine::config::description::Reporting;
use crate::engine::inspect::snapshot::{ComponentView, Origin, Role, Trace};
use crate::engine::output::{Phase, Tag};
use crate::run::scenario::Scenario;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::describe::{describe_state, name_detection};
use crate::ui::widgets::{glossary, theme};

/// Less likely alternatives are summed up in one line.
const MOST_LINES: usize = 5;
/// Less than this shows as 0.000.
const VISIBLE: f64 = 5e-4;

/// One track in all phases of a scan. In a mixture it has a Gaussian for each of its local hypotheses.
#[derive(Clone, Copy)]
pub struct Lineage(Tag);

impl Lineage {
    pub fn of(trace: &Trace, phase: Phase, index: usize) -> Self {
        Self(trace.after(phase).components[index].tag)
    }

    pub fn labelled(trace: &Trace, label: u32) -> Option<Self> {
        let mut components = [Phase::Reduce, Phase::Birth].into_iter().flat_map(|phase| &trace.after(phase).components);
        components.find(|track| track.role.label() == Some(label)).map(|track| Self(track.tag))
    }

    fn holds(self, component: &ComponentView) -> bool {
        component.tag == self.0 && component.role.is_track()
    }

    fn gaussians(self, trace: &Trace, phase: Phase) -> impl Iterator<Item = &ComponentView> {
        trace.after(phase).components.iter().filter(move |component| self.holds(component))
    }

    fn existence(self, trace: &Trace, phase: Phase) -> f64 {
        self.gaussians(trace, phase).fold(0.0, |sum, gaussian| sum + gaussian.weight).min(1.0)
    }

    /// Its Gaussian in the heaviest global hypothesis.
    fn in_heaviest(self, trace: &Trace, phase: Phase) -> Option<&ComponentView> {
        let snapshot = trace.after(phase);
        let members = snapshot.hypotheses().first()?.members.iter();
        members.map(|&member| &snapshot.components[member as usize]).find(|member| self.holds(member))
    }

    /// The Gaussian that stands for it: the one that may be reported, or else the heaviest.
    fn after(self, trace: &Trace, phase: Phase) -> Option<&ComponentView> {
        let heaviest = || self.gaussians(trace, phase).max_by(|a, b| a.weight.total_cmp(&b.weight));
        self.in_heaviest(trace, phase).or_else(heaviest)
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
    lineage.after(trace, Phase::Birth)?;
    let scan = &scenario.scans[trace.scan - 1];
    let predicted = &trace.after(Phase::Birth).components;
    let pairs = trace.after(Phase::Update).associations().iter();
    let of_track = pairs.filter(|pair| lineage.holds(&predicted[pair.track as usize]));
    let detected: f64 = of_track.clone().map(|pair| pair.probability).sum();
    let exists = lineage.existence(trace, Phase::Update);
    let gave = of_track.map(|pair| TrackRow {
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
        let track = &trace.after(Phase::Birth).components[pair.track as usize];
        let existence = rounded(Lineage(track.tag).existence(trace, Phase::Birth));
        let name = match track.role.label() {
            Some(label) => format!("From track {label}"),
            None if track.newborn => format!("From a birth with r = {existence}"),
            None => format!("From an unreported track with r = {existence}"),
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
        let before = lineage.existence(trace, Phase::Birth);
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
        let state = match phase {
            Phase::Predict if lineage.after(trace, Phase::Birth).is_some() => {
                "This scan's births will start this track."
            }
            Phase::Predict | Phase::Birth => "This scan's update will start this track.",
            Phase::Update | Phase::Reduce | Phase::Estimate => "This track has been dropped.",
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
        Phase::Update if lineage.after(trace, Phase::Reduce).is_none() => " The reduction drops the track.".to_owned(),
        Phase::Predict | Phase::Birth | Phase::Update => String::new(),
        Phase::Reduce | Phase::Estimate => reporting(trace, config, lineage, track),
    };
    let state = describe_state(scenario, track.position, Some(track.velocity));
    let place = match lineage.gaussians(trace, phase).count() {
        1 => format!("The track is {state}"),
        count if lineage.in_heaviest(trace, phase).is_some() => {
            format!("The track has {count} local hypotheses. In the heaviest global hypothesis it is {state}")
        }
        count => format!("The track has {count} local hypotheses, and the heaviest is {state}"),
    };
    format!("{place}.{started} Its probability of existence is {}.{fate}", rounded(lineage.existence(trace, phase)))
}

/// Why a reduced track is reported or not.
fn reporting(trace: &Trace, config: &FilterConfig, lineage: Lineage, track: &ComponentView) -> String {
    let mut in_mixture = String::new();
    if let Role::LocalHypothesis { existence, .. } = track.role {
        if lineage.in_heaviest(trace, Phase::Reduce).is_none() {
            return " The heaviest global hypothesis does not have the track, so it is not reported.".to_owned();
        }
        in_mixture = format!(" In the heaviest global hypothesis, that probability is {}.", rounded(existence));
    }
    let threshold = config.report_above;
    let is_reported = trace.estimates_of(track).next().is_some();
    let is_by_mass = config.method.description().reporting == Reporting::RoundedMass;
    let reason = if is_by_mass && is_reported {
        "The rounded mass of the tracks says how many are reported, and this track is among that many most likely ones"
            .to_owned()
    } else if is_by_mass {
        "The rounded mass of the tracks is too small to include this track, so it is kept but not reported".to_owned()
    } else if is_reported {
        format!("That is over {threshold}, so the track is reported")
    } else if track.existence() > threshold {
        "The track has never been in view, so it is not reported".to_owned()
    } else {
        format!("That is not over {threshold}, so the track is kept but not reported")
    };
    format!("{in_mixture} {reason}.")
}
