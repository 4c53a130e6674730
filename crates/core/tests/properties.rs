//! Seeded properties of stored values, on small documents and on ones of many blocks.

mod common;

use std::cell::Cell;
use std::collections::HashMap;

use xmlb_core::value::{Document, Node};
use xmlb_core::xpath::{Path, Value};
use xmlb_model::tree::{Kind, NodeTest, Tree, Walk};

use common::generate::{PROLOG, for_documents, pick, plain_path};
use common::{Counted, assert_same, print, reference, store};

/// Says whether an axis leads from one place in document order to another.
type Relation<'a> = &'a dyn Fn(usize, usize) -> bool;

fn select(document: &Document, path: &Path) -> Vec<Node> {
    let Value::Nodes(nodes) = path.evaluate(document, &[]).unwrap() else { panic!("not a node set") };
    nodes
}

fn walk(document: &Document, from: Node, walk: Walk) -> Vec<Node> {
    let (mut nodes, any) = (Vec::new(), document.resolve(&NodeTest::Any).unwrap());
    let mut visit = |node| {
        nodes.push(node);
        Ok(true)
    };
    assert!(document.walk(&from, walk, &any, &mut visit).unwrap());
    nodes
}

/// Every node but attributes and namespaces, in document order.
fn all_nodes(document: &Document) -> Vec<Node> {
    [vec![document.root()], walk(document, document.root(), Walk::Descendants)].concat()
}

fn string_value(node: roxmltree::Node) -> String {
    match node.pi() {
        Some(instruction) => instruction.value.unwrap_or_default().to_owned(),
        None if node.is_comment() => node.text().unwrap().to_owned(),
        None => node.descendants().filter(|node| node.is_text()).filter_map(|node| node.text()).collect(),
    }
}

#[test]
fn printing_and_reading_back_changes_nothing() {
    for_documents(2000, 24, |_, text| assert_same(&print(&store(text)), text, "printed"));
}

#[test]
fn the_fast_path_agrees_with_the_general_evaluator() {
    let (tried, matched) = (Cell::new(0), Cell::new(0));
    for_documents(1000, 16, |rng, text| {
        let stored = store(text);
        for _ in 0..20 {
            let source = PROLOG.to_owned() + &plain_path(rng);
            let fast = Path::compile(&source).unwrap();
            let general = Path::compile(&source).unwrap().without_fast_path();
            let document = Document::open(&stored).unwrap();
            let first = fast.first_text(&document, &[]).unwrap();
            let expected = select(&document, &general);
            assert!(select(&document, &fast) == expected, "{source}");
            assert_eq!(first, expected.first().map(|node| document.string_value(node).unwrap()), "{source}");
            assert_eq!(fast.matches(&document, &[]).unwrap(), !expected.is_empty(), "{source}");
            tried.set(tried.get() + 1);
            matched.set(matched.get() + usize::from(first.is_some()));
        }
    });
    assert!(matched.get() * 20 > tried.get(), "too few paths match to prove anything");
}

#[test]
fn navigation_agrees_with_an_independent_parser() {
    for_documents(500, 16, |rng, text| {
        let (stored, expected) = (store(text), reference(text));
        let document = Document::open(&stored).unwrap();
        let (ours, theirs) = (all_nodes(&document), expected.descendants().collect::<Vec<_>>());
        assert_eq!(ours.len(), theirs.len());
        assert!(ours.is_sorted_by(|a, b| a < b));
        let twins: HashMap<_, _> = theirs.iter().map(|node| node.id()).zip(ours.iter().copied()).collect();
        let twin = |node: roxmltree::Node| twins[&node.id()];
        // In no order, so that no read is helped by the one before.
        for _ in 0..ours.len().min(200) {
            let at = rng.usize(..ours.len());
            let (node, model) = (ours[at], theirs[at]);
            let walks = |how, expected: &mut dyn Iterator<Item = roxmltree::Node>| {
                assert!(walk(&document, node, how).into_iter().eq(expected.map(twin)), "{how:?} of node {at}");
            };
            walks(Walk::Children, &mut model.children());
            walks(Walk::Descendants, &mut model.descendants().skip(1));
            walks(Walk::FollowingSiblings, &mut model.next_siblings().skip(1));
            walks(Walk::PrecedingSiblings, &mut model.prev_siblings().skip(1));
            assert!(document.parent(&node).unwrap() == model.parent().map(twin), "parent of node {at}");
            let end = document.subtree_end(&node).unwrap();
            assert_eq!(ours.partition_point(|node| *node < end), at + model.descendants().count());
            assert_same(&document.string_value(&node).unwrap(), &string_value(model), "string value");
            let below: usize = model.descendants().map(|node| node.attributes().len()).sum();
            assert_eq!(walk(&document, node, Walk::DescendantAttributes).len(), below);
            assert_eq!(document.kind(&node).unwrap() == Kind::Element, model.is_element());
            if model.is_element() {
                assert_same_element(&document, node, model);
            }
        }
    });
}

fn assert_same_element(document: &Document, element: Node, model: roxmltree::Node) {
    let name = document.name(&element).unwrap();
    assert_eq!((name.uri, name.local), (model.tag_name().namespace().unwrap_or_default(), model.tag_name().name()));
    let describe = |node: Node| {
        assert!(node > element && document.parent(&node).unwrap() == Some(element));
        let name = document.name(&node).unwrap();
        format!("{} {} {}", name.uri, name.local, document.string_value(&node).unwrap())
    };
    let described = |how| walk(document, element, how).into_iter().map(describe).collect::<Vec<_>>();
    let attributes =
        model.attributes().map(|a| format!("{} {} {}", a.namespace().unwrap_or_default(), a.name(), a.value()));
    assert_eq!(described(Walk::Attributes), attributes.collect::<Vec<_>>());

    let bound = model.namespaces().filter(|namespace| !namespace.uri().is_empty());
    let mut expected: Vec<_> = bound.map(|n| format!(" {} {}", n.name().unwrap_or_default(), n.uri())).collect();
    expected.push(format!(" xml {}", roxmltree::NS_XML_URI));
    let mut found = described(Walk::Namespaces);
    expected.sort();
    found.sort();
    assert_eq!(found, expected);
}

#[test]
fn each_axis_gives_what_its_definition_says() {
    for_documents(400, 0, |rng, text| {
        let (stored, expected) = (store(text), reference(text));
        let document = Document::open(&stored).unwrap();
        let (ours, theirs) = (all_nodes(&document), expected.descendants().collect::<Vec<_>>());
        let above = |a: usize, b: usize| a < b && theirs[b].ancestors().any(|node| node == theirs[a]);
        let siblings = |a: usize, b: usize| theirs[a].parent() == theirs[b].parent();
        let axes: [(&str, Relation); 11] = [
            ("self", &|from, to| from == to),
            ("child", &|from, to| theirs[to].parent() == Some(theirs[from])),
            ("parent", &|from, to| theirs[from].parent() == Some(theirs[to])),
            ("descendant", &above),
            ("descendant-or-self", &|from, to| from == to || above(from, to)),
            ("ancestor", &|from, to| above(to, from)),
            ("ancestor-or-self", &|from, to| from == to || above(to, from)),
            ("following", &|from, to| from < to && !above(from, to)),
            ("preceding", &|from, to| to < from && !above(to, from)),
            ("following-sibling", &|from, to| from < to && siblings(from, to)),
            ("preceding-sibling", &|from, to| to < from && siblings(from, to)),
        ];
        let named = |at: usize, local: &str| theirs[at].tag_name().name() == local;
        for (axis, reaches) in axes {
            let start = pick(rng, &["a", "b", "c"]);
            let (test, local) = [("node()", None), ("*:a", Some("a")), ("*:b", Some("b"))][rng.usize(..3)];
            let predicate = pick(rng, &["", "", "[1]", "[2]", "[last()]", "[position() > 1]"]);
            let mut reached = std::collections::BTreeSet::new();
            for from in (0..ours.len()).filter(|&at| named(at, start)) {
                let passes = |&to: &usize| local.is_none_or(|local| named(to, local)) && reaches(from, to);
                let mut nodes: Vec<_> = (0..ours.len()).filter(passes).collect();
                if axis.starts_with("ancestor") || axis.starts_with("preceding") {
                    nodes.reverse();
                }
                let (skip, take) = match predicate {
                    "[1]" => (0, 1),
                    "[2]" => (1, 1),
                    "[last()]" => (nodes.len().saturating_sub(1), 1),
                    "[position() > 1]" => (1, usize::MAX),
                    _ => (0, usize::MAX),
                };
                reached.extend(nodes.into_iter().skip(skip).take(take).map(|at| ours[at]));
            }
            let source = format!("//*:{start}/{axis}::{test}{predicate}");
            let path = Path::compile(&source).unwrap();
            let first = reached.first().map(|node| document.string_value(node).unwrap());
            assert_eq!(path.first_text(&document, &[]).unwrap(), first, "{source}");
            assert!(select(&document, &path).into_iter().eq(reached), "{source}");
        }
    });
}

#[test]
fn an_extracted_element_keeps_its_content_and_namespaces() {
    for_documents(500, 8, |rng, text| {
        let (stored, expected) = (store(text), reference(text));
        let document = Document::open(&stored).unwrap();
        let pairs = all_nodes(&document).into_iter().zip(expected.descendants());
        for (node, model) in rng.choose_multiple(pairs.filter(|(_, model)| model.is_element()), 5) {
            let extracted = document.extract(node).unwrap();
            assert!(store(&print(&extracted)) == extracted);
            let copy = Document::open(&extracted).unwrap();
            let nodes = walk(&copy, copy.root(), Walk::Descendants);
            assert_eq!(nodes.len(), model.descendants().count());
            for (node, model) in nodes.into_iter().zip(model.descendants()).take(50) {
                assert_same(&copy.string_value(&node).unwrap(), &string_value(model), "string value");
                if model.is_element() {
                    assert_same_element(&copy, node, model);
                }
            }
        }
    });
}

#[test]
fn a_value_read_in_slices_is_the_same_value() {
    for_documents(200, 8, |_, text| {
        assert_same(&Document::open_source(Counted::new(store(text))).unwrap().to_xml(None).unwrap(), text, "printed");
    });
}

#[test]
fn reading_one_value_fetches_a_small_part_of_a_large_one() {
    let mut rng = fastrand::Rng::with_seed(0);
    let items: String = (0..200_000).map(|_| format!("<b>{}</b>", rng.u64(..))).collect();
    let stored = store(&format!("<a>{items}<c>last</c></a>"));
    let source = Counted::new(stored);
    let document = Document::open_source(source.clone()).unwrap();
    assert_eq!(Path::compile("/a/c").unwrap().first_text(&document, &[]).unwrap().unwrap(), "last");
    assert!(source.share_read() < 0.1, "read {} of it", source.share_read());
}

#[test]
fn a_canonical_form_does_not_start_with_a_byte_order_mark() {
    let stored = store("&#xFEFF;x<a/>&#xFEFF;");
    let canonical = xmlb_core::render::canonical(&Document::open(&stored).unwrap()).unwrap();
    assert_eq!(canonical, "&#xFEFF;x<a></a>\u{FEFF}");
    assert_eq!(store(&canonical), stored);
}
