//! The scan's mass ledger. Rows of phases still to come are left blank.

use egui::{Align2, FontId, Sense, Ui, vec2};

use super::family::{FamilyAccount, LedgerStep, RowKind};
use crate::engine::config::FilterConfig;
use crate::engine::inspect::snapshot::Trace;
use crate::engine::output::Phase;
use crate::figure::palette::Ink;
use crate::ui::widgets::{glossary, theme};

/// Masses are shown in whole numbers of this.
const GRAIN: f64 = 1e-4;

pub struct LedgerRow {
    pub phase: Phase,
    pub label: &'static str,
    pub kind: RowKind,
    pub number: String,
}

/// The prediction is the same for all methods, and each family gives its own rows for the rest.
fn steps(trace: &Trace, config: &FilterConfig, account: &dyn FamilyAccount) -> Vec<LedgerStep> {
    use Phase::{Birth, Predict, Reduce};
    let balance = &trace.result.balance;
    let start = if trace.scan == 1 { "At the start" } else { "From the last scan" };
    let mut steps = vec![LedgerStep::new(Predict, start, RowKind::Total, balance.previous)];
    if let Some(unseen) = trace.result.unseen {
        steps.push(LedgerStep::new(
            Predict,
            "Left the field of view",
            RowKind::Loss,
            balance.previous - unseen.dropped,
        ));
    }
    steps.push(LedgerStep::new(Predict, "Deaths", RowKind::Loss, balance.previous - balance.deaths));
    if config.model.spawning.is_some() {
        steps.push(LedgerStep::new(Predict, "Spawns", RowKind::Gain(Ink::Persistent), balance.persistent()));
    }
    steps.push(LedgerStep::new(Birth, "Births", RowKind::Gain(Ink::Newborn), balance.predicted()));
    steps.push(LedgerStep::new(Birth, "Predicted", RowKind::Total, balance.predicted()));
    steps.extend(account.ledger());
    steps.push(LedgerStep::new(Reduce, "To the next scan", RowKind::Total, balance.kept()));
    steps
}

/// Each change is the step between two rounded balances, so that what is shown adds up to the last digit.
pub fn rows(trace: &Trace, config: &FilterConfig, account: &dyn FamilyAccount) -> Vec<LedgerRow> {
    let mut shown: Option<i64> = None;
    let row = |LedgerStep { phase, label, kind, balance }| {
        let rounded = (balance / GRAIN).round() as i64;
        // Two sums of the same weights can round apart, which must not turn a loss into a gain or move a total.
        let grains = match kind {
            RowKind::Loss => rounded.min(shown.unwrap_or(rounded)),
            RowKind::Total => shown.unwrap_or(rounded),
            _ => rounded,
        };
        let is_beside = matches!(kind, RowKind::Part | RowKind::Aside);
        let change = if is_beside { 0 } else { grains - shown.replace(grains).unwrap_or(grains) };
        let digits = |grains: i64| format!("{:.4}", grains.abs() as f64 * GRAIN);
        let number = match kind {
            RowKind::Total | RowKind::Part | RowKind::Aside => digits(grains),
            _ if change < 0 || (change == 0 && kind == RowKind::Loss) => format!("− {}", digits(change)),
            _ => format!("+ {}", digits(change)),
        };
        LedgerRow { phase, label, kind, number }
    };
    steps(trace, config, account).into_iter().map(row).collect()
}

pub fn ui(ui: &mut Ui, rows: Vec<LedgerRow>, shown: Phase) {
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for (index, LedgerRow { phase, label, kind, number }) in rows.into_iter().enumerate() {
            let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 18.0), Sense::hover());
            let (painter, visuals) = (ui.painter(), ui.visuals());
            let number = if phase > shown { "" } else { &number };
            let colour = match kind {
                _ if phase > shown => visuals.weak_text_color().gamma_multiply(0.6),
                RowKind::Total => visuals.text_color(),
                RowKind::Gain(ink) => theme::colour(ui, ink),
                RowKind::Part => theme::colour(ui, Ink::Undetected),
                RowKind::Loss | RowKind::Correction | RowKind::Aside => theme::colour(ui, Ink::Muted),
            };
            if phase == shown.min(Phase::Reduce) {
                painter.rect_filled(rect, 0, visuals.selection.bg_fill.gamma_multiply(0.3));
            }
            if kind == RowKind::Total && index > 0 {
                painter.hline(rect.x_range(), rect.top(), visuals.widgets.noninteractive.bg_stroke);
            }
            let (indent, font) = (if kind == RowKind::Total { 4.0 } else { 16.0 }, FontId::proportional(13.0));
            let right = rect.right_center() - vec2(4.0, 0.0);
            let room = painter.text(right, Align2::RIGHT_CENTER, number, font.clone(), colour).left()
                - (rect.left() + indent + 6.0);
            // In a narrow inspector the label shrinks, so that it never runs into the number.
            let width = painter.layout_no_wrap(label.to_owned(), font.clone(), colour).size().x;
            let font = FontId::proportional((font.size * room / width).floor().clamp(6.0, font.size));
            painter.text(rect.left_center() + vec2(indent, 0.0), Align2::LEFT_CENTER, label, font, colour);
            response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Label, true, format!("{label}: {number}")));
            glossary::explain_first(response, label);
        }
    });
}
