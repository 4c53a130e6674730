//! The keys of the GIN index, and the conditions on them that a path implies.
