//! Opens the document or the node that a call names, to read or to change it.

use pgrx::PgSqlErrorCode::*;
use pgrx::pg_sys::Datum;
use xmlb_core::store::{Editor, Handle, Node, Store};
use xmlb_model::error::excerpt;
use xmlb_model::fallible;
use xmlb_model::tree::Tree;

use super::document_row::{Access, DocumentRow};
use super::written::{self, ChangesSinceSnapshot};
use super::{Key, cache};
use crate::pg::encoding::from_database;
use crate::pg::report::{Report, Result};
use crate::pg::spi::Visibility;
use crate::pg::varlena::Detoasted;

/// One version of a document.
pub struct Reader<'a> {
    pub row: &'a DocumentRow,
    pub store: &'a Store<'a>,
}

impl Reader<'_> {
    /// Appends the stored form of a node's handle.
    #[inline]
    pub fn pack(&self, node: &Node, out: &mut Vec<u8>) -> xmlb_model::Result<()> {
        let document = self.row.id;
        let compactions = self.row.compactions;
        let prefix = self.store.prefix(node)?;
        fallible::check_room_if_large(prefix.map_or(0, str::len))?;
        Handle { document, compactions, label: node.label(), prefix }.pack(out);
        Ok(())
    }

    pub fn handle(&self, node: Option<Node>) -> Result<Option<Datum>> {
        let Some(node) = node else { return Ok(None) };
        let mut bytes = Vec::new();
        self.pack(&node, &mut bytes)?;
        Ok(Some(Detoasted::new(&bytes)?.into_datum()))
    }

    fn find(&self, handle: &Handle) -> Result<Option<Node>> {
        let current = handle.compactions == self.row.compactions;
        Ok(if current { self.store.locate(handle.label, handle.prefix)? } else { None })
    }
}

/// The outer error is the work's; the inner says that the target is missing.
type Attempt<T> = Result<std::result::Result<T, Report>>;

/// What a call names: a document, which stands for its document node, or one node.
#[derive(Clone, Copy)]
pub enum Target<'a> {
    Document(Key<'a>),
    Node(Handle<'a>),
}

impl<'a> Target<'a> {
    pub fn named(name: &'a [u8]) -> Self {
        Self::Document(Key::Name(name))
    }

    pub fn node(handle: &'a [u8]) -> Result<Self> {
        Ok(Self::Node(Handle::unpack(handle)?))
    }

    fn key(self) -> Key<'a> {
        match self {
            Self::Document(key) => key,
            Self::Node(handle) => Key::Id(handle.document),
        }
    }

    fn find_in(self, reader: &Reader) -> Result<Option<Node>> {
        match self {
            Self::Document(_) => Ok(Some(reader.store.root())),
            Self::Node(handle) => reader.find(&handle),
        }
    }

    /// `row` is the document, if that exists.
    fn missing(self, row: Option<&DocumentRow>) -> Report {
        let handle = match self {
            Self::Node(handle) => handle,
            Self::Document(key) => {
                let name = match key {
                    Key::Id(id) => id.to_string(),
                    Key::Name(name) => format!("\"{}\"", excerpt(&from_database(name).unwrap_or_default())),
                };
                let hint = if Handle::parse(name.trim_matches('"')).is_some() {
                    "To start at a node, cast it with ::xmlb_node."
                } else {
                    "The view xmlstore.documents lists the stored documents."
                };
                return Report::new(ERRCODE_UNDEFINED_OBJECT, format!("stored document {name} does not exist"), hint);
            }
        };
        let why = match row {
            None => "its document has been removed",
            Some(row) if row.compactions > handle.compactions => "its document has been compacted",
            Some(_) => "it has been removed",
        };
        let prefix = handle.prefix.map(excerpt);
        let handle = Handle { prefix: prefix.as_deref(), ..handle };
        let message = format!("node \"{handle}\" does not exist: {why}");
        Report::new(ERRCODE_UNDEFINED_OBJECT, message, "Find the node again with xpath_eval.")
    }

    /// Reads exactly the version that `visibility` sees. The views need that, because their pages come from the query.
    pub fn try_read<T>(self, visibility: Visibility, work: &mut impl FnMut(&Reader, Node) -> Result<T>) -> Attempt<T> {
        match cache::row_in(self.key(), visibility)? {
            Some(row) => self.read_version(&row, visibility, work),
            None => Ok(Err(self.missing(None))),
        }
    }

    /// Reads the newest version, but only if this transaction made it: no other can have changed it since.
    fn try_read_own<T>(
        self,
        changes: ChangesSinceSnapshot,
        work: &mut impl FnMut(&Reader, Node) -> Result<T>,
    ) -> Option<Attempt<T>> {
        cache::with_newest_row(self.key(), changes, |row, visibility| {
            let own = row.map(|row| row.filter(|row| row.is_own)).transpose()?;
            Some(own.map_err(Report::from).and_then(|row| self.read_version(&row, visibility, work)))
        })
    }

    fn read_version<T>(
        self,
        row: &DocumentRow,
        visibility: Visibility,
        work: &mut impl FnMut(&Reader, Node) -> Result<T>,
    ) -> Attempt<T> {
        let pages = row.pages(visibility);
        let store = Store::new(cache::take_state(row, visibility)?, &pages);
        let reader = Reader { row, store: &store };
        let result = self.find_in(&reader)?.map(|node| work(&reader, node)).transpose()?;
        cache::keep_state(row, store.state);
        Ok(result.ok_or_else(|| self.missing(Some(row))))
    }

    /// Reads the statement's snapshot, with what the statement has changed, as in `to_string(append_child(…))`.
    pub fn read<T>(self, mut work: impl FnMut(&Reader, Node) -> Result<T>) -> Result<T> {
        let Some(changes) = written::changes_since_snapshot() else {
            return self.try_read(Visibility::Statement, &mut work)?;
        };
        if !changes.by_this_statement {
            // A cursor keeps its snapshot, but may be handed a node that was made between its fetches.
            let in_snapshot = self.try_read(Visibility::Statement, &mut work)?;
            return in_snapshot.or_else(|missing| self.try_read_own(changes, &mut work).unwrap_or(Err(missing))?);
        }
        match self.try_read_own(changes, &mut work).transpose()? {
            Some(Ok(result)) => Ok(result),
            // The statement has removed the target, but its other rows may still refer to it, so the snapshot is tried.
            Some(Err(missing)) => self.try_read(Visibility::Statement, &mut work)?.map_err(|_| missing),
            None => self.try_read(Visibility::Statement, &mut work)?,
        }
    }

    /// Waits for other writers, and keeps them out until the transaction ends.
    pub fn lock(self, access: Access) -> Result<DocumentRow> {
        DocumentRow::find(self.key(), access)?.ok_or_else(|| self.missing(None))
    }

    /// Makes a new version. Gives the work's result, and the first new node.
    pub fn change<T>(self, work: impl FnOnce(&mut Editor, Node) -> Result<T>) -> Result<(T, Option<Datum>)> {
        let mut row = self.lock(Access::Change)?;
        let pages = row.pages(Visibility::Latest);
        let store = Store::new(cache::take_state(&row, Visibility::Latest)?, &pages);
        let node = self.find_in(&Reader { row: &row, store: &store })?.ok_or_else(|| self.missing(Some(&row)))?;
        let mut editor = Editor::new(store);
        let result = work(&mut editor, node)?;
        let (store, first_new) = editor.finish()?;
        row.save(&store.state)?;
        let first_new = Reader { row: &row, store: &store }.handle(first_new)?;
        cache::keep_state(&row, store.state);
        cache::keep_newest_row(row);
        Ok((result, first_new))
    }
}
