//! Progress and links of earlier releases. Since 0.3.0 a released step keeps its number.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::progress::Progress;

/// The lessons that gained a step in release 0.3.0, and its place from 0.
const INSERTED_STEPS: [(&str, usize); 3] = [("intensity", 7), ("degeneracy", 1), ("measurement-driven-birth", 3)];

/// The only task that those steps moved: its lesson, and its place in release 0.2.0.
const MOVED_TASK: (&str, usize) = ("degeneracy", 1);

/// Where a step of release 0.2.0 is now.
pub fn step_since_0_2_0(lesson: &Path, step: usize) -> usize {
    let has_moved = INSERTED_STEPS.iter().any(|&(name, inserted)| lesson.as_os_str() == name && step >= inserted);
    step.saturating_add(has_moved.into())
}

/// For progress that is known to have been stored by release 0.2.0.
pub fn renumber_from_0_2_0(lessons: &mut BTreeMap<PathBuf, Progress>) {
    for (lesson, progress) in lessons {
        progress.step = step_since_0_2_0(lesson, progress.step);
        progress.solved = progress.solved.iter().map(|&step| step_since_0_2_0(lesson, step)).collect();
    }
}

/// Release 0.3.0 took over the progress of 0.2.0 without renumbering it, so its files may mix both numberings.
/// A solved task can still be placed, because 0.3.0 has no task at the old number.
pub fn mend_from_0_3_0(lessons: &mut BTreeMap<PathBuf, Progress>) {
    let (name, old_step) = MOVED_TASK;
    let lesson = Path::new(name);
    if let Some(progress) = lessons.get_mut(lesson)
        && progress.solved.remove(&old_step)
    {
        progress.solved.insert(step_since_0_2_0(lesson, old_step));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lesson::Lesson;

    #[test]
    fn the_moved_task_has_left_no_task_at_its_old_place() {
        let (name, old_step) = MOVED_TASK;
        let lesson = Lesson::load(name.as_ref()).unwrap();
        assert!(lesson.steps[old_step].task.is_none(), "its mark would move to the next step");
        assert!(lesson.steps[step_since_0_2_0(name.as_ref(), old_step)].task.is_some());
    }
}
