//! A bound on the store's working memory.
//!
//! A node keeps its page alive, and a path has its own copy of its names, so a small document or query can ask for any
//! amount, in pieces too small and many to allocate fallibly. Their owners count them here instead.

use std::cell::Cell;

use xmlb_model::{Error, ErrorKind, Result, fallible};

const MOST_BYTES: usize = 2 << 30;
/// Each time the total grows by this much, the allocator is checked for spare memory.
const STRIDE: usize = 32 << 20;

thread_local! {
    static TOTAL_CHARGED: Cell<usize> = const { Cell::new(0) };
}

/// Bytes that count towards the bound until this is dropped.
#[derive(Default)]
pub(super) struct MemoryCharge(Cell<usize>);

impl MemoryCharge {
    pub fn new(bytes: usize) -> Result<Self> {
        let charge = Self::default();
        charge.add(bytes).map(|()| charge)
    }

    #[inline]
    pub fn add(&self, bytes: usize) -> Result<()> {
        let before = TOTAL_CHARGED.replace(TOTAL_CHARGED.get() + bytes);
        self.0.set(self.0.get() + bytes);
        if (before + bytes) / STRIDE > before / STRIDE || before > MOST_BYTES { check(bytes) } else { Ok(()) }
    }

    pub fn bytes(&self) -> usize {
        self.0.get()
    }
}

#[cold]
fn check(wanted: usize) -> Result<()> {
    if TOTAL_CHARGED.get() > MOST_BYTES {
        return Err(Error::new(ErrorKind::TooBig, "the node store would need more than 2 GB of working memory")
            .with_hint("Select or change fewer nodes at a time."));
    }
    fallible::check_room(wanted)
}

impl Drop for MemoryCharge {
    fn drop(&mut self) {
        TOTAL_CHARGED.set(TOTAL_CHARGED.get() - self.0.get());
    }
}
