//! Tells what a file is from its first bytes, and unpacks it.

use std::io::{self, Cursor, Read};

use bzip2::read::MultiBzDecoder;
use liblzma::read::XzDecoder;
use xmlb_model::xml::{Packing, unpacking_error};

use super::label::Label;
use crate::failure::Result;

/// A tar header.
const HEAD_BYTES: u64 = 512;

pub enum Format {
    Packed(Compression),
    Tar,
    Zip,
    /// It starts as XML does.
    Markup,
    Other,
}

pub enum Compression {
    GzipOrZstd(Packing),
    Bzip2,
    Xz,
}

/// The reader that it returns starts at the first byte again.
pub fn detect<R: Read>(label: &Label, mut reader: R) -> Result<(Format, impl Read + use<R>)> {
    let mut head = Vec::with_capacity(HEAD_BYTES as usize);
    reader.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
    let format = match (&head[..], Packing::of(&head)) {
        _ if head.get(257..262) == Some(b"ustar") && head[..257].ends_with(&[0]) => Format::Tar,
        (_, Some(packing)) => Format::Packed(Compression::GzipOrZstd(packing)),
        ([b'B', b'Z', b'h', b'1'..=b'9', ..], _) => Format::Packed(Compression::Bzip2),
        ([0xFD, b'7', b'z', b'X', b'Z', ..], _) => Format::Packed(Compression::Xz),
        ([b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..], _) => Format::Zip,
        _ if starts_with_markup(&head) => Format::Markup,
        // The oldest form of tar has no mark, nor has an empty one.
        _ if label.has_suffix(&["tar"]) => Format::Tar,
        _ => Format::Other,
    };
    Ok((format, Cursor::new(head).chain(reader)))
}

/// In any width of Unicode, with or without a byte order mark, or in EBCDIC.
fn starts_with_markup(head: &[u8]) -> bool {
    let is_filler = |byte: &u8| byte.is_ascii_whitespace() || b"\0\xEF\xBB\xBF\xFE\xFF".contains(byte);
    head.iter().find(|byte| !is_filler(byte)) == Some(&b'<') || head.starts_with(b"\x4C\x6F\xA7\x94")
}

impl Compression {
    /// Each takes several streams end to end, as parallel compressors write them.
    pub fn unpack<'a>(&self, packed: impl Read + 'a) -> Result<impl Read + 'a> {
        let (format, reader): (_, Box<dyn Read>) = match self {
            Self::GzipOrZstd(packing) => (packing.name(), packing.unpack(Vec::new(), Box::new(packed))?),
            Self::Bzip2 => ("bzip2", Box::new(MultiBzDecoder::new(packed))),
            Self::Xz => ("xz", Box::new(XzDecoder::new_multi_decoder(packed))),
        };
        Ok(Unpacking { format, reader })
    }
}

/// Names the format in the errors of a reader.
pub struct Unpacking<R> {
    pub format: &'static str,
    pub reader: R,
}

impl<R: Read> Read for Unpacking<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer).map_err(|error| blame(self.format, error))
    }
}

/// Where formats are nested, the one that failed first stays named.
pub fn blame(format: &str, error: io::Error) -> io::Error {
    io::Error::other(error.downcast::<xmlb_model::Error>().unwrap_or_else(|error| unpacking_error(format, error)))
}
