//! Finds a file's encoding from its byte order mark, the width of its first character, and its declaration.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

use super::Decoder;
use super::code_page::CodePage;
use super::label::Charset;
use crate::error::excerpt;
use crate::xml::Tolerance;
use crate::xml::declaration::declared_encoding;
use crate::{Error, Result};

/// How much of a document detection needs to see, if there is that much.
pub const HEAD_LEN: usize = 1024;
/// `<?xml` in EBCDIC.
pub const EBCDIC_DECLARATION: &[u8] = b"\x4C\x6F\xA7\x94\x93";
pub const UTF_8_MARK: &[u8] = b"\xEF\xBB\xBF";

#[derive(Clone, Copy)]
struct Unicode {
    name: &'static str,
    charset: Charset,
}

const UTF8: Unicode = Unicode { name: "UTF-8", charset: Charset::Web(UTF_8) };
const UTF16_LE: Unicode = Unicode { name: "UTF-16LE", charset: Charset::Web(UTF_16LE) };
const UTF16_BE: Unicode = Unicode { name: "UTF-16BE", charset: Charset::Web(UTF_16BE) };
const UTF32_LE: Unicode = Unicode { name: "UTF-32LE", charset: Charset::Utf32 { is_big_endian: false } };
const UTF32_BE: Unicode = Unicode { name: "UTF-32BE", charset: Charset::Utf32 { is_big_endian: true } };

/// Takes the byte order marks off `head`, and gives a decoder for what follows them.
pub fn detect(head: &mut &[u8], tolerance: &Tolerance) -> Result<Decoder> {
    let mut marked = take_mark(head);
    while let Some(further) = take_mark(head) {
        tolerance.overlook(|| {
            Error::malformed("the file starts with two byte order marks").with_hint("Remove one of them.")
        })?;
        marked = Some(further);
    }
    let found = match (marked, by_width(head)) {
        (Some(mark), None) if mark.charset.width() > 1 && is_narrow(head) => {
            tolerance.overlook(|| wrong_mark(mark))?;
            None
        }
        (Some(mark), Some(wide)) if mark.charset.width() == 1 => {
            tolerance.overlook(|| wrong_mark(mark))?;
            Some(wide)
        }
        (marked, wide) => marked.or(wide),
    };
    match found {
        Some(found) => {
            check_agreement(found, head, tolerance)?;
            Ok(Decoder::new(found.charset, found.name))
        }
        None if starts_as_ebcdic(head) => for_ebcdic(head),
        None => for_ascii(head, tolerance),
    }
}

fn take_mark(head: &mut &[u8]) -> Option<Unicode> {
    let (found, len) = match head {
        [0xFF, 0xFE, 0, 0, ..] => (UTF32_LE, 4),
        [0, 0, 0xFE, 0xFF, ..] => (UTF32_BE, 4),
        [0xEF, 0xBB, 0xBF, ..] => (UTF8, 3),
        [0xFF, 0xFE, ..] => (UTF16_LE, 2),
        [0xFE, 0xFF, ..] => (UTF16_BE, 2),
        _ => return None,
    };
    *head = &head[len..];
    Some(found)
}

fn by_width(head: &[u8]) -> Option<Unicode> {
    match head {
        [1..=0x7F, 0, 0, 0, ..] => Some(UTF32_LE),
        [0, 0, 0, 1..=0x7F, ..] => Some(UTF32_BE),
        [1..=0x7F, 0, ..] => Some(UTF16_LE),
        [0, 1..=0x7F, ..] => Some(UTF16_BE),
        _ => None,
    }
}

/// Does markup start here, with a byte to a character?
fn is_narrow(head: &[u8]) -> bool {
    matches!(head, [b'<', 1..=0xFF, ..]) || head.trim_ascii_start().starts_with(b"<?xml")
}

fn starts_as_ebcdic(head: &[u8]) -> bool {
    const SPACES: &[u8] = b"\x40\x05\x0D\x15\x25";
    head[head.iter().take_while(|byte| SPACES.contains(byte)).count()..].starts_with(EBCDIC_DECLARATION)
}

fn wrong_mark(mark: Unicode) -> Error {
    let name = mark.name.trim_end_matches(['B', 'L', 'E']);
    Error::malformed(format!("the byte order mark says {name}, but the bytes after it are not {name}"))
        .with_hint("Remove the mark from the start of the file.")
}

fn declared_in(charset: Charset, head: &[u8]) -> Option<String> {
    let mut text = String::new();
    // A fault further on is reported when the reader gets there.
    _ = Decoder::new(charset, "").decode(&head[..head.len().min(HEAD_LEN)], false, &Tolerance::default(), &mut text);
    declared_encoding(text.as_bytes()).map(Into::into)
}

fn check_agreement(found: Unicode, head: &[u8], tolerance: &Tolerance) -> Result<()> {
    let agrees = |named: Charset| named == found.charset || named.width() > 1 && named.width() == found.charset.width();
    match declared_in(found.charset, head) {
        Some(label) if !Charset::named(&label).is_some_and(agrees) => tolerance.overlook(|| {
            let (name, label) = (found.name, excerpt(&label));
            wrong_label(format!("the byte order mark or first bytes say {name}, but the declaration says \"{label}\""))
        }),
        _ => Ok(()),
    }
}

fn wrong_label(cause: String) -> Error {
    Error::malformed(cause).with_hint("Correct the declaration, or pass the document as text, which ignores it.")
}

fn named(label: &str) -> Result<Charset> {
    Charset::named(label).ok_or_else(|| {
        Error::malformed(format!("encoding \"{}\" is not supported", excerpt(label)))
            .with_hint("Convert the file to UTF-8.")
    })
}

fn for_ebcdic(head: &[u8]) -> Result<Decoder> {
    let label = declared_in(Charset::Page(CodePage::SOME_EBCDIC), head);
    match label.as_deref().map(|label| named(label).map(|charset| (charset, label))).transpose()? {
        Some((charset, label)) if charset.is_ebcdic() => Ok(Decoder::new(charset, label)),
        _ => Err(Error::malformed("the file is in EBCDIC, but its declaration does not say which code page")
            .with_hint("Declare IBM037, IBM500 or IBM1047, or convert the file to UTF-8.")),
    }
}

/// For a file whose declaration, if it has one, is in ASCII.
fn for_ascii(head: &[u8], tolerance: &Tolerance) -> Result<Decoder> {
    let Some(label) = declared_encoding(head) else { return Ok(Decoder::new(UTF8.charset, UTF8.name)) };
    let family = match named(label)? {
        charset if charset.width() == 2 => "UTF-16",
        charset if charset.width() == 4 => "UTF-32",
        charset if charset.is_ebcdic() => "EBCDIC",
        charset => return Ok(Decoder::new(charset, label)),
    };
    tolerance.overlook(|| wrong_label(format!("the declaration says \"{label}\", but the bytes are not {family}")))?;
    Ok(Decoder::new(UTF8.charset, UTF8.name))
}
