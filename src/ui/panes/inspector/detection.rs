//! What each filter makes of the selected detection.

use egui::{Rect, RichText, Sense, Ui, vec2};

use super::common::{filter_heading, ready};
use super::{family, track};
use crate::base::words::rounded;
use crate::engine::config::method::FilterMethod;
use crate::engine::model::SensorModel;
use crate::engine::numeric::algebra::{Measurement, Point};
use crate::engine::output::{Causes, DetectionUpdate, Phase};
use crate::engine::scan::Provenance;
use crate::figure::palette::Ink;
use crate::run::scenario::Scenario;
use crate::ui::state::action::Action;
use crate::ui::state::selection::Selection;
use crate::ui::state::workbench::Workbench;
use crate::ui::widgets::describe::{describe_detection, handful};
use crate::ui::widgets::equation;
use crate::ui::widgets::{glossary, theme};

pub fn ui(ui: &mut Ui, bench: &mut Workbench, scenario: &Scenario) {
    let (Some(index), Some(scan)) = (bench.selected_detection(), bench.current_scan()) else { return };
    theme::note(ui, describe_detection(scenario, scan, index) + ".");
    let (z, origin) = (scan.observation.detections[index], scan.observation.sensor_position);
    // A target and its detection often lie too close together to click the one that is meant.
    if let Provenance::Target(id) = scan.provenance[index].clone()
        && ui.link(format!("Explain target {id} instead")).clicked()
    {
        bench.selection = Some(Selection::Target(id));
    }
    if bench.phase < Phase::Update {
        return drop(
            ui.label("The update will share this detection among clutter, existing targets and newborn targets."),
        );
    }
    for (slot, config, trace) in ready(bench) {
        let detection_update = &trace.result.detection_updates[index];
        filter_heading(ui, slot);
        if detection_update.support.total() < f64::MIN_POSITIVE {
            ui.label(
                "This detection is ignored: the filter expects no clutter, and no target or birth can have caused it.",
            );
            continue;
        }
        share_bar(ui, detection_update.shares);
        track::list(ui, &track::claimants(trace, index));
        if let Some(account) = family::of(trace, config) {
            equation::ui(ui, &account.detection_weight(detection_update));
        }
        if let Some(remark) = remark(detection_update, config.method) {
            glossary::note(ui, remark);
        }
        if let Some(remark) = patch_remark(&config.model.sensor, &scenario.sensor, z, origin) {
            glossary::note(ui, remark);
        }
    }
    if ui.button("What if it had been missed?").clicked() {
        bench.requests.push(Action::Delete);
    }
}

/// In thousandths that add up to one.
pub fn shown_shares(shares: Causes) -> [f64; 3] {
    let [clutter, old] = [shares.clutter, shares.clutter + shares.existing].map(|sum| (sum * 1e3).round().min(1e3));
    [clutter, old - clutter, 1e3 - old].map(|thousandths| thousandths / 1e3)
}

fn share_bar(ui: &mut Ui, shares: Causes) {
    let names = [("clutter", Ink::Detection), ("existing", Ink::Persistent), ("newborn", Ink::Newborn)];
    let parts = names.into_iter().zip(shown_shares(shares));
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), 10.0), Sense::hover());
    let mut left = rect.left();
    for ((_, ink), share) in parts.clone() {
        let right = left + rect.width() * share as f32;
        ui.painter().rect_filled(Rect::from_x_y_ranges(left..=right, rect.y_range()), 0, theme::colour(ui, ink));
        left = right;
    }
    ui.horizontal_wrapped(|ui| {
        for ((name, ink), share) in parts {
            let text = RichText::new(format!("{name} {share:.3}")).color(theme::colour(ui, ink));
            glossary::explain_first(ui.add(egui::Label::new(text).extend()), name);
        }
    });
}

fn remark(detection_update: &DetectionUpdate, method: FilterMethod) -> Option<String> {
    let (due, got) =
        (detection_update.support.targets() / detection_update.support.total(), detection_update.shares.targets());
    let is_drawn = matches!(method, FilterMethod::Auxiliary(..)) && rounded(due) != rounded(got);
    let drawn =
        is_drawn.then(|| format!("Particles pick their detections at random, so the actual mass is {}.", rounded(got)));
    let few = detection_update.few_particles().map(|few| format!("This result depends on {}.", handful(few)));
    drawn.into_iter().chain(few).reduce(|first, second| format!("{first} {second}"))
}

pub fn patch_remark(assumed: &SensorModel, truth: &SensorModel, z: Measurement, origin: Point) -> Option<String> {
    let (real, believed) = (truth.clutter_density_at(z, origin), assumed.clutter_density_at(z, origin));
    (real > truth.clutter_density()).then(|| match assumed.clutter_patches.is_empty() {
        true => format!(
            "This filter does not know of the clutter patch here: it assumes κ(z) = {}, and the true value is {}.",
            rounded(believed),
            rounded(real)
        ),
        false => format!(
            "A clutter patch raises κ(z) here from {} to {}.",
            rounded(assumed.clutter_density()),
            rounded(believed)
        ),
    })
}
