//! What is on view, in a form that can be written down: for a link, and for a page that is loaded again.

use std::collections::BTreeSet;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::action::Action;
use super::pane::Mode;
use super::result_choices::ResultChoices;
use super::selection::Selection;
use super::workbench::{MOST_SHOWN, Workbench};
use crate::base::limits;
use crate::engine::inspect::section::Section;
use crate::engine::metric::Quantity;
use crate::engine::numeric::algebra::{Bounds, Point};
use crate::engine::output::Phase;
use crate::engine::scan::Provenance;
use crate::homework::Answer;
use crate::homework::earlier_releases::step_since_0_2_0;
use crate::host::files::is_from_site;
use crate::lesson::{Layer, Space, place_in_course};

/// Links hold this, so a field is never renamed, and a new one has a default.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct Bookmark {
    scan: usize,
    phase: Phase,
    shown: BTreeSet<usize>,
    focus: usize,
    layers: BTreeSet<Layer>,
    space: Space,
    camera: Option<Corners>,
    plots: (Quantity, Quantity),
    selected: Option<Selected>,
    pub lesson: Option<LessonPlace>,
    #[serde(default)]
    mode: Option<Mode>,
    /// If the results of a study are on view.
    #[serde(default)]
    pub results: Option<ResultChoices>,
    /// Whether those results were unfinished, or came from another setup or version.
    #[serde(default)]
    pub were_results_outdated: bool,
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct LessonPlace {
    /// A built-in name, or a file.
    pub source: PathBuf,
    /// From 0.
    pub step: usize,
    pub answer: Answer,
}

impl LessonPlace {
    /// Whether its lesson is built in, or lies on the page's site.
    pub fn opens_on_the_page(&self) -> bool {
        place_in_course(&self.source).is_some() || is_from_site(&self.source)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
struct Corners {
    low: (f64, f64),
    high: (f64, f64),
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
enum Selected {
    Detection { scan: usize, origin: DetectionOrigin },
    Target(String),
    Gaussian { filter: usize, scan: usize, phase: Phase, index: usize },
    Track { filter: usize, label: u32 },
    Hypothesis { filter: usize, rank: usize },
    Box(Corners),
    Line { from: (f64, f64), to: (f64, f64) },
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
enum DetectionOrigin {
    Target(String),
    Clutter(usize),
    Recorded(usize),
    Added(usize),
}

impl Corners {
    fn of(Bounds { low, high }: Bounds) -> Self {
        Self { low: (low.x, low.y), high: (high.x, high.y) }
    }

    fn bounds(self) -> Option<Bounds> {
        let [low, high] = [self.low, self.high].map(|(x, y)| Point::new(x, y));
        let is_sound = low.iter().chain(&high).all(|value| value.abs() <= limits::MAGNITUDE) && low <= high;
        is_sound.then_some(Bounds { low, high })
    }
}

impl Selected {
    /// A handle belongs to the editing tool, which is no part of the view.
    fn of(selection: &Selection) -> Option<Self> {
        Some(match selection {
            Selection::Detection { scan, provenance } => {
                let origin = match provenance {
                    Provenance::Target(id) => DetectionOrigin::Target(id.to_string()),
                    Provenance::Clutter(number) => DetectionOrigin::Clutter(*number),
                    Provenance::Recorded(number) => DetectionOrigin::Recorded(*number),
                    Provenance::Added(edit) => DetectionOrigin::Added(*edit),
                };
                Self::Detection { scan: *scan, origin }
            }
            Selection::Target(id) => Self::Target(id.to_string()),
            &Selection::Component { filter, scan, phase, index } => Self::Gaussian { filter, scan, phase, index },
            &Selection::Track { filter, label } => Self::Track { filter, label },
            &Selection::Hypothesis { filter, rank } => Self::Hypothesis { filter, rank },
            Selection::Region(bounds) => Self::Box(Corners::of(*bounds)),
            Selection::Section(Section { from, to }) => Self::Line { from: (from.x, from.y), to: (to.x, to.y) },
            Selection::Handle(_) => return None,
        })
    }

    fn selection(&self) -> Option<Selection> {
        Some(match self {
            Self::Detection { scan, origin } => {
                let provenance = match origin {
                    DetectionOrigin::Target(id) => Provenance::Target(id.as_str().into()),
                    DetectionOrigin::Clutter(number) => Provenance::Clutter(*number),
                    DetectionOrigin::Recorded(number) => Provenance::Recorded(*number),
                    DetectionOrigin::Added(edit) => Provenance::Added(*edit),
                };
                Selection::Detection { scan: *scan, provenance }
            }
            Self::Target(id) => Selection::Target(id.as_str().into()),
            &Self::Gaussian { filter, scan, phase, index } => Selection::Component { filter, scan, phase, index },
            &Self::Track { filter, label } => Selection::Track { filter, label },
            &Self::Hypothesis { filter, rank } => Selection::Hypothesis { filter, rank },
            &Self::Line { from, to } => {
                let line = Section { from: Point::new(from.0, from.1), to: Point::new(to.0, to.1) };
                Selection::Section(Some(line).filter(|line| line.length().is_normal())?)
            }
            Self::Box(corners) => Selection::Region(corners.bounds()?),
        })
    }
}

impl Bookmark {
    /// Finds the lesson's step again in a link or a recovery copy of release 0.2.0, which is the one without a mode.
    pub fn migrated(mut self) -> Self {
        if let (None, Some(place)) = (self.mode, &mut self.lesson) {
            place.step = step_since_0_2_0(&place.source, place.step);
        }
        self
    }

    pub fn of(bench: &Workbench, lesson: Option<LessonPlace>, mode: Mode, choices: &ResultChoices) -> Self {
        Self {
            scan: bench.scan,
            phase: bench.phase,
            shown: bench.shown.iter().copied().collect(),
            focus: bench.focus,
            layers: bench.layers.clone(),
            space: bench.space,
            camera: bench.camera.map(Corners::of),
            plots: bench.plotted.into(),
            selected: bench.selection.as_ref().and_then(Selected::of),
            lesson,
            mode: Some(mode),
            results: (mode == Mode::Experiment && bench.study.results().is_some()).then(|| choices.clone()),
            were_results_outdated: mode == Mode::Experiment && bench.study.differs_from_study_of(bench.preset()),
        }
    }

    /// It may come from anyone, so whatever the window itself could not have shown is left out.
    pub fn go_to(&self, bench: &mut Workbench) {
        (bench.scan, bench.phase) = (self.scan.clamp(1, limits::SCANS), self.phase);
        (bench.shown, bench.focus) = (self.shown.iter().copied().take(MOST_SHOWN).collect(), self.focus);
        (bench.layers, bench.space, bench.plotted) = (self.layers.clone(), self.space, self.plots.into());
        bench.camera = self.camera.and_then(Corners::bounds).filter(|camera| camera.low < camera.high);
        bench.selection = self.selected.as_ref().and_then(Selected::selection);
        bench.requests.extend(self.mode.map(Action::Show));
    }
}
