//! The function library: XPath 1.0's, and a few from 2.0.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::ast::Expr;
use super::eval::{Context, Evaluator, scalar_number};
use super::steps::{collect, normalize};
use super::{NameTest, NodeTest, Tree, Value, Walk, number, strings};
use crate::xml::{XML_NAMESPACE, chars};
use crate::{Result, limits};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Type {
    Nodes,
    String,
    Number,
    Boolean,
    /// A scalar whose type shows only when it runs.
    Any,
}

pub struct Signature {
    pub arguments: RangeInclusive<usize>,
    /// The first argument must select nodes.
    pub takes_nodes: bool,
    pub result: Type,
}

macro_rules! functions {
    ($($variant:ident $name:literal $arguments:expr, $takes_nodes:literal, $result:ident;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Function { $($variant),* }

        impl Function {
            pub fn named(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$variant),)* _ => None }
            }

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub fn signature(self) -> Signature {
                match self {
                    $(Self::$variant => Signature { arguments: $arguments, takes_nodes: $takes_nodes, result: Type::$result }),*
                }
            }
        }
    };
}

// Where a function's one argument is optional, the parser supplies the context node.
functions! {
    Last "last" 0..=0, false, Number;
    Position "position" 0..=0, false, Number;
    Count "count" 1..=1, true, Number;
    Id "id" 1..=1, false, Nodes;
    LocalName "local-name" 0..=1, true, String;
    NamespaceUri "namespace-uri" 0..=1, true, String;
    Name "name" 0..=1, true, String;
    String "string" 0..=1, false, String;
    Concat "concat" 2..=usize::MAX, false, String;
    StartsWith "starts-with" 2..=2, false, Boolean;
    Contains "contains" 2..=2, false, Boolean;
    SubstringBefore "substring-before" 2..=2, false, String;
    SubstringAfter "substring-after" 2..=2, false, String;
    Substring "substring" 2..=3, false, String;
    StringLength "string-length" 0..=1, false, Number;
    NormalizeSpace "normalize-space" 0..=1, false, String;
    Translate "translate" 3..=3, false, String;
    Boolean "boolean" 1..=1, false, Boolean;
    Not "not" 1..=1, false, Boolean;
    True "true" 0..=0, false, Boolean;
    False "false" 0..=0, false, Boolean;
    Lang "lang" 1..=1, false, Boolean;
    Number "number" 0..=1, false, Number;
    Sum "sum" 1..=1, true, Number;
    Floor "floor" 1..=1, false, Number;
    Ceiling "ceiling" 1..=1, false, Number;
    Round "round" 1..=1, false, Number;
    LowerCase "lower-case" 1..=1, false, String;
    UpperCase "upper-case" 1..=1, false, String;
    EndsWith "ends-with" 2..=2, false, Boolean;
    Matches "matches" 2..=3, false, Boolean;
    Replace "replace" 3..=4, false, String;
    Compare "compare" 2..=2, false, Any;
    StringJoin "string-join" 1..=2, false, String;
    Min "min" 1..=1, false, Any;
    Max "max" 1..=1, false, Any;
    Avg "avg" 1..=1, false, Any;
    Abs "abs" 1..=1, false, Any;
    Exists "exists" 1..=1, false, Boolean;
    Empty "empty" 1..=1, false, Boolean;
}

impl<'a, T: Tree> Evaluator<'a, T> {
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
            F::Round => Value::Number(number::round(number(0)?)),
            F::Sum | F::Min | F::Max | F::Avg => self.aggregate(function, &arguments[0], context)?,
            F::Abs => match self.item(&arguments[0], context)? {
                Some(item) => Value::Number(scalar_number(&item).abs()),
                None => Value::Nodes(Vec::new()),
            },
            F::Compare => match (self.item(&arguments[0], context)?, self.item(&arguments[1], context)?) {
                (Some(left), Some(right)) => {
                    let order = left.into_string(self.tree)?.cmp(&right.into_string(self.tree)?);
                    Value::Number((order as i8).into())
                }
                _ => Value::Nodes(Vec::new()),
            },
            _ => Value::String(self.string_function(function, arguments, context)?),
        })
    }

    fn string_function(
        &self,
        function: Function,
        arguments: &'a [Expr],
        context: &Context<T::Node>,
    ) -> Result<Cow<'a, str>> {
        use Function as F;
        let text = |index: usize| arguments.get(index).map_or(Ok("".into()), |argument| self.string(argument, context));
        let mut out = String::new();
        match function {
            F::LocalName | F::NamespaceUri | F::Name => {
                let name = self
                    .first(&arguments[0], context)?
                    .map(|node| self.tree.name(&node))
                    .transpose()?
                    .unwrap_or_default();
                return Ok(match function {
                    F::NamespaceUri => name.uri.into(),
                    F::Name if !name.prefix.is_empty() => name.qualified().into(),
                    _ => name.local.into(),
                });
            }
            F::Concat => (0..arguments.len()).try_for_each(|index| limits::append(&mut out, &text(index)?))?,
            F::SubstringBefore | F::SubstringAfter => {
                let whole = text(0)?;
                let (before, after) = strings::around(&whole, &text(1)?);
                limits::append(&mut out, if function == F::SubstringBefore { before } else { after })?;
            }
            F::Substring => {
                let length = arguments.get(2).map(|length| self.number(length, context)).transpose()?;
                limits::append(&mut out, strings::substring(&text(0)?, self.number(&arguments[1], context)?, length))?;
            }
            F::NormalizeSpace => out = strings::normalize_space(&text(0)?)?,
            F::Translate => out = strings::translate(&text(0)?, &text(1)?, &text(2)?)?,
            F::LowerCase => out = strings::lower_case(&text(0)?)?,
            F::UpperCase => out = strings::upper_case(&text(0)?)?,
            F::Replace => out = strings::replace(&text(0)?, &text(1)?, &text(2)?, &text(3)?)?,
            F::StringJoin => {
                let (separator, mut before) = (text(1)?, "");
                self.each_string(&arguments[0], context, |item| {
                    limits::append(&mut out, std::mem::replace(&mut before, &separator))?;
                    limits::append(&mut out, item)
                })?;
            }
            _ => return text(0),
        }
        Ok(out.into())
    }

    /// The scalar, or the string value of the first node. In XPath 2.0, nothing in gives nothing out.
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
            return Ok(only.map_or(Value::Nodes(Vec::new()), |only| Value::Number(scalar_number(&only))));
        }
        let (mut result, mut count) = (0.0, 0.0);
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
                    collect(&mut found, element)?;
                }
            }
            Ok(())
        })?;
        normalize(&mut found);
        Ok(found)
    }

    fn in_language(&self, node: &T::Node, wanted: &str) -> Result<bool> {
        let name = NameTest { uri: Some(XML_NAMESPACE.into()), prefix: None, local: Some("lang".into()) };
        let test = self.tree.resolve(&NodeTest::Attribute(name))?;
        let (mut next, mut language) = (Some(node.clone()), None);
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
