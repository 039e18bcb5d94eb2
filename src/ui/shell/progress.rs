//! Keeps one record of a student's progress, among the open lesson, the preferences and other windows.

use super::app::App;
use super::dialogs::{Dialog, HandIn};
use super::preferences::Preferences;
use crate::base::words::plural;
use crate::homework::{Completion, Progress, SavedProgress};

impl App {
    /// Stores what has changed, together with the progress in the open lesson.
    pub fn store_preferences(&mut self) {
        if let Some(course) = &self.panes.lesson {
            self.preferences.lessons.insert(course.lesson.source.clone(), course.progress.clone());
        }
        if let Some(recovery) = self.recovery.as_ref().filter(|_| self.stored != self.preferences) {
            let kept = self.preferences.store_changes(&self.stored, &recovery.keep);
            self.take_progress_from(kept);
        }
    }

    /// Also takes in what other windows have stored since then.
    pub fn gather_progress(&mut self) {
        self.store_preferences();
        if let Some(recovery) = &self.recovery {
            let kept = self.preferences.added_to_kept(&self.stored, &recovery.keep);
            self.take_progress_from(kept);
        }
    }

    /// The open lesson stays at its step.
    fn take_progress_from(&mut self, kept: Preferences) {
        self.preferences.lessons = kept.lessons;
        self.preferences.erasures = kept.erasures;
        self.preferences.student = kept.student;
        if let Some(course) = &mut self.panes.lesson {
            let progress = self.preferences.lessons.entry(course.lesson.source.clone()).or_default();
            progress.note_step(course.progress.step);
            course.progress.clone_from(progress);
        }
        self.stored.clone_from(&self.preferences);
    }

    /// The progress of all windows, for a file or a link.
    pub fn saved_progress(&mut self) -> SavedProgress {
        self.gather_progress();
        SavedProgress::of(&self.preferences.student, &self.preferences.lessons)
    }

    /// Asks first about progress that may be another student's. Its marks would mix with those here, for good.
    pub fn offer_progress(&mut self, saved: SavedProgress) {
        self.gather_progress();
        let would_mix = [&saved.progress, &self.preferences.lessons]
            .iter()
            .all(|lessons| lessons.values().any(Progress::has_marks));
        let is_safe = if saved.name.is_empty() { !would_mix } else { saved.name == self.preferences.student };
        if is_safe {
            self.restore_progress(saved);
        } else {
            self.dialog = Some(Dialog::NamedProgress(saved));
        }
    }

    /// Adds to the progress that is here, and leaves an open lesson at its step.
    pub fn restore_progress(&mut self, saved: SavedProgress) {
        for (source, progress) in &saved.progress {
            self.preferences.lessons.entry(source.clone()).or_default().merge(progress);
            if let Some(course) = self.panes.lesson.as_mut().filter(|course| course.lesson.source == *source) {
                let step = course.progress.step;
                course.progress.merge(progress);
                course.progress.step = step;
            }
        }
        if self.preferences.student.is_empty() {
            self.preferences.student = saved.name;
        }
        let lessons = plural(saved.progress.len(), "lesson");
        self.bench.announcement = Some(format!("Your progress in {lessons} is back"));
    }

    /// Erases the name and all progress, so that several students can share a computer.
    pub fn erase_progress(&mut self) {
        self.gather_progress();
        self.preferences.lessons.clear();
        self.preferences.student.clear();
        self.preferences.erasures = self.preferences.erasures.saturating_add(1);
        if let Some(course) = &mut self.panes.lesson {
            course.progress = Progress::default();
            course.restart(&mut self.bench);
        }
        self.bench.announcement = Some("Your progress is erased".to_owned());
    }

    pub fn ask_to_hand_in(&mut self) {
        self.gather_progress();
        let open = self.panes.lesson.as_ref().map(|course| &*course.lesson);
        self.dialog = Some(Dialog::HandIn(HandIn::new(&self.preferences.student, &self.preferences.lessons, open)));
    }

    /// A student who leaves from the last step is told whether the lesson is done.
    pub fn close_lesson(&mut self) {
        self.store_preferences();
        let course = self.panes.lesson.take();
        if let Some(course) = course.filter(|course| course.is_at_last_step()) {
            let Completion { done, shown, open } = course.progress.completion(&course.lesson);
            self.bench.announcement = Some(if course.progress.is_done(&course.lesson) {
                "The lesson is done. Its scenario stays open, with every tool".to_owned()
            } else if done + shown + open == 0 {
                "You have not seen every step of the lesson yet".to_owned()
            } else {
                format!("Questions and tasks of the lesson: {done} done, {shown} shown, and {open} still open")
            });
        }
        self.bench.is_question_open = false;
        self.bench.picture = None;
        self.bench.plots_beside.clear();
    }
}
