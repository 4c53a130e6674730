//! Large objects and server files as streams, opened with the current user's rights.

mod file;
mod large_object;
mod progress;

pub use file::open_file;
pub use large_object::{LargeObject, NewObject};
pub use progress::Progress;
