//! The fonts, whole.

/// The regular and the bold one.
pub fn text() -> [&'static [u8]; 2] {
    [dejavu::sans_condensed::regular(), dejavu::sans_condensed::bold()]
}

/// For what those lack.
pub fn fallbacks() -> egui::FontDefinitions {
    egui::FontDefinitions::default()
}
