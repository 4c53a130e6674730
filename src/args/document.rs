//! `xmlb` values on their way in and out of functions.
//!
//! A query often makes several calls on one row. So the last few values that have blocks stay open, with the blocks that
//! have been decompressed. A value in memory is known by all its bytes, since an address is soon used again.

use std::cell::RefCell;
use std::rc::Rc;

use xmlb_core::value::{self, Document, Source};
use xmlb_model::cache::Recent;
use xmlb_model::tree::Tree;
use xmlb_model::xml::{Length, Writer};
use xmlb_model::{Error, ErrorKind, fallible};

use crate::pg::encoding::Encoding;
use crate::pg::report::Result;
use crate::pg::transaction::{self, Moment};
use crate::pg::varlena::{ToastPointer, Varlena};

/// Each slice costs a search of the TOAST index, so a smaller value is fetched whole.
const MIN_SLICED_SIZE: usize = 32 * 1024;
/// A larger value in memory would take longer to copy than to open again.
const MAX_COPIED_SIZE: usize = 64 * 1024;
/// These two bound the memory that stays in use between calls.
const MAX_OPEN: usize = 4;
const MAX_BYTES_HELD: usize = 4 << 20;

/// A TOAST ID can be given out again once its value has been vacuumed away, which cannot happen within one moment.
type ToastKey = (ToastPointer, Moment);

struct Open {
    toast: Option<ToastKey>,
    document: Document<'static>,
}

thread_local! {
    /// A call into the server may end a subtransaction, so no borrow spans one.
    static OPEN: RefCell<Recent<Rc<Open>>> = const { RefCell::new(Recent::new(MAX_OPEN)) };
}

/// Call this when a transaction ends or a subtransaction aborts, which may take a document's dictionary with it.
pub fn close_documents() {
    OPEN.with_borrow_mut(Recent::clear);
}

struct Slices(ToastPointer);

impl Source for Slices {
    fn size(&self) -> usize {
        self.0.size()
    }

    fn read(&self, offset: usize, len: usize) -> xmlb_model::Result<Vec<u8>> {
        if offset.checked_add(len).is_none_or(|end| end > self.size()) {
            return Err(Error::new(ErrorKind::Damaged, "a block lies beyond the end of the value"));
        }
        // Both are within the size, which is under 1 GB.
        fallible::copy(&self.0.varlena().slice(offset as i32, len as i32))
    }
}

/// Opens a value for work that may touch little of it.
#[inline(always)]
pub fn with_document<T>(value: Varlena, work: impl FnOnce(&Document) -> Result<T>) -> Result<T> {
    let toast = value.toast_pointer().map(|pointer| (pointer, transaction::moment()));
    // `work` is called in one place, so that it is inlined.
    let (lease, bytes, opened);
    let document = match toast.map(open_by_pointer).transpose()?.flatten() {
        Some(kept) => {
            lease = Lease(kept);
            &lease.0.document
        }
        None => {
            bytes = value.detoast();
            if value::is_blocked(&bytes) && bytes.len() <= MAX_COPIED_SIZE {
                lease = Lease(open_bytes(&bytes, toast)?);
                &lease.0.document
            } else {
                // The document is borrowed in place: moving it out of the `Result` shows in profiles.
                opened = Document::open(&bytes);
                match opened {
                    Ok(ref document) => document,
                    Err(error) => return Err(error.into()),
                }
            }
        }
    };
    work(document)
}

/// Closes a document that has grown too large to keep, however its use ends.
struct Lease(Rc<Open>);

impl Drop for Lease {
    #[inline]
    fn drop(&mut self) {
        if self.0.document.bytes_held() > MAX_BYTES_HELD {
            OPEN.with_borrow_mut(|open| open.retain(|kept| !Rc::ptr_eq(kept, &self.0)));
        }
    }
}

/// `None` for a value that is not open, and is best fetched whole.
#[inline(never)]
fn open_by_pointer(toast @ (pointer, _): ToastKey) -> xmlb_model::Result<Option<Rc<Open>>> {
    match find(|kept| kept.toast == Some(toast)) {
        None if pointer.size() >= MIN_SLICED_SIZE => {
            Ok(Some(keep(Some(toast), Document::open_source(Rc::new(Slices(pointer)))?)))
        }
        found => Ok(found),
    }
}

#[inline(never)]
fn open_bytes(bytes: &[u8], toast: Option<ToastKey>) -> xmlb_model::Result<Rc<Open>> {
    match find(|kept| toast.is_none() && kept.document.blocked_bytes() == Some(bytes)) {
        Some(kept) => Ok(kept),
        None => Ok(keep(toast, Document::open_owned(bytes.to_vec())?)),
    }
}

fn find(is_wanted: impl Fn(&Open) -> bool) -> Option<Rc<Open>> {
    OPEN.with_borrow_mut(|open| open.find(|kept| is_wanted(kept)).cloned())
}

fn keep(toast: Option<ToastKey>, document: Document<'static>) -> Rc<Open> {
    let new = Rc::new(Open { toast, document });
    OPEN.with_borrow_mut(|open| open.insert(Rc::clone(&new)));
    new
}

/// Refuses a new value that this database could not print, because it could not be dumped.
pub fn check_printable(value: &[u8]) -> xmlb_model::Result<()> {
    Encoding::database().with_repertoire(|repertoire| match repertoire {
        Some(_) => Document::open(value)?.replay_all(&mut Writer::new(Length::default(), repertoire)),
        None => Ok(()),
    })
}
