//! The Bernoullis and the undetected targets, with the steps that all four filters share.

use crate::association::clusters::Link;
use crate::association::marginals::{background_density, miss_probability};
use crate::config::method::{BirthProcess, MixtureSettings};
use crate::context::ScanContext;
use crate::gaussian::components::{Component, Components};
use crate::gaussian::likelihoods::{Gate, GatedLikelihoods};
use crate::gaussian::reduce::Reducer;
use crate::inspect::snapshot::{AssociationView, Fate, Origin};
use crate::numeric::algebra::Scratch;
use crate::output::{DetectionUpdate, Failure, ScanResult, Undetected};

/// A Gaussian mixture whose first terms are Bernoullis. The others are the intensity of the undetected targets.
#[derive(Clone)]
pub struct Bernoullis<const N: usize> {
    pub components: Components<N>,
    /// The number of Bernoullis.
    pub count: usize,
    pub births: BirthProcess,
    pub settings: MixtureSettings,
    /// The mass of the undetected targets in each phase of the last scan. With Bernoulli births it stays zero.
    pub undetected: Undetected,
    /// The pairs of a Gaussian and a detection that the last update weighed.
    pub pairs: usize,
    pub buffers: Scratch<BernoulliBuffers<N>>,
    gate: Gate,
}

/// Memory that is used again in each scan.
#[derive(Default)]
pub struct BernoulliBuffers<const N: usize> {
    pub likelihoods: GatedLikelihoods<N>,
    /// The mixture that a phase is building.
    pub next: Vec<Component<N>>,
    pub reducer: Reducer,
    /// The pairings of the last update. Only a traced scan records them.
    pub associations: Vec<AssociationView>,
}

/// The weight of a joint association is a product: all `backgrounds`, all `misses`, and the odds of its links.
pub struct AssociationOdds {
    /// r p_D N(z; ẑ, S) / ((1 − r p_D)(κ + e(z))), in the order of the Bernoullis.
    pub links: Vec<Link>,
    /// κ + e(z) for each detection.
    pub backgrounds: Vec<f64>,
    /// 1 − r p_D for each Bernoulli.
    pub misses: Vec<f64>,
}

impl<const N: usize> Bernoullis<N> {
    pub fn new(settings: MixtureSettings, births: BirthProcess) -> Self {
        Self {
            components: Components::default(),
            count: 0,
            births,
            settings,
            undetected: Undetected::default(),
            pairs: 0,
            buffers: Scratch::default(),
            gate: Gate(0.0),
        }
    }

    pub fn list(&self) -> &[Component<N>] {
        &self.components.list[..self.count]
    }

    fn undetected_mass(&self) -> f64 {
        self.components.list[self.count..].iter().fold(0.0, |sum, component| sum + component.weight)
    }

    /// The initial intensity is of the same kind as the births.
    pub fn start(&mut self, context: &mut ScanContext<'_>) {
        self.gate = Gate::new(self.settings.gate_probability, context.model.sensor.measures);
        self.components.start(context);
        if self.births == BirthProcess::Bernoulli {
            self.components.split_heavy(context);
            self.count = self.components.list.len();
        }
    }

    pub fn predict(&mut self, context: &mut ScanContext<'_>) {
        self.undetected.previous = self.undetected_mass();
        self.components.predict(context);
        self.undetected.survived = self.undetected_mass();
    }

    pub fn birth(&mut self, context: &mut ScanContext<'_>) {
        match self.births {
            BirthProcess::Poisson => {
                self.components.birth(context);
                self.undetected.predicted = self.undetected.survived + context.result.balance.births;
            }
            BirthProcess::Bernoulli => {
                self.components.birth_as_bernoullis(context);
                self.count = self.components.list.len();
            }
        }
    }

    /// Sets each detection's support. Its newborn part is e(z) = B + ⟨p_D g(z|·), undetected⟩ with Poisson births, and
    /// that of this scan's Bernoullis with Bernoulli births.
    pub fn support(&mut self, context: &mut ScanContext<'_>) -> Result<(), Failure> {
        self.components.check_linearisation(context);
        let likelihoods = &mut self.buffers.0.likelihoods;
        likelihoods.fill(&self.components, context, self.gate, self.settings.update)?;
        self.pairs = likelihoods.links.len();
        likelihoods.restrict_to_view(&self.components, context);
        let is_newborn = |index: usize| index >= self.count || self.components.list[index].newborn;
        likelihoods.support_by(&self.components, context, is_newborn);
        if self.births == BirthProcess::Bernoulli {
            self.components.check_certain_births(&likelihoods.detection_probabilities, context.result);
        }
        Ok(())
    }

    /// e(z), the density of the first detections of targets that have no track yet.
    fn first_detection_density(&self, update: &DetectionUpdate) -> f64 {
        match self.births {
            BirthProcess::Poisson => update.support.newborn,
            BirthProcess::Bernoulli => 0.0,
        }
    }

    /// e(z) / (κ + e(z)): the r of the track that a detection starts, if no Bernoulli gave that detection.
    pub fn started_existence(&self, update: &DetectionUpdate) -> f64 {
        let first = self.first_detection_density(update);
        let density = update.support.clutter + first;
        if density >= f64::MIN_POSITIVE { first / density } else { 0.0 }
    }

    /// r (1 − p_D) / (1 − r p_D): the r of a Bernoulli that gave no detection.
    pub fn missed_existence(&self, row: usize, r: f64) -> f64 {
        let p_d = self.buffers.0.likelihoods.detection_probabilities[row];
        (r * (1.0 - p_d) / miss_probability(r * p_d)).min(1.0)
    }

    /// `existences` has the r of each Bernoulli. Links whose odds are `least` or less are left out.
    pub fn odds(&self, existences: &[f64], least: f64, context: &ScanContext<'_>) -> AssociationOdds {
        let likelihoods = &self.buffers.0.likelihoods;
        let p_d = &likelihoods.detection_probabilities;
        let peak = context.model.sensor.peak_likelihood();
        let background = |update: &DetectionUpdate| {
            background_density(update.support.clutter + self.first_detection_density(update), peak)
        };
        let backgrounds: Vec<f64> = context.result.detection_updates.iter().map(background).collect();
        let misses: Vec<f64> = existences.iter().zip(p_d).map(|(r, p_d)| miss_probability(r * p_d)).collect();
        let with_odds = |&Link { row, column, value: likelihood }: &Link| Link {
            row,
            column,
            value: p_d[row] * existences[row] * likelihood / backgrounds[column] / misses[row],
        };
        let of_bernoullis = likelihoods.links.iter().take_while(|link| link.row < self.count);
        let links = of_bernoullis.map(with_odds).filter(|link| link.value > least).collect();
        AssociationOdds { links, backgrounds, misses }
    }

    /// The log likelihood of the scan, from the logarithm of the total weight of all associations.
    pub fn log_likelihood(&self, log_total: f64, context: &ScanContext<'_>) -> f64 {
        let p_d = &self.buffers.0.likelihoods.detection_probabilities;
        let undetected = self.components.list.iter().zip(p_d).skip(self.count);
        let first_detections =
            undetected.map(|(component, p_d)| component.weight * p_d).sum::<f64>() + context.births.always_detected();
        log_total - context.result.expected_clutter - first_detections
    }

    /// Sets each detection's shares. The links hold p(i, z).
    pub fn share_detections(&self, links: &[Link], result: &mut ScanResult) {
        for link in links {
            let shares = &mut result.detection_updates[link.column].shares;
            let share = if self.list()[link.row].newborn { &mut shares.newborn } else { &mut shares.existing };
            *share += link.value;
        }
        for update in &mut result.detection_updates {
            let unclaimed = (1.0 - update.shares.targets()).max(0.0);
            let started = unclaimed * self.started_existence(update);
            update.shares.newborn += started;
            update.shares.clutter = unclaimed - started;
        }
    }

    /// Adds a Bernoulli of this weight for each detection, at the moment match of the terms of its e(z). Those that
    /// weigh `least` or less are left out.
    pub fn start_tracks(&mut self, weights: &[f64], least: f64, context: &mut ScanContext<'_>) {
        let BernoulliBuffers { likelihoods, next, .. } = &mut self.buffers.0;
        let is_wanted = |link: &&Link| link.row >= self.count && weights[link.column] > least;
        let mut links: Vec<&Link> = likelihoods.links.iter().filter(is_wanted).collect();
        links.sort_by_key(|link| link.column);
        let mut links = links.into_iter().peekable();
        let mut forms = Vec::new();
        for (detection, &weight) in weights.iter().enumerate() {
            // A traced scan builds more tracks. Every detection takes a tag, so that tracing changes no tag.
            let tag = context.labels.new_tag();
            if weight <= least {
                continue;
            }
            let first_detection_density = context.result.detection_updates[detection].support.newborn;
            forms.clear();
            let born = self.components.at_detections.get(detection);
            forms.extend(born.map(|born| Component { weight: context.births.density(detection), ..*born }));
            while let Some(link) = links.next_if(|link| link.column == detection) {
                let prior = &self.components.list[link.row];
                let support = likelihoods.support_of(link, &self.components);
                if support > f64::EPSILON * first_detection_density {
                    let innovation = &likelihoods.innovations[link.row];
                    let correction = innovation.correction(&prior.gaussian.covariance, &context.model.sensor);
                    forms.push(likelihoods.detected(link, prior, &correction, support, context));
                }
            }
            let origin = Origin::Started { detection: detection as u32 };
            let track = forms.first().map(|first| first.matching(forms.iter()));
            next.extend(track.map(|track| Component { weight, tag, newborn: true, origin, ..track }));
        }
        self.components.at_detections.clear();
    }

    /// Thins the undetected targets, and enters the update in the mass balance. The updated Bernoullis must be in
    /// `next`. `missed` is the mass that each predicted Bernoulli keeps for a miss.
    pub fn finish_update(&mut self, missed: &[f64], context: &mut ScanContext<'_>) {
        let least = self.settings.least_weight(context.tracing);
        let newborn = self.list().iter().zip(missed).filter(|(prior, _)| prior.newborn);
        let missed_newborn = newborn.fold(0.0, |sum, (_, mass)| sum + mass);
        let missed_bernoullis = missed.iter().fold(0.0, |sum, mass| sum + mass);

        let BernoulliBuffers { likelihoods, next, .. } = &mut self.buffers.0;
        let count = next.len();
        self.undetected.missed = 0.0;
        for (index, prior) in self.components.list.iter().enumerate().skip(self.count) {
            let weight = (1.0 - likelihoods.detection_probabilities[index]) * prior.weight;
            self.undetected.missed += weight;
            if weight > least {
                next.push(Component { newborn: false, ..likelihoods.missed(index, prior, weight, context) });
            }
        }
        std::mem::swap(&mut self.components.list, next);
        self.count = count;
        context.result.book_update(missed_bernoullis + self.undetected.missed, missed_newborn);
        context.result.check_left_over();
    }

    /// Reduces the undetected targets as a GM-PHD does. The Bernoullis that stay must be in `next`.
    pub fn finish_reduction(&mut self, context: &mut ScanContext<'_>) {
        let BernoulliBuffers { next, reducer, associations, .. } = &mut self.buffers.0;
        let undetected = &self.components.list[self.count..];
        let count = next.len();
        reducer.reduce(undetected, next, &self.settings, f64::INFINITY);
        reducer.check_cap(undetected, context.result);
        context.result.updated_size += reducer.unpruned();
        if context.tracing {
            self.components.fates.extend(reducer.fates(undetected.len()).into_iter().map(|fate| match fate {
                Fate::Kept { into } => Fate::Kept { into: into + count as u32 },
                Fate::Pruned | Fate::Capped => fate,
            }));
        }
        associations.clear();
        std::mem::swap(&mut self.components.list, next);
        self.count = count;
        self.undetected.kept = self.undetected_mass();
        context.result.size = self.components.list.len();
        context.result.balance.keep(self.components.mass().min(context.result.balance.mass()));
    }
}

/// Prunes and caps tracks, whose weights are their probabilities of existence. Tracks never merge.
pub fn reduce_tracks<const N: usize>(
    tracks: &[Component<N>],
    kept: &mut Vec<Component<N>>,
    reducer: &mut Reducer,
    settings: MixtureSettings,
    result: &mut ScanResult,
) {
    kept.clear();
    reducer.reduce(tracks, kept, &MixtureSettings { merge_within: 0.0, ..settings }, 1.0);
    reducer.check_cap(tracks, result);
}
