//! Shared dictionaries.
