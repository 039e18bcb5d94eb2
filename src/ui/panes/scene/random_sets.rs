//! The tool that draws random sets: the newest in the scene, and the counts of all under the cardinality.

use std::sync::Arc;

use egui::{Panel, Ui};
use rand::SeedableRng;

use super::toolbar::Legend;
use super::view::SceneView;
use crate::base::words::{plural, rounded};
use crate::engine::inspect::random_set::{SetFamily, SetSampler, SetSource};
use crate::engine::inspect::snapshot::Trace;
use crate::engine::numeric::algebra::Point;
use crate::engine::numeric::random::Random;
use crate::engine::output::Phase;
use crate::figure::palette::Ink;
use crate::figure::plot::{Figure, Series, Style};
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::{figure, glossary, theme};

const BATCHES: [usize; 3] = [1, 20, 1000];
/// In one frame, so that the window stays quick with thousands of targets.
const MOST_POINTS: usize = 20_000;
/// Counts less likely than this are left off the axis, unless they were drawn.
const VISIBLE_PROBABILITY: f64 = 0.002;

/// With less room than this, the plot gets all of it.
const LEAST_HEIGHT_FOR_WORDS: f32 = 180.0;

/// The sets that were drawn from one filter.
struct Pile {
    filter: usize,
    trace: Arc<Trace>,
    source: SetSource,
    sampler: SetSampler,
    random: Random,
    /// How many sets had 0, 1, 2, … targets.
    counts: Vec<usize>,
    newest: Vec<Point>,
}

impl Pile {
    fn drawn(&self) -> usize {
        self.counts.iter().sum()
    }

    /// One set a frame at first, and then ever more, so that the pile is seen to grow.
    fn grow(&mut self, wanted: usize) {
        let drawn = self.drawn();
        let affordable = MOST_POINTS / (self.sampler.cardinality.mean() as usize + 1);
        for _ in drawn..wanted.min(drawn + 1 + affordable.min(drawn / 16)) {
            self.newest = self.sampler.draw(&mut self.random);
            self.counts.resize(self.counts.len().max(self.newest.len() + 1), 0);
            self.counts[self.newest.len()] += 1;
        }
    }

    fn figure(&self) -> Figure {
        let (probabilities, drawn) = (self.sampler.cardinality.probabilities(), self.drawn().max(1) as f64);
        let probability = |count: usize| probabilities.get(count).copied().unwrap_or(0.0);
        let share = |count: usize| self.counts.get(count).map_or(0.0, |&sets| sets as f64 / drawn);
        let least = VISIBLE_PROBABILITY.min(probabilities.iter().copied().fold(0.0, f64::max) / 10.0);
        let all = 0..probabilities.len().max(self.counts.len());
        let mut seen = all.filter(|&count| probability(count) >= least || share(count) > 0.0);
        let first = seen.next().unwrap_or(0);
        let last = seen.next_back().unwrap_or(first).max(2);
        let bars = |height: &dyn Fn(usize) -> f64| Vec::from_iter((first..=last).map(|n| [n as f64, height(n)]));
        Figure {
            title: "the sizes of the random sets".to_owned(),
            x_label: "Targets in a set".to_owned(),
            y_label: "Probability".to_owned(),
            x_range: Some((first as f64 - 0.6, last as f64 + 0.6)),
            series: vec![
                Series::new("Share of the sets", Ink::Filter(self.filter), Style::Bars { width: 0.6 }, bars(&share)),
                Series::new("Cardinality", Ink::Truth, Style::Outlines { width: 0.84 }, bars(&probability)),
            ],
            ..Figure::default()
        }
    }

    fn in_words(&self) -> String {
        let family = match self.sampler.family {
            SetFamily::Poisson => "A Poisson set: a Poisson count, then independent states.",
            SetFamily::IidCluster => "An i.i.d. cluster: a count from the cardinality, then independent states.",
            SetFamily::MultiBernoulli => "A multi-Bernoulli set: each Gaussian gives one target or none.",
            SetFamily::PoissonMultiBernoulli => {
                "Each track gives one target or none. The undetected targets are a Poisson set."
            }
            SetFamily::MultiBernoulliMixture => {
                "A hypothesis is picked by its weight, and its tracks give one target or none. Any undetected \
                 targets are a Poisson set."
            }
            SetFamily::WholeSets => "Each particle is a whole set, and one is picked by its weight.",
        };
        let targets: usize = self.counts.iter().enumerate().map(|(count, sets)| count * sets).sum();
        match self.drawn() {
            0 => family.to_owned(),
            drawn => format!(
                "{family} Set {drawn} has {}, drawn as rings. The mean count so far is {}.",
                plural(self.newest.len(), "target"),
                rounded(targets as f64 / drawn as f64)
            ),
        }
    }
}

#[derive(Default)]
pub struct RandomSets {
    piles: Vec<Pile>,
}

impl RandomSets {
    /// Returns whether more sets are to come.
    fn update(&mut self, bench: &Workbench) -> bool {
        let (mut old, order) = (std::mem::take(&mut self.piles), bench.random_sets);
        for slot in bench.stepper.slots.iter().filter(|_| bench.phase >= Phase::Update) {
            let (Some(trace), Some(config)) = (slot.newest_trace(), slot.config()) else { continue };
            // After an edit of the method, the trace from before it must not be read as the new method's.
            let is_current = slot.at(trace.scan).is_some();
            let goes_on = |pile: &Pile| {
                Arc::ptr_eq(&pile.trace, trace) && pile.source == order.source && pile.drawn() <= order.count
            };
            let pile = old.iter().position(goes_on).map(|index| old.swap_remove(index)).or_else(|| {
                is_current.then(|| Pile {
                    filter: slot.filter,
                    trace: trace.clone(),
                    source: order.source,
                    sampler: SetSampler::new(trace, &config.method, order.source),
                    random: Random::seed_from_u64(config.seed.seed ^ trace.scan as u64),
                    counts: Vec::new(),
                    newest: Vec::new(),
                })
            });
            self.piles.extend(pile);
        }
        self.piles.iter_mut().for_each(|pile| pile.grow(order.count));
        self.piles.iter().any(|pile| pile.drawn() < order.count)
    }

    /// Takes its room from the side or the bottom of the scene. Returns whether the piles still grow.
    pub fn ui(&mut self, ui: &mut Ui, bench: &mut Workbench, legend: Legend) -> bool {
        let (is_growing, room) = (self.update(bench), ui.available_size());
        if is_growing {
            ui.ctx().request_repaint();
        }
        let panel = match room.x > 1.1 * room.y {
            true => Panel::right("random sets beside").exact_size((0.4 * room.x).min(340.0)),
            false => Panel::bottom("random sets below").exact_size((0.55 * room.y).min(280.0)),
        };
        panel.resizable(false).frame(egui::Frame::new().inner_margin(6)).show(ui, |ui| {
            if legend != Legend::Printed {
                Self::buttons(ui, bench);
            }
            self.panel(ui, bench)
        });
        is_growing
    }

    fn buttons(ui: &mut Ui, bench: &mut Workbench) {
        let mut order = bench.random_sets;
        ui.horizontal_wrapped(|ui| {
            ui.label("From the");
            ui.selectable_value(&mut order.source, SetSource::Intensity, "intensity");
            ui.selectable_value(&mut order.source, SetSource::Posterior, "posterior");
        });
        ui.horizontal_wrapped(|ui| {
            for batch in BATCHES {
                order.count += if ui.button(format!("Draw {batch}")).clicked() { batch } else { 0 };
            }
            if ui.button("Clear").clicked() {
                order.count = 0;
            }
        });
        if order != bench.random_sets {
            bench.random_sets = order;
            ui.ctx().request_repaint();
        }
    }

    fn panel(&self, ui: &mut Ui, bench: &Workbench) {
        let Some(pile) = self.piles.iter().find(|pile| pile.filter == bench.focus) else {
            let reason = match bench.focused_slot().and_then(|slot| slot.config()) {
                None => "Sets can be drawn only from a filter, not from imported estimates.",
                Some(_) if bench.phase < Phase::Update => "Sets are drawn after the update. Go on to that phase.",
                Some(_) => "This scan has no result yet.",
            };
            return drop(theme::note(ui, reason));
        };
        let name = bench.focused_slot().filter(|_| bench.shown.len() > 1).map(|slot| format!("{}. ", slot.name));
        // Below the plot, whose size then does not change with the words.
        let has_words = ui.available_height() >= LEAST_HEIGHT_FOR_WORDS;
        let size = ui.available_size() - egui::vec2(0.0, if has_words { 66.0 } else { 0.0 });
        ui.allocate_ui(egui::vec2(size.x, size.y.clamp(70.0, 320.0)), |ui| figure::ui(ui, &pile.figure(), None));
        if has_words {
            glossary::note(ui, name.unwrap_or_default() + &pile.in_words());
        }
    }

    pub fn draw(&self, view: &SceneView<'_>) {
        let is_own = |pile: &&Pile| view.slot.is_some_and(|slot| slot.filter == pile.filter);
        let (canvas, Some(pile)) = (view.canvas, self.piles.iter().find(is_own)) else { return };
        let [fill, edge] = [0.3, 1.0].map(|opacity| canvas.colour(Ink::Filter(pile.filter), opacity));
        for &place in &pile.newest {
            canvas.painter.circle(canvas.scale.to_screen(view.place(place)), 6.5, fill, (2.5, edge));
        }
    }
}
