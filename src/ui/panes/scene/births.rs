//! The layer that shows a filter's birth model.

use super::belief::MOST_ELLIPSES;
use super::projection::Projection;
use super::view::SceneView;
use crate::engine::model::birth::{BirthContext, BirthDrawing, BirthModel, NewbornRange};
use crate::engine::model::{SensorKind, SensorModel};
use crate::engine::numeric::algebra::{Measurement, Point};
use crate::engine::output::Phase;
use crate::figure::palette::Ink;
use crate::figure::plot::DEVIATIONS;
use crate::stepper::Slot;

/// More ellipses than this are drawn fainter, or they would hide the scene.
const FEW: usize = 12;
/// A density is shaded on this many cells along each axis.
const CELLS: usize = 64;
/// With this growth, a shade is darkest at about 80 times the mean, as at a learned birth place.
const OPACITY_GROWTH: f32 = 0.07;
/// A darker shade would hide the tracks that start in it.
const MOST_OPACITY: f32 = 0.6;

impl SceneView<'_> {
    pub fn draw_birth_model(&self) {
        let (Some(birth), Some(config)) = (self.birth(), self.slot.and_then(Slot::config)) else { return };
        let (canvas, is_on_stage) = (self.canvas, self.bench.phase == Phase::Birth);
        let scan = BirthContext { sensor: &config.model.sensor, observation: &self.scan.observation };
        let flat_opacity = if is_on_stage { 0.1 } else { 0.025 };
        match birth.drawing(scan) {
            BirthDrawing::Nothing => {}
            BirthDrawing::Gaussians(gaussians) => {
                let opacity = if is_on_stage {
                    0.9
                } else if gaussians.len() > FEW {
                    0.225
                } else {
                    0.45
                };
                for gaussian in gaussians.iter().take(MOST_ELLIPSES) {
                    let outline = self.outline(gaussian.position, &gaussian.spread);
                    canvas.dashed(outline, (1.0, canvas.colour(Ink::Newborn, opacity)));
                }
            }
            BirthDrawing::Region(range) => {
                let [inner, outer] = self.birth_region(range);
                canvas.band(inner.into_iter(), outer.into_iter(), canvas.colour(Ink::Newborn, flat_opacity));
            }
            BirthDrawing::Density(range) => {
                // Until its filter has reached this scan, the model is as the preset gives it.
                let mut birth = birth.boxed();
                if birth.prepare(scan).is_ok() {
                    self.shade_density(&*birth, scan, range, flat_opacity);
                }
            }
            BirthDrawing::Weights(weights) => {
                // An equal share has a radius of 5 points.
                let share = birth.per_scan().max(1e-3) / weights.len() as f64;
                let colour = canvas.colour(Ink::Newborn, if is_on_stage { 0.6 } else { 0.35 });
                for &(place, weight) in weights.iter().filter(|(_, weight)| *weight > 0.0).take(MOST_ELLIPSES) {
                    let radius = (5.0 * (weight / share).sqrt()).min(24.0) as f32;
                    canvas.painter.circle_filled(canvas.scale.to_screen(self.place(place)), radius, colour);
                }
            }
        }
    }

    fn birth_region(&self, NewbornRange { mean, std }: NewbornRange) -> [Vec<Point>; 2] {
        self.region(((mean - DEVIATIONS * std).max(0.0), mean + DEVIATIONS * std))
    }

    /// `flat_opacity` is that of uniform births.
    fn shade_density(&self, birth: &dyn BirthModel, scan: BirthContext<'_>, range: NewbornRange, flat_opacity: f32) {
        let (sensor, sides) = (scan.sensor, self.birth_region(range));
        let mean = birth.per_scan() / sensor.volume();
        let node = |along: usize, across: usize| {
            let [along, across] = [along, across].map(|step| step as f64 / CELLS as f64);
            let [inner, outer] = sides.each_ref().map(|side| {
                let at = along * (side.len() - 1) as f64;
                side[at.floor() as usize].lerp(&side[at.ceil() as usize], at.fract())
            });
            // The sides of the region run along x or along the bearing, and by scan along time.
            let steps = match (self.projection, sensor.measures) {
                (Projection::Plane, SensorKind::Line | SensorKind::Position) => Point::new(along, across),
                (Projection::Plane | Projection::Polar { .. }, _) => Point::new(across, along),
                (Projection::BearingByScan { .. } | Projection::PositionByScan, _) => Point::repeat(across),
            };
            let z = sensor.region.low + sensor.region.size().component_mul(&steps);
            let density = if sensor.shows(z, scan.observation.sensor_position) { birth.density(z, scan) } else { 0.0 };
            let density = density * crowding(self.projection, sensor, z);
            let opacity = if mean > 0.0 { shade_opacity((density / mean) as f32, flat_opacity) } else { 0.0 };
            (inner.lerp(&outer, across), self.canvas.colour(Ink::Newborn, opacity))
        };
        self.canvas.shaded_grid(CELLS, node);
    }
}

/// The opacity grows with the root of `ratio`: the births in an area of the picture, over their mean in the region.
///
/// At the mean it equals that of uniform births, so that two birth models can be compared side by side.
fn shade_opacity(ratio: f32, flat_opacity: f32) -> f32 {
    let root = ratio.sqrt();
    let above_the_mean = OPACITY_GROWTH * (root - 1.0).max(0.0);
    (flat_opacity * root.min(1.0) + above_the_mean).min(MOST_OPACITY)
}

/// The measurement space that an area of the picture holds at z, over the mean of the region.
///
/// A radar's B(z) is for each m·rad. In the plane, one m·rad covers an area that grows with the range.
fn crowding(projection: Projection, sensor: &SensorModel, z: Measurement) -> f64 {
    if projection != Projection::Plane || sensor.measures != SensorKind::RangeBearing {
        return 1.0;
    }
    // At the sensor itself the factor would be infinite.
    let least_range = sensor.region.high.x / CELLS as f64;
    sensor.region.centre().x / z.x.max(least_range)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shade_is_darker_than_uniform_births_only_where_it_has_more_births() {
        for flat in [0.025, 0.1] {
            let [less, equal, more] = [0.75, 1.0, 1.5].map(|ratio| shade_opacity(ratio, flat));
            assert!(less < flat && equal == flat && more > flat);
        }
    }

    #[test]
    fn a_radars_shade_in_the_plane_is_for_each_square_metre() {
        let sensor = crate::tests::preset("(sensor: (measures: RangeBearing(range: (0, 1500))))").sensor_model();
        let at = |projection, range| crowding(projection, &sensor, Point::new(range, 0.0));
        assert_eq!([200.0, 750.0, 1000.0].map(|range| at(Projection::Plane, range)), [3.75, 1.0, 0.75]);
        assert!(at(Projection::Plane, 0.0).is_finite());
        assert_eq!(at(Projection::Polar { middle: 0.0 }, 200.0), 1.0);
    }
}
