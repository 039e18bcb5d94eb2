//! Proves what a lesson says: its claims, at both ends of its controls too, and that its tasks need and have a solution.

use super::claim::Claim;
use super::step::Step;
use super::values::Values;
use crate::base::error::Result;
use crate::host::finish;
use crate::preset::Preset;

fn refutations<'a>(claims: impl IntoIterator<Item = &'a Claim>, values: &Values) -> Vec<String> {
    claims.into_iter().filter_map(|claim| values.refutation(claim)).collect()
}

/// What is wrong with a step that opens with this preset.
pub fn faults(step: &Step, preset: &Preset) -> Result<Vec<String>> {
    let opening = finish(step.measure(preset))?;
    opening.require_all()?;
    let mut faults = refutations(step.claims.iter().chain(&step.always), &opening);
    for (name, control) in step.controls.iter().filter(|_| !step.always.is_empty()) {
        for end in control.ends() {
            let values = finish(step.measure(&control.at(preset, end)?))?;
            let found = refutations(&step.always, &values);
            faults.extend(found.into_iter().map(|fault| format!("with `{name}` at {end}, {fault}")));
        }
    }
    if let Some(task) = &step.task {
        let goals = || task.goals.iter().map(|goal| &goal.holds);
        if refutations(goals(), &opening).is_empty() {
            faults.push("the task is solved before the student has done anything".to_owned());
        }
        let solved = finish(step.measure(&task.solution(preset)?))?;
        let found = refutations(goals().chain(&step.always), &solved);
        faults.extend(found.into_iter().map(|fault| format!("with the task's solution, {fault}")));
    }
    Ok(faults)
}
