//! The stage: one large picture, with the text of a lesson's step if there is one. Presentation mode is the same, larger.

use egui::{Align, Button, CentralPanel, Frame, Layout, Margin, Panel, ScrollArea, Ui, UiBuilder, vec2};

use super::app::App;
use super::layout::is_narrow;
use crate::lesson::{Control, StagePart};
use crate::ui::panes::lesson::{self, Card};
use crate::ui::panes::scene::Scene;
use crate::ui::panes::{inspector, plots, transport};
use crate::ui::state::action::Action;
use crate::ui::state::embed::Embed;
use crate::ui::state::pane::{Mode, Pane};
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::theme;

/// The share of the width for the text, and for the column beside a presented scene.
const SIDE_WIDTH: f32 = 0.3;
/// The shares of the height for the text under a picture, and for the plots under the scene.
pub const TEXT_HEIGHT: f32 = 0.48;
const PLOTS_HEIGHT: f32 = 0.33;
/// Where the scene and its plots would be lower than this together, they take turns.
const LEAST_SHARED_HEIGHT: f32 = 440.0;
const LEAST_PLOT_WIDTH: f32 = 230.0;

pub fn ui(app: &mut App, ui: &mut Ui) {
    let (bench, size) = (&mut app.bench, ui.available_size());
    let frame = Frame::new().fill(ui.visuals().panel_fill).inner_margin(Margin::symmetric(10, 5));
    let mut parts = vec![StagePart::Phases, StagePart::Transport];
    if let Some(Embed::Picture(slider)) = &app.embed {
        let of_step = || app.panes.lesson.iter().flat_map(|course| course.step().controls.values().cloned()).collect();
        let controls: Vec<Control> = slider.clone().map_or_else(of_step, |slider| vec![Control::Slider(slider)]);
        if !controls.is_empty() {
            Panel::bottom("controls").frame(frame).show(ui, |ui| lesson::controls(ui, &controls, &mut bench.document));
            parts.clear();
        }
    } else if let Some(course) = &mut app.panes.lesson {
        let panel = if is_narrow(size) {
            let has_only_scene = app.mode == Mode::Step && bench.plots_beside.is_empty();
            let ceded = if has_only_scene { app.panes.scene.cede_height(size.y) } else { 0.0 };
            Panel::bottom("text below").exact_size(TEXT_HEIGHT * size.y + ceded)
        } else {
            Panel::left("text beside").exact_size((SIDE_WIDTH * size.x).clamp((0.42 * size.x).min(330.0), 480.0))
        };
        let card = inspector::has_card(bench).then_some(inspector::card as Card);
        let list = course.parts().contains(&StagePart::Hypotheses).then_some(inspector::hypothesis_list as Card);
        let card = card.or(list);
        panel.frame(frame).resizable(false).show(ui, |ui| lesson::ui(ui, course, bench, card));
        // A probe of the birth map is there to be stepped through.
        if bench.visit().is_none() {
            parts = course.parts();
        }
    }
    let has_transport =
        app.mode == Mode::Step && (parts.contains(&StagePart::Phases) || parts.contains(&StagePart::Transport));
    if has_transport || app.presenting {
        Panel::bottom("stage bar").frame(frame).show(ui, |ui| {
            ui.horizontal_top(|ui| {
                ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
                    if app.presenting {
                        presenter_buttons(ui, app.mode, bench);
                    }
                    if has_transport {
                        ui.with_layout(Layout::top_down(Align::Min), |ui| transport::on_stage(ui, bench, &parts));
                    }
                })
            })
        });
    }
    let in_lesson = app.panes.lesson.is_some();
    if !in_lesson && app.mode == Mode::Step && (inspector::has_card(bench) || !bench.plots_beside.is_empty()) {
        let column = Panel::right("beside").frame(frame).resizable(false).exact_size(SIDE_WIDTH * size.x);
        column.show(ui, |ui| beside(ui, bench));
    }
    CentralPanel::no_frame().frame(frame).show(ui, |ui| match app.mode {
        Mode::Step if in_lesson => {
            let step = app.panes.lesson.as_ref().map(|course| course.progress.step);
            with_plots(ui, bench, step, &mut app.panes.scene, &parts);
        }
        Mode::Step if app.embed.is_some() => app.panes.scene.on_stage(ui, bench, &parts),
        Mode::Step => app.panes.scene.picture(ui, bench),
        Mode::BirthMap => app.birth_map.picture(ui, bench),
        Mode::Experiment => app.experiment.present(ui, bench),
    });
}

/// The step's plots stand under its scene. Where there is no room for that, tabs choose one picture.
fn with_plots(ui: &mut Ui, bench: &mut Workbench, step: Option<usize>, scene: &mut Scene, parts: &[StagePart]) {
    let panes = bench.plots_beside.clone();
    let whole = ui.available_rect_before_wrap();
    if panes.is_empty() {
        return scene.on_stage(ui, bench, parts);
    }
    if whole.height() >= LEAST_SHARED_HEIGHT && whole.width() >= LEAST_PLOT_WIDTH * panes.len() as f32 {
        let plots_height = PLOTS_HEIGHT * whole.height() + scene.cede_height(whole.height());
        let (above, below) = whole.split_top_bottom_at_y(whole.bottom() - plots_height);
        let above = above.with_max_y(above.bottom() - 4.0);
        scene.on_stage(&mut ui.new_child(UiBuilder::new().max_rect(above)), bench, parts);
        return ui.new_child(UiBuilder::new().id_salt("plots").max_rect(below)).columns(panes.len(), |columns| {
            columns.iter_mut().zip(panes).for_each(|(ui, pane)| plot(ui, bench, pane));
        });
    }
    let id = ui.scope_id().with("picture");
    let last: Option<(Option<usize>, Pane)> = ui.data(|data| data.get_temp(id));
    let mut chosen =
        last.filter(|(of, pane)| *of == step && panes.contains(pane)).map_or(Pane::Scene, |(_, pane)| pane);
    ui.horizontal_wrapped(|ui| {
        ui.selectable_value(&mut chosen, Pane::Scene, "Scene");
        for pane in panes {
            ui.selectable_value(&mut chosen, pane, format!("{} plot", bench.title_of(pane)));
        }
    });
    ui.data_mut(|data| data.insert_temp(id, (step, chosen)));
    if chosen == Pane::Scene { scene.on_stage(ui, bench, parts) } else { plots::ui(ui, bench, chosen) }
}

fn plot(ui: &mut Ui, bench: &mut Workbench, pane: Pane) {
    ui.label(theme::bold(bench.title_of(pane)));
    ui.push_id(pane.name(), |ui| plots::ui(ui, bench, pane));
}

fn beside(ui: &mut Ui, bench: &mut Workbench) {
    let panes = bench.plots_beside.clone();
    if inspector::has_card(bench) {
        let height = ui.available_height() / (panes.len() + 1) as f32;
        Frame::group(ui.style()).fill(ui.visuals().extreme_bg_color).show(ui, |ui| {
            let area = ScrollArea::vertical().auto_shrink([false, true]).max_height(height - 16.0);
            area.show(ui, |ui| inspector::card(ui, bench));
        });
    }
    for (index, &pane) in panes.iter().enumerate() {
        ui.allocate_ui(ui.available_size() / vec2(1.0, (panes.len() - index) as f32), |ui| plot(ui, bench, pane));
    }
}

fn presenter_buttons(ui: &mut Ui, mode: Mode, bench: &mut Workbench) {
    // As high as the transport's buttons.
    ui.spacing_mut().interact_size.y = 24.0;
    let leave = ui.button("Leave").on_hover_text("Leave presentation mode (Escape)");
    bench.requests.extend(leave.clicked().then_some(Action::Present));
    ui.menu_button("Show", |ui| {
        for other in Mode::ALL {
            let entry = ui.selectable_label(mode == other, Action::Show(other).label());
            bench.requests.extend(entry.clicked().then_some(Action::Show(other)));
        }
        ui.separator();
        for pane in Pane::PLOTS {
            let label = format!("{} beside the scene", bench.title_of(pane));
            let entry = Button::selectable(bench.plots_beside.contains(&pane), label);
            let entry = ui.add_enabled(!bench.is_question_open, entry);
            bench.requests.extend(entry.clicked().then_some(Action::PlotBeside(pane)));
        }
    });
}
