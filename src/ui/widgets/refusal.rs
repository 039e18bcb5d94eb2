//! Why a preset cannot be run, or could not be with another choice, in the words of the editor.

use egui::{Button, Response, Ui};

use crate::engine::config::mismatch::Mismatch;
use crate::preset::Preset;
use crate::preset::schema::Variant;

/// A few words to stand beside the choice, and a sentence with the mend.
fn wording(mismatch: Mismatch) -> (&'static str, &'static str) {
    match mismatch {
        Mismatch::UniformWithoutParticles => (
            "uniform particles need an SMC method",
            "This birth model gives only particles, and this method needs Gaussians to start from. \
             Measurement-driven birth has the same density, and works with this method",
        ),
        Mismatch::NoBernoulliForm => (
            "Bernoulli births need Gaussians",
            "The LMB and the MBM start a track from each birth Gaussian, and this birth model has no Gaussians \
             before the update. Use births at the last scan's detections with Reuter's rule, or fixed Gaussians",
        ),
        Mismatch::RingOnLine => (
            "this birth model needs 2-D",
            "This birth model needs a 2-D scenario, and this scenario is 1-D. Choose another birth model",
        ),
        Mismatch::DensityWithoutPrior => (
            "no prior for the velocity",
            "This birth model has a density, but no prior for the velocity of its newborn. Choose another birth model",
        ),
        Mismatch::TurnOnLine => ("no turns on a line", "Targets on a line cannot turn. Choose constant velocity"),
        Mismatch::MultiTargetNeedsPrior => (
            "its births come before the detections",
            "The multi-target particle filter draws its births before it sees the detections, so births cannot \
             be placed at this scan's detections",
        ),
        Mismatch::Spawning => (
            "cannot model spawning",
            "The scenario has spawning, which this method cannot model. To ignore the spawning, set Spawns a \
             target to 0 under the filter's Own assumptions",
        ),
    }
}

pub fn describe_fault(preset: &Preset, path: &str, message: &str) -> String {
    let mut mismatches =
        (0..preset.filters.len()).filter_map(|filter| preset.mismatch(filter)).chain([Mismatch::TurnOnLine]);
    let plain = mismatches.find(|mismatch| mismatch.to_string() == message).map(|mismatch| wording(mismatch).1);
    format!("{}: {}", preset.label_of(path), plain.unwrap_or(message))
}

/// What would newly be wrong if the choice at `path` were this variant.
pub fn of_choice(preset: &Preset, path: &str, variant: Variant) -> Option<Mismatch> {
    let mut tried = preset.clone();
    tried.set_field(path, variant.name).ok()?;
    // Spawning comes to light once the birth model is mended, and is no fault of the new one.
    let is_cause = |mismatch: &Mismatch| *mismatch != Mismatch::Spawning || path.ends_with("method");
    let filters = 0..preset.filters.len();
    let is_changed = |&filter: &usize| !path.starts_with("filters") || path.starts_with(&format!("filters[{filter}]"));
    filters.filter(is_changed).find_map(|filter| {
        let is_new = |mismatch: &Mismatch| preset.mismatch(filter) != Some(*mismatch);
        tried.mismatch(filter).filter(is_cause).filter(is_new)
    })
}

/// One entry of a list of choices. A refused one is greyed out, with the reason beside it.
pub fn entry(ui: &mut Ui, variant: Variant, is_chosen: bool, refused: Option<Mismatch>) -> Response {
    let button = Button::selectable(is_chosen, variant.label);
    match refused.map(wording) {
        None => ui.add(button).on_hover_text(variant.help),
        Some((brief, sentence)) => ui
            .add_enabled(false, button.right_text(egui::RichText::new(brief).small()))
            .on_disabled_hover_text(format!("{sentence}.")),
    }
}
