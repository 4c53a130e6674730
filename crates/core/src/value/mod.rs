//! The stored value.
//!
//! A value has three regions: a [`dictionary`] of names, namespaces and runs of
//! white space; the nodes, as [`token`]s in document order; and the text of the
//! nodes, each ended by a NUL. Nothing holds an offset or a subtree's length,
//! because those compress badly and would have to be patched by every change.
//! A node's text is found by counting, and a subtree's end by balancing opens
//! and closes; both go a machine word at a time.
//!
//! Inner nodes and leaves have different tokens but share one region. A node's
//! offset there is then its place in document order, and a subtree is a range.
//!
//! ```text
//! plain:    header | dictionary length | nodes length | dictionary | nodes | text
//! blocked:  header | directory length | directory | blocks
//! ```
//!
//! The header byte is the version times four, plus 1 if the value is blocked
//! (see [`blocks`]), plus 2 if it goes on to name a [`Shared`] dictionary.

mod blocks;
mod builder;
pub(crate) mod compress;
mod dictionary;
mod document;
mod interner;
mod pack;
mod plain_path;
mod replay;
mod shared;
mod test;
mod token;
mod train;
mod tree;
pub(crate) mod varint;
mod walk;

pub use blocks::Source;
pub(crate) use builder::{Builder, is_padded};
pub use document::{Document, Node};
pub use shared::Shared;
pub use train::Trainer;

use std::rc::Rc;

use crate::Result;
use crate::xml::{self, Expect, Input, Sink};

const VERSION: u8 = 1;
const PLAIN: u8 = VERSION << 2;
const BLOCKED: u8 = PLAIN | 1;
const SHARED: u8 = 2;

/// Reads XML into a stored value.
pub fn parse(input: Input, expect: Expect) -> Result<Vec<u8>> {
    parse_sharing(input, expect, None)
}

/// As [`parse`], leaving out of the value the entries that `shared` has.
pub fn parse_sharing(input: Input, expect: Expect, shared: Option<Rc<Shared>>) -> Result<Vec<u8>> {
    Builder::build_sharing(shared, |builder| xml::read(input, expect, builder))
}

/// A value that holds only `text`.
pub fn text(text: &str) -> Result<Vec<u8>> {
    xml::chars::check_chars(text)?;
    Builder::build(|builder| builder.text(text))
}
