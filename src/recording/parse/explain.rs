//! The part of the note on a file that says how its columns were taken.

use super::role::{ColumnRole, FileKind};
use super::schema::TableSchema;
use super::summary::{ImportSummary, Skip, some_of};
use super::table::TextTable;
use super::unit::NAUTICAL_MILE;
use crate::preset::{BearingFrom, BearingUnit, DecimalMark};

impl TableSchema {
    /// What the note says of a column in brackets.
    fn unit_in_words(&self, role: ColumnRole, column: usize, kind: FileKind, has_dates: bool) -> Option<String> {
        use ColumnRole::*;
        let words = match (role, self.unit(role)) {
            (Time | Date, _) if has_dates => "UTC unless it has an offset",
            (Bearing, _) => match (&self.bearing_unit, &self.bearing_from) {
                (BearingUnit::Degrees, BearingFrom::North) => "degrees, clockwise from north",
                (BearingUnit::Degrees, BearingFrom::East) => "degrees, anticlockwise from east",
                (BearingUnit::Radians, BearingFrom::North) => "radians, clockwise from north",
                (BearingUnit::Radians, BearingFrom::East) => "radians, anticlockwise from east",
            },
            (Elevation, _) => "for the range over the ground",
            (Id, _) if kind == FileKind::Detections => "hidden from the filters",
            (_, Some(NAUTICAL_MILE)) => "nautical miles",
            (Vx | Vy, Some(unit)) if self.layout.column_names[column].qualifiers.is_empty() => {
                return Some(format!("{}/s", unit.names[0]));
            }
            (_, Some(unit)) => unit.names[0],
            (X | Y | Range, None) => "taken as m",
            (Vx | Vy, None) => "taken as m/s",
            (Time, None) => "taken as s",
            _ => return None,
        };
        Some(words.to_owned())
    }

    /// Such as "`Pos X` as x (ft)".
    fn describe(&self, role: ColumnRole, column: usize, kind: FileKind, has_dates: bool) -> String {
        let column_name = &self.layout.column_names[column];
        let unit = self.unit_in_words(role, column, kind, has_dates).map(|unit| format!(" ({unit})"));
        let meaning = format!("{}{}", role.name(), unit.unwrap_or_default());
        match column_name.name.as_str() {
            "" => format!("column {} as {meaning}", column + 1),
            name if name == role.name().replace('_', "") => meaning,
            _ => format!("`{}` as {meaning}", column_name.text),
        }
    }

    fn explain_rows(&self, account: &mut ImportSummary) {
        account.remarks.extend(self.layout.remarks.iter().cloned());
        if self.position.is_box() {
            let direction = if self.has_image_boxes() { ", with y downward" } else { "" };
            account.remarks.push(format!("The position is the centre of each box{direction}"));
        }
        if self.layout.clock_columns().is_empty() {
            account.remarks.push("Each row is a scan, since no column gives the scan or the time".to_owned());
        }
        let objects = &self.layout.objects;
        if objects.len() > 1 {
            let names = some_of(objects.iter().map(|object| format!("`{}`", object.name)));
            account.remarks.push(format!("Each row is read as {} rows, one for each of {names}", objects.len()));
        }
    }

    /// Whether a header's `nm` was taken as nautical miles.
    pub(super) fn has_ambiguous_nm(&self) -> bool {
        self.used.iter().any(|&role| {
            let is_stated = self.column(role).is_some_and(|column| self.layout.column_names[column].says(&["nm"]));
            is_stated && self.unit(role) == Some(NAUTICAL_MILE)
        })
    }

    /// Adds the form and the columns.
    pub(super) fn explain(&self, account: &mut ImportSummary, table: &TextTable<'_>, kind: FileKind, has_dates: bool) {
        account.skip(Skip::Top, table.rows_on_top());
        account.skip(Skip::Footer, table.footer_lines);
        if self.layout.mot.is_some() {
            account.is_mot = true;
            account.form.push("read as MOTChallenge, since it has no header and its values fit".to_owned());
            account.used = ["frame", "id", "the centre of each box (px, y downward)"].map(String::from).into();
            account.used.retain(|name| name != "id" || kind != FileKind::Detections);
            return;
        }
        let names = [(b',', "commas"), (b';', "semicolons"), (b'\t', "tabs"), (b'|', "bars"), (b' ', "spaces")];
        let separators = names.iter().filter(|(byte, _)| *byte == table.delimiter);
        account.form.extend(separators.map(|(_, name)| format!("separated by {name}")));
        account.form.extend((self.mark == DecimalMark::Comma).then(|| "with decimal commas".to_owned()));
        account.form.extend(table.header.is_empty().then(|| "without a header".to_owned()));
        for column in 0..table.width {
            let roles = self.used.iter().filter(|&&role| self.column(role) == Some(column));
            account.used.extend(roles.map(|&role| self.describe(role, column, kind, has_dates)));
        }
        for column in self.left_columns(table) {
            if table.header.is_empty() {
                account.left.push((column + 1).to_string());
            } else if !self.layout.column_names[column].name.is_empty() {
                account.left.push(format!("`{}`", self.layout.name(column)));
            }
        }
        self.explain_rows(account);
    }
}
