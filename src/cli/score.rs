//! `score`: the metrics for any tracker's estimates.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::arguments::ScoreArguments;
use super::{print, warn_all};
use crate::base::error::{Error, Result, suggest};
use crate::engine::metric::{Quantity, Scorer};
use crate::engine::scan::Truth;
use crate::engine::tally::Estimate;
use crate::preset::Preset;
use crate::recording::{Content, DataFile, Frame};
use crate::report::table::{Table, number, text};

const COLUMNS: [Quantity; 13] = {
    use Quantity::*;
    [
        Ospa,
        Gospa,
        OspaLocalisation,
        OspaCardinality,
        GospaLocalisation,
        GospaMissed,
        GospaFalse,
        Ospa2,
        EstimatedCount,
        TrueCount,
        FalseTracks,
        Confirmations,
        ConfirmationDelay,
    ]
};

pub fn score(arguments: &ScoreArguments) -> Result<()> {
    let mut preset = Preset::default();
    (preset.metric.cutoff, preset.metric.order) = (arguments.cutoff, arguments.order);
    preset.assign_all(&arguments.set).map_err(|error| error.at("--set"))?;
    preset.validate().map_err(Error::input)?;
    let recording = preset.recording.clone().unwrap_or_default();
    let truth_file = DataFile::read(&arguments.truth, Content::Truth, &recording.truth_format)?;
    let file = DataFile::read(&arguments.estimates, Content::Estimates, &recording.detections_format)?;
    let frame = Frame::new([&truth_file, &file].into_iter(), preset.scan_period, recording.origin)?;
    warn_all(&frame.notes);
    let truth = frame.objects(&truth_file, |_| true)?;

    let mut filters: Vec<Option<Arc<str>>> = Vec::new();
    for row in &file.rows {
        if !filters.contains(&row.filter) {
            filters.push(row.filter.clone());
        }
        if filters.len() > crate::base::limits::FILTERS {
            return Err(Error::input(format!(
                "{} has more than the limit of {} filters",
                file.name,
                crate::base::limits::FILTERS
            )));
        }
    }
    if let Some(wanted) = &arguments.filter {
        let choices = suggest(wanted, filters.iter().flatten().map(|name| &**name));
        filters.retain(|name| name.as_deref() == Some(wanted));
        if filters.is_empty() {
            return Err(Error::input(format!("{} has no filter `{wanted}`. {choices}", file.name)));
        }
    }
    if filters.is_empty() {
        filters.push(None);
    }
    let tracks =
        filters.iter().map(|name| frame.objects(&file, |row| row.filter == *name)).collect::<Result<Vec<_>>>()?;
    let labelled = file.rows.iter().all(|row| row.id.is_some() || row.place.is_none());

    print(|out| {
        let mut table = Table::new(out, ["scan"].into_iter().chain(COLUMNS.map(Quantity::column)).chain(["filter"]))?;
        for (name, tracks) in filters.iter().zip(&tracks) {
            let mut scorer = Scorer::new(preset.metric_settings(), truth.iter().map(Vec::as_slice));
            let mut labels = BTreeMap::new();
            for scan in 1..=preset.scans.unwrap_or(frame.scans) {
                let in_scan = |all: &'_ [Vec<Truth>]| all.get(scan - 1).cloned().unwrap_or_default();
                let estimates = in_scan(tracks).into_iter().map(|Truth { id, position, velocity }| {
                    let next = labels.len() as u32;
                    Estimate {
                        label: *labels.entry(id).or_insert(next),
                        position,
                        velocity: velocity.unwrap_or_default(),
                        weight: 1.0,
                    }
                });
                let scores = scorer.assess(scan, &in_scan(&truth), &estimates.collect::<Vec<_>>()).scores;
                let cells = COLUMNS
                    .map(|quantity| number(scores.get(quantity).filter(|_| labelled || quantity != Quantity::Ospa2)));
                table.row(
                    [scan.to_string()].into_iter().chain(cells).chain([text(name.as_deref().unwrap_or_default())]),
                )?;
            }
        }
        table.finish()
    })
}
