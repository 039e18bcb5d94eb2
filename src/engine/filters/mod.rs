//! The filters, each in the file that is named for it.

mod any_filter;
pub mod auxiliary;
pub mod cphd;
pub mod gm_phd;
pub mod mop_phd;
pub mod multi_bernoulli;
pub mod multi_target;
pub mod phd;
mod row_order;
pub mod smc_phd;

pub use any_filter::AnyFilter;

use crate::context::ScanContext;
use crate::inspect::Inspect;
use crate::inspect::snapshot::FamilySnapshot;
use crate::output::{Failure, FamilyResult};

/// The phases of a scan, which [`AnyFilter`] calls in this order.
pub trait MultiTargetFilter: Send + Sync {
    /// Sets up the initial intensity, before the first prediction.
    fn start(&mut self, context: &mut ScanContext<'_>);
    fn predict(&mut self, context: &mut ScanContext<'_>);
    fn birth(&mut self, context: &mut ScanContext<'_>);
    fn update(&mut self, context: &mut ScanContext<'_>) -> Result<(), Failure>;
    fn reduce(&mut self, context: &mut ScanContext<'_>);
    fn estimate(&mut self, context: &mut ScanContext<'_>);
    fn intensity(&self) -> &dyn Inspect;
    /// The family of the method, with its own numbers for the last scan. The window explains the scan by this.
    fn family_result(&self) -> FamilyResult;
    /// What it knows of the targets beyond their intensity.
    fn family_snapshot(&self) -> FamilySnapshot {
        FamilySnapshot::Nothing
    }
    fn checkpoint(&self) -> Box<dyn MultiTargetFilter>;
}
