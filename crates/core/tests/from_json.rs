//! JSON as a value, and back.

mod common;

use common::generate::for_documents;
use xmlb_core::from_json::from_json;
use xmlb_core::render;
use xmlb_core::value::Document;
use xmlb_model::ErrorKind;
use xmlb_model::limits::MAX_DEPTH;

fn to_json(stored: &[u8]) -> String {
    render::to_json(&Document::open(stored).unwrap()).unwrap()
}

#[test]
fn each_kind_of_value() {
    for (json, expected) in [
        (
            r##"{"a": {"b": [1.50, true, null], "@x": 1e400, "@y": null, "#text": "<&\r\"", "c": []}}"##,
            "<a x=\"1e400\">&lt;&amp;&#xD;\"<b>1.50</b><b>true</b><b/></a>",
        ),
        (r#"{"a": [{}, "x: y"], "b": "\\"}"#, "<a/><a>x: y</a><b>\\</b>"),
        ("{}", ""),
    ] {
        assert_eq!(common::print(&from_json(json, "{}").unwrap()), expected);
    }
}

#[test]
fn an_error_names_its_key() {
    let namespaces = r#"{"p": "u", "q": "u"}"#;
    for (json, kind, key) in [
        (r#"{"a": {"b c": 1}}"#, ErrorKind::Content, "b c"),
        (r#"{"a": {"z:b": 1}}"#, ErrorKind::Content, "z:b"),
        (r#"{"a": {"@xmlns": "u"}}"#, ErrorKind::Content, "@xmlns"),
        (r#"{"a": {"@p:x": 1, "@q:x": 2}}"#, ErrorKind::Content, "@q:x"),
        (r#"{"a": {"b": "\u0001"}}"#, ErrorKind::Content, "b"),
        (r#"{"a": {"@x": [1]}}"#, ErrorKind::Argument, "@x"),
        (r#"{"a": [[1]]}"#, ErrorKind::Argument, "a"),
        (r#"{"@x": 1}"#, ErrorKind::Argument, "@x"),
    ] {
        let error = from_json(json, namespaces).unwrap_err();
        assert_eq!(error.kind(), kind, "{json}");
        assert!(error.cause().ends_with(&format!("in key \"{key}\"")), "{error}");
    }
}

#[test]
fn depth_is_that_of_any_document() {
    let nested = |depth: usize| from_json(&(r#"{"a":"#.repeat(depth) + "1" + &"}".repeat(depth)), "{}");
    assert_eq!(common::first_text(&nested(MAX_DEPTH).unwrap(), "count(//a)"), Some(MAX_DEPTH.to_string()));
    assert_eq!(nested(MAX_DEPTH + 1).unwrap_err().kind(), ErrorKind::TooDeep);
}

#[test]
fn random_documents_give_the_same_json_again() {
    let parsed = |json: &str| serde_json::from_str::<serde_json::Value>(json).unwrap();
    for_documents(300, 1, |_, text| {
        let json = to_json(&common::store(text));
        let back = from_json(&json, r#"{"p": "urn:1", "q": "urn:1", "": "urn:5"}"#).unwrap();
        assert_eq!(parsed(&to_json(&common::store(&common::print(&back)))), parsed(&json));
    });
}
