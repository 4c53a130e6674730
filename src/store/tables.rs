//! The store's two tables. Every name is qualified, so that nothing depends on `search_path`.

use std::cell::RefCell;
use std::ffi::CStr;
use std::rc::Rc;

use pgrx::pg_sys;
use smallvec::{SmallVec, smallvec};
use xmlb_core::store::position::END;
use xmlb_core::store::{Pages, Row, State, Stream};
use xmlb_core::{Error, ErrorKind, Result, limits};

use super::spi::Argument::{self, Bytes, Integer, Text, Tuple};
use super::spi::{self, Fields, Sight};
use super::triggers;
use super::written::{self, DeletedLastPages, Version};

macro_rules! sql {
    ($($part:expr),*) => {
        const {
            match CStr::from_bytes_with_nul(concat!($($part,)* "\0").as_bytes()) {
                Ok(text) => text,
                Err(_) => panic!("a statement has a NUL in it"),
            }
        }
    };
}

/// Pages may come from a cache, so this statement also stands for the right to read those, and for their row policy.
/// A document that is being loaded has no pages yet, and no stamp.
macro_rules! select_document {
    ($($rest:expr),*) => {
        sql!(
            "SELECT id, compactions::pg_catalog.int8, stamp, name, histories, ctid, xmin, ",
            "(pg_catalog.row_security_active(tableoid) OR s.active)::pg_catalog.int4::pg_catalog.int8 ",
            "FROM xmlstore.stored_documents d, ",
            "(SELECT pg_catalog.row_security_active('xmlstore.stored_pages'::pg_catalog.regclass)) s (active) ",
            "WHERE NOT EXISTS (SELECT p.* FROM xmlstore.stored_pages p WHERE false) ",
            "AND (NOT s.active OR stamp OPERATOR(pg_catalog.=) 0 ",
            "OR EXISTS (SELECT FROM xmlstore.stored_pages WHERE document OPERATOR(pg_catalog.=) d.id ",
            "AND stream OPERATOR(pg_catalog.=) 0)) AND " $(, $rest)*
        )
    };
}

/// What a document's row is wanted for.
#[derive(Clone, Copy)]
pub enum Access {
    Read(Sight),
    /// Waits for other writers, but not for the foreign keys that refer to the row.
    Change,
    Remove,
}

macro_rules! find_document {
    ($access:expr, $condition:expr) => {
        match $access {
            Access::Read(_) => select_document!($condition),
            Access::Change => select_document!($condition, " FOR NO KEY UPDATE"),
            Access::Remove => select_document!($condition, " FOR UPDATE"),
        }
    };
}

macro_rules! first_page {
    ($columns:expr, $condition:expr, $direction:expr) => {
        concat!(
            "SELECT ",
            $columns,
            " FROM xmlstore.stored_pages WHERE document OPERATOR(pg_catalog.=) $1 ",
            "AND stream OPERATOR(pg_catalog.=) $2 AND position ",
            $condition,
            " ORDER BY position ",
            $direction,
            ", revision ",
            $direction,
            " LIMIT 1"
        )
    };
}

macro_rules! select_page {
    ($condition:expr, $direction:expr) => {
        sql!(first_page!("position, entries::pg_catalog.int8, labels, content", $condition, $direction))
    };
}

macro_rules! change_page {
    ($($change:expr),*) => {
        sql!(
            $($change,)*
            " WHERE ctid OPERATOR(pg_catalog.=) (",
            first_page!("ctid", "OPERATOR(pg_catalog.=) $3", "ASC"),
            ") RETURNING revision"
        )
    };
}

#[derive(Clone, Copy)]
pub enum Key<'a> {
    Id(i64),
    /// In the database's encoding.
    Name(&'a [u8]),
}

impl Key<'_> {
    pub fn is(self, id: i64, name: &[u8]) -> bool {
        match self {
            Self::Id(wanted) => wanted == id,
            Self::Name(wanted) => wanted == name,
        }
    }
}

pub struct DocumentRow {
    pub id: i64,
    pub compactions: i32,
    /// Random, and new with each change, so that it names one version even after a rollback.
    pub stamp: i64,
    pub name: Vec<u8>,
    pub histories: Vec<u8>,
    pub has_row_security: bool,
    /// This transaction made this version.
    pub is_own: bool,
    tuple: pg_sys::ItemPointerData,
    /// Shared with the document's [`PageTable`], which keeps it up to date.
    deleted: Rc<RefCell<DeletedLastPages>>,
}

fn new_stamp() -> i64 {
    let mut stamp = 0i64;
    // SAFETY: it writes as many bytes as it is told to.
    assert!(unsafe { pg_sys::pg_strong_random((&raw mut stamp).cast(), size_of::<i64>()) }, "no random numbers");
    stamp
}

impl DocumentRow {
    /// A writer waits here for the one before it. Each goes on to update the row, so at REPEATABLE READ the
    /// second fails instead of working from an old version.
    pub fn find(key: Key, access: Access) -> Result<Option<Self>> {
        let sight = if let Access::Read(sight) = access { sight } else { Sight::Writer };
        let select = |sql, arguments: &[Argument]| spi::first(sql, sight, arguments, Self::read);
        if let Some(Version { tuple, stamp, deleted }) = written::version(key, sight) {
            let sql = find_document!(access, "ctid OPERATOR(pg_catalog.=) $1 AND stamp OPERATOR(pg_catalog.=) $2");
            if let Some(row) = select(sql, &[Tuple(&tuple), Integer(stamp)])?.filter(|row| key.is(row.id, &row.name)) {
                row.deleted.replace(deleted);
                return Ok(Some(row));
            }
        }
        match key {
            Key::Id(id) => select(find_document!(access, "id OPERATOR(pg_catalog.=) $1"), &[Integer(id)]),
            Key::Name(name) => select(find_document!(access, "name OPERATOR(pg_catalog.=) $1"), &[Text(name)]),
        }
    }

    fn read(row: Fields) -> Result<Self> {
        Ok(Self {
            id: row.integer(0),
            compactions: row.integer(1) as i32,
            stamp: row.integer(2),
            name: row.bytes(3)?,
            histories: row.bytes(4)?,
            tuple: row.tuple(5),
            is_own: written::is_own(row.transaction(6)),
            has_row_security: row.integer(7) != 0,
            deleted: Rc::default(),
        })
    }

    /// The documents of the statement's snapshot, and those that the statement has loaded.
    pub fn all_ids() -> Result<Vec<i64>> {
        let sql = c"SELECT id, xmin FROM xmlstore.stored_documents ORDER BY id";
        let mut ids = spi::run(sql, Sight::Caller, &[], |row| row.integer(0))?;
        if written::late_changes().is_some_and(|changes| changes.by_this_statement) {
            let own_id = |row: Fields| written::is_own(row.transaction(1)).then(|| row.integer(0));
            let newest = spi::with_new_snapshot(|sight| spi::run(sql, sight, &[], own_id))?;
            newest.into_iter().flatten().try_for_each(|id| limits::push(&mut ids, id))?;
            ids.sort_unstable();
            ids.dedup();
        }
        Ok(ids)
    }

    /// Is there such a document, with each of its nodes in its path's stream and in an outline?
    pub fn has_all_nodes(id: i64) -> Result<bool> {
        // The document node is in no outline.
        let sql = sql!(
            "SELECT FROM xmlstore.stored_documents d, (SELECT ",
            "pg_catalog.sum(entries) FILTER (WHERE stream OPERATOR(pg_catalog.>=) 0) AS in_paths, ",
            "pg_catalog.sum(entries) FILTER (WHERE stream OPERATOR(pg_catalog.<) -3) AS in_outlines ",
            "FROM xmlstore.stored_pages WHERE document OPERATOR(pg_catalog.=) $1) p ",
            "WHERE d.id OPERATOR(pg_catalog.=) $1 AND in_paths OPERATOR(pg_catalog.>=) d.nodes ",
            "AND in_paths OPERATOR(pg_catalog.=) (in_outlines OPERATOR(pg_catalog.+) 1)"
        );
        Ok(spi::first(sql, Sight::Caller, &[Integer(id)], |_| Ok(()))?.is_some())
    }

    /// `None` if the name is in use.
    pub fn create(name: &[u8]) -> Result<Option<Self>> {
        let sql =
            c"INSERT INTO xmlstore.stored_documents (name) VALUES ($1) ON CONFLICT (name) DO NOTHING RETURNING id";
        let id = triggers::own_insert(|| spi::run(sql, Sight::Writer, &[Text(name)], |row| row.integer(0)))?.pop();
        id.map_or(Ok(None), |id| Self::find(Key::Id(id), Access::Change))
    }

    /// Records a new version.
    pub fn save(&mut self, state: &State) -> Result<()> {
        let is_first = self.stamp == 0;
        self.stamp = new_stamp();
        self.histories = state.histories();
        let (paths, nodes) = state.paths().totals();
        let sql = sql!(
            "UPDATE xmlstore.stored_documents SET (compactions, stamp, histories, paths, nodes) = ",
            "($2, $3, $4, $5, $6) WHERE ctid OPERATOR(pg_catalog.=) $1 RETURNING ctid"
        );
        let [compactions, stamp, paths, nodes] =
            [self.compactions.into(), self.stamp, paths as i64, nodes as i64].map(Integer);
        let arguments = [Tuple(&self.tuple), compactions, stamp, Bytes(&self.histories), paths, nodes];
        self.tuple = spi::run(sql, Sight::Writer, &arguments, |row| row.tuple(0))?.pop().ok_or_else(not_written)?;
        self.is_own = true;
        written::note_change();
        if !is_first {
            let version = Version { tuple: self.tuple, stamp: self.stamp, deleted: self.deleted.borrow().clone() };
            written::note_version(self.id, &self.name, version)?;
            triggers::end_filling(self.id);
        }
        Ok(())
    }

    pub fn delete(&self) -> Result<()> {
        let sql = c"DELETE FROM xmlstore.stored_documents WHERE ctid OPERATOR(pg_catalog.=) $1 RETURNING id";
        write(sql, &[Tuple(&self.tuple)]).map(|_| written::note_change())
    }

    pub fn delete_pages(&self) -> Result<()> {
        let sql = c"DELETE FROM xmlstore.stored_pages WHERE document OPERATOR(pg_catalog.=) $1";
        spi::run(sql, Sight::Writer, &[Integer(self.id)], |_| ()).map(drop)
    }

    pub fn pages(&self, sight: Sight) -> PageTable {
        PageTable { document: self.id, sight, deleted: Rc::clone(&self.deleted) }
    }
}

/// A policy or a trigger may skip a row without an error, and half a change must not be kept.
fn not_written() -> Error {
    Error::new(
        ErrorKind::Damaged,
        "a row of the node store is missing, or a policy or trigger kept it from being changed",
    )
}

/// Changes one row, and gives the number that the statement returns.
fn write(sql: &'static CStr, arguments: &[Argument]) -> Result<i64> {
    spi::run(sql, Sight::Writer, arguments, |row| row.integer(0))?.pop().ok_or_else(not_written)
}

/// The pages of one document.
pub struct PageTable {
    document: i64,
    sight: Sight,
    deleted: Rc<RefCell<DeletedLastPages>>,
}

type Arguments<'a> = SmallVec<[Argument<'a>; 8]>;

impl PageTable {
    fn key<'a>(&self, stream: Stream, position: &'a [u8]) -> Arguments<'a> {
        smallvec![Integer(self.document), Integer(stream.0.into()), Bytes(position)]
    }

    fn key_and_content<'a>(&self, stream: Stream, row: &'a Row) -> Arguments<'a> {
        let mut arguments = self.key(stream, &row.position);
        arguments.extend([Integer(row.entries as i64), Bytes(&row.labels), Bytes(&row.content)]);
        arguments
    }

    fn select(&self, sql: &'static CStr, arguments: &[Argument]) -> Result<Option<Row>> {
        spi::first(sql, self.sight, arguments, |row| {
            let entries = row.integer(1) as usize;
            Ok(Row { position: row.bytes(0)?, entries, labels: row.bytes(2)?, content: row.bytes(3)? })
        })
    }
}

impl Pages for PageTable {
    fn above(&self, stream: Stream, position: &[u8]) -> Result<Option<Row>> {
        let mut arguments = self.key(stream, position);
        if !self.deleted.borrow().contains(stream) {
            return self.select(select_page!("OPERATOR(pg_catalog.>) $3", "ASC"), &arguments);
        }
        // The search stops short of the last page's dead versions.
        arguments.push(Bytes(&[END]));
        self.select(select_page!("OPERATOR(pg_catalog.>) $3 AND position OPERATOR(pg_catalog.<) $4", "ASC"), &arguments)
    }

    fn not_above(&self, stream: Stream, position: &[u8]) -> Result<Option<Row>> {
        self.select(select_page!("OPERATOR(pg_catalog.<=) $3", "DESC"), &self.key(stream, position))
    }

    fn insert(&self, stream: Stream, row: &Row) -> Result<()> {
        let sql = sql!(
            "INSERT INTO xmlstore.stored_pages (document, stream, position, entries, labels, content, revision) ",
            "VALUES ($1, $2, $3, $4, $5, $6, $7) RETURNING revision"
        );
        // A page that comes back goes on counting down, so that it stands before its dead versions.
        let last_revision = if row.position == [END] { self.deleted.borrow_mut().take(stream) } else { None };
        let mut arguments = self.key_and_content(stream, row);
        arguments.push(Integer(last_revision.map_or(0, |revision| revision.saturating_sub(1))));
        triggers::own_insert(|| write(sql, &arguments)).map(drop)
    }

    fn update(&self, stream: Stream, row: &Row) -> Result<()> {
        let sql = change_page!(
            "UPDATE xmlstore.stored_pages SET (revision, entries, labels, content) = ",
            "(revision OPERATOR(pg_catalog.-) 1, $4, $5, $6)"
        );
        write(sql, &self.key_and_content(stream, row)).map(drop)
    }

    fn delete(&self, stream: Stream, position: &[u8]) -> Result<()> {
        let revision = write(change_page!("DELETE FROM xmlstore.stored_pages"), &self.key(stream, position))?;
        if position == [END] {
            self.deleted.borrow_mut().add(stream, revision);
        }
        Ok(())
    }
}

/// For the planner.
pub mod counts {
    use std::ffi::CStr;

    /// The LIMIT of the two statements that take a sample.
    pub const SAMPLE: usize = 100;
    pub const PATHS_OF_DOCUMENT: &CStr =
        c"SELECT paths FROM xmlstore.stored_documents WHERE id OPERATOR(pg_catalog.=) $1";
    pub const NODES_OF_DOCUMENT: &CStr =
        c"SELECT nodes FROM xmlstore.stored_documents WHERE id OPERATOR(pg_catalog.=) $1";
    pub const PATHS_OF_SOME: &CStr = c"SELECT paths FROM xmlstore.stored_documents ORDER BY id DESC LIMIT 100";
    pub const ENTRIES_OF_SOME: &CStr =
        c"SELECT entries::pg_catalog.int8 FROM xmlstore.stored_pages ORDER BY document DESC, stream DESC LIMIT 100";
    pub const NODES_OF_PATH: &CStr = sql!(
        "SELECT coalesce(pg_catalog.sum(entries), 0) FROM xmlstore.stored_pages ",
        "WHERE document OPERATOR(pg_catalog.=) $1 AND stream OPERATOR(pg_catalog.=) $2"
    );
}
