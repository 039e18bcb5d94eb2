//! The commands. Results go to standard output; progress, warnings and errors to standard error.

mod arguments;
mod birth_map;
mod class;
#[cfg(feature = "gui")]
mod course;
mod experiment;
#[cfg(feature = "gui")]
mod figure;
mod handout;
mod score;
#[cfg(feature = "gui")]
mod window;

use std::ffi::OsString;
use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
#[cfg(feature = "gui")]
use {crate::ui::typeset, course::course, figure::figure, window::window};

use crate::base::error::{Error, Result};
use crate::engine::metric::Quantity;
use crate::experiment::{Plan, Shard, StudyResults};
use crate::host::{files, finish};
use crate::lesson::{self, Lesson};
use crate::load::PresetSource;
use crate::preset::{BUILT_IN, Loaded, Preset};
use crate::results::plots::caveat;
use crate::results::{RunFolder, mismatches, summary_table};
use crate::run::FilterOutcome;
use crate::run::scenario::Scenario;

/// Runs the program with the process's arguments. The status is 0 when done, 2 for bad usage or input, and 1 otherwise.
pub fn main() -> ExitCode {
    #[cfg(feature = "gui")]
    if crate::host::IN_BROWSER {
        crate::ui::open_page();
        return ExitCode::SUCCESS;
    }
    ExitCode::from(main_with(std::env::args_os().skip(1)))
}

/// The same with these arguments, which do not start with the program's name. It never ends the process.
pub fn main_with(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments = match Arguments::try_parse_from(["phdlab".into()].into_iter().chain(arguments)) {
        Ok(arguments) => arguments,
        Err(usage) => {
            // As in `tell`, a closed stream leaves nobody to tell.
            usage.print().ok();
            return if usage.use_stderr() { 2 } else { 0 };
        }
    };
    match arguments.command.map_or_else(|| window(arguments.window), execute) {
        Ok(()) => 0,
        Err(error) => {
            tell("error", &error);
            if error.is_bad_input() { 2 } else { 1 }
        }
    }
}

fn tell(kind: &str, message: impl std::fmt::Display) {
    // If standard error is closed too, there is nobody left to tell.
    writeln!(io::stderr(), "{kind}: {message}").ok();
}

/// For a person; a script's log stays clean.
fn hint(message: impl std::fmt::Display) {
    if io::IsTerminal::is_terminal(&io::stderr()) {
        tell("note", message);
    }
}

fn warn_all(warnings: impl IntoIterator<Item = impl std::fmt::Display>) {
    warnings.into_iter().for_each(|warning| tell("warning", warning));
}

/// Loads the preset, and says what a fit chose.
fn load(source: &PresetSource) -> Result<Loaded> {
    let (loaded, findings) = source.load_and_fit()?;
    if let Some(findings) = findings {
        tell("note", &findings);
        warn_all(&findings.warning);
    }
    Ok(loaded)
}

/// Says how the input was taken, and then what is doubtful about it.
fn tell_about(loaded: &Loaded, scenario: &Scenario) {
    scenario.accounts.iter().for_each(|account| tell("note", account));
    warn_all(loaded.warnings(Some(scenario.scans.len())).iter().chain(&scenario.notes));
}

fn print(fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    fill(&mut out)
        .and_then(|()| out.flush())
        .map_err(|cause| Error::other(format!("cannot write to standard output: {cause}")))
}

fn execute(command: Command) -> Result<()> {
    match command {
        Command::Run { source, out, components } => run(&source, out.as_deref(), components),
        Command::Experiment(arguments) => experiment::experiment(arguments),
        Command::Merge { folders, out } => experiment::merge(&folders, &out),
        Command::BirthMap(arguments) => birth_map::birth_map(arguments),
        Command::Figure(arguments) => figure(arguments),
        Command::Course(arguments) => course(arguments),
        Command::Handout(arguments) => handout::handout(&arguments),
        Command::Class(arguments) => class::class(arguments),
        Command::Score(arguments) => score::score(&arguments),
        Command::Check { preset } => check(&preset),
        Command::Presets { name: Some(name) } => {
            let text = Preset::built_in_text(&name)?;
            print(|out| out.write_all(text.as_bytes()))
        }
        Command::Presets { name: None } => {
            list(BUILT_IN.iter().map(|preset| Ok((preset.name, Preset::built_in(preset.name)?.title))))
        }
        Command::Lessons { name: Some(name) } => {
            let text = Lesson::built_in_text(&name)?;
            print(|out| out.write_all(text.as_bytes()))
        }
        Command::Lessons { name: None } => {
            list(lesson::BUILT_IN.iter().map(|lesson| Ok((lesson.name, Lesson::load(lesson.name.as_ref())?.title))))
        }
        Command::Completions { shell } => {
            // clap_complete panics if its writer fails.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "phdlab", &mut script);
            print(|out| out.write_all(&script))
        }
    }
}

fn list(entries: impl Iterator<Item = Result<(&'static str, String)>>) -> Result<()> {
    let entries: Vec<_> = entries.collect::<Result<_>>()?;
    let width = entries.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    print(|out| entries.iter().try_for_each(|(name, title)| writeln!(out, "{name:width$}  {title}")))
}

fn require_filters(preset: &Preset, source: &PresetSource) -> Result<()> {
    let mend = "it has no filters to run. Add one, such as filters: [(name: \"GM-PHD\", method: GmPhd)]";
    if preset.filters.is_empty() { Err(Error::input(mend).at(source.preset.display())) } else { Ok(()) }
}

fn run(source: &PresetSource, out: Option<&std::path::Path>, components: Option<RangeInclusive<usize>>) -> Result<()> {
    let loaded = load(source)?;
    let preset = &loaded.preset;
    require_filters(preset, source)?;
    let scenario = Scenario::load(preset)?;
    tell_about(&loaded, &scenario);
    if let Some(first) = components.as_ref().map(|scans| *scans.start()).filter(|&first| first > scenario.scans.len()) {
        let last = scenario.scans.len();
        return Err(Error::input(format!("--components starts at scan {first}, but the last scan is {last}")));
    }
    let folder =
        out.map(|out| RunFolder::open(out, preset, &loaded.inputs())?.with_components(components)).transpose()?;

    let outcomes = FilterOutcome::of_all_filters(preset, &scenario);
    warn_all(outcomes.iter().flat_map(FilterOutcome::warnings));
    warn_all(out.and(caveat(Quantity::LogLikelihood, &preset.filters)));
    let findings = finish(mismatches::findings(preset, &scenario, &outcomes));
    folder.map_or(Ok(()), |folder| folder.write(preset, &scenario, &outcomes, &findings))?;
    print(|out| summary_table::print(out, &StudyResults::of_one_run(preset, &outcomes)))?;
    print(|out| mismatches::print(out, &findings, &scenario))?;
    if !scenario.has_truth() {
        hint("without ground truth (--truth) nothing is scored");
    }
    if let Some(out) = out {
        hint(format!("the tracks are in {}", out.join("estimates.csv").display()));
    }
    let stopped: Vec<String> =
        outcomes.iter().filter_map(|outcome| Some(format!("{} {}", outcome.name, outcome.stopped?))).collect();
    if stopped.is_empty() { Ok(()) } else { Err(Error::other(stopped.join("\n"))) }
}

fn check(name: &std::path::Path) -> Result<()> {
    let is_built_in_lesson =
        !files::exists(name) && lesson::BUILT_IN.iter().any(|lesson| name == std::path::Path::new(lesson.name));
    if is_built_in_lesson || Lesson::is_lesson_file(name) {
        let lesson = Lesson::load(name)?;
        lesson.check(typeset)?;
        let warnings = lesson.warnings();
        return print(|out| {
            warnings.iter().try_for_each(|warning| writeln!(out, "warning: {warning}"))?;
            writeln!(out, "{}: ok, {} step(s), and every claim holds", name.display(), lesson.steps.len())
        });
    }
    let loaded = load(&PresetSource::new(name))?;
    let preset = &loaded.preset;
    let data = if preset.recording.as_ref().is_some_and(|recording| recording.files().next().is_none()) {
        warn_all(loaded.warnings(None));
        "for data given with --detections or --truth".to_owned()
    } else {
        let scenario = Scenario::load(preset)?;
        tell_about(&loaded, &scenario);
        if !preset.study.sweeps.is_empty() {
            Plan::new(preset.clone(), Shard::WHOLE)
                .map_err(|error| error.at(format!("{}: study.sweeps", name.display())))?;
        }
        format!("{} scan(s)", scenario.scans.len())
    };
    print(|out| writeln!(out, "{}: ok, {} filter(s), {data}", name.display(), preset.filters.len()))
}

/// Without the window there is nothing to try LaTeX with.
#[cfg(not(feature = "gui"))]
fn typeset(_: &str, _: &lesson::Values) -> Result<()> {
    Ok(())
}

#[cfg(not(feature = "gui"))]
fn figure(_: arguments::FigureArguments) -> Result<()> {
    Err(Error::input(
        "figure draws with the window's code, and this phdlab was built without its window. Install it again with the \
         default features, which need no display for this. `experiment --out` writes a study's plots as SVG in any build",
    ))
}

#[cfg(not(feature = "gui"))]
fn course(_: arguments::CourseArguments) -> Result<()> {
    Err(Error::input(
        "course draws with the window's code, and this phdlab was built without its window. Install it again with the \
         default features, which need no display for this",
    ))
}

#[cfg(not(feature = "gui"))]
fn window(_: arguments::WindowArguments) -> Result<()> {
    Err(Error::input(
        "this phdlab was built without its window. Use a command (see --help), or install it again with the default features",
    ))
}
