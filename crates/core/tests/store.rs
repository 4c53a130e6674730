//! The node store agrees with the value type, which other tests hold to a plain tree.

mod common;

use std::collections::HashSet;

use fastrand::Rng;
use xmlb_core::edit::{self, Place};
use xmlb_core::store::{self, Editor, Node, Origin, Store};
use xmlb_core::value::{self, Document};
use xmlb_core::xpath::{Path, Value};
use xmlb_model::ErrorKind;
use xmlb_model::tree::{Kind, Tree};
use xmlb_model::xml::Input;

use common::generate::{PROLOG, any_path, for_documents, pick, plain_path};
use common::pages::{Table, change, export};
use common::{DOCUMENT, assert_same, data, print, store as value_of};

const FRAGMENTS: &[&str] = &[
    "<a>1</a>",
    "t<b x='&amp;'><a/></b>u",
    "<p:a xmlns:p='urn:f'><b/></p:a>",
    "<n xmlns='urn:f'/>",
    "",
    "t",
    "<!--f-->",
];

fn compile(path: &str) -> Path {
    Path::compile(&format!("{PROLOG}{path}")).unwrap()
}

fn select<T: Tree>(tree: &T, path: &str) -> Vec<T::Node> {
    let Value::Nodes(nodes) = compile(path).evaluate(tree, &[]).unwrap() else { panic!("{path}") };
    nodes
}

fn all_nodes<T: Tree>(tree: &T) -> Vec<T::Node> {
    select(tree, "/ | //node() | //@*")
}

/// Each result's rank among all nodes, and its name.
fn describe<T: Tree>(tree: &T, all: &[T::Node], path: &str) -> Vec<(Result<usize, usize>, String)> {
    select(tree, path).iter().map(|node| (all.binary_search(node), tree.name(node).unwrap().qualified())).collect()
}

fn assert_agree(rng: &mut Rng, store: &Store, value: &[u8]) {
    let document = Document::open(value).unwrap();
    assert_same(&export(store), &print(value), "export");
    let (all, model) = (all_nodes(store), all_nodes(&document));
    assert_eq!(all.len(), model.len());
    let paths = store.state.paths();
    let counted: u64 = paths.ids().filter(|&id| paths[id].class.kind().is_some()).map(|id| paths[id].nodes).sum();
    assert_eq!(counted, all.len() as u64);
    for _ in 0..6 {
        let path = if all.len() > 1500 || rng.usize(..4) == 0 { plain_path(rng) } else { any_path(rng) };
        assert_eq!(describe(store, &all, &path), describe(&document, &model, &path), "{path}");
        let at = rng.usize(..all.len());
        assert_eq!(store.string_value(&all[at]).unwrap(), document.string_value(&model[at]).unwrap());
    }
}

/// Makes one change to both, and gives the nodes that it may have removed.
fn edit_both<'a>(rng: &mut Rng, store: Store<'a>, value: &mut Vec<u8>) -> (Store<'a>, Vec<Node>) {
    let fragment = value_of(pick(rng, FRAGMENTS));
    let (fragment, document) = (Document::open(&fragment).unwrap(), Document::open(value).unwrap());
    let long = "é".repeat(if rng.usize(..30) == 0 { 200_000 } else { 3 });
    let text = pick(rng, &["", "v", "<&>", &long]);
    let (kind, place) = (rng.usize(..7), [Place::First, Place::Last, Place::Before, Place::After][rng.usize(..4)]);
    let among = match (kind, place) {
        (0, Place::First | Place::Last) | (5, _) => "//*",
        (0 | 3, _) => "/*//node()",
        (4, _) => "//* | //@*",
        _ => "/*//node() | //@*",
    };
    let count = select(&store, among).len();
    let path = match kind {
        6 => format!("/a/{}", pick(rng, &["a/new", "b/n:new/@y", "a/@n:z", "@new", "c/c/c"])),
        _ if kind > 2 || text.len() > 9 || rng.bool() => format!("({among})[{}]", rng.usize(..=count) + 1),
        _ => format!("({among})[position() mod {} = 1]", rng.usize(2..9)),
    };
    let (targets, text) = (select(&store, &path), if kind == 6 { "c" } else { text });
    let touched = select(&store, &format!("({path})/descendant-or-self::node() | ({path})//@*"));
    let attribute = compile(&format!("({path})/@y"));
    let path = compile(&path);
    let expected = match kind {
        0 => edit::insert(&document, &path, &[], &fragment, place),
        1 | 6 => common::set(&document, &path, &[], text),
        2 => edit::delete(&document, &path, &[]),
        3 => edit::replace(&document, &path, &[], &fragment),
        4 => edit::rename(&document, &path, &[], "b"),
        _ => common::set(&document, &attribute, &[], text),
    };
    let mut editor = Editor::new(store);
    let done = match (kind, targets.first()) {
        (0, _) => editor.insert_all(&path, &[], &fragment, place).map(drop),
        (1 | 6, _) => editor.set_all(&path, &[], text, drop).map(drop),
        (2, _) => editor.delete_all(&path, &[]).map(drop),
        (3, Some(node)) => editor.replace(node, &fragment),
        (4, Some(node)) => editor.rename(node, "b"),
        (5, Some(node)) if matches!(expected, Ok(Some(_))) => editor.set_attribute(node, "y", text),
        _ => Ok(()),
    };
    assert_eq!(done.err().map(|error| error.to_string()), expected.as_ref().err().map(ToString::to_string));
    drop(document);
    if let Ok(Some(changed)) = expected {
        *value = changed;
    }
    (editor.finish().unwrap().0, if matches!(kind, 0 | 4 | 5) { Vec::new() } else { touched })
}

#[test]
fn changes_give_the_same_document_and_relabel_nothing() {
    let mut changes = 0;
    for_documents(120, 2, |rng, text| {
        let table = Table::default();
        let (mut store, mut value, mut dead) = (table.load(text.as_bytes()), value_of(text), HashSet::new());
        assert_agree(rng, &store, &value);
        for _ in 0..if text.len() > 100_000 { 4 } else { 14 } {
            let before: Vec<_> = all_nodes(&store).into_iter().map(|node| (store.kind(&node).unwrap(), node)).collect();
            let earlier = value.clone();
            let touched;
            (store, touched) = edit_both(rng, store, &mut value);
            changes += usize::from(value != earlier);
            if rng.bool() {
                store = table.reopen(&store);
            }
            assert_agree(rng, &store, &value);
            let mut survivors = Vec::new();
            for (kind, node) in before {
                match store.locate(node.label(), None).unwrap() {
                    Some(found) => {
                        assert_eq!(store.kind(&found).unwrap(), kind);
                        survivors.push(found);
                    }
                    None => {
                        assert!(touched.binary_search(&node).is_ok() || kind == Kind::Text && !touched.is_empty());
                        dead.insert(node.label().to_vec());
                    }
                }
            }
            assert!(survivors.is_sorted_by(|a, b| a < b));
            assert!(all_nodes(&store).iter().all(|node| !dead.contains(node.label())));
        }
        let fresh = Table::default();
        let compacted = Store::new(store::load(&fresh, Origin::Store(&store)).unwrap(), &fresh);
        assert_agree(rng, &compacted, &value);
    });
    assert!(changes > 800, "only {changes} edits changed anything");
}

#[test]
fn real_files_come_back_whole() {
    let Some(folder) = data("real") else { return };
    let mut files: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "xml"));
    assert_eq!(files.len(), 43);
    for file in files {
        let (bytes, table) = (std::fs::read(&file).unwrap(), Table::default());
        let value = value::parse(Input::bytes(&bytes), DOCUMENT).unwrap();
        let store = table.reopen(&table.load(&bytes));
        assert_same(&export(&store), &print(&value), &file.to_string_lossy());
        assert_eq!(store.extract(&store.root()).unwrap(), value);
    }
}

/// Inserts next to the last new node, on the side that `before` picks, and gives the bytes written.
fn insert_at_one_spot(count: usize, before: impl Fn(usize) -> bool) -> usize {
    let table = Table::default();
    let mut store = table.load(b"<r><i/><z/></r>");
    let (mut node, mut model, mut at) = (select(&store, "/r/i").remove(0), vec![None], 0);
    let mut labels = Vec::new();
    for number in 0..count {
        let fragment = value_of(&format!("<i><n>{number}</n></i>"));
        let place = if before(number) { Place::Before } else { Place::After };
        let new;
        (store, new) = change(store, |editor| editor.insert(&node, &Document::open(&fragment)?, place));
        node = new.unwrap();
        assert!(node.position().len() < 80);
        at += usize::from(!before(number));
        model.insert(at, Some(number));
        labels.push(node.label().to_vec());
    }
    let store = table.reopen(&store);
    let number = |node: &Node| store.string_value(node).unwrap().parse().ok();
    assert_eq!(select(&store, "/r/i").iter().map(number).collect::<Vec<_>>(), model);
    assert!(labels.iter().zip(0..).all(|(label, n)| number(&store.locate(label, None).unwrap().unwrap()) == Some(n)));
    table.bytes_written.get()
}

#[test]
fn inserts_at_one_spot_keep_positions_short() {
    insert_at_one_spot(700, |number| number % 2 == 0);
    insert_at_one_spot(300, |_| true);
    assert!(insert_at_one_spot(4000, |_| false) < 3 * insert_at_one_spot(2000, |_| false));
}

#[test]
fn a_query_reads_only_the_pages_of_its_paths() {
    let records: String = (0..20_000).map(|n| format!("<p id='{n}'><a>{n}</a><b>x</b><c/></p>")).collect();
    let table = Table::default();
    let store = table.load(format!("<r>{records}<q><a>last</a></q></r>").as_bytes());
    for (path, hits, most_reads) in
        [("/r/q/a", 1, 1), ("//q[a = 'last']", 1, 4), ("//c", 20_000, 20), ("//absent", 0, 0)]
    {
        let store = table.reopen(&store);
        table.reads.set(0);
        assert_eq!(select(&store, path).len(), hits);
        assert!(table.reads.get() <= most_reads, "{path}: {}", table.reads.get());
    }
    assert!(table.rows.borrow().len() > 200);
}

/// In a table, each search would pass the dead versions of the pages that it crosses.
#[test]
fn repeated_changes_search_the_table_only_at_first() {
    let table = Table::default();
    let mut store = table.load(format!("<r><s>{}</s><s/></r>", "<a/>".repeat(1024)).as_bytes());
    let fragment = value_of("<a/>");
    let fragment = Document::open(&fragment).unwrap();
    let mut reads = Vec::new();
    for _ in 0..20 {
        // The last child of the first parent is at the end of one page, and that of the second starts the next.
        for parent in ["/r/s[2]", "/r/s[1]"] {
            store = change(store, |editor| editor.insert_all(&compile(parent), &[], &fragment, Place::Last)).0;
        }
        store = change(store, |editor| editor.delete_all(&compile("/r/s[1]/a[last()] | /r/s[2]/a[2]"), &[])).0;
        reads.push(table.reads.get());
    }
    assert_eq!(reads[2], reads[19]);
    assert_eq!(export(&table.reopen(&store)), format!("<r><s>{}</s><s><a/></s></r>", "<a/>".repeat(1024)));
}

#[test]
fn damaged_pages_give_errors_or_other_answers_but_no_panic() {
    let mut refused = 0;
    for_documents(300, 0, |rng, text| {
        let table = Table::default();
        let histories = table.load(text.as_bytes()).state.histories();
        for row in table.rows.borrow_mut().values_mut().skip(rng.usize(..9)).step_by(9) {
            let bytes = if row.content.is_empty() || rng.bool() { &mut row.labels } else { &mut row.content };
            let at = rng.usize(..bytes.len());
            bytes[at] ^= 1 << rng.usize(..8);
        }
        let outcome = store::State::read(&histories, &table).and_then(|state| {
            let store = Store::new(state, &table);
            compile(&any_path(rng)).evaluate(&store, &[])?;
            store.write(&store.root(), String::new(), None)
        });
        if let Err(error) = outcome {
            assert!(matches!(error.kind(), ErrorKind::Damaged | ErrorKind::UnknownVersion), "{error}");
            refused += 1;
        }
    });
    assert!(refused > 30);
}

#[test]
fn a_path_tree_that_its_history_cannot_label_is_damaged() {
    let table = Table::default();
    let histories = table.load(b"<r><a/></r>").state.histories();
    // The last path gets the label of the one before, which makes it a second child of the document node.
    let mut rows = table.rows.borrow_mut();
    let tree = rows.get_mut(&(store::Stream(-1), vec![0xFF])).unwrap();
    tree.labels = [&[1, 3, 11, tree.content.len() as u8][..], &[2, 0, 4, 1, 0x80, 7, 0, 0, 0, 1, 4]].concat();
    drop(rows);
    let error = store::State::read(&histories, &table).err().unwrap();
    assert!(error.to_string().contains("path tree is not valid"), "{error}");
}
