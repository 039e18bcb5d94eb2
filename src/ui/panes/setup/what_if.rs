//! The list of what-if edits.

use egui::Ui;

use crate::preset::schema::short;
use crate::preset::{DetectionOf, Preset, WhatIf};
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::form::{Form, block, reading_axes};
use crate::ui::widgets::theme;

fn describe(edit: &WhatIf, preset: &Preset, length: &str) -> String {
    let which = |detection: &DetectionOf| match detection {
        DetectionOf::Target(name) => format!("target {name}'s detection"),
        DetectionOf::Clutter(number) => format!("false alarm {number}"),
        DetectionOf::Recorded(number) => format!("detection {number}"),
    };
    let place = |reading: &[f64]| {
        let parts = reading.iter().zip(reading_axes(preset)).map(|(&value, (name, unit))| {
            let value = short(value).replace('-', "−");
            if *unit == "m" { format!("{name} {value} {length}") } else { format!("{name} {value}{unit}") }
        });
        parts.collect::<Vec<_>>().join(", ")
    };
    match edit {
        WhatIf::Add(add) => format!("add one at {}", place(&add.at)),
        WhatIf::Remove(remove) => format!("remove {}", which(&remove.detection)),
        WhatIf::Move(change) => format!("move {} to {}", which(&change.detection), place(&change.at)),
        WhatIf::RemoveAll(_) => "remove all detections".to_owned(),
    }
}

pub fn ui(ui: &mut Ui, preset: &mut Preset, bench: &mut Workbench, form: &Form<'_>) {
    let mut removed = None;
    for (index, edit) in preset.what_if.iter_mut().enumerate() {
        let (scan, text) = (edit.scan(), describe(edit, form.context, bench.unit("m")));
        let buttons = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            removed = removed.or(theme::icon_button(ui, "✕", "Remove this edit").clicked().then_some(index));
            if theme::icon_button(ui, "➡", "Go to its scan").clicked() {
                bench.seek(scan);
            }
        };
        block(ui, ("edit", index), None, format!("Scan {scan}: {text}").into(), buttons, |ui| {
            form.payload(ui, edit, &format!("what_if[{index}]"))
        });
    }
    removed.into_iter().for_each(|index| _ = preset.what_if.remove(index));
}
