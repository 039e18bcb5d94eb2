//! What a filter gives for one scan.

mod estimate;
mod family;
mod labels;
mod mass_balance;
mod phase;
mod scan_result;
mod warning;

pub use estimate::{Candidate, EstimateRule, Extraction, TargetEstimate};
pub use family::{FamilyResult, HypothesisSummary, MultiBernoulliResult};
pub use labels::{Tag, TrackLabels};
pub use mass_balance::{MassBalance, MissedMass, OutOfView, Undetected, Unseen};
pub use phase::Phase;
pub use scan_result::{Causes, DetectionUpdate, ScanResult};
pub use warning::{BirthFault, Failure, HANDFUL, PARTICLE_LIMIT, Warning, WidenedTrack};
