//! The files of one run.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::folder::{Folder, Kind};
use super::summary_table;
use super::table::{Table, number, quantity_cells, quantity_columns, text};
use crate::base::error::Result;
use crate::engine::algebra::Point;
use crate::engine::model::Measures;
use crate::experiment::Study;
use crate::preset::{Preset, Recording};
use crate::run::scenario::Scenario;
use crate::run::{Outcome, Record};

const NAMES: [&str; 7] =
    ["preset.ron", "detections.csv", "truth.csv", "scans.csv", "estimates.csv", "cardinality.csv", "summary.csv"];

pub struct RunFolder(Folder);

impl RunFolder {
    /// Refuses at once, before any work is spent, a folder in which something would be lost.
    pub fn open(path: &Path, inputs: &[PathBuf]) -> Result<Self> {
        let folder = Folder::open(path, Kind::Run, inputs)?;
        NAMES.iter().try_for_each(|name| folder.check(name))?;
        Ok(Self(folder))
    }

    pub fn write(self, preset: &Preset, scenario: &Scenario, outcomes: &[Outcome]) -> Result<()> {
        let mut folder = self.0;
        folder.write("preset.ron", |out| out.write_all(self_contained(preset, scenario).to_ron().as_bytes()))?;
        folder.write("detections.csv", |out| detections(out, scenario))?;
        if scenario.has_truth() {
            folder.write("truth.csv", |out| truth(out, scenario))?;
        }
        folder.write("scans.csv", |out| {
            by_scan(out, outcomes, quantity_columns(), |record| {
                vec![quantity_cells(&record.assessment.scores).collect()]
            })
        })?;
        folder.write("estimates.csv", |out| {
            by_scan(out, outcomes, ["label", "x", "y", "vx", "vy", "weight"], |record| {
                let rows = record.estimates.iter().map(|estimate| {
                    let state = state_cells(estimate.position, Some(estimate.velocity), scenario);
                    [estimate.label.to_string()].into_iter().chain(state).chain([number(estimate.weight)]).collect()
                });
                rows.collect()
            })
        })?;
        folder.write("cardinality.csv", |out| {
            by_scan(out, outcomes, ["n", "probability"], |record| {
                record
                    .cardinality
                    .probabilities()
                    .into_iter()
                    .enumerate()
                    .map(|(n, p)| vec![n.to_string(), number(p)])
                    .collect()
            })
        })?;
        folder.write("summary.csv", |out| summary_table::write_csv(out, &Study::of_one_run(preset, outcomes)))?;
        folder.finish(|name| NAMES.contains(&name) && (name != "truth.csv" || scenario.has_truth()))
    }
}

/// The preset that reruns from the folder's own files.
fn self_contained(preset: &Preset, scenario: &Scenario) -> Preset {
    let mut preset = preset.clone();
    if let Some(Recording { detections, truth, .. }) = preset.recording.take() {
        if detections.is_some() {
            // They are already in detections.csv.
            preset.what_if.clear();
        }
        preset.scans = Some(scenario.scans.len());
        preset.recording = Some(Recording {
            detections: detections.map(|_| "detections.csv".to_owned()),
            truth: truth.map(|_| "truth.csv".to_owned()),
            y_down: scenario.y_down,
            ..Recording::default()
        });
    }
    preset
}

fn by_scan<'a>(
    out: &mut dyn Write,
    outcomes: &[Outcome],
    columns: impl IntoIterator<Item = &'a str>,
    rows: impl Fn(&Record) -> Vec<Vec<String>>,
) -> io::Result<()> {
    let mut table = Table::new(out, ["filter", "scan"].into_iter().chain(columns))?;
    for outcome in outcomes {
        for (index, record) in outcome.records.iter().enumerate() {
            for cells in rows(record) {
                table.row([text(&outcome.name), (index + 1).to_string()].into_iter().chain(cells))?;
            }
        }
    }
    table.finish()
}

/// On a line y is 0 and not empty, so that the file reads back like any other.
fn state_cells(position: Point, velocity: Option<Point>, scenario: &Scenario) -> [String; 4] {
    let vy = velocity.map(|velocity| if scenario.sensor.measures == Measures::Line { 0.0 } else { velocity.y });
    [Some(position.x), Some(position.y), velocity.map(|velocity| velocity.x), vy].map(number)
}

fn detections(out: &mut dyn Write, scenario: &Scenario) -> io::Result<()> {
    let measures = scenario.sensor.measures;
    let names = if measures.has_bearing() { ["range", "bearing_deg"] } else { ["x", "y"] };
    let mut table = Table::new(out, ["scan"].into_iter().chain(measures.axes().iter().map(|&axis| names[axis])))?;
    for seen in scenario.scans.iter().map(|scan| &scan.observation) {
        for &z in &seen.detections {
            table.row([seen.scan.to_string()].into_iter().chain(measures.to_reading(z).into_iter().map(number)))?;
        }
    }
    table.finish()
}

fn truth(out: &mut dyn Write, scenario: &Scenario) -> io::Result<()> {
    let mut table = Table::new(out, ["scan", "id", "x", "y", "vx", "vy"])?;
    for scan in &scenario.scans {
        for target in scan.targets() {
            table.row([scan.observation.scan.to_string(), text(&target.id)].into_iter().chain(state_cells(
                target.position,
                target.velocity,
                scenario,
            )))?;
        }
    }
    table.finish()
}
