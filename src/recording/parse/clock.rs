//! Which column says when a row is, if none has a usual name.

use super::doubt::{Doubt, MOST_CHOICES};
use super::layout::ColumnLayout;
use super::role::ColumnRole;
use super::table::TextTable;
use crate::base::words::listed;

fn the_only(columns: impl Iterator<Item = usize>) -> Option<usize> {
    match Vec::from_iter(columns)[..] {
        [only] => Some(only),
        _ => None,
    }
}

impl ColumnLayout {
    /// Takes the only column of dates, or else the only one with a name such as `First Frame`.
    pub(super) fn find_unusual_clock(&mut self, table: &TextTable<'_>) {
        if !self.clock_columns().is_empty() {
            return;
        }
        let free = self.free_columns();
        let dates = the_only(table.columns_of_dates().into_iter().filter(|column| free.contains(column)));
        if dates.is_some() {
            return self.set(ColumnRole::Time, dates);
        }
        let ends_in_frame = |column: &usize| self.column_names[*column].ends_in(&["frame"]);
        self.set(ColumnRole::Scan, the_only(free.into_iter().filter(ends_in_frame)));
    }

    /// Asks which column is the clock, if any could be. Only a row with several objects can be a scan by itself.
    pub(super) fn ask_for_clock(&mut self, table: &TextTable<'_>) -> Result<(), Doubt> {
        if !self.clock_columns().is_empty() {
            return Ok(());
        }
        let may_be_scans = !self.objects.is_empty();
        let free = self.free_columns();
        let index = free.first().copied().filter(|&first| may_be_scans && first == 0 && table.numbers_rows(0));
        let mut candidates = table.rising_columns(&free);
        candidates.retain(|&column| Some(column) != index);
        // A column that counts the rows one by one gives the same scans as the rows themselves do.
        if candidates.is_empty() || may_be_scans && candidates.iter().all(|&column| table.counts_by_one(column)) {
            self.set(ColumnRole::Scan, index);
            return Ok(());
        }
        candidates.truncate(MOST_CHOICES);
        let names = listed(candidates.iter().map(|&column| format!("`{}`", self.name(column))));
        let mut doubt =
            Doubt::new(format!("no column is named as the scan or the time, but the values of {names} rise like one"));
        for column in candidates {
            let name = self.name(column);
            if table.has_whole_numbers(column) {
                doubt = doubt.or(format!("`{name}` counts the scans"), [self.setting(ColumnRole::Scan, column)]);
            }
            doubt = doubt.or(format!("`{name}` is the time"), [self.setting(ColumnRole::Time, column)]);
        }
        Err(if may_be_scans { doubt.or("each row is a scan", ["row_is_scan=true"]) } else { doubt })
    }
}
