//! Sets a line of text in the window's fonts, for the formats that carry their own letters.

use skrifa::instance::{LocationRef, Size};
use skrifa::{FontRef, GlyphId, MetadataProvider};
use vello_cpu::kurbo::Affine;

use crate::base::error::{Error, Result};
use crate::report::drawing::{Face, Text};

/// Glyphs are measured in a font of this size, as PDF has it.
pub const EM: f32 = 1000.0;

pub struct Fonts([FontRef<'static>; 2]);

pub struct Letter {
    pub character: char,
    pub glyph: GlyphId,
    pub advance: f32,
}

pub struct Line {
    pub letters: Vec<Letter>,
    /// From the font's units, with y upward from the start of the baseline, to the drawing.
    pub placement: Affine,
}

impl Fonts {
    pub fn new() -> Result<Self> {
        let [regular, bold] = crate::host::fonts::text().map(|bytes| FontRef::new(bytes).map_err(Error::other));
        Ok(Self([regular?, bold?]))
    }

    pub fn of(&self, face: Face) -> &FontRef<'static> {
        &self.0[face as usize]
    }

    pub fn set(&self, text: &Text) -> Line {
        let font = self.of(text.face);
        let (map, metrics) = (font.charmap(), font.glyph_metrics(Size::new(EM), LocationRef::default()));
        let letter = |character| {
            let glyph = map.map(character).unwrap_or(GlyphId::NOTDEF);
            Letter { character, glyph, advance: metrics.advance_width(glyph).unwrap_or(0.0) }
        };
        let letters: Vec<Letter> = text.words.chars().map(letter).collect();
        let (natural, scale) = (letters.iter().map(|letter| letter.advance).sum::<f32>().max(1.0), text.size / EM);
        let placement = Affine::translate((f64::from(text.spot[0]), f64::from(text.spot[1])))
            * Affine::rotate(text.degrees.to_radians().into())
            * Affine::scale_non_uniform(text.width.map_or(scale, |width| width / natural).into(), (-scale).into())
            * Affine::translate((f64::from(-natural * text.anchor.share()), 0.0));
        Line { letters, placement }
    }
}
