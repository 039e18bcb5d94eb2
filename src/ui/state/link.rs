//! A preset and a view of it, packed into the fragment of an address. A fragment never reaches the server.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::address::Address;
use super::bookmark::{Bookmark, LessonPlace};
use crate::base::error::{Error, Result};
use crate::base::packed::{MOMENT, after_key, pack, unpack};
use crate::host::files::is_from_site;
use crate::preset::{FORMAT, Preset, compact_ron, parse_ron};

#[derive(Clone, Debug, PartialEq)]
pub struct SharedLink {
    pub preset: Preset,
    pub bookmark: Bookmark,
}

#[derive(Deserialize, Serialize)]
struct LinkContent {
    format: usize,
    /// As a file has it, so that it opens wherever the file would.
    preset: String,
    view: Bookmark,
}

impl SharedLink {
    pub fn is_link(text: &str) -> bool {
        after_key(text, MOMENT).is_some()
    }

    /// Takes out a lesson that is neither built in nor on the page's site.
    pub fn take_local_lesson(&mut self) -> Option<LessonPlace> {
        self.bookmark.lesson.take_if(|place| !place.opens_on_the_page())
    }

    /// A link neither gives away the sender's folders, nor reaches into the receiver's.
    fn without_local_folders(mut self) -> Self {
        let name = |file: &Path| PathBuf::from(file.to_string_lossy().rsplit(['/', '\\']).next().unwrap_or_default());
        self.preset.shorten_paths(|file| if is_from_site(file) { file.to_owned() } else { name(file) });
        self
    }

    /// The link to the page at this address. With an empty one, it is for pasting into a window.
    pub fn write(mut self, page: &str) -> Result<String> {
        self.take_local_lesson();
        let Self { preset, bookmark } = self.without_local_folders();
        preset
            .validate()
            .map_err(|fault| Error::input(format!("the link would not open. Mend this first: {fault}")))?;
        let content = LinkContent { format: FORMAT, preset: preset.to_ron(), view: bookmark };
        let packed = pack(&compact_ron(&content)?)?;
        Ok(Address::parse(page).with_packed(MOMENT, &packed).to_string())
    }

    pub fn read(text: &str) -> Result<Self> {
        let rest = after_key(text, MOMENT).ok_or_else(|| {
            Error::input(format!("this is no link of phdlab: it has no `#{MOMENT}=`. File, Copy link makes one"))
        })?;
        let content: LinkContent = parse_ron(&unpack(rest)?, "the link")?;
        let preset = Preset::parse(&content.preset, "the link's preset")?;
        Ok(Self { preset, bookmark: content.view.migrated() }.without_local_folders())
    }
}
