//! Node sets, and the expressions that give them.

use super::Translator;
use super::axis::{Key, Link};
use super::query::{SAME, clause, is, operator, quote};
use super::scalar::Context;
use crate::Result;
use crate::xpath::NodeTest;
use crate::xpath::ast::{Axis, Expr, Start};

/// The columns of a step that holds nodes, and of one that holds paths.
pub const NODE: &str = "n.node, n.position, n.is_child";
pub const PATH: &str = "n.document_id, n.path, n.position, n.kind, n.is_child";
const ROOT_PATHS: &str = "root_paths";

#[derive(Clone)]
pub struct Set {
    /// The step with the paths that its nodes can have.
    pub paths: String,
    /// The step with its nodes. Without one, it is all the nodes of those paths.
    pub rows: Option<String>,
    /// It is one set for each context node of a predicate, told apart by a column `origin`. Otherwise it is one set
    /// for each document.
    pub origins: bool,
}

impl Set {
    pub fn root() -> Self {
        Self { paths: ROOT_PATHS.into(), rows: None, origins: false }
    }

    /// Which set the node `row` is in.
    pub fn origin(&self, row: &str) -> String {
        if self.origins { format!("{row}.origin") } else { Key::Root.of(row) }
    }

    /// The columns of its nodes, with the origin taken from `row`.
    pub fn columns(&self, row: &str) -> String {
        if self.origins { format!("{row}.origin, {NODE}") } else { NODE.into() }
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
            // They are not stored, so each path of elements gets a made-up child path for them.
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
        let (select, filter) = (format!("SELECT {PATH}"), clause("WHERE", &conditions));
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

    /// As [`Self::read`], but for the pages that lie before or after all the subtrees of `rows`.
    pub fn read_under(&mut self, paths: &str, rows: &str) -> Result<String> {
        let low = format!("SELECT (SELECT n.position FROM {rows} n ORDER BY 1 LIMIT 1) AS low,");
        let high =
            format!("    (SELECT xmlstore.subtree_end(n.position) FROM {rows} n ORDER BY 1 DESC LIMIT 1) AS high");
        let span = self.query.add("span", &[&low, &high])?;
        let (from, to) = (operator("page_last", ">=", "s.low"), operator("page_first", "<", "s.high"));
        self.read_pages(paths, &format!("{span} s, "), &format!("\n        AND {from} AND {to}"))
    }

    fn read_pages(&mut self, paths: &str, tables: &str, conditions: &str) -> Result<String> {
        let [document, path] = ["document_id", "path"].map(|key| operator(key, "=", &format!("p.{key}")));
        let select = "SELECT n.node, n.position, p.is_child";
        // OFFSET 0 keeps the planner from a join order in which the page index gets only half of its key.
        let from = format!(
            "FROM {tables}{paths} p, LATERAL (SELECT node, position FROM xmlstore.nodes\n        WHERE {document} AND {path}{conditions} OFFSET 0) n"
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
        crate::host::poll();
        match expr {
            Expr::Constant(_, inner) => self.nodes(inner, context),
            Expr::Path(start, steps) => {
                let start = match start {
                    Start::Root => Set::root(),
                    Start::Context => self.context_nodes(context)?,
                    Start::Nodes(expr) => self.nodes(expr, context)?,
                };
                self.follow(start, steps)
            }
            Expr::Filter(inner, predicates) => {
                let mut set = self.nodes(inner, context)?;
                let (rows, window) =
                    (self.rows(&mut set)?, format!("PARTITION BY {} ORDER BY n.position", set.origin("n")));
                set.rows = Some(self.filter(rows, &set.paths, &set.columns("n"), &window, predicates)?);
                Ok(set)
            }
            Expr::Union(parts) => self.union(parts, context),
            Expr::Call(_, arguments) => self.by_ids(&arguments[0], context),
            _ => unreachable!("the parser checks for node sets"),
        }
    }

    /// Each context node as a set of its own.
    fn context_nodes(&mut self, context: &mut Context) -> Result<Set> {
        let Some(rows) = &context.rows else { return Ok(Set::root()) };
        let select = format!("SELECT DISTINCT {} AS origin, {NODE} FROM {rows} n", context.key);
        let rows = match &context.own_sets {
            Some(rows) => rows.clone(),
            None => context.own_sets.insert(self.query.add("context", &[&select])?).clone(),
        };
        Ok(Set { paths: context.paths.clone(), rows: Some(rows), origins: true })
    }

    fn union(&mut self, parts: &[Expr], context: &mut Context) -> Result<Set> {
        let sets = parts.iter().map(|part| self.nodes(part, context)).collect::<Result<Vec<_>>>()?;
        let origins = sets.iter().any(|set| set.origins);
        let (mut paths, mut rows) = (Vec::new(), Vec::new());
        for mut set in sets {
            paths.push(format!("SELECT {PATH} FROM {} n", set.paths));
            let from = format!("FROM {} n", self.rows(&mut set)?);
            rows.push(if origins && !set.origins {
                let each = self.context_nodes(context)?.rows.unwrap_or_default();
                format!(
                    "SELECT c.origin, {NODE} {from} JOIN {each} c ON {} {SAME} {}",
                    Key::Root.of("n"),
                    Key::Root.of("c")
                )
            } else {
                format!("SELECT {} {from}", set.columns("n"))
            });
        }
        let paths = self.query.add("union_paths", &[&paths.join("\n    UNION ")])?;
        Ok(Set { paths, rows: Some(self.query.add("union", &[&rows.join("\n    UNION ")])?), origins })
    }

    /// The function `id`.
    fn by_ids(&mut self, argument: &Expr, context: &mut Context) -> Result<Set> {
        let (from, origin, text, origins) = if argument.selects_nodes() {
            let mut set = self.nodes(argument, context)?;
            (
                format!("{} n", self.rows(&mut set)?),
                set.origin("n"),
                "xmlstore.string_value(n.node)".into(),
                set.origins,
            )
        } else {
            let origins = context.rows.is_some() && argument.uses_context();
            let mut inner = if origins { context.without_joins() } else { Context::top() };
            let text = self.string(argument, &mut inner)?;
            let rows = inner.rows.clone().map_or_else(|| self.read(ROOT_PATHS), Ok)?;
            (inner.from(&rows), inner.key.into(), text, origins)
        };
        let (root, words) =
            (Key::Root.of("n"), format!("pg_catalog.string_to_array(xmlstore.xpath_normalize_space({text}), ' ')"));
        let select = format!("SELECT {origin} AS origin, {root} AS root, pg_catalog.unnest({words}) AS id");
        let wanted = self.query.add("wanted_ids", &[&select, &format!("FROM {from}")])?;

        let id_paths = self.query.add("id_paths", &[&format!("SELECT {PATH} FROM all_paths n WHERE n.is_id")])?;
        let attributes = self.read(&id_paths)?;
        let value = "pg_catalog.btrim(xmlstore.string_value(n.node), ' ')";
        let select =
            format!("SELECT DISTINCT ON (root, id) {root} AS root, {value} AS id, {} AS owner", Key::Above(1).of("n"));
        let ids =
            self.query.add("ids", &[&select, &format!("FROM {attributes} n"), "ORDER BY root, id, n.position"])?;

        let mut set = Set { paths: self.reach(&id_paths, Axis::Parent, &NodeTest::Any)?, rows: None, origins };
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

/// A word for the names of a step's parts.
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
