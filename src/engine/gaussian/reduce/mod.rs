//! Pruning, merging and capping of a mixture.
//!
//! The textbook rule takes the heaviest component j and merges with it every i with
//! (mᵢ − mⱼ)ᵀ Pᵢ⁻¹ (mᵢ − mⱼ) ≤ U. Equally, each i in order of weight joins the heaviest leader within its own
//! ellipse, or becomes a leader. In that form only the leaders near i need a look.
//!
//! Vo's toolbox and Chalmers' course measure with Pⱼ. Then each leader collects what lies within its own ellipse.

mod tile_index;

use std::cmp::Reverse;

use super::components::Component;
use crate::config::method::{MergeCovariance, MixtureSettings, Renormalise};
use crate::inspect::snapshot::{Fate, Origin};
use crate::numeric::algebra::position;
use crate::numeric::ellipsoid::Ellipsoid;
use crate::output::{Extraction, ScanResult, Warning, WidenedTrack};
use tile_index::{MergeBound, TileIndex};

const NONE: u32 = u32::MAX;

/// The working memory of a reduction, which afterwards tells what became of each component.
#[derive(Default)]
pub struct Reducer {
    /// The components above the pruning threshold, heaviest first.
    ranking: Vec<Ranked>,
    /// For each of the ranking, its bound and the next member of its group.
    bounds: Vec<MergeBound>,
    next: Vec<u32>,
    /// In the order of their leaders.
    groups: Vec<MergeGroup>,
    leaders: TileIndex,
    /// The groups, heaviest first.
    group_ranking: Vec<Ranked>,
    kept: usize,
    near: Vec<u32>,
}

/// A component or a group, by its index.
struct Ranked {
    weight: f64,
    index: usize,
}

/// Equal weights stay in the order in which they were given.
fn heaviest_first(list: &mut Vec<Ranked>, entries: impl Iterator<Item = Ranked>) {
    list.clear();
    list.extend(entries);
    // Positive numbers are in the order of their bits.
    list.sort_by_key(|entry| Reverse(entry.weight.to_bits()));
}

/// Its members are places in the ranking.
struct MergeGroup {
    weight: f64,
    leader: u32,
    last: u32,
}

impl Reducer {
    /// Appends to `reduced`, heaviest first.
    pub fn reduce<const N: usize>(
        &mut self,
        components: &[Component<N>],
        reduced: &mut Vec<Component<N>>,
        settings: &MixtureSettings,
        weight_limit: f64,
    ) {
        let heavy = components.iter().enumerate().filter(|(_, component)| component.weight > settings.prune_below);
        heaviest_first(&mut self.ranking, heavy.map(|(index, component)| Ranked { weight: component.weight, index }));
        self.next.clear();
        self.next.resize(self.ranking.len(), NONE);
        self.groups.clear();
        if settings.merge_within > 0.0 {
            match settings.conventions.merge_covariance {
                MergeCovariance::Own => self.group(components, settings.merge_within, weight_limit),
                MergeCovariance::Heaviest => self.group_by_heaviest(components, settings.merge_within, weight_limit),
            }
        } else {
            let alone = |(rank, member): (u32, &Ranked)| MergeGroup { weight: member.weight, leader: rank, last: rank };
            self.groups.extend((0..).zip(&self.ranking).map(alone));
        }
        heaviest_first(
            &mut self.group_ranking,
            self.groups.iter().enumerate().map(|(index, group)| Ranked { weight: group.weight, index }),
        );
        self.kept = self.groups.len().min(settings.max_components);

        let first = reduced.len();
        reduced.extend(self.group_ranking[..self.kept].iter().map(|ranked| {
            let group = &self.groups[ranked.index];
            let leader = &components[self.ranking[group.leader as usize].index];
            if group.leader == group.last {
                return Component { origin: Origin::Merged { members: 1 }, ..*leader };
            }
            let parts = self.members_of(group).map(|index| &components[index]);
            let mut merged = leader.matching(parts.clone());
            if !settings.conventions.merge_spread {
                merged.gaussian.covariance =
                    parts.clone().map(|part| part.gaussian.covariance * (part.weight / merged.weight)).sum();
            }
            Component { origin: Origin::Merged { members: parts.count() as u32 }, ..merged }
        }));
        if settings.conventions.renormalise == Renormalise::Cap && self.kept < self.groups.len() {
            let mass = |groups: &[Ranked]| groups.iter().map(|group| group.weight).sum::<f64>();
            let scale = mass(&self.group_ranking) / mass(&self.group_ranking[..self.kept]);
            reduced[first..].iter_mut().for_each(|kept| kept.weight = (scale * kept.weight).min(weight_limit));
        }
    }

    /// Warns if `max_components` cost the last reduction of these components a target, or some of the newborn.
    pub fn check_cap<const N: usize>(&self, components: &[Component<N>], result: &mut ScanResult) {
        /// Of the newborn mass.
        const NOTABLE_SHARE: f64 = 0.01;
        let dropped = &self.group_ranking[self.kept..];
        if dropped.iter().map(|group| group.weight).sum::<f64>() > Extraction::THRESHOLD {
            result.warn(Warning::ComponentsCapped);
        }
        let members = dropped.iter().flat_map(|group| self.members_of(&self.groups[group.index]));
        let newborn = members.map(|index| &components[index]).filter(|component| component.newborn);
        if newborn.map(|component| component.weight).sum::<f64>() > NOTABLE_SHARE * result.balance.newborn {
            result.warn(Warning::NewbornCapped);
        }
    }

    /// Warns if the last reduction, from `components` to `reduced`, merged a missed birth Gaussian into a much narrower
    /// track. The textbook rule does that, since it measures the distance with the birth's own wide covariance.
    pub fn check_merged_births<const N: usize>(
        &self,
        components: &[Component<N>],
        reduced: &[Component<N>],
        result: &mut ScanResult,
    ) {
        /// A track is widened if its standard deviation grows by more than this factor. A birth site that is a few
        /// times as wide as the sensor's noise stays below it.
        const NOTABLE_FACTOR: f64 = 3.0;
        let is_missed_birth = |part: &&Component<N>| part.newborn && part.origin.detection().is_none();
        let variance = |one: &Component<N>| one.gaussian.position_covariance().trace();
        let heavy = self.group_ranking.iter().zip(reduced).take_while(|(_, one)| one.weight > Extraction::THRESHOLD);
        for (ranked, merged) in heavy {
            let mut parts = self.members_of(&self.groups[ranked.index]).map(|index| &components[index]);
            let Some(track) = parts.next().filter(|leader| !is_missed_birth(leader)) else { continue };
            let added: f64 = parts
                .filter(is_missed_birth)
                .map(|birth| birth.weight / merged.weight * (variance(birth) - variance(track)))
                .sum();
            let factor = (1.0 + added / variance(track)).sqrt();
            if factor > NOTABLE_FACTOR {
                result.widened_tracks.push(WidenedTrack { position: position(&merged.gaussian.mean), factor });
                result.warn(Warning::BirthMerged);
            }
        }
    }

    fn group<const N: usize>(&mut self, components: &[Component<N>], merge_within: f64, weight_limit: f64) {
        let Self { ranking, bounds, next, groups, leaders, near, .. } = self;
        let gaussian_at = |rank: usize| &components[ranking[rank].index].gaussian;
        // A merge of hidden and visible mass would put some of each on the wrong side of the edge.
        let visibility = |rank: usize| components[ranking[rank].index].unseen.mostly();
        bounds.clear();
        bounds.extend((0..ranking.len()).map(|rank| MergeBound::new(gaussian_at(rank), merge_within)));
        leaders.reset(bounds);
        for (rank, bound) in bounds.iter().enumerate() {
            leaders.find(bound, near);
            let (weight, mut ellipsoid) = (ranking[rank].weight, None);
            let mut takes = |group: &MergeGroup| {
                group.weight + weight <= weight_limit && visibility(rank) == visibility(group.leader as usize) && {
                    let (gaussian, leader) = (gaussian_at(rank), gaussian_at(group.leader as usize));
                    let ellipsoid = ellipsoid.get_or_insert_with(|| Ellipsoid::new(&gaussian.covariance));
                    ellipsoid.distance_squared(&(gaussian.mean - leader.mean)) <= merge_within
                }
            };
            match near.iter().map(|&group| group as usize).find(|&group| takes(&groups[group])) {
                None => {
                    leaders.add(bound.centre, groups.len() as u32);
                    groups.push(MergeGroup { weight, leader: rank as u32, last: rank as u32 });
                }
                Some(group) => {
                    let group = &mut groups[group];
                    next[group.last as usize] = rank as u32;
                    (group.weight, group.last) = (group.weight + weight, rank as u32);
                }
            }
        }
    }

    fn group_by_heaviest<const N: usize>(&mut self, components: &[Component<N>], merge_within: f64, weight_limit: f64) {
        let Self { ranking, bounds, next, groups, leaders: all, near, .. } = self;
        let at = |rank: usize| &components[ranking[rank].index];
        bounds.clear();
        bounds.extend((0..ranking.len()).map(|rank| MergeBound::new(&at(rank).gaussian, merge_within)));
        all.reset(bounds);
        bounds.iter().zip(0..).for_each(|(bound, rank)| all.add(bound.centre, rank));
        let mut is_merged = vec![false; ranking.len()];
        for (rank, bound) in bounds.iter().enumerate() {
            if is_merged[rank] {
                continue;
            }
            let (leader, ellipsoid) = (at(rank), Ellipsoid::new(&at(rank).gaussian.covariance));
            let mut group = MergeGroup { weight: leader.weight, leader: rank as u32, last: rank as u32 };
            all.find(bound, near);
            for other in near.iter().map(|&other| other as usize).filter(|&other| other > rank) {
                let Component { weight, gaussian, unseen, .. } = at(other);
                if !is_merged[other]
                    && group.weight + weight <= weight_limit
                    && unseen.mostly() == leader.unseen.mostly()
                    && ellipsoid.distance_squared(&(gaussian.mean - leader.gaussian.mean)) <= merge_within
                {
                    (is_merged[other], next[group.last as usize]) = (true, other as u32);
                    (group.weight, group.last) = (group.weight + weight, other as u32);
                }
            }
            groups.push(group);
        }
    }

    fn members_of(&self, group: &MergeGroup) -> impl Iterator<Item = usize> + Clone {
        std::iter::successors(Some(group.leader), |&rank| Some(self.next[rank as usize]).filter(|&next| next != NONE))
            .map(|rank| self.ranking[rank as usize].index)
    }

    pub fn unpruned(&self) -> usize {
        self.ranking.len()
    }

    /// What the last reduction did with each of its `count` components.
    pub fn fates(&self, count: usize) -> Vec<Fate> {
        let mut fates = vec![Fate::Pruned; count];
        for (place, ranked) in self.group_ranking.iter().enumerate() {
            let fate = if place < self.kept { Fate::Kept { into: place as u32 } } else { Fate::Capped };
            self.members_of(&self.groups[ranked.index]).for_each(|member| fates[member] = fate);
        }
        fates
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::config::method::KalmanUpdate;
    use crate::numeric::algebra::{Covariance, Gaussian, State};
    use crate::numeric::random::{Random, normals, uniform};

    fn component<const N: usize>(weight: f64, mean: State<N>, covariance: Covariance<N>) -> Component<N> {
        Component::new(weight, Gaussian { mean, covariance }, 0, Origin::Survived)
    }

    fn reduce<const N: usize>(components: &[Component<N>], weight_limit: f64) -> Vec<Component<N>> {
        let settings = MixtureSettings {
            prune_below: 0.0,
            merge_within: 4.0,
            max_components: 10_000,
            gate_probability: 1.0,
            update: KalmanUpdate::Extended,
            conventions: Default::default(),
        };
        let mut reduced = Vec::new();
        Reducer::default().reduce(components, &mut reduced, &settings, weight_limit);
        reduced
    }

    fn pair(weight: f64) -> [Component<2>; 2] {
        [0.0, 1.0].map(|x| component(weight, State::<2>::new(x, 0.0), Covariance::identity()))
    }

    #[test]
    fn merging_adds_weights_and_the_spread_of_the_means() {
        let merged = reduce(&pair(0.9), f64::INFINITY);
        assert_eq!((merged.len(), merged[0].weight, merged[0].gaussian.covariance[(0, 0)]), (1, 1.8, 1.25));
    }

    #[test]
    fn a_weight_limit_keeps_two_likely_targets_apart() {
        assert_eq!((reduce(&pair(0.9), 1.0).len(), reduce(&pair(0.4), 1.0).len()), (2, 1));
    }

    #[test]
    fn zero_weights_reduce_to_nothing() {
        assert!(reduce(&pair(0.0), f64::INFINITY).is_empty());
    }

    #[test]
    fn the_search_of_near_leaders_gives_the_textbook_merge() {
        let random = &mut Random::seed_from_u64(3);
        let mut left: Vec<Component<4>> = (0..800)
            .map(|_| {
                let root = Covariance::<4>::from_columns(&[(); 4].map(|()| normals::<4>(random)));
                let mean = normals::<4>(random).component_mul(&State::<4>::new(20.0, 1.0, 20.0, 1.0));
                component(uniform(random), mean, root * root.transpose() + Covariance::identity())
            })
            .collect();
        let fast = reduce(&left, f64::INFINITY);
        let mut weights = Vec::new();
        while let Some(leader) = left.iter().copied().max_by(|a, b| a.weight.total_cmp(&b.weight)) {
            let (near, far): (Vec<_>, _) = left.iter().copied().partition(|other| {
                let offset = other.gaussian.mean - leader.gaussian.mean;
                offset.dot(&(other.gaussian.covariance.try_inverse().unwrap() * offset)) <= 4.0
            });
            weights.push(near.iter().map(|member| member.weight).sum::<f64>());
            left = far;
        }
        weights.sort_by(|a, b| b.total_cmp(a));
        assert!((200..700).contains(&weights.len()) && fast.len() == weights.len());
        assert!(fast.iter().zip(weights).all(|(a, b)| (a.weight - b).abs() < 1e-12));
    }
}
