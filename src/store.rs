//! The node store: its tables, and the functions of schema `xmlstore`.

mod change;
mod conversions;
mod dom;
mod guard;
mod node_type;
mod open;
mod planner;
mod plans;
mod query;
mod spi;
mod tables;
mod transfer;
mod triggers;
mod views;
mod written;
