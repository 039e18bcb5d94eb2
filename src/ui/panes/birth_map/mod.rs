//! The Birth map view: for each filter on view, where it would find a new target, and how soon.

mod controls;
mod legend;
mod panel;

use egui::{Rect, Ui, vec2};

use self::panel::{HEAD, MapRequest};
use crate::birth_map::Survey;
use crate::engine::numeric::algebra::Bounds;
use crate::figure::birth_picture as picture;
use crate::ui::state::handle::Handle;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::canvas::{Canvas, GAP, Scale, X_AXIS_HEIGHT, arrange};
use crate::ui::widgets::refusal::describe_fault;
use crate::ui::widgets::side::{SidePart, settings_and_view};
use crate::ui::widgets::theme;

/// Findings come by the thousand, so the view looks for them and is not woken by each.
const REFRESH_SECONDS: f32 = 0.1;
/// In a lower view, such as half of a phone, the heading would leave the map less than 200 points.
const LEAST_HEIGHT_WITH_HEADING: f32 = 400.0;

#[derive(Default)]
pub struct BirthMapView {
    /// What a drag took hold of.
    grip: Option<Handle>,
    /// Of each panel, as last drawn.
    scales: Vec<Scale>,
    /// The tab of a narrow window.
    chosen: Option<SidePart>,
}

impl BirthMapView {
    /// Where a point of a panel is on screen.
    #[cfg(test)]
    pub fn on_screen(&self, panel: usize, point: crate::engine::numeric::algebra::Point) -> egui::Pos2 {
        self.scales[panel].to_screen(point)
    }

    pub fn ui(&mut self, ui: &mut Ui, bench: &mut Workbench) {
        let mut chosen = self.chosen.unwrap_or(SidePart::View);
        settings_and_view(ui, ["Settings", "Maps"], &mut chosen, |ui, part| match part {
            SidePart::Settings => controls::ui(ui, bench),
            SidePart::View => self.picture(ui, bench),
        });
        self.chosen = Some(chosen);
        if chosen == SidePart::Settings {
            // The maps are computed also while their tab is hidden.
            self.update(ui, bench);
        }
    }

    fn update(&self, ui: &Ui, bench: &mut Workbench) {
        // The controls were drawn before this update, so they need one more frame after the last finding.
        let was_finished = bench.birth_maps.is_finished();
        let preset = bench.preset_to_compute();
        bench.birth_maps.update(&preset, &bench.shown);
        if !(was_finished && bench.birth_maps.is_finished()) {
            ui.ctx().request_repaint_after_secs(REFRESH_SECONDS);
        }
    }

    /// The maps without the controls.
    pub fn picture(&mut self, ui: &mut Ui, bench: &mut Workbench) {
        self.update(ui, bench);
        match bench.birth_maps.survey().cloned() {
            _ if bench.is_question_open => theme::empty_state(ui, theme::QUESTION_FIRST, |_| {}),
            Some(Ok(survey)) if !bench.birth_maps.charts.is_empty() => self.maps(ui, &survey, bench),
            Some(Err(error)) => {
                let fault = bench.preset().validate_scenario().err();
                let text = fault
                    .map_or(error.to_string(), |fault| describe_fault(bench.preset(), &fault.path, &fault.message));
                theme::empty_state(ui, theme::sentence(text), |_| {})
            }
            _ if bench.preset().filters.is_empty() => theme::empty_state(ui, "There is no filter to map yet.", |_| {}),
            _ => theme::empty_state(ui, "Tick a filter to see its map.", |_| {}),
        }
    }

    fn maps(&mut self, ui: &mut Ui, survey: &Survey, bench: &mut Workbench) {
        if ui.available_height() >= LEAST_HEIGHT_WITH_HEADING {
            ui.heading(picture::QUESTION);
        }
        survey.notes.iter().for_each(|note| theme::warning(ui, note));
        legend::ui(ui, survey, &bench.birth_maps.charts);

        let (ground, on_line) = (survey.grid.bounds, survey.grid.is_line());
        let wanted = Bounds::around(ground.centre(), ground.size() * 0.515);
        let (area, count) = (ui.available_rect_before_wrap(), bench.birth_maps.charts.len());
        let y_axis = if on_line { 0.0 } else { Scale::y_axis_width(wanted) };
        let (columns, room) = arrange(count, area.size() - vec2(y_axis, X_AXIS_HEIGHT), HEAD, wanted, true);
        // A panel has the shape of the region, and the group stands in the middle.
        let shape = vec2(wanted.size().x as f32, wanted.size().y as f32);
        let size = (shape * (room / shape).min_elem()).max(vec2(room.x.min(230.0), room.y.min(40.0))).floor();
        let pitch = vec2((size.x + 3.0 * GAP).min(room.x + GAP), size.y + HEAD);
        let used = vec2(
            pitch.x * (columns - 1) as f32 + size.x + y_axis,
            pitch.y * count.div_ceil(columns) as f32 + X_AXIS_HEIGHT,
        );
        let first = area.min + (area.size() - used) * vec2(0.5, 0.3) + vec2(y_axis, HEAD);
        let [x_label, y_label] = ["x", "y"].map(|axis| format!("{axis} ({})", survey.length_unit));

        self.scales.clear();
        let mut wish = None;
        for (index, chart) in bench.birth_maps.charts.iter().enumerate() {
            let (column, row) = (index % columns, index / columns);
            let corner = (first + pitch * vec2(column as f32, row as f32)).round();
            let scale = Scale::new(Rect::from_min_size(corner, size), wanted, true, false);
            let y_label = (column == 0 && !on_line).then_some((&*y_label, y_axis));
            let canvas = Canvas::new(ui, scale, (index + columns >= count).then_some(&x_label), y_label);
            wish = panel::MapPanel { survey, chart, canvas: &canvas }.ui(ui, &mut self.grip).or(wish);
            self.scales.push(scale);
        }
        wish.into_iter().for_each(|wish: MapRequest| wish.grant(survey, bench));
    }
}
