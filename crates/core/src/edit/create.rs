//! Creates the steps that a path lacks.

use xmlb_model::tree::{NameTest, NodeTest, PlainPath, Tree, Walk};
use xmlb_model::xml::{Name, Sink, chars};
use xmlb_model::{Error, Result, fallible};

use super::rules::Bindings;
use crate::xpath::Path;

pub struct Missing<'a> {
    pub elements: &'a [NameTest],
    pub attribute: Option<&'a NameTest>,
    pub text: &'a str,
}

/// What new steps must know of the element that they go into.
pub struct Parent {
    bindings: Bindings,
    attributes: Vec<ExpandedName>,
}

struct ExpandedName {
    uri: String,
    local: String,
}

impl Parent {
    pub fn new<T: Tree>(tree: &T, element: &T::Node) -> Result<Self> {
        let mut attributes = Vec::new();
        tree.walk(element, Walk::Attributes, &tree.resolve(&NodeTest::Any)?, &mut |attribute| {
            let Name { uri, local, .. } = tree.name(&attribute)?;
            fallible::push(&mut attributes, ExpandedName { uri: uri.to_owned(), local: local.to_owned() })
                .map(|()| true)
        })?;
        Ok(Self { bindings: Bindings::at(tree, element)?, attributes })
    }
}

impl<'a> Missing<'a> {
    /// Splits `path` where it stops matching. For `/a/b/c` on `<a/>`, gives the node `a` and the missing steps `b/c`.
    pub fn find<T: Tree>(tree: &T, path: &'a Path, text: &'a str) -> Result<Option<(Vec<T::Node>, Self)>> {
        let named = |test: &NameTest| test.local.is_some() && (test.uri.is_some() || test.prefix.is_some());
        let Some(path) = path.plain().filter(|path| !path.anywhere) else { return Ok(None) };
        let mut existing = PlainPath { anywhere: false, elements: Vec::new(), attribute: None };
        let mut parents = Vec::new();
        for step in &path.elements {
            existing.elements.push(step.clone());
            let mut found = Vec::new();
            tree.walk_plain(&existing, &mut |node| fallible::push(&mut found, node).map(|()| true))?;
            if found.is_empty() {
                existing.elements.pop();
                break;
            }
            parents = found;
        }
        let elements = &path.elements[existing.elements.len()..];
        let attribute = path.attribute.as_ref();
        Ok(elements.iter().chain(attribute).all(named).then_some((parents, Self { elements, attribute, text })))
    }

    /// Writes the steps inside the parent. With only an attribute to add, its start tag must still be open.
    pub fn write(&self, parent: &Parent, out: &mut impl Sink) -> Result<()> {
        let bindings = &parent.bindings;
        let mut default = bindings.of_element("")?;
        let mut open = Vec::new();
        for test in self.elements {
            if !open.is_empty() {
                out.end_attributes()?;
            }
            let local = test.local.as_deref().unwrap_or_default();
            let (prefix, uri) = match (test.prefix.as_deref(), test.uri.as_deref()) {
                (_, Some(uri)) if uri == default => ("", uri),
                (_, Some(uri)) => (bindings.prefix_of(uri)?.unwrap_or_default(), uri),
                (prefix, None) => (prefix.unwrap_or_default(), bindings.of_element(prefix.unwrap_or_default())?),
            };
            let name = Name { prefix, local, uri };
            out.start(name)?;
            open.push(name);
            if prefix.is_empty() && uri != default {
                chars::check_chars(uri)?;
                out.namespace("", uri)?;
                default = uri;
            }
        }
        if let Some(test) = self.attribute {
            self.write_attribute(test, parent, out)?;
        }
        if !open.is_empty() {
            out.end_attributes()?;
        }
        if self.attribute.is_none() {
            out.text(self.text)?;
        }
        open.into_iter().rev().try_for_each(|name| out.end(name))
    }

    fn write_attribute(
        &self,
        test: &NameTest,
        Parent { bindings, attributes }: &Parent,
        out: &mut impl Sink,
    ) -> Result<()> {
        let local = test.local.as_deref().unwrap_or_default();
        let unused;
        let (prefix, uri) = match (test.prefix.as_deref().unwrap_or_default(), test.uri.as_deref()) {
            (prefix, None | Some("")) => (prefix, bindings.of_attribute(prefix, local)?),
            (_, Some(uri)) => match bindings.prefix_of(uri)? {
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
        if self.elements.is_empty() && attributes.iter().any(|taken| taken.uri == uri && taken.local == local) {
            return Err(Error::malformed(format!("attribute \"{local}\" exists under another prefix")));
        }
        out.attribute(Name { prefix, local, uri }, self.text)
    }
}

#[cfg(test)]
mod tests {
    use xmlb_model::xml::{Expect, Input, Writer};

    use super::*;
    use crate::value::{self, Document};

    #[test]
    fn new_elements_end_with_their_names() {
        let stored = value::parse(Input::text("<a xmlns:p='u'/>"), Expect::Content).unwrap();
        let document = Document::open(&stored).unwrap();
        let path = Path::compile("/a/p:b/c").unwrap();
        let (parents, missing) = Missing::find(&document, &path, "v").unwrap().unwrap();
        let mut writer = Writer::new(String::new(), None);
        missing.write(&Parent::new(&document, &parents[0]).unwrap(), &mut writer).unwrap();
        assert_eq!(writer.finish(), "<p:b><c>v</c></p:b>");
    }
}
