//! Finds the delimiter and the header of a text table.

use std::borrow::Cow;

use csv::{ReaderBuilder, StringRecord, Trim};

use super::heading::Heading;
use super::role::Role;
use crate::base::error::{Error, Result};

/// A header must be within this many rows of the top.
const SEARCHED_ROWS: usize = 50;

pub struct Table<'a> {
    text: Cow<'a, str>,
    pub delimiter: u8,
    /// Empty if the file has no header.
    pub header: Vec<String>,
    /// The records before the data.
    skipped: usize,
    /// The cells of the header, or else of the first row.
    pub width: usize,
}

fn records(text: &str, delimiter: u8) -> impl Iterator<Item = StringRecord> {
    let reader = ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .trim(Trim::All)
        .from_reader(text.as_bytes());
    // Reading from a string cannot fail: it is valid UTF-8, and rows may differ in length.
    reader.into_records().flatten().filter(|record| record.iter().any(|cell| !cell.is_empty()))
}

fn filled(record: &StringRecord) -> usize {
    record.len() - record.iter().rev().take_while(|cell| cell.is_empty()).count()
}

fn is_data(record: &StringRecord) -> bool {
    let numeric = |cell: &&str| cell.trim_start_matches(['-', '+', '−', '.']).starts_with(|c: char| c.is_ascii_digit());
    2 * record.iter().filter(numeric).count() > filled(record) && filled(record) > 1
}

impl<'a> Table<'a> {
    pub fn new(text: &'a str) -> Result<Self> {
        // The candidate whose header has the most known names wins, and then the one with the widest rows.
        let mut best: Option<((usize, usize), Self)> = None;
        for delimiter in [b',', b';', b'\t', b'|', b' '] {
            let top = &text[..text.floor_char_boundary(1 << 16)];
            let top = if delimiter == b' ' { Cow::Owned(single_spaced(top)) } else { Cow::Borrowed(top) };
            let rows: Vec<StringRecord> = records(&top, delimiter).take(SEARCHED_ROWS).collect();
            let first_data = rows.iter().position(is_data).unwrap_or(rows.len());
            let known = |row: &StringRecord| {
                row.iter().filter(|cell| Role::ALL.iter().any(|role| role.rank(&Heading::new(cell)).is_some())).count()
            };
            let named =
                (0..first_data).rev().max_by_key(|&row| known(&rows[row])).filter(|&row| known(&rows[row]) >= 2);
            let data_width = rows.get(first_data).map_or(0, filled);
            let header =
                named.or(first_data.checked_sub(1).filter(|&row| data_width > 1 && filled(&rows[row]) >= data_width));
            let cells: Vec<String> = header.map_or_else(Vec::new, |row| rows[row].iter().map(str::to_owned).collect());
            let width = header.map_or(data_width, |row| rows[row].len());
            // Decimal commas split a row into more cells than the true delimiter does, so any other delimiter that splits it is the one.
            let score = (
                named.map_or(0, |row| known(&rows[row])),
                if data_width > 1 && ![b',', b' '].contains(&delimiter) { usize::MAX } else { data_width },
            );
            if width > 1 && best.as_ref().is_none_or(|(most, _)| score > *most && (delimiter != b' ' || most.0 == 0)) {
                let skipped = header.map_or(first_data, |row| row + 1);
                best = Some((score, Self { text: Cow::Borrowed(text), delimiter, header: cells, skipped, width }));
            }
        }
        let (_, mut table) = best.ok_or_else(|| {
            Error::input("no table was found. Start with a header such as scan,x,y, and give one row for each report")
        })?;
        if table.delimiter == b' ' {
            table.text = Cow::Owned(single_spaced(text));
        }
        Ok(table)
    }

    /// The data, without comments and repeats of the header.
    pub fn rows(&self) -> impl Iterator<Item = StringRecord> {
        let is_header = |row: &StringRecord| row.iter().eq(self.header.iter().map(String::as_str));
        // A row whose first cell is an id such as #12 is no comment.
        let is_comment = |row: &StringRecord| {
            row[0].starts_with('#') && (row[0].split(' ').next() == Some("#") || row.len() != self.width)
        };
        records(&self.text, self.delimiter).skip(self.skipped).filter(move |row| !is_comment(row) && !is_header(row))
    }

    /// The line on which a row starts. The reader's own count stops at the blank lines before it.
    pub fn line(&self, row: &StringRecord) -> u64 {
        row.position().map_or(0, |at| {
            at.line()
                + self.text.as_bytes()[at.byte() as usize..].iter().take_while(|&&byte| byte == b'\n').count() as u64
        })
    }

    /// A row that does not fit the header has slipped, and its cells would be read under the wrong names.
    pub fn check(&self, row: &StringRecord) -> Result<()> {
        if filled(row) > self.width && !self.header.is_empty() || self.header.is_empty() && filled(row) != self.width {
            let mend =
                "Put text with the delimiter in it in quotes, and with decimal commas separate the cells by semicolons";
            return Err(Error::input(format!("{} cells where {} are expected. {mend}", filled(row), self.width)));
        }
        let swallowed =
            |cell: &str| cell.lines().skip(1).any(|line| line.split(self.delimiter as char).count() >= self.width);
        if row.iter().any(swallowed) {
            Err(Error::input("a quotation mark here is never closed, and takes in the rows below. Close or remove it"))
        } else {
            Ok(())
        }
    }
}

fn single_spaced(text: &str) -> String {
    text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n").collect()
}
