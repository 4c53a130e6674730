//! `fn:xml-to-json`.

use foldhash::HashSet;
use xmlb_model::atomic::{Atomic, NO_PREFIXES, Type};
use xmlb_model::error::excerpt;
use xmlb_model::tree::{Axis, Kind, NodeTest};
use xmlb_model::xml::chars;
use xmlb_model::{Error, Result};

use super::read::{Text, check_depth};
use crate::data::Node;
use crate::namespaces::FUNCTIONS;
use crate::output::JsonWriter;

fn invalid(cause: impl std::fmt::Display) -> Error {
    Error::coded("FOJS0006", format!("the XML does not stand for JSON: {cause}"))
}

pub fn convert(node: &Node, indents: bool) -> Result<String> {
    let top = if node.kind()? == Kind::Document { elements_in(node)? } else { vec![node.clone()] };
    let [top] = &top[..] else { return Err(invalid("it must have one element at its top")) };
    let mut out = JsonWriter::new(indents);
    write(top, 0, &mut out)?;
    Ok(out.finish())
}

fn elements_in<'t>(node: &Node<'t>) -> Result<Vec<Node<'t>>> {
    if !node.walk(Axis::Child, NodeTest::Text, &mut |text| Ok(chars::is_blank(text.string_value()?.as_bytes())))? {
        return Err(invalid("text stands where only elements may"));
    }
    node.select(Axis::Child, NodeTest::Element(Default::default()))
}

fn parsed(text: &str, kind: Type) -> Result<Atomic> {
    Atomic::parse(text, kind, NO_PREFIXES).map_err(|error| invalid(error.cause()))
}

fn flag(element: &Node, name: &str) -> Result<bool> {
    Ok(matches!(
        element.attribute("", name)?.map(|text| parsed(&text, Type::Boolean)).transpose()?,
        Some(Atomic::Boolean(true))
    ))
}

/// Escapes that are there already stay as they are. It gives the codes of the characters.
fn write_string(text: &str, is_escaped: bool, out: &mut JsonWriter) -> Result<Vec<u32>> {
    if !is_escaped {
        return out.string(text).map(|()| text.chars().map(u32::from).collect());
    }
    let mut codes = Vec::new();
    out.put("\"")?;
    Text(text).each(&mut |code, written| {
        xmlb_model::fallible::push(&mut codes, code)?;
        if written.starts_with('\\') { out.put(written) } else { out.escaped(written) }
    })?;
    out.put("\"").map(|()| codes)
}

fn write(element: &Node, depth: usize, out: &mut JsonWriter) -> Result<()> {
    check_depth(depth)?;
    let name = element.name()?;
    element.walk(Axis::Attribute, NodeTest::Any, &mut |attribute| match attribute.name()? {
        own if own.uri == FUNCTIONS
            || own.uri.is_empty() && !["key", "escaped-key", "escaped"].contains(&own.local) =>
        {
            Err(invalid(format!("it has an attribute \"{}\"", excerpt(own.local))))
        }
        _ => Ok(true),
    })?;
    let is_leaf = || element.walk(Axis::Child, NodeTest::Element(Default::default()), &mut |_| Ok(false));
    match if element.kind()? == Kind::Element && name.uri == FUNCTIONS { name.local } else { "" } {
        "null" if elements_in(element)?.is_empty() => out.put("null"),
        "boolean" if is_leaf()? => out.put(&parsed(&element.string_value()?, Type::Boolean)?.spelling()?),
        "number" if is_leaf()? => match parsed(&element.string_value()?, Type::Double)? {
            number if number.as_double().is_some_and(f64::is_finite) => out.put(&number.spelling()?),
            _ => Err(invalid("a number is not finite")),
        },
        "string" if is_leaf()? => write_string(&element.string_value()?, flag(element, "escaped")?, out).map(drop),
        "array" => out.list("[]", elements_in(element)?, |out, member| write(&member, depth + 1, out)),
        "map" => {
            let mut seen = HashSet::default();
            out.list("{}", elements_in(element)?, |out, entry| {
                let key = entry.attribute("", "key")?.ok_or_else(|| invalid("an entry of a map has no key"))?;
                if !seen.insert(write_string(&key, flag(&entry, "escaped-key")?, out)?) {
                    return Err(invalid(format!("a map has the key \"{}\" twice", excerpt(&key))));
                }
                out.colon()?;
                write(&entry, depth + 1, out)
            })
        }
        _ => Err(invalid(format!("\"{}\" or its content has no place in it", excerpt(name.local)))),
    }
}
