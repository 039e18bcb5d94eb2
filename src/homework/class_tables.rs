//! The tables of a class: by student, by question, and with every first answer.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

use super::answer::{ExerciseMark, FirstAnswer, TaskMiss};
use super::class::{ClassWork, progress_in, short_name};
use super::exercise::{ExerciseKind, LessonExercise};
use super::progress::Progress;
use super::submission::Submission;
use crate::base::error::Result;
use crate::base::words::on_one_line;
use crate::lesson::Lesson;
use crate::results::table::{CsvWriter, number, text};
use crate::results::{Folder, FolderKind};

const STUDENTS: &str = "students.csv";
const QUESTIONS: &str = "questions.csv";
const ANSWERS: &str = "answers.csv";

/// The columns that say which question or task a row is about.
const PLACE_COLUMNS: [&str; 4] = ["lesson", "step", "kind", "title"];

/// The spreadsheet's cell for words that anyone may have written.
fn words_cell(words: &str) -> String {
    text(&on_one_line(words))
}

fn place_cells(lesson: &Lesson, exercise: LessonExercise<'_>) -> [String; 4] {
    let step = (exercise.index + 1).to_string();
    [words_cell(&short_name(&lesson.source)), step, exercise.noun().to_owned(), words_cell(&exercise.step.title)]
}

/// The cells for the numbers of right, wrong, shown and open marks.
fn count_cells(marks: &[ExerciseMark]) -> [String; 4] {
    ExerciseMark::ALL.map(|wanted| marks.iter().filter(|&&mark| mark == wanted).count().to_string())
}

/// The first choice in the lesson's words, or the first number. It is empty if the student gave none.
fn first_answer_cell(progress: &Progress, exercise: LessonExercise<'_>) -> String {
    // The lesson may have lost a choice since the student answered.
    let choice_cell = |label: Option<&String>, choice: usize| match label {
        Some(label) => words_cell(label),
        None => format!("choice {choice}"),
    };
    match (exercise.kind, progress.first_answer(exercise.index), progress.miss(exercise.index)) {
        (ExerciseKind::Question(question), Some(FirstAnswer::Choice(choice)), _) => {
            choice_cell(choice.checked_sub(1).and_then(|index| question.choices.get(index)), choice)
        }
        (ExerciseKind::Question(_), Some(FirstAnswer::RightNumber(given) | FirstAnswer::WrongNumber(given)), _) => {
            number(given)
        }
        (ExerciseKind::Task, _, Some(TaskMiss::WrongOption(choice))) => {
            let options = exercise.step.deciding_choice().map(|control| control.options()).unwrap_or_default();
            let option = choice.checked_sub(1).and_then(|index| options.get(index));
            choice_cell(option.map(|option| &option.label), choice)
        }
        _ => String::new(),
    }
}

/// The cells for the commonest wrong first answer, and for how many students gave it.
fn commonest_mistake_cells(class: &[Progress], exercise: LessonExercise<'_>) -> [String; 2] {
    let mut counts = BTreeMap::<String, usize>::new();
    for progress in class.iter().filter(|progress| progress.mark(exercise) == ExerciseMark::Wrong) {
        *counts.entry(first_answer_cell(progress, exercise)).or_default() += 1;
    }
    let commonest = counts.into_iter().max_by_key(|(_, count)| *count);
    commonest.map(|(answer, count)| [answer, count.to_string()]).unwrap_or_default()
}

impl ClassWork {
    pub fn write_folder(&self, path: &Path) -> Result<()> {
        let mut folder = Folder::open(path, FolderKind::Class, &self.inputs())?;
        let names = [STUDENTS, QUESTIONS, ANSWERS];
        names.iter().try_for_each(|name| folder.check(name))?;
        folder.write(STUDENTS, |out| self.write_students(out))?;
        folder.write(QUESTIONS, |out| self.write_questions(out))?;
        folder.write(ANSWERS, |out| self.write_answers(out))?;
        folder.finish(|name| names.contains(&name))
    }

    /// A row for each student, and a column for each question and task.
    pub fn write_students(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut header = Vec::from(["name", "file", "problem", "lessons_done"].map(str::to_owned));
        header.extend(ExerciseMark::ALL.map(|mark| mark.word().to_owned()));
        for lesson in &self.lessons {
            let name = short_name(&lesson.source);
            let column = |exercise: LessonExercise<'_>| format!("{name} {} {}", exercise.index + 1, exercise.noun());
            header.extend(LessonExercise::all_in(lesson).map(column));
        }
        let mut table = CsvWriter::new(out, header.iter().map(String::as_str))?;
        for submission in &self.submissions {
            let mut cells = vec![words_cell(submission.name()), words_cell(&submission.origin)];
            match &submission.work {
                Ok(_) => cells.extend([String::new()].into_iter().chain(self.mark_cells(submission))),
                Err(error) => cells.push(words_cell(&error.to_string())),
            }
            cells.resize(header.len(), String::new());
            table.row(cells)?;
        }
        table.finish()
    }

    /// The cells of a student's row from `lessons_done` on.
    fn mark_cells(&self, submission: &Submission) -> Vec<String> {
        let mut lessons_done = 0;
        let mut marks = Vec::new();
        for lesson in &self.lessons {
            let progress = progress_in(submission, lesson).unwrap_or_default();
            lessons_done += usize::from(progress.is_done(lesson));
            marks.extend(LessonExercise::all_in(lesson).map(|exercise| progress.mark(exercise)));
        }
        let mut cells = vec![lessons_done.to_string()];
        cells.extend(count_cells(&marks));
        cells.extend(marks.iter().map(|mark| mark.word().to_owned()));
        cells
    }

    /// A row for each question and task.
    fn write_questions(&self, out: &mut dyn Write) -> io::Result<()> {
        let counts = ExerciseMark::ALL.map(ExerciseMark::word);
        let header = PLACE_COLUMNS.into_iter().chain(counts).chain(["commonest_mistake", "made_by"]);
        let mut table = CsvWriter::new(out, header)?;
        for lesson in &self.lessons {
            let class =
                Vec::from_iter(self.submissions.iter().filter_map(|submission| progress_in(submission, lesson)));
            for exercise in LessonExercise::all_in(lesson) {
                let marks = Vec::from_iter(class.iter().map(|progress| progress.mark(exercise)));
                let mut cells = Vec::from(place_cells(lesson, exercise));
                cells.extend(count_cells(&marks));
                cells.extend(commonest_mistake_cells(&class, exercise));
                table.row(cells)?;
            }
        }
        table.finish()
    }

    /// A row for each student and each question or task.
    fn write_answers(&self, out: &mut dyn Write) -> io::Result<()> {
        let header = ["name", "file"].into_iter().chain(PLACE_COLUMNS).chain(["mark", "first_answer"]);
        let mut table = CsvWriter::new(out, header)?;
        for submission in &self.submissions {
            for lesson in &self.lessons {
                let Some(progress) = progress_in(submission, lesson) else { continue };
                for exercise in LessonExercise::all_in(lesson) {
                    let mut cells = vec![words_cell(submission.name()), words_cell(&submission.origin)];
                    cells.extend(place_cells(lesson, exercise));
                    cells.push(progress.mark(exercise).word().to_owned());
                    cells.push(first_answer_cell(&progress, exercise));
                    table.row(cells)?;
                }
            }
        }
        table.finish()
    }
}
