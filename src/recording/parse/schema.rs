//! All that is settled about a table before its rows are read: the columns that count, their units and their forms.

use super::data::{Clock, Coordinates};
use super::doubt::{Doubt, Obstacle};
use super::layout::ColumnLayout;
use super::role::{ColumnRole, FileKind, PositionForm};
use super::table::TextTable;
use super::unit::{PIXEL, Unit};
use super::{mot, number, time};
use crate::base::error::Error;
use crate::preset::{BearingFrom, BearingUnit, Columns, DateOrder, DecimalMark, FileFormat, OnlyRows};

pub struct TableSchema {
    pub layout: ColumnLayout,
    pub clock: Clock,
    pub position: PositionForm,
    /// The roles whose columns are read.
    pub used: Vec<ColumnRole>,
    units: [Option<Unit>; ColumnRole::ALL.len()],
    pub bearing_unit: BearingUnit,
    pub bearing_from: BearingFrom,
    pub mark: DecimalMark,
    pub date_order: Option<DateOrder>,
}

impl ColumnLayout {
    /// Gives the columns their roles. After an obstacle it keeps those found so far, which the preview shows.
    pub fn settle(&mut self, table: &mut TextTable<'_>, kind: FileKind, format: &FileFormat) -> Result<(), Obstacle> {
        if let Some(OnlyRows { column, values }) = &format.only_rows {
            table.keep_only(self.named(column)?, values)?;
            *self = Self::new(table);
        }
        if table.header.is_empty() && table.misfit.is_none() && format.columns == Columns::default() {
            match mot::edition(table) {
                Ok(edition) => {
                    self.mot = Some(edition);
                    self.position = Some(PositionForm::CornerAndSize);
                    self.assign(&mot::COLUMNS);
                    return Ok(());
                }
                Err(reason) => self.not_mot = Some(reason),
            }
        }
        self.assign_by_settings(format)?;
        self.assign_by_names(table, kind, format);
        self.find_position(table, kind, format)?;
        if !format.row_is_scan {
            self.find_unusual_clock(table);
            if self.position.is_some() {
                self.ask_for_clock(table)?;
            }
        }
        if format.objects.is_empty() {
            self.explain_pairs(table)?;
        }
        if !self.is_chosen(ColumnRole::Id) && self.objects.is_empty() {
            self.check_id(table, kind);
        }
        Ok(())
    }

    fn missing(&self, table: &TextTable<'_>, what: &str, example: &str) -> Error {
        if let Some(column) = table.column_of_lists().filter(|&column| column < table.width) {
            return Error::input(format!(
                "there is no column for {what}, and the cells of column `{}` hold lists. Give one row for each report \
                 and one number in each cell, or hand the arrays to phdlab from Python",
                self.name(column)
            ));
        }
        let found = match (&table.misfit, &self.not_mot) {
            (Some(misfit), _) => format!("The names cannot be used: {misfit}"),
            (None, Some(why)) => format!("The file has no header, and is no MOTChallenge file, since {why}"),
            (None, None) if table.header.is_empty() => "The file has no header".to_owned(),
            (None, None) => format!("The header has: {}", table.header.join(", ")),
        };
        Error::input(format!(
            "there is no column for {what}. {found}. Name the columns so, or pick them with columns: ({example}), \
             where each ? is a column's name or its number from 1"
        ))
    }

    fn clock(&self, table: &TextTable<'_>, format: &FileFormat) -> Result<Clock, Error> {
        let has = |role| self.column(role).is_some();
        if has(ColumnRole::Scan) {
            Ok(Clock::Scans)
        } else if has(ColumnRole::Time) || has(ColumnRole::Date) {
            Ok(Clock::Seconds)
        } else if format.row_is_scan || !self.objects.is_empty() {
            Ok(Clock::Scans)
        } else {
            let example = if self.position.is_some() { r#"time: "?""# } else { r#"scan: "?", x: "?", y: "?""# };
            Err(self.missing(table, "the scan or the time", example))
        }
    }
}

impl TableSchema {
    pub fn new(table: &mut TextTable<'_>, kind: FileKind, format: &FileFormat) -> Result<Self, Obstacle> {
        let mut layout = ColumnLayout::new(table);
        layout.settle(table, kind, format)?;
        let clock = layout.clock(table, format)?;
        let position = layout.position.ok_or_else(|| {
            let what = "the position: x and y, latitude and longitude, a box, or for detections range and bearing";
            layout.missing(table, what, r#"x: "?", y: "?""#)
        })?;
        if format.min_confidence.is_some() && layout.column(ColumnRole::Confidence).is_none() {
            return Err(layout
                .missing(table, "the confidence, which min_confidence needs", r#"confidence: "?""#)
                .into());
        }
        let mut schema = Self {
            layout,
            clock,
            position,
            used: Vec::new(),
            units: Default::default(),
            bearing_unit: BearingUnit::default(),
            bearing_from: BearingFrom::default(),
            mark: DecimalMark::default(),
            date_order: None,
        };
        schema.used = ColumnRole::ALL.into_iter().filter(|&role| schema.needs(role, kind, format)).collect();
        for &role in &schema.used {
            schema.units[role as usize] = schema.layout.unit(role, format)?;
            // Of two elevations one may be a height, and the ids of detections hardly matter.
            if !(role == ColumnRole::Elevation || role == ColumnRole::Id && kind == FileKind::Detections) {
                schema.layout.require_one(role)?;
            }
        }
        if let Some(column) = schema.column(ColumnRole::Bearing) {
            schema.bearing_unit = schema.layout.bearing_unit(column, format)?;
            schema.bearing_from = schema.layout.bearing_from(column, format)?;
        }
        schema.mark = format.decimal_mark.clone().map_or_else(|| schema.decimal_mark(table), Ok)?;
        schema.date_order =
            if format.date_order.is_some() { format.date_order.clone() } else { schema.order(table)? };
        Ok(schema)
    }

    /// Whether the role has a column, and that column is to be read.
    fn needs(&self, role: ColumnRole, kind: FileKind, format: &FileFormat) -> bool {
        use ColumnRole::*;
        let layout = &self.layout;
        let Some(column) = layout.column(role) else { return false };
        match role {
            _ if self.position.roles().contains(&role) => true,
            Scan | Filter | Weight => true,
            // phdlab's own results give the size of a box beside its centre, under the role's first name.
            BoxWidth | BoxHeight => kind == FileKind::Estimates && role.rank(&layout.column_names[column]) == Some(0),
            RecordedFrame | RecordedTime => self.clock == Clock::Scans,
            // Beside scan numbers, times in an unknown unit are no reason to refuse the file.
            Time | Date => self.clock == Clock::Seconds || layout.unit(Time, format).is_ok(),
            Id => kind != FileKind::Detections || self.clock == Clock::Seconds,
            Vx => layout.column(Vy).is_some() || self.coordinates() == Coordinates::Line,
            Vy => layout.column(Vx).is_some(),
            Confidence => format.min_confidence.is_some() || layout.mot.is_some() && kind == FileKind::Truth,
            // Without a unit of angle it may be a height.
            Elevation => {
                self.coordinates() == Coordinates::RangeBearing && matches!(layout.unit(role, format), Ok(Some(_)))
            }
            _ => false,
        }
    }

    fn decimal_mark(&self, table: &TextTable<'_>) -> Result<DecimalMark, Doubt> {
        let mut roles = self.position.roles().to_vec();
        roles.extend([ColumnRole::Vx, ColumnRole::Vy, ColumnRole::Confidence]);
        roles.extend((self.clock == Clock::Seconds).then_some(ColumnRole::Time));
        let mut columns = Vec::from_iter(roles.into_iter().filter_map(|role| self.layout.column(role)));
        columns.extend(self.layout.roles_of_objects().into_keys());
        number::decimal_mark(table, &columns)
    }

    /// The order that one of the dates proves. Without such a date, it asks.
    fn order(&self, table: &TextTable<'_>) -> Result<Option<DateOrder>, Doubt> {
        let Some(column) = self.column(ColumnRole::Date).or(self.column(ColumnRole::Time)) else { return Ok(None) };
        let mut doubtful = None;
        for row in table.rows() {
            let cell = row.get(column).unwrap_or_default();
            if let Some(order) = time::proven_order(cell) {
                return Ok(Some(order));
            }
            if doubtful.is_none() && cell.parse::<f64>().is_err() && time::needs_order(cell) {
                doubtful = Some(format!("line {}: `{cell}` could have the day or the month first", table.line(&row)));
            }
        }
        // A file with scan numbers can do without its times.
        let Some(cause) = doubtful.filter(|_| self.clock == Clock::Seconds) else { return Ok(None) };
        Err(Doubt::new(cause)
            .or("the day comes first", ["date_order=DayFirst"])
            .or("the month comes first", ["date_order=MonthFirst"]))
    }

    pub fn coordinates(&self) -> Coordinates {
        self.position.coordinates()
    }

    /// Whether the positions are the centres of boxes in an image.
    pub fn has_image_boxes(&self) -> bool {
        self.position.is_box() && (self.layout.mot.is_some() || self.unit(ColumnRole::Left) == Some(PIXEL))
    }

    pub fn column(&self, role: ColumnRole) -> Option<usize> {
        self.layout.column(role).filter(|_| self.used.contains(&role))
    }

    pub fn unit(&self, role: ColumnRole) -> Option<Unit> {
        self.units[role as usize]
    }

    /// What a column's numbers are multiplied by to give metres, seconds or degrees.
    pub fn factor(&self, role: ColumnRole) -> f64 {
        self.unit(role).map_or(1.0, |unit| unit.factor)
    }

    pub fn give_up(&mut self, role: ColumnRole) {
        self.used.retain(|&used| used != role);
    }

    /// The columns that are neither read nor used to select rows.
    pub fn left_columns(&self, table: &TextTable<'_>) -> Vec<usize> {
        let mut roles = self.layout.roles_of_objects();
        roles.extend(self.used.iter().filter_map(|&role| Some((self.layout.column(role)?, role))));
        let is_read = |column: &usize| roles.get(column).is_some_and(|role| self.used.contains(role));
        (0..table.width).filter(|column| !is_read(column) && !table.selects_by(*column)).collect()
    }
}
