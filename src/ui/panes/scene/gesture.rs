//! What the pointer does in the scene, by tool.

use egui::{CursorIcon, PointerButton, Pos2, Response, Ui};

use super::picking::Hit;
use super::projection::Projection;
use super::view::SceneView;
use crate::engine::inspect::section::Section;
use crate::engine::numeric::algebra::{Bounds, Point};
use crate::engine::scan::Provenance;
use crate::figure::plot::round_to;
use crate::lesson::Layer;
use crate::preset::{
    AddDetection, Birth, BlindZone, ClutterPatch, MoveDetection, Preset, RemoveDetection, Site, WhatIf,
};
use crate::run::scenario;
use crate::ui::state::action::{Action, FirstBirthGaussian};
use crate::ui::state::handle::{Handle, Mover, add_target, handles};
use crate::ui::state::selection::Selection;
use crate::ui::state::tool::Tool;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::canvas::Scale;

/// What a drag took hold of when it began.
#[derive(Clone)]
pub enum Grip {
    View,
    Corner(Point),
    Box { region: Bounds, at: Point },
    LineStart(Point),
    Handle(Handle),
    Detection(Provenance),
}

/// What a panel asks of the workbench, once it is done drawing from it.
pub enum Effect {
    Camera(Option<Bounds>),
    Select(Option<Selection>),
    Delete(Selection),
    MoveHandle {
        handle: Handle,
        to: Point,
        grain: f64,
        sensor: Point,
    },
    /// What the tool adds at a click. `size` suits the part of the scene on view.
    Add {
        place: Point,
        scan: usize,
        size: f64,
        filter: Option<usize>,
    },
    /// Adds a detection, or moves one.
    Detect {
        which: Option<Provenance>,
        reading: Vec<f64>,
    },
}

impl SceneView<'_> {
    fn world_place(&self, pointer: Pos2) -> Point {
        let point = self.canvas.scale.to_round_point(pointer);
        if self.projection.is_by_scan() { Point::new(point.y, 0.0) } else { point }
    }

    fn reading(&self, pointer: Pos2) -> Vec<f64> {
        let (sensor, point) = (&self.scenario.sensor, self.canvas.scale.to_round_point(pointer));
        let z = self.projection.to_measurement(point, sensor, self.moment());
        sensor
            .measures
            .to_reading(z)
            .into_iter()
            .map(|value| if sensor.measures.has_bearing() { round_to(value, 1e-3) } else { value })
            .collect()
    }

    fn selection_of(&self, hit: Option<Hit>, pointer: Pos2) -> Option<Selection> {
        let scale = self.canvas.scale;
        let around =
            || self.to_world_box(Bounds::around(scale.to_point(pointer), scale.grain() * 14.0)).map(Selection::Region);
        match hit {
            Some(Hit::Handle(handle)) => Some(Selection::Handle(handle)),
            Some(Hit::Detection(index)) => {
                Some(Selection::Detection { scan: self.number(), provenance: self.scan.provenance[index].clone() })
            }
            Some(Hit::Target(index)) => Some(Selection::Target(self.scan.targets()[index].id.clone())),
            Some(Hit::Component(index)) if let Some(label) = self.snapshot()?.components[index].role.label() => {
                Some(Selection::Track { filter: self.slot?.filter, label })
            }
            Some(Hit::Estimate(index))
                if let Some(trace) =
                    self.slot?.newest_trace().filter(|trace| trace.result.multi_bernoulli().is_some()) =>
            {
                Some(Selection::Track { filter: self.slot?.filter, label: trace.result.estimates[index].label })
            }
            Some(Hit::Component(index)) => Some(Selection::Component {
                filter: self.slot?.filter,
                scan: self.number(),
                phase: self.bench.phase,
                index,
            }),
            Some(Hit::Estimate(_)) => around(),
            None => around().filter(|region| {
                let has_particles =
                    |bounds| self.snapshot().is_some_and(|snapshot| snapshot.content(bounds).particles > 0);
                self.shows(Layer::Particles) && matches!(region, Selection::Region(bounds) if has_particles(bounds))
            }),
        }
    }

    /// A click on the handle of something else means exactly its place.
    fn addition(&self, pointer: Pos2, on: Option<Handle>) -> Effect {
        let (scale, by_scan) = (self.canvas.scale, self.projection.is_by_scan());
        let filter = self.slot.map(|slot| slot.filter);
        let exact =
            handles(self.bench.preset(), filter, self.bench.scan).into_iter().find(|placed| Some(placed.handle) == on);
        let scan = if by_scan {
            (scale.to_point(pointer).x.round() as usize).clamp(1, self.scenario.scans.len())
        } else {
            self.bench.scan
        };
        let span = if by_scan { scale.bounds.size().y } else { scale.bounds.size().min() };
        Effect::Add {
            place: exact.map_or_else(|| self.world_place(pointer), |placed| placed.place),
            scan,
            size: round_to(span / 30.0, scale.grain().y),
            filter,
        }
    }

    pub fn interact(&self, ui: &Ui, response: &Response, grip: &mut Option<Grip>) -> Option<Effect> {
        let (scale, tool) = (self.canvas.scale, self.bench.tool);
        // First, since egui takes fingers that have rested for a long press, and then reports no pointer.
        if let Some(touch) = ui.input(|input| input.multi_touch()).filter(|touch| scale.rect.contains(touch.start_pos))
        {
            // The finger that stays longer must not go on to drag what the first one landed on.
            *grip = None;
            let shift = scale.to_point(touch.center_pos - touch.translation_delta) - scale.to_point(touch.center_pos);
            let moved =
                Scale { bounds: Bounds { low: scale.bounds.low + shift, high: scale.bounds.high + shift }, ..scale };
            return zoom(ui, moved, touch.center_pos, self.projection).or(Some(Effect::Camera(Some(moved.bounds))));
        }
        let pointer = response.interact_pointer_pos().or(response.hover_pos())?;
        if response.drag_started() {
            let origin = ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
            *grip = Some(match (self.pick(origin), tool) {
                _ if !response.dragged_by(PointerButton::Primary) => Grip::View,
                _ if tool == Tool::Line && self.projection == Projection::Plane => {
                    Grip::LineStart(scale.to_round_point(origin))
                }
                _ if let Some(corner) = self.opposite_corner(origin) => Grip::Corner(scale.to_round_point(corner)),
                _ if let Some(region) = self.box_at(origin).filter(|_| !ui.input(|input| input.modifiers.shift)) => {
                    Grip::Box { region, at: self.world_place(origin) }
                }
                _ if tool == Tool::Box || ui.input(|input| input.modifiers.shift) => {
                    Grip::Corner(scale.to_round_point(origin))
                }
                (Some(Hit::Handle(handle)), _) => Grip::Handle(handle),
                (Some(Hit::Detection(index)), Tool::WhatIf) => Grip::Detection(self.scan.provenance[index].clone()),
                _ => Grip::View,
            });
        }
        if response.dragged() {
            return match grip.clone()? {
                Grip::View => {
                    let shift = scale.to_point(pointer - response.drag_delta()) - scale.to_point(pointer);
                    Some(Effect::Camera(Some(Bounds {
                        low: scale.bounds.low + shift,
                        high: scale.bounds.high + shift,
                    })))
                }
                Grip::Corner(corner) => Some(Effect::Select(
                    self.to_world_box(Bounds::of([corner, scale.to_round_point(pointer)])?).map(Selection::Region),
                )),
                Grip::Box { region: Bounds { low, high }, at } => {
                    let shift = self.world_place(pointer) - at;
                    Some(Effect::Select(Some(Selection::Region(Bounds { low: low + shift, high: high + shift }))))
                }
                Grip::LineStart(from) => {
                    let line = Section { from, to: scale.to_round_point(pointer) };
                    Some(Effect::Select((line.length() > 0.0).then_some(Selection::Section(line))))
                }
                Grip::Handle(handle) => Some(Effect::MoveHandle {
                    handle,
                    to: self.world_place(pointer),
                    grain: scale.grain().y,
                    sensor: self.moment().sensor,
                }),
                Grip::Detection(provenance) => {
                    Some(Effect::Detect { which: Some(provenance), reading: self.reading(pointer) })
                }
            };
        }

        let hit = self.pick(pointer);
        ui.ctx().set_cursor_icon(match (hit, tool) {
            (Some(_), Tool::Inspect | Tool::RandomSets) => CursorIcon::PointingHand,
            _ if self.opposite_corner(pointer).is_some() => CursorIcon::Grab,
            _ if self.box_at(pointer).is_some() => CursorIcon::Move,
            (None, Tool::Inspect | Tool::RandomSets) => CursorIcon::Default,
            (None, _) | (_, Tool::Box | Tool::Line) => CursorIcon::Crosshair,
            (Some(_), _) => CursorIcon::Grab,
        });

        if let Some(text) = hit.and_then(|hit| self.tooltip(hit)) {
            response.clone().on_hover_ui_at_pointer(|ui| _ = ui.add(egui::Label::new(text).extend()));
        }
        let changes = !matches!(tool, Tool::Inspect | Tool::Box | Tool::Line | Tool::RandomSets);
        match hit {
            _ if response.double_clicked() && !changes => Some(Effect::Camera(None)),
            // egui takes a finger that rests for a right-click, which would delete what it was about to drag.
            Some(_) if response.long_touched() => Some(Effect::Select(self.selection_of(hit, pointer))),
            Some(_) if response.secondary_clicked() && changes => self.selection_of(hit, pointer).map(Effect::Delete),
            None if response.clicked() && tool == Tool::WhatIf => {
                Some(Effect::Detect { which: None, reading: self.reading(pointer) })
            }
            None if response.clicked() && changes => Some(self.addition(pointer, None)),
            Some(Hit::Handle(handle)) if response.clicked() && !tool.owns(handle) => {
                Some(self.addition(pointer, Some(handle)))
            }
            None if response.clicked() && self.box_at(pointer).is_some() => None,
            _ if response.clicked() => Some(Effect::Select(self.selection_of(hit, pointer))),
            _ => zoom(ui, scale, pointer, self.projection),
        }
    }
}

fn zoom(ui: &Ui, scale: Scale, pointer: Pos2, projection: Projection) -> Option<Effect> {
    let factor = ui.input(|input| f64::from((-input.smooth_scroll_delta.y / 300.0).exp() / input.zoom_delta()));
    // Over time it is the values that need a closer look, and the run is best kept whole.
    let factors = Point::new(
        if projection.is_by_scan() && !ui.input(|input| input.modifiers.command) { 1.0 } else { factor },
        factor,
    );
    let (pivot, Bounds { low, high }) = (scale.to_point(pointer), scale.bounds);
    let bounds = Bounds {
        low: pivot + (low - pivot).component_mul(&factors),
        high: pivot + (high - pivot).component_mul(&factors),
    };
    (factor != 1.0 && (1e-9 * pivot.amax().max(1.0)..1e13).contains(&bounds.size().y))
        .then_some(Effect::Camera(Some(bounds)))
}

impl Effect {
    pub fn apply(self, bench: &mut Workbench) {
        match self {
            Self::Camera(bounds) => bench.camera = bounds,
            Self::Select(selection) => bench.selection = selection,
            Self::Delete(selection) => {
                bench.selection = Some(selection);
                delete_selection(bench);
            }
            Self::MoveHandle { handle, to, grain, sensor } => {
                bench.selection = Some(Selection::Handle(handle));
                bench.document.edit(|preset| _ = handle.move_to(preset, to, grain, sensor));
            }
            Self::Add { place, scan, size, filter } => add(bench, place, scan, size, filter),
            Self::Detect { which, reading } => {
                let scan = bench.scan;
                bench.document.edit(|preset| detect(preset, scan, which, reading));
            }
        }
        (bench.wake)();
    }
}

fn detect(preset: &mut Preset, scan: usize, which: Option<Provenance>, at: Vec<f64>) {
    let name = which.as_ref().and_then(scenario::name);
    // Moving a detection again changes the edit that is there.
    let (earlier, edit) = match (which, name) {
        (_, Some(detection)) => {
            let earlier =
                preset.what_if.iter().position(|edit| edit.scan() == scan && edit.detection() == Some(&detection));
            (earlier, WhatIf::Move(MoveDetection { scan, detection, at }))
        }
        (Some(Provenance::Added(index)), _) => (Some(index), WhatIf::Add(AddDetection { scan, at })),
        _ => (None, WhatIf::Add(AddDetection { scan, at })),
    };
    match earlier.and_then(|index| preset.what_if.get_mut(index)) {
        Some(earlier) => *earlier = edit,
        None => preset.what_if.push(edit),
    }
}

fn add(bench: &mut Workbench, place: Point, scan: usize, size: f64, filter: Option<usize>) {
    let selected = if let Some(Selection::Handle(handle)) = bench.selection { Some(handle) } else { None };
    let (tool, pair, mut handle, mut remark) = (bench.tool, (place.x, place.y), selected, None);
    let mut request = None;
    bench.document.edit(|preset| {
        match (tool, filter.and_then(|index| Some((index, preset.filters.get_mut(index)?)))) {
            (Tool::Target, _) if preset.recording.is_some() => {
                remark = Some("A recording has no simulated targets. Start from File, New".to_owned())
            }
            (Tool::Target, _) => handle = Some(add_target(preset, Some(place), scan)),
            (Tool::Waypoint, _) => {
                match selected.and_then(Handle::mover).or(preset.targets.len().checked_sub(1).map(Mover::Target)) {
                    Some(mover) => {
                        let late =
                            mover.add_waypoint(preset, place).filter(|&reached| reached > preset.simulated_scans());
                        remark = late.map(|reached| {
                            format!("At this speed the waypoint is reached at scan {reached}, after the last scan")
                        });
                        handle = Some(Handle::Start(mover));
                    }
                    None => remark = Some("Add a target first, or click the sensor".to_owned()),
                }
            }
            (Tool::BlindZone, _) => {
                preset.sensor.blind_zones.push(BlindZone { centre: pair, radius: 2.0 * size });
                handle = Some(Handle::Zone(preset.sensor.blind_zones.len() - 1));
            }
            (Tool::ClutterPatch, _) => {
                let patches = &mut preset.sensor.clutter_patches;
                let like =
                    patches.last().cloned().unwrap_or(ClutterPatch { radius: 2.0 * size, ..ClutterPatch::default() });
                patches.push(ClutterPatch { centre: pair, ..like });
                handle = Some(Handle::Patch(patches.len() - 1));
            }
            (_, None) => remark = Some("Birth Gaussians belong to a filter. Add one in Setup".to_owned()),
            (_, Some((_, owner))) if !owner.is_computed() => {
                remark = Some("Imported estimates have no birth model. Click in a filter's scene".to_owned())
            }
            (_, Some((filter, owner))) => {
                let velocity_std = owner.birth.velocity_std().map_or(Site::default().velocity_std, |std| *std);
                let first = Site { position: pair, position_std: size, velocity_std, ..Site::default() };
                if let Birth::Gaussians(sites) = &mut owner.birth {
                    sites.push(Site { position: pair, ..sites.last().cloned().unwrap_or(first) });
                    handle = Some(Handle::Site { filter, site: sites.len() - 1 });
                } else {
                    request = Some(Action::ReplaceBirth(FirstBirthGaussian { filter, site: first }));
                }
            }
        }
    });
    (bench.selection, bench.announcement) = (handle.map(Selection::Handle), remark);
    bench.requests.extend(request);
}

pub fn delete_selection(bench: &mut Workbench) {
    let selection = bench.selection.take();
    bench.document.edit(|preset| match selection {
        Some(Selection::Handle(handle)) => _ = handle.remove(preset),
        Some(Selection::Target(id)) => (0..preset.targets.len())
            .find(|&index| *preset.target_name(index) == *id)
            .into_iter()
            .for_each(|index| preset.remove_target(index)),
        Some(Selection::Detection { provenance: Provenance::Added(index), .. }) if index < preset.what_if.len() => {
            _ = preset.what_if.remove(index)
        }
        Some(Selection::Detection { scan, provenance }) => {
            if let Some(detection) = scenario::name(&provenance) {
                preset.what_if.retain(|edit| edit.scan() != scan || edit.detection() != Some(&detection));
                preset.what_if.push(WhatIf::Remove(RemoveDetection { scan, detection }));
            }
        }
        _ => {}
    });
}
