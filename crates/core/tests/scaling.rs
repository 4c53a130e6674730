//! No axis and no change is quadratic in the size of a document.

mod common;

use std::time::{Duration, Instant};

use xmlb_core::edit;
use xmlb_core::value::Document;
use xmlb_core::xpath::Path;

const ITEMS: usize = 200_000;

/// Linear work on these documents takes well under a second, and quadratic work takes minutes.
fn in_linear_time<T>(what: &str, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    println!("{what}: {:?}", start.elapsed());
    assert!(start.elapsed() < Duration::from_secs(20), "{what} is too slow");
    result
}

fn wide() -> Vec<u8> {
    let items: String = (0..ITEMS).map(|n| format!("<b xml:id='i{n}'><c>{n}</c></b>")).collect();
    common::store(&format!("<a xmlns:p='u' xml:lang='en'>{items}</a>"))
}

#[test]
fn paths_over_many_siblings() {
    let stored = wide();
    for (path, count) in [
        ("//c/..", ITEMS),
        ("//b/..", 1),
        ("//c/ancestor::*", ITEMS + 1),
        ("//c[ancestor::a]", ITEMS),
        ("//b/following-sibling::b", ITEMS - 1),
        ("//b/preceding-sibling::b", ITEMS - 1),
        ("//b/following-sibling::b[1]", ITEMS - 1),
        ("//b/preceding-sibling::b[1]", ITEMS - 1),
        ("//b[preceding-sibling::b]", ITEMS - 1),
        ("//c/following::c", ITEMS - 1),
        ("//c/preceding::c", ITEMS - 1),
        ("//c/following::c[1]", ITEMS - 1),
        ("//c/preceding::c[1]", ITEMS - 1),
        ("//b/namespace::p", ITEMS),
        ("//b[lang('en')]", ITEMS),
        ("//b | //c", 2 * ITEMS),
        ("/a[b/c = b/@xml:id]", 0),
        ("//b[c = /a/b[last()]/c]", 1),
        ("//b[../@xml:lang = 'en']", ITEMS),
        ("id(//@xml:id)", ITEMS),
    ] {
        let found = in_linear_time(path, || common::first_text(&stored, &format!("count({path})")));
        assert_eq!(found, Some(count.to_string()), "{path}");
    }
}

#[test]
fn paths_over_nested_elements() {
    let stored = common::store(&(format!("<a>{}", "<b/>".repeat(40)).repeat(5000) + &"</a>".repeat(5000)));
    for (path, count) in [("//a//b", ITEMS), ("//a/b", ITEMS), ("//a/*", ITEMS + 4999), ("//b/ancestor::a", 5000)] {
        let found = in_linear_time(path, || common::first_text(&stored, &format!("count({path})")));
        assert_eq!(found, Some(count.to_string()), "{path}");
    }
}

#[test]
fn setting_many_nodes() {
    let stored = wide();
    let document = Document::open(&stored).unwrap();
    for path in ["//c", "//b", "//text()", "/a/b/new", "/a/b/@new"] {
        let changed = in_linear_time(path, || edit::set(&document, &Path::compile(path).unwrap(), &[], "v"));
        let found = common::first_text(&changed.unwrap().unwrap(), &format!("count({path}[. = 'v'])"));
        assert_eq!(found, Some(ITEMS.to_string()), "{path}");
    }
}
