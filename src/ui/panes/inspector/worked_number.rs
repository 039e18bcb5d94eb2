//! The checker's calculation of the first wrong number of each phase.

use egui::{CollapsingHeader, Frame, Grid, Label, RichText, ScrollArea, Ui};

use crate::base::words::capitalised;
use crate::checker::{PhaseFault, WorkedLine};
use crate::results::mismatches::worked_title;
use crate::ui::widgets::theme;

/// `filter` is the place of the filter that the file was checked against.
pub fn ui(ui: &mut Ui, filter: usize, faults: &[PhaseFault]) {
    for (place, fault) in faults.iter().enumerate().filter(|(_, fault)| !fault.worked.is_empty()) {
        // A header cannot wrap, so the whole title is the first line under it.
        let header = theme::bold(format!("{}, worked through", capitalised(fault.phase.name())));
        // The earliest mistake is the one to correct first.
        let section =
            CollapsingHeader::new(header).id_salt(("worked", filter, fault.phase.name())).default_open(place == 0);
        section.show_unindented(ui, |ui| {
            theme::note(ui, format!("{}.", worked_title(fault)));
            for (index, line) in fault.worked.iter().enumerate() {
                ui.push_id(index, |ui| show_line(ui, line));
            }
        });
    }
}

fn show_line(ui: &mut Ui, line: &WorkedLine) {
    match line {
        WorkedLine::Sentence(sentence) => {
            ui.label(sentence);
        }
        WorkedLine::Formula(formula) => {
            on_canvas(ui, |ui| {
                ui.add(Label::new(formula).wrap());
            });
        }
        WorkedLine::Matrix { name, rows } => {
            on_canvas(ui, |ui| {
                ui.label(format!("{name} ="));
                ScrollArea::horizontal().show(ui, |ui| matrix(ui, rows));
            });
        }
    }
}

/// Sets numbers apart from the sentences around them.
fn on_canvas(ui: &mut Ui, content: impl FnOnce(&mut Ui)) {
    Frame::new().fill(ui.visuals().extreme_bg_color).inner_margin(4).show(ui, |ui| {
        ui.set_min_width(ui.available_width());
        content(ui);
    });
}

fn matrix(ui: &mut Ui, rows: &[Vec<String>]) {
    Grid::new("matrix").min_row_height(0.0).show(ui, |ui| {
        for row in rows {
            for cell in row {
                ui.add(Label::new(RichText::new(cell).small()).extend());
            }
            ui.end_row();
        }
    });
}
