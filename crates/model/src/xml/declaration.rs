//! The XML declaration.

use super::chars::is_space;
use super::cursor::Cursor;
use crate::error::excerpt;
use crate::{Error, Result};

#[derive(Default)]
pub(super) struct Declaration<'a> {
    pub encoding: Option<&'a str>,
    pub standalone: bool,
}

pub(super) fn starts_with_declaration(text: &str) -> bool {
    text.strip_prefix("<?xml").is_some_and(|rest| rest.starts_with(is_space))
}

/// Reads the declaration at the cursor.
pub(super) fn parse<'a>(cursor: &mut Cursor<'a>) -> Result<Declaration<'a>> {
    cursor.expect("<?xml")?;
    let is_version =
        |v: &str| v.strip_prefix("1.").is_some_and(|n| !n.is_empty() && n.bytes().all(|b| b.is_ascii_digit()));
    let is_encoding = |name: &str| {
        name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.bytes().all(|b| b.is_ascii_alphanumeric() || b"._-".contains(&b))
    };
    if field(cursor, "version", is_version)?.is_none() {
        return Err(cursor.expected("\"version\""));
    }
    let encoding = field(cursor, "encoding", is_encoding)?;
    let standalone = field(cursor, "standalone", |v| v == "yes" || v == "no")? == Some("yes");
    cursor.skip_space();
    cursor.expect("?>")?;
    Ok(Declaration { encoding, standalone })
}

fn field<'a>(cursor: &mut Cursor<'a>, name: &str, valid: impl Fn(&str) -> bool) -> Result<Option<&'a str>> {
    if !cursor.rest.trim_start_matches(is_space).starts_with(name) {
        return Ok(None);
    }
    cursor.space()?;
    cursor.expect(name)?;
    cursor.skip_space();
    cursor.expect("=")?;
    cursor.skip_space();
    let value = cursor.quoted()?;
    if !valid(value) {
        return Err(Error::malformed(format!("\"{}\" is not a valid {name} in the XML declaration", excerpt(value))));
    }
    Ok(Some(value))
}

/// The encoding named at the start of bytes that are ASCII that far. A faulty
/// declaration names none; the reader reports it.
pub fn declared_encoding(bytes: &[u8]) -> Option<&str> {
    let bytes = bytes.trim_ascii_start();
    if !bytes.starts_with(b"<?xml") {
        return None;
    }
    let text = std::str::from_utf8(&bytes[..=memchr::memchr(b'>', bytes)?]).ok()?;
    parse(&mut Cursor::new(text, "the XML declaration")).ok()?.encoding
}
