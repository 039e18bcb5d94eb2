//! The steps by which a whole file is read.

use std::collections::BTreeSet;
use std::path::Path;

use super::check::{Evidence, LeftColumns};
use super::data::{Clock, Coordinates, DataFile};
use super::doubt::Obstacle;
use super::role::{ColumnRole, FileKind};
use super::room;
use super::rows::RowReader;
use super::schema::TableSchema;
use super::summary::{ImportSummary, Skip};
use super::table::{TextTable, is_blank};
use crate::base::error::{Error, Result};
use crate::host::data_file;
use crate::preset::FileFormat;

/// Up to one impossible row in this many is damage. With more, a column or a unit is wrong.
const ROWS_FOR_EACH_IMPOSSIBLE_ONE: usize = 20;
/// Many trackers write this for "no id".
const NO_ID: &str = "-1";

/// Says where the setting is, if the message names one.
fn with_format_path(error: Error, format_path: &str) -> Error {
    let message = error.to_string();
    let names_a_setting = [" set ", " Set ", "columns: (", "only_rows"].iter().any(|word| message.contains(word));
    if names_a_setting { Error::input(format!("{message} (in {format_path})")) } else { error }
}

impl DataFile {
    pub fn read(path: &Path, kind: FileKind, format: &FileFormat) -> Result<Self> {
        Self::read_with_format_at(path, kind, format, kind.format_path())
    }

    /// `format_path` is where the preset has the format, so that advice can name its settings.
    pub fn read_with_format_at(path: &Path, kind: FileKind, format: &FileFormat, format_path: &str) -> Result<Self> {
        let text = data_file::read_text(path)?;
        let mut file = Self::of_text(&text.content, &path.display().to_string(), kind, format, format_path)?;
        let remark = "It is not UTF-8 and was read as Windows-1252, which can garble names but not numbers";
        file.account.remarks.extend(text.note.map(|_| remark.to_owned()));
        Ok(file)
    }

    pub fn parse(text: &str, name: &str, kind: FileKind, format: &FileFormat) -> Result<Self> {
        Self::of_text(text, name, kind, format, kind.format_path())
    }

    fn of_text(text: &str, name: &str, kind: FileKind, format: &FileFormat, format_path: &str) -> Result<Self> {
        let mut file = Self::empty(name);
        // The output of a tracker that found nothing. MOTChallenge's has not even a header.
        if kind == FileKind::Estimates && text.trim().is_empty() {
            file.account.form.push("empty".to_owned());
            file.account.used.push("nothing".to_owned());
            return Ok(file);
        }
        let mut table = TextTable::new(text).map_err(|error| error.at(name))?;
        let lines = format.only_rows.is_none().then(|| table.count_lines());
        // This comes before the schema, which may read all rows.
        room::check_count(lines.unwrap_or(0)).map_err(|error| error.at(name))?;
        let schema = TableSchema::new(&mut table, kind, format).map_err(|obstacle| match obstacle {
            Obstacle::Doubt(doubt) => Error::input(doubt.message(format_path)).at(name),
            Obstacle::Fault(error) => with_format_path(error, format_path).at(name),
        })?;
        let records = lines.unwrap_or_else(|| table.rows().count());
        let count = records.saturating_mul(schema.layout.objects.len().max(1));
        file.rows = room::reserve(count, kind).map_err(|error| error.at(name))?;

        let mut left = LeftColumns::new(&schema, &table);
        let mut reader = RowReader::new(schema, kind, format);
        file.read_rows(&table, &mut reader, &mut left, format_path)?;
        let RowReader { schema, outlines, account, has_dates, fillers, .. } = reader;
        file.outlines = outlines;
        file.account = account;
        file.take_on(&schema);
        schema.explain(&mut file.account, &table, kind, has_dates);
        if has_dates {
            file.cross_midnight();
        }
        file.forget_missing_ids(kind);
        file.keep_classes(kind, &format.classes);
        file.account.reports = file.rows.iter().filter(|row| row.place.is_some()).count();
        if kind == FileKind::Truth {
            file.require_targets().map_err(|error| error.at(name))?;
        }
        file.check(&Evidence { schema, kind, format, left, fillers, has_dates }, format_path);
        Ok(file)
    }

    fn empty(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            clock: Clock::Scans,
            coordinates: Coordinates::Plane,
            rows: Vec::new(),
            outlines: Vec::new(),
            has_times_of_day: false,
            has_image_boxes: false,
            has_scan_column: false,
            height: None,
            account: ImportSummary::default(),
        }
    }

    fn read_rows(
        &mut self,
        table: &TextTable<'_>,
        reader: &mut RowReader<'_>,
        left: &mut LeftColumns,
        format_path: &str,
    ) -> Result<()> {
        // Where each row is a scan, a row of empty cells is a scan without reports.
        let counts_rows = reader.schema.layout.clock_columns().is_empty();
        for record in table.body().filter(|record| counts_rows || !is_blank(record)) {
            if let Some(reason) = Skip::of_record(table, &record, counts_rows) {
                reader.account.skip(reason, 1);
                continue;
            }
            let line = table.line(&record);
            let at_line = |error| with_format_path(error, format_path).at(format!("{}:{line}", self.name));
            table.check(&record).map_err(at_line)?;
            reader.add(&record, line, &mut self.rows).map_err(at_line)?;
            left.add(&record, self.rows.len());
            room::check_count(self.rows.len()).map_err(|error| error.at(&self.name))?;
        }
        if let Some(first) = reader.first_impossible.take() {
            if ROWS_FOR_EACH_IMPOSSIBLE_ONE * reader.account.skipped[&Skip::Impossible] > self.rows.len() {
                let fault = format!("{}. {}", first.fault, first.mend);
                return Err(Error::input(fault).at(format!("{}:{}", self.name, first.line)));
            }
            reader.account.remarks.push(format!("On line {}, {}", first.line, first.fault));
        }
        Ok(())
    }

    fn take_on(&mut self, schema: &TableSchema) {
        let scan_column = schema.column(ColumnRole::Scan).map(|column| &schema.layout.column_names[column]);
        self.clock = schema.clock;
        self.coordinates = schema.coordinates();
        self.has_image_boxes = schema.has_image_boxes();
        self.has_scan_column = scan_column.is_some_and(|column| column.name == "scan");
        if schema.column(ColumnRole::Time).is_none() && schema.column(ColumnRole::Date).is_none() {
            self.rows.iter_mut().for_each(|row| row.time = None);
        }
    }

    /// −1 is no id in a MOTChallenge file, and in a tracker's file that has it twice at one time. In other truth it may
    /// mark what is to be ignored, so there the user must say.
    fn forget_missing_ids(&mut self, kind: FileKind) {
        let mut seen = BTreeSet::new();
        let mut nameless = self.rows.iter().filter(|row| row.id.as_deref() == Some(NO_ID));
        let is_shared =
            kind != FileKind::Truth && nameless.any(|row| !seen.insert((row.when.to_bits(), row.filter.clone())));
        if is_shared && !self.is_mot() {
            self.account.remarks.push("The id −1 is taken as no id".to_owned());
        }
        if is_shared || self.is_mot() {
            self.rows.iter_mut().for_each(|row| _ = row.id.take_if(|id| &**id == NO_ID));
        }
    }
}
