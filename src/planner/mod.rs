//! All that the planner and ANALYZE ask or are told: support functions, estimators, statistics and hooks.

mod analyze;
mod getters;
mod loading;
mod matching;
mod position_joins;
mod statistics;
mod store_rows;
