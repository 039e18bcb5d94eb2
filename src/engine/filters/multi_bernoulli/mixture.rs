//! The global hypotheses of the PMBM and the MBM.
//!
//! A track has several Bernoullis, its local hypotheses. A global hypothesis has a weight, and at most one Bernoulli
//! of each track. A child of it assigns the detections:
//!
//! ```text
//!                          factor of the weight     new r
//! a track takes z          r p_D N(z; ẑ, S)         1
//! a track takes nothing    1 − r p_D                r (1 − p_D) / (1 − r p_D)
//! no track takes z         κ + e(z)                 e(z) / (κ + e(z)), for a new track
//! ```
//!
//! A Bernoulli's `weight` is its r times its `presence`, the total weight of the global hypotheses that hold it. So the
//! list of Gaussians is the filter's intensity, as in every other method.

use std::collections::{BTreeMap, HashMap};

use super::bernoullis::{AssociationOdds, BernoulliBuffers, Bernoullis, reduce_tracks};
use crate::association::children::{ChildLimits, Children, ParentHypothesis, heaviest_children};
use crate::association::clusters::Link;
use crate::cardinality::Cardinality;
use crate::context::ScanContext;
use crate::gaussian::components::Component;
use crate::inspect::snapshot::{AssociationView, Fate, GlobalHypothesis};
use crate::numeric::elementary::ln;
use crate::numeric::magnitude::log_product;
use crate::output::{Failure, HypothesisSummary, Warning};

/// The weights of the hypotheses sum to one.
#[derive(Clone)]
pub struct HypothesisMixture {
    /// The heaviest first.
    pub hypotheses: Vec<GlobalHypothesis>,
    pub summary: HypothesisSummary,
    /// For each Bernoulli, the total weight of the hypotheses that hold it. A Bernoulli that was born since the last
    /// update has no entry, since every hypothesis holds it.
    presence: Vec<f64>,
    limit: usize,
}

/// Numbers the Bernoullis that an update can give: a missed one for each row, a detected one for each link, and a new
/// track for each detection.
struct Outcomes {
    first_detected: usize,
    first_started: usize,
    /// The probability of existence r of each outcome.
    existences: Vec<f64>,
}

impl HypothesisMixture {
    pub fn new(limit: usize) -> Self {
        let hypotheses = vec![GlobalHypothesis { weight: 1.0, members: Vec::new(), sources: Vec::new() }];
        Self { hypotheses, summary: HypothesisSummary::default(), presence: Vec::new(), limit }
    }

    /// The r of a Bernoulli, given a hypothesis that holds it.
    pub fn existence(&self, index: usize, weight: f64) -> f64 {
        (weight / self.presence.get(index).unwrap_or(&1.0)).min(1.0)
    }

    pub fn existences<const N: usize>(&self, bernoullis: &Bernoullis<N>) -> Vec<f64> {
        bernoullis.list().iter().enumerate().map(|(index, bernoulli)| self.existence(index, bernoulli.weight)).collect()
    }

    pub fn cardinality<const N: usize>(&self, bernoullis: &Bernoullis<N>, undetected_mass: f64) -> Cardinality {
        let existences = self.existences(bernoullis);
        let table = |hypothesis: &GlobalHypothesis| {
            let members: Vec<f64> = hypothesis.members.iter().map(|&member| existences[member as usize]).collect();
            (hypothesis.weight, members)
        };
        let of_members = Cardinality::of_bernoulli_mixture(self.hypotheses.iter().map(table));
        let poisson = Cardinality::Poisson(undetected_mass);
        Cardinality::of_sum(&[of_members.probabilities(), poisson.probabilities()], &existences[self.presence.len()..])
    }

    pub fn update<const N: usize>(
        &mut self,
        bernoullis: &mut Bernoullis<N>,
        context: &mut ScanContext<'_>,
    ) -> Result<(), Failure> {
        let existences = self.existences(bernoullis);
        // A link multiplies the weight of a child by its odds. So if the odds are at most `prune_below`, every child
        // with that link would be pruned, and the link can be left out.
        let odds = bernoullis.odds(&existences, bernoullis.settings.prune_below, context);
        let children = self.children(&odds, bernoullis.settings.prune_below)?;
        let log_total = log_product(odds.backgrounds.iter().copied()) + children.log_total;
        context.result.log_likelihood = bernoullis.log_likelihood(log_total, context);
        if children.is_thinned {
            context.result.warn(Warning::HypothesesThinned);
        }
        self.summary.parents = self.hypotheses.len();
        self.summary.children = children.kept.len();
        self.summary.dropped = 1.0 - children.kept_share;

        let outcomes = Outcomes::new(bernoullis, &existences, &odds.links, context);
        let presence = self.branch(&children, &odds.links, &outcomes);
        let weights: Vec<f64> = presence.iter().zip(&outcomes.existences).map(|(presence, r)| presence * r).collect();
        let missed = &weights[..outcomes.first_detected];
        let detected = &weights[outcomes.first_detected..outcomes.first_started];
        let links: Vec<Link> = odds.links.iter().zip(detected).map(|(link, &value)| Link { value, ..*link }).collect();
        bernoullis.share_detections(&links, context.result);
        if context.tracing {
            bernoullis.buffers.0.associations = track_associations(bernoullis, &odds.links, detected, &children);
        }

        update_bernoullis(bernoullis, missed, &links, context);
        bernoullis.start_tracks(&weights[outcomes.first_started..], 0.0, context);
        bernoullis.finish_update(missed, context);
        self.presence = presence;
        self.keep_members(|outcome| weights[outcome] > 0.0);
        context.result.cardinality = self.cardinality(bernoullis, bernoullis.undetected.missed);
        Ok(())
    }

    /// A hypothesis's members, with this scan's births.
    fn rows_of(&self, hypothesis: &GlobalHypothesis, rows: usize) -> impl Iterator<Item = u32> {
        hypothesis.members.iter().copied().chain(self.presence.len() as u32..rows as u32)
    }

    fn children(&self, odds: &AssociationOdds, prune_below: f64) -> Result<Children, Failure> {
        let log_misses: Vec<f64> = odds.misses.iter().map(|&miss| ln(miss)).collect();
        let parent = |hypothesis: &GlobalHypothesis| {
            let rows: Vec<u32> = self.rows_of(hypothesis, log_misses.len()).collect();
            let log_all_missed: f64 = rows.iter().map(|&row| log_misses[row as usize]).sum();
            ParentHypothesis { log_weight: ln(hypothesis.weight) + log_all_missed, rows }
        };
        let limits = ChildLimits { count: self.limit, prune_below };
        let parents = self.hypotheses.iter().map(parent);
        heaviest_children(parents, log_misses.len(), odds.backgrounds.len(), &odds.links, limits)
    }

    /// Replaces the hypotheses by their children, whose members are outcomes. Returns the presence of each outcome.
    fn branch(&mut self, children: &Children, links: &[Link], outcomes: &Outcomes) -> Vec<f64> {
        let started = outcomes.first_started..outcomes.existences.len();
        let started: Vec<u32> = started.filter(|&index| outcomes.existences[index] > 0.0).map(|at| at as u32).collect();
        let mut presence = vec![0.0; outcomes.existences.len()];
        // For each outcome, the last child in which a link took its place.
        let mut replaced_in = vec![usize::MAX; outcomes.existences.len()];
        let mut hypotheses = Vec::with_capacity(children.kept.len());
        for (index, child) in children.kept.iter().enumerate() {
            let parent = &self.hypotheses[child.parent];
            let mut members = Vec::with_capacity(parent.members.len() + started.len());
            for &link in &child.links {
                replaced_in[links[link].row] = index;
                replaced_in[outcomes.first_started + links[link].column] = index;
                members.push((outcomes.first_detected + link) as u32);
            }
            let unassigned = self.rows_of(parent, outcomes.first_detected).chain(started.iter().copied());
            members.extend(unassigned.filter(|&outcome| replaced_in[outcome as usize] != index));
            members.sort();
            members.iter().for_each(|&member| presence[member as usize] += child.weight);
            hypotheses.push(GlobalHypothesis { weight: child.weight, members, sources: vec![child.parent as u32] });
        }
        self.hypotheses = hypotheses;
        presence
    }

    /// Removes the Bernoullis that are not kept from all hypotheses, and numbers the kept ones from zero.
    fn keep_members(&mut self, is_kept: impl Fn(usize) -> bool) {
        let mut new_indices = vec![None; self.presence.len()];
        let mut presence = Vec::new();
        for index in (0..self.presence.len()).filter(|&index| is_kept(index)) {
            new_indices[index] = Some(presence.len() as u32);
            presence.push(self.presence[index]);
        }
        self.presence = presence;
        for hypothesis in &mut self.hypotheses {
            hypothesis.members.retain_mut(|member| new_indices[*member as usize].map(|new| *member = new).is_some());
        }
    }

    /// Drops the Bernoullis whose r is at most `prune_below`, and prunes and caps the tracks by their total existence.
    pub fn reduce<const N: usize>(&mut self, bernoullis: &mut Bernoullis<N>, context: &mut ScanContext<'_>) {
        let existences = self.existences(bernoullis);
        let mut tracks: Vec<Component<N>> = Vec::new();
        let mut track_of_tag = HashMap::new();
        let mut track_of = vec![None; existences.len()];
        for (index, bernoulli) in bernoullis.list().iter().enumerate() {
            if existences[index] > bernoullis.settings.prune_below {
                let track = *track_of_tag.entry(bernoulli.tag).or_insert(tracks.len());
                match tracks.get_mut(track) {
                    Some(track) => track.weight += bernoulli.weight,
                    None => tracks.push(*bernoulli),
                }
                track_of[index] = Some(track);
            }
        }
        let BernoulliBuffers { next, reducer, .. } = &mut bernoullis.buffers.0;
        let mut kept_tracks = Vec::new();
        reduce_tracks(&tracks, &mut kept_tracks, reducer, bernoullis.settings, context.result);
        let track_fates = reducer.fates(tracks.len());

        let mut fates = vec![Fate::Pruned; existences.len()];
        next.clear();
        for (index, track) in track_of.into_iter().enumerate() {
            let Some(track) = track else { continue };
            fates[index] = track_fates[track];
            if let Fate::Kept { into } = track_fates[track] {
                let bernoulli = bernoullis.components.list[index];
                // Only the convention `renormalise` scales a track up.
                let scale = (kept_tracks[into as usize].weight / tracks[track].weight).max(1.0);
                fates[index] = Fate::Kept { into: next.len() as u32 };
                next.push(Component { weight: (scale * bernoulli.weight).min(self.presence[index]), ..bernoulli });
            }
        }
        context.result.updated_size = fates.iter().filter(|&&fate| fate != Fate::Pruned).count();
        self.keep_members(|index| matches!(fates[index], Fate::Kept { .. }));
        self.join_equal_hypotheses();
        if context.tracing {
            bernoullis.components.fates = fates;
        }
        bernoullis.finish_reduction(context);
    }

    /// Hypotheses that differed only in pruned Bernoullis are now one, with the sum of their weights.
    fn join_equal_hypotheses(&mut self) {
        let mut joined: Vec<GlobalHypothesis> = Vec::new();
        let mut index_of: HashMap<&[u32], usize> = HashMap::new();
        for (hypothesis, source) in self.hypotheses.iter().zip(0..) {
            let index = *index_of.entry(&hypothesis.members).or_insert(joined.len());
            if index == joined.len() {
                joined.push(GlobalHypothesis { weight: 0.0, members: hypothesis.members.clone(), sources: Vec::new() });
            }
            joined[index].weight += hypothesis.weight;
            joined[index].sources.push(source);
        }
        joined.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        self.hypotheses = joined;
    }

    pub fn bytes(&self) -> usize {
        let of_one =
            |one: &GlobalHypothesis| size_of_val(one) + size_of_val(&*one.members) + size_of_val(&*one.sources);
        self.hypotheses.iter().map(of_one).sum::<usize>() + size_of_val(&*self.presence)
    }
}

impl Outcomes {
    fn new<const N: usize>(
        bernoullis: &Bernoullis<N>,
        prior: &[f64],
        links: &[Link],
        context: &ScanContext<'_>,
    ) -> Self {
        let missed = prior.iter().enumerate().map(|(row, &r)| bernoullis.missed_existence(row, r));
        let detected = links.iter().map(|_| 1.0);
        let started = context.result.detection_updates.iter().map(|update| bernoullis.started_existence(update));
        Self {
            first_detected: prior.len(),
            first_started: prior.len() + links.len(),
            existences: missed.chain(detected).chain(started).collect(),
        }
    }
}

/// Each pairing of a track with a detection, summed over the track's Bernoullis. `kept` has each link's probability.
fn track_associations<const N: usize>(
    bernoullis: &Bernoullis<N>,
    links: &[Link],
    kept: &[f64],
    children: &Children,
) -> Vec<AssociationView> {
    // The likeliest Bernoulli stands for its track.
    let mut order: Vec<usize> = (0..links.len()).collect();
    order.sort_by(|&a, &b| children.marginals[b].total_cmp(&children.marginals[a]));
    let mut pairings = BTreeMap::new();
    for index in order {
        let link = &links[index];
        let key = (bernoullis.list()[link.row].tag, link.column);
        let pairing = pairings.entry(key).or_insert(AssociationView::new(link, 0.0));
        pairing.probability += kept[index];
        pairing.dropped += (children.marginals[index] - children.kept_share * kept[index]).max(0.0);
    }
    pairings.into_values().collect()
}

/// Builds the missed and then the detected Bernoullis that have a weight. The value of a link is the weight of its
/// detected Bernoulli.
fn update_bernoullis<const N: usize>(
    bernoullis: &mut Bernoullis<N>,
    missed: &[f64],
    links: &[Link],
    context: &ScanContext<'_>,
) {
    let BernoulliBuffers { likelihoods, next, .. } = &mut bernoullis.buffers.0;
    next.clear();
    for (row, &weight) in missed.iter().enumerate().filter(|(_, weight)| **weight > 0.0) {
        next.push(likelihoods.missed(row, &bernoullis.components.list[row], weight, context));
    }
    for link in links.iter().filter(|link| link.value > 0.0) {
        let prior = &bernoullis.components.list[link.row];
        let correction =
            likelihoods.innovations[link.row].correction(&prior.gaussian.covariance, &context.model.sensor);
        next.push(likelihoods.detected(link, prior, &correction, link.value, context));
    }
}
