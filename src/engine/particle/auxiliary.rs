//! Whiteley, Singh and Godsill, "Auxiliary Particle Implementation of the Probability Hypothesis Density Filter".
//!
//! A particle's prediction f(·|x) is a Gaussian, and so is each birth source. The filter first draws a detection index
//! m (or "missed") and a parent j in proportion to the mass that they are expected to yield, and only then a state.
//! It weighs them by the predictive likelihood N(z; h(x̂), H Q Hᵀ + R). The paper's likelihood at the mean x̂
//! underflows on its own example, and hardly ever proposes a birth. A parent over which the sensor cannot be linearised
//! goes by [`Rays`] instead.

use std::sync::OnceLock;

use super::cloud::{Cloud, Family, effective_fraction};
use super::health;
use super::rays::Rays;
use super::resample::resample;
use super::smoother::Smoother;
use super::tracks::Tracks;
use crate::engine::algebra::{Covariance, Gaussian, Point, Scratch, State, position, square_root};
use crate::engine::cluster::Link;
use crate::engine::count::{Cardinality, poisson_update};
use crate::engine::gaussian::{Component, Components, Gate, Pairing};
use crate::engine::grid::DetectionGrid;
use crate::engine::labels::Tag;
use crate::engine::maths::exp;
use crate::engine::method::{AuxiliaryProposal, KalmanUpdate, ParticleSettings};
use crate::engine::model::{Sensor, Unseen};
use crate::engine::phd::{Extraction, MissedMass};
use crate::engine::random::normals;
use crate::engine::recursion::{Observable, PAIR_LIMIT, Recursion, Step};
use crate::engine::scan::Truth;
use crate::engine::snapshot::{Origin, Snapshot, UNCLAIMED};
use crate::engine::tally::{Failure, Warning};

/// Eight standard deviations, or more if a detection has so little support that a pair further apart could matter.
const GATE: Gate = Gate(64.0);

#[derive(Clone)]
pub struct Auxiliary<const N: usize> {
    cloud: Cloud<N>,
    /// Measurement-driven newborn stay Gaussians until the next scan. Their mass would earn each only a few particles,
    /// too few to find its velocity.
    newborn: Vec<Component<N>>,
    settings: ParticleSettings,
    proposal: AuxiliaryProposal,
    work: Scratch<Work<N>>,
}

#[derive(Default)]
struct Work<const N: usize> {
    /// The predicted particles, and then the birth sources.
    parents: Components<N>,
    pairing: Pairing<N>,
    /// The squared distance that `pairing` was gated at.
    gate: f64,
    tracks: Tracks<N>,
    /// Of the cloud that the last scan left, once it is asked for.
    smoother: OnceLock<Smoother>,
}

/// A value of the auxiliary variables (j, m).
#[derive(Clone, Copy)]
enum Choice {
    Missed { parent: usize },
    Detected(Link),
}

struct Draw<const N: usize> {
    state: State<N>,
    /// The true integrand over the one that the choice was made by.
    ratio: f64,
    claim: u32,
    parent: usize,
    tag: Tag,
    newborn: bool,
}

/// Most draws have the covariance of the one before, since every particle has the same process noise.
struct LastRoot<const N: usize> {
    covariance: Covariance<N>,
    root: Covariance<N>,
}

impl<const N: usize> LastRoot<N> {
    fn of(&mut self, covariance: &Covariance<N>) -> &Covariance<N> {
        if covariance.data.0 != self.covariance.data.0 {
            (self.covariance, self.root) = (*covariance, square_root(covariance));
        }
        &self.root
    }
}

impl<const N: usize> Auxiliary<N> {
    pub fn new(settings: ParticleSettings, proposal: AuxiliaryProposal) -> Self {
        Self { cloud: Cloud::default(), newborn: Vec::new(), settings, proposal, work: Scratch::default() }
    }

    /// Finds the predictive likelihoods within the gate, and from them each detection's support.
    fn pair(&mut self, gate: Gate, step: &mut Step<'_>) -> Result<(), Failure> {
        self.work.0.gate = gate.0;
        let Work { parents, pairing, .. } = &mut self.work.0;
        pairing.fill(parents, step, gate, KalmanUpdate::Extended)?;
        if step.model.sensor.measures.has_bearing() {
            pair_by_rays(parents, &mut pairing.links, gate, step)?;
        }
        if !step.model.sensor.detects_evenly() {
            // A state may fall on the other side of a blind zone's edge than its mean: rule out neither outcome.
            pairing.detection_probabilities.iter_mut().for_each(|probability| *probability = 0.05 + 0.9 * *probability);
        }
        pairing.support(parents, step);
        Ok(())
    }

    /// q(m) q(j|m) up to a factor, grouped by m so that low-variance resampling stratifies both.
    fn choices(&self, step: &Step<'_>) -> (Vec<Choice>, Vec<f64>) {
        let Work { parents, pairing, .. } = &self.work.0;
        let gain = |detection: usize| step.tally.explanations[detection].gain();
        let missed = parents.list.iter().zip(&pairing.detection_probabilities).enumerate();
        let mut choices: Vec<(usize, Choice, f64)> = missed
            .map(|(parent, (component, p))| (0, Choice::Missed { parent }, (1.0 - p) * component.weight))
            .collect();
        choices.extend(pairing.links.iter().map(|link| {
            (link.column + 1, Choice::Detected(*link), gain(link.column) * pairing.support_of(link, parents))
        }));
        choices.sort_by_key(|(index, ..)| *index);
        choices.into_iter().map(|(_, choice, mass)| (choice, mass)).unzip()
    }

    /// x ~ q(x | j, m).
    fn draw(&self, choice: Choice, root: &mut LastRoot<N>, step: &mut Step<'_>) -> Draw<N> {
        let Work { parents, pairing, gate, .. } = &self.work.0;
        let (model, seen) = (step.model, step.observation);
        let sensor = &model.sensor;
        let mut sample =
            |gaussian: &Gaussian<N>| gaussian.mean + root.of(&gaussian.covariance) * normals(&mut step.random);
        let detection_probability =
            |state: &State<N>| sensor.detection_probability_at(position(state), seen.sensor_position);
        let (parent, state, ratio, claim) = match choice {
            Choice::Missed { parent } => {
                let state = sample(&parents.list[parent].gaussian);
                let ratio = (1.0 - detection_probability(&state)) / (1.0 - pairing.detection_probabilities[parent]);
                (parent, state, ratio, UNCLAIMED)
            }
            Choice::Detected(link) => {
                let (prior, innovation) = (&parents.list[link.row].gaussian, &pairing.innovations[link.row]);
                let z = seen.detections[link.column];
                let exact =
                    |state: &State<N>| sensor.likelihood(z, sensor.measure(position(state), seen.sensor_position));
                let with_likelihood = |state: State<N>, assumed: f64| (state, exact(&state), assumed);
                let (state, found, assumed) = match self.proposal {
                    AuxiliaryProposal::Prior => with_likelihood(sample(prior), link.value),
                    AuxiliaryProposal::FullyAdapted => match Rays::new(prior, sensor, seen.sensor_position, *gate) {
                        Some(rays) => {
                            let (state, likelihood) = rays.draw(z, &mut step.random);
                            (state, likelihood, link.value)
                        }
                        None => {
                            let residual = sensor.residual(z, innovation.predicted);
                            let state =
                                sample(&innovation.correction(&prior.covariance, sensor).apply(prior, residual));
                            // q = f · g_linear / N(z; ẑ, S), so only the error of the linearisation is left to weigh.
                            let shift = sensor.jacobian(&prior.mean, seen.sensor_position) * (state - prior.mean);
                            let distance = sensor.distance_squared(residual - shift);
                            with_likelihood(state, sensor.peak_likelihood() * exp(-0.5 * distance))
                        }
                    },
                };
                let assumed = pairing.detection_probabilities[link.row] * assumed;
                let ratio = if assumed > 0.0 { detection_probability(&state) * found / assumed } else { 0.0 };
                (link.row, state, ratio, link.column as u32)
            }
        };
        let Component { tag, newborn, .. } = parents.list[parent];
        Draw { state, ratio, claim, parent, tag, newborn }
    }

    /// Algorithm 1, lines 12 to 19. `unit` is the expected mass that each draw stands for.
    fn weigh(&mut self, mut draws: Vec<Draw<N>>, unit: f64, step: &mut Step<'_>) {
        let (birth_density, explanations) = (step.model.birth_density(), &mut step.tally.explanations);
        let (mut ratios, mut counts) = (vec![0.0; explanations.len()], vec![0.0; explanations.len()]);
        for draw in draws.iter().filter(|draw| draw.claim != UNCLAIMED) {
            ratios[draw.claim as usize] += draw.ratio;
            counts[draw.claim as usize] += 1.0;
        }
        // S, the support of each detection as its own particles estimate it, replaces the predicted support.
        let mut undrawn = false;
        let mut corrections = vec![0.0; explanations.len()];
        for (detection, explanation) in explanations.iter_mut().enumerate() {
            let expected = explanation.shares.targets() - explanation.gain() * birth_density;
            undrawn |= counts[detection] == 0.0 && expected > Extraction::THRESHOLD;
            let support = &mut explanation.support;
            if counts[detection] > 0.0 {
                let (predicted_total, mean_ratio) = (support.total(), ratios[detection] / counts[detection]);
                support.existing *= mean_ratio;
                support.newborn = birth_density + (support.newborn - birth_density) * mean_ratio;
                if support.total() >= f64::MIN_POSITIVE {
                    // A detection divides by the draws that it got, not by those that it expected, which is less noisy.
                    // One too faint to expect a whole draw stands for the others too, but never for more than a target.
                    let per_draw = if expected >= unit { expected / counts[detection] } else { unit };
                    corrections[detection] = (per_draw * predicted_total / support.total())
                        .min((1.0 - birth_density / support.total()) / ratios[detection].max(f64::MIN_POSITIVE));
                }
            }
            let born = if birth_density > 0.0 { birth_density / support.total() } else { 0.0 };
            (explanation.shares.existing, explanation.shares.newborn) = (0.0, born);
        }

        let tracks = &mut self.work.0.tracks;
        tracks.begin(explanations.len());
        let mut missed = MissedMass::default();
        draws.sort_by_key(|draw| draw.newborn);
        let families = std::mem::take(&mut self.cloud.families);
        self.cloud.clear();
        for Draw { state, ratio, claim, parent, tag, newborn } in draws {
            if !families.is_empty() {
                let own = Family::new(step.observation.scan, self.cloud.len());
                self.cloud.families.push(families.get(parent).copied().unwrap_or(own));
            }
            let weight = ratio * corrections.get(claim as usize).unwrap_or(&unit);
            match explanations.get_mut(claim as usize) {
                None => missed.add(weight, newborn),
                Some(explanation) => {
                    *if newborn { &mut explanation.shares.newborn } else { &mut explanation.shares.existing } += weight;
                    tracks.claims[claim as usize].add(weight, &state);
                }
            }
            self.cloud.push(&state, weight, tag);
            self.cloud.claims.push(claim);
            self.cloud.newborn_from += usize::from(!newborn);
        }
        explanations
            .iter_mut()
            .for_each(|explanation| explanation.shares.clutter = (1.0 - explanation.shares.targets()).max(0.0));
        step.tally.book_update(missed.total, missed.newborn);
        if undrawn {
            step.tally.warn(Warning::FewParticles);
        }
    }
}

/// Replaces the links of the parents over which the sensor cannot be linearised.
fn pair_by_rays<const N: usize>(
    parents: &Components<N>,
    links: &mut Vec<Link>,
    gate: Gate,
    step: &Step<'_>,
) -> Result<(), Failure> {
    let (sensor, seen) = (&step.model.sensor, step.observation);
    let rays_of = |row: usize| Rays::new(&parents.list[row].gaussian, sensor, seen.sensor_position, gate.0);
    links.retain(|link| rays_of(link.row).is_none());
    let mut grid = DetectionGrid::default();
    grid.fill(sensor, &seen.detections);
    let least = sensor.peak_likelihood() * exp(-0.5 * gate.0);
    for (row, rays) in (0..parents.list.len()).filter_map(|row| Some((row, rays_of(row)?))) {
        let (centre, reach) = rays.gate_box(gate.0);
        grid.visit(centre, reach, |column| {
            let value = rays.peak(seen.detections[column]).likelihood;
            links.extend((value > least).then_some(Link { row, column, value }));
        });
        if links.len() > PAIR_LIMIT {
            return Err(Failure::TooManyPairs(PAIR_LIMIT));
        }
    }
    Ok(())
}

impl<const N: usize> Recursion for Auxiliary<N> {
    fn start(&mut self, step: &mut Step<'_>) {
        self.cloud.start(self.settings.count, step);
    }

    fn predict(&mut self, step: &mut Step<'_>) {
        let parents = &mut self.work.0.parents;
        parents.list.clear();
        parents.list.extend((0..self.cloud.len()).map(|index| Component {
            weight: self.cloud.weights[index],
            gaussian: Gaussian { mean: self.cloud.state(index), covariance: Covariance::zeros() },
            tag: self.cloud.tags[index],
            newborn: false,
            origin: Origin::Survived,
        }));
        parents.list.append(&mut self.newborn);
        parents.predict(step);
        // Until the update draws them, the particles stand at their means.
        let families = std::mem::take(&mut self.cloud.families);
        self.cloud.clear();
        self.cloud.families = families;
        parents.list.iter().for_each(|parent| self.cloud.push(&parent.gaussian.mean, parent.weight, parent.tag));
        self.cloud.newborn_from = self.cloud.len();
    }

    fn birth(&mut self, step: &mut Step<'_>) {
        self.work.0.parents.birth(step);
        step.tally.predicted_cardinality = Cardinality::Poisson(step.tally.ledger.predicted());
    }

    fn update(&mut self, step: &mut Step<'_>) -> Result<(), Failure> {
        self.pair(GATE, step)?;
        let supports = step.tally.explanations.iter().map(|explanation| explanation.support.total());
        let faintest = supports.fold(f64::INFINITY, f64::min);
        let needed = step.model.sensor.negligible_beyond(step.tally.ledger.predicted(), faintest);
        if needed > GATE.0 {
            self.pair(Gate(needed), step)?;
        }
        step.tally.missed_gain = Some(poisson_update(&mut step.tally.explanations));

        let (choices, masses) = self.choices(step);
        let expected: f64 = masses.iter().sum();
        let mut chosen = Vec::new();
        let count = self.settings.count.for_mass(expected, step.tally);
        resample(self.settings.resampling, &masses, count, &mut step.random, &mut chosen);
        let root = &mut LastRoot { covariance: Covariance::zeros(), root: Covariance::zeros() };
        let draws = chosen.iter().map(|&index| self.draw(choices[index as usize], root, step)).collect();
        self.weigh(draws, expected / count as f64, step);
        let (sensor, ledger) = (&step.model.sensor, &step.tally.ledger);
        // The draws' missed mass is noisy, and needed only where p_D varies.
        let missed = if sensor.detects_evenly() {
            (1.0 - sensor.detection_probability) * self.work.0.parents.mass()
        } else {
            ledger.missed
        };
        step.tally.log_likelihood = step.tally.poisson_log_likelihood(ledger.predicted() - missed);

        let Work { parents, tracks, .. } = &mut self.work.0;
        parents.list.clear();
        for ((newborn, explanation), claim) in
            parents.awaiting.drain(..).zip(&step.tally.explanations).zip(&mut tracks.claims)
        {
            claim.add_gaussian(explanation.shares.newborn, &newborn.gaussian.mean);
            self.newborn.push(Component { weight: explanation.shares.newborn, ..newborn });
        }
        tracks.extract(&mut self.cloud, step.labels, Extraction::AboveThreshold);
        health::check(&mut self.cloud, &tracks.claims, step);
        self.newborn
            .iter_mut()
            .enumerate()
            .for_each(|(detection, newborn)| newborn.tag = tracks.reported_tag(detection).unwrap_or(newborn.tag));
        step.tally.cardinality = Cardinality::Poisson(step.tally.ledger.mass());
        step.tally.ess = effective_fraction(&self.cloud.weights);
        step.tally.updated_size = self.cloud.len();
        Ok(())
    }

    /// The next scan's choice of parents is this filter's resampling.
    fn reduce(&mut self, step: &mut Step<'_>) {
        self.cloud.claims.clear();
        self.work.0.smoother.take();
        step.tally.size = self.cloud.len();
    }

    fn estimate(&mut self, step: &mut Step<'_>) {
        self.work.0.tracks.report(step);
    }

    fn intensity(&self) -> &dyn Observable {
        self
    }

    fn checkpoint(&self) -> Box<dyn Recursion> {
        Box::new(self.clone())
    }
}

impl<const N: usize> Observable for Auxiliary<N> {
    fn snapshot(&self) -> Snapshot {
        let parents = &self.work.0.parents;
        let sources = parents.list.iter().chain(&parents.awaiting).chain(&self.newborn).filter(|parent| parent.newborn);
        Snapshot { components: sources.map(Component::view).collect(), ..self.cloud.snapshot() }
    }

    fn smoothed_density(&self, at: &Truth, kernel_width: f64) -> Option<f64> {
        self.cloud.smoothed_by(&self.work.0.smoother, at, kernel_width)
    }

    fn unseen(&self, sensor: &Sensor, place: Point) -> Unseen {
        let newborn = self.newborn.iter().map(|newborn| (newborn.weight, newborn.unseen(sensor, place)));
        Unseen::total(newborn.chain([(1.0, self.cloud.unseen(sensor, place))]))
    }

    fn bytes(&self) -> usize {
        self.cloud.bytes() + size_of_val(&*self.newborn)
    }
}
