//! The layers that show what one filter believes.

use egui::{Color32, Mesh, Rect, Stroke, TextureHandle, Vec2, pos2};
use nalgebra::Matrix2;

use super::projection::Projection;
use super::raster::Picture;
use super::view::SceneView;
use crate::base::words::rounded;
use crate::engine::inspect::hypotheses::NOTABLE_EXISTENCE;
use crate::engine::inspect::snapshot::{ComponentView, Fate, Origin, Role};
use crate::engine::numeric::algebra::Point;
use crate::engine::output::Phase;
use crate::figure::palette::Ink;
use crate::lesson::Layer;
use crate::ui::state::selection::Selection;
use crate::ui::widgets::canvas::{Marker, ellipse};
use crate::ui::widgets::labels::{Rank, around, clearest_first};

/// A Gaussian that has no weight yet is drawn as if it had this.
const PLACEHOLDER: f64 = 0.02;
pub const MOST_ELLIPSES: usize = 260;
/// Weights are written beside the ellipses only where they have room.
const MOST_WEIGHT_LABELS: usize = 12;
const NOTABLE_WEIGHT: f64 = 0.02;
/// From this radius in screen points, a weight is written on the outline itself, as on a contour line.
const LEAST_LABELLED_OUTLINE: f32 = 22.0;
/// Of those in view, so zooming in brings the labels back.
const MOST_TRACK_LABELS: usize = 24;

fn ink(newborn: bool) -> Ink {
    if newborn { Ink::Newborn } else { Ink::Persistent }
}

/// Undetected targets have a colour of their own, apart from the tracks.
pub fn ink_of(component: &ComponentView) -> Ink {
    match component.origin {
        Origin::BornAt { .. } => Ink::Newborn,
        _ if component.role == Role::Undetected => Ink::Undetected,
        _ => ink(component.newborn),
    }
}

impl SceneView<'_> {
    /// An ellipse of the world, which in measurement space is bent.
    pub fn outline(&self, mean: Point, spread: &Matrix2<f64>) -> std::vec::IntoIter<Point> {
        let (centre, mut projected) = (self.place(mean), self.projection.spread(mean, spread, self.moment()));
        let pixels = projected.diagonal().map(f64::sqrt).component_div(&self.canvas.scale.grain()).max();
        let segments = (8.0 + 6.0 * pixels.sqrt()).min(64.0) as u32;
        let points: Vec<Point> = if let Projection::Polar { .. } = self.projection {
            let around_centre = Projection::Polar { middle: centre.x.to_radians() };
            ellipse(mean, spread, segments).map(|point| around_centre.place(point, self.moment())).collect()
        } else {
            // Over time it has no width of its own.
            projected[(0, 0)] += if self.projection.is_by_scan() { 0.03 } else { 0.0 };
            ellipse(centre, &projected, segments).collect()
        };
        points.into_iter()
    }

    pub fn draw_heat(&self, picture: &Picture, texture: &TextureHandle) {
        let (top, bottom) = if self.canvas.scale.y_down { (0.0, 1.0) } else { (1.0, 0.0) };
        self.canvas.painter.image(
            texture.id(),
            self.canvas.rect(picture.bounds),
            Rect::from_min_max(pos2(0.0, top), pos2(1.0, bottom)),
            Color32::WHITE,
        );
    }

    /// Size and opacity grow with the weight. With a detection selected, the particles that claim it stand out.
    pub fn draw_particles(&self, picture: &Picture) {
        let (canvas, mut mesh) = (self.canvas, Mesh::default());
        let selected = self.bench.selected_detection().filter(|_| self.bench.phase == Phase::Update);
        let colours = [false, true].map(|newborn| canvas.colour(ink(newborn), 1.0));
        // The more room each dot has, the larger and stronger the lightest can be without hiding the others.
        let room = (canvas.scale.rect.area() / picture.dots.len().max(1) as f32).sqrt();
        let (least_size, least_opacity) =
            ((room / 6.0).clamp(1.0, 2.0).max((room / 20.0).min(4.0)), (room / 24.0).clamp(0.25, 0.7));
        mesh.reserve_vertices(4 * picture.dots.len());
        mesh.reserve_triangles(2 * picture.dots.len());
        for dot in picture.dots.iter().rev() {
            let strength = dot.relative_weight.sqrt().sqrt();
            let (size, opacity) = match selected {
                Some(detection) if dot.claim as usize == detection => (1.8 + least_size, 1.0),
                Some(_) => (least_size.max(1.2), least_opacity - 0.15),
                None => {
                    ((1.6 * strength).clamp(1.0, 5.0) + least_size - 1.0, (0.55 * strength).clamp(least_opacity, 0.95))
                }
            };
            mesh.add_colored_rect(
                Rect::from_center_size(canvas.scale.to_screen(dot.point), Vec2::splat(size)),
                colours[usize::from(dot.newborn)].gamma_multiply(opacity),
            );
        }
        canvas.painter.add(mesh);
    }

    /// The Gaussians that are drawn, heaviest first, with their indices.
    pub fn visible_components(&self) -> Vec<(usize, &ComponentView)> {
        let components = self.snapshot().map_or(&[][..], |snapshot| &snapshot.components);
        let mut heaviest: Vec<_> =
            components.iter().enumerate().filter(|(_, component)| component.weight > 1e-7).collect();
        // The layer of the birth model shows these births as the flat intensity that they are until the update.
        if self.shows(Layer::BirthModel) {
            heaviest.retain(|(_, component)| !self.is_placeholder(component));
        }
        // Equal weights, as in a ring, are thinned evenly and not from one side.
        heaviest.sort_unstable_by_key(|(index, component)| (!component.weight.to_bits(), index.reverse_bits()));
        heaviest.truncate(MOST_ELLIPSES);
        heaviest
    }

    pub fn is_placeholder(&self, component: &ComponentView) -> bool {
        self.snapshot().is_some_and(|snapshot| snapshot.is_placeholder(component))
    }

    /// Whether the selected detection has a part in this Gaussian, or it is the selected one or a part of that.
    fn is_lit(&self, index: usize) -> bool {
        let (Some(slot), phase) = (self.slot, self.bench.phase) else { return false };
        if self.bench.selection == Some(Selection::Component { filter: slot.filter, scan: self.number(), phase, index })
        {
            return true;
        }
        if let (Some(rank), Some(snapshot)) = (self.selected_hypothesis(), self.snapshot()) {
            let is_member = snapshot.hypotheses().get(rank).is_some_and(|one| one.members.contains(&(index as u32)));
            return phase >= Phase::Update && is_member && snapshot.components[index].existence() >= NOTABLE_EXISTENCE;
        }
        if let Some(Selection::Track { filter, label }) = self.bench.selection {
            let role = self.snapshot().map(|snapshot| snapshot.components[index].role);
            return filter == slot.filter && role.and_then(Role::label) == Some(label);
        }
        let (Some(detection), Some(trace)) = (self.bench.selected_detection(), slot.newest_trace()) else {
            return false;
        };
        let share = trace
            .result
            .detection_updates
            .get(detection)
            .map_or(0.0, |detection_update| detection_update.shares.targets());
        let claims = |component: &ComponentView| {
            component.origin.detection() == Some(detection) && component.weight > 0.01 * share
        };
        let updated = &trace.after(Phase::Update).components;
        match phase {
            Phase::Predict => false,
            Phase::Birth => {
                claims(&trace.after(phase).components[index])
                    || updated.iter().any(|child| claims(child) && child.origin.parent() == Some(index))
            }
            Phase::Update => claims(&updated[index]),
            Phase::Reduce | Phase::Estimate => updated
                .iter()
                .zip(&trace.after(phase).fates)
                .any(|(member, fate)| *fate == Fate::Kept { into: index as u32 } && claims(member)),
        }
    }

    pub fn draw_gaussians(&self) {
        let (canvas, components) = (self.canvas, self.visible_components());
        let faintest = if components.len() > 100 { 0.04 } else { 0.18 };
        for &(index, component) in components.iter().rev() {
            let weight = if self.is_placeholder(component) { PLACEHOLDER } else { component.weight };
            let strength = weight.min(1.0).powf(0.3) as f32;
            let (width, opacity) = (0.8 + 1.2 * strength, faintest + (1.0 - faintest) * strength);
            // A glow, since a bolder line would say that it is heavier.
            if self.is_lit(index) {
                canvas
                    .line(self.outline(component.position, &component.spread), (7.0, canvas.colour(Ink::Truth, 0.13)));
            }
            let (outline, ink) = (self.outline(component.position, &component.spread), ink_of(component));
            match ink {
                // Dashes are faint, and cost a shape each.
                Ink::Undetected if components.len() <= 100 => {
                    canvas.dashed(outline, (width.max(1.3), canvas.colour(ink, opacity.max(0.6))))
                }
                _ => canvas.line(outline, (width, canvas.colour(ink, opacity))),
            }
        }
        if !self.projection.is_by_scan() && !self.bench.is_question_open {
            self.label_weights(components.into_iter().map(|(_, component)| component));
        }
    }

    /// `components` come heaviest first.
    fn label_weights<'a>(&self, components: impl Iterator<Item = &'a ComponentView>) {
        let (canvas, scale) = (self.canvas, self.canvas.scale);
        let in_view = |component: &ComponentView| scale.bounds.contains(self.place(component.position));
        let mut notable =
            Vec::from_iter(components.filter(|component| in_view(component) && !self.is_placeholder(component)));
        // Where all are light, the heaviest still say how light.
        let least = notable.first().map_or(0.0, |heaviest| (heaviest.weight / 2.0).min(NOTABLE_WEIGHT));
        // Of too many, only those that stand out from the rest.
        let least = notable
            .get(MOST_WEIGHT_LABELS)
            .map_or(least, |next| if next.weight < least { least } else { 2.0 * next.weight });
        notable.retain(|component| component.weight >= least);
        let outline = |component: &ComponentView| {
            Vec::from_iter(self.outline(component.position, &component.spread).map(|point| scale.to_screen(point)))
        };
        let outlines = Vec::from_iter(notable.iter().map(|component| outline(component)));
        for (index, (component, outline)) in notable.iter().zip(&outlines).enumerate() {
            let centre = scale.to_screen(self.place(component.position));
            let radius = outline.iter().map(|at| at.distance(centre)).fold(f32::INFINITY, f32::min);
            let symbol = if matches!(component.role, Role::Track { .. }) { 'r' } else { 'w' };
            let text = format!("{symbol} {}", rounded(component.weight));
            let rank = if component.weight > 0.5 { Rank::Weight } else { Rank::LightWeight };
            let colour = canvas.colour(ink_of(component), 1.0);
            if radius < LEAST_LABELLED_OUTLINE {
                // By its narrowest side: at the tip of a long ellipse, nobody could tell whose weight it is.
                canvas.label_beside(rank, around(centre, radius.max(8.0)), text, colour);
            } else {
                let others =
                    outlines.iter().enumerate().filter(|(other, _)| *other != index).flat_map(|(_, points)| points);
                canvas.label_on(rank, centre, clearest_first(outline, others), text, colour);
            }
        }
    }

    /// Trails end at the last scan that has been estimated.
    pub fn draw_estimates(&self) {
        let (canvas, Some(slot)) = (self.canvas, self.slot) else { return };
        let scans = &self.recent()[..self.recent().len() - usize::from(!self.shows_estimates())];
        let places = scans.iter().flat_map(|scan| {
            let estimates = slot.records().get(scan.observation.scan - 1).map_or(&[][..], |record| &record.estimates);
            estimates.iter().map(move |estimate| (estimate.label, scan, estimate.position))
        });
        self.trails(
            places,
            Stroke::new(1.3, canvas.colour(Ink::Estimate, if self.shows_estimates() { 0.8 } else { 0.35 })),
        );
        let Some(estimates) =
            slot.newest_trace().map(|trace| &trace.result.estimates).filter(|_| self.shows_estimates())
        else {
            return;
        };
        let in_view = estimates.iter().filter(|estimate| canvas.scale.bounds.contains(self.place(estimate.position)));
        let has_labels = in_view.count() <= MOST_TRACK_LABELS && slot.output().is_none_or(|output| output.given.labels);
        for estimate in estimates {
            let point = self.place(estimate.position);
            canvas.marker(Marker::Estimate, point);
            if has_labels {
                canvas.keep_clear(point);
                canvas.label(Rank::Track, point, estimate.label, canvas.colour(Ink::Estimate, 1.0));
            }
        }
    }

    /// OSPA's pairs as lines, and a word beside whatever it leaves unpaired.
    pub fn draw_assignment(&self) {
        let Some((_, record)) = self
            .slot
            .and_then(|slot| slot.at(self.number()))
            .filter(|_| self.bench.phase == Phase::Estimate && self.scan.truth.is_some())
        else {
            return;
        };
        let (canvas, targets, pairs) = (self.canvas, self.scan.targets(), &record.assessment.pairs);
        let colour = canvas.colour(Ink::Truth, 1.0);
        for pair in pairs {
            canvas.line(
                [targets[pair.target].position, record.estimates[pair.estimate].position]
                    .map(|place| self.place(place)),
                (2.0, colour),
            );
        }
        let missed = (0..targets.len())
            .filter(|&target| pairs.iter().all(|pair| pair.target != target))
            .map(|target| (targets[target].position, "missed"));
        let extra = (0..record.estimates.len()).filter(|&estimate| pairs.iter().all(|pair| pair.estimate != estimate));
        let word = |estimate| if record.assessment.ignored.contains(&estimate) { "on a distractor" } else { "false" };
        let extra = extra.map(|estimate| (record.estimates[estimate].position, word(estimate)));
        for (place, word) in missed.chain(extra).take(MOST_TRACK_LABELS) {
            canvas.label(Rank::Remark, self.place(place), word, colour);
        }
    }
}
