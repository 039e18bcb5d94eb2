//! The column that holds a step: its title, its text, the card, and the buttons.

use egui::{Context, Frame, Id, Key, Label, Modifiers, Rect, RichText, ScrollArea, Sense, Ui, UiBuilder};

use super::course::{Course, Help};
use super::{body, introduction, navigation, step_list};
use crate::homework::Answer;
use crate::lesson::{Control, StagePart};
use crate::ui::state::action::Action;
use crate::ui::state::selection::Selection;
use crate::ui::state::workbench::Workbench;

/// Explains the selection. Under the text it takes no room from the picture, which therefore holds still.
pub type Card = fn(&mut Ui, &mut Workbench);

/// The column as it was in the last frame.
#[derive(Clone, Default, PartialEq)]
struct LastColumn {
    place: Option<(usize, Answer)>,
    selection: Option<Selection>,
    focused: Option<Id>,
    navigation_height: f32,
    attempt: Option<Attempt>,
}

/// What the student has done in a step. A change in it brings a reply.
#[derive(Clone, Copy, PartialEq)]
struct Attempt {
    answer: Answer,
    wrong_number: Option<f64>,
    is_solved: bool,
    help: Help,
    options_tried: usize,
}

impl Attempt {
    fn of(course: &Course) -> Self {
        let has_choice = course.step().controls.values().any(|control| matches!(control, Control::Choice { .. }));
        Self {
            answer: course.answer(),
            wrong_number: course.wrong_number,
            is_solved: course.solved_with.is_some(),
            help: course.help,
            // The first is the one that the step opens with.
            options_tried: if has_choice { course.tried.trials.len().max(1) } else { 0 },
        }
    }
}

/// As much of its top as fits.
fn scroll_to(ui: &Ui, part: Rect) {
    ui.scroll_to_rect(part.with_max_y(part.bottom().min(part.top() + ui.clip_rect().height() - 16.0)), None);
}

fn title_id() -> Id {
    Id::unique("step title")
}

/// The first Tab goes on from the step's title, and not from the menus. Call it before any widget is drawn.
pub fn start_tabbing_at_the_text(ctx: &Context) {
    let is_tab = ctx.input(|input| input.key_pressed(Key::Tab) && input.modifiers == Modifiers::NONE);
    if is_tab && ctx.memory(|memory| memory.focused().is_none()) {
        ctx.memory_mut(|memory| memory.request_focus(title_id()));
    }
}

pub fn ui(ui: &mut Ui, course: &mut Course, bench: &mut Workbench, card: Option<Card>) {
    let (id, whole) = (ui.scope_id().with("column"), ui.available_rect_before_wrap());
    let last: LastColumn = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    let (place, focused) = (Some((course.progress.step, course.answer())), ui.memory(|memory| memory.focused()));
    // Or Tab would go on from the Next button, and pass over what there is to do.
    if let Some(id) = focused.filter(|_| last.place != place && (course.is_asking() || course.step().is_live())) {
        ui.memory_mut(|memory| memory.surrender_focus(id));
    }
    // The buttons are drawn after the text, since that is the order of Tab.
    let (above, below) = whole.split_top_bottom_at_y(whole.bottom() - last.navigation_height);
    let area = ScrollArea::vertical().id_salt((&course.lesson.source, course.progress.step));
    let is_same_step = last.place.map(|(step, _)| step) == Some(course.progress.step);
    let area = if is_same_step { area } else { area.vertical_scroll_offset(0.0) };
    // A slider that is being dragged must stay under the finger.
    let is_dragging = is_same_step && ui.input(|input| input.pointer.any_down());
    let attempt = if is_dragging { last.attempt } else { Some(Attempt::of(course)) };
    area.auto_shrink(false).min_scrolled_height(0.0).show(&mut ui.new_child(UiBuilder::new().max_rect(above)), |ui| {
        bench.requests.extend(step_list::ui(ui, course).map(Action::GoToStep));
        let title = ui.add(Label::new(RichText::new(&course.step().title).heading()).wrap());
        ui.interact(title.rect, title_id(), Sense::focusable_noninteractive());
        let reply = body::ui(ui, course, bench);
        if is_same_step && attempt != last.attempt {
            scroll_to(ui, reply);
        }
        introduction::new_elements(ui, course);
        if let Some(card) = card {
            selection_card(ui, course, bench, card, last.selection != bench.selection);
        }
        introduction::terms(ui, course);
        let reached = focused.filter(|_| focused != last.focused).and_then(|id| ui.ctx().read_response(id));
        if let Some(widget) = reached.filter(|widget| ui.min_rect().contains_rect(widget.rect)) {
            ui.scroll_to_rect(widget.rect, None);
        }
    });
    let mut buttons = ui.new_child(UiBuilder::new().id_salt("navigation").max_rect(below));
    navigation::ui(&mut buttons, course, bench);
    let navigation_height = buttons.min_rect().height().round();
    if navigation_height != last.navigation_height {
        ui.ctx().request_repaint();
    }
    ui.data_mut(|data| {
        data.insert_temp(
            id,
            LastColumn { place, selection: bench.selection.clone(), focused, navigation_height, attempt },
        )
    });
}

/// For the step's own selection only if the step asks for it, and always for the student's.
fn selection_card(ui: &mut Ui, course: &Course, bench: &mut Workbench, card: Card, is_new: bool) {
    let own = course.selection(bench);
    // A box that is dragged has its number in the picture.
    let is_moved_box = matches!((&own, &bench.selection), (Some(Selection::Region(_)), Some(Selection::Region(_))));
    let is_students = bench.selection != own && !is_moved_box;
    let is_asked_for = course.parts().iter().any(|part| matches!(part, StagePart::Card | StagePart::Hypotheses));
    if is_students || is_asked_for {
        let frame = Frame::group(ui.style()).fill(ui.visuals().extreme_bg_color);
        let card = frame.show(ui, |ui| card(ui, bench)).response;
        if is_students && is_new {
            scroll_to(ui, card.rect);
        }
    }
}
