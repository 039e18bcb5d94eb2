//! A target's history and verdict in words.

use crate::base::words::{capitalised, plural, rounded};
use crate::diagnosis::{
    Cause, Copies, Diagnosis, Hidden, MergedBirth, Miss, TargetHistory, TrackLoss, Verdict, WeightFate,
};
use crate::engine::config::FilterConfig;
use crate::engine::config::description::UpdateRule;
use crate::engine::model::SensorKind;
use crate::engine::model::birth::Placement;
use crate::ui::widgets::describe::handful;
use crate::ui::widgets::theme::sentence;

/// What lies ahead of the scan on view is told as such.
pub fn past(history: TargetHistory<'_>, now: usize) -> String {
    let (born, last) = (history.life().next().unwrap_or(1), history.life().last().unwrap_or(1));
    let wait = |scan: usize| {
        if scan == born { "at once".to_owned() } else { format!("{} after its birth", plural(scan - born, "scan")) }
    };
    let found = match history.first_confirmed() {
        Some(scan) if scan > now => format!("Not confirmed yet. It will be confirmed at scan {scan}, {}.", wait(scan)),
        Some(scan) => format!("First confirmed at scan {scan}, {}.", wait(scan)),
        None if history.records.len() >= last => "Never confirmed.".to_owned(),
        None => "Not confirmed so far.".to_owned(),
    };
    let Some(TrackLoss { scan, miss, starved, widened }) = history.loss(now).filter(|_| history.records.len() >= now)
    else {
        return found;
    };
    match starved {
        Some(starved) => format!(
            "{found} Lost at scan {scan}; at scan {} its track depended on {}.",
            starved.scan,
            handful(starved.effective)
        ),
        None if scan == now => found,
        None => {
            let how = match miss.map(|miss| miss.hidden) {
                None => "though it was detected",
                Some(None | Some(Hidden::NeverDetects)) => "where it was not detected",
                Some(Some(Hidden::BlindZone)) => "in a blind zone",
                Some(Some(Hidden::OutsideView)) => "outside the field of view",
            };
            let widened = widened.map(|widened| format!(" At scan {}, {}.", widened.scan, merged_birth(widened)));
            format!("{found} Lost at scan {scan}, {how}.{}", widened.unwrap_or_default())
        }
    }
}

pub fn present(verdict: &Verdict, config: &FilterConfig, unit: &str) -> String {
    match verdict {
        Verdict::Tracked { label, error, few_particles, widened } => {
            let few =
                few_particles.map(|few| format!(" The track depends on {}, so it may soon be lost.", handful(few)));
            let widened = widened.map(|widened| format!(" In this scan, {}.", merged_birth(widened)));
            format!(
                "Now reported as track {label}, with an error of {} {unit}.{}",
                rounded(*error),
                few.or(widened).unwrap_or_default()
            )
        }
        Verdict::Unreported(Diagnosis { miss, cause, end }) => {
            let cause = cause.map(|cause| match (miss, cause) {
                (None, _) => why(cause, config),
                (Some(_), Cause::Newborn { .. }) => "the filter has no track to continue".to_owned(),
                (Some(_), Cause::Faint { .. } | Cause::FewParticles { .. }) => {
                    "the mass near the target was low even before the miss".to_owned()
                }
                (Some(_), _) => format!("besides, {}", why(cause, config)),
            });
            let end = end.as_ref().map(|end| outcome(end, miss.is_some(), config, unit));
            let mut parts = miss.map(missed).into_iter().chain(cause).chain(end);
            let first = format!("No estimate in this scan: {}.", parts.next().unwrap_or_default());
            parts.fold(first, |text, part| format!("{text} {}", sentence(capitalised(&part))))
        }
    }
}

fn merged_birth(MergedBirth { factor, .. }: MergedBirth) -> String {
    format!(
        "the missed copy of a wide birth Gaussian was merged into the target's track, and made the track {} times \
         as wide",
        rounded(factor)
    )
}

fn missed(Miss { scans, hidden }: Miss) -> String {
    let fact = match scans {
        1 => "the target was not detected".to_owned(),
        _ => format!("the target has not been detected for {scans} scans"),
    };
    match hidden {
        None => fact,
        Some(Hidden::BlindZone) => format!("{fact}, and is in a blind zone"),
        Some(Hidden::OutsideView) => "the target is outside the field of view, where nothing is detected".to_owned(),
        Some(Hidden::NeverDetects) => format!("{fact}, since the sensor's p_D is 0"),
    }
}

fn why(cause: Cause, config: &FilterConfig) -> String {
    let against = |support: f64, clutter: f64| {
        let patch =
            if clutter > config.model.sensor.clutter_density() { ", which a clutter patch raises here" } else { "" };
        format!("an intensity of {}, against a clutter intensity of {}{patch}", rounded(support), rounded(clutter))
    };
    match cause {
        Cause::NoBirths => "this filter expects no births, and has no other mass near the target".to_owned(),
        Cause::FarFromBirth { deviations } => format!(
            "the birth model puts almost no mass here: the nearest birth Gaussian is {} σ away",
            rounded(deviations)
        ),
        Cause::Linearisation { deviations } => format!(
            "the target is only {} σ from a birth Gaussian, but that Gaussian is too wide for its distance from \
             the sensor. The Kalman update linearises the sensor at the Gaussian's mean, and the linearisation \
             fails here",
            rounded(deviations)
        ),
        Cause::Blended { detections } => format!(
            "{detections} detections lie within 3 σ of the target's birth Gaussian. MOP-PHD combines them all \
             into one Gaussian, which stays too wide to follow one target"
        ),
        Cause::OutsideBirthRegion => {
            "the target is outside the region in which the birth model draws its particles".to_owned()
        }
        Cause::BirthComesLate => {
            "births are placed at the last scan's detections, and none of them came from this target".to_owned()
        }
        Cause::LittleBirth { ratio } => {
            let place = match config.model.birth.placement() {
                Placement::PreviousDetections => "at the target's detection of the last scan",
                _ => "at this place",
            };
            if ratio == 0.0 {
                format!("the birth formula is 0 {place}")
            } else {
                format!("the births {place} are only {} times those of an even spread", rounded(ratio))
            }
        }
        Cause::TooFast { deviations } => format!(
            "the target's velocity is {} σ from the mean of the birth model's velocity prior. So a newborn expects \
             the next detection elsewhere, which makes a track hard to start",
            rounded(deviations)
        ),
        Cause::Widened(widened) => format!(
            "at scan {}, {}. A wide track gives its detection little weight",
            widened.scan,
            merged_birth(widened)
        ),
        Cause::NoBirthParticle => {
            "the birth model covers this place, but hardly any of its particles fell here".to_owned()
        }
        Cause::Newborn { support, clutter } => {
            format!("the target has no track, and the birth model gives its detection {}", against(support, clutter))
        }
        Cause::Faint { support, clutter } => {
            format!("the mass near the target is low, and gives its detection {}", against(support, clutter))
        }
        Cause::OutsideGate { deviations, gate, of_track, ungated } => {
            let owner = if of_track { "its track" } else { "the nearest birth or low-weight Gaussian" };
            let update = if config.method.description().weighs_jointly() { " in the PHD update" } else { "" };
            format!(
                "the target's detection is outside the gate. It is {} σ from the prediction of {owner}, and the \
                 gate ends at {} σ. Without the gate it would get a weight of {}{update}",
                rounded(deviations),
                rounded(gate),
                rounded(ungated)
            )
        }
        Cause::Strayed { deviations, error } => {
            let reason = error.map_or("the target has manoeuvred, or the track has drifted".to_owned(), |error| {
                format!("the measurement error alone is {} σ", rounded(error))
            });
            format!("the target's detection is {} σ from the prediction of its track; {reason}", rounded(deviations))
        }
        Cause::Split { share } => {
            format!(
                "the target's detection got a weight of {}, but several Gaussians share that weight and were not \
                 merged",
                rounded(share)
            )
        }
        Cause::FewSets { effective } => format!(
            "each particle is a set that must fit all targets at once. The effective number of sets is about \
             {}, and they lack this target",
            effective.round()
        ),
        Cause::FewParticles { effective } if effective < 0.5 => {
            "there are too few particles: none that the earlier scans left lies near the target's detection".to_owned()
        }
        Cause::FewParticles { effective } => {
            format!("there are too few particles: the target's detection is explained by {}", handful(effective))
        }
        Cause::NoDraw { expected } => format!(
            "the target's detection should get a weight of {}, but no particle picked this detection, so the \
             weight is lost",
            rounded(expected)
        ),
        Cause::Contested { alone } => {
            let rival = match config.method.description().update {
                UpdateRule::Phd | UpdateRule::Cphd => {
                    "the filter's cardinality distribution makes one more target unlikely"
                }
                UpdateRule::MultiObjectParticles | UpdateRule::MultiBernoulli(_) | UpdateRule::FullBayes => {
                    "a target gives at most one detection, and this filter associates the nearby targets with \
                     other detections"
                }
            };
            format!("the PHD update would give the target's detection a weight of {}, but {rival}", rounded(alone))
        }
        Cause::BirthTaken { probability } => format!(
            "a birth Gaussian gives at most one target in a scan. With probability {}, the one at this target gave \
             another detection",
            rounded(probability)
        ),
        Cause::HypothesisDropped { probability } => format!(
            "the filter keeps only its heaviest global hypotheses. It dropped some, of probability {} in all, in \
             which a track gave the target's detection",
            rounded(probability)
        ),
        Cause::ThoughtDead => {
            "the filter's p_S is 0 where the target was, so the filter assumes that it died".to_owned()
        }
        Cause::ThoughtUnseen => {
            "the filter's p_D is 0 there, so the filter assumes that the target cannot give this detection".to_owned()
        }
    }
}

fn outcome(end: &WeightFate, missed: bool, config: &FilterConfig, unit: &str) -> String {
    let its = |weight: f64| match missed {
        _ if config.method.description().multi_bernoulli().is_some() => {
            format!("the track's probability of existence, {},", rounded(weight))
        }
        true => format!("the weight kept for the miss, {},", rounded(weight)),
        false => format!("the target's weight, {},", rounded(weight)),
    };
    match end {
        WeightFate::NothingKept => "the filter's p_D is 1, so it keeps nothing for a miss".to_owned(),
        WeightFate::GivenUp => "the filter drops all mass there, so a target that returns needs a new birth".to_owned(),
        WeightFate::NeedsDetection => {
            "this filter reports only detected targets, even if it keeps mass for a miss".to_owned()
        }
        WeightFate::NeverSeen => {
            "mass that has never been in view is not reported, and the rest is too little for an estimate".to_owned()
        }
        &WeightFate::Pruned { weight, threshold } => {
            format!("{} does not pass the pruning threshold of {}, so it is dropped", its(weight), rounded(threshold))
        }
        &WeightFate::Capped { weight, limit } => {
            format!("{} is dropped, since the mixture is limited to {}", its(weight), plural(limit, "Gaussian"))
        }
        &WeightFate::UnderThreshold { weight } => {
            format!("{} does not pass the threshold of {}", its(weight), config.report_above)
        }
        &WeightFate::NotHeaviest { weight, heaviest } => format!(
            "global hypotheses of weight {} in all have a track for the target. But only the heaviest hypothesis, of \
             weight {}, gives estimates, and it is not one of them",
            rounded(weight),
            rounded(heaviest)
        ),
        &WeightFate::BeyondRoundedMass { weight, count: 0 } => {
            format!("{} gives no estimate: the number of estimates is the rounded mass, which is 0", its(weight))
        }
        &WeightFate::BeyondRoundedMass { weight, count } => {
            format!(
                "the filter's mass rounds to {}, and {} is not among the largest",
                plural(count, "target"),
                its(weight)
            )
        }
        WeightFate::OutRanked { count: 0, .. } => "the most probable count is 0".to_owned(),
        &WeightFate::OutRanked { weight, count } => format!(
            "the filter counts {}, and {} is not among the largest",
            plural(count, "target"),
            weight.map_or("the weight kept for the miss".to_owned(), its)
        ),
        &WeightFate::CountAtLimit { count } => {
            format!(
                "the filter can count no more than {}, and others have more weight than this target",
                plural(count, "target")
            )
        }
        WeightFate::Merged { weight, neighbour, copies } => {
            let reported = match copies {
                Copies::OneEach => {
                    "The textbook rule reports each Gaussian once. With Estimates set to By weight, this \
                     Gaussian would be reported twice"
                        .to_owned()
                }
                Copies::RoundedMass => {
                    "Reporting by the rounded mass gives each Gaussian one estimate at most".to_owned()
                }
                Copies::OnceAboveThreshold => {
                    "With Report set to One each, a Gaussian gives one estimate at most".to_owned()
                }
                &Copies::Enough(count) => {
                    format!("The filter takes only {} from this Gaussian", plural(count, "estimate"))
                }
            };
            format!(
                "this target is merged with target {neighbour} into one Gaussian of weight {}. {reported}",
                rounded(*weight)
            )
        }
        WeightFate::BeyondCutoff { distance } => {
            let bearings = config.model.sensor.measures == SensorKind::Bearing;
            let hint = if bearings { ". Bearings say little about the range" } else { "" };
            format!(
                "the filter does report the target, but with an error of {} {unit}, which is beyond the cutoff{hint}",
                rounded(*distance)
            )
        }
        WeightFate::GivenTo { neighbour } => {
            format!("the estimate near this target is paired with target {neighbour}")
        }
    }
}
