//! The ways in which Bernoulli births and global hypotheses cost a target its estimate.

use super::case::Case;
use super::verdict::{Cause, WeightFate};
use crate::engine::inspect::snapshot::{AssociationView, GlobalHypothesis};
use crate::engine::output::Phase;

/// Every update drops many hypotheses. Below this probability, the next scans could hardly have saved them.
const NOTABLE_PROBABILITY: f64 = 0.01;

impl Case<'_> {
    fn associations(&self) -> impl Iterator<Item = &AssociationView> {
        self.trace.after(Phase::Update).associations().iter()
    }

    /// Most of the probability that a track gave the detection was in hypotheses that the update dropped.
    pub fn hypothesis_dropped(&self) -> Option<Cause> {
        let of_detection = || self.associations().filter(|pair| Some(pair.detection as usize) == self.detection);
        let kept: f64 = of_detection().map(|pair| pair.probability).sum();
        let probability: f64 = of_detection().map(|pair| pair.dropped).sum();
        (probability > kept.max(NOTABLE_PROBABILITY)).then_some(Cause::HypothesisDropped { probability })
    }

    /// The birth Gaussian that fits the detection best has more likely given another one.
    pub fn birth_taken(&self) -> Option<Cause> {
        if !self.config.method.description().has_bernoulli_births() || self.breakdown.alone() < NOTABLE_PROBABILITY {
            return None;
        }
        let birth = self.breakdown.best().filter(|best| self.predictions[best.index].newborn)?.index;
        let is_rival =
            |pair: &&AssociationView| pair.track as usize == birth && Some(pair.detection as usize) != self.detection;
        let probability: f64 = self.associations().filter(is_rival).map(|pair| pair.probability).sum();
        let is_likely_taken = probability >= 0.5;
        is_likely_taken.then_some(Cause::BirthTaken { probability })
    }

    /// The member of a child that has the same track and the same detection as this updated Gaussian.
    fn counterpart(&self, child: &GlobalHypothesis, carrier: usize) -> Option<usize> {
        let updated = &self.trace.after(Phase::Update).components;
        let pairing = |index: usize| (updated[index].tag, updated[index].origin.detection());
        child.members.iter().map(|&member| member as usize).find(|&member| pairing(member) == pairing(carrier))
    }

    /// What the heaviest hypothesis has in the place of this updated Gaussian.
    pub fn in_heaviest(&self, carrier: usize) -> Option<usize> {
        let heaviest = self.trace.after(Phase::Reduce).hypotheses().first()?;
        self.counterpart(&self.trace.after(Phase::Update).hypotheses()[heaviest.sources[0] as usize], carrier)
    }

    /// The updated Gaussian would be reported, if one of the hypotheses that hold it were the heaviest.
    pub fn not_heaviest(&self, carrier: usize) -> Option<WeightFate> {
        let heaviest = self.trace.after(Phase::Reduce).hypotheses().first()?.weight;
        let updated = self.trace.after(Phase::Update);
        let gaussian = &updated.components[carrier];
        let is_likely = gaussian.role.is_track() && gaussian.existence() > self.config.report_above;
        let holders = updated.hypotheses().iter().filter(|child| self.counterpart(child, carrier).is_some());
        let weight = holders.map(|child| child.weight).sum();
        (is_likely && self.in_heaviest(carrier).is_none()).then_some(WeightFate::NotHeaviest { weight, heaviest })
    }
}
