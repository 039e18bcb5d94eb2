//! Text that is packed into the part of an address after `#`. That part never reaches the server.

use std::io::{Read, Write};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use flate2::Compression;
use flate2::bufread::ZlibDecoder;
use flate2::write::ZlibEncoder;

use super::error::{Error, Result};
use super::limits;

/// The keys whose values are packed: a link's moment, and a student's progress.
pub const MOMENT: &str = "moment";
pub const PROGRESS: &str = "progress";

/// All that follows a packed value's key in a text, which may have other words around the address.
pub fn after_key<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    let fragment = &text[text.find('#')?..];
    ['#', '&'].into_iter().find_map(|mark| Some(fragment.split_once(&format!("{mark}{key}="))?.1))
}

pub fn pack(text: &str) -> Result<String> {
    let mut packer = ZlibEncoder::new(Vec::new(), Compression::best());
    packer.write_all(text.as_bytes()).map_err(Error::other)?;
    let packed = URL_SAFE_NO_PAD.encode(packer.finish().map_err(Error::other)?);
    if packed.len() > limits::LINK_CHARACTERS { Err(too_long(packed.len())) } else { Ok(packed) }
}

/// `rest` is all that follows the mark.
pub fn unpack(rest: &str) -> Result<String> {
    let damaged =
        || Error::input("this link is damaged, or was cut short on its way. Copy all of it, or ask for it again");
    // Mail breaks long lines, and a sentence puts its punctuation after a link.
    let is_code = |c: &char| c.is_ascii_alphanumeric() || "-_".contains(*c);
    let packed: String = rest.chars().filter(|c| !c.is_whitespace()).take_while(is_code).collect();
    if packed.len() > limits::LINK_CHARACTERS {
        return Err(too_long(packed.len()));
    }
    let bytes = URL_SAFE_NO_PAD.decode(packed).map_err(|_| damaged())?;
    let mut text = String::new();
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
        "this link is too long: {length} characters, where the limit is {}. Send it as a file instead",
        limits::LINK_CHARACTERS
    ))
}
