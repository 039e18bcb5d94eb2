//! The frame: what is drawn where, and in which order.

use egui::output::OutputEvent;
use egui::{CentralPanel, Context, Event, Frame, Margin, Panel, Role, Ui};

use super::answer::answer;
use super::app::App;
use super::capture::Advanced;
use super::dialogs::Dialog;
use super::export::FigureDraft;
use super::layout::is_narrow;
use super::logic::{exit, keep_work, logic};
use super::menu::menu_bar;
use super::opening::receive;
use super::perform::perform;
use super::stage;
use crate::host::{Arrival, window};
use crate::ui::panes::{lesson, transport};
use crate::ui::state::action::Action;
use crate::ui::state::embed::Embed;
use crate::ui::state::pane::Mode;
use crate::ui::widgets::theme;

const PRESENTATION_ZOOM: f32 = 1.4;

pub fn frame(app: &mut App, ui: &mut Ui) {
    let ctx = &ui.ctx().clone();
    ctx.set_theme(app.theme_override.unwrap_or(app.preferences.theme));
    ctx.set_zoom_factor(app.preferences.zoom * if app.presenting { PRESENTATION_ZOOM } else { 1.0 });
    take_input(app, ctx);
    if app.mode != Mode::Step {
        app.bench.end_visit();
    }
    if app.mode != Mode::BirthMap {
        app.bench.birth_maps.rest();
    }
    app.bench.play_on(ctx);
    app.bench.update();

    app.panes.begin_frame(ctx, &mut app.bench);

    let bar = Frame::new().fill(ui.visuals().panel_fill).inner_margin(Margin::symmetric(8, 4));
    if !app.presenting && app.embed.is_none() {
        Panel::top("menu").frame(bar).show(ui, |ui| menu_bar(app, ui));
    }
    banners(app, ui);
    visit_bar(app, ui);
    if app.is_on_stage() {
        stage::ui(app, ui)
    } else {
        workspace(app, ui, bar)
    }
    advance_export(app, ctx);
    if let Some(mut dialog) = app.dialog.take() {
        match dialog.show(ctx, &app.bench, &app.picker) {
            Some(reply) => answer(app, dialog, reply, ctx),
            None => app.dialog = Some(dialog),
        }
    }

    for action in std::mem::take(&mut app.bench.requests) {
        perform(app, action, ctx);
    }
    advance_capture(app, ctx);
    end_frame(app, ctx);
}

fn workspace(app: &mut App, ui: &mut Ui, bar: Frame) {
    if app.mode == Mode::Step {
        Panel::bottom("transport")
            .frame(bar.inner_margin(Margin::symmetric(8, 6)))
            .show(ui, |ui| transport::ui(ui, &mut app.bench));
    }
    CentralPanel::no_frame().frame(bar.inner_margin(0)).show(ui, |ui| match app.mode {
        Mode::Experiment => app.experiment.ui(ui, &mut app.bench),
        Mode::BirthMap if let Some(course) = &mut app.panes.lesson => {
            let frame = bar.inner_margin(10);
            let panel = if is_narrow(ui.available_size()) {
                Panel::bottom("lesson below").exact_size(stage::TEXT_HEIGHT * ui.available_height())
            } else {
                Panel::left("lesson").default_size(310.0).size_range(240.0..=460.0)
            };
            panel.frame(frame).show(ui, |ui| lesson::ui(ui, course, &mut app.bench, None));
            CentralPanel::no_frame().frame(frame).show(ui, |ui| app.birth_map.picture(ui, &mut app.bench));
        }
        Mode::BirthMap => app.birth_map.ui(ui, &mut app.bench),
        Mode::Step => app.layout.ui(ui, &mut app.panes, &mut app.bench),
    });
}

fn take_input(app: &mut App, ctx: &Context) {
    // What arrives while a question is open must not push it aside.
    if matches!(app.dialog, None | Some(Dialog::Import(_) | Dialog::Path(_))) {
        window::arrivals(ctx).into_iter().for_each(|arrival| receive(app, arrival, ctx));
    }
    if app.dialog.is_none() {
        let pasted = |event: &Event| if let Event::Paste(text) = event { Some(text.clone()) } else { None };
        if let Some(text) = ctx.input(|input| input.events.iter().find_map(pasted)).filter(|_| !ctx.text_edit_focused())
        {
            receive(app, Arrival::Text(text), ctx);
        }
        for action in Action::from_keys(ctx, app.focused_slider) {
            if app.embed.is_some() && !Embed::takes_key_for(&action) {
                continue;
            }
            if let Some(field) = app.typing_in {
                // A typed number enters the preset when its field loses the focus. The action must come after that.
                ctx.memory_mut(|memory| memory.surrender_focus(field));
                app.bench.requests.push(action);
            } else {
                perform(app, action, ctx);
            }
        }
        if app.is_on_stage() && app.panes.lesson.is_some() && !egui::Popup::is_any_open(ctx) {
            lesson::start_tabbing_at_the_text(ctx);
        }
    }
}

fn banner_frame(ui: &Ui) -> Frame {
    let tint = ui.visuals().panel_fill.blend(ui.visuals().selection.bg_fill.gamma_multiply(0.4));
    Frame::new().fill(tint).inner_margin(Margin::symmetric(10, 5))
}

/// Says which run is on view, while that is not the document.
fn visit_bar(app: &mut App, ui: &mut Ui) {
    let Some((title, origin)) = app.bench.visit().map(|visit| (visit.title.clone(), visit.origin)) else { return };
    let bench = &mut app.bench;
    Panel::top("visit").frame(banner_frame(ui)).show(ui, |ui| {
        ui.horizontal_wrapped(|ui| {
            let back = format!("Back to the {}", origin.subject());
            bench.requests.extend(theme::primary_button(ui, &back).clicked().then_some(Action::Show(origin)));
            if ui.button("Step through my scenario").clicked() {
                bench.end_visit();
            }
            ui.label(theme::bold(format!("{title}.")));
            if !bench.document.can_undo() || bench.visit().is_none() {
                ui.weak("Your scenario is unchanged.");
                return;
            }
            ui.weak("Your edits to this run go when you leave it.");
            if ui.button("Make it my scenario").on_hover_text("Undo brings the present one back").clicked() {
                bench.keep_visit();
            }
        })
    });
}

fn banners(app: &mut App, ui: &mut Ui) {
    let frame = banner_frame(ui);
    let mut banner = |text: String, accept: &str, decline: &str| {
        let buttons = Panel::top(accept).frame(frame).show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                ui.label(text);
                (theme::primary_button(ui, accept).clicked(), ui.button(decline).clicked())
            })
        });
        buttons.inner.inner
    };
    if app.bench.document.is_changed_outside() {
        let (reload, keep) = banner(
            format!("{} has been changed by another program.", app.bench.document.name()),
            "Reload",
            "Keep my version",
        );
        app.bench.requests.extend(reload.then_some(Action::Reload));
        if keep {
            app.bench.document.ignore_outside_change();
        }
    }
    if !app.preferences.lessons_offered && !app.presenting {
        let (start, decline) = banner(
            "New to PHD filters? The first lesson needs only the Kalman filter.".to_owned(),
            "Start the first lesson",
            "Not now",
        );
        app.bench.requests.extend(start.then_some(Action::OpenLesson(crate::lesson::BUILT_IN[0].name)));
        app.preferences.lessons_offered = decline;
    }
}

fn end_frame(app: &mut App, ctx: &Context) {
    let is_slider = |event: &OutputEvent| matches!(event, OutputEvent::FocusGained(info) if info.role == Role::Slider);
    if ctx.output(|output| output.events.iter().any(is_slider)) {
        app.focused_slider = ctx.memory(|memory| memory.focused());
    }
    // A whole drag, or all the typing in one field, is one undo step.
    let dragging = ctx.input(|input| input.pointer.any_down());
    let typing_in = ctx.memory(|memory| memory.focused()).filter(|_| ctx.text_edit_focused());
    let has_changed_field = std::mem::replace(&mut app.typing_in, typing_in) != typing_in;
    if has_changed_field || (!dragging && typing_in.is_none()) {
        app.bench.document.commit();
    }
    if has_changed_field {
        // A fault in the text is shown in the scene from the next frame on.
        ctx.request_repaint();
    }
    app.bench.is_typing = typing_in.is_some() && app.dialog.is_none();
    let title =
        format!("{}{} – phdlab", app.bench.document.name(), if app.bench.document.is_modified() { " •" } else { "" });
    if title != app.title {
        window::set_title(ctx, &title);
        app.title = title;
    }
    if !dragging {
        keep_work(app);
    }
}

fn advance_capture(app: &mut App, ctx: &Context) {
    let Some(capture) = app.capture.take() else { return };
    let is_computed = if capture.is_film() || app.bench.held {
        app.bench.stepper.is_ready() && app.panes.is_settled()
    } else {
        app.is_settled()
    };
    let area = app.panes.scene.area.filter(|_| capture.is_film());
    match capture.advance(is_computed && app.dialog.is_none(), area, &mut app.bench, ctx) {
        Advanced::Waiting(capture) => app.capture = Some(capture),
        Advanced::Taken(task) => app.tasks.push(task),
    }
}

/// It follows the views, which have then had a frame to ask for what it shows.
fn advance_export(app: &mut App, ctx: &Context) {
    if let Some(Dialog::Path(prompt)) = &mut app.dialog
        && let Some(subject) = prompt.previewed()
    {
        prompt.preview.update(FigureDraft::new(subject, prompt.page), &mut app.bench, &mut app.experiment, ctx);
    }
    let Some(mut export) = app.export.take_if(|_| app.dialog.is_none()) else { return };
    match export.draft.draw(&mut app.bench, &mut app.experiment) {
        None => app.export = Some(export),
        Some(Ok(drawing)) => app.tasks.push(export.save(drawing, app.bench.wake.clone())),
        Some(Err(error)) => app.dialog = Some(Dialog::Error(error)),
    }
    ctx.request_repaint_after_secs(0.05);
}

impl eframe::App for App {
    fn logic(&mut self, ctx: &Context, _: &mut eframe::Frame) {
        logic(self, ctx);
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        frame(self, ui);
    }

    fn raw_input_hook(&mut self, _: &Context, input: &mut egui::RawInput) {
        // Whatever the pointer rests on would put its tooltip in the picture.
        if self.capture.is_some() && self.dialog.is_none() {
            input.events.push(egui::Event::PointerGone);
        }
    }

    fn persist_egui_memory(&self) -> bool {
        false
    }

    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        exit(self);
    }
}
