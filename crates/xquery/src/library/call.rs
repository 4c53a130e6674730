//! The arguments of one call. They already fit the function's signature, so each accessor can trust it.

use xmlb_model::Result;
use xmlb_model::atomic::{Atomic, Type};

use crate::collation::Collation;
use crate::data::{Array, Item, Map, Node, Sequence};
use crate::eval::{Focus, State};
use crate::query::Settings;
use crate::types::SequenceType;

pub struct Call<'c, 't> {
    pub state: &'c State<'t>,
    pub focus: &'c Focus<'t>,
    pub args: &'c [Sequence<'t>],
}

const CHECKED: &str = "the signature has been checked";

impl<'c, 't> Call<'c, 't> {
    pub fn settings(&self) -> &'t Settings {
        &self.state.query.settings
    }

    /// `None` if it is empty, or left out.
    #[inline]
    pub fn item(&self, index: usize) -> Option<&'c Item<'t>> {
        self.args.get(index)?.only()
    }

    #[inline]
    pub fn atomic(&self, index: usize) -> Option<&'c Atomic> {
        self.item(index)?.as_atomic()
    }

    pub fn node(&self, index: usize) -> Option<&'c Node<'t>> {
        self.item(index)?.as_node()
    }

    #[inline]
    pub fn optional_text(&self, index: usize) -> Option<&'c str> {
        self.atomic(index)?.as_str()
    }

    #[inline]
    pub fn text(&self, index: usize) -> &'c str {
        self.optional_text(index).unwrap_or_default()
    }

    pub fn double(&self, index: usize) -> Option<f64> {
        self.atomic(index)?.as_double()
    }

    pub fn integer(&self, index: usize) -> Option<i128> {
        if let Atomic::Integer(value, _) = self.atomic(index)? { Some(*value) } else { None }
    }

    pub fn map(&self, index: usize) -> &'c Map<'t> {
        let Some(Item::Map(map)) = self.item(index) else { unreachable!("{CHECKED}") };
        map
    }

    pub fn array(&self, index: usize) -> &'c Array<'t> {
        let Some(Item::Array(array)) = self.item(index) else { unreachable!("{CHECKED}") };
        array
    }

    /// Calls the function that is argument `index`.
    pub fn apply<const N: usize>(&self, index: usize, arguments: [Sequence<'t>; N]) -> Result<Sequence<'t>> {
        self.state.check_stack()?;
        self.item(index).expect(CHECKED).call(arguments.into())
    }

    /// The default one if the argument is left out.
    pub fn collation(&self, index: usize) -> Result<Collation> {
        match self.optional_text(index) {
            Some(name) => Collation::named(name, self.settings().base_uri.as_deref()),
            None => Ok(self.settings().collation.clone()),
        }
    }

    /// An entry of the map of options that is argument `index`, if that is given.
    pub fn option(&self, index: usize, name: &str, wanted: &SequenceType) -> Result<Option<Item<'t>>> {
        let Some(Item::Map(options)) = self.item(index) else { return Ok(None) };
        let Some(mut value) = options.field(name).cloned() else { return Ok(None) };
        wanted.convert(&mut value, || format!("option \"{name}\"")).map(|()| value.get(0))
    }

    pub fn flag(&self, index: usize, name: &str) -> Result<Option<bool>> {
        self.option(index, name, &SequenceType::one(Type::Boolean))?
            .map(|flag| Sequence::from(flag).truth())
            .transpose()
    }

    /// An option that is one of `choices`. `code` is for any other string.
    pub fn choice(
        &self,
        index: usize,
        name: &str,
        choices: &[&'static str],
        code: &str,
    ) -> Result<Option<&'static str>> {
        let Some(given) = self.option(index, name, &SequenceType::one(Type::String))? else { return Ok(None) };
        let given = given.string_value()?;
        match choices.iter().find(|choice| **choice == given) {
            Some(choice) => Ok(Some(choice)),
            None => fail!(code, "option \"{name}\" must be one of {}", choices.join(", ")),
        }
    }
}

pub fn give<'t>(value: impl Into<Sequence<'t>>) -> Result<Sequence<'t>> {
    Ok(value.into())
}

pub fn string<'t>(text: impl AsRef<str>) -> Result<Sequence<'t>> {
    Item::string(text.as_ref()).map(Sequence::from)
}

/// Nothing for `None`.
pub fn typed_text<'t>(text: Option<impl AsRef<str>>, kind: Type) -> Result<Sequence<'t>> {
    text.map(|text| Atomic::text(text.as_ref(), kind)).transpose().map(Sequence::from)
}

/// Applies `function` to an argument that may be empty.
pub fn unless_empty<'t, A, R: Into<Sequence<'t>>>(
    argument: Option<A>,
    function: impl FnOnce(A) -> Result<R>,
) -> Result<Sequence<'t>> {
    argument.map_or(Ok(Sequence::EMPTY), |argument| function(argument).map(R::into))
}
