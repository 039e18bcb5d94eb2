//! OSPA and GOSPA between two sets of positions.

use crate::base::error::{Error, Result};
use crate::engine::metric::{Matching, near_pairs};
use crate::engine::numeric::algebra::Point;
use crate::preset::Preset;
use crate::run::own_tracker::check_positions;

/// In the worst case each pair of positions takes about 50 bytes.
const MOST_PAIRS: usize = 25_000_000;

/// The OSPA distance between two sets of `[x, y]`, as the commands compute it.
pub fn ospa(a: &[[f64; 2]], b: &[[f64; 2]], cutoff: f64, order: f64) -> Result<f64> {
    matching(a, b, cutoff, order).map(|matching| matching.ospa())
}

/// The GOSPA distance with α = 2 between two sets of `[x, y]`, as the commands compute it.
pub fn gospa(a: &[[f64; 2]], b: &[[f64; 2]], cutoff: f64, order: f64) -> Result<f64> {
    matching(a, b, cutoff, order).map(|matching| matching.gospa())
}

fn matching(a: &[[f64; 2]], b: &[[f64; 2]], cutoff: f64, order: f64) -> Result<Matching> {
    // A preset checks the cutoff and the order, so that the limits are the same as in the commands.
    let mut preset = Preset::default();
    preset.metric.cutoff = cutoff;
    preset.metric.order = order;
    preset.validate_scenario().map_err(Error::input)?;
    check_positions("a", a)?;
    check_positions("b", b)?;
    if a.len().saturating_mul(b.len()) > MOST_PAIRS {
        return Err(Error::input(format!("the two sets have more than the limit of {MOST_PAIRS} pairs of positions")));
    }
    let a: Vec<Point> = a.iter().map(|&position| Point::from(position)).collect();
    let b: Vec<Point> = b.iter().map(|&position| Point::from(position)).collect();
    Ok(Matching::new(a.len(), b.len(), &near_pairs(&a, &b, cutoff), cutoff, order))
}
