//! Edits that more than one pane can make.

use super::workbench::Workbench;
use crate::preset::{Filter, Measures, Preset};

/// Appends a new filter or a copy, and puts it on view.
pub fn add_filter(bench: &mut Workbench, copy_of: Option<usize>) {
    bench.document.edit(|preset| {
        let mut filter = copy_of.map_or_else(
            || Filter {
                birth: preset.filters.last().map(|last| last.birth.clone()).unwrap_or_default(),
                ..Filter::default()
            },
            |index| preset.filters[index].clone(),
        );
        let names = (2..).map(|number| format!("{} {number}", filter.name));
        filter.name = [filter.name.clone()]
            .into_iter()
            .chain(names)
            .find(|name| preset.filter_index(name).is_err())
            .unwrap_or_default();
        preset.filters.push(filter);
        complete(preset);
    });
    bench.focus = bench.preset().filters.len() - 1;
    bench.toggle_filter(bench.focus);
}

/// Fills in what an edit has made necessary and has one obvious value.
pub fn complete(preset: &mut Preset) {
    if matches!(preset.sensor.measures, Measures::Bearing(_)) {
        preset
            .filters
            .iter_mut()
            .filter_map(|filter| filter.birth.newborn())
            .for_each(|newborn| _ = newborn.range_prior.get_or_insert_default());
    }
}
