//! The server's plumbing, and all the unsafe code that more than one part needs.

pub mod allocator;
pub mod array;
pub mod assigned_value;
pub mod boundary;
pub mod call;
pub mod catalog;
pub mod collation;
pub mod compat;
mod elog;
pub mod encoding;
pub mod interrupts;
pub mod jsonb;
pub mod names;
pub mod nodes;
pub mod numbers;
pub mod palloc;
pub mod procedure;
pub mod record_set;
pub mod report;
pub mod rows;
pub mod server_error;
pub mod setting;
pub mod sort;
pub mod spi;
pub mod sql_value;
pub mod stream;
pub mod subscript;
pub mod transaction;
pub mod varlena;

/// PostgreSQL's epoch, 2000-01-01, in days since 1970-01-01.
pub const EPOCH_DAY: i64 = (pgrx::pg_sys::POSTGRES_EPOCH_JDATE - pgrx::pg_sys::UNIX_EPOCH_JDATE) as i64;
