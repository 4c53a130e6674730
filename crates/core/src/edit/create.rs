//! Creates the steps that a path lacks.

use super::rewrite::{Change, rewrite};
use super::{Edited, attribute_namespace};
use crate::value::{Builder, Document, Node};
use crate::xml::chars::{self, QName};
use crate::xml::{Name, Sink, XML_NAMESPACE, XMLNS_NAMESPACE};
use crate::xpath::{NameTest, NodeTest, PlainPath, Tree, Walk};
use crate::{Error, Result, limits};

/// Adds the missing steps under each match of the longest start of `path` that has one.
pub fn create(document: &Document, path: &PlainPath, text: &str) -> Edited {
    let named = |test: &NameTest| test.local.is_some() && (test.uri.is_some() || test.prefix.is_some());
    if path.anywhere {
        return Ok(None);
    }
    let mut existing = PlainPath { anywhere: false, elements: Vec::new(), attribute: None };
    let mut parents = Vec::new();
    for step in &path.elements {
        existing.elements.push(step.clone());
        let mut found = Vec::new();
        document.walk_plain(&existing, &mut |node| limits::push(&mut found, node).map(|()| true))?;
        if found.is_empty() {
            existing.elements.pop();
            break;
        }
        parents = found;
    }
    let elements = &path.elements[existing.elements.len()..];
    if !elements.iter().chain(&path.attribute).all(named) {
        return Ok(None);
    }
    rewrite(
        document,
        &parents,
        Change::Create(&Missing { document, elements, attribute: path.attribute.as_ref(), text }),
    )
}

pub struct Missing<'a, 'd> {
    document: &'a Document<'d>,
    pub elements: &'a [NameTest],
    attribute: Option<&'a NameTest>,
    text: &'a str,
}

impl Missing<'_, '_> {
    /// Writes the steps inside `parent`. With only an attribute to add, `parent`'s start tag must still be open.
    pub fn write(&self, parent: Node, out: &mut Builder) -> Result<()> {
        let mut default = self.document.namespace_of(parent, "")?;
        let bindings = self.document.namespaces(parent)?;
        let prefix_of = |uri: &str| match uri {
            XMLNS_NAMESPACE => Err(Error::malformed("the namespace of \"xmlns\" is reserved")),
            XML_NAMESPACE => Ok(Some("xml")),
            _ => Ok(bindings.iter().find(|binding| !binding.0.is_empty() && binding.1 == uri).map(|binding| binding.0)),
        };
        for test in self.elements {
            let local = test.local.as_deref().unwrap_or_default();
            let (prefix, uri) = match (test.prefix.as_deref(), test.uri.as_deref()) {
                (_, Some(uri)) if uri == default => ("", uri),
                (_, Some(uri)) => (prefix_of(uri)?.unwrap_or_default(), uri),
                (prefix, None) => {
                    (prefix.unwrap_or_default(), self.document.namespace_of(parent, prefix.unwrap_or_default())?)
                }
            };
            out.start(Name { prefix, local, uri })?;
            if prefix.is_empty() && uri != default {
                chars::check_chars(uri)?;
                out.namespace("", uri)?;
                default = uri;
            }
        }
        match self.attribute {
            None => out.text(self.text)?,
            Some(test) => {
                let local = test.local.as_deref().unwrap_or_default();
                let unused =
                    (1..).map(|n| format!("ns{n}")).find(|new| bindings.iter().all(|binding| binding.0 != new));
                let (prefix, uri) = match (test.prefix.as_deref().unwrap_or_default(), test.uri.as_deref()) {
                    (prefix, None | Some("")) => {
                        let whole = Name { prefix, local, uri: "" }.qualified();
                        (prefix, attribute_namespace(self.document, parent, QName::parse(&whole)?)?)
                    }
                    (_, Some(uri)) => match prefix_of(uri)? {
                        Some(prefix) => (prefix, uri),
                        None => {
                            let prefix = unused.as_deref().unwrap_or_default();
                            chars::check_chars(uri)?;
                            out.namespace(prefix, uri)?;
                            (prefix, uri)
                        }
                    },
                };
                if self.elements.is_empty() && self.has_attribute(parent, uri, local)? {
                    return Err(Error::malformed(format!("attribute \"{local}\" exists under another prefix")));
                }
                out.attribute(Name { prefix, local, uri }, self.text)?;
            }
        }
        self.elements.iter().try_for_each(|_| out.end(Name::default()))
    }

    fn has_attribute(&self, element: Node, uri: &str, local: &str) -> Result<bool> {
        let test = NameTest { uri: Some(uri.to_owned()), prefix: None, local: Some(local.to_owned()) };
        let test = self.document.resolve(&NodeTest::Attribute(test))?;
        self.document.walk(&element, Walk::Attributes, &test, &mut |_| Ok(false)).map(|none| !none)
    }
}
