//! `xmlb` values on their way in and out of functions.

use xmlb_core::value::{Document, Source};
use xmlb_model::tree::Tree;
use xmlb_model::xml::{Length, Writer};
use xmlb_model::{Error, ErrorKind, fallible};

use crate::pg::encoding::Encoding;
use crate::pg::report::Result;
use crate::pg::varlena::Varlena;

/// Each slice costs a search of the TOAST index, so a smaller value is fetched whole.
const MIN_SLICED_SIZE: usize = 32 * 1024;

struct Slices<'a> {
    value: Varlena<'a>,
    size: usize,
}

impl Source for Slices<'_> {
    fn size(&self) -> usize {
        self.size
    }

    fn read(&self, offset: usize, len: usize) -> xmlb_model::Result<Vec<u8>> {
        if offset.checked_add(len).is_none_or(|end| end > self.size) {
            return Err(Error::new(ErrorKind::Damaged, "a block lies beyond the end of the value"));
        }
        // Both are within the size, which is under 1 GB.
        fallible::copy(&self.value.slice(offset as i32, len as i32))
    }
}

/// Opens a value for work that may touch little of it.
#[inline(always)]
pub fn with_document<T>(value: Varlena, work: impl FnOnce(&Document) -> Result<T>) -> Result<T> {
    let (slices, bytes);
    let opened = match value.sliceable_size() {
        Some(size) if size >= MIN_SLICED_SIZE => {
            slices = Slices { value, size };
            Document::open_source(&slices)
        }
        _ => {
            bytes = value.detoast();
            Document::open(&bytes)
        }
    };
    // The document is borrowed in place: moving it out of the `Result` shows in profiles.
    match opened {
        Ok(ref doc) => work(doc),
        Err(error) => Err(error.into()),
    }
}

/// Refuses a new value that this database could not print, because it could not be dumped.
pub fn check_printable(value: &[u8]) -> xmlb_model::Result<()> {
    Encoding::database().with_repertoire(|repertoire| match repertoire {
        Some(_) => Document::open(value)?.replay_all(&mut Writer::new(Length::default(), repertoire)),
        None => Ok(()),
    })
}
