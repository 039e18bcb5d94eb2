//! Gaussians whose weights are read as probabilities of existence.

use super::components::{Component, Components};
use crate::association::marginals::miss_probability;
use crate::context::ScanContext;
use crate::model::birth::BirthTerm;
use crate::output::{ScanResult, Warning};

impl<const N: usize> Components<N> {
    /// Adds the births as Gaussians that each give at most one target.
    pub fn birth_as_bernoullis(&mut self, context: &mut ScanContext<'_>) {
        /// A probability of existence this small behaves as a Poisson weight does.
        const FAINT: f64 = 0.05;
        // The births of several periods are independent targets, and not one likelier target.
        let parts = |term: &BirthTerm| term.periods.min(term.weight / FAINT).round().max(1.0) as usize;
        self.birth_in_parts(context, parts);
        self.split_heavy(context);
    }

    /// A weight above 1 is no probability: it becomes several components with the same total.
    pub fn split_heavy(&mut self, context: &mut ScanContext<'_>) {
        for index in 0..self.list.len() {
            let copies = self.list[index].weight.ceil();
            if copies > 1.0 {
                self.list[index].weight /= copies;
                let copy = self.list[index];
                self.list.extend((1..copies as usize).map(|_| Component { tag: context.labels.new_tag(), ..copy }));
            }
        }
    }

    /// Warns if a birth Gaussian is so near certainty that it would be reported even if it were missed.
    pub fn check_certain_births(&self, detection_probabilities: &[f64], result: &mut ScanResult) {
        /// The warning speaks of a certain birth, so a less likely birth does not get it.
        const NEARLY_CERTAIN: f64 = 0.9;
        let is_certain = |(component, &p_d): (&Component<N>, &f64)| {
            let existence = component.weight;
            let is_likely_after_a_miss = existence * miss_probability(p_d) > 1.0 - existence;
            component.newborn && existence > NEARLY_CERTAIN && is_likely_after_a_miss
        };
        if self.list.iter().zip(detection_probabilities).any(is_certain) {
            result.warn(Warning::CertainBirth);
        }
    }
}
