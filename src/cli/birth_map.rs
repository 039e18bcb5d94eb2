//! `birth-map`.

use indicatif::{ProgressBar, ProgressStyle};

use super::arguments::BirthMapArguments;
use super::{hint, print, require_filters, warn_all};
use crate::base::error::{Error, Result};
use crate::birth_map::{Survey, measure};
use crate::experiment::imported_note;
use crate::host;
use crate::results::{BirthMapFolder, print_birth_summary};

pub fn birth_map(BirthMapArguments { source, runs, out }: BirthMapArguments) -> Result<()> {
    let mut loaded = super::load(&source)?;
    warn_all(imported_note(&loaded.preset));
    loaded.preset.drop_imported();
    require_filters(&loaded.preset, &source)?;
    loaded.preset.birth_map.runs = runs.unwrap_or(loaded.preset.birth_map.runs);
    let survey = Survey::new(&loaded.preset)?;
    warn_all(loaded.warnings(None).iter().chain(&survey.notes));
    let folder = out.as_deref().map(|out| BirthMapFolder::open(out, &loaded.inputs())).transpose()?;

    let trials = survey.grid.cells().count() * survey.runs() * survey.preset.filters.len();
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} probes, {eta} left").map_err(Error::other)?;
    let progress = ProgressBar::new(trials as u64).with_style(style);
    let maps = host::finish(measure(&survey, || progress.inc(1)));
    progress.finish_and_clear();
    let maps: Vec<_> = maps?.into_iter().enumerate().collect();

    folder.map_or(Ok(()), |folder| folder.write(&survey, &maps))?;
    print(|out| print_birth_summary(out, &survey, &maps))?;
    hint(match out {
        Some(out) => format!("the picture is {}", out.join("birth-map.svg").display()),
        None => "add --out DIR to get the map itself".to_owned(),
    });
    let stopped = maps
        .iter()
        .filter_map(|(filter, map)| Some(format!("{}: {}", survey.preset.filters[*filter].name, map.warning()?)));
    let stopped: Vec<String> = stopped.collect();
    if stopped.is_empty() { Ok(()) } else { Err(Error::other(stopped.join("\n"))) }
}
