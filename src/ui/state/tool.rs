//! The scene's tools.

use super::handle::Handle;
use crate::engine::inspect::random_set::SetSource;
use crate::lesson::StagePart;
use crate::preset::Sensor;

/// What the tool for random sets is to draw.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SetOrder {
    pub source: SetSource,
    pub count: usize,
}

impl Default for SetOrder {
    fn default() -> Self {
        Self { source: SetSource::default(), count: 1 }
    }
}

/// What a click or a drag in the scene does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tool {
    Inspect,
    Box,
    Line,
    WhatIf,
    Target,
    Waypoint,
    BirthGaussian,
    BlindZone,
    ClutterPatch,
    RandomSets,
}

impl Tool {
    pub const LOOKING: [Self; 5] = [Self::Inspect, Self::Box, Self::Line, Self::WhatIf, Self::RandomSets];
    pub const EDITING: [Self; 5] =
        [Self::Target, Self::Waypoint, Self::BirthGaussian, Self::BlindZone, Self::ClutterPatch];

    pub fn of(part: StagePart) -> Option<Self> {
        match part {
            StagePart::Box => Some(Self::Box),
            StagePart::Line => Some(Self::Line),
            StagePart::WhatIf => Some(Self::WhatIf),
            StagePart::RandomSets => Some(Self::RandomSets),
            StagePart::Targets => Some(Self::Target),
            StagePart::Births => Some(Self::BirthGaussian),
            StagePart::Card
            | StagePart::Hypotheses
            | StagePart::Phases
            | StagePart::Transport
            | StagePart::MeasurementSpace => None,
        }
    }

    pub fn label(self) -> &'static str {
        [
            "Inspect",
            "Count in a box",
            "Intensity along a line",
            "What if",
            "Edit targets",
            "Add waypoints",
            "Add birth Gaussians",
            "Add blind zones",
            "Add clutter patches",
            "Draw random sets",
        ][self as usize]
    }

    pub fn help(self, sensor: &Sensor) -> &'static str {
        match self {
            Self::Inspect => "Click a detection, a target, a Gaussian or some particles. Drag to pan, scroll to zoom.",
            Self::Box => "Drag a box to see the expected number of targets inside.",
            Self::Line => "Drag a line to see the intensity along it, before and after the update.",
            Self::RandomSets => "Draw random sets of targets from the posterior, and see a histogram of their sizes.",
            Self::WhatIf => "Click to add a detection, drag one to move it, right-click or hold to remove it.",
            Self::Target => "Click to add a target. Drag any handle; right-click it to remove.",
            Self::Waypoint => {
                "Click the handle of a target or the sensor, then click its next waypoint. The speed stays the same."
            }
            Self::BirthGaussian => {
                "Drag a birth Gaussian by its centre or its edge. A click in a filter's scene adds one."
            }
            Self::BlindZone if sensor.field_of_view => "Click to add a zone with no detections and no false alarms.",
            Self::BlindZone => {
                "Click to add a zone in which no target is detected. False alarms still fall there, unless you tick Field of view."
            }
            Self::ClutterPatch => {
                "Click to add a disc with false alarms of its own. Set how many under Sensor in Setup."
            }
        }
    }

    /// Whether a click on this handle selects it. On any other, the tool adds its own kind of thing there.
    pub fn owns(self, handle: Handle) -> bool {
        match handle {
            Handle::Start(_) | Handle::Velocity(_) | Handle::Waypoint(..) => {
                matches!(self, Self::Target | Self::Waypoint)
            }
            Handle::Site { .. } | Handle::SiteEdge { .. } => self == Self::BirthGaussian,
            Handle::Zone(_) | Handle::ZoneEdge(_) => self == Self::BlindZone,
            Handle::Patch(_) | Handle::PatchEdge(_) => self == Self::ClutterPatch,
            Handle::RegionCorner(_) => true,
        }
    }

    /// Whether it works on places in the world, and not on measurements.
    pub fn needs_world(self) -> bool {
        self.edits_scenario() || matches!(self, Self::Box | Self::Line)
    }

    pub fn edits_scenario(self) -> bool {
        Self::EDITING.contains(&self)
    }
}
