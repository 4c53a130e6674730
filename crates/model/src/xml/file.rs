//! A file's bytes, unpacked and decoded a piece at a time.

use std::io::{self, Read};

use super::Tolerance;
use super::encoding::{self, Decoder, Doubts, HEAD_LEN, UTF_8_MARK};
use super::unpack::{self, Packing, Reader, unpacking_error};
use crate::{Error, ErrorKind, Result, cancel, limits};

pub(super) const CHUNK: usize = 64 * 1024;
/// Once an archive in memory has given this much, the rest is measured before any more is read.
const UNPACKED_ON_TRUST: u64 = 8 << 20;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Holds {
    Content,
    Document,
    /// Each may have an encoding of its own.
    Documents,
}

pub(super) struct File<'a> {
    reader: Reader<'a>,
    /// All the bytes, if they are in memory and not yet known to unpack within the limit.
    unmeasured: Option<&'a [u8]>,
    /// Of the file as it is stored.
    size: u64,
    packing: Option<Packing>,
    /// How many bytes the reader has given.
    read: u64,
    is_exhausted: bool,
    /// Those before `start` have been decoded.
    bytes: Vec<u8>,
    start: usize,
    decoder: Option<Decoder>,
    /// What is at `start` looks like the declaration of another encoding.
    is_at_declaration: bool,
    pub holds: Holds,
}

impl<'a> File<'a> {
    pub fn new(reader: Reader<'a>, size: u64, whole: Option<&'a [u8]>) -> Self {
        Self {
            reader,
            unmeasured: whole,
            size,
            packing: None,
            read: 0,
            is_exhausted: false,
            bytes: Vec::new(),
            start: 0,
            decoder: None,
            is_at_declaration: false,
            holds: Holds::Content,
        }
    }

    /// That of an archive is only what has been unpacked so far.
    pub fn size(&self) -> u64 {
        self.size.max(self.read)
    }

    pub fn is_finished(&self) -> bool {
        self.is_exhausted && self.start == self.bytes.len()
    }

    /// The last piece has ended at a declaration of another encoding. That may be only text in a comment or a CDATA
    /// section, so the encoding changes only if [`Self::start_document`] is called now.
    pub fn is_at_declaration(&self) -> bool {
        self.is_at_declaration
    }

    pub fn start_document(&mut self) {
        self.decoder = None;
    }

    /// Appends the next piece to `out`; after an error, the text before the fault.
    pub fn decode_piece(&mut self, tolerance: &Tolerance, out: &mut String) -> Result<Option<Doubts>> {
        cancel::poll();
        if self.read == 0 {
            self.open(tolerance)?;
        }
        self.fill()?;
        let mut rest = &self.bytes[self.start..];
        let blank = rest.len() - rest.trim_ascii_start().len();
        let decoder = match &mut self.decoder {
            Some(decoder) => decoder,
            None if blank > HEAD_LEN => {
                out.extend(rest[..blank].iter().map(|&byte| char::from(byte)));
                self.start += blank;
                return Ok(None);
            }
            none => none.insert(encoding::detect(&mut rest, tolerance)?),
        };
        let mut len = rest.len();
        self.is_at_declaration = false;
        if self.holds == Holds::Documents && !tolerance.is_strict() {
            // A declaration is looked at only when all of it is here.
            len -= if self.is_exhausted { 0 } else { HEAD_LEN };
            if let Some(change) = find_other_encoding(decoder, rest, len, tolerance) {
                (len, self.is_at_declaration) = (change, true);
            }
        }
        self.start = self.bytes.len() - rest.len() + len;
        decoder.decode(&rest[..len], self.is_exhausted && len == rest.len(), tolerance, out)
    }

    fn open(&mut self, tolerance: &Tolerance) -> Result<()> {
        self.bytes.reserve(CHUNK.min(self.size as usize + 1));
        self.fill()?;
        if let Some(packing) = Packing::of(&self.bytes) {
            tolerance.overlook(|| Error::malformed(format!("the file is compressed with {}", packing.name())))?;
            let packed = std::mem::replace(&mut self.reader, Box::new(io::empty()));
            self.reader = packing.unpack(std::mem::take(&mut self.bytes), packed)?;
            self.packing = Some(packing);
            self.read = 0;
            self.is_exhausted = false;
            self.fill()?;
        }
        match self.holds {
            Holds::Content => Ok(()),
            _ => unpack::refuse_other_format(&self.bytes).map_or(Ok(()), Err),
        }
    }

    /// Reads on, if little is left.
    fn fill(&mut self) -> Result<()> {
        if self.is_exhausted || self.bytes.len() - self.start > 4 * HEAD_LEN {
            return Ok(());
        }
        self.bytes.drain(..std::mem::take(&mut self.start));
        let read = self.reader.by_ref().take(CHUNK as u64).read_to_end(&mut self.bytes);
        self.is_exhausted = read.as_ref().map_or(true, |&len| len < CHUNK);
        self.read += read.map_err(|error| self.blame(error))? as u64;
        if let Some(packing) = self.packing
            && self.read > UNPACKED_ON_TRUST
            && let Some(whole) = self.unmeasured.take()
            && skip(packing.unpack(Vec::new(), Box::new(whole))?)
                .map_err(|error| unpacking_error(packing.name(), error))?
        {
            let hint = "Read it with xmlb_split or xmlstore.load_lo, which take files of any size.";
            return Err(limits::too_big(&format!("the unpacked {} data", packing.name())).with_hint(hint));
        }
        Ok(())
    }

    fn blame(&self, error: io::Error) -> Error {
        match self.packing {
            Some(packing) => unpacking_error(packing.name(), error),
            None => Error::new(ErrorKind::Io, error.to_string()),
        }
    }

    /// Damage to an archive can garble its text long before its checksum shows it. So this looks further ahead.
    pub fn find_damage(&mut self) -> Option<Error> {
        let packing = self.packing.filter(|_| !self.is_exhausted)?;
        skip(&mut self.reader).err().map(|error| unpacking_error(packing.name(), error))
    }
}

/// Reads as much as a value can hold, and keeps none of it. True if there is more.
fn skip(mut reader: impl Read) -> io::Result<bool> {
    let mut buffer = vec![0; CHUNK];
    let mut skipped = 0;
    while skipped <= limits::MAX_BYTES {
        cancel::poll();
        match reader.read(&mut buffer)? {
            0 => return Ok(false),
            len => skipped += len,
        }
    }
    Ok(true)
}

/// The first offset, above 0 and up to `end`, where a document seems to start that `decoder` could not read.
fn find_other_encoding(decoder: &Decoder, bytes: &[u8], end: usize, tolerance: &Tolerance) -> Option<usize> {
    let with_mark = |at: usize| if bytes[..at].ends_with(UTF_8_MARK) { at - UTF_8_MARK.len() } else { at };
    let starts = memchr::memmem::find_iter(bytes, decoder.declaration_start()?).map(with_mark);
    let is_other = |&at: &usize| {
        let head = &mut &bytes[at..bytes.len().min(at + HEAD_LEN)];
        at > 0 && !encoding::detect(head, tolerance).is_ok_and(|other| other.is_like(decoder))
    };
    starts.take_while(|&at| at <= end).find(is_other)
}
