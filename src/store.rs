//! The node store.
