//! Where imported estimates or components part from each filter: in words, and as a table.

use std::io::{self, Write};

use super::table::{CsvWriter, number, text};
use super::verdict::FileVerdict;
use crate::base::words::{listed, plural, rounded};
use crate::checker::{
    Explanation, MixtureDifference, NEGLIGIBLE, PhaseFault, PhaseReview, RELATIVE, Review, WorkedLine, six_digits,
};
use crate::engine::model::SensorKind;
use crate::engine::numeric::algebra::Point;
use crate::engine::output::Phase;
use crate::preset::schema::short;
use crate::preset::{Filter, Preset};
use crate::recording::{GAUSSIAN_COLUMNS, PHASES};
use crate::run::FilterOutcome;
use crate::run::first_mismatch::{Agreement, Difference, FirstMismatch, Tolerance};
use crate::run::scenario::Scenario;

/// One imported tracker against one filter.
pub struct TrackerComparison<'a> {
    pub own: &'a Filter,
    pub other: &'a Filter,
    pub tolerance: Tolerance,
    /// Of the estimates, with the filter as it is set.
    pub comparison: Agreement,
    pub review: Review,
}

pub async fn findings<'a>(
    preset: &'a Preset,
    scenario: &Scenario,
    outcomes: &[FilterOutcome],
) -> Vec<TrackerComparison<'a>> {
    let mut findings = Vec::new();
    // A tracker that runs beside the filters is a rival of theirs, and not a copy that should agree with them.
    for (index, own) in preset.filters.iter().enumerate().filter(|(_, own)| own.is_of_one_run()) {
        let Some((imported, output)) = own.imported.as_ref().zip(scenario.output(index)) else { continue };
        let tolerance = Tolerance::new(imported, output);
        for (index, (other, outcome)) in
            preset.filters.iter().zip(outcomes).enumerate().filter(|(_, (other, _))| other.is_computed())
        {
            findings.push(TrackerComparison {
                own,
                other,
                tolerance,
                comparison: tolerance.compare(output, &outcome.records),
                review: Review::of(output, tolerance, &scenario.config(preset, index), scenario).await,
            });
        }
    }
    findings
}

/// What counts as parting, for a file of components.
pub fn component_rule() -> String {
    let (percent, negligible) = (rounded(100.0 * RELATIVE), short(NEGLIGIBLE));
    format!(
        "A phase agrees if the Gaussians match one to one within {percent} %, in any order. Weights up to \
         {negligible} are ignored."
    )
}

/// What counts as parting, for a file of estimates.
pub fn rule(Tolerance { distance, weight }: Tolerance, scenario: &Scenario) -> String {
    let weights = weight.map(|weight| format!(", with weights within {}", short(weight))).unwrap_or_default();
    format!(
        "A scan agrees if the estimates match one to one within {} {}{weights}.",
        short(distance),
        scenario.length_unit()
    )
}

fn place(at: Point, scenario: &Scenario) -> String {
    match scenario.sensor.measures {
        SensorKind::Line => format!("{} {}", rounded(at.x), scenario.length_unit()),
        _ => format!("({}, {}) {}", rounded(at.x), rounded(at.y), scenario.length_unit()),
    }
}

fn in_words(explanation: &Explanation) -> String {
    let sets =
        explanation.iter().map(|set| set.iter().map(|mistake| mistake.words()).collect::<Vec<_>>().join(", and "));
    sets.collect::<Vec<_>>().join(", or ")
}

fn describe_fault(fault: &PhaseFault, from_own_state: bool, scenario: &Scenario) -> String {
    let at = place(fault.difference.at(), scenario);
    let difference = match fault.difference {
        MixtureDifference::Lacks { weight, .. } => format!("it lacks a Gaussian of weight {} at {at}", rounded(weight)),
        MixtureDifference::Extra { weight, .. } => {
            format!("it has an extra Gaussian of weight {} at {at}", rounded(weight))
        }
        MixtureDifference::Value { column, own, expected, .. } => {
            let found = six_digits(own);
            let expected = six_digits(expected);
            format!("its Gaussian at {at} has {column} = {found}, where {expected} is expected")
        }
    };
    let (phase, scans) = (fault.phase.name(), plural(fault.wrong_scans, "scan"));
    let cause = match &fault.explanation[..] {
        _ if !from_own_state => return format!("In its {phase} phase {difference}."),
        [] => "None of the usual mistakes gives these numbers.".to_owned(),
        _ => format!("This mistake reproduces its numbers: {}.", in_words(&fault.explanation)),
    };
    format!("Its {phase} phase is wrong in {scans}. In scan {} {difference}. {cause}", fault.scan)
}

/// The title of a fault's worked calculation.
pub fn worked_title(fault: &PhaseFault) -> String {
    format!("The first wrong number of the {} phase, in scan {}", fault.phase.name(), fault.scan)
}

/// A clause about the imported tracker, which is "it".
pub fn describe(difference: Difference, other: &str, scenario: &Scenario) -> String {
    let (unit, place) = (scenario.length_unit(), |at| place(at, scenario));
    match difference {
        Difference::Count { own, other: theirs, at } => {
            let (plural, odd) =
                (if own == 1 { "" } else { "s" }, if own > theirs { "has an extra one" } else { "lacks one" });
            format!("it has {own} estimate{plural} where {other} has {theirs}, and {odd} at {}", place(at))
        }
        Difference::Place { at, distance } => {
            format!("its estimate at {} is {} {unit} from that of {other}", place(at), rounded(distance))
        }
        Difference::Weight { at, own, other: theirs } => {
            format!(
                "its estimate at {} weighs {}, and that of {other} weighs {}",
                place(at),
                rounded(own),
                rounded(theirs)
            )
        }
    }
}

impl TrackerComparison<'_> {
    /// The changes of the review, as `--set` takes them.
    fn convention(&self) -> String {
        let changes =
            self.review.convention.iter().map(|change| format!("filters[{}].mixture.{change}", self.other.name));
        changes.collect::<Vec<_>>().join(" ")
    }

    /// The first scan that is worth a look.
    pub fn parting_scan(&self) -> Option<usize> {
        match self.comparison {
            _ if self.review.phases.is_some() => self.review.faults().first().map(|fault| fault.scan),
            Agreement::Parts(parting) => Some(parting.scan),
            Agreement::Agrees { .. } => None,
        }
    }

    pub fn verdict(&self, scenario: &Scenario) -> FileVerdict {
        FileVerdict::new(self.comparison, &self.review, self.other, scenario.scans.len())
    }

    /// One paragraph for the comparison, and one for each thing that there is to add.
    pub fn paragraphs(&self, scenario: &Scenario) -> Vec<String> {
        let mut paragraphs = self.about_differences(scenario);
        if !self.review.departures.is_empty() {
            paragraphs.push(format!(
                "{} departs from the exercise's formula, which is that of {}. {}",
                self.own.name,
                self.other.name,
                self.review.departures.join(" ")
            ));
        }
        paragraphs.extend(self.how_to_check_phases());
        paragraphs
    }

    /// The next step for a student whose file differs. Only a Gaussian filter has phases that can be checked.
    fn how_to_check_phases(&self) -> Option<String> {
        let differs = self.parting_scan().is_some() || !self.review.explanation.is_empty();
        if !differs || !self.other.method.uses_mixture() {
            return None;
        }
        let Some(review) = &self.review.phases else {
            return Some(format!(
                "To check each phase, write your Gaussians after {} to a file, and check that file in the same way. \
                 Its columns are scan, phase, {}. The starter files of `phdlab handout` write it as phases.csv. If \
                 every phase is right, look at how you turn the reduced Gaussians into estimates.",
                listed(PHASES.map(Phase::name)),
                GAUSSIAN_COLUMNS.join(", ")
            ));
        };
        let first_wrong = review.faults.first()?.phase;
        let is_missing = |phase: &Phase| !review.phases.contains(phase);
        // Scan 1 may have nothing to predict, and the phases after the wrong one may not be written yet.
        let can_hide_mistake = |phase: &Phase| match review.scans {
            1 => *phase != Phase::Predict && *phase < first_wrong,
            _ => true,
        };
        let missing: Vec<&str> =
            PHASES.into_iter().filter(is_missing).filter(can_hide_mistake).map(Phase::name).collect();
        Some(if missing.is_empty() {
            format!(
                "To check each phase again, correct the {} phase first, and check the new file.",
                first_wrong.name()
            )
        } else {
            format!("To check each phase on its own, also write your Gaussians after {} to the file.", listed(missing))
        })
    }

    fn about_differences(&self, scenario: &Scenario) -> Vec<String> {
        let (own, other, settings) = (&self.own.name, &self.other.name, listed(&self.review.convention));
        let with = if settings.is_empty() { String::new() } else { format!(", with the mixture settings {settings}") };
        if let Some(phases) = &self.review.phases {
            return self.about_phases(phases, &with, scenario);
        }
        let (plain, scans) = (self.about_estimates(scenario), scenario.scans.len());
        if self.review.agrees_by_convention() {
            let right = format!(
                "{own} agrees with {other} in all {scans} scans{with}. That is a different convention, not a mistake."
            );
            vec![right, format!("Without those settings, {plain}")]
        } else if self.review.explanation.is_empty() {
            vec![plain]
        } else if matches!(self.comparison, Agreement::Agrees { .. }) {
            let mistake = in_words(&self.review.explanation);
            vec![format!(
                "{own} is within the tolerance of {other}, but it has a small mistake. This mistake reproduces its \
                 estimates ten times more closely{with}: {mistake}."
            )]
        } else {
            vec![
                plain,
                format!(
                    "This mistake reproduces its estimates in all {scans} scans{with}: {}.",
                    in_words(&self.review.explanation)
                ),
            ]
        }
    }

    fn about_phases(&self, review: &PhaseReview, with: &str, scenario: &Scenario) -> Vec<String> {
        let (own, other, all) = (&self.own.name, &self.other.name, scenario.scans.len());
        let is_right = |phase: &&Phase| review.faults.iter().all(|fault| fault.phase != **phase);
        let right = listed(review.phases.iter().filter(is_right).map(|phase| phase.name()));
        let mut paragraphs = vec![match review.faults.first() {
            None if review.scans == 0 => {
                format!(
                    "{own} cannot be checked against {other}: to check a phase, the file must also hold the \
                     Gaussians before that phase."
                )
            }
            None if review.scans == all => {
                format!("{own} agrees with {other} in all {all} scans, after {right}{with}.")
            }
            None => {
                let checked = match review.scans {
                    1 => "that scan".to_owned(),
                    scans => format!("all {scans}"),
                };
                format!(
                    "{own} has only {} of the {all} scans to check. It agrees with {other} in {checked}, after {right}{with}.",
                    review.scans
                )
            }
            Some(first) => {
                format!("{own} differs from {other} at scan {}, in the {} phase{with}.", first.scan, first.phase.name())
            }
        }];
        paragraphs.extend(review.faults.iter().map(|fault| describe_fault(fault, review.from_own_state, scenario)));
        if !review.from_own_state {
            paragraphs.push(format!(
                "The file was compared with the run of {other}. Only for a plain linear GM-PHD is each phase \
                 recomputed from the file's own Gaussians, and a mistake named."
            ));
        } else if !review.faults.is_empty() && !right.is_empty() {
            paragraphs
                .push(format!("Starting from its own Gaussians before each phase, the file is right in {right}."));
        }
        paragraphs
            .extend(review.births_in_predict.then(|| "Its predict phase was taken to include the births.".to_owned()));
        let ended =
            |scan| format!("The check ended in scan {scan}, where a covariance in the file is not positive definite.");
        paragraphs.extend(review.broken_at.map(ended));
        paragraphs
    }

    fn about_estimates(&self, scenario: &Scenario) -> String {
        let (own, other) = (&self.own.name, &self.other.name);
        let FirstMismatch { scan, difference, mending_shift } = match self.comparison {
            Agreement::Parts(parting) => parting,
            Agreement::Agrees { scans, largest_distance } => {
                let which = if scans == scenario.scans.len() { "all" } else { "the first" };
                let (largest, unit) = (rounded(largest_distance), scenario.length_unit());
                return format!(
                    "{own} agrees with {other} in {which} {scans} scans. The largest distance is {largest} {unit}."
                );
            }
        };
        let hint = match mending_shift {
            Some(1) => " They would agree if its scan numbers were one higher: scans count from 1.".to_owned(),
            Some(_) => " They would agree if its scan numbers were one lower.".to_owned(),
            None if !self.other.method.uses_mixture() => {
                format!(" But {other} draws particles at random, so no other program will agree with it closely.")
            }
            None => String::new(),
        };
        format!("{own} differs from {other} at scan {scan}: {}.{hint}", describe(difference, other, scenario))
    }
}

pub fn print(out: &mut dyn Write, findings: &[TrackerComparison<'_>], scenario: &Scenario) -> io::Result<()> {
    let rule_of = |finding: &TrackerComparison<'_>| match finding.review.phases {
        Some(_) => component_rule(),
        None => rule(finding.tolerance, scenario),
    };
    for alike in findings.chunk_by(|a, b| rule_of(a) == rule_of(b)) {
        writeln!(out, "\n{}", rule_of(&alike[0]))?;
        for finding in alike {
            // The names come from files, and must not steer the terminal.
            let plain = |text: &String| text.replace(char::is_control, " ");
            writeln!(out, "{}", Vec::from_iter(finding.paragraphs(scenario).iter().map(plain)).join("\n  "))?;
            let worked = finding.review.faults().iter().filter(|fault| !fault.worked.is_empty());
            for (place, fault) in worked.enumerate() {
                if place == 0 {
                    writeln!(out)?;
                }
                writeln!(out, "  {}", worked_title(fault))?;
                fault.worked.iter().try_for_each(|line| print_worked_line(out, line))?;
                writeln!(out)?;
            }
            writeln!(out, "  {}", plain(&finding.verdict(scenario).sentence(&finding.other.name)))?;
        }
    }
    Ok(())
}

fn print_worked_line(out: &mut dyn Write, line: &WorkedLine) -> io::Result<()> {
    match line {
        WorkedLine::Sentence(sentence) => writeln!(out, "    {sentence}"),
        WorkedLine::Formula(formula) => writeln!(out, "      {formula}"),
        WorkedLine::Matrix { name, rows } => {
            let width = rows.iter().flatten().map(String::len).max().unwrap_or(0);
            let label = format!("{name} =");
            let label_width = label.chars().count();
            for (index, row) in rows.iter().enumerate() {
                let label = if index == 0 { label.as_str() } else { "" };
                let cells = Vec::from_iter(row.iter().map(|cell| format!("{cell:>width$}")));
                writeln!(out, "      {label:label_width$} [ {} ]", cells.join("  "))?;
            }
            Ok(())
        }
    }
}

pub fn write_csv(out: &mut dyn Write, findings: &[TrackerComparison<'_>], scenario: &Scenario) -> io::Result<()> {
    let header = "imported,filter,scan,by,x,y,tolerance,weight_tolerance,convention,mistake,verdict,scans_checked,phases_checked";
    let mut table = CsvWriter::new(out, header.split(','))?;
    for finding @ TrackerComparison { own, other, tolerance, comparison, review } in findings {
        let parting = match *comparison {
            _ if review.phases.is_some() => review.faults().first().map_or_else(Default::default, |fault| {
                let at = fault.difference.at();
                [fault.scan.to_string(), fault.phase.name().to_owned(), number(at.x), number(at.y)]
            }),
            Agreement::Agrees { .. } => Default::default(),
            Agreement::Parts(FirstMismatch { scan, difference, .. }) => {
                let (by, at) = match difference {
                    Difference::Count { at, .. } => ("count", at),
                    Difference::Place { at, .. } => ("place", at),
                    Difference::Weight { at, .. } => ("weight", at),
                };
                [scan.to_string(), by.to_owned(), number(at.x), number(at.y)]
            }
        };
        let names = [text(&own.name), text(&other.name)];
        let tolerances =
            [Some(tolerance.distance), tolerance.weight].map(|value| number(value.filter(|_| review.phases.is_none())));
        let convention = if review.agrees_by_convention() { finding.convention() } else { String::new() };
        let explanations = review.faults().iter().map(|fault| &fault.explanation).chain([&review.explanation]);
        let mistakes: Vec<String> = explanations.filter(|sets| !sets.is_empty()).map(in_words).collect();
        let verdict = finding.verdict(scenario);
        let checked = [verdict.word().to_owned(), verdict.scans_checked.to_string(), verdict.phase_names().join(" ")];
        let cells = names.into_iter().chain(parting).chain(tolerances).chain([convention, mistakes.join("; ")]);
        table.row(cells.chain(checked))?;
    }
    table.finish()
}
