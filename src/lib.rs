//! The PostgreSQL side of xmlb. `sql/` declares the functions that these modules export.

mod builtin;
mod call;
mod compare;
mod compat;
mod dictionary;
mod encoding;
mod heap;
mod index;
mod io;
mod memory;
mod nodes;
mod notice;
mod overloads;
mod paths;
mod read;
mod report;
mod split;
mod store;
mod stored;
mod stream;
mod subscript;
mod table;
mod typed;
mod variables;
mod views;
mod write;

use pgrx::{pg_guard, pg_sys};

pgrx::pg_module_magic!();

#[pg_guard]
pub extern "C-unwind" fn _PG_init() {
    xmlb_core::host::set_poll(poll);
    dictionary::install();
    report::trace_only_panics();
}

/// Each long loop calls this. It unwinds if the work must stop.
fn poll() {
    pgrx::check_for_interrupts!();
    if let Err(error) = heap::check_room() {
        report::unwind(error);
    }
    // SAFETY: it has no preconditions, and pgrx turns its error into an unwind.
    unsafe { pg_sys::check_stack_depth() }
}
