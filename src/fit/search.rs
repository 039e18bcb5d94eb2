//! Climbing the likelihood with Powell's BOBYQA, and how far each value can go from the top.

use std::sync::Mutex;

use bobyqa::{Bobyqa, Config};

use super::findings::FitInterval;
use super::likelihood::{Likelihood, Pass};
use super::values::{Axis, FitValues, SearchSpace};
use crate::base::error::{Error, Result};
use crate::host::in_parallel;
use crate::preset::Fittable;

/// The likelihood has several tops, so several starts are climbed.
const STARTS: usize = 4;
/// Enough to tell the tops apart, and enough to give a value to about three digits.
const ROUGH: Effort = Effort { steps: [1.0, 0.1], passes: 90, work: 1_500_000 };
pub const FINE: Effort = Effort { steps: [0.5, 0.03], passes: 110, work: 8_000_000 };
/// The fall of the log likelihood at the ends of a 95 % interval.
const FALL: f64 = 2.0;
/// As the objective, it ends the optimiser's run.
const STOP: f64 = -1e29;
/// An axis is at least this many first steps long, so that the optimiser can step either way.
const FIRST_STEPS: f64 = 2.5;
/// The objective is cut off this far below the start, and one more for each detection. A cliff would bend the
/// optimiser's quadratic model out of all use.
const DEPTH: f64 = 100.0;
/// The first guess of the speed may be this many times too high.
const SPEED_ERROR: f64 = 10.0;
/// A change this small shows only the roughness of the likelihood. An interval must fall by this many times as much.
const HAIR: f64 = 0.01;
const ROUGHNESSES: f64 = 4.0;
/// An edge is sought in at most so many passes. Each changes the reach by a factor between these two.
const EDGE_PASSES: usize = 4;
const REACH_FACTORS: [f64; 2] = [0.2, 4.0];
/// A fall between these multiples of the wanted one is near enough for the parabola.
const NEAR_FALLS: [f64; 2] = [1.0 / 3.0, 4.0];
/// A top is lopsided if it lies further than this share of its interval from the middle.
const LOPSIDED: f64 = 0.05;

#[derive(Clone, Copy)]
pub struct Optimum {
    pub values: FitValues,
    pub pass: Pass,
}

/// How hard to climb.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The first and the last step, in units of [`stride`].
    pub steps: [f64; 2],
    pub passes: usize,
    pub work: usize,
}

/// A step on the axis' scale that changes the likelihood about as much as one on any other.
fn stride(axis: &Axis, at: &Optimum) -> f64 {
    match axis.value {
        // Three standard deviations of a Poisson count, on a logarithmic scale.
        Fittable::Clutter => (3.0 / (1.0 + at.pass.unclaimed).sqrt()).min(1.0),
        Fittable::Noise | Fittable::BearingNoise => 0.5,
        _ => 1.0,
    }
}

/// The point that the optimiser asks for after these answers, if any. It calls its objective and cannot wait for it,
/// so it is run again from the start, which costs little beside a pass.
fn next_point(solver: &mut Bobyqa, [low, high]: &[Vec<f64>; 2], answers: &[f64]) -> Option<Vec<f64>> {
    let mut answers = answers.iter().copied();
    let mut wanted = None;
    let objective = |point: &[f64]| {
        answers.next().unwrap_or_else(|| {
            wanted.get_or_insert_with(|| point.to_vec());
            STOP
        })
    };
    solver.minimize(objective, &mut vec![0.0; low.len()], low, high);
    wanted
}

/// The best point that was met, which is no worse than the start.
pub async fn climb(likelihood: &Likelihood<'_>, axes: &[Axis], start: FitValues, effort: Effort) -> Result<Optimum> {
    let values = axes.iter().fold(start, |values, axis| values.with(axis.value, axis.clamp(start[axis.value])));
    let mut best = Optimum { values, pass: likelihood.at(&values).await? };
    let mut config = Config::new(axes.len());
    let [rho_begin, rho_end] = effort.steps;
    config.rho_begin = rho_begin;
    config.rho_end = rho_end;
    config.f_target = STOP;
    let Ok(mut solver) = Bobyqa::new(axes.len(), config) else { return Ok(best) };

    let room = |axis: &Axis| (axis.to_scale(axis.most) - axis.to_scale(axis.least)) / (FIRST_STEPS * rho_begin);
    let units: Vec<f64> = axes.iter().map(|axis| stride(axis, &best).min(room(axis))).collect();
    let origin = |axis: &Axis| axis.to_scale(values[axis.value]);
    let end = |of: fn(&Axis) -> f64| {
        axes.iter().zip(&units).map(|(axis, unit)| (axis.to_scale(of(axis)) - origin(axis)) / unit).collect()
    };
    let ends = [end(|axis| axis.least), end(|axis| axis.most)];
    let first = best.pass.log_likelihood;
    let depth = DEPTH + likelihood.sample.detections().count() as f64;
    let lowest = if first.is_finite() { first } else { likelihood.without_targets() } - depth;

    let mut answers = Vec::new();
    let mut work = best.pass.work;
    while answers.len() < effort.passes
        && work < effort.work
        && let Some(point) = next_point(&mut solver, &ends, &answers)
    {
        let moved = axes.iter().zip(&units).zip(point);
        let values = moved.fold(values, |values, ((axis, unit), steps)| {
            values.with(axis.value, axis.number_at(origin(axis) + steps * unit))
        });
        let pass = likelihood.at(&values).await?;
        answers.push(lowest - pass.log_likelihood.max(lowest));
        work += pass.work;
        if pass.log_likelihood > best.pass.log_likelihood {
            best = Optimum { values, pass };
        }
    }
    Ok(best)
}

/// The results of independent pieces of work, in their order.
pub async fn each<Item: Send, Output: Send>(
    items: Vec<Item>,
    work: impl AsyncFn(Item) -> Result<Output> + Sync,
) -> Result<Vec<Output>> {
    let results = Mutex::new(Vec::new());
    in_parallel(items.into_iter().enumerate(), 0, async |(index, item)| {
        let result = work(item).await?;
        results.lock().map_err(Error::other).map(|mut results| results.push((index, result)))
    })
    .await?;
    let mut results = results.into_inner().map_err(Error::other)?;
    results.sort_by_key(|(index, _)| *index);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}

fn best_first(mut summits: Vec<Optimum>) -> Vec<Optimum> {
    summits.sort_by(|a, b| b.pass.log_likelihood.total_cmp(&a.pass.log_likelihood));
    summits
}

/// What no track claims is a far better guess of the clutter than the first, whose error would hide all else.
async fn settled(space: &SearchSpace, likelihood: &Likelihood<'_>, values: FitValues) -> Result<Optimum> {
    let tried = async |values| Ok(Optimum { values, pass: likelihood.at(&values).await? });
    let first = tried(values).await?;
    if !space.free.contains(&Fittable::Clutter) || !first.pass.log_likelihood.is_finite() {
        return Ok(first);
    }
    let per_scan = first.pass.unclaimed / likelihood.sample.scans() as f64 / likelihood.sample.share;
    let clutter = (per_scan - values[Fittable::Births]).max(per_scan / 2.0);
    tried(values.with(Fittable::Clutter, space.axis(Fittable::Clutter, &values).clamp(clutter))).await
}

/// The few likeliest starting points, best first, and no two of one group.
pub async fn best_starts(space: &SearchSpace, short: &Likelihood<'_>, fixed: FitValues) -> Result<Vec<Optimum>> {
    let best_of_group = async |group: Vec<FitValues>| {
        let mut summits = Vec::new();
        for values in group {
            summits.push(settled(space, short, values).await?);
        }
        Ok(best_first(summits).first().copied())
    };
    let starts = each(space.starts(&fixed), best_of_group).await?.into_iter().flatten().collect();
    Ok(best_first(starts).into_iter().take(STARTS).collect())
}

/// Climbs from each start on the short sample, and from the best of those on the long one.
pub async fn maximise(
    space: &SearchSpace,
    short: &Likelihood<'_>,
    long: &Likelihood<'_>,
    starts: Vec<Optimum>,
    fixed: FitValues,
) -> Result<Optimum> {
    let rough = each(starts, async |Optimum { values: start, .. }| {
        // The speed is not known yet, and so neither is the floor of the process noise.
        let slowest = start.with(Fittable::NewbornSpeed, start[Fittable::NewbornSpeed] / SPEED_ERROR);
        let top = climb(short, &space.axes(&slowest), start, ROUGH).await?;
        settled(space, long, top.values).await
    });
    let start = best_first(rough.await?).first().map_or(fixed, |best| best.values);
    climb(long, &space.axes(&start), start, FINE).await
}

/// The fall of the likelihood that bounds an interval. Where the model suits the data badly, a hair's change makes
/// or breaks tracks, and the likelihood is rough by far more than [`FALL`].
pub async fn telling_fall(likelihood: &Likelihood<'_>, top: &Optimum) -> Result<f64> {
    let mut roughness: f64 = 0.0;
    for factor in [1.0 - HAIR, 1.0 + HAIR] {
        let near = top.values.with(Fittable::NewbornSpeed, top.values[Fittable::NewbornSpeed] * factor);
        let change = likelihood.at(&near).await?.log_likelihood - top.pass.log_likelihood;
        roughness = roughness.max(if change.is_finite() { change.abs() } else { 0.0 });
    }
    Ok(FALL.max(ROUGHNESSES * roughness))
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Below,
    Above,
}

/// Where the likelihood has fallen by `wanted` on one side of the summit, while the other values stay. `None` if it has
/// not by the end of the axis.
pub async fn edge(
    likelihood: &Likelihood<'_>,
    axis: Axis,
    top: &Optimum,
    side: Direction,
    wanted: f64,
) -> Result<Option<f64>> {
    let is_above = side == Direction::Above;
    let from = axis.to_scale(top.values[axis.value]);
    let limit = if is_above { axis.most } else { axis.least };
    let room = (axis.to_scale(limit) - from).abs();
    let sign = if is_above { 1.0 } else { -1.0 };
    // Every detection speaks of the noise, so its interval is the narrowest.
    let mut reach =
        if matches!(axis.value, Fittable::Noise | Fittable::BearingNoise) { 0.1 } else { 0.6 * stride(&axis, top) };
    for _ in 0..EDGE_PASSES {
        reach = reach.min(room);
        if reach < 1e-3 * stride(&axis, top) {
            return Ok(None);
        }
        let pass = likelihood.at(&top.values.with(axis.value, axis.number_at(from + sign * reach))).await?;
        let fall = top.pass.log_likelihood - pass.log_likelihood;
        if reach == room && fall < wanted {
            return Ok(None);
        }
        // Near its top, the log likelihood is a parabola.
        reach *= (wanted / fall.max(1e-9)).sqrt().clamp(REACH_FACTORS[0], REACH_FACTORS[1]);
        if (wanted * NEAR_FALLS[0]..wanted * NEAR_FALLS[1]).contains(&fall) {
            break;
        }
    }
    Ok((reach < room).then(|| axis.number_at(from + sign * reach)))
}

/// An interval that lies lopsided about the summit shows that the climb stopped short. Its middle is a step of
/// Newton's method on that axis, which costs no further search.
pub async fn centred(likelihood: &Likelihood<'_>, intervals: &[(Axis, FitInterval)], top: Optimum) -> Result<Optimum> {
    let mut best = top;
    for (axis, interval) in intervals {
        let Some((low, high)) = interval.low.zip(interval.high) else { continue };
        let [low, high, now] = [low, high, top.values[axis.value]].map(|number| axis.to_scale(number));
        let middle = (low + high) / 2.0;
        if (middle - now).abs() > LOPSIDED * (high - low) {
            let values = best.values.with(axis.value, axis.number_at(middle));
            let pass = likelihood.at(&values).await?;
            if pass.log_likelihood > best.pass.log_likelihood {
                best = Optimum { values, pass };
            }
        }
    }
    Ok(best)
}
