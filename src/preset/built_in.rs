//! The files of `presets/`, compiled in.

use crate::base::embedded::{BuiltIn, built_in};
use crate::base::error::{Error, Result, suggest};

/// In the order of the menu.
pub const BUILT_IN: &[BuiltIn] = built_in!["presets":
    "adaptive-birth",
    "partially-uniform-birth",
    "four-sites",
    "birth-shortcuts",
    "learned-births",
    "edge-entry",
    "clutter-patch",
    "auxiliary-phd",
    "mop-phd",
    "mop-single-update",
    "mop-crossing",
    "five-at-once",
    "meet-and-part",
    "particle-phd-line",
    "particle-phd-line-clutter-free",
    "spawning",
    "turning-targets",
    "why-the-phd",
    "one-target",
    "blank",
    "pedestrians",
    "aircraft",
    "own-data"
];

pub fn text(name: &str) -> Result<&'static str> {
    BUILT_IN.iter().find(|preset| preset.name == name).map(|preset| preset.text).ok_or_else(|| {
        Error::input(format!(
            "`{name}` is neither a file nor a built-in preset. {}",
            suggest(name, BUILT_IN.iter().map(|preset| preset.name))
        ))
    })
}
