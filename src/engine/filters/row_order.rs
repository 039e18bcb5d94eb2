//! A scan is a set, so a Gaussian filter takes its detections in an order that depends on their values alone.
//!
//! The order matters because newborn Gaussians have equal weights. Merging and the cap break such ties by position.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};

use crate::inspect::snapshot::{FamilySnapshot, Origin, Snapshot};
use crate::numeric::algebra::Measurement;
use crate::numeric::random::Random;
use crate::output::ScanResult;
use crate::scan::Observation;

/// For each detection in the filter's order, its row in the scan as it was given.
pub struct RowOrder(Vec<u32>);

impl RowOrder {
    /// Sorts by a hash. Sorting by position would let one side of the region win every tie.
    pub fn of(observation: &Observation) -> Self {
        let mix = |key: u64, value: f64| Random::seed_from_u64(key ^ (value + 0.0).to_bits()).random::<u64>();
        let hash = |z: &Measurement| mix(mix(observation.scan as u64, z.x), z.y);
        let mut rows: Vec<(u64, u32)> = observation.detections.iter().map(hash).zip(0..).collect();
        rows.sort_unstable_by_key(|&(hash, _)| hash);
        Self(rows.into_iter().map(|(_, row)| row).collect())
    }

    pub fn sorted(&self, observation: &Observation) -> Observation {
        let detections = self.0.iter().map(|&row| observation.detections[row as usize]).collect();
        Observation { detections, ..*observation }
    }

    /// Makes the results refer to the rows as they were given.
    pub fn restore(&self, result: &mut ScanResult, snapshots: &mut [Arc<Snapshot>]) {
        for (detection_update, &row) in result.detection_updates.clone().into_iter().zip(&self.0) {
            result.detection_updates[row as usize] = detection_update;
        }
        let restore = |detection: &mut u32| *detection = self.0[*detection as usize];
        for snapshot in snapshots.iter_mut().map(Arc::make_mut) {
            if let FamilySnapshot::MultiBernoulli { associations, .. } = &mut snapshot.family {
                associations.iter_mut().for_each(|association| restore(&mut association.detection));
            }
            for component in &mut snapshot.components {
                match &mut component.origin {
                    Origin::Detected { detection, .. }
                    | Origin::Associated { detection: Some(detection), .. }
                    | Origin::BornAt { detection }
                    | Origin::Started { detection } => restore(detection),
                    Origin::Associated { detection: None, .. }
                    | Origin::Survived
                    | Origin::Spawned
                    | Origin::Born
                    | Origin::Missed { .. }
                    | Origin::Merged { .. } => {}
                }
            }
        }
    }
}
