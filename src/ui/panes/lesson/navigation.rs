//! The buttons under a step's text.

use egui::{Align, Button, Id, Layout, PointerButton, Ui};

use super::course::Course;
use crate::lesson::{self, Standing};
use crate::preset::Preset;
use crate::ui::state::action::Action;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::theme;

/// Large enough for a finger.
const BUTTON_HEIGHT: f32 = 30.0;
/// Windows and macOS allow this long by default. egui's own limit of 0.3 s would miss a slow double-click.
const DOUBLE_CLICK_SECONDS: f64 = 0.5;

pub fn ui(ui: &mut Ui, course: &mut Course, bench: &mut Workbench) {
    ui.separator();
    if let Some(change) = stray_change(course, bench) {
        ui.horizontal_wrapped(|ui| {
            theme::warning(ui, change);
            bench.requests.extend(ui.button("Undo").clicked().then_some(Action::Undo));
        });
    }
    ui.spacing_mut().interact_size.y = BUTTON_HEIGHT;
    ui.horizontal(|ui| {
        let is_roomy = ui.available_width() > 310.0;
        if !course.is_alone {
            let back = ui.add_enabled(course.progress.step > 0, Button::new("Back"));
            bench.requests.extend(back.clicked().then_some(Action::PreviousStep));
        }
        if course.has_strayed(bench) {
            let reset = ui.button(if is_roomy { "↩ Reset this step" } else { "↩ Reset" });
            if reset.on_hover_text("Undo can bring your changes back").clicked() {
                course.go_to(course.progress.step, bench);
            }
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| forward_button(ui, course, bench));
    });
}

/// What the student has changed that the task holds fixed.
fn stray_change(course: &Course, bench: &Workbench) -> Option<String> {
    course.standing().filter(|standing| matches!(standing, Standing::OutOfBounds { .. }))?;
    let step = course.step();
    let [start, attempt] = step.task.as_ref()?.levelled(&course.answered, bench.preset(), step.controls.values())?;
    let fields = [&start, &attempt].map(Preset::numeric_fields);
    let only_in = |side: usize| {
        let other = &fields[1 - side];
        fields[side]
            .iter()
            .find(|field| other.iter().all(|other| (&other.path, other.value) != (&field.path, field.value)))
    };
    // A whole target or Gaussian comes or goes, and not one of its numbers.
    let owner = |label: String| label.rsplit_once(" › ").map_or(label.as_str(), |(owner, _)| owner).to_owned();
    let (verb, label) = match (only_in(0), only_in(1)) {
        (Some(_), Some(field)) => ("changed", field.label.to_string()),
        (None, Some(field)) => ("added", owner(field.label.to_string())),
        (Some(field), None) => ("removed", owner(field.label.to_string())),
        (None, None) => ("changed", attempt.label_of(&start.difference(&attempt)?).to_string()),
    };
    Some(format!("You {verb}: {label}"))
}

fn forward_button(ui: &mut Ui, course: &Course, bench: &mut Workbench) {
    let following = lesson::BUILT_IN.iter().skip_while(|entry| course.lesson.source.as_os_str() != entry.name).nth(1);
    let (label, action) = match following {
        _ if course.is_asking() => ("Show the answer", Action::NextStep),
        _ if course.is_alone => return,
        _ if !course.is_at_last_step() => ("Next", Action::NextStep),
        Some(next) => ("Next lesson", Action::OpenLesson(next.name)),
        None => ("Finish", Action::CloseLesson),
    };
    let standing = course.standing().filter(|_| !course.has_met_the_solution());
    let has_work_left = course.is_asking() || standing.is_some_and(|standing| *standing != Standing::Solved);
    let button = if has_work_left { ui.button(label) } else { theme::primary_button(ui, label) };
    let button = match course.progress.first_answer(course.progress.step) {
        None if course.is_asking() => button.on_hover_text("The question then counts as shown, and not as answered"),
        _ => button,
    };
    let is_by_accident = button.clicked_by(PointerButton::Primary) && is_second_click(ui, label);
    bench.requests.extend((button.clicked() && !is_by_accident).then_some(action));
}

/// Whether the forward button has changed its meaning between the two clicks of a double-click. Call it at each click.
fn is_second_click(ui: &Ui, label: &'static str) -> bool {
    let id = Id::unique("forward click");
    let now = ui.input(|input| input.time);
    let last: Option<(f64, &'static str)> = ui.data(|data| data.get_temp(id));
    let meant = last.filter(|(time, _)| now - time < DOUBLE_CLICK_SECONDS).map_or(label, |(_, meant)| meant);
    ui.data_mut(|data| data.insert_temp(id, (now, meant)));
    meant != label
}
