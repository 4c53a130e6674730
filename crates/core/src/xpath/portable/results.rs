//! The texts that PostgreSQL makes of a path's value, in `xpath()` and in `XMLTABLE`.

use std::borrow::Cow;

use xmlb_model::cancel::Ticker;
use xmlb_model::fallible;
use xmlb_model::tree::{Kind, Tree};

use super::{PortablePath, number};
use crate::render::libxml;
use crate::value::{Document, Node};
use crate::xpath::eval::Context;
use crate::xpath::value::Value;

/// The results for one document are all held at once. More than this is left to PostgreSQL, which can spill rows.
const MOST_BYTES: usize = 64 << 20;

/// An element of the array that `xpath()` returns.
pub enum Element {
    Xml(String),
    /// PostgreSQL prints it as a `float8`.
    Number(f64),
}

/// What `XMLTABLE` asks about a column's type.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    Xml,
    /// Of the numeric category, which takes a boolean as 1 or 0.
    Number,
    Other,
}

pub struct Column<'a> {
    pub path: &'a PortablePath,
    pub target: Target,
}

/// The input for each column's type, row after row.
#[derive(Default)]
pub struct Table {
    pub rows: usize,
    /// Each cell's offset in `texts`, or `None` for NULL.
    pub cells: Vec<Option<u32>>,
    /// A zero byte ends each.
    pub texts: Vec<u8>,
}

impl PortablePath {
    /// As `xpath()`.
    pub fn elements(&self, doc: &Document) -> Option<Vec<Element>> {
        let tree = self.view(doc);
        let nodes = match self.evaluator(&tree).ok()?.value(self.root(), &Context::at(doc.root())).ok()? {
            Value::Nodes(nodes) => nodes,
            Value::Number(value) => return Some(vec![Element::Number(value)]),
            other => return Some(vec![Element::Xml(libxml::text(&other.into_string(doc).ok()?, None).ok()?)]),
        };
        let mut elements = Vec::new();
        each_as_xml(doc, &nodes, |xml| fallible::push(&mut elements, Element::Xml(xml)).ok())?;
        Some(elements)
    }

    /// As `XMLTABLE` with this row path.
    pub fn table(&self, doc: &Document, columns: &[Column]) -> Option<Table> {
        let tree = self.view(doc);
        let Value::Nodes(rows) = self.evaluator(&tree).ok()?.value(self.root(), &Context::at(doc.root())).ok()? else {
            return Some(Table::default());
        };
        let trees: Vec<_> = columns.iter().map(|column| column.path.view(doc)).collect();
        let evaluators: Vec<_> =
            columns.iter().zip(&trees).map(|(column, tree)| column.path.evaluator(tree).ok()).collect::<Option<_>>()?;
        let mut table = Table { rows: rows.len(), ..Table::default() };
        for row in rows {
            for (column, evaluator) in columns.iter().zip(&evaluators) {
                table.push(doc, evaluator.value(column.path.root(), &Context::at(row)).ok()?, column.target)?;
            }
        }
        Some(table)
    }
}

impl Table {
    fn push(&mut self, doc: &Document, value: Value<Node>, target: Target) -> Option<()> {
        let is_null = matches!(&value, Value::Nodes(nodes) if nodes.is_empty());
        fallible::push(&mut self.cells, (!is_null).then_some(self.texts.len() as u32)).ok()?;
        let text: Cow<str> = match (value, target) {
            (Value::Nodes(nodes), Target::Xml) => {
                each_as_xml(doc, &nodes, |xml| fallible::extend(&mut self.texts, xml.as_bytes()).ok())?;
                "".into()
            }
            (Value::Nodes(nodes), _) if nodes.len() > 1 => return None,
            (Value::String(text), Target::Xml) => libxml::text(&text, None).ok()?.into(),
            (Value::Boolean(value), Target::Number) => if value { "1" } else { "0" }.into(),
            (Value::Number(value), _) => number::format(value)?.into(),
            (other, _) => other.into_string(doc).ok()?,
        };
        fallible::extend(&mut self.texts, text.as_bytes()).ok()?;
        fallible::push(&mut self.texts, 0).ok()?;
        (self.texts.len() + size_of_val(&self.cells[..]) <= MOST_BYTES).then_some(())
    }
}

fn each_as_xml(doc: &Document, nodes: &[Node], mut take: impl FnMut(String) -> Option<()>) -> Option<()> {
    let ticker = Ticker::default();
    let mut bytes = 0;
    nodes.iter().try_for_each(|&node| {
        ticker.tick();
        let xml = as_xml(doc, node)?;
        bytes += size_of::<String>() + xml.len();
        if bytes <= MOST_BYTES { take(xml) } else { None }
    })
}

/// libxml2 prints the document node and elements. How it starts the first, and which characters it writes as
/// references in the second, depend on its version.
fn as_xml(doc: &Document, node: Node) -> Option<String> {
    let kind = doc.kind(&node).ok().filter(|&kind| kind != Kind::Document)?;
    libxml::node(doc, node, None).ok().filter(|xml| kind != Kind::Element || !xml.contains("&#"))
}
