//! One step of a lesson.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::claim::Claim;
use super::control::Control;
use super::control_trace::ControlTrace;
use super::probe::{MOST_RUNS, Probe, Prober};
use super::question::{ANSWER, Question};
use super::stage::{Stage, StagePart, UNCHANGED};
use super::task::Task;
use super::values::{Values, placeholders};
use crate::base::error::{Error, Result, suggest};
use crate::engine::inspect::random_set::SetSource;
use crate::engine::model::SensorKind;
use crate::engine::output::Phase;
use crate::preset::Preset;

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Step {
    pub title: String,
    /// What it leaves out stays as the step before left it.
    pub(super) show: Stage,
    /// `@name` stands for one of the values, here and in the equations and the question.
    pub text: String,
    /// LaTeX.
    pub equations: Vec<String>,
    /// The plots that its words point to.
    pub beside: Vec<Plot>,
    /// The step plays from here to its own scan and phase.
    pub play_from: Option<ScanPhase>,
    pub picture: Option<StepPicture>,
    /// The parts of the workbench that its words point to. Left out: the card, if the step itself selects a detection or a target.
    pub(super) with: Option<Vec<StagePart>>,
    pub question: Option<Question>,
    /// Each stands in the text at its `@name`.
    pub controls: BTreeMap<String, Control>,
    pub trace: Option<ControlTrace>,
    pub task: Option<Task>,
    values: BTreeMap<String, Probe>,
    pub(super) claims: Vec<Claim>,
    /// Claims that hold wherever the controls stand.
    pub(super) always: Vec<Claim>,
    /// Claims about a method, which hold on other seeds too.
    pub(super) any_seed: Vec<Claim>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ScanPhase {
    pub scan: usize,
    #[serde(default)]
    pub phase: Phase,
}

/// What the scene shows in this step besides its layers, or in their place.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub enum StepPicture {
    RandomSets(SetSource),
    /// One for each target, which believes the nearest detection.
    KalmanFilters,
    /// Those Kalman filters in a panel of their own, before the panels of the filters on view.
    KalmanFiltersBeside,
    /// The scene's layers, without a filter's name and numbers above them.
    World,
    /// The scene, for detections that `what_if` has placed. They are seen before the update, and not marked as edits.
    PlacedDetections,
    /// On a line: the counts of its two halves.
    TwoCells,
    /// On a line: the shares of each detection, which can be dragged.
    DetectionShares,
    /// On a line: the intensity over the clutter's.
    IntensityCurve,
    /// On a line: that curve, with the probability that each detection came from a target.
    ShareCurve,
    /// On a line: the intensity before and after the PHD update, under the factor by which the update multiplies it.
    FactorCurve,
    /// On a line: the intensity of the targets' detections over the clutter's.
    SupportCurve,
    /// On a line: the detections that each cause is expected to give, and their sum L(z).
    CauseCurves,
    /// On a line: each Gaussian by itself, with its weight.
    GaussianCurves,
    /// On a line: q(z) of each predicted Gaussian.
    LikelihoodCurves,
}

impl StepPicture {
    pub fn is_curve(self) -> bool {
        !matches!(
            self,
            Self::RandomSets(_)
                | Self::KalmanFilters
                | Self::KalmanFiltersBeside
                | Self::World
                | Self::PlacedDetections
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub enum Plot {
    First,
    Second,
    Cardinality,
}

/// How far a student's preset is from solving a task.
#[derive(Clone, Debug, PartialEq)]
pub enum Standing {
    Unsolved,
    /// It has a change that the task does not allow.
    OutOfBounds {
        changed: String,
    },
    Solved,
}

pub(super) fn names<'a>(texts: impl IntoIterator<Item = &'a String>) -> impl Iterator<Item = &'a str> {
    texts.into_iter().flat_map(|text| placeholders(text)).map(|(_, name)| name).filter(|name| !name.is_empty())
}

impl Step {
    pub(super) fn show_after_question(&self) -> &Stage {
        self.question.as_ref().map_or(&UNCHANGED, |question| &question.show)
    }

    pub(super) fn shows(&self) -> [&Stage; 2] {
        [&self.show, self.show_after_question()]
    }

    /// All its texts but the equations.
    pub(super) fn prose(&self) -> impl Iterator<Item = &String> {
        let question = self.question.iter().flat_map(Question::texts);
        let task = self.task.iter().flat_map(|task| [&task.ask, &task.hint, &task.result]);
        let goals = self.task.iter().flat_map(|task| &task.goals).map(|goal| &goal.text);
        let replies = self.controls.values().flat_map(Control::options).map(|option| &option.reply);
        [&self.text].into_iter().chain(question).chain(task).chain(goals).chain(replies)
    }

    /// The choice that alone solves the task. Trying every option would solve it, so the first one is the answer.
    pub fn deciding_choice(&self) -> Option<&Control> {
        let [name] = &self.task.as_ref()?.by.as_ref()?[..] else { return None };
        self.controls.get(name).filter(|control| !control.options().is_empty())
    }

    pub(super) fn unused_settings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for (name, probe) in &self.values {
            if let Some(runs) = probe.runs().filter(|&runs| runs > MOST_RUNS) {
                warnings.push(format!("value `{name}` asks for {runs} runs, but only the first {MOST_RUNS} are used"));
            }
        }
        warnings
    }

    /// Whether its numbers follow the student's edits.
    pub fn is_live(&self) -> bool {
        !self.controls.is_empty() || self.task.is_some()
    }

    /// Whether some of its values need many runs.
    pub fn is_slow(&self) -> bool {
        self.values.values().any(Probe::needs_many_runs)
    }

    pub(super) fn is_of_many_runs(&self, claim: &Claim) -> bool {
        claim.names().filter_map(|name| self.values.get(name)).any(Probe::needs_many_runs)
    }

    /// Runs the filters that the values need.
    pub async fn measure(&self, preset: &Preset) -> Result<Values> {
        self.measure_some(preset, |_| true).await
    }

    /// Only the values of a single run.
    pub async fn measure_quickly(&self, preset: &Preset) -> Result<Values> {
        self.measure_some(preset, |probe| !probe.needs_many_runs()).await
    }

    async fn measure_some(&self, preset: &Preset, is_wanted: fn(&Probe) -> bool) -> Result<Values> {
        preset.validate().map_err(Error::input)?;
        let (mut prober, mut values) = (Prober::new(preset.clone())?, Values::default());
        for (name, probe) in self.values.iter().filter(|(_, probe)| is_wanted(probe)) {
            values.insert(name, prober.measure(probe).await);
        }
        for (name, control) in &self.controls {
            values.insert(name, control.value(preset).ok_or_else(|| Error::input("its field is gone")));
        }
        Ok(values)
    }

    /// `values` are those of the attempt.
    pub fn standing(&self, start: &Preset, attempt: &Preset, values: &Values) -> Option<Standing> {
        let task = self.task.as_ref()?;
        Some(match task.forbidden_change(start, attempt, self.controls.values()) {
            Some(changed) => Standing::OutOfBounds { changed },
            None if task.is_met(values) => Standing::Solved,
            None => Standing::Unsolved,
        })
    }

    /// The texts in which a control is drawn. Before a question is answered, there must be nothing to try.
    fn places_for_controls(&self) -> impl Iterator<Item = &String> {
        let main = self.question.as_ref().map_or(&self.text, |question| &question.result);
        [main].into_iter().chain(self.task.iter().map(|task| &task.ask))
    }

    fn validate_names(&self) -> Result<()> {
        let goals = || self.task.iter().flat_map(|task| &task.goals);
        let texts = self.prose().chain(&self.equations);
        let claims =
            self.claims.iter().chain(&self.always).chain(&self.any_seed).chain(goals().map(|goal| &goal.holds));
        let number = || self.question.iter().flat_map(|question| &question.number);
        let mistakes = number().flat_map(|number| &number.mistakes).flat_map(|mistake| mistake.when.names());
        let axes = self.trace.iter().flat_map(|trace| trace.x.iter().chain([&trace.y])).map(|axis| &*axis.value);
        let named = mistakes.filter(|&name| name != ANSWER).chain(number().map(|number| &*number.value)).chain(axes);
        let known = || self.values.keys().chain(self.controls.keys()).map(String::as_str);
        let mut used = names(texts).chain(claims.flat_map(Claim::names)).chain(named);
        if let Some(name) = used.find(|name| known().all(|known| known != *name)) {
            return Err(Error::input(format!("`{name}` is not among the step's values. {}", suggest(name, known()))));
        }
        if number().next().is_some() && known().any(|name| name == ANSWER) {
            return Err(Error::input(format!("`{ANSWER}` stands for the student's number. Rename the value")));
        }
        let by = self.task.iter().flat_map(|task| task.by.iter().flatten());
        let mut controls = by.chain(self.trace.iter().map(|trace| &trace.control));
        if let Some(name) = controls.find(|&name| !self.controls.contains_key(name)) {
            let choices = suggest(name, self.controls.keys().map(String::as_str));
            return Err(Error::input(format!("`{name}` is not among the step's controls. {choices}")));
        }
        for name in self.controls.keys() {
            if self.values.contains_key(name) {
                return Err(Error::input(format!("`{name}` is both a value and a control. Rename one")));
            }
            if names(self.places_for_controls()).all(|placed| placed != name) {
                return Err(Error::input(format!(
                    "the control `{name}` stands nowhere. Write @{name} in the text, or after a question in its result"
                )));
            }
        }
        Ok(())
    }

    /// `preset` is the one after its question.
    pub(super) fn validate(&self, preset: &Preset) -> Result<()> {
        self.validate_names()?;
        self.question.iter().try_for_each(Question::validate)?;
        let is_curve = self.picture.is_some_and(StepPicture::is_curve);
        if is_curve && preset.sensor_model().measures != SensorKind::Line {
            return Err(Error::input("this picture needs targets on a line. Use a sensor with measures: Line(…)"));
        }
        if self.play_from.is_some_and(|from| !(1..=preset.view.scan).contains(&from.scan)) {
            return Err(Error::input(format!("`play_from` needs a scan from 1 to the step's, {}", preset.view.scan)));
        }
        for (name, control) in &self.controls {
            control.validate(preset).map_err(|error| error.at(format!("control `{name}`")))?;
        }
        match &self.task {
            Some(task) if task.goals.is_empty() => Err(Error::input("a task needs goals: [(text: …, holds: …)]")),
            Some(task) => task.solution(preset).map(drop).map_err(|error| error.at("the task's solution")),
            None => Ok(()),
        }
    }
}
