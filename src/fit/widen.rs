//! Widens the likeliest model until it also covers the targets that move or manoeuvre.
//!
//! The filters have one noise and one motion for all targets, and the likelihood fits them to the majority. It
//! explains the other targets as clutter, or as a death and a birth at each manoeuvre. There is a step here for each.

use std::f64::consts::LN_2;

use super::likelihood::{Likelihood, Pass};
use super::search::{FINE, Optimum, best_starts, climb, each, maximise};
use super::tracks::{Breaks, ReportedTracks};
use super::values::{Axis, FitValues, SearchSpace};
use crate::base::error::Result;
use crate::engine::numeric::elementary::ln;
use crate::preset::Fittable::{self, *};

/// The values that say how far from its prediction a target's detection may be.
const SPREADS: [Fittable; 4] = [Noise, BearingNoise, ProcessNoise, NewbornSpeed];

/// Overlooked targets count if they have this many detections, and this share of what the other tracks have.
const FEWEST_OVERLOOKED: f64 = 12.0;
const LEAST_OVERLOOKED_SHARE: f64 = 0.01;

/// Fewer breaks than this can be chance.
const FEWEST_BREAKS: usize = 4;
/// The log likelihood that each detection may lose if the number of tracks falls by a factor of e.
const PRICE: f64 = 3.0;
/// A smaller gain of the merit is no reason to leave the likeliest value.
const LEAST_GAIN: f64 = 0.05;

/// The values that are changed together, each by this many doublings a step. For a probability, its odds double.
/// p_D is not among them: a lower one would help the PMB, but makes a PHD filter report targets twice.
const MOVES: [&[(Fittable, f64)]; 6] = [
    &[(ProcessNoise, 1.0)],
    &[(Noise, 1.0), (BearingNoise, 1.0), (ProcessNoise, 1.0)],
    &[(Births, -2.0)],
    &[(Noise, 1.0), (BearingNoise, 1.0)],
    &[(SurvivalProbability, 2.0)],
    &[(Births, -2.0), (Clutter, -2.0)],
];
/// One step leads back, so that a later round can correct an earlier one.
const STEPS: [f64; 6] = [-1.0, 0.5, 1.0, 2.0, 3.0, 5.0];
/// The moves depend on each other, so each is tried several times.
const ROUNDS: usize = 3;
/// A track whose target has left must still end.
const MOST_SURVIVAL: f64 = 0.9999;
/// With fewer births, a track may be confirmed so many detections later.
const LATER_BY: usize = 2;

pub struct Widened {
    pub top: Optimum,
    /// The detections of moving targets that the likeliest values left to the clutter, if it was widened for them.
    pub overlooked: Option<usize>,
    /// The number of tracks before and after, if it was widened against breaks.
    pub tracks: Option<[usize; 2]>,
    /// Those that remain.
    pub breaks: Breaks,
    /// Of the PMB, in all scans of the sample.
    pub estimates: usize,
}

impl Widened {
    pub async fn of(space: &SearchSpace, likelihood: &Likelihood<'_>, likeliest: Optimum) -> Result<Self> {
        let widened = for_overlooked_targets(space, likelihood, &likeliest).await?;
        let overlooked = widened.map(|(_, detections)| detections);
        let top = widened.map_or(likeliest, |(top, _)| top);
        let (pass, first) = likelihood.tracks(&top.values).await?;
        let breaks = first.breaks(&likelihood.sensor(&top.values));
        let unmended = Self { top, overlooked, tracks: None, breaks, estimates: first.estimates };
        if !pass.log_likelihood.is_finite() || !breaks.are_frequent(FEWEST_BREAKS) {
            return Ok(unmended);
        }
        let values = against_breaks(space, likelihood, top.values, pass, &first).await?;
        if values == top.values {
            return Ok(unmended);
        }
        let (_, last) = likelihood.tracks(&values).await?;
        Ok(Self {
            top: Optimum { values, pass: likelihood.at(&values).await? },
            overlooked,
            tracks: Some([first.count(), last.count()]),
            breaks: last.breaks(&likelihood.sensor(&values)),
            estimates: last.estimates,
        })
    }
}

/// From the likeliest value on, in the direction that keeps tracks.
fn wider_axis(space: &SearchSpace, value: Fittable, likeliest: &FitValues) -> Axis {
    let axis = space.axis(value, likeliest);
    let now = likeliest[value];
    match value {
        Births | Clutter => Axis { least: axis.least.min(now), most: now, ..axis },
        SurvivalProbability => Axis { least: now, most: now.max(MOST_SURVIVAL), ..axis },
        _ => Axis { least: now, most: now.max(axis.most), ..axis },
    }
}

/// Fits again to what `top` leaves unclaimed. If that finds moving targets, returns the likeliest values among those
/// that are wide enough for them, and the number of their detections.
async fn for_overlooked_targets(
    space: &SearchSpace,
    likelihood: &Likelihood<'_>,
    top: &Optimum,
) -> Result<Option<(Optimum, usize)>> {
    let (pass, tracks) = likelihood.tracks(&top.values).await?;
    let fewest = FEWEST_OVERLOOKED.max(LEAST_OVERLOOKED_SHARE * top.pass.tracked);
    let rest = likelihood.of(likelihood.sample.with_detections(tracks.unclaimed));
    let (spreads, others): (Vec<Axis>, _) =
        space.axes(&top.values).into_iter().partition(|axis| SPREADS.contains(&axis.value));
    if spreads.is_empty() || !pass.log_likelihood.is_finite() || (rest.sample.detections().count() as f64) < fewest {
        return Ok(None);
    }
    let short = rest.of(rest.sample.shortened());
    let starts = best_starts(space, &short, top.values).await?;
    if starts.first().is_none_or(|best| best.pass.log_likelihood < short.without_targets()) {
        return Ok(None);
    }
    let second = maximise(space, &short, &rest, starts, top.values).await?;
    let moving = rest.tracks(&second.values).await?.1.moving_detections(&rest.sensor(&second.values));
    if rest.is_like_clutter(&second.pass) || (moving as f64) < fewest {
        return Ok(None);
    }
    let start = spreads.iter().fold(top.values, |values, &Axis { value, .. }| {
        values.with(value, values[value].max(space.axis(value, &second.values).clamp(second.values[value])))
    });
    let both = climb(likelihood, &others, start, FINE).await?;
    Ok((both.pass.tracked > top.pass.tracked + moving as f64 / 2.0).then_some((both, moving)))
}

/// The values with the best balance of likelihood and number of tracks. `pass` and `first` are those of `start`.
/// That number changes in jumps, so fixed steps are tried in place of a climb.
async fn against_breaks(
    space: &SearchSpace,
    likelihood: &Likelihood<'_>,
    start: FitValues,
    pass: Pass,
    first: &ReportedTracks,
) -> Result<FitValues> {
    let merit = |pass: Pass, tracks: &ReportedTracks| {
        // To give up a detection must not be a way to save a track.
        let pieces = tracks.count() + first.estimated.saturating_sub(tracks.estimated);
        pass.log_likelihood / first.estimated.max(1) as f64 - PRICE * ln(pieces.max(1) as f64)
    };
    let mut best = start;
    let mut best_merit = merit(pass, first);
    let mut tried = vec![start];
    for changes in MOVES.iter().cycle().take(ROUNDS * MOVES.len()) {
        let moved = |step: f64| {
            changes.iter().filter(|(value, _)| space.free.contains(value)).fold(best, |values, &(value, by)| {
                let axis = wider_axis(space, value, &start);
                values.with(value, axis.number_at(axis.to_scale(best[value]) + LN_2 * by * step))
            })
        };
        let known = tried.len();
        for values in STEPS.map(moved) {
            if !tried.contains(&values) {
                tried.push(values);
            }
        }
        let merits = each(tried[known..].to_vec(), async |values: FitValues| {
            let (pass, tracks) = likelihood.tracks(&values).await?;
            Ok((values, merit(pass, &tracks)))
        });
        if let Some((values, merit)) = merits.await?.into_iter().max_by(|a, b| a.1.total_cmp(&b.1))
            && merit > best_merit + LEAST_GAIN
        {
            best = values;
            best_merit = merit;
        }
    }
    if best == start {
        return Ok(start);
    }
    // Each break had counted as a death and a birth, so these two rates are fitted again.
    let rates = [Births, SurvivalProbability].into_iter().filter(|value| space.free.contains(value));
    let axes = Vec::from_iter(rates.map(|value| wider_axis(space, value, &best)).filter(|axis| axis.least < axis.most));
    let refitted = climb(likelihood, &axes, best, FINE).await?.values;
    let (_, before) = likelihood.tracks(&best).await?;
    let (_, after) = likelihood.tracks(&refitted).await?;
    let keeps_tracks =
        after.count() <= before.count() && after.estimated + LATER_BY * after.count() >= before.estimated;
    Ok(if keeps_tracks { refitted } else { best })
}
