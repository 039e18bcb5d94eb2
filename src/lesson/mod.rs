//! Lessons: RON files that lead through the workbench step by step. Their numbers come from the engine, and each claim
//! that their text makes is a condition that can be checked.

mod claim;
mod probe;
mod stage;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use claim::Claim;
use probe::Probe;
pub use stage::{Layer, Select, Space, Stage};

use crate::base::embedded::{BuiltIn, built_in};
use crate::base::error::{Error, Result, suggest};
use crate::base::limits;
use crate::host::files;
use crate::preset::{Preset, parse_ron};

/// In the order of the course.
pub const BUILT_IN: &[BuiltIn] = built_in!["assets/lessons":
    "intensity",
    "unseen-target",
    "covering-everything",
    "measurement-driven-birth",
    "birth-rate",
    "missed-detection",
    "arcs",
    "degeneracy",
    "ospa-and-gospa"
];

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Lesson {
    format: usize,
    pub title: String,
    pub steps: Vec<Step>,
    /// The path or the built-in name.
    #[serde(skip)]
    pub source: PathBuf,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Step {
    pub title: String,
    /// What it leaves out stays as the step before left it.
    show: Stage,
    /// `@name` stands for one of the values, here and in the equations and the question.
    pub text: String,
    /// LaTeX.
    pub equations: Vec<String>,
    pub question: Option<Question>,
    values: BTreeMap<String, Probe>,
    claims: Vec<Claim>,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Question {
    pub ask: String,
    pub choices: Vec<String>,
    /// The right choice, from 1.
    pub answer: usize,
    /// Where to go once it is answered.
    show: Stage,
    pub result: String,
}

/// A step's values, as the engine computed them.
#[derive(Clone, Debug, Default)]
pub struct Values(BTreeMap<String, f64>);

/// Splits text at each `@name`, into the text before it and the name.
fn placeholders(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest.take()?;
        let Some((before, after)) = text.split_once('@') else { return Some((text, "")) };
        let (name, after) =
            after.split_at(after.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(after.len()));
        rest = Some(after);
        Some((before, name))
    })
}

impl Values {
    /// A value that is still being computed shows as an ellipsis.
    pub fn fill(&self, text: &str, format: fn(f64) -> String) -> String {
        let value = |name: &str| {
            if name.is_empty() {
                String::new()
            } else {
                self.0.get(name).map_or("…".to_owned(), |&value| format(value))
            }
        };
        placeholders(text).map(|(before, name)| format!("{before}{}", value(name))).collect()
    }
}

impl Lesson {
    pub fn built_in_text(name: &str) -> Result<&'static str> {
        BUILT_IN.iter().find(|lesson| lesson.name == name).map(|lesson| lesson.text).ok_or_else(|| {
            Error::input(format!(
                "`{name}` is neither a file nor a built-in lesson. {}",
                suggest(name, BUILT_IN.iter().map(|lesson| lesson.name))
            ))
        })
    }

    /// Lessons and presets are both RON; only a lesson has steps.
    pub fn is_lesson_file(path: &Path) -> bool {
        files::read_text(path, limits::RON_FILE_BYTES)
            .is_ok_and(|text| crate::preset::line_of(&text.content, "steps").is_some())
    }

    pub fn load(name: &Path) -> Result<Self> {
        let origin = name.display().to_string();
        let is_name = name.components().count() == 1 && name.extension().is_none() && !files::is_file(name);
        let text = if is_name {
            Self::built_in_text(&origin)?.to_owned()
        } else {
            files::read_text(name, limits::RON_FILE_BYTES)?.content
        };
        let lesson = Self { source: name.to_owned(), ..parse_ron(&text, &origin)? };
        if lesson.steps.is_empty() {
            return Err(Error::input(format!(
                "{origin}: a lesson needs steps: [(title: …, text: …, show: (preset: …))]"
            )));
        }
        for index in 0..lesson.steps.len() {
            let line = crate::preset::line_of(&text, &format!("steps[{index}]")).unwrap_or(1);
            lesson.validate(index).map_err(|error| error.at(format!("{origin}:{line}: step {}", index + 1)))?;
        }
        Ok(lesson)
    }

    fn validate(&self, index: usize) -> Result<()> {
        let step = &self.steps[index];
        let question =
            step.question.iter().flat_map(|question| question.choices.iter().chain([&question.ask, &question.result]));
        let used = [&step.text]
            .into_iter()
            .chain(&step.equations)
            .chain(question)
            .flat_map(|text| placeholders(text).map(|(_, name)| name));
        if let Some(name) = used
            .chain(step.claims.iter().flat_map(Claim::names))
            .find(|name| !name.is_empty() && !step.values.contains_key(*name))
        {
            return Err(Error::input(format!(
                "`{name}` is not among the step's values. {}",
                suggest(name, step.values.keys().map(String::as_str))
            )));
        }
        if step.question.as_ref().is_some_and(|question| !(1..=question.choices.len()).contains(&question.answer)) {
            return Err(Error::input("the answer must be the number of one of the choices, from 1"));
        }
        [false, true].into_iter().try_for_each(|answered| self.preset(&self.stage(index, answered)).map(drop))
    }

    /// Everything that the steps up to this one have set.
    pub fn stage(&self, index: usize, answered: bool) -> Stage {
        let stages = self.steps[..=index].iter().enumerate().flat_map(|(earlier, step)| {
            let result = step.question.as_ref().filter(|_| answered || earlier < index).map(|question| &question.show);
            [&step.show].into_iter().chain(result)
        });
        stages.fold(Stage::default(), Stage::then)
    }

    pub fn preset(&self, stage: &Stage) -> Result<Preset> {
        let name = stage
            .preset
            .as_ref()
            .ok_or_else(|| Error::input("the first step must name a preset, with show: (preset: \"…\")"))?;
        let beside = self.source.with_file_name(name);
        // A built-in lesson must not pick up a file of the same name from the working directory.
        let mut preset = if files::is_file(&self.source) && (files::is_file(&beside) || beside.extension().is_some()) {
            Preset::load(&beside)?.preset
        } else {
            Preset::built_in(name)?
        };
        preset.assign_all(&stage.set)?;
        preset.view.filters = stage.filters.clone().unwrap_or(preset.view.filters);
        preset.view.scan = stage.scan.unwrap_or(preset.view.scan);
        preset.validate().map_err(Error::input)?;
        Ok(preset)
    }

    /// Runs the filters that the step's values need, in the stage after its question.
    pub async fn values(&self, index: usize) -> Result<Values> {
        let mut prober = probe::Prober::new(self.preset(&self.stage(index, true))?)?;
        let mut values = Values::default();
        for (name, probe) in &self.steps[index].values {
            let value = prober.measure(probe).await.map_err(|error| error.at(format!("value `{name}`")))?;
            values.0.insert(name.clone(), value);
        }
        Ok(values)
    }

    /// Checks every claim of every step.
    pub fn check(&self) -> Result<()> {
        let faults: Vec<String> = (self.steps.iter().enumerate())
            .flat_map(|(index, step)| {
                let faults: Vec<String> = match crate::host::finish(self.values(index)) {
                    Ok(values) => step.claims.iter().filter_map(|claim| claim.refutation(&values.0)).collect(),
                    Err(error) => vec![error.to_string()],
                };
                faults.into_iter().map(move |fault| format!("{}: step {}: {fault}", self.source.display(), index + 1))
            })
            .collect();
        if faults.is_empty() { Ok(()) } else { Err(Error::input(faults.join("\n"))) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_claim_of_every_lesson_holds() {
        for built_in in BUILT_IN {
            let lesson = Lesson::load(built_in.name.as_ref()).unwrap();
            lesson.check().unwrap_or_else(|error| panic!("{error}"));
            assert!(
                lesson.steps.iter().all(|step| step.question.is_none() || !step.claims.is_empty()),
                "{}",
                built_in.name
            );
        }
    }

    #[test]
    fn a_false_claim_and_an_unknown_value_are_named() {
        let folder = tempfile::tempdir().unwrap();
        let load = |text: &str| {
            let path = folder.path().join("own.ron");
            let step = format!(
                r#"(steps: [(show: (preset: "one-target"), text: "{text}", values: {{"m": At(quantity: Mass)}}, claims: ["m > 100"])])"#
            );
            std::fs::write(&path, step).unwrap();
            Lesson::load(&path)
        };
        assert!(load("@m").unwrap().check().unwrap_err().to_string().contains("step 1: the claim `m > 100` is false"));
        assert!(load("@n").unwrap_err().to_string().contains("own.ron:1: step 1: `n` is not among"));
    }
}
