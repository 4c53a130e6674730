//! Where shared dictionaries are kept: a table, and each backend's cache of it.

mod cache;
mod table;
mod train;

pub use cache::{find, install};
pub use table::has_dictionaries;
pub use train::train;
