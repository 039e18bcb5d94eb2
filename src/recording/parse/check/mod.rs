//! The one check on a file that has been read. It looks at the columns that were left and at the values that were
//! taken, and warns if they contradict the reading. Each warning has the settings that end it.

mod columns;
mod groups;
mod left;
mod positions;

use std::collections::BTreeMap;

pub use left::LeftColumns;

use super::data::{Clock, DataFile, DataRow};
use super::role::{ColumnRole, FileKind};
use super::schema::TableSchema;
use crate::preset::FileFormat;

/// A spreadsheet keeps a date as its days since 1900. These are the years 1982 to 2064.
const SPREADSHEET_DATES: std::ops::Range<f64> = 30_000.0..60_000.0;

/// What was seen while the rows were read.
pub struct Evidence<'a> {
    pub schema: TableSchema,
    pub kind: FileKind,
    pub format: &'a FileFormat,
    pub left: LeftColumns,
    /// For each usual filler, the places of the rows that have it as their position.
    pub fillers: BTreeMap<i32, Vec<usize>>,
    pub has_dates: bool,
}

impl DataFile {
    pub(super) fn check(&mut self, evidence: &Evidence<'_>, format_path: &str) {
        let Evidence { schema, left, .. } = evidence;
        let filler = positions::filler(self, evidence);
        let overlap = groups::overlap(self, evidence).map(|doubt| doubt.message(format_path));
        let counter = columns::frame_counter(self, &schema.layout, left).map(|doubt| doubt.message(format_path));
        self.account.cause_of_repeats =
            overlap.clone().or(counter.clone()).or(filler.as_ref().map(|doubt| doubt.message(format_path)));
        let doubts = [
            filler.or_else(|| positions::constant(self, evidence)),
            positions::degrees(self, evidence),
            positions::corners_for_sizes(self, &schema.layout),
            columns::third_coordinate(schema, left),
            columns::unused_size(schema, left),
            columns::objects_of_several_kinds(&schema.layout, evidence.format),
        ];
        if overlap.is_none() {
            self.account.remarks.extend(groups::restart(self));
        }
        self.account.warnings.extend(overlap.into_iter().chain(counter));
        self.account.warnings.extend(doubts.into_iter().flatten().map(|doubt| doubt.message(format_path)));
        self.height = columns::height(schema, left);

        if schema.has_ambiguous_nm() {
            self.account.remarks.push(format!("For nanometres, set length_unit to Nanometres in {format_path}"));
        }
        if !evidence.has_dates && schema.unit(ColumnRole::Time).is_none() && self.may_have_spreadsheet_dates() {
            let remark = format!("If the times are a spreadsheet's dates, set time_unit to Days in {format_path}");
            self.account.remarks.push(remark);
        }
    }

    fn may_have_spreadsheet_dates(&self) -> bool {
        let may_be_date = |row: &DataRow| SPREADSHEET_DATES.contains(&row.when);
        let has_fractions = self.rows.iter().any(|row| row.when.fract() != 0.0);
        self.clock == Clock::Seconds && has_fractions && self.rows.iter().all(may_be_date)
    }
}
