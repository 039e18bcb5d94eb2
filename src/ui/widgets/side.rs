//! A view that has its settings beside it. On a phone the two take turns.

use egui::{CentralPanel, Frame, Panel, ScrollArea, Ui};

/// The settings take 290 points, and a plot with its axis and its legend needs the rest.
const LEAST_SHARED_WIDTH: f32 = 640.0;

#[derive(Clone, Copy, PartialEq)]
pub enum SidePart {
    Settings,
    View,
}

/// `chosen` is the part that a narrow window shows, and `titles` are those of the two tabs there.
pub fn settings_and_view(
    ui: &mut Ui,
    titles: [&str; 2],
    chosen: &mut SidePart,
    mut draw: impl FnMut(&mut Ui, SidePart),
) {
    let frame = Frame::new().inner_margin(10).fill(ui.visuals().panel_fill);
    let mut part = |ui: &mut Ui, part: SidePart| match part {
        SidePart::Settings => _ = ScrollArea::vertical().auto_shrink(false).show(ui, |ui| draw(ui, part)),
        SidePart::View => draw(ui, part),
    };
    if ui.available_width() >= LEAST_SHARED_WIDTH {
        let side = Panel::left(titles[1]).frame(frame).default_size(290.0).size_range(240.0..=460.0);
        side.show(ui, |ui| part(ui, SidePart::Settings));
        CentralPanel::no_frame().frame(frame).show(ui, |ui| part(ui, SidePart::View));
        return;
    }
    CentralPanel::no_frame().frame(frame).show(ui, |ui| {
        ui.horizontal(|ui| {
            ui.selectable_value(chosen, SidePart::Settings, titles[0]);
            ui.selectable_value(chosen, SidePart::View, titles[1]);
        });
        ui.separator();
        part(ui, *chosen);
    });
}
