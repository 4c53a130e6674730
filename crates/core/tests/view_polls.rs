//! Rendering one huge text or tag can be cancelled.

mod common;

use std::cell::Cell;

use xmlb_core::value::Document;
use xmlb_core::{Result, host, view};

thread_local! {
    static POLLS: Cell<usize> = const { Cell::new(0) };
}

fn polls(xml: &str, render: impl Fn(&Document) -> Result<String>) -> usize {
    host::set_poll(|| POLLS.set(POLLS.get() + 1));
    let stored = common::store(xml);
    POLLS.set(0);
    render(&Document::open(&stored).unwrap()).unwrap();
    POLLS.get()
}

#[test]
fn a_long_text_is_rendered_with_polls() {
    let xml = format!("<a>{}</a>", ">".repeat(4 << 20));
    assert!(polls(&xml, view::canonical) > 50);
    assert!(polls(&xml, view::to_json) > 50);
}

#[test]
fn declarations_are_sorted_with_polls() {
    let count = 50_000;
    let declarations: String = (0..count).map(|number| format!(" xmlns:p{}='u'", number * 7919 % count)).collect();
    let xml = format!("<a{declarations}/>");
    assert!(polls(&xml, view::canonical) > 4 * polls(&xml, |document| document.to_xml(None)));
}
