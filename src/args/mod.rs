//! What the SQL functions share in reading their arguments and making their results.

pub mod document;
pub mod empty_result;
pub mod path;
pub mod result;
pub mod variables;
