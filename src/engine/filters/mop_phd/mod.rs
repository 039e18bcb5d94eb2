//! The MOP-PHD filter.
//!
//! Granström, Willett and Bar-Shalom, "PHD Filter with Approximate Multiobject Density Measurement Update".
//! A weight is read as a probability of existence.
//!
//! ```text
//! particle p   a subset I_p of the Gaussians           eqs. 14 and 15
//! its weight   the likelihood L of the whole scan      eq. 21
//! its update   JPDA, with the probabilities π          eqs. 19 and 22
//! posterior    the weighted sum over the particles     eq. 25
//! ```
//!
//! | Symbol | Name here |
//! |---|---|
//! | w, I_p | `existence`, `included` |
//! | π within one particle | `marginals` |
//! | π summed over the particles | `linked`, and `missed` for no detection |
//!
//! Clusters that share no detection are independent, so each has its own particles: see [`subsets`].
//! The prediction and the Kalman update are those of [`reference::gm_phd`](crate::reference::gm_phd).

pub mod subsets;

use super::MultiTargetFilter;
use super::gm_phd::{GaussianMixture, MixtureBuffers};
use super::phd::Intensity;
use crate::association::clusters::{Link, clusters};
use crate::association::marginals::{background_density, miss_probability};
use crate::cardinality::Cardinality;
use crate::config::method::{MixtureSettings, MopSettings};
use crate::context::ScanContext;
use crate::gaussian::jpda::{existence, jpda_update};
use crate::inspect::Inspect;
use crate::numeric::magnitude::log_product;
use crate::output::{Extraction, Failure, FamilyResult, Warning};
use subsets::ClusterPrior;

/// The state of MOP-PHD: a mixture whose weights are at most 1.
#[derive(Clone)]
pub struct MopPhd<const N: usize> {
    mixture: GaussianMixture<N>,
    settings: MopSettings,
    drain: Drain,
}

/// The mass that eq. 21 kept, and the mass that the exact normaliser would have added, summed over the recent scans.
#[derive(Clone, Copy, Default)]
struct Drain {
    kept: f64,
    lost: f64,
}

impl Drain {
    fn add_scan(&mut self, kept: f64, lost: f64) {
        /// The sums reach about twenty scans back, since a single scan's loss is mostly chance.
        const MEMORY: f64 = 0.95;
        self.kept = MEMORY * self.kept + kept;
        self.lost = MEMORY * self.lost + lost;
    }

    fn is_notable(&self) -> bool {
        /// Of the mass, in each scan. The paper's own studies lose far less.
        const NOTABLE_SHARE: f64 = 0.2;
        /// In targets. It takes more than one or two weak detections of a birth to lose this much.
        const NOTABLE_MASS: f64 = 0.15;
        self.lost > NOTABLE_MASS && self.lost > NOTABLE_SHARE * (self.kept + self.lost)
    }
}

impl<const N: usize> MopPhd<N> {
    pub fn new(mixture: MixtureSettings, settings: MopSettings) -> Self {
        let mut mixture = GaussianMixture::new(mixture);
        mixture.weight_limit = 1.0;
        Self { mixture, settings, drain: Drain::default() }
    }

    /// Eq. 25, with the copies of each component in all particles merged: the JPDA update of eq. 22.
    fn jpda_update(&mut self, context: &mut ScanContext<'_>, missed: &[f64], linked: &[f64]) {
        let least = self.mixture.settings.least_weight(context.tracing);
        let MixtureBuffers { likelihoods, posterior, .. } = &mut self.mixture.buffers.0;
        let links: Vec<Link> =
            likelihoods.links.iter().zip(linked).map(|(link, &value)| Link { value, ..*link }).collect();
        posterior.clear();
        for (index, (prior, own)) in
            self.mixture.components.list.iter().zip(likelihoods.links_by_component()).enumerate()
        {
            if existence(missed[index], &links[own.clone()]) > least {
                posterior.push(jpda_update(index, prior, likelihoods, missed[index], &links[own], context));
            }
        }
    }
}

impl<const N: usize> MultiTargetFilter for MopPhd<N> {
    fn start(&mut self, context: &mut ScanContext<'_>) {
        self.mixture.start(context);
        self.mixture.components.split_heavy(context);
    }

    fn predict(&mut self, context: &mut ScanContext<'_>) {
        self.mixture.predict(context);
    }

    fn birth(&mut self, context: &mut ScanContext<'_>) {
        self.mixture.components.birth_as_bernoullis(context);
    }

    fn update(&mut self, context: &mut ScanContext<'_>) -> Result<(), Failure> {
        self.mixture.support(context)?;
        let (components, likelihoods) = (&self.mixture.components.list, &self.mixture.buffers.0.likelihoods);
        let (births, peak) = (context.births, context.model.sensor.peak_likelihood());
        // A detection that no component takes is clutter or, with measurement-driven birth, a newborn.
        let (mut backgrounds, mut newborn_shares) = (Vec::new(), Vec::new());
        for (detection, update) in context.result.detection_updates.iter().enumerate() {
            let (clutter, birth) = (update.support.clutter, births.density(detection));
            backgrounds.push(background_density(clutter + birth, peak));
            newborn_shares.push(if birth > 0.0 { birth / (clutter + birth) } else { 0.0 });
        }
        let detection = &likelihoods.detection_probabilities;
        let odds = |link: &Link| {
            detection[link.row] * (link.value / backgrounds[link.column]) / miss_probability(detection[link.row])
        };
        let links: Vec<Link> = likelihoods.links.iter().map(|link| Link { value: odds(link), ..*link }).collect();

        self.mixture.components.check_certain_births(detection, context.result);

        let (mut missed, mut linked) = (vec![0.0; components.len()], vec![0.0; links.len()]);
        let (mut counts, mut lone_shares) = (Vec::new(), newborn_shares.clone());
        let driven_births = births.always_detected();
        context.result.log_likelihood =
            log_product(backgrounds.iter().copied()) - context.result.expected_clutter - driven_births;
        let mut lost_mass = 0.0;
        for cluster in &clusters(components.len(), backgrounds.len(), &links) {
            let existence = cluster.rows.iter().map(|&row| components[row].weight.min(1.0)).collect();
            let miss = cluster.rows.iter().map(|&row| miss_probability(detection[row])).collect();
            let posterior = ClusterPrior { cluster, existence, miss, newborn_shares: &newborn_shares }
                .solve(self.settings, context);
            cluster.rows.iter().zip(posterior.missed).for_each(|(&row, probability)| missed[row] = probability);
            cluster
                .link_indices
                .iter()
                .zip(posterior.linked)
                .for_each(|(&link, probability)| linked[link] = probability);
            context.result.log_likelihood += posterior.log_evidence;
            lost_mass += posterior.lost_mass;
            counts.push(posterior.count);
            cluster.columns.iter().for_each(|&column| lone_shares[column] = 0.0);
        }
        let existences: Vec<f64> = components.iter().map(|component| component.weight.min(1.0)).collect();

        let result = &mut *context.result;
        for (link, probability) in links.iter().zip(&linked) {
            let shares = &mut result.detection_updates[link.column].shares;
            *if components[link.row].newborn { &mut shares.newborn } else { &mut shares.existing } += probability;
        }
        for (detection_update, newborn_share) in result.detection_updates.iter_mut().zip(newborn_shares) {
            let unclaimed = (1.0 - detection_update.shares.targets()).max(0.0);
            detection_update.shares.newborn += unclaimed * newborn_share;
            detection_update.shares.clutter = unclaimed * (1.0 - newborn_share);
        }
        let missed_newborn =
            components.iter().zip(&missed).filter(|(component, _)| component.newborn).map(|(_, p)| p).sum();
        result.book_update(missed.iter().sum(), missed_newborn);
        result.check_left_over();
        self.drain.add_scan(result.balance.mass(), lost_mass);
        if self.drain.is_notable() {
            result.warn(Warning::NormaliserDrains);
        }
        result.predicted_cardinality = Cardinality::of_bernoullis(&existences, driven_births);
        result.cardinality = Cardinality::of_sum(&counts, &lone_shares);

        self.jpda_update(context, &missed, &linked);
        self.mixture.finish_update(context);
        Ok(())
    }

    fn reduce(&mut self, context: &mut ScanContext<'_>) {
        self.mixture.reduce(context);
    }

    fn estimate(&mut self, context: &mut ScanContext<'_>) {
        self.mixture.estimate(context, Extraction::AboveThreshold(context.report_above));
    }

    fn intensity(&self) -> &dyn Inspect {
        &self.mixture
    }

    fn family_result(&self) -> FamilyResult {
        FamilyResult::Mop
    }

    fn checkpoint(&self) -> Box<dyn MultiTargetFilter> {
        Box::new(self.clone())
    }
}
