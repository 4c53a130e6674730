//! Strings, numbers and booleans, as expressions over a context row `n`. Only a number can be NULL, which is NaN.

use xmlb_model::tree::{Axis, NameTest, NodeTest};
use xmlb_model::xml::XML_NAMESPACE;
use xmlb_model::{Error, ErrorKind, Result, cancel};

use super::Translator;
use super::context::Context;
use super::query::{check_length, operator, quote};
use super::sets::Set;
use crate::xpath::ast::{Expr, Operator};
use crate::xpath::function::{Function, Type};
use crate::xpath::number;

pub fn to_number(text: &str) -> String {
    format!("xmlstore.xpath_number({text})")
}

pub fn as_float(sql: &str) -> String {
    format!("{sql}::pg_catalog.float8")
}

impl Translator<'_> {
    pub fn string(&mut self, expr: &Expr, context: &mut Context) -> Result<String> {
        if context.for_leaders {
            return self.text(expr, context);
        }
        self.once_for_text(&[expr], context, |this, context| this.text(expr, context))
    }

    /// A string, worked out for each row of the context.
    fn text(&mut self, expr: &Expr, context: &mut Context) -> Result<String> {
        Ok(match expr.kind() {
            Type::Nodes => format!("coalesce(xmlstore.string_value({}), '')", self.first(expr, context)?),
            Type::Number => format!("xmlstore.xpath_string({})", self.scalar(expr, context)?),
            Type::Boolean => format!("({})::pg_catalog.text", self.scalar(expr, context)?),
            Type::String | Type::Any => self.scalar(expr, context)?,
        })
    }

    pub fn number(&mut self, expr: &Expr, context: &mut Context) -> Result<String> {
        Ok(match expr.kind() {
            Type::Nodes | Type::String => {
                self.once_for_text(&[expr], context, |this, context| Ok(to_number(&this.text(expr, context)?)))?
            }
            Type::Boolean => as_float(&format!("({})::pg_catalog.int4", self.scalar(expr, context)?)),
            Type::Number | Type::Any => self.scalar(expr, context)?,
        })
    }

    pub fn boolean(&mut self, expr: &Expr, context: &mut Context) -> Result<String> {
        Ok(match expr.kind() {
            Type::Nodes => self.any(expr, None, context)?,
            Type::String => self.once_for_text(&[expr], context, |this, context| {
                Ok(operator(&this.scalar(expr, context)?, "<>", "''"))
            })?,
            Type::Number => format!("({}) IS TRUE", operator(&self.scalar(expr, context)?, "<>", "0")),
            Type::Boolean | Type::Any => self.scalar(expr, context)?,
        })
    }

    /// The first node of a set, or NULL.
    fn first(&mut self, expr: &Expr, context: &mut Context) -> Result<String> {
        if expr.is_context_node() {
            context.use_node();
            return Ok("n.node".into());
        }
        let set = self.nodes(expr, context)?;
        self.outermost(set, "", context)
    }

    fn outermost(&mut self, mut set: Set, direction: &str, context: &mut Context) -> Result<String> {
        let select = format!(
            "SELECT DISTINCT ON (1) {} AS origin, n.node, n.position FROM {} n",
            set.origin("n"),
            self.rows(&mut set)?
        );
        let first = self.query.add("first", &[&select, &format!("ORDER BY 1, n.position{direction}")])?;
        context.join_origins(&first, &set.owner, "position");
        Ok(format!("{first}.node"))
    }

    /// Adds a CTE of aggregates over the nodes `n` of a set, joins it to the context, and returns its name.
    pub fn summary(&mut self, mut set: Set, aggregates: &str, context: &mut Context) -> Result<String> {
        let select = format!("SELECT {} AS origin, {aggregates}", set.origin("n"));
        let from = self.rows(&mut set)?;
        let summary = self.query.add("summary", &[&select, &format!("FROM {from} n GROUP BY 1")])?;
        context.join_origins(&summary, &set.owner, "origin");
        Ok(summary)
    }

    /// The SQL of an expression, with no conversion of its type. A string or a number needs no parentheses around it.
    fn scalar(&mut self, expr: &Expr, context: &mut Context) -> Result<String> {
        cancel::poll();
        let sql = match expr {
            Expr::String(text) => format!("{}::pg_catalog.text", quote(text)),
            Expr::Number(value) => as_float(&quote(&number::format(*value))),
            Expr::Or(parts) | Expr::And(parts) => {
                let parts = parts.iter().map(|part| self.boolean(part, context)).collect::<Result<Vec<_>>>()?;
                format!("({})", parts.join(if matches!(expr, Expr::Or(_)) { " OR " } else { " AND " }))
            }
            Expr::Compare(left, comparison, right) => self.compare(left, *comparison, right, context)?,
            Expr::Arithmetic(first, rest) => {
                // The server's own operators raise errors where XPath has infinities and NaN.
                let names = rest.iter().rev().map(|(operator, _)| match operator {
                    Operator::Add => "xmlstore.xpath_add(",
                    Operator::Subtract => "xmlstore.xpath_subtract(",
                    Operator::Multiply => "xmlstore.xpath_multiply(",
                    Operator::Divide => "xmlstore.xpath_div(",
                    Operator::Modulo => "xmlstore.xpath_mod(",
                });
                let mut sql = names.collect::<String>() + &self.number(first, context)?;
                for (_, operand) in rest {
                    sql += &format!(", {})", self.number(operand, context)?);
                }
                sql
            }
            Expr::Call(function, arguments) => self.call(*function, arguments, context)?,
            _ => unreachable!("node sets and variables are dealt with before"),
        };
        check_length(sql.len()).map(|()| sql)
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn call(&mut self, function: Function, arguments: &[Expr], context: &mut Context) -> Result<String> {
        use Function as F;
        let name = function.name().replace('-', "_");
        Ok(match function {
            F::Position | F::Last if context.rows.is_none() => as_float("1"),
            F::Position => as_float("n.rank"),
            F::Last => as_float("n.size"),
            F::True | F::False => name,
            F::String => self.string(&arguments[0], context)?,
            F::Number => self.number(&arguments[0], context)?,
            F::Boolean => self.boolean(&arguments[0], context)?,
            F::Not => format!("(NOT {})", self.boolean(&arguments[0], context)?),
            F::Exists | F::Empty => {
                let holds = self.boolean(&arguments[0], context)?;
                // A string, a number or a boolean is one item, whatever its value.
                let exists = if arguments[0].selects_nodes() { holds } else { format!("({holds}) IS NOT NULL") };
                if function == F::Exists { exists } else { format!("(NOT {exists})") }
            }
            F::Count => {
                let sizes = match self.size_beside(&arguments[0], context)? {
                    Some(sizes) => sizes,
                    None => {
                        let set = self.nodes(&arguments[0], context)?;
                        self.summary(set, "pg_catalog.count(*) AS size", context)?
                    }
                };
                as_float(&format!("coalesce({sizes}.size, 0)"))
            }
            F::Sum => {
                let number = to_number("xmlstore.string_value(n.node)");
                let total = format!("xmlstore.xpath_sum(pg_catalog.array_agg({number} ORDER BY n.position)) AS total");
                let set = self.distinct_sets(&arguments[0], context)?;
                let sums = self.summary(set, &total, context)?;
                format!("CASE WHEN {sums}.origin IS NULL THEN 0 ELSE {sums}.total END")
            }
            F::Name | F::LocalName | F::NamespaceUri => {
                format!("coalesce(xmlstore.{name}({}), '')", self.first(&arguments[0], context)?)
            }
            F::Floor | F::Ceiling => format!("pg_catalog.{name}({})", self.number(&arguments[0], context)?),
            F::Round => format!("xmlstore.xpath_round({})", self.number(&arguments[0], context)?),
            F::Substring => {
                let mut parts = vec![self.string(&arguments[0], context)?];
                for argument in &arguments[1..] {
                    parts.push(self.number(argument, context)?);
                }
                format!("coalesce(xmlstore.xpath_substring({}), '')", parts.join(", "))
            }
            F::Lang => {
                let language = self.language(context)?;
                let wanted = self.string(&arguments[0], context)?;
                format!("xmlstore.xpath_lang(xmlstore.string_value({language}), {wanted}) IS TRUE")
            }
            F::Compare | F::StringJoin | F::Min | F::Max | F::Avg | F::Abs => {
                let cause = format!("function \"{}\" cannot be translated to SQL", function.name());
                return Err(Error::new(ErrorKind::Unsupported, cause).with_hint("Use xpath_eval."));
            }
            F::Concat => format!("({})", self.strings(arguments, context)?.join(&operator("", "||", ""))),
            F::Id => unreachable!("node sets are dealt with before"),
            // Each of these takes strings, and has an SQL function of its name.
            F::StartsWith
            | F::EndsWith
            | F::Contains
            | F::Matches
            | F::StringLength
            | F::SubstringBefore
            | F::SubstringAfter
            | F::NormalizeSpace
            | F::Translate
            | F::LowerCase
            | F::UpperCase
            | F::Replace => {
                let call = |this: &mut Self, context: &mut Context| {
                    Ok(format!("xmlstore.xpath_{name}({})", this.strings(arguments, context)?.join(", ")))
                };
                // A string result may be long, so grouping is left to its consumer, which may reduce it to a number or
                // a boolean.
                if function.signature().result == Type::String {
                    call(self, context)?
                } else {
                    self.once_for_text(&arguments.iter().collect::<Vec<_>>(), context, call)?
                }
            }
        })
    }

    fn strings(&mut self, arguments: &[Expr], context: &mut Context) -> Result<Vec<String>> {
        arguments.iter().map(|argument| self.string(argument, context)).collect()
    }

    /// The nearest `xml:lang` attribute, or NULL.
    fn language(&mut self, context: &mut Context) -> Result<String> {
        let name = NameTest { uri: Some(XML_NAMESPACE.into()), prefix: None, local: Some("lang".into()) };
        let start = self.nodes(&Expr::context_node(), context)?;
        let around = self.plain_step(start, Axis::AncestorOrSelf, &NodeTest::Any)?;
        let attributes = self.plain_step(around, Axis::Attribute, &NodeTest::Attribute(name))?;
        self.outermost(attributes, " DESC", context)
    }
}
