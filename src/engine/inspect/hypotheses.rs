//! What the global hypotheses of a traced scan say, and where they come from.

use super::snapshot::{ComponentView, Origin, Trace};
use crate::output::Phase;

/// A hypothesis has many Bernoullis that were started by false alarms. Below this r, one is not worth a mention.
pub const NOTABLE_EXISTENCE: f64 = 0.05;

/// What one global hypothesis says of one of its tracks in this scan.
#[derive(Clone, Copy)]
pub struct TrackAssignment<'a> {
    pub label: Option<u32>,
    /// `None` for a track that the detection has just started.
    pub predicted: Option<&'a ComponentView>,
    pub updated: &'a ComponentView,
    /// `None` if the track was missed.
    pub detection: Option<usize>,
}

/// The weight that a hypothesis has from one hypothesis of the last scan.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Descent {
    pub parent: usize,
    pub weight: f64,
}

impl Trace {
    /// The label that a Bernoulli's track has by the end of the scan.
    pub fn label_of(&self, bernoulli: &ComponentView) -> Option<u32> {
        let reduced = &self.after(Phase::Reduce).components;
        bernoulli.role.label().or_else(|| reduced.iter().find(|other| other.tag == bernoulli.tag)?.role.label())
    }

    /// The children of the update that the hypothesis of this rank stands for, the heaviest first. There are none
    /// before the update.
    fn children_in(&self, phase: Phase, rank: usize) -> Vec<usize> {
        match (phase, self.after(phase).hypotheses().get(rank)) {
            (Phase::Predict | Phase::Birth, _) | (_, None) => Vec::new(),
            (Phase::Update, Some(_)) => vec![rank],
            (Phase::Reduce | Phase::Estimate, Some(joined)) => joined.sources.iter().map(|&at| at as usize).collect(),
        }
    }

    pub fn descents(&self, phase: Phase, rank: usize) -> Vec<Descent> {
        let children = self.after(Phase::Update).hypotheses();
        let descent =
            |child: usize| Descent { parent: children[child].sources[0] as usize, weight: children[child].weight };
        self.children_in(phase, rank).into_iter().map(descent).collect()
    }

    /// The notable tracks of the hypothesis of this rank, the reported ones first and by their labels.
    pub fn assignments(&self, phase: Phase, rank: usize) -> Vec<TrackAssignment<'_>> {
        let Some(&child) = self.children_in(phase, rank).first() else { return Vec::new() };
        let snapshot = self.after(Phase::Update);
        let members = snapshot.hypotheses()[child].members.iter().map(|&member| &snapshot.components[member as usize]);
        let mut assignments: Vec<TrackAssignment<'_>> = members
            .filter(|updated| updated.existence() >= NOTABLE_EXISTENCE)
            .map(|updated| TrackAssignment {
                label: self.label_of(updated),
                predicted: updated.origin.parent().map(|parent| &self.after(Phase::Birth).components[parent]),
                updated,
                detection: updated.origin.detection(),
            })
            .collect();
        assignments.sort_by_key(|assignment| assignment.label.unwrap_or(u32::MAX));
        assignments
    }
}

impl TrackAssignment<'_> {
    /// "track 3", or words for a track that has no label.
    pub fn name(&self) -> String {
        match (self.label, self.updated.origin) {
            (Some(label), _) => format!("track {label}"),
            (None, Origin::Started { .. }) => "a new track".to_owned(),
            (None, _) if self.updated.newborn => "a birth".to_owned(),
            (None, _) => "an unreported track".to_owned(),
        }
    }
}
