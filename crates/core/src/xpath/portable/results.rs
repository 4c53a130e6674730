//! The texts that PostgreSQL makes of a path's value, in `xpath()` and in `XMLTABLE`.

use std::borrow::Cow;

use xmlb_model::cancel::Ticker;
use xmlb_model::fallible;
use xmlb_model::tree::{Kind, Tree};

use super::checked::Checked;
use super::{PortablePath, number};
use crate::render::libxml;
use crate::value::{Document, Node};
use crate::xpath::ast::Expr;
use crate::xpath::eval::{Context, Evaluator};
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
        let ticker = Ticker::default();
        for row in rows {
            for (column, evaluator) in columns.iter().zip(&evaluators) {
                ticker.tick();
                let root = column.path.root();
                let context = Context::at(row);
                if root.selects_nodes() && column.target != Target::Xml {
                    table.push_text(doc, only_node(evaluator, root, &context)?)?;
                } else {
                    table.push_value(doc, evaluator.value(root, &context).ok()?, column.target)?;
                }
            }
        }
        Some(table)
    }
}

/// `None` if there are several, which is an error.
fn only_node<'a>(evaluator: &Evaluator<'a, Checked>, expr: &'a Expr, context: &Context<Node>) -> Option<Option<Node>> {
    let mut first = None;
    let has_another = evaluator.any(expr, context, &mut |&node| Ok(*first.get_or_insert(node) != node)).ok()?;
    (!has_another).then_some(first)
}

impl Table {
    fn push_text(&mut self, doc: &Document, node: Option<Node>) -> Option<()> {
        match node {
            Some(node) => self.push(Some(&doc.string_value(&node).ok()?)),
            None => self.push(None),
        }
    }

    /// Nodes are for an `xml` column.
    fn push_value(&mut self, doc: &Document, value: Value<Node>, target: Target) -> Option<()> {
        let text: Cow<str> = match (value, target) {
            (Value::Nodes(nodes), _) if nodes.is_empty() => return self.push(None),
            (Value::Nodes(nodes), _) => {
                let mut all = String::new();
                each_as_xml(doc, &nodes, |xml| fallible::append(&mut all, &xml).ok())?;
                all.into()
            }
            (Value::String(text), Target::Xml) => libxml::text(&text, None).ok()?.into(),
            (Value::Boolean(value), Target::Number) => if value { "1" } else { "0" }.into(),
            (Value::Number(value), _) => number::format(value)?.into(),
            (other, _) => other.into_string(doc).ok()?,
        };
        self.push(Some(&text))
    }

    fn push(&mut self, text: Option<&str>) -> Option<()> {
        fallible::push(&mut self.cells, text.map(|_| self.texts.len() as u32)).ok()?;
        if let Some(text) = text {
            fallible::extend(&mut self.texts, text.as_bytes()).ok()?;
            fallible::push(&mut self.texts, 0).ok()?;
        }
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
