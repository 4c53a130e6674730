//! A value that is fetched a slice at a time.

use xmlb_model::Result;

/// The bytes of one stored value, for when fetching all of them would cost more than the work.
///
/// # Contract
///
/// - The bytes do not change while a [`Document`](super::Document) is open on them.
/// - `read` gives exactly the bytes asked for, or fails. The range comes from the value's own directory, which may be
///   damaged, so a range past the end must be an error and not a panic.
/// - The document keeps what it has read, so a source needs no cache.
///
/// ```
/// use std::cell::Cell;
/// use std::rc::Rc;
///
/// use xmlb_core::value::{self, Document, Source};
/// use xmlb_core::xpath::Path;
/// use xmlb_model::xml::{Expect, Input};
/// use xmlb_model::{Error, Result};
///
/// struct Counted {
///     bytes: Vec<u8>,
///     fetched: Cell<usize>,
/// }
///
/// impl Source for Counted {
///     fn size(&self) -> usize {
///         self.bytes.len()
///     }
///
///     fn read(&self, offset: usize, len: usize) -> Result<Vec<u8>> {
///         self.fetched.set(self.fetched.get() + len);
///         let slice = self.bytes.get(offset..).and_then(|rest| rest.get(..len));
///         slice.map(<[u8]>::to_vec).ok_or_else(|| Error::damaged("a block lies beyond the end"))
///     }
/// }
///
/// let rows: String = (1..50_000u64).map(|n| format!("<b>{}</b>", n * n)).collect();
/// let bytes = value::parse(Input::text(&format!("<a>{rows}</a>")), Expect::Content)?;
/// let source = Rc::new(Counted { bytes, fetched: Cell::new(0) });
/// let document = Document::open_source(source.clone())?;
/// assert_eq!(Path::compile("/a/b[3]")?.first_text(&document, &[])?.as_deref(), Some("9"));
/// assert!(source.fetched.get() < source.size() / 4);
/// # Result::Ok(())
/// ```
pub trait Source {
    fn size(&self) -> usize;
    fn read(&self, offset: usize, len: usize) -> Result<Vec<u8>>;
}
