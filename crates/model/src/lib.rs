//! What every other part of xmlb builds on. It knows no stored format, no query language and no PostgreSQL.

#![deny(unsafe_code)]

pub mod atomic;
pub mod cache;
pub mod cancel;
pub mod compress;
pub mod error;
pub mod fallible;
pub mod limits;
pub mod regex;
pub mod scan;
pub mod strings;
pub mod tree;
pub mod varint;
pub mod xml;

pub use error::{Error, ErrorKind, Result};
