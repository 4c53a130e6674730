//! A node of an open document.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use xmlb_model::Result;

use super::Stream;
use super::page::{Entry, Page};
use super::path_tree::{DOCUMENT, PathId};
use super::position::END;
use super::streams::{BoundedPage, Cursor};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Stored,
    /// A namespace node has its element's label and its declaration's path. That of the prefix `xml`, which needs no
    /// declaration, has its element's path.
    Namespace,
    /// Not a real node: it sorts just after the node's subtree, and serves only in comparisons.
    End,
}

#[derive(Clone)]
pub struct Node {
    /// The node's entry, either in its path's stream or in an outline.
    pub(super) cursor: Cursor,
    pub(super) path: PathId,
    pub(super) role: Role,
}

impl Node {
    #[inline]
    pub(super) fn stored(cursor: Cursor, path: PathId) -> Self {
        Self { cursor, path, role: Role::Stored }
    }

    pub(super) fn root() -> Self {
        Self::loose(Entry { position: &[], label: &[0], value: "" }, DOCUMENT, Role::Stored).expect("it is tiny")
    }

    pub(super) fn namespace(entry: Entry, path: PathId) -> Result<Self> {
        let node = Self::loose(entry, path, Role::Namespace)?;
        let page = &node.cursor.bounded.page;
        // A page of one entry has many small buffers, whose overhead counts too.
        page.charge.add(256 + page.size())?;
        Ok(node)
    }

    /// A node that is in no page.
    fn loose(entry: Entry, path: PathId, role: Role) -> Result<Self> {
        let mut page = Page::default();
        page.push(entry)?;
        let bounded = Rc::new(BoundedPage { page, limit: vec![END] });
        Ok(Self { cursor: Cursor { bounded, index: 0, stream: Stream::of(path) }, path, role })
    }

    #[inline]
    pub fn position(&self) -> &[u8] {
        self.cursor.position()
    }

    #[inline]
    pub fn label(&self) -> &[u8] {
        self.cursor.label()
    }

    fn sort_key(&self) -> impl Iterator<Item = u8> {
        self.position().iter().copied().chain((self.role == Role::End).then_some(END))
    }
}

impl Ord for Node {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if self.role == Role::End || other.role == Role::End {
            self.sort_key().cmp(other.sort_key())
        } else if Rc::ptr_eq(&self.cursor.bounded, &other.cursor.bounded) {
            self.cursor.index.cmp(&other.cursor.index)
        } else {
            self.position().cmp(other.position())
        }
    }
}

impl PartialOrd for Node {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.position().hash(state);
    }
}
