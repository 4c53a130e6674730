//! The GIN operator class.

mod options;
mod query;
mod support;

pub use query::{Query, Question, Strategy};
