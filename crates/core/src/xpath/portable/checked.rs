//! A document that refuses to give out a text that libxml2 would read as another number.

use std::borrow::Cow;

use xmlb_model::Result;
use xmlb_model::tree::{Kind, NameTest, NodeTest, PlainPath, Tree, Visit, Walk};
use xmlb_model::xml::{Name, Sink};

use super::{doubt, number};
use crate::value::{Document, Node};

pub struct Checked<'a, 'd> {
    pub doc: &'a Document<'d>,
    pub checks_numbers: bool,
}

impl<'d> Tree for Checked<'_, 'd> {
    type Node = Node;
    type Test = <Document<'d> as Tree>::Test;

    fn string_value(&self, node: &Node) -> Result<Cow<'_, str>> {
        let text = self.doc.string_value(node)?;
        if self.checks_numbers && !number::reads_alike(&text) { Err(doubt()) } else { Ok(text) }
    }

    fn root(&self) -> Node {
        self.doc.root()
    }

    fn resolve(&self, test: &NodeTest) -> Result<Self::Test> {
        self.doc.resolve(test)
    }

    fn matches(&self, node: &Node, test: &Self::Test) -> Result<bool> {
        self.doc.matches(node, test)
    }

    fn walk(&self, from: &Node, walk: Walk, test: &Self::Test, visit: Visit<Node>) -> Result<bool> {
        self.doc.walk(from, walk, test, visit)
    }

    fn walk_plain(&self, path: &PlainPath, visit: Visit<Node>) -> Result<bool> {
        self.doc.walk_plain(path, visit)
    }

    fn parent(&self, node: &Node) -> Result<Option<Node>> {
        self.doc.parent(node)
    }

    fn subtree_end(&self, node: &Node) -> Result<Node> {
        self.doc.subtree_end(node)
    }

    fn kind(&self, node: &Node) -> Result<Kind> {
        self.doc.kind(node)
    }

    fn name(&self, node: &Node) -> Result<Name<'_>> {
        self.doc.name(node)
    }

    fn namesakes(&self, test: &NameTest) -> Result<Vec<Name<'_>>> {
        self.doc.namesakes(test)
    }

    fn element_by_id(&self, id: &str) -> Result<Option<Node>> {
        self.doc.element_by_id(id)
    }

    fn replay(&self, node: &Node, sink: &mut impl Sink) -> Result<()> {
        self.doc.replay(node, sink)
    }
}
