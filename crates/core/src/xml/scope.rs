//! The open elements and the namespaces that they bind.

use std::ops::Range;

use foldhash::HashMap;

use super::chars::QName;
use super::{Name, XML_NAMESPACE, XMLNS_NAMESPACE};
use crate::error::excerpt;
use crate::{Error, Result, limits};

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
    name: Range<usize>,
    prefix_len: usize,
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

    pub fn open(&mut self, name: QName) -> Result<()> {
        if self.open.len() == limits::MAX_DEPTH {
            return Err(limits::too_deep());
        }
        let start = self.names.len();
        limits::append(&mut self.names, name.whole)?;
        self.open.push(Open {
            name: start..self.names.len(),
            prefix_len: name.prefix.len(),
            outer_bindings: self.bindings.len(),
        });
        Ok(())
    }

    /// The innermost open element.
    pub fn current(&self) -> Option<QName<'_>> {
        let open = self.open.last()?;
        let whole = &self.names[open.name.clone()];
        let local = &whole[open.prefix_len + usize::from(open.prefix_len > 0)..];
        Some(QName { whole, prefix: &whole[..open.prefix_len], local })
    }

    pub fn close(&mut self) {
        let Some(open) = self.open.pop() else { return };
        self.names.truncate(open.name.start);
        while self.bindings.len() > open.outer_bindings
            && let Some(binding) = self.bindings.pop()
        {
            self.point(binding.prefix, binding.shadowed);
        }
    }

    /// Makes `binding` the innermost for `prefix`, and returns the one that was.
    fn point(&mut self, prefix: String, binding: Option<usize>) -> Option<usize> {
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
        let shadowed = self.point(prefix.to_owned(), Some(self.bindings.len()));
        self.bindings.try_reserve(1)?;
        self.bindings.push(Binding { prefix: prefix.to_owned(), uri: uri.to_owned(), shadowed });
        Ok(())
    }

    #[inline]
    pub fn element<'a>(&'a self, name: QName<'a>) -> Result<Name<'a>> {
        match self.default {
            Some(index) if name.prefix.is_empty() => {
                Ok(Name { prefix: "", local: name.local, uri: &self.bindings[index].uri })
            }
            _ => self.attribute(name),
        }
    }

    #[inline]
    pub fn attribute<'a>(&'a self, QName { prefix, local, .. }: QName<'a>) -> Result<Name<'a>> {
        let uri = match prefix {
            "" => "",
            "xml" => XML_NAMESPACE,
            _ => match self.prefixes.get(prefix) {
                Some(&index) => &self.bindings[index].uri,
                None => {
                    return Err(Error::malformed(format!("namespace prefix \"{}\" is not declared", excerpt(prefix))));
                }
            },
        };
        Ok(Name { prefix, local, uri })
    }
}
