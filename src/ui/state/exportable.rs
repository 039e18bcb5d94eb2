//! Which figures the workbench has to offer, and their names.

use super::pane::Pane;
use super::subject::Subject;
use super::workbench::Workbench;

impl Subject {
    /// Those that have something to show.
    pub fn available(bench: &Workbench) -> Vec<Self> {
        let plots = Pane::PLOTS.map(Self::Plot);
        let of_steps = [Self::Scene].into_iter().chain(plots).filter(|_| bench.stepper.scenario().is_some());
        of_steps
            .chain(bench.study.results().map(|_| Self::Study))
            .chain(bench.birth_maps.can_be_saved(bench.document.own()).then_some(Self::BirthMap))
            .collect()
    }

    /// What tells its file from those of the preset's other figures.
    pub fn file_word(self, bench: &Workbench) -> String {
        match self {
            Self::Scene => format!("scan-{}-{}", bench.scan, bench.phase.name()),
            Self::Plot(pane) => match pane.plot() {
                Some(plot) => bench.plotted[plot].column().replace('_', "-"),
                None => format!("cardinality-{}", bench.scan),
            },
            Self::BirthMap => "birth-map".to_owned(),
            Self::Study => "study".to_owned(),
        }
    }

    pub fn label(self, bench: &Workbench) -> String {
        match self {
            Self::Scene => format!("The scene at scan {}, {}", bench.scan, bench.phase.name()),
            Self::Plot(Pane::Cardinality) => format!("Cardinality at scan {}", bench.scan),
            Self::Plot(pane) => format!("{} by scan", bench.title_of(pane)),
            Self::BirthMap => "The birth map".to_owned(),
            Self::Study => "The study's plot".to_owned(),
        }
    }
}
