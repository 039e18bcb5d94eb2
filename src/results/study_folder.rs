//! The files of a study. Each run is saved as it finishes, which is what resuming, merging and reopening build on.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;

use super::folder::{Folder, FolderKind, Manifest};
use super::study_figures::StudyFigure;
use super::table::{
    APPENDED_QUANTITIES, Column, CsvWriter, INNER_QUANTITIES, WARNING_SEPARATOR, inner_quantities_of_filters, number,
    quantity_cells, quantity_columns, text, warnings_cell, write_table,
};
use super::{html, summary_table};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::engine::metric::{Quantity, Scores};
use crate::experiment::{
    Average, Edition, FilterAt, FilterRun, GOSPA_AND_PARTS, Plan, RunId, Shard, Spread, StudyResults, root_mean_square,
};
use crate::host::data_file;
use crate::host::files::{self, Staged};
use crate::host::{in_parallel, pause};
use crate::preset::Preset;

const TABLES: [&str; 5] = ["preset.ron", "summary.csv", "curves.csv", "runs.csv", "report.html"];
/// A column of a run's file.
const EDITION: &str = "edition";

pub struct StudyFolder(Folder);

fn run_path(folder: &Path, id: RunId) -> PathBuf {
    folder.join("runs").join(format!("point-{:03}-run-{:06}.csv.gz", id.point + 1, id.run))
}

impl StudyFolder {
    /// Makes the folder ready for the study, and adds to the study the runs that it already holds.
    pub async fn open(path: &Path, study: &mut StudyResults, inputs: &[PathBuf]) -> Result<Self> {
        let plan = &study.plan;
        let mut folder =
            Folder::open(path, FolderKind::Study { sweeps: plan.sweeps().to_vec(), shard: plan.shard }, inputs)?;
        // Before the first look at its runs, since another study may be starting here too.
        folder.lock()?;
        files::remove_staged(&path.join("runs"));
        let has_runs = files::is_filled_folder(&path.join("runs"));
        if has_runs {
            if Manifest::read(path)?.is_none() {
                return Err(Error::input(format!(
                    "{} was not written by phdlab. Choose another folder",
                    path.join("runs").display()
                )));
            }
            if !folder.is_input("preset.ron") {
                folder.check("preset.ron")?;
            }
            let earlier = read_plan(path)?;
            if let Some(change) =
                plan.conflict(&earlier).or((plan.shard != earlier.shard).then(|| "the shard".to_owned()))
            {
                return Err(Error::input(format!(
                    "{} holds a study that differs in {change}, so it cannot be resumed. Undo the change, or choose another folder",
                    path.display()
                )));
            }
            // The tables would be of the study's runs, and the folder would keep its own.
            let held = read_runs(path, plan, study.results.keys().copied().collect()).await?;
            let mut editions =
                held.iter().filter_map(|(id, filters)| Some((filters.first()?.edition, study.edition_of(*id)?)));
            if let Some((theirs, _)) = editions.find(|(theirs, ours)| theirs != ours) {
                return Err(Error::input(format!(
                    "{} holds the same runs with other numbers, computed by {theirs}. Choose another folder",
                    path.display()
                )));
            }
        }
        // A study may be resumed from the folder's own preset, as long as that is still the one its runs came from.
        let own_preset = has_runs && folder.is_input("preset.ron");
        if own_preset {
            folder.forget_inputs();
        }
        TABLES.iter().try_for_each(|name| folder.check(name))?;

        let mut preset = plan.preset.clone();
        if let Some(recording) = &mut preset.recording {
            for (file, name) in
                [(&mut recording.detections, "recorded-detections.txt"), (&mut recording.truth, "recorded-truth.txt")]
            {
                if let Some(source) =
                    file.as_mut().map(|file| std::mem::replace(file, name.to_owned())).filter(|_| !has_runs)
                {
                    let data = data_file::read_bytes(source.as_ref())?;
                    folder.write(name, |out| out.write_all(&data))?;
                }
            }
        }
        folder.write("preset.ron", |out| out.write_all(preset.to_ron().as_bytes()))?;
        folder.commit()?;
        files::create_folder(&path.join("runs")).map_err(|cause| Error::writing(path, cause))?;

        let this = Self(folder);
        for (&id, filters) in study.results.iter().filter(|(id, _)| !files::exists(&run_path(path, **id))) {
            pause().await;
            this.save_run(id, filters)?;
        }
        study.results.append(&mut read_runs(path, plan, study.remaining()).await?);
        Ok(this)
    }

    pub fn save_run(&self, id: RunId, filters: &[FilterRun]) -> Result<()> {
        let path = run_path(&self.0.path, id);
        let fill = |out: &mut dyn Write| {
            let mut packed = GzEncoder::new(out, Compression::fast());
            let mut table = CsvWriter::new(
                &mut packed,
                ["filter", "scan", "ms_per_scan", "warning", "failure"]
                    .into_iter()
                    .chain(quantity_columns(INNER_QUANTITIES))
                    .chain([EDITION])
                    .chain(quantity_columns(APPENDED_QUANTITIES)),
            )?;
            let mut row = |start: [String; 5], scores: &Scores, edition: String| {
                let cells = start.into_iter().chain(quantity_cells(scores, INNER_QUANTITIES)).chain([edition]);
                table.row(cells.chain(quantity_cells(scores, APPENDED_QUANTITIES)))
            };
            for (index, run) in filters.iter().enumerate() {
                for (scan, scores) in run.scans.iter().enumerate() {
                    let start =
                        [index.to_string(), (scan + 1).to_string(), String::new(), String::new(), String::new()];
                    row(start, scores, String::new())?;
                }
                // A filter's last row has no scan, and holds its means.
                let failure = run.failure.clone().unwrap_or_default();
                let start =
                    [index.to_string(), String::new(), number(run.ms_per_scan), warnings_cell(&run.warnings), failure];
                row(start, &run.means, run.edition.0.to_string())?;
            }
            table.finish()?;
            packed.finish().map(drop)
        };
        Staged::new(&path, fill)
            .and_then(|staged| staged.commit(&path))
            .map_err(|cause| Error::writing(&path, files::plain(&cause)))
    }

    /// Writes the tables, the figures and the report from the runs that are finished.
    pub async fn finish(&mut self, study: &StudyResults) -> Result<()> {
        let folder = &mut self.0;
        folder.write("summary.csv", |out| summary_table::write_csv(out, study))?;
        let curves = curves(study).await.map_err(Error::other)?;
        folder.write("curves.csv", |out| out.write_all(&curves))?;
        folder.write("runs.csv", |out| run_means(out, study))?;

        let filters = Vec::from_iter(0..study.plan.preset.filters.len());
        let mut names = Vec::new();
        let mut illustrations = Vec::new();
        for reported in StudyFigure::reported(&study.plan) {
            pause().await;
            let figure = reported.plot(study, &filters);
            if figure.series.is_empty() {
                continue;
            }
            let name = format!("figures/{}.svg", reported.stem);
            let svg = figure.to_svg();
            folder.write(&name, |out| out.write_all(svg.as_bytes()))?;
            names.push(name);
            illustrations.push(html::Illustration { svg, group: reported.group });
        }
        folder.write("report.html", |out| html::write(out, study, &illustrations))?;
        folder.finish(|name| !name.starts_with("figures/") || names.iter().any(|current| current == name))
    }
}

async fn curves(study: &StudyResults) -> io::Result<Vec<u8>> {
    let plan = &study.plan;
    let mut out = Vec::new();
    let header = ["filter", "scan", "quantity", "mean", "std", "p10", "median", "p90"];
    let swept = plan.sweeps().iter().map(|sweep| &*sweep.path);
    let mut table = CsvWriter::new(&mut out, header.into_iter().chain(swept).chain(["rms"]))?;
    for (point, settings) in plan.points.iter().enumerate() {
        for (index, filter) in plan.preset.filters.iter().enumerate() {
            for &quantity in Quantity::ALL {
                pause().await;
                for (values, scan) in study.values_by_scan(FilterAt { filter: index, point }, quantity).zip(1usize..) {
                    let rms = GOSPA_AND_PARTS.contains(&quantity).then(|| root_mean_square(values.iter().copied()));
                    let Some(Spread { mean, std, p10, median, p90 }) = Spread::of(values) else { continue };
                    let start = [text(&filter.name), scan.to_string(), quantity.column().to_owned()];
                    let numbers = [mean, std, p10, median, p90].into_iter().chain(settings.iter().copied());
                    table.row(start.into_iter().chain(numbers.map(number)).chain([number(rms.flatten())]))?;
                }
            }
        }
    }
    table.finish()?;
    Ok(out)
}

struct RunRow<'a> {
    id: RunId,
    filter: usize,
    run: &'a FilterRun,
}

/// Scripts read the columns by position, so a new one goes at the very end.
fn run_means(out: &mut dyn Write, study: &StudyResults) -> io::Result<()> {
    let plan = &study.plan;
    let averaged = |prefix: &str, average: Average, quantity: Quantity| {
        let name = format!("{prefix}{}", quantity.column());
        Column::of_numbers(name, move |row: &RunRow<'_>| average.over_scans(row.run, quantity))
    };
    let mut columns = vec![
        Column::new("filter", |row: &RunRow<'_>| text(&plan.preset.filters[row.filter].name)),
        Column::new("run", |row: &RunRow<'_>| row.id.run.to_string()),
    ];
    columns.extend(inner_quantities_of_filters().map(|quantity| averaged("mean_", Average::Mean, quantity)));
    for (index, sweep) in plan.sweeps().iter().enumerate() {
        columns.push(Column::of_numbers(&sweep.path, move |row: &RunRow<'_>| Some(plan.points[row.id.point][index])));
    }
    columns.extend(GOSPA_AND_PARTS.map(|quantity| averaged("rms_", Average::RootMeanSquare, quantity)));
    columns.push(Column::new("warnings", |row: &RunRow<'_>| warnings_cell(&row.run.warnings)));
    columns.extend(APPENDED_QUANTITIES.iter().map(|&quantity| averaged("mean_", Average::Mean, quantity)));
    let rows = study
        .results
        .iter()
        .flat_map(|(&id, runs)| runs.iter().enumerate().map(move |(filter, run)| RunRow { id, filter, run }));
    write_table(out, &columns, rows.filter(|row| row.run.failure.is_none()))
}

fn read_run(path: &Path) -> std::result::Result<Vec<FilterRun>, Box<dyn std::error::Error>> {
    let packed = files::read(path, limits::DATA_FILE_BYTES)?;
    let mut reader = csv::Reader::from_reader(GzDecoder::new(&*packed));
    let quantities: Vec<Option<Quantity>> = reader.headers()?.iter().map(Quantity::from_column).collect();
    let edition_column = reader.headers()?.iter().position(|name| name == EDITION);
    let (mut filters, mut scans) = (Vec::new(), Vec::new());
    for record in reader.into_records() {
        let record = record?;
        let cell = |column: usize| record.get(column).filter(|cell| !cell.is_empty());
        if cell(1).is_none() {
            let warnings = cell(3).into_iter().flat_map(|cell| cell.split(WARNING_SEPARATOR));
            filters.push(FilterRun {
                ms_per_scan: cell(2).unwrap_or_default().parse()?,
                warnings: warnings.map(str::to_owned).collect(),
                failure: cell(4).map(str::to_owned),
                edition: edition_column
                    .and_then(cell)
                    .map_or(Ok(Edition::FIRST), |number| number.parse().map(Edition))?,
                ..FilterRun::new(std::mem::take(&mut scans))
            });
            continue;
        }
        let mut scores = Scores::default();
        for (quantity, value) in
            quantities.iter().enumerate().filter_map(|(column, quantity)| quantity.zip(cell(column)))
        {
            scores.set(quantity, value.parse::<f64>()?);
        }
        scans.push(scores);
    }
    Ok(filters)
}

async fn read_runs(folder: &Path, plan: &Plan, wanted: Vec<RunId>) -> Result<BTreeMap<RunId, Arc<[FilterRun]>>> {
    let found = wanted.into_iter().map(|id| (id, run_path(folder, id))).filter(|(_, path)| files::exists(path));
    let runs = Mutex::new(BTreeMap::new());
    in_parallel(found, 0, async |(id, path)| {
        pause().await;
        let filters = read_run(&path).ok().filter(|filters| filters.len() == plan.preset.filters.len());
        let filters = filters.ok_or_else(|| {
            Error::input(format!("{} is damaged. Delete it, and run the study again to replace it", path.display()))
        })?;
        runs.lock().map_err(Error::other)?.insert(id, filters.into());
        Ok(())
    })
    .await?;
    runs.into_inner().map_err(Error::other)
}

fn read_plan(folder: &Path) -> Result<Plan> {
    match Manifest::read(folder)? {
        Some(Manifest { kind: FolderKind::Study { sweeps, shard }, .. }) => {
            let mut preset = Preset::load(&folder.join("preset.ron"))?.preset;
            // Release 0.1.0 kept them only here.
            preset.study.sweeps = sweeps;
            Plan::new(preset, shard)
        }
        _ => Err(Error::input(format!(
            "{} is not the result folder of a study. Name a folder that `phdlab experiment --out` wrote",
            folder.display()
        ))),
    }
}

pub async fn read_study(folder: &Path) -> Result<StudyResults> {
    let mut study = StudyResults::new(read_plan(folder)?);
    study.results = read_runs(folder, &study.plan, study.remaining()).await?;
    Ok(study)
}

/// Joins the shards of one study. Each must be there once, and complete.
pub async fn merge(folders: &[PathBuf]) -> Result<StudyResults> {
    let plans = folders.iter().map(|folder| read_plan(folder)).collect::<Result<Vec<_>>>()?;
    let difference = |a: &Plan, b: &Plan| {
        let runs = (a.preset.study.runs != b.preset.study.runs).then(|| "the number of runs".to_owned());
        a.conflict(b).or(runs).or((a.shard.count != b.shard.count).then(|| "the number of shards".to_owned()))
    };
    // The odd one out is the foreigner, wherever it stands in the list.
    let allies =
        |&index: &usize| plans.iter().take(9).filter(|other| difference(&plans[index], other).is_none()).count();
    let typical =
        (0..plans.len().min(9)).rev().max_by_key(allies).ok_or_else(|| Error::input("name the shards' folders"))?;
    let mut shards = BTreeMap::new();
    for (folder, plan) in folders.iter().zip(&plans) {
        if let Some(change) = difference(&plans[typical], plan) {
            return Err(Error::input(format!(
                "{} is from another study: it differs from {} in {change}. Leave it out",
                folder.display(),
                folders[typical].display()
            )));
        }
        if let Some(other) = shards.insert(plan.shard.index, folder) {
            return Err(Error::input(format!(
                "shard {} is given twice, in {} and {}. Leave one out",
                plan.shard,
                other.display(),
                folder.display()
            )));
        }
    }
    let Plan { preset, shard: Shard { count, .. }, .. } = plans[typical].clone();
    let missing: Vec<String> = (1..=count)
        .filter(|index| !shards.contains_key(index))
        .take(20)
        .map(|index| Shard { index, count }.to_string())
        .collect();
    if !missing.is_empty() {
        return Err(Error::input(format!(
            "missing shard(s): {}. Run each with --shard, and name its folder too",
            missing.join(", ")
        )));
    }
    let mut study = StudyResults::new(Plan::new(preset, Shard::WHOLE)?);
    for folder in folders {
        let mut part = read_study(folder).await?;
        if let Some(id) = part.remaining().first() {
            return Err(Error::input(format!(
                "shard {} in {} is unfinished: run {} is missing. Repeat its command to resume it",
                part.plan.shard,
                folder.display(),
                id.run
            )));
        }
        study.results.append(&mut part.results);
    }
    Ok(study)
}
