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

/// A plain search of the leaders is quicker than the grid, unless they are this many more than the grid would find.
const FEW_LEADERS: usize = 48;
/// Components gather, so a box holds several times its share of them.
const CROWDING: f64 = 4.0;
const NONE: u32 = u32::MAX;

#[derive(Default)]
pub struct Reducer {
    /// The components above the pruning threshold, heaviest first.
    members: Vec<Member>,
    shadows: Vec<Shadow>,
    groups: Vec<Group>,
    grid: Grid,
    near: Vec<u32>,
    kept: usize,
}

#[derive(Clone, Copy)]
struct Member {
    weight: f64,
    position: Point,
    component: u32,
    /// The group that it leads, if any.
    led: u32,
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

/// A component's ellipsoid as the plane of positions sees it, and a hair wider. It rules out most leaders cheaply.
struct Shadow {
    centre: Point,
    reach: Point,
    /// Of x, of x with y, and of y.
    variances: [f64; 3],
    /// U times the determinant.
    limit: f64,
}

impl Shadow {
    fn new<const N: usize>(gaussian: &Gaussian<N>, within: f64) -> Self {
        let variances = [(X, X), (X, Y), (Y, Y)].map(|at| gaussian.covariance.get(at).copied().unwrap_or(0.0));
        let [xx, xy, yy] = variances;
        let reach = Point::new(xx, yy).map(|variance| (within * variance).sqrt() * (1.0 + 1e-9));
        Self { centre: position(&gaussian.mean), reach, variances, limit: within * (xx * yy * (1.0 + 1e-9) - xy * xy) }
    }

    #[inline]
    fn covers(&self, point: Point) -> bool {
        let ([xx, xy, yy], [x, y]) = (self.variances, (point - self.centre).into());
        (x.abs() <= self.reach.x)
            & (y.abs() <= self.reach.y)
            & (yy * x * x - 2.0 * xy * x * y + xx * y * y <= self.limit)
    }

    /// Roughly, how much of a box it spans.
    fn share_of(&self, all: Bounds) -> f64 {
        self.reach
            .zip_map(&all.size(), |reach, size| if 2.0 * reach < size { 2.0 * reach / size } else { 1.0 })
            .product()
    }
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
            position: position(&component.gaussian.mean),
            component: index,
            led: NONE,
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
        let Self { members, shadows, groups, grid, near, .. } = self;
        groups.clear();
        // The order of weights is no order in memory. In a pass without branches, the waits for it overlap.
        shadows.clear();
        let shadow_of = |member: &Member| Shadow::new(&components[member.component as usize].gaussian, merge_within);
        shadows.extend(members.iter().map(shadow_of));
        let all = Bounds::of(members.iter().map(|member| member.position)).unwrap_or_default();
        let mut gridded = false;
        for rank in 0..members.len() {
            let Member { weight, position, component, .. } = members[rank];
            let gaussian = &components[component as usize].gaussian;
            let (shadow, mut root) = (&shadows[rank], None);
            let mut takes = |group: &Group| {
                shadow.covers(group.position) && group.weight + weight <= weight_limit && {
                    let leader = &components[members[group.leader as usize].component as usize];
                    let root = root.get_or_insert_with(|| square_root(&gaussian.covariance));
                    mahalanobis_squared(root, &(gaussian.mean - leader.gaussian.mean)) <= merge_within
                }
            };
            let joined = if merge_within <= 0.0 {
                None
            } else if groups.len() <= FEW_LEADERS + (CROWDING * shadow.share_of(all) * members.len() as f64) as usize {
                groups.iter().position(takes)
            } else {
                if !std::mem::replace(&mut gridded, true) {
                    grid.fill(members.iter().map(|member| member.position), all);
                }
                near.clear();
                grid.visit(Bounds::around(position, shadow.reach), |other| {
                    near.extend(Some(members[other].led).filter(|&group| group != NONE));
                });
                near.sort_unstable();
                near.iter().map(|&group| group as usize).find(|&group| takes(&groups[group]))
            };
            match joined {
                None => {
                    members[rank].led = groups.len() as u32;
                    groups.push(Group { position, weight, leader: rank as u32, last: rank as u32 });
                }
                Some(group) => {
                    let group = &mut groups[group];
                    members[group.last as usize].next = rank as u32;
                    (group.weight, group.last) = (group.weight + weight, rank as u32);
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
