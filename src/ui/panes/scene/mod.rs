//! The scene: up to four filters side by side, on the same detections and the same axes.

mod association;
mod belief;
mod births;
mod causes;
mod cells;
mod colour_bar;
pub mod curve;

mod drawn;
pub mod factor;
mod gesture;
mod handles;
mod kalman;

mod picking;
mod projection;
mod random_sets;
mod raster;
mod shares;
mod title;
mod toolbar;
mod view;
mod what_if;
mod world;

use std::sync::Arc;

use egui::{
    Align2, FontId, Rect, RichText, Sense, StrokeKind, TextureHandle, TextureOptions, Ui, UiBuilder, Vec2, vec2,
};

use self::drawn::Drawn;
pub use self::gesture::delete_selection;
use self::gesture::{Effect, Grip};
use self::kalman::KalmanFilters;
use self::projection::Projection;
use self::random_sets::RandomSets;
use self::raster::{Picture, ProfileHistory, Request};
use self::title::{SUBTITLE_HEIGHT, TITLE_HEIGHT, is_outdated, paint_name, title, title_without_filter};
use self::toolbar::Legend;
use self::view::SceneView;
use crate::engine::inspect::snapshot::Snapshot;
use crate::engine::numeric::algebra::Bounds;
use crate::engine::output::Phase;
use crate::figure::palette::Ink;
use crate::host::Background;
use crate::host::window::takes_drops;
use crate::lesson::{Layer, Space, StagePart, StepPicture};
use crate::run::scenario::Scenario;
use crate::stepper::{Slot, profile};
use crate::ui::state::action::Action;
use crate::ui::state::selection::Selection;
use crate::ui::state::tool::Tool;
use crate::ui::state::workbench::{MOST_SHOWN, Workbench};
use crate::ui::widgets::canvas::{Canvas, GAP, Scale, X_AXIS_HEIGHT, arrange};
use crate::ui::widgets::figure;
use crate::ui::widgets::keyboard_pointer;
use crate::ui::widgets::labels::Rank;
use crate::ui::widgets::outdated;
use crate::ui::widgets::refusal::describe_fault;
use crate::ui::widgets::theme::{self, SMALL};

/// A panel is not cropped to less than its title and its ticks need.
const LEAST_CROPPED_PANEL: Vec2 = vec2(170.0, 90.0);
/// Panels in a row may be this much higher than what they show, which leaves room for the labels at its edge.
const HEADROOM: f32 = 1.1;
/// The plots under the scene get at most this share of their common height in addition, so the scene keeps about half.
const MOST_CEDED: f32 = 0.2;

#[derive(Default)]
pub struct Scene {
    panels: [ScenePanel; MOST_SHOWN],
    grip: Option<Grip>,
    /// The frame when the user has not moved the view. It holds still during a drag, which may be changing it.
    fitted: Option<(Arc<Scenario>, Projection, Bounds)>,
    /// The workbench's, in the last frame.
    camera: Option<Bounds>,
    /// The legend and the panels, as last drawn.
    pub area: Option<Rect>,
    /// The width and height that the panels had beyond what they were asked to show.
    pub spare: Vec2,
    /// The height that a row of panels did not use in the last frame, with what it had ceded.
    unused_height: f32,
    /// The height that the scene has given up in this frame.
    ceded_height: f32,
    /// For a figure that gets a caption instead.
    is_untitled: bool,
    is_drawing: bool,
    /// By the last frame's panels.
    drawn: Drawn,
    legend: Legend,
    random_sets: RandomSets,
    kalman_filters: KalmanFilters,
}

#[derive(Default)]
struct ScenePanel {
    picture: Background<Request, Picture>,
    texture: Option<TextureHandle>,
    scale: Option<Scale>,
    counted: Option<BoxCount>,
}

/// The mass in the selected box, which is too slow to sum in every frame.
struct BoxCount {
    snapshot: Arc<Snapshot>,
    region: Bounds,
    mass: f64,
}

impl Scene {
    pub fn for_paper(has_titles: bool) -> Self {
        Self { legend: Legend::Printed, is_untitled: !has_titles, ..Self::default() }
    }

    pub fn begin_frame(&mut self) {
        self.is_drawing = false;
        self.ceded_height = 0.0;
    }

    /// The height that the plots or the text under the scene may take from it in this frame. `shared` is the height of both.
    pub fn cede_height(&mut self, shared: f32) -> f32 {
        self.ceded_height = self.unused_height.min(MOST_CEDED * shared).floor();
        self.ceded_height
    }

    pub fn is_settled(&self) -> bool {
        !self.is_drawing
    }

    /// Where a point of the first panel is on screen.
    #[cfg(test)]
    pub fn on_screen(&self, point: crate::engine::numeric::algebra::Point) -> egui::Pos2 {
        self.panels[0].scale.expect("the scene is drawn").to_screen(point)
    }

    /// `parts` are those that a lesson's step asks for.
    pub fn ui(&mut self, ui: &mut Ui, bench: &mut Workbench, parts: &[StagePart]) {
        toolbar::tools(ui, bench, parts);
        tool_help(ui, bench);
        self.picture(ui, bench);
    }

    pub fn on_stage(&mut self, ui: &mut Ui, bench: &mut Workbench, parts: &[StagePart]) {
        toolbar::tools_on_stage(ui, bench, parts);
        // That tool has a panel of its own, which needs the room.
        if bench.tool != Tool::RandomSets {
            tool_help(ui, bench);
        }
        self.panels_with(Legend::OnStage, ui, bench);
    }

    pub fn picture(&mut self, ui: &mut Ui, bench: &mut Workbench) {
        self.panels_with(self.legend, ui, bench);
    }

    fn panels_with(&mut self, legend: Legend, ui: &mut Ui, bench: &mut Workbench) {
        let unused_before = std::mem::take(&mut self.unused_height);
        let scenario = match bench.stepper.basis().map(|basis| basis.scenario.clone()) {
            None => return theme::empty_state(ui, "Preparing the scans…", |_| {}),
            Some(Err(error)) => return no_scenario(ui, bench, &error),
            Some(Ok(scenario)) => scenario,
        };
        self.area = Some(ui.available_rect_before_wrap().expand(4.0));
        if let Some(figure) = curve::figure(bench) {
            if bench.picture == Some(StepPicture::DetectionShares) {
                return shares::ui(ui, bench, &figure);
            }
            if let Some(factor) = factor::figure(bench, &figure) {
                let upper_half = ui.available_size() * vec2(1.0, 0.5);
                ui.push_id("factor", |ui| ui.allocate_ui(upper_half, |ui| figure::ui(ui, &factor, None)));
            }
            return drop(ui.scope(|ui| figure::ui(ui, &figure, None)));
        }
        if bench.tool == Tool::RandomSets
            && !bench.is_question_open
            && (legend == Legend::Switches || bench.picture.is_some())
        {
            self.is_drawing |= self.random_sets.ui(ui, bench, legend);
        }
        let listed = std::mem::take(&mut self.drawn);
        toolbar::legend(ui, bench, &listed, legend);
        // Handles and boxes are things of the world.
        let space = if bench.tool.needs_world() { Space::World } else { bench.space };
        let projection = Projection::new(&scenario.sensor, space);
        let wanted = self.frame(ui, &scenario, projection, bench);
        let equal_aspect = projection == Projection::Plane;

        let (area, y_axis) = (ui.available_rect_before_wrap(), Scale::y_axis_width(wanted));
        let kalman_panels = kalman::own_panels(bench.picture);
        let count = (kalman_panels + bench.stepper.slots.len()).clamp(1, MOST_SHOWN);
        let has_bar = legend == Legend::Printed && listed.layers.contains(&Layer::HeatMap);
        let around = vec2(y_axis + if has_bar { colour_bar::WIDTH } else { 0.0 }, X_AXIS_HEIGHT);
        // Even without titles, several panels need their filters' names.
        let title_height = match (self.is_untitled, count) {
            (false, _) => TITLE_HEIGHT,
            (true, 1) => GAP,
            (true, _) => TITLE_HEIGHT - SUBTITLE_HEIGHT,
        };
        // The ceded height counts as the scene's, or ceding it could change the arrangement that made it unused.
        let room = area.size() - around + vec2(0.0, self.ceded_height);
        let (columns, mut size) = arrange(count, room, title_height, wanted, equal_aspect);
        let shape = vec2(wanted.size().x as f32, wanted.size().y as f32);
        let needed = if equal_aspect { (shape * (size / shape).min_elem()).max(LEAST_CROPPED_PANEL) } else { size };
        self.spare = (size - needed).max(Vec2::ZERO) * vec2(columns as f32, count.div_ceil(columns) as f32);
        if count > 1 && columns == count && legend != Legend::Printed {
            self.unused_height = (size.y - HEADROOM * needed.y).max(0.0).floor();
        }
        size.y -= self.unused_height.max(self.ceded_height / count.div_ceil(columns) as f32);
        if (self.unused_height - unused_before).abs() > 1.0 {
            ui.ctx().request_repaint();
        }
        let [x_label, y_label] = projection.axis_labels(scenario.length_unit());
        // What no plot has taken of the unused height lies above and below the panels in equal parts.
        let top_margin = ((self.unused_height - self.ceded_height).max(0.0) / 2.0).floor();
        let mut outcome = None;
        for index in 0..count {
            let (column, row) = (index % columns, index / columns);
            let corner = area.min
                + vec2(0.0, top_margin)
                + vec2(y_axis + column as f32 * (size.x + GAP), title_height + row as f32 * (size.y + title_height));
            let scale =
                Scale::new(Rect::from_min_size(corner, size), wanted, equal_aspect, scenario.y_down && equal_aspect);
            let mut canvas = Canvas::new(
                ui,
                scale,
                (index + columns >= count).then_some(&x_label),
                (column == 0).then_some((&y_label, y_axis)),
            );
            canvas.keeps_markers_clear = legend == Legend::Printed;
            if has_bar && index + 1 == columns {
                colour_bar::paint(ui, scale, projection, scenario.length_unit(), &listed.inks);
            }
            let is_kalman_panel = index < kalman_panels;
            let slot = index.checked_sub(kalman_panels).and_then(|place| bench.stepper.slots.get(place));
            let problem = slot.and_then(|slot| problem(bench, slot));
            let traced = slot
                .and_then(|slot| slot.newest_trace())
                .filter(|_| problem.is_none())
                .map_or(bench.scan, |trace| trace.scan);
            let scan = &scenario.scans[traced.min(scenario.scans.len()) - 1];
            let view = SceneView {
                bench,
                scenario: &scenario,
                scan,
                slot: slot.filter(|_| problem.is_none()),
                canvas: &canvas,
                projection,
            };

            let response = ui.interact(scale.rect, ui.scope_id().with(index), Sense::click_and_drag());
            let name = slot.map_or("No filter", |slot| &slot.name);
            let name = if is_kalman_panel { kalman::TITLE } else { title_without_filter(bench).unwrap_or(name) };

            self.draw(&view, index, ui);
            if is_outdated(ui, &view) {
                canvas.painter.rect_filled(
                    scale.rect,
                    0,
                    ui.visuals().extreme_bg_color.gamma_multiply(1.0 - outdated::OPACITY),
                );
            }
            let is_brief = bench.is_first_look && legend == Legend::Switches;
            let filter = slot.map(|slot| slot.filter);
            if self.is_untitled && count > 1 {
                paint_name(ui, scale.rect, 0.0, filter, name);
            }
            let status = (!self.is_untitled).then(|| title(ui, &view, filter, name, is_brief)).flatten();
            let status = status.map(|status| format!(", {status}"));
            let spoken = format!("Scene of {name}{}", status.unwrap_or_default());
            response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, &spoken));
            let no_filter = (slot.is_none() && !is_kalman_panel).then(|| {
                if bench.preset().filters.is_empty() {
                    "There is no filter yet. Add one in Setup."
                } else {
                    "No filter is on view. Pick one under Filters."
                }
            });
            if let Some(text) = problem.as_deref().or(no_filter) {
                notice(ui, scale.rect, text);
            }
            if let Some(pointer) = response.interact_pointer_pos().or(response.hover_pos()) {
                // Below the axes, since anywhere within them it could cover a handle.
                let (font, weak) = (FontId::proportional(SMALL), ui.visuals().weak_text_color());
                ui.painter().text(area.left_bottom(), Align2::LEFT_BOTTOM, view.coordinates(pointer), font, weak);
            }
            keyboard_pointer::offer(ui, &response, || view.first_to_drag());
            let effect = view.interact(ui, &response, &mut self.grip);
            outcome = effect.map(|effect| (effect, filter)).or(outcome);
        }
        if self.drawn != listed {
            ui.ctx().request_repaint();
        }
        if let Some((effect, filter)) = outcome {
            bench.focus = filter.filter(|_| !matches!(effect, Effect::Camera(_))).unwrap_or(bench.focus);
            effect.apply(bench);
        }
    }

    fn frame(&mut self, ui: &Ui, scenario: &Arc<Scenario>, projection: Projection, bench: &mut Workbench) -> Bounds {
        // A view that was chosen on other axes means nothing on these.
        let has_new_axes = self
            .fitted
            .take_if(|(_, old, _)| std::mem::discriminant(old) != std::mem::discriminant(&projection))
            .is_some();
        bench.camera.take_if(|camera| has_new_axes && self.camera == Some(*camera));
        self.camera = bench.camera;
        let is_dragging = self.grip.is_some() && ui.input(|input| input.pointer.any_down());
        self.fitted.take_if(|(old, ..)| !is_dragging && !Arc::ptr_eq(old, scenario));
        let (.., fitted) =
            self.fitted.get_or_insert_with(|| (scenario.clone(), projection, projection.frame(scenario)));
        bench.camera.unwrap_or(*fitted)
    }

    /// From the back to the front.
    fn draw(&mut self, view: &SceneView<'_>, index: usize, ui: &Ui) {
        let panel = &mut self.panels[index];
        panel.scale = Some(view.canvas.scale);
        let request = request(view).filter(|_| view.shows(Layer::HeatMap) || view.shows(Layer::Particles));
        if let Some(request) = &request {
            let arrived = panel.picture.update(request, &view.bench.wake, |_| {
                let request = request.clone();
                move || request.render()
            });
            self.is_drawing |= !panel.picture.is_current();
            if let Some(picture) = panel.picture.latest().filter(|_| arrived) {
                panel.texture = Some(ui.ctx().load_texture("intensity", picture.heat.clone(), TextureOptions::LINEAR));
            }
        }
        let picture = panel
            .picture
            .latest()
            .zip(panel.texture.as_ref())
            .filter(|(picture, _)| request.is_some() && picture.projection == view.projection);
        let layers: [(Layer, &dyn Fn()); 9] = [
            (Layer::BirthModel, &|| view.draw_birth_model()),
            (Layer::HeatMap, &|| {
                picture
                    .iter()
                    .filter(|(picture, _)| picture.has_heat)
                    .for_each(|(picture, texture)| view.draw_heat(picture, texture))
            }),
            (Layer::Sensor, &|| view.draw_sensor()),
            (Layer::Detections, &|| view.draw_earlier_detections()),
            (Layer::Particles, &|| picture.into_iter().for_each(|(picture, _)| view.draw_particles(picture))),
            (Layer::Gaussians, &|| view.draw_gaussians()),
            (Layer::Estimates, &|| view.draw_estimates()),
            (Layer::Truth, &|| view.draw_truth()),
            (Layer::Assignment, &|| view.draw_assignment()),
        ];
        layers
            .into_iter()
            .filter(|(layer, _)| view.shows(*layer))
            .for_each(|(layer, draw)| self.drawn.watch(view, layer, draw));
        if view.bench.picture == Some(StepPicture::KalmanFilters) || index < kalman::own_panels(view.bench.picture) {
            self.kalman_filters.draw(view);
        }
        if view.shows_detections() {
            self.drawn.watch(view, Layer::Detections, || view.draw_detections());
            view.draw_associations();
            if view.shows(Layer::Detections) && !view.has_placed_detections() {
                view.draw_what_if();
            }
        }
        self.drawn.complete(view);
        if view.bench.tool == Tool::RandomSets && !view.bench.is_question_open {
            self.random_sets.draw(view);
        }
        if view.bench.tool.edits_scenario() {
            view.draw_handles();
        }
        if let Some((region, rect)) = view.selected_box() {
            let ink = view.canvas.colour(Ink::Truth, 0.9);
            view.canvas.painter.rect_stroke(rect, 0, (1.5, ink), StrokeKind::Middle);
            for corner in view.box_corners().into_iter().flatten() {
                view.canvas.painter.circle_filled(corner, 3.5, ink);
            }
            if let Some(snapshot) = view.snapshot().filter(|_| !view.bench.is_question_open) {
                panel.counted.take_if(|old| !Arc::ptr_eq(&old.snapshot, snapshot) || old.region != region);
                let count = || BoxCount { snapshot: snapshot.clone(), region, mass: snapshot.content(&region).mass };
                let mass = panel.counted.get_or_insert_with(count).mass;
                view.canvas.label_beside(Rank::Box, rect, format!("mass in the box {mass:.2}"), ink);
            }
        }
        if let (Some(Selection::Section(line)), Projection::Plane) = (&view.bench.selection, view.projection) {
            let (corners, ink) = (line.corners(), view.canvas.colour(Ink::Truth, 0.9));
            view.canvas.dashed(corners.into_iter().chain([corners[0]]), (1.0, ink));
            view.canvas.line([line.from, line.to], (1.5, ink));
            view.canvas.painter.circle_filled(view.canvas.scale.to_screen(line.from), 3.5, ink);
        }
        view.canvas.paint_labels();
    }
}

fn tool_help(ui: &mut Ui, bench: &Workbench) {
    if bench.tool != Tool::Inspect {
        theme::note(ui, bench.tool.help(&bench.preset().sensor));
    }
}

fn request(view: &SceneView<'_>) -> Option<Request> {
    let (snapshot, scale, sensor) = (view.snapshot()?.clone(), view.canvas.scale, &view.scenario.sensor);
    let history =
        profile::bins(sensor, view.scenario.scans.len()).filter(|_| view.projection.is_by_scan()).and_then(|_| {
            // The stored profiles are posteriors, so this scan's counts only from the update on.
            let scans = view.number() - usize::from(view.bench.phase < Phase::Update);
            let (low, high) = (sensor.region.low, sensor.region.high);
            let span =
                if sensor.measures.has_bearing() { (low.y.to_degrees(), high.y.to_degrees()) } else { (low.x, high.x) };
            Some(ProfileHistory { profiles: view.slot?.profiles().iter().take(scans).cloned().collect(), span })
        });
    Some(Request {
        snapshot,
        projection: view.projection,
        moment: view.moment(),
        bounds: scale.bounds,
        cells: raster::cells_of(scale.rect),
        paper: view.canvas.paper,
        history,
    })
}

/// Why the slot has nothing to show.
fn problem(bench: &Workbench, slot: &Slot) -> Option<String> {
    let (problem, preset) = (slot.problem(bench.scan)?, &bench.stepper.basis()?.preset);
    let fault = preset.validate_filter(slot.filter).err();
    Some(fault.map_or(problem, |fault| describe_fault(preset, &fault.path, &fault.message)))
}

fn notice(ui: &mut Ui, panel: Rect, text: &str) {
    let ui = &mut ui.new_child(UiBuilder::new().max_rect(panel.shrink(8.0)));
    egui::Frame::popup(ui.style()).show(ui, |ui| {
        ui.add(egui::Label::new(RichText::new(theme::sentence(text)).color(ui.visuals().warn_fg_color)).wrap())
    });
}

fn no_scenario(ui: &mut Ui, bench: &mut Workbench, error: &crate::Error) {
    let recording = bench.preset().recording.as_ref();
    let text = match recording {
        Some(recording) if recording.files().next().is_none() => {
            let or_drop = if takes_drops(ui.ctx()) { "; you can also drop the files here" } else { "" };
            format!("{} This preset needs your own data files{or_drop}.", bench.preset().description)
        }
        _ => match bench.preset().validate_scenario() {
            Err(fault) => theme::sentence(describe_fault(bench.preset(), &fault.path, &fault.message)),
            Ok(()) => theme::sentence(error),
        },
    };
    let action =
        if recording.is_some() { Some(Action::Import) } else { bench.document.can_undo().then_some(Action::Undo) };
    theme::empty_state(ui, text, |ui| {
        bench.requests.extend(action.filter(|action| theme::primary_button(ui, &action.label()).clicked()))
    });
}
