//! The built-in functions. Each module has a table in which a function's signature stands beside its body.
//!
//! A parameter that may be left out ends with what stands in for it: `= none`, `= .` or `= string(.)`. A last one of `...`
//! repeats the one before it.

mod aggregates;
mod arrays;
mod call;
mod context;
mod dates;
mod deep_equal;
mod format;
mod functions;
mod ietf_date;
mod json;
mod maps;
mod names;
mod nodes;
mod numbers;
mod patterns;
mod sequences;
mod strings;
mod uris;

use std::rc::Rc;

use xmlb_model::Result;
use xmlb_model::xml::QualifiedName;

use call::Call;
pub use format::DecimalFormat;
pub use json::from_json;

use crate::data::{Item, Sequence};
use crate::eval::{Focus, State};
use crate::expr::{Callee, Cast};
use crate::namespaces::{ARRAYS, FUNCTIONS, MAPS, MATH, Namespaces};
use crate::syntax;
use crate::types::Signature;

type Body = for<'t> fn(&Call<'_, 't>) -> Result<Sequence<'t>>;
type Table = &'static [(&'static str, Body)];

const TABLES: [Table; 15] = [
    strings::TABLE,
    sequences::TABLE,
    nodes::TABLE,
    aggregates::TABLE,
    numbers::TABLE,
    context::TABLE,
    dates::TABLE,
    patterns::TABLE,
    names::TABLE,
    uris::TABLE,
    functions::TABLE,
    maps::TABLE,
    arrays::TABLE,
    format::TABLE,
    json::TABLE,
];

/// No reference to `concat` can have a greater arity.
const MOST_ARGUMENTS: usize = 1 << 20;

/// A built-in function of one arity.
#[derive(Clone)]
pub struct Builtin {
    pub name: Rc<QualifiedName>,
    pub signature: Rc<Signature>,
    /// What the focus gives as one more argument.
    pub implied: Option<Implied>,
    listed_name: &'static str,
    body: Body,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Implied {
    Item,
    String,
}

/// The built-in function or the constructor with this name and arity.
pub fn callee(name: &QualifiedName, arity: usize, namespaces: &Namespaces) -> Result<Option<Callee>> {
    match Cast::to(name, namespaces) {
        Some(cast) => {
            Ok((arity == 1).then(|| Callee::Constructor(QualifiedName::new("xs", &name.local, &name.uri).into(), cast)))
        }
        None => Ok(Builtin::find(name, arity)?.map(Callee::Builtin)),
    }
}

impl Builtin {
    fn find(name: &QualifiedName, arity: usize) -> Result<Option<Self>> {
        let (prefix, listed_prefix) = match &*name.uri {
            FUNCTIONS => ("fn", ""),
            MATH => ("math", "math:"),
            MAPS => ("map", "map:"),
            ARRAYS => ("array", "array:"),
            _ => return Ok(None),
        };
        for &(line, body) in TABLES.into_iter().flatten() {
            if let Some(rest) =
                line.strip_prefix(listed_prefix).and_then(|rest| rest.strip_prefix(&*name.local)?.strip_prefix('('))
                && let Some((signature, implied)) = signature_for(rest, arity)?
            {
                let listed_name = &line[..line.len() - rest.len() - 1];
                let name = QualifiedName::new(prefix, &name.local, &name.uri).into();
                return Ok(Some(Self { name, signature: signature.into(), implied, listed_name, body }));
            }
        }
        Ok(None)
    }

    /// With no prefix for the `fn` namespace.
    pub fn listed_name(&self) -> &'static str {
        self.listed_name
    }

    pub fn captures_focus(&self) -> bool {
        self.implied.is_some() || matches!(self.listed_name, "position" | "last" | "function-lookup")
    }

    /// Can two calls with the same arguments differ, or be told apart?
    pub fn may_create(&self) -> bool {
        let calls_function = self
            .signature
            .parameters
            .iter()
            .any(|parameter| matches!(parameter.item, crate::types::ItemType::Function(_)));
        calls_function
            || matches!(
                self.listed_name,
                "analyze-string" | "json-to-xml" | "parse-xml" | "parse-xml-fragment" | "trace"
            )
    }

    /// The arguments fit the signature, and none is implied.
    #[inline]
    pub fn call<'t>(&self, state: &State<'t>, focus: &Focus<'t>, args: &[Sequence<'t>]) -> Result<Sequence<'t>> {
        (self.body)(&Call { state, focus, args })
    }

    /// `focus` is that of the place where the item was made.
    pub fn call_as_item<'t>(
        &self,
        state: &State<'t>,
        focus: &Focus<'t>,
        mut args: Vec<Sequence<'t>>,
    ) -> Result<Sequence<'t>> {
        state.check_stack()?;
        if let Some(implied) = self.implied {
            let item = focus.item()?;
            args.push(
                if implied == Implied::Item { item.clone() } else { Item::string(&item.string_value()?)? }.into(),
            );
            Self::find(&self.name, args.len())?
                .expect("it has that parameter")
                .signature
                .convert(&mut args, Some(&self.name))?;
        }
        self.call(state, focus, &args)
    }
}

/// `rest` is a line of a table after its `(`. `None` if the function has no such arity.
fn signature_for(mut rest: &str, arity: usize) -> Result<Option<(Signature, Option<Implied>)>> {
    let defaults = [("= none", None), ("= .", Some(Implied::Item)), ("= string(.)", Some(Implied::String))];
    let mut parameters = Vec::new();
    let mut first_default = None;
    let result = loop {
        rest = rest.trim_start_matches([',', ' ']);
        if let Some(result) = rest.strip_prefix(") as ") {
            break syntax::sequence_type(result)?.0;
        }
        if let (Some(after), Some(last)) = (rest.strip_prefix("..."), parameters.last().cloned()) {
            parameters.resize(arity.min(MOST_ARGUMENTS), last);
            rest = after;
            continue;
        }
        let (parameter, after) = syntax::sequence_type(rest)?;
        let default = defaults.into_iter().find(|(spelling, _)| after.starts_with(spelling));
        rest = &after[default.map_or(0, |(spelling, _)| spelling.len())..];
        match default {
            _ if parameters.len() < arity => parameters.push(parameter),
            Some((_, implied)) => _ = first_default.get_or_insert(implied),
            None => return Ok(None),
        }
    };
    Ok((parameters.len() == arity).then(|| (Signature { parameters, result }, first_default.flatten())))
}
