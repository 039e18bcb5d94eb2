//! Random streams, keyed so that changing one part of a scenario leaves the noise of every other part as it was.

use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};
use rand_distr::{Poisson, StandardNormal};

use super::algebra::State;

/// A named generator: `StdRng` may change between versions of rand.
pub type Random = Xoshiro256PlusPlus;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seed {
    pub seed: u64,
    pub run: u64,
}

#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    Births,
    Motion { target: &'a str },
    Detection { target: &'a str },
    ClutterCount,
    Clutter,
    Filter,
}

impl Seed {
    pub fn stream(self, purpose: Purpose<'_>, scan: usize) -> Random {
        let (kind, name) = match purpose {
            Purpose::Births => (1, ""),
            Purpose::Motion { target } => (2, target),
            Purpose::Detection { target } => (3, target),
            Purpose::ClutterCount => (4, ""),
            Purpose::Clutter => (5, ""),
            Purpose::Filter => (6, ""),
        };
        let words = [self.seed, self.run, kind, scan as u64].into_iter().chain(name.bytes().map(u64::from));
        Random::seed_from_u64(words.fold(0, |key, word| Random::seed_from_u64(key ^ word).random()))
    }
}

pub fn normals<const N: usize>(random: &mut Random) -> State<N> {
    State::from_fn(|_, _| random.sample(StandardNormal))
}

/// In [0, 1).
#[inline(always)]
pub fn uniform(random: &mut Random) -> f64 {
    random.random()
}

pub fn poisson(random: &mut Random, mean: f64) -> usize {
    // The distribution refuses a mean of zero, whose only outcome is zero.
    Poisson::new(mean).map_or(0, |distribution| random.sample(distribution) as usize)
}
