//! The Setup pane: every field of the preset, laid out from its declaration.

mod derived;
mod learned;
mod sensor_kind;
mod what_if;

use egui::{ScrollArea, Ui};

use self::sensor_kind::SensorSwitch;
use crate::figure::palette::Ink;
use crate::preset::Preset;
use crate::preset::schema::Choice;
use crate::ui::state::action::Action;
use crate::ui::state::edit::{add_filter, complete, first_method};
use crate::ui::state::handle::add_target;
use crate::ui::state::selection::Selection;
use crate::ui::state::workbench::{MOST_SHOWN, Workbench};
use crate::ui::widgets::form::{Form, block};
use crate::ui::widgets::refusal::describe_fault;
use crate::ui::widgets::theme;

/// The top-level fields that have a section or a view of their own. The rest make up "Scenario".
const SECTIONS: [&str; 9] =
    ["sensor", "targets", "random_births", "filters", "what_if", "metric", "study", "birth_map", "view"];

#[derive(Default)]
pub struct Setup {
    explain: bool,
    /// What is wrong with the preset. It holds still during typing, since it moves the fields below it.
    fault: Option<String>,
    /// The target whose fields were last brought into view.
    revealed: Option<usize>,
    sensor_kind: SensorSwitch,
}

fn section(ui: &mut Ui, title: &str, open: Option<bool>, body: impl FnOnce(&mut Ui)) {
    block(ui, (title, 0), open, theme::bold(title), |_| {}, body);
}

impl Setup {
    pub fn ui(&mut self, ui: &mut Ui, bench: &mut Workbench) {
        let before = bench.document.preset().clone();
        let mut preset = Preset::clone(&before);
        ui.checkbox(&mut self.explain, "Explain each field");
        let is_half_typed = bench.is_typing && preset.validate().is_err();
        if !is_half_typed {
            self.fault = preset.validate().err().map(|fault| describe_fault(&preset, &fault.path, &fault.message));
        }
        self.fault.iter().for_each(|fault| theme::error(ui, fault));
        let form = Form { explain: self.explain, context: &before };
        let selected = if let Some(Selection::Handle(handle)) = bench.selection { handle.target() } else { None };
        let reveal = selected.filter(|_| std::mem::replace(&mut self.revealed, selected) != selected);
        let mut duplicate = None;
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            if !preset.what_if.is_empty() {
                section(ui, "What if", None, |ui| what_if::ui(ui, &mut preset, bench, &form));
            }
            if preset.data_files().next().is_some() {
                section(ui, "Data", None, |ui| data(ui, bench));
            }
            section(ui, "Scenario", None, |ui| form.fields(ui, &mut preset, "", &|name| !SECTIONS.contains(&name)));
            section(ui, "Sensor", None, |ui| {
                form.fields(ui, &mut preset.sensor, "sensor", &|_| true);
                theme::note(ui, derived::of_sensor(&before));
            });
            section(ui, "Targets", reveal.map(|_| true), |ui| {
                targets(ui, &mut preset, &form, reveal);
                form.fields(ui, &mut preset, "", &|name| name == "random_births");
            });
            let to_open = bench.filter_to_open.take();
            section(ui, "Filters", to_open.map(|_| true), |ui| {
                duplicate = filters(ui, &mut preset, bench, &form, to_open)
            });
            section(ui, "Metrics", None, |ui| form.fields(ui, &mut preset.metric, "metric", &|_| true));
            section(ui, "Study", None, |ui| {
                form.fields(ui, &mut preset.study, "study", &|name| name != "sweeps");
                theme::note(ui, "Sweeps are set in the Experiment view.");
            });
            section(ui, "Opening view", None, |ui| form.fields(ui, &mut preset.view, "view", &|_| true));
        });
        if preset != *before {
            self.sensor_kind.follow(&before, &mut preset);
            complete(&mut preset);
            preset.hold_changes(&before);
            bench.document.edit(|current| *current = preset);
        }
        duplicate.into_iter().for_each(|index| add_filter(bench, bench.preset().filters[index].clone()));
    }
}

fn data(ui: &mut Ui, bench: &mut Workbench) {
    bench
        .stepper
        .scenario()
        .into_iter()
        .flat_map(|scenario| &scenario.accounts)
        .for_each(|account| _ = theme::note(ui, account));
    if bench.preset().has_data() && ui.button(Action::Fit.label()).clicked() {
        bench.requests.push(Action::Fit);
    }
}

fn targets(ui: &mut Ui, preset: &mut Preset, form: &Form<'_>, reveal: Option<usize>) {
    let mut removed = None;
    for index in 0..preset.targets.len() {
        let title = format!("Target {}", preset.target_name(index));
        let buttons = |ui: &mut Ui| {
            removed = removed.or(theme::icon_button(ui, "✕", &format!("Remove {title}")).clicked().then_some(index))
        };
        let open = reveal.map(|wanted| wanted == index);
        block(ui, ("target", index), open, title.clone().into(), buttons, |ui| {
            form.fields(ui, &mut preset.targets[index], &format!("targets[{index}]"), &|_| true)
        });
    }
    removed.into_iter().for_each(|index| preset.remove_target(index));
    if ui.add_enabled(preset.recording.is_none(), egui::Button::new("Add a target")).clicked() {
        add_target(preset, None, 1);
    }
}

/// Returns the filter that the user wants a copy of.
fn filters(
    ui: &mut Ui,
    preset: &mut Preset,
    bench: &mut Workbench,
    form: &Form<'_>,
    to_open: Option<usize>,
) -> Option<usize> {
    let (mut removed, mut duplicate) = (None, None);
    for index in 0..preset.filters.len() {
        let name = preset.filters[index].name.clone();
        let title = theme::bold(&name).color(theme::colour(ui, Ink::Filter(index)));
        let mut shown = bench.shown.contains(&index);
        let buttons = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            removed = removed.or(theme::icon_button(ui, "✕", &format!("Remove {name}")).clicked().then_some(index));
            duplicate =
                duplicate.or(theme::icon_button(ui, "❐", &format!("Duplicate {name}")).clicked().then_some(index));
            let help = format!("Show this filter; up to {MOST_SHOWN} can be shown");
            bench.requests.extend(
                ui.checkbox(&mut shown, "")
                    .accessible_name(format!("Show {name}"))
                    .on_hover_text(help)
                    .changed()
                    .then_some(Action::ToggleFilter(index)),
            );
        };
        let slot = bench.stepper.slots.iter().find(|slot| slot.filter == index);
        let reached = slot.filter(|slot| slot.problem(bench.scan).is_none());
        let last_report = reached.and_then(|slot| slot.newest_trace()).map(|trace| &trace.result);
        block(ui, ("filter", index), to_open.map(|wanted| wanted == index), title, buttons, |ui| {
            let filter = &mut preset.filters[index];
            let kind = filter.method.index();
            form.fields(ui, filter, &format!("filters[{index}]"), &|_| true);
            if filter.method.index() != kind {
                filter.method = first_method(&filter.method);
            }
            if preset.filters[index].is_computed() {
                if let Some(stopped) = slot.and_then(|slot| slot.stopped()) {
                    theme::warning(ui, format!("{name} {stopped}"));
                }
                let running = slot.and_then(|slot| slot.at(bench.scan)).map(|(trace, _)| &*trace.birth);
                learned::fix_button(ui, &mut preset.filters[index].birth, running, form.context);
                theme::note(ui, derived::of_filter(form.context, index, last_report));
            }
        });
        if preset.filters[index].name != name {
            preset.follow_renamed_filter(index, &name);
        }
    }
    if let Some(index) = removed {
        preset.filters.remove(index);
        preset.forget_missing_filters();
        bench.shown = bench
            .shown
            .iter()
            .filter(|&&other| other != index)
            .map(|&other| other - usize::from(other > index))
            .collect();
    }
    bench.requests.extend(ui.button(Action::AddFilter.label()).clicked().then_some(Action::AddFilter));
    duplicate
}
