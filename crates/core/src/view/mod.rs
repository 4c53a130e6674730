//! Other ways to look at a whole value.

mod canonical;
mod json;
mod paths;
mod pretty;

pub use canonical::{canonical, compare, hash};
pub use json::to_json;
pub use paths::paths;
pub use pretty::pretty;
