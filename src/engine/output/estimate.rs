//! The targets that a filter reports, and the rules for how many.

use serde::Deserialize;

use crate::numeric::algebra::Point;

/// One reported target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TargetEstimate {
    /// The track, counted from 1 in the order of first report.
    pub label: u32,
    pub position: Point,
    pub velocity: Point,
    pub weight: f64,
}

/// How a CPHD filter spreads its most probable count over its components or tracks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
pub enum EstimateRule {
    /// The textbook's: one each, to the heaviest.
    #[default]
    OneEach,
    /// Each in turn to whichever has the most weight that its estimates so far do not account for.
    ByWeight,
}

/// How many estimates to report.
#[derive(Clone, Copy)]
pub enum Extraction {
    /// Whatever weighs more than this.
    AboveThreshold(f64),
    /// The same, but a weight near 2 or more still gives only one estimate.
    OnceAboveThreshold(f64),
    Heaviest(usize, EstimateRule),
}

/// A Gaussian, or a track of particles, that may be reported.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub weight: f64,
    /// The weight without the mass that has never been in view.
    pub reportable: f64,
}

/// The estimates that some candidates give.
pub struct ChosenEstimates {
    /// The number of estimates for each candidate. Candidates past the end of this list give none.
    pub copies: Vec<usize>,
    /// How many more there would be, if mass that has never been in view were reported too.
    pub withheld: usize,
}

impl Extraction {
    /// The usual threshold: above it, a target is more likely there than not.
    pub const THRESHOLD: f64 = 0.5;

    /// The number of estimates for each of the first weights, which come heaviest first.
    pub fn copies(self, weights: impl Iterator<Item = f64>) -> Vec<usize> {
        self.copies_beside(weights, 0.0)
    }

    /// Counts the estimates of each candidate. Only its reportable weight gives estimates.
    pub fn choose(self, candidates: impl Iterator<Item = Candidate> + Clone) -> ChosenEstimates {
        let plain = self.copies(candidates.clone().map(|candidate| candidate.weight));
        let never_seen: f64 = candidates.clone().map(|candidate| candidate.weight - candidate.reportable).sum();
        if never_seen == 0.0 {
            return ChosenEstimates { copies: plain, withheld: 0 };
        }
        let mut ranking: Vec<(usize, f64)> = candidates.map(|candidate| candidate.reportable).enumerate().collect();
        ranking.sort_by(|a, b| b.1.total_cmp(&a.1));
        let ranked_copies = self.copies_beside(ranking.iter().map(|&(_, weight)| weight), never_seen);
        let mut copies = vec![0; ranking.len()];
        for (&(index, weight), count) in ranking.iter().zip(ranked_copies) {
            copies[index] = if weight > 0.0 { count } else { 0 };
        }
        let withheld = plain.iter().sum::<usize>().saturating_sub(copies.iter().sum());
        ChosenEstimates { copies, withheld }
    }

    /// A count includes the targets that have never been in view. So they compete for its places, and the places that
    /// they win stay empty. Their number is Poisson with some mean μ, so the odds for a k-th of them are μ / k.
    fn copies_beside(self, weights: impl Iterator<Item = f64>, never_seen: f64) -> Vec<usize> {
        let (count, rule) = match self {
            Self::Heaviest(count, rule) => (count, rule),
            Self::AboveThreshold(threshold) => {
                let heavy = weights.take_while(|&weight| weight > threshold);
                return heavy.map(|weight| weight.round().max(1.0) as usize).collect();
            }
            Self::OnceAboveThreshold(threshold) => {
                return vec![1; weights.take_while(|&weight| weight > threshold).count()];
            }
        };
        let bids_of = |(index, weight): (usize, f64)| {
            let most = if rule == EstimateRule::OneEach { 1 } else { count.min(weight.ceil() as usize) };
            (0..most).map(move |given| (weight - given as f64, Some(index)))
        };
        let mut bids: Vec<(f64, Option<usize>)> = weights.take(count).enumerate().flat_map(bids_of).collect();
        if never_seen > 0.0 {
            bids.extend((1..=count).map(|k| (never_seen / (k as f64 + never_seen), None)));
        }
        bids.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut copies = Vec::new();
        for index in bids.iter().take(count).filter_map(|&(_, bidder)| bidder) {
            copies.resize(copies.len().max(index + 1), 0);
            copies[index] += 1;
        }
        copies
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn estimates_go_to_the_most_weight_that_is_left() {
        let copies = |count, rule| Extraction::Heaviest(count, rule).copies([2.3, 1.1, 0.4, 0.02].into_iter());
        assert_eq!(copies(4, EstimateRule::OneEach), [1, 1, 1, 1]);
        assert_eq!(copies(2, EstimateRule::ByWeight), [2]);
        assert_eq!(copies(4, EstimateRule::ByWeight), [2, 1, 1]);
        assert_eq!(copies(20, EstimateRule::ByWeight), [3, 2, 1, 1]);
    }

    #[test]
    fn mass_that_was_never_in_view_leaves_its_estimates_out() {
        let candidates =
            [(1.2, 0.1), (0.9, 0.9), (0.2, 0.2)].map(|(weight, reportable)| Candidate { weight, reportable });
        for extraction in [Extraction::AboveThreshold(0.5), Extraction::Heaviest(2, EstimateRule::OneEach)] {
            let chosen = extraction.choose(candidates.into_iter());
            assert_eq!((chosen.copies, chosen.withheld), (vec![0, 1, 0], 1));
        }
    }
}
