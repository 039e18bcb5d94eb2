//! From the cells of a table to reports in metres, seconds and radians.

use std::collections::BTreeSet;
use std::f64::consts::FRAC_PI_2;
use std::path::Path;
use std::sync::Arc;

use csv::StringRecord;

use super::data::{BoundingBox, Clock, Coordinates, DataFile, DataRow, RecordedStamp};
use super::objects::ObjectColumns;
use super::role::{ColumnRole, FileKind};
use super::schema::TableSchema;
use super::summary::{ImportSummary, Skip};
use super::table::{TextTable, is_blank};
use super::{mot, number, room, time};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::engine::numeric::algebra::Point;
use crate::engine::numeric::elementary::sin_cos;
use crate::host::data_file;
use crate::preset::{BearingFrom, BearingUnit, DecimalMark, FileFormat};

/// Longitude and latitude.
const AIS_NO_POSITION: Point = Point::new(181.0, 91.0);

impl DataFile {
    pub fn read(path: &Path, content: FileKind, format: &FileFormat) -> Result<Self> {
        let text = data_file::read_text(path)?;
        let mut file = Self::parse(&text.content, &path.display().to_string(), content, format)?;
        let remark = "It is not UTF-8 and was read as Windows-1252, which can garble names but not numbers";
        file.account.remarks.extend(text.note.map(|_| remark.to_owned()));
        Ok(file)
    }

    pub fn parse(text: &str, name: &str, content: FileKind, format: &FileFormat) -> Result<Self> {
        let with_hint = |error: Error| {
            let is_setting = content != FileKind::Estimates
                && [" set ", " Set ", "columns: (", "only_rows"].iter().any(|word| error.to_string().contains(word));
            if is_setting { Error::input(format!("{error} (in {})", content.settings())) } else { error }
        };
        if content == FileKind::Estimates && text.trim().is_empty() {
            return Ok(Self::empty(name));
        }
        let mut table = TextTable::new(text).map_err(|error| error.at(name))?;
        let lines = format.only_rows.is_none().then(|| table.count_lines());
        // Before the schema, which may read all rows.
        room::check_count(lines.unwrap_or(0)).map_err(|error| error.at(name))?;
        let schema = TableSchema::new(&mut table, content, format).map_err(|error| with_hint(error).at(name))?;
        let objects = schema.layout.objects.clone();
        let records = lines.unwrap_or_else(|| table.rows().count());
        let mut rows =
            room::reserve(records.saturating_mul(objects.len().max(1)), content).map_err(|error| error.at(name))?;
        let mut reader = Reader {
            schema,
            content,
            format,
            names: BTreeSet::new(),
            outlines: Vec::new(),
            account: ImportSummary::default(),
            has_dates: false,
            records: 0,
        };
        // Where each row is a scan, a row of empty cells is a scan without reports.
        let counts_rows = reader.schema.layout.clock_columns().is_empty();
        for record in table.body().filter(|record| counts_rows || !is_blank(record)) {
            if let Some(why) = reader.reason_to_pass(&table, &record, counts_rows) {
                reader.account.skip(why, 1);
                continue;
            }
            let line = table.line(&record);
            let at_line = |error| with_hint(error).at(format!("{name}:{line}"));
            table.check(&record).map_err(at_line)?;
            reader.records += 1;
            if objects.is_empty() {
                rows.push(reader.row(&record, line).map_err(at_line)?);
            }
            for object in &objects {
                rows.push(reader.row_of(object, &record, line).map_err(at_line)?);
            }
            room::check_count(rows.len()).map_err(|error| error.at(name))?;
        }
        let Reader { mut schema, outlines, mut account, has_dates, .. } = reader;
        if schema.column(ColumnRole::Time).is_none() && schema.column(ColumnRole::Date).is_none() {
            rows.iter_mut().for_each(|row| row.time = None);
        }
        objects.first().into_iter().for_each(|object| schema.layout.assign(&object.columns));
        schema.explain(&mut account, &table, content, format, has_dates);
        let (name, clock, coordinates) = (name.to_owned(), schema.clock, schema.coordinates);
        let mut file = Self { name, clock, coordinates, rows, outlines, has_times_of_day: false, account };
        if has_dates {
            file.cross_midnight();
        }
        file.doubt_units(&schema, content, has_dates);
        file.keep_classes(content, &format.classes);
        file.account.reports = file.rows.iter().filter(|row| row.place.is_some()).count();
        if content == FileKind::Truth {
            file.require_targets().map_err(|error| error.at(&file.name))?;
        }
        Ok(file)
    }

    /// The output of a tracker that found nothing. MOTChallenge's has not even a header.
    fn empty(name: &str) -> Self {
        let account =
            ImportSummary { form: vec!["empty".to_owned()], used: vec!["nothing".to_owned()], ..Default::default() };
        let (rows, outlines, has_times_of_day) = Default::default();
        Self {
            name: name.to_owned(),
            clock: Clock::Scans,
            coordinates: Coordinates::Plane,
            rows,
            outlines,
            has_times_of_day,
            account,
        }
    }
}

struct Reader<'a> {
    schema: TableSchema,
    content: FileKind,
    format: &'a FileFormat,
    names: BTreeSet<Arc<str>>,
    outlines: Vec<BoundingBox>,
    account: ImportSummary,
    /// Whether times are written as dates or times of day, and not as numbers.
    has_dates: bool,
    /// The rows of data so far, with the current one.
    records: usize,
}

impl Reader<'_> {
    /// Such a row does not even mark its scan.
    fn reason_to_pass(&self, table: &TextTable<'_>, record: &StringRecord, counts_rows: bool) -> Option<Skip> {
        match () {
            () if table.is_aside(record) => Some(Skip::Aside),
            () if !table.keeps(record) => Some(Skip::NotAsked),
            () => (!counts_rows && record.iter().all(number::is_missing)).then_some(Skip::NoPosition),
        }
    }

    fn cell<'r>(&self, record: &'r StringRecord, role: ColumnRole) -> Option<&'r str> {
        record.get(self.schema.column(role)?).filter(|cell| !cell.is_empty())
    }

    fn number_in(&self, record: &StringRecord, column: usize) -> Result<f64> {
        let (cell, column_name) =
            (record.get(column).unwrap_or_default(), &self.schema.layout.column_names[column].text);
        number::parse(cell, &self.schema.mark).ok_or_else(|| {
            let example = if self.schema.mark == DecimalMark::Point { "12.5" } else { "12,5" };
            let found = if cell.is_empty() { "is empty".to_owned() } else { format!("has `{cell}`") };
            Error::input(format!(
                "column `{column_name}` {found}. Give a finite number such as {example}, or remove the row"
            ))
        })
    }

    fn number(&self, record: &StringRecord, role: ColumnRole) -> Result<f64> {
        let Some(column) = self.schema.column(role) else { return Ok(0.0) };
        Ok(self.number_in(record, column)? * self.schema.factor(role))
    }

    fn scan(&self, record: &StringRecord) -> Result<f64> {
        let is_given = self.schema.column(ColumnRole::Scan).is_some();
        let scan = if is_given { self.number(record, ColumnRole::Scan)? } else { self.records as f64 };
        if scan.fract() != 0.0 || !(0.0..=limits::SCANS as f64).contains(&scan) {
            let mend = "If these are times, name the column time";
            return Err(Error::input(format!(
                "scan {scan} is not a whole number from 1 to the limit of {}. {mend}",
                limits::SCANS
            )));
        }
        Ok(scan)
    }

    fn time(&mut self, record: &StringRecord) -> Result<f64> {
        let order = self.schema.date_order.as_ref();
        let seconds = match (self.cell(record, ColumnRole::Date), self.cell(record, ColumnRole::Time)) {
            (_, Some(cell)) if number::parse(cell, &self.schema.mark).is_some() => {
                return match self.number(record, ColumnRole::Time)? {
                    // As Unix time that is past the year 5000.
                    seconds if seconds.abs() >= 1e11 => Err(Error::input(format!(
                        "{cell} is too large to be seconds. Set time_unit to Milliseconds, Microseconds or Nanoseconds, \
                         or give the unit in a header, as in time [ms]"
                    ))),
                    seconds => Ok(seconds),
                };
            }
            (Some(date), Some(clock)) if clock.find(':').is_some_and(|at| at <= 2) => {
                time::seconds(&format!("{date} {clock}"), order)
            }
            (date, clock) => time::seconds(clock.or(date).unwrap_or_default(), order),
        };
        self.has_dates = true;
        seconds
    }

    /// The file can do without these times, so one that cannot be read only puts them out of use.
    fn time_beside_scan(&mut self, record: &StringRecord, line: u64) -> Option<f64> {
        self.schema.column(ColumnRole::Time).or(self.schema.column(ColumnRole::Date))?;
        let time = self.time(record).map_err(|error| {
            self.account.remarks.push(format!("The times are not used, since on line {line} {error}"));
            [ColumnRole::Time, ColumnRole::Date].into_iter().for_each(|role| self.schema.give_up(role));
        });
        time.ok()
    }

    fn place(&mut self, record: &StringRecord) -> Result<Option<Point>> {
        let roles = self.schema.coordinates.roles();
        // A row that was cut short is damage, not a blank.
        let is_blank =
            |role| self.schema.column(role).and_then(|column| record.get(column)).is_some_and(number::is_missing);
        if roles.into_iter().flatten().all(is_blank) && self.schema.layout.mot.is_none() {
            return Ok(None);
        }
        let [first, second] = roles.map(|role| role.map_or(Ok(0.0), |role| self.number(record, role)));
        let mut place = Point::new(first?, second?);
        if let Some(edition) = self.schema.layout.mot {
            let size = [0, 1].map(|axis| self.number_in(record, mot::SIZE_COLUMNS.start + axis));
            let size = Point::new(size[0].clone()?, size[1].clone()?);
            if size.min() < 0.0 {
                return Err(Error::input("this MOTChallenge box has a negative size. Mend or remove the row"));
            }
            let class = (edition == mot::MotFormat::WithClasses).then(|| self.number_in(record, mot::CLASS_COLUMN));
            let class = class.transpose()?.map(|class| class as u8);
            let is_flagged = self.content == FileKind::Truth && self.number(record, ColumnRole::Confidence)? == 0.0;
            self.outlines.push(BoundingBox { corner: place, size, class, is_flagged });
            place += size / 2.0;
        }
        if self.cell(record, ColumnRole::Elevation).is_some_and(|cell| !number::is_missing(cell)) {
            place.x *= sin_cos(self.number(record, ColumnRole::Elevation)?.to_radians()).1.abs();
        }
        if place.amax() > limits::MAGNITUDE {
            return Err(Error::input(format!(
                "{:e} is beyond the limit of {:e}. Check the unit, or remove the row",
                place.amax(),
                limits::MAGNITUDE
            )));
        }
        match self.schema.coordinates {
            Coordinates::Geographic if place != AIS_NO_POSITION && (place.y.abs() > 90.0 || place.x.abs() > 360.0) => {
                return Err(Error::input(format!(
                    "latitude {} and longitude {} are not on the Earth. Check that they are degrees, and not swapped",
                    place.y, place.x
                )));
            }
            Coordinates::RangeBearing | Coordinates::Bearing => {
                let angle = if self.schema.bearings.0 == BearingUnit::Degrees { place.y.to_radians() } else { place.y };
                if angle.abs() > 8.0 * FRAC_PI_2 {
                    return Err(Error::input(format!(
                        "the bearing {} is more than two turns. Check its unit",
                        place.y
                    )));
                }
                place.y = if self.schema.bearings.1 == BearingFrom::East { FRAC_PI_2 - angle } else { angle };
            }
            _ => {}
        }
        Ok(Some(place))
    }

    fn reason_to_drop(&self, record: &StringRecord, place: Point) -> Result<Option<Skip>> {
        if self.schema.coordinates == Coordinates::Geographic && place == AIS_NO_POSITION {
            return Ok(Some(Skip::Unavailable));
        }
        // In MOTChallenge ground truth the seventh column is a flag, and no confidence.
        if self.schema.layout.mot.is_some() && self.content == FileKind::Truth {
            return Ok(None);
        }
        let Some(least) = self.format.min_confidence else { return Ok(None) };
        Ok((self.number(record, ColumnRole::Confidence)? < least).then_some(Skip::Unconfident))
    }

    fn name(&mut self, record: &StringRecord, role: ColumnRole) -> Option<Arc<str>> {
        let cell = self.cell(record, role)?;
        // Result files put an apostrophe before text that a spreadsheet would run as a formula.
        let cell = cell.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(cell);
        self.shared(cell)
    }

    /// One copy of a name serves all rows.
    fn shared(&mut self, name: &str) -> Option<Arc<str>> {
        if !self.names.contains(name) {
            self.names.insert(name.into());
        }
        self.names.get(name).cloned()
    }

    fn row_of(&mut self, object: &ObjectColumns, record: &StringRecord, line: u64) -> Result<DataRow> {
        self.schema.layout.assign(&object.columns);
        let row = self.row(record, line)?;
        let id = match &row.id {
            Some(id) if self.schema.layout.objects.len() == 1 => Some(id.clone()),
            Some(id) => self.shared(&format!("{id} {}", object.name)),
            None => self.shared(&object.name),
        };
        Ok(DataRow { id, ..row })
    }

    fn row(&mut self, record: &StringRecord, line: u64) -> Result<DataRow> {
        let (when, time) = match self.schema.clock {
            Clock::Scans => (self.scan(record)?, self.time_beside_scan(record, line)),
            Clock::Seconds => (self.time(record)?, None),
        };
        let place = self.place(record)?;
        let dropped = place.map_or(Ok(Some(Skip::NoPosition)), |place| self.reason_to_drop(record, place))?;
        dropped.into_iter().for_each(|why| self.account.skip(why, 1));
        let place = place.filter(|_| dropped.is_none());
        let has = |role| self.cell(record, role).is_some_and(|cell| !number::is_missing(cell));
        let has_velocity = has(ColumnRole::Vx) && (self.schema.coordinates == Coordinates::Line || has(ColumnRole::Vy));
        let velocity = if has_velocity {
            Some(Point::new(self.number(record, ColumnRole::Vx)?, self.number(record, ColumnRole::Vy)?))
        } else {
            None
        };
        // MOTChallenge writes −1 for "no id".
        let id = self.name(record, ColumnRole::Id).filter(|id| !(self.schema.layout.mot.is_some() && &**id == "-1"));
        let optional = |role| self.cell(record, role).and_then(|cell| number::parse(cell, &self.schema.mark));
        let recorded = RecordedStamp {
            frame: optional(ColumnRole::RecordedFrame)
                .filter(|frame| frame.fract() == 0.0 && (0.0..1e15).contains(frame)),
            time: optional(ColumnRole::RecordedTime).filter(|time| time.abs() < 1e11),
        };
        let size = optional(ColumnRole::BoxWidth).zip(optional(ColumnRole::BoxHeight)).map(|(x, y)| Point::new(x, y));
        let (size, weight) = (self.outlines.last().map(|own| own.size).or(size), optional(ColumnRole::Weight));
        let filter = self.name(record, ColumnRole::Filter);
        Ok(DataRow { line, when, time, recorded, place, velocity, id, filter, weight, size })
    }
}
