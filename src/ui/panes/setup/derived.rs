//! The numbers that follow from a preset's fields.

use crate::base::words::rounded;
use crate::engine::model::SensorKind;
use crate::engine::model::birth::{BirthContext, BirthDrawing};
use crate::engine::output::ScanResult;
use crate::preset::Preset;

fn volume_unit(measures: SensorKind) -> &'static str {
    match measures {
        SensorKind::Line => "m",
        SensorKind::Position => "m²",
        SensorKind::RangeBearing => "m·rad",
        SensorKind::Bearing => "rad",
    }
}

pub fn of_sensor(preset: &Preset) -> String {
    let sensor = preset.sensor_model();
    let unit = volume_unit(sensor.measures);
    format!(
        "Region V = {} {unit}, so the clutter intensity is κ = λ / V = {} per {unit}.",
        rounded(sensor.volume()),
        rounded(sensor.clutter_density())
    )
}

pub fn of_filter(preset: &Preset, index: usize, result: Option<&ScanResult>) -> String {
    let model = preset.config(index).model;
    let births = model.birth.per_scan();
    let (density, unit) = (rounded(births / model.sensor.volume()), volume_unit(model.sensor.measures));
    let kind = if preset.filters[index].method.uses_mixture() { "Gaussians" } else { "particles" };
    let size = result
        .map(|result| format!(" This scan: {} {kind} updated, {} kept.", result.updated_size, result.size))
        .unwrap_or_default();
    let scan = BirthContext { sensor: &model.sensor, observation: &Default::default() };
    let decided_by = |what: &str| {
        let sum = result.map(|result| format!(" In this scan their mass is {}.", rounded(result.balance.births)));
        format!("The {what} decides the births of each scan.{}{size}", sum.unwrap_or_default())
    };
    let mean = match model.birth.drawing(scan) {
        _ if preset.filters[index].rule().is_some() => return decided_by("rule"),
        BirthDrawing::Weights(_) => return decided_by("formula"),
        BirthDrawing::Density(_) => "mean ",
        _ => "",
    };
    format!(
        "{} births a scan: over the region, a {mean}birth intensity of γ = {density} per {unit}, against κ = {}.{size}",
        rounded(births),
        rounded(model.sensor.clutter_density())
    )
}
