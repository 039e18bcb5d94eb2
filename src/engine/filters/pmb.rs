//! The Poisson multi-Bernoulli filter.
//!
//! Williams, "Marginal multi-Bernoulli filters", in its track-oriented form. Targets that were never detected are a PHD,
//! which the births enter. Each detection starts a track: one Gaussian with a probability of existence r.
//!
//! ```text
//! first detection  e(z) = B(z) + ⟨p_D g(z|·), undetected⟩
//! odds             r p_D N(z; ẑ, S) / ((1 − r p_D)(κ + e(z))), which give the marginals p(i, z)
//! track i          r ← (1 − Σ_z p(i, z)) · r (1 − p_D) / (1 − r p_D) + Σ_z p(i, z)
//! new track at z   r = (1 − Σ_i p(i, z)) · e(z) / (κ + e(z))
//! undetected       w ← (1 − p_D) w
//! ```
//!
//! | Symbol | Name here |
//! |---|---|
//! | r | A track's `weight` |
//! | e(z), κ | `support.newborn`, `support.clutter` |
//! | p(i, z) | The values of the links that `associate` returns |
//!
//! Tracks never merge. The prediction and the Kalman update are those of [`reference::gm_phd`](crate::reference::gm_phd).

use super::MultiTargetFilter;
use crate::association::clusters::Link;
use crate::association::marginals::{associate, background_density, miss_probability};
use crate::cardinality::Cardinality;
use crate::config::method::MixtureSettings;
use crate::context::ScanContext;
use crate::gaussian::components::{Component, Components};
use crate::gaussian::jpda::{existence, jpda_update};
use crate::gaussian::likelihoods::{Gate, GatedLikelihoods};
use crate::gaussian::reduce::Reducer;
use crate::inspect::Inspect;
use crate::inspect::snapshot::{AssociationView, FamilySnapshot, Fate, Origin, Role, Snapshot};
use crate::inspect::truth_index::TruthIndex;
use crate::model::SensorModel;
use crate::numeric::algebra::{Point, Scratch, position, velocity};
use crate::numeric::magnitude::log_product;
use crate::output::{DetectionUpdate, Failure, FamilyResult, MultiBernoulliResult, TargetEstimate, Unseen};

/// The state of the PMB filter.
#[derive(Clone)]
pub struct Pmb<const N: usize> {
    /// The tracks, whose weights are their r, and then the Gaussians of the undetected targets.
    components: Components<N>,
    /// One for each track. It gets a label when it is first reported.
    labels: Vec<Option<u32>>,
    settings: MixtureSettings,
    gate: Gate,
    /// Of the last scan.
    result: MultiBernoulliResult,
    buffers: Scratch<PmbBuffers<N>>,
}

#[derive(Default)]
struct PmbBuffers<const N: usize> {
    likelihoods: GatedLikelihoods<N>,
    posterior: Vec<Component<N>>,
    reducer: Reducer,
    /// Of the last update, in a traced scan.
    associations: Vec<AssociationView>,
}

impl<const N: usize> Pmb<N> {
    pub fn new(settings: MixtureSettings) -> Self {
        let components = Components::default();
        Self {
            components,
            labels: Vec::new(),
            settings,
            gate: Gate(0.0),
            result: Default::default(),
            buffers: Scratch::default(),
        }
    }

    fn tracks(&self) -> &[Component<N>] {
        &self.components.list[..self.labels.len()]
    }

    /// Of reduced tracks, which come likeliest first.
    fn reported<'a>(&self, tracks: &'a [Component<N>]) -> &'a [Component<N>] {
        let existences = tracks.iter().map(|track| track.weight);
        &tracks[..self.settings.conventions.report.extraction(existences.clone()).copies(existences).len()]
    }

    fn undetected_mass(&self) -> f64 {
        self.components.list[self.labels.len()..].iter().fold(0.0, |sum, component| sum + component.weight)
    }

    /// Sets each detection's newborn support to e(z) = B + ⟨p_D g(z|·), undetected⟩, and its existing support to
    /// Σ r p_D N(z; ẑ, S) over the tracks.
    fn support(&mut self, context: &mut ScanContext<'_>) -> Result<(), Failure> {
        self.components.check_linearisation(context);
        let likelihoods = &mut self.buffers.0.likelihoods;
        likelihoods.fill(&self.components, context, self.gate, self.settings.update)?;
        self.result.pairs = likelihoods.links.len();
        likelihoods.restrict_to_view(&self.components, context);
        likelihoods.support_by(&self.components, context, |index| index >= self.labels.len());
        Ok(())
    }

    /// Sets each detection's shares and the log likelihood. Returns p(i, z), in the order of the tracks.
    fn associate(&mut self, context: &mut ScanContext<'_>) -> Vec<Link> {
        let (likelihoods, tracks, result) = (&self.buffers.0.likelihoods, self.tracks(), &mut *context.result);
        let peak = context.model.sensor.peak_likelihood();
        let unclaimed_density = |DetectionUpdate { support, .. }: &DetectionUpdate| support.clutter + support.newborn;
        let backgrounds: Vec<f64> = result
            .detection_updates
            .iter()
            .map(|detection_update| background_density(unclaimed_density(detection_update), peak))
            .collect();
        let unseen = |row: usize| miss_probability(tracks[row].weight * likelihoods.detection_probabilities[row]);
        let with_odds = |link: &Link| Link {
            value: likelihoods.support_of(link, &self.components) / backgrounds[link.column] / unseen(link.row),
            ..*link
        };
        let of_tracks = likelihoods.links.iter().take_while(|link| link.row < tracks.len());
        let mut links: Vec<Link> = of_tracks.map(with_odds).filter(|link| link.value > 0.0).collect();
        let association = associate(tracks.len(), backgrounds.len(), &links);

        let undetected = self.components.list.iter().zip(&likelihoods.detection_probabilities).skip(tracks.len());
        let first_detections =
            undetected.map(|(component, p)| component.weight * p).sum::<f64>() + context.births.always_detected();
        result.log_likelihood = log_product(backgrounds.iter().copied().chain((0..tracks.len()).map(unseen)))
            + association.log_total
            - result.expected_clutter
            - first_detections;

        for (link, probability) in links.iter_mut().zip(association.marginals) {
            if context.tracing {
                let (track, detection) = (link.row as u32, link.column as u32);
                self.buffers.0.associations.push(AssociationView { track, detection, odds: link.value, probability });
            }
            link.value = probability;
            result.detection_updates[link.column].shares.existing += probability;
        }
        for detection_update in &mut result.detection_updates {
            let (density, DetectionUpdate { support, shares, .. }) =
                (unclaimed_density(detection_update), detection_update);
            let unclaimed = (1.0 - shares.existing).max(0.0);
            shares.newborn = if density >= f64::MIN_POSITIVE { unclaimed * (support.newborn / density) } else { 0.0 };
            shares.clutter = unclaimed - shares.newborn;
        }
        links
    }

    /// A track for each detection that earns more than `least`, at the moment match of the terms of its e(z).
    fn start_tracks(&mut self, least: f64, context: &mut ScanContext<'_>) {
        let (PmbBuffers { likelihoods, posterior, .. }, sensor) = (&mut self.buffers.0, &context.model.sensor);
        let detection_updates = &context.result.detection_updates;
        let mut links: Vec<&Link> = (likelihoods.links.iter())
            .filter(|link| link.row >= self.labels.len() && detection_updates[link.column].shares.newborn > least)
            .collect();
        links.sort_by_key(|link| link.column);
        let (mut links, mut forms) = (links.into_iter().peekable(), Vec::new());
        for (detection, DetectionUpdate { support, shares, .. }) in detection_updates.iter().enumerate() {
            // Whether or not it is built, so that tracing changes no tag.
            let tag = context.labels.new_tag();
            if shares.newborn <= least {
                continue;
            }
            forms.clear();
            let born = self.components.at_detections.get(detection);
            forms.extend(born.map(|born| Component { weight: context.births.density(detection), ..*born }));
            while let Some(link) = links.next_if(|link| link.column == detection) {
                let (prior, innovation) = (&self.components.list[link.row], &likelihoods.innovations[link.row]);
                let weight = likelihoods.support_of(link, &self.components);
                if weight > f64::EPSILON * support.newborn {
                    let correction = innovation.correction(&prior.gaussian.covariance, sensor);
                    forms.push(likelihoods.detected(link, prior, &correction, weight, context));
                }
            }
            let origin = Origin::Started { detection: detection as u32 };
            let track = forms.first().map(|first| first.matching(forms.iter()));
            posterior.extend(track.map(|track| Component {
                weight: shares.newborn,
                tag,
                newborn: true,
                origin,
                ..track
            }));
        }
        self.components.at_detections.clear();
    }

    fn look_up_labels(&mut self, tracks: usize, context: &ScanContext<'_>) {
        self.labels.clear();
        self.labels.extend(self.components.list[..tracks].iter().map(|track| context.labels.get(track.tag)));
    }
}

impl<const N: usize> MultiTargetFilter for Pmb<N> {
    fn start(&mut self, context: &mut ScanContext<'_>) {
        self.gate = Gate::new(self.settings.gate_probability, context.model.sensor.measures);
        self.components.start(context);
    }

    fn predict(&mut self, context: &mut ScanContext<'_>) {
        self.result.undetected.previous = self.undetected_mass();
        self.components.predict(context);
        self.result.undetected.survived = self.undetected_mass();
    }

    fn birth(&mut self, context: &mut ScanContext<'_>) {
        self.components.birth(context);
        let predicted = self.result.undetected.survived + context.result.balance.births;
        self.result.undetected.predicted = predicted;
        let existences: Vec<f64> = self.tracks().iter().map(|track| track.weight).collect();
        context.result.predicted_cardinality = Cardinality::of_bernoullis(&existences, predicted);
    }

    fn update(&mut self, context: &mut ScanContext<'_>) -> Result<(), Failure> {
        self.support(context)?;
        let links = self.associate(context);
        let (least, known) = (self.settings.least_weight(context.tracing), self.labels.len());

        let PmbBuffers { likelihoods, posterior, .. } = &mut self.buffers.0;
        posterior.clear();
        let (mut existences, mut missed_tracks, mut rest) = (Vec::new(), 0.0, &links[..]);
        for (index, prior) in self.components.list[..known].iter().enumerate() {
            let own;
            (own, rest) = rest.split_at(rest.iter().take_while(|link| link.row == index).count());
            let (r, detection) = (prior.weight, likelihoods.detection_probabilities[index]);
            let unassigned = (1.0 - existence(0.0, own)).max(0.0);
            let missed = unassigned * (r * (1.0 - detection) / miss_probability(r * detection)).min(1.0);
            missed_tracks += missed;
            existences.push(existence(missed, own));
            if existences[index] > least {
                posterior.push(jpda_update(index, prior, likelihoods, missed, own, context));
            }
        }
        self.start_tracks(least, context);
        existences
            .extend(context.result.detection_updates.iter().map(|detection_update| detection_update.shares.newborn));

        let PmbBuffers { likelihoods, posterior, .. } = &mut self.buffers.0;
        let (tracks, mut missed) = (posterior.len(), 0.0);
        for (index, prior) in self.components.list.iter().enumerate().skip(known) {
            let weight = (1.0 - likelihoods.detection_probabilities[index]) * prior.weight;
            missed += weight;
            if weight > least {
                posterior.push(Component { newborn: false, ..likelihoods.missed(index, prior, weight, context) });
            }
        }
        std::mem::swap(&mut self.components.list, posterior);
        self.look_up_labels(tracks, context);

        self.result.undetected.missed = missed;
        context.result.book_update(missed_tracks + missed, 0.0);
        context.result.check_left_over();
        context.result.cardinality = Cardinality::of_bernoullis(&existences, missed);
        Ok(())
    }

    fn reduce(&mut self, context: &mut ScanContext<'_>) {
        let PmbBuffers { posterior, reducer, associations, .. } = &mut self.buffers.0;
        let (tracks, undetected_part) = self.components.list.split_at(self.labels.len());
        let unmerged = MixtureSettings { merge_within: 0.0, ..self.settings };
        associations.clear();
        posterior.clear();
        let mut kept_undetected = 0;
        context.result.updated_size = 0;
        for (part, settings, limit) in [(tracks, &unmerged, 1.0), (undetected_part, &self.settings, f64::INFINITY)] {
            let first = posterior.len();
            reducer.reduce(part, posterior, settings, limit);
            reducer.check_cap(part, context.result);
            context.result.updated_size += reducer.unpruned();
            if context.tracing {
                self.components.fates.extend(reducer.fates(part.len()).into_iter().map(|fate| match fate {
                    Fate::Kept { into } => Fate::Kept { into: into + first as u32 },
                    lost => lost,
                }));
            }
            kept_undetected = posterior.len() - first;
        }
        std::mem::swap(&mut self.components.list, posterior);
        let tracks = self.components.list.len() - kept_undetected;
        // Labelled here, so that this phase's snapshot has the label of a track that is about to be reported.
        for track in self.reported(&self.components.list[..tracks]) {
            context.labels.label(track.tag, 0);
        }
        self.look_up_labels(tracks, context);

        self.result.undetected.kept = self.undetected_mass();
        context.result.size = self.components.list.len();
        context.result.balance.keep(self.components.mass().min(context.result.balance.mass()));
    }

    fn estimate(&mut self, context: &mut ScanContext<'_>) {
        let likely = self.reported(self.tracks()).iter().zip(&self.labels);
        context.result.estimates.extend(likely.filter_map(|(Component { weight, gaussian, .. }, label)| {
            let (position, velocity) = (position(&gaussian.mean), velocity(&gaussian.mean));
            Some(TargetEstimate { label: (*label)?, position, velocity, weight: *weight })
        }));
    }

    fn intensity(&self) -> &dyn Inspect {
        self
    }

    fn family_result(&self) -> FamilyResult {
        FamilyResult::MultiBernoulli(self.result)
    }

    fn family_snapshot(&self) -> FamilySnapshot {
        FamilySnapshot::MultiBernoulli { associations: self.buffers.0.associations.clone() }
    }

    fn checkpoint(&self) -> Box<dyn MultiTargetFilter> {
        Box::new(self.clone())
    }
}

impl<const N: usize> Inspect for Pmb<N> {
    fn snapshot(&self) -> Snapshot {
        let mut snapshot = self.components.snapshot();
        for (index, component) in snapshot.components.iter_mut().enumerate() {
            component.role = self.labels.get(index).map_or(Role::Undetected, |&label| Role::Track { label });
        }
        snapshot
    }

    fn smoothed_densities(&self, at: &TruthIndex<'_>, kernel_width: f64) -> Option<Vec<f64>> {
        self.components.smoothed_densities(at, kernel_width)
    }

    fn unseen(&self, sensor: &SensorModel, place: Point) -> Unseen {
        self.components.unseen(sensor, place)
    }

    fn bytes(&self) -> usize {
        self.components.bytes() + size_of_val(&*self.labels)
    }
}
