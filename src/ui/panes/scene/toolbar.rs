//! The tools above the scene, and its legend, whose entries switch the layers.

use egui::{Align, Align2, FontId, Layout, Pos2, Rect, Sense, Shape, Ui, Vec2, vec2};

use super::drawn::Drawn;
use crate::engine::config::method::BirthProcess;
use crate::figure::palette::Ink;
use crate::lesson::{Layer, Space, StagePart};
use crate::ui::state::action::Action;
use crate::ui::state::layer::{LAYERS, layer_help, layer_name};
use crate::ui::state::tool::Tool;
use crate::ui::state::workbench::{MOST_SHOWN, Workbench};
use crate::ui::widgets::canvas::{Marker, paint_marker};
use crate::ui::widgets::glossary;
use crate::ui::widgets::theme::{self, SMALL};

/// How much opacity is left to an entry of the legend that stands for nothing in view.
const ABSENT: f32 = 0.35;
/// In a narrower pane the tools wrap.
const ONE_ROW: f32 = 600.0;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Legend {
    /// It keeps the place of what is not drawn, since its entries are switches and must not move.
    #[default]
    Switches,
    /// Only the layers that a lesson's step has switched on.
    OnStage,
    Printed,
}

fn tool_button(ui: &mut Ui, bench: &mut Workbench, tool: Tool) {
    let label = match tool {
        Tool::Target if !bench.tool.edits_scenario() => "Edit targets",
        Tool::Target => "Targets",
        Tool::Box => "Box",
        Tool::Line => "Line",
        Tool::RandomSets => "Sets",
        Tool::Waypoint => "Waypoints",
        Tool::BirthGaussian => "Births",
        Tool::BlindZone => "Blind zones",
        Tool::ClutterPatch => "Clutter",
        _ => tool.label(),
    };
    let hint = format!("{}\n{}", Action::Use(tool).hint(ui.ctx()), tool.help(&bench.preset().sensor));
    let button = ui.selectable_label(bench.tool == tool, label).on_hover_text(hint);
    bench.requests.extend(button.clicked().then_some(Action::Use(tool)));
}

fn can_change_space(bench: &Workbench) -> bool {
    let has_bearing = bench.stepper.scenario().is_some_and(|scenario| scenario.sensor.measures.has_bearing());
    has_bearing && !bench.tool.edits_scenario()
}

/// It is a checkbox, since a lone button above a step's picture would look like the picture's title.
fn space_switch(ui: &mut Ui, bench: &mut Workbench) {
    if can_change_space(bench) {
        let mut is_on = bench.space == Space::Measurement;
        let switch = ui.checkbox(&mut is_on, "Show measurement space");
        let switch = switch.on_hover_text(Action::MeasurementSpace.hint(ui.ctx()));
        bench.requests.extend(switch.changed().then_some(Action::MeasurementSpace));
    }
}

fn space_button(ui: &mut Ui, bench: &mut Workbench, label: &str) {
    if can_change_space(bench) {
        let button = ui.selectable_label(bench.space == Space::Measurement, label);
        let button = button.on_hover_text(Action::MeasurementSpace.hint(ui.ctx()));
        bench.requests.extend(button.clicked().then_some(Action::MeasurementSpace));
    }
}

/// The tools that a lesson's step asks for, and the one in hand. Most steps have none.
pub fn tools_on_stage(ui: &mut Ui, bench: &mut Workbench, parts: &[StagePart]) {
    let mut tools = Vec::from_iter(parts.iter().copied().filter_map(Tool::of));
    tools.extend(Some(bench.tool).filter(|tool| *tool != Tool::Inspect && !tools.contains(tool)));
    let has_space = parts.contains(&StagePart::MeasurementSpace);
    if tools.is_empty() && !has_space {
        return;
    }
    ui.horizontal_wrapped(|ui| {
        if !tools.is_empty() {
            [Tool::Inspect].into_iter().chain(tools).for_each(|tool| tool_button(ui, bench, tool));
        }
        if has_space {
            space_switch(ui, bench);
        }
    });
}

/// The tools among `parts` stay in the row, whichever is in hand.
pub fn tools(ui: &mut Ui, bench: &mut Workbench, parts: &[StagePart]) {
    let (width, is_editing) = (ui.available_width(), bench.tool.edits_scenario());
    let view_buttons = |ui: &mut Ui, bench: &mut Workbench| {
        let count = bench.preset().filters.len();
        let menu = egui::containers::menu::MenuButton::new(format!("Filters {}/{count}", bench.shown.len()));
        menu.config(
            egui::containers::menu::MenuConfig::new().close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside),
        )
        .ui(ui, |ui| filter_list(ui, bench));
        if bench.camera.is_some() && ui.button("Fit").on_hover_text(Action::FitView.hint(ui.ctx())).clicked() {
            bench.requests.push(Action::FitView);
        }
        space_button(ui, bench, if width > 640.0 { "Measurement space" } else { "Measured" });
    };
    let is_on_line = bench.preset().sensor_model().measures == crate::engine::model::SensorKind::Line;
    let row = Layout::left_to_right(Align::Center).with_main_wrap(width < ONE_ROW);
    ui.allocate_ui_with_layout(vec2(width, ui.spacing().interact_size.y), row, |ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        // While editing, the row is full. On a line, that curve is shown anyway.
        let has_sets = bench.tool == Tool::RandomSets
            || parts.contains(&StagePart::RandomSets)
            || (width > 640.0 && !bench.is_first_look && !is_editing);
        let is_offered = |tool: &Tool| match tool {
            Tool::Line => !(is_editing || is_on_line),
            Tool::RandomSets => has_sets,
            _ => true,
        };
        for tool in Tool::LOOKING.into_iter().filter(is_offered) {
            tool_button(ui, bench, tool);
        }
        ui.separator();
        let is_asked_for = |tool| parts.iter().any(|&part| Tool::of(part) == Some(tool));
        for tool in Tool::EDITING.into_iter().filter(|&tool| is_editing || tool == Tool::Target || is_asked_for(tool)) {
            tool_button(ui, bench, tool);
        }
        if width < ONE_ROW {
            view_buttons(ui, bench);
        } else {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| view_buttons(ui, bench));
        }
    });
}

fn filter_list(ui: &mut Ui, bench: &mut Workbench) {
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    ui.weak(format!("Up to {MOST_SHOWN} side by side"));
    egui::ScrollArea::vertical().max_height(400.0).show(ui, |ui| {
        for (index, filter) in bench.document.preset().filters.iter().enumerate() {
            let (mut shown, name) = (
                bench.shown.contains(&index),
                egui::RichText::new(&filter.name).color(theme::colour(ui, Ink::Filter(index))),
            );
            bench.requests.extend(ui.checkbox(&mut shown, name).changed().then_some(Action::ToggleFilter(index)));
        }
    });
}

fn paint_sample(ui: &Ui, layer: Layer, at: Pos2, drawn: &Drawn) {
    let (mut painter, colour) = (ui.painter().clone(), |ink| theme::colour(ui, ink));
    painter.multiply_opacity(if drawn.layers.contains(&layer) { 1.0 } else { ABSENT });
    let marker = |marker| paint_marker(&painter, theme::paper(ui), marker, at);
    let line =
        |width: f32, ink| _ = painter.line_segment([at + vec2(-5.0, 3.0), at + vec2(5.0, -3.0)], (width, colour(ink)));
    let patch = Rect::from_center_size(at, vec2(12.0, 8.0));
    let ring = |radius: f32| {
        (0..=16).map(|step| at + Vec2::angled(step as f32 * std::f32::consts::TAU / 16.0) * radius).collect::<Vec<_>>()
    };
    match layer {
        Layer::Truth => marker(Marker::Truth),
        Layer::Detections if drawn.has_rays => line(1.0, Ink::Detection),
        Layer::Estimates if !drawn.has_estimates => line(1.3, Ink::Estimate),
        Layer::BirthModel if !drawn.has_birth_outlines => {
            _ = painter.rect_filled(patch, 0, colour(Ink::Newborn).gamma_multiply(0.2))
        }
        Layer::Sensor if !drawn.has_sensor_marker => {
            _ = painter.rect_stroke(patch, 0, (1.0, colour(Ink::Muted)), egui::StrokeKind::Inside)
        }
        Layer::Detections => marker(Marker::Detection),
        Layer::Sensor => marker(Marker::Sensor),
        Layer::Estimates => marker(Marker::Estimate),
        Layer::Uncertainty => _ = painter.circle_filled(at, 5.5, colour(Ink::Detection).gamma_multiply(0.35)),
        Layer::Particles => [vec2(-4.0, 2.0), vec2(0.0, -3.0), vec2(4.0, 1.0), vec2(0.0, 3.0)]
            .into_iter()
            .for_each(|offset| _ = painter.circle_filled(at + offset, 1.3, colour(Ink::Persistent))),
        Layer::Gaussians => _ = painter.add(Shape::ellipse_stroke(at, vec2(6.0, 4.0), (1.3, colour(Ink::Persistent)))),
        Layer::HeatMap => [6.0, 4.0, 2.0]
            .into_iter()
            .for_each(|radius| _ = painter.circle_filled(at, radius, colour(Ink::Persistent).gamma_multiply(0.3))),
        Layer::BirthModel => painter.extend(Shape::dashed_line(&ring(5.0), (1.2, colour(Ink::Newborn)), 3.0, 2.0)),
        Layer::Assignment => line(2.0, Ink::Truth),
    }
}

/// Lists only the layers that the filters on view can have.
pub fn legend(ui: &mut Ui, bench: &mut Workbench, drawn: &Drawn, kind: Legend) {
    let any = |has: fn(&crate::preset::Method) -> bool| {
        bench.shown.iter().filter_map(|&index| bench.preset().filters.get(index)).any(|filter| has(&filter.method))
    };
    let has_undetected =
        any(|method| method.description().multi_bernoulli().is_some_and(|form| form.births == BirthProcess::Poisson));
    let has_truth = bench.stepper.scenario().is_some_and(|scenario| scenario.has_truth());
    let layers: Vec<Layer> = LAYERS
        .into_iter()
        .filter(|layer| match layer {
            _ if kind == Legend::Printed => drawn.layers.contains(layer),
            _ if kind == Legend::OnStage && !bench.layers.contains(layer) => false,
            Layer::Particles => any(|method| !method.uses_mixture()),
            Layer::Gaussians => {
                any(|method| method.uses_mixture() || matches!(method, crate::preset::Method::AuxiliaryPhd(_)))
            }
            Layer::Truth | Layer::Assignment => has_truth,
            _ => true,
        })
        .collect();
    ui.scope(|ui| {
        ui.spacing_mut().interact_size.y = 16.0;
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing = vec2(7.0, 1.0);
            for layer in layers {
                let is_on = bench.layers.contains(&layer);
                let text = ui.painter().layout_no_wrap(
                    layer_name(layer).to_owned(),
                    FontId::proportional(SMALL),
                    egui::Color32::PLACEHOLDER,
                );
                let is_switch = kind != Legend::OnStage;
                let sense = if is_switch { Sense::click() } else { Sense::hover() };
                let (rect, response) = ui.allocate_exact_size(vec2(text.size().x + 18.0, 16.0), sense);
                response.widget_info(|| match is_switch {
                    true => egui::WidgetInfo::selected(egui::Role::CheckBox, true, is_on, layer_name(layer)),
                    false => egui::WidgetInfo::labeled(egui::Role::Label, true, layer_name(layer)),
                });
                if response.hovered() && is_switch {
                    ui.painter().rect_filled(
                        rect.expand2(vec2(2.0, 0.0)),
                        3,
                        ui.visuals().widgets.hovered.weak_bg_fill,
                    );
                }
                let sample = Rect::from_center_size(rect.left_center() + vec2(7.0, 0.0), Vec2::splat(9.0));
                if is_on {
                    paint_sample(ui, layer, sample.center(), drawn)
                } else {
                    _ = ui.painter().rect_stroke(
                        sample,
                        2,
                        (1.0, ui.visuals().weak_text_color()),
                        egui::StrokeKind::Inside,
                    )
                }
                let place = Align2::RIGHT_CENTER.anchor_size(rect.right_center(), text.size()).min;
                ui.painter().galley(
                    place,
                    text,
                    if drawn.layers.contains(&layer) {
                        ui.visuals().text_color()
                    } else {
                        ui.visuals().weak_text_color()
                    },
                );
                if !is_switch {
                    glossary::explain_as(
                        response,
                        Some(glossary::Meaning { name: layer_name(layer), text: layer_help(layer) }),
                    );
                    continue;
                }
                bench.requests.extend(
                    response
                        .on_hover_text(format!("{}. Click to show or hide.", layer_help(layer)))
                        .clicked()
                        .then_some(Action::Toggle(layer)),
                );
            }
            let colours = [
                ("persistent", Ink::Persistent, "From earlier scans"),
                ("newborn", Ink::Newborn, "From this scan's births"),
                ("undetected", Ink::Undetected, "Dashed: the targets that have not given a detection yet"),
            ];
            let is_listed = |ink: Ink| match kind {
                Legend::Switches => has_undetected || ink != Ink::Undetected,
                Legend::OnStage => {
                    drawn.inks.contains(&ink)
                        && [Layer::Gaussians, Layer::Particles].iter().any(|layer| drawn.layers.contains(layer))
                }
                Legend::Printed => drawn.inks.contains(&ink),
            };
            let colours: Vec<_> = colours.into_iter().filter(|(_, ink, _)| is_listed(*ink)).collect();
            // They make sense only beside each other.
            let font = FontId::new(SMALL, theme::bold_family());
            let width_of =
                |word: &str| ui.painter().layout_no_wrap(word.into(), font.clone(), Default::default()).size().x;
            let width: f32 = colours.iter().map(|(word, ..)| width_of(word) + ui.spacing().item_spacing.x).sum();
            if width - ui.spacing().item_spacing.x > ui.available_size_before_wrap().x {
                ui.end_row();
            }
            for (word, ink, help) in colours {
                let colour =
                    theme::colour(ui, ink).gamma_multiply(if drawn.inks.contains(&ink) { 1.0 } else { ABSENT });
                let label = ui.add(egui::Label::new(theme::bold(word).small().color(colour)).extend());
                glossary::explain_as(label, Some(glossary::Meaning { name: word, text: help }));
            }
        });
    });
}
