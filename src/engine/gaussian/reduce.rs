//! Pruning, merging and capping of a mixture.
//!
//! The textbook rule takes the heaviest component j and merges with it every i with
//! (mᵢ − mⱼ)ᵀ Pᵢ⁻¹ (mᵢ − mⱼ) ≤ U. Equally, each i in order of weight joins the heaviest leader within its own
//! ellipse, or becomes a leader. In that form only the leaders near i need a look.

use super::components::Component;
use crate::engine::algebra::{Bounds, Gaussian, Point, X, Y, mahalanobis_squared, position, square_root};
use crate::engine::grid::Grid;
use crate::engine::method::MixtureSettings;
use crate::engine::snapshot::{Fate, Origin};

/// Up to this many leaders a plain search is quicker than the grid.
const FEW_LEADERS: usize = 48;
const NONE: u32 = u32::MAX;

#[derive(Default)]
pub struct Reducer {
    /// The components above the pruning threshold, heaviest first.
    members: Vec<Member>,
    groups: Vec<Group>,
    grid: Grid,
    near: Vec<u32>,
    kept: usize,
}

#[derive(Clone, Copy)]
struct Member {
    weight: f64,
    component: u32,
    /// The next member of its group.
    next: u32,
}

#[derive(Clone, Copy)]
struct Group {
    position: Point,
    weight: f64,
    leader: u32,
    last: u32,
}

impl Reducer {
    /// Fills `reduced`, heaviest first, and returns the weight that was lost to `max_components`.
    pub fn reduce<const N: usize>(
        &mut self,
        components: &[Component<N>],
        reduced: &mut Vec<Component<N>>,
        settings: &MixtureSettings,
        weight_limit: f64,
    ) -> f64 {
        self.members.clear();
        let heavy = components.iter().zip(0..).filter(|(component, _)| component.weight > settings.prune_below);
        self.members.extend(heavy.map(|(component, index)| Member {
            weight: component.weight,
            component: index,
            next: NONE,
        }));
        // Positive floats sort as their bits do.
        self.members.sort_unstable_by_key(|member| (!member.weight.to_bits(), member.component));
        self.group(components, settings.merge_within, weight_limit);
        self.groups.sort_unstable_by_key(|group| (!group.weight.to_bits(), group.leader));
        self.kept = self.groups.len().min(settings.max_components);

        reduced.clear();
        for group in &self.groups[..self.kept] {
            let parts = self.members_of(group).map(|index| &components[index]);
            let leader = &components[self.members[group.leader as usize].component as usize];
            let gaussian = if group.leader == group.last {
                leader.gaussian
            } else {
                Gaussian::matching(parts.clone().map(|part| (part.weight, &part.gaussian)))
            };
            let origin = Origin::Merged { members: parts.count() as u32 };
            reduced.push(Component { weight: group.weight, gaussian, origin, ..*leader });
        }
        self.groups[self.kept..].iter().map(|group| group.weight).sum()
    }

    fn group<const N: usize>(&mut self, components: &[Component<N>], merge_within: f64, weight_limit: f64) {
        self.groups.clear();
        let mut gridded = false;
        for rank in 0..self.members.len() {
            let Component { weight, gaussian, .. } = &components[self.members[rank].component as usize];
            let place = position(&gaussian.mean);
            self.near.clear();
            if merge_within > 0.0 {
                let variance = |axis: usize| if axis < N { gaussian.covariance[(axis, axis)] } else { 0.0 };
                let reach = Point::new(variance(X), variance(Y))
                    .map(|variance| (merge_within * variance).sqrt() * (1.0 + 1e-9));
                let within = Bounds::around(place, reach);
                if self.groups.len() <= FEW_LEADERS {
                    self.near.extend(
                        self.groups
                            .iter()
                            .zip(0..)
                            .filter(|(group, _)| within.contains(group.position))
                            .map(|(_, g)| g),
                    );
                } else {
                    if !std::mem::replace(&mut gridded, true) {
                        let places = self
                            .members
                            .iter()
                            .map(|member| position(&components[member.component as usize].gaussian.mean));
                        self.grid.fill(places.clone(), Bounds::of(places).unwrap_or_default());
                    }
                    self.grid.visit(within, |other| {
                        if other < rank {
                            let led = self.groups.binary_search_by_key(&(other as u32), |group| group.leader);
                            self.near.extend(led.ok().map(|group| group as u32));
                        }
                    });
                    self.near.sort_unstable();
                }
            }

            let mut root = None;
            let joined = self.near.iter().map(|&group| group as usize).find(|&group| {
                let group = &self.groups[group];
                let leader = &components[self.members[group.leader as usize].component as usize];
                let root = root.get_or_insert_with(|| square_root(&gaussian.covariance));
                group.weight + weight <= weight_limit
                    && mahalanobis_squared(root, &(gaussian.mean - leader.gaussian.mean)) <= merge_within
            });
            let rank = rank as u32;
            match joined {
                None => self.groups.push(Group { position: place, weight: *weight, leader: rank, last: rank }),
                Some(group) => {
                    let group = &mut self.groups[group];
                    self.members[group.last as usize].next = rank;
                    (group.weight, group.last) = (group.weight + weight, rank);
                }
            }
        }
    }

    fn members_of(&self, group: &Group) -> impl Iterator<Item = usize> + Clone {
        let first = &self.members[group.leader as usize];
        std::iter::successors(Some(first), |member| self.members.get(member.next as usize))
            .map(|member| member.component as usize)
    }

    pub fn unpruned(&self) -> usize {
        self.members.len()
    }

    /// What the last reduction did with each of its `count` components.
    pub fn fates(&self, count: usize) -> Vec<Fate> {
        let mut fates = vec![Fate::Pruned; count];
        for (index, group) in self.groups.iter().enumerate() {
            let fate = if index < self.kept { Fate::Kept { into: index as u32 } } else { Fate::Capped };
            self.members_of(group).for_each(|member| fates[member] = fate);
        }
        fates
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::engine::algebra::{Covariance, State};
    use crate::engine::method::KalmanUpdate;
    use crate::engine::random::{Random, normals, uniform};

    fn component<const N: usize>(weight: f64, mean: State<N>, covariance: Covariance<N>) -> Component<N> {
        Component { weight, gaussian: Gaussian { mean, covariance }, tag: 0, newborn: false, origin: Origin::Survived }
    }

    fn reduce<const N: usize>(components: &[Component<N>], weight_limit: f64) -> Vec<Component<N>> {
        let settings = MixtureSettings {
            prune_below: 0.0,
            merge_within: 4.0,
            max_components: 10_000,
            gate_probability: 1.0,
            update: KalmanUpdate::Extended,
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
    fn the_grid_gives_the_textbook_merge() {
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
        assert!(weights.len() > FEW_LEADERS && weights.len() < 700 && fast.len() == weights.len());
        assert!(fast.iter().zip(weights).all(|(a, b)| (a.weight - b).abs() < 1e-12));
    }
}
