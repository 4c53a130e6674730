//! All that the planner and ANALYZE ask or are told: support functions, estimators, statistics and hooks.

mod analyze;
mod getters;
mod hooks;
mod loading;
mod matching;
mod native_calls;
mod native_index;
mod position_joins;
mod statistics;
mod store_rows;

pub use hooks::install as install_hooks;
