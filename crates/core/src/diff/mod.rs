//! The differences between two documents. There are none just when their canonical forms are equal.
//!
//! Each subtree is hashed once. The comparison then goes down from the root, only into pairs whose hashes differ.

mod outline;
mod sequence;
mod siblings;
mod side;
mod steps;

use foldhash::{HashMap, HashSet};
use xmlb_model::cancel::Ticker;
use xmlb_model::tree::{Kind, Tree};
use xmlb_model::xml::Repertoire;
use xmlb_model::{Result, fallible};

use crate::render;
use outline::{Outline, ROOT};
use sequence::Pair;
use siblings::{Edit, Siblings};
use side::{Children, Side};

/// An added node has no `old`, and a removed one no `new`. An element that is added or removed is given as markup, and so
/// is any comment or instruction. Anything else is given as its text.
pub struct Difference<'a> {
    /// It selects the node in the new document, or in the old one if the node was removed.
    pub path: &'a str,
    pub old: Option<&'a str>,
    pub new: Option<&'a str>,
}

impl Difference<'_> {
    pub fn change(&self) -> &'static str {
        match (self.old, self.new) {
            (None, _) => "added",
            (_, None) => "removed",
            _ => "changed",
        }
    }
}

/// Reports the differences in document order. Markup is written for the `repertoire`.
pub fn diff<T: Tree>(
    old: &T,
    new: &T,
    repertoire: Option<Repertoire>,
    report: &mut dyn FnMut(Difference) -> Result<()>,
) -> Result<()> {
    // A fragment can have, as text, the line feeds that the canonical form of a document puts around its root.
    if render::is_document(old)? != render::is_document(new)? && render::compare(old, new)?.is_eq() {
        return Ok(());
    }
    let old = Outline::new(old)?;
    let new = Outline::new(new)?;
    Comparison { old: Side::new(&old, repertoire), new: Side::new(&new, repertoire), report, ticker: Ticker::default() }
        .run()
}

struct Comparison<'a, T: Tree> {
    old: Side<'a, T>,
    new: Side<'a, T>,
    report: &'a mut dyn FnMut(Difference) -> Result<()>,
    ticker: Ticker,
}

/// Two nodes whose children are being compared.
struct Level<'a> {
    old: Children<'a>,
    new: Children<'a>,
    edits: std::vec::IntoIter<Edit>,
}

impl<'a, T: Tree> Comparison<'a, T> {
    fn run(mut self) -> Result<()> {
        let mut open = vec![self.level(Pair { old: ROOT, new: ROOT })?];
        while let Some(level) = open.last_mut() {
            self.ticker.tick();
            match level.edits.next() {
                Some(Edit::Remove(place)) => {
                    let text = self.old.go_to(&level.old, place).and_then(|index| self.old.shown(index))?;
                    self.tell(&[], Some(&text), None)?;
                }
                Some(Edit::Add(place)) => {
                    let text = self.new.go_to(&level.new, place).and_then(|index| self.new.shown(index))?;
                    self.tell(&[], None, Some(&text))?;
                }
                Some(Edit::Change(places)) => {
                    let old = self.old.go_to(&level.old, places.old)?;
                    let new = self.new.go_to(&level.new, places.new)?;
                    open.extend(self.compare(Pair { old, new })?);
                }
                None => {
                    self.old.leave(level.old.parent);
                    self.new.leave(level.new.parent);
                    open.pop();
                }
            }
        }
        Ok(())
    }

    /// Reports a difference at the current node, or at `last_step` from there.
    fn tell(&mut self, last_step: &[&str], old: Option<&str>, new: Option<&str>) -> Result<()> {
        self.ticker.tick();
        let path = if new.is_some() { &mut self.new.path } else { &mut self.old.path };
        let length = path.len();
        last_step.iter().try_for_each(|piece| fallible::append(path, piece))?;
        if old != new {
            (self.report)(Difference { path, old, new })?;
        }
        path.truncate(length);
        Ok(())
    }

    fn level(&self, parents: Pair) -> Result<Level<'a>> {
        let old = self.old.children(parents.old, &self.ticker)?;
        let new = self.new.children(parents.new, &self.ticker)?;
        let edits = siblings::edits(
            &Siblings { outline: self.old.outline, indexes: &old.indexes },
            &Siblings { outline: self.new.outline, indexes: &new.indexes },
            &self.ticker,
        )?;
        Ok(Level { old, new, edits: edits.into_iter() })
    }

    /// The nodes have one kind and name. If their children are still to be compared, this gives their level.
    fn compare(&mut self, nodes: Pair) -> Result<Option<Level<'a>>> {
        if self.old.outline.entry(nodes.old).kind != Kind::Element {
            return self.tell(&[], Some(&self.old.shown(nodes.old)?), Some(&self.new.shown(nodes.new)?)).map(|()| None);
        }
        self.old.enter(nodes.old)?;
        self.new.enter(nodes.new)?;
        self.compare_namespaces(nodes)?;
        if self.old.outline.attribute_hashes(nodes.old) != self.new.outline.attribute_hashes(nodes.new) {
            self.compare_attributes(nodes)?;
        }
        if !self.old.outline.is_leaf(nodes.old) || !self.new.outline.is_leaf(nodes.new) {
            return self.level(nodes).map(Some);
        }
        self.tell(&[], Some(&self.old.text(nodes.old)?), Some(&self.new.text(nodes.new)?))?;
        self.old.leave(nodes.old);
        self.new.leave(nodes.new);
        Ok(None)
    }

    /// A prefix that neither element declares can differ only as it does on an ancestor, where that was reported.
    fn compare_namespaces(&mut self, elements: Pair) -> Result<()> {
        let mut seen = HashSet::default();
        let olds = self.old.outline.declarations(elements.old);
        let news = self.new.outline.declarations(elements.new);
        fallible::reserve(|| seen.try_reserve(olds.len() + news.len()))?;
        for prefix in olds.iter().chain(news).map(|it| it.prefix.as_str()).filter(|&prefix| seen.insert(prefix)) {
            let test = if prefix.is_empty() { "*[name() = '']" } else { prefix };
            self.tell(&["/namespace::", test], self.old.uri(prefix)?.as_deref(), self.new.uri(prefix)?.as_deref())?;
        }
        Ok(())
    }

    fn compare_attributes(&mut self, elements: Pair) -> Result<()> {
        let olds = self.old.attributes(elements.old)?;
        let news = self.new.attributes(elements.new)?;
        let mut unmatched = HashMap::default();
        fallible::reserve(|| unmatched.try_reserve(news.len()))?;
        unmatched.extend(news.iter().map(|new| (&new.name, &*new.value)));
        for old in &olds {
            self.tell(&["/@", &old.name], Some(&old.value), unmatched.remove(&old.name))?;
        }
        let mut added = news.iter().filter(|new| unmatched.contains_key(&new.name));
        added.try_for_each(|new| self.tell(&["/@", &new.name], None, Some(&new.value)))
    }
}
