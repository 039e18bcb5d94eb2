//! Another tracker's output: its estimates scan by scan, and the filters that show it in a preset.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::align::frame::{Frame, Report, Treatment};
use super::misalignment::{Offset, Positions, positions};
use super::parse::components::{ComponentTable, PhaseMixtures};
use super::parse::data::{Coordinates, DataFile, DataRow};
use super::parse::role::FileKind;
use super::recorded::Recorded;
use crate::base::error::{Error, Result, suggest};
use crate::base::limits;
use crate::engine::config::method::ReportRule;
use crate::engine::model::SensorKind;
use crate::engine::numeric::algebra::{Point, position, velocity};
use crate::engine::output::{Extraction, Phase, TargetEstimate};
use crate::engine::reference::gm_phd::WeightedGaussian;
use crate::host::data_file;
use crate::preset::{Filter, Imported, Preset};

#[derive(Debug, PartialEq)]
pub struct Output {
    /// What the file does not give is made up: a label of its own for each estimate, no velocity and a weight of 1.
    pub scans: Vec<Vec<TargetEstimate>>,
    pub given: GivenColumns,
    /// Of each estimate's box, scan by scan. Empty if the file has no boxes.
    sizes: Vec<Vec<Point>>,
    /// Of a file of components. The estimates are then read off its reduced Gaussians.
    pub components: Option<PhaseMixtures>,
}

/// What a file gives of every estimate besides its position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GivenColumns {
    pub labels: bool,
    pub velocities: bool,
    pub weights: bool,
}

/// An output, with how its file was taken and what was doubtful.
pub struct ReadOutput {
    pub output: Output,
    pub account: String,
    pub notes: Vec<String>,
}

impl GivenColumns {
    pub const ALL: Self = Self { labels: true, velocities: true, weights: true };
}

impl DataFile {
    /// The names in its `filter` column, or only the `wanted` one. A file without that column has one without a name.
    pub fn filters(&self, wanted: Option<&str>) -> Result<Vec<Option<Arc<str>>>> {
        let mut filters: Vec<Option<Arc<str>>> = Vec::new();
        for row in &self.rows {
            if !filters.contains(&row.filter) {
                filters.push(row.filter.clone());
            }
            if filters.len() > limits::FILTERS {
                return Err(Error::input(format!(
                    "{} has more than the limit of {} filters",
                    self.name,
                    limits::FILTERS
                )));
            }
        }
        match wanted {
            None if filters.is_empty() => Ok(vec![None]),
            None => Ok(filters),
            Some(wanted) if filters.iter().flatten().any(|name| **name == *wanted) => Ok(vec![Some(wanted.into())]),
            Some(wanted) => {
                let choices = suggest(wanted, filters.iter().flatten().map(|name| &**name));
                Err(Error::input(format!("{} has no filter `{wanted}`. {choices}", self.name)))
            }
        }
    }
}

fn whole(label: &str) -> Option<u32> {
    label.parse::<f64>().ok().filter(|&number| number == f64::from(number as u32)).map(|number| number as u32)
}

impl Output {
    /// Labels keep their numbers if all are whole numbers, and are otherwise counted from 1.
    pub fn new(frame: &Frame, file: &DataFile, treatment: Treatment, filter: &Option<Arc<str>>) -> Result<Self> {
        let reports = frame.reports(file, treatment, |row| row.filter == *filter)?;
        let all = |has: &dyn Fn(&DataRow) -> bool| reports.iter().flatten().all(|report| has(report.row));
        let given = GivenColumns {
            labels: all(&|row| row.id.is_some()),
            velocities: all(&|row| row.velocity.is_some()),
            weights: all(&|row| row.weight.is_some()),
        };
        let are_numbers = all(&|row| row.id.as_deref().and_then(whole).is_some());
        let mut numbers = BTreeMap::new();
        let mut count = 0;
        let mut label = |id: &Option<Arc<str>>| {
            let mut next = || {
                count += 1;
                count
            };
            match id.as_ref().filter(|_| given.labels) {
                Some(id) => {
                    *numbers.entry(id.clone()).or_insert_with(|| whole(id).filter(|_| are_numbers).unwrap_or_else(next))
                }
                None => next(),
            }
        };
        let scans = reports.iter().map(|scan| {
            let estimates = scan.iter().map(|Report { object, row }| TargetEstimate {
                label: label(&row.id),
                position: object.position,
                velocity: object.velocity.filter(|_| given.velocities).unwrap_or_default(),
                weight: row.weight.filter(|_| given.weights).unwrap_or(1.0),
            });
            estimates.collect()
        });
        let sizes = reports.iter().map(|scan| scan.iter().filter_map(|report| report.row.size).collect());
        let has_boxes = !file.rows.is_empty() && all(&|row| row.size.is_some());
        Ok(Self { scans: scans.collect(), given, sizes: sizes.filter(|_| has_boxes).collect(), components: None })
    }

    /// The output of a tracker that gives only positions, and perhaps labels.
    pub fn of_positions(scans: Vec<Vec<TargetEstimate>>, has_labels: bool) -> Self {
        let given = GivenColumns { labels: has_labels, velocities: false, weights: false };
        Self { scans, given, sizes: Vec::new(), components: None }
    }

    pub fn has_boxes(&self) -> bool {
        !self.sizes.is_empty()
    }

    /// For a scan from 1.
    pub fn box_sizes(&self, scan: usize) -> &[Point] {
        self.sizes.get(scan - 1).map_or(&[], Vec::as_slice)
    }

    pub fn positions(&self) -> Positions {
        positions(&self.scans, |estimate| estimate.position)
    }

    /// On the clock and the map of the preset's scenario, whose scans have the `reference` positions. `name` is its filter's.
    pub fn read(
        name: &str,
        imported: &Imported,
        preset: &Preset,
        recorded: Option<&Recorded>,
        reference: &Positions,
    ) -> Result<ReadOutput> {
        let scans = reference.len();
        let text = data_file::read_text(Path::new(&imported.file))?.content;
        if let Some(table) = ComponentTable::recognise(&text) {
            return Self::of_components(&table, imported, scans);
        }
        drop(text);
        let format = format!("filters[{name}].imported.format");
        let path = Path::new(&imported.file);
        let mut file = DataFile::read_with_format_at(path, FileKind::Estimates, &imported.format, &format)?;
        let on_line = preset.sensor_model().measures == SensorKind::Line;
        let refuse = |why: &str| Err(Error::input(why).at(&imported.file));
        if file.is_mot() && !recorded.is_some_and(|recorded| recorded.y_down) {
            return refuse(
                "without a header it would be read as MOTChallenge boxes. Add one, such as scan,label,x,y,vx,vy,weight",
            );
        }
        if file.coordinates == Coordinates::Line && !on_line {
            return refuse("it has x alone, and these targets move in the plane. Add a column y");
        }
        let [filter] = &file.filters(imported.filter.as_deref())?[..] else {
            return refuse(
                "it has the estimates of several filters. Name one in imported.filter, and give every row a filter",
            );
        };
        if let Some(recorded) = recorded {
            recorded.clock.renumber(&mut file, preset.scan_period);
        }
        file.shift(imported.format.offset)?;
        let frame = Frame::for_estimates(&file, recorded.map(|recorded| &recorded.frame), preset, scans)?;
        let mut output = Self::new(&frame, &file, Treatment::Nearest, filter)?;
        let account = frame.account(&file, Treatment::Nearest);
        let mut notes = frame.notes;
        if on_line {
            output.scans.iter_mut().flatten().for_each(|estimate| estimate.position.y = 0.0);
        }
        let offset =
            Offset { file: &file.name, format: &format, present: imported.format.offset, step: frame.timeline.step };
        notes.extend(offset.warning(reference, &output.positions(), preset.metric.cutoff));
        if output.scans.iter().all(Vec::is_empty) {
            notes.push(format!("{} has no estimate at all", file.name));
        } else if !output.given.weights && file.rows.iter().any(|row| row.filter == *filter && row.weight.is_some()) {
            notes.push(format!("{}: some rows have no number for their weight, so no weight is used", file.name));
        }
        Ok(ReadOutput { output, account, notes })
    }

    fn of_components(table: &ComponentTable<'_>, imported: &Imported, count: usize) -> Result<ReadOutput> {
        let name = &imported.file;
        let mut notes = Vec::new();
        let mut mixtures = table.read(name, imported.filter.as_deref(), imported.format.decimal_mark.clone())?;
        if mixtures.keys().any(|&(scan, _)| scan == 0) {
            notes.push(format!("{name} counts scans from 0, so 1 is added to each"));
            mixtures = mixtures.into_iter().map(|((scan, phase), list)| ((scan + 1, phase), list)).collect();
        }
        if !mixtures.split_off(&(count + 1, Phase::Predict)).is_empty() {
            if mixtures.is_empty() {
                return Err(Error::input(format!(
                    "all its rows lie after the scenario's {count} scans. Count scans from 1"
                ))
                .at(name));
            }
            notes.push(format!("{name}: the rows after the scenario's {count} scans are left out"));
        }
        let mut scans = vec![Vec::new(); count];
        let mut label = 0;
        for ((scan, _), reduced) in mixtures.iter().filter(|((_, phase), _)| *phase == Phase::Reduce) {
            scans[scan - 1] =
                estimates_of(reduced, ReportRule::AboveHalf, Extraction::THRESHOLD).unwrap_or_else(|| {
                    let note = format!(
                        "{name}: scans with a mass over {} or a mean beyond {:e} get no estimates",
                        limits::MAX_TARGETS,
                        limits::MAGNITUDE
                    );
                    notes.extend((!notes.contains(&note)).then_some(note));
                    Vec::new()
                });
            for estimate in &mut scans[scan - 1] {
                label += 1;
                estimate.label = label;
            }
        }
        let account = format!(
            "{name}: read as Gaussian components. Each weight w above 0.5 in its reduce phase gives round(w) estimates"
        );
        let given = GivenColumns { labels: false, ..GivenColumns::ALL };
        Ok(ReadOutput { output: Self { scans, given, sizes: Vec::new(), components: Some(mixtures) }, account, notes })
    }
}

/// Without labels. `None` if the filter has diverged.
pub fn estimates_of(reduced: &[WeightedGaussian], rule: ReportRule, threshold: f64) -> Option<Vec<TargetEstimate>> {
    let mut reduced: Vec<&WeightedGaussian> = reduced.iter().collect();
    reduced.sort_by(|a, b| b.w.total_cmp(&a.w));
    let weights = reduced.iter().map(|one| one.w);
    let is_bounded = reduced.iter().all(|one| one.m.iter().all(|value| value.abs() <= limits::MAGNITUDE));
    (is_bounded && weights.clone().sum::<f64>() <= limits::MAX_TARGETS as f64).then(|| {
        let copies = rule.extraction(weights.clone(), threshold).copies(weights);
        let estimate = |one: &WeightedGaussian| TargetEstimate {
            label: 0,
            position: position(&one.m),
            velocity: velocity(&one.m),
            weight: one.w,
        };
        reduced.iter().zip(copies).flat_map(|(one, copies)| vec![estimate(one); copies]).collect()
    })
}

/// Adds a filter for each that the file has, unless the preset has it already. Returns their places.
pub fn add_imported(preset: &mut Preset, imported: &Imported) -> Vec<usize> {
    let path = Path::new(&imported.file);
    let stem = data_file::stem(path);
    // A file that cannot be read yet may only lack a setting. Its fault comes up when the scenario reads it.
    let inside = DataFile::read(path, FileKind::Estimates, &imported.format).and_then(|file| file.filters(None));
    let add = |in_file: Option<Arc<str>>| {
        let imported = Imported { filter: in_file.as_deref().map(str::to_owned), ..imported.clone() };
        let is_same = |old: &Imported| (&old.file, &old.filter) == (&imported.file, &imported.filter);
        if let Some(index) = preset.filters.iter().position(|filter| filter.imported.as_ref().is_some_and(is_same)) {
            preset.filters[index].imported.iter_mut().for_each(|old| old.format = imported.format.clone());
            return index;
        }
        let plain = in_file.as_deref().unwrap_or(&stem).to_owned();
        let names = [plain.clone()].into_iter().chain(in_file.map(|in_file| format!("{in_file} ({stem})")));
        let mut names = names.chain((2..).map(|number| format!("{plain} {number}")));
        let name = names.find(|name| preset.filter_index(name).is_err()).unwrap_or_default();
        preset.filters.push(Filter { name, imported: Some(imported), ..Filter::default() });
        preset.filters.len() - 1
    };
    inside.unwrap_or_else(|_| vec![None]).into_iter().map(add).collect()
}
