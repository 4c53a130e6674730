//! What the SQL functions share in reading their arguments and making their results.

pub mod document;
pub mod file_options;
pub mod hints;
pub mod path;
pub mod query;
pub mod query_variables;
pub mod result;
pub mod variables;
