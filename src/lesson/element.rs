//! What a step shows besides its text, and which of that the student sees for the first time.

use super::stage::{Select, Stage, StagePart};
use super::step::{Plot, Step, StepPicture};
use super::task::TaskTool;
use super::{BUILT_IN, Lesson};
use crate::engine::metric::Quantity;
use crate::preset::{Layer, parse_ron};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Element {
    Layer(Layer),
    /// Those of the persistent and the newborn Gaussians or particles.
    Colours,
    Plot(Quantity),
    Cardinality,
    Part(StagePart),
}

impl Step {
    /// An open question has none, since any of them could give the answer away.
    pub fn parts(&self, answered: bool) -> Vec<StagePart> {
        if self.question.is_some() && !answered {
            return Vec::new();
        }
        let selects = self
            .shows()
            .into_iter()
            .filter_map(|show| show.select.as_ref())
            .any(|select| matches!(select, Select::Detection(_) | Select::Target(_)));
        let mut parts = self.with.clone().unwrap_or_else(|| Vec::from_iter(selects.then_some(StagePart::Card)));
        let tool = self.task.as_ref().and_then(|task| task.tool).map(|tool| match tool {
            TaskTool::Targets => StagePart::Targets,
            TaskTool::Births => StagePart::Births,
            TaskTool::WhatIf => StagePart::WhatIf,
        });
        let sets = matches!(self.picture, Some(StepPicture::RandomSets(_))).then_some(StagePart::RandomSets);
        for tool in tool.into_iter().chain(sets) {
            parts.extend((!parts.contains(&tool)).then_some(tool));
        }
        parts
    }
}

impl Lesson {
    fn elements(step: &Step, stage: Stage, answered: bool) -> Vec<Element> {
        let [first, second] = stage.plotted();
        let plots = step.beside.iter().filter(|_| answered || step.question.is_none()).map(|plot| match plot {
            Plot::First => Element::Plot(first),
            Plot::Second => Element::Plot(second),
            Plot::Cardinality => Element::Cardinality,
        });
        let layers = stage.layers.filter(|_| stage.birth_map != Some(true)).unwrap_or_default();
        let colours =
            layers.iter().any(|layer| matches!(layer, Layer::Gaussians | Layer::Particles)).then_some(Element::Colours);
        layers
            .into_iter()
            .map(Element::Layer)
            .chain(colours)
            .chain(plots)
            .chain(step.parts(answered).into_iter().map(Element::Part))
            .collect()
    }

    fn elements_before(&self, index: usize) -> impl Iterator<Item = Element> {
        let earlier = self.steps[..index].iter().zip(self.stages());
        earlier.flat_map(|(step, [asked, answered])| {
            [Self::elements(step, asked, false), Self::elements(step, answered, true)].concat()
        })
    }

    /// The lessons of the course that come before this one. A lesson from a file stands alone.
    pub fn earlier_lessons(&self) -> impl Iterator<Item = Self> {
        let place = super::place_in_course(&self.source).unwrap_or(0);
        BUILT_IN[..place].iter().flat_map(|entry| parse_ron::<Self>(entry.text, entry.name))
    }

    /// The elements that the course has shown before this lesson.
    pub fn known_elements(&self) -> Vec<Element> {
        self.earlier_lessons().flat_map(|lesson| Vec::from_iter(lesson.elements_before(lesson.steps.len()))).collect()
    }

    /// Those that first appear in this step.
    pub fn new_elements(&self, index: usize, answered: bool, known: &[Element]) -> Vec<Element> {
        let before = Vec::from_iter(self.elements_before(index));
        let mut elements = Self::elements(&self.steps[index], self.stage(index, answered), answered);
        elements.retain(|element| !known.contains(element) && !before.contains(element));
        elements
    }
}
