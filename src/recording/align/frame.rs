//! Puts files on one clock and one map, and cuts them into scans.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use super::cadence::Cadence;
use super::earth::GeodesicPath;
use super::interpolate::{Fix, interpolate};
use super::timeline::{Spacing, Timeline};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::quantile::median;
use crate::base::words::{capitalised, listed, plural};
use crate::engine::numeric::algebra::{Measurement, Point};
use crate::engine::scan::{TrueBox, Truth};
use crate::preset::{FileFormat, Preset, Timing};
use crate::recording::parse::data::{Clock, Coordinates, DataFile, DataRow};

/// Rounded positions are sometimes equal by chance. Fewer repeats than this give no warning.
const FEWEST_REPEATS: usize = 3;
/// Up to one repeat in this many reports gives no warning either.
const REPORTS_FOR_EACH_REPEAT: usize = 20;
/// The share by which a file's period may differ from the preset's. Rounded stamps of video differ by less.
const PERIOD_TOLERANCE: f64 = 0.02;
/// With more scans than this for each one that has a row, the period is suspect.
const SCANS_FOR_EACH_USED_ONE: usize = 5;

/// The clock and the map that several files share.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    pub timeline: Timeline,
    /// Longitude and latitude, in degrees. `None` if neither the files nor the preset say where on Earth they are.
    pub origin: Option<Point>,
    pub notes: Vec<String>,
}

/// How the rows with one id become one report in a scan.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Treatment {
    /// They do not: every row counts.
    Every,
    Nearest,
    /// Interpolated to the scan's time. Its first and last reports are taken to show `lag` later.
    Followed {
        lag: f64,
    },
}

/// A true target or an estimate in one scan, with the row that is nearest in time.
pub struct Report<'a> {
    pub object: Truth,
    pub row: &'a DataRow,
}

/// Longitudes are taken from the first one, so that data across the date line have a sensible middle.
fn middle(places: &[Point]) -> Option<Point> {
    let anchor = places.first()?.x;
    let longitudes = places.iter().map(|place| anchor + (place.x - anchor + 180.0).rem_euclid(360.0) - 180.0);
    Some(Point::new(median(longitudes)?, median(places.iter().map(|place| place.y))?))
}

/// Where a file's scan numbers, or its times beside them, speak against the spacing.
fn warning_of_numbered(file: &DataFile, spacing: &Spacing) -> Option<String> {
    let name = &file.name;
    let Cadence { period, scan_step, .. } = Cadence::of(file);
    if scan_step > spacing.scan_step {
        return Some(format!(
            "{name}: its scan numbers rise in steps of {scan_step}, and the scans between are empty. \
             Set recording.scan_step to {scan_step} if they were never made"
        ));
    }
    let period = period.map(|period| period * spacing.scan_step as f64 / scan_step as f64);
    match period.filter(|period| (period / spacing.period - 1.0).abs() > PERIOD_TOLERANCE) {
        Some(period) => {
            Some(format!("{name}: its times put the scans {period} s apart, but scan_period is {}", spacing.period))
        }
        None => (spacing.timing == Timing::EachTime).then(|| format!("{name} has no times, so the scans are even")),
    }
}

/// Where the file's clock speaks against the spacing.
fn warning_of_spacing(file: &DataFile, timeline: &Timeline, spacing: &Spacing) -> Option<String> {
    if timeline.times.is_some() {
        return None;
    }
    if file.clock == Clock::Scans {
        return warning_of_numbered(file, spacing);
    }
    let used: BTreeSet<usize> = file.rows.iter().filter_map(|row| timeline.scan(row.when)).collect();
    let span = used.last()? - used.first()?;
    let effect = match span {
        0 if file.rows.iter().all(|row| row.when == file.rows[0].when) => return None,
        0 => "all its times fall in one scan",
        _ if span > SCANS_FOR_EACH_USED_ONE * used.len() => "most scans are empty",
        _ => return None,
    };
    Some(format!(
        "{}: at a scan period of {} s {effect}. Check scan_period and the unit of the times",
        file.name, spacing.period
    ))
}

/// `scans` has the positions that the file gave to each scan.
pub fn warning_of_repeats(file: &DataFile, scans: &[Vec<Point>]) -> Option<String> {
    let distinct = |scan: &Vec<Point>| BTreeSet::from_iter(scan.iter().map(|z| [z.x, z.y].map(f64::to_bits))).len();
    let all: usize = scans.iter().map(Vec::len).sum();
    let repeats = all - scans.iter().map(distinct).sum::<usize>();
    let is_chance = repeats < FEWEST_REPEATS || REPORTS_FOR_EACH_REPEAT * repeats <= all;
    (!is_chance && file.account.cause_of_repeats.is_none()).then(|| {
        format!(
            "{}: {repeats} of its {all} reports repeat the exact position of another in the same scan, and count as \
             further targets. Remove the repeated rows, unless they are different targets",
            file.name
        )
    })
}

impl Frame {
    /// `origin` is the preset's latitude and longitude.
    pub fn new(files: &[&DataFile], spacing: &Spacing, origin: Option<(f64, f64)>) -> Result<Self> {
        let with = |clock| files.iter().find(|file| file.clock == clock);
        if let (Some(numbered), Some(timed)) = (with(Clock::Scans), with(Clock::Seconds)) {
            return Err(Error::input(format!(
                "{} counts scans and {} gives times, so they cannot be matched. Give both the same kind of column",
                numbered.name, timed.name
            )));
        }
        let (geographic, local): (Vec<&DataFile>, Vec<_>) = files
            .iter()
            .filter(|file| !file.rows.is_empty())
            .partition(|file| file.coordinates == Coordinates::Geographic);
        if let (Some(mapped), Some(local), None) = (geographic.first(), local.first(), origin) {
            return Err(Error::input(format!(
                "{} has latitudes and {} does not. Set recording.origin to the latitude and longitude of x = y = 0",
                mapped.name, local.name
            )));
        }
        let places: Vec<Point> = geographic.iter().flat_map(|file| &file.rows).filter_map(|row| row.place).collect();
        let origin = origin.map(|(latitude, longitude)| Point::new(longitude, latitude)).or_else(|| middle(&places));
        let timeline = Timeline::new(files, spacing)?;
        // Truth may well be given for only some of the detections' scans.
        let judged = files.iter().enumerate().filter(|(index, file)| *index == 0 || file.clock == Clock::Seconds);
        let doubts = judged.filter_map(|(_, file)| warning_of_spacing(file, &timeline, spacing));
        let notes = files.iter().flat_map(|file| file.warnings()).chain(doubts).collect();
        Ok(Self { timeline, origin, notes })
    }

    /// For estimates of a scenario that is fixed already: simulated, or with the frame of its `recording`.
    pub fn for_estimates(file: &DataFile, recording: Option<&Self>, preset: &Preset, scans: usize) -> Result<Self> {
        let name = &file.name;
        let clock = file.clock;
        let mut notes = Vec::from_iter(file.warnings());
        let origin = recording.and_then(|frame| frame.origin);
        if file.coordinates == Coordinates::Geographic && origin.is_none() {
            return Err(Error::input(format!("{name} has latitudes, and the scenario has none. Give x and y instead")));
        }
        let recorded = recording.map(|frame| Timeline { scans, ..frame.timeline.clone() });
        let counts_alike =
            |timeline: &Timeline| clock == Clock::Seconds || timeline.step == 1.0 || Cadence::of(file).scan_step > 1;
        let shared = recorded.clone().filter(|timeline| timeline.clock == clock && counts_alike(timeline));
        let from = |start| Timeline::even(clock, start, preset.scan_period, scans);
        let timeline = match clock {
            Clock::Scans if file.keeps_recorded_clock() => from(1.0),
            Clock::Scans if file.has_scan_zero() => {
                shared.filter(|timeline| timeline.start == 0.0).unwrap_or(from(0.0))
            }
            Clock::Scans => shared.unwrap_or(from(1.0)),
            Clock::Seconds => shared.unwrap_or_else(|| {
                notes.push(format!("{name} gives times, and scan 1 is taken to be at 0 s"));
                Timeline { times: recorded.and_then(|timeline| timeline.times), ..from(0.0) }
            }),
        };
        if clock == Clock::Scans && timeline.start == 0.0 && !file.has_scan_zero() && !file.rows.is_empty() {
            notes.push(format!("{name} is taken to count scans from 0, as the recording does"));
        }
        let outside = format!("lie outside the scenario's {scans} scans");
        match file.rows.iter().filter(|row| timeline.scan(row.when).is_none()).count() {
            0 => {}
            lost if lost == file.rows.len() => {
                return Err(Error::input(format!(
                    "{name}: all its rows {outside}. Give it a scan column that counts from 1"
                )));
            }
            lost => notes.push(format!("{name}: {lost} row(s) {outside}, and were left out")),
        }
        Ok(Self { timeline, origin, notes })
    }

    /// The note on how a file was taken.
    pub fn account(&self, file: &DataFile, treatment: Treatment) -> String {
        let mut account = file.account.clone();
        let origin = self.origin.filter(|_| file.coordinates == Coordinates::Geographic);
        account.remarks.extend(
            origin.map(|at| {
                format!("Places are on WGS84, with x = y = 0 at latitude {:.7}, longitude {:.7}", at.y, at.x)
            }),
        );
        account.remarks.extend(self.timeline.account(file));
        let named = || file.rows.iter().filter(|row| row.id.is_some() && row.place.is_some());
        let repeats = |slot: &dyn Fn(&DataRow) -> Option<u64>| {
            let keys = named().filter_map(|row| Some((&row.filter, &row.id, slot(row)?)));
            let repeats = keys.clone().count() - keys.collect::<BTreeSet<_>>().len();
            (repeats > 0).then(|| plural(repeats, "row"))
        };
        match treatment {
            Treatment::Every => {}
            Treatment::Nearest => account.remarks.extend(repeats(&|row| Some(self.timeline.scan(row.when)? as u64)).map(|rows| {
                format!("Dropped: {rows} whose id is in the scan already. The row nearest the scan's time is kept, and of equals the first")
            })),
            Treatment::Followed { .. } => {
                account.remarks.push("Each id is interpolated to the times of the scans".to_owned());
                let dropped = |rows| format!("Dropped: {rows} with the id and the time of another. The first is kept");
                account.remarks.extend(repeats(&|row| Some(row.when.to_bits())).map(dropped));
            }
        }
        format!("{}: {account}", file.name)
    }

    fn sighting(&self, file: &DataFile, place: Point) -> Option<GeodesicPath> {
        self.origin
            .filter(|_| file.coordinates == Coordinates::Geographic)
            .map(|origin| GeodesicPath::new(origin, place))
    }

    fn fix(&self, file: &DataFile, row: &DataRow) -> Option<Fix> {
        let given = Fix { when: row.when, position: row.place?, velocity: row.velocity };
        Some(self.sighting(file, given.position).map_or(given, |sighting| Fix {
            position: sighting.position(),
            velocity: given.velocity.map(|velocity| sighting.velocity(velocity)),
            ..given
        }))
    }

    fn check_counts<T>(file: &DataFile, scans: Vec<Vec<T>>) -> Result<Vec<Vec<T>>> {
        match scans.iter().position(|scan| scan.len() > limits::DETECTIONS_PER_SCAN) {
            None => Ok(scans),
            Some(scan) => Err(Error::input(format!(
                "{}: scan {} has more than the limit of {} rows. Check the scan period",
                file.name,
                scan + 1,
                limits::DETECTIONS_PER_SCAN
            ))),
        }
    }

    pub fn detections(&self, file: &DataFile, treatment: Treatment) -> Result<Vec<Vec<Measurement>>> {
        if treatment != Treatment::Every {
            let scans = self.targets(file, treatment)?.into_iter();
            return Ok(scans.map(|scan| scan.iter().map(|object| object.position).collect()).collect());
        }
        let mut scans = vec![Vec::new(); self.timeline.scans];
        for (scan, fix) in file.rows.iter().filter_map(|row| self.timeline.scan(row.when).zip(self.fix(file, row))) {
            scans[scan].push(fix.position);
        }
        Self::check_counts(file, scans)
    }

    pub fn targets(&self, file: &DataFile, treatment: Treatment) -> Result<Vec<Vec<Truth>>> {
        let scans = self.reports(file, treatment, |_| true)?.into_iter();
        Ok(scans.map(|scan| scan.into_iter().map(|report| report.object).collect()).collect())
    }

    /// The boxes of each scan, if this ground truth has distractors. Its account then says so.
    pub fn boxes(&self, truth: &DataFile, format: &FileFormat, account: &mut String) -> Vec<Vec<TrueBox>> {
        let distractors = truth.distractor_classes(format);
        if distractors.is_empty() {
            return Vec::new();
        }
        *account += &format!(" No score counts an estimate on a distractor, of class {}.", listed(&distractors));
        let mut scans = vec![Vec::new(); self.timeline.scans];
        for (row, true_box) in truth.rows.iter().zip(truth.true_boxes(&distractors)) {
            // Frames between the scans have boxes too.
            let scan = self.timeline.scan(row.when).filter(|&scan| self.timeline.lateness(row.when, scan) == 0.0);
            scan.into_iter().for_each(|scan| scans[scan].push(true_box.clone()));
        }
        scans
    }

    /// Of the rows that pass `wanted`.
    pub fn reports<'a>(
        &self,
        file: &'a DataFile,
        treatment: Treatment,
        wanted: impl Fn(&DataRow) -> bool,
    ) -> Result<Vec<Vec<Report<'a>>>> {
        let fixes = file.rows.iter().filter(|row| wanted(row)).filter_map(|row| Some((row, self.fix(file, row)?)));
        let scans = match treatment {
            Treatment::Followed { lag } => self.followed(file, fixes.collect(), lag),
            Treatment::Every | Treatment::Nearest => self.nearest(file, fixes.collect()),
        };
        Self::check_counts(file, scans?)
    }

    /// Rows without an id are numbered within their scan.
    fn nearest<'a>(&self, file: &DataFile, fixes: Vec<(&'a DataRow, Fix)>) -> Result<Vec<Vec<Report<'a>>>> {
        let mut scans: Vec<Vec<Report<'_>>> = (0..self.timeline.scans).map(|_| Vec::new()).collect();
        let mut places = BTreeMap::new();
        for (row, Fix { position, velocity, .. }) in fixes {
            let Some(number) = self.timeline.scan(row.when) else { continue };
            let scan = &mut scans[number];
            let id = row.id.clone().unwrap_or_else(|| format!("unnamed-{}", scan.len() + 1).into());
            let report = Report { object: Truth { id: id.clone(), position, velocity }, row };
            let kept = match places.entry((number, id)) {
                Entry::Occupied(place) => &mut scan[*place.get()],
                Entry::Vacant(place) => {
                    place.insert(scan.len());
                    scan.push(report);
                    continue;
                }
            };
            if file.clock == Clock::Scans && kept.row.when == row.when {
                let mend = match &file.account.cause_of_repeats {
                    Some(cause) => capitalised(cause),
                    None => "Remove one of the rows, or keep the rows of one class with only_rows: (column: \"?\", \
                             values: [\"?\"]) in the file's format. If the ids do not matter, add their column to \
                             ignore"
                        .to_owned(),
                };
                return Err(Error::input(format!(
                    "{}:{}: `{}` is already in this scan, on line {}. {mend}",
                    file.name, row.line, report.object.id, kept.row.line
                )));
            }
            let rank = |row: &DataRow| (self.timeline.lateness(row.when, number).abs(), row.when);
            if rank(row) < rank(kept.row) {
                *kept = report;
            }
        }
        Ok(scans)
    }

    fn followed<'a>(
        &self,
        file: &DataFile,
        mut fixes: Vec<(&'a DataRow, Fix)>,
        lag: f64,
    ) -> Result<Vec<Vec<Report<'a>>>> {
        fixes.sort_by(|(a, _), (b, _)| a.id.cmp(&b.id).then(a.when.total_cmp(&b.when)));
        fixes.dedup_by(|(a, _), (b, _)| (&a.id, a.when) == (&b.id, b.when));
        let mut scans: Vec<Vec<Report<'_>>> = (0..self.timeline.scans).map(|_| Vec::new()).collect();
        let mut count = 0;
        for track in fixes.chunk_by(|(a, _), (b, _)| a.id == b.id) {
            let states = interpolate(&track.iter().map(|(_, fix)| *fix).collect::<Vec<_>>(), &self.timeline, lag);
            count += states.len();
            if count > limits::ROWS {
                let fault = format!(
                    "at the times of the scans it passes the limit of {} rows. Raise scan_period",
                    limits::ROWS
                );
                return Err(Error::input(fault).at(&file.name));
            }
            for followed in states {
                let row = track[followed.nearest].0;
                let Fix { position, velocity, .. } = followed.state;
                let object = Truth { id: row.id.clone().unwrap_or_default(), position, velocity };
                scans[followed.scan].push(Report { object, row });
            }
        }
        Ok(scans)
    }
}
