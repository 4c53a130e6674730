//! Changes the shape of a value in one pass: its events go to a new builder, altered on the way.

use std::cell::Cell;

use super::create::{Missing, Parent};
use super::graft::Graft;
use super::{Edited, Place};
use crate::Result;
use crate::value::{Builder, Document, Node};
use crate::xml::chars::QName;
use crate::xml::{Name, Sink};
use crate::xpath::Tree;

#[derive(Clone, Copy)]
pub enum Change<'a, 'd> {
    Set(&'a str),
    Insert(&'a Document<'d>, Place),
    /// With no fragment, deletes.
    Replace(Option<&'a Document<'d>>),
    /// The name's namespace at each target.
    Rename(QName<'a>, &'a [String]),
    Create(&'a Document<'d>, &'a Missing<'a>),
}

/// `targets` are in document order, and none is inside another but as its attribute.
pub fn rewrite(document: &Document, targets: &[Node], change: Change) -> Edited {
    if targets.is_empty() {
        return Ok(None);
    }
    let current = Cell::new(document.root());
    let value = Builder::build_sharing(document.shared(), |out| {
        let mut rewriter =
            Rewriter { out, change, targets, passed: 0, current: &current, defaults: Vec::new(), target: None };
        match change {
            _ if targets[0] != document.root() => document.replay_tracking(&current, &mut rewriter),
            Change::Insert(fragment, Place::First) => {
                rewriter.graft(fragment).and_then(|()| document.replay(rewriter.out))
            }
            Change::Insert(fragment, _) => document.replay(rewriter.out).and_then(|()| rewriter.graft(fragment)),
            Change::Replace(Some(fragment)) => fragment.replay(rewriter.out),
            _ => Ok(()),
        }
    });
    value.map(Some)
}

struct Rewriter<'a, 'd> {
    out: &'a mut Builder,
    change: Change<'a, 'd>,
    targets: &'a [Node],
    passed: usize,
    /// The node of the event being received.
    current: &'a Cell<Node>,
    /// For each open element, whether a default namespace is in scope.
    defaults: Vec<bool>,
    target: Option<OpenTarget>,
}

#[derive(Clone, Copy)]
struct OpenTarget {
    node: Node,
    depth: usize,
    in_tag: bool,
}

impl Rewriter<'_, '_> {
    /// The index of the current node among the targets, if it is one.
    fn hit(&mut self) -> Option<usize> {
        let hit = (self.targets.get(self.passed) == Some(&self.current.get())).then_some(self.passed)?;
        self.passed += 1;
        Some(hit)
    }

    /// Is the current event inside content that the change removes?
    fn dropping(&self) -> bool {
        self.target.is_some_and(|target| match self.change {
            Change::Replace(_) => true,
            Change::Set(_) => !target.in_tag,
            _ => false,
        })
    }

    fn graft(&mut self, fragment: &Document) -> Result<()> {
        let under_default = self.defaults.last() == Some(&true);
        fragment.replay(&mut Graft::new(self.out, under_default))
    }

    /// Writes what comes first in a target element, once its start tag is over.
    fn end_tag(&mut self) -> Result<()> {
        let Some(target) = self.target.as_mut().filter(|target| target.in_tag) else { return Ok(()) };
        target.in_tag = false;
        match self.change {
            Change::Set(text) => self.out.text(text),
            Change::Insert(fragment, Place::First) => self.graft(fragment),
            Change::Create(document, missing) if missing.elements.is_empty() => {
                missing.write(&Parent::new(document, &target.node)?, self.out)
            }
            _ => Ok(()),
        }
    }

    /// A node with no children. `write` takes its target, if it has one, and its text.
    fn childless(
        &mut self,
        name: &str,
        text: &str,
        write: impl Fn(&mut Builder, &str, &str) -> Result<()>,
    ) -> Result<()> {
        self.end_tag()?;
        if self.dropping() {
            return Ok(());
        }
        if self.hit().is_none() {
            return write(self.out, name, text);
        }
        match self.change {
            Change::Set(new) => write(self.out, name, new),
            Change::Rename(new, _) => write(self.out, new.local, text),
            Change::Replace(fragment) => fragment.map_or(Ok(()), |fragment| self.graft(fragment)),
            Change::Insert(fragment, Place::Before) => self.graft(fragment).and_then(|()| write(self.out, name, text)),
            Change::Insert(fragment, _) => write(self.out, name, text).and_then(|()| self.graft(fragment)),
            Change::Create(..) => write(self.out, name, text),
        }
    }
}

impl Sink for Rewriter<'_, '_> {
    fn doctype(&mut self, markup: &str) -> Result<()> {
        self.out.doctype(markup)
    }

    fn start(&mut self, name: Name) -> Result<()> {
        self.end_tag()?;
        let mut name = name;
        if let Some(index) = self.hit() {
            match self.change {
                Change::Insert(fragment, Place::Before) | Change::Replace(Some(fragment)) => self.graft(fragment)?,
                Change::Rename(new, uris) => name = Name { prefix: new.prefix, local: new.local, uri: &uris[index] },
                _ => {}
            }
            self.target = Some(OpenTarget { node: self.current.get(), depth: self.defaults.len() + 1, in_tag: true });
        }
        self.defaults.push(self.defaults.last() == Some(&true));
        if self.dropping() { Ok(()) } else { self.out.start(name) }
    }

    fn namespace(&mut self, prefix: &str, uri: &str) -> Result<()> {
        if let Some(default) = self.defaults.last_mut().filter(|_| prefix.is_empty()) {
            *default = !uri.is_empty();
        }
        if self.dropping() { Ok(()) } else { self.out.namespace(prefix, uri) }
    }

    fn attribute(&mut self, name: Name, value: &str) -> Result<()> {
        match (self.hit(), self.change) {
            _ if self.dropping() => Ok(()),
            (Some(_), Change::Replace(_)) => Ok(()),
            (Some(_), Change::Set(new)) => self.out.attribute(name, new),
            (Some(index), Change::Rename(new, uris)) => {
                self.out.attribute(Name { prefix: new.prefix, local: new.local, uri: &uris[index] }, value)
            }
            _ => self.out.attribute(name, value),
        }
    }

    fn text(&mut self, text: &str) -> Result<()> {
        if matches!(self.change, Change::Set(_)) && self.targets.get(self.passed) == Some(&self.current.get()) {
            // A value that is set is content, even if it is blank.
            return self.outer_text(text);
        }
        self.childless("", text, |out, _, text| out.text(text))
    }

    fn outer_text(&mut self, text: &str) -> Result<()> {
        self.childless("", text, |out, _, text| out.outer_text(text))
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.childless("", text, |out, _, text| out.comment(text))
    }

    fn instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.childless(target, data, Builder::instruction)
    }

    fn end(&mut self, name: Name) -> Result<()> {
        self.end_tag()?;
        let depth = self.defaults.len();
        let target = self.target.take_if(|target| target.depth == depth);
        match (target, self.change) {
            (Some(_), Change::Insert(fragment, Place::Last)) => self.graft(fragment)?,
            (Some(target), Change::Create(document, missing)) if !missing.elements.is_empty() => {
                missing.write(&Parent::new(document, &target.node)?, self.out)?
            }
            _ => {}
        }
        self.defaults.pop();
        match (target, self.change) {
            (Some(_), Change::Replace(_)) => Ok(()),
            (Some(_), Change::Insert(fragment, Place::After)) => self.out.end(name).and_then(|()| self.graft(fragment)),
            _ if self.dropping() => Ok(()),
            _ => self.out.end(name),
        }
    }
}
