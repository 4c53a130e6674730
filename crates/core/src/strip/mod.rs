//! A copy of a document without its indentation, or without its namespaces.

mod namespaces;
mod space;

pub use namespaces::namespaces;
pub use space::space;
