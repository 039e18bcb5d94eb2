//! Finding the detections near each block of particles.
//!
//! Neighbours in the arrays have a common ancestor and so lie close together. A block of them need be compared only
//! with the detections near its bounding box.

use std::ops::Range;

use super::kernels;
use crate::association::clusters::PAIR_LIMIT;
use crate::association::grid::DetectionGrid;
use crate::model::SensorModel;
use crate::numeric::algebra::{Measurement, Point, wrap};
use crate::output::Failure;

pub const BLOCK: usize = 256;

/// One value for each particle of a block. Aligned, since a vector store across two pages is very slow.
#[repr(align(64))]
pub struct Buffer(pub [f64; BLOCK]);

impl Buffer {
    pub const ZERO: Self = Self([0.0; BLOCK]);
}

/// The particles in blocks, each with the detections that are near it.
#[derive(Default)]
pub struct Blocks {
    pub list: Vec<Block>,
    pub near: Vec<Near>,
    grid: DetectionGrid,
    uncut: Vec<Range<usize>>,
}

/// Neighbouring particles, and the box around their measurements.
pub struct Block {
    pub particles: Range<usize>,
    /// Its part of [`Blocks::near`].
    pub near: Range<usize>,
    /// Another part, with the faint detections that lie further away.
    pub far: Range<usize>,
    /// Its bounding box in measurement space.
    pub centre: Measurement,
    pub half: Point,
}

/// A detection that is near a block.
pub struct Near {
    pub detection: usize,
    /// The block's part of the detection's support.
    pub support: f64,
}

impl Blocks {
    /// Lists the detections within `margin` of each block. A block that spans separate groups of particles, and so would meet the
    /// detections between them, is first cut where its particles jump. `visit` gets each block while it is in the cache.
    pub fn fill(
        &mut self,
        measured: [&[f64]; 2],
        newborn_from: usize,
        margin: Point,
        sensor: &SensorModel,
        detections: &[Measurement],
        mut visit: impl FnMut(&Range<usize>, &mut [Near]),
    ) -> Result<(), Failure> {
        self.grid.fill(sensor, detections);
        self.uncut.clear();
        self.uncut.extend(blocks(newborn_from, measured[0].len()));
        let wraps = sensor.measures.has_bearing();
        let per_size = sensor.region.size().map(|size| if size > 0.0 { 2.0 / size } else { 0.0 });
        let expected_within = |reach: Point| {
            sensor.measures.axes().iter().map(|&axis| (reach[axis] * per_size[axis]).min(1.0)).product::<f64>()
                * detections.len() as f64
        };
        let unavoidable = expected_within(margin);
        self.list.clear();
        self.near.clear();
        self.uncut.reverse();
        while let Some(particles) = self.uncut.pop() {
            let (first, second) = (&measured[0][particles.clone()], &measured[1][particles.clone()]);
            let ((left, right), (low, high)) = (kernels::extremes(first, false), kernels::extremes(second, wraps));
            let half = Point::new(right - left, high - low) / 2.0;

            let avoidable = expected_within(half + margin) - 2.0 * unavoidable;
            if avoidable > 2.0 {
                let least = (half / 2.0).sup(&margin);
                let jumps = |at: &usize| {
                    let (along, across) = (first[*at] - first[at - 1], second[*at] - second[at - 1]);
                    along.abs() > least.x || if wraps { wrap(across) } else { across }.abs() > least.y
                };
                let cuts = (1..particles.len()).filter(jumps).count();
                // A cut costs about as much as 80 likelihoods.
                if cuts > 0 && avoidable * particles.len() as f64 > 80.0 * cuts as f64 {
                    let mut end = particles.end;
                    for start in (1..particles.len()).rev().filter(jumps).chain([0]).map(|at| particles.start + at) {
                        self.uncut.push(start..std::mem::replace(&mut end, start));
                    }
                    continue;
                }
            }
            let (centre, from) = (Point::new(left, low) + half, self.near.len());
            self.grid.visit(centre, half + margin, |detection| self.near.push(Near { detection, support: 0.0 }));
            if self.near.len() > PAIR_LIMIT {
                return Err(Failure::TooManyPairs(PAIR_LIMIT));
            }
            visit(&particles, &mut self.near[from..]);
            self.list.push(Block { particles, near: from..self.near.len(), far: 0..0, centre, half });
        }
        Ok(())
    }
}

/// No block mixes persistent and newborn particles.
fn blocks(newborn_from: usize, count: usize) -> impl Iterator<Item = Range<usize>> {
    let split = |span: Range<usize>| span.clone().step_by(BLOCK).map(move |start| start..span.end.min(start + BLOCK));
    split(0..newborn_from).chain(split(newborn_from..count))
}
