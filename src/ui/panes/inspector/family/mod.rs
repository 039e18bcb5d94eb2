//! What each family of methods says of its own scan. The panes draw what they are given here.

mod account;
mod latex;
mod mop;
mod multi_bernoulli;
mod phd;
mod shared;
mod whole_sets;

pub use account::{FamilyAccount, LedgerStep, RowKind};
use shared::TracedScan;

use crate::engine::config::FilterConfig;
use crate::engine::inspect::snapshot::Trace;
use crate::engine::output::FamilyResult;

/// `None` for estimates that were read from a file, which have no method.
pub fn of<'a>(trace: &'a Trace, config: &'a FilterConfig) -> Option<Box<dyn FamilyAccount + 'a>> {
    let scan = TracedScan { trace, config };
    Some(match trace.result.family? {
        FamilyResult::Phd { missed_factor } => Box::new(phd::PhdAccount { scan, missed_factor }),
        FamilyResult::Mop => Box::new(mop::MopAccount { scan }),
        FamilyResult::WholeSets => Box::new(whole_sets::WholeSetsAccount { scan }),
        FamilyResult::MultiBernoulli(result) => Box::new(multi_bernoulli::MultiBernoulliAccount { scan, result }),
    })
}
