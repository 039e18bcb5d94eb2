//! The part of a recording that a fit looks at, which bounds its work.

use crate::base::quantile::Sorted;
use crate::engine::model::SensorModel;
use crate::engine::numeric::algebra::{Bounds, Measurement};
use crate::engine::numeric::elementary::pow;
use crate::engine::scan::{Observation, ScanData};

/// The detections of the sample on which starts are tried, and of the one that decides.
pub const SHORT: usize = 2_000;
pub const LONG: usize = 12_000;
/// Of denser scans, only the middle of the region is used.
const MOST_PER_SCAN: f64 = 250.0;
/// Of denser scans yet, not even a few are taken whole.
const MOST_WHOLE: usize = 20_000;
/// Tracks need some scans to form.
const SHORTEST_STRETCH: usize = 16;
/// A part of the sample is at least this many of the shortest stretches long.
const STRETCHES_IN_A_PART: usize = 3;
/// A scan costs about as much as so many detections.
const COST_OF_A_SCAN: f64 = 3.0;
/// Enough detections to find the middle of the region.
const LOCATED: usize = 20_000;
/// A scan that is this many times as dense as a usual one is cut off, which bounds the work.
const DENSEST: usize = 4;

#[derive(Clone)]
pub struct Sample {
    /// Runs of consecutive scans.
    pub stretches: Vec<Vec<Observation>>,
    /// The part of the sensor's region that is used.
    pub window: Bounds,
    /// The share of the detections that lie in it.
    pub share: f64,
}

/// About the median on each axis, with this share of the detections if the axes are independent.
fn middle(scans: &[ScanData], sensor: &SensorModel, share: f64) -> Bounds {
    let axes = sensor.measures.axes();
    let centre = sensor.region.centre();
    let mut window = sensor.region;
    let half = pow(share, 1.0 / axes.len() as f64) / 2.0;
    let all = scans.iter().flat_map(|scan| &scan.observation.detections);
    let some = all.clone().step_by(all.count().div_ceil(LOCATED).max(1));
    for &axis in axes {
        let offsets: Sorted = some.clone().map(|&z| sensor.residual(z, centre)[axis]).collect();
        let [low, high] = [0.5 - half, 0.5 + half].map(|fraction| centre[axis] + offsets.quantile(fraction));
        if high > low {
            window.low[axis] = low;
            window.high[axis] = high;
        }
    }
    window
}

impl Sample {
    /// About `size` detections, in at most `parts` stretches that are spread over the recording.
    pub fn new(scans: &[ScanData], sensor: &SensorModel, size: usize, parts: usize) -> Self {
        let counts = || scans.iter().map(|scan| scan.observation.detections.len() as f64);
        let all: f64 = counts().sum();
        // As a detection finds it, so that empty scans do not hide dense ones.
        let density = counts().map(|count| count * count).sum::<f64>() / all.max(1.0);
        let window =
            if density > MOST_PER_SCAN { middle(scans, sensor, MOST_PER_SCAN / density) } else { sensor.region };
        let view = SensorModel { region: window, ..sensor.clone() };
        let is_whole = window == sensor.region;
        let inside = |scan: &ScanData| {
            let detections = scan.observation.detections.iter().copied().filter(|&z| is_whole || view.in_region(z));
            Observation { detections: detections.take(DENSEST * MOST_PER_SCAN as usize).collect(), ..scan.observation }
        };

        let per_scan = density.min(MOST_PER_SCAN) + COST_OF_A_SCAN;
        let length = ((size as f64 / per_scan) as usize).max(SHORTEST_STRETCH);
        // Each stretch starts all tracks anew. So most of a recording is better taken in one piece.
        let parts = if 2 * length >= scans.len() {
            1
        } else {
            (length / (STRETCHES_IN_A_PART * SHORTEST_STRETCH)).clamp(1, parts)
        };
        let length = (length / parts).min(scans.len());
        let mut stretches = Vec::new();
        let mut end = 0;
        let mut before = 0.0;
        for part in 0..parts {
            let wanted = all * (part as f64 + 0.5) / parts as f64;
            let mut seen = 0.0;
            let middle = counts().take_while(|count| {
                seen += count;
                seen < wanted
            });
            let start = middle.count().saturating_sub(length / 2).min(scans.len() - length).max(end);
            end = (start + length).min(scans.len());
            before += counts().take(end).skip(start).sum::<f64>();
            stretches.push(scans[start..end].iter().map(inside).collect::<Vec<_>>());
        }

        let whole = Self { stretches, window, share: 1.0 };
        let share = if is_whole { 1.0 } else { (whole.detections().count() as f64).max(1.0) / before.max(1.0) };
        Self { share, ..whole }
    }

    /// The same scans with other detections, a list for each scan.
    pub fn with_detections(&self, detections: Vec<Vec<Measurement>>) -> Self {
        let mut other = self.clone();
        other.stretches.iter_mut().flatten().zip(detections).for_each(|(seen, new)| seen.detections = new);
        other
    }

    /// The beginning of each stretch, with about [`SHORT`] detections in all.
    pub fn shortened(&self) -> Self {
        let per_scan = self.detections().count() as f64 / self.scans() as f64 + COST_OF_A_SCAN;
        let length = ((SHORT as f64 / per_scan) as usize / self.stretches.len()).max(SHORTEST_STRETCH);
        let beginning = |stretch: &Vec<Observation>| stretch.iter().take(length).cloned().collect();
        Self { stretches: self.stretches.iter().map(beginning).collect(), ..*self }
    }

    /// All of some scans from the middle of the recording on. `None` if there are too few, or they are too dense.
    pub fn whole(scans: &[ScanData], sensor: &SensorModel, length: usize) -> Option<Self> {
        let stretch = scans[scans.len() / 2..].get(..length)?.iter().map(|scan| scan.observation.clone()).collect();
        let sample = Self { stretches: vec![stretch], window: sensor.region, share: 1.0 };
        (sample.detections().count() <= MOST_WHOLE * length).then_some(sample)
    }

    pub fn detections(&self) -> impl Iterator<Item = &Measurement> + Clone {
        self.stretches.iter().flatten().flat_map(|seen| &seen.detections)
    }

    pub fn scans(&self) -> usize {
        self.stretches.iter().map(Vec::len).sum()
    }
}
