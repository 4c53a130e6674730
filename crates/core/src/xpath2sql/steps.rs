//! Location steps and their predicates.

use xmlb_model::tree::{Axis, NodeTest};
use xmlb_model::{Result, cancel};

use super::Translator;
use super::axis::{Bound, Key, Link, Operand};
use super::context::Context;
use super::query::{SAME, clause, is, operator};
use super::sets::{NODE, Set, topic};
use crate::xpath::ast::{self, Expr, Step};
use crate::xpath::function::{Function, Type};

/// A condition on the string value of a node.
pub type Condition<'c> = &'c dyn Fn(&str) -> String;

/// A step, together with the plain child steps before it, which need no nodes of their own.
struct Hop<'p> {
    link: Link,
    paths: String,
    step: &'p Step,
}

/// Splits the predicates at the first whose result depends on the node that the step starts from, as `[1]` does in
/// `following::a[@b][1]`.
fn split_predicates(step: &Step) -> (&[Expr], &[Expr]) {
    let by_parent = matches!(step.axis, Axis::Child | Axis::Attribute | Axis::Namespace | Axis::Parent | Axis::Itself);
    let first_tied = step.predicates.iter().position(Expr::is_positional).filter(|_| !by_parent && !step.per_parent);
    step.predicates.split_at(first_tied.unwrap_or(step.predicates.len()))
}

/// Do all its predicates give the same result whichever node the step starts from?
fn ignores_anchor(step: &Step) -> bool {
    split_predicates(step).1.is_empty()
}

/// Does it lead from a node to at most one?
fn reaches_one(step: &Step) -> bool {
    let is_numbered = step.predicates.iter().any(|predicate| matches!(predicate, Expr::Number(_)));
    matches!(step.axis, Axis::Parent | Axis::Itself) || is_numbered && !step.per_parent
}

impl Translator<'_> {
    fn hops<'p>(&mut self, mut paths: String, steps: &'p [Step]) -> Result<Vec<Hop<'p>>> {
        let mut hops = Vec::<Hop>::new();
        for step in steps {
            paths = self.reach(&paths, step.axis, &self.program.tests[step.test])?;
            let mut link = Link::of(step.axis);
            let is_plain = |hop: &mut Hop| hop.step.axis == Axis::Child && hop.step.predicates.is_empty();
            if matches!(step.axis, Axis::Child | Axis::Attribute)
                && let Some(Key::Above(levels)) = hops.pop_if(is_plain).map(|hop| hop.link.to.key)
            {
                link.to.key = Key::Above(levels + 1);
            }
            hops.push(Hop { link, paths: paths.clone(), step });
        }
        Ok(hops)
    }

    /// The nodes that a hop could reach from somewhere, or `None` if those are all the nodes of its paths.
    fn candidates(&mut self, Hop { paths, step, .. }: &Hop) -> Result<Option<String>> {
        let mut rows = None;
        // The path tree does not have the names of namespace nodes.
        if let NodeTest::Namespace(name) = &self.program.tests[step.test] {
            let possible = [&name.uri, &name.prefix].into_iter().flatten().all(String::is_empty);
            let named = name.local.as_ref().map_or("true".into(), |local| is("xmlstore.name(n.node)", local));
            let select =
                format!("SELECT {NODE} FROM {} n WHERE {}", self.read(paths)?, if possible { &named } else { "false" });
            rows = Some(self.query.add("named", &[&select])?);
        }
        let predicates = split_predicates(step).0;
        if predicates.is_empty() {
            return Ok(rows);
        }
        let group = if matches!(step.axis, Axis::Parent | Axis::Itself) { Key::Own } else { Key::Above(1) };
        let rows = self.or_read(rows, paths)?;
        let window = format!("PARTITION BY {} ORDER BY n.position", group.of("n"));
        self.filter(rows, paths, NODE, &window, predicates).map(Some)
    }

    fn or_read(&mut self, rows: Option<String>, paths: &str) -> Result<String> {
        rows.map_or_else(|| self.read(paths), Ok)
    }

    pub fn follow(&mut self, mut set: Set, steps: &[Step]) -> Result<Set> {
        for hop in self.hops(set.paths.clone(), steps)? {
            let axis = hop.step.axis;
            if !axis.goes_up() && axis != Axis::Itself {
                set = self.without_copies(set)?;
            }
            let mut rows = self.candidates(&hop)?;
            // Going down from all the nodes of some paths reaches all the nodes of the paths below.
            if set.rows.is_some() || hop.link.from.key != Key::Own || !ignores_anchor(hop.step) {
                let goes_down =
                    matches!(axis, Axis::Child | Axis::Attribute | Axis::Descendant | Axis::DescendantAttribute);
                if let Some(from) = set.rows.as_ref().filter(|_| goes_down && rows.is_none()) {
                    rows = Some(self.read_under(&hop.paths, from)?);
                }
                let from = self.rows(&mut set)?;
                let to = self.or_read(rows, &hop.paths)?;
                rows = Some(if ignores_anchor(hop.step) {
                    self.join(&set, &from, &to, hop.link, &self.program.tests[hop.step.test])?
                } else {
                    self.join_and_count(&set, &from, &to, &hop)?
                });
            }
            let converges = axis.goes_up() || axis.goes_sideways() && !ignores_anchor(hop.step);
            set = Set { paths: hop.paths, rows, overlaps: set.overlaps || converges && set.has_origins(), ..set };
        }
        Ok(set)
    }

    /// A step with no predicates that is not in the path's own text.
    pub fn plain_step(&mut self, mut set: Set, axis: Axis, test: &NodeTest) -> Result<Set> {
        let paths = self.reach(&set.paths, axis, test)?;
        let from = self.rows(&mut set)?;
        let to = self.read(&paths)?;
        Ok(Set { rows: Some(self.join(&set, &from, &to, Link::of(axis), test)?), paths, ..set })
    }

    fn join(&mut self, set: &Set, from: &str, to: &str, link: Link, test: &NodeTest) -> Result<String> {
        let from = self.keys(from, Some("c"), link.from, set.has_origins())?;
        let to = self.keyed(to, "n", link.to)?;
        let distinct = if link.to.key.is_many() { "DISTINCT " } else { "" };
        let select = format!("SELECT {distinct}{}", set.columns("c"));
        let join = format!("FROM {} JOIN {} {}", from.table, to.table, to.meets(&from));
        self.query.add(topic(test), &[&select, &join])
    }

    /// A step such as `following::a[2]`, whose positions count from each starting node. That node is called the anchor.
    fn join_and_count(&mut self, set: &Set, from: &str, to: &str, hop: &Hop) -> Result<String> {
        let axis = hop.step.axis;
        let mut predicates = split_predicates(hop.step).1;
        let select = format!("SELECT c.position AS anchor, {}", set.columns("c"));
        let pairs = match (axis, &predicates[0]) {
            (Axis::FollowingSibling | Axis::PrecedingSibling | Axis::Following, &Expr::Number(nth))
                if nth.fract() == 0.0 && (1.0..1e15).contains(&nth) =>
            {
                predicates = &predicates[1..];
                let join = self.nth_beside(set, from, to, hop.link, nth as u64)?;
                self.query.add("nth", &[&select, &join])?
            }
            _ => {
                let from = self.keyed(from, "c", hop.link.from)?;
                let to = self.keyed(to, "n", hop.link.to)?;
                self.query
                    .add("pairs", &[&select, &format!("FROM {} JOIN {} {}", from.table, to.table, to.meets(&from))])?
            }
        };
        let backward = axis.is_backward();
        let origin = if set.has_origins() { "n.origin, " } else { "" };
        let window =
            format!("PARTITION BY {origin}n.anchor ORDER BY n.position{}", if backward { " DESC" } else { "" });
        let kept = self.filter(pairs, &hop.paths, &format!("n.anchor, {}", set.columns("n")), &window, predicates)?;
        let select = format!("SELECT DISTINCT {} FROM {kept} n", set.columns("n"));
        self.query.add(topic(&self.program.tests[hop.step.test]), &[&select])
    }

    /// Sorts anchors and candidates into one list, since all pairs would be too many. The column `passed` counts the
    /// candidates that are on an anchor's axis if `on_axis`, and otherwise those that are not.
    fn count_beside(&mut self, set: &Set, from: &str, to: &str, link: Link, on_axis: bool) -> Result<String> {
        let [bound, other] = [link.from, link.to].map(|side| side.bound.expect("the axis goes sideways"));
        let origin = if set.has_origins() { "n.origin" } else { "NULL::pg_catalog.bytea" };
        let lines = [
            &format!(
                "SELECT {} AS key, {} AS bound, false AS counts, {origin} AS origin, {NODE}",
                link.from.key.of("n"),
                bound.of("n")
            )[..],
            &format!("FROM {from} n"),
            &format!("UNION ALL SELECT {}, {}, true, NULL, {NODE} FROM {to} n", link.to.key.of("n"), other.of("n")),
        ];
        let both = self.query.add("both", &lines)?;
        let direction = if (bound == Bound::High) == on_axis { "" } else { " DESC" };
        // A node is not on its own axis.
        let ties = if on_axis { "" } else { " DESC" };
        let window = format!("PARTITION BY n.key ORDER BY n.bound{direction}, n.counts{ties}");
        let select = format!("SELECT n.*, pg_catalog.count(*) FILTER (WHERE n.counts) OVER ({window}) AS passed");
        self.query.add("counted", &[&select, &format!("FROM {both} n")])
    }

    /// Joins the `size` of a set such as `preceding-sibling::a`, and returns its CTE. `None` unless the last step goes
    /// sideways from at most one node.
    pub fn size_beside(&mut self, expr: &Expr, context: &mut Context) -> Result<Option<String>> {
        let (Expr::Path(ast::Start::Context, steps), Some(_)) = (expr, &context.rows) else { return Ok(None) };
        let Some((last, before)) = steps.split_last() else { return Ok(None) };
        if !last.axis.goes_sideways() || !ignores_anchor(last) || !before.iter().all(reaches_one) {
            return Ok(None);
        }
        let start = self.nodes(&Expr::context_node(), context)?;
        let mut set = self.follow(start, before)?;
        let paths = self.reach(&set.paths, last.axis, &self.program.tests[last.test])?;
        let hop = Hop { link: Link::of(last.axis), paths, step: last };
        let candidates = self.candidates(&hop)?;
        let from = self.rows(&mut set)?;
        let to = self.or_read(candidates, &hop.paths)?;
        let counted = self.count_beside(&set, &from, &to, hop.link, true)?;
        let select = format!("SELECT n.origin, n.passed AS size FROM {counted} n WHERE NOT n.counts");
        let sizes = self.query.add("summary", &[&select])?;
        context.join_origins(&sizes, &set.owner, "origin");
        Ok(Some(sizes))
    }

    /// Pairs each anchor with its nth candidate.
    fn nth_beside(&mut self, set: &Set, from: &str, to: &str, link: Link, nth: u64) -> Result<String> {
        let counted = self.count_beside(set, from, to, link, false)?;
        let wanted = operator("c.passed", "+", &nth.to_string());
        Ok(format!(
            "FROM {counted} c JOIN {counted} n ON n.key {SAME} c.key\n        \
             AND pg_catalog.int8send(n.passed) {SAME} pg_catalog.int8send({wanted})\n    \
             WHERE n.counts AND NOT c.counts"
        ))
    }

    /// Keeps the rows that pass each predicate in turn. `window` says what positions count among.
    pub fn filter(
        &mut self,
        mut rows: String,
        paths: &str,
        columns: &str,
        window: &str,
        predicates: &[Expr],
    ) -> Result<String> {
        for predicate in predicates {
            let mut key = "n.position";
            if predicate.is_positional() {
                let mut select = "SELECT n.*, pg_catalog.row_number() OVER w AS rank".to_owned();
                if predicate.calls(Function::Last) {
                    select += ", pg_catalog.count(*) \
                               OVER (w ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING) AS size";
                }
                // Only through `id` can a node set depend on more of its context than the node.
                if predicate.calls(Function::Id) {
                    select += ", pg_catalog.int8send(pg_catalog.row_number() OVER ()) AS row_key";
                    key = "n.row_key";
                }
                rows = self
                    .query
                    .add("ranked", &[&select, &format!("FROM {rows} n"), &format!("WINDOW w AS ({window})")])?;
            }
            let mut context = Context::new(&rows, paths, key);
            context.repeats = columns != NODE;
            let holds = self.condition(predicate, &mut context)?;
            let lines = [format!("SELECT {columns}"), format!("FROM {}", context.from(&rows)), holds];
            rows = self.query.add("kept", &lines.each_ref().map(String::as_str))?;
        }
        Ok(rows)
    }

    /// The WHERE clause of a predicate.
    fn condition(&mut self, predicate: &Expr, context: &mut Context) -> Result<String> {
        let parts = if let Expr::And(parts) = predicate { parts } else { std::slice::from_ref(predicate) };
        let mut conditions = Vec::new();
        for part in parts {
            let joins_before = context.join_count();
            let holds = match predicate.kind() {
                Type::Number => operator("n.rank", "=", &self.number(part, context)?),
                _ => self.boolean(part, context)?,
            };
            // Given a bare condition on two steps, the planner may pair all their rows before it joins the context.
            let is_on_two = context.join_count() > joins_before + 1;
            conditions.push(if is_on_two { format!("coalesce({holds}, false)") } else { holds });
        }
        Ok(clause("WHERE", &conditions))
    }

    /// Does any node of `expr` meet the condition?
    pub fn any(&mut self, expr: &Expr, condition: Option<Condition>, context: &mut Context) -> Result<String> {
        cancel::poll();
        let holds = condition.map(|condition| condition("xmlstore.string_value(n.node)"));
        match (expr, context.rows.clone()) {
            _ if expr.is_context_node() => {
                let Some(holds) = holds else { return Ok("true".into()) };
                context.use_node();
                self.query.count_copy(&holds).map(|()| holds)
            }
            (Expr::Union(parts), _) => {
                let parts = parts.iter().map(|part| self.any(part, condition, context));
                Ok(format!("({})", parts.collect::<Result<Vec<_>>>()?.join(" OR ")))
            }
            (Expr::Path(ast::Start::Context, steps), Some(rows)) if steps.iter().all(ignores_anchor) => {
                self.any_backward(&rows, steps, holds, context)
            }
            _ => {
                let mut set =
                    if holds.is_some() { self.distinct_sets(expr, context) } else { self.nodes(expr, context) }?;
                let select = format!("SELECT DISTINCT {} AS origin FROM {} n", set.origin("n"), self.rows(&mut set)?);
                let filter = holds.map_or(String::new(), |holds| format!("WHERE {holds}"));
                let found = self.query.add("found", &[&select, &filter])?;
                context.join_origins(&found, &set.owner, "origin");
                Ok(format!("{found}.origin IS NOT NULL"))
            }
        }
    }

    /// Goes from the far end of a relative path back to the context nodes. Unlike the way forward, this never pairs
    /// a node with each context that reaches it.
    fn any_backward(
        &mut self,
        rows: &str,
        steps: &[Step],
        holds: Option<String>,
        context: &mut Context,
    ) -> Result<String> {
        let mut beyond: Option<(String, Link)> = None;
        for hop in self.hops(context.paths.clone(), steps)?.iter().rev() {
            let candidates = self.candidates(hop)?;
            let candidates = self.or_read(candidates, &hop.paths)?;
            let passed = match (beyond, &holds) {
                (Some((next, link)), _) => self.leading_to(&candidates, link, &next)?,
                (None, Some(holds)) => self
                    .query
                    .add("passed", &[&format!("SELECT {NODE} FROM {candidates} n"), &format!("WHERE {holds}")])?,
                (None, None) => candidates,
            };
            beyond = Some((passed, hop.link));
        }
        let (mut next, mut link) = beyond.expect("a path with no steps is the context node");
        if link.from.key.is_many() {
            next = self.leading_to(rows, link, &next)?;
            link = Link::of(Axis::Itself);
        }
        let keys = self.keys(&next, None, link.to, false)?;
        context.join(&keys.table, keys.meets(&Operand::plain(rows, "n", link.from)), "key");
        Ok(format!("{}.key IS NOT NULL", keys.table))
    }

    /// The nodes of `rows` from which `link` leads to a node of `next`.
    fn leading_to(&mut self, rows: &str, link: Link, next: &str) -> Result<String> {
        let from = self.keyed(rows, "n", link.from)?;
        let to = self.keys(next, Some("x"), link.to, false)?;
        let select = format!("SELECT {}{NODE}", if link.from.key.is_many() { "DISTINCT " } else { "" });
        self.query.add("leading", &[&select, &format!("FROM {} JOIN {} {}", from.table, to.table, from.meets(&to))])
    }
}
