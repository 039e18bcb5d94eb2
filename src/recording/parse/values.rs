//! What the values of a column show.

use std::collections::BTreeSet;

use csv::StringRecord;

use super::table::TextTable;
use super::time;
use crate::base::limits;

/// More than one scan can have.
const SAMPLED_ROWS: usize = 2 * limits::DETECTIONS_PER_SCAN;
/// Enough rows to show what kind of values a column has.
const GLANCED_ROWS: usize = 20;
/// Enough rows for a clock to have ticked, also in dense scans.
const CLOCKED_ROWS: usize = 20_000;
/// A clock falls back at each new track of a file that is sorted by track. Nearly all tracks have more rows than this.
const RISES_FOR_EACH_FALL: usize = 4;

fn cell(row: &StringRecord, column: usize) -> &str {
    row.get(column).unwrap_or_default()
}

fn cells(row: &StringRecord, columns: &[usize]) -> Vec<String> {
    columns.iter().map(|&column| cell(row, column).to_owned()).collect()
}

/// Before the decimal mark is settled, either is accepted.
pub fn rough_number(cell: &str) -> Option<f64> {
    cell.replace(',', ".").parse::<f64>().ok().filter(|number| number.is_finite())
}

fn rises_like_a_clock(numbers: &[f64]) -> bool {
    let rises = numbers.windows(2).filter(|pair| pair[1] > pair[0]).count();
    let falls = numbers.windows(2).filter(|pair| pair[1] < pair[0]).count();
    rises > RISES_FOR_EACH_FALL * falls
}

impl TextTable<'_> {
    fn sample(&self) -> impl Iterator<Item = StringRecord> {
        self.rows().take(SAMPLED_ROWS)
    }

    /// `None` unless each row has a whole number that is above the last.
    fn steps_of_whole_numbers(&self, column: usize) -> Option<Vec<u64>> {
        let numbers: Vec<u64> = self.sample().map(|row| cell(&row, column).parse().ok()).collect::<Option<_>>()?;
        numbers.windows(2).map(|pair| pair[1].checked_sub(pair[0]).filter(|&step| step > 0)).collect()
    }

    /// Whole numbers that rise in each row, mostly by one. Rows that were removed leave gaps.
    pub fn numbers_rows(&self, column: usize) -> bool {
        let Some(steps) = self.steps_of_whole_numbers(column) else { return false };
        let rows = steps.len() + 1;
        2 * steps.iter().filter(|&&step| step == 1).count() > rows
    }

    pub fn counts_by_one(&self, column: usize) -> bool {
        self.steps_of_whole_numbers(column).is_some_and(|steps| steps.iter().all(|&step| step == 1))
    }

    pub fn has_whole_numbers(&self, column: usize) -> bool {
        let is_whole = |number: f64| number.fract() == 0.0 && (0.0..=limits::SCANS as f64).contains(&number);
        self.sample().all(|row| rough_number(cell(&row, column)).is_some_and(is_whole))
    }

    /// Those of the columns that could be a clock.
    pub fn rising_columns(&self, columns: &[usize]) -> Vec<usize> {
        let rows = Vec::from_iter(self.rows().take(CLOCKED_ROWS));
        let dates = self.columns_of_dates();
        let rises = |column: &usize| {
            let numbers: Option<Vec<f64>> = rows.iter().map(|row| rough_number(cell(row, *column))).collect();
            dates.contains(column) || numbers.is_some_and(|numbers| rises_like_a_clock(&numbers))
        };
        columns.iter().copied().filter(rises).collect()
    }

    /// How many values the column has, if they can name targets: they recur, but never twice at one time.
    pub fn targets_in(&self, column: usize, clock: &[usize]) -> Option<usize> {
        let mut names = BTreeSet::new();
        let mut reports = BTreeSet::new();
        for row in self.sample() {
            let name = cell(&row, column).to_owned();
            if name.is_empty() || !reports.insert((cells(&row, clock), name.clone())) {
                return None;
            }
            names.insert(name);
        }
        (names.len() < reports.len()).then_some(names.len())
    }

    /// Whether some row has the same values in these columns as an earlier one.
    pub fn repeats(&self, columns: &[usize]) -> bool {
        let mut seen = BTreeSet::new();
        !self.sample().all(|row| seen.insert(cells(&row, columns)))
    }

    pub fn is_constant(&self, columns: &[usize]) -> bool {
        let first = self.rows().next().unwrap_or_default();
        self.rows().all(|row| columns.iter().all(|&column| cell(&row, column) == cell(&first, column)))
    }

    pub fn are_equal(&self, first: usize, second: usize) -> bool {
        self.rows().all(|row| cell(&row, first) == cell(&row, second))
    }

    /// Whether the second column of each pair has the larger number, wherever both have one.
    pub fn are_ordered(&self, pairs: &[(usize, usize)]) -> bool {
        let mut has_numbers = false;
        for row in self.sample() {
            for &(low, high) in pairs {
                match rough_number(cell(&row, low)).zip(rough_number(cell(&row, high))) {
                    Some((low, high)) if low >= high => return false,
                    Some(_) => has_numbers = true,
                    None => {}
                }
            }
        }
        has_numbers
    }

    pub fn columns_of_dates(&self) -> Vec<usize> {
        let rows = Vec::from_iter(self.rows().take(GLANCED_ROWS));
        (0..self.width).filter(|&column| rows.iter().all(|row| time::is_date_or_time(cell(row, column)))).collect()
    }

    /// The first column whose cells hold several numbers in brackets.
    pub fn column_of_lists(&self) -> Option<usize> {
        let is_list = |cell: &str| cell.starts_with(['[', '(', '{']) && cell.contains([',', ';', ' ']);
        self.rows().take(GLANCED_ROWS).find_map(|row| row.iter().position(is_list))
    }
}
