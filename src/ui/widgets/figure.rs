//! Draws a [`Figure`] with egui_plot. The legend stands above the axes, where it cannot cover data.

use egui::{Align2, FontId, Painter, Pos2, Rect, RichText, Sense, Shape, Stroke, Ui, vec2};
use egui_plot::{AxisHints, Bar, BarChart, FilledArea, GridInput, GridMark, Plot, PlotBounds, PlotTransform, VLine};

use super::reading::{PlotReading, ReadingRow};
use super::theme::{self, SMALL};
use crate::base::words::rounded;
use crate::figure::axis::{AxisScale, tick_step};
use crate::figure::plot::{Figure, Series, Style};
use crate::figure::symbols::Symbol;

/// The width of a legend's piece of line.
const SAMPLE: f32 = 22.0;
/// A curve that is longer than this many widths of its plot is too jagged for dashes to show, and each costs a shape.
const LONGEST_DASHED: f32 = 12.0;

fn stroke(ui: &Ui, series: &Series) -> Stroke {
    Stroke::new(1.5, theme::colour(ui, series.ink).gamma_multiply(series.opacity()))
}

fn paint_line(painter: &Painter, points: Vec<Pos2>, pen: Stroke, dashes: &[f32]) {
    let length: f32 = points.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
    if dashes.is_empty() || length > LONGEST_DASHED * painter.clip_rect().width() {
        painter.line(points, pen);
    } else {
        let [drawn, gaps] = [0, 1].map(|first| dashes.iter().skip(first).step_by(2).copied().collect::<Vec<_>>());
        painter.extend(Shape::dashed_line_with_offset(&points, pen, &drawn, &gaps, 0.0));
    }
}

fn paint_symbol(ui: &Ui, series: &Series, symbol: Symbol, at: Pos2) {
    let colour = stroke(ui, series).color;
    let fill = if symbol.is_hollow { ui.visuals().extreme_bg_color } else { colour };
    let corners = symbol.corners(at.into()).into_iter().map(Pos2::from).collect();
    ui.painter().add(Shape::convex_polygon(corners, fill, (Symbol::LINE_WIDTH, colour)));
}

fn legend(ui: &mut Ui, figure: &Figure) {
    let longest_name = ui.available_width() - SAMPLE - 4.0;
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = vec2(8.0, 0.0);
        for series in figure.legend() {
            let (font, colour) = (FontId::proportional(SMALL), ui.visuals().text_color());
            let text = theme::cut_to_width(ui, &series.name, font, colour, longest_name);
            let symbol = series.symbol();
            let sample = if !series.is_line() { 9.0 + symbol.map_or(0.0, |_| 9.0) } else { SAMPLE };
            let (rect, _) = ui.allocate_exact_size(vec2(sample + 3.0 + text.size().x, 14.0), Sense::hover());
            let (along, pen) = (|x: f32| rect.left_center() + vec2(x, 0.0), stroke(ui, series));
            let swatch = Rect::from_center_size(along(sample - 4.0), vec2(8.0, 8.0));
            match series.style {
                Style::Bars { .. } | Style::Cells { .. } => _ = ui.painter().rect_filled(swatch, 0, pen.color),
                Style::Outlines { .. } => {
                    _ = ui.painter().rect_stroke(swatch, 0, (1.0, pen.color), egui::StrokeKind::Inside)
                }
                _ => paint_line(ui.painter(), vec![along(0.0), along(sample)], pen, series.dashes()),
            }
            let middle = along(if series.is_bars() { 4.0 } else { sample / 2.0 });
            symbol.into_iter().for_each(|symbol| paint_symbol(ui, series, symbol, middle));
            ui.painter().galley(Align2::LEFT_CENTER.anchor_size(along(sample + 3.0), text.size()).min, text, colour);
        }
        if !figure.parameters.is_empty() {
            ui.add(egui::Label::new(RichText::new(&figure.parameters).small().weak()).extend());
        }
    });
}

/// egui_plot has only one kind of dash, so the curves are painted over it.
fn paint_curves(ui: &Ui, figure: &Figure, transform: &PlotTransform) {
    let (painter, place) =
        (ui.painter_at(*transform.frame()), |point: [f64; 2]| transform.position_from_point(&point.into()));
    let mut cells = egui::Mesh::default();
    for series in &figure.series {
        let rects = series.cells().map(|cell| Rect::from_two_pos(place(cell.low.into()), place(cell.high.into())));
        rects.for_each(|rect| cells.add_colored_rect(rect, stroke(ui, series).color));
    }
    painter.extend((!cells.is_empty()).then(|| cells.into()));
    for series in figure.series.iter().filter(|series| series.is_line() && series.points.len() > 1) {
        paint_line(&painter, series.thinned().into_iter().map(place).collect(), stroke(ui, series), series.dashes());
    }
    for (series, symbol, spots) in figure.symbols(|point| place(point).into()) {
        spots.into_iter().for_each(|spot| paint_symbol(ui, series, symbol, spot.into()));
    }
}

fn bar_rects(figure: &Figure, transform: &PlotTransform) -> Vec<Rect> {
    let mut rects = Vec::new();
    for series in &figure.series {
        let Style::Bars { width } = series.style else { continue };
        for &[x, height] in &series.points {
            rects.push(transform.rect_from_values(&[x - width / 2.0, 0.0].into(), &[x + width / 2.0, height].into()));
        }
    }
    rects
}

/// A label that would cover a bar or an earlier label moves up, and a thin line leads back to its point.
fn paint_labels(ui: &Ui, figure: &Figure, transform: &PlotTransform) {
    if figure.labels.is_empty() {
        return;
    }
    let painter = ui.painter();
    let frame = *transform.frame();
    let mut taken = bar_rects(figure, transform);
    for label in &figure.labels {
        let (colour, at) = (theme::colour(ui, label.ink), transform.position_from_point(&label.point.into()));
        let text = painter.layout_no_wrap(label.text.clone(), FontId::proportional(theme::BODY), colour);
        // Every curve's tail runs along the bottom, so a label keeps clear of it.
        let foot = egui::pos2(at.x, (at.y - 6.0).min(frame.bottom() - 32.0));
        let mut spot = Align2::CENTER_BOTTOM.anchor_size(foot, text.size());
        spot =
            spot.translate(vec2((frame.left() - spot.left()).max(0.0) + (frame.right() - spot.right()).min(0.0), 0.0));
        while taken.iter().any(|other| other.intersects(spot)) {
            spot = spot.translate(vec2(0.0, -4.0));
        }
        painter.vline(at.x, spot.bottom()..=at.y, (1.0, colour.gamma_multiply(0.6)));
        painter.circle_filled(at, 2.5, colour);
        painter.rect_filled(spot, 3, ui.visuals().extreme_bg_color.gamma_multiply(0.8));
        painter.galley(spot.min, text, colour);
        taken.push(spot.expand2(vec2(3.0, 0.0)));
    }
}

/// Returns the x that the user clicked or dragged to.
pub fn ui(ui: &mut Ui, figure: &Figure, cursor: Option<f64>) -> Option<f64> {
    ui.spacing_mut().interact_size.y = 14.0;
    figure
        .notes
        .iter()
        .chain(&figure.caveat)
        .for_each(|note| _ = ui.add(egui::Label::new(RichText::new(note).small()).wrap()));
    legend(ui, figure);
    let size = ui.available_size();
    let bounds = figure.framed_bounds(size.y - 36.0);
    let step_x = tick_step((bounds.size().x * 44.0 / f64::from((size.x - 50.0).max(50.0))).max(figure.least_x_step()));
    let step_y =
        tick_step((bounds.size().y * 20.0 / f64::from((size.y - 36.0).clamp(30.0, 220.0))).max(figure.least_y_step()));
    let spacer = |scale: AxisScale, step: f64| {
        move |input: GridInput| {
            scale
                .ticks(input.bounds.0, input.bounds.1, step)
                .into_iter()
                .map(|value| GridMark { value, step_size: step })
                .collect()
        }
    };
    let weak = ui.visuals().weak_text_color();
    let axis = |hints: AxisHints<'static>, label: &str, scale: AxisScale, step: f64| {
        let hints = hints
            .label(RichText::new(label).small().weak())
            .formatter(move |mark, _| scale.tick_label(mark.value, step));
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

    let last_x = figure.x_scale.ticks(bounds.low.x, bounds.high.x, step_x).pop().unwrap_or(bounds.high.x);
    let plot = Plot::new("plot")
        .min_size(vec2(20.0, 20.0))
        // The last tick's label is centred on the right edge.
        .width((size.x - 3.0 * figure.x_scale.tick_label(last_x, step_x).len() as f32).max(20.0))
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
        .x_grid_spacer(spacer(figure.x_scale, step_x))
        .y_grid_spacer(spacer(AxisScale::Linear, step_y))
        .custom_x_axes(vec![axis(AxisHints::new_x(), &figure.x_label, figure.x_scale, step_x)])
        .custom_y_axes(vec![axis(AxisHints::new_y(), y_label, AxisScale::Linear, step_y).min_thickness(22.0)]);
    let shown = plot.show(ui, |plot| {
        plot.set_plot_bounds(PlotBounds::from_min_max(bounds.low.into(), bounds.high.into()));
        for (series, pen) in figure.series.iter().zip(&pens).filter(|(series, _)| series.band.len() > 1) {
            let band = series.thinned_band();
            let [xs, lows, highs]: [Vec<f64>; 3] = [
                band.iter().map(|at| at.x).collect(),
                band.iter().map(|at| at.low).collect(),
                band.iter().map(|at| at.high).collect(),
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
            match series.style {
                Style::Bars { width } => plot.bar_chart(bars(width, pen.color.gamma_multiply(0.8), Stroke::NONE)),
                Style::Outlines { width } => {
                    plot.bar_chart(bars(width, pen.color.gamma_multiply(0.01), Stroke::new(1.0, pen.color)))
                }
                Style::Line | Style::Dashed | Style::Ghost | Style::Dots | Style::Cells { .. } => {}
            }
        }
        cursor.into_iter().for_each(|x| plot.vline(VLine::new("", x).stroke(Stroke::new(1.0, weak))));
    });

    paint_curves(ui, figure, &shown.transform);
    paint_labels(ui, figure, &shown.transform);

    let response = shown.response.accessible_name(format!("Plot of {}", figure.title));
    let x_at = |position| shown.transform.value_from_position(position).x;
    let clicked = response.interact_pointer_pos().filter(|_| response.clicked() || response.dragged()).map(x_at);
    if let Some(pointer) = response.hover_pos().map(|position| shown.transform.value_from_position(position)) {
        response.on_hover_ui_at_pointer(|ui| tooltip(ui, figure, [pointer.x, pointer.y]));
    }
    clicked
}

fn tooltip(ui: &mut Ui, figure: &Figure, pointer: [f64; 2]) {
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    let reading = PlotReading::at(figure, pointer);
    ui.label(theme::bold(format!("{}: {}", figure.x_label, rounded(figure.x_scale.value(reading.x)))));
    for ReadingRow { name, ink, value } in reading.rows {
        let colour = ink.map_or(ui.visuals().text_color(), |ink| theme::colour(ui, ink));
        ui.colored_label(colour, format!("{name}: {value}"));
    }
}
