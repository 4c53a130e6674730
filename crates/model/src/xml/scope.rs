//! The open elements and the namespaces that they bind.

use foldhash::HashMap;

use super::chars::QName;
use super::{Name, Sink, XML_NAMESPACE, XMLNS_NAMESPACE};
use crate::error::excerpt;
use crate::{Error, Result, fallible, limits};

#[derive(Default)]
pub(super) struct Scope {
    /// The qualified names of the open elements, end to end.
    names: String,
    open: smallvec::SmallVec<[Open; 8]>,
    bindings: Vec<Binding>,
    /// The innermost binding of each prefix, and of no prefix.
    prefixes: HashMap<String, usize>,
    default: Option<usize>,
}

struct Open {
    /// Where its name starts in `names`.
    start: usize,
    prefix_len: usize,
    /// The binding of its name, unless that has no namespace or the prefix `xml`.
    binding: Option<usize>,
    outer_bindings: usize,
}

struct Binding {
    prefix: String,
    uri: String,
    shadowed: Option<usize>,
}

impl Scope {
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    #[inline]
    pub fn open(&mut self, name: QName) -> Result<()> {
        if self.open.len() == limits::MAX_DEPTH {
            return Err(limits::too_deep());
        }
        let start = self.names.len();
        if start == 0 {
            self.names.reserve(128);
        }
        fallible::append(&mut self.names, name.whole)?;
        self.open.push(Open {
            start,
            binding: None,
            prefix_len: name.prefix.len(),
            outer_bindings: self.bindings.len(),
        });
        Ok(())
    }

    /// The name of the innermost open element, as it is written.
    #[inline]
    pub fn current(&self) -> Option<&str> {
        self.open.last().map(|open| &self.names[open.start..])
    }

    /// Closes the innermost element, and tells `sink`.
    #[inline]
    pub fn close(&mut self, sink: &mut impl Sink) -> Result<()> {
        let Some(open) = self.open.pop() else { return Ok(()) };
        let (prefix, rest) = self.names[open.start..].split_at(open.prefix_len);
        let local = if prefix.is_empty() { rest } else { &rest[1..] };
        sink.end(Name { prefix, local, uri: self.uri(prefix, open.binding) })?;
        self.names.truncate(open.start);
        while self.bindings.len() > open.outer_bindings
            && let Some(binding) = self.bindings.pop()
        {
            self.set_innermost(binding.prefix, binding.shadowed);
        }
        Ok(())
    }

    /// Makes `binding` the innermost for `prefix`, and returns the one that was.
    fn set_innermost(&mut self, prefix: String, binding: Option<usize>) -> Option<usize> {
        match binding {
            _ if prefix.is_empty() => std::mem::replace(&mut self.default, binding),
            Some(index) => self.prefixes.insert(prefix, index),
            None => self.prefixes.remove(&prefix),
        }
    }

    pub fn bind(&mut self, prefix: &str, uri: &str) -> Result<()> {
        if prefix == "xmlns" || uri == XMLNS_NAMESPACE || (prefix == "xml") != (uri == XML_NAMESPACE) {
            return Err(Error::malformed("the prefixes \"xml\" and \"xmlns\" and their namespaces cannot be rebound"));
        }
        if uri.is_empty() && !prefix.is_empty() {
            return Err(Error::malformed(format!(
                "prefix \"{}\" cannot be bound to an empty namespace",
                excerpt(prefix)
            )));
        }
        fallible::reserve(|| self.bindings.try_reserve(1))?;
        if !prefix.is_empty() {
            fallible::reserve(|| self.prefixes.try_reserve(1))?;
        }
        fallible::check_room_if_large(2 * prefix.len() + uri.len())?;
        let shadowed = self.set_innermost(prefix.to_owned(), Some(self.bindings.len()));
        self.bindings.push(Binding { prefix: prefix.to_owned(), uri: uri.to_owned(), shadowed });
        Ok(())
    }

    /// Resolves the name of the innermost element, once its declarations are bound.
    #[inline(always)]
    pub fn element<'a>(&'a mut self, QName { prefix, local, .. }: QName<'a>) -> Result<Name<'a>> {
        let binding = if prefix.is_empty() { self.default } else { self.binding(prefix)? };
        if let Some(open) = self.open.last_mut() {
            open.binding = binding;
        }
        Ok(Name { prefix, local, uri: self.uri(prefix, binding) })
    }

    #[inline(always)]
    pub fn attribute<'a>(&'a self, QName { prefix, local, .. }: QName<'a>) -> Result<Name<'a>> {
        let binding = if prefix.is_empty() { None } else { self.binding(prefix)? };
        Ok(Name { prefix, local, uri: self.uri(prefix, binding) })
    }

    /// `None` for the prefix `xml`, which needs none.
    fn binding(&self, prefix: &str) -> Result<Option<usize>> {
        match self.prefixes.get(prefix) {
            None if prefix != "xml" => {
                Err(Error::malformed(format!("namespace prefix \"{}\" is not declared", excerpt(prefix))))
            }
            binding => Ok(binding.copied()),
        }
    }

    #[inline(always)]
    fn uri(&self, prefix: &str, binding: Option<usize>) -> &str {
        match binding {
            Some(index) => &self.bindings[index].uri,
            None if prefix.is_empty() => "",
            None => XML_NAMESPACE,
        }
    }
}
