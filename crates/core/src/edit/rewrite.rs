//! Changes the shape of a value in one pass: its events go to a new builder, altered on the way.

use std::cell::Cell;

use xmlb_model::Result;
use xmlb_model::tree::Tree;
use xmlb_model::xml::chars::QName;
use xmlb_model::xml::{Name, Sink};

use super::Place;
use super::create::{Missing, Parent};
use super::graft::Graft;
use super::rules;
use crate::value::{Builder, Document, Node};

/// The new value, or `None` if nothing matched.
pub type Edited = Result<Option<Vec<u8>>>;

/// `F` is the type of a fragment.
pub enum Change<'a, F> {
    Set(&'a str),
    Insert(&'a F, Place),
    /// With no fragment, deletes.
    Replace(Option<&'a F>),
    /// The name's namespace at each target.
    Rename(QName<'a>, &'a [String]),
    Create(&'a Missing<'a>),
}

// `derive` would require `F` to be `Copy` and `Clone` too.
impl<F> Copy for Change<'_, F> {}

impl<F> Clone for Change<'_, F> {
    fn clone(&self) -> Self {
        *self
    }
}

/// `targets` are in document order. None is inside another, but an element and its own attribute may both be targets.
pub fn rewrite(document: &Document, targets: &[Node], change: Change<impl Tree>) -> Edited {
    if targets.is_empty() {
        return Ok(None);
    }
    let current = Cell::new(document.root());
    let value = Builder::build_sharing(document.shared(), |out| {
        let mut rewriter = Rewriter {
            document,
            out,
            change,
            targets,
            next_target: 0,
            current: &current,
            defaults: Vec::new(),
            target: None,
        };
        match change {
            _ if targets[0] != document.root() => document.replay_tracking(&current, &mut rewriter),
            Change::Insert(fragment, Place::First) => {
                rewriter.graft(fragment).and_then(|()| document.replay_all(rewriter.out))
            }
            Change::Insert(fragment, _) => document.replay_all(rewriter.out).and_then(|()| rewriter.graft(fragment)),
            Change::Replace(Some(fragment)) => fragment.replay_all(rewriter.out),
            _ => Ok(()),
        }
    });
    value.map(Some)
}

struct Rewriter<'a, 'd, F> {
    document: &'a Document<'d>,
    out: &'a mut Builder,
    change: Change<'a, F>,
    targets: &'a [Node],
    next_target: usize,
    /// The node of the event being received.
    current: &'a Cell<Node>,
    /// For each open element, whether a default namespace is in scope.
    defaults: Vec<bool>,
    target: Option<OpenTarget>,
}

#[derive(Clone, Copy)]
struct OpenTarget {
    /// The element's index in `Rewriter::targets`.
    index: usize,
    depth: usize,
    in_tag: bool,
}

impl<F: Tree> Rewriter<'_, '_, F> {
    /// The index of the current node among the targets, if it is one.
    fn hit(&mut self) -> Option<usize> {
        let hit = (self.targets.get(self.next_target) == Some(&self.current.get())).then_some(self.next_target)?;
        self.next_target += 1;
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

    /// Is the current event in the start tag of an element that the change gives text or children?
    fn is_given_content(&self) -> bool {
        self.target.is_some_and(|target| target.in_tag)
            && match self.change {
                Change::Set(_) => true,
                Change::Create(missing) => !missing.is_only_attribute(),
                _ => false,
            }
    }

    fn graft(&mut self, fragment: &F) -> Result<()> {
        let under_default = self.defaults.last() == Some(&true);
        fragment.replay_all(&mut Graft::new(self.out, under_default))
    }

    fn create(&mut self, missing: &Missing, target: OpenTarget) -> Result<()> {
        missing.write(&Parent::new(self.document, &self.targets[target.index])?, self.out)
    }

    /// Applies the change to a text, comment or instruction. `name` is an instruction's target, and otherwise empty.
    fn childless(
        &mut self,
        name: &str,
        text: &str,
        write: impl Fn(&mut Builder, &str, &str) -> Result<()>,
    ) -> Result<()> {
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

impl<F: Tree> Sink for Rewriter<'_, '_, F> {
    fn doctype(&mut self, markup: &str) -> Result<()> {
        self.out.doctype(markup)
    }

    fn start(&mut self, name: Name) -> Result<()> {
        let mut name = name;
        if let Some(index) = self.hit() {
            match self.change {
                Change::Insert(fragment, Place::Before) | Change::Replace(Some(fragment)) => self.graft(fragment)?,
                Change::Rename(new, uris) => name = new.in_namespace(&uris[index]),
                _ => {}
            }
            self.target = Some(OpenTarget { index, depth: self.defaults.len() + 1, in_tag: true });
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
            _ if self.dropping() || self.is_given_content() && rules::is_nil(name) => Ok(()),
            (Some(_), Change::Replace(_)) => Ok(()),
            (Some(_), Change::Set(new)) => self.out.attribute(name, new),
            (Some(index), Change::Rename(new, uris)) => self.out.attribute(new.in_namespace(&uris[index]), value),
            _ => self.out.attribute(name, value),
        }
    }

    fn end_attributes(&mut self) -> Result<()> {
        let Some(target) = self.target.filter(|target| target.in_tag) else {
            return if self.dropping() { Ok(()) } else { self.out.end_attributes() };
        };
        self.target = Some(OpenTarget { in_tag: false, ..target });
        match self.change {
            Change::Replace(_) => return Ok(()),
            Change::Create(missing) if missing.is_only_attribute() => self.create(missing, target)?,
            _ => {}
        }
        self.out.end_attributes()?;
        match self.change {
            Change::Set(text) => self.out.text(text),
            Change::Insert(fragment, Place::First) => self.graft(fragment),
            _ => Ok(()),
        }
    }

    fn text(&mut self, text: &str) -> Result<()> {
        if matches!(self.change, Change::Set(_)) && self.targets.get(self.next_target) == Some(&self.current.get()) {
            // A value that is set is content, even if it is blank.
            return self.top_level_text(text);
        }
        self.childless("", text, |out, _, text| out.text(text))
    }

    fn top_level_text(&mut self, text: &str) -> Result<()> {
        self.childless("", text, |out, _, text| out.top_level_text(text))
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.childless("", text, |out, _, text| out.comment(text))
    }

    fn instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.childless(target, data, Builder::instruction)
    }

    fn end(&mut self, name: Name) -> Result<()> {
        let depth = self.defaults.len();
        let target = self.target.take_if(|target| target.depth == depth);
        match (target, self.change) {
            (Some(_), Change::Insert(fragment, Place::Last)) => self.graft(fragment)?,
            (Some(target), Change::Create(missing)) if !missing.is_only_attribute() => self.create(missing, target)?,
            _ => {}
        }
        self.defaults.pop();
        match (target, self.change) {
            (Some(_), Change::Replace(_)) => Ok(()),
            (Some(_), Change::Insert(fragment, Place::After)) => self.out.end(name).and_then(|()| self.graft(fragment)),
            (Some(target), Change::Rename(new, uris)) => self.out.end(new.in_namespace(&uris[target.index])),
            _ if self.dropping() => Ok(()),
            _ => self.out.end(name),
        }
    }
}
