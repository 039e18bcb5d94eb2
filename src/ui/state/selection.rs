//! What can be selected.

use std::sync::Arc;

use super::handle::Handle;
use crate::engine::algebra::Bounds;
use crate::engine::scan::Provenance;
use crate::engine::snapshot::Phase;

#[derive(Clone, Debug, PartialEq)]
pub enum Selection {
    Detection { scan: usize, provenance: Provenance },
    Target(Arc<str>),
    Component { filter: usize, scan: usize, phase: Phase, index: usize },
    Region(Bounds),
    Handle(Handle),
}
