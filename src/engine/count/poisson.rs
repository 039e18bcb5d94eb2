//! The PHD filter's count, which is Poisson.

use crate::tally::{Causes, Explanation};

/// The PHD update (Ristic, eqs. 17 and 18): b(z) = 1 / (κ + support(z)). Returns a, which is 1.
pub fn poisson_update(explanations: &mut [Explanation]) -> f64 {
    for Explanation { support, shares, .. } in explanations {
        let total = support.total();
        // A detection that nothing can have caused stays clutter.
        if total >= f64::MIN_POSITIVE {
            *shares = Causes {
                clutter: support.clutter / total,
                existing: support.existing / total,
                newborn: support.newborn / total,
            };
        }
    }
    1.0
}
