//! What is under the pointer, and its values.

use egui::{Pos2, Rect};

use super::projection::Projection;
use super::view::SceneView;
use crate::base::words::rounded;
use crate::engine::inspect::snapshot::Role;
use crate::engine::numeric::algebra::{Bounds, Point};
use crate::engine::numeric::ellipsoid::Ellipsoid;
use crate::figure::plot::DEVIATIONS;
use crate::lesson::Layer;
use crate::ui::state::handle::{Handle, Placed};
use crate::ui::state::selection::Selection;
use crate::ui::state::tool::Tool;
use crate::ui::widgets::describe::{describe_detection, describe_state};

/// How near to a corner of the box a drag must start to resize it, in screen points.
const CORNER_REACH: f32 = 14.0;

/// In screen points.
const REACH: f32 = 9.0;
const FINGER_REACH: f32 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hit {
    Handle(Handle),
    Detection(usize),
    Target(usize),
    Estimate(usize),
    Component(usize),
}

impl SceneView<'_> {
    fn distance_to_detection(&self, index: usize, pointer: Pos2) -> f32 {
        let scale = self.canvas.scale;
        let end = scale.to_screen(self.detection(index));
        if !self.has_rays() {
            return end.distance(pointer);
        }
        // A ray is everywhere, so it yields to anything else that is near.
        let start = scale.to_screen(self.moment().sensor);
        let along = (end - start).normalized();
        0.6 * REACH + (start + along * along.dot(pointer - start).max(0.0)).distance(pointer)
    }

    pub fn pick(&self, pointer: Pos2) -> Option<Hit> {
        let (scale, tool) = (self.canvas.scale, self.bench.tool);
        let distance = |place: Point| scale.to_screen(self.place(place)).distance(pointer);
        let mut near: Vec<(f32, Hit)> = Vec::new();
        if tool.edits_scenario() {
            // Of two handles in one place, the tool takes its own.
            near.extend(self.handles().into_iter().map(|Placed { handle, place: point, .. }| {
                let handicap = if tool.owns(handle) { 0.0 } else { 1.5 };
                (scale.to_screen(point).distance(pointer) + handicap, Hit::Handle(handle))
            }));
        } else if self.shows_detections() {
            near.extend(
                (0..self.scan.provenance.len())
                    .map(|index| (self.distance_to_detection(index, pointer), Hit::Detection(index))),
            );
        }
        if tool == Tool::Inspect {
            let targets = self.scan.targets().iter().enumerate().filter(|_| self.shows(Layer::Truth));
            near.extend(targets.map(|(index, target)| (distance(target.position), Hit::Target(index))));
            let estimates = self
                .slot
                .and_then(|slot| slot.newest_trace())
                .filter(|_| self.shows_estimates())
                .into_iter()
                .flat_map(|trace| trace.result.estimates.iter().enumerate());
            near.extend(estimates.map(|(index, estimate)| (distance(estimate.position) + 3.0, Hit::Estimate(index))));
        }
        let is_touched = self
            .canvas
            .painter
            .ctx()
            .input(|input| input.events.iter().any(|event| matches!(event, egui::Event::Touch { .. })));
        let reach = if is_touched { FINGER_REACH } else { REACH };
        let nearest = near
            .into_iter()
            .filter(|(distance, _)| *distance <= reach)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, hit)| hit);
        nearest.or_else(|| {
            self.component_at(pointer)
                .filter(|_| tool == Tool::Inspect && self.shows(Layer::Gaussians))
                .map(Hit::Component)
        })
    }

    /// Of the ellipses around the pointer, the one whose intensity is highest there.
    fn component_at(&self, pointer: Pos2) -> Option<usize> {
        let scale = self.canvas.scale;
        let margin = nalgebra::Matrix2::from_diagonal(&(scale.grain() * 3.0).map(|size| size * size));
        let around = self.visible_components().into_iter().filter_map(|(index, component)| {
            let ellipse = Ellipsoid::new(
                &(self.projection.spread(component.position, &component.spread, self.moment()) + margin),
            );
            let distance = ellipse.distance_squared(&(scale.to_point(pointer) - self.place(component.position)));
            (distance <= DEVIATIONS * DEVIATIONS)
                .then(|| (component.weight * (-0.5 * distance).exp() / ellipse.volume(), index))
        });
        around.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, index)| index)
    }

    /// Where the keyboard's pointer begins.
    pub fn first_to_drag(&self) -> Option<Pos2> {
        let is_own =
            |placed: &Placed| self.bench.tool.owns(placed.handle) && !matches!(placed.handle, Handle::RegionCorner(_));
        let handle = self.handles().into_iter().find(is_own).map(|placed| placed.place);
        let place = handle.or_else(|| {
            Some(self.detection(self.bench.selected_detection().filter(|_| self.number() == self.bench.scan)?))
        });
        let on_screen = place.map(|place| self.canvas.scale.to_screen(place));
        on_screen.or_else(|| Some(self.selected_box()?.1.center()))
    }

    /// The selected box in the world, and on the screen.
    pub fn selected_box(&self) -> Option<(Bounds, Rect)> {
        let Some(Selection::Region(region)) = self.bench.selection else { return None };
        let half_a_scan = match self.projection {
            Projection::Plane => Point::zeros(),
            Projection::PositionByScan => Point::x() * 0.5,
            Projection::Polar { .. } | Projection::BearingByScan { .. } => return None,
        };
        let picture = Bounds { low: self.place(region.low) - half_a_scan, high: self.place(region.high) + half_a_scan };
        Some((region, self.canvas.rect(picture)))
    }

    /// A box that fills the panel would leave no place from which to pan.
    pub fn box_at(&self, pointer: Pos2) -> Option<Bounds> {
        let (region, rect) = self.selected_box().filter(|_| matches!(self.bench.tool, Tool::Inspect | Tool::Box))?;
        (rect.expand(4.0).contains(pointer) && !rect.contains_rect(self.canvas.scale.rect)).then_some(region)
    }

    /// The corners by which the selected box is resized, clockwise. A small box has none, so that it can be moved.
    pub fn box_corners(&self) -> Option<[Pos2; 4]> {
        let (_, rect) = self.selected_box().filter(|_| matches!(self.bench.tool, Tool::Inspect | Tool::Box))?;
        (self.projection == Projection::Plane && rect.size().min_elem() > 3.0 * CORNER_REACH)
            .then(|| [rect.left_top(), rect.right_top(), rect.right_bottom(), rect.left_bottom()])
    }

    /// The corner that stays, if the pointer is on the one across from it.
    pub fn opposite_corner(&self, pointer: Pos2) -> Option<Pos2> {
        let corners = self.box_corners()?;
        corners.iter().position(|corner| corner.distance(pointer) < CORNER_REACH).map(|index| corners[(index + 2) % 4])
    }

    /// A box of the picture as a box of the world. In measurement space it is none.
    pub fn to_world_box(&self, picture: Bounds) -> Option<Bounds> {
        match self.projection {
            Projection::Plane => Some(picture),
            Projection::PositionByScan => {
                Some(Bounds { low: Point::new(picture.low.y, -1.0), high: Point::new(picture.high.y, 1.0) })
            }
            Projection::Polar { .. } | Projection::BearingByScan { .. } => None,
        }
    }

    /// Where the pointer is, in the units of the axes.
    pub fn coordinates(&self, pointer: Pos2) -> String {
        let (point, unit) = (self.canvas.scale.to_round_point(pointer), self.scenario.length_unit());
        let [x, y] = [point.x, point.y].map(|value| value.to_string().replace('-', "−"));
        match self.projection {
            Projection::Plane => format!("({x}, {y}) {unit}"),
            Projection::Polar { .. } => format!("{x}°, {y} {unit}"),
            Projection::BearingByScan { .. } => format!("scan {:.0}, {y}°", point.x),
            Projection::PositionByScan => format!("scan {:.0}, {y} {unit}", point.x),
        }
    }

    pub fn tooltip(&self, hit: Hit) -> Option<String> {
        let trace = self.slot.and_then(|slot| slot.newest_trace());
        Some(match hit {
            Hit::Handle(handle) => handle.describe(self.bench.preset()),
            _ if self.bench.is_question_open => return None,
            Hit::Detection(index) => {
                let shares = trace
                    .and_then(|trace| trace.result.detection_updates.get(index))
                    .filter(|_| self.bench.phase >= crate::engine::output::Phase::Update)
                    .map(|detection_update| detection_update.shares);
                let shares = shares.map(|shares| {
                    format!(
                        "\nclutter {}, existing {}, newborn {}",
                        rounded(shares.clutter),
                        rounded(shares.existing),
                        rounded(shares.newborn)
                    )
                });
                describe_detection(self.scenario, self.scan, index) + &shares.unwrap_or_default()
            }
            Hit::Target(index) => {
                let target = &self.scan.targets()[index];
                format!("Target {}\n{}", target.id, describe_state(self.scenario, target.position, target.velocity))
            }
            Hit::Estimate(index) => {
                let estimate = trace?.result.estimates[index];
                format!(
                    "Track {}, weight {}\n{}",
                    estimate.label,
                    rounded(estimate.weight),
                    describe_state(self.scenario, estimate.position, Some(estimate.velocity))
                )
            }
            Hit::Component(index) => {
                let component = self.snapshot()?.components[index];
                let weight = rounded(component.weight);
                let name = match component.role {
                    _ if self.is_placeholder(&component) => "Where a newborn would be; no weight yet".to_owned(),
                    Role::Intensity => format!("Gaussian of weight {weight}"),
                    Role::Undetected => format!("Undetected targets, of weight {weight}"),
                    Role::Track { label: None } => format!("Unreported track, which exists with probability {weight}"),
                    Role::Track { label: Some(label) } => {
                        format!("Track {label}, which exists with probability {weight}")
                    }
                    Role::LocalHypothesis { label, existence } => format!(
                        "A local hypothesis of {}, with r = {}, in global hypotheses of weight {}",
                        label.map_or("an unreported track".to_owned(), |label| format!("track {label}")),
                        rounded(existence),
                        rounded(if existence > 0.0 { component.weight / existence } else { 1.0 })
                    ),
                };
                format!("{name}\n{}", describe_state(self.scenario, component.position, Some(component.velocity)))
            }
        })
    }
}
