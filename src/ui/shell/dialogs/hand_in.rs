//! Handing in the progress of all lessons, under the student's name.

use std::collections::BTreeMap;
use std::path::PathBuf;

use egui::{Grid, Label, RichText, ScrollArea, TextEdit, Ui};

use super::reply::{Reply, buttons};
use crate::base::limits;
use crate::base::words::on_one_line;
use crate::homework::Progress;
use crate::lesson::{Lesson, place_in_course};
use crate::ui::widgets::theme;

/// The share of the window's height above which the list of lessons scrolls.
const LIST_HEIGHT: f32 = 0.3;
/// The share of the dialog's width for a lesson's title.
const TITLE_WIDTH: f32 = 0.6;
/// In points. The usual gap would let a title run into its summary.
const CELL_GAPS: [f32; 2] = [16.0, 5.0];

/// Accepting saves a file, and the alternative copies a link.
pub struct HandIn {
    typed_name: String,
    lessons: Vec<HandedLesson>,
    is_new: bool,
    /// The student has tried to hand in without a name.
    lacks_name: bool,
}

struct HandedLesson {
    title: String,
    summary: String,
}

impl HandIn {
    /// `open` is the lesson on view. No other file is read, since progress that was added may name any path.
    pub fn new(name: &str, progress: &BTreeMap<PathBuf, Progress>, open: Option<&Lesson>) -> Self {
        let mut begun = Vec::from_iter(progress);
        begun.sort_by_key(|(source, _)| place_in_course(source));
        let describe = |(source, progress): (&PathBuf, &Progress)| {
            let built_in = place_in_course(source).and_then(|_| Lesson::load(source).ok());
            match built_in.as_ref().or(open.filter(|lesson| lesson.source == *source)) {
                Some(lesson) => HandedLesson { title: lesson.title.clone(), summary: progress.summary(lesson) },
                None => HandedLesson { title: source.display().to_string(), summary: "included".to_owned() },
            }
        };
        let lessons = begun.into_iter().map(describe).collect();
        Self { typed_name: name.to_owned(), lessons, is_new: true, lacks_name: false }
    }

    pub fn name(&self) -> String {
        on_one_line(&self.typed_name)
    }

    pub fn ui(&mut self, ui: &mut Ui) -> Option<Reply> {
        ui.heading("Hand in your work");
        ui.label("The file or the link holds your name, your first answer to each question, and how each task went.");
        theme::section(ui, "Your lessons");
        self.lessons_ui(ui);
        theme::section(ui, "Your name");
        let field = TextEdit::singleline(&mut self.typed_name).char_limit(limits::NAME_CHARACTERS);
        let field = ui.add(field.desired_width(f32::INFINITY)).accessible_name("Your name");
        if !ui.is_sizing_pass() && std::mem::take(&mut self.is_new) {
            field.request_focus();
        }
        let has_name = !self.name().is_empty();
        if self.lacks_name && !has_name {
            theme::error(ui, "type your name first, as your lecturer knows it");
        }
        theme::note(ui, "phdlab sends nothing. Give the file or the link to your lecturer yourself.");
        let reply = buttons(ui, "Save a file…", "Copy a link", "Cancel")?;
        self.lacks_name = !has_name;
        (has_name || reply == Reply::Cancel).then_some(reply)
    }

    fn lessons_ui(&self, ui: &mut Ui) {
        let title_width = TITLE_WIDTH * ui.available_width();
        let area = ScrollArea::vertical().max_height(LIST_HEIGHT * ui.ctx().content_rect().height());
        area.auto_shrink([false, true]).show(ui, |ui| {
            let grid = Grid::new("lessons").striped(true).num_columns(2).spacing(CELL_GAPS);
            grid.max_col_width(title_width).show(ui, |ui| {
                for lesson in &self.lessons {
                    ui.add(Label::new(&lesson.title).wrap());
                    ui.add(Label::new(RichText::new(&lesson.summary).weak()).wrap());
                    ui.end_row();
                }
            })
        });
    }
}
