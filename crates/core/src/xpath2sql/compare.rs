//! Comparisons (XPath 1.0, section 3.4).

use xmlb_model::Result;

use super::Translator;
use super::axis::Key;
use super::context::Context;
use super::groups::leaders;
use super::query::{SAME, operator};
use super::scalar::to_number;
use super::sets::{Owner, Set, bytes};
use crate::xpath::ast::{Comparison, Expr};
use crate::xpath::function::{Function, Type};

const VALUE: &str = "xmlstore.string_value(n.node)";

fn sign(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "=",
        Comparison::NotEqual => "<>",
        Comparison::Less => "<",
        Comparison::LessOrEqual => "<=",
        Comparison::Greater => ">",
        Comparison::GreaterOrEqual => ">=",
    }
}

/// NaN, which is NULL, is unequal to everything and in no order.
fn numbers(left: &str, comparison: Comparison, right: &str) -> String {
    match comparison {
        Comparison::NotEqual => format!("({}) IS NOT TRUE", operator(left, "=", right)),
        _ => format!("({}) IS TRUE", operator(left, sign(comparison), right)),
    }
}

/// Is its SQL free of column references, so that it can be used in any CTE?
fn is_literal(expr: &Expr) -> bool {
    !expr.any_in_context(&|part| {
        part.selects_nodes() || matches!(part, Expr::Call(Function::Lang | Function::Last | Function::Position, _))
    })
}

/// Bytes that are equal if the numbers are. Adding zero takes the sign from -0.
fn number_bytes(number: &str) -> String {
    format!("pg_catalog.float8send(xmlstore.xpath_add({number}, 0))")
}

/// Two join keys as one. Given them separately, a merge join may use only the one by which its input is sorted already.
fn both(origin: &str, value: &str) -> String {
    format!("pg_catalog.array_send(ARRAY[{origin}, {value}])")
}

/// Such as `least(s1.least, s2.least)`, where `end` is `least` or `greatest`.
fn overall(end: &str, summaries: &[String]) -> String {
    let columns: Vec<_> = summaries.iter().map(|summary| format!("{summary}.{end}")).collect();
    if let [column] = &columns[..] { column.clone() } else { format!("{end}({})", columns.join(", ")) }
}

fn ends(value: &str) -> String {
    format!("pg_catalog.min({value}) AS least, pg_catalog.max({value}) AS greatest")
}

fn any_of(conditions: &[String]) -> String {
    format!("({})", conditions.join(" OR "))
}

/// A CTE with the distinct values in each set.
struct Values {
    rows: String,
    owner: Owner,
}

impl Translator<'_> {
    pub fn compare(
        &mut self,
        left: &Expr,
        comparison: Comparison,
        right: &Expr,
        context: &mut Context,
    ) -> Result<String> {
        let kinds = [left.kind(), right.kind()];
        let equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        if kinds.contains(&Type::Boolean) && (equality || kinds.contains(&Type::Nodes)) {
            // False is less than true in SQL, as 0 is less than 1.
            let left = self.boolean(left, context)?;
            let right = self.boolean(right, context)?;
            return Ok(operator(&format!("({left})"), sign(comparison), &format!("({right})")));
        }
        let as_text = equality && !kinds.contains(&Type::Number);
        let convert = if as_text { Self::string } else { Self::number };
        let pair = |left: &str, right: &str| {
            if as_text { operator(left, sign(comparison), right) } else { numbers(left, comparison, right) }
        };
        let of_node = |text: &str| if as_text { text.into() } else { to_number(text) };
        let is_many = |expr: &Expr| expr.selects_nodes() && !expr.is_context_node();
        match (is_many(left), is_many(right)) {
            (false, false) => {
                let work = |this: &mut Self, context: &mut Context| {
                    Ok(pair(&convert(this, left, context)?, &convert(this, right, context)?))
                };
                if as_text { self.once_for_text(&[left, right], context, work) } else { work(self, context) }
            }
            (false, true) => self.compare(right, comparison.flipped(), left, context),
            _ if is_literal(right) => {
                let right = convert(self, right, context)?;
                self.any(left, Some(&|text| pair(&of_node(text), &right)), context)
            }
            _ if !equality => {
                let less = matches!(comparison, Comparison::Less | Comparison::LessOrEqual);
                Ok(pair(&self.extreme(left, less, context)?, &self.extreme(right, !less, context)?))
            }
            _ if comparison == Comparison::Equal && right.selects_nodes() => self.share_a_value(left, right, context),
            _ if comparison == Comparison::Equal => {
                let right = convert(self, right, context)?;
                self.has_value(left, &right, if as_text { bytes } else { number_bytes }, &of_node(VALUE), context)
            }
            (_, true) => {
                let left = self.summaries(left, &ends(VALUE), context)?;
                let right = self.summaries(right, &ends(VALUE), context)?;
                let differ = |low, high| operator(&overall("least", low), "<>", &overall("greatest", high));
                Ok(format!("({} OR {}) IS TRUE", differ(&left, &right), differ(&right, &left)))
            }
            (_, false) => {
                // No value differs from the operand if the least and the greatest both equal it, and none is NaN.
                let value = of_node(VALUE);
                let aggregates = format!("{}, pg_catalog.bool_or({value} IS NULL) AS has_nan", ends(&value));
                let summaries = self.summaries(left, &aggregates, context)?;
                let all = format!("ALL (ARRAY[{}, {}])", overall("least", &summaries), overall("greatest", &summaries));
                let differs = numbers(&convert(self, right, context)?, comparison, &all);
                let in_any = |test| any_of(&summaries.iter().map(|step| format!("{step}.{test}")).collect::<Vec<_>>());
                Ok(format!("({} AND ({} OR {differs}))", in_any("origin IS NOT NULL"), in_any("has_nan IS TRUE")))
            }
        }
    }

    fn summaries(&mut self, operand: &Expr, aggregates: &str, context: &mut Context) -> Result<Vec<String>> {
        self.operand_sets(operand, context)?.into_iter().map(|set| self.summary(set, aggregates, context)).collect()
    }

    /// The least or the greatest number of an operand.
    fn extreme(&mut self, expr: &Expr, least: bool, context: &mut Context) -> Result<String> {
        if !expr.selects_nodes() || expr.is_context_node() {
            return self.number(expr, context);
        }
        let (function, end) = if least { ("min", "least") } else { ("max", "greatest") };
        let aggregate = format!("pg_catalog.{function}({}) AS {end}", to_number(VALUE));
        Ok(overall(end, &self.summaries(expr, &aggregate, context)?))
    }

    /// The distinct values of each part of an operand. `value` gives the bytes for a node `n`.
    fn values(&mut self, operand: &Expr, value: &str, context: &mut Context) -> Result<Vec<Values>> {
        let sets = self.operand_sets(operand, context)?;
        let values = |mut set: Set| {
            let select = format!(
                "SELECT DISTINCT {} AS origin, {} AS root, {value} AS value",
                set.origin("n"),
                Key::Root.of("n")
            );
            let from = format!("FROM {} n", self.rows(&mut set)?);
            Ok(Values { rows: self.query.add("values", &[&select, &from])?, owner: set.owner })
        };
        sets.into_iter().map(values).collect()
    }

    /// Equality of a node set and a string or a number, as a join. `wanted` is the SQL of the string or number, and
    /// `value` is that of a node `n` converted to the same type.
    fn has_value(
        &mut self,
        nodes: &Expr,
        wanted: &str,
        to_bytes: fn(&str) -> String,
        value: &str,
        context: &mut Context,
    ) -> Result<String> {
        let mut found = Vec::new();
        for Values { rows, owner } in self.values(nodes, &to_bytes(value), context)? {
            let select =
                format!("SELECT {} AS key FROM {rows} n WHERE n.value IS NOT NULL", both("n.origin", "n.value"));
            let keys = self.query.add("keys", &[&select])?;
            let on = format!("ON {keys}.key {SAME} {}", both(&context.origin(&owner), &to_bytes(wanted)));
            context.join(&keys, on, "key");
            found.push(format!("{keys}.key IS NOT NULL"));
        }
        Ok(any_of(&found))
    }

    /// Equality of two node sets, as a join on their values.
    fn share_a_value(&mut self, left: &Expr, right: &Expr, context: &mut Context) -> Result<String> {
        let lefts = self.values(left, &bytes(VALUE), context)?;
        let rights = self.values(right, &bytes(VALUE), context)?;
        let mut found = Vec::new();
        for (left, right) in lefts.iter().flat_map(|left| rights.iter().map(move |right| (left, right))) {
            let (select, owner) = match (&left.owner, &right.owner) {
                (_, Owner::Document) => (matching(&left.rows, "root", &right.rows), left.owner.clone()),
                (Owner::Document, _) => (matching(&right.rows, "root", &left.rows), right.owner.clone()),
                (Owner::Node, Owner::Node) => (matching(&left.rows, "origin", &right.rows), Owner::Node),
                _ => {
                    let groups = self.common_groups(&[&left.owner, &right.owner], context)?;
                    (self.matching_in_groups([&left.rows, &right.rows], &groups)?, Owner::Group(groups))
                }
            };
            let shared = self.query.add("shared", &[&select])?;
            context.join_origins(&shared, &owner, "origin");
            found.push(format!("{shared}.origin IS NOT NULL"));
        }
        Ok(any_of(&found))
    }

    /// Selects the leaders whose two sets have a value in common. The values of the smaller set are looked up in the
    /// larger one, which many leaders may share.
    fn matching_in_groups(&mut self, [left, right]: [&str; 2], groups: &str) -> Result<String> {
        let sizes = |values| format!("(SELECT origin, pg_catalog.count(*) AS size FROM {values} GROUP BY 1)");
        let lines = [
            &format!("SELECT g.origin, g.parts, {} AS left_is_smaller", operator("a.size", "<", "b.size"))[..],
            &format!("FROM {} g", leaders(groups)),
            &format!("JOIN {} a ON a.origin {SAME} g.parts[1]", sizes(left)),
            &format!("JOIN {} b ON b.origin {SAME} g.parts[2]", sizes(right)),
        ];
        let pairs = self.query.add("pairs", &lines)?;
        let mut look_up = |smaller, larger, [own, other]: [u8; 2], filter| -> Result<String> {
            let select = format!("SELECT g.origin, g.parts[{other}] AS other, a.value");
            let from = format!("FROM {pairs} g JOIN {smaller} a ON a.origin {SAME} g.parts[{own}]");
            Ok(matching(&self.query.add("wanted", &[&select, &from, filter])?, "other", larger))
        };
        let from_left = look_up(left, right, [1, 2], "WHERE g.left_is_smaller")?;
        let from_right = look_up(right, left, [2, 1], "WHERE NOT g.left_is_smaller")?;
        Ok(format!("{from_left}\n    UNION {from_right}"))
    }
}

/// Selects the origins in `wanted` whose value is also in `values`, under the origin that their column `key` gives.
fn matching(wanted: &str, key: &str, values: &str) -> String {
    let on = format!("ON a.{key} {SAME} b.origin AND a.value {SAME} b.value");
    format!("SELECT DISTINCT a.origin\n    FROM {wanted} a JOIN {values} b {on}")
}
