//! The ways out of a dialog.

use egui::{Align, Layout, Ui};

use crate::ui::widgets::theme;

/// How a dialog was left.
#[derive(Clone, Copy, PartialEq)]
pub enum Reply {
    Accept,
    Alternative,
    Cancel,
}

/// The row of buttons at the foot of a dialog. An empty label leaves its button out.
pub fn buttons(ui: &mut Ui, accept: &str, alternative: &str, cancel: &str) -> Option<Reply> {
    ui.add_space(8.0);
    let mut reply = None;
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            for (label, meaning) in
                [(accept, Reply::Accept), (alternative, Reply::Alternative), (cancel, Reply::Cancel)]
            {
                if !label.is_empty()
                    && if meaning == Reply::Accept { theme::primary_button(ui, label) } else { ui.button(label) }
                        .clicked()
                {
                    reply = Some(meaning);
                }
            }
        })
    });
    reply
}

pub fn question(ui: &mut Ui, title: &str, text: String, [accept, alternative, cancel]: [&str; 3]) -> Option<Reply> {
    ui.heading(title);
    ui.add(egui::Label::new(text).wrap().selectable(true));
    buttons(ui, accept, alternative, cancel)
}
