//! CSV output: numbers in full, and text that a spreadsheet will not run.

use std::collections::BTreeSet;
use std::io::{self, Write};

use crate::engine::metric::{Quantity, Scores};
use crate::preset::schema::short;
use crate::recording::RecordedClock;

/// Between the warnings in one cell.
pub const WARNING_SEPARATOR: &str = " | ";
/// The last quantity whose columns stand before those of the sweeps and of a recording's clock.
const LAST_INNER_QUANTITY: Quantity = Quantity::LogLikelihood;

/// The quantities whose columns stand in the middle of the tables. The list is closed, since MATLAB reads by position.
pub const INNER_QUANTITIES: &[Quantity] = Quantity::ALL.split_at(LAST_INNER_QUANTITY as usize + 1).0;
/// Any later quantity gets its columns at the very end of each table.
pub const APPENDED_QUANTITIES: &[Quantity] = Quantity::ALL.split_at(INNER_QUANTITIES.len()).1;

pub struct CsvWriter<W: Write>(csv::Writer<W>);

impl<W: Write> CsvWriter<W> {
    pub fn new<'a>(out: W, header: impl IntoIterator<Item = &'a str>) -> io::Result<Self> {
        let mut table = Self(csv::Writer::from_writer(out));
        table.row(header.into_iter().map(text))?;
        Ok(table)
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) -> io::Result<()> {
        self.0.write_record(cells).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(cause) => cause,
            other => io::Error::other(format!("{other:?}")),
        })
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub fn text(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) && !text.parse().is_ok_and(f64::is_finite);
    if is_formula { format!("'{text}") } else { text.to_owned() }
}

/// Empty for a value that does not apply.
pub fn number(value: impl Into<Option<f64>>) -> String {
    value.into().map(short).unwrap_or_default()
}

/// Of a scan from 1. They are never in scientific notation, which would hide a Unix time.
pub fn stamp_cells(clock: &RecordedClock, scan: usize) -> impl Iterator<Item = String> + use<> {
    clock.values(scan).map(|value| value.to_string())
}

pub fn quantity_columns(quantities: &[Quantity]) -> impl Iterator<Item = &'static str> {
    quantities.iter().map(|quantity| quantity.column())
}

pub fn quantity_cells(scores: &Scores, quantities: &[Quantity]) -> impl Iterator<Item = String> {
    quantities.iter().map(|&quantity| number(scores.get(quantity)))
}

pub fn warnings_cell(warnings: &BTreeSet<String>) -> String {
    text(&Vec::from_iter(warnings.iter().map(String::as_str)).join(WARNING_SEPARATOR))
}

/// The inner quantities that say something about a filter.
pub fn inner_quantities_of_filters() -> impl Iterator<Item = Quantity> {
    Quantity::of_filters().filter(|quantity| INNER_QUANTITIES.contains(quantity))
}

/// A column's name, together with the way to get its cell from a row.
pub struct Column<'a, Row> {
    name: String,
    cell: Box<dyn Fn(&Row) -> String + 'a>,
}

impl<'a, Row> Column<'a, Row> {
    pub fn new(name: impl ToString, cell: impl Fn(&Row) -> String + 'a) -> Self {
        Self { name: name.to_string(), cell: Box::new(cell) }
    }

    pub fn of_numbers(name: impl ToString, value: impl Fn(&Row) -> Option<f64> + 'a) -> Self {
        Self::new(name, move |row| number(value(row)))
    }
}

pub fn write_table<Row>(
    out: &mut dyn Write,
    columns: &[Column<'_, Row>],
    rows: impl IntoIterator<Item = Row>,
) -> io::Result<()> {
    let mut table = CsvWriter::new(out, columns.iter().map(|column| column.name.as_str()))?;
    for row in rows {
        table.row(columns.iter().map(|column| (column.cell)(&row)))?;
    }
    table.finish()
}
