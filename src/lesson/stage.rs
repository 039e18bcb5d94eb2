//! The state of the workbench that a step goes to.

use std::num::NonZeroUsize;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};
use crate::engine::metric::Quantity;
use crate::engine::output::Phase;
use crate::preset::schema::Range;
use crate::preset::{Boundary, DetectionOf, Layer, Preset};

/// What the scene's axes are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
pub enum Space {
    #[default]
    World,
    /// Range against bearing, or the one measured number against time.
    Measurement,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
pub enum Select {
    Nothing,
    Detection(DetectionOf),
    Target(String),
    /// A global hypothesis of the first filter on view. The heaviest has the rank 1.
    Hypothesis(NonZeroUsize),
    Box(Boundary),
}

/// A part of the workbench that a step can ask for.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub enum StagePart {
    /// The inspector's explanation of what the step selects.
    Card,
    /// The inspector's list of the global hypotheses.
    Hypotheses,
    Phases,
    Transport,
    MeasurementSpace,
    Box,
    Line,
    WhatIf,
    RandomSets,
    Targets,
    Births,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Stage {
    /// A built-in name, or a path relative to the lesson.
    pub preset: Option<String>,
    /// Changes to the preset, each as `PATH=VALUE`. They add to those of the steps before.
    pub set: Vec<String>,
    pub filters: Option<Vec<String>>,
    pub scan: Option<usize>,
    pub phase: Option<Phase>,
    pub layers: Option<Vec<Layer>>,
    pub select: Option<Select>,
    pub space: Option<Space>,
    /// The part of the scene in view.
    pub zoom: Option<Boundary>,
    /// The quantities of the two plots by scan.
    pub plots: Option<(Quantity, Quantity)>,
    /// The birth map, in the place of the scene and its plots.
    pub birth_map: Option<bool>,
}

/// A stage that leaves everything as it is.
pub(super) static UNCHANGED: LazyLock<Stage> = LazyLock::new(Stage::default);

impl Stage {
    pub fn plotted(&self) -> [Quantity; 2] {
        self.plots.unwrap_or((Quantity::Mass, Quantity::Ospa)).into()
    }

    /// Sets the preset's opening view to the stage's filters and scan.
    pub(super) fn open(&self, mut preset: Preset) -> Result<Preset> {
        preset.view.filters = self.filters.clone().unwrap_or(preset.view.filters);
        preset.view.scan = self.scan.unwrap_or(preset.view.scan);
        preset.validate().map_err(Error::input)?;
        Ok(preset)
    }

    /// The workbench cannot draw a box that has no end.
    pub(super) fn validate(&self) -> Result<()> {
        for (field, boundary) in self.boxes() {
            let Boundary { x, y } = boundary;
            if let Some(edge) = [x.0, x.1, y.0, y.1].into_iter().find(|&edge| !Range::ANY.contains(edge)) {
                return Err(Error::input(format!("`{field}` has an edge at {edge}. Give numbers from {}", Range::ANY)));
            }
        }
        Ok(())
    }

    /// The stage's boxes, each with the name of its field.
    pub(super) fn boxes(&self) -> Vec<(&'static str, &Boundary)> {
        let mut boxes = Vec::from_iter(self.zoom.iter().map(|zoom| ("zoom", zoom)));
        if let Some(Select::Box(boundary)) = &self.select {
            boxes.push(("select", boundary));
        }
        boxes
    }

    /// Naming a preset starts afresh; anything else changes only what it names.
    pub fn then(mut self, next: &Self) -> Self {
        let next = next.clone();
        if next.preset.is_some() {
            return next;
        }
        self.set.extend(next.set);
        Self {
            preset: self.preset,
            set: self.set,
            filters: next.filters.or(self.filters),
            scan: next.scan.or(self.scan),
            phase: next.phase.or(self.phase),
            layers: next.layers.or(self.layers),
            select: next.select.or(self.select),
            space: next.space.or(self.space),
            zoom: next.zoom.or(self.zoom),
            birth_map: next.birth_map.or(self.birth_map),
            plots: next.plots.or(self.plots),
        }
    }
}
