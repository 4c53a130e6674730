//! The node store: big documents as pages of labelled nodes.
//!
//! Each node has a [`label`] that never changes, and a [`position`] that follows from it and sorts in document order.
//! The nodes of each of the document's [`paths`] form a stream, which is cut into [`page`]s. A query finds the paths
//! that a step can reach, and searches their streams by position. The host keeps the pages, behind [`Pages`].

mod batch;
mod budget;
mod edit;
mod grow;
mod handle;
pub mod label;
mod load;
mod node;
mod page;
mod paths;
pub mod position;
mod replay;
mod splice;
mod streams;
mod tidy;
mod tree;
mod walk;

use std::cell::RefCell;

pub use handle::Handle;
pub use load::{Origin, load};
pub use node::Node;
pub use page::{Page, Row};
pub use paths::{Class, PathId, Paths};
pub use splice::Editor;
pub use streams::{CACHE_BYTES, Pages, Stream};

use crate::{Result, limits};
use label::History;
use position::END;

/// How deep elements may nest. A position is an index key, and has a step for each level.
pub const MAX_DEPTH: usize = 1000;

/// All that is in memory of one version of a document. It may be kept for as long as that version is current.
pub struct State {
    history: History,
    paths: Paths,
    cache: RefCell<streams::Cache>,
}

impl State {
    /// `histories` is what [`State::histories`] gave.
    pub fn read(histories: &[u8], pages: &dyn Pages) -> Result<Self> {
        let (history, path_history) = unpack_histories(histories)?;
        let (mut tree, mut position) = (Vec::new(), Vec::new());
        while position[..] < [END][..]
            && let Some(row) = pages.above(Stream::PATH_TREE, &position)?
        {
            crate::host::poll();
            limits::push(&mut tree, Page::unpack(&row.labels, row.content, &path_history)?)?;
            position = row.position;
        }
        let entries = tree.iter().flat_map(|page| (0..page.len()).map(|index| page.entry(index)));
        Ok(Self { history, paths: Paths::from_entries(path_history, entries)?, cache: RefCell::default() })
    }

    /// The history tables of the nodes and of the paths, to be stored with the document.
    pub fn histories(&self) -> Vec<u8> {
        let mut bytes = vec![page::VERSION];
        self.history.pack(&mut bytes);
        self.paths.history.pack(&mut bytes);
        bytes
    }

    pub fn history(&self) -> &History {
        &self.history
    }

    pub fn paths(&self) -> &Paths {
        &self.paths
    }

    /// About how much memory it holds.
    pub fn size(&self) -> usize {
        self.cache.borrow().bytes + self.paths.held.bytes()
    }
}

fn unpack_histories(mut bytes: &[u8]) -> Result<(History, History)> {
    page::check_version(&mut bytes)?;
    Ok((History::unpack(&mut bytes)?, History::unpack(&mut bytes)?))
}

/// One version of a document, open for reading.
pub struct Store<'a> {
    pub state: State,
    pages: &'a dyn Pages,
    memo: tree::Memo,
}

impl<'a> Store<'a> {
    pub fn new(state: State, pages: &'a dyn Pages) -> Self {
        Self { state, pages, memo: Default::default() }
    }
}
