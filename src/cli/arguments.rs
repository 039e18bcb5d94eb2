//! The command line's grammar and help.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, value_parser};

use crate::base::error::{Error, Result};
use crate::engine::inspect::section::Section;
use crate::engine::numeric::algebra::Point;
use crate::engine::output::Phase;
use crate::experiment::Shard;
use crate::figure::page::{Format, Page};
use crate::figure::palette::Paper;
use crate::load::{Changes, PresetSource};
use crate::preset::Sweep;
use crate::preset::schema::Range;
use crate::results::folder_name;

const EXAMPLES: &str = "\
Examples:
  phdlab                                        open the window
  phdlab --lesson many-targets                  take the first lesson
  phdlab four-sites --scan 20 --phase update    open a preset at one moment
  phdlab run four-sites --out results           one run, with its CSV files
  phdlab run own-data --detections mine.csv     track your own detections
  phdlab experiment mop-phd --out study         rerun a paper's study
  phdlab presets four-sites > mine.ron          start a preset of your own

Exit status: 0 done, 2 bad usage or input, 1 anything else.";

const RUN_EXAMPLES: &str = "\
Examples:
  phdlab run adaptive-birth --filter PHDF-M --seed 7 --out results
  phdlab run four-sites --set sensor.clutter_per_scan=200 --set 'filters[GM-PHD].mixture.merge_within=2'
  phdlab run four-sites --filter GM-PHD --estimates mine.csv
  phdlab run four-sites --filter GM-PHD --components=20-25 --out gaussians
  phdlab run pedestrians --detections det.txt --truth gt.txt";

const EXPERIMENT_EXAMPLES: &str = "\
Examples:
  phdlab experiment four-sites --runs 50 --sweep sensor.detection_probability=0.7,0.85,0.98 --out sweep
  parallel phdlab experiment mop-phd --threads 1 --shard {}/4 --out part{} ::: 1 2 3 4
  phdlab merge part1 part2 part3 part4 --out study

Repeat an interrupted command to resume it.";

const FIGURE_EXAMPLES: &str = "\
Examples:
  phdlab figure four-sites --scan 20 --phase update --out scene.pdf
  phdlab figure mop-crossing --plot ospa --size 400x300 --out ospa.svg
  phdlab experiment one-target --runs 20 --out my-study
  phdlab figure my-study --plot gospa --size 400x300 --out gospa.pdf";

/// A workbench for PHD and CPHD multi-target filters. Without a command it opens the window.
#[derive(Parser)]
#[command(name = "phdlab", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub window: WindowArguments,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run every filter once, without a window, and print the summary
    #[command(after_help = RUN_EXAMPLES)]
    Run {
        #[command(flatten)]
        source: PresetSource,
        /// Write the result files to this folder
        #[arg(long, value_name = "DIR", value_parser = folder())]
        out: Option<PathBuf>,
        /// Also write components.csv: every Gaussian or particle after each phase. --components=20-25 limits it to those scans
        #[arg(long, value_name = "FIRST-LAST", requires = "out", value_parser = scans)]
        #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "1-")]
        components: Option<RangeInclusive<usize>>,
    },
    /// Run a Monte Carlo study or a sweep
    #[command(after_help = EXPERIMENT_EXAMPLES)]
    Experiment(ExperimentArguments),
    /// Join the shards of a study
    Merge {
        /// The folder of each shard
        #[arg(required = true, value_name = "DIR")]
        folders: Vec<PathBuf>,
        /// Write the whole study to this folder
        #[arg(long, value_name = "DIR", value_parser = folder())]
        out: PathBuf,
    },
    /// Map where each filter would find a new target, and how soon
    BirthMap(BirthMapArguments),
    /// Write the scene or a plot as SVG, PDF or PNG, without a window
    #[command(after_help = FIGURE_EXAMPLES)]
    Figure(FigureArguments),
    /// Score any tracker's estimates, as CSV on standard output
    Score(ScoreArguments),
    /// Check a preset and its data, or a lesson and its claims
    Check {
        /// A file, or the name of a built-in preset
        preset: PathBuf,
    },
    /// List the built-in presets, or print one as RON
    Presets {
        /// The one to print
        name: Option<String>,
    },
    /// List the built-in lessons, or print one as RON
    Lessons {
        /// The one to print
        name: Option<String>,
    },
    /// Write lessons as plain HTML pages, with their pictures and answers
    Course(CourseArguments),
    /// Write the coding exercise for students: the task, the detections, and starter files for Python and MATLAB
    Handout(HandoutArguments),
    /// Turn the work that students have handed in into tables, by student and by question
    Class(ClassArguments),
    /// Print a shell's completion script
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct CourseArguments {
    /// RON files, or names of built-in lessons. Without any, the whole built-in course
    #[arg(value_name = "LESSON")]
    pub lessons: Vec<PathBuf>,
    /// The address of your phdlab page, for the links to the live steps
    #[arg(long, value_name = "URL", default_value = "../index.html")]
    pub page: String,
    /// Write the pages to this folder
    #[arg(long, value_name = "DIR", value_parser = folder())]
    pub out: PathBuf,
}

#[derive(Args)]
pub struct ClassArguments {
    /// Progress files, links, text files with links, or folders of those
    #[arg(required = true, value_name = "WORK")]
    pub work: Vec<PathBuf>,
    /// A lesson that was set: a RON file, or a built-in name. Without any, each built-in lesson that a student has opened
    #[arg(long = "lesson", value_name = "LESSON")]
    pub lessons: Vec<PathBuf>,
    /// Write students.csv, questions.csv and answers.csv to this folder, instead of printing the first
    #[arg(long, value_name = "DIR", value_parser = folder())]
    pub out: Option<PathBuf>,
}

#[derive(Args)]
pub struct WindowArguments {
    /// A RON file, a result folder or its zip, a link, or the name of a built-in preset
    pub preset: Option<PathBuf>,
    #[command(flatten)]
    pub options: Changes,
    /// Open at this scan, from 1
    #[arg(long, value_name = "K", value_parser = value_parser!(u32).range(1..))]
    pub scan: Option<u32>,
    /// Open after this phase of the scan
    #[arg(long, value_name = "P", ignore_case = true, value_parser = phase())]
    pub phase: Option<Phase>,
    /// Open a lesson: a RON file, or the name of a built-in one
    #[arg(long, value_name = "NAME", conflicts_with = "preset")]
    pub lesson: Option<PathBuf>,
    /// Open the lesson at this step, from 1
    #[arg(long, value_name = "N", requires = "lesson", value_parser = value_parser!(u16).range(1..))]
    pub step: Option<u16>,
    /// With that step's question answered
    #[arg(long, requires = "step")]
    pub answered: bool,
    /// Open in presentation mode
    #[arg(long)]
    pub present: bool,
    /// Save the window as a picture once everything is computed, and exit
    #[arg(long, value_name = "FILE.png", value_parser = png_file())]
    pub screenshot: Option<PathBuf>,
    /// The window's size, as in 1920x1080
    #[arg(long, value_name = "WxH", value_parser = |text: &str| size(text, 320..=8192))]
    pub size: Option<[u16; 2]>,
    /// Instead of the remembered theme
    #[arg(long, value_parser = paper())]
    pub theme: Option<Paper>,
    /// The memory for stepping back; with less, a seek recomputes more
    #[arg(long, value_name = "MB", default_value_t = 512, value_parser = value_parser!(u32).range(..=1 << 20))]
    pub history_mb: u32,
}

fn folder() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(folder_name)
}

fn scans(text: &str) -> Result<RangeInclusive<usize>> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let ends = first.parse().ok().zip(if last.is_empty() { Some(usize::MAX) } else { last.parse().ok() });
    ends.map(|(first, last)| first..=last)
        .filter(|scans| *scans.start() > 0 && !scans.is_empty())
        .ok_or_else(|| Error::input("write one scan or a range, such as 20 or 20-25. Scans count from 1"))
}

fn png_file() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| match Format::of(&path) {
        Some(Format::Svg | Format::Pdf) => Err("a screenshot is a PNG. For SVG or PDF, use `phdlab figure`"),
        _ if path.as_os_str() == "-" => {
            Err("a screenshot cannot go to standard output. Name a file, such as window.png")
        }
        _ => Ok(path),
    })
}

fn phase() -> impl TypedValueParser<Value = Phase> {
    PossibleValuesParser::new(Phase::ALL.map(Phase::name)).map(|name| Phase::named(&name).unwrap_or_default())
}

fn paper() -> impl TypedValueParser<Value = Paper> {
    PossibleValuesParser::new(["light", "dark"]).map(|name| if name == "dark" { Paper::Dark } else { Paper::Light })
}

fn line(text: &str) -> Result<Section> {
    let number = |text: &str| text.trim().parse().ok().filter(|&number| Range::ANY.contains(number));
    let line = match text.split(',').map(number).collect::<Option<Vec<f64>>>().as_deref() {
        Some(&[x1, y1, x2, y2]) => Some(Section { from: Point::new(x1, y1), to: Point::new(x2, y2) }),
        _ => None,
    };
    line.filter(|line| line.length() > 1e-9)
        .ok_or_else(|| Error::input("write two different points, as in -100,0,100,50"))
}

fn size(text: &str, sides: RangeInclusive<u16>) -> Result<[u16; 2]> {
    let size =
        text.split_once(['x', '×']).and_then(|(width, height)| Some([width.parse().ok()?, height.parse().ok()?]));
    size.filter(|size| size.iter().all(|side| sides.contains(side)))
        .ok_or_else(|| Error::input(format!("write WIDTHxHEIGHT, each from {} to {}", sides.start(), sides.end())))
}

#[derive(Args)]
pub struct FigureArguments {
    #[command(flatten)]
    pub source: PresetSource,
    /// The scan to show, from 1. Left out: the one that the preset opens at
    #[arg(long, value_name = "K", value_parser = value_parser!(u32).range(1..))]
    pub scan: Option<u32>,
    /// Show the scan after this phase
    #[arg(long, value_name = "P", ignore_case = true, value_parser = phase())]
    pub phase: Option<Phase>,
    /// Instead of the scene: a column of scans.csv by scan, such as ospa; or cardinality; or intensity, along a line.
    /// For a study's folder: its figure of that quantity, or any of its figures by name, such as ospa-sweep-2
    #[arg(long, value_name = "QUANTITY")]
    pub plot: Option<String>,
    /// The ends of the line for --plot intensity. Targets on a line need none
    #[arg(long, value_name = "X1,Y1,X2,Y2", requires = "plot", allow_hyphen_values = true, value_parser = line)]
    pub line: Option<Section>,
    /// Leave out the titles and notes, for a figure that gets a caption
    #[arg(long)]
    pub no_titles: bool,
    /// With --size: leave out the part of it that the scene does not fill
    #[arg(long)]
    pub crop: bool,
    /// In pixels, or for a PDF in points. Left out: 1600x900, cropped to the content
    #[arg(long, value_name = "WxH", value_parser = |text: &str| size(text, Page::SIDES))]
    pub size: Option<[u16; 2]>,
    /// Left out: light
    #[arg(long, value_name = "T", value_parser = paper())]
    pub theme: Option<Paper>,
    /// The file to write; .svg, .pdf or .png decides its format
    #[arg(long, value_name = "FILE")]
    pub out: PathBuf,
}

#[derive(Args)]
pub struct ExperimentArguments {
    #[command(flatten)]
    pub source: PresetSource,
    /// Instead of the preset's number of runs
    #[arg(long, value_name = "N")]
    pub runs: Option<usize>,
    /// Repeat the study for each value of a numeric field; several sweeps give every combination. They replace the preset's
    #[arg(long, value_name = "PATH=A,B,C")]
    pub sweep: Vec<Sweep>,
    /// Left out: one for each core. The results do not depend on it
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Compute only part I of N, counted from 1, for `merge` to join
    #[arg(long, value_name = "I/N", requires = "out")]
    pub shard: Option<Shard>,
    /// Write the tables, figures and report.html to this folder
    #[arg(long, value_name = "DIR", value_parser = folder())]
    pub out: Option<PathBuf>,
}

#[derive(Args)]
pub struct BirthMapArguments {
    #[command(flatten)]
    pub source: PresetSource,
    /// How often each cell is tried, instead of the preset's birth_map.runs
    #[arg(long, value_name = "N")]
    pub runs: Option<usize>,
    /// Write birth-map.csv, birth-map.svg and the summary to this folder
    #[arg(long, value_name = "DIR", value_parser = folder())]
    pub out: Option<PathBuf>,
}

#[derive(Args)]
pub struct HandoutArguments {
    /// Decides the detections. With --students, each student's seed comes from this number and the name
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,
    /// A text file with one name on each line. Each student gets a folder, with detections of their own
    #[arg(long, value_name = "F")]
    pub students: Option<PathBuf>,
    /// Write the handout to this folder
    #[arg(long, value_name = "DIR", value_parser = folder())]
    pub out: PathBuf,
}

#[derive(Args)]
pub struct ScoreArguments {
    /// The true targets: CSV or MOTChallenge gt.txt
    #[arg(long, value_name = "F")]
    pub truth: PathBuf,
    /// The tracker's output, with a label or id column for OSPA(2)
    #[arg(long, value_name = "F")]
    pub estimates: PathBuf,
    /// What a missing or extra target costs
    #[arg(long, value_name = "C", default_value_t = 100.0, allow_negative_numbers = true)]
    pub cutoff: f64,
    /// The order of OSPA and GOSPA
    #[arg(long, value_name = "P", default_value_t = 1.0, allow_negative_numbers = true)]
    pub order: f64,
    /// Score only this filter of an estimates.csv
    #[arg(long, value_name = "NAME")]
    pub filter: Option<String>,
    /// Change metric.window, scans, scan_period or a recording field; the estimates follow recording.detections_format
    #[arg(long, value_name = "PATH=VALUE")]
    pub set: Vec<String>,
}
