//! Everything in xmlb that does not know PostgreSQL.
//!
//! Data flows one way: bytes become events ([`xml`]), events become a stored
//! value ([`value`]), and [`xpath`] runs on that value in place.

#![forbid(unsafe_code)]

pub mod edit;
pub mod error;
pub mod host;
pub mod index;
pub mod limits;
pub mod room;
mod scan;
pub mod split;
pub mod sql;
pub mod store;
pub mod value;
pub mod view;
pub mod xml;
pub mod xpath;
pub mod xsd;

pub use error::{Error, ErrorKind, Result};
