//! The moves that all changes are made of: new nodes in a gap, a subtree removed or moved, a value replaced.
//!
//! Changes wait in a batch, so reads see the document as it was at the last flush.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};
use xmlb_model::cancel::Ticker;
use xmlb_model::error::excerpt;
use xmlb_model::tree::Tree;
use xmlb_model::xml::{Name, Sink};
use xmlb_model::{Error, Result, fallible};

use super::batch::Batch;
use super::handle::hex;
use super::label::Coordinates;
use super::labeler::{self, Destination, LONGEST_PIECE, Labeler};
use super::node::Node;
use super::page::Entry;
use super::path_tree::{Class, PathId, PathInfo};
use super::position::{self, END, Position};
use super::walk::Below;
use super::working_memory::MemoryCharge;
use super::{State, Store, Stream};
use crate::value::is_padded;

const BATCH_BYTES: usize = 16 << 20;

/// A document that is being changed. After an error it must be dropped, and its writes rolled back.
pub struct Editor<'a> {
    pub store: Store<'a>,
    batch: Batch,
    /// By a parent's label: the last subscript given out, and whether its last child no longer shows that.
    spent: HashMap<Vec<u8>, (u32, bool)>,
    /// The levels and positions where two text nodes may have become neighbours.
    pub(super) seams: Vec<(usize, Position)>,
    pub(super) new_texts: HashSet<Vec<u8>>,
    /// What the positions start with in each gap whose ranks have grown long.
    pub(super) crowded: BTreeSet<Position>,
    pub(super) first_new: Option<Vec<u8>>,
    held: MemoryCharge,
}

/// A place among the stored children of `parent`.
pub(super) struct Gap {
    pub parent: Node,
    pub left: Option<Node>,
    pub right: Option<Node>,
}

pub(super) struct GapDestination<'e, 'a> {
    editor: &'e mut Editor<'a>,
    subscript: u32,
    left: Position,
    right: Option<Position>,
    /// The one new node takes the place that `subscript` and `left` give.
    in_place: bool,
}

impl Destination for GapDestination<'_, '_> {
    fn state(&mut self) -> &mut State {
        &mut self.editor.store.state
    }

    fn next_place(&mut self, _: Class) -> Result<(u32, Position)> {
        if !self.in_place {
            self.subscript = labeler::next_subscript(self.subscript)?;
            self.left = match &self.right {
                Some(right) => position::between(&self.left, right),
                None => position::plain(&[self.subscript]),
            };
        }
        Ok((self.subscript, self.left.clone()))
    }

    fn put_node(&mut self, path: PathId, entry: Entry, outermost: bool) -> Result<()> {
        let editor = &mut *self.editor;
        if outermost {
            editor.put_order(entry)?;
        }
        if outermost && !self.in_place {
            let PathInfo { class, level, .. } = editor.store.state.paths[path];
            editor.first_new.get_or_insert_with(|| entry.label.to_vec());
            if class == Class::Text {
                fallible::reserve(|| editor.new_texts.try_reserve(1))?;
                editor.new_texts.insert(entry.label.to_vec());
                editor.add_seam(level, entry.position.into())?;
                editor.add_seam(level, position::followed_by(entry.position, &[END]))?;
            }
            let (parent, step) = position::split_last(entry.position);
            editor.crowded.extend(position::crowded_gap(step).map(|gap| position::followed_by(parent, gap)));
        }
        editor.put_node(path, entry)?;
        editor.spill()
    }
}

fn last_step(node: &Node) -> Position {
    position::split_last(node.position()).1.into()
}

impl<'a> Editor<'a> {
    pub fn new(store: Store<'a>) -> Self {
        let (batch, spent, seams, new_texts, crowded) = Default::default();
        Self { store, batch, spent, seams, new_texts, crowded, first_new: None, held: MemoryCharge::default() }
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        for (label, (subscript, _)) in std::mem::take(&mut self.spent).into_iter().filter(|(_, spent)| spent.1) {
            let position = position::plain(&self.coordinates(&label)?);
            self.batch
                .put(Stream::SPENT, Entry { position: &position, label: &label, value: &subscript.to_string() })?;
        }
        self.store.memo = Default::default();
        std::mem::take(&mut self.batch).apply(&self.store)
    }

    /// Flushes a batch that has grown large.
    pub(super) fn spill(&mut self) -> Result<()> {
        if self.batch.bytes > BATCH_BYTES { self.flush() } else { Ok(()) }
    }

    pub(super) fn add_seam(&mut self, level: usize, position: Position) -> Result<()> {
        // This covers the labels of the texts that meet there too.
        self.held.add(128 + 2 * position.len())?;
        fallible::push(&mut self.seams, (level, position))
    }

    fn coordinates(&self, label: &[u8]) -> Result<Coordinates> {
        self.store.state.history.coordinates(label).ok_or_else(|| Error::damaged("a label is not valid"))
    }

    pub(super) fn parent(&self, node: &Node) -> Result<Node> {
        self.store.parent(node)?.ok_or_else(|| Error::damaged("a node has no parent"))
    }

    fn count(&mut self, path: PathId, more: i64) {
        self.store.state.paths.count(path, more);
        self.batch.recounted.insert(path);
    }

    fn check_value(&self, path: PathId, value: &str) -> Result<()> {
        let paths = &self.store.state.paths;
        if paths[path].class == Class::Attribute
            && is_padded(value)
            && self.store.dtd()?.is_some_and(|dtd| paths.is_declared_id(path, &dtd))
        {
            return Err(Error::malformed(format!("ID \"{}\" cannot have extra spaces", excerpt(value))));
        }
        Ok(())
    }

    fn put_node(&mut self, path: PathId, entry: Entry) -> Result<()> {
        self.check_value(path, entry.value)?;
        self.count(path, 1);
        labeler::entries(path, self.store.state.paths[path].level, entry, |stream, entry| self.batch.put(stream, entry))
    }

    /// Enters a node in its parent's order table, if it is out of subscript order.
    fn put_order(&mut self, Entry { position, label, .. }: Entry) -> Result<()> {
        let step = position::split_last(position).1;
        if !position::is_ranked(step) {
            return Ok(());
        }
        let position = position::plain(&self.coordinates(label)?);
        self.batch.put(Stream::ORDER, Entry { position: &position, label, value: &hex(step) })
    }

    fn spent(&mut self, parent: &Node) -> Result<&mut (u32, bool)> {
        if !self.spent.contains_key(parent.label()) {
            let noted = match self.store.find(Stream::SPENT, &position::plain(&self.coordinates(parent.label())?))? {
                Some(entry) => entry.value()?.parse().map_err(|_| Error::damaged("a subscript is not valid"))?,
                None => 0,
            };
            let last = self.store.last_inside(parent)?.map(|last| self.coordinates(last.label())).transpose()?;
            let shown = last.and_then(|mut coordinates| coordinates.pop()).unwrap_or(0);
            self.spent.insert(parent.label().to_vec(), (shown.max(noted), false));
        }
        Ok(self.spent.get_mut(parent.label()).expect("it has just been entered"))
    }

    /// Puts the nodes that `fill` sends into a gap.
    pub(super) fn fill_gap(
        &mut self,
        Gap { parent, left, right }: &Gap,
        fill: impl FnOnce(&mut Labeler<GapDestination>) -> Result<()>,
    ) -> Result<()> {
        let (coordinates, (subscript, hidden)) = (self.coordinates(parent.label())?, *self.spent(parent)?);
        let left = left.as_ref().map(last_step).unwrap_or_default();
        let right = right.as_ref().map(last_step);
        let hidden = hidden || right.is_some();
        let mut destination = GapDestination { editor: self, subscript, left, right, in_place: false };
        let mut labeler = Labeler::new(&mut destination, parent.path, coordinates, parent.position());
        fill(&mut labeler)?;
        labeler.finish()?;
        let subscript = destination.subscript;
        self.spent.insert(parent.label().to_vec(), (subscript, hidden));
        Ok(())
    }

    /// Takes a node and all inside it out of their paths' streams, and out of the outlines if `outlines` is set.
    fn vacate(
        &mut self,
        top: &Node,
        outlines: bool,
        mut each: impl FnMut(&mut Self, &Node) -> Result<()>,
    ) -> Result<()> {
        let mut below = Below::new(top.clone());
        let mut next = Some(top.clone());
        let mut paths = BTreeSet::new();
        while let Some(node) = next {
            each(self, &node)?;
            self.count(node.path, -1);
            paths.insert(node.path);
            next = below.next(&self.store)?;
        }
        let ticker = Ticker::default();
        for path in paths {
            ticker.tick();
            self.batch.remove(Stream::of(path), top.position())?;
            if outlines {
                self.batch.remove(Stream::outline(self.store.state.paths[path].level), top.position())?;
            }
        }
        Ok(())
    }

    pub(super) fn remove(&mut self, node: &Node) -> Result<()> {
        if self.store.sibling_after(node)?.is_none() {
            self.spent(&self.parent(node)?)?.1 = true;
        }
        self.vacate(node, true, |_, _| Ok(()))?;
        let plain = position::plain(&self.coordinates(node.label())?);
        [Stream::ORDER, Stream::SPENT].into_iter().try_for_each(|stream| self.batch.remove(stream, &plain))
    }

    /// Replaces the value of a node that has no children.
    pub(super) fn put_value(&mut self, node: &Node, value: &str) -> Result<()> {
        let path = self.store.path(node);
        let (Some(parent), Class::Text) = (path.parent, path.class) else { return self.put_whole(node, value) };
        if value.len() <= LONGEST_PIECE && self.store.first_below(node)?.is_none() {
            return self.put_whole(node, value);
        }
        self.vacate(node, true, |_, _| Ok(()))?;
        let mut coordinates = self.coordinates(node.label())?;
        let subscript = coordinates.pop().unwrap_or(0);
        let left = last_step(node);
        let mut destination = GapDestination { editor: self, subscript, left, right: None, in_place: true };
        let mut labeler = Labeler::new(&mut destination, parent, coordinates, position::split_last(node.position()).0);
        labeler.text(value)?;
        labeler.finish()
    }

    fn put_whole(&mut self, node: &Node, value: &str) -> Result<()> {
        self.check_value(node.path, value)?;
        self.batch.put(Stream::of(node.path), Entry { position: node.position(), label: node.label(), value })
    }

    /// Moves a node and all inside it to other paths. Their labels and positions stay.
    pub(super) fn move_to_name(&mut self, top: &Node, name: Name) -> Result<()> {
        let parent = self.parent(top)?.path;
        let class = self.store.path(top).class;
        let path = self.store.state.paths.child(parent, class, name)?;
        if path == top.path {
            return Ok(());
        }
        let mut moved = HashMap::from_iter([(top.path, path)]);
        self.vacate(top, false, |editor, node| {
            let paths = &mut editor.store.state.paths;
            if !moved.contains_key(&node.path) {
                let old = &paths[node.path];
                let (class, Name { prefix, local, uri }) = (old.class, old.name());
                let parent = *old
                    .parent
                    .and_then(|parent| moved.get(&parent))
                    .ok_or_else(|| Error::damaged("a node is under the wrong path"))?;
                fallible::expect_room(prefix.len() + local.len() + uri.len())?;
                let [prefix, local, uri] = &[prefix, local, uri].map(str::to_owned);
                moved.insert(node.path, paths.child(parent, class, Name { prefix, local, uri })?);
            }
            editor.put_node(moved[&node.path], editor.store.own_entry(node)?.entry()?)?;
            editor.spill()
        })
    }

    /// Gives a node another step. Its label and its place in the document stay.
    pub(super) fn move_to_step(&mut self, top: &Node, step: &[u8]) -> Result<()> {
        let new_top = position::followed_by(position::split_last(top.position()).0, step);
        self.put_order(Entry { position: &new_top, label: top.label(), value: "" })?;
        self.vacate(top, true, |editor, node| {
            let position = position::followed_by(&new_top, node.position().get(top.position().len()..).unwrap_or(&[]));
            editor.put_node(node.path, Entry { position: &position, ..editor.store.own_entry(node)?.entry()? })
        })
    }
}
