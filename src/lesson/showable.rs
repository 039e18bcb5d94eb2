//! What a step asks for and cannot get: a scan, target or detection that is not there, or LaTeX that cannot be typeset.

use super::markup::{ProseSpan, paragraphs, spans};
use super::stage::{Select, Stage};
use super::step::{Step, StepPicture};
use super::values::Values;
use crate::base::error::{Error, Result, suggest};
use crate::birth_map::Survey;
use crate::engine::output::Phase;
use crate::preset::{Boundary, Preset};
use crate::run::scenario::{self, Scenario};

/// The scene has so many panels.
const MOST_FILTERS: usize = 4;
/// So many plots fit beside the scene.
const MOST_PLOTS: usize = 2;

/// Fills the values into LaTeX, and says why it cannot be typeset. Only the window's code knows that.
pub type Typesetter = fn(&str, &Values) -> Result<()>;

pub struct StageWithPreset {
    pub stage: Stage,
    pub preset: Preset,
}

/// A step with what it shows before and after its question.
pub struct StagedStep<'a> {
    pub step: &'a Step,
    pub asked: StageWithPreset,
    pub answered: StageWithPreset,
}

fn faults_in_latex<'a>(
    formulas: impl IntoIterator<Item = &'a String>,
    values: &Values,
    typeset: Typesetter,
) -> Vec<String> {
    formulas.into_iter().filter_map(|latex| typeset(latex, values).err()).map(|error| error.to_string()).collect()
}

pub fn faults_in_prose<'a>(
    texts: impl IntoIterator<Item = &'a String>,
    values: &Values,
    typeset: Typesetter,
) -> Vec<String> {
    let is_command = |paragraph: &String| paragraph.starts_with("$ ");
    let prose = texts.into_iter().flat_map(|text| paragraphs(text)).filter(|paragraph| !is_command(paragraph));
    let formulas = prose.flat_map(|paragraph| spans(&paragraph)).filter_map(|span| match span {
        ProseSpan::Latex(latex) => Some(latex),
        ProseSpan::Words(_) => None,
    });
    faults_in_latex(&Vec::from_iter(formulas), values, typeset)
}

pub fn faults_in_mathematics(step: &Step, values: &Values, typeset: Typesetter) -> Vec<String> {
    [faults_in_prose(step.prose(), values, typeset), faults_in_latex(&step.equations, values, typeset)].concat()
}

fn fault_in_selection(select: &Select, scenario: &Scenario, scan: usize) -> Option<String> {
    match select {
        Select::Nothing | Select::Box(_) | Select::Hypothesis(_) => None,
        Select::Target(name) => {
            let targets = scenario.scans.iter().flat_map(|scan| scan.targets());
            let names = std::collections::BTreeSet::from_iter(targets.map(|target| &*target.id));
            let is_known = names.contains(name.as_str());
            (!is_known).then(|| format!("there is no target `{name}` to select. {}", suggest(name, names)))
        }
        Select::Detection(wanted) => {
            let is_there = scenario::find(scenario.scans.get(scan - 1)?, wanted).is_some();
            (!is_there)
                .then(|| format!("scan {scan} has no detection {wanted:?} to select. Choose another scan or seed"))
        }
    }
}

impl StageWithPreset {
    /// `show` is the part of the stage that this step gives. A selection that is inherited may lapse.
    fn faults(&self, show: &Stage) -> Result<Vec<String>> {
        let mut faults = Vec::new();
        let scenario = Scenario::load(&self.preset)?;
        let last = scenario.scans.len();
        if let Some(scan) = self.stage.scan.filter(|&scan| scan > last) {
            faults.push(format!("it shows scan {scan}, but the last scan is {last}"));
        }
        if let Some(select) = &show.select {
            faults.extend(fault_in_selection(select, &scenario, self.preset.view.scan));
        }
        for (field, Boundary { x, y }) in show.boxes() {
            if x.0 >= x.1 || y.0 >= y.1 {
                faults.push(format!("the box of `{field}` is reversed or empty. Put the lower ends first"));
            }
        }
        if show.birth_map == Some(true) {
            Survey::new(&self.preset).map_err(|error: Error| error.at("the birth map"))?;
        } else if self.stage.birth_map != Some(true)
            && show.filters.as_ref().is_some_and(|all| all.len() > MOST_FILTERS)
        {
            faults.push(format!("the scene has room for {MOST_FILTERS} filters. Name fewer"));
        }
        Ok(faults)
    }
}

impl StagedStep<'_> {
    /// What the workbench cannot show of it.
    pub fn faults(&self) -> Vec<String> {
        let step = self.step;
        let mut states = vec![(&self.asked, &step.show)];
        states.extend(step.question.as_ref().map(|question| (&self.answered, &question.show)));
        let mut faults = Vec::new();
        for (state, show) in states {
            faults.extend(state.faults(show).unwrap_or_else(|error| vec![error.to_string()]));
        }
        faults.dedup();
        if step.beside.len() > MOST_PLOTS {
            faults.push(format!("`beside` has room for {MOST_PLOTS} plots. Name fewer"));
        }
        let phase = self.answered.stage.phase.unwrap_or_default();
        if matches!(step.picture, Some(StepPicture::RandomSets(_))) && phase < Phase::Update {
            faults.push("random sets are drawn from the update on. Show the phase Update or a later one".to_owned());
        }
        faults
    }
}
