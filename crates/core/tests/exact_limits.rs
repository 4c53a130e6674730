//! Limits of the manual, each from both sides.

mod common;

use xmlb_core::xpath::Path;
use xmlb_core::xpath2sql;
use xmlb_model::ErrorKind;

use common::{print, refusal, store};

#[test]
fn entities_nest_a_hundred_deep() {
    let nested = |depth: usize| {
        let outer: String = (1..depth).map(|n| format!("<!ENTITY e{n} '&e{};'>", n + 1)).collect();
        format!("<!DOCTYPE a [{outer}<!ENTITY e{depth} 'x'>]><a>&e1;</a>")
    };
    assert!(print(&store(&nested(100))).ends_with("<a>x</a>"));
    assert_eq!(refusal(&nested(101)).kind(), ErrorKind::TooDeep);
}

#[test]
fn a_path_is_at_most_sixteen_megabytes() {
    let compile = |length: usize| Path::compile(&(" ".repeat(length - 1) + "a")).err().map(|error| error.kind());
    assert_eq!(compile(16 << 20), None);
    assert_eq!(compile((16 << 20) + 1), Some(ErrorKind::TooBig));
}

#[test]
fn the_sql_for_a_path_is_at_most_thirty_two_megabytes() {
    // The SQL repeats the namespace for each step.
    let translate = |steps: usize| {
        let path =
            format!("declare default element namespace \"{}\"; {}", "x".repeat(1_000_000), "/a/..".repeat(steps));
        xpath2sql::translate(&Path::compile(&path).unwrap(), None)
    };
    assert!(translate(30).unwrap().len() > 30_000_000);
    assert_eq!(translate(35).err().map(|error| error.kind()), Some(ErrorKind::TooBig));
}
