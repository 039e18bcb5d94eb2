//! The scan's mass ledger. Rows of phases still to come are left blank.

use egui::{Align2, FontId, Sense, Ui, vec2};

use crate::engine::snapshot::Phase;
use crate::engine::tally::Ledger;
use crate::report::palette::Ink;
use crate::ui::widgets::theme;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Total,
    Change(Ink),
}

pub fn ui(ui: &mut Ui, ledger: &Ledger, shown: Phase) {
    let rows = [
        (Phase::Predict, "From the last scan", ledger.previous, Kind::Total),
        (Phase::Predict, "Deaths", -ledger.deaths, Kind::Change(Ink::Muted)),
        (Phase::Predict, "Spawns", ledger.spawns, Kind::Change(Ink::Persistent)),
        (Phase::Birth, "Births", ledger.births, Kind::Change(Ink::Newborn)),
        (Phase::Birth, "Predicted", ledger.predicted(), Kind::Total),
        (Phase::Update, "Expected to be seen", ledger.missed - ledger.predicted(), Kind::Change(Ink::Muted)),
        (Phase::Update, "Kept in case it was missed", ledger.missed, Kind::Total),
        (Phase::Update, "Detected", ledger.detected, Kind::Change(Ink::Estimate)),
        (Phase::Update, "Posterior", ledger.mass(), Kind::Total),
        (Phase::Reduce, "Pruned", -ledger.pruned, Kind::Change(Ink::Muted)),
        (Phase::Reduce, "To the next scan", ledger.kept(), Kind::Total),
    ];
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for (index, (phase, label, value, kind)) in rows.into_iter().enumerate() {
            let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 18.0), Sense::hover());
            let (painter, visuals) = (ui.painter(), ui.visuals());
            let (indent, colour, number) = match kind {
                _ if phase > shown => (
                    if kind == Kind::Total { 4.0 } else { 16.0 },
                    visuals.weak_text_color().gamma_multiply(0.6),
                    String::new(),
                ),
                Kind::Total => (4.0, visuals.text_color(), format!("{:.4}", value + 0.0)),
                Kind::Change(ink) => (
                    16.0,
                    theme::colour(ui, ink),
                    format!("{} {:.4}", if value.is_sign_negative() { '−' } else { '+' }, value.abs()),
                ),
            };
            if phase == shown.min(Phase::Reduce) {
                painter.rect_filled(rect, 0, visuals.selection.bg_fill.gamma_multiply(0.3));
            }
            if kind == Kind::Total && index > 0 {
                painter.hline(rect.x_range(), rect.top(), visuals.widgets.noninteractive.bg_stroke);
            }
            painter.text(
                rect.left_center() + vec2(indent, 0.0),
                Align2::LEFT_CENTER,
                label,
                FontId::proportional(13.0),
                colour,
            );
            painter.text(
                rect.right_center() - vec2(4.0, 0.0),
                Align2::RIGHT_CENTER,
                &number,
                FontId::proportional(13.0),
                colour,
            );
            response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Label, true, format!("{label}: {number}")));
        }
    });
}
