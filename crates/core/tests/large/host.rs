//! Stands in for the server: it cancels long work, and has little stack.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::{Duration, Instant};

/// Nothing here checks the depth of the stack, as the server does, so the limits on input alone must keep within this.
/// The deepest path that they allow takes more than 1.5 MB when it is built for fuzzing.
const STACK_BYTES: usize = 2 << 20;
/// Work can be slow by right. As it is cancelled at a poll, a fuzzer's timeout means a loop that never polls.
const PATIENCE: Duration = Duration::from_secs(2);

struct Cancelled;

thread_local! {
    static MOST_POLLS: Cell<usize> = const { Cell::new(20_000) };
    /// When the cancellable work began, and how often it has polled.
    static RUNNING: Cell<Option<(Instant, usize)>> = const { Cell::new(None) };
}

fn poll() {
    let Some((start, polls)) = RUNNING.get() else { return };
    if polls == MOST_POLLS.get() || start.elapsed() > PATIENCE {
        // Unlike a panic, this does not run the hook that reports a crash.
        resume_unwind(Box::new(Cancelled));
    }
    RUNNING.set(Some((start, polls + 1)));
}

/// `None` if the work was cancelled.
pub fn cancellable<T>(work: impl FnOnce() -> T) -> Option<T> {
    xmlb_model::cancel::set_poll(poll);
    RUNNING.set(Some((Instant::now(), 0)));
    let result = catch_unwind(AssertUnwindSafe(work));
    RUNNING.set(None);
    match result {
        Err(panic) if !panic.is::<Cancelled>() => resume_unwind(panic),
        result => result.ok(),
    }
}

/// `None` if the work failed, or was cancelled. Nothing here is damaged, so no error may say that it is.
pub fn attempt<T>(work: impl FnOnce() -> xmlb_model::Result<T>) -> Option<T> {
    cancellable(work)?.inspect_err(|error| assert_ne!(error.kind(), xmlb_model::ErrorKind::Damaged, "{error}")).ok()
}

/// Within `work`, each cancellable part may poll `most_polls` times.
pub fn on_small_stack<T: Send>(most_polls: usize, work: impl FnOnce() -> T + Send) -> T {
    let work = || {
        MOST_POLLS.set(most_polls);
        work()
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).unwrap();
        thread.join().unwrap_or_else(|panic| resume_unwind(panic))
    })
}
