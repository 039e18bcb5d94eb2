//! Whether an imported file is a correct copy of a filter, and how much of the filter's work that rests on.

use crate::base::words::{listed, plural};
use crate::checker::Review;
use crate::engine::output::Phase;
use crate::preset::Filter;
use crate::run::first_mismatch::Agreement;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Correctness {
    Correct,
    Wrong,
    Incomplete(Shortfall),
}

/// Why a file in which no mistake was found is not known to be correct.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Shortfall {
    ScansUnchecked,
    NoReducePhase,
    RandomFilter,
}

pub struct FileVerdict {
    mark: Correctness,
    pub scans_checked: usize,
    all_scans: usize,
    /// For a file of estimates, this holds only the estimate phase.
    phases_checked: Vec<Phase>,
}

impl FileVerdict {
    /// `comparison` is that of the estimates, with the filter as it is set.
    pub fn new(comparison: Agreement, review: &Review, filter: &Filter, all_scans: usize) -> Self {
        let if_all_checked = |scans| {
            if scans == all_scans { Correctness::Correct } else { Correctness::Incomplete(Shortfall::ScansUnchecked) }
        };
        let (mark, scans_checked) = match (&review.phases, comparison) {
            (Some(phases), _) if !phases.faults.is_empty() => (Correctness::Wrong, phases.scans),
            (Some(phases), _) if phases.scans == all_scans && !phases.phases.contains(&Phase::Reduce) => {
                (Correctness::Incomplete(Shortfall::NoReducePhase), phases.scans)
            }
            (Some(phases), _) => (if_all_checked(phases.scans), phases.scans),
            (None, _) if !review.explanation.is_empty() => (Correctness::Wrong, all_scans),
            (None, _) if review.agrees_by_convention() => (Correctness::Correct, all_scans),
            (None, Agreement::Agrees { scans, .. }) => (if_all_checked(scans), scans),
            (None, Agreement::Parts(_)) if !filter.method.uses_mixture() => {
                (Correctness::Incomplete(Shortfall::RandomFilter), 0)
            }
            (None, Agreement::Parts(parting)) => (Correctness::Wrong, parting.scan),
        };
        let phases_checked = match &review.phases {
            _ if scans_checked == 0 => Vec::new(),
            Some(review) => review.phases.iter().copied().collect(),
            None => vec![Phase::Estimate],
        };
        Self { mark, scans_checked, all_scans, phases_checked }
    }

    pub fn word(&self) -> &'static str {
        match self.mark {
            Correctness::Correct => "correct",
            Correctness::Wrong => "wrong",
            Correctness::Incomplete(_) => "incomplete",
        }
    }

    pub fn phase_names(&self) -> Vec<&'static str> {
        self.phases_checked.iter().map(|phase| phase.name()).collect()
    }

    /// `filter` is the name of the filter that the file was checked against.
    pub fn sentence(&self, filter: &str) -> String {
        let scans = format!("{} of {}", self.scans_checked, plural(self.all_scans, "scan"));
        let checked = match self.phases_checked[..] {
            [] => "nothing".to_owned(),
            [Phase::Estimate] => format!("the estimates, in {scans}"),
            _ => format!("the Gaussians after {}, in {scans}", listed(self.phase_names())),
        };
        let gap = match self.mark {
            Correctness::Correct | Correctness::Wrong => "",
            Correctness::Incomplete(Shortfall::ScansUnchecked) => {
                " A file is correct only if every scan can be checked."
            }
            Correctness::Incomplete(Shortfall::NoReducePhase) => {
                " A file is correct only if it also has the reduce phase."
            }
            Correctness::Incomplete(Shortfall::RandomFilter) => " Check it against a Gaussian filter.",
        };
        format!("Verdict as a copy of {filter}: {}. Checked: {checked}.{gap}", self.word())
    }
}
