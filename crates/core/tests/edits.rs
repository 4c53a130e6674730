//! Random edits agree with the same edits on a plain tree, and read back from their own text.

mod common;

use std::collections::HashSet;

use fastrand::Rng;
use roxmltree::{Node, NodeId};
use xmlb_core::edit::{self, Place};
use xmlb_core::value::{self, Document};
use xmlb_core::xpath::Path;
use xmlb_model::xml::Input;

use common::generate::{for_documents, pick};
use common::{DOCUMENT, assert_same, data, print, reference, store};

const FRAGMENTS: &[&str] = &[
    "<n>1</n>",
    "t<n a='&amp;'><m/></n>u",
    "<p:n xmlns:p='urn:f'><m/></p:n>",
    "<n xmlns='urn:f'><m/></n>",
    "",
    "<!--f-->",
];

#[derive(Clone, Copy, Debug)]
enum Edit {
    Set(&'static str),
    Insert(&'static str, Place),
    Delete,
    Replace(&'static str),
    Rename,
}

/// Lists the events of `node` with expanded names, applying `edit` at the outermost `targets`.
fn describe(node: Node, edit: Edit, targets: &HashSet<NodeId>, out: &mut String) {
    let none = HashSet::new();
    let fragment = |text: &str, out: &mut String| {
        let wrapped = format!("<w>{text}</w>");
        reference(&wrapped).root_element().children().for_each(|child| describe(child, edit, &none, out));
    };
    let (hit, targets) = if targets.contains(&node.id()) { (Some(edit), &none) } else { (None, targets) };
    let insert = |place: Place, out: &mut String| match hit {
        Some(Edit::Insert(text, wanted)) if wanted == place => fragment(text, out),
        _ => {}
    };
    insert(Place::Before, out);
    match hit {
        Some(Edit::Delete) => {}
        Some(Edit::Replace(text)) => fragment(text, out),
        Some(Edit::Set(text)) if node.is_text() => *out += text,
        _ if node.is_text() => *out += node.text().unwrap(),
        _ if node.is_comment() || node.is_pi() => *out += &format!("\0{:?}{:?}\0", node.text(), node.pi()),
        _ => {
            let name = match hit {
                Some(Edit::Rename) => (node.default_namespace(), "renamed"),
                _ => (node.tag_name().namespace(), node.tag_name().name()),
            };
            let attributes: Vec<_> = node.attributes().map(|a| (a.namespace(), a.name(), a.value())).collect();
            *out += &format!("\0({} {} {attributes:?}\0", name.0.unwrap_or(""), name.1);
            insert(Place::First, out);
            match hit {
                Some(Edit::Set(text)) => *out += text,
                _ => node.children().for_each(|child| describe(child, edit, targets, out)),
            }
            insert(Place::Last, out);
            *out += "\0)";
        }
    }
    insert(Place::After, out);
}

fn edit_at_random(rng: &mut Rng, stored: &[u8]) -> Vec<u8> {
    let fragment = pick(rng, FRAGMENTS);
    let place = [Place::First, Place::Last, Place::Before, Place::After][rng.usize(..4)];
    let text = pick(rng, &["", "v", " ", "<&>"]);
    let edit = [Edit::Set(text), Edit::Insert(fragment, place), Edit::Delete, Edit::Replace(fragment), Edit::Rename];
    let edit = edit[rng.usize(..5)];
    let texts = rng.bool() && !matches!(edit, Edit::Rename | Edit::Insert(_, Place::First | Place::Last));
    let (every, from) = ([2, 7, 50][rng.usize(..3)], rng.usize(..2));
    let path = format!("(/*//* {})[position() mod {every} = {from}]", if texts { "| /*//text()" } else { "" });

    let before = print(stored);
    let tree = reference(&before);
    let candidates =
        tree.root_element().descendants().skip(1).filter(|node| node.is_element() || texts && node.is_text());
    let targets =
        candidates.zip(1..).filter(|(_, position)| position % every == from).map(|(node, _)| node.id()).collect();
    let mut expected = String::new();
    describe(tree.root(), edit, &targets, &mut expected);

    let (document, path, fragment) = (Document::open(stored).unwrap(), Path::compile(&path).unwrap(), store(fragment));
    let fragment = Document::open(&fragment).unwrap();
    let changed = match edit {
        Edit::Set(text) => common::set(&document, &path, &[], text),
        Edit::Insert(_, place) => edit::insert(&document, &path, &[], &fragment, place),
        Edit::Delete => edit::delete(&document, &path, &[]),
        Edit::Replace(_) => edit::replace(&document, &path, &[], &fragment),
        Edit::Rename => edit::rename(&document, &path, &[], "renamed"),
    };
    let changed = changed.unwrap().unwrap_or_else(|| stored.to_vec());
    let after = print(&changed);
    let mut found = String::new();
    describe(reference(&after).root(), edit, &HashSet::new(), &mut found);
    assert_same(&found, &expected, &format!("{edit:?}"));

    // The text shows prefixes only, so the stored namespaces and text nodes are compared too.
    let reread = store(&after);
    assert_same(&print(&reread), &after, "read back");
    let names = "concat(count(//text()), ' ', count(//Q{}*), ' ', count(//Q{urn:f}*))";
    assert_eq!(common::first_text(&changed, names), common::first_text(&reread, names), "{edit:?}");
    changed
}

#[test]
fn random_documents() {
    let mut changed = 0;
    for_documents(200, 3, |rng, text| {
        let edited = (0..4).fold(store(text), |stored, _| edit_at_random(rng, &stored));
        changed += usize::from(print(&edited) != text);
    });
    assert!(changed > 120, "only {changed} documents were changed");
}

#[test]
fn real_files() {
    let Some(folder) = data("real") else { return };
    let mut edited = 0;
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.extension().is_some_and(|extension| extension == "xml") {
            println!("{}", path.display());
            let bytes = std::fs::read(path).unwrap();
            let rng = &mut Rng::with_seed(bytes.len() as u64);
            let stored = value::parse(Input::bytes(&bytes), DOCUMENT).unwrap();
            (0..6).fold(stored, |stored, _| edit_at_random(rng, &stored));
            edited += 1;
        }
    }
    assert_eq!(edited, 43);
}
