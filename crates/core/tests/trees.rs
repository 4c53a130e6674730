//! A value and a stored document keep the contracts of `Tree` and `Sink`, so the same code serves both.

mod common;

use xmlb_core::gin::{self, Coverage};
use xmlb_core::render;
use xmlb_core::value::Document;
use xmlb_core::xpath::{Path, Value};
use xmlb_model::Result;
use xmlb_model::tree::Tree;
use xmlb_model::xml::{self, Input, Name, Sink};

use common::generate::for_documents;
use common::pages::Table;

/// Panics at an event that the contract does not allow.
#[derive(Default)]
struct Referee {
    open: Vec<String>,
    in_start_tag: bool,
    elements: usize,
}

impl Referee {
    fn expect_start_tag(&self, expected: bool) -> Result<()> {
        assert_eq!(self.in_start_tag, expected, "in {:?}", self.open);
        Ok(())
    }

    /// How many elements `send` gives.
    fn watch(send: impl FnOnce(&mut Self) -> Result<()>) -> usize {
        let mut referee = Self::default();
        send(&mut referee).unwrap();
        assert!(referee.open.is_empty());
        referee.elements
    }
}

impl Sink for Referee {
    fn doctype(&mut self, _: &str) -> Result<()> {
        assert_eq!(self.elements, 0);
        Ok(())
    }

    fn start(&mut self, name: Name) -> Result<()> {
        self.expect_start_tag(false)?;
        self.open.push(format!("{name:?}"));
        self.in_start_tag = true;
        self.elements += 1;
        Ok(())
    }

    fn namespace(&mut self, _: &str, _: &str) -> Result<()> {
        self.expect_start_tag(true)
    }

    fn attribute(&mut self, _: Name, _: &str) -> Result<()> {
        self.expect_start_tag(true)
    }

    fn end_attributes(&mut self) -> Result<()> {
        self.expect_start_tag(true).map(|()| self.in_start_tag = false)
    }

    fn text(&mut self, _: &str) -> Result<()> {
        self.expect_start_tag(false)
    }

    fn comment(&mut self, _: &str) -> Result<()> {
        self.expect_start_tag(false)
    }

    fn instruction(&mut self, _: &str, _: &str) -> Result<()> {
        self.expect_start_tag(false)
    }

    fn end(&mut self, name: Name) -> Result<()> {
        assert_eq!(self.open.pop(), Some(format!("{name:?}")));
        self.expect_start_tag(false)
    }
}

/// The number of elements that the document node, and each of some nodes of every kind, replays.
fn replay_some<T: Tree>(tree: &T) -> Vec<usize> {
    let path = Path::compile("(/ | //node() | //@*)[position() < 40]").unwrap();
    let Value::Nodes(nodes) = path.evaluate(tree, &[]).unwrap() else { panic!("it selects nodes") };
    nodes.iter().map(|node| Referee::watch(|referee| tree.replay(node, referee))).collect()
}

fn renderings(tree: &impl Tree) -> [String; 5] {
    let mut paths = String::new();
    render::paths(tree, |path, count| {
        paths += &format!("{path} {count}\n");
        Result::Ok(())
    })
    .unwrap();
    let json: serde_json::Value = serde_json::from_str(&render::to_json(tree).unwrap()).unwrap();
    let keys = gin::keys(tree, &Coverage::default()).unwrap();
    [
        render::canonical(tree).unwrap(),
        render::pretty(tree, None).unwrap(),
        json.to_string(),
        paths,
        format!("{keys:?}"),
    ]
}

#[test]
fn every_sender_keeps_the_order_of_events() {
    for_documents(200, 0, |_, text| {
        let stored = common::store(text);
        let of_value = replay_some(&Document::open(&stored).unwrap());
        assert_eq!(of_value, replay_some(&Table::default().load(text.as_bytes())));
        assert_eq!(of_value[0], Referee::watch(|referee| xml::read(Input::text(text), common::DOCUMENT, referee)));
    });
}

#[test]
fn both_trees_give_the_same_renderings_and_keys() {
    for_documents(200, 0, |_, text| {
        let stored = common::store(text);
        let table = Table::default();
        assert_eq!(renderings(&Document::open(&stored).unwrap()), renderings(&table.load(text.as_bytes())));
    });
}
