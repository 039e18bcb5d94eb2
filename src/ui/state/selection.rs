//! What can be selected.

use std::sync::Arc;

use super::handle::Handle;
use crate::engine::inspect::section::Section;
use crate::engine::numeric::algebra::Bounds;
use crate::engine::output::Phase;
use crate::engine::scan::Provenance;

#[derive(Clone, Debug, PartialEq)]
pub enum Selection {
    Detection {
        scan: usize,
        provenance: Provenance,
    },
    Target(Arc<str>),
    Component {
        filter: usize,
        scan: usize,
        phase: Phase,
        index: usize,
    },
    /// A reported track of a multi-Bernoulli filter, which outlasts phases and scans.
    Track {
        filter: usize,
        label: u32,
    },
    /// A global hypothesis by its rank from 0, in whatever scan is on view.
    Hypothesis {
        filter: usize,
        rank: usize,
    },
    Region(Bounds),
    Section(Section),
    Handle(Handle),
}

impl Selection {
    /// The rank of the selected hypothesis, if it is one of this filter's.
    pub fn hypothesis_of(&self, of: usize) -> Option<usize> {
        match *self {
            Self::Hypothesis { filter, rank } if filter == of => Some(rank),
            _ => None,
        }
    }
}
