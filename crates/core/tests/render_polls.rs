//! Rendering one huge text or tag can be cancelled.

mod common;

use std::cell::Cell;

use xmlb_core::render;
use xmlb_core::value::Document;
use xmlb_model::{Result, cancel};

thread_local! {
    static POLLS: Cell<usize> = const { Cell::new(0) };
}

fn polls(xml: &str, render: impl Fn(&Document) -> Result<String>) -> usize {
    cancel::set_poll(|| POLLS.set(POLLS.get() + 1));
    let stored = common::store(xml);
    POLLS.set(0);
    render(&Document::open(&stored).unwrap()).unwrap();
    POLLS.get()
}

#[test]
fn a_long_text_is_rendered_with_polls() {
    let xml = format!("<a>{}</a>", ">".repeat(4 << 20));
    assert!(polls(&xml, |doc| render::canonical(doc)) > 50);
    assert!(polls(&xml, |doc| render::to_json(doc)) > 50);
}

#[test]
fn declarations_are_sorted_with_polls() {
    let count = 50_000;
    let declarations: String = (0..count).map(|number| format!(" xmlns:p{}='u'", number * 7919 % count)).collect();
    let xml = format!("<a{declarations}/>");
    assert!(polls(&xml, |doc| render::canonical(doc)) > 4 * polls(&xml, |document| document.to_xml(None)));
}
