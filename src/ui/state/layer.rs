//! The scene's layers, as the window names and orders them.

use crate::lesson::Layer;

pub const LAYERS: [Layer; 10] = {
    use Layer::*;
    [Truth, Detections, Uncertainty, Sensor, Particles, Gaussians, HeatMap, BirthModel, Estimates, Assignment]
};

pub fn layer_name(layer: Layer) -> &'static str {
    match layer {
        Layer::Truth => "Truth",
        Layer::Detections => "Detections",
        Layer::Uncertainty => "Noise",
        Layer::Sensor => "Sensor",
        Layer::Particles => "Particles",
        Layer::Gaussians => "Gaussians",
        Layer::HeatMap => "Intensity",
        Layer::BirthModel => "Birth model",
        Layer::Estimates => "Estimates",
        Layer::Assignment => "OSPA pairs",
    }
}
