//! `phdlab course`: lessons as plain HTML.

use std::path::PathBuf;

use super::arguments::CourseArguments;
use crate::base::error::Result;
use crate::lesson::{BUILT_IN, Lesson};
use crate::ui::TextCourse;

pub fn course(CourseArguments { mut lessons, page, out }: CourseArguments) -> Result<()> {
    if lessons.is_empty() {
        lessons = BUILT_IN.iter().map(|lesson| PathBuf::from(lesson.name)).collect();
    }
    let lessons: Vec<Lesson> = lessons.iter().map(|name| Lesson::load(name)).collect::<Result<_>>()?;
    for lesson in &lessons {
        lesson.check_stages()?;
        super::warn_all(lesson.unused_settings());
    }
    let course = TextCourse { lessons, page, folder: out };
    course.write()?;
    for lesson in course.lessons.iter().filter(|lesson| lesson.source.extension().is_some()) {
        let path = TextCourse::path_on_site(lesson).display();
        super::tell("note", format!("the live links need {path} and its files in the folder of {}", course.page));
    }
    Ok(())
}
