//! Fonts, colours and the few small widgets that give the window one look.

use std::sync::Arc;

use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Color32, Context, FontData, FontDefinitions, FontFamily, FontId, Galley, Response, RichText, Stroke, TextStyle,
    Theme, Ui, vec2,
};

use crate::figure::palette::{Ink, Paper};

pub const SMALL: f32 = 11.5;
pub const BODY: f32 = 13.5;

pub const EQUATION_FONTS: [&str; 12] = [
    "AMS-Regular",
    "Caligraphic-Regular",
    "Main-Bold",
    "Main-Italic",
    "Main-Regular",
    "Math-BoldItalic",
    "Math-Italic",
    "SansSerif-Regular",
    "Size1-Regular",
    "Size2-Regular",
    "Size3-Regular",
    "Size4-Regular",
];

/// Stands in for whatever would give a lesson's answer away.
pub const QUESTION_FIRST: &str = "Answer the question first.";

pub fn bold_family() -> FontFamily {
    FontFamily::Name("bold".into())
}

pub fn install(ctx: &Context) {
    let mut fonts = crate::host::fonts::fallbacks();
    // DejaVu has the mathematical signs. It must come first, or combining marks take the default font's place.
    let fallbacks = fonts.families[&FontFamily::Proportional].clone();
    let [regular, bold] = crate::host::fonts::text();
    for (name, data, family) in [("regular", regular, FontFamily::Proportional), ("bold", bold, bold_family())] {
        fonts.font_data.insert(name.to_owned(), Arc::new(FontData::from_static(data)));
        fonts.families.insert(family, [name.to_owned()].into_iter().chain(fallbacks.clone()).collect());
    }
    add_equation_fonts(&mut fonts);
    ctx.set_fonts(fonts);

    let grey = |rgb: u32| Color32::from_rgb((rgb >> 16) as u8, (rgb >> 8) as u8, rgb as u8);
    for (theme, [panel, canvas, line, button, hover, text, weak, accent, on_accent]) in [
        (
            Theme::Light,
            [0xf5f6f8, 0xffffff, 0xd5d9df, 0xe4e7ec, 0xd5dae2, 0x22252b, 0x626873, 0xc9defa, 0x0b3d80].map(grey),
        ),
        (
            Theme::Dark,
            [0x1a1c20, 0x0f1013, 0x33373f, 0x2b2f36, 0x3b404a, 0xdadde3, 0x989eaa, 0x1f4d8f, 0xe8f1ff].map(grey),
        ),
    ] {
        ctx.style_mut_of(theme, |style| {
            style.text_styles.extend([
                (TextStyle::Body, FontId::proportional(BODY)),
                (TextStyle::Button, FontId::proportional(BODY)),
                (TextStyle::Small, FontId::proportional(SMALL)),
                (TextStyle::Heading, FontId::new(17.0, bold_family())),
            ]);
            style.spacing.item_spacing = vec2(6.0, 5.0);
            style.spacing.button_padding = vec2(7.0, 2.0);
            style.spacing.interact_size.y = 20.0;
            style.spacing.indent = 14.0;
            style.spacing.scroll = egui::style::ScrollStyle { bar_width: 6.0, ..egui::style::ScrollStyle::solid() };
            style.interaction.tooltip_delay = 0.25;
            style.interaction.selectable_labels = false;
            let visuals = &mut style.visuals;
            (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) = (panel, panel, canvas);
            visuals.weak_text_color = Some(weak);
            visuals.window_stroke = Stroke::new(1.0, line);
            (visuals.selection.bg_fill, visuals.selection.stroke.color) = (accent, on_accent);
            visuals.slider_trailing_fill = true;
            visuals.warn_fg_color = if theme == Theme::Light { grey(0x9a5b00) } else { grey(0xf0b429) };
            visuals.error_fg_color = if theme == Theme::Light { grey(0xb3261e) } else { grey(0xff8a80) };
            let widgets = &mut visuals.widgets;
            widgets.noninteractive.bg_stroke.color = line;
            (widgets.noninteractive.fg_stroke.color, widgets.inactive.fg_stroke.color) = (text, text);
            (widgets.inactive.bg_fill, widgets.inactive.weak_bg_fill) = (hover, button);
            (widgets.hovered.bg_fill, widgets.hovered.weak_bg_fill) = (hover, hover);
            for state in [&mut widgets.inactive, &mut widgets.hovered, &mut widgets.active, &mut widgets.open] {
                (state.corner_radius, state.expansion) = (4.into(), 0.0);
            }
        });
    }
}

fn add_equation_fonts(fonts: &mut FontDefinitions) {
    for (name, bytes) in EQUATION_FONTS
        .into_iter()
        .filter_map(|name| Some((name, ratex_katex_fonts::ttf_bytes(&format!("KaTeX_{name}.ttf"))?)))
    {
        fonts.font_data.insert(name.to_owned(), Arc::new(FontData::from_owned(bytes.into_owned())));
        fonts.families.insert(FontFamily::Name(name.into()), vec![name.to_owned(), "regular".to_owned()]);
    }
}

pub fn paper(ui: &Ui) -> Paper {
    if ui.visuals().dark_mode { Paper::Dark } else { Paper::Light }
}

pub fn colour_on(paper: Paper, ink: Ink) -> Color32 {
    let [red, green, blue] = ink.rgb(paper);
    Color32::from_rgb(red, green, blue)
}

pub fn colour(ui: &Ui, ink: Ink) -> Color32 {
    colour_on(paper(ui), ink)
}

pub fn bold(text: impl Into<String>) -> RichText {
    RichText::new(text).family(bold_family())
}

/// Sets the letters after each underscore, as in "p_D", small and low.
pub fn with_subscripts(ui: &Ui, text: &str, style: impl Fn(&str) -> RichText) -> LayoutJob {
    let mut job = LayoutJob::default();
    for (index, part) in text.split('_').enumerate() {
        let end = if index == 0 { 0 } else { part.find(|sign: char| !sign.is_alphanumeric()).unwrap_or(part.len()) };
        let (subscript, rest) = part.split_at(end);
        for piece in [style(subscript).size(10.0), style(rest)].into_iter().filter(|piece| !piece.is_empty()) {
            piece.append_to(&mut job, ui.style(), Default::default(), egui::Align::BOTTOM);
        }
    }
    job
}

pub fn note(ui: &mut Ui, text: impl Into<String>) -> Response {
    ui.add(egui::Label::new(RichText::new(text).small().weak()).wrap())
}

pub fn section(ui: &mut Ui, title: &str) {
    ui.add_space(8.0);
    ui.label(bold(title));
}

pub fn primary_button(ui: &mut Ui, label: &str) -> Response {
    let selection = ui.visuals().selection;
    ui.add(egui::Button::new(RichText::new(label).color(selection.stroke.color)).fill(selection.bg_fill))
}

/// A frameless button that shows a sign and is named in words.
pub fn icon_button(ui: &mut Ui, sign: &str, name: &str) -> Response {
    ui.add(egui::Button::new(sign).small().frame_when_inactive(false)).accessible_name(name).on_hover_text(name)
}

/// One line, which ends in … if the text is wider than this.
pub fn cut_to_width(ui: &Ui, text: &str, font: FontId, colour: Color32, width: f32) -> Arc<Galley> {
    let mut job = LayoutJob::simple_singleline(text.to_owned(), font, colour);
    job.wrap = TextWrapping::truncate_at_width(width);
    ui.painter().layout_job(job)
}

/// A filter's name after a dot in its colour, for a button. A long name is cut, since it would widen the whole pane.
pub fn filter_label(ui: &Ui, filter: usize, name: &str) -> (RichText, Arc<Galley>) {
    const DOT_AND_PADDING: f32 = 36.0;
    let width = ui.max_rect().width() - DOT_AND_PADDING;
    let name = cut_to_width(ui, name, FontId::proportional(BODY), Color32::PLACEHOLDER, width);
    (RichText::new("●").color(colour(ui, Ink::Filter(filter))), name)
}

pub fn warning(ui: &mut Ui, text: impl std::fmt::Display) {
    ui.add(egui::Label::new(RichText::new(sentence(text)).color(ui.visuals().warn_fg_color)).wrap());
}

pub fn error(ui: &mut Ui, text: impl std::fmt::Display) {
    ui.add(egui::Label::new(RichText::new(sentence(text)).color(ui.visuals().error_fg_color)).wrap());
}

/// Messages are written for a terminal: in lower case, and without a full stop. A path or a name keeps its case.
pub fn sentence(text: impl std::fmt::Display) -> String {
    let mut text = text.to_string();
    if text.split(' ').next().is_some_and(|word| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_lowercase()))
    {
        text[..1].make_ascii_uppercase();
    }
    if text.ends_with(['.', '?']) { text } else { text + "." }
}

/// What a view says when it has nothing to show.
pub fn empty_state(ui: &mut Ui, text: impl Into<String>, actions: impl FnOnce(&mut Ui)) {
    ui.vertical_centered(|ui| {
        ui.add_space((ui.available_height() * 0.3).min(160.0));
        ui.set_max_width(ui.available_width().min(460.0));
        ui.add(egui::Label::new(RichText::new(text).weak()).wrap());
        ui.add_space(6.0);
        actions(ui);
    });
}
