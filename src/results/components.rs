//! `components.csv`: every Gaussian or particle after each phase.

use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::table::{CsvWriter, number, text};
use crate::engine::filters::AnyFilter;
use crate::engine::inspect::snapshot::Role;
use crate::engine::model::birth::given::{GivenBirths, GivenScan};
use crate::engine::numeric::algebra::TURN;
use crate::engine::reference::gm_phd::WeightedGaussian;
use crate::preset::Preset;
use crate::recording::{GAUSSIAN_COLUMNS, PHASES, PhaseMixtures, births, upper_triangle};
use crate::run::components::{IntensityTerm, terms};
use crate::run::scenario::Scenario;

const TURN_COLUMNS: [&str; 6] = ["turn_deg", "p_x_turn", "p_vx_turn", "p_y_turn", "p_vy_turn", "p_turn_turn"];

/// Runs these filters again and writes as they go, so that only one scan is in memory. A filter that stops has no
/// rows from that scan on.
pub fn write_csv(
    out: &mut dyn Write,
    preset: &Preset,
    filters: impl Iterator<Item = usize>,
    scenario: &Scenario,
    scans: &RangeInclusive<usize>,
) -> io::Result<()> {
    let header = ["filter", "scan", "phase"].into_iter().chain(GAUSSIAN_COLUMNS).chain(["kind"]).chain(TURN_COLUMNS);
    let mut table = CsvWriter::new(out, header)?;
    for index in filters.filter(|&index| preset.filters[index].is_computed()) {
        let name = text(&preset.filters[index].name);
        let config = Arc::new(scenario.config(preset, index));
        let turns = config.model.motion.turning.is_some();
        let mut filter = AnyFilter::new(config);
        for seen in scenario.scans.iter().take(*scans.end()).map(|scan| &scan.observation) {
            let traced = if scans.contains(&seen.scan) {
                filter.trace(seen).map(Some)
            } else {
                filter.step(seen).map(|()| None)
            };
            let Ok(trace) = traced else { break };
            for (phase, snapshot) in PHASES.into_iter().zip(trace.iter().flat_map(|trace| &trace.snapshots)) {
                let place = [name.clone(), seen.scan.to_string(), phase.name().to_owned()];
                terms(snapshot).try_for_each(|term| table.row(place.clone().into_iter().chain(cells(&term, turns))))?;
            }
        }
    }
    table.finish()
}

fn cells(term: &IntensityTerm<'_>, turns: bool) -> impl Iterator<Item = String> {
    let IntensityTerm { weight, mean, is_particle, covariance, role } = *term;
    let kind = match role {
        _ if is_particle => "particle",
        Role::Intensity => "gaussian",
        Role::Undetected => "undetected",
        Role::Track { .. } => "track",
        Role::LocalHypothesis { .. } => "local_hypothesis",
    };
    let turn = covariance.filter(|_| turns && !is_particle).map_or([None; 6], |p| {
        [mean[TURN], p[(0, TURN)], p[(1, TURN)], p[(2, TURN)], p[(3, TURN)], p[(TURN, TURN)].to_degrees()]
            .map(|value| Some(value.to_degrees()))
    });
    let spread = upper_triangle().map(move |at| number(covariance.map(|p| p[at])));
    let state = [weight, mean[0], mean[1], mean[2], mean[3]].map(number);
    state.into_iter().chain(spread).chain([kind.to_owned()]).chain(turn.map(number))
}

/// A file that was imported, for a result folder to reopen with.
pub fn write_imported(out: &mut dyn Write, mixtures: &PhaseMixtures) -> io::Result<()> {
    let mut table = CsvWriter::new(out, ["scan", "phase"].into_iter().chain(GAUSSIAN_COLUMNS))?;
    for ((scan, phase), mixture) in mixtures {
        for one in mixture {
            table.row([scan.to_string(), phase.name().to_owned()].into_iter().chain(gaussian_cells(one)))?;
        }
    }
    table.finish()
}

/// The births that a rule gave, for a result folder to run again with.
pub fn write_births(out: &mut dyn Write, given: &GivenBirths) -> io::Result<()> {
    let mut table = CsvWriter::new(out, births::columns())?;
    for (scan, GivenScan { gaussians, seen }) in given.scans.iter() {
        let mut rows: Vec<Vec<String>> = gaussians.iter().map(|one| gaussian_cells(one).collect()).collect();
        if rows.is_empty() {
            rows.push(vec![String::new(); GAUSSIAN_COLUMNS.len()]);
        }
        for cells in rows {
            table.row(
                [scan.to_string()].into_iter().chain(cells).chain([seen.detections, seen.posterior].map(number)),
            )?;
        }
    }
    table.finish()
}

fn gaussian_cells(one: &WeightedGaussian) -> impl Iterator<Item = String> {
    [one.w].into_iter().chain(one.m.iter().copied()).chain(upper_triangle().map(|at| one.p[at])).map(number)
}
