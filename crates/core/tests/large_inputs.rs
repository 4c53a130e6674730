//! A short, seeded run of the fuzzer's long and deep paths and documents.

mod common;
mod large;

use large::{Choices, document, path};

/// Runs `check` on the choices of each seed. Enough must be accepted for the run to mean something.
fn for_seeds(seeds: u64, check: impl Fn(&mut Choices) -> bool) {
    let accepted = (0..seeds).filter(|&seed| {
        let mut bytes = [0; 256];
        fastrand::Rng::with_seed(seed).fill(&mut bytes);
        println!("seed {seed}");
        check(&mut Choices::new(&bytes, 100_000))
    });
    assert!(accepted.count() as u64 > seeds / 4);
}

#[test]
fn large_paths_crash_nothing() {
    for_seeds(200, |choices| path::check(&path::grow(choices)));
}

#[test]
fn large_documents_crash_nothing() {
    for_seeds(40, |choices| document::check(&document::grow(choices)));
}
