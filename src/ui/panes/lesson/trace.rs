//! The trace of a control: a curve for a slider, and a list of scores for a choice or a switch.

use egui::{Grid, Label, RichText, Ui, vec2};

use super::course::Course;
use super::tried::ControlTrial;
use crate::base::words::rounded;
use crate::figure::axis::AxisScale;
use crate::figure::palette::Ink;
use crate::figure::plot::{Figure, Series, Style};
use crate::lesson::{Control, ControlTrace, Slider};
use crate::preset::Preset;
use crate::ui::widgets::{figure, theme};

const HEIGHT: f32 = 210.0;
const COLUMN_GAP: f32 = 8.0;
/// It holds "not tried", which is longer than any score.
const SCORE_WIDTH: f32 = 66.0;

pub fn ui(ui: &mut Ui, trace: &ControlTrace, course: &Course, preset: &Preset) {
    let (control, trials) = (&course.step().controls[&trace.control], &course.tried.trials);
    let labels = match control {
        Control::Slider(slider) => {
            let figure = curve(trace, slider, trials, preset);
            let size = vec2(ui.available_width(), HEIGHT);
            return drop(ui.push_id("trace", |ui| ui.allocate_ui(size, |ui| figure::ui(ui, &figure, None))));
        }
        Control::Switch(_) => vec!["Off", "On"],
        Control::Choice { options } => options.iter().map(|option| &*option.label).collect(),
    };
    let axes = || trace.x.iter().chain([&trace.y]);
    // The names get all the width that the scores leave, so that an option takes one line.
    let name_width = (ui.available_width() - axes().count() as f32 * (SCORE_WIDTH + COLUMN_GAP)).max(SCORE_WIDTH);
    Grid::new("scores").striped(true).spacing([COLUMN_GAP, 2.0]).min_row_height(0.0).show(ui, |ui| {
        ui.label("");
        axes().for_each(|axis| cell(ui, SCORE_WIDTH, theme::bold(&axis.label)));
        ui.end_row();
        for (label, setting) in labels.into_iter().zip(control.ends()) {
            let trial = trials.iter().find(|trial| trial.setting == setting);
            cell(ui, name_width, RichText::new(label));
            for axis in axes() {
                ui.label(trial.map_or("not tried".to_owned(), |trial| trial.values.text(&axis.value, rounded)));
            }
            ui.end_row();
        }
    });
}

fn cell(ui: &mut Ui, width: f32, text: RichText) {
    ui.vertical(|ui| {
        ui.set_width(width);
        ui.add(Label::new(text).wrap());
    });
}

fn curve(trace: &ControlTrace, slider: &Slider, trials: &[ControlTrial], preset: &Preset) -> Figure {
    let reading = slider.read(preset);
    let x_scale = if trace.x.is_none() && slider.log { AxisScale::Log } else { AxisScale::Linear };
    let point = |trial: &ControlTrial| {
        let x = trace.x.as_ref().map_or(Some(trial.setting), |axis| trial.values.get(&axis.value))?;
        Some([x_scale.position(x), trial.values.get(&trace.y.value)?])
    };
    let now = trials.iter().filter(|trial| reading.as_ref().is_some_and(|reading| reading.value == trial.setting));
    let x_label = match (&trace.x, &reading) {
        (Some(axis), _) => axis.label.clone(),
        (None, Some(reading)) if !reading.unit.is_empty() => format!("{} ({})", reading.label, reading.unit),
        (None, reading) => reading.as_ref().map(|reading| reading.label.clone()).unwrap_or_default(),
    };
    Figure {
        title: format!("{} against {x_label}", trace.y.label),
        x_label,
        y_label: trace.y.label.clone(),
        x_range: trace.x.is_none().then(|| (x_scale.position(slider.from), x_scale.position(slider.to))),
        x_scale,
        series: vec![
            Series::new("Tried", Ink::Muted, Style::Dots, trials.iter().filter_map(point)),
            Series::new("Now", Ink::Filter(1), Style::Dots, now.filter_map(point)),
        ],
        ..Figure::default()
    }
}
