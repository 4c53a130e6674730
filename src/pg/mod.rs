//! The server's plumbing, and all the unsafe code that more than one part needs.

mod allocator;
pub mod array;
pub mod assigned_value;
pub mod boundary;
pub mod call;
pub mod catalog;
pub mod compat;
mod elog;
pub mod encoding;
pub mod interrupts;
pub mod jsonb;
pub mod nodes;
pub mod numbers;
pub mod palloc;
pub mod record_set;
pub mod report;
pub mod rows;
pub mod server_error;
pub mod setting;
pub mod spi;
pub mod stream;
pub mod subscript;
pub mod transaction;
pub mod varlena;
