//! Which column names the targets. An id that never recurs names only the rows.

use std::cmp::Reverse;

use super::layout::{ColumnLayout, MOST_CANDIDATES};
use super::role::{ColumnRole, FileKind};
use super::table::TextTable;

impl ColumnLayout {
    pub(super) fn check_id(&mut self, table: &TextTable<'_>, kind: FileKind) {
        let id = self.column(ColumnRole::Id);
        let clock = self.clock_columns();
        if clock.is_empty() || id.is_some_and(|id| table.repeats(&[id])) {
            return;
        }
        let better = self.id_that_recurs(table, kind, &clock);
        // A tracker may give each estimate a new label, and a single scan may number its targets.
        let numbers_rows =
            |&id: &usize| self.column_names[id].name == "id" && table.numbers_rows(id) && !table.is_constant(&clock);
        let row_numbers = id.filter(numbers_rows);
        row_numbers.into_iter().for_each(|column| self.note_row_numbers(column));
        if better.is_some() || row_numbers.is_some() {
            self.set(ColumnRole::Id, better);
        }
    }

    /// Of the free columns that are named like an id, the one with the most targets.
    fn id_that_recurs(&self, table: &TextTable<'_>, kind: FileKind, clock: &[usize]) -> Option<usize> {
        let may_be_id = |column: &usize| {
            let name = &self.column_names[*column];
            // Among detections, an unknown id is more likely a sensor's.
            ColumnRole::Id.rank(name).is_some() || kind != FileKind::Detections && name.ends_in(&["id", "identifier"])
        };
        let candidates = self.free_columns().into_iter().filter(may_be_id).take(MOST_CANDIDATES);
        let counted = candidates.filter_map(|column| Some((table.targets_in(column, clock)?, column)));
        counted.min_by_key(|&(targets, _)| Reverse(targets)).map(|(_, column)| column)
    }
}
