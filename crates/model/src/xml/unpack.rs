//! Unpacks gzip and zstd as a file is read, and tells other formats from XML.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use flate2::bufread::GzDecoder;
use zstd_safe::zstd_sys::ZSTD_ErrorCode;
use zstd_safe::{DCtx, InBuffer, OutBuffer};

use crate::{Error, ErrorKind, Result, cancel, fallible};

pub type Reader<'a> = Box<dyn Read + 'a>;

#[derive(Clone, Copy)]
pub enum Packing {
    Gzip,
    Zstd,
}

impl Packing {
    pub fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x1F, 0x8B, ..] => Some(Self::Gzip),
            // The second is a frame to skip, which parallel compressors write first.
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
        }
    }

    /// `head` has already been taken from `rest`.
    pub fn unpack<'a>(self, head: Vec<u8>, rest: Reader<'a>) -> Result<Reader<'a>> {
        // The libraries' own allocations cannot fail gently.
        fallible::check_room(0)?;
        let packed = BufReader::new(Box::new(Polling(Cursor::new(head).chain(rest))) as Reader);
        Ok(match self {
            Self::Gzip => Box::new(Gzip(Some(GzDecoder::new(packed)))),
            Self::Zstd => Box::new(Zstd { packed, context: DCtx::create(), is_inside_frame: false }),
        })
    }
}

/// For an error from a reader that unpacks `format`.
pub fn unpacking_error(format: &str, error: io::Error) -> Error {
    match error.kind() {
        _ if error.raw_os_error().is_some() => Error::new(ErrorKind::Io, error.to_string()),
        io::ErrorKind::UnexpectedEof => {
            Error::malformed(format!("the {format} data is truncated")).with_hint("Fetch or copy the file again.")
        }
        io::ErrorKind::OutOfMemory => {
            Error::new(ErrorKind::TooBig, format!("the {format} data needs a window of more than 128 MB"))
                .with_hint("Unpack the file, or compress it again without --long.")
        }
        _ => Error::malformed(format!("the {format} data is corrupt ({error})")),
    }
}

/// An archive can go on for long without giving a byte.
struct Polling<R>(R);

impl<R: Read> Read for Polling<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        cancel::poll();
        self.0.read(buffer)
    }
}

/// Members end to end, and after each any zeros that fill a block, as gzip itself reads them.
struct Gzip<'a>(Option<GzDecoder<BufReader<Reader<'a>>>>);

impl Read for Gzip<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let len = member.read(buffer)?;
            if len > 0 || buffer.is_empty() {
                return Ok(len);
            }
            let packed = member.get_mut();
            while let zeros @ 1.. = packed.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                packed.consume(zeros);
            }
            let goes_on = match packed.fill_buf()? {
                [] => false,
                [0x1F, ..] => true,
                _ => return Err(io::Error::other("other bytes follow its end")),
            };
            self.0 = self.0.take().filter(|_| goes_on).map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

struct Zstd<'a> {
    packed: BufReader<Reader<'a>>,
    context: DCtx<'static>,
    is_inside_frame: bool,
}

impl Read for Zstd<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut output = OutBuffer::around(buffer);
        while output.pos() == 0 && output.capacity() > 0 {
            let mut input = InBuffer::around(self.packed.fill_buf()?);
            let is_at_end = input.src.is_empty();
            if is_at_end && !self.is_inside_frame {
                break;
            }
            let wanted = self.context.decompress_stream(&mut output, &mut input);
            self.is_inside_frame = wanted.map_err(zstd_error)? > 0;
            let used = input.pos();
            self.packed.consume(used);
            if is_at_end && self.is_inside_frame && output.pos() == 0 {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
        }
        Ok(output.pos())
    }
}

fn zstd_error(code: usize) -> io::Error {
    // An error is its number, negated.
    match code.wrapping_neg() == ZSTD_ErrorCode::ZSTD_error_frameParameter_windowTooLarge as usize {
        true => io::ErrorKind::OutOfMemory.into(),
        false => io::Error::other(zstd_safe::get_error_name(code)),
    }
}

/// The error for a file that starts with `head`, if that is a format that people take for XML.
pub(super) fn refuse_other_format(head: &[u8]) -> Option<Error> {
    const EXTRACT: &str = "Extract the XML files from it first.";
    const REPACK: &str = "Unpack it, or compress it with gzip or zstd instead.";
    let text = head.strip_prefix(super::encoding::UTF_8_MARK).unwrap_or(head).trim_ascii_start();
    let (format, hint) = match head {
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => ("a zip archive", EXTRACT),
        [b'7', b'z', 0xBC, 0xAF, ..] => ("a 7z archive", EXTRACT),
        _ if head.get(257..262) == Some(b"ustar") && head[..257].ends_with(&[0]) => ("a tar archive", EXTRACT),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => ("compressed with bzip2", REPACK),
        [0xFD, b'7', b'z', b'X', b'Z', ..] => ("compressed with xz", REPACK),
        _ if Packing::of(head).is_some() => ("compressed twice", "Unpack it once."),
        _ if text.starts_with(b"%PDF-") => {
            ("a PDF document", "If it has XML attached, as e-invoices do, extract that.")
        }
        _ if matches!(text, [b'{' | b'[', ..]) => ("JSON", "Store it as jsonb."),
        _ => return None,
    };
    Some(Error::malformed(format!("the file is not XML, but {format}")).with_hint(hint))
}
