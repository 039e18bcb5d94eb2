//! From the cells of a table to reports in metres, seconds and radians.

use std::collections::BTreeSet;
use std::f64::consts::FRAC_PI_2;
use std::path::Path;
use std::sync::Arc;

use csv::StringRecord;

use super::data::{Clock, Coordinates, DataFile, Row};
use super::header::Layout;
use super::role::{Content, Role};
use super::table::Table;
use super::{number, time};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::engine::algebra::Point;
use crate::host::files;
use crate::preset::{BearingFrom, BearingUnit, DateOrder, DecimalMark, FileFormat};

impl DataFile {
    pub fn read(path: &Path, content: Content, format: &FileFormat) -> Result<Self> {
        let text = files::read_text(path, limits::DATA_FILE_BYTES)?;
        let mut file = Self::parse(&text.content, &path.display().to_string(), content, format)?;
        file.notes.extend(text.note);
        Ok(file)
    }

    pub fn parse(text: &str, name: &str, content: Content, format: &FileFormat) -> Result<Self> {
        let table = Table::new(text).map_err(|error| error.at(name))?;
        let mut reader = Reader::new(&table, content, format).map_err(|error| {
            let settings = if content == Content::Truth { "truth_format" } else { "detections_format" };
            let is_setting = content != Content::Estimates
                && [" set ", " Set ", "columns: ("].iter().any(|word| error.to_string().contains(word));
            let hint = if is_setting { format!(" (in recording.{settings})") } else { String::new() };
            Error::input(format!("{name}: {error}{hint}"))
        })?;
        let mut rows = Vec::new();
        for record in table.rows() {
            let line = table.line(&record);
            rows.push(
                table
                    .check(&record)
                    .and_then(|()| reader.row(&record, line))
                    .map_err(|error| error.at(format!("{name}:{line}")))?,
            );
            if rows.len() > limits::ROWS {
                return Err(Error::input(format!("{name} has more than the limit of {} rows", limits::ROWS)));
            }
        }
        let notes = (reader.blank > 0)
            .then(|| format!("{name}: {} row(s) without a position were skipped", reader.blank))
            .into_iter()
            .collect();
        Ok(Self {
            name: name.to_owned(),
            clock: reader.clock,
            coordinates: reader.coordinates,
            rows,
            is_mot: reader.layout.is_mot,
            notes,
        })
    }
}

struct Reader<'a> {
    layout: Layout,
    content: Content,
    format: &'a FileFormat,
    clock: Clock,
    coordinates: Coordinates,
    factors: [f64; Role::ALL.len()],
    bearings: (BearingUnit, BearingFrom),
    mark: DecimalMark,
    date_order: Option<DateOrder>,
    names: BTreeSet<Arc<str>>,
    blank: usize,
}

impl Coordinates {
    /// The columns of the first and the second number.
    fn roles(self) -> [Option<Role>; 2] {
        match self {
            Self::Plane => [Some(Role::X), Some(Role::Y)],
            Self::Geographic => [Some(Role::Longitude), Some(Role::Latitude)],
            Self::RangeBearing => [Some(Role::Range), Some(Role::Bearing)],
            Self::Bearing => [None, Some(Role::Bearing)],
            Self::Line => [Some(Role::X), None],
        }
    }
}

impl<'a> Reader<'a> {
    fn new(table: &Table<'_>, content: Content, format: &'a FileFormat) -> Result<Self> {
        let mut layout = Layout::guess(table, content, format);
        layout.fault.take().map_or(Ok(()), Err)?;
        let has = |role| layout.column(role).is_some();
        let missing = |what: &str, example: &str| {
            let found = if table.header.is_empty() {
                "The file has no header".to_owned()
            } else {
                format!("The header has: {}", table.header.join(", "))
            };
            Error::input(format!(
                "there is no column for {what}. {found}. Name the columns so, or pick them with columns: ({example})"
            ))
        };
        let clock = match () {
            () if has(Role::Scan) => Clock::Scans,
            () if has(Role::Time) || has(Role::Date) => Clock::Seconds,
            () => return Err(missing("the scan or the time", "scan: \"1\"")),
        };
        let kinds = [
            Coordinates::Plane,
            Coordinates::RangeBearing,
            Coordinates::Geographic,
            Coordinates::Bearing,
            Coordinates::Line,
        ];
        let coordinates = kinds.into_iter().find(|kind| kind.roles().into_iter().flatten().all(has));
        let coordinates = coordinates.ok_or_else(|| {
            missing(
                "the position: x and y, latitude and longitude, or for detections range and bearing",
                "x: \"2\", y: \"3\"",
            )
        })?;
        if format.min_confidence.is_some() && !has(Role::Confidence) {
            return Err(missing("the confidence, which min_confidence needs", "confidence: \"4\""));
        }

        let timed = (clock == Clock::Seconds).then_some(Role::Time);
        let numeric: Vec<Role> =
            coordinates.roles().into_iter().chain([timed, Some(Role::Vx), Some(Role::Vy)]).flatten().collect();
        let mut factors = [1.0; Role::ALL.len()];
        for &role in &numeric {
            factors[role as usize] = layout.factor(role, format)?;
        }
        let bearing = layout.column(Role::Bearing).filter(|_| numeric.contains(&Role::Bearing));
        let bearings = bearing.map(|column| layout.bearing_convention(column, format)).transpose()?.unwrap_or_default();

        let mut evidence = number::Evidence::default();
        for record in table.rows() {
            let columns = numeric.iter().chain(&[Role::Confidence]).filter_map(|&role| layout.column(role));
            let cells =
                columns.chain([4, 5].into_iter().filter(|_| layout.is_mot)).filter_map(|column| record.get(column));
            cells.for_each(|cell| evidence.add(cell, table.line(&record)));
            if evidence.is_settled() {
                break;
            }
        }
        let mark = format.decimal_mark.clone().map_or_else(|| evidence.mark(table.delimiter), Ok)?;
        let dates = layout.column(Role::Date).or(layout.column(Role::Time)).filter(|_| clock == Clock::Seconds);
        let date_order = format
            .date_order
            .clone()
            .or_else(|| dates.and_then(|column| table.rows().find_map(|row| time::proven_order(row.get(column)?))));
        Ok(Self {
            layout,
            content,
            format,
            clock,
            coordinates,
            factors,
            bearings,
            mark,
            date_order,
            names: BTreeSet::new(),
            blank: 0,
        })
    }

    fn cell<'r>(&self, record: &'r StringRecord, role: Role) -> Option<&'r str> {
        record.get(self.layout.column(role)?).filter(|cell| !cell.is_empty())
    }

    fn number_in(&self, record: &StringRecord, column: usize) -> Result<f64> {
        let (cell, heading) = (record.get(column).unwrap_or_default(), &self.layout.headings[column].text);
        number::parse(cell, &self.mark).ok_or_else(|| {
            let example = if self.mark == DecimalMark::Point { "12.5" } else { "12,5" };
            let found = if cell.is_empty() { "is empty".to_owned() } else { format!("has `{cell}`") };
            Error::input(format!(
                "column `{heading}` {found}. Give a finite number such as {example}, or remove the row"
            ))
        })
    }

    fn number(&self, record: &StringRecord, role: Role) -> Result<f64> {
        let Some(column) = self.layout.column(role) else { return Ok(0.0) };
        Ok(self.number_in(record, column)? * self.factors[role as usize])
    }

    fn when(&self, record: &StringRecord) -> Result<f64> {
        if self.clock == Clock::Scans {
            let scan = self.number(record, Role::Scan)?;
            if scan.fract() != 0.0 || !(0.0..=limits::SCANS as f64).contains(&scan) {
                let mend = "If these are times, name the column time";
                return Err(Error::input(format!(
                    "scan {scan} is not a whole number from 1 to the limit of {}. {mend}",
                    limits::SCANS
                )));
            }
            return Ok(scan);
        }
        let order = self.date_order.as_ref();
        match (self.cell(record, Role::Date), self.cell(record, Role::Time)) {
            (_, Some(cell)) if number::parse(cell, &self.mark).is_some() => match self.number(record, Role::Time)? {
                // As Unix time that is past the year 5000.
                seconds if seconds.abs() >= 1e11 => Err(Error::input(format!(
                    "{cell} is too large to be seconds. Put the unit in the header, as in time [ms]"
                ))),
                seconds => Ok(seconds),
            },
            (Some(date), Some(clock)) if clock.find(':').is_some_and(|at| at <= 2) => {
                time::seconds(&format!("{date} {clock}"), order)
            }
            (date, clock) => time::seconds(clock.or(date).unwrap_or_default(), order),
        }
    }

    fn place(&mut self, record: &StringRecord) -> Result<Option<Point>> {
        let roles = self.coordinates.roles();
        // A row that was cut short is damage, not a blank.
        let is_blank = |role| self.layout.column(role).and_then(|column| record.get(column)) == Some("");
        if roles.into_iter().flatten().all(is_blank) {
            self.blank += 1;
            return Ok(None);
        }
        let [first, second] = roles.map(|role| role.map_or(Ok(0.0), |role| self.number(record, role)));
        let mut place = Point::new(first?, second?);
        if self.layout.is_mot {
            let size = Point::new(self.number_in(record, 4)?, self.number_in(record, 5)?);
            if size.min() < 0.0 {
                return Err(Error::input(
                    "a file without a header is read as MOTChallenge boxes, and this box has a negative size. Add a header such as scan,x,y",
                ));
            }
            place += size / 2.0;
        }
        if place.amax() > limits::MAGNITUDE {
            return Err(Error::input(format!(
                "{:e} is beyond the limit of {:e}. Check the unit, or remove the row",
                place.amax(),
                limits::MAGNITUDE
            )));
        }
        match self.coordinates {
            Coordinates::Geographic if place.y.abs() > 90.0 || place.x.abs() > 360.0 => {
                return Err(Error::input(format!(
                    "latitude {} and longitude {} are not on the Earth. Check that they are degrees, and not swapped",
                    place.y, place.x
                )));
            }
            Coordinates::RangeBearing | Coordinates::Bearing => {
                let angle = if self.bearings.0 == BearingUnit::Degrees { place.y.to_radians() } else { place.y };
                if angle.abs() > 8.0 * FRAC_PI_2 {
                    return Err(Error::input(format!(
                        "the bearing {} is more than two turns. Check its unit",
                        place.y
                    )));
                }
                place.y = if self.bearings.1 == BearingFrom::East { FRAC_PI_2 - angle } else { angle };
            }
            _ => {}
        }
        Ok(Some(place))
    }

    fn is_wanted(&self, record: &StringRecord) -> Result<bool> {
        // In MOTChallenge ground truth the seventh column is a flag, and 0 means "ignore this box".
        if self.layout.is_mot && self.content == Content::Truth {
            return Ok(self.number(record, Role::Confidence)? != 0.0);
        }
        self.format.min_confidence.map_or(Ok(true), |least| Ok(self.number(record, Role::Confidence)? >= least))
    }

    fn name(&mut self, record: &StringRecord, role: Role) -> Option<Arc<str>> {
        let cell = self.cell(record, role)?;
        // Result files put an apostrophe before text that a spreadsheet would run as a formula.
        let cell = cell.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(cell);
        if !self.names.contains(cell) {
            self.names.insert(cell.into());
        }
        self.names.get(cell).cloned()
    }

    fn row(&mut self, record: &StringRecord, line: u64) -> Result<Row> {
        let when = self.when(record)?;
        let place = match self.place(record)? {
            Some(place) => self.is_wanted(record)?.then_some(place),
            None => None,
        };
        let has_velocity = self.cell(record, Role::Vx).is_some()
            && (self.coordinates == Coordinates::Line || self.cell(record, Role::Vy).is_some());
        let velocity = if has_velocity {
            Some(Point::new(self.number(record, Role::Vx)?, self.number(record, Role::Vy)?))
        } else {
            None
        };
        // MOTChallenge writes −1 for "no id".
        let id = self.name(record, Role::Id).filter(|id| !(self.layout.is_mot && &**id == "-1"));
        let weight = self.cell(record, Role::Weight).and_then(|cell| number::parse(cell, &self.mark));
        Ok(Row { line, when, place, velocity, id, filter: self.name(record, Role::Filter), weight })
    }
}
