//! Opens a document to read or to change it, and keeps what was decoded for the next call.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use pgrx::PgSqlErrorCode::*;
use pgrx::pg_sys::{self, Datum};
use xmlb_core::store::{CACHE_BYTES, Editor, Handle, Node, State, Store};

use super::spi::{self, Sight};
use super::tables::{DocumentRow, Key};
use crate::encoding::from_database;
use crate::memory::Detoasted;
use crate::report::{Report, Result};

/// Versions by document and stamp. One that is in use is taken out, so that an error discards it.
#[derive(Default)]
struct Versions {
    states: HashMap<(i64, i64), (u64, State)>,
    by_age: BTreeMap<u64, (i64, i64)>,
    clock: u64,
    bytes: usize,
}

impl Versions {
    fn take(&mut self, key: (i64, i64)) -> Option<State> {
        let (age, state) = self.states.remove(&key)?;
        self.by_age.remove(&age);
        self.bytes -= state.size();
        Some(state)
    }

    /// Lets go of the oldest until `room` more bytes fit.
    fn shrink(&mut self, room: usize) {
        while self.bytes + room > CACHE_BYTES
            && let Some((_, &oldest)) = self.by_age.first_key_value()
        {
            self.take(oldest);
        }
    }

    fn put(&mut self, key: (i64, i64), state: State) {
        self.take(key);
        self.shrink(state.size());
        self.clock += 1;
        self.bytes += state.size();
        self.by_age.insert(self.clock, key);
        self.states.insert(key, (self.clock, state));
    }
}

/// Two calls with the same circumstances see the same rows.
type Circumstances = ([pg_sys::TransactionId; 3], [u32; 4], pg_sys::Oid, pg_sys::TimestampTz);

thread_local! {
    static VERSIONS: RefCell<Versions> = RefCell::default();
    /// A query often calls a function for each of many nodes of one document.
    static LAST_FOUND: RefCell<Option<(Circumstances, Rc<DocumentRow>)>> = const { RefCell::new(None) };
}

fn circumstances() -> Option<Circumstances> {
    // SAFETY: these only read the backend's state, and raise no error.
    unsafe {
        let snapshot = pg_sys::ActiveSnapshotSet().then(|| &*pg_sys::GetActiveSnapshot())?;
        let transactions = [snapshot.xmin, snapshot.xmax, pg_sys::GetTopTransactionIdIfAny()];
        let counts = [snapshot.xcnt, snapshot.subxcnt as u32, snapshot.curcid, pg_sys::GetCurrentSubTransactionId()];
        Some((transactions, counts, pg_sys::GetUserId(), pg_sys::GetCurrentStatementStartTimestamp()))
    }
}

fn find_row(key: Key, sight: Sight) -> Result<Option<Rc<DocumentRow>>> {
    let now = matches!(sight, Sight::Caller).then(circumstances).flatten();
    if let Some((then, row)) = LAST_FOUND.with_borrow(Clone::clone)
        && Some(then) == now
        && key.is(row.id, &row.name)
    {
        return Ok(Some(row));
    }
    let row = DocumentRow::find(key, sight)?.map(Rc::new);
    // A policy may depend on anything.
    LAST_FOUND.set(now.zip(row.clone().filter(|row| !row.has_row_security)));
    Ok(row)
}

pub fn keep(row: &DocumentRow, state: State) {
    VERSIONS.with_borrow_mut(|versions| versions.put((row.id, row.stamp), state));
}

/// Frees the cache, before work that needs the memory.
pub fn forget_all() {
    VERSIONS.take();
}

fn state_of(row: &DocumentRow, sight: Sight) -> Result<State> {
    let kept = VERSIONS.with_borrow_mut(|versions| versions.take((row.id, row.stamp)));
    Ok(kept.map_or_else(|| State::read(&row.histories, &row.pages(sight)), Ok)?)
}

/// One version of a document.
pub struct Reader<'a> {
    pub row: &'a DocumentRow,
    pub store: &'a Store<'a>,
}

impl Reader<'_> {
    /// Appends the stored form of a node's handle.
    #[inline]
    pub fn pack(&self, node: &Node, out: &mut Vec<u8>) -> Result<()> {
        let (document, compactions) = (self.row.id, self.row.compactions);
        Handle { document, compactions, label: node.label(), prefix: self.store.prefix(node)? }.pack(out);
        Ok(())
    }

    pub fn handle(&self, node: Option<Node>) -> Result<Option<Datum>> {
        let (Some(node), mut bytes) = (node, Vec::new()) else { return Ok(None) };
        self.pack(&node, &mut bytes)?;
        Ok(Some(Detoasted::new(&bytes)?.into_datum()))
    }

    fn find(&self, handle: &Handle) -> Result<Option<Node>> {
        let current = handle.compactions == self.row.compactions;
        Ok(if current { self.store.locate(handle.label, handle.prefix)? } else { None })
    }
}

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
            Self::Document(_) => Ok(Some(xmlb_core::xpath::Tree::root(reader.store))),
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
                    Key::Name(name) => format!("\"{}\"", from_database(name).unwrap_or_default()),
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
        let message = format!("node \"{handle}\" does not exist: {why}");
        Report::new(ERRCODE_UNDEFINED_OBJECT, message, "Find the node again with xpath_eval.")
    }

    /// The outer error is the work's; the inner says that the target is missing.
    pub fn try_read<T>(
        self,
        sight: Sight,
        work: &mut impl FnMut(&Reader, Node) -> Result<T>,
    ) -> Result<std::result::Result<T, Report>> {
        let Some(row) = find_row(self.key(), sight)? else { return Ok(Err(self.missing(None))) };
        let pages = row.pages(sight);
        let store = Store::new(state_of(&row, sight)?, &pages);
        let reader = Reader { row: &row, store: &store };
        let result = self.find_in(&reader)?.map(|node| work(&reader, node)).transpose()?;
        keep(&row, store.state);
        Ok(result.ok_or_else(|| self.missing(Some(&row))))
    }

    /// Reads the version that the calling statement sees.
    pub fn read<T>(self, mut work: impl FnMut(&Reader, Node) -> Result<T>) -> Result<T> {
        // SAFETY: both only read the backend's state.
        let has_written = || unsafe {
            !pg_sys::IsInParallelMode() && pg_sys::GetTopTransactionIdIfAny() != pg_sys::InvalidTransactionId
        };
        match self.try_read(Sight::Caller, &mut work)? {
            // The statement may have made the target itself, as in `to_string(append_child(…))`.
            Err(_) if has_written() => spi::with_new_snapshot(|sight| self.try_read(sight, &mut work))?,
            result => result,
        }
    }

    /// Waits for other writers, and keeps them out until the transaction ends.
    pub fn lock(self) -> Result<DocumentRow> {
        DocumentRow::find(self.key(), Sight::Writer)?.ok_or_else(|| self.missing(None))
    }

    /// Makes a new version. Gives the work's result, and the first new node.
    pub fn change<T>(self, work: impl FnOnce(&mut Editor, Node) -> Result<T>) -> Result<(T, Option<Datum>)> {
        let mut row = self.lock()?;
        let pages = row.pages(Sight::Writer);
        let store = Store::new(state_of(&row, Sight::Writer)?, &pages);
        let node = self.find_in(&Reader { row: &row, store: &store })?.ok_or_else(|| self.missing(Some(&row)))?;
        let mut editor = Editor::new(store);
        let result = work(&mut editor, node)?;
        let (store, first_new) = editor.finish()?;
        row.save(&store.state)?;
        let first_new = Reader { row: &row, store: &store }.handle(first_new)?;
        keep(&row, store.state);
        Ok((result, first_new))
    }
}
