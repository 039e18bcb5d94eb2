//! Lecturers link to a step by its lesson and its number, so a released step must keep both.

use std::collections::BTreeMap;

use crate::lesson::Lesson;

/// A line holds the lesson, the number and the title of one step.
const STEPS_OF_0_3_0: &str = include_str!("../../tests/inputs/steps-of-0.3.0.tsv");

#[test]
fn a_released_step_keeps_its_number() {
    let mut lessons = BTreeMap::new();
    for line in STEPS_OF_0_3_0.lines() {
        let [name, number, title] = Vec::from_iter(line.split('\t'))[..] else { panic!("{line}") };
        let lesson = lessons.entry(name).or_insert_with(|| Lesson::load(name.as_ref()).unwrap());
        let step = lesson.steps.get(number.parse::<usize>().unwrap() - 1);
        let found = step.map(|step| step.title.as_str());
        assert_eq!(found, Some(title), "step {number} of {name} has moved. Put new steps at the end of a lesson");
    }
    assert_eq!(lessons.len(), 16);
}
