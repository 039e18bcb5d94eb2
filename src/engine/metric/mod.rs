//! How close a filter came to the truth.

mod distance;
mod quantity;
mod scorer;

pub use distance::{Matching, near_pairs};
pub use quantity::{Quantity, Scores};
pub use scorer::{Assessment, MetricSettings, Scorer};
