//! A step's question: its choices or its field for a number, and the reply to an answer.

use egui::{Button, Key, TextEdit, Ui};

use super::course::Course;
use super::prose::Prose;
use super::request::LessonRequest;
use crate::figure::palette::Ink;
use crate::homework::{Answer, FirstAnswer};
use crate::lesson::{AskedNumber, Marking, Question, read_number};
use crate::preset::schema::short;
use crate::ui::widgets::{form, theme};

pub fn ui(ui: &mut Ui, question: &Question, course: &Course, prose: &mut Prose<'_>) -> Option<LessonRequest> {
    ui.add_space(4.0);
    prose.without_controls().bold(ui, &question.ask);
    let wish = match &question.number {
        Some(number) if course.is_asking() => ask_number(ui, number, course, prose),
        Some(number) => {
            let mark = if course.answer() == Answer::Calculated { "Right: it is" } else { "It is" };
            prose.marked(
                ui,
                '✔',
                &format!("{mark} @{} {}", number.value, number.unit),
                theme::colour(ui, Ink::Estimate),
            );
            None
        }
        None => choices(ui, question, course.answer(), prose),
    };
    if !course.is_asking() {
        prose.body(ui, &question.result);
    }
    wish
}

fn choices(ui: &mut Ui, question: &Question, answer: Answer, prose: &mut Prose<'_>) -> Option<LessonRequest> {
    let mut wish = None;
    for (choice, number) in question.choices.iter().zip(1..) {
        let is_chosen = answer == Answer::Chosen(number);
        if answer == Answer::Open {
            wish = wish
                .or(prose.button(ui, choice).clicked().then_some(LessonRequest::Answer(FirstAnswer::Choice(number))));
        } else if number == question.answer {
            prose.marked(ui, '✔', choice, theme::colour(ui, Ink::Estimate));
        } else if is_chosen {
            prose.marked(ui, '✘', choice, ui.visuals().error_fg_color);
        }
        question.replies.get(number - 1).filter(|_| is_chosen).into_iter().for_each(|reply| prose.plain(ui, reply));
    }
    wish
}

/// A wrong number leaves the question open.
fn ask_number(ui: &mut Ui, number: &AskedNumber, course: &Course, prose: &mut Prose<'_>) -> Option<LessonRequest> {
    let id = egui::Id::unique(("typed number", &course.lesson.source, course.progress.step));
    let mut typed: String = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    let is_known = prose.values.get(&number.value).is_some();
    let row = ui.horizontal(|ui| {
        ui.visuals_mut().widgets.inactive.bg_stroke = (1.0, ui.visuals().weak_text_color()).into();
        let field = TextEdit::singleline(&mut typed).hint_text("Your answer").desired_width(110.0);
        let field = ui.add(field).accessible_name("Your answer");
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if is_entered {
            form::focus_and_select(&field, &typed);
        }
        ui.label(&number.unit);
        ui.add_enabled(is_known && read_number(&typed).is_some(), Button::new("Check")).clicked() || is_entered
    });
    let answer = read_number(&typed);
    theme::note(
        ui,
        match number.within {
            _ if answer.is_none() && !typed.trim().is_empty() => {
                "Write a number, such as 0.25, 1/4 or 2.5e-1.".to_owned()
            }
            0.0 => "Give the exact number.".to_owned(),
            within => format!("It may be off by {}.", short(within)),
        },
    );
    ui.data_mut(|data| data.insert_temp(id, typed));
    if let Some(wrong) = course.wrong_number
        && let Some(Marking::Wrong { reply }) = number.mark(wrong, prose.values)
    {
        prose.marked(ui, '✘', &format!("It is not {}. Try again.", short(wrong)), ui.visuals().error_fg_color);
        prose.plain(ui, reply);
    }
    let answer = answer.filter(|_| row.inner)?;
    Some(match number.mark(answer, prose.values)? {
        Marking::Right => LessonRequest::Answer(FirstAnswer::RightNumber(answer)),
        Marking::Wrong { .. } => LessonRequest::Answer(FirstAnswer::WrongNumber(answer)),
    })
}
