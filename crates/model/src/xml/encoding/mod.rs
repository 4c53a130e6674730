//! Decodes a file to UTF-8.

mod code_page;
mod detect;
mod label;

use encoding_rs::{DecoderResult, UTF_8, WINDOWS_1252};

pub(super) use detect::{HEAD_LEN, UTF_8_MARK, detect};

use super::Tolerance;
use super::tolerance::Repair;
use crate::{Error, Result, fallible};
use label::Charset;

pub(super) struct Decoder {
    charset: Charset,
    /// The label to blame for bytes that do not decode.
    label: String,
    state: State,
}

enum State {
    Web(encoding_rs::Decoder),
    Table(Box<[char; 256]>),
    /// For UTF-8 and UTF-32: the bytes of a character that the last call left unfinished.
    Unfinished(Vec<u8>),
}

/// The bytes that one call of [`Decoder::decode`] has had to guess at, or finds suspect.
pub(super) struct Doubts {
    pub repair: Repair,
    pub count: u64,
    /// The offset of the first in the text.
    pub first: usize,
}

fn doubt(doubts: &mut Option<Doubts>, repair: Repair, at: usize) {
    doubts.get_or_insert(Doubts { repair, count: 0, first: at }).count += 1;
}

impl Decoder {
    fn new(charset: Charset, label: &str) -> Self {
        let state = match charset {
            Charset::Web(encoding) | Charset::Iso(encoding) if encoding != UTF_8 => {
                State::Web(encoding.new_decoder_without_bom_handling())
            }
            Charset::Page(page) => State::Table(page.table()),
            _ => State::Unfinished(Vec::new()),
        };
        Self { charset, label: label.to_owned(), state }
    }

    pub fn is_like(&self, other: &Self) -> bool {
        self.charset == other.charset
    }

    /// How a later document starts that may name another encoding. `None` if no other has characters this wide.
    pub fn declaration_start(&self) -> Option<&'static [u8]> {
        (self.charset.width() == 1)
            .then(|| if self.charset.is_ebcdic() { detect::EBCDIC_DECLARATION } else { b"<?xml" })
    }

    /// Appends the text of `bytes` to `out`; after an error, the text before the fault.
    pub fn decode(
        &mut self,
        bytes: &[u8],
        last: bool,
        tolerance: &Tolerance,
        out: &mut String,
    ) -> Result<Option<Doubts>> {
        let invalid = || {
            Error::malformed(format!("the bytes here are not valid {}", self.label)).with_hint(
                "Name the real encoding in the XML declaration, or decode with convert_from() and cast the text.",
            )
        };
        let mut doubts = None;
        let is_valid = match (&mut self.state, self.charset) {
            (State::Table(table), _) => {
                out.extend(bytes.iter().map(|&byte| table[usize::from(byte)]));
                true
            }
            (State::Web(decoder), Charset::Iso(encoding)) => {
                let is_latin1 = encoding == WINDOWS_1252;
                decode_iso(decoder, bytes, out, |out, control| {
                    if is_latin1 && tolerance.repairs() {
                        doubt(&mut doubts, Repair::WindowsByte, out.len());
                        return out.push(as_windows_1252(control));
                    }
                    if is_latin1 {
                        doubt(&mut doubts, Repair::KeptControl, out.len());
                    }
                    out.push(control.into());
                })?
            }
            (State::Web(decoder), _) => decode_run(decoder, bytes, last, out)?,
            (State::Unfinished(_), Charset::Ascii) => {
                let ascii = &bytes[..encoding_rs::Encoding::ascii_valid_up_to(bytes)];
                out.push_str(str::from_utf8(ascii).unwrap_or_default());
                ascii.len() == bytes.len()
            }
            (State::Unfinished(unfinished), charset) => {
                let joined;
                let mut bytes = bytes;
                if !unfinished.is_empty() {
                    joined = [unfinished, bytes].concat();
                    bytes = &joined;
                }
                let is_valid = match charset {
                    Charset::Utf32 { is_big_endian } => decode_utf32(&mut bytes, is_big_endian, last, out),
                    _ => decode_utf8(&mut bytes, last, out, |out, byte| {
                        tolerance.permit(Repair::WindowsByte, invalid)?;
                        doubt(&mut doubts, Repair::WindowsByte, out.len());
                        out.push(as_windows_1252(byte));
                        Ok(())
                    })
                    .map(|()| true)?,
                };
                *unfinished = bytes.to_vec();
                is_valid
            }
        };
        if is_valid { Ok(doubts) } else { Err(invalid()) }
    }
}

fn as_windows_1252(byte: u8) -> char {
    WINDOWS_1252.decode_without_bom_handling(&[byte]).0.chars().next().unwrap_or(char::REPLACEMENT_CHARACTER)
}

/// False if the bytes are not valid.
fn decode_run(decoder: &mut encoding_rs::Decoder, bytes: &[u8], last: bool, out: &mut String) -> Result<bool> {
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    fallible::reserve(|| out.try_reserve(room.unwrap_or(usize::MAX)))?;
    Ok(decoder.decode_to_string_without_replacement(bytes, out, last).0 == DecoderResult::InputEmpty)
}

/// Leaves each byte from 0x80 to 0x9F to `control`.
fn decode_iso(
    decoder: &mut encoding_rs::Decoder,
    mut bytes: &[u8],
    out: &mut String,
    mut control: impl FnMut(&mut String, u8),
) -> Result<bool> {
    while let Some(at) = bytes.iter().position(|byte| (0x80..=0x9F).contains(byte)) {
        if !decode_run(decoder, &bytes[..at], false, out)? {
            return Ok(false);
        }
        control(out, bytes[at]);
        bytes = &bytes[at + 1..];
    }
    decode_run(decoder, bytes, false, out)
}

/// Leaves each byte that is no part of a character to `stray`, and an unfinished character in `bytes`.
fn decode_utf8(
    bytes: &mut &[u8],
    last: bool,
    out: &mut String,
    mut stray: impl FnMut(&mut String, u8) -> Result<()>,
) -> Result<()> {
    loop {
        let error = match simdutf8::compat::from_utf8(bytes) {
            Ok(text) => {
                *bytes = &[];
                return fallible::append(out, text);
            }
            Err(error) => error,
        };
        let valid = bytes.split_off(..error.valid_up_to()).unwrap_or_default();
        fallible::append(out, simdutf8::basic::from_utf8(valid).unwrap_or_default())?;
        if error.error_len().is_none() && !last {
            return Ok(());
        }
        bytes.split_off_first().map_or(Ok(()), |&byte| stray(out, byte))?;
    }
}

/// False if the bytes are not valid. Leaves an unfinished character in `bytes`.
fn decode_utf32(bytes: &mut &[u8], is_big_endian: bool, last: bool, out: &mut String) -> bool {
    let units;
    (units, *bytes) = bytes.as_chunks();
    let read = if is_big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
    units.iter().all(|&unit| char::from_u32(read(unit)).map(|c| out.push(c)).is_some()) && (bytes.is_empty() || !last)
}
