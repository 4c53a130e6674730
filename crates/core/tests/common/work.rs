//! Work, counted in the polls that every long loop makes.

use std::cell::Cell;

use xmlb_model::cancel;

thread_local!(static POLLS: Cell<usize> = const { Cell::new(0) });

pub fn polls(work: impl FnOnce()) -> usize {
    cancel::set_poll(|| POLLS.set(POLLS.get() + 1));
    let before = POLLS.get();
    work();
    POLLS.get() - before
}
