//! Opens a document to read or to change it, and keeps what was decoded for the next call.

use std::cell::RefCell;
use std::rc::Rc;
use std::thread::LocalKey;

use foldhash::HashMap;
use foldhash::fast::RandomState;
use indexmap::IndexMap;
use pgrx::PgSqlErrorCode::*;
use pgrx::pg_sys::{self, Datum};
use xmlb_core::error::excerpt;
use xmlb_core::room;
use xmlb_core::store::{CACHE_BYTES, Editor, Handle, Node, State, Store};

use super::spi::{self, Sight};
use super::tables::{Access, DocumentRow, Key};
use super::written::{self, LateChanges};
use crate::encoding::from_database;
use crate::memory::Detoasted;
use crate::report::{Report, Result};

/// A document's id, and the stamp of one of its versions.
type VersionKey = (i64, i64);

/// Decoded versions. One that is in use is taken out, so that an error discards it.
#[derive(Default)]
struct Versions {
    states: IndexMap<VersionKey, State, RandomState>,
    bytes: usize,
}

impl Versions {
    fn take(&mut self, key: VersionKey) -> Option<State> {
        self.states.swap_remove(&key).inspect(|state| self.bytes -= state.size())
    }

    /// Makes room at random. A query often passes over all documents several times, and dropping the least recently
    /// used would then always drop the one that is needed next.
    fn put(&mut self, key: VersionKey, state: State) {
        self.take(key);
        while self.bytes + state.size() > CACHE_BYTES && !self.states.is_empty() {
            let victim = self.states.swap_remove_index(fastrand::usize(..self.states.len()));
            self.bytes -= victim.map_or(0, |(_, state)| state.size());
        }
        self.bytes += state.size();
        self.states.insert(key, state);
    }
}

/// Two calls in the same circumstances see the same rows.
#[derive(Clone, Copy, PartialEq)]
struct Circumstances {
    /// Its least and greatest transactions, and its counts of those in progress.
    snapshot: ([pg_sys::TransactionId; 2], [u32; 2]),
    command: pg_sys::CommandId,
    transaction: pg_sys::TransactionId,
    subtransaction: pg_sys::SubTransactionId,
    user: pg_sys::Oid,
    statement_start: pg_sys::TimestampTz,
    /// The mark of the late changes, for a call that sees those.
    changes: Option<pg_sys::CommandId>,
}

impl Circumstances {
    fn now(changes: Option<LateChanges>) -> Option<Self> {
        // SAFETY: these only read the backend's state, and raise no error.
        unsafe {
            let snapshot = pg_sys::ActiveSnapshotSet().then(|| &*pg_sys::GetActiveSnapshot())?;
            Some(Self {
                snapshot: ([snapshot.xmin, snapshot.xmax], [snapshot.xcnt, snapshot.subxcnt as u32]),
                command: snapshot.curcid,
                transaction: pg_sys::GetTopTransactionIdIfAny(),
                subtransaction: pg_sys::GetCurrentSubTransactionId(),
                user: pg_sys::GetUserId(),
                statement_start: pg_sys::GetCurrentStatementStartTimestamp(),
                changes: changes.map(|changes| changes.mark),
            })
        }
    }
}

/// The rows that have been found in one set of circumstances. A query often calls a function for each of many nodes of
/// one document, and the SQL of `xpath2sql` passes over all documents once for each step.
#[derive(Default)]
struct FoundRows {
    circumstances: Option<Circumstances>,
    last: Option<Rc<DocumentRow>>,
    earlier: HashMap<i64, Rc<DocumentRow>>,
    earlier_bytes: usize,
}

impl FoundRows {
    const MOST_BYTES: usize = 8 << 20;

    fn get(&self, key: Key, now: Option<Circumstances>) -> Option<Rc<DocumentRow>> {
        let last = self.last.as_ref().filter(|_| self.circumstances == now)?;
        match key {
            _ if key.is(last.id, &last.name) => Some(Rc::clone(last)),
            Key::Id(id) => self.earlier.get(&id).cloned(),
            Key::Name(_) => None,
        }
    }

    fn add(&mut self, now: Option<Circumstances>, row: Rc<DocumentRow>) {
        if self.circumstances != now {
            *self = Self { circumstances: now, ..Self::default() };
        }
        // A policy may depend on anything.
        if now.is_none() || row.has_row_security {
            return;
        }
        if let Some(previous) = self.last.replace(row).filter(|_| self.earlier_bytes < Self::MOST_BYTES) {
            self.earlier_bytes += 256 + previous.name.len() + previous.histories.len();
            self.earlier.insert(previous.id, previous);
        }
    }
}

fn find_row(
    found: &'static LocalKey<RefCell<FoundRows>>,
    key: Key,
    sight: Sight,
    now: Option<Circumstances>,
) -> Result<Option<Rc<DocumentRow>>> {
    if let Some(row) = found.with_borrow(|found| found.get(key, now)) {
        return Ok(Some(row));
    }
    let row = DocumentRow::find(key, Access::Read(sight))?.map(Rc::new);
    Ok(row.inspect(|row| found.with_borrow_mut(|found| found.add(now, Rc::clone(row)))))
}

thread_local! {
    static VERSIONS: RefCell<Versions> = RefCell::default();
    static FOUND_IN_SNAPSHOT: RefCell<FoundRows> = RefCell::default();
    static FOUND_AFTER_CHANGES: RefCell<FoundRows> = RefCell::default();
}

fn keep(row: &DocumentRow, state: State) {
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
        let prefix = self.store.prefix(node)?;
        room::expect(prefix.map_or(0, str::len))?;
        Handle { document, compactions, label: node.label(), prefix }.pack(out);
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

    /// Reads exactly the version that `sight` has, as must a caller that is given its pages by a query.
    pub fn try_read<T>(self, sight: Sight, work: &mut impl FnMut(&Reader, Node) -> Result<T>) -> Attempt<T> {
        let now = if let Sight::Caller = sight { Circumstances::now(None) } else { None };
        match find_row(&FOUND_IN_SNAPSHOT, self.key(), sight, now)? {
            Some(row) => self.read_version(&row, sight, work),
            None => Ok(Err(self.missing(None))),
        }
    }

    /// Reads the newest version, but only if this transaction made it: no other can have changed it since.
    fn try_read_own<T>(
        self,
        changes: LateChanges,
        work: &mut impl FnMut(&Reader, Node) -> Result<T>,
    ) -> Option<Attempt<T>> {
        let now = Circumstances::now(Some(changes));
        spi::with_new_snapshot(|sight| {
            let row = find_row(&FOUND_AFTER_CHANGES, self.key(), sight, now);
            let own = row.map(|row| row.filter(|row| row.is_own)).transpose()?;
            Some(own.and_then(|row| self.read_version(&row, sight, work)))
        })
    }

    fn read_version<T>(
        self,
        row: &DocumentRow,
        sight: Sight,
        work: &mut impl FnMut(&Reader, Node) -> Result<T>,
    ) -> Attempt<T> {
        let pages = row.pages(sight);
        let store = Store::new(state_of(row, sight)?, &pages);
        let reader = Reader { row, store: &store };
        let result = self.find_in(&reader)?.map(|node| work(&reader, node)).transpose()?;
        keep(row, store.state);
        Ok(result.ok_or_else(|| self.missing(Some(row))))
    }

    /// Reads the statement's snapshot, with what the statement has changed, as in `to_string(append_child(…))`.
    pub fn read<T>(self, mut work: impl FnMut(&Reader, Node) -> Result<T>) -> Result<T> {
        let Some(changes) = written::late_changes() else { return self.try_read(Sight::Caller, &mut work)? };
        if !changes.by_this_statement {
            // A cursor keeps its snapshot, but may be handed a node that was made between its fetches.
            let in_snapshot = self.try_read(Sight::Caller, &mut work)?;
            return in_snapshot.or_else(|missing| self.try_read_own(changes, &mut work).unwrap_or(Err(missing))?);
        }
        match self.try_read_own(changes, &mut work).transpose()? {
            Some(Ok(result)) => Ok(result),
            // The statement's other rows may still name what it has removed.
            Some(Err(missing)) => self.try_read(Sight::Caller, &mut work)?.map_err(|_| missing),
            None => self.try_read(Sight::Caller, &mut work)?,
        }
    }

    /// Waits for other writers, and keeps them out until the transaction ends.
    pub fn lock(self, access: Access) -> Result<DocumentRow> {
        DocumentRow::find(self.key(), access)?.ok_or_else(|| self.missing(None))
    }

    /// Makes a new version. Gives the work's result, and the first new node.
    pub fn change<T>(self, work: impl FnOnce(&mut Editor, Node) -> Result<T>) -> Result<(T, Option<Datum>)> {
        let mut row = self.lock(Access::Change)?;
        let pages = row.pages(Sight::Writer);
        let store = Store::new(state_of(&row, Sight::Writer)?, &pages);
        let node = self.find_in(&Reader { row: &row, store: &store })?.ok_or_else(|| self.missing(Some(&row)))?;
        let mut editor = Editor::new(store);
        let result = work(&mut editor, node)?;
        let (store, first_new) = editor.finish()?;
        row.save(&store.state)?;
        let first_new = Reader { row: &row, store: &store }.handle(first_new)?;
        keep(&row, store.state);
        let now = written::late_changes().and_then(|changes| Circumstances::now(Some(changes)));
        FOUND_AFTER_CHANGES.with_borrow_mut(|found| found.add(now, Rc::new(row)));
        Ok((result, first_new))
    }
}
