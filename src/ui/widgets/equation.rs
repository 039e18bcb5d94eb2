//! Typeset equations. RaTeX lays LaTeX out as glyphs and rules, and this paints them.

use std::collections::HashMap;
use std::sync::Arc;

use egui::{Color32, FontFamily, FontId, Pos2, Rect, Sense, Shape, Ui, vec2};
use ratex_types::display_item::{DisplayItem, DisplayList};
use ratex_types::path_command::PathCommand;

use super::glossary::{self, GlossaryEntry};
use super::theme;
use crate::base::words::rounded;
use crate::figure::palette::{Ink, Paper};

/// Commands that colour their argument as the scene colours that meaning.
const COLOURS: [(&str, Ink); 6] = [
    (r"\persistent", Ink::Persistent),
    (r"\newborn", Ink::Newborn),
    (r"\undetected", Ink::Undetected),
    (r"\clutter", Ink::Detection),
    (r"\estimate", Ink::Estimate),
    (r"\muted", Ink::Muted),
];
const EM: f32 = 17.0;
const CACHED: usize = 256;

type Cache = HashMap<String, Result<Arc<DisplayList>, String>>;

/// A number as [`crate::results::rounded`] gives it, with its exponent set as a power of ten.
pub fn number(value: f64) -> String {
    let text = rounded(value);
    text.split_once('e').map_or(text.clone(), |(digits, power)| format!(r"{digits}{{\cdot}}10^{{{power}}}"))
}

pub fn coloured(latex: &str, paper: Paper) -> String {
    COLOURS.iter().fold(latex.to_owned(), |latex, (command, ink)| {
        let [red, green, blue] = ink.rgb(paper);
        latex.replace(command, &format!(r"\textcolor{{#{red:02x}{green:02x}{blue:02x}}}"))
    })
}

pub fn lay_out(latex: &str, paper: Paper) -> Result<Arc<DisplayList>, String> {
    let nodes = ratex_parser::parse(&coloured(latex, paper)).map_err(|error| error.to_string())?;
    Ok(Arc::new(ratex_layout::to_display_list(&ratex_layout::layout(&nodes, &Default::default()))))
}

fn cached(ui: &Ui, latex: &str) -> Result<Arc<DisplayList>, String> {
    let paper = theme::paper(ui);
    ui.data_mut(|data| {
        let cache = data.get_temp_mut_or_default::<Cache>(egui::Id::unique("equations"));
        if cache.len() > CACHED {
            cache.clear();
        }
        cache.entry(format!("{paper:?}{latex}")).or_insert_with(|| lay_out(latex, paper)).clone()
    })
}

/// The equation with its n-th symbol in the colour (1, 1, n), by which its glyphs are found again after layout.
pub fn marked(latex: &str) -> String {
    let mut marked = latex.to_owned();
    for (number, mention) in glossary::symbols_in(latex).into_iter().enumerate().take(256).rev() {
        let symbol = &latex[mention.place.clone()];
        marked.replace_range(mention.place, &format!(r"{{\textcolor{{#0101{number:02x}}}{{{symbol}}}}}"));
    }
    marked
}

/// The symbol nearest to a place, which is in ems from the top left of `shown`.
fn symbol_at(ui: &Ui, latex: &str, shown: &DisplayList, place: egui::Vec2) -> Option<&'static GlossaryEntry> {
    const REACH: f64 = 0.6;
    let list = cached(ui, &marked(latex)).ok()?;
    // The marks change the spacing a little.
    let (across, down) = (f64::from(place.x) * list.width / shown.width, f64::from(place.y));
    let glyphs = list.items.iter().filter_map(|item| {
        let DisplayItem::GlyphPath { x, y, scale, color, .. } = item else { return None };
        let [1, 1, number] = bytes(color) else { return None };
        Some(((x + 0.3 * scale - across).hypot(y - 0.3 * scale - down), number))
    });
    let (_, number) = glyphs.filter(|(distance, _)| *distance < REACH).min_by(|a, b| a.0.total_cmp(&b.0))?;
    glossary::symbols_in(latex).get(usize::from(number)).map(|mention| mention.entry)
}

fn bytes(colour: &ratex_types::color::Color) -> [u8; 3] {
    [colour.r, colour.g, colour.b].map(|part| (part * 255.0).round() as u8)
}

/// One line, shrunk if it is wider than the pane. Each symbol explains itself on hover.
pub fn ui(ui: &mut Ui, latex: &str) {
    let list = match cached(ui, latex) {
        Ok(list) => list,
        Err(reason) => return theme::error(ui, format!("this equation cannot be typeset: {reason}")),
    };
    // In half points, so that the glyph atlas does not fill with sizes.
    let em = ((2.0 * ui.available_width() / list.width as f32).floor() / 2.0).clamp(6.0, EM);
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), list.total_height() as f32 * em + 6.0), Sense::hover());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Label, true, latex));
    let origin = rect.center() - vec2(list.width as f32, list.total_height() as f32) * em / 2.0;
    let hovered =
        glossary::pointer_on(&response).and_then(|pointer| symbol_at(ui, latex, &list, (pointer - origin) / em));
    glossary::explain(response, hovered);
    paint(ui, &list, origin, em, ui.visuals().text_color());
}

/// A formula that stands in a line of text.
pub struct InlineFormula {
    latex: String,
    list: Arc<DisplayList>,
    em: f32,
}

impl InlineFormula {
    /// It is shrunk if it is wider than `room`.
    pub fn new(ui: &Ui, latex: &str, em: f32, room: f32) -> Result<Self, String> {
        let list = cached(ui, &format!(r"\textstyle {latex}"))?;
        let em = ((2.0 * em.min(room / list.width as f32)).floor() / 2.0).max(6.0);
        Ok(Self { latex: latex.to_owned(), list, em })
    }

    pub fn width(&self) -> f32 {
        self.list.width as f32 * self.em
    }

    pub fn paint(&self, ui: &Ui, baseline_start: Pos2, colour: Color32) {
        paint(ui, &self.list, baseline_start - vec2(0.0, self.list.height as f32 * self.em), self.em, colour);
    }

    /// Names the place where it stands, and explains the symbol under the pointer.
    pub fn explain(&self, ui: &Ui, response: egui::Response) {
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Label, true, &self.latex));
        let corner = response.rect.center() - vec2(self.width(), self.list.total_height() as f32 * self.em) / 2.0;
        let symbol = |pointer: Pos2| symbol_at(ui, &self.latex, &self.list, (pointer - corner) / self.em);
        let hovered = glossary::pointer_on(&response).and_then(symbol);
        glossary::explain(response, hovered);
    }
}

/// `origin` is the top left corner, and `plain` the colour of what has none of its own.
fn paint(ui: &Ui, list: &DisplayList, origin: Pos2, em: f32, plain: Color32) {
    let at = |x: f64, y: f64| origin + vec2(x as f32, y as f32) * em;
    let ink = |colour| match bytes(colour) {
        [0, 0, 0] => plain,
        [red, green, blue] => Color32::from_rgb(red, green, blue),
    };
    let painter = ui.painter();
    for item in &list.items {
        match item {
            DisplayItem::GlyphPath { x, y, scale, font, char_code, color } => {
                let glyph = ratex_font::katex_ttf_glyph_char(
                    ratex_font::FontId::parse(font).unwrap_or(ratex_font::FontId::MainRegular),
                    *char_code,
                );
                let family = if theme::EQUATION_FONTS.contains(&font.as_str()) {
                    FontFamily::Name(font.as_str().into())
                } else {
                    FontFamily::Proportional
                };
                let galley =
                    painter.layout_no_wrap(glyph.to_string(), FontId::new(em * *scale as f32, family), ink(color));
                let baseline = galley.rows.first().and_then(|row| row.glyphs.first()).map_or(0.0, |glyph| glyph.pos.y);
                painter.galley(at(*x, *y) - vec2(0.0, baseline), galley, ink(color));
            }
            DisplayItem::Line { x, y, width, thickness, color, .. } => {
                painter.hline(
                    at(*x, *y).x..=at(x + width, *y).x,
                    at(*x, *y).y,
                    ((*thickness as f32 * em).max(1.0), ink(color)),
                );
            }
            DisplayItem::Rect { x, y, width, height, color } => {
                _ = painter.rect_filled(Rect::from_min_max(at(*x, *y), at(x + width, y + height)), 0, ink(color))
            }
            DisplayItem::Path { x, y, commands, color, .. } => {
                // Braces and roots are so thin that their outline fills them.
                painter.extend(
                    outlines(commands, |dx, dy| at(x + dx, y + dy))
                        .into_iter()
                        .map(|points| Shape::closed_line(points, (0.7, ink(color)))),
                );
            }
        }
    }
}

fn outlines(commands: &[PathCommand], at: impl Fn(f64, f64) -> Pos2) -> Vec<Vec<Pos2>> {
    let mut all: Vec<Vec<Pos2>> = Vec::new();
    for command in commands {
        let controls = match *command {
            PathCommand::MoveTo { x, y } => {
                all.push(vec![at(x, y)]);
                continue;
            }
            PathCommand::Close => continue,
            PathCommand::LineTo { x, y } => [at(x, y); 3],
            PathCommand::QuadTo { x1, y1, x, y } => [at(x1, y1), at(x1, y1), at(x, y)],
            PathCommand::CubicTo { x1, y1, x2, y2, x, y } => [at(x1, y1), at(x2, y2), at(x, y)],
        };
        if let Some(points) = all.last_mut() {
            let start = points[points.len() - 1];
            let curve = egui::epaint::CubicBezierShape::from_points_stroke(
                [start, controls[0], controls[1], controls[2]],
                false,
                Color32::TRANSPARENT,
                egui::Stroke::NONE,
            );
            points.extend([0.25, 0.5, 0.75, 1.0].map(|t| curve.sample(t)));
            points.dedup_by(|a, b| a.distance(*b) < 0.2);
        }
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    /// As WCAG 2 defines it.
    fn luminance(rgb: [u8; 3]) -> f64 {
        let [red, green, blue] = rgb.map(|byte| {
            let share = f64::from(byte) / 255.0;
            if share <= 0.04045 { share / 12.92 } else { libm::pow((share + 0.055) / 1.055, 2.4) }
        });
        0.2126 * red + 0.7152 * green + 0.0722 * blue
    }

    #[test]
    fn every_colour_of_an_equation_has_the_contrast_of_text() {
        for paper in [Paper::Light, Paper::Dark] {
            for (command, ink) in COLOURS {
                let [letters, ground] = [ink.rgb(paper), paper.background()].map(|rgb| luminance(rgb) + 0.05);
                assert!(letters.max(ground) / letters.min(ground) >= 4.5, "{command} on {paper:?}");
            }
        }
    }
}
