//! A whole tree in other forms than its own XML text.

mod canonical;
mod json;
pub mod libxml;
mod path_counts;
mod pretty;
mod words;

pub use canonical::{canonical, compare, hash, is_document};
pub use json::to_json;
pub use path_counts::paths;
pub use pretty::pretty;
pub use words::{append_apart, append_words};
