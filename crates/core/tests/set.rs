//! Setting a value by splicing gives what editing the text gives.

mod common;

use std::ops::Range;

use xmlb_core::edit;
use xmlb_core::store::Editor;
use xmlb_core::value::Document;
use xmlb_core::xpath::Path;
use xmlb_model::{ErrorKind, Result};

use common::generate::{for_documents, pick};
use common::pages::{Table, export};
use common::{assert_same, first_text, print, reference, store};

fn set(stored: &[u8], path: &str, value: &str) -> Result<Option<Vec<u8>>> {
    common::set(&Document::open(stored)?, &Path::compile(path)?, &[], value)
}

/// The source text that setting `node` replaces, and what replaces it, if `target` selects it.
fn replacement(node: roxmltree::Node, target: &str, value: &str, escaped: &str) -> Option<(Range<usize>, String)> {
    let source = &node.document().input_text()[node.range()];
    match target {
        "@x" => {
            let attribute = node.attributes().find(|a| a.name() == "x" && a.namespace().is_none())?;
            Some((attribute.range(), format!("x='{escaped}'")))
        }
        "text()" => node.is_text().then(|| (node.range(), escaped.to_owned())),
        "comment()" => node.is_comment().then(|| (node.range(), format!("<!--{value}-->"))),
        _ if target.strip_prefix("*:") == Some(node.tag_name().name()) => {
            let tag = source[1..source.find('>')?].trim_end_matches('/');
            Some((node.range(), format!("<{tag}>{escaped}</{}>", tag.split(' ').next()?)))
        }
        _ => None,
    }
}

/// Edits the source of the outermost matches, or of only the `nth` match.
fn set_in_text(text: &str, target: &str, nth: Option<usize>, value: &str) -> Option<String> {
    let document = reference(text);
    let escaped = value.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('\n', "&#10;");
    let matches = document.descendants().filter_map(|node| replacement(node, target, value, &escaped));
    let (mut out, mut done) = (String::new(), 0);
    for (range, new) in matches.skip(nth.unwrap_or(0)).take(nth.map_or(usize::MAX, |_| 1)) {
        if range.start >= done {
            out.extend([&text[done..range.start], &new]);
            done = range.end;
        }
    }
    (done > 0).then(|| out + &text[done..])
}

#[test]
fn splicing_agrees_with_editing_the_text() {
    let mut compared = 0;
    for_documents(1000, 16, |rng, text| {
        let (mut stored, mut text) = (store(text), text.to_owned());
        // Each change starts from the last, so that what a splice leaves behind is read again.
        for _ in 0..4 {
            let target = pick(rng, &["@x", "text()", "comment()", "*:a", "*:b", "*:c"]);
            let nth = (rng.usize(..3) > 0).then(|| rng.usize(..=text.len() / 400));
            let long = "long ".repeat(if nth.is_some() { 1 << rng.usize(..16) } else { 2 });
            let value = pick(rng, &["", "7", " ", "\n  ", "<é&\"]]>", &long]);
            let path = nth.map_or(format!("//{target}"), |nth| format!("(//{target})[{}]", nth + 1));
            let (found, expected) = (set(&stored, &path, value).unwrap(), set_in_text(&text, target, nth, value));
            assert_eq!(found.is_some(), expected.is_some(), "{path}");
            let Some((found, expected)) = found.zip(expected.as_deref().map(store)) else { continue };
            text = print(&expected);
            assert_same(&print(&found), &text, &path);
            for question in ["count(//node())", "(//text())[last()]", "//b", "//c/@x"] {
                assert!(first_text(&found, question) == first_text(&expected, question), "{question} after {path}");
            }
            stored = found;
            compared += 1;
        }
    });
    assert!(compared > 2000, "only {compared} paths matched");
}

#[test]
fn each_kind_of_node_is_set_and_missing_steps_are_made() {
    for (source, path, value, expected) in [
        ("<a><?t d?></a>", "//processing-instruction()", "e", "<a><?t e?></a>"),
        ("<a x='1'><b y='1'/>t</a>", "/a | //@*", "2", "<a x=\"2\">2</a>"),
        ("<a>t</a>", "/a", "\r", "<a>&#xD;</a>"),
        ("<a>t</a>", "/a/text()", "", "<a/>"),
        ("<a><b/></a>", "/a/b/c/d", "1", "<a><b><c><d>1</d></c></b></a>"),
        ("<a>t</a>", "/a/@x", "1", "<a x=\"1\">t</a>"),
        ("<a>t</a>", "/a/b/@x", "1", "<a>t<b x=\"1\"/></a>"),
    ] {
        assert_eq!(print(&set(&store(source), path, value).unwrap().expect(path)), expected);
    }
    for path in ["/other/b", "//b", "/a/*", "/a/b[1]"] {
        assert_eq!(set(&store("<a/>"), path, "1").unwrap(), None, "{path}");
    }
}

fn expected_refusal(path: &str, value: &str) -> Option<ErrorKind> {
    match (path, value) {
        (_, "\0" | "\u{FFFF}")
        | ("//@i", " v  w ")
        | ("//comment()", "\r" | "--" | "-")
        | ("//processing-instruction()", " v  w " | "\r" | "?>")
        | ("/Q{u}a/p:b" | "/Q{u}a/@xmlns", _) => Some(ErrorKind::Content),
        ("/" | "//namespace::*", _) => Some(ErrorKind::Argument),
        _ => None,
    }
}

#[test]
fn what_is_set_reads_back_or_is_refused() {
    let stored = store("<!DOCTYPE a [<!ATTLIST a i ID #IMPLIED>]><a i='k' xmlns='u'>t<!--c--><?t d?></a>");
    let nodes = ["/", "/*", "//@i", "//text()", "//comment()", "//processing-instruction()", "//namespace::*"];
    let missing = ["/*:a/b", "/Q{u}a/b", "/Q{u}a/p:b", "/Q{u}a/@Q{v}b", "/Q{u}a/@xmlns", "/Q{u}a/@xml:lang"];
    for path in nodes.into_iter().chain(missing) {
        for value in ["", "v", " v  w ", "\r", "--", "-", "?>", "\0", "\u{FFFF}"] {
            let changed = set(&stored, path, value);
            let kind = changed.as_ref().err().map(|error| error.kind());
            assert_eq!(kind, expected_refusal(path, value), "{path} set to {value:?}");
            let Ok(changed) = changed else { continue };
            let changed = changed.expect(path);
            let printed = print(&changed);
            let again = store(&printed);
            assert_eq!(print(&again), printed, "{path} set to {value:?}");
            let question = "concat(namespace-uri((//*)[last()]), namespace-uri((//@*)[last()]), count(//node()))";
            assert_eq!(first_text(&again, question), first_text(&changed, question), "{printed}");
        }
    }
}

/// What a value and the store both make of it, with the path of any advice.
fn set_in_both(source: &str, path: &str) -> Result<(Option<String>, Option<String>)> {
    let (path, mut advice, mut stored_advice) = (Path::compile(path)?, None, None);
    let changed = edit::set(&Document::open(&store(source))?, &path, &[], "v", |it| advice = Some(it.path));
    let table = Table::default();
    let mut editor = Editor::new(table.load(source.as_bytes()));
    let outcome = editor.set_all(&path, &[], "v", |it| stored_advice = Some(it.path));
    assert_eq!(outcome.as_ref().err().map(ToString::to_string), changed.as_ref().err().map(ToString::to_string));
    let changed = changed?.map(|value| print(&value));
    assert_eq!(outcome?.is_some(), changed.is_some());
    assert_eq!(export(&table.reopen(&editor.finish()?.0)), changed.as_deref().unwrap_or(source));
    assert_eq!(advice, stored_advice);
    Ok((changed, advice))
}

#[test]
fn what_is_created_has_the_namespace_that_was_meant() {
    let any = "declare default element namespace '##any'; /a/b";
    for (source, path, expected, advice) in [
        (r#"<a xmlns="u"/>"#, "/*:a/*:b/*:c", r#"<a xmlns="u"><b><c>v</c></b></a>"#, None),
        (r#"<a xmlns="u"/>"#, any, r#"<a xmlns="u"><b>v</b></a>"#, None),
        (r#"<p:a xmlns:p="u" xmlns="w"/>"#, "/*/*:b/@*:c", r#"<p:a xmlns:p="u" xmlns="w"><p:b c="v"/></p:a>"#, None),
        ("<a/>", "/a/Q{u}b/*:c", r#"<a><b xmlns="u"><c>v</c></b></a>"#, None),
        (r#"<a xmlns="u"/>"#, "/*/b/c", r#"<a xmlns="u"><b xmlns=""><c>v</c></b></a>"#, Some("/*/*:b/*:c")),
        (r#"<a xmlns="u"><b/></a>"#, "/*/Q{}b", r#"<a xmlns="u"><b/><b xmlns="">v</b></a>"#, None),
        (
            r#"<a xmlns="u"><b xmlns="w"/></a>"#,
            "declare default element namespace 'u'; /a/b",
            r#"<a xmlns="u"><b xmlns="w"/><b>v</b></a>"#,
            Some("declare default element namespace 'u'; /a/*:b"),
        ),
        (r#"<p:a xmlns:p="u"/>"#, "/*/b", r#"<p:a xmlns:p="u"><b>v</b></p:a>"#, None),
    ] {
        assert_eq!(set_in_both(source, path).unwrap(), (Some(expected.into()), advice.map(Into::into)), "{path}");
    }
    for source in [r#"<a xmlns="u"><b/></a>"#, r#"<a><p:b xmlns:p="u"/></a>"#] {
        let error = set_in_both(source, "/*/b").unwrap_err();
        assert_eq!((error.kind(), error.hint().unwrap()), (ErrorKind::Argument, "Write the path as: /*/*:b".into()));
    }
}

#[test]
fn a_missing_text_is_made() {
    for (source, path, expected) in [
        ("<r><a/></r>", "/r/a/text()", Some("<r><a>v</a></r>")),
        ("<r/>", "/r/a/text()[1]", Some("<r><a>v</a></r>")),
        ("<r><a/><a k=\"1\"><b/></a></r>", "//a[@k]/text()", Some("<r><a/><a k=\"1\"><b/>v</a></r>")),
        ("<r/>", "/r/a[1]/text()", None),
        ("<r/>", "/r/text()[2]", None),
        ("<r k=\"\"/>", "/r/@k/text()", None),
        ("<r/>", "/text()", None),
    ] {
        assert_eq!(set_in_both(source, path).unwrap().0.as_deref(), expected, "{path}");
    }
}

#[test]
fn an_element_that_gets_a_value_is_no_longer_nil() {
    let document = |inside: &str| format!(r#"<r xmlns:i="http://www.w3.org/2001/XMLSchema-instance">{inside}</r>"#);
    for (before, path, after) in [
        (r#"<a i:nil="true"/>"#, "/r/a", "<a>v</a>"),
        (r#"<a k="1" i:nil="true">old</a>"#, "/r/a", r#"<a k="1">v</a>"#),
        (r#"<a i:nil="true" k="1"/><a i:nil="1"/>"#, "/r/a | //@*", r#"<a k="v">v</a><a>v</a>"#),
        (r#"<a i:nil="true"/>"#, "/r/a/text()", "<a>v</a>"),
        (r#"<a i:nil="true"/>"#, "/r/a/b", "<a><b>v</b></a>"),
        (r#"<a i:nil="true"/>"#, "/r/a/@k", r#"<a i:nil="true" k="v"/>"#),
        (r#"<a nil="true">old</a>"#, "/r/a", r#"<a nil="true">v</a>"#),
    ] {
        assert_eq!(set_in_both(&document(before), path).unwrap().0, Some(document(after)), "{path} on {before}");
    }
}
