//! `figure`: the scene or a plot as a file, drawn by the window's code without a display.

use std::path::Path;

use super::arguments::FigureArguments;
use super::{tell, warn_all};
use crate::base::error::{Error, Result, suggest};
use crate::engine::inspect::section::Section;
use crate::engine::metric::Quantity;
use crate::engine::model::SensorKind;
use crate::experiment::{RunId, StudyResults};
use crate::figure::page::{Format, Page};
use crate::host::finish;
use crate::load::Changes;
use crate::preset::Preset;
use crate::results::study_figures::StudyFigure;
use crate::results::{holds_study, read_study};
use crate::run::scenario::Scenario;
use crate::ui::{FigureRequest, Plotted, write_chart};

const CARDINALITY: &str = "cardinality";
const INTENSITY: &str = "intensity";

/// By its column in `scans.csv`, or as a preset names it.
fn plotted(name: &str, line: Option<Section>) -> Result<Plotted> {
    let is_named = |quantity: &Quantity| {
        [quantity.column(), quantity.variant()].iter().any(|own| own.eq_ignore_ascii_case(&name.replace('-', "_")))
    };
    let cardinality = name.eq_ignore_ascii_case(CARDINALITY).then_some(Plotted::Cardinality);
    let intensity = name.eq_ignore_ascii_case(INTENSITY).then_some(Plotted::Intensity(line));
    Quantity::ALL.iter().copied().find(is_named).map(Plotted::ByScan).or(cardinality).or(intensity).ok_or_else(|| {
        let choices = suggest(name, Quantity::of_filters().map(Quantity::column).chain([CARDINALITY, INTENSITY]));
        Error::input(format!("--plot: there is no quantity `{name}`. {choices}"))
    })
}

/// By the name of its file, or a quantity's main figure. `None` for the plots that only a single run has.
fn study_figure(study: &StudyResults, name: &str) -> Result<Option<StudyFigure>> {
    let plan = &study.plan;
    if let Some(named) = StudyFigure::all(plan, Quantity::ALL).into_iter().find(|figure| figure.stem == name) {
        return Ok(Some(named));
    }
    match plotted(name, None) {
        Ok(Plotted::ByScan(quantity)) => Ok(StudyFigure::of_quantity(plan, quantity).into_iter().next()),
        Ok(Plotted::Cardinality | Plotted::Intensity(_)) => Ok(None),
        Err(error) => {
            let example = &StudyFigure::of_quantity(plan, Quantity::Ospa)[1].stem;
            Err(Error::input(format!("{error}. Or name one of the study's figures, such as {example}")))
        }
    }
}

/// With the curves of the filters that are `named`, or else of all.
fn write_study_figure(
    study: &StudyResults,
    wanted: &StudyFigure,
    named: &[String],
    page: Page,
    out: &Path,
) -> Result<()> {
    let preset = &study.plan.preset;
    let named = named.iter().map(|name| preset.filter_index(name).map_err(|error| error.at("--filter")));
    let named: Vec<usize> = named.collect::<Result<_>>()?;
    let filters = Vec::from_iter((0..preset.filters.len()).filter(|filter| named.is_empty() || named.contains(filter)));
    let figure = wanted.plot(study, &filters);
    if figure.series.is_empty() {
        return Err(Error::input(format!(
            "the figure {} is empty, since no finished run of these filters has a value for it. Choose another with --plot",
            wanted.stem
        )));
    }
    tell("note", format!("this is the study's figure {}. For a single run, add --set run=N", wanted.stem));
    let missing = study.remaining().len();
    if missing > 0 {
        tell("warning", format!("the study lacks {missing} of its runs. Repeat its command to resume it"));
    }
    warn_all(study.edition_note().into_iter().chain(study.remarks()));
    warn_all(write_chart(figure, page, out)?);
    Ok(())
}

/// Says which of the study's runs this preset gives, if any. It has only the filters that are `named`.
fn run_title(study: &StudyResults, preset: &Preset, named: &[String]) -> String {
    let essence = |preset: &Preset| Preset { study: study.plan.preset.study.clone(), ..preset.without_presentation() };
    let is_given = |id: &RunId| {
        let Ok(mut studied) = study.plan.preset_of(*id) else { return false };
        studied.keep_filters(named).is_ok()
            && studied.study.truth == preset.study.truth
            && essence(&studied) == essence(preset)
    };
    match study.results.keys().copied().filter(|id| id.run == preset.run).find(is_given) {
        Some(id) => study.describe_run(id),
        None => {
            format!("Run {} of the study's preset, with settings that no finished run of the study has", preset.run)
        }
    }
}

pub fn figure(arguments: FigureArguments) -> Result<()> {
    let FigureArguments { source, scan, phase, plot, line, no_titles, crop, size, theme, out } = arguments;
    let format = Format::of(&out).ok_or_else(|| {
        Error::input(format!("{} does not say its format. End the name in .svg, .pdf or .png", out.display()))
    })?;
    let usual = Page::default();
    let page = Page {
        format,
        size: size.unwrap_or(usual.size),
        paper: theme.unwrap_or(usual.paper),
        has_titles: !no_titles,
        is_cropped: crop || size.is_none(),
    };
    let study = holds_study(&source.preset).then(|| finish(read_study(&source.preset))).transpose()?;
    let only_filters = Changes { filter: source.options.filter.clone(), ..Changes::default() };
    let asks_for_one_run = source.options != only_filters || scan.is_some() || phase.is_some() || line.is_some();
    if let Some((study, name)) = study.as_ref().zip(plot.as_deref()).filter(|_| !asks_for_one_run)
        && let Some(wanted) = study_figure(study, name)?
    {
        return write_study_figure(study, &wanted, &source.options.filter, page, &out);
    }

    let (plotted, loaded) = (plot.as_deref().map(|name| plotted(name, line)).transpose()?, super::load(&source)?);
    let (scenario, scan) = (Scenario::load(&loaded.preset)?, scan.map(|scan| scan as usize));
    super::tell_about(&loaded, &scenario);
    if let Some(scan) = scan.filter(|&scan| scan > scenario.scans.len()) {
        return Err(Error::input(format!("--scan: there is no scan {scan}. The last is {}", scenario.scans.len())));
    }
    let needs_line = matches!(plotted, Some(Plotted::Intensity(_))) && scenario.sensor.measures != SensorKind::Line;
    if needs_line != line.is_some() {
        return Err(Error::input(if needs_line {
            "--plot intensity needs a line through the scene. Add --line X1,Y1,X2,Y2"
        } else {
            "--line is only for --plot intensity, with targets in a plane. Leave it out"
        }));
    }
    let run_title = study.map(|study| run_title(&study, &loaded.preset, &source.options.filter));
    if let Some(title) = &run_title {
        tell(
            "note",
            format!(
                "the figure is of a single run: {title}. Choose another with --set run=N, and --set for a swept field"
            ),
        );
    }
    let shows_all_filters = !source.options.filter.is_empty();
    let request = FigureRequest { loaded, shows_all_filters, scan, phase, plotted, run_title, page, path: out };
    let problems = request.carry_out(tell)?;
    if problems.is_empty() { Ok(()) } else { Err(Error::other(problems.join("\n"))) }
}
