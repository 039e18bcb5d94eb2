//! The selected Gaussian: where it came from, and what becomes of it.

use egui::Ui;

use super::common::{filter_heading, ready};
use super::moments;
use super::track::{self, Lineage};
use crate::base::words::{plural, rounded};
use crate::engine::config::FilterConfig;
use crate::engine::config::method::FilterMethod;
use crate::engine::inspect::snapshot::{ComponentView, Fate, Origin, Role, Snapshot, Trace};
use crate::engine::model::SensorKind;
use crate::engine::output::Phase;
use crate::run::scenario::Scenario;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::describe::{describe_state, name_detection};
use crate::ui::widgets::glossary;

pub fn title(snapshot: &Snapshot, index: usize) -> Option<&'static str> {
    let component = snapshot.components.get(index)?;
    Some(match component.role {
        Role::Track { .. } | Role::LocalHypothesis { .. } => "Track",
        Role::Undetected if !snapshot.is_placeholder(component) => "Gaussian of undetected targets",
        _ => "Gaussian",
    })
}

pub fn ui(ui: &mut Ui, bench: &Workbench, scenario: &Scenario, filter: usize, index: usize) {
    for (slot, config, trace) in ready(bench).filter(|(slot, ..)| slot.filter == filter) {
        if let Some(component) = trace.after(bench.phase).components.get(index) {
            let subject = ComponentCard { trace, config, scenario, phase: bench.phase, index, component };
            filter_heading(ui, slot);
            if component.role.is_track() {
                return track::explain(
                    ui,
                    trace,
                    config,
                    scenario,
                    Lineage::of(trace, bench.phase, index),
                    bench.phase,
                );
            }
            glossary::label(ui, subject.state());
            glossary::label(ui, format!("{}. {}.", subject.origin(), subject.fate()));
            moments::ui(ui, component, config, scenario);
        }
    }
}

pub struct ComponentCard<'a> {
    pub trace: &'a Trace,
    pub config: &'a FilterConfig,
    pub scenario: &'a Scenario,
    pub phase: Phase,
    pub index: usize,
    pub component: &'a ComponentView,
}

impl ComponentCard<'_> {
    fn is_placeholder(&self) -> bool {
        self.trace.after(self.phase).is_placeholder(self.component)
    }

    /// Of a reduced Gaussian that stems from one updated Gaussian.
    fn was_scaled(&self) -> bool {
        let fates = &self.trace.after(Phase::Reduce).fates;
        let source = fates.iter().position(|&fate| fate == Fate::Kept { into: self.index as u32 });
        source.is_some_and(|source| self.trace.after(Phase::Update).components[source].weight != self.component.weight)
    }

    pub fn state(&self) -> String {
        let Self { component, scenario, .. } = self;
        let weight = if self.is_placeholder() {
            "No weight yet".to_owned()
        } else {
            format!("Weight {}", rounded(component.weight))
        };
        let [x, y] = [0, 1].map(|axis| rounded(component.spread[(axis, axis)].max(0.0).sqrt()));
        let deviations = if scenario.sensor.measures == SensorKind::Line { x } else { format!("({x}, {y})") };
        let state = describe_state(scenario, component.position, Some(component.velocity));
        format!("{weight}, {state}; σ of the position is {deviations} {}.", scenario.length_unit())
    }

    pub fn origin(&self) -> String {
        let parent = |index: u32| {
            let parent = &self.trace.after(Phase::Birth).components[index as usize];
            let kind = if parent.newborn { "birth" } else { "predicted" };
            format!("a {kind} Gaussian of weight {}", rounded(parent.weight))
        };
        let detection =
            |index: u32| name_detection(self.scenario, &self.scenario.scans[self.trace.scan - 1], index as usize);
        let before = if self.trace.scan == 1 { "the initial intensity" } else { "the last scan" };
        match self.component.origin {
            Origin::Survived => format!("It is the prediction of a Gaussian of {before}"),
            Origin::Spawned => format!("It represents targets that a Gaussian of {before} may have spawned"),
            Origin::Born => "It comes from the birth model".to_owned(),
            Origin::BornAt { detection: z } if self.is_placeholder() => {
                format!("It shows where a new target would be, if that target gave {}", detection(z))
            }
            Origin::BornAt { detection: z } => format!("It was born at {}", detection(z)),
            Origin::Started { detection: z } => format!("It was started by {}", detection(z)),
            Origin::Missed { parent: index } => format!("It is the missed-detection term of {}", parent(index)),
            Origin::Detected { parent: index, detection: z } => {
                format!("It is {}, updated with {}", parent(index), detection(z))
            }
            Origin::Associated { parent: index, detection: z } => {
                let likeliest = z.map_or("a miss".to_owned(), detection);
                format!(
                    "It combines the updates of {} over all associations; the most likely is {likeliest}",
                    parent(index)
                )
            }
            Origin::Merged { members: 1 } if self.was_scaled() => {
                "The reduction kept it with more weight, to replace the mass that capping dropped".to_owned()
            }
            Origin::Merged { members: 1 } => "The reduction left it unchanged".to_owned(),
            Origin::Merged { members } => format!("It was merged from {members} updated Gaussians"),
        }
    }

    pub fn fate(&self) -> String {
        let [updated, reduced] = [Phase::Update, Phase::Reduce].map(|phase| self.trace.after(phase));
        match (self.phase, self.component.origin) {
            (_, Origin::BornAt { detection }) if self.is_placeholder() => {
                let share = self.trace.result.detection_updates[detection as usize].shares.newborn;
                format!("The update gives it a weight of {}", rounded(share))
            }
            (phase, _) if matches!(self.config.method, FilterMethod::Auxiliary(..)) => {
                let scan = if phase < Phase::Update { "this" } else { "the next" };
                format!("Particles may be drawn from it in {scan} scan's update")
            }
            (Phase::Predict, _)
                if self.trace.after(Phase::Birth).components[self.index].weight < self.component.weight =>
            {
                "A weight above 1 cannot be a probability, so this Gaussian is split before the update".to_owned()
            }
            (Phase::Predict | Phase::Birth, _) if self.component.role == Role::Undetected => {
                let left = updated.components.iter().find(|child| child.origin.parent() == Some(self.index));
                let left = rounded(left.map_or(0.0, |child| child.weight));
                format!("A nearby detection can start a track from it, and a weight of {left} stays undetected")
            }
            (Phase::Predict | Phase::Birth, _) => {
                let children = updated.components.iter().filter(|child| child.origin.parent() == Some(self.index));
                match (children.clone().count(), children.map(|child| child.weight).sum()) {
                    (0, _) => "The update keeps no Gaussian from it".to_owned(),
                    (count, weight) => format!(
                        "The update turns it into {}, of weight {} in all",
                        plural(count, "Gaussian"),
                        rounded(weight)
                    ),
                }
            }
            (Phase::Update, _) => match reduced.fates[self.index] {
                Fate::Pruned => "The reduction prunes it".to_owned(),
                Fate::Capped => format!("The reduction drops it, and keeps the heaviest {}", reduced.components.len()),
                Fate::Kept { into } => match reduced.components[into as usize] {
                    ComponentView { origin: Origin::Merged { members: 2.. }, weight, .. } => {
                        format!("The reduction merges it into a Gaussian of weight {}", rounded(weight))
                    }
                    ComponentView { weight, .. } if weight != self.component.weight => {
                        format!("The reduction keeps it, and scales its weight up to {}", rounded(weight))
                    }
                    _ => "The reduction keeps it as it is".to_owned(),
                },
            },
            (Phase::Reduce | Phase::Estimate, _) => {
                let label = |estimate: usize| self.trace.result.estimates[estimate].label.to_string();
                match &self.trace.estimates_of(self.component).map(label).collect::<Vec<_>>()[..] {
                    [] => "It is not reported, but goes on to the next scan".to_owned(),
                    [label] => format!("It is reported as track {label}, and goes on to the next scan"),
                    labels => {
                        format!("It is reported as tracks {}, and goes on to the next scan", labels.join(" and "))
                    }
                }
            }
        }
    }
}
