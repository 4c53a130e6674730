//! The stored value, the node store, and all that works on them without PostgreSQL.
//!
//! Events from [`xmlb_model::xml`] become a [`value`] or pages of the [`store`]. Both are a
//! [`Tree`](xmlb_model::tree::Tree), on which [`xpath`] runs in place.

#![forbid(unsafe_code)]

pub mod advice;
pub mod diff;
pub mod edit;
pub mod explore;
pub mod from_json;
pub mod gin;
pub mod indexing;
pub mod render;
pub mod split;
pub mod store;
pub mod strip;
pub mod value;
pub mod xpath;
pub mod xpath2sql;
