//! Lessons as plain HTML pages, for `phdlab course`: for screen readers, translators, searching and print.

mod markup;
mod pictures;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use pulldown_latex::config::DisplayMode;

pub use self::markup::typeset;
use self::markup::{Markup, mathml};
use self::pictures::{DescribedPicture, HiddenStage};
use crate::base::error::{Error, Result};
use crate::base::words::escaped;
use crate::figure::page::Format;
use crate::homework::Answer;
use crate::host::finish;
use crate::lesson::{Lesson, Question, Step, Task, Values};
use crate::results::{Folder, FolderKind};
use crate::ui::state::address::Address;
use crate::ui::widgets::print::print;

const GENERATOR: &str = r#"<meta name="generator" content="phdlab course">"#;
/// A browser needs a font with a MATH table to stretch brackets and to place indices, and few systems have one.
const FONT_FILES: [(&str, &[u8]); 2] = [
    ("fonts/latinmodern-math.woff2", include_bytes!("../../../../assets/course-font/latinmodern-math.woff2")),
    ("fonts/licence.txt", include_bytes!("../../../../assets/course-font/licence.txt")),
];
/// Paper cannot unfold an answer.
const OPEN_FOR_PRINT: &str =
    r#"addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((it) => (it.open = true)))"#;
const PIXELS_PER_POINT: f32 = 2.0;
const INDEX: &str = "index";

pub struct TextCourse {
    pub lessons: Vec<Lesson>,
    /// The address of the page, for the links to the live steps.
    pub page: String,
    pub folder: PathBuf,
}

/// The content of each file, by its path in the folder.
type CourseFiles = BTreeMap<String, Vec<u8>>;

fn name_of(lesson: &Lesson) -> String {
    let stem = lesson.source.file_stem().unwrap_or_default().to_string_lossy();
    stem.replace(|c: char| !c.is_alphanumeric() && c != '_', "-")
}

fn title_of(lesson: &Lesson) -> String {
    escaped(&if lesson.title.is_empty() { name_of(lesson) } else { lesson.title.clone() })
}

fn link(lesson: &Lesson, prefix: &str) -> String {
    format!(r#"<a href="{}.html">{prefix}{}</a>"#, name_of(lesson), title_of(lesson))
}

fn unfolding(summary: &str, content: &str) -> String {
    format!("<details>\n<summary>{summary}</summary>\n{content}</details>\n")
}

impl TextCourse {
    /// Where the page must find the lesson. The links give no folder of this computer away.
    pub fn path_on_site(lesson: &Lesson) -> &Path {
        let name = lesson.source.file_name().unwrap_or_default().as_ref();
        if lesson.source.is_relative() { &lesson.source } else { name }
    }

    fn check_page_names(&self, folder: &Folder) -> Result<()> {
        let mut pages = BTreeSet::new();
        for name in [INDEX.to_owned()].into_iter().chain(self.lessons.iter().map(name_of)) {
            let page = format!("{name}.html");
            folder.check(&page)?;
            // Windows and macOS do not tell capitals from small letters.
            if !pages.insert(page.to_lowercase()) {
                let path = self.folder.join(page);
                return Err(Error::input(format!("two pages would be {}. Rename a lesson's file", path.display())));
            }
        }
        Ok(())
    }

    /// Writes nothing unless every lesson can be shown, and no file of the user's is in the way.
    pub fn write(&self) -> Result<()> {
        let mut folder = Folder::open(&self.folder, FolderKind::Course, &[])?;
        // Drawing takes long, so the pages are checked before it too.
        self.check_page_names(&folder)?;
        let files = self.files()?;
        files.keys().try_for_each(|name| folder.check(name))?;
        for (name, content) in &files {
            folder.write(name, |out| out.write_all(content))?;
        }
        // The pages of other lessons stay, since links may lead to them.
        folder.finish(|_| true)
    }

    fn files(&self) -> Result<CourseFiles> {
        let mut files = CourseFiles::from(FONT_FILES.map(|(name, content)| (name.to_owned(), content.to_vec())));
        for (index, lesson) in self.lessons.iter().enumerate() {
            let previous = index.checked_sub(1).map(|index| link(&self.lessons[index], "Previous: "));
            let next = self.lessons.get(index + 1).map(|next| link(next, "Next: "));
            let others = String::from_iter(previous.into_iter().chain(next));
            let nav = format!(r#"<nav><a href="{INDEX}.html">All lessons</a>{others}</nav>"#);
            let stage = HiddenStage::new(lesson.clone());
            let main = LessonPage { course: self, stage, pictures: 0, files: &mut files }.write(lesson)?;
            files.insert(format!("{}.html", name_of(lesson)), Self::html(&title_of(lesson), &main, &nav));
        }
        let lessons = String::from_iter(self.lessons.iter().map(|lesson| format!("<li>{}</li>\n", link(lesson, ""))));
        let main = format!(
            "<p>These are the lessons as text. Each step has a link that opens it in <a href=\"{}\">phdlab</a>, where \
             its sliders and tools work.</p>\n<ol>\n{lessons}</ol>\n",
            escaped(&self.page)
        );
        files.insert(format!("{INDEX}.html"), Self::html("The course", &main, ""));
        Ok(files)
    }

    fn html(title: &str, main: &str, nav: &str) -> Vec<u8> {
        let page = format!(
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n{GENERATOR}\n\
             <title>{title}</title>\n<style>\n{}</style>\n<script>{OPEN_FOR_PRINT}</script>\n</head>\n<body>\n\
             <main>\n<h1>{title}</h1>\n{main}</main>\n{nav}\n</body>\n</html>\n",
            include_str!("course.css")
        );
        page.into_bytes()
    }
}

struct LessonPage<'a> {
    course: &'a TextCourse,
    stage: HiddenStage,
    /// How many have been drawn.
    pictures: usize,
    files: &'a mut CourseFiles,
}

impl LessonPage<'_> {
    fn write(mut self, lesson: &Lesson) -> Result<String> {
        let mut html = String::new();
        let source = TextCourse::path_on_site(lesson).to_string_lossy().replace('\\', "/");
        for (step, number) in lesson.steps.iter().zip(1..) {
            let live = Address::parse(&self.course.page).with("lesson", &source).with("step", number);
            self.stage.go_to(number - 1, Answer::Open);
            let body =
                self.step(step).map_err(|error| error.at(format!("{}: step {number}", lesson.source.display())))?;
            html += &format!(
                "<section id=\"step-{number}\">\n<h2>{number}. {}</h2>\n{body}\
                 <p class=\"live\"><a href=\"{}\">Open step {number} in phdlab</a></p>\n</section>\n",
                escaped(&step.title),
                escaped(&live.to_string())
            );
        }
        if !lesson.summary.is_empty() {
            let lines =
                Markup { values: &Values::default(), controls: &BTreeMap::new() }.list("ul", &lesson.summary)?;
            html += &format!("<h2>What this lesson showed</h2>\n{lines}");
        }
        Ok(html)
    }

    fn step(&mut self, step: &Step) -> Result<String> {
        let values = finish(step.measure(&self.stage.course.answered))?;
        let markup = Markup { values: &values, controls: &step.controls };
        let opening = markup.body(&step.text)? + &markup.equations(&step.equations)? + &self.figures(&markup)?;
        let Some(question) = &step.question else { return Ok(opening + &self.task(step, &markup)?) };
        self.stage.go_to(self.stage.course.progress.step, Answer::Skipped);
        let answer = answer(question, &markup)? + &self.figures(&markup)? + &self.task(step, &markup)?;
        let ask = format!("<p><strong>{}</strong></p>\n", markup.line(&question.ask)?);
        Ok(opening + &ask + &markup.list("ol", &question.choices)? + &unfolding("The answer", &answer))
    }

    fn task(&mut self, step: &Step, markup: &Markup<'_>) -> Result<String> {
        let Some(task @ Task { ask, hint, goals, result, .. }) = &step.task else { return Ok(String::new()) };
        let goals = |markup: &Markup<'_>| markup.list("ul", goals.iter().map(|goal| goal.with_value(markup.values)));
        let set = format!("<p><strong>{}</strong></p>\n{}", markup.line(ask)?, goals(markup)?);
        self.stage.show_solution();
        let solved = Markup { values: &finish(step.measure(self.stage.preset()))?, ..*markup };
        let changes = format!("<pre><code>{}</code></pre>\n", escaped(&task.solution.join("\n")));
        let solution = changes + &goals(&solved)? + &solved.body(result)? + &self.figures(&solved)?;
        Ok(set + &unfolding("A hint", &markup.body(hint)?) + &unfolding("One solution", &solution))
    }

    /// The pictures on the stage, and the card.
    fn figures(&mut self, markup: &Markup<'_>) -> Result<String> {
        let mut html = String::new();
        for DescribedPicture { drawing, description } in self.stage.pictures()? {
            self.pictures += 1;
            let file = format!("pictures/{}-{}.png", name_of(&self.stage.course.lesson), self.pictures);
            let png = finish(print(&drawing, Format::Png, drawing.size.map(|side| (PIXELS_PER_POINT * side) as u16)))?;
            self.files.insert(file.clone(), png);
            let [width, height] = drawing.size.map(f32::round);
            let image =
                format!(r#"<img src="{file}" width="{width}" height="{height}" alt="{}">"#, escaped(&description));
            html += &format!("<figure>{image}</figure>\n");
        }
        let row = |row: &String| match row.contains('\\') {
            true => mathml(row, DisplayMode::Block),
            false => Ok(format!("<p>{}</p>\n", markup.line(row)?)),
        };
        let card: String = self.stage.card().iter().map(row).collect::<Result<_>>()?;
        Ok(if card.is_empty() { html } else { format!("{html}<aside aria-label=\"The card\">\n{card}</aside>\n") })
    }
}

fn answer(question: &Question, markup: &Markup<'_>) -> Result<String> {
    let right = match &question.number {
        Some(number) => format!("It is @{} {}", number.value, number.unit),
        None => format!("Choice {}: {}", question.answer, question.choices[question.answer - 1]),
    };
    let replies = question.replies.iter().zip(1..).filter(|(reply, _)| !reply.is_empty());
    let replies = markup.list("ul", replies.map(|(reply, number)| format!("On choice {number}: {reply}")))?;
    Ok(format!("<p>{}</p>\n{}{replies}", markup.line(&right)?, markup.body(&question.result)?))
}
