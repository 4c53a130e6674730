//! Creates the steps that a path lacks.

use super::rules::Bindings;
use crate::xml::{Name, Sink, XMLNS_NAMESPACE, chars};
use crate::xpath::{NameTest, NodeTest, Path, PlainPath, Tree, Walk};
use crate::{Error, Result, limits};

pub struct Missing<'a> {
    pub elements: &'a [NameTest],
    pub attribute: Option<&'a NameTest>,
    pub text: &'a str,
}

/// What new steps must know of the element that they go into.
pub struct Parent {
    bindings: Bindings,
    /// URIs and local names.
    attributes: Vec<(String, String)>,
}

impl Parent {
    pub fn new<T: Tree>(tree: &T, element: &T::Node) -> Result<Self> {
        let mut attributes = Vec::new();
        tree.walk(element, Walk::Attributes, &tree.resolve(&NodeTest::Any)?, &mut |attribute| {
            let Name { uri, local, .. } = tree.name(&attribute)?;
            limits::push(&mut attributes, (uri.to_owned(), local.to_owned())).map(|()| true)
        })?;
        Ok(Self { bindings: Bindings::at(tree, element)?, attributes })
    }
}

impl<'a> Missing<'a> {
    /// The matches of the longest start of `path` that has any, and the steps after that start.
    pub fn find<T: Tree>(tree: &T, path: &'a Path, text: &'a str) -> Result<Option<(Vec<T::Node>, Self)>> {
        let named = |test: &NameTest| test.local.is_some() && (test.uri.is_some() || test.prefix.is_some());
        let Some(path) = path.plain().filter(|path| !path.anywhere) else { return Ok(None) };
        let mut existing = PlainPath { anywhere: false, elements: Vec::new(), attribute: None };
        let mut parents = Vec::new();
        for step in &path.elements {
            existing.elements.push(step.clone());
            let mut found = Vec::new();
            tree.walk_plain(&existing, &mut |node| limits::push(&mut found, node).map(|()| true))?;
            if found.is_empty() {
                existing.elements.pop();
                break;
            }
            parents = found;
        }
        let (elements, attribute) = (&path.elements[existing.elements.len()..], path.attribute.as_ref());
        Ok(elements.iter().chain(attribute).all(named).then_some((parents, Self { elements, attribute, text })))
    }

    /// Writes the steps inside the parent. With only an attribute to add, its start tag must still be open.
    pub fn write(&self, Parent { bindings, attributes }: &Parent, out: &mut impl Sink) -> Result<()> {
        let mut default = bindings.of_element("")?;
        let prefix_of = |uri: &str| match uri {
            XMLNS_NAMESPACE => Err(Error::malformed("the namespace of \"xmlns\" is reserved")),
            _ => Ok(bindings
                .0
                .iter()
                .find(|binding| !binding.0.is_empty() && binding.1 == uri)
                .map(|binding| &*binding.0)),
        };
        for test in self.elements {
            let local = test.local.as_deref().unwrap_or_default();
            let (prefix, uri) = match (test.prefix.as_deref(), test.uri.as_deref()) {
                (_, Some(uri)) if uri == default => ("", uri),
                (_, Some(uri)) => (prefix_of(uri)?.unwrap_or_default(), uri),
                (prefix, None) => (prefix.unwrap_or_default(), bindings.of_element(prefix.unwrap_or_default())?),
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
                let unused;
                let (prefix, uri) = match (test.prefix.as_deref().unwrap_or_default(), test.uri.as_deref()) {
                    (prefix, None | Some("")) => (prefix, bindings.of_attribute(prefix, local)?),
                    (_, Some(uri)) => match prefix_of(uri)? {
                        Some(prefix) => (prefix, uri),
                        None => {
                            unused = bindings.unused_prefix();
                            let prefix = &*unused;
                            chars::check_chars(uri)?;
                            out.namespace(prefix, uri)?;
                            (prefix, uri)
                        }
                    },
                };
                if self.elements.is_empty() && attributes.iter().any(|taken| taken.0 == uri && taken.1 == local) {
                    return Err(Error::malformed(format!("attribute \"{local}\" exists under another prefix")));
                }
                out.attribute(Name { prefix, local, uri }, self.text)?;
            }
        }
        self.elements.iter().try_for_each(|_| out.end(Name::default()))
    }
}
