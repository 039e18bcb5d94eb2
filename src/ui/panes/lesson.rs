//! Leads through a lesson: puts the workbench in each step's state, and shows its text and question.

use std::sync::Arc;

use egui::{Align, Button, FontId, Layout, Panel, RichText, ScrollArea, TextFormat, Ui};

use crate::base::error::Result;
use crate::engine::metric::Quantity;
use crate::engine::snapshot::Phase;
use crate::host::Background;
use crate::lesson::{self, Lesson, Question, Select, Stage, Values};
use crate::preset::Preset;
use crate::report::palette::Ink;
use crate::run::scenario;
use crate::ui::state::action::Action;
use crate::ui::state::bookmark::{Answer, LessonPlace};
use crate::ui::state::selection::Selection;
use crate::ui::state::tool::Tool;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::{equation, glossary, theme};

const TEXT_SIZE: f32 = 14.5;

pub struct LessonPane {
    lesson: Arc<Lesson>,
    step: usize,
    answers: Vec<Answer>,
    /// With the step that they belong to.
    values: Background<usize, (usize, Result<Values>)>,
    stage: Stage,
    preset: Preset,
    /// A detection can only be selected once its scan has been simulated.
    unselected: bool,
}

impl LessonPane {
    pub fn new(lesson: Lesson, bench: &mut Workbench) -> Self {
        let answers = vec![Answer::Open; lesson.steps.len()];
        let mut pane = Self {
            lesson: Arc::new(lesson),
            step: 0,
            answers,
            values: Background::default(),
            stage: Stage::default(),
            preset: Preset::default(),
            unselected: false,
        };
        pane.go_to(0, bench);
        pane
    }

    /// Comes back to a step, and leaves the document and the view to the caller.
    pub fn resume(lesson: Lesson, place: &LessonPlace, bench: &mut Workbench) -> Self {
        let mut pane = Self::new(lesson, bench);
        let step = place.step.min(pane.answers.len() - 1);
        pane.answers[step] = place.answer;
        pane.go_to(step, bench);
        pane.unselected = false;
        pane
    }

    pub fn place(&self) -> LessonPlace {
        LessonPlace { source: self.lesson.source.clone(), step: self.step, answer: self.answers[self.step] }
    }

    fn is_asking(&self) -> bool {
        self.lesson.steps[self.step].question.is_some() && self.answers[self.step] == Answer::Open
    }

    fn go_to(&mut self, step: usize, bench: &mut Workbench) {
        self.step = step;
        self.stage = self.lesson.stage(step, !self.is_asking());
        match self.lesson.preset(&self.stage) {
            Ok(preset) => self.preset = preset,
            Err(error) => return bench.announcement = Some(error.to_string()),
        }
        if bench.document.is_modified() {
            bench.announcement = Some("Undo brings back your own changes".to_owned());
        }
        bench.document.continue_with(self.preset.clone());
        bench.go_to_opening_view();
        let stage = &self.stage;
        bench.phase = stage.phase.unwrap_or_default();
        bench.layers = stage.layers.as_ref().map_or(bench.layers.clone(), |layers| layers.iter().copied().collect());
        bench.space = stage.space.unwrap_or_default();
        bench.camera = stage.zoom.as_ref().map(|zoom| zoom.bounds());
        bench.plotted = stage.plots.unwrap_or((Quantity::Mass, Quantity::Ospa)).into();
        bench.horizon = self.is_asking().then(|| bench.scan - usize::from(bench.phase < Phase::Update));
        (bench.tool, bench.selection, self.unselected) = (Tool::Inspect, None, true);
    }

    /// An open question is revealed first.
    pub fn next(&mut self, bench: &mut Workbench) {
        if self.is_asking() {
            self.answers[self.step] = Answer::Skipped;
            self.go_to(self.step, bench);
        } else if self.step + 1 < self.lesson.steps.len() {
            self.go_to(self.step + 1, bench);
        }
    }

    pub fn previous(&mut self, bench: &mut Workbench) {
        self.go_to(self.step.saturating_sub(1), bench);
    }

    pub fn update(&mut self, bench: &mut Workbench) {
        let (lesson, step) = (self.lesson.clone(), self.step);
        self.values.update_in_slices(&step, &bench.wake, |_| async move || (step, lesson.values(step).await));
        if self.unselected && bench.stepper.is_current() {
            self.unselected = false;
            bench.selection = match &self.stage.select {
                None | Some(Select::Nothing) => None,
                Some(Select::Target(name)) => Some(Selection::Target(name.as_str().into())),
                Some(Select::Box(edges)) => Some(Selection::Region(edges.bounds())),
                Some(Select::Detection(wanted)) => bench.current_scan().and_then(|scan| {
                    Some(Selection::Detection {
                        scan: bench.scan,
                        provenance: scan.provenance[scenario::find(scan, wanted)?].clone(),
                    })
                }),
            };
        }
    }

    pub fn is_settled(&self) -> bool {
        self.values.is_current() && !self.unselected
    }

    pub fn ui(&mut self, ui: &mut Ui, bench: &mut Workbench) {
        Panel::bottom("navigation")
            .frame(egui::Frame::new().inner_margin(egui::Margin { top: 6, ..Default::default() }))
            .show(ui, |ui| self.navigation(ui, bench));
        let lesson = self.lesson.clone();
        let step = &lesson.steps[self.step];
        let computed = self.values.latest().filter(|(step, _)| *step == self.step).map(|(_, values)| values.clone());
        let values = computed.clone().and_then(Result::ok).unwrap_or_default();
        ScrollArea::vertical().id_salt(self.step).auto_shrink(false).show(ui, |ui| {
            theme::note(ui, format!("{} · step {} of {}", lesson.title, self.step + 1, lesson.steps.len()));
            ui.add(egui::Label::new(RichText::new(&step.title).heading()).wrap());
            paragraphs(ui, &values.fill(&step.text, crate::report::rounded));
            step.equations.iter().for_each(|latex| equation::ui(ui, &values.fill(latex, equation::number)));
            if let Some(Err(error)) = &computed {
                theme::error(ui, error);
            }
            if let Some(question) = &step.question {
                self.question(ui, question, &values, bench);
            }
        });
    }

    fn question(&mut self, ui: &mut Ui, question: &Question, values: &Values, bench: &mut Workbench) {
        let fill = |text: &str| values.fill(text, crate::report::rounded);
        ui.add_space(4.0);
        let bold = TextFormat::simple(FontId::new(theme::BODY, theme::bold_family()), ui.visuals().text_color());
        glossary::styled(ui, &fill(&question.ask), bold);
        let answer = self.answers[self.step];
        for (choice, number) in question.choices.iter().zip(1..) {
            if answer == Answer::Open {
                if ui.add(Button::new(fill(choice)).wrap().min_size(egui::vec2(ui.available_width(), 26.0))).clicked() {
                    self.answers[self.step] = Answer::Chosen(number);
                    self.go_to(self.step, bench);
                }
            } else if number == question.answer {
                ui.add(
                    egui::Label::new(
                        RichText::new(format!("✔ {}", fill(choice))).color(theme::colour(ui, Ink::Estimate)),
                    )
                    .wrap(),
                );
            } else if answer == Answer::Chosen(number) {
                ui.add(
                    egui::Label::new(RichText::new(format!("✘ {}", fill(choice))).color(ui.visuals().error_fg_color))
                        .wrap(),
                );
            }
        }
        if answer != Answer::Open {
            paragraphs(ui, &fill(&question.result));
        }
    }

    fn navigation(&mut self, ui: &mut Ui, bench: &mut Workbench) {
        let has_strayed = *bench.preset() != self.preset
            || bench.scan != self.preset.view.scan
            || bench.phase != self.stage.phase.unwrap_or_default();
        if has_strayed && ui.button("↩ Return to this step").on_hover_text("Undo can bring your changes back").clicked()
        {
            self.go_to(self.step, bench);
        }
        ui.horizontal(|ui| {
            if ui.add_enabled(self.step > 0, Button::new("Back")).clicked() {
                bench.requests.push(Action::PreviousStep);
            }
            if ui.button("Close").clicked() {
                bench.requests.push(Action::CloseLesson);
            }
            let following =
                lesson::BUILT_IN.iter().skip_while(|entry| self.lesson.source.as_os_str() != entry.name).nth(1);
            let (label, action) = match following {
                _ if self.is_asking() => ("Show the answer", Action::NextStep),
                _ if self.step + 1 < self.lesson.steps.len() => ("Next", Action::NextStep),
                Some(next) => ("Next lesson", Action::OpenLesson(next.name)),
                None => ("Finish", Action::CloseLesson),
            };
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let button = if self.is_asking() { ui.button(label) } else { theme::primary_button(ui, label) };
                bench.requests.extend(button.clicked().then_some(action));
            });
        });
    }
}

/// A blank line starts a paragraph; other line breaks are only the file's.
fn paragraphs(ui: &mut Ui, text: &str) {
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    for paragraph in lines.split(|line| line.is_empty()).filter(|lines| !lines.is_empty()) {
        let format = TextFormat::simple(FontId::proportional(TEXT_SIZE), ui.visuals().text_color());
        glossary::styled(ui, &paragraph.join(" "), TextFormat { line_height: Some(1.32 * TEXT_SIZE), ..format });
    }
}
