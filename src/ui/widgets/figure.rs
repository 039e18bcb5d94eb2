//! Draws a [`Figure`] with egui_plot. The legend stands above the axes, where it cannot cover data.

use egui::{Align2, FontId, Rect, RichText, Sense, Shape, Stroke, Ui, vec2};
use egui_plot::{
    AxisHints, Bar, BarChart, FilledArea, GridInput, GridMark, Line, LineStyle, Plot, PlotBounds, PlotPoints, Points,
    VLine,
};

use super::theme::{self, SMALL};
use crate::report::figure::{Figure, Series, Style};
use crate::report::rounded;

/// The round step that gives ticks at least `least` apart.
pub fn tick_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power).find(|&step| step >= least).unwrap_or(10.0 * power)
}

pub fn ticks(low: f64, high: f64, step: f64) -> impl Iterator<Item = f64> + Clone {
    let first = (low / step).ceil();
    (0..200).map(move |index| (first + f64::from(index)) * step + 0.0).take_while(move |&value| value <= high)
}

pub fn tick_label(value: f64, step: f64) -> String {
    format!("{value:.*}", (-step.log10().floor()).clamp(0.0, 9.0) as usize).replace('-', "−")
}

/// Lines with more points than this are thinned to each bucket's lowest and highest, which looks the same.
const MOST_POINTS: usize = 1200;

fn thinned(points: &[[f64; 2]]) -> PlotPoints<'static> {
    if points.len() <= MOST_POINTS {
        return points.to_vec().into();
    }
    let buckets = points.chunks(2 * points.len() / MOST_POINTS).flat_map(|bucket| {
        let [low, high] = [1.0, -1.0]
            .map(|sign| *bucket.iter().min_by(|a, b| (sign * a[1]).total_cmp(&(sign * b[1]))).unwrap_or(&bucket[0]));
        if low[0] < high[0] { [low, high] } else { [high, low] }
    });
    buckets.collect()
}

fn stroke(ui: &Ui, series: &Series) -> Stroke {
    Stroke::new(
        1.5,
        theme::colour(ui, series.ink).gamma_multiply(if series.style == Style::Ghost { 0.35 } else { 1.0 }),
    )
}

fn legend(ui: &mut Ui, figure: &Figure) {
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = vec2(8.0, 0.0);
        for series in figure.series.iter().filter(|series| !series.name.is_empty()) {
            let text = ui.painter().layout_no_wrap(
                series.name.clone(),
                FontId::proportional(SMALL),
                ui.visuals().text_color(),
            );
            let (rect, _) = ui.allocate_exact_size(vec2(text.size().x + 15.0, 14.0), Sense::hover());
            let (start, pen) = (rect.left_center(), stroke(ui, series));
            let (ends, swatch) =
                ([start, start + vec2(12.0, 0.0)], Rect::from_center_size(start + vec2(7.0, 0.0), vec2(8.0, 8.0)));
            ui.painter().add(match series.style {
                Style::Bars { .. } => Shape::rect_filled(swatch, 0, pen.color),
                Style::Outlines { .. } => Shape::rect_stroke(swatch, 0, (1.0, pen.color), egui::StrokeKind::Inside),
                Style::Dashed => Shape::Vec(Shape::dashed_line(&ends, pen, 4.0, 3.0)),
                Style::Line | Style::Ghost | Style::Dots => Shape::line_segment(ends, (2.0, pen.color)),
            });
            ui.painter().galley(
                Align2::LEFT_CENTER.anchor_size(start + vec2(15.0, 0.0), text.size()).min,
                text,
                pen.color,
            );
        }
    });
}

/// Returns the x that the user clicked or dragged to.
pub fn ui(ui: &mut Ui, figure: &Figure, cursor: Option<f64>) -> Option<f64> {
    ui.spacing_mut().interact_size.y = 14.0;
    figure.notes.iter().for_each(|note| _ = ui.add(egui::Label::new(RichText::new(note).small()).wrap()));
    legend(ui, figure);
    let (bounds, size) = (figure.bounds(), ui.available_size());
    let whole_x = figure.series.iter().all(|series| series.style != Style::Dots);
    let step_x =
        tick_step((bounds.size().x * 44.0 / f64::from((size.x - 50.0).max(50.0))).max(if whole_x { 1.0 } else { 0.0 }));
    let step_y = tick_step(bounds.size().y * 20.0 / f64::from((size.y - 36.0).clamp(30.0, 220.0)));
    let spacer = |step: f64| {
        move |input: GridInput| {
            ticks(input.bounds.0, input.bounds.1, step).map(|value| GridMark { value, step_size: step }).collect()
        }
    };
    let weak = ui.visuals().weak_text_color();
    let axis = |hints: AxisHints<'static>, label: &str, step: f64| {
        let hints =
            hints.label(RichText::new(label).small().weak()).formatter(move |mark, _| tick_label(mark.value, step));
        hints.label_spacing(1.0..=2.0).tick_label_font(FontId::proportional(SMALL)).tick_label_color(weak)
    };
    // A label that is longer than its axis would be cut, so only its unit is left. The pane's title has the rest.
    let fits = figure.y_label.chars().count() as f32 * 5.8 < size.y - 36.0;
    let y_label = figure
        .y_label
        .rsplit_once('(')
        .filter(|_| !fits)
        .map_or(&*figure.y_label, |(_, unit)| unit.trim_end_matches(')'));
    let pens: Vec<Stroke> = figure.series.iter().map(|series| stroke(ui, series)).collect();

    let plot = Plot::new("plot")
        .min_size(vec2(20.0, 20.0))
        // The last tick's label is centred on the right edge.
        .width((size.x - 3.0 * tick_label(bounds.high.x, step_x).len() as f32).max(20.0))
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_drag(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false)
        .allow_double_click_reset(false)
        .show_crosshair(false)
        .show_x(false)
        .show_y(false)
        .grid_color(ui.visuals().widgets.noninteractive.bg_stroke.color.gamma_multiply(0.6))
        .grid_fade(0.0)
        .x_grid_spacer(spacer(step_x))
        .y_grid_spacer(spacer(step_y))
        .custom_x_axes(vec![axis(AxisHints::new_x(), &figure.x_label, step_x)])
        .custom_y_axes(vec![axis(AxisHints::new_y(), y_label, step_y).min_thickness(22.0)]);
    let shown = plot.show(ui, |plot| {
        plot.set_plot_bounds(PlotBounds::from_min_max(
            [bounds.low.x, bounds.low.y - 0.02 * bounds.size().y],
            bounds.high.into(),
        ));
        for (series, pen) in figure.series.iter().zip(&pens).filter(|(series, _)| series.band.len() > 1) {
            let band = || series.band.iter().step_by(series.band.len().div_ceil(MOST_POINTS));
            let [xs, lows, highs]: [Vec<f64>; 3] = [
                band().map(|at| at.x).collect(),
                band().map(|at| at.low).collect(),
                band().map(|at| at.high).collect(),
            ];
            plot.add(FilledArea::new("", &xs, &lows, &highs).fill_color(pen.color.gamma_multiply(0.16)));
        }
        for (series, &pen) in figure.series.iter().zip(&pens) {
            let bars = |width: f64, fill, outline: Stroke| {
                BarChart::new(
                    "",
                    series
                        .points
                        .iter()
                        .map(|&[x, y]| Bar::new(x, y).width(width).fill(fill).stroke(outline))
                        .collect(),
                )
                .color(pen.color)
            };
            let line = || Line::new("", thinned(&series.points)).stroke(pen);
            match series.style {
                Style::Bars { width } => plot.bar_chart(bars(width, pen.color.gamma_multiply(0.8), Stroke::NONE)),
                Style::Outlines { width } => {
                    plot.bar_chart(bars(width, pen.color.gamma_multiply(0.01), Stroke::new(1.0, pen.color)))
                }
                Style::Dashed => plot.line(line().style(LineStyle::dashed_dense())),
                Style::Line | Style::Ghost | Style::Dots => plot.line(line()),
            }
            if series.style == Style::Dots
                || (series.points.len() == 1 && matches!(series.style, Style::Line | Style::Dashed))
            {
                plot.points(Points::new("", series.points.clone()).color(pen.color).radius(3.0));
            }
        }
        cursor.into_iter().for_each(|x| plot.vline(VLine::new("", x).stroke(Stroke::new(1.0, weak))));
    });

    let response = shown.response.accessible_name(format!("Plot of {}", figure.title));
    let x_at = |position| shown.transform.value_from_position(position).x;
    let clicked = response.interact_pointer_pos().filter(|_| response.clicked() || response.dragged()).map(x_at);
    if let Some(x) = response.hover_pos().map(x_at) {
        response.on_hover_ui_at_pointer(|ui| values_near(ui, figure, if whole_x { x.round() } else { x }, whole_x));
    }
    clicked
}

fn values_near(ui: &mut Ui, figure: &Figure, x: f64, whole_x: bool) {
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    let all = figure.series.iter().flat_map(|series| &series.points).map(|point| point[0]);
    let x = if whole_x { x } else { all.min_by(|a, b| (a - x).abs().total_cmp(&(b - x).abs())).unwrap_or(x) };
    ui.label(theme::bold(format!("{}: {}", figure.x_label, rounded(x))));
    for series in figure.series.iter().filter(|series| !series.name.is_empty() && series.style != Style::Ghost) {
        if let Some([_, y]) =
            series.points.iter().find(|point| if whole_x { (point[0] - x).abs() < 0.5 } else { point[0] == x })
        {
            ui.colored_label(theme::colour(ui, series.ink), format!("{}: {}", series.name, rounded(*y)));
        }
    }
}
