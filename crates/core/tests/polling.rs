//! Work on one large value polls as it goes, which is how the server's timeout reaches it.
//!
//! A test in the server cannot show this without a clock, and the server looks for a timeout between rows anyway.

mod common;

use std::cell::Cell;

use xmlb_core::edit::{self, Place};
use xmlb_core::gin::{self, Coverage};
use xmlb_core::render;
use xmlb_core::store::{Origin, load};
use xmlb_core::value::{Document, Trainer};
use xmlb_core::xpath::Path;
use xmlb_model::{Result, cancel};

use common::pages::Table;
use common::store;

const ELEMENTS: usize = 100_000;
const MOST_ELEMENTS_PER_POLL: usize = 2000;

thread_local! {
    static POLLS: Cell<usize> = const { Cell::new(0) };
}

#[track_caller]
fn assert_polls<T>(work: impl for<'d> FnOnce(&'d Document<'d>) -> Result<T>) {
    cancel::set_poll(|| POLLS.set(POLLS.get() + 1));
    let stored = store(&format!("<r>{}</r>", "<a>1</a>".repeat(ELEMENTS)));
    let document = Document::open(&stored).unwrap();
    POLLS.set(0);
    work(&document).unwrap();
    assert!(POLLS.get() >= ELEMENTS / MOST_ELEMENTS_PER_POLL, "only {} polls", POLLS.get());
}

#[test]
fn making_index_keys_polls() {
    assert_polls(|document| gin::keys(document, &Coverage::default()));
}

#[test]
fn training_polls() {
    assert_polls(|document| Trainer::default().add(document));
}

#[test]
fn an_edit_with_a_quick_path_polls() {
    let (root, fragment) = (Path::compile("/r").unwrap(), store("<b/>"));
    assert_polls(|document| edit::rename(document, &root, &[], "s"));
    assert_polls(|document| edit::insert(document, &root, &[], &Document::open(&fragment)?, Place::First));
}

#[test]
fn loading_into_the_store_polls() {
    assert_polls(|document| load(&Table::default(), Origin::Value(document)));
}

#[test]
fn printing_and_hashing_poll() {
    assert_polls(|document| document.to_xml(None));
    assert_polls(|document| render::hash(document, 0));
}
