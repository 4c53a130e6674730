//! Long and deep paths and documents, grown from a few bytes of choices. The fuzzer shares this module.
//!
//! Each goes through all that can be done with it, on a small stack. A refusal is a fair answer; a crash is not.

mod choices;
pub mod document;
pub mod host;
pub mod path;

pub use choices::Choices;
