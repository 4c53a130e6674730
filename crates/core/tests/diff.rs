//! Differences: none just for equal values, one for one edit, with paths that work, in near-linear work.

mod common;

use common::generate::{for_documents, pick};
use common::work::polls;
use fastrand::Rng;
use xmlb_core::value::Document;
use xmlb_core::xpath::{Path, Value};
use xmlb_core::{diff, render};
use xmlb_model::limits::MAX_DEPTH;
use xmlb_model::tree::{Kind, Tree};

#[derive(Debug)]
struct Row {
    change: &'static str,
    path: String,
    old: Option<String>,
    new: Option<String>,
}

fn rows(old: &Document, new: &Document) -> Vec<Row> {
    let mut rows = Vec::new();
    diff::diff(old, new, None, &mut |row| {
        let [old, new] = [row.old, row.new].map(|text| text.map(String::from));
        rows.push(Row { change: row.change(), path: row.path.into(), old, new });
        Ok(())
    })
    .unwrap();
    rows
}

/// The path selects one node, which is what the row shows.
fn check_path(row: &Row, old: &Document, new: &Document) {
    let (document, shown) = if row.new.is_some() { (new, &row.new) } else { (old, &row.old) };
    let Value::Nodes(nodes) = Path::compile(&row.path).unwrap().evaluate(document, &[]).unwrap() else { panic!() };
    let [node] = nodes[..] else { panic!("{row:?} selects {} nodes", nodes.len()) };
    let found = match document.kind(&node).unwrap() {
        Kind::Element if row.change != "changed" => common::print(&document.extract(node).unwrap()),
        Kind::Comment | Kind::Instruction => common::print(&document.extract(node).unwrap()),
        _ => document.string_value(&node).unwrap().into(),
    };
    assert_eq!(Some(found), *shown, "{row:?}");
}

/// Each row as a line, after checking the rows against equality and the first paths against the documents.
fn checked(old: &str, new: &str) -> Vec<String> {
    let stored = [old, new].map(common::store);
    let [old, new] = stored.each_ref().map(|stored| Document::open(stored).unwrap());
    let rows = rows(&old, &new);
    assert_eq!(rows.is_empty(), render::compare(&old, &new).unwrap().is_eq(), "{rows:?}");
    rows.iter().take(50).for_each(|row| check_path(row, &old, &new));
    let line = |row: Row| [Some(row.change.into()), Some(row.path), row.old, row.new].into_iter().flatten().collect();
    rows.into_iter().map(line).map(|parts: Vec<String>| parts.join(" | ")).collect()
}

#[test]
fn what_equality_ignores() {
    for (old, new) in [
        ("<a x='1' y='2'/>", "<a y='2' x='1'></a>"),
        ("<!DOCTYPE a SYSTEM 'a.dtd'><a/>", "<a/>"),
        ("<a xmlns:p='u'><b xmlns:p='u' xmlns=''/></a>", "<a xmlns:p='u'><b/></a>"),
        (
            "<a xmlns:p='u' xmlns:q='v'/>",
            "<a xmlns:q='v' xmlns:p='u' xmlns:xml='http://www.w3.org/XML/1998/namespace'/>",
        ),
        ("<a>x<![CDATA[<]]></a>", "<a>x&lt;</a>"),
        ("<!--c--><a/>", "<!--c-->&#10;<a/>"),
        ("", ""),
    ] {
        assert_eq!(checked(old, new), [""; 0], "{old}");
    }
}

#[test]
fn each_kind_of_difference() {
    let cases: &[(&str, &str, &[&str])] = &[
        ("<a><b>1</b></a>", "<a><b>2</b></a>", &["changed | /a/b | 1 | 2"]),
        ("<a><b/></a>", "<a><b> </b></a>", &["changed | /a/b |  |  "]),
        (
            "<a x='1' y='2'/>",
            "<a z='3' x='4'/>",
            &["changed | /a/@x | 1 | 4", "removed | /a/@y | 2", "added | /a/@z | 3"],
        ),
        ("<a x='1' y='2'/>", "<a x='2' y='1'/>", &["changed | /a/@x | 1 | 2", "changed | /a/@y | 2 | 1"]),
        ("<a/>", "<b/>", &["removed | /a | <a/>", "added | /b | <b/>"]),
        ("<p>x<i/>y</p>", "<p>x<i/>z</p>", &["changed | /p/text()[2] | y | z"]),
        ("<a><!--x--></a>", "<a><!--y--></a>", &["changed | /a/comment() | <!--x--> | <!--y-->"]),
        ("<a/>", "<?t d?><a/>", &["added | /processing-instruction('t') | <?t d?>"]),
        ("<a> <b/></a>", "<a><b/>  </a>", &["removed | /a/text() |  ", "added | /a/text() |   "]),
        ("<a xmlns='u'><b/></a>", "<a xmlns='v'><b/></a>", &["changed | /*:a/namespace::*[name() = ''] | u | v"]),
        ("<a><b/></a>", "<a><b xmlns:p='u'/></a>", &["added | /a/b/namespace::p | u"]),
        ("<a xmlns:p='u'><b xmlns:p='v'/></a>", "<a xmlns:p='u'><b/></a>", &["changed | /a/b/namespace::p | v | u"]),
        (
            "<a xmlns='u'><b/></a>",
            "<a xmlns='u'><b xmlns=''/></a>",
            &["removed | /*:a/*:b/namespace::*[name() = ''] | u"],
        ),
        ("<a><b/><b xmlns='u'>1</b></a>", "<a><b/><b xmlns='u'>2</b></a>", &["changed | /a/*:b[2] | 1 | 2"]),
        ("x<a/>", "y<a/><a>1</a>", &["changed | /text() | x | y", "added | /a[2] | <a>1</a>"]),
        ("", "x", &["added | /text() | x"]),
        ("<a/>", "<a>\n  <b/>\n</a>", &["added | /a/b | <b/>"]),
    ];
    for (old, new, expected) in cases {
        assert_eq!(checked(old, new), *expected, "{old}");
    }
}

#[test]
fn a_changed_record_is_told_from_a_new_neighbour() {
    assert_eq!(
        checked("<r><i id='1' n='1'/></r>", "<r><i id='0' n='5'/><i id='1' n='2'/></r>"),
        ["added | /r/i[1] | <i id=\"0\" n=\"5\"/>", "changed | /r/i[2]/@n | 1 | 2"]
    );
    assert_eq!(
        checked("<r><i><k>a</k><n>1</n></i><i><k>b</k><n>2</n></i></r>", "<r><i><k>b</k><n>3</n></i></r>"),
        ["removed | /r/i[1] | <i><k>a</k><n>1</n></i>", "changed | /r/i/n | 2 | 3"]
    );
}

#[test]
fn one_sibling_is_one_row() {
    let mut cases = 0;
    for (indent, last) in [("", ""), ("\n  ", "\n")] {
        for values in [[1, 2, 3, 4], [1, 1, 1, 1], [1, 2, 1, 2]] {
            let items = values.map(|value| format!("{indent}<b>{value}</b>"));
            for new in ["<b>1</b>", "<b>9</b>", "<c/>", "<!--c-->"] {
                for (place, own_indent) in (0..=items.len()).flat_map(|place| [(place, indent), (place, "")]) {
                    let without = format!("<a>{}{last}</a>", items.concat());
                    let with =
                        format!("<a>{}{own_indent}{new}{}{last}</a>", items[..place].concat(), items[place..].concat());
                    for (rows, change) in [(checked(&without, &with), "added"), (checked(&with, &without), "removed")] {
                        assert!(
                            rows.len() == 1 && rows[0].starts_with(change) && rows[0].ends_with(new),
                            "{with}: {rows:?}"
                        );
                        cases += 1;
                    }
                }
            }
        }
    }
    assert_eq!(cases, 480);
}

/// Some of these changes leave the value equal.
fn mutated(rng: &mut Rng, text: &str) -> String {
    let mut text = text.to_owned();
    for _ in 0..rng.usize(1..4) {
        let (from, to) = [
            ("/>", "/> "),
            ("/>", "/><b/>"),
            ("<b/>", ""),
            ("<!--c-->", "<!--d-->"),
            ("<?t d?>", ""),
            ("<b>", "<b xmlns:q=\"urn:1\">"),
            ("<a>", "<a xmlns:p=\"urn:1\">"),
            ("<c>", "<c xmlns=\"\">"),
            (" xmlns=\"urn:1\"", ""),
            (" xmlns:p=\"urn:2\"", " xmlns:p=\"urn:4\""),
            (" x=\"", " x=\"1"),
            ("</a>", "t</a>"),
            ("&lt;", "&#60;"),
        ][rng.usize(..13)];
        let places: Vec<usize> = text.match_indices(from).map(|(at, _)| at).collect();
        if let Some(at) = rng.choice(places) {
            text.replace_range(at..at + from.len(), to);
        }
    }
    text + pick(rng, &["", "", "", "", "", "", "<a/>", "&#10;"])
}

#[test]
fn random_changes_agree_with_equality() {
    let mut outcomes = [0; 2];
    let mut previous = String::new();
    for_documents(1500, 2, |rng, text| {
        outcomes[usize::from(checked(text, &mutated(rng, text)).is_empty())] += 1;
        checked(&previous, text);
        previous = text.into();
    });
    assert!(outcomes.iter().all(|&count| count > 200), "{outcomes:?}");
}

/// The values of the old and the new siblings, and the most rows that they may give.
type Shape = fn(usize) -> (Vec<usize>, Vec<usize>, usize);

/// One in a hundred is removed, doubled or changed.
fn scattered(old: Vec<usize>) -> (Vec<usize>, Vec<usize>, usize) {
    let edit = |(place, &value): (usize, &usize)| match place % 300 {
        50 => vec![],
        150 => vec![value, value],
        250 => vec![usize::MAX],
        _ => vec![value],
    };
    let new = old.iter().enumerate().flat_map(edit).collect();
    let edits = old.len() / 100;
    (old, new, edits + edits / 10)
}

const SHAPES: [(&str, Shape); 9] = [
    ("all equal", |n| (vec![0; n], vec![0; n + 1], 1)),
    ("all different", |n| ((0..n).collect(), (0..n).filter(|&value| value != n / 2).collect(), 1)),
    ("every one changed", |n| ((0..n).collect(), (n..2 * n).collect(), n)),
    ("reversed", |n| ((0..n).collect(), (0..n).rev().collect(), 2 * n)),
    ("shuffled", |n| {
        let mut new: Vec<usize> = (0..n).collect();
        Rng::with_seed(1).shuffle(&mut new);
        ((0..n).collect(), new, 2 * n)
    }),
    ("scattered edits", |n| scattered((0..n).collect())),
    ("scattered edits among two values", |n| {
        let rng = &mut Rng::with_seed(2);
        scattered((0..n).map(|_| rng.usize(..2)).collect())
    }),
    ("one moved past equal ones", |n| ([vec![1], vec![0; n]].concat(), [vec![0; n], vec![1]].concat(), 2)),
    ("long insertions at both ends", |n| ((n..2 * n).collect(), (n - 500..2 * n + 500).collect(), 1000)),
];

/// Gives the polls, after checking the number of rows.
fn work(old: &str, new: &str, most_rows: usize, what: &str) -> usize {
    let stored = [old, new].map(common::store);
    let [old, new] = stored.each_ref().map(|stored| Document::open(stored).unwrap());
    polls(|| {
        let count = rows(&old, &new).len();
        assert!((1..=most_rows).contains(&count), "{what}: {count} rows, and not at most {most_rows}");
    })
}

#[test]
fn many_siblings_take_near_linear_work() {
    let document = |values: Vec<usize>| {
        let items: String = values.iter().map(|value| format!("\n  <b>{value}</b>")).collect();
        format!("<a xmlns:p='u'>{items}\n</a>")
    };
    for (name, shape) in SHAPES {
        let [few, many] = [10_000, 100_000].map(|count| {
            let (old, new, most_rows) = shape(count);
            work(&document(old), &document(new), most_rows, name)
        });
        assert!(few > 0 && many <= 15 * few, "{name}: {few} polls, and {many} for ten times the data");
    }
}

#[test]
fn deep_documents_take_linear_work() {
    let [few, many] = [MAX_DEPTH / 10, MAX_DEPTH].map(|depth| {
        let document = |text: &str| "<a><b/><b/>".repeat(depth - 1) + text + &"</a>".repeat(depth - 1);
        assert_eq!(checked(&document("x"), &document("y")).len(), 1);
        work(&document("x"), &document("y"), 1, "deep")
    });
    assert!(few > 0 && many <= 15 * few, "{few} polls, and {many} for ten times the depth");
}
