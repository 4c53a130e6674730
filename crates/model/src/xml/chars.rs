//! The character classes of XML 1.0 (fifth edition), and checks built on them.

use super::Name;
use crate::cancel::Ticker;
use crate::error::excerpt;
use crate::{Error, Result};

#[inline]
pub fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r')
}

#[inline]
pub fn is_blank(text: &[u8]) -> bool {
    text.iter().all(|&b| is_space(b.into()))
}

pub fn trim(text: &str) -> &str {
    text.trim_matches(is_space)
}

/// Drops outer `separator`s and turns each inner run of them into one space.
pub fn collapse(text: &str, separator: impl Fn(char) -> bool) -> String {
    let mut out = String::with_capacity(text.len());
    let ticker = Ticker::default();
    for word in text.split(separator).inspect(|_| ticker.tick()).filter(|word| !word.is_empty()) {
        if !out.is_empty() {
            out.push(' ');
        }
        out.push_str(word);
    }
    out
}

pub fn is_char(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// May `c` start a name without a colon?
#[inline]
pub fn is_name_start(c: char) -> bool {
    matches!(c, 'a'..='z' | 'A'..='Z' | '_'
        | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}'
        | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}'
        | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}'
        | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}' | '\u{10000}'..='\u{EFFFF}')
}

/// May `c` continue a name without a colon?
pub fn is_name_char(c: char) -> bool {
    is_name_start(c) || matches!(c, '0'..='9' | '-' | '.' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

static ASCII_NAME_CHAR: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
        byte += 1;
    }
    table
};

/// The length of the colon-free name that starts `text`; 0 if none does.
#[inline(always)]
pub fn ncname_len(text: &str) -> usize {
    let bytes = text.as_bytes();
    if !bytes.first().is_some_and(u8::is_ascii_alphabetic) && !text.starts_with(is_name_start) {
        return 0;
    }
    match bytes.iter().position(|&b| !ASCII_NAME_CHAR[usize::from(b)]) {
        None => text.len(),
        Some(end) if bytes[end].is_ascii() => end,
        Some(end) => end + name_chars_len(&text[end..]),
    }
}

#[inline(never)]
fn name_chars_len(text: &str) -> usize {
    text.find(|c| !is_name_char(c)).unwrap_or(text.len())
}

/// A name as written, not yet resolved.
#[derive(Clone, Copy, Default)]
pub struct QName<'a> {
    pub whole: &'a str,
    pub prefix: &'a str,
    pub local: &'a str,
}

impl<'a> QName<'a> {
    /// The longest qualified name that starts `text`; it may be empty.
    #[inline(always)]
    pub fn starting(text: &'a str) -> Self {
        let (first, rest) = text.split_at(ncname_len(text));
        if !first.is_empty()
            && let Some(rest) = rest.strip_prefix(':')
            && let length @ 1.. = ncname_len(rest)
        {
            return Self { whole: &text[..first.len() + 1 + length], prefix: first, local: &rest[..length] };
        }
        Self { whole: first, prefix: "", local: first }
    }

    #[inline]
    pub fn parse(text: &'a str) -> Result<Self> {
        let name = Self::starting(text);
        if text.is_empty() || name.whole.len() != text.len() {
            return Err(bad_name(text));
        }
        Ok(name)
    }

    pub fn in_namespace(self, uri: &'a str) -> Name<'a> {
        Name { prefix: self.prefix, local: self.local, uri }
    }
}

#[cold]
pub fn bad_name(text: &str) -> Error {
    Error::malformed(match text {
        "" => "a name is missing".to_owned(),
        _ => format!("\"{}\" is not a valid name", excerpt(text)),
    })
}

pub fn check_ncname(text: &str) -> Result<()> {
    if text.is_empty() || ncname_len(text) != text.len() {
        return Err(bad_name(text));
    }
    Ok(())
}

/// The offset of the first character that XML forbids.
pub fn find_forbidden(text: &str) -> Option<usize> {
    // A pass without branches clears most chunks. 0xEF starts U+FFFE and U+FFFF.
    let suspect = |b: u8| ((b < 0x20) & (b != b'\n') & (b != b'\t') & (b != b'\r')) | (b == 0xEF);
    const CHUNK: usize = 128;
    text.as_bytes()
        .chunks(CHUNK)
        .enumerate()
        .filter(|(_, chunk)| chunk.iter().fold(false, |any, &b| any | suspect(b)))
        .flat_map(|(index, chunk)| index * CHUNK..index * CHUNK + chunk.len())
        .find(|&at| suspect(text.as_bytes()[at]) && !text[at..].starts_with(is_char))
}

pub fn forbidden(c: char) -> Error {
    Error::malformed(format!("character U+{:04X} is not allowed in XML", u32::from(c)))
}

pub fn check_chars(text: &str) -> Result<()> {
    find_forbidden(text).and_then(|at| text[at..].chars().next()).map_or(Ok(()), |c| Err(forbidden(c)))
}

pub fn check_comment(text: &str) -> Result<()> {
    if text.contains("--") || text.ends_with('-') {
        return Err(Error::malformed("a comment cannot contain \"--\" or end with \"-\""));
    }
    check_line_ends(text, "a comment")
}

/// A carriage return reads back only if it is printed as `&#xD;`, and references are not recognised in `place`.
pub fn check_line_ends(text: &str, place: &str) -> Result<()> {
    if text.contains('\r') {
        return Err(Error::malformed(format!("{place} cannot contain a carriage return")));
    }
    Ok(())
}

/// Splits what stands between `<?` and `?>` into target and data.
pub fn split_instruction(content: &str) -> Result<(&str, &str)> {
    let (target, data) = content.split_once(is_space).unwrap_or((content, ""));
    check_ncname(target)?;
    if target.eq_ignore_ascii_case("xml") {
        return Err(misplaced_declaration());
    }
    let data = data.trim_start_matches(is_space);
    check_line_ends(data, "a processing instruction").map(|()| (target, data))
}

pub(super) fn misplaced_declaration() -> Error {
    Error::malformed("an XML declaration is allowed only at the very start, in lower case")
}
