//! Puts the files of a recording on one clock and one map, and cuts them into scans.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::data::{Clock, Coordinates, DataFile, Row};
use super::earth::Sighting;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::engine::algebra::Point;
use crate::engine::model::Measurement;
use crate::engine::scan::Truth;
use crate::preset::Preset;

/// The clock and the map that several files share.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    clock: Clock,
    start: f64,
    period: f64,
    /// Longitude and latitude, in degrees. `None` if neither the files nor the preset say where on Earth they are.
    origin: Option<Point>,
    pub scans: usize,
    pub notes: Vec<String>,
}

pub(super) fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

impl Frame {
    pub fn new<'a>(
        files: impl Iterator<Item = &'a DataFile> + Clone,
        period: f64,
        origin: Option<(f64, f64)>,
    ) -> Result<Self> {
        let mut notes = Vec::new();
        let with = |clock| files.clone().find(|file| file.clock == clock);
        if let (Some(numbered), Some(timed)) = (with(Clock::Scans), with(Clock::Seconds)) {
            return Err(Error::input(format!(
                "{} counts scans and {} gives times, so they cannot be matched. Give both the same kind of column",
                numbered.name, timed.name
            )));
        }
        let geographic = files.clone().filter(|file| file.coordinates == Coordinates::Geographic);
        if let (Some(mapped), Some(local), None) =
            (geographic.clone().next(), files.clone().find(|file| file.coordinates != Coordinates::Geographic), origin)
        {
            return Err(Error::input(format!(
                "{} has latitudes and {} does not. Set recording.origin to the latitude and longitude of x = y = 0",
                mapped.name, local.name
            )));
        }
        let places: Vec<Point> = geographic.flat_map(|file| &file.rows).filter_map(|row| row.place).collect();
        // Longitudes are taken from the first one, so that data across the date line have a sensible middle.
        let anchor = places.first().map_or(0.0, |place| place.x);
        let longitudes =
            places.iter().map(|place| anchor + (place.x - anchor + 180.0).rem_euclid(360.0) - 180.0).collect();
        let middle = median(longitudes).zip(median(places.iter().map(|place| place.y).collect()));
        let origin =
            origin.map(|(latitude, longitude)| (longitude, latitude)).or(middle).map(|(x, y)| Point::new(x, y));

        let rows = files.clone().flat_map(|file| file.rows.iter().map(move |row| (file, row)));
        let first = rows.clone().min_by(|a, b| a.1.when.total_cmp(&b.1.when));
        let earliest = first.map_or(1.0, |(_, row)| row.when);
        let (start, period) =
            if with(Clock::Seconds).is_some() { (earliest, period) } else { (earliest.min(1.0), 1.0) };
        let clock = with(Clock::Seconds).map_or(Clock::Scans, |file| file.clock);
        let mut frame = Self { clock, start, period, origin, scans: 0, notes };
        if let (Some((early_file, early)), Some((file, last))) =
            (first, rows.max_by(|a, b| a.1.when.total_cmp(&b.1.when)))
        {
            frame.scans = frame.scan(last).saturating_add(1);
            if frame.scans > limits::SCANS {
                return Err(Error::input(format!(
                    "{}:{}: this is {} s after {}:{}, which at a scan period of {period} s passes the limit of {} scans. \
                     Check both times and their unit, or raise scan_period",
                    file.name,
                    last.line,
                    last.when - start,
                    early_file.name,
                    early.line,
                    limits::SCANS
                )));
            }
        }
        for file in files.filter(|file| file.clock == Clock::Seconds) {
            let used: std::collections::BTreeSet<usize> = file.rows.iter().map(|row| frame.scan(row)).collect();
            let (one_time, span) = (
                file.rows.windows(2).all(|pair| pair[0].when == pair[1].when),
                used.last().zip(used.first()).map_or(0, |(last, first)| last - first),
            );
            if !one_time && (span == 0 || span > 5 * used.len()) {
                let effect = if span == 0 { "all its times fall in one scan" } else { "most scans are empty" };
                frame.notes.push(format!(
                    "{}: at a scan period of {period} s {effect}. Check scan_period and the unit of the times",
                    file.name
                ));
            }
        }
        Ok(frame)
    }

    /// For estimates of a scenario that is fixed already: simulated, or with the frame of its `recording`. The rows
    /// that lie outside its scans are taken out of the file.
    pub fn for_estimates(file: &mut DataFile, recording: Option<&Self>, preset: &Preset, scans: usize) -> Result<Self> {
        let (name, clock, mut notes) = (file.name.clone(), file.clock, Vec::new());
        let origin = recording.and_then(|frame| frame.origin);
        if file.coordinates == Coordinates::Geographic && origin.is_none() {
            return Err(Error::input(format!("{name} has latitudes, and the scenario has none. Give x and y instead")));
        }
        let shared = recording.filter(|frame| frame.clock == clock).map(|frame| frame.start);
        let (start, period) = match clock {
            Clock::Scans if shared == Some(0.0) || file.rows.iter().any(|row| row.when == 0.0) => {
                let whose = if shared == Some(0.0) {
                    "is taken to count scans from 0, as the recording does"
                } else {
                    "counts scans from 0"
                };
                notes.push(format!("{name} {whose}, so its scan numbers were raised by 1"));
                (0.0, 1.0)
            }
            Clock::Scans => (1.0, 1.0),
            Clock::Seconds => {
                notes.extend(shared.is_none().then(|| format!("{name} gives times, and scan 1 is taken to be at 0 s")));
                (shared.unwrap_or(0.0), preset.scan_period)
            }
        };
        let all = file.rows.len();
        file.rows.retain(|row| (0.0..scans as f64).contains(&((row.when - start) / period).round()));
        let outside = format!("lie outside the scenario's {scans} scans");
        match all - file.rows.len() {
            0 => {}
            lost if lost == all => {
                return Err(Error::input(format!(
                    "{name}: all its rows {outside}. Give it a scan column that counts from 1"
                )));
            }
            lost => notes.push(format!("{name}: {lost} row(s) {outside}, and were left out")),
        }
        Ok(Self { clock, start, period, origin, scans, notes })
    }

    /// The note on how a file was taken.
    pub fn account(&self, file: &DataFile) -> String {
        let timing = match self.clock {
            Clock::Scans if self.start == 0.0 => {
                " Scans are counted from 0, so each number was raised by 1.".to_owned()
            }
            Clock::Scans => String::new(),
            Clock::Seconds => {
                format!(" Each time goes to the nearest of {} scans, {} s apart.", self.scans, self.period)
            }
        };
        let origin = self.origin.filter(|_| file.coordinates == Coordinates::Geographic);
        let map =
            origin.map(|at| format!(" Places are on WGS84, with x = y = 0 at latitude {}, longitude {}.", at.y, at.x));
        let map = map.unwrap_or_default();
        format!("{}: {}{map}{timing}", file.name, file.account)
    }

    /// From 0. A report belongs to the nearest scan.
    pub fn scan(&self, row: &Row) -> usize {
        ((row.when - self.start) / self.period).round() as usize
    }

    fn lateness(&self, row: &Row) -> f64 {
        (row.when - self.start - self.scan(row) as f64 * self.period).abs()
    }

    fn sighting(&self, file: &DataFile, place: Point) -> Option<Sighting> {
        self.origin.filter(|_| file.coordinates == Coordinates::Geographic).map(|origin| Sighting::new(origin, place))
    }

    pub fn place(&self, file: &DataFile, row: &Row) -> Option<Point> {
        row.place.map(|place| self.sighting(file, place).map_or(place, |sighting| sighting.position()))
    }

    pub fn velocity(&self, file: &DataFile, row: &Row) -> Option<Point> {
        let velocity = row.velocity?;
        Some(self.sighting(file, row.place?).map_or(velocity, |sighting| sighting.velocity(velocity)))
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

    pub fn detections(&self, file: &DataFile) -> Result<Vec<Vec<Measurement>>> {
        let mut scans = vec![Vec::new(); self.scans];
        file.rows.iter().for_each(|row| scans[self.scan(row)].extend(self.place(file, row)));
        Self::check_counts(file, scans)
    }

    pub fn targets(&self, file: &DataFile) -> Result<Vec<Vec<Truth>>> {
        let scans = self.reports(file, |_| true)?.into_iter();
        Ok(scans.map(|scan| scan.into_iter().map(|(target, _)| target).collect()).collect())
    }

    /// True targets or estimates, each with its row, of those that pass `wanted`. Rows without an id are numbered
    /// within their scan.
    pub fn reports<'a>(&self, file: &'a DataFile, wanted: impl Fn(&Row) -> bool) -> Result<Vec<Vec<(Truth, &'a Row)>>> {
        let mut scans: Vec<Vec<(Truth, &Row)>> = vec![Vec::new(); self.scans];
        let mut seen = BTreeMap::new();
        for row in file.rows.iter().filter(|row| wanted(row)) {
            let Some(position) = self.place(file, row) else { continue };
            let scan = &mut scans[self.scan(row)];
            let id = row.id.clone().unwrap_or_else(|| format!("unnamed-{}", scan.len() + 1).into());
            let object = Truth { id: id.clone(), position, velocity: self.velocity(file, row) };
            match seen.entry((self.scan(row), id)) {
                Entry::Vacant(entry) => {
                    entry.insert((scan.len(), row));
                    scan.push((object, row));
                }
                Entry::Occupied(entry) if file.clock == Clock::Scans => {
                    let (line, id, first) = (row.line, &object.id, entry.get().1.line);
                    return Err(Error::input(format!(
                        "{}:{line}: `{id}` is already in this scan, on line {first}. Remove one of the rows, or keep \
                         the rows of one class with only_rows: (column: \"?\", values: [\"?\"]) in the file's format",
                        file.name
                    )));
                }
                // Of several reports within a scan, the one nearest its time stands for the target.
                Entry::Occupied(mut entry) => {
                    let (index, kept) = entry.get_mut();
                    if (self.lateness(row), row.when) < (self.lateness(kept), kept.when) {
                        (scan[*index], *kept) = ((object, row), row);
                    }
                }
            }
        }
        Self::check_counts(file, scans)
    }
}
