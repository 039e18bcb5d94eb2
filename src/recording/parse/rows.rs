//! From the cells of a row to a report in metres, seconds and radians.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::Arc;

use csv::StringRecord;

use super::data::{BoundingBox, Clock, Coordinates, DataRow, RecordedStamp};
use super::role::{ColumnRole, FileKind, PositionForm};
use super::schema::TableSchema;
use super::summary::{ImportSummary, Skip};
use super::table::{TextTable, is_missing};
use super::{mot, number, time};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::engine::numeric::algebra::Point;
use crate::engine::numeric::elementary::sin_cos;
use crate::preset::{BearingFrom, BearingUnit, DecimalMark, FileFormat};

/// The latitude by which AIS says "no position". The longitude is then 181, or whatever a converter made of that.
const AIS_NO_LATITUDE: f64 = 91.0;
/// What programs write in both coordinates for "no position".
const FILLERS: [i32; 10] = [0, -1, 999, -999, 9999, -9999, 99_999, -99_999, -1000, 65_535];
/// As Unix time, this is past the year 5000.
const MOST_SECONDS: f64 = 1e11;
/// Whole numbers up to this are exact.
const MOST_FRAMES: f64 = 1e15;

/// A position that no sensor can have given.
pub struct ImpossibleRow {
    pub line: u64,
    pub fault: String,
    pub mend: &'static str,
}

/// A position in the file's own angles, with the size of its box.
#[derive(Clone, Copy)]
struct WrittenPosition {
    place: Point,
    size: Option<Point>,
}

pub struct RowReader<'a> {
    pub schema: TableSchema,
    kind: FileKind,
    format: &'a FileFormat,
    names: BTreeSet<Arc<str>>,
    pub outlines: Vec<BoundingBox>,
    pub account: ImportSummary,
    /// Whether times are written as dates or times of day, and not as numbers.
    pub has_dates: bool,
    /// For each usual filler, the places of the reports that have it as their position.
    pub fillers: BTreeMap<i32, Vec<usize>>,
    pub first_impossible: Option<ImpossibleRow>,
    /// The rows of data so far, with the current one.
    records: usize,
}

impl Skip {
    /// Why a record does not even mark its scan.
    pub(super) fn of_record(table: &TextTable<'_>, record: &StringRecord, counts_rows: bool) -> Option<Self> {
        if table.is_aside(record) {
            Some(Self::Aside)
        } else if !table.keeps(record) {
            Some(Self::NotAsked)
        } else {
            (!counts_rows && record.iter().all(is_missing)).then_some(Self::NoPosition)
        }
    }
}

impl<'a> RowReader<'a> {
    pub fn new(schema: TableSchema, kind: FileKind, format: &'a FileFormat) -> Self {
        Self {
            schema,
            kind,
            format,
            names: BTreeSet::new(),
            outlines: Vec::new(),
            account: ImportSummary::default(),
            has_dates: false,
            fillers: BTreeMap::new(),
            first_impossible: None,
            records: 0,
        }
    }

    /// Adds the record's row, or one for each of its objects.
    pub fn add(&mut self, record: &StringRecord, line: u64, rows: &mut Vec<DataRow>) -> Result<()> {
        self.records += 1;
        let objects = std::mem::take(&mut self.schema.layout.objects);
        if objects.is_empty() {
            rows.push(self.row(record, line, rows.len())?);
        }
        for object in &objects {
            self.schema.layout.assign(&object.columns);
            let row = self.row(record, line, rows.len())?;
            let id = match &row.id {
                Some(id) if objects.len() == 1 => id.clone(),
                Some(id) => self.shared(&format!("{id} {}", object.name)),
                None => self.shared(&object.name),
            };
            rows.push(DataRow { id: Some(id), ..row });
        }
        objects.first().into_iter().for_each(|first| self.schema.layout.assign(&first.columns));
        self.schema.layout.objects = objects;
        Ok(())
    }

    fn cell<'r>(&self, record: &'r StringRecord, role: ColumnRole) -> Option<&'r str> {
        record.get(self.schema.column(role)?).filter(|cell| !cell.is_empty())
    }

    fn has_value(&self, record: &StringRecord, role: ColumnRole) -> bool {
        self.cell(record, role).is_some_and(|cell| !is_missing(cell))
    }

    /// The number in the file's own unit. It is `None` if there is no such column, or the cell is no number.
    fn written_number(&self, record: &StringRecord, role: ColumnRole) -> Option<f64> {
        number::parse(self.cell(record, role)?, &self.schema.mark)
    }

    fn number_in(&self, record: &StringRecord, column: usize) -> Result<f64> {
        let cell = record.get(column).unwrap_or_default();
        number::parse(cell, &self.schema.mark).ok_or_else(|| {
            let name = self.schema.layout.name(column);
            let example = if self.schema.mark == DecimalMark::Point { "12.5" } else { "12,5" };
            let found = if cell.is_empty() { "is empty".to_owned() } else { format!("has `{cell}`") };
            Error::input(format!("column `{name}` {found}. Give a finite number such as {example}, or remove the row"))
        })
    }

    /// In metres, seconds or degrees. It is 0 for a role without a column.
    fn number(&self, record: &StringRecord, role: ColumnRole) -> Result<f64> {
        let Some(column) = self.schema.column(role) else { return Ok(0.0) };
        Ok(self.number_in(record, column)? * self.schema.factor(role))
    }

    fn point(&self, record: &StringRecord, first: ColumnRole, second: ColumnRole) -> Result<Point> {
        Ok(Point::new(self.number(record, first)?, self.number(record, second)?))
    }

    fn scan(&self, record: &StringRecord) -> Result<f64> {
        let is_given = self.schema.column(ColumnRole::Scan).is_some();
        let scan = if is_given { self.number(record, ColumnRole::Scan)? } else { self.records as f64 };
        if scan.fract() != 0.0 || !(0.0..=limits::SCANS as f64).contains(&scan) {
            return Err(Error::input(format!(
                "scan {scan} is not a whole number from 1 to the limit of {}. If these are times, name the column time",
                limits::SCANS
            )));
        }
        Ok(scan)
    }

    fn time(&mut self, record: &StringRecord) -> Result<f64> {
        if let Some(written) = self.written_number(record, ColumnRole::Time) {
            let seconds = written * self.schema.factor(ColumnRole::Time);
            if seconds.abs() >= MOST_SECONDS {
                return Err(Error::input(format!(
                    "{written} is too large to be seconds. Set time_unit to Milliseconds, Microseconds or Nanoseconds, \
                     or give the unit in a header, as in time [ms]"
                )));
            }
            return Ok(seconds);
        }
        self.has_dates = true;
        let order = self.schema.date_order.as_ref();
        let starts_with_hour = |cell: &str| cell.find(':').is_some_and(|place| place <= 2);
        match (self.cell(record, ColumnRole::Date), self.cell(record, ColumnRole::Time)) {
            (Some(date), Some(clock)) if starts_with_hour(clock) => time::seconds(&format!("{date} {clock}"), order),
            (date, clock) => time::seconds(clock.or(date).unwrap_or_default(), order),
        }
    }

    /// The file can do without these times, so one that cannot be read only puts them out of use.
    fn time_beside_scan(&mut self, record: &StringRecord, line: u64) -> Option<f64> {
        self.schema.column(ColumnRole::Time).or(self.schema.column(ColumnRole::Date))?;
        let time = self.time(record);
        if let Err(error) = &time {
            self.account.remarks.push(format!("The times are not used, since on line {line} {error}"));
            self.schema.give_up(ColumnRole::Time);
            self.schema.give_up(ColumnRole::Date);
        }
        time.ok()
    }

    /// The number that all cells of the position have, if they have the same.
    fn common_number(&self, record: &StringRecord, roles: &[ColumnRole]) -> Option<f64> {
        let first = self.written_number(record, roles[0])?;
        roles[1..].iter().all(|&role| self.written_number(record, role) == Some(first)).then_some(first)
    }

    fn is_without_position(&self, record: &StringRecord, roles: &[ColumnRole]) -> bool {
        // A row that was cut short is damage, and not a blank.
        let is_blank =
            |&role: &ColumnRole| self.schema.column(role).and_then(|at| record.get(at)).is_some_and(is_missing);
        let is_filler = self.format.no_position.is_some_and(|filler| self.common_number(record, roles) == Some(filler));
        self.schema.layout.mot.is_none() && (is_filler || roles.iter().all(is_blank))
    }

    fn written_position(&mut self, record: &StringRecord) -> Result<WrittenPosition> {
        use ColumnRole::*;
        let point = |first, second| self.point(record, first, second);
        let size = match self.schema.position {
            PositionForm::Corners => point(Right, Bottom)? - point(Left, Top)?,
            PositionForm::CornerAndSize => point(BoxWidth, BoxHeight)?,
            PositionForm::Point(coordinates) => {
                let place = match coordinates {
                    Coordinates::Plane | Coordinates::Line => point(X, Y)?,
                    Coordinates::Geographic => point(Longitude, Latitude)?,
                    Coordinates::RangeBearing | Coordinates::Bearing => point(Range, Bearing)?,
                };
                return Ok(WrittenPosition {
                    place,
                    size: point(BoxWidth, BoxHeight).ok().filter(|size| size.min() > 0.0),
                });
            }
        };
        let corner = point(Left, Top)?;
        if let Some(edition) = self.schema.layout.mot {
            let class = (edition == mot::MotFormat::WithClasses).then(|| self.number_in(record, mot::CLASS_COLUMN));
            let class = class.transpose()?.map(|class| class as u8);
            let is_flagged = self.kind == FileKind::Truth && self.number(record, Confidence)? == 0.0;
            self.outlines.push(BoundingBox { corner, size: size.sup(&Point::zeros()), class, is_flagged });
        }
        Ok(WrittenPosition { place: corner + size / 2.0, size: Some(size) })
    }

    fn radians(&self, bearing: f64) -> f64 {
        if self.schema.bearing_unit == BearingUnit::Degrees { bearing.to_radians() } else { bearing }
    }

    fn impossibility(&self, WrittenPosition { place, size }: WrittenPosition, line: u64) -> Option<ImpossibleRow> {
        let impossible = |fault: String, mend| Some(ImpossibleRow { line, fault, mend });
        if size.is_some_and(|size| size.min() < 0.0) {
            return impossible("the box has a negative size".to_owned(), "Check its columns, or remove the row");
        }
        if place.amax() > limits::MAGNITUDE {
            let fault = format!("{:e} is beyond the limit of {:e}", place.amax(), limits::MAGNITUDE);
            return impossible(fault, "Check the unit, or remove the row");
        }
        match self.schema.coordinates() {
            Coordinates::Geographic if place.y.abs() > 90.0 || place.x.abs() > 360.0 => impossible(
                format!("latitude {} and longitude {} are not on the Earth", place.y, place.x),
                "Check that they are degrees, and not swapped",
            ),
            Coordinates::RangeBearing | Coordinates::Bearing if self.radians(place.y).abs() > 2.0 * TAU => {
                impossible(format!("the bearing {} is more than two turns", place.y), "Check its unit")
            }
            _ => None,
        }
    }

    fn reason_to_drop(&mut self, record: &StringRecord, written: WrittenPosition, line: u64) -> Result<Option<Skip>> {
        if self.schema.coordinates() == Coordinates::Geographic && written.place.y == AIS_NO_LATITUDE {
            return Ok(Some(Skip::Unavailable));
        }
        if let Some(impossible) = self.impossibility(written, line) {
            self.first_impossible.get_or_insert(impossible);
            return Ok(Some(Skip::Impossible));
        }
        // In MOTChallenge ground truth the seventh column is a flag, and no confidence.
        if self.schema.layout.mot.is_some() && self.kind == FileKind::Truth {
            return Ok(None);
        }
        let Some(least) = self.format.min_confidence else { return Ok(None) };
        Ok((self.number(record, ColumnRole::Confidence)? < least).then_some(Skip::Unconfident))
    }

    /// With the range over the ground, and the bearing in radians from north.
    fn converted(&self, record: &StringRecord, mut place: Point) -> Result<Point> {
        if self.has_value(record, ColumnRole::Elevation) {
            let (_, cosine) = sin_cos(self.number(record, ColumnRole::Elevation)?.to_radians());
            place.x *= cosine.abs();
        }
        if matches!(self.schema.coordinates(), Coordinates::RangeBearing | Coordinates::Bearing) {
            let angle = self.radians(place.y);
            place.y = if self.schema.bearing_from == BearingFrom::East { FRAC_PI_2 - angle } else { angle };
        }
        Ok(place)
    }

    /// `None` for a row that gives no report. `index` is the row's place among all rows.
    fn position(&mut self, record: &StringRecord, line: u64, index: usize) -> Result<Option<WrittenPosition>> {
        let roles = self.schema.position.roles();
        if self.is_without_position(record, roles) {
            self.account.skip(Skip::NoPosition, 1);
            return Ok(None);
        }
        let written = self.written_position(record)?;
        if let Some(reason) = self.reason_to_drop(record, written, line)? {
            self.account.skip(reason, 1);
            return Ok(None);
        }
        // One coordinate alone may well be 0.
        let common = self.common_number(record, roles).filter(|_| roles.len() > 1);
        if let Some(filler) = FILLERS.into_iter().find(|&filler| Some(f64::from(filler)) == common) {
            self.fillers.entry(filler).or_default().push(index);
        }
        Ok(Some(written))
    }

    fn velocity(&self, record: &StringRecord) -> Result<Option<Point>> {
        let is_on_line = self.schema.coordinates() == Coordinates::Line;
        let is_given = self.has_value(record, ColumnRole::Vx) && (is_on_line || self.has_value(record, ColumnRole::Vy));
        is_given.then(|| self.point(record, ColumnRole::Vx, ColumnRole::Vy)).transpose()
    }

    fn name(&mut self, record: &StringRecord, role: ColumnRole) -> Option<Arc<str>> {
        let cell = self.cell(record, role)?;
        // Result files put an apostrophe before text that a spreadsheet would run as a formula.
        let cell = cell.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(cell);
        Some(self.shared(cell))
    }

    /// One copy of a name serves all rows.
    fn shared(&mut self, name: &str) -> Arc<str> {
        if let Some(known) = self.names.get(name) {
            return known.clone();
        }
        let new: Arc<str> = name.into();
        self.names.insert(new.clone());
        new
    }

    fn recorded_stamp(&self, record: &StringRecord) -> RecordedStamp {
        let frame = self.written_number(record, ColumnRole::RecordedFrame);
        let time = self.written_number(record, ColumnRole::RecordedTime);
        RecordedStamp {
            frame: frame.filter(|frame| frame.fract() == 0.0 && (0.0..MOST_FRAMES).contains(frame)),
            time: time.filter(|time| time.abs() < MOST_SECONDS),
        }
    }

    fn row(&mut self, record: &StringRecord, line: u64, index: usize) -> Result<DataRow> {
        let has_scans = self.schema.clock == Clock::Scans;
        let when = if has_scans { self.scan(record)? } else { self.time(record)? };
        let time = if has_scans { self.time_beside_scan(record, line) } else { None };
        let position = self.position(record, line, index)?;
        Ok(DataRow {
            line,
            when,
            time,
            recorded: self.recorded_stamp(record),
            place: position.map(|written| self.converted(record, written.place)).transpose()?,
            velocity: self.velocity(record)?,
            id: self.name(record, ColumnRole::Id),
            filter: self.name(record, ColumnRole::Filter),
            weight: self.written_number(record, ColumnRole::Weight),
            size: position.and_then(|written| written.size),
        })
    }
}
