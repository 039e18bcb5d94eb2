//! What a filter is, before it has seen anything.

use super::method::Method;
use super::model::Model;
use super::random::Seed;

/// All that decides a filter's output besides the detections.
#[derive(Clone, Debug, PartialEq)]
pub struct Design {
    pub model: Model,
    pub method: Method,
    pub seed: Seed,
}
