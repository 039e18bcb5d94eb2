//! A preset and a view of it, packed into the fragment of an address. A fragment never reaches the server.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use flate2::Compression;
use flate2::bufread::ZlibDecoder;
use flate2::write::ZlibEncoder;
use serde::{Deserialize, Serialize};

use super::address::{Address, MOMENT, after_key};
use super::bookmark::{Bookmark, LessonPlace};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::host::files::is_from_site;
use crate::lesson;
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
        let is_built_in = |source: &Path| lesson::BUILT_IN.iter().any(|known| source == Path::new(known.name));
        self.bookmark.lesson.take_if(|place| !is_built_in(&place.source) && !is_from_site(&place.source))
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

pub(super) fn pack(text: &str) -> Result<String> {
    let mut packer = ZlibEncoder::new(Vec::new(), Compression::best());
    packer.write_all(text.as_bytes()).map_err(Error::other)?;
    let packed = URL_SAFE_NO_PAD.encode(packer.finish().map_err(Error::other)?);
    if packed.len() > limits::LINK_CHARACTERS { Err(too_long(packed.len())) } else { Ok(packed) }
}

/// `rest` is all that follows the mark.
pub(super) fn unpack(rest: &str) -> Result<String> {
    let damaged =
        || Error::input("this link is damaged, or was cut short on its way. Copy all of it, or ask for it again");
    // Mail breaks long lines, and a sentence puts its punctuation after a link.
    let is_code = |c: &char| c.is_ascii_alphanumeric() || "-_".contains(*c);
    let packed: String = rest.chars().filter(|c| !c.is_whitespace()).take_while(is_code).collect();
    if packed.len() > limits::LINK_CHARACTERS {
        return Err(too_long(packed.len()));
    }
    let (bytes, mut text) = (URL_SAFE_NO_PAD.decode(packed).map_err(|_| damaged())?, String::new());
    let mut unpacker = ZlibDecoder::new(&*bytes).take(limits::RON_FILE_BYTES + 1);
    if unpacker.read_to_string(&mut text).map_err(|_| damaged())? as u64 > limits::RON_FILE_BYTES {
        let limit = limits::RON_FILE_BYTES >> 20;
        return Err(Error::input(format!("this link unpacks to more than the limit of {limit} MB for a preset")));
    }
    if text.is_empty() {
        return Err(damaged());
    }
    Ok(text)
}

fn too_long(length: usize) -> Error {
    Error::input(format!(
        "this link is too long: {length} characters, where the limit is {}. Send the preset as a file instead",
        limits::LINK_CHARACTERS
    ))
}
