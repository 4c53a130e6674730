//! The GIN operator class, and what the planner knows about paths.

mod analyze;
mod gin;
mod options;
mod planner;
mod query;
mod statistics;

use pgrx::pg_sys;

/// Copies `items` into the current memory context.
fn array<T: Copy>(items: &[T]) -> *mut T {
    // SAFETY: the allocation is aligned for any type, and has room for the items.
    unsafe {
        let copy = pg_sys::palloc(size_of_val(items)).cast::<T>();
        copy.copy_from_nonoverlapping(items.as_ptr(), items.len());
        copy
    }
}
