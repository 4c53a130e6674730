//! Finds a file's encoding and decodes it to UTF-8.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_874, WINDOWS_1252, WINDOWS_1254};

use super::declaration::declared_encoding;
use crate::error::excerpt;
use crate::{Error, Result, fallible};

pub(super) struct Decoder {
    inner: encoding_rs::Decoder,
    /// The label to blame for bytes that do not decode.
    label: String,
    high_bytes: HighBytes,
}

/// encoding_rs follows browsers, which read ASCII and three ISO encodings as the
/// Windows code pages that extend them. XML means what it says.
#[derive(Clone, Copy, PartialEq)]
enum HighBytes {
    AsDecoded,
    /// 0x80 to 0x9F are the control characters of the same number.
    Controls,
    Forbidden,
}

impl Decoder {
    /// Chooses from the start of a file. Also returns the length of its byte order mark.
    pub fn detect(head: &[u8]) -> Result<(Self, usize)> {
        let (found, mark) = match head {
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] | [b'<', 0, 0, 0, ..] | [0, 0, 0, b'<', ..] => {
                return Err(unsupported("UTF-32"));
            }
            [0x4C, 0x6F, 0xA7, 0x94, ..] => return Err(unsupported("EBCDIC")),
            [0xEF, 0xBB, 0xBF, ..] => (Some(UTF_8), 3),
            [0xFF, 0xFE, ..] => (Some(UTF_16LE), 2),
            [0xFE, 0xFF, ..] => (Some(UTF_16BE), 2),
            [1..=0x7F, 0, ..] => (Some(UTF_16LE), 0),
            [0, 1..=0x7F, ..] => (Some(UTF_16BE), 0),
            _ => (None, 0),
        };
        let body = &head[mark..];
        let decoder = match found {
            Some(encoding) => {
                check_agreement(encoding, body)?;
                Self::new(encoding, encoding.name(), HighBytes::AsDecoded)
            }
            None => Self::for_label(declared_encoding(body).unwrap_or("UTF-8"))?,
        };
        Ok((decoder, mark))
    }

    fn new(encoding: &'static Encoding, label: &str, high_bytes: HighBytes) -> Self {
        Self { inner: encoding.new_decoder_without_bom_handling(), label: label.to_owned(), high_bytes }
    }

    fn for_label(label: &str) -> Result<Self> {
        let lower = label.to_ascii_lowercase();
        let encoding = lookup(&lower).ok_or_else(|| unsupported(label))?;
        if is_utf16(encoding) {
            return Err(Error::malformed(format!("the declaration says \"{label}\", but the bytes are not UTF-16"))
                .with_hint("Correct the declaration, or pass the document as text, which ignores it."));
        }
        let extended = [WINDOWS_1252, WINDOWS_1254, WINDOWS_874].contains(&encoding);
        let high_bytes = if lower.contains("ascii") || lower.starts_with("ansi") {
            HighBytes::Forbidden
        } else if extended && !["125", "874"].iter().any(|page| lower.contains(page)) {
            HighBytes::Controls
        } else {
            HighBytes::AsDecoded
        };
        Ok(Self::new(encoding, label, high_bytes))
    }

    /// Appends the text of `bytes` to `out`; after an error, the text before the fault.
    pub fn decode(&mut self, mut bytes: &[u8], last: bool, out: &mut String) -> Result<()> {
        let special = match self.high_bytes {
            HighBytes::AsDecoded => return self.decode_run(bytes, last, out),
            HighBytes::Controls => 0x80..=0x9F,
            HighBytes::Forbidden => 0x80..=0xFF,
        };
        while let Some(at) = bytes.iter().position(|byte| special.contains(byte)) {
            self.decode_run(&bytes[..at], false, out)?;
            if self.high_bytes == HighBytes::Forbidden {
                return Err(self.invalid());
            }
            out.push(bytes[at].into());
            bytes = &bytes[at + 1..];
        }
        self.decode_run(bytes, last, out)
    }

    fn decode_run(&mut self, bytes: &[u8], last: bool, out: &mut String) -> Result<()> {
        let room = self.inner.max_utf8_buffer_length_without_replacement(bytes.len());
        fallible::reserve(|| out.try_reserve(room.unwrap_or(usize::MAX)))?;
        match self.inner.decode_to_string_without_replacement(bytes, out, last).0 {
            DecoderResult::InputEmpty => Ok(()),
            _ => Err(self.invalid()),
        }
    }

    fn invalid(&self) -> Error {
        Error::malformed(format!("the bytes here are not valid {}", self.label)).with_hint(
            "Name the real encoding in the XML declaration, or decode with convert_from() and cast the text.",
        )
    }
}

fn lookup(lower: &str) -> Option<&'static Encoding> {
    let label = match lower {
        "utf16" => "utf-16",
        "latin-1" => "latin1",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        other => other,
    };
    Encoding::for_label_no_replacement(label.as_bytes())
}

fn is_utf16(encoding: &Encoding) -> bool {
    encoding == UTF_16LE || encoding == UTF_16BE
}

fn unsupported(label: &str) -> Error {
    Error::malformed(format!("encoding \"{}\" is not supported", excerpt(label)))
        .with_hint("Convert the file to UTF-8.")
}

/// Refuses a file whose first bytes say one encoding and whose text says another.
fn check_agreement(found: &'static Encoding, body: &[u8]) -> Result<()> {
    if is_utf16(found) && body.starts_with(b"<") && body.get(1).is_some_and(|&next| next != 0) {
        return Err(Error::malformed("the byte order mark says UTF-16, but the bytes after it are not UTF-16")
            .with_hint("Remove the first two bytes of the file."));
    }
    let start = found.decode_without_bom_handling(&body[..body.len().min(1024)]).0;
    if start.starts_with('\u{FEFF}') {
        return Err(Error::malformed("the file starts with two byte order marks").with_hint("Remove one of them."));
    }
    let agrees = |named: &'static Encoding| named == found || is_utf16(named) && is_utf16(found);
    match declared_encoding(start.as_bytes()) {
        Some(label) if !lookup(&label.to_ascii_lowercase()).is_some_and(agrees) => Err(Error::malformed(format!(
            "the byte order mark or first bytes say {}, but the declaration says \"{}\"",
            found.name(),
            excerpt(label)
        ))
        .with_hint("Correct the declaration, or pass the document as text, which ignores it.")),
        _ => Ok(()),
    }
}
