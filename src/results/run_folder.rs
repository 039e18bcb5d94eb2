//! The files of one run.

use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::folder::{Folder, FolderKind};
use super::mismatches::{self, TrackerComparison};
use super::table::{
    APPENDED_QUANTITIES, CsvWriter, INNER_QUANTITIES, number, quantity_cells, quantity_columns, stamp_cells, text,
};
use super::{components, summary_table};
use crate::base::error::Result;
use crate::engine::metric::Quantity;
use crate::engine::model::SensorKind;
use crate::engine::numeric::algebra::Point;
use crate::engine::output::TargetEstimate;
use crate::engine::scan::{ScanData, Truth};
use crate::experiment::StudyResults;
use crate::preset::{Birth, Filter, Imported, Preset, Recording, Timing};
use crate::recording::{GivenColumns, Output, ground_truth_row, place_on_earth};
use crate::run::scenario::Scenario;
use crate::run::{FilterOutcome, Record};

const NAMES: [&str; 7] =
    ["preset.ron", "detections.csv", "truth.csv", "scans.csv", "estimates.csv", "cardinality.csv", "summary.csv"];

const COMPONENTS: &str = "components.csv";
/// Ground truth with its distractors, in the form of MOTChallenge.
const BOXES: &str = "truth-boxes.txt";
const PARTING: &str = "parting.csv";
const ESTIMATE_COLUMNS: [&str; 6] = ["label", "x", "y", "vx", "vy", "weight"];

/// The copy of an imported filter's estimates, by its place in the preset.
fn imported_name(filter: usize) -> String {
    format!("imported-{}.csv", filter + 1)
}

/// The births that a filter's rule gave, by the filter's place in the preset.
fn births_name(filter: usize) -> String {
    format!("births-{}.csv", filter + 1)
}

fn births_names(preset: &Preset) -> Vec<String> {
    (0..preset.filters.len()).filter(|&filter| preset.filters[filter].rule().is_some()).map(births_name).collect()
}

fn imported_names(preset: &Preset) -> Vec<String> {
    let imported = (0..preset.filters.len()).filter(|&filter| !preset.filters[filter].is_computed());
    let mut names: Vec<String> = imported.map(imported_name).collect();
    names.extend(preset.filters.iter().any(Filter::is_of_one_run).then(|| PARTING.to_owned()));
    names
}

pub struct RunFolder {
    folder: Folder,
    /// The scans of components.csv, if it is wanted.
    components: Option<RangeInclusive<usize>>,
}

impl RunFolder {
    /// Refuses at once, before any work is spent, a folder in which something would be lost.
    pub fn open(path: &Path, preset: &Preset, inputs: &[PathBuf]) -> Result<Self> {
        let folder = Folder::open(path, FolderKind::Run, inputs)?;
        NAMES.iter().chain([&BOXES]).try_for_each(|name| folder.check(name))?;
        imported_names(preset).iter().chain(&births_names(preset)).try_for_each(|name| folder.check(name))?;
        Ok(Self { folder, components: None })
    }

    pub fn with_components(self, scans: Option<RangeInclusive<usize>>) -> Result<Self> {
        scans.iter().try_for_each(|_| self.folder.check(COMPONENTS))?;
        Ok(Self { components: scans, ..self })
    }

    pub fn write(
        self,
        preset: &Preset,
        scenario: &Scenario,
        outcomes: &[FilterOutcome],
        findings: &[TrackerComparison<'_>],
    ) -> Result<()> {
        let mut folder = self.folder;
        folder.write("preset.ron", |out| out.write_all(self_contained(preset, scenario).to_ron().as_bytes()))?;
        folder.write("detections.csv", |out| detections(out, scenario))?;
        if scenario.has_truth() {
            folder.write("truth.csv", |out| truth(out, scenario))?;
        }
        if scenario.has_boxes() {
            folder.write(BOXES, |out| boxes(out, scenario))?;
        }
        folder.write("scans.csv", |out| {
            let inner = Vec::from_iter(quantity_columns(INNER_QUANTITIES));
            let appended = Vec::from_iter(quantity_columns(APPENDED_QUANTITIES));
            by_scan(out, scenario, outcomes, &inner, &appended, |_, record| {
                vec![quantity_cells(&record.assessment.scores, Quantity::ALL).collect()]
            })
        })?;
        folder.write("estimates.csv", |out| {
            let geographic: &[&str] = if scenario.origin.is_some() { &["latitude", "longitude"] } else { &[] };
            by_scan(out, scenario, outcomes, &ESTIMATE_COLUMNS, geographic, |filter, record| {
                let given = scenario.output(filter).map_or(GivenColumns::ALL, |output| output.given);
                let cells = |estimate: &TargetEstimate| {
                    let mut cells = estimate_cells(estimate, given, scenario);
                    if let Some(origin) = scenario.origin {
                        let place = place_on_earth(origin, estimate.position);
                        cells.extend([place.y, place.x].map(number));
                    }
                    cells
                };
                record.estimates.iter().map(cells).collect()
            })
        })?;
        folder.write("cardinality.csv", |out| {
            by_scan(out, scenario, outcomes, &["n", "probability"], &[], |_, record| {
                record
                    .cardinality
                    .probabilities()
                    .into_iter()
                    .enumerate()
                    .map(|(n, p)| vec![n.to_string(), number(p)])
                    .collect()
            })
        })?;
        folder
            .write("summary.csv", |out| summary_table::write_csv(out, &StudyResults::of_one_run(preset, outcomes)))?;
        for (filter, output) in (0..outcomes.len()).filter_map(|filter| Some((filter, scenario.output(filter)?))) {
            folder.write(&imported_name(filter), |out| imported_copy(out, output, scenario))?;
        }
        for (&filter, given) in &scenario.births {
            let given = given.as_ref().map_err(Clone::clone)?;
            folder.write(&births_name(filter), |out| components::write_births(out, given))?;
        }
        let of_filters = [imported_names(preset), births_names(preset)].concat();
        if of_filters.iter().any(|name| name == PARTING) {
            folder.write(PARTING, |out| mismatches::write_csv(out, findings, scenario))?;
        }
        if let Some(scans) = &self.components {
            folder.write(COMPONENTS, |out| components::write_csv(out, preset, 0..outcomes.len(), scenario, scans))?;
        }
        let is_usual = |name: &str| NAMES.contains(&name) && (name != "truth.csv" || scenario.has_truth());
        folder.finish(|name| {
            is_usual(name)
                || (name == BOXES && scenario.has_boxes())
                || (name == COMPONENTS && self.components.is_some())
                || of_filters.iter().any(|written| written == name)
        })
    }
}

/// The preset that reruns from the folder's own files.
fn self_contained(preset: &Preset, scenario: &Scenario) -> Preset {
    let mut preset = preset.clone();
    for (index, filter) in preset.filters.iter_mut().enumerate() {
        if let Some(Imported { file, filter, format, digest, .. }) = &mut filter.imported {
            (*file, *filter, *format) = (imported_name(index), None, Default::default());
            digest.clear();
        } else if let Birth::Given(rule) = &mut filter.birth {
            rule.file = births_name(index);
        }
    }
    if let Some(Recording { detections, truth, timing, .. }) = preset.recording.take() {
        if detections.is_some() {
            // They are already in detections.csv.
            preset.what_if.clear();
        }
        preset.scans = Some(scenario.scans.len());
        preset.recording = Some(Recording {
            detections: detections.map(|_| "detections.csv".to_owned()),
            truth: truth.map(|_| if scenario.has_boxes() { BOXES } else { "truth.csv" }.to_owned()),
            timing: if scenario.is_uneven() { timing } else { Timing::Binned },
            y_down: scenario.y_down,
            origin: scenario.origin.map(|origin| (origin.y, origin.x)),
            ..Recording::default()
        });
    }
    preset
}

/// The columns of a recording's clock stand between the `inner` and the `appended` columns. A row has the cells of both.
fn by_scan(
    out: &mut dyn Write,
    scenario: &Scenario,
    outcomes: &[FilterOutcome],
    inner: &[&'static str],
    appended: &[&'static str],
    rows: impl Fn(usize, &Record) -> Vec<Vec<String>>,
) -> io::Result<()> {
    let header = ["filter", "scan"].into_iter().chain(inner.iter().copied()).chain(scenario.clock.columns());
    let mut table = CsvWriter::new(out, header.chain(appended.iter().copied()))?;
    for (filter, outcome) in outcomes.iter().enumerate() {
        for (record, scan) in outcome.records.iter().zip(1..) {
            for mut cells in rows(filter, record) {
                cells.splice(inner.len()..inner.len(), stamp_cells(&scenario.clock, scan));
                table.row([text(&outcome.name), scan.to_string()].into_iter().chain(cells))?;
            }
        }
    }
    table.finish()
}

/// What an imported file did not give stays empty.
fn estimate_cells(estimate: &TargetEstimate, given: GivenColumns, scenario: &Scenario) -> Vec<String> {
    let label = if given.labels { estimate.label.to_string() } else { String::new() };
    let state = state_cells(estimate.position, given.velocities.then_some(estimate.velocity), scenario);
    [label].into_iter().chain(state).chain([number(given.weights.then_some(estimate.weight))]).collect()
}

/// On a line y is 0 and not empty, so that the file reads back like any other.
fn state_cells(position: Point, velocity: Option<Point>, scenario: &Scenario) -> [String; 4] {
    let vy = velocity.map(|velocity| if scenario.sensor.measures == SensorKind::Line { 0.0 } else { velocity.y });
    [Some(position.x), Some(position.y), velocity.map(|velocity| velocity.x), vy].map(number)
}

/// Uneven scans have their time in a column of its own, and an empty one has a row for that alone.
fn of_scenario(
    out: &mut dyn Write,
    scenario: &Scenario,
    columns: &[&str],
    rows: impl Fn(&ScanData) -> Vec<Vec<String>>,
) -> io::Result<()> {
    let names = ["scan"].into_iter().chain(columns.iter().copied()).chain(scenario.is_uneven().then_some("time"));
    let mut table = CsvWriter::new(out, names.chain(scenario.clock.columns().map(|name| name as &str)))?;
    for scan in &scenario.scans {
        let (mut rows, time) = (rows(scan), scan.observation.moment.map(|moment| number(moment.time)));
        if rows.is_empty() && time.is_some() {
            rows.push(vec![String::new(); columns.len()]);
        }
        for cells in rows {
            let cells = [scan.observation.scan.to_string()].into_iter().chain(cells).chain(time.clone());
            table.row(cells.chain(stamp_cells(&scenario.clock, scan.observation.scan)))?;
        }
    }
    table.finish()
}

pub(super) fn detections(out: &mut dyn Write, scenario: &Scenario) -> io::Result<()> {
    let measures = scenario.sensor.measures;
    let names = if measures.has_bearing() { ["range", "bearing_deg"] } else { ["x", "y"] };
    let names: Vec<&str> = measures.axes().iter().map(|&axis| names[axis]).collect();
    of_scenario(out, scenario, &names, |scan| {
        scan.observation.detections.iter().map(|&z| measures.to_reading(z).into_iter().map(number).collect()).collect()
    })
}

fn truth(out: &mut dyn Write, scenario: &Scenario) -> io::Result<()> {
    of_scenario(out, scenario, &["id", "x", "y", "vx", "vy"], |scan| {
        let cells = |target: &Truth| {
            [text(&target.id)].into_iter().chain(state_cells(target.position, target.velocity, scenario))
        };
        scan.targets().iter().map(|target| cells(target).collect()).collect()
    })
}

fn boxes(out: &mut dyn Write, scenario: &Scenario) -> io::Result<()> {
    let mut all = scenario.scans.iter().flat_map(|scan| scan.boxes.iter().map(|one| (scan.observation.scan, one)));
    all.try_for_each(|(scan, one)| writeln!(out, "{}", ground_truth_row(scan, one)))
}

fn imported_copy(out: &mut dyn Write, output: &Output, scenario: &Scenario) -> io::Result<()> {
    if let Some(mixtures) = &output.components {
        return components::write_imported(out, mixtures);
    }
    let box_columns = ["box_width", "box_height"].into_iter().filter(|_| output.has_boxes());
    let columns = ["scan"].into_iter().chain(ESTIMATE_COLUMNS).chain(box_columns);
    let mut table = CsvWriter::new(out, columns.chain(scenario.clock.columns()))?;
    for (estimates, scan) in output.scans.iter().zip(1..) {
        for (index, estimate) in estimates.iter().enumerate() {
            let size = output.box_sizes(scan).get(index).into_iter().flat_map(|size| [size.x, size.y].map(number));
            let cells = [scan.to_string()].into_iter().chain(estimate_cells(estimate, output.given, scenario));
            table.row(cells.chain(size).chain(stamp_cells(&scenario.clock, scan)))?;
        }
    }
    table.finish()
}
