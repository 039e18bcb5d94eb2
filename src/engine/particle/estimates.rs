//! Estimates and track labels from particles, without clustering.
//!
//! Each detection yields the mean of the particles under its own terms of the update. It takes over the tag that most
//! of them carry, and hands it to them all. A tag that no detection takes is a target that was missed.

use std::collections::{BTreeMap, HashSet};

use super::cloud::Cloud;
use super::fast::kernels::{self, Unanimous};
use crate::context::ScanContext;
use crate::inspect::snapshot::UNCLAIMED;
use crate::model::FieldOfView;
use crate::numeric::algebra::{State, position, velocity};
use crate::output::{Candidate, Extraction, Tag, TargetEstimate, TrackLabels};

const CHUNK: usize = 64;

/// The posterior mass that one detection accounts for, and the weighted sum of its states.
#[derive(Clone, Copy)]
pub struct DetectionMass<const N: usize> {
    pub mass: f64,
    pub moment: State<N>,
    /// The sum of the squares of its particles' weights.
    pub squares: f64,
}

impl<const N: usize> DetectionMass<N> {
    pub fn empty() -> Self {
        Self { mass: 0.0, moment: State::zeros(), squares: 0.0 }
    }

    pub fn add(&mut self, weight: f64, state: &State<N>) {
        self.add_gaussian(weight, state);
        self.squares += weight * weight;
    }

    /// The particles from an index on, under weights that sum to `mass`.
    pub fn add_all(&mut self, mass: f64, weights: &[f64], columns: &[Vec<f64>; N], from: usize) {
        self.mass += mass;
        self.squares += kernels::dot(weights, weights);
        self.moment += State::from_fn(|axis, _| kernels::dot(weights, &columns[axis][from..from + weights.len()]));
    }

    /// A Gaussian stands for any number of particles.
    pub fn add_gaussian(&mut self, weight: f64, state: &State<N>) {
        self.mass += weight;
        self.moment += state * weight;
    }
}

/// The weight of the particles that have one claim and one tag.
#[derive(Clone, Copy)]
struct Vote {
    claim: u32,
    tag: Tag,
    weight: f64,
}

#[derive(Clone, Copy)]
struct Track {
    tag: Tag,
    weight: f64,
    detection: Option<usize>,
}

struct Found<const N: usize> {
    tag: Tag,
    /// Counts the estimates of a track that stands for several targets.
    copy: usize,
    claim: DetectionMass<N>,
}

/// The estimates of a particle filter, as they are collected during one update.
#[derive(Default)]
pub struct Tracks<const N: usize> {
    /// One for each detection; the update fills them.
    pub claims: Vec<DetectionMass<N>>,
    votes: Vec<Vote>,
    /// For each chunk, its one claim. `None` if it has several tags or claims several detections.
    sole_claims: Vec<Option<u32>>,
    taken: HashSet<Tag>,
    detection_tags: Vec<Option<Tag>>,
    tracks: Vec<Track>,
    found: Vec<Found<N>>,
    withheld: usize,
}

impl<const N: usize> Tracks<N> {
    pub fn begin(&mut self, detections: usize) {
        self.claims.clear();
        self.claims.resize(detections, DetectionMass::empty());
    }

    /// Retags the updated cloud, and picks the estimates from it before resampling adds noise.
    pub fn extract(
        &mut self,
        cloud: &mut Cloud<N>,
        labels: &mut TrackLabels,
        view: &FieldOfView<'_>,
        extraction: Extraction,
    ) {
        self.count_votes(cloud);
        self.assign_tags(labels);
        self.retag(cloud);

        self.found.clear();
        if let Extraction::AboveThreshold(threshold) = extraction {
            let strong = self.claims.iter().zip(&mut self.detection_tags).filter(|(claim, _)| claim.mass > threshold);
            return self.found.extend(strong.map(|(&claim, tag)| Found {
                tag: *tag.get_or_insert_with(|| labels.new_tag()),
                copy: 0,
                claim,
            }));
        }
        self.rank_tracks();
        let never_seen = never_seen(cloud, labels, view);
        let chosen = extraction.choose(self.tracks.iter().map(|track| Candidate {
            weight: track.weight,
            reportable: (track.weight - never_seen.get(&track.tag).unwrap_or(&0.0)).max(0.0),
        }));
        self.withheld = chosen.withheld;
        let reported = self.tracks.iter().zip(chosen.copies).filter(|&(_, copies)| copies > 0);
        let detected = |track: &Track| {
            track.detection.map(|detection| self.claims[detection]).filter(|claim| claim.mass >= track.weight / 2.0)
        };
        let missed = reported.clone().filter(|(track, _)| detected(track).is_none()).map(|(track, _)| track.tag);
        let wholes = whole_tracks(cloud, missed);
        for (track, copies) in reported {
            let claim = detected(track).unwrap_or_else(|| wholes[&track.tag]);
            self.found.extend((0..copies).map(|copy| Found { tag: track.tag, copy, claim }));
        }
    }

    /// The track that this detection's estimate was reported under.
    pub fn reported_tag(&self, detection: usize) -> Option<Tag> {
        self.detection_tags[detection].filter(|_| self.claims[detection].mass > Extraction::THRESHOLD)
    }

    pub fn report(&self, context: &mut ScanContext<'_>) {
        context.result.withheld_estimates = self.withheld;
        context.result.estimates.extend(self.found.iter().filter(|found| found.claim.mass > 0.0).map(
            |Found { tag, copy, claim }| {
                let mean = claim.moment / claim.mass;
                TargetEstimate {
                    label: context.labels.label(*tag, *copy),
                    position: position(&mean),
                    velocity: velocity(&mean),
                    weight: claim.mass,
                }
            },
        ));
    }

    fn retag(&self, cloud: &mut Cloud<N>) {
        let tag_of = |claim: u32| self.detection_tags.get(claim as usize).copied().flatten();
        let chunks = cloud.tags.chunks_mut(CHUNK).zip(cloud.claims.chunks(CHUNK));
        for ((tags, claims), sole_claim) in chunks.zip(&self.sole_claims) {
            if sole_claim.is_none_or(|claim| tag_of(claim).is_some_and(|tag| tag != tags[0])) {
                tags.iter_mut().zip(claims).for_each(|(tag, &claim)| *tag = tag_of(claim).unwrap_or(*tag));
            }
        }
    }

    fn count_votes(&mut self, cloud: &Cloud<N>) {
        self.votes.clear();
        self.sole_claims.clear();
        let chunks = cloud.tags.chunks(CHUNK).zip(cloud.claims.chunks(CHUNK)).zip(cloud.weights.chunks(CHUNK));
        for ((tags, claims), weights) in chunks {
            // Mostly a chunk has one tag and at most one detection, and then two sums count it.
            let (tag, unanimous) = (tags[0], kernels::unanimous(tags, claims, weights));
            if let Some(Unanimous { claim, claimed_weight, unclaimed_weight }) = unanimous {
                for (side, weight) in [(claim, claimed_weight), (UNCLAIMED, unclaimed_weight)] {
                    match self.votes.iter_mut().rev().take(2).find(|vote| (vote.tag, vote.claim) == (tag, side)) {
                        Some(vote) => vote.weight += weight,
                        None => self.votes.extend((weight > 0.0).then_some(Vote { claim: side, tag, weight })),
                    }
                }
            } else {
                let first_vote = self.votes.len();
                for ((&tag, &claim), &weight) in tags.iter().zip(claims).zip(weights) {
                    match self.votes[first_vote..]
                        .iter_mut()
                        .rev()
                        .take(8)
                        .find(|vote| (vote.tag, vote.claim) == (tag, claim))
                    {
                        Some(vote) => vote.weight += weight,
                        None => self.votes.extend((weight > 0.0).then_some(Vote { claim, tag, weight })),
                    }
                }
            }
            self.sole_claims.push(unanimous.map(|found| found.claim));
        }
        // Stable where keys can tie: an unstable order, and with it the sums, may vary with the compiler and the target.
        self.votes.sort_by_key(|vote| u64::from(vote.tag) << 32 | u64::from(vote.claim));
        self.votes.dedup_by(|next, kept| {
            let same = (next.tag, next.claim) == (kept.tag, kept.claim);
            kept.weight += if same { next.weight } else { 0.0 };
            same
        });
    }

    /// The heaviest votes choose first. A detection whose tags are all taken or shared starts a new track, and so
    /// leaves behind the rest of the birth term that it came from.
    fn assign_tags(&mut self, labels: &mut TrackLabels) {
        self.detection_tags.clear();
        self.detection_tags.resize(self.claims.len(), None);
        self.votes.sort_unstable_by_key(|vote| (!vote.weight.to_bits(), vote.tag, vote.claim));
        self.taken.clear();
        for vote in self.votes.iter().filter(|vote| vote.claim != UNCLAIMED) {
            let slot = &mut self.detection_tags[vote.claim as usize];
            if slot.is_none() && !TrackLabels::is_shared(vote.tag) && self.taken.insert(vote.tag) {
                *slot = Some(vote.tag);
            }
        }
        for vote in self.votes.iter().filter(|vote| vote.claim != UNCLAIMED) {
            self.detection_tags[vote.claim as usize].get_or_insert_with(|| labels.new_tag());
        }
    }

    fn rank_tracks(&mut self) {
        self.tracks.clear();
        self.tracks.extend(self.votes.iter().map(|vote| {
            let detection = (vote.claim != UNCLAIMED).then_some(vote.claim as usize);
            Track {
                tag: detection.and_then(|z| self.detection_tags[z]).unwrap_or(vote.tag),
                weight: vote.weight,
                detection,
            }
        }));
        self.tracks.sort_by_key(|track| (track.tag, track.weight.to_bits()));
        self.tracks.dedup_by(|next, kept| {
            let same = next.tag == kept.tag;
            if same {
                kept.weight += next.weight;
                kept.detection = kept.detection.or(next.detection);
            }
            same
        });
        self.tracks.sort_unstable_by_key(|track| (!track.weight.to_bits(), track.tag));
    }
}

/// The weight that is out of view, for each tag that has never been reported.
fn never_seen<const N: usize>(cloud: &Cloud<N>, labels: &TrackLabels, view: &FieldOfView<'_>) -> BTreeMap<Tag, f64> {
    let mut weights = BTreeMap::new();
    if view.is_open() {
        return weights;
    }
    let mut end = 0;
    for tags in cloud.tags.chunk_by(Tag::eq) {
        let run = end..end + tags.len();
        end = run.end;
        if labels.get(tags[0]).is_none() {
            let hidden = run.filter(|&index| !view.shows(position(&cloud.state(index))));
            *weights.entry(tags[0]).or_default() += hidden.map(|index| cloud.weights[index]).sum::<f64>();
        }
    }
    weights
}

/// The sum over all the particles of each of these tags, in one pass.
fn whole_tracks<const N: usize>(cloud: &Cloud<N>, tags: impl Iterator<Item = Tag>) -> BTreeMap<Tag, DetectionMass<N>> {
    let mut wholes: BTreeMap<Tag, DetectionMass<N>> = tags.map(|tag| (tag, DetectionMass::empty())).collect();
    let mut start = 0;
    while start < cloud.len() && !wholes.is_empty() {
        let tag = cloud.tags[start];
        let run = start..start + cloud.tags[start..].iter().take_while(|&&other| other == tag).count();
        start = run.end;
        if let Some(whole) = wholes.get_mut(&tag) {
            run.for_each(|index| whole.add(cloud.weights[index], &cloud.state(index)));
        }
    }
    wholes
}
