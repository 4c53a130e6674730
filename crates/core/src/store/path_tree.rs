//! The path tree: each distinct way from the document node to a node, once.
//!
//! A path has a history-pattern label of its own, which is its key in the stored tree and gives its parent. Pages
//! refer to it by a serial number, which is shorter.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use xmlb_model::cancel::Ticker;
use xmlb_model::tree::Kind;
use xmlb_model::xml::{Dtd, Name};
use xmlb_model::{Error, Result, fallible};

use super::label::{Coordinates, History};
use super::page::Entry;
use super::position;
use super::working_memory::MemoryCharge;

pub type PathId = u32;
pub const DOCUMENT: PathId = 0;
/// Separates the fields of a stored path. XML text cannot contain it.
pub(super) const SEPARATOR: char = '\u{1}';

/// What the nodes of a path are. The numbers are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    Document = 0,
    Element = 1,
    Attribute = 2,
    Text = 3,
    Comment = 4,
    Instruction = 5,
    /// The local name is the prefix, and the value the URI.
    Declaration = 6,
    Doctype = 7,
    /// More of a long text node, as a child of it.
    Piece = 8,
}

impl Class {
    const ALL: [Self; 9] = {
        use Class::*;
        [Document, Element, Attribute, Text, Comment, Instruction, Declaration, Doctype, Piece]
    };

    /// `None` for what XPath does not see.
    pub fn kind(self) -> Option<Kind> {
        Some(match self {
            Self::Document => Kind::Document,
            Self::Element => Kind::Element,
            Self::Attribute => Kind::Attribute,
            Self::Text => Kind::Text,
            Self::Comment => Kind::Comment,
            Self::Instruction => Kind::Instruction,
            Self::Declaration | Self::Doctype | Self::Piece => return None,
        })
    }

    pub fn is_child(self) -> bool {
        matches!(self, Self::Element | Self::Text | Self::Comment | Self::Instruction)
    }

    pub(super) fn is_in_tag(self) -> bool {
        matches!(self, Self::Attribute | Self::Declaration)
    }
}

pub struct PathInfo {
    pub parent: Option<PathId>,
    pub level: usize,
    pub class: Class,
    pub nodes: u64,
    pub(super) children: Vec<PathId>,
    /// One of the children is a namespace declaration.
    pub(super) declares: bool,
    subscript: u32,
    name: [Box<str>; 3],
}

impl PathInfo {
    #[inline]
    pub fn name(&self) -> Name<'_> {
        let [prefix, local, uri] = &self.name;
        Name { prefix, local, uri }
    }
}

#[derive(Default)]
pub struct PathTree {
    list: Vec<PathInfo>,
    pub(super) history: History,
    pub(super) has_namespaces: bool,
    /// The paths by parent, class and name. It is filled when a writer first needs it.
    by_name: HashTable<PathId>,
    hasher: RandomState,
    pub(super) charge: MemoryCharge,
}

impl std::ops::Index<PathId> for PathTree {
    type Output = PathInfo;

    #[inline]
    fn index(&self, id: PathId) -> &PathInfo {
        &self.list[id as usize]
    }
}

impl PathTree {
    pub(super) fn of_empty_document() -> Result<Self> {
        let mut paths = Self::default();
        paths.add(None, Class::Document, Name::default())?;
        paths.count(DOCUMENT, 1);
        Ok(paths)
    }

    pub fn ids(&self) -> std::ops::Range<PathId> {
        0..self.list.len() as PathId
    }

    pub(super) fn count(&mut self, id: PathId, more: i64) {
        let nodes = &mut self.list[id as usize].nodes;
        *nodes = nodes.saturating_add_signed(more);
    }

    fn add(&mut self, parent: Option<PathId>, class: Class, name: Name) -> Result<PathId> {
        self.charge.add(256 + name.prefix.len() + name.local.len() + name.uri.len())?;
        let id = self.ids().end;
        let mut level = 0;
        let mut subscript = 0;
        if let Some(parent) = parent.map(|parent| &mut self.list[parent as usize]) {
            fallible::push(&mut parent.children, id)?;
            parent.declares |= class == Class::Declaration;
            level = parent.level + 1;
            subscript = parent.children.len() as u32;
        }
        self.has_namespaces |= !name.uri.is_empty();
        let name = [name.prefix, name.local, name.uri].map(Box::from);
        let info = PathInfo { parent, level, class, nodes: 0, children: Vec::new(), declares: false, subscript, name };
        fallible::push(&mut self.list, info).map(|()| id)
    }

    /// The child of `parent` with this class and name, which is added if it is new.
    #[inline]
    pub(super) fn child(&mut self, parent: PathId, class: Class, name: Name) -> Result<PathId> {
        let Self { list, by_name, hasher, .. } = self;
        let hash = |parent, class, name: Name| hasher.hash_one((parent, class, name.local, name.prefix, name.uri));
        let hash_of = |&id: &PathId| {
            let info = &list[id as usize];
            hash(info.parent, info.class, info.name())
        };
        let ticker = Ticker::default();
        for id in by_name.len() as PathId..list.len() as PathId {
            ticker.tick();
            fallible::reserve(|| by_name.try_reserve(1, hash_of))?;
            by_name.insert_unique(hash_of(&id), id, hash_of);
        }
        let is_it = |info: &PathInfo| (info.parent, info.class, info.name()) == (Some(parent), class, name);
        if let Some(&id) = by_name.find(hash(Some(parent), class, name), |&id| is_it(&list[id as usize])) {
            return Ok(id);
        }
        let id = self.add(Some(parent), class, name)?;
        self.history.admit(self[parent].level, self[id].subscript);
        Ok(id)
    }

    /// Are the attributes of this path declared as IDs?
    pub(super) fn is_declared_id(&self, id: PathId, dtd: &Dtd) -> bool {
        let qualified = |id: PathId| self[id].name().qualified();
        self[id].class == Class::Attribute
            && self[id].parent.is_some_and(|parent| dtd.is_id(&qualified(parent), &qualified(id)))
    }

    /// Does the function `id` look at the nodes of this path?
    pub fn is_id(&self, id: PathId, dtd: Option<&Dtd>) -> bool {
        let name = self[id].name();
        (self[id].class, name.prefix, name.local) == (Class::Attribute, "xml", "id")
            || dtd.is_some_and(|dtd| self.is_declared_id(id, dtd))
    }

    /// How many paths have nodes that XPath sees, and how many such nodes there are.
    pub fn totals(&self) -> (usize, u64) {
        let seen = self.list.iter().filter(|path| path.nodes > 0 && path.class.kind().is_some());
        seen.fold((0, 0), |(paths, nodes), path| (paths + 1, nodes + path.nodes))
    }

    /// This path and those above it, nearest first.
    pub fn lineage(&self, id: PathId) -> impl Iterator<Item = PathId> {
        std::iter::successors(Some(id), |&id| self[id].parent)
    }

    fn coordinates(&self, id: PathId) -> Coordinates {
        let mut coordinates: Coordinates = self.lineage(id).map(|id| self[id].subscript).take(self[id].level).collect();
        coordinates.reverse();
        coordinates
    }

    pub fn position(&self, id: PathId) -> position::Position {
        position::plain(&self.coordinates(id))
    }

    fn label(&self, id: PathId) -> Vec<u8> {
        let mut label = Vec::new();
        self.history.encode(&self.coordinates(id), &mut label);
        label
    }

    /// The path as XPath would write it, with the document's own prefixes.
    pub fn spell(&self, id: PathId) -> String {
        let step = |id| match (self[id].class, self[id].name()) {
            (Class::Text, _) => "/text()".into(),
            (Class::Comment, _) => "/comment()".into(),
            (Class::Instruction, name) => format!("/processing-instruction('{}')", name.local),
            (Class::Attribute, name) => format!("/@{}", name.qualified()),
            (_, name) => format!("/{}", name.qualified()),
        };
        let steps: Vec<String> = self.lineage(id).take(self[id].level.max(1)).map(step).collect();
        steps.into_iter().rev().collect()
    }

    /// All paths, in the order of their entries.
    pub(super) fn in_order(&self) -> impl Iterator<Item = PathId> {
        let mut stack = vec![DOCUMENT];
        std::iter::from_fn(move || stack.pop().inspect(|&id| stack.extend(self[id].children.iter().rev())))
    }

    /// Calls `work` with a path's entry in the stored tree.
    pub(super) fn with_entry<T>(&self, id: PathId, work: impl FnOnce(Entry) -> Result<T>) -> Result<T> {
        let info = &self[id];
        let s = SEPARATOR;
        let Name { prefix, local, uri } = info.name();
        fallible::check_room_if_large(2 * (prefix.len() + local.len() + uri.len()))?;
        let value = format!("{id}{s}{}{s}{}{s}{prefix}{s}{local}{s}{uri}", info.class as u8, info.nodes);
        work(Entry { position: &self.position(id), label: &self.label(id), value: &value })
    }

    /// Rebuilds the tree from its entries, which come in order.
    pub(super) fn from_entries<'a>(history: History, entries: impl Iterator<Item = Result<Entry<'a>>>) -> Result<Self> {
        let damaged = || Error::damaged("the path tree is not valid");
        let mut records = Vec::new();
        let mut open = Vec::<PathId>::new();
        let ticker = Ticker::default();
        for entry in entries {
            ticker.tick();
            let entry = entry?;
            let level = history.coordinates(entry.label).ok_or_else(damaged)?.len();
            let record = parse_record(entry.value).filter(|_| level <= open.len()).ok_or_else(damaged)?;
            open.truncate(level);
            let parent = open.last().copied();
            open.push(record.id);
            fallible::push(&mut records, Record { parent, ..record })?;
        }
        // Adding the paths in their original order gives each its original subscript.
        records.sort_unstable_by_key(|record| record.id);
        let mut paths = Self { history, ..Self::default() };
        for Record { id, parent, class, nodes, name } in records {
            ticker.tick();
            let fits =
                parent.map_or(id == DOCUMENT, |parent| parent < id) && parent.is_none() == (class == Class::Document);
            if id != paths.ids().end || !fits {
                return Err(damaged());
            }
            paths.add(parent, class, name)?;
            paths.list[id as usize].nodes = nodes;
            if parent.is_some_and(|parent| !paths.history.has_room(paths[parent].level, paths[id].subscript)) {
                return Err(damaged());
            }
        }
        if paths.list.is_empty() {
            Err(Error::damaged("the pages of a stored document are missing"))
        } else {
            Ok(paths)
        }
    }
}

/// A path as it is read from the stored tree.
struct Record<'a> {
    id: PathId,
    parent: Option<PathId>,
    class: Class,
    nodes: u64,
    name: Name<'a>,
}

/// Leaves `parent` empty, because an entry's value does not have it.
fn parse_record(value: &str) -> Option<Record<'_>> {
    let mut fields = value.split(SEPARATOR);
    let mut next = || fields.next();
    let id = next()?.parse().ok()?;
    let class = *Class::ALL.get(next()?.parse::<usize>().ok()?)?;
    // A sum of counts must not overflow.
    let nodes = next()?.parse().ok().filter(|&nodes| nodes < 1 << 40)?;
    Some(Record { id, parent: None, class, nodes, name: Name { prefix: next()?, local: next()?, uri: next()? } })
}
