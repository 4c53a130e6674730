//! The SQL functions, in modules that mostly follow the files of `sql/install`.
//!
//! Those that only GIN or the planner calls are exported from [`crate::gin`] and [`crate::planner`].

mod builtin;
mod change;
mod compare;
mod dictionary;
mod explore;
mod index;
mod node;
mod read;
mod rights;
mod spelling;
mod split;
mod store;
mod store_guard;
mod store_views;
mod subscript;
mod table;
mod tools;
mod validate;
mod value_type;
mod views;
mod xpath2sql;
mod xquery;
