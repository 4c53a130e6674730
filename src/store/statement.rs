//! What the statements on the store's tables share. Every name in them is qualified, so that nothing depends on
//! `search_path`.

use std::ffi::CStr;

use pgrx::pg_sys::Oid;
use xmlb_model::{Error, ErrorKind, Result};

use crate::pg::catalog;
use crate::pg::spi::{self, Argument, Visibility};

/// Joins literals into a statement.
macro_rules! sql {
    ($($part:expr),*) => {
        const {
            match std::ffi::CStr::from_bytes_with_nul(concat!($($part,)* "\0").as_bytes()) {
                Ok(text) => text,
                Err(_) => panic!("a statement has a NUL in it"),
            }
        }
    };
}
pub(super) use sql;

/// How a document is looked up.
#[derive(Clone, Copy)]
pub enum Key<'a> {
    Id(i64),
    /// In the database's encoding.
    Name(&'a [u8]),
}

impl Key<'_> {
    pub fn is(self, id: i64, name: &[u8]) -> bool {
        match self {
            Self::Id(wanted) => wanted == id,
            Self::Name(wanted) => wanted == name,
        }
    }
}

/// A policy or a trigger may skip a row without an error, and half a change must not be kept.
pub fn not_written() -> Error {
    Error::new(
        ErrorKind::Damaged,
        "a row of the node store is missing, or a policy or trigger kept it from being changed",
    )
}

/// Changes one row, and gives the number that the statement returns.
pub fn write(sql: &'static CStr, arguments: &[Argument]) -> Result<i64> {
    spi::run(sql, Visibility::Latest, arguments, |row| row.integer(0))?.pop().ok_or_else(not_written)
}

/// A table or a sequence of the schema `xmlstore`. Invalid if there is none.
pub fn store_relation(name: &CStr) -> Oid {
    catalog::relation_named(name, catalog::schema_named(c"xmlstore")).unwrap_or(Oid::INVALID)
}
