//! One filter's map, with its numbers, and what the pointer does on it.

use egui::{Align2, Color32, CursorIcon, FontId, Mesh, Pos2, Response, Sense, StrokeKind, Ui, UiBuilder, vec2};

use crate::base::words::{plural, rounded};
use crate::birth_map::{Cell, Survey, Trial, Trials};
use crate::engine::numeric::algebra::Point;
use crate::engine::output::Phase;
use crate::figure::birth_picture as picture;
use crate::figure::palette::Ink;
use crate::lesson::Layer;
use crate::ui::state::birth_map::{FilterMap, SurveyedMap};
use crate::ui::state::handle::{Handle, handles};
use crate::ui::state::pane::Mode;
use crate::ui::state::selection::Selection;
use crate::ui::state::tool::Tool;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::canvas::{Canvas, Marker};
use crate::ui::widgets::keyboard_pointer;
use crate::ui::widgets::refusal::describe_fault;
use crate::ui::widgets::theme::{self, SMALL};

/// The room above a map: its filter's name, what it finds, and what that costs.
pub const HEAD: f32 = 56.0;
/// In screen points.
const REACH: f32 = 9.0;

/// What a panel asks of the workbench, once it is done drawing from it.
pub enum MapRequest {
    Move { handle: Handle, to: Point, grain: f64 },
    Open { filter: usize, cell: Cell, trial: Trial },
}

impl MapRequest {
    pub fn grant(self, survey: &Survey, bench: &mut Workbench) {
        match self {
            Self::Move { handle, to, grain } => {
                bench.document.edit(|preset| _ = handle.move_to(preset, to, grain, Point::zeros()))
            }
            Self::Open { filter, cell, trial } => {
                let (probe, name) = (survey.probe(cell, trial.run), &survey.preset.filters[filter].name);
                let outcome = match trial.delay {
                    Some(0) => "finds it at once".to_owned(),
                    Some(delay) => format!("finds it after {}", picture::scans(delay as f64)),
                    None => format!("does not find it within {}", picture::scans(survey.wait() as f64)),
                };
                let title = format!("The probe at {} in run {}: {name} {outcome}", place(survey, cell), trial.run);
                bench.begin_visit(survey.preset_of(cell, trial.run), filter, title, Mode::BirthMap);
                bench.scan = probe.first_scan + trial.delay.unwrap_or(survey.wait() - 1);
                bench.layers.extend([Layer::Truth, Layer::Detections, Layer::Estimates]);
                bench.selection = Some(Selection::Target(probe.name.into()));
                (bench.phase, bench.tool, bench.camera) = (Phase::Estimate, Tool::Inspect, None);
            }
        }
    }
}

fn place(survey: &Survey, cell: Cell) -> String {
    let centre = survey.grid.centre(cell);
    let [x, y] = [centre.x, centre.y].map(|value| rounded(value).replace('-', "−"));
    if survey.grid.is_line() {
        format!("{x} {}", survey.length_unit)
    } else {
        format!("({x}, {y}) {}", survey.length_unit)
    }
}

fn describe(tally: Trials) -> String {
    let after = tally.delay().map(|delay| format!(", after {} on average", picture::scans(delay)));
    let click = match tally.examples().map(|trial| trial.delay.is_some()).collect::<Vec<_>>()[..] {
        [true, _] => "Click for a run that finds the probe, right-click for a run that does not",
        [false, _] => "Click for a run that does not find the probe, right-click for a run that does",
        _ => "Click to step through a run",
    };
    format!("Found in {} of {}{}\n{click}", tally.found, plural(tally.tried, "run"), after.unwrap_or_default())
}

pub struct MapPanel<'a> {
    /// Of all the filters, as the document is now.
    pub survey: &'a Survey,
    pub chart: &'a FilterMap,
    pub canvas: &'a Canvas,
}

impl MapPanel<'_> {
    pub fn ui(&self, ui: &mut Ui, grip: &mut Option<Handle>) -> Option<MapRequest> {
        let (rect, filter, preset) = (self.canvas.scale.rect, self.chart.filter, &self.survey.preset);
        let response = ui.interact(rect, ui.scope_id().with(("map", filter)), Sense::click_and_drag());
        let spoken = format!("Birth map of {}", self.head(ui).join(". "));
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, &spoken));
        let sheet = self.chart.sheet().filter(|_| self.chart.problem().is_none());
        sheet.into_iter().for_each(|sheet| self.draw(sheet));
        let fault =
            || preset.validate_filter(filter).err().map(|fault| describe_fault(preset, &fault.path, &fault.message));
        let problem = self.chart.problem().map(|error| fault().unwrap_or(error.to_string()));
        if let Some(text) = problem.or_else(|| sheet?.map.warning()) {
            let ui = &mut ui.new_child(UiBuilder::new().max_rect(rect.shrink(8.0)));
            egui::Frame::popup(ui.style()).show(ui, |ui| theme::warning(ui, text));
        }
        self.interact(ui, &response, sheet?, grip)
    }

    /// Paints the lines above the map, and returns them.
    fn head(&self, ui: &Ui) -> Vec<String> {
        let (rect, filter, weak) = (self.canvas.scale.rect, self.chart.filter, ui.visuals().weak_text_color());
        let painter = ui.painter().with_clip_rect(rect.with_min_y(rect.top() - HEAD).with_max_y(rect.top()));
        let mut lines = vec![self.survey.preset.filters[filter].name.clone()];
        let ink = theme::colour(ui, Ink::Filter(filter));
        let name = theme::cut_to_width(ui, &lines[0], FontId::new(13.0, theme::bold_family()), ink, rect.width());
        painter.galley(rect.left_top() - vec2(0.0, 34.0 + name.size().y), name, ink);
        let Some(SurveyedMap { map, .. }) = self.chart.sheet().filter(|_| self.chart.problem().is_none()) else {
            return lines;
        };

        // The first cells are those of the birth Gaussians, which would flatter the filter.
        let is_fair = map.is_whole() && map.total.tried > 0;
        lines.push(if is_fair { picture::finds(map.total) } else { "Measuring…".to_owned() });
        lines.extend(picture::costs(map));
        let is_fresh = self.chart.is_up_to_date();
        let colour = if is_fresh { ui.visuals().text_color() } else { weak };
        for (line, above) in lines[1..].iter().zip([19.0, 5.0]) {
            // A narrow panel has room only for the first half.
            let fits =
                painter.layout_no_wrap(line.clone(), FontId::proportional(SMALL), colour).size().x <= rect.width();
            let line = line.split_once(", ").filter(|_| !fits).map_or(line.as_str(), |(first, _)| first);
            painter.text(
                rect.left_top() - vec2(0.0, above),
                Align2::LEFT_BOTTOM,
                line,
                FontId::proportional(SMALL),
                colour,
            );
        }
        let progress = if is_fresh { map.progress() as f32 } else { 0.0 };
        if progress < 1.0 {
            let note =
                if is_fresh { format!("{:.0} % done", (100.0 * progress).floor()) } else { "updating…".to_owned() };
            painter.text(
                rect.right_top() - vec2(0.0, 19.0),
                Align2::RIGHT_BOTTOM,
                note,
                FontId::proportional(SMALL),
                weak,
            );
            painter.hline(rect.left()..=rect.left() + progress * rect.width(), rect.top() - 2.0, (2.0, weak));
        }
        lines
    }

    fn draw(&self, sheet: &SurveyedMap) {
        let (canvas, mut mesh) = (self.canvas, Mesh::default());
        for picture::Tile { area, rgb: [red, green, blue] } in picture::tiles(&sheet.survey, &sheet.map, canvas.paper) {
            mesh.add_colored_rect(canvas.rect(area), Color32::from_rgb(red, green, blue));
        }
        canvas.painter.add(mesh);

        for outline in picture::outlines(self.survey, self.chart.filter) {
            let pen = (1.2, canvas.colour(outline.ink, 0.9));
            if outline.is_dashed { canvas.dashed(outline.points, pen) } else { canvas.line(outline.points, pen) }
        }
        picture::sensor(self.survey).into_iter().for_each(|place| canvas.marker(Marker::Sensor, place));
    }

    /// Those of what the map shows. A size gets none where it would lie on its centre's.
    fn handles(&self) -> Vec<(Handle, Pos2)> {
        let (preset, mut shown) = (&self.survey.preset, Vec::<(Handle, Pos2)>::new());
        for placed in handles(preset, Some(self.chart.filter), preset.birth_map.scan) {
            let y = if self.survey.grid.is_line() { 0.0 } else { placed.place.y };
            let at = self.canvas.scale.to_screen(Point::new(placed.place.x, y));
            let is_crowded =
                placed.handle.is_size() && shown.last().is_some_and(|(_, centre)| centre.distance(at) < 1.5 * REACH);
            if placed.handle.mover().is_none() && !matches!(placed.handle, Handle::RegionCorner(_)) && !is_crowded {
                shown.push((placed.handle, at));
            }
        }
        shown
    }

    fn interact(
        &self,
        ui: &Ui,
        response: &Response,
        sheet: &SurveyedMap,
        grip: &mut Option<Handle>,
    ) -> Option<MapRequest> {
        let (canvas, handles) = (self.canvas, self.handles());
        for &(handle, at) in &handles {
            let (ink, paper) = (canvas.colour(handle.ink(), 1.0), ui.visuals().extreme_bg_color);
            if handle.is_size() {
                canvas.painter.rect(
                    egui::Rect::from_center_size(at, vec2(6.0, 6.0)),
                    0,
                    ink,
                    (1.0, paper),
                    StrokeKind::Outside,
                );
            } else {
                canvas.painter.circle(at, 3.0, ink, (1.0, paper));
            }
        }
        keyboard_pointer::offer(ui, response, || handles.first().map(|(_, at)| *at));
        let handle_at = |pointer: Pos2| {
            let near = handles.iter().filter(|(_, at)| at.distance(pointer) <= REACH);
            near.min_by(|a, b| a.1.distance(pointer).total_cmp(&b.1.distance(pointer))).map(|(handle, _)| *handle)
        };
        let pointer = response.interact_pointer_pos().or(response.hover_pos())?;
        if response.drag_started() {
            *grip = handle_at(ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer));
        }
        if response.dragged() {
            let mut to = canvas.scale.to_round_point(canvas.scale.rect.clamp(pointer));
            to.y = if self.survey.grid.is_line() { 0.0 } else { to.y };
            return grip.map(|handle| MapRequest::Move { handle, to, grain: canvas.scale.grain().x });
        }

        let handle = handle_at(pointer);
        let cell = sheet.map.grid.cell_at(canvas.scale.to_point(pointer)).filter(|_| self.chart.is_up_to_date());
        let cell = cell.and_then(|cell| sheet.map.stand_in(cell));
        if handle.is_some() || cell.is_some() {
            ui.ctx().set_cursor_icon(if handle.is_some() { CursorIcon::Grab } else { CursorIcon::PointingHand });
        }
        let (cell, tally) = cell.map(|cell| (cell, sheet.map.tally(cell)))?;
        canvas.painter.rect_stroke(
            canvas.rect(sheet.map.grid.area(cell)),
            0,
            (1.5, canvas.colour(Ink::Truth, 1.0)),
            StrokeKind::Outside,
        );
        response.clone().on_hover_ui_at_pointer(|ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            ui.label(theme::bold(format!("A probe at {}", place(self.survey, cell))));
            ui.label(describe(tally));
            handle
                .into_iter()
                .for_each(|handle| _ = ui.weak(format!("{}: drag it", handle.describe(&self.survey.preset))));
        });
        let trial = if response.secondary_clicked() {
            tally.examples().last()
        } else {
            tally.examples().next().filter(|_| response.clicked())
        };
        trial.map(|trial| MapRequest::Open { filter: self.chart.filter, cell, trial })
    }
}
