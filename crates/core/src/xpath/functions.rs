//! The core function library.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use foldhash::HashMap;

use super::ast::{ANY, Expr};
use super::eval::{Context, Evaluator, Want, add, normalize};
use super::{Kind, Tree, Value, Walk, number};
use crate::Result;
use crate::limits::append;
use crate::xml::XML_NAMESPACE;
use crate::xml::chars::{collapse, is_space};

macro_rules! functions {
    ($($variant:ident $name:literal $arity:expr,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(super) enum Function { $($variant,)* }

        impl Function {
            /// The function, and how many arguments it takes.
            pub fn named(name: &str) -> Option<(Self, RangeInclusive<usize>)> {
                match name {
                    $($name => Some((Self::$variant, $arity)),)*
                    _ => None,
                }
            }
        }
    };
}

functions! {
    Last "last" 0..=0,
    Position "position" 0..=0,
    Count "count" 1..=1,
    Id "id" 1..=1,
    LocalName "local-name" 0..=1,
    NamespaceUri "namespace-uri" 0..=1,
    Name "name" 0..=1,
    String "string" 0..=1,
    Concat "concat" 2..=usize::MAX,
    StartsWith "starts-with" 2..=2,
    Contains "contains" 2..=2,
    SubstringBefore "substring-before" 2..=2,
    SubstringAfter "substring-after" 2..=2,
    Substring "substring" 2..=3,
    StringLength "string-length" 0..=1,
    NormalizeSpace "normalize-space" 0..=1,
    Translate "translate" 3..=3,
    Boolean "boolean" 1..=1,
    Not "not" 1..=1,
    True "true" 0..=0,
    False "false" 0..=0,
    Lang "lang" 1..=1,
    Number "number" 0..=1,
    Sum "sum" 1..=1,
    Floor "floor" 1..=1,
    Ceiling "ceiling" 1..=1,
    Round "round" 1..=1,
}

impl Function {
    pub fn takes_nodes(self) -> bool {
        matches!(self, Self::Count | Self::Sum | Self::LocalName | Self::NamespaceUri | Self::Name)
    }

    pub fn gives_number(self) -> bool {
        use Function::*;
        matches!(self, Last | Position | Count | StringLength | Number | Sum | Floor | Ceiling | Round)
    }
}

impl<'a, T: Tree> Evaluator<'a, T> {
    /// The parser has checked the number of arguments, and supplied `.` for an omitted one.
    pub fn call(&self, function: Function, arguments: &'a [Expr], cx: &Context<T::Node>) -> Result<Value<'a, T::Node>> {
        let string = |index: usize| self.string(&arguments[index], cx);
        let number = |index: usize| self.number(&arguments[index], cx);
        let nodes = |want| self.nodes(&arguments[0], cx, want);
        let name = || nodes(Want::First)?.first().map_or(Ok(Default::default()), |node| self.tree.name(node));
        let owned = |text: &str| Value::String(text.to_owned().into());
        Ok(match function {
            Function::Last => Value::Number(cx.size as f64),
            Function::Position => Value::Number(cx.position as f64),
            Function::Count => Value::Number(nodes(Want::All)?.len() as f64),
            Function::Id => Value::Nodes(self.by_ids(self.eval(&arguments[0], cx, Want::All)?)?),
            Function::LocalName => Value::String(name()?.local.into()),
            Function::NamespaceUri => Value::String(name()?.uri.into()),
            Function::Name => Value::String(name()?.qualified().into()),
            Function::String => Value::String(string(0)?),
            Function::Concat => {
                let mut text = String::new();
                (0..arguments.len()).try_for_each(|index| append(&mut text, &string(index)?))?;
                Value::String(text.into())
            }
            Function::StartsWith => Value::Boolean(string(0)?.starts_with(&*string(1)?)),
            Function::Contains => Value::Boolean(string(0)?.contains(&*string(1)?)),
            Function::SubstringBefore => owned(string(0)?.split_once(&*string(1)?).unwrap_or_default().0),
            Function::SubstringAfter => owned(string(0)?.split_once(&*string(1)?).unwrap_or_default().1),
            Function::Substring => {
                let start = number::round(number(1)?);
                let end = if arguments.len() == 3 { start + number::round(number(2)?) } else { f64::INFINITY };
                owned(substring(&string(0)?, start, end))
            }
            Function::StringLength => Value::Number(string(0)?.chars().count() as f64),
            Function::NormalizeSpace => Value::String(collapse(&string(0)?, is_space).into()),
            Function::Translate => Value::String(self.translate(&string(0)?, &string(1)?, &string(2)?)?),
            Function::Boolean => Value::Boolean(self.boolean(&arguments[0], cx)?),
            Function::Not => Value::Boolean(!self.boolean(&arguments[0], cx)?),
            Function::True => Value::Boolean(true),
            Function::False => Value::Boolean(false),
            Function::Lang => Value::Boolean(self.has_language(cx.node, &string(0)?)?),
            Function::Number => Value::Number(number(0)?),
            Function::Sum => {
                let plus = |sum, node| self.text(node).map(|text| sum + number::parse(&text));
                Value::Number(nodes(Want::All)?.iter().try_fold(0.0, plus)?)
            }
            Function::Floor => Value::Number(number(0)?.floor()),
            Function::Ceiling => Value::Number(number(0)?.ceil()),
            Function::Round => Value::Number(number::round(number(0)?)),
        })
    }

    fn by_ids(&self, ids: Value<'a, T::Node>) -> Result<Vec<T::Node>> {
        let mut found = Vec::new();
        let mut look_up = |list: Cow<str>| {
            list.split(is_space).filter(|id| !id.is_empty()).try_for_each(|id| {
                self.ticker.tick();
                self.tree.element_by_id(id)?.map_or(Ok(()), |node| add(&mut found, node))
            })
        };
        match ids {
            Value::Nodes(nodes) => nodes.iter().try_for_each(|node| look_up(self.text(node)?))?,
            scalar => look_up(scalar.into_string(self.tree)?)?,
        }
        normalize(&mut found);
        Ok(found)
    }

    fn has_language(&self, from: &T::Node, wanted: &str) -> Result<bool> {
        let (any, mut found) = (self.test(ANY)?, false);
        let mut inspect = |attribute: T::Node| {
            let name = self.tree.name(&attribute)?;
            if (name.uri, name.local) != (XML_NAMESPACE, "lang") {
                return Ok(true);
            }
            found = (self.text(&attribute)?.split_at_checked(wanted.len())).is_some_and(|(head, rest)| {
                head.eq_ignore_ascii_case(wanted) && (rest.is_empty() || rest.starts_with('-'))
            });
            Ok(false)
        };
        self.climb(from, &mut |node| {
            Ok(self.tree.kind(&node)? != Kind::Element || self.tree.walk(&node, Walk::Attributes, any, &mut inspect)?)
        })?;
        Ok(found)
    }

    fn translate(&self, text: &str, from: &str, to: &str) -> Result<Cow<'a, str>> {
        let (mut map, mut to) = (HashMap::default(), to.chars());
        for c in from.chars() {
            self.ticker.tick();
            map.entry(c).or_insert(to.next());
        }
        let mut result = String::new();
        for c in text.chars() {
            self.ticker.tick();
            if let Some(c) = map.get(&c).copied().unwrap_or(Some(c)) {
                append(&mut result, c.encode_utf8(&mut [0; 4]))?;
            }
        }
        Ok(result.into())
    }
}

/// The characters from position `start` up to `end`, counting from 1. NaN in either gives none.
fn substring(text: &str, start: f64, end: f64) -> &str {
    let offset = |position: f64| text.char_indices().nth((position - 1.0) as usize).map_or(text.len(), |(at, _)| at);
    if start < end { &text[offset(start)..offset(end)] } else { "" }
}
