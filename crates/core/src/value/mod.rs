//! The stored value.
//!
//! A value has three regions: a dictionary of names, namespaces and runs of
//! white space; the nodes, as tokens in document order; and the text of the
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
//! The header says which of the two it is. `blocks.rs` describes the directory, and `text_order.rs` the order of the
//! texts in blocks.

mod arrange;
mod blocks;
mod buffer;
mod builder;
mod columns;
mod cursor;
mod dictionary;
mod document;
mod header;
mod interner;
mod name_index;
mod node_test;
mod pack;
mod phrases;
mod plain_path;
mod print;
mod replay;
mod shared;
mod skim;
mod source;
mod spellings;
mod text_order;
mod texts;
mod token;
mod train;
mod train_text;
mod tree;
mod walk;

pub use builder::Builder;
pub(crate) use builder::has_extra_spaces;
pub use columns::{ColumnFinder, Columns};
pub use document::{Document, Node};
pub use header::{MAX_HEADER_LEN, is_blocked, shared_dictionary_of};
pub use shared::SharedDictionary;
pub use skim::{Measures, Rarity};
pub use source::Source;
pub use train::Trainer;
pub use train_text::TextTrainer;

use std::rc::Rc;

use xmlb_model::Result;
use xmlb_model::xml::{self, Expect, Input, Sink};

/// Reads XML into a stored value.
pub fn parse(input: Input, expect: Expect) -> Result<Vec<u8>> {
    parse_sharing(input, expect, None)
}

/// As [`parse`], leaving out of the value the entries that `shared` has.
pub fn parse_sharing(input: Input, expect: Expect, shared: Option<Rc<SharedDictionary>>) -> Result<Vec<u8>> {
    Builder::build_sharing(shared, |builder| xml::read(input, expect, builder))
}

/// A value that holds only `text`.
pub fn text(text: &str) -> Result<Vec<u8>> {
    xml::chars::check_chars(text)?;
    Builder::build(|builder| builder.text(text))
}
