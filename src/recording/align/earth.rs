//! From latitude and longitude to the plane: the azimuthal equidistant projection of WGS84, which keeps range and
//! bearing from its origin true.

use geographiclib_rs::{DirectGeodesic, Geodesic, InverseGeodesic};

use crate::engine::numeric::algebra::{Point, heading};

/// The crate calls the system's C library, whose last digits vary. Rounding to micrometres hides nearly all of that.
const STEPS_PER_METRE: f64 = 1e6;
/// The same for degrees, in which a step is about ten micrometres.
const STEPS_PER_DEGREE: f64 = 1e10;

/// A place on the Earth, as seen from the origin.
pub struct GeodesicPath {
    distance: f64,
    /// Of the shortest way, where it starts and where it arrives.
    start_bearing: f64,
    end_bearing: f64,
    /// How much the map stretches lengths across the line of sight.
    stretch: f64,
}

fn tidy(point: Point) -> Point {
    point.map(|value| (value * STEPS_PER_METRE).round() / STEPS_PER_METRE + 0.0)
}

fn to_the_right(direction: Point) -> Point {
    Point::new(direction.y, -direction.x)
}

impl GeodesicPath {
    /// Both are longitude and latitude, in degrees.
    pub fn new(origin: Point, place: Point) -> Self {
        let (distance, start, end, reduced_length, _): (f64, f64, f64, f64, f64) =
            Geodesic::wgs84().inverse(origin.y, origin.x, place.y, place.x);
        let stretch = if reduced_length > 1e-3 { distance / reduced_length } else { 1.0 };
        Self { distance, start_bearing: start.to_radians(), end_bearing: end.to_radians(), stretch }
    }

    pub fn position(&self) -> Point {
        tidy(heading(self.start_bearing) * self.distance)
    }

    /// `local` is east and north at the place itself, where north is not the map's.
    pub fn velocity(&self, local: Point) -> Point {
        let away = heading(self.end_bearing);
        let away_on_map = heading(self.start_bearing);
        let across = local.dot(&to_the_right(away)) * self.stretch;
        tidy(away_on_map * local.dot(&away) + to_the_right(away_on_map) * across)
    }
}

/// The longitude and latitude of a position on the map. `origin` is a longitude and a latitude too, all in degrees.
pub fn place_on_earth(origin: Point, position: Point) -> Point {
    let bearing = libm::atan2(position.x, position.y).to_degrees();
    let (latitude, longitude) = Geodesic::wgs84().direct(origin.y, origin.x, bearing, position.norm());
    Point::new(longitude, latitude).map(|degrees| (degrees * STEPS_PER_DEGREE).round() / STEPS_PER_DEGREE + 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_degree_at_the_equator_has_its_tabulated_lengths() {
        let from_zero =
            |longitude, latitude| GeodesicPath::new(Point::zeros(), Point::new(longitude, latitude)).position();
        assert!((from_zero(1.0, 0.0) - Point::new(111_319.49, 0.0)).norm() < 0.01);
        assert!((from_zero(0.0, 1.0) - Point::new(0.0, 110_574.39)).norm() < 0.01);
        assert_eq!(from_zero(0.0, 0.0), Point::zeros());
    }

    #[test]
    fn a_position_leads_back_to_its_place_also_across_the_date_line_and_the_pole() {
        for (origin, place) in
            [([0.0, 52.0], [12.0, 60.0]), ([179.9, -17.0], [-179.5, -16.0]), ([10.0, 89.0], [-160.0, 88.0])]
        {
            let [origin, place] = [origin, place].map(Point::from);
            assert!((place_on_earth(origin, GeodesicPath::new(origin, place).position()) - place).norm() < 1e-9);
        }
    }

    #[test]
    fn a_velocity_is_the_rate_at_which_the_position_on_the_map_changes() {
        let origin = Point::new(0.0, 52.0);
        let place = Point::new(12.0, 60.0);
        let local = Point::new(3.0, 4.0);
        // The metres in a degree east and north at 60°, from the ellipsoid's radii of curvature.
        let step = local.component_div(&Point::new(55_800.0, 111_412.3));
        let moved = GeodesicPath::new(origin, place + step).position() - GeodesicPath::new(origin, place).position();
        let velocity = GeodesicPath::new(origin, place).velocity(local);
        assert!((velocity - moved).norm() < 1e-4 && (velocity - local).norm() > 0.8);
    }
}
