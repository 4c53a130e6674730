//! Lets the host program stop long work.

use std::cell::Cell;
use std::sync::OnceLock;

static POLL: OnceLock<fn()> = OnceLock::new();

/// Installs a function that long loops and recursion call now and then. It
/// stops the work by unwinding.
pub fn set_poll(poll: fn()) {
    POLL.get_or_init(|| poll);
}

pub fn poll() {
    if let Some(poll) = POLL.get() {
        poll();
    }
}

/// Polls after every so many small steps.
#[derive(Default)]
pub struct Ticker(Cell<u8>);

impl Ticker {
    #[inline]
    pub fn tick(&self) {
        let count = self.0.get().wrapping_add(1);
        self.0.set(count);
        if count == 0 {
            poll();
        }
    }
}
