//! Proves what a lesson says: its claims, at the ends of its controls and on other seeds too, and that its tasks need
//! and have a solution, and no shortcut.

use super::claim::Claim;
use super::control::Control;
use super::showable::{StagedStep, Typesetter, faults_in_mathematics};
use super::step::Step;
use super::task::Task;
use super::values::Values;
use crate::base::error::Result;
use crate::host::finish;
use crate::preset::Preset;

/// How many seeds are tried besides the lesson's own.
const OTHER_SEEDS: u64 = 4;

fn refutations<'a>(claims: impl IntoIterator<Item = &'a Claim>, values: &Values) -> Vec<String> {
    claims.into_iter().filter_map(|claim| values.refutation(claim)).collect()
}

fn other_seeds(preset: &Preset) -> impl Iterator<Item = Preset> {
    (1..=OTHER_SEEDS).map(|offset| Preset { seed: preset.seed.wrapping_add(offset), ..preset.clone() })
}

fn on_other_seeds(step: &Step, preset: &Preset, claims: &[&Claim]) -> Result<Vec<String>> {
    let mut faults = Vec::new();
    for other in other_seeds(preset).filter(|_| !claims.is_empty()) {
        let found = refutations(claims.iter().copied(), &finish(step.measure(&other))?);
        faults.extend(found.into_iter().map(|fault| format!("with seed {}, {fault}", other.seed)));
    }
    Ok(faults)
}

/// What is wrong with a step.
pub fn faults(staged: &StagedStep<'_>, typeset: Typesetter) -> Result<Vec<String>> {
    let step = staged.step;
    let preset = &staged.answered.preset;
    let mut faults = staged.faults();
    let opening = finish(step.measure(preset))?;
    faults.extend(faults_in_mathematics(step, &opening, typeset));
    let lacking = Vec::from_iter(opening.lacking().map(ToString::to_string));
    // Every claim about a value that is lacking would be false too.
    if !lacking.is_empty() {
        return Ok([faults, lacking].concat());
    }
    faults.extend(refutations(step.claims.iter().chain(&step.always).chain(&step.any_seed), &opening));
    faults.extend(on_other_seeds(step, preset, &Vec::from_iter(&step.any_seed))?);
    for (name, control) in step.controls.iter().filter(|_| !step.always.is_empty()) {
        for end in control.ends() {
            let values = finish(step.measure(&control.at(preset, end)?))?;
            let found = refutations(&step.always, &values);
            faults.extend(found.into_iter().map(|fault| format!("with `{name}` at {end}, {fault}")));
        }
    }
    if let Some(number) = step.question.as_ref().and_then(|question| question.number.as_ref())
        && let Some(mistake) = opening.get(&number.value).and_then(|right| number.mistake(right, &opening))
    {
        faults.push(format!(
            "the mistake `{}` gives the right answer. Choose numbers that tell them apart",
            mistake.when
        ));
    }
    if let Some(task) = &step.task {
        if task.is_met(&opening) {
            faults.push("the task is solved before the student has done anything".to_owned());
        }
        let solved = finish(step.measure(&task.solution(preset)?))?;
        let mut found = refutations(task.claims().chain(&step.always), &solved);
        found.extend(solved.require_those_in(&task.result).err().map(|error| error.to_string()));
        faults.extend(found.into_iter().map(|fault| format!("with the task's solution, {fault}")));
        if task.by.is_some() {
            faults.extend(shortcuts(step, task, preset)?);
        }
    }
    Ok(faults)
}

/// The same tests where the step does not ask for them. Older lessons cannot, so these fail no check.
pub fn warnings(step: &Step, preset: &Preset) -> Result<Vec<String>> {
    let of_many_runs = step.claims.iter().chain(&step.always).filter(|claim| step.is_of_many_runs(claim));
    let mut warnings = on_other_seeds(step, preset, &Vec::from_iter(of_many_runs))?;
    if let Some(task) = step.task.as_ref().filter(|task| task.by.is_none()) {
        warnings.extend(shortcuts(step, task, preset)?);
    }
    Ok(warnings)
}

/// The ways to solve a task that it does not mean, luck included.
fn shortcuts(step: &Step, task: &Task, start: &Preset) -> Result<Vec<String>> {
    // A preset that cannot run solves nothing.
    let solves = |preset: &Preset| finish(step.measure(preset)).is_ok_and(|values| task.is_met(&values));
    let (solution, mut found) = (task.solution(start)?, Vec::new());
    let is_luck_ruled_out = task.claims().any(|claim| step.is_of_many_runs(claim));
    let starts = Vec::from_iter([start.clone()].into_iter().chain(other_seeds(start).filter(|_| is_luck_ruled_out)));
    for (name, control) in &step.controls {
        let meant = control.value(&solution);
        let is_named = task.by.as_ref().map_or(meant != control.value(start), |by| by.contains(name));
        let (bases, stops) = match control {
            _ if !is_named => (vec![start.clone()], control.stops()),
            Control::Choice { .. } => {
                let solutions = starts.iter().map(|start| task.solution(start)).collect::<Result<_>>()?;
                (solutions, control.stops().into_iter().filter(|&stop| Some(stop) != meant).collect())
            }
            _ => continue,
        };
        let mut tries = bases.iter().flat_map(|base| stops.iter().map(move |&stop| (base, stop)));
        if let Some((base, stop)) = tries.find(|(base, stop)| control.at(base, *stop).is_ok_and(|tried| solves(&tried)))
        {
            let seed = base.seed;
            found.push(format!("the task is also solved by `{name}` at {stop}, with seed {seed}. Tighten its goals"));
        }
    }
    for (left_out, partial) in task.partial_solutions(start) {
        if solves(&partial) {
            found.push(format!("the task is solved without `{left_out}`. Tighten its goals, or leave that out"));
        }
    }
    for other in &starts[1..] {
        if solves(other) {
            found.push(format!("with seed {}, the task is solved before the student has done anything", other.seed));
        } else if !solves(&task.solution(other)?) {
            found.push(format!("with seed {}, the task's solution does not solve it. Use more runs", other.seed));
        }
    }
    Ok(found)
}
