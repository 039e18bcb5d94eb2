//! One glossary, from which words in a sentence and symbols in an equation explain themselves on hover or at a tap.

mod entries;
mod marked;

use std::ops::Range;

use egui::text::LayoutJob;
use egui::{FontId, Id, Label, Popup, PopupKind, Pos2, Response, RichText, Shape, TextFormat, Ui, pos2};
use entries::ENTRIES;
pub use entries::GlossaryEntry;
pub use marked::KnownTerms;

use super::theme;

/// A term at its place in a text, in bytes.
pub struct Mention {
    pub place: Range<usize>,
    pub entry: &'static GlossaryEntry,
}

fn longest(matches: impl Fn(&'static GlossaryEntry) -> Option<usize>, start: usize) -> Option<Mention> {
    let found = ENTRIES.iter().filter_map(|entry| Some(Mention { place: start..start + matches(entry)?, entry }));
    found.max_by_key(|mention| mention.place.end)
}

/// The length of the word, if the text starts with it.
fn word_at(text: &str, word: &str) -> Option<usize> {
    let head = text.get(..word.len())?;
    let same = head == word || (word.starts_with(char::is_lowercase) && head.eq_ignore_ascii_case(word));
    let length = word.len() + usize::from(text[word.len()..].starts_with('s'));
    (same && !text[length..].starts_with(char::is_alphanumeric)).then_some(length)
}

pub fn words_in(text: &str) -> Vec<Mention> {
    let (mut mentions, mut reached) = (Vec::new(), 0);
    for (start, _) in text.char_indices() {
        if start >= reached && !text[..start].ends_with(char::is_alphanumeric) {
            let mention =
                longest(|entry| entry.words.iter().filter_map(|word| word_at(&text[start..], word)).max(), start);
            reached = mention.as_ref().map_or(reached, |mention| mention.place.end);
            mentions.extend(mention);
        }
    }
    mentions
}

/// The length of the LaTeX token that the text starts with. Plain text, a colour and an index count as one.
fn token_length(latex: &str) -> usize {
    let first = latex.chars().next().map_or(0, char::len_utf8);
    let name = latex[first..].find(|letter: char| !letter.is_ascii_alphabetic()).unwrap_or(latex.len() - first);
    let takes_argument = [r"\text{", r"\textcolor{", r"\mathrm{", r"\begin{", r"\end{", "_{"];
    match latex.as_bytes().first() {
        _ if takes_argument.iter().any(|start| latex.starts_with(start)) => {
            latex.find('}').map_or(latex.len(), |end| end + 1)
        }
        Some(b'\\') if name > 0 => first + name,
        Some(b'\\' | b'_') => {
            first + latex[first..].chars().next().filter(|&next| next != '\\').map_or(0, char::len_utf8)
        }
        _ => first,
    }
}

pub fn symbols_in(latex: &str) -> Vec<Mention> {
    let (mut mentions, mut start) = (Vec::new(), 0);
    while start < latex.len() {
        let (rest, token) = (&latex[start..], token_length(&latex[start..]));
        let fits = |symbol: &&&str| rest.starts_with(**symbol) && symbol.len() >= token;
        let mention = longest(|entry| entry.symbols.iter().filter(fits).map(|symbol| symbol.len()).max(), start);
        start = mention.as_ref().map_or(start + token, |mention| mention.place.end);
        mentions.extend(mention);
    }
    mentions
}

/// What a hover or a tap shows.
#[derive(Clone, Copy)]
pub struct Meaning {
    pub name: &'static str,
    pub text: &'static str,
}

impl Meaning {
    fn of(entry: &GlossaryEntry) -> Self {
        Self { name: entry.name, text: entry.meaning }
    }

    fn ui(self, ui: &mut Ui) {
        ui.label(theme::with_subscripts(ui, self.name, |text| theme::bold(text)));
        ui.add(Label::new(theme::with_subscripts(ui, self.text, |text| RichText::new(text))).wrap());
    }
}

/// A meaning that stays open until the next press, since a finger cannot hover.
#[derive(Clone, Copy)]
struct TappedTerm {
    widget: Id,
    at: Pos2,
    meaning: Meaning,
}

pub fn definition(ui: &mut Ui, entry: &GlossaryEntry) {
    Meaning::of(entry).ui(ui);
}

/// Where the pointer is on a widget. Unlike `hover_pos`, it has a finger in the frame in which that is lifted.
pub fn pointer_on(response: &Response) -> Option<Pos2> {
    response.ctx.input(|input| input.pointer.interact_pos()).filter(|_| response.contains_pointer())
}

pub fn explain(response: Response, entry: Option<&GlossaryEntry>) -> Response {
    explain_as(response, entry.map(Meaning::of))
}

/// `meaning` is that of whatever is under the pointer.
pub fn explain_as(response: Response, meaning: Option<Meaning>) -> Response {
    let (ctx, id) = (response.ctx.clone(), Id::unique("tapped term"));
    let show = |ui: &mut Ui, meaning: Meaning| {
        ui.set_max_width(280.0);
        meaning.ui(ui);
    };
    let open = || ctx.data(|data| data.get_temp::<TappedTerm>(id)).filter(|term| term.widget == response.id);
    if open().is_some() && ctx.input(|input| input.pointer.any_pressed() || !input.keys_down.is_empty()) {
        ctx.data_mut(|data| data.remove::<TappedTerm>(id));
    }
    if let Some((at, meaning)) =
        pointer_on(&response).zip(meaning).filter(|_| ctx.input(|input| input.pointer.primary_clicked()))
    {
        ctx.data_mut(|data| data.insert_temp(id, TappedTerm { widget: response.id, at, meaning }));
    }
    match (open(), meaning) {
        (Some(term), _) => {
            let popup = Popup::new(id, ctx.clone(), term.at, response.layer_id).kind(PopupKind::Tooltip).gap(14.0);
            popup.interactable(false).width(280.0).show(|ui| show(ui, term.meaning));
            response
        }
        (None, Some(meaning)) => response.on_hover_ui_at_pointer(|ui| show(ui, meaning)),
        (None, None) => response,
    }
}

/// For a widget that is named by one term.
pub fn explain_first(response: Response, name: &str) {
    let entry = pointer_on(&response).and_then(|_| words_in(name).first().map(|mention| mention.entry));
    explain(response, entry);
}

#[derive(Clone, Copy, PartialEq)]
enum Underline {
    WhereNew,
    /// Beside the many numbers of the workbench, so that the page stays calm.
    UnderThePointer,
}

pub fn note(ui: &mut Ui, text: impl AsRef<str>) {
    let format = TextFormat::simple(FontId::proportional(theme::SMALL), ui.visuals().weak_text_color());
    paragraph(ui, text.as_ref(), format, Underline::UnderThePointer);
}

/// A paragraph in the body's style.
pub fn label(ui: &mut Ui, text: impl AsRef<str>) {
    let format = TextFormat::simple(FontId::proportional(theme::BODY), ui.visuals().text_color());
    paragraph(ui, text.as_ref(), format, Underline::UnderThePointer);
}

/// A paragraph of a lesson, with dots under each term that is not among the [`KnownTerms`].
pub fn styled(ui: &mut Ui, text: &str, format: TextFormat) -> Response {
    paragraph(ui, text, format, Underline::WhereNew)
}

fn paragraph(ui: &mut Ui, text: &str, format: TextFormat, underline: Underline) -> Response {
    let galley = ui.painter().layout_job(LayoutJob {
        wrap: egui::text::TextWrapping::wrap_at_width(ui.available_width()),
        ..LayoutJob::single_section(text.to_owned(), format)
    });
    let response = ui.add(Label::new(galley.clone()));
    let pointer = pointer_on(&response);
    if pointer.is_none() && underline == Underline::UnderThePointer {
        return explain(response, None);
    }
    let (mentions, mut hovered) = (words_in(text), None);
    let is_marked = Vec::from_iter(mentions.iter().enumerate().map(|(index, mention)| match underline {
        Underline::WhereNew => marked::meet(ui.ctx(), mention.entry),
        Underline::UnderThePointer => mentions[..index].iter().all(|earlier| earlier.entry.name != mention.entry.name),
    }));
    // A line break of the text has no glyph.
    let mut bytes = text.char_indices().filter(|(_, letter)| *letter != '\n').map(|(byte, _)| byte);
    for row in &galley.rows {
        for (glyph, byte) in row.glyphs.iter().zip(bytes.by_ref()) {
            let Some(index) = mentions.iter().position(|mention| mention.place.contains(&byte)) else { continue };
            let (entry, corner) = (mentions[index].entry, response.rect.min.to_vec2() + row.pos.to_vec2());
            let rect = glyph.logical_rect().translate(corner);
            if is_marked[index] {
                dots(ui, rect.x_range(), corner.y + glyph.pos.y + 2.5);
            }
            hovered = hovered.or(pointer.filter(|&at| rect.contains(at)).map(|_| entry));
        }
    }
    explain(response, hovered)
}

/// They stand on one grid, so that those of neighbouring letters join evenly.
fn dots(ui: &Ui, span: egui::Rangef, y: f32) {
    const PITCH: f32 = 3.0;
    let places = (span.min / PITCH).ceil() as i32..(span.max / PITCH).ceil() as i32;
    let colour = ui.visuals().weak_text_color();
    ui.painter().extend(places.map(|place| Shape::circle_filled(pos2(place as f32 * PITCH, y), 0.7, colour)));
}

/// The letters and named signs of an equation that no entry explains.
#[cfg(test)]
pub fn unexplained(latex: &str) -> Vec<String> {
    const NOTATION: &str = "frac tfrac sum prod int textstyle underset vphantom cdot quad propto approx in min max Big \
        leftarrow persistent newborn undetected clutter estimate muted top le sqrt pi det dots big";
    let (mentions, mut start, mut left) = (symbols_in(latex), 0, Vec::new());
    while start < latex.len() {
        let token = &latex[start..start + token_length(&latex[start..])];
        let is_symbol = token.trim_start_matches('\\').bytes().all(|byte| byte.is_ascii_alphabetic());
        let is_known = NOTATION.split_whitespace().any(|name| token.strip_prefix('\\') == Some(name))
            || ["i", "e", "\\"].contains(&token);
        let mention = mentions.iter().find(|mention| mention.place.start == start);
        left.extend((mention.is_none() && is_symbol && !is_known).then(|| token.to_owned()));
        start = mention.map_or(start + token.len(), |mention| mention.place.end);
    }
    left
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lesson::{BUILT_IN, Lesson};

    fn names(mentions: Vec<Mention>) -> Vec<&'static str> {
        mentions.into_iter().map(|mention| mention.entry.name).collect()
    }

    #[test]
    fn the_longest_whole_word_or_symbol_is_found() {
        let text = "Clutter patches fool the CPHD; OSPA(2) is massive, and κ(z) gates.";
        assert_eq!(names(words_in(text)), ["Clutter patch", "CPHD filter", "OSPA(2)", "Clutter κ(z)", "Gate"]);
        let latex = r"\frac{D_S}{b(z)} \sum_{i,z} \text{a dog} c \arg\max_n";
        assert_eq!(
            names(symbols_in(latex)),
            ["Persistent intensity D_S", "Detection factor b(z)", "Cutoff c", "Estimated count"]
        );
        assert_eq!(unexplained(r"q + \omega_i \cdot p_D"), ["q", r"\omega"]);
    }

    #[test]
    fn only_the_letters_after_an_underscore_are_a_subscript() {
        egui::__run_test_ui(|ui| {
            let job = theme::with_subscripts(ui, "P(X_p) and σ_θ", |text| RichText::new(text).size(theme::BODY));
            let small = job.sections.iter().filter(|section| section.format.font_id.size < theme::BODY);
            assert_eq!(small.count(), 2);
            assert_eq!((job.text.as_str(), job.sections.len()), ("P(Xp) and σθ", 4));
        });
    }

    #[test]
    fn no_word_or_symbol_has_two_meanings() {
        for of in [|entry: &GlossaryEntry| entry.words, |entry: &GlossaryEntry| entry.symbols] {
            let mut all: Vec<_> = ENTRIES.iter().flat_map(of).collect();
            all.sort();
            assert_eq!(all.windows(2).find(|pair| pair[0] == pair[1]), None);
        }
    }

    #[test]
    fn every_symbol_and_abbreviation_of_every_lesson_is_explained() {
        for step in BUILT_IN.iter().flat_map(|lesson| Lesson::load(lesson.name.as_ref()).unwrap().steps) {
            let filled = |text: &str| crate::lesson::Values::default().fill(text, |_| String::new());
            for latex in &step.equations {
                assert_eq!(unexplained(&filled(latex)), [""; 0], "{latex}");
            }
            let question = step.question.iter().flat_map(|question| [&question.ask, &question.result]);
            for text in question.chain([&step.text]) {
                let words = text.split(|letter: char| !letter.is_alphanumeric());
                let is_sign = |word: &&str| {
                    word.len() > 1 && !word.contains(|letter: char| letter.is_ascii_lowercase() || letter.is_numeric())
                };
                words.filter(is_sign).for_each(|word| assert!(!words_in(word).is_empty(), "{word} in {text}"));
            }
        }
    }
}
