//! A whole tree in other forms than its own XML text.

mod canonical;
pub(crate) mod content;
mod json;
pub mod libxml;
mod path_counts;
mod pretty;
mod words;

pub use canonical::{canonical, compare, hash, is_document};
pub use json::{to_json, to_json_with_arrays};
pub use path_counts::paths;
pub(crate) use path_counts::spell_name;
pub use pretty::pretty;
pub use words::{append_apart, append_words};
