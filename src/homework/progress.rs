//! What a student has done in one lesson. Steps are counted from 0.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::answer::{Answer, ExerciseMark, FirstAnswer, TaskMiss};
use super::exercise::{ExerciseKind, LessonExercise};
use crate::lesson::Lesson;

/// Files, links and stored preferences hold this, so a field is never renamed.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default)]
pub struct Progress {
    /// The step on view.
    pub step: usize,
    /// The steps whose task the student solved, before any solution was shown.
    pub solved: BTreeSet<usize>,
    /// Releases up to 0.3.0 kept no answers, and set this at the last step. Nothing sets it now.
    pub is_finished: bool,
    /// The steps whose task can no longer count as solved.
    missed: BTreeMap<usize, TaskMiss>,
    first_answers: BTreeMap<usize, FirstAnswer>,
    /// The steps whose right answer has been on view. A wrong number alone leaves a question open.
    revealed: BTreeSet<usize>,
    /// The student's latest answers, with which the lesson opens again.
    answers: BTreeMap<usize, Answer>,
    seen: BTreeSet<usize>,
}

/// How many of a lesson's questions and tasks the student has dealt with.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Completion {
    /// Answered or solved by the student, rightly or wrongly.
    pub done: usize,
    pub shown: usize,
    pub open: usize,
}

impl Progress {
    pub fn note_step(&mut self, step: usize) {
        self.step = step;
        self.seen.insert(step);
    }

    /// Only the first call for a step has an effect.
    pub fn note_first_answer(&mut self, step: usize, answer: FirstAnswer) {
        self.first_answers.entry(step).or_insert(answer);
    }

    /// The right answer has come on view. That counts as shown, unless the student has answered before.
    pub fn note_revealed(&mut self, step: usize) {
        self.note_first_answer(step, FirstAnswer::Shown);
        self.revealed.insert(step);
    }

    pub fn note_solved(&mut self, step: usize) {
        if !self.missed.contains_key(&step) {
            self.solved.insert(step);
        }
    }

    pub fn note_miss(&mut self, step: usize, miss: TaskMiss) {
        if !self.solved.contains(&step) {
            self.missed.entry(step).or_insert(miss);
        }
    }

    pub fn remember_answer(&mut self, step: usize, answer: Answer) {
        if answer.is_students_own() {
            self.answers.insert(step, answer);
        }
    }

    /// The questions are asked again, for practice. The marks stay.
    pub fn forget_latest_answers(&mut self) {
        self.answers.clear();
    }

    pub fn latest_answer(&self, step: usize) -> Answer {
        self.answers.get(&step).copied().unwrap_or(Answer::Open)
    }

    pub fn first_answer(&self, step: usize) -> Option<FirstAnswer> {
        self.first_answers.get(&step).copied()
    }

    pub fn miss(&self, step: usize) -> Option<TaskMiss> {
        self.missed.get(&step).copied()
    }

    /// Whether it holds anything that counts in a class's tables.
    pub fn has_marks(&self) -> bool {
        !self.first_answers.is_empty() || !self.missed.is_empty() || !self.solved.is_empty()
    }

    pub fn has_seen(&self, step: usize) -> bool {
        self.seen.contains(&step)
    }

    /// Whether the work was done in a release that kept no answers.
    pub fn is_of_earlier_release(&self) -> bool {
        self.is_finished || (self.seen.is_empty() && *self != Self::default())
    }

    pub fn mark(&self, exercise: LessonExercise<'_>) -> ExerciseMark {
        let step = exercise.index;
        match exercise.kind {
            ExerciseKind::Question(question) => match self.first_answer(step) {
                Some(FirstAnswer::Choice(number)) if number == question.answer => ExerciseMark::Right,
                Some(FirstAnswer::RightNumber(_)) => ExerciseMark::Right,
                Some(FirstAnswer::Choice(_) | FirstAnswer::WrongNumber(_)) => ExerciseMark::Wrong,
                Some(FirstAnswer::Shown) => ExerciseMark::Shown,
                None => ExerciseMark::Open,
            },
            ExerciseKind::Task => match self.miss(step) {
                Some(TaskMiss::SolutionShown) => ExerciseMark::Shown,
                Some(TaskMiss::WrongOption(_)) => ExerciseMark::Wrong,
                None if self.solved.contains(&step) => ExerciseMark::Right,
                None => ExerciseMark::Open,
            },
        }
    }

    /// Whether the student still has something to do there.
    pub fn is_open(&self, exercise: LessonExercise<'_>) -> bool {
        match exercise.kind {
            ExerciseKind::Question(_) => !self.revealed.contains(&exercise.index),
            ExerciseKind::Task => self.mark(exercise) == ExerciseMark::Open,
        }
    }

    pub fn completion(&self, lesson: &Lesson) -> Completion {
        let mut completion = Completion::default();
        for exercise in LessonExercise::all_in(lesson) {
            if self.is_open(exercise) {
                completion.open += 1;
            } else if self.mark(exercise) == ExerciseMark::Shown {
                completion.shown += 1;
            } else {
                completion.done += 1;
            }
        }
        completion
    }

    /// A lesson without any question or task is done when each of its steps has been on view.
    pub fn is_done(&self, lesson: &Lesson) -> bool {
        let Completion { done, shown, open } = self.completion(lesson);
        let is_read = (0..lesson.steps.len()).all(|step| self.has_seen(step));
        shown + open == 0 && (done > 0 || is_read)
    }

    /// A few words on how far the student is, for the Lessons menu.
    pub fn summary(&self, lesson: &Lesson) -> String {
        let Completion { done, shown, open } = self.completion(lesson);
        let all = done + shown + open;
        let steps = lesson.steps.len();
        if self.is_done(lesson) {
            "✔".to_owned()
        } else if self.is_finished && all == 0 {
            "read earlier".to_owned()
        } else if self.is_finished {
            format!("read earlier, {done} of {all} done")
        } else if done + shown > 0 {
            format!("{done} of {all} done")
        } else if self.step > 0 {
            format!("step {} of {steps}", self.step.min(steps - 1) + 1)
        } else {
            String::new()
        }
    }

    /// Adds the marks of another copy. Where both have one, this copy's is taken to be the first.
    pub fn add_marks(&mut self, other: &Self) {
        for (&step, &miss) in &other.missed {
            self.note_miss(step, miss);
        }
        for &step in &other.solved {
            self.note_solved(step);
        }
        for (&step, &answer) in &other.first_answers {
            self.note_first_answer(step, answer);
        }
        self.revealed.extend(&other.revealed);
        self.seen.extend(&other.seen);
        self.is_finished |= other.is_finished;
    }

    /// Repeats here what another window went through from `before` to `after`, and keeps the rest.
    pub fn apply_change(&mut self, before: &Self, after: &Self) {
        self.add_marks(after);
        if after.step != before.step {
            self.step = after.step;
        }
        for step in before.answers.keys().filter(|step| !after.answers.contains_key(step)) {
            self.answers.remove(step);
        }
        let new_answers = after.answers.iter().filter(|&(step, answer)| before.answers.get(step) != Some(answer));
        self.answers.extend(new_answers);
    }

    /// Adds the progress from a file or a link, and keeps the further of the two steps.
    pub fn merge(&mut self, other: &Self) {
        self.add_marks(other);
        self.step = self.step.max(other.step);
        for (&step, &answer) in &other.answers {
            self.answers.entry(step).or_insert(answer);
        }
    }

    /// A file may come from anyone. A NaN would make the progress differ from itself.
    pub(super) fn drop_impossible_answers(&mut self) {
        self.first_answers.retain(|_, answer| match answer {
            FirstAnswer::RightNumber(number) | FirstAnswer::WrongNumber(number) => number.is_finite(),
            FirstAnswer::Choice(_) | FirstAnswer::Shown => true,
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::preset::parse_ron;

    fn lesson(steps: &str) -> Lesson {
        parse_ron(&format!("(steps: [{steps}])"), "the test").unwrap()
    }

    const QUESTION: &str = r#"(question: (choices: ["a", "b"], answer: 2)),"#;
    const TASK: &str = r#"(task: (ask: "", hint: "", goals: [], solution: [])),"#;

    #[test]
    fn a_lesson_is_done_when_the_student_has_done_its_questions_and_tasks() {
        let lesson = lesson(&format!("{QUESTION} {TASK} ()"));
        let mut progress = Progress::default();
        progress.note_step(2);
        assert_eq!(progress.summary(&lesson), "step 3 of 3");
        progress.note_solved(1);
        progress.note_first_answer(0, FirstAnswer::WrongNumber(7.0));
        assert_eq!(progress.summary(&lesson), "1 of 2 done");
        progress.note_revealed(0);
        assert_eq!(progress.summary(&lesson), "✔");

        let mut shown = Progress::default();
        shown.note_revealed(0);
        shown.note_miss(1, TaskMiss::SolutionShown);
        shown.merge(&progress);
        assert_eq!(shown.completion(&lesson), Completion { done: 0, shown: 2, open: 0 });
        assert!(!shown.is_done(&lesson) && shown.solved.is_empty());
    }

    #[test]
    fn a_lesson_that_asks_nothing_is_done_when_every_step_was_seen() {
        let lesson = lesson("(), ()");
        let mut progress = Progress::default();
        progress.note_step(1);
        assert!(!progress.is_done(&lesson));
        progress.note_step(0);
        assert!(progress.is_done(&lesson));
    }

    #[test]
    fn a_lesson_that_was_finished_in_an_earlier_release_keeps_its_tasks_and_says_so() {
        let progress: Progress = parse_ron("(step: 1, solved: [1], is_finished: true)", "the test").unwrap();
        assert_eq!(progress.summary(&lesson(&format!("{QUESTION} {TASK}"))), "read earlier, 1 of 2 done");
    }
}
