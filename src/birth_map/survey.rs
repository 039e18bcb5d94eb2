//! Which probes a preset's birth map consists of.

use std::collections::BTreeMap;

use super::grid::{Cell, Grid};
use crate::base::error::{Error, Result};
use crate::engine::numeric::algebra::{Point, heading};
use crate::preset::{Birth, BirthMap, Filter, Newborn, Preset, Study, Target, TruthInStudy};

#[derive(Clone, Debug, PartialEq)]
pub struct Survey {
    /// The scenario that the probes join. It lasts at least as long as the wait.
    pub preset: Preset,
    pub grid: Grid,
    pub speed: f64,
    /// The scenario's own length, over which false tracks and time are taken.
    pub own_scans: usize,
    /// Where the scenario's own targets go during the wait, if that is the same in every run and they are few.
    pub others: Vec<Vec<Point>>,
    /// That of the original's data.
    pub length_unit: &'static str,
    /// What was left out or assumed.
    pub notes: Vec<String>,
}

impl Survey {
    /// The filters are not checked, since each may be at fault alone.
    pub fn new(original: &Preset) -> Result<Self> {
        original.validate_scenario().map_err(Error::input)?;
        let (mut preset, mut notes) = (Preset { run: 1, ..original.clone() }, Vec::new());
        if preset.recording.take().is_some() {
            notes.push(
                "the recording is left out: the probe is the only target, and clutter is simulated from the \
                 sensor's model"
                    .to_owned(),
            );
        }
        if !std::mem::take(&mut preset.what_if).is_empty() {
            notes.push("the what-if edits are left out".to_owned());
        }
        // A rule would have given other births with the probe in view.
        preset
            .filters
            .iter_mut()
            .filter(|filter| filter.is_computed())
            .filter_map(Filter::file_mut)
            .for_each(String::clear);
        let own_scans = preset.simulated_scans();
        preset.scans = Some(own_scans.max(preset.birth_map.scan + preset.birth_map.wait - 1));
        preset
            .validate_scenario()
            .map_err(|fault| Error::input(fault).at("with the probe's scan of birth and its wait"))?;
        let grid = Grid::new(&preset);
        if grid.cells().next().is_none() {
            return Err(Error::input("the sensor's region is too thin to hold a cell. Widen it, or use more cells"));
        }
        let speed = preset.birth_map.speed.unwrap_or_else(|| usual_speed(&preset));
        let length_unit =
            if original.recording.as_ref().is_some_and(|recording| recording.y_down) { "px" } else { "m" };
        Ok(Self { others: others(&preset), preset, grid, speed, own_scans, length_unit, notes })
    }

    /// All that decides one filter's map.
    pub fn of_filter(&self, filter: usize) -> Self {
        let Preset { study, .. } = Preset::default();
        let (filters, study) =
            (vec![self.preset.filters[filter].clone()], Study { truth: self.preset.study.truth.clone(), ..study });
        Self {
            preset: Preset { study, filters, ..self.preset.without_presentation() },
            notes: Vec::new(),
            ..self.clone()
        }
    }

    pub fn runs(&self) -> usize {
        self.preset.birth_map.runs
    }

    pub fn wait(&self) -> usize {
        self.preset.birth_map.wait
    }

    /// In degrees clockwise from north: 0, 180, 90, 270, 45 and so on, so that the first runs are evenly spread too.
    pub fn heading(&self, run: usize) -> f64 {
        if self.grid.is_line() {
            return if run % 2 == 1 { 90.0 } else { 270.0 };
        }
        360.0 * f64::from((run as u16 - 1).reverse_bits()) / 65536.0
    }

    pub fn probe(&self, cell: Cell, run: usize) -> Target {
        let is_free =
            |name: &String| (0..self.preset.targets.len()).all(|index| self.preset.target_name(index) != *name);
        let names = ["probe".to_owned()].into_iter().chain((2..).map(|number| format!("probe {number}")));
        let direction = heading(self.heading(run).to_radians()).map(|part| (part * 1e6).round() / 1e6 + 0.0);
        let (position, velocity) = (self.grid.centre(cell), direction * self.speed);
        Target {
            name: { names }.find(is_free).unwrap_or_default(),
            first_scan: self.preset.birth_map.scan,
            position: (position.x, position.y),
            velocity: (velocity.x, velocity.y),
            ..Target::default()
        }
    }

    /// The preset that gives exactly this trial, in the stepper or with `phdlab run`. The probe is its last target.
    pub fn preset_of(&self, cell: Cell, run: usize) -> Preset {
        let mut preset = Preset { run, ..self.preset.clone() };
        preset.targets.push(self.probe(cell, run));
        preset
    }

    /// The cells from coarse to fine, and how many of them make a first sketch.
    pub(super) fn order(&self, filter: usize) -> (Vec<Cell>, usize) {
        let sites = if let Birth::Gaussians(sites) = &self.preset.filters[filter].birth { &sites[..] } else { &[] };
        let on_line = self.grid.is_line();
        self.grid.coarse_to_fine(
            sites.iter().map(|site| Point::new(site.position.0, if on_line { 0.0 } else { site.position.1 })),
        )
    }
}

fn others(preset: &Preset) -> Vec<Vec<Point>> {
    const MOST: usize = 40;
    let BirthMap { scan, wait, .. } = preset.birth_map;
    let (last, mut paths) = (scan + wait - 1, BTreeMap::<_, Vec<Point>>::new());
    let truth = preset
        .world()
        .truth(last, preset.truth_seed(), MOST * last.min(1000))
        .filter(|_| preset.study.truth == TruthInStudy::Fixed);
    for target in truth.into_iter().flatten().skip(scan - 1).flatten() {
        paths.entry(target.id).or_default().push(target.position);
    }
    paths.into_values().collect()
}

/// That of the scripted targets, or else of the random ones, or else what the first filter expects. To two digits.
pub fn usual_speed(preset: &Preset) -> f64 {
    let (motion, on_line) = (preset.motion_model(), preset.sensor_model().measures.axes() == [0]);
    let norm = |velocity: Point| if on_line { velocity.x.abs() } else { velocity.norm() };
    let mut speeds: Vec<f64> = (0..preset.targets.len())
        .map(|index| preset.target_trajectory(index))
        .map(|course| norm(crate::engine::numeric::algebra::velocity(&course.at(course.start.scan, &motion))))
        .collect();
    if speeds.is_empty() {
        let sites = preset.random_births.iter();
        speeds.extend(sites.map(|site| norm(Point::new(site.velocity.0, site.velocity.1)).max(site.velocity_std)));
    }
    let expected = || {
        let newborn = preset.filters.iter().find_map(|filter| filter.birth.clone().velocity_std().copied());
        newborn.unwrap_or(Newborn::default().velocity_std)
    };
    let speed = if speeds.is_empty() { expected() } else { speeds.iter().sum::<f64>() / speeds.len() as f64 };
    format!("{speed:.1e}").parse().unwrap_or(speed)
}
