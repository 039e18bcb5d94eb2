//! What the stage shows in one state of a step, drawn without a window and described in words.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use egui::accesskit::Role;
use egui::{Context, Pos2, RawInput, Rect, vec2};

use crate::base::error::Result;
use crate::base::words::{listed, plural, rounded};
use crate::engine::output::Phase;
use crate::figure::birth_picture;
use crate::figure::drawing::{Drawing, Mark};
use crate::figure::page::Page;
use crate::figure::plot::{Figure, Series};
use crate::homework::Answer;
use crate::lesson::{Layer, Lesson, ScanPhase, StagePart, StepPicture};
use crate::preset::{Loaded, Preset};
use crate::ui::panes::experiment::ExperimentView;
use crate::ui::panes::lesson::Course;
use crate::ui::panes::scene::curve;
use crate::ui::panes::{inspector, plots};
use crate::ui::shell::export::FigureDraft;
use crate::ui::shell::sheet::Sheet;
use crate::ui::state::pane::Mode;
use crate::ui::state::subject::Subject;
use crate::ui::state::tool::Tool;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::describe::describe_state;
use crate::ui::widgets::theme;

/// In points: as wide as a column of text.
const SCENE_SIZE: [f32; 2] = [760.0, 480.0];
const PLOT_SIZE: [u16; 2] = [640, 240];
/// Of more targets than this, only the number is told.
const MOST_TOLD: usize = 4;
const RANDOM_SETS: usize = 100;

pub struct DescribedPicture {
    pub drawing: Drawing,
    pub description: String,
}

/// A lesson's stage without a window.
pub struct HiddenStage {
    pub course: Course,
    bench: Workbench,
    woken: Receiver<()>,
}

impl HiddenStage {
    pub fn new(lesson: Lesson) -> Self {
        let (waker, woken) = channel();
        let loaded = Loaded::without_file(Preset::default());
        let mut bench = Workbench::new(loaded, None, 512 << 20, Arc::new(move || _ = waker.send(())));
        Self { course: Course::new(lesson, Default::default(), &mut bench), bench, woken }
    }

    pub fn go_to(&mut self, step: usize, answer: Answer) {
        let bench = &mut self.bench;
        self.course.go_to_place(step, answer, bench);
        // Nothing plays.
        let here = ScanPhase { scan: bench.scan, phase: bench.phase };
        bench.reveal(here, here);
        bench.tool = if bench.tool == Tool::RandomSets { bench.tool } else { Tool::Inspect };
        (bench.random_sets.count, bench.held) = (RANDOM_SETS, bench.plots_beside.is_empty());
    }

    pub fn show_solution(&mut self) {
        self.course.show_solution(&mut self.bench);
    }

    pub fn preset(&self) -> &Preset {
        self.bench.preset()
    }

    fn wait_for<T>(&mut self, mut attempt: impl FnMut(&mut Workbench) -> Option<T>) -> T {
        loop {
            self.bench.update();
            match attempt(&mut self.bench) {
                Some(result) => return result,
                // The birth maps and the random sets wake nobody.
                None => _ = self.woken.recv_timeout(Duration::from_millis(5)),
            }
        }
    }

    pub fn pictures(&mut self) -> Result<Vec<DescribedPicture>> {
        if self.course.mode() == Mode::BirthMap {
            return Ok(vec![self.birth_map()?]);
        }
        // Without plots, the later scans are held back, so the run never finishes.
        self.wait_for(|bench| (bench.is_finished() || bench.held && bench.stepper.is_ready()).then_some(()));
        self.bench.stepper.basis().map(|basis| basis.scenario.clone()).transpose()?;
        self.bench.selection = self.course.selection(&self.bench);
        let mut sheet = Sheet::new(SCENE_SIZE, Page::default());
        let drawing = self.wait_for(|bench| sheet.draw_as_it_is(bench));
        let bench = &self.bench;
        let words = curve::figure(bench).map_or_else(
            || scene_in_words(bench) + &labels(&drawing),
            |figure| format!("{} {}", moment(bench), plot_in_words(&figure, !bench.is_question_open)),
        );
        let plots =
            bench.plots_beside.iter().filter_map(|&pane| plots::figure(bench, pane)).map(|figure| DescribedPicture {
                description: plot_in_words(&figure, true),
                drawing: figure.without_titles().draw(PLOT_SIZE.map(f32::from), Page::default().paper),
            });
        Ok([DescribedPicture { drawing, description: words }].into_iter().chain(plots).collect())
    }

    fn birth_map(&mut self) -> Result<DescribedPicture> {
        let survey = self.wait_for(|bench| {
            bench.birth_maps.update(bench.document.own(), &bench.shown);
            bench.birth_maps.survey().filter(|_| bench.birth_maps.is_finished()).cloned()
        })?;
        let mut draft = FigureDraft::new(Subject::BirthMap, Page { size: [860, 560], ..Page::default() });
        let drawing = self.wait_for(|bench| draft.draw(bench, &mut ExperimentView::default()))?;
        let maps = self.bench.birth_maps.charts.iter().filter_map(|chart| {
            let (map, name) = (&chart.sheet()?.map, &survey.preset.filters[chart.filter].name);
            let findings = [birth_picture::finds(map.total)].into_iter().chain(birth_picture::costs(map));
            Some(format!(" {name}: {}", Vec::from_iter(findings.map(theme::sentence)).join(" ")))
        });
        Ok(DescribedPicture {
            drawing,
            description: format!("A birth map for each filter.{}", String::from_iter(maps)),
        })
    }

    /// The rows of text of the inspector's card, if the step shows it. An equation is its LaTeX.
    pub fn card(&mut self) -> Vec<String> {
        if !(self.course.parts().contains(&StagePart::Card) && inspector::has_card(&self.bench)) {
            return Vec::new();
        }
        let ctx = Context::default();
        theme::install(&ctx);
        ctx.enable_accesskit();
        // So wide that a row of its tables is one line.
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, vec2(900.0, 4000.0)));
        let mut pass = || {
            let mut output =
                ctx.run_ui(RawInput { screen_rect, ..RawInput::default() }, |ui| inspector::card(ui, &mut self.bench));
            output.textures_delta.clear();
            output.platform_output.accesskit_update.map(|update| update.nodes).unwrap_or_default()
        };
        // The first pass only measures the tables.
        let [_, nodes] = [pass(), pass()];
        let labels = nodes.iter().filter(|(_, node)| matches!(node.role(), Role::Label | Role::Link));
        let mut cells =
            Vec::from_iter(labels.filter_map(|(_, node)| Some((node.bounds()?, node.value().or(node.label())?))));
        cells.sort_by(|a, b| a.0.y0.total_cmp(&b.0.y0));
        let rows = cells.chunk_by_mut(|a, b| b.0.y0 < (a.0.y0 + a.0.y1) / 2.0).map(|row| {
            row.sort_by(|a, b| a.0.x0.total_cmp(&b.0.x0));
            Vec::from_iter(row.iter().map(|(_, text)| text.trim()).filter(|text| !text.is_empty())).join(" | ")
        });
        rows.filter(|row| !row.is_empty()).collect()
    }
}

fn moment(bench: &Workbench) -> String {
    format!("Scan {}, after the {} phase.", bench.scan, bench.phase.name())
}

/// Only what the layers on view show.
fn scene_in_words(bench: &Workbench) -> String {
    let (Some(scenario), Some(scan)) = (bench.stepper.scenario(), bench.current_scan()) else { return moment(bench) };
    let told = |noun: &str, places: Vec<_>| match places.len() {
        1..=MOST_TOLD => {
            let words = places.iter().map(|&place| describe_state(scenario, place, None));
            format!("{} ({})", plural(places.len(), noun), listed(words))
        }
        count => plural(count, noun),
    };
    let shows = |layer| bench.layers.contains(&layer);
    let mut parts = Vec::new();
    if shows(Layer::Truth) && scenario.has_truth() {
        parts.push(told("true target", scan.targets().iter().map(|target| target.position).collect()));
    }
    if shows(Layer::Detections) && bench.phase >= Phase::Birth {
        parts.push(plural(scan.observation.detections.len(), "detection"));
    }
    let has_filters = !matches!(bench.picture, Some(StepPicture::KalmanFilters | StepPicture::World));
    if shows(Layer::Estimates) && bench.phase == Phase::Estimate && has_filters && !bench.is_question_open {
        parts.extend(bench.stepper.slots.iter().filter_map(|slot| {
            Some(format!("{} of {}", plural(slot.newest_trace()?.result.estimates.len(), "estimate"), slot.name))
        }));
    }
    let content = if parts.is_empty() { String::new() } else { format!(" This scan has {}.", listed(parts)) };
    moment(bench) + &content
}

/// The legend, the titles and the labels, without the ticks.
fn labels(drawing: &Drawing) -> String {
    let mut words: Vec<&str> = Vec::new();
    for mark in drawing.groups.iter().flat_map(|group| &group.marks) {
        if let Mark::Text(text) = mark
            && text.words.chars().filter(|c| c.is_alphabetic()).count() > 2
            && !words.contains(&&*text.words)
        {
            words.push(&text.words);
        }
    }
    format!(" The picture's labels: {}.", words.join("; "))
}

/// The heights may be what a question asks for.
fn plot_in_words(figure: &Figure, tells_heights: bool) -> String {
    let series = figure.legend().filter_map(|series: &Series| {
        let by_height = |a: &[f64; 2], b: &[f64; 2]| a[1].total_cmp(&b[1]);
        let all = || figure.series.iter().filter(|other| other.name == series.name).flat_map(Series::finite_points);
        let ([_, low], [x, high]) = (all().min_by(by_height)?, all().max_by(by_height)?);
        let (name, x) = (&series.name, rounded(figure.x_scale.value(x)));
        Some(match (low == high, tells_heights) {
            (true, true) => format!(" {name} stays at {}.", rounded(high)),
            (true, false) => format!(" {name} is constant."),
            (false, true) => format!(" {name} is highest at {x}, with {}.", rounded(high)),
            (false, false) => format!(" {name} is highest at {x}."),
        })
    });
    format!("A plot of {} against {}.{}", figure.y_label, figure.x_label, String::from_iter(series))
}
