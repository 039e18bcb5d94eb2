//! What the columns that are not read hold.

use std::collections::BTreeMap;

use csv::StringRecord;

use crate::recording::parse::role::ColumnRole;
use crate::recording::parse::schema::TableSchema;
use crate::recording::parse::table::TextTable;
use crate::recording::parse::values::rough_number;

/// These two bound the memory on a wide or long file.
const MOST_COLUMNS: usize = 100;
const NUMBERED_ROWS: usize = 20_000;

pub struct LeftColumns(pub Vec<LeftColumn>);

pub struct LeftColumn {
    pub column: usize,
    /// The numbers in the first rows. `None` stands for a cell that is no number.
    pub numbers: Vec<Option<f64>>,
    /// `None` once the column has too many different values to name groups of rows.
    pub groups: Option<RowGroups>,
}

#[derive(Default)]
pub struct RowGroups {
    /// Each value's group, counted from 0.
    pub by_value: BTreeMap<String, u8>,
    /// The group of each row.
    pub of_rows: Vec<u8>,
}

impl RowGroups {
    /// `None` if the value would be one group too many.
    fn add(mut self, value: &str, rows: usize) -> Option<Self> {
        if !self.by_value.contains_key(value) {
            self.by_value.insert(value.to_owned(), u8::try_from(self.by_value.len()).ok()?);
        }
        self.of_rows.resize(rows, self.by_value[value]);
        Some(self)
    }
}

impl LeftColumns {
    pub fn new(schema: &TableSchema, table: &TextTable<'_>) -> Self {
        let layout = &schema.layout;
        // An id or a confidence is known by its name, even where it is of no use.
        let is_unexplained = |column: &usize| {
            let is_known = matches!(layout.role_of(*column), Some(ColumnRole::Id | ColumnRole::Confidence));
            layout.mot.is_none() && !is_known && !layout.ignored.contains(column)
        };
        let columns = schema.left_columns(table).into_iter().filter(is_unexplained).take(MOST_COLUMNS);
        Self(
            columns
                .map(|column| LeftColumn { column, numbers: Vec::new(), groups: Some(RowGroups::default()) })
                .collect(),
        )
    }

    /// The record has brought the file's rows to this number.
    pub fn add(&mut self, record: &StringRecord, rows: usize) {
        for left in &mut self.0 {
            let cell = record.get(left.column).unwrap_or_default();
            if rows <= NUMBERED_ROWS {
                left.numbers.resize(rows, rough_number(cell));
            }
            left.groups = left.groups.take().and_then(|groups| groups.add(cell, rows));
        }
    }
}
