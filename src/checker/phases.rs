//! A file of components. Each phase is computed from the file's own Gaussians before it, so that one slip shows once.

use std::collections::BTreeSet;

use rand::SeedableRng;
use rand::seq::SliceRandom;

use super::linear::LinearFilter;
use super::mixtures::{MixtureDifference, MixtureMismatch, compare};
use super::variants::{self, Explanation};
use super::worked::{RightPhase, WorkedLine, work_through};
use crate::engine::config::FilterConfig;
use crate::engine::config::method::MixtureSettings;
use crate::engine::mistakes::{Mistake, MistakenFilter};
use crate::engine::numeric::random::Random;
use crate::engine::output::Phase;
use crate::engine::reference::gm_phd::{LinearModel, WeightedGaussian};
use crate::host::pause;
use crate::recording::{PHASES, PhaseMixtures};
use crate::run::components::terms;
use crate::run::scenario::Scenario;

/// How many other right reductions are tried before the file's is called wrong.
const REDUCTIONS: usize = 24;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct PhaseReview {
    /// The phases and the number of scans that could be checked.
    pub phases: BTreeSet<Phase>,
    pub scans: usize,
    /// Otherwise the reference filter does not cover the model, and the file was held against the filter's own run.
    pub from_own_state: bool,
    /// The file has no birth phase, and its prediction was taken to include the births.
    pub births_in_predict: bool,
    /// The check ended in this scan, at a covariance that is not positive definite.
    pub broken_at: Option<usize>,
    /// One for each phase that is wrong, the earliest first.
    pub faults: Vec<PhaseFault>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PhaseFault {
    pub phase: Phase,
    /// Where it is first wrong, and how.
    pub scan: usize,
    pub difference: MixtureDifference,
    pub wrong_scans: usize,
    /// The mistakes that give the file's numbers in all those scans.
    pub explanation: Explanation,
    /// The calculation of the first wrong number. It is empty if the reference filter does not cover the model.
    pub worked: Vec<WorkedLine>,
}

/// From one list of the file to its next.
struct PhaseStep<'a> {
    before: &'a [WeightedGaussian],
    /// The scans and phases between the two. There are several where the file leaves phases out.
    path: Vec<(usize, Phase)>,
    scan: usize,
    phase: Phase,
    after: &'a [WeightedGaussian],
}

/// The scans and phases that the file speaks of. One of these without rows is an empty intensity.
fn given(file: &PhaseMixtures) -> (BTreeSet<usize>, BTreeSet<Phase>) {
    file.keys().copied().unzip()
}

/// With the settings that suit the file best.
pub async fn review(
    file: &PhaseMixtures,
    config: &FilterConfig,
    own: MixtureSettings,
    scenario: &Scenario,
) -> (MixtureSettings, PhaseReview) {
    let Some(LinearFilter { model, initial }) = &LinearFilter::of(config, scenario).await else {
        return against_own_run(file, config, own, scenario).await;
    };
    let is_birth = |one: &WeightedGaussian| {
        model.gamma.iter().any(|term| (one.m - term.m).norm() + (one.p - term.p).norm() <= 1e-4 * term.p.norm())
    };
    let mut predicted = file.iter().filter(|((_, phase), _)| *phase == Phase::Predict).peekable();
    let births_in_predict = !given(file).1.contains(&Phase::Birth)
        && predicted.peek().is_some()
        && predicted.all(|(_, list)| list.iter().any(is_birth));
    let steps = steps(file, initial, births_in_predict);
    let checker = PhaseChecker { model, scenario };
    // A mistake can leave a matrix that is no covariance. From there on the numbers diverge, and say nothing more.
    if let Some(broken) = steps.iter().position(|step| step.after.iter().any(|one| one.p.cholesky().is_none())) {
        let (settings, review) = checker.review(&steps[..=broken], own).await;
        if !review.faults.is_empty() {
            return (settings, PhaseReview { births_in_predict, broken_at: Some(steps[broken].scan), ..review });
        }
    }
    let (settings, review) = checker.review(&steps, own).await;
    (settings, PhaseReview { births_in_predict, ..review })
}

/// After a scan that the file leaves out, its first list is only a start.
fn steps<'a>(file: &'a PhaseMixtures, initial: &'a [WeightedGaussian], births_in_predict: bool) -> Vec<PhaseStep<'a>> {
    let (scans, phases) = given(file);
    let (mut steps, mut before, mut path) = (Vec::new(), Some(initial), Vec::new());
    for &scan in &scans {
        if scan > 1 && !scans.contains(&(scan - 1)) {
            before = None;
        }
        for computed in PHASES {
            path.push((scan, computed));
            let phase = match computed {
                Phase::Predict if births_in_predict => continue,
                Phase::Birth if births_in_predict => Phase::Predict,
                phase => phase,
            };
            if phases.contains(&phase) {
                let (after, path) =
                    (file.get(&(scan, phase)).map_or(&[][..], Vec::as_slice), std::mem::take(&mut path));
                steps.extend(before.replace(after).map(|before| PhaseStep { before, path, scan, phase, after }));
            }
        }
    }
    steps
}

struct PhaseChecker<'a> {
    model: &'a LinearModel,
    scenario: &'a Scenario,
}

impl PhaseChecker<'_> {
    async fn review(&self, steps: &[PhaseStep<'_>], mut settings: MixtureSettings) -> (MixtureSettings, PhaseReview) {
        let mut faults = Vec::new();
        for phase in PHASES {
            let steps: Vec<&PhaseStep<'_>> = steps.iter().filter(|step| step.phase == phase).collect();
            faults.extend(self.check(&steps, &mut settings).await);
        }
        faults.sort_by_key(|fault| (fault.scan, fault.phase));
        let (scans, phases): (BTreeSet<usize>, _) = steps.iter().map(|step| (step.scan, step.phase)).unzip();
        (settings, PhaseReview { phases, scans: scans.len(), from_own_state: true, faults, ..PhaseReview::default() })
    }

    async fn difference(
        &self,
        step: &PhaseStep<'_>,
        settings: MixtureSettings,
        mistakes: &[Mistake],
    ) -> Option<MixtureMismatch> {
        pause().await;
        let after = |settings, before: &[WeightedGaussian], &(scan, phase): &(usize, Phase)| {
            let filter = MistakenFilter { model: self.model, settings, mistakes };
            filter.after(phase, before, &self.scenario.scans[scan - 1].observation.detections)
        };
        let (last, earlier) = step.path.split_last()?;
        let mut before = earlier.iter().fold(step.before.to_vec(), |before, next| after(settings, &before, next));
        let differs =
            |settings, before: &[WeightedGaussian]| compare(step.after, &after(settings, before, last), &settings);
        let difference = differs(settings, &before)?;
        // In a shuffled list, merging from the first Gaussian could imitate other mistakes by chance.
        if step.phase == Phase::Reduce && !mistakes.contains(&Mistake::FirstNotHeaviest) {
            // Rounding can carry a distance over the threshold, and any of several equal weights may be merged first.
            // A program usually takes the first of them or the last, which a shuffle rarely imitates if there are many.
            before.reverse();
            differs(settings, &before)?;
            let mut random = Random::seed_from_u64(0);
            for factor in [1.0, 0.999, 1.001].into_iter().cycle().take(REDUCTIONS) {
                before.shuffle(&mut random);
                differs(MixtureSettings { merge_within: factor * settings.merge_within, ..settings }, &before)?;
            }
        }
        Some(difference)
    }

    fn worked(&self, step: &PhaseStep<'_>, settings: MixtureSettings, mismatch: MixtureMismatch) -> Vec<WorkedLine> {
        let filter = MistakenFilter { model: self.model, settings, mistakes: &[] };
        let mut path: Vec<RightPhase<'_>> = Vec::new();
        for &(scan, phase) in &step.path {
            let detections = &self.scenario.scans[scan - 1].observation.detections;
            let before = path.last().map_or(step.before, |last| &last.after).to_vec();
            let after = filter.after(phase, &before, detections);
            path.push(RightPhase { phase, detections, before, after });
        }
        work_through(&filter, &path, step.after, mismatch)
    }

    /// The steps that are wrong. It stops once it has `most`.
    async fn wrong<'a>(
        &self,
        steps: &[&'a PhaseStep<'a>],
        settings: MixtureSettings,
        mistakes: &[Mistake],
        most: usize,
    ) -> Vec<&'a PhaseStep<'a>> {
        let mut wrong = Vec::new();
        for &step in steps {
            if wrong.len() < most && self.difference(step, settings, mistakes).await.is_some() {
                wrong.push(step);
            }
        }
        wrong
    }

    /// Checks the steps of one phase, and changes `settings` to the conventions that the phase follows.
    async fn check(&self, steps: &[&PhaseStep<'_>], settings: &mut MixtureSettings) -> Option<PhaseFault> {
        let phases: Vec<Phase> = steps.last()?.path.iter().map(|&(_, phase)| phase).collect();
        let conventions = variants::conventions(*settings, &phases);
        let mut wrong = self.wrong(steps, *settings, &[], usize::MAX).await;
        for &other in &conventions[1..] {
            // A convention must account for most of the phase, and not for one scan by chance.
            let most = wrong.len().min(steps.len().div_ceil(2));
            let fewer = self.wrong(steps, other, &[], most).await;
            if fewer.len() < most {
                (*settings, wrong) = (other, fewer);
            }
        }
        let (first, mut explanation) = (*wrong.first()?, Explanation::new());
        let others = conventions.iter().copied().filter(|other| other != settings);
        let conventions: Vec<MixtureSettings> = [*settings].into_iter().chain(others).collect();
        let mismatch = self.difference(first, *settings, &[]).await?;
        let worked = self.worked(first, *settings, mismatch);
        // The clutter rate makes the weights tiny. If the file has left those out, many other mistakes look the same.
        let is_missing = matches!(mismatch.difference, MixtureDifference::Lacks { .. });
        'search: for mut sets in variants::mistakes(&phases) {
            sets.retain(|mistakes| !(is_missing && mistakes.contains(&Mistake::ClutterRate)));
            for &other in &conventions {
                // Under another convention, the steps that were right must stay so.
                let evidence = if other == *settings { &wrong } else { steps };
                for mistakes in &sets {
                    if self.difference(first, other, mistakes).await.is_none()
                        && self.wrong(evidence, other, mistakes, 1).await.is_empty()
                    {
                        explanation.push(mistakes.clone());
                    }
                }
                if !explanation.is_empty() {
                    *settings = other;
                    break 'search;
                }
            }
        }
        Some(PhaseFault {
            phase: first.phase,
            scan: first.scan,
            difference: mismatch.difference,
            wrong_scans: wrong.len(),
            explanation,
            worked,
        })
    }
}

/// For a filter that the reference does not cover. Only the first difference means anything then.
async fn against_own_run(
    file: &PhaseMixtures,
    config: &FilterConfig,
    own: MixtureSettings,
    scenario: &Scenario,
) -> (MixtureSettings, PhaseReview) {
    let (scans, phases) = given(file);
    let run = async |settings: MixtureSettings| {
        let mut review = PhaseReview { phases: phases.clone(), ..PhaseReview::default() };
        let mut filter = variants::filter_with(config, settings);
        for seen in scenario.scans.iter().take(scans.last().copied().unwrap_or(0)).map(|scan| &scan.observation) {
            pause().await;
            let Ok(trace) = filter.trace(seen) else { break };
            review.scans += usize::from(scans.contains(&seen.scan));
            for &phase in phases.iter().filter(|_| scans.contains(&seen.scan)) {
                let expected = terms(trace.after(phase)).filter_map(|term| {
                    let p = term.covariance?.fixed_view::<4, 4>(0, 0).into();
                    Some(WeightedGaussian { w: term.weight, m: term.mean.fixed_rows::<4>(0).into(), p })
                });
                let found = file.get(&(seen.scan, phase)).map_or(&[][..], Vec::as_slice);
                if let Some(mismatch) = compare(found, &expected.collect::<Vec<_>>(), &settings) {
                    review.faults.push(PhaseFault {
                        phase,
                        scan: seen.scan,
                        difference: mismatch.difference,
                        wrong_scans: 1,
                        explanation: Vec::new(),
                        worked: Vec::new(),
                    });
                    return review;
                }
            }
        }
        review
    };
    let as_set = run(own).await;
    for settings in variants::conventions(own, &PHASES).into_iter().skip(1).filter(|_| !as_set.faults.is_empty()) {
        let review = run(settings).await;
        if review.faults.is_empty() {
            return (settings, review);
        }
    }
    (own, as_set)
}
