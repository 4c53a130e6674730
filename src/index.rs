//! The GIN operator class, and what the planner knows about paths.
