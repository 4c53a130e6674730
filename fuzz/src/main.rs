//! One libFuzzer program for all targets. `FUZZ_TARGET` picks one, and its seeds are written to `FUZZ_CORPUS`.

#![no_main]

#[path = "../../crates/core/tests/common/mod.rs"]
mod common;
mod fields;
mod handle;
mod page;
mod path;
mod text;
mod value;

use std::panic::{catch_unwind, resume_unwind};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use fastrand::Rng;

type Check = fn(&[u8]);
type Seed = fn(&mut Rng) -> Vec<u8>;

/// A short path can be slow by right, so long work is cancelled. A timeout then means a loop that never polls.
const MOST_POLLS: u32 = 20_000;

static POLLS: AtomicU32 = AtomicU32::new(0);
static CHECK: OnceLock<Check> = OnceLock::new();

fn set_up() {
    let (check, seed): (Check, Seed) = match std::env::var("FUZZ_TARGET").as_deref() {
        Ok("xml") => (text::check_xml, text::seed_xml),
        Ok("dtd") => (text::check_dtd, text::seed_dtd),
        Ok("path") => (path::check, path::seed),
        Ok("value") => (value::check, value::seed),
        Ok("page") => (page::check, page::seed),
        Ok("handle") => (handle::check, handle::seed),
        other => panic!("FUZZ_TARGET names no target: {other:?}"),
    };
    if let Ok(corpus) = std::env::var("FUZZ_CORPUS") {
        for number in 0..150 {
            std::fs::write(format!("{corpus}/seed-{number}"), seed(&mut Rng::with_seed(number))).unwrap();
        }
    }
    CHECK.get_or_init(|| check);
    xmlb_core::host::set_poll(|| {
        if POLLS.fetch_add(1, Relaxed) == MOST_POLLS {
            // Unlike a panic, this does not run the hook that reports a crash.
            resume_unwind(Box::new(()));
        }
    });
}

libfuzzer_sys::fuzz_target!(init: set_up(), |input: &[u8]| {
    POLLS.store(0, Relaxed);
    _ = catch_unwind(|| CHECK.get().unwrap()(input));
});
