//! Functions that read and write JSON.

mod from_xml;
mod read;

use foldhash::HashSet;
use xmlb_model::atomic::{Atomic, NO_PREFIXES, Type, parse_double};
use xmlb_model::error::excerpt;
use xmlb_model::xml::{QualifiedName, chars};
use xmlb_model::{Result, cancel, fallible};

use super::Table;
use super::call::{Call, give, string, unless_empty};
use crate::data::{Array, Builder, Item, Map, Sequence};
use crate::namespaces::FUNCTIONS;
use crate::output::json_escape;
use crate::syntax;
use read::{Json, Text};

pub const TABLE: Table = &[
    ("parse-json(xs:string?, map(*) = none) as item()?", |call| {
        let reader = Reader::new(call, &["use-first", "use-last", "reject"])?;
        unless_empty(call.optional_text(0), |text| reader.value(&read::parse(text)?))
    }),
    ("json-to-xml(xs:string?, map(*) = none) as document-node()?", |call| {
        let reader = Reader::new(call, &["retain", "use-first", "reject"])?;
        if call.flag(1, "validate")? == Some(true) {
            return fail!("FOJS0004", "the result cannot be validated");
        }
        unless_empty(call.optional_text(0), |text| {
            let mut builder = Builder::default();
            builder.start_document()?;
            reader.element(&read::parse(text)?, None, &mut builder)?;
            builder.close()?;
            Ok(builder.finish(call.settings().base_uri.clone()))
        })
    }),
    ("xml-to-json(node()?, map(*) = none) as xs:string?", |call| {
        let indents = call.flag(1, "indent")? == Some(true);
        unless_empty(call.node(0), |node| string(from_xml::convert(node, indents)?))
    }),
];

/// For variables. Unlike in `parse-json`, a string is untyped and a number keeps its digits if it can.
pub fn from_json<'t>(text: &str) -> Result<Sequence<'t>> {
    Reader { duplicates: "use-last", escapes: false, fallback: None, is_for_variables: true }.value(&read::parse(text)?)
}

/// The options of one call.
struct Reader<'t> {
    duplicates: &'static str,
    escapes: bool,
    fallback: Option<Item<'t>>,
    is_for_variables: bool,
}

impl<'t> Reader<'t> {
    /// The first of `duplicates` is the default.
    fn new(call: &Call<'_, 't>, duplicates: &[&'static str]) -> Result<Self> {
        call.flag(1, "liberal")?;
        let escapes = call.flag(1, "escape")? == Some(true);
        let fallback = call.option(1, "fallback", &syntax::sequence_type("function(xs:string) as xs:string")?.0)?;
        if escapes && fallback.is_some() {
            return fail!("FOJS0005", "options \"escape\" and \"fallback\" exclude each other");
        }
        Ok(Self {
            duplicates: call.choice(1, "duplicates", duplicates, "FOJS0005")?.unwrap_or(duplicates[0]),
            escapes,
            fallback,
            is_for_variables: false,
        })
    }

    fn text(&self, text: Text) -> Result<String> {
        let mut plain = String::new();
        text.each(&mut |code, written| match (char::from_u32(code).filter(|&c| chars::is_char(c)), &self.fallback) {
            (Some(c), _) if !self.escapes || !c.is_control() && c != '\\' => {
                fallible::append(&mut plain, c.encode_utf8(&mut [0; 4]))
            }
            _ if self.escapes => fallible::append(&mut plain, &json_escape(code)),
            (_, Some(fallback)) => fallible::append(
                &mut plain,
                &fallback.call(vec![string(written)?])?.one_atomic("a fallback")?.spelling()?,
            ),
            _ if self.is_for_variables => fail!("FOCH0001", "a variable has character U+{code:04X}, which XML forbids"),
            (_, None) => fallible::append(&mut plain, "\u{FFFD}"),
        })?;
        Ok(plain)
    }

    /// Is the entry kept, though its key has come before?
    fn keeps_repeated(&self, key: &str) -> Result<bool> {
        match self.duplicates {
            "reject" => fail!("FOJS0003", "an object has the key \"{}\" twice", excerpt(key)),
            policy => Ok(policy != "use-first"),
        }
    }

    fn value(&self, json: &Json) -> Result<Sequence<'t>> {
        cancel::poll();
        match json {
            Json::Null => Ok(Sequence::EMPTY),
            Json::Boolean(value) => give(*value),
            Json::Number(digits)
                if self.is_for_variables
                    && let Ok(exact) = Atomic::parse(digits, Type::Integer, NO_PREFIXES)
                        .or_else(|_| Atomic::decimal_unless_lost(digits)) =>
            {
                give(exact)
            }
            Json::Number(digits) => give(parse_double(digits)?),
            Json::String(text) if self.is_for_variables => give(Atomic::text(&self.text(*text)?, Type::Untyped)?),
            Json::String(text) => string(self.text(*text)?),
            Json::Array(members) => give(Array::of(members.iter().map(|member| self.value(member)))?),
            Json::Object(entries) => {
                let mut map = Map::default();
                for (key, value) in entries {
                    let key = self.text(*key)?;
                    if map.field(&key).is_none() || self.keeps_repeated(&key)? {
                        map.put(Atomic::text(&key, Type::String)?, self.value(value)?)?;
                    }
                }
                give(map)
            }
        }
    }

    fn element(&self, json: &Json, key: Option<&str>, builder: &mut Builder) -> Result<()> {
        cancel::poll();
        let (local, text) = match json {
            Json::Null => ("null", String::new()),
            Json::Boolean(value) => ("boolean", value.to_string()),
            Json::Number(digits) => ("number", fallible::owned((*digits).into())?),
            Json::String(text) => ("string", self.text(*text)?),
            Json::Array(_) => ("array", String::new()),
            Json::Object(_) => ("map", String::new()),
        };
        let name = builder.intern(QualifiedName::new("", local, FUNCTIONS).as_name())?;
        builder.start_element(name)?;
        let marks = |text: &str| (self.escapes && text.contains('\\')).then_some("true");
        for (local, value) in [("key", key), ("escaped-key", key.and_then(marks)), ("escaped", marks(&text))] {
            value.map_or(Ok(()), |value| builder.add_attribute(QualifiedName::new("", local, "").into(), value))?;
        }
        match json {
            Json::Array(members) => members.iter().try_for_each(|member| self.element(member, None, builder))?,
            Json::Object(entries) => {
                let mut seen = HashSet::default();
                for (key, value) in entries {
                    let key = self.text(*key)?;
                    if seen.insert(key.clone()) || self.keeps_repeated(&key)? {
                        self.element(value, Some(&key), builder)?;
                    }
                }
            }
            _ => builder.add_text(&text)?,
        }
        builder.close()
    }
}
