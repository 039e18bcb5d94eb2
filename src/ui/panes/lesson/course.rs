//! Where a student is in a lesson: puts the workbench in each step's state, and keeps the step's numbers current.

use std::sync::Arc;

use super::tried::TriedSettings;
use crate::base::error::Result;
use crate::homework::{Answer, FirstAnswer, Progress, TaskMiss};
use crate::host::Background;
use crate::lesson::{
    Element, Lesson, Plot, ScanPhase, Select, Stage, StagePart, Standing, Step, StepPicture, TaskTool, Values,
};
use crate::preset::Preset;
use crate::run::scenario;
use crate::ui::state::action::Action;
use crate::ui::state::bookmark::LessonPlace;
use crate::ui::state::layer::usual_layers;
use crate::ui::state::pane::{Mode, Pane};
use crate::ui::state::selection::Selection;
use crate::ui::state::tool::{SetOrder, Tool};
use crate::ui::state::workbench::{Baseline, Player, Workbench};

/// What a step's numbers are computed for.
#[derive(Clone, PartialEq)]
struct StepInput {
    step: usize,
    preset: Arc<Preset>,
}

pub struct StepValues {
    input: StepInput,
    pub values: Result<Values>,
    standing: Option<Standing>,
}

/// How much of a task has been given away.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Help {
    None,
    Hint,
    Solution,
}

pub struct Course {
    pub lesson: Arc<Lesson>,
    pub progress: Progress,
    pub help: Help,
    /// The step is embedded without the others.
    pub is_alone: bool,
    /// The last wrong answer to a question that asks for a number.
    pub wrong_number: Option<f64>,
    /// The values with which the task was last solved, since the step was opened.
    pub solved_with: Option<Values>,
    pub tried: TriedSettings,
    /// What earlier lessons have introduced.
    pub(super) known: Vec<Element>,
    /// As they are on view. A link or a restart changes them, and never the first answers in the progress.
    answers: Vec<Answer>,
    /// The preset that a link has brought. If it solves a task, that was not the student's work.
    from_link: Option<Arc<Preset>>,
    measured: Background<StepInput, StepValues>,
    /// The values of a single run, which do not wait for those of many.
    quick: Background<StepInput, StepValues>,
    is_playing: bool,
    stage: Stage,
    /// The step's own, as it opens.
    preset: Arc<Preset>,
    /// The same after its question.
    pub answered: Arc<Preset>,
    /// The scan in which its question is asked.
    asked_scan: usize,
    /// A detection can only be selected once its scan has been simulated.
    unselected: bool,
}

impl Course {
    /// Goes on where the student was, unless they were at the end with nothing left to do.
    pub fn new(lesson: Lesson, progress: Progress, bench: &mut Workbench) -> Self {
        let is_at_end = progress.step >= lesson.steps.len() - 1;
        let step = if is_at_end && progress.completion(&lesson).open == 0 { 0 } else { progress.step };
        let mut course = Self {
            answers: (0..lesson.steps.len()).map(|step| progress.latest_answer(step)).collect(),
            from_link: None,
            known: lesson.known_elements(),
            lesson: Arc::new(lesson),
            progress,
            help: Help::None,
            is_alone: false,
            wrong_number: None,
            solved_with: None,
            tried: TriedSettings::default(),
            measured: Background::default(),
            quick: Background::default(),
            is_playing: false,
            stage: Stage::default(),
            preset: Arc::default(),
            answered: Arc::default(),
            asked_scan: 1,
            unselected: false,
        };
        course.go_to(step, bench);
        course.play(bench);
        course
    }

    pub fn place(&self) -> LessonPlace {
        LessonPlace { source: self.lesson.source.clone(), step: self.progress.step, answer: self.answer() }
    }

    pub fn go_to_place(&mut self, step: usize, answer: Answer, bench: &mut Workbench) {
        let step = step.min(self.answers.len() - 1);
        self.answers[step] = answer;
        self.go_to(step, bench);
    }

    /// Call it once the link's preset is on the workbench.
    pub fn note_link(&mut self, bench: &Workbench) {
        self.from_link = Some(bench.preset().clone().into());
    }

    /// For a caller that brings a selection of its own.
    pub fn leave_selection(&mut self) {
        self.unselected = false;
    }

    pub fn step(&self) -> &Step {
        &self.lesson.steps[self.progress.step]
    }

    pub fn answer(&self) -> Answer {
        self.answers[self.progress.step]
    }

    pub fn is_asking(&self) -> bool {
        self.step().question.is_some() && self.answer() == Answer::Open
    }

    /// Whether the student has found or seen a solution of the step's task, now or before.
    pub fn has_met_the_solution(&self) -> bool {
        let step = self.progress.step;
        let was_shown = self.progress.miss(step) == Some(TaskMiss::SolutionShown);
        self.solved_with.is_some() || self.progress.solved.contains(&step) || was_shown
    }

    pub fn is_at_last_step(&self) -> bool {
        self.progress.step + 1 == self.lesson.steps.len()
    }

    pub fn go_to(&mut self, step: usize, bench: &mut Workbench) {
        self.progress.step = step.min(self.answers.len() - 1);
        self.help = Help::None;
        self.wrong_number = None;
        self.solved_with = None;
        self.tried = TriedSettings::default();
        if self.step().question.is_some() && !self.is_asking() {
            self.progress.note_revealed(self.progress.step);
        }
        self.stage = self.lesson.stage(self.progress.step, !self.is_asking());
        let answered = self.lesson.preset(&self.lesson.stage(self.progress.step, true));
        match (self.lesson.preset(&self.stage), answered) {
            (Ok(preset), Ok(answered)) => (self.preset, self.answered) = (preset.into(), answered.into()),
            (Err(error), _) | (_, Err(error)) => return bench.announcement = Some(error.to_string()),
        }
        let asked = self.lesson.preset(&self.lesson.stage(self.progress.step, false));
        self.asked_scan = asked.map_or(self.preset.view.scan, |asked| asked.view.scan);
        bench.end_visit();
        if bench.document.is_modified() {
            bench.announcement = Some("Undo brings back your own changes".to_owned());
        }
        bench.document.continue_with(Preset::clone(&self.preset));
        bench.go_to_opening_view();
        let stage = &self.stage;
        bench.phase = stage.phase.unwrap_or_default();
        bench.layers = stage.layers.as_ref().map_or_else(usual_layers, |layers| layers.iter().copied().collect());
        bench.space = stage.space.unwrap_or_default();
        bench.camera = stage.zoom.as_ref().map(|zoom| zoom.bounds());
        bench.plotted = stage.plotted();
        bench.requests.push(Action::Show(self.mode()));
        bench.is_question_open = self.is_asking();
        bench.plots_beside = self.plots_beside();
        (bench.player, bench.baseline, bench.held) = (Player::default(), Baseline::Filter(0), false);
        bench.tool = match self.step().task.as_ref().filter(|_| !self.is_asking()).and_then(|task| task.tool) {
            None => Tool::Inspect,
            Some(TaskTool::Targets) => Tool::Target,
            Some(TaskTool::Births) => Tool::BirthGaussian,
            Some(TaskTool::WhatIf) => Tool::WhatIf,
        };
        (bench.selection, self.unselected) = (None, true);
        self.show_picture(bench);
    }

    fn show_picture(&self, bench: &mut Workbench) {
        bench.picture = self.step().picture;
        // The cardinality beside the sets might answer the question.
        if let Some(StepPicture::RandomSets(source)) = bench.picture.filter(|_| !self.is_asking()) {
            (bench.tool, bench.random_sets) = (Tool::RandomSets, SetOrder { source, ..SetOrder::default() });
        }
    }

    /// Takes the student's own answer. A wrong number leaves the question open.
    pub fn take_answer(&mut self, given: FirstAnswer, bench: &mut Workbench) {
        self.progress.note_first_answer(self.progress.step, given);
        let answer = match given {
            FirstAnswer::WrongNumber(number) => {
                self.wrong_number = Some(number);
                return;
            }
            FirstAnswer::Choice(number) => Answer::Chosen(number),
            FirstAnswer::RightNumber(_) => Answer::Calculated,
            FirstAnswer::Shown => Answer::Skipped,
        };
        self.progress.remember_answer(self.progress.step, answer);
        self.reveal(answer, bench);
    }

    /// Answers the question, and plays from where it was asked to where its answer is seen.
    fn reveal(&mut self, answer: Answer, bench: &mut Workbench) {
        let selection = bench.selection.take();
        self.go_to_place(self.progress.step, answer, bench);
        self.play(bench);
        bench.selection = selection.filter(|_| bench.is_revealing());
    }

    /// Where the step plays from, and to.
    fn route(&self) -> Option<[ScanPhase; 2]> {
        let to = ScanPhase { scan: self.preset.view.scan, phase: self.stage.phase.unwrap_or_default() };
        let asked = self.lesson.stage(self.progress.step, false);
        let is_answered = self.step().question.is_some() && !self.is_asking() && asked.preset == self.stage.preset;
        let asked = ScanPhase { scan: self.asked_scan, phase: asked.phase.unwrap_or_default() };
        let from = if is_answered { Some(asked) } else { self.step().play_from };
        from.filter(|from| (from.scan, from.phase) < (to.scan, to.phase)).map(|from| [from, to])
    }

    pub fn can_replay(&self) -> bool {
        self.route().is_some()
    }

    pub fn play(&mut self, bench: &mut Workbench) {
        self.route().into_iter().for_each(|[from, to]| bench.reveal(from, to));
        self.is_playing = bench.is_revealing();
    }

    /// The view that holds the step's picture. A birth map would give an answer away.
    pub fn mode(&self) -> Mode {
        if self.stage.birth_map == Some(true) && !self.is_asking() { Mode::BirthMap } else { Mode::Step }
    }

    pub fn parts(&self) -> Vec<StagePart> {
        self.step().parts(!self.is_asking())
    }

    fn plots_beside(&self) -> Vec<Pane> {
        let pane = |plot: &Plot| match plot {
            Plot::First => Pane::FirstPlot,
            Plot::Second => Pane::SecondPlot,
            Plot::Cardinality => Pane::Cardinality,
        };
        self.step().beside.iter().filter(|_| !self.is_asking()).map(pane).collect()
    }

    /// An open question is revealed first.
    pub fn next(&mut self, bench: &mut Workbench) {
        if self.is_asking() {
            self.take_answer(FirstAnswer::Shown, bench);
        } else if !self.is_at_last_step() {
            self.go_to(self.progress.step + 1, bench);
            self.play(bench);
        }
    }

    pub fn previous(&mut self, bench: &mut Workbench) {
        self.go_to(self.progress.step.saturating_sub(1), bench);
    }

    /// Asks the questions again, for practice. The first answers and the solved tasks stay.
    pub fn restart(&mut self, bench: &mut Workbench) {
        self.answers.fill(Answer::Open);
        self.progress.forget_latest_answers();
        self.go_to(0, bench);
    }

    /// Call it when the step's own controls have changed the preset from `before`.
    pub fn note_controls_moved(&mut self, before: &Preset, bench: &Workbench) {
        let step = self.step();
        let Some(choice) = step.deciding_choice() else { return };
        let Some(task) = &step.task else { return };
        let Some(picked) = choice.chosen(bench.preset()).filter(|&picked| choice.chosen(before) != Some(picked)) else {
            return;
        };
        let Ok(solution) = task.solution(&self.answered) else { return };
        // The score may take seconds, and the student may click on before it is there.
        if choice.chosen(&solution) != Some(picked) {
            self.progress.note_miss(self.progress.step, TaskMiss::WrongOption(picked));
        } else if *bench.preset() == solution {
            self.progress.note_solved(self.progress.step);
        }
    }

    pub fn show_solution(&mut self, bench: &mut Workbench) {
        let solution = self.step().task.as_ref().and_then(|task| task.solution(&self.answered).ok());
        solution.into_iter().for_each(|solution| bench.document.try_out(solution));
        self.help = Help::Solution;
        self.progress.note_miss(self.progress.step, TaskMiss::SolutionShown);
    }

    pub fn has_strayed(&self, bench: &Workbench) -> bool {
        *bench.preset() != *self.preset
            || (!bench.is_revealing()
                && (bench.scan, bench.phase) != (self.preset.view.scan, self.stage.phase.unwrap_or_default()))
    }

    /// Those of this step. For a moment after an edit, they are from before it.
    pub fn measured(&self) -> Option<&StepValues> {
        self.measured.latest().filter(|measured| measured.input.step == self.progress.step)
    }

    /// The newest of each.
    pub fn values(&self) -> Values {
        let mut values = self.measured().and_then(|measured| measured.values.clone().ok()).unwrap_or_default();
        let quick = self.quick.latest().filter(|quick| self.is_measuring() && quick.input.step == self.progress.step);
        let quick = quick.filter(|_| self.step().is_slow());
        quick.into_iter().flat_map(|quick| &quick.values).for_each(|quick| values.overlay(quick));
        values
    }

    pub fn standing(&self) -> Option<&Standing> {
        self.measured()?.standing.as_ref()
    }

    pub fn is_measuring(&self) -> bool {
        !self.measured.is_current()
    }

    fn measure(&mut self, input: &StepInput, bench: &Workbench) {
        if self.step().is_slow() {
            self.quick.update_in_slices(input, &bench.wake, |_| {
                let (lesson, input) = (self.lesson.clone(), input.clone());
                async move || {
                    let values = lesson.steps[input.step].measure_quickly(&input.preset).await;
                    StepValues { input, values, standing: None }
                }
            });
        }
        self.measured.update_in_slices(input, &bench.wake, |_| {
            let (lesson, start, input) = (self.lesson.clone(), self.answered.clone(), input.clone());
            async move || {
                let step = &lesson.steps[input.step];
                let values = step.measure(&input.preset).await;
                let standing = values.as_ref().ok().and_then(|values| step.standing(&start, &input.preset, values));
                StepValues { input, values, standing }
            }
        });
    }

    /// Keeps what the student has reached: the trace, and a solved task.
    fn record(&mut self, bench: &mut Workbench, is_dragging: bool) {
        let index = self.progress.step;
        let is_current = !self.is_measuring();
        let measured = self.measured.latest().filter(|measured| measured.input.step == index);
        let Some(StepValues { input, values: Ok(values), standing }) = measured else { return };
        let step = &self.lesson.steps[index];
        if let Some(control) = step.trace.as_ref().map(|trace| &step.controls[&trace.control]) {
            self.tried.add(control, &input.preset, values);
            if is_current {
                self.tried.fill(control, &self.lesson, index, &bench.wake);
            }
        }
        let is_solved = *standing == Some(Standing::Solved);
        if is_solved && self.from_link.as_ref() == Some(&input.preset) {
            self.progress.note_miss(index, TaskMiss::SolutionShown);
        }
        // A drag passes through settings that the student has not chosen.
        if is_solved && is_current && !is_dragging {
            self.solved_with = Some(values.clone());
            self.progress.note_solved(index);
        }
        // A change that the task asked for is not worth a question about saving.
        let is_asked_for = matches!(standing, Some(Standing::Solved | Standing::Unsolved));
        if is_asked_for && bench.document.path().is_none() && *bench.document.own() == input.preset {
            bench.document.mark_saved();
        }
    }

    pub fn update(&mut self, bench: &mut Workbench, is_dragging: bool) {
        // Only a step that gets a frame is seen. A link passes through another one first.
        self.progress.note_step(self.progress.step);
        let is_live = self.step().is_live() && !self.is_asking();
        let preset = match bench.visit() {
            _ if !is_live => Some(&self.answered),
            // What is visited is no attempt of the student's.
            Some(_) => None,
            None => Some(bench.document.preset()),
        };
        if let Some(input) = preset.map(|preset| StepInput { step: self.progress.step, preset: preset.clone() }) {
            self.measure(&input, bench);
        }
        if is_live {
            self.record(bench, is_dragging);
        }
        self.is_playing = bench.is_revealing();
        if self.unselected && bench.stepper.is_current() && !self.is_playing {
            self.unselected = false;
            bench.selection = self.selection(bench);
        }
    }

    pub fn selection(&self, bench: &Workbench) -> Option<Selection> {
        Some(match self.stage.select.as_ref()? {
            Select::Nothing => return None,
            Select::Target(name) => Selection::Target(name.as_str().into()),
            Select::Hypothesis(rank) => Selection::Hypothesis { filter: *bench.shown.first()?, rank: rank.get() - 1 },
            Select::Box(edges) => Selection::Region(edges.bounds()),
            Select::Detection(wanted) => {
                let scan = bench.current_scan()?;
                Selection::Detection {
                    scan: bench.scan,
                    provenance: scan.provenance[scenario::find(scan, wanted)?].clone(),
                }
            }
        })
    }

    pub fn is_settled(&self) -> bool {
        self.measured.is_current() && !self.unselected && !self.is_playing && self.tried.is_settled()
    }
}
