//! One Gaussian of a scan, followed through the phases, for a lesson that has the student calculate.

use serde::Deserialize;

use crate::engine::inspect::snapshot::{ComponentView, Trace};
use crate::engine::output::Phase;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub enum GaussianValue {
    Weight,
    X,
    Y,
    Vx,
    Vy,
    VarianceX,
    VarianceY,
}

impl GaussianValue {
    pub fn of(self, gaussian: &ComponentView) -> f64 {
        let ComponentView { weight, position, velocity, spread, .. } = gaussian;
        [*weight, position.x, position.y, velocity.x, velocity.y, spread.m11, spread.m22][self as usize]
    }
}

/// `number` counts from 1. In the update it is that of the predicted Gaussian, whose copy for this detection, or for a
/// miss, is found.
pub fn find(trace: &Trace, phase: Phase, number: usize, detection: Option<usize>) -> Option<&ComponentView> {
    let (gaussians, index) = (&trace.after(phase).components, number.checked_sub(1)?);
    if phase != Phase::Update {
        return gaussians.get(index).filter(|_| detection.is_none());
    }
    gaussians.iter().find(|copy| copy.origin.parent() == Some(index) && copy.origin.detection() == detection)
}

/// The probability that the track with this label gave the detection. `None` if no predicted track has the label.
pub fn association(trace: &Trace, label: u32, detection: usize) -> Option<f64> {
    let predicted = &trace.after(Phase::Birth).components;
    let is_the_track = |gaussian: &ComponentView| gaussian.role.label() == Some(label);
    predicted.iter().find(|gaussian| is_the_track(gaussian))?;
    let mut pairs = trace.after(Phase::Update).associations().iter();
    let pair = pairs.find(|pair| pair.detection as usize == detection && is_the_track(&predicted[pair.track as usize]));
    Some(pair.map_or(0.0, |pair| pair.probability))
}
