//! Runs PostgreSQL's own `XMLTABLE`, `XMLEXISTS`, `xpath()` and `xpath_exists()` on the stored value, where a query
//! hands them an `xmlb` through the cast. What is not [portable](xmlb_core::xpath::portable) goes to them after all.

pub mod calls;
pub mod cast;
mod count;
mod routine;
pub mod setting;
mod table;

pub use routine::attach_to_scans;
