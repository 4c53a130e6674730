//! Creates the steps that a path lacks.

use xmlb_model::cancel::Ticker;
use xmlb_model::error::excerpt;
use xmlb_model::tree::{Kind, NameTest, NodeTest, PlainPath, Tree, Walk};
use xmlb_model::xml::{Name, Sink, chars};
use xmlb_model::{Error, ErrorKind, Result, fallible};

use super::rules::{self, Action, Bindings};
use crate::advice::Advice;
use crate::xpath::written::{Edit, Form, WrittenTest};
use crate::xpath::{Path, Scalar};

/// What to make in each parent: nested elements, and in the innermost an attribute or the text. Either part may be absent.
pub struct Missing<'a> {
    pub elements: Vec<NameTest>,
    pub attribute: Option<NameTest>,
    pub text: &'a str,
}

pub struct Creation<'a, N> {
    pub parents: Vec<N>,
    pub missing: Missing<'a>,
    /// For a creation that is allowed, but is unlikely to be what was meant.
    pub advice: Option<Advice>,
}

/// What new steps must know of the element that they go into.
pub struct Parent {
    prefix: String,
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
        Ok(Self { prefix: tree.name(element)?.prefix.into(), bindings: Bindings::at(tree, element)?, attributes })
    }
}

impl<'a, N: Clone + Ord> Creation<'a, N> {
    /// For a path with no match. For `/a/b/c` on `<a/>`, the parent is `a` and the missing steps are `b/c`.
    pub fn find<T: Tree<Node = N>>(tree: &T, path: &Path, vars: &[Scalar], text: &'a str) -> Result<Option<Self>> {
        let Some(before) = path.before_text_step() else { return Self::of_named_steps(tree, path, text) };
        let mut parents = rules::Selection::nodes(&before, tree, vars)?;
        if parents.is_empty() && before.plain().is_some_and(|plain| plain.attribute.is_none()) {
            return Self::of_named_steps(tree, &before, text);
        }
        parents.retain(|parent| tree.kind(parent).is_ok_and(|kind| kind == Kind::Element));
        let parents = rules::outermost(tree, parents, Action::Set)?;
        let missing = Missing { elements: Vec::new(), attribute: None, text };
        Ok((!parents.is_empty()).then_some(Self { parents, missing, advice: None }))
    }

    fn of_named_steps<T: Tree<Node = N>>(tree: &T, path: &Path, text: &'a str) -> Result<Option<Self>> {
        let Some(plain) = path.plain().filter(|plain| !plain.anywhere) else { return Ok(None) };
        let mut existing = PlainPath { anywhere: false, elements: Vec::new(), attribute: None };
        let mut parents = Vec::new();
        for step in &plain.elements {
            existing.elements.push(step.clone());
            let mut found = Vec::new();
            tree.walk_plain(&existing, &mut |node| fallible::push(&mut found, node).map(|()| true))?;
            if found.is_empty() {
                existing.elements.pop();
                break;
            }
            parents = found;
        }
        let elements = plain.elements[existing.elements.len()..].to_vec();
        if parents.is_empty() || elements.iter().chain(&plain.attribute).any(|test| test.local.is_none()) {
            return Ok(None);
        }
        // A plain path has one name for each step.
        let written = &path.written().names[existing.elements.len()..][..elements.len()];
        let advice = check_namespaces(tree, path, &parents, &elements, written)?;
        Ok(Some(Self { parents, missing: Missing { elements, attribute: plain.attribute.clone(), text }, advice }))
    }
}

/// A step with no prefix makes an element in no namespace, which in a document with namespaces is rarely meant.
fn check_namespaces<T: Tree>(
    tree: &T,
    path: &Path,
    parents: &[T::Node],
    elements: &[NameTest],
    written: &[WrittenTest],
) -> Result<Option<Advice>> {
    // Under a declared default, the step says which namespace it means. A namesake in another still deserves a notice.
    let is_defaulted = |name: &WrittenTest, test: &NameTest| {
        name.span == written[0].span
            && name.form == Form::Defaulted
            && test.uri.as_ref().is_some_and(|uri| !uri.is_empty())
    };
    let mut bare = written
        .iter()
        .zip(elements)
        .filter(|(name, test)| name.form == Form::Bare || is_defaulted(name, test))
        .peekable();
    let Some(&(first, NameTest { local, .. })) = bare.peek() else { return Ok(None) };
    let local = local.as_deref().unwrap_or_default();
    let is_next_step = first.span == written[0].span;
    let edits: Vec<Edit> = bare.map(|(name, _)| (name.span.start..name.span.start, "*:".into())).collect();
    let advice = |message| Advice { message, path: path.written().edited(&edits) };
    let namesakes = tree.resolve(&NodeTest::Element(NameTest { local: Some(local.into()), ..NameTest::default() }))?;
    let mut stray = None;
    let ticker = Ticker::default();
    for parent in parents {
        ticker.tick();
        let mut namesake = None;
        if is_next_step {
            tree.walk(parent, Walk::Children, &namesakes, &mut |child| Ok(namesake.replace(child).is_some()))?;
        }
        if let Some(namesake) = namesake {
            let (name, uri) = (excerpt(local), excerpt(tree.name(&namesake)?.uri));
            if first.form == Form::Defaulted {
                return Ok(Some(advice(format!("path has added a second \"{name}\", beside the one in \"{uri}\""))));
            }
            let advice = advice(format!("path would add \"{name}\" in no namespace beside the one in \"{uri}\""));
            return Err(Error::new(ErrorKind::Argument, &advice.message).with_hint(advice.hint()));
        }
        if stray.is_none() && first.form == Form::Bare {
            let bindings = Bindings::at(tree, parent)?;
            let (name, uri) = (excerpt(local), excerpt(bindings.of_element("")?));
            let message = format!("path has added \"{name}\" in no namespace, not in the default \"{uri}\"");
            stray = (!uri.is_empty()).then(|| advice(message));
        }
    }
    Ok(stray)
}

impl Missing<'_> {
    /// Such a creation goes into the parent's start tag.
    pub fn is_only_attribute(&self) -> bool {
        self.elements.is_empty() && self.attribute.is_some()
    }

    /// Writes the steps inside the parent. With only an attribute to add, its start tag must still be open.
    pub fn write(&self, parent: &Parent, out: &mut impl Sink) -> Result<()> {
        let bindings = &parent.bindings;
        let mut default = bindings.of_element("")?;
        let mut open: Vec<Name> = Vec::new();
        for test in &self.elements {
            if !open.is_empty() {
                out.end_attributes()?;
            }
            let local = test.local.as_deref().unwrap_or_default();
            let (prefix, uri) = match (test.prefix.as_deref(), test.uri.as_deref()) {
                (_, Some(uri)) if uri == default => ("", uri),
                (_, Some(uri)) => (bindings.prefix_of(uri)?.unwrap_or_default(), uri),
                (Some(prefix), None) => (prefix, bindings.of_element(prefix)?),
                (None, None) => match open.last() {
                    Some(outer) => (outer.prefix, outer.uri),
                    None => (&*parent.prefix, bindings.of_element(&parent.prefix)?),
                },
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
        if let Some(test) = &self.attribute {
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
        Parent { bindings, attributes, .. }: &Parent,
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
        let Creation { parents, missing, .. } = Creation::find(&document, &path, &[], "v").unwrap().unwrap();
        let mut writer = Writer::new(String::new(), None);
        missing.write(&Parent::new(&document, &parents[0]).unwrap(), &mut writer).unwrap();
        assert_eq!(writer.finish(), "<p:b><c>v</c></p:b>");
    }
}
