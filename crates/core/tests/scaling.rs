//! No axis and no change is quadratic in the size of a document. Work is counted in polls, which every long loop makes.

mod common;

use common::work::polls;
use xmlb_core::value::Document;
use xmlb_core::xpath::{Item, Namespaces, Path, Value};
use xmlb_model::tree::Tree;

const FEW: usize = 1_000;
const MANY: usize = 10 * FEW;

/// `work` takes a number of items, checks its own result, and says how many polls its measured part made.
fn assert_linear(what: &str, work: impl Fn(usize) -> usize) {
    let (few, many) = (work(FEW), work(MANY));
    assert!(many > 0, "{what}: the work makes no polls, so they do not measure it");
    assert!(many <= 15 * few.max(FEW / 100), "{what}: {few} polls, and {many} for ten times the data");
}

fn numbered(count: usize, item: impl Fn(usize) -> String) -> String {
    (1..=count).map(item).collect()
}

fn count(tree: &impl Tree, path: &str) -> usize {
    let path = Path::compile(&format!("count({path})")).unwrap();
    path.first_text(tree, &[]).unwrap().unwrap().parse().unwrap()
}

type Expected = fn(usize) -> usize;

/// Tries each path on a value and in the node store.
fn assert_counts(document: impl Fn(usize) -> String, cases: &[(&str, Expected)]) {
    let (texts, table) = ([FEW, MANY].map(document), [(); 2].map(|()| common::pages::Table::default()));
    let values = texts.each_ref().map(|text| common::store(text));
    let stores = [0, 1].map(|which| table[which].load(texts[which].as_bytes()));
    for (path, expected) in cases {
        assert_linear(path, |items| {
            let value = Document::open(&values[usize::from(items == MANY)]).unwrap();
            polls(|| assert_eq!(count(&value, path), expected(items), "{path}"))
        });
        assert_linear(&format!("{path} in the store"), |items| {
            polls(|| assert_eq!(count(&stores[usize::from(items == MANY)], path), expected(items), "{path}"))
        });
    }
}

fn wide(items: usize) -> String {
    let items = numbered(items, |n| format!("<b xml:id='i{n}'><c>{n}</c></b>"));
    format!("<a xmlns:p='u' xml:lang='en'><h>1</h>{items}<f>2</f></a>")
}

#[test]
fn paths_over_many_siblings() {
    assert_counts(
        wide,
        &[
            ("//c/..", |n| n),
            ("//b/..", |_| 1),
            ("//c/ancestor::*", |n| n + 1),
            ("//c[ancestor::a]", |n| n),
            ("//b/following-sibling::b", |n| n - 1),
            ("//b/preceding-sibling::b", |n| n - 1),
            ("//b/following-sibling::b[1]", |n| n - 1),
            ("//b/preceding-sibling::b[1]", |n| n - 1),
            ("//b[preceding-sibling::b]", |n| n - 1),
            ("//c/following::c", |n| n - 1),
            ("//c/preceding::c", |n| n - 1),
            ("//c/following::c[1]", |n| n - 1),
            ("//c/preceding::c[1]", |n| n - 1),
            ("//b/namespace::p", |n| n),
            ("//b[lang('en')]", |n| n),
            ("//b | //c", |n| 2 * n),
            ("/a[b/c = b/@xml:id]", |_| 0),
            ("//b[c = /a/b[last()]/c]", |_| 1),
            ("//b[../@xml:lang = 'en']", |n| n),
            ("id(//@xml:id)", |n| n),
        ],
    );
}

#[test]
fn predicates_that_look_beyond_their_node() {
    assert_counts(
        wide,
        &[
            ("/a/b[c + 1 = /a/b/c]", |n| n - 1),
            ("/a/b[/a/b/c > c + 1]", |n| n - 2),
            ("/a/b[concat(c, '0') = ../b/c]", |n| n / 10),
            ("/a/b[/a/b/c = 'x']", |_| 0),
            ("/a/b[c > sum(../b/c) div count(../b)]", |n| n / 2),
            ("//c[. > sum(../../b/c) div count(ancestor::a/b)]", |n| n / 2),
            ("//c[. = max(ancestor::*[2]/b/c)]", |_| 1),
            ("//b[@xml:id = ../b/c]", |_| 0),
            ("//b[contains(.., 'x')]", |_| 0),
            ("//b[x | ../b]", |n| n),
            ("//c[ancestor::*/f]", |n| n),
            ("//c[ancestor-or-self::*[sum(b/c) > 0]]", |n| n),
            ("//b[following-sibling::f]", |n| n),
            ("//b[following-sibling::b/f]", |_| 0),
            ("//b[preceding-sibling::h[1] = 1]", |n| n),
            ("//c[following::f and preceding::h]", |n| n),
            ("//b/following-sibling::f[1]", |_| 1),
            ("//b/following-sibling::*[last()]", |_| 1),
            ("//b[count(preceding-sibling::b) = c - 1]", |n| n),
            ("//c[count(following::c) < 5]", |_| 5),
            ("//b[sum(preceding-sibling::b/c) = c * (c - 1) div 2]", |n| n),
            ("//b[not(c = preceding-sibling::b/c)]", |n| n),
            ("//c[following::c = .]", |_| 0),
        ],
    );
}

#[test]
fn predicates_over_siblings_that_nest() {
    let document = |items| format!("<a>{}</a>", numbered(items, |n| format!("<b v='{n}'><b v='0'/><b v='2'/></b>")));
    assert_counts(document, &[("//b[@v > sum(../b/@v) div count(../b)]", |n| n / 2 + n)]);
    let chain = "<b v='0'>".repeat(4) + &"</b>".repeat(4);
    let document = |items| format!("<a>{}</a>", numbered(items, |n| format!("<b v='{n}'>{chain}</b>")));
    assert_counts(document, &[("//b[@v > sum(../b/@v) div count(../b)]", |n| n / 2)]);
}

#[test]
fn paths_over_nested_elements() {
    let document = |items| format!("<a>{}", "<b/>".repeat(20)).repeat(items / 20) + &"</a>".repeat(items / 20);
    let cases: [(&str, Expected); 5] = [
        ("//a//b", |n| n),
        ("//a/b", |n| n),
        ("//a/*", |n| n + n / 20 - 1),
        ("//b/ancestor::a", |n| n / 20),
        ("//b[ancestor::a]", |n| n),
    ];
    for (path, expected) in cases {
        assert_linear(path, |items| {
            let stored = common::store(&document(items));
            polls(|| assert_eq!(count(&Document::open(&stored).unwrap(), path), expected(items), "{path}"))
        });
    }
}

#[test]
fn columns_that_look_beyond_their_row() {
    type LastValue = fn(usize) -> Option<usize>;
    let last_row: &[(&str, &str, LastValue)] = &[
        ("//b", "../h/absent", |_| None),
        ("//b", "../f", |_| Some(2)),
        ("//b", "/a/f", |_| Some(2)),
        ("//b", "//f", |_| Some(2)),
        ("//b", "count(../b)", Some),
        ("//b", "count(preceding-sibling::b)", |n| Some(n - 1)),
        ("//b", "preceding-sibling::b/c", |_| Some(1)),
        ("//b", "following-sibling::f", |_| Some(2)),
        ("//b", "c + ../f", |n| Some(n + 2)),
        ("//c", "../../f", |_| Some(2)),
        ("//c", "ancestor::a/f", |_| Some(2)),
        ("//c", "ancestor::*/f", |_| Some(2)),
        ("//c", "ancestor::*[f][1]/f", |_| Some(2)),
        ("//c", "count(../preceding-sibling::b)", |n| Some(n - 1)),
        ("//c", "preceding::h[1]", |_| Some(1)),
    ];
    let values = [FEW, MANY].map(|items| common::store(&wide(items)));
    for (rows, column, expected) in last_row {
        assert_linear(column, |items| {
            let document = Document::open(&values[usize::from(items == MANY)]).unwrap();
            let Value::Nodes(rows) = Path::compile(rows).unwrap().evaluate(&document, &[]).unwrap() else { panic!() };
            let path = Path::compile_for_rows(column, Namespaces::new()).unwrap();
            let prepared = path.prepare(&document, &[]).unwrap();
            polls(|| {
                let found: Vec<_> = rows.iter().map(|&row| prepared.first_at(row).unwrap()).collect();
                let last = found[items - 1].clone().map(|item| match item {
                    Item::Node(node) => document.string_value(&node).unwrap().parse().unwrap(),
                    Item::Text(text) => text.parse().unwrap(),
                });
                assert_eq!(last, expected(items), "{column}");
            })
        });
    }
}

#[test]
fn setting_many_nodes() {
    for path in ["//c", "//b", "//b//text()", "/a/b/new", "/a/b/@new"] {
        assert_linear(path, |items| {
            let (stored, mut changed) = (common::store(&wide(items)), None);
            let document = Document::open(&stored).unwrap();
            let work = polls(|| changed = common::set(&document, &Path::compile(path).unwrap(), &[], "v").unwrap());
            assert_eq!(count(&Document::open(&changed.unwrap()).unwrap(), &format!("{path}[. = 'v']")), items);
            work
        });
    }
}
