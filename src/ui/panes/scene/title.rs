//! The lines above a panel of the scene: the filter's name, its method, and its mass.

use std::sync::Arc;

use egui::{Align2, FontId, Galley, Rect, Ui, pos2, vec2};

use super::kalman;
use super::view::SceneView;
use crate::base::words::{plural, rounded};
use crate::engine::output::Phase;
use crate::figure::palette::Ink;
use crate::lesson::StepPicture;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::outdated;
use crate::ui::widgets::theme::{self, SMALL};

pub const TITLE_HEIGHT: f32 = 19.0 + SUBTITLE_HEIGHT;
pub const SUBTITLE_HEIGHT: f32 = 13.0;
/// Between a panel's name and its mass.
const NAME_GAP: f32 = 10.0;
/// A narrower subtitle would not hold one word.
const LEAST_SUBTITLE_WIDTH: f32 = 50.0;

/// `lift` is the room for a line between the name and its panel. Returns the name's place.
pub fn paint_name(ui: &Ui, panel: Rect, lift: f32, filter: Option<usize>, name: &str) -> Rect {
    let colour = filter.map_or(ui.visuals().weak_text_color(), |filter| theme::colour(ui, Ink::Filter(filter)));
    let mut words =
        egui::text::LayoutJob::simple_singleline(name.into(), FontId::new(13.0, theme::bold_family()), colour);
    words.wrap = egui::text::TextWrapping::truncate_at_width(panel.width());
    let galley = ui.painter().layout_job(words);
    let place = Align2::LEFT_BOTTOM.anchor_size(pos2(panel.left(), panel.top() - 2.0 - lift), galley.size());
    ui.painter().galley(place.min, galley, colour);
    place
}

/// The filter's name, and the mass that the phase leaves it with. Returns the latter in full.
pub fn title(ui: &Ui, view: &SceneView<'_>, filter: Option<usize>, name: &str, is_brief: bool) -> Option<String> {
    let rect = view.canvas.scale.rect;
    let painter = ui.painter().with_clip_rect(rect.with_min_y(rect.top() - TITLE_HEIGHT).with_max_y(rect.top()));
    let weak = ui.visuals().weak_text_color();
    let bench = view.bench;
    let Some(slot) = view.slot.filter(|_| title_without_filter(bench).is_none()) else {
        paint_name(ui, rect, SUBTITLE_HEIGHT, filter, name);
        return None;
    };
    let texts = match slot.newest_trace() {
        _ if bench.is_question_open => vec![format!("scan {}, {}", bench.scan, bench.phase.name())],
        _ if is_outdated(ui, view) => {
            let next = if bench.stepper.is_current() { bench.scan.min(slot.records().len() + 1) } else { 1 };
            vec![format!("outdated, computing scan {next} of {}…", bench.scan), "outdated…".to_owned()]
        }
        Some(trace) if trace.scan == bench.scan || slot.records().len() >= bench.scan => {
            let mass = match slot.output() {
                Some(_) if bench.phase == Phase::Estimate => plural(trace.result.estimates.len(), "estimate"),
                Some(_) => "not in the file".to_owned(),
                None => format!("mass {}", rounded(trace.result.balance.after(bench.phase))),
            };
            let warning = if trace.result.warnings.is_empty() { "" } else { "⚠ " };
            vec![
                format!("{warning}scan {}, {}: {mass}", trace.scan, bench.phase.name()),
                format!("{warning}scan {}: {mass}", trace.scan),
                format!("{warning}{mass}"),
            ]
        }
        _ => vec![format!("computing scan {} of {}…", slot.records().len() + 1, bench.scan), "computing…".to_owned()],
    };
    let lay_out = |text: &String| painter.layout_no_wrap(text.clone(), FontId::proportional(SMALL), weak);
    let shortest = lay_out(texts.last()?);
    let used = paint_name(ui, rect, SUBTITLE_HEIGHT, filter, name);
    let fits = |galley: &Arc<Galley>| galley.size().x + NAME_GAP < rect.right() - used.right();
    let mut subtitle_width = rect.width();
    match texts.iter().filter(|_| !is_brief).map(lay_out).chain([shortest.clone()]).find(fits) {
        Some(galley) => {
            painter.galley(rect.right_top() - galley.size() - vec2(0.0, 3.0 + SUBTITLE_HEIGHT), galley, weak)
        }
        // Under a long name, it takes its room from the subtitle.
        None => {
            subtitle_width -= shortest.size().x + NAME_GAP;
            painter.galley(rect.right_top() - vec2(shortest.size().x, SUBTITLE_HEIGHT + 2.0), shortest, weak);
        }
    }
    if let Some(filter) = bench.preset().filters.get(slot.filter).filter(|_| subtitle_width >= LEAST_SUBTITLE_WIDTH) {
        // A narrow panel names only the birth model, since the filter's name usually tells the method.
        let is_roomy = lay_out(&filter.in_words()).size().x <= subtitle_width;
        let words = if is_roomy { filter.in_words() } else { filter.birth_in_words() };
        let galley = theme::cut_to_width(ui, &words, FontId::proportional(SMALL), weak, subtitle_width);
        painter.galley(rect.left_top() - vec2(0.0, SUBTITLE_HEIGHT + 2.0), galley, weak);
    }
    texts.into_iter().next()
}

pub fn is_outdated(ui: &Ui, view: &SceneView<'_>) -> bool {
    view.slot.is_some_and(|slot| outdated::is_marked(ui, slot.filter, view.bench.stepper.outdated_trace(slot)))
}

/// The title of a step's picture that is about none of the preset's filters.
pub fn title_without_filter(bench: &Workbench) -> Option<&'static str> {
    match bench.picture? {
        StepPicture::KalmanFilters => Some(kalman::TITLE),
        StepPicture::World => Some("The true targets"),
        _ => None,
    }
}
