//! Functions on qualified names and namespaces.

use xmlb_model::atomic::{Atomic, Type};
use xmlb_model::error::excerpt;
use xmlb_model::xml::chars::QName;
use xmlb_model::xml::{QualifiedName, XML_NAMESPACE};
use xmlb_model::{Error, Result};

use super::Table;
use super::call::{Call, give, typed_text, unless_empty};
use crate::data::Sequence;

pub const TABLE: Table = &[
    ("QName(xs:string?, xs:string) as xs:QName", |call| match written(call.text(1))? {
        name if !name.prefix.is_empty() && call.text(0).is_empty() => {
            fail!("FOCA0002", "a name with a prefix needs a namespace")
        }
        name => give(qualified(name, call.text(0))),
    }),
    ("resolve-QName(xs:string?, element()) as xs:QName?", |call| {
        unless_empty(call.optional_text(0), |text| {
            let name = written(text)?;
            match uri_for(call, name.prefix)? {
                None if !name.prefix.is_empty() => {
                    fail!("FONS0004", "prefix \"{}\" is not declared", excerpt(name.prefix))
                }
                uri => Ok(qualified(name, &uri.unwrap_or_default())),
            }
        })
    }),
    ("prefix-from-QName(xs:QName?) as xs:NCName?", |call| {
        typed_text(name(call, 0).map(|name| &name.prefix).filter(|prefix| !prefix.is_empty()), Type::NcName)
    }),
    ("local-name-from-QName(xs:QName?) as xs:NCName?", |call| {
        typed_text(name(call, 0).map(|name| &name.local), Type::NcName)
    }),
    ("namespace-uri-from-QName(xs:QName?) as xs:anyURI?", |call| {
        typed_text(name(call, 0).map(|name| &name.uri), Type::AnyUri)
    }),
    ("namespace-uri-for-prefix(xs:string?, element()) as xs:anyURI?", |call| {
        typed_text(uri_for(call, call.text(0))?, Type::AnyUri)
    }),
    ("in-scope-prefixes(element()) as xs:string*", |call| {
        Sequence::of(in_scope(call, 0)?.iter().map(|(prefix, _)| Atomic::text(prefix, Type::String)))
    }),
];

pub(super) fn name<'c>(call: &Call<'c, '_>, index: usize) -> Option<&'c std::rc::Rc<QualifiedName>> {
    if let Atomic::QName(name) = call.atomic(index)? { Some(name) } else { None }
}

fn written(text: &str) -> Result<QName<'_>> {
    QName::parse(text).map_err(|error| Error::coded("FOCA0002", error.cause()))
}

fn qualified(name: QName, uri: &str) -> Atomic {
    Atomic::QName(QualifiedName::from(name.in_namespace(uri)).into())
}

fn in_scope(call: &Call, index: usize) -> Result<Vec<(String, String)>> {
    let mut bindings = call.node(index).map_or(Ok(Vec::new()), |element| element.in_scope())?;
    bindings.push(("xml".into(), XML_NAMESPACE.into()));
    Ok(bindings)
}

/// At the element that is the second argument.
fn uri_for(call: &Call, prefix: &str) -> Result<Option<String>> {
    Ok(in_scope(call, 1)?.into_iter().find(|(known, _)| known == prefix).map(|(_, uri)| uri))
}
