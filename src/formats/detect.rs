//! Tells a model's format from its content, since extensions are often wrong.

use super::{decode, off, stl};
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Stl,
    Obj,
    Ply,
    ThreeMf,
    Step,
    Gltf,
    Off,
}

pub const EXPORT: &str = "export the model as STL, OBJ, PLY, 3MF, glTF, OFF or STEP";

/// How files begin that are often taken for models, what they are, and what to do.
const FOREIGN: [(&[u8], &str, &str); 6] = [
    (b"\x1f\x8b", "compressed with gzip", "unpack it first"),
    (b"version https://git-lfs", "a pointer of Git LFS, not the file itself", "run `git lfs pull`"),
    (b"<!DOCTYPE html", "a web page", "download the file itself, not the page that shows it"),
    (b"<html", "a web page", "download the file itself, not the page that shows it"),
    (b"Kaydara FBX", "an FBX file", EXPORT),
    (b"\xd0\xcf\x11\xe0", "a CAD program's own file", EXPORT),
];

/// `extension` decides only between the text formats, and only if the start of the file does not.
pub fn format(bytes: &[u8], extension: &str) -> Result<Format> {
    if bytes.is_empty() {
        return Err(Error::file("it is empty").with_help("copy or export it again"));
    }
    // The header of a binary STL may hold anything.
    if stl::has_declared_size(bytes) {
        return Ok(Format::Stl);
    }
    let begins =
        |mark: &[u8]| bytes.trim_ascii_start().get(..mark.len()).is_some_and(|start| start.eq_ignore_ascii_case(mark));
    if let Some((_, what, help)) = FOREIGN.iter().find(|foreign| begins(foreign.0)) {
        return Err(Error::file(format!("it is {what}")).with_help(*help));
    }
    let start = decode(&bytes[..bytes.len().min(1 << 16)]);
    let lines = || {
        start
            .split(['\n', '\r'])
            .filter_map(|line| line.split_whitespace().next())
            .filter(|word| !word.starts_with('#'))
    };
    let has = |keywords: &[&str]| lines().any(|word| keywords.iter().any(|keyword| word.eq_ignore_ascii_case(keyword)));
    Ok(match lines().next().unwrap_or_default() {
        _ if bytes.starts_with(b"PK\x03\x04") => Format::ThreeMf,
        _ if bytes.starts_with(b"glTF") => Format::Gltf,
        word if word.starts_with('{') && stl::is_text(bytes) => Format::Gltf,
        word if off::after_keyword(word).is_some() => Format::Off,
        word if word.eq_ignore_ascii_case("ply") => Format::Ply,
        word if word.starts_with("ISO-10303-21") || (word.starts_with("/*") && start.contains("ISO-10303-21;")) => {
            Format::Step
        }
        // A text file may be padded with zeros.
        _ if !stl::is_text(&bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)])
            || has(&["solid", "facet"]) =>
        {
            Format::Stl
        }
        _ if has(&["v", "vn", "vt", "f", "mtllib"]) || extension.eq_ignore_ascii_case("obj") => Format::Obj,
        _ if extension.eq_ignore_ascii_case("off") => Format::Off,
        _ => Format::Stl,
    })
}
