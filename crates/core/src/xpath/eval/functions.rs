//! What each function does.

use xmlb_model::tree::{NameTest, NodeTest, Tree, Walk, push_node, sort_and_dedup};
use xmlb_model::xml::{Name, XML_NAMESPACE, chars};
use xmlb_model::{Result, atomic, fallible, strings};

use super::{Context, Evaluator};
use crate::xpath::ast::Expr;
use crate::xpath::function::Function;
use crate::xpath::number;
use crate::xpath::value::Value;

fn copied<'a, N>(text: &str) -> Result<Value<'a, N>> {
    Ok(Value::String(fallible::owned(text.into())?.into()))
}

impl<'a, T: Tree> Evaluator<'a, T> {
    #[deny(clippy::wildcard_enum_match_arm)]
    pub fn call(
        &self,
        function: Function,
        arguments: &'a [Expr],
        context: &Context<T::Node>,
    ) -> Result<Value<'a, T::Node>> {
        use Function as F;
        let number = |index: usize| self.number(&arguments[index], context);
        let text = |index: usize| arguments.get(index).map_or(Ok("".into()), |argument| self.string(argument, context));
        Ok(match function {
            F::Last => Value::Number(context.size as f64),
            F::Position => Value::Number(context.position as f64),
            F::Count if let Some(count) = self.running_count(&arguments[0], context)? => Value::Number(count as f64),
            F::Count => Value::Number(self.nodes(&arguments[0], context)?.len() as f64),
            F::Sum if let Some(sum) = self.running_sum(&arguments[0], context)? => Value::Number(sum),
            F::Id => Value::Nodes(self.by_ids(&arguments[0], context)?),
            F::StartsWith => Value::Boolean(text(0)?.starts_with(&*text(1)?)),
            F::EndsWith => Value::Boolean(text(0)?.ends_with(&*text(1)?)),
            F::Contains => Value::Boolean(text(0)?.contains(&*text(1)?)),
            F::Matches => Value::Boolean(strings::matches(&text(0)?, &text(1)?, &text(2)?)?),
            F::StringLength => Value::Number(text(0)?.chars().count() as f64),
            F::Boolean | F::Not => Value::Boolean(self.boolean(&arguments[0], context)? == (function == F::Boolean)),
            F::True | F::False => Value::Boolean(function == F::True),
            F::Exists | F::Empty => Value::Boolean(self.exists(&arguments[0], context)? == (function == F::Exists)),
            F::Lang => Value::Boolean(self.in_language(&context.node, &text(0)?)?),
            F::Number => Value::Number(number(0)?),
            F::Floor => Value::Number(number(0)?.floor()),
            F::Ceiling => Value::Number(number(0)?.ceil()),
            F::Round => Value::Number(atomic::round(number(0)?)),
            F::Sum | F::Min | F::Max | F::Avg => self.aggregate(function, &arguments[0], context)?,
            F::Abs => match self.item(&arguments[0], context)? {
                Some(item) => Value::Number(item.scalar_number().abs()),
                None => Value::Nodes(Vec::new()),
            },
            F::Compare => match (self.item(&arguments[0], context)?, self.item(&arguments[1], context)?) {
                (Some(left), Some(right)) => {
                    let order = left.into_string(self.tree)?.cmp(&right.into_string(self.tree)?);
                    Value::Number((order as i8).into())
                }
                _ => Value::Nodes(Vec::new()),
            },
            F::String => Value::String(text(0)?),
            F::LocalName => Value::String(self.name_of(&arguments[0], context)?.local.into()),
            F::NamespaceUri => Value::String(self.name_of(&arguments[0], context)?.uri.into()),
            F::Name => Value::String(match self.name_of(&arguments[0], context)? {
                Name { prefix: "", local, .. } => local.into(),
                prefixed => prefixed.qualified().into(),
            }),
            F::Concat => Value::String(self.concat(arguments, context)?.into()),
            F::StringJoin => Value::String(self.string_join(&arguments[0], &text(1)?, context)?.into()),
            F::SubstringBefore => copied(strings::split_at_first(&text(0)?, &text(1)?).0)?,
            F::SubstringAfter => copied(strings::split_at_first(&text(0)?, &text(1)?).1)?,
            F::Substring => {
                let length = (arguments.len() > 2).then(|| number(2)).transpose()?;
                copied(strings::substring(&text(0)?, number(1)?, length))?
            }
            F::NormalizeSpace => Value::String(strings::normalize_space(&text(0)?)?.into()),
            F::Translate => Value::String(strings::translate(&text(0)?, &text(1)?, &text(2)?)?.into()),
            F::LowerCase => Value::String(strings::lower_case(&text(0)?)?.into()),
            F::UpperCase => Value::String(strings::upper_case(&text(0)?)?.into()),
            F::Replace => Value::String(strings::replace(&text(0)?, &text(1)?, &text(2)?, &text(3)?)?.into()),
        })
    }

    /// The name of the first node, which is empty if there is none.
    fn name_of(&self, nodes: &'a Expr, context: &Context<T::Node>) -> Result<Name<'a>> {
        self.first(nodes, context)?.map_or(Ok(Name::default()), |node| self.tree.name(&node))
    }

    fn concat(&self, parts: &'a [Expr], context: &Context<T::Node>) -> Result<String> {
        let mut out = String::new();
        parts.iter().try_for_each(|part| fallible::append(&mut out, &self.string(part, context)?))?;
        Ok(out)
    }

    fn string_join(&self, items: &'a Expr, separator: &str, context: &Context<T::Node>) -> Result<String> {
        let mut out = String::new();
        let mut before = "";
        self.each_string(items, context, |item| {
            fallible::append(&mut out, std::mem::replace(&mut before, separator))?;
            fallible::append(&mut out, item)
        })?;
        Ok(out)
    }

    /// The scalar, or the string value of the first node. `None` is XPath 2.0's empty sequence.
    fn item(&self, expr: &'a Expr, context: &Context<T::Node>) -> Result<Option<Value<'a, T::Node>>> {
        if expr.selects_nodes() {
            return self.first(expr, context)?.map(|node| self.tree.string_value(&node).map(Value::String)).transpose();
        }
        Ok(Some(self.value(expr, context)?).filter(|value| !matches!(value, Value::Nodes(_))))
    }

    fn exists(&self, expr: &'a Expr, context: &Context<T::Node>) -> Result<bool> {
        if expr.selects_nodes() {
            return self.boolean(expr, context);
        }
        Ok(!matches!(self.value(expr, context)?, Value::Nodes(_)))
    }

    /// The string value of each node in order, or of a scalar.
    fn each_string(
        &self,
        expr: &'a Expr,
        context: &Context<T::Node>,
        mut each: impl FnMut(&str) -> Result<()>,
    ) -> Result<()> {
        match self.value(expr, context)? {
            Value::Nodes(nodes) => nodes.iter().try_for_each(|node| {
                self.ticker.tick();
                each(&self.tree.string_value(node)?)
            }),
            scalar => each(&scalar.into_string(self.tree)?),
        }
    }

    fn aggregate(&self, function: Function, expr: &'a Expr, context: &Context<T::Node>) -> Result<Value<'a, T::Node>> {
        if !expr.selects_nodes() {
            // Through its text, an infinity would become NaN.
            let only = self.item(expr, context)?;
            return Ok(only.map_or(Value::Nodes(Vec::new()), |only| Value::Number(only.scalar_number())));
        }
        let mut result = 0.0;
        let mut count = 0.0;
        self.each_string(expr, context, |text| {
            let value = number::parse(text);
            result = match function {
                Function::Sum | Function::Avg => result + value,
                _ if count == 0.0 || value.is_nan() => value,
                Function::Min if value < result => value,
                Function::Max if value > result => value,
                _ => result,
            };
            count += 1.0;
            Ok(())
        })?;
        Ok(match function {
            Function::Sum => Value::Number(result),
            _ if count == 0.0 => Value::Nodes(Vec::new()),
            Function::Avg => Value::Number(result / count),
            _ => Value::Number(result),
        })
    }

    fn by_ids(&self, expr: &'a Expr, context: &Context<T::Node>) -> Result<Vec<T::Node>> {
        let mut found = Vec::new();
        self.each_string(expr, context, |ids| {
            for id in ids.split(chars::is_space).filter(|id| !id.is_empty()) {
                self.ticker.tick();
                if let Some(element) = self.tree.element_by_id(id)? {
                    push_node(&mut found, element)?;
                }
            }
            Ok(())
        })?;
        sort_and_dedup(&mut found);
        Ok(found)
    }

    fn in_language(&self, node: &T::Node, wanted: &str) -> Result<bool> {
        let name = NameTest { uri: Some(XML_NAMESPACE.into()), prefix: None, local: Some("lang".into()) };
        let test = self.tree.resolve(&NodeTest::Attribute(name))?;
        let mut next = Some(node.clone());
        let mut language = None;
        while let Some(node) = next.filter(|_| language.is_none()) {
            self.ticker.tick();
            self.tree.walk(&node, Walk::Attributes, &test, &mut |attribute| {
                language = Some(self.tree.string_value(&attribute)?);
                Ok(false)
            })?;
            next = self.tree.parent(&node)?;
        }
        language.map_or(Ok(false), |language| strings::is_language(&language, wanted))
    }
}
