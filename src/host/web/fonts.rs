//! The fonts, cut down by `web/subset-fonts`, since they would be a fifth of the download.

use egui::{FontData, FontDefinitions, FontFamily, FontTweak};

pub fn text() -> [&'static [u8]; 2] {
    [
        include_bytes!("../../../assets/page-fonts/DejaVuSansCondensed.ttf"),
        include_bytes!("../../../assets/page-fonts/DejaVuSansCondensed-Bold.ttf"),
    ]
}

/// Only the signs that egui's own widgets draw, at the size that egui gives them.
pub fn fallbacks() -> FontDefinitions {
    let icons =
        FontData::from_static(epaint_default_fonts::EGUI_ICONS).tweak(FontTweak { scale: 0.9, ..Default::default() });
    let mut fonts = FontDefinitions::empty();
    fonts.font_data.insert("icons".to_owned(), icons.into());
    fonts
        .families
        .extend([FontFamily::Proportional, FontFamily::Monospace].map(|family| (family, vec!["icons".to_owned()])));
    fonts
}
