//! The scene's layers, as the window names and orders them.

use std::collections::BTreeSet;

use crate::preset::Layer;
use crate::preset::schema::Choice;

pub const LAYERS: [Layer; 10] = {
    use Layer::*;
    [Truth, Detections, Uncertainty, Sensor, Particles, Gaussians, HeatMap, BirthModel, Estimates, Assignment]
};

pub fn layer_name(layer: Layer) -> &'static str {
    layer.variants()[layer.index()].label
}

pub fn layer_help(layer: Layer) -> &'static str {
    layer.variants()[layer.index()].help
}

/// Those that are on unless a preset or a lesson says otherwise.
pub fn usual_layers() -> BTreeSet<Layer> {
    LAYERS.into_iter().filter(|&layer| layer != Layer::Assignment).collect()
}
