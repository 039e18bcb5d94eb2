//! `score`: the metrics for any tracker's estimates.

use super::arguments::ScoreArguments;
use super::{print, warn_all};
use crate::base::error::{Error, Result};
use crate::engine::metric::{Quantity, Scorer};
use crate::preset::Preset;
use crate::recording::{Content, DataFile, Frame, Output, Spacing, Treatment};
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
    let frame = Frame::new(&[&truth_file, &file], &Spacing::of(&preset), recording.origin)?;
    [&truth_file, &file].into_iter().for_each(|file| super::tell("note", frame.account(file, Treatment::Nearest)));
    warn_all(&frame.notes);
    let (truth, filters) =
        (frame.targets(&truth_file, Treatment::Nearest)?, file.filters(arguments.filter.as_deref())?);
    let outputs =
        filters.iter().map(|name| Output::new(&frame, &file, Treatment::Nearest, name)).collect::<Result<Vec<_>>>()?;

    print(|out| {
        let mut table = Table::new(out, ["scan"].into_iter().chain(COLUMNS.map(Quantity::column)).chain(["filter"]))?;
        for (name, Output { scans, given }) in filters.iter().zip(&outputs) {
            let mut scorer = Scorer::new(preset.metric_settings(), truth.iter().map(Vec::as_slice));
            for scan in 1..=preset.scans.unwrap_or(frame.timeline.scans) {
                let (truth, estimates) = (truth.get(scan - 1), scans.get(scan - 1));
                let scores =
                    scorer.assess(scan, truth.map_or(&[], Vec::as_slice), estimates.map_or(&[], Vec::as_slice)).scores;
                let cells = COLUMNS.map(|quantity| {
                    number(scores.get(quantity).filter(|_| given.labels || quantity != Quantity::Ospa2))
                });
                table.row(
                    [scan.to_string()].into_iter().chain(cells).chain([text(name.as_deref().unwrap_or_default())]),
                )?;
            }
        }
        table.finish()
    })
}
