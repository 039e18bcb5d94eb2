//! The work of a class in the lessons that were set.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::progress::Progress;
use super::submission::Submission;
use crate::base::error::{Error, Result};
use crate::base::words::{listed, on_one_line};
use crate::lesson::{BUILT_IN, Lesson};

pub struct ClassWork {
    pub(super) lessons: Vec<Lesson>,
    /// In the order of their names.
    pub(super) submissions: Vec<Submission>,
    /// The lecturer has not said which lessons were set.
    are_lessons_guessed: bool,
}

/// A built-in lesson's name, or the name of a lesson's file. Its folder differs from computer to computer.
pub(super) fn short_name(source: &Path) -> String {
    source.to_string_lossy().rsplit(['/', '\\']).next().unwrap_or_default().to_owned()
}

/// `None` if the work cannot be read. A student may have opened the lesson from several folders.
pub(super) fn progress_in(submission: &Submission, lesson: &Lesson) -> Option<Progress> {
    let name = short_name(&lesson.source);
    let mut progress = Progress::default();
    for (source, copy) in &submission.work.as_ref().ok()?.progress {
        if short_name(source) == name {
            progress.merge(copy);
        }
    }
    Some(progress)
}

/// The short names of the lessons that any student has opened.
fn opened_lessons(submissions: &[Submission]) -> BTreeSet<String> {
    let readable = submissions.iter().flat_map(|submission| &submission.work);
    readable.flat_map(|work| work.progress.keys()).map(|source| short_name(source)).collect()
}

impl ClassWork {
    /// Without any `set` lessons, it takes the built-in ones that a student has opened.
    /// A file that a student's work names is never read.
    pub fn new(mut submissions: Vec<Submission>, set: &[PathBuf]) -> Result<Self> {
        if submissions.is_empty() {
            return Err(Error::input("there is no file in these folders. Give the folder with the students' files"));
        }
        submissions.sort_by_key(|submission| (submission.name().is_empty(), submission.name().to_lowercase()));
        let mut sources = set.to_vec();
        if set.is_empty() {
            let opened = opened_lessons(&submissions);
            let names = BUILT_IN.iter().map(|lesson| lesson.name);
            sources.extend(names.filter(|name| opened.contains(*name)).map(PathBuf::from));
        }
        let mut names = BTreeSet::new();
        if let Some(name) = sources.iter().map(|source| short_name(source)).find(|name| !names.insert(name.clone())) {
            return Err(Error::input(format!("two lessons are called {name}. Give each lesson's file its own name")));
        }
        let lessons = sources.iter().map(|source| Lesson::load(source)).collect::<Result<_>>()?;
        Ok(Self { lessons, submissions, are_lessons_guessed: set.is_empty() })
    }

    /// The files that the tables must never overwrite.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let handed_in = self.submissions.iter().filter_map(|submission| submission.file.clone());
        handed_in.chain(self.lessons.iter().map(|lesson| lesson.source.clone())).collect()
    }

    /// The error message of each submission that cannot be read.
    pub fn faults(&self) -> Vec<String> {
        let errors = self.submissions.iter().filter_map(|submission| submission.work.as_ref().err());
        errors.map(|error| on_one_line(&error.to_string())).collect()
    }

    /// What the lecturer should know before trusting the tables.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        let mut origins_by_name = BTreeMap::<String, Vec<&str>>::new();
        for submission in self.submissions.iter().filter(|submission| submission.work.is_ok()) {
            let origin = &submission.origin;
            if submission.name().is_empty() {
                warnings.push(format!("{origin} has no name. Ask the student to use Lessons, Hand in your work"));
            } else {
                origins_by_name.entry(submission.name().to_lowercase()).or_default().push(origin);
            }
            let mut progress = self.lessons.iter().filter_map(|lesson| progress_in(submission, lesson));
            if progress.any(|progress| progress.is_of_earlier_release()) {
                warnings.push(format!(
                    "{origin} has work from release 0.3.0 or earlier, which kept no answers. Those questions count as open"
                ));
            }
        }
        for origins in origins_by_name.values().filter(|origins| origins.len() > 1) {
            warnings.push(format!("{} have the same name. Each has a row of its own", listed(origins)));
        }
        let opened = opened_lessons(&self.submissions);
        let in_tables = BTreeSet::from_iter(self.lessons.iter().map(|lesson| short_name(&lesson.source)));
        for name in in_tables.difference(&opened) {
            warnings.push(format!("no student has opened a lesson called {name}"));
        }
        if self.are_lessons_guessed {
            for name in opened.difference(&in_tables) {
                let name = on_one_line(name);
                warnings
                    .push(format!("the lesson {name} is not built in, and is left out. Give its file with --lesson"));
            }
        }
        warnings
    }
}
