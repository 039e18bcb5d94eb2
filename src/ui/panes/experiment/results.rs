//! A study's plot, its summary table, and its runs from the worst to the best.

use egui::{Align, ComboBox, Grid, Layout, Margin, Panel, RichText, ScrollArea, Ui};

use super::ExperimentView;
use crate::base::words::rounded;
use crate::engine::metric::Quantity;
use crate::experiment::{FilterAt, Plan, RunId, StudyResults};
use crate::figure::palette::Ink;
use crate::figure::plot::Figure;
use crate::results::paired::Paired;
use crate::results::plots::{self, Statistic};
use crate::results::{histogram, summary_table};
use crate::ui::state::pane::Mode;
use crate::ui::state::result_choices::{Across, ResultChoices};
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::{figure, theme};

/// With less, the ranking of the runs stands under the summary and not beside it.
pub const LEAST_WIDTH_OF_TABLES: f32 = 480.0;
/// A heading, a list of filters and four runs.
const RUNS_HEIGHT: f32 = 140.0;

impl ResultChoices {
    fn ui(&mut self, ui: &mut Ui, plan: &Plan) {
        let (filters, field) = (&plan.preset.filters, |sweep: usize| plan.preset.label_of(&plan.sweeps()[sweep].path));
        let is_histogram = self.across == Across::Histogram;
        ui.horizontal_wrapped(|ui| {
            if is_histogram {
                pick_filter(ui, "Filter of the histogram", &mut self.ranked, plan);
            } else {
                pick(ui, "Quantity", &mut self.quantity, Quantity::of_filters(), |quantity| {
                    quantity.label().to_owned()
                });
            }
            let by_scan = [Across::Scans(Statistic::Mean), Across::Scans(Statistic::Median), Across::Histogram];
            let ways = by_scan.into_iter().chain((0..plan.sweeps().len()).map(Across::Sweep));
            pick(ui, "Statistic", &mut self.across, ways, |across| match across {
                Across::Scans(statistic) => format!("By scan: {}", statistic.label(plan, self.quantity, self.paired)),
                Across::Histogram => "By scan: histogram of the estimated count".to_owned(),
                Across::Sweep(sweep) => format!("Against {}", field(sweep)),
            });
            let pairings = self.pairings(plan);
            if !is_histogram && !pairings.is_empty() {
                let options = [None].into_iter().chain(pairings.into_iter().map(Some));
                pick(ui, "Paired difference", &mut self.paired, options, |paired| match paired {
                    None => "No difference taken".to_owned(),
                    Some(Paired::WithFilter(filter)) => format!("Difference from {}", filters[filter].name),
                    Some(Paired::InPercent(filter)) => format!("Difference from {}, in %", filters[filter].name),
                    Some(Paired::WithBest(_)) if plan.sweeps().len() == 1 => {
                        "Difference from the best value".to_owned()
                    }
                    Some(Paired::WithBest(sweep)) => format!("Difference from the best value of {}", field(sweep)),
                });
            }
            if !plan.sweeps().is_empty() && !matches!(self.across, Across::Sweep(_)) {
                pick_point(ui, "Setting of the plot", &mut self.point, plan);
            }
        });
        if is_histogram {
            return;
        }
        ui.horizontal_wrapped(|ui| {
            for (index, filter) in filters.iter().enumerate() {
                // The reference is the line at zero, which is always drawn.
                let is_zero = self.paired.and_then(Paired::reference) == Some(index);
                let mut shown = is_zero || self.filters.contains(&index);
                let name = RichText::new(&filter.name).color(theme::colour(ui, Ink::Filter(index)));
                if ui.add_enabled(!is_zero, egui::Checkbox::new(&mut shown, name)).changed() {
                    self.filters = (0..filters.len())
                        .filter(|&other| if other == index { shown } else { self.filters.contains(&other) })
                        .collect();
                }
            }
        });
    }
}

/// The statistics behind the view. Sorting every scan's runs is too slow for a frame.
pub struct Digest {
    pub figure: Figure,
    table: Vec<Vec<String>>,
    ranked_by: Quantity,
    /// By the mean of that quantity, the worst first.
    ranking: Vec<(RunId, Option<f64>)>,
}

impl Digest {
    fn new(
        study: &StudyResults,
        ResultChoices { quantity, across, paired, point, filters, reference, ranked, .. }: ResultChoices,
    ) -> Self {
        let figure = match across {
            Across::Scans(statistic) => plots::by_scan(study, point, &filters, quantity, statistic, paired),
            Across::Histogram => histogram::count_by_scan(study, FilterAt { filter: ranked, point }),
            Across::Sweep(sweep) => plots::against_sweep(study, sweep, &filters, quantity, paired),
        };
        let ranked_by = ranking_quantity(&study.plan);
        let mut ranking: Vec<_> = study
            .runs_at(point)
            .map(|(id, runs)| (id, runs[ranked].means.get(ranked_by).filter(|_| runs[ranked].failure.is_none())))
            .collect();
        ranking.sort_by(|a, b| b.1.unwrap_or(f64::MAX).total_cmp(&a.1.unwrap_or(f64::MAX)));
        Self { figure, table: summary_table::for_reading(study, point, reference, &[quantity]), ranked_by, ranking }
    }
}

/// OSPA, unless the study asks only for other distances to the truth. Then it is the first of those.
fn ranking_quantity(plan: &Plan) -> Quantity {
    let distance_of = |quantity: &Quantity| match quantity {
        Quantity::Ospa2 | Quantity::Gospa => Some(*quantity),
        Quantity::GospaLocalisation | Quantity::GospaMissed | Quantity::GospaFalse => Some(Quantity::Gospa),
        _ => None,
    };
    let asked = &plan.preset.study.metrics;
    asked.iter().find_map(distance_of).filter(|_| !asked.contains(&Quantity::Ospa)).unwrap_or(Quantity::Ospa)
}

/// The labels of the other options are only made while the list is open.
fn pick<T: PartialEq + Copy>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    options: impl Iterator<Item = T>,
    label: impl Fn(T) -> String,
) {
    // A list does not wrap to the next row by itself.
    let text =
        ui.painter().layout_no_wrap(label(*value), egui::TextStyle::Button.resolve(ui.style()), Default::default());
    if ui.layout().main_wrap && text.size().x + 40.0 > ui.available_size_before_wrap().x {
        ui.end_row();
    }
    let list = ComboBox::from_id_salt(name).height(520.0).selected_text(label(*value));
    let list = if text.size().x + 40.0 > ui.max_rect().width() { list.truncate() } else { list };
    let list = list.show_ui(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        options.for_each(|option| _ = ui.selectable_value(value, option, label(option)));
    });
    list.response.accessible_name(name);
}

fn pick_point(ui: &mut Ui, name: &str, point: &mut usize, plan: &Plan) {
    pick(ui, name, point, 0..plan.points.len(), |point| plan.describe_point(point))
}

fn pick_filter(ui: &mut Ui, name: &str, filter: &mut usize, plan: &Plan) {
    pick(ui, name, filter, 0..plan.preset.filters.len(), |filter| plan.preset.filters[filter].name.clone())
}

impl ExperimentView {
    /// Works out the plot and the tables, also while another view is up.
    pub fn update(&mut self, bench: &Workbench) {
        let (Some(study), choices) = (bench.study.results(), &mut self.choices) else { return };
        choices.follow(&study.plan);
        choices.mend_pairing(&study.plan);
        self.digest.update(&(bench.study.generation(), study.results.len(), choices.clone()), &bench.wake, |_| {
            let (study, choices) = (study.clone(), choices.clone());
            move || Digest::new(&study, choices)
        });
    }

    pub(super) fn results(&mut self, ui: &mut Ui, bench: &mut Workbench) {
        let Some(study) = bench.study.results() else {
            let text = if bench.study.is_running() {
                "The curves appear with the first finished run."
            } else {
                "One run can mislead. Run the study to see each filter's mean and spread over many."
            };
            return theme::empty_state(ui, text, |_| {});
        };
        let plan = &study.plan.clone();
        self.choices.follow(plan);
        self.choices.ui(ui, plan);
        self.update(bench);
        let choices = &mut self.choices;
        let Some(digest) = self.digest.latest() else { return };

        let changes = summary_table::explain_changes(study);
        let height = (70.0 + 21.0 * digest.table.len() as f32).clamp(190.0, 0.48 * ui.available_height().max(400.0));
        let is_narrow = ui.available_width() < LEAST_WIDTH_OF_TABLES;
        let runs = if is_narrow {
            Panel::bottom("runs below").exact_size(RUNS_HEIGHT)
        } else {
            Panel::right("runs").exact_size(190.0)
        };
        let margin = if is_narrow { Margin { top: 6, ..Margin::ZERO } } else { Margin { left: 10, ..Margin::ZERO } };
        let height = if is_narrow { height + RUNS_HEIGHT } else { height };
        Panel::bottom("summary")
            .frame(egui::Frame::new().inner_margin(egui::Margin { top: 8, ..Default::default() }))
            .exact_size(height)
            .show(ui, |ui| {
                runs.frame(egui::Frame::new().inner_margin(margin)).show(ui, |ui| {
                    ui.label(theme::bold("Runs, the worst first"));
                    pick_filter(ui, "Ranked filter", &mut choices.ranked, plan);
                    ranking(ui, digest, plan, choices.ranked, bench);
                });
                ui.horizontal_wrapped(|ui| {
                    ui.label(theme::bold("Summary"));
                    ui.weak("± 95 % confidence, compared with").on_hover_text(&changes);
                    pick_filter(ui, "Reference filter", &mut choices.reference, plan);
                    if !plan.sweeps().is_empty() {
                        ui.weak("at");
                        pick_point(ui, "Setting of the summary", &mut choices.point, plan);
                    }
                });
                ScrollArea::both().auto_shrink(false).show(ui, |ui| table(ui, &digest.table, &changes));
            });
        let area = ui.available_rect_before_wrap();
        let ui = &mut ui.new_child(egui::UiBuilder::new().max_rect(area.shrink2(egui::vec2(0.0, 4.0))));
        if digest.figure.series.is_empty() {
            let text = if plan.preset.recording.as_ref().is_some_and(|recording| recording.truth.is_none()) {
                "This recording has no ground truth to score against. Import a truth file, or pick a quantity such as Mass."
            } else if choices.paired.and_then(Paired::reference).is_some() {
                "No difference to show. Tick another filter that, like the reference, has a value for this quantity."
            } else {
                "None of the ticked filters has a value for this quantity."
            };
            return theme::empty_state(ui, text, |_| {});
        }
        ui.label(theme::bold(&digest.figure.title));
        figure::ui(ui, &digest.figure, None);
    }
}

fn table(ui: &mut Ui, rows: &[Vec<String>], changes: &str) {
    ui.spacing_mut().interact_size.y = 16.0;
    Grid::new("summary").striped(true).spacing([12.0, 4.0]).show(ui, |ui| {
        for (row, cells) in rows.iter().enumerate() {
            for (column, cell) in cells.iter().enumerate() {
                let text = match (row, column) {
                    (0, _) => RichText::new(cell).small().weak(),
                    (_, 0) => RichText::new(cell).color(theme::colour(ui, Ink::Filter(row - 1))),
                    _ => RichText::new(cell),
                };
                let label =
                    ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(egui::Label::new(text).extend()));
                if rows[0][column].ends_with(" change") {
                    label.inner.on_hover_text(changes);
                }
            }
            ui.end_row();
        }
    });
}

fn ranking(ui: &mut Ui, digest: &Digest, plan: &Plan, filter: usize, bench: &mut Workbench) {
    ui.spacing_mut().item_spacing.y = 1.0;
    ScrollArea::vertical().id_salt("ranking").auto_shrink(false).show_rows(
        ui,
        20.0,
        digest.ranking.len(),
        |ui, rows| {
            for &(id, mean) in &digest.ranking[rows] {
                let mean = mean.map_or("–".to_owned(), rounded);
                let label = format!("Run {}: {} {mean}", id.run, digest.ranked_by.label());
                let clicked = ui
                    .add(egui::Button::new(label).frame_when_inactive(false).right_text("➡"))
                    .on_hover_text("Step through exactly this run")
                    .clicked();
                if let Some(preset) =
                    (clicked && id.point < plan.points.len()).then(|| plan.preset_of(id).ok()).flatten()
                {
                    let title = bench.study.results().map(|study| study.describe_run(id)).unwrap_or_default();
                    bench.begin_visit(preset, filter, title, Mode::Experiment);
                }
            }
        },
    );
}
