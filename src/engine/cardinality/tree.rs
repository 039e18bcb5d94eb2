//! Independent counts, reweighed by a function f of their sum.
//!
//! A tree of convolutions gives the distribution of the sum. A backward pass then gives each node the mean of f over
//! all the other counts. That gives every count's posterior without a subtraction, which would lose digits.
//!
//! Each node works in a band. On the way up it drops only what [`Magnitude::lowered`] takes for zero, so the band of
//! the sum still holds a scan that is very unlikely. On the way down it keeps the counts with a posterior probability
//! above `NEGLIGIBLE`, wherever this scan puts them.

use std::ops::Range;

use super::band::{convolve_into, span_of};
use crate::numeric::magnitude::Magnitude;
use crate::numeric::simd::convolution::Slide;

/// A count's posterior is off by less than this, times `max_targets`, times the depth of the tree.
const NEGLIGIBLE: f64 = 1e-30;

/// A binary tree of convolutions, with one count at each leaf.
#[derive(Default)]
pub struct ConvolutionTree<T> {
    /// The counts, and then their sums.
    nodes: Vec<TreeNode>,
    /// Each node's band, before the reweighing.
    priors: Vec<T>,
    /// Beside each prior, the mean of f given that the node has this count.
    weights: Vec<T>,
    /// The mean of f, raised.
    total: T,
}

#[derive(Clone)]
struct TreeNode {
    /// The least count in its band.
    first: usize,
    /// Where its priors and weights are.
    place: Range<usize>,
}

impl<T: Magnitude> ConvolutionTree<T> {
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.priors.clear();
    }

    /// A count, by its probabilities from `first` on.
    pub fn push(&mut self, first: usize, probabilities: impl IntoIterator<Item = T>) {
        let start = self.priors.len();
        self.priors.extend(probabilities);
        self.nodes.push(TreeNode { first, place: start..self.priors.len() });
    }

    /// Returns the logarithm of the mean of f, which is at most 1, and zero from `size` on.
    pub fn reweigh(&mut self, size: usize, f: impl Fn(usize) -> T) -> f64 {
        let counts = self.nodes.len();
        // The first count may be wide, and would widen every sum above it. So it is joined last.
        let children = |pair: usize| [if pair == counts - 2 { 0 } else { 2 * pair + 2 }, 2 * pair + 1];
        (0..counts - 1).for_each(|pair| self.join(children(pair), size));

        let TreeNode { first, place } = self.nodes[2 * counts - 2].clone();
        self.weights.clear();
        self.weights.resize(self.priors.len(), T::default());
        self.weights[place.clone()].iter_mut().zip(first..size).for_each(|(weight, n)| *weight = f(n));
        self.total = place.fold(T::default(), |sum, at| sum + self.joint(at));

        let least = self.total * T::new(NEGLIGIBLE);
        (0..counts - 1).rev().for_each(|pair| self.hand_down(counts + pair, children(pair), least));
        self.total.lowered().log()
    }

    /// The values of the count that was pushed as this one, each with its posterior probability.
    pub fn posterior(&self, count: usize) -> impl Iterator<Item = (usize, f64)> {
        let TreeNode { first, place } = self.nodes[count].clone();
        (first..).zip(place.map(|at| self.joint(at).over(self.total)))
    }

    pub fn posterior_of_sum(&self) -> impl Iterator<Item = (usize, f64)> {
        self.posterior(self.nodes.len() - 1)
    }

    fn joint(&self, at: usize) -> T {
        self.priors[at].raised() * self.weights[at]
    }

    fn join(&mut self, children: [usize; 2], size: usize) {
        let [left, right] = children.map(|child| self.nodes[child].clone());
        let first = left.first + right.first;
        let start = self.priors.len();
        let len = (left.place.len() + right.place.len()).saturating_sub(1).min(size.saturating_sub(first));
        self.priors.resize(start + len, T::default());
        let (earlier, sum) = self.priors.split_at_mut(start);
        convolve_into(sum, &earlier[left.place], &earlier[right.place]);
        let kept = span_of(len, |index| sum[index] > T::default());
        self.nodes.push(TreeNode { first: first + kept.start, place: start + kept.start..start + kept.end });
    }

    /// weight(j) = Σ_k prior of the sibling(k) · weight of the parent(j + k).
    fn hand_down(&mut self, parent: usize, [left, right]: [usize; 2], least: T) {
        let TreeNode { first, place } = self.nodes[parent].clone();
        let likely = span_of(place.len(), |index| self.joint(place.start + index) > least);
        // One more on each side, so that even a faint detection gets its b(z).
        let band = likely.start.saturating_sub(1)..place.len().min(likely.end + 1);
        let (children, parents) = self.weights.split_at_mut(place.start);
        let first = first + band.start;
        let parents = &parents[band];

        let left = &self.nodes[left];
        let right = &self.nodes[right];
        // The parent's band begins this far above the sum of its children's least counts.
        let offset = first - left.first - right.first;
        for (child, sibling) in [(left, right), (right, left)] {
            let priors = &self.priors[sibling.place.clone()];
            T::slide(&mut children[child.place.clone()], priors, parents, Slide::Correlation { offset });
        }
    }
}
