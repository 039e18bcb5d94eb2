//! The update of the PMB and the LMB, in which each track is one Bernoulli.
//!
//! ```text
//! track i          r ← (1 − Σ_z p(i, z)) · r (1 − p_D) / (1 − r p_D) + Σ_z p(i, z)
//! new track at z   r = (1 − Σ_i p(i, z)) · e(z) / (κ + e(z))
//! ```
//!
//! The marginal p(i, z) is the probability that track i gave z. A track's Gaussian is the moment match of its terms.

use super::bernoullis::{BernoulliBuffers, Bernoullis, reduce_tracks};
use crate::association::clusters::Link;
use crate::association::marginals::associate;
use crate::cardinality::Cardinality;
use crate::config::method::BirthProcess;
use crate::context::ScanContext;
use crate::gaussian::jpda::{existence, jpda_update};
use crate::inspect::snapshot::AssociationView;
use crate::numeric::magnitude::log_product;

pub fn existences<const N: usize>(tracks: &Bernoullis<N>) -> Vec<f64> {
    tracks.list().iter().map(|track| track.weight).collect()
}

pub fn update<const N: usize>(tracks: &mut Bernoullis<N>, context: &mut ScanContext<'_>) {
    let links = marginals(tracks, context);
    tracks.share_detections(&links, context.result);

    let least = tracks.settings.least_weight(context.tracing);
    let mut missed = Vec::with_capacity(tracks.count);
    let mut existences = Vec::with_capacity(tracks.count + context.observation.detections.len());
    let mut later_links = &links[..];
    tracks.buffers.0.next.clear();
    for row in 0..tracks.count {
        let (row_links, rest) = later_links.split_at(later_links.iter().take_while(|link| link.row == row).count());
        later_links = rest;
        let prior = &tracks.components.list[row];
        let unassigned = (1.0 - existence(0.0, row_links)).max(0.0);
        missed.push(unassigned * tracks.missed_existence(row, prior.weight));
        existences.push(existence(missed[row], row_links));
        if existences[row] > least {
            let BernoulliBuffers { likelihoods, next, .. } = &mut tracks.buffers.0;
            next.push(jpda_update(row, prior, likelihoods, missed[row], row_links, context));
        }
    }
    if tracks.births == BirthProcess::Poisson {
        existences.extend(context.result.detection_updates.iter().map(|update| update.shares.newborn));
        tracks.start_tracks(&existences[tracks.count..], least, context);
    }
    tracks.finish_update(&missed, context);
    context.result.cardinality = Cardinality::of_bernoullis(&existences, tracks.undetected.missed);
}

/// Sets the log likelihood. Returns p(i, z), in the order of the tracks.
fn marginals<const N: usize>(tracks: &mut Bernoullis<N>, context: &mut ScanContext<'_>) -> Vec<Link> {
    let odds = tracks.odds(&existences(tracks), 0.0, context);
    let association = associate(tracks.count, odds.backgrounds.len(), &odds.links);
    let log_unassigned = log_product(odds.backgrounds.into_iter().chain(odds.misses));
    context.result.log_likelihood = tracks.log_likelihood(log_unassigned + association.log_total, context);

    let mut links = odds.links;
    for (link, probability) in links.iter_mut().zip(association.marginals) {
        if context.tracing {
            tracks.buffers.0.associations.push(AssociationView::new(link, probability));
        }
        link.value = probability;
    }
    links
}

/// Leaves the likeliest track first.
pub fn reduce<const N: usize>(tracks: &mut Bernoullis<N>, context: &mut ScanContext<'_>) {
    let BernoulliBuffers { next, reducer, .. } = &mut tracks.buffers.0;
    reduce_tracks(&tracks.components.list[..tracks.count], next, reducer, tracks.settings, context.result);
    context.result.updated_size = reducer.unpruned();
    if context.tracing {
        tracks.components.fates = reducer.fates(tracks.count);
    }
    tracks.finish_reduction(context);
}
