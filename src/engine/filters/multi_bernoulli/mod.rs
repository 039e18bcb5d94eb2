//! The multi-Bernoulli filters. Two kinds of birth and two ways to treat the associations give four filters:
//!
//! | | `marginal`: one Bernoulli for each track | A `mixture` of global hypotheses |
//! |---|---|---|
//! | Poisson births | PMB | PMBM |
//! | Bernoulli births | LMB | MBM |
//!
//! A Bernoulli is one Gaussian with a probability of existence r. Poisson births enter an intensity of undetected
//! targets, and each detection starts a track from it. With Bernoulli births, each birth Gaussian is a track at once.
//!
//! ```text
//! first detection  e(z) = B(z) + ⟨p_D g(z|·), undetected⟩, which is 0 with Bernoulli births
//! odds             r p_D N(z; ẑ, S) / ((1 − r p_D)(κ + e(z))), that a Bernoulli gave z
//! undetected       w ← (1 − p_D) w
//! ```
//!
//! The PMB and the PMBM are from Williams, "Marginal multi-Bernoulli filters", and the LMB from Reuter, Vo, Vo and
//! Dietmayer, "The labeled multi-Bernoulli filter". The prediction and the Kalman update are those of
//! [`reference::gm_phd`](crate::reference::gm_phd).

mod bernoullis;
mod marginal;
mod mixture;

use super::MultiTargetFilter;
use crate::cardinality::Cardinality;
use crate::config::method::{AssociationForm, BirthProcess, MixtureSettings, MultiBernoulliForm};
use crate::context::ScanContext;
use crate::inspect::Inspect;
use crate::inspect::snapshot::{FamilySnapshot, Role, Snapshot};
use crate::inspect::truth_index::TruthIndex;
use crate::model::SensorModel;
use crate::numeric::algebra::{Point, position, velocity};
use crate::output::{Candidate, Failure, FamilyResult, MultiBernoulliResult, TargetEstimate, Unseen};
use bernoullis::Bernoullis;
use mixture::HypothesisMixture;

/// The state of the PMB, the LMB, the PMBM or the MBM.
#[derive(Clone)]
pub struct MultiBernoulli<const N: usize> {
    bernoullis: Bernoullis<N>,
    /// `None` in the marginal filters.
    mixture: Option<HypothesisMixture>,
    /// In a traced scan, the label of each Bernoulli's track. A track gets one when it is first reported.
    labels: Vec<Option<u32>>,
}

/// A Bernoulli that may be reported.
#[derive(Clone, Copy)]
struct LikelyBernoulli {
    index: usize,
    existence: f64,
}

impl<const N: usize> MultiBernoulli<N> {
    pub fn new(settings: MixtureSettings, form: MultiBernoulliForm) -> Self {
        let mixture = match form.association {
            AssociationForm::Marginal => None,
            AssociationForm::Mixture { hypotheses } => Some(HypothesisMixture::new(hypotheses)),
        };
        Self { bernoullis: Bernoullis::new(settings, form.births), mixture, labels: Vec::new() }
    }

    /// The Bernoullis that may be reported after the reduction, the likeliest first. A mixture reports from its
    /// heaviest hypothesis.
    fn reportable(&self) -> Vec<LikelyBernoulli> {
        let list = self.bernoullis.list();
        let Some(mixture) = &self.mixture else {
            return (0..list.len()).map(|index| LikelyBernoulli { index, existence: list[index].weight }).collect();
        };
        let members = mixture.hypotheses[0].members.iter().map(|&member| member as usize);
        let with_existence = |index| LikelyBernoulli { index, existence: mixture.existence(index, list[index].weight) };
        let mut members: Vec<LikelyBernoulli> = members.map(with_existence).collect();
        members.sort_by(|a, b| b.existence.total_cmp(&a.existence));
        members
    }

    fn report(&self, context: &mut ScanContext<'_>) {
        let likely = self.reportable();
        let candidate = |&LikelyBernoulli { index, existence }: &LikelyBernoulli| {
            let bernoulli = &self.bernoullis.list()[index];
            // With Poisson births, every track comes from a detection.
            let was_seen =
                self.bernoullis.births == BirthProcess::Poisson || context.labels.get(bernoulli.tag).is_some();
            let share = if was_seen { 1.0 } else { bernoulli.reportable_share() };
            Candidate { weight: existence, reportable: existence * share }
        };
        let existences = likely.iter().map(|bernoulli| bernoulli.existence);
        let extraction = self.bernoullis.settings.conventions.report.extraction(existences, context.report_above);
        let chosen = extraction.choose(likely.iter().map(candidate));
        context.result.withheld_estimates = chosen.withheld;
        for (reported, _) in likely.iter().zip(chosen.copies).filter(|&(_, copies)| copies > 0) {
            let bernoulli = &self.bernoullis.list()[reported.index];
            context.result.estimates.push(TargetEstimate {
                label: context.labels.label(bernoulli.tag, 0),
                position: position(&bernoulli.gaussian.mean),
                velocity: velocity(&bernoulli.gaussian.mean),
                weight: reported.existence,
            });
        }
    }

    fn look_up_labels(&mut self, context: &ScanContext<'_>) {
        self.labels.clear();
        if context.tracing {
            self.labels.extend(self.bernoullis.list().iter().map(|bernoulli| context.labels.get(bernoulli.tag)));
        }
    }
}

impl<const N: usize> MultiTargetFilter for MultiBernoulli<N> {
    fn start(&mut self, context: &mut ScanContext<'_>) {
        self.bernoullis.start(context);
    }

    fn predict(&mut self, context: &mut ScanContext<'_>) {
        self.bernoullis.predict(context);
        self.look_up_labels(context);
    }

    fn birth(&mut self, context: &mut ScanContext<'_>) {
        self.bernoullis.birth(context);
        let undetected = self.bernoullis.undetected.predicted;
        context.result.predicted_cardinality = match &self.mixture {
            None => Cardinality::of_bernoullis(&marginal::existences(&self.bernoullis), undetected),
            Some(mixture) => mixture.cardinality(&self.bernoullis, undetected),
        };
    }

    fn update(&mut self, context: &mut ScanContext<'_>) -> Result<(), Failure> {
        self.bernoullis.support(context)?;
        match &mut self.mixture {
            None => marginal::update(&mut self.bernoullis, context),
            Some(mixture) => mixture.update(&mut self.bernoullis, context)?,
        }
        self.look_up_labels(context);
        Ok(())
    }

    fn reduce(&mut self, context: &mut ScanContext<'_>) {
        match &mut self.mixture {
            None => marginal::reduce(&mut self.bernoullis, context),
            Some(mixture) => mixture.reduce(&mut self.bernoullis, context),
        }
        // Estimated here, so that this phase's snapshot has the label of a track that is reported for the first time.
        self.report(context);
        self.look_up_labels(context);
    }

    fn estimate(&mut self, _: &mut ScanContext<'_>) {}

    fn intensity(&self) -> &dyn Inspect {
        self
    }

    fn family_result(&self) -> FamilyResult {
        FamilyResult::MultiBernoulli(MultiBernoulliResult {
            undetected: (self.bernoullis.births == BirthProcess::Poisson).then_some(self.bernoullis.undetected),
            hypotheses: self.mixture.as_ref().map(|mixture| mixture.summary),
            pairs: self.bernoullis.pairs,
        })
    }

    fn family_snapshot(&self) -> FamilySnapshot {
        FamilySnapshot::MultiBernoulli {
            associations: self.bernoullis.buffers.0.associations.clone(),
            hypotheses: self.mixture.as_ref().map_or_else(Vec::new, |mixture| mixture.hypotheses.clone()),
        }
    }

    fn checkpoint(&self) -> Box<dyn MultiTargetFilter> {
        Box::new(self.clone())
    }
}

impl<const N: usize> Inspect for MultiBernoulli<N> {
    fn snapshot(&self) -> Snapshot {
        let mut snapshot = self.bernoullis.components.snapshot();
        for (index, component) in snapshot.components.iter_mut().enumerate() {
            let label = self.labels.get(index).copied().flatten();
            component.role = match &self.mixture {
                _ if index >= self.bernoullis.count => Role::Undetected,
                None => Role::Track { label },
                Some(mixture) => Role::LocalHypothesis { label, existence: mixture.existence(index, component.weight) },
            };
        }
        snapshot
    }

    fn smoothed_densities(&self, at: &TruthIndex<'_>, kernel_width: f64) -> Option<Vec<f64>> {
        self.bernoullis.components.smoothed_densities(at, kernel_width)
    }

    fn unseen(&self, sensor: &SensorModel, place: Point) -> Unseen {
        self.bernoullis.components.unseen(sensor, place)
    }

    fn bytes(&self) -> usize {
        let of_mixture = self.mixture.as_ref().map_or(0, HypothesisMixture::bytes);
        self.bernoullis.components.bytes() + size_of_val(&*self.labels) + of_mixture
    }
}
