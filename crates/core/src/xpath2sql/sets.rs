//! Node sets, and the expressions that give them.

use xmlb_model::tree::{Axis, NodeTest};
use xmlb_model::{Result, cancel};

use super::Translator;
use super::axis::{Key, Link};
use super::context::Context;
use super::groups::{can_converge, leaders};
use super::query::{SAME, clause, is, operator, quote};
use crate::xpath::ast::{Expr, Start};
use crate::xpath::function::Function;

/// The columns of a CTE that holds nodes, and of one that holds paths.
pub const NODE: &str = "n.node, n.position, n.is_child";
pub const PATH: &str = "n.document_id, n.path, n.position, n.kind, n.is_child";
const ROOT_PATHS: &str = "root_paths";

/// A CTE holds many node sets, one for each owner. Unless the owners are documents, a column `origin` tells the sets
/// apart.
#[derive(Clone, PartialEq)]
pub enum Owner {
    Document,
    /// Each context node of a predicate.
    Node,
    /// Each leader in this CTE of groups.
    Group(String),
}

#[derive(Clone)]
pub struct Set {
    /// The CTE with the paths that its nodes can have.
    pub paths: String,
    /// The CTE with its nodes. `None` stands for all the nodes of those paths.
    pub rows: Option<String>,
    pub owner: Owner,
    /// Many origins may have the same set, as siblings have after `..`.
    pub overlaps: bool,
}

impl Set {
    pub fn root() -> Self {
        Self { paths: ROOT_PATHS.into(), rows: None, owner: Owner::Document, overlaps: false }
    }

    pub fn has_origins(&self) -> bool {
        self.owner != Owner::Document
    }

    /// Which set the node `row` is in.
    pub fn origin(&self, row: &str) -> String {
        if self.has_origins() { format!("{row}.origin") } else { Key::Root.of(row) }
    }

    /// The columns of its nodes, with the origin taken from `row`.
    pub fn columns(&self, row: &str) -> String {
        if self.has_origins() { format!("{row}.origin, {NODE}") } else { NODE.into() }
    }
}

pub fn bytes(text: &str) -> String {
    format!("pg_catalog.convert_to({text}, 'UTF8')")
}

impl Translator<'_> {
    pub fn begin(&mut self, document: Option<&str>) -> Result<()> {
        let id = document.map(|name| operator("n.document_id", "=", &format!("xmlstore.document_id({})", quote(name))));
        let names = "n.prefix, n.local_name, n.uri, n.is_id";
        let filter = clause("WHERE", id.as_slice());
        let mut lines = vec![format!("SELECT {PATH}, {names}"), "FROM xmlstore.paths n".into(), filter];
        if self.program.has_namespace_axis {
            // Namespace nodes are not stored, so each path of elements gets a made-up child path for them.
            let position = operator("n.position", "||", "pg_catalog.decode('00', 'hex')");
            lines.extend([
                "UNION ALL".into(),
                format!("SELECT n.document_id, n.path, {position}, 'namespace', false, '', '', '', false"),
                "FROM xmlstore.paths n".into(),
                clause("WHERE", &id.into_iter().chain([is("n.kind", "element")]).collect::<Vec<_>>()),
            ]);
        }
        self.query.add_named("all_paths", &lines.iter().map(String::as_str).collect::<Vec<_>>())?;
        let select = format!("SELECT {PATH} FROM all_paths n WHERE {}", is("n.kind", "document"));
        self.query.add_named(ROOT_PATHS, &[&select])
    }

    /// The paths that a step reaches from `from`.
    pub fn reach(&mut self, from: &str, axis: Axis, test: &NodeTest) -> Result<String> {
        let link = Link::of(axis).unordered();
        let mut conditions = Vec::new();
        let kind = match test {
            NodeTest::Any | NodeTest::Namespace(_) => None,
            NodeTest::Text => Some("text"),
            NodeTest::Comment => Some("comment"),
            NodeTest::Instruction(_) => Some("processing-instruction"),
            NodeTest::Element(_) => Some("element"),
            NodeTest::Attribute(_) => Some("attribute"),
        };
        conditions.extend(kind.map(|kind| is("n.kind", kind)).or_else(|| super::axis::admits(axis)));
        let parts = match test {
            NodeTest::Instruction(target) => vec![("n.local_name", target)],
            NodeTest::Element(name) | NodeTest::Attribute(name) => {
                vec![("n.local_name", &name.local), ("n.uri", &name.uri), ("n.prefix", &name.prefix)]
            }
            _ => Vec::new(),
        };
        conditions.extend(parts.into_iter().filter_map(|(column, wanted)| Some(is(column, wanted.as_ref()?))));
        let select = format!("SELECT {PATH}");
        let filter = clause("WHERE", &conditions);
        let topic = format!("{}_paths", topic(test));
        if from == ROOT_PATHS && matches!(axis, Axis::Descendant | Axis::DescendantAttribute) {
            return self.query.add(&topic, &[&select, "FROM all_paths n", &filter]);
        }
        let context = self.keys(from, Some("c"), link.from, false)?;
        let (select, found, filter) = if link.to.key.is_many() {
            let named = self.query.add("named_paths", &[&select, "FROM all_paths n", &filter])?;
            (format!("SELECT DISTINCT {PATH}"), named, String::new())
        } else {
            (select, "all_paths".into(), filter)
        };
        let found = self.keyed(&found, "n", link.to)?;
        let from = format!("FROM {} JOIN {} {}", context.table, found.table, found.meets(&context));
        self.query.add(&topic, &[&select, &from, &filter])
    }

    /// All the nodes of some paths.
    pub fn read(&mut self, paths: &str) -> Result<String> {
        self.read_pages(paths, "", "")
    }

    /// As [`Self::read`], but it skips the pages that lie before or after all the subtrees of `rows`.
    pub fn read_under(&mut self, paths: &str, rows: &str) -> Result<String> {
        let low = format!("SELECT (SELECT n.position FROM {rows} n ORDER BY 1 LIMIT 1) AS low,");
        let high =
            format!("    (SELECT xmlstore.subtree_end(n.position) FROM {rows} n ORDER BY 1 DESC LIMIT 1) AS high");
        let span = self.query.add("span", &[&low, &high])?;
        let from = operator("page_last", ">=", "s.low");
        let to = operator("page_first", "<", "s.high");
        self.read_pages(paths, &format!("{span} s, "), &format!("\n        AND {from} AND {to}"))
    }

    fn read_pages(&mut self, paths: &str, tables: &str, conditions: &str) -> Result<String> {
        let [document, path] = ["document_id", "path"].map(|key| operator(key, "=", &format!("p.{key}")));
        let select = "SELECT n.node, n.position, p.is_child";
        // OFFSET 0 keeps the planner from a join order in which the page index gets only half of its key.
        let from = format!(
            "FROM {tables}{paths} p, LATERAL (SELECT node, position FROM xmlstore.nodes\n        \
             WHERE {document} AND {path}{conditions} OFFSET 0) n"
        );
        let topic = format!(
            "{}nodes",
            paths.trim_start_matches(|c| c != '_').trim_start_matches('_').trim_end_matches("paths")
        );
        if !self.program.has_namespace_axis {
            return self.query.add(&topic, &[select, &from]);
        }
        let is_namespace = is("p.kind", "namespace");
        let lines = [
            select,
            &from,
            &format!("WHERE NOT {is_namespace}"),
            "UNION ALL",
            "SELECT x, xmlstore.position(x), false",
            &from,
            "CROSS JOIN xmlstore.namespaces(n.node) x",
            &format!("WHERE {is_namespace}"),
        ];
        self.query.add(&topic, &lines)
    }

    pub fn rows(&mut self, set: &mut Set) -> Result<String> {
        Ok(match &set.rows {
            Some(rows) => rows.clone(),
            None => set.rows.insert(self.read(&set.paths)?).clone(),
        })
    }

    pub fn nodes(&mut self, expr: &Expr, context: &mut Context) -> Result<Set> {
        cancel::poll();
        match expr {
            Expr::Path(start, steps) => {
                let start = match start {
                    Start::Root => Set::root(),
                    Start::Context => self.context_nodes(context)?,
                    Start::Nodes(expr) => self.nodes(expr, context)?,
                };
                self.follow(start, steps)
            }
            Expr::Filter(inner, predicates) => {
                let mut set = self.distinct_sets(inner, context)?;
                let rows = self.rows(&mut set)?;
                let window = format!("PARTITION BY {} ORDER BY n.position", set.origin("n"));
                set.rows = Some(self.filter(rows, &set.paths, &set.columns("n"), &window, predicates)?);
                // Sets that differed, such as those of `preceding::a`, may now be the same.
                set.overlaps = set.has_origins() && can_converge(inner, context);
                Ok(set)
            }
            Expr::Union(parts) => {
                let sets = parts.iter().map(|part| self.nodes(part, context)).collect::<Result<_>>()?;
                self.union(sets, context)
            }
            Expr::Call(Function::Id, arguments) => self.by_ids(&arguments[0], context),
            _ => unreachable!("the parser checks for node sets"),
        }
    }

    /// As [`Self::nodes`], for work that is too costly to repeat on equal sets.
    pub fn distinct_sets(&mut self, expr: &Expr, context: &mut Context) -> Result<Set> {
        let set = self.nodes(expr, context)?;
        self.without_copies(set)
    }

    /// An operand of a comparison as up to three node sets, one for each kind of [`Owner`]. They may have nodes in
    /// common. Uniting them would copy a document's or a group's nodes for each context node.
    pub fn operand_sets(&mut self, expr: &Expr, context: &mut Context) -> Result<Vec<Set>> {
        let Expr::Union(parts) = expr else { return Ok(vec![self.distinct_sets(expr, context)?]) };
        let mut of_documents = Vec::new();
        let mut of_nodes = Vec::new();
        let mut of_groups = Vec::new();
        for part in parts {
            let set = self.distinct_sets(part, context)?;
            match set.owner {
                Owner::Document => of_documents.push(set),
                Owner::Node => of_nodes.push(set),
                Owner::Group(_) => of_groups.push(set),
            }
        }
        let kinds = [of_documents, of_nodes, of_groups].into_iter().filter(|sets| !sets.is_empty());
        kinds.map(|sets| self.union(sets, context)).collect()
    }

    /// Each context node as a set of its own.
    fn context_nodes(&mut self, context: &mut Context) -> Result<Set> {
        let Some(rows) = &context.rows else { return Ok(Set::root()) };
        let select = format!("SELECT DISTINCT {} AS origin, {NODE} FROM {rows} n", context.key);
        let rows = match &context.own_sets {
            Some(rows) => rows.clone(),
            None => context.own_sets.insert(self.query.add("context", &[&select])?).clone(),
        };
        Ok(Set { paths: context.paths.clone(), rows: Some(rows), owner: Owner::Node, overlaps: false })
    }

    fn union(&mut self, mut sets: Vec<Set>, context: &Context) -> Result<Set> {
        if sets.len() == 1 {
            return Ok(sets.remove(0));
        }
        let mut groups = None;
        if sets.iter().any(|set| set.owner != sets[0].owner) {
            sets = sets.into_iter().map(|set| self.without_copies(set)).collect::<Result<_>>()?;
            groups = Some(self.common_groups(&sets.iter().map(|set| &set.owner).collect::<Vec<_>>(), context)?);
        }
        let mut paths = Vec::new();
        let mut rows = Vec::new();
        for (set, part) in sets.iter_mut().zip(1..) {
            paths.push(format!("SELECT {PATH} FROM {} n", set.paths));
            let from = format!("FROM {} n", self.rows(set)?);
            rows.push(match &groups {
                Some(groups) => {
                    let on = format!("ON g.parts[{part}] {SAME} {}", set.origin("n"));
                    format!("SELECT g.origin, {NODE} {from} JOIN {} g {on}", leaders(groups))
                }
                None => format!("SELECT {} {from}", set.columns("n")),
            });
        }
        Ok(Set {
            paths: self.query.add("union_paths", &[&paths.join("\n    UNION ")])?,
            rows: Some(self.query.add("union", &[&rows.join("\n    UNION ")])?),
            owner: groups.map_or_else(|| sets[0].owner.clone(), Owner::Group),
            overlaps: sets.iter().any(|set| set.overlaps),
        })
    }

    /// The function `id`.
    fn by_ids(&mut self, argument: &Expr, context: &mut Context) -> Result<Set> {
        let (from, origin, text, owner) = if argument.selects_nodes() {
            let mut set = self.distinct_sets(argument, context)?;
            (format!("{} n", self.rows(&mut set)?), set.origin("n"), "xmlstore.string_value(n.node)".into(), set.owner)
        } else {
            let (mut inner, owner) = if context.rows.is_some() && argument.uses_context() {
                (context.without_joins(), Owner::Node)
            } else {
                (Context::top(), Owner::Document)
            };
            let text = self.string(argument, &mut inner)?;
            let rows = inner.rows.clone().map_or_else(|| self.read(ROOT_PATHS), Ok)?;
            (inner.from(&rows), inner.key.into(), text, owner)
        };
        let root = Key::Root.of("n");
        let words = format!("pg_catalog.string_to_array(xmlstore.xpath_normalize_space({text}), ' ')");
        let select = format!("SELECT {origin} AS origin, {root} AS root, pg_catalog.unnest({words}) AS id");
        let wanted = self.query.add("wanted_ids", &[&select, &format!("FROM {from}")])?;

        let id_paths = self.query.add("id_paths", &[&format!("SELECT {PATH} FROM all_paths n WHERE n.is_id")])?;
        let attributes = self.read(&id_paths)?;
        let value = "pg_catalog.btrim(xmlstore.string_value(n.node), ' ')";
        let select =
            format!("SELECT DISTINCT ON (root, id) {root} AS root, {value} AS id, {} AS owner", Key::Above(1).of("n"));
        let ids =
            self.query.add("ids", &[&select, &format!("FROM {attributes} n"), "ORDER BY root, id, n.position"])?;

        let paths = self.reach(&id_paths, Axis::Parent, &NodeTest::Any)?;
        let mut set = Set { paths, rows: None, overlaps: owner != Owner::Document, owner };
        let lines = [
            &format!("SELECT DISTINCT {}", set.columns("w"))[..],
            &format!(
                "FROM {wanted} w JOIN {ids} i ON i.root {SAME} w.root AND {} {SAME} {}",
                bytes("i.id"),
                bytes("w.id")
            ),
            &format!("JOIN {} n ON n.position {SAME} i.owner", self.rows(&mut set)?),
        ];
        set.rows = Some(self.query.add("identified", &lines)?);
        Ok(set)
    }
}

/// A word for the names of a location step's CTEs.
pub fn topic(test: &NodeTest) -> &str {
    match test {
        NodeTest::Element(name) | NodeTest::Attribute(name) | NodeTest::Namespace(name) => {
            name.local.as_deref().unwrap_or("any")
        }
        NodeTest::Any => "any",
        NodeTest::Text => "text",
        NodeTest::Comment => "comment",
        NodeTest::Instruction(_) => "instruction",
    }
}
