//! Finds the delimiter and the header of a text table.

use std::borrow::Cow;
use std::cmp::Reverse;

use csv::{ReaderBuilder, StringRecord, Trim};

use super::column_name::ColumnName;
use super::role::ColumnRole;
use super::unit::is_unit;
use crate::base::error::{Error, Result};

/// A header must be within this many rows of the top.
const SEARCHED_ROWS: usize = 50;
/// Room for that many rows of a file with hundreds of columns.
const SEARCHED_BYTES: usize = 1 << 18;
const COMMENT_MARKS: [&str; 3] = ["#", "%", "//"];

pub struct TextTable<'a> {
    text: Cow<'a, str>,
    pub delimiter: u8,
    /// Empty if the file has no header.
    pub header: Vec<String>,
    /// The header's row as the file has it, and may repeat it.
    header_row: Option<StringRecord>,
    /// The cells of a row of units below the header, if there is one.
    pub units: Vec<String>,
    /// The rows above the header that have as many cells.
    pub titles: Vec<StringRecord>,
    /// Why a row that looks like a header cannot be used as one.
    pub misfit: Option<String>,
    /// The records before the data, with the header.
    skipped: usize,
    /// The lines of text below the data.
    pub footer_lines: usize,
    /// The cells of the header, or else of the first row.
    pub width: usize,
    /// The column and the values of the rows that are kept.
    only: Option<(usize, Vec<String>)>,
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .trim(Trim::All)
        .from_reader(text.as_bytes())
}

fn records(text: &str, delimiter: u8) -> impl Iterator<Item = StringRecord> {
    // Reading from a string cannot fail: it is valid UTF-8, and rows may differ in length.
    let records = reader(text, delimiter).into_records().flatten();
    records.map(move |record| unwrapped(&record, delimiter).unwrap_or(record))
}

/// A spreadsheet that took a whole row for one cell saves it in quotes.
fn unwrapped(record: &StringRecord, delimiter: u8) -> Option<StringRecord> {
    if record.len() > 1 || !record[0].contains(delimiter as char) || record[0].contains('\n') {
        return None;
    }
    let mut inner = reader(&record[0], delimiter).into_records().next()?.ok()?;
    inner.set_position(record.position().cloned());
    Some(inner)
}

/// Whether a cell is one of the ways to write "no value".
pub fn is_missing(text: &str) -> bool {
    ["", "nan", "-nan", "na", "n/a", "#n/a", "null", "none"].iter().any(|word| word.eq_ignore_ascii_case(text))
}

pub fn is_blank(record: &StringRecord) -> bool {
    filled(record) == 0
}

fn filled(record: &StringRecord) -> usize {
    record.len() - record.iter().rev().take_while(|cell| cell.is_empty()).count()
}

fn is_numeric(cell: &str) -> bool {
    cell.trim_start_matches(['-', '+', '−', '.']).starts_with(|c: char| c.is_ascii_digit())
        || cell.eq_ignore_ascii_case("nan")
}

fn numbers_in(record: &StringRecord) -> usize {
    let is_comment = COMMENT_MARKS.contains(&record[0].split(' ').next().unwrap_or_default());
    if is_comment { 0 } else { record.iter().filter(|cell| is_numeric(cell)).count() }
}

/// A report needs two: when, and where.
fn has_numbers(record: &StringRecord) -> bool {
    numbers_in(record) > 1
}

fn is_mostly_numbers(record: &StringRecord) -> bool {
    has_numbers(record) && 2 * numbers_in(record) > filled(record)
}

fn is_known(name: &str) -> bool {
    let column_name = ColumnName::new(name);
    ColumnRole::ALL.iter().any(|role| role.rank(&column_name).is_some())
}

/// The names in a header's row, without the mark that makes it a comment. Spaces also split `x (m)`, which is joined.
fn names(row: &StringRecord, delimiter: u8, data_width: usize) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    let mut open_brackets = 0;
    for cell in row {
        match names.last_mut() {
            Some(name) if delimiter == b' ' && (cell.starts_with(['(', '[']) || open_brackets > 0) => {
                name.extend([" ", cell])
            }
            _ => names.push(cell.to_owned()),
        }
        open_brackets =
            (open_brackets + cell.matches(['(', '[']).count()).saturating_sub(cell.matches([')', ']']).count());
    }
    // Where there is a column for it, `#` numbers the rows.
    let is_lead = |name: &&String| !name.is_empty() && name.chars().all(|c| "#%/!;".contains(c)) || name.ends_with(':');
    let spare = if data_width > 0 { names.len().saturating_sub(data_width) } else { 0 };
    names.drain(..names.iter().take(spare).take_while(is_lead).count());
    if let Some(bare) = COMMENT_MARKS.iter().find_map(|mark| names[0].strip_prefix(mark)).map(str::trim)
        && is_known(bare)
    {
        names[0] = bare.to_owned();
    }
    names
}

/// Most of its cells are units, or in brackets.
fn is_of_units(row: &StringRecord) -> bool {
    let cells = row.iter().filter(|cell| !cell.is_empty());
    let is_like_one = |cell: &&str| cell.starts_with(['(', '[', '-']) || is_unit(&cell.to_lowercase());
    2 * cells.clone().filter(is_like_one).count() >= cells.count()
}

/// The first row that is mostly numbers is data. So are earlier rows of its length with a few numbers, since a table may
/// be mostly text.
fn first_data_row(rows: &[StringRecord], from: usize) -> usize {
    let sure = rows.iter().position(is_mostly_numbers).unwrap_or(rows.len());
    let length = rows.get(sure).or(rows.iter().rfind(|row| has_numbers(row))).map(StringRecord::len);
    (from..sure).find(|&row| has_numbers(&rows[row]) && Some(rows[row].len()) == length).unwrap_or(sure)
}

fn known_names(row: &StringRecord) -> usize {
    row.iter().filter(|cell| is_known(cell)).count()
}

/// The row above the numbers that has the most known names. A report needs two: when, and where.
fn named_row(rows: &[StringRecord]) -> Option<usize> {
    let above = rows.iter().take_while(|row| !is_mostly_numbers(row)).count();
    (0..above).filter(|&row| known_names(&rows[row]) >= 2).min_by_key(|&row| Reverse(known_names(&rows[row])))
}

/// A header without known names is the last row above the data, or above their units.
fn row_above(top: &[StringRecord], data_width: usize) -> Option<usize> {
    let mut full = (0..top.len()).rev().take_while(|&row| data_width > 1 && filled(&top[row]) >= data_width);
    let last = full.next()?;
    Some(full.next().filter(|_| is_of_units(&top[last])).unwrap_or(last))
}

/// The top of a file, as one delimiter splits it.
struct SplitTop {
    delimiter: u8,
    rows: Vec<StringRecord>,
    /// The places of the header and of the first row of data in `rows`.
    header: Option<usize>,
    first_data: usize,
    /// How many of the header's names are usual ones.
    known_names: usize,
    /// The filled cells of the first row of data.
    data_width: usize,
}

impl SplitTop {
    fn new(top: &str, delimiter: u8) -> Self {
        let top = tidied(top, delimiter);
        let rows = Vec::from_iter(records(&top, delimiter).filter(|row| !is_blank(row)).take(SEARCHED_ROWS));
        let named = named_row(&rows);
        let first_data = first_data_row(&rows, named.map_or(0, |row| row + 1));
        let data_width = rows.get(first_data).map_or(0, filled);
        let header = named.or_else(|| row_above(&rows[..first_data], data_width));
        let known_names = named.map_or(0, |row| known_names(&rows[row]));
        Self { delimiter, rows, header, first_data, known_names, data_width }
    }

    fn width(&self) -> usize {
        self.header.map_or(self.data_width, |row| self.rows[row].len())
    }

    /// Commas and spaces also stand inside cells. So any other delimiter that splits the data is the true one.
    fn splits_for_certain(&self) -> bool {
        self.data_width > 1 && ![b',', b' '].contains(&self.delimiter)
    }

    /// More known names win, and then wider rows. Spaces never win against a header that another delimiter gives.
    fn is_better_than(&self, other: &Self) -> bool {
        let other_has_header = other.known_names > 0 || other.header.is_some() && other.width() == other.data_width;
        if self.delimiter == b' ' && other_has_header && (other.known_names > 0 || self.known_names == 0) {
            return false;
        }
        let merit = |top: &Self| (top.known_names, if top.splits_for_certain() { usize::MAX } else { top.data_width });
        merit(self) > merit(other)
    }

    /// Without a header, the first row may end in empty cells that later rows of its length fill.
    fn width_without_header(&self) -> usize {
        let data = &self.rows[self.first_data..];
        data.iter().filter(|row| row.len() == data[0].len()).map(filled).max().unwrap_or(0)
    }
}

impl<'a> TextTable<'a> {
    pub fn new(text: &'a str) -> Result<Self> {
        let top = text[..text.floor_char_boundary(SEARCHED_BYTES)].split('\0').next().unwrap_or_default();
        let mut best: Option<SplitTop> = None;
        for delimiter in [b',', b';', b'\t', b'|', b' '] {
            let split = SplitTop::new(top, delimiter);
            if split.width() > 1 && best.as_ref().is_none_or(|best| split.is_better_than(best)) {
                best = Some(split);
            }
        }
        let best = best.ok_or_else(|| {
            Error::input("no table was found. Start with a header such as scan,x,y, and give one row for each report")
        })?;
        let mut table = Self::with_top(text, best);
        table.text = tidied(text, table.delimiter);
        table.cut_footer()?;
        Ok(table)
    }

    fn with_top(text: &'a str, split: SplitTop) -> Self {
        let width = split.width_without_header();
        let SplitTop { delimiter, rows: top, header, first_data, .. } = split;
        let mut table = Self {
            text: Cow::Borrowed(text),
            delimiter,
            header: Vec::new(),
            header_row: header.map(|row| top[row].clone()),
            units: Vec::new(),
            misfit: None,
            skipped: first_data,
            footer_lines: 0,
            titles: Vec::new(),
            only: None,
            width,
        };
        let Some(header) = header else { return table };
        let below = &top[header + 1..];
        let captions = below.iter().take_while(|row| !row.iter().any(is_numeric) && !row.iter().all(is_missing));
        let units = captions.clone().filter(|row| is_of_units(row)).last();
        table.skipped = header + 1 + captions.count();
        let widest =
            top[table.skipped..].iter().filter(|row| has_numbers(row)).map(StringRecord::len).max().unwrap_or(0);
        let names = names(&top[header], delimiter, widest);
        // A name with a space in it would shift all those after it.
        let is_doubtful = names.iter().skip_while(|name| is_known(name)).any(|name| is_known(name));
        if delimiter == b' ' && widest > 0 && names.len() > widest && is_doubtful {
            let counts = format!("{} words for {widest} columns", names.len());
            table.misfit = Some(format!("its header has {counts}, so that a name must have a space in it"));
            return table;
        }
        let units: Vec<String> = units.into_iter().flatten().map(str::to_owned).collect();
        // With spaces between them, only a full row says which unit is whose.
        table.units = units.iter().skip(usize::from(units.len() == names.len() + 1)).cloned().collect();
        if delimiter == b' ' && table.units.len() != names.len() {
            table.units.clear();
        }
        table.titles = top[..header].iter().filter(|row| row.len() == names.len()).cloned().collect();
        Self { width: names.len(), header: names, ..table }
    }

    /// Cuts off the last lines that have no number, and all from a NUL on.
    fn cut_footer(&mut self) -> Result<()> {
        let text = &*self.text;
        let delimiter = self.delimiter;
        let mut end = text.find('\0').unwrap_or(text.len());
        if records(&text[end..].replace('\0', ""), delimiter)
            .any(|row| row.len() == self.width && is_mostly_numbers(&row))
        {
            let line = text[..end].lines().count() + 1;
            return Err(Error::input(format!(
                "line {line} has NUL characters, and data follow. Remove the damaged line"
            )));
        }
        let is_text = |line: &&str| {
            let has_numbers = line.split([delimiter as char, '"']).any(|cell| is_numeric(cell.trim()));
            let is_comment = COMMENT_MARKS.iter().any(|mark| line.starts_with(mark));
            !has_numbers && !is_comment && line.matches('"').count().is_multiple_of(2)
        };
        if self.rows().next().is_some() {
            end -= text[..end].split_inclusive('\n').rev().take_while(is_text).map(str::len).sum::<usize>();
        }
        self.footer_lines = text[end..].lines().filter(|line| line.contains(char::is_alphanumeric)).count();
        match &mut self.text {
            Cow::Borrowed(text) => *text = &text[..end],
            Cow::Owned(text) => text.truncate(end),
        }
        Ok(())
    }

    /// The rows of titles, names and units that are not the header.
    pub fn rows_on_top(&self) -> usize {
        self.skipped - usize::from(!self.header.is_empty())
    }

    /// All that is below the top, with its asides and its rows of empty cells.
    pub fn body(&self) -> impl Iterator<Item = StringRecord> {
        let mut rows = records(&self.text, self.delimiter);
        rows.by_ref().filter(|row| !is_blank(row)).take(self.skipped).for_each(drop);
        rows
    }

    /// Whether it is a comment, or the header again. A row whose first cell is an id such as #12 is no comment.
    pub fn is_aside(&self, row: &StringRecord) -> bool {
        let is_comment = |mark: &&str| {
            row[0].starts_with(mark) && (row[0].split(' ').next() == Some(mark) || row.len() != self.width)
        };
        COMMENT_MARKS.iter().any(is_comment) || self.header_row.as_ref() == Some(row)
    }

    /// The rows of data that are kept.
    pub fn rows(&self) -> impl Iterator<Item = StringRecord> {
        self.body().filter(|row| !is_blank(row) && !self.is_aside(row) && self.keeps(row))
    }

    /// About how many rows there are. Splitting them into cells would take ten times as long.
    pub fn count_lines(&self) -> usize {
        let is_comment = |line: &str| COMMENT_MARKS.iter().any(|mark| line.split(' ').next() == Some(mark));
        let filled = self.text.lines().filter(|line| !line.is_empty());
        filled.skip(self.skipped).filter(|line| !is_comment(line)).count()
    }

    pub fn keep_only(&mut self, column: usize, values: &[String]) -> Result<()> {
        self.only = Some((column, values.to_vec()));
        let first = self.rows().next();
        let first = first.ok_or_else(|| Error::input("only_rows keeps no row. Check its column and its values"))?;
        // Without a header, rows of several kinds may differ in length.
        if self.header.is_empty() {
            self.width = filled(&first);
        }
        Ok(())
    }

    pub fn keeps(&self, row: &StringRecord) -> bool {
        self.only.as_ref().is_none_or(|(column, values)| {
            let cell = row.get(*column).unwrap_or_default();
            let is_same_number = |value: &str| value.parse::<f64>().is_ok_and(|value| cell.parse() == Ok(value));
            values.iter().any(|value| value.eq_ignore_ascii_case(cell) || is_same_number(value))
        })
    }

    pub fn selects_by(&self, column: usize) -> bool {
        self.only.as_ref().is_some_and(|(selecting, _)| *selecting == column)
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
        if filled(row) > self.width || self.header.is_empty() && row.len() < self.width {
            let mend = if self.header.is_empty() {
                "Give one row for each report, under a header such as scan,x,y"
            } else {
                "Give one row for each report. If a cell has the delimiter or a decimal comma in it, put it in quotes"
            };
            let cells = if row.len() < self.width { row.len() } else { filled(row) };
            return Err(Error::input(format!("{cells} cells where {} are expected. {mend}", self.width)));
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

/// Without the spaces that would mislead the CSV reader: runs of them as a delimiter, or some before an opening quote.
fn tidied(text: &str, delimiter: u8) -> Cow<'_, str> {
    if delimiter == b' ' {
        return text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n").collect();
    }
    if !text.contains(" \"") {
        return Cow::Borrowed(text);
    }
    // Every second piece is in quotes.
    let pieces = text.split('"').enumerate().map(|(index, piece)| {
        let bare = piece.trim_end_matches(' ');
        let starts_cell = bare.ends_with([delimiter as char, '\n']) || index == 0 && bare.is_empty();
        if index % 2 == 0 && starts_cell { bare } else { piece }
    });
    Cow::Owned(pieces.collect::<Vec<_>>().join("\""))
}
