//! Work that many context nodes have in common, such as `sum(../a)` for siblings, is done once.
//!
//! Context nodes that must get the same result form a group, and one of them is its leader. A CTE of groups maps each
//! node (`origin`) to its `leader`. The work is done for the leaders, and joined back through that CTE.

use xmlb_model::{Result, cancel};

use super::Translator;
use super::context::Context;
use super::query::{SAME, operator};
use super::sets::{NODE, Owner, Set};
use crate::xpath::ast::{Expr, Start};
use crate::xpath::function::{Function, Type};

/// The rows of a CTE of groups that are their own leaders.
pub fn leaders(groups: &str) -> String {
    format!("(SELECT * FROM {groups} WHERE {})", operator("origin", "=", "leader"))
}

fn origin_and_leader(key: &str, alike: &str) -> String {
    format!("{key} AS origin, pg_catalog.first_value({key}) OVER (PARTITION BY {alike}) AS leader")
}

/// Can many context rows reach one node through this node set?
pub fn can_converge(nodes: &Expr, context: &Context) -> bool {
    match nodes {
        Expr::Path(_, steps) if steps.iter().any(|step| step.axis.goes_up() || step.axis.goes_sideways()) => true,
        Expr::Path(Start::Context, _) => context.repeats,
        Expr::Path(Start::Nodes(first), _) | Expr::Filter(first, _) => can_converge(first, context),
        Expr::Union(parts) => parts.iter().any(|part| can_converge(part, context)),
        _ => true,
    }
}

/// Does it use something that each context row has for itself?
fn is_individual(expr: &Expr, context: &Context) -> bool {
    cancel::poll();
    let any = |part: &Expr| is_individual(part, context);
    match expr {
        Expr::Call(Function::Position | Function::Last | Function::Lang, _) => true,
        _ if expr.selects_nodes() => {
            !can_converge(expr, context) || expr.calls(Function::Position) || expr.calls(Function::Last)
        }
        Expr::Or(parts) | Expr::And(parts) | Expr::Call(_, parts) => parts.iter().any(any),
        Expr::Compare(left, _, right) => any(left) || any(right),
        Expr::Arithmetic(first, rest) => any(first) || rest.iter().any(|(_, part)| any(part)),
        _ => false,
    }
}

/// As a string, is it made from the text of a node? That can be as long as the document.
fn reads_text(expr: &Expr) -> bool {
    match expr {
        _ if expr.selects_nodes() => true,
        Expr::Call(Function::Name | Function::LocalName | Function::NamespaceUri, _) => false,
        Expr::Call(_, arguments) => expr.kind() == Type::String && arguments.iter().any(reads_text),
        _ => false,
    }
}

impl Translator<'_> {
    /// Where several origins have the same set, keeps it only for their leader.
    pub fn without_copies(&mut self, mut set: Set) -> Result<Set> {
        if !set.overlaps {
            return Ok(set);
        }
        let rows = self.rows(&mut set)?;
        let members = "pg_catalog.array_agg(n.position ORDER BY n.position)";
        let select = format!("SELECT {}", origin_and_leader("n.origin", members));
        let mut groups = self.query.add("groups", &[&select, &format!("FROM {rows} n GROUP BY n.origin")])?;
        let from = format!("FROM {rows} n JOIN {} g ON g.origin {SAME} n.origin", leaders(&groups));
        let rows = self.query.add("once", &[&format!("SELECT {}", set.columns("n")), &from])?;
        if let Owner::Group(finer) = &set.owner {
            let from = format!("FROM {finer} n JOIN {groups} g ON g.origin {SAME} n.leader");
            groups = self.query.add("groups", &["SELECT n.origin, g.leader", &from])?;
        }
        Ok(Set { paths: set.paths, rows: Some(rows), owner: Owner::Group(groups), overlaps: false })
    }

    /// Groups the context nodes that have the same set of each owner. The array `parts` has the origins of those sets.
    pub fn common_groups(&mut self, owners: &[&Owner], context: &Context) -> Result<String> {
        let mut inner = context.without_joins();
        let origins: Vec<_> = owners.iter().map(|owner| inner.origin(owner)).collect();
        self.groups(&inner, &origins)
    }

    /// Groups the context nodes by some positions, which become the array `parts`.
    fn groups(&mut self, context: &Context, parts: &[String]) -> Result<String> {
        let rows = context.rows.as_ref().expect("only a predicate has sets for its context nodes");
        let key = if context.key == "n.position" { String::new() } else { format!("{}, ", context.key) };
        let parts = parts.join(", ");
        let each = format!("(SELECT DISTINCT {key}{NODE}, ARRAY[{parts}] AS parts FROM {})", context.from(rows));
        let select = format!("SELECT n.*, {}", origin_and_leader(context.key, "n.parts"));
        self.query.add("groups", &[&select, &format!("FROM {each} n")])
    }

    /// The expression that `work` makes of the strings of `operands`. If those are the text of nodes that many context
    /// rows reach, it is worked out once for each group.
    pub fn once_for_text(
        &mut self,
        operands: &[&Expr],
        context: &mut Context,
        work: impl FnOnce(&mut Self, &mut Context) -> Result<String>,
    ) -> Result<String> {
        if context.rows.is_none()
            || !operands.iter().any(|operand| reads_text(operand))
            || operands.iter().any(|operand| is_individual(operand, context))
        {
            return work(self, context);
        }
        let mut inner = context.without_joins();
        inner.for_leaders = true;
        let value = work(self, &mut inner)?;
        let groups = self.groups(&inner, &inner.inputs)?;
        let select = format!("SELECT n.origin, {value} AS value");
        let values = self.query.add("value", &[&select, &format!("FROM {}", inner.from(&leaders(&groups)))])?;
        context.join_origins(&values, &Owner::Group(groups), "origin");
        Ok(format!("{values}.value"))
    }
}
