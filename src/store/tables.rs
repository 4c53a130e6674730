//! The store's two tables. Every name is qualified, so that nothing depends on `search_path`.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::ffi::CStr;

use pgrx::pg_sys;
use xmlb_core::store::{Pages, Row, State, Stream};
use xmlb_core::{Error, ErrorKind, Result};

use super::spi::Argument::{self, Bytes, Integer, Text};
use super::spi::{self, Fields, Sight};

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
            "SELECT id, compactions::pg_catalog.int8, stamp, name, histories, ctid::pg_catalog.text, ",
            "(pg_catalog.row_security_active(tableoid) OR s.active)::pg_catalog.int4::pg_catalog.int8 ",
            "FROM xmlstore.stored_documents d, ",
            "(SELECT pg_catalog.row_security_active('xmlstore.stored_pages'::pg_catalog.regclass)) s (active) ",
            "WHERE NOT EXISTS (SELECT p.* FROM xmlstore.stored_pages p WHERE false) ",
            "AND (NOT s.active OR stamp OPERATOR(pg_catalog.=) 0 ",
            "OR EXISTS (SELECT FROM xmlstore.stored_pages WHERE document OPERATOR(pg_catalog.=) d.id)) AND " $(, $rest)*
        )
    };
}

/// The statement for a reader, and the one for a writer.
macro_rules! find_document {
    ($condition:expr) => {
        [select_document!($condition), select_document!($condition, " FOR UPDATE")]
    };
}

macro_rules! first_page {
    ($columns:expr, $comparison:expr, $direction:expr) => {
        concat!(
            "SELECT ",
            $columns,
            " FROM xmlstore.stored_pages WHERE document OPERATOR(pg_catalog.=) $1 ",
            "AND stream OPERATOR(pg_catalog.=) $2 AND position OPERATOR(pg_catalog.",
            $comparison,
            ") $3 ",
            "ORDER BY position ",
            $direction,
            ", revision ",
            $direction,
            " LIMIT 1"
        )
    };
}

macro_rules! select_page {
    ($comparison:expr, $direction:expr) => {
        sql!(first_page!("position, entries::pg_catalog.int8, labels, content", $comparison, $direction))
    };
}

macro_rules! change_page {
    ($change:expr) => {
        sql!($change, " WHERE ctid OPERATOR(pg_catalog.=) (", first_page!("ctid", "=", "ASC"), ") RETURNING 1")
    };
}

/// A document's id, name and tuple ID.
type Written = (i64, Vec<u8>, Vec<u8>);

thread_local! {
    /// The last few documents written. Until a transaction ends, the index leads through every version that it has
    /// made of a row, which would make many changes quadratic.
    static WRITTEN: RefCell<VecDeque<Written>> = const { RefCell::new(VecDeque::new()) };
}
const MOST_WRITTEN: usize = 16;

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
    tuple: Vec<u8>,
    pub has_row_security: bool,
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
    pub fn find(key: Key, sight: Sight) -> Result<Option<Self>> {
        let select = |sql: [&'static CStr; 2], arguments: &[Argument]| -> Result<Option<Self>> {
            let read = |row: Fields| Self {
                id: row.integer(0),
                compactions: row.integer(1) as i32,
                stamp: row.integer(2),
                name: row.bytes(3),
                histories: row.bytes(4),
                tuple: row.bytes(5),
                has_row_security: row.integer(6) != 0,
            };
            Ok(spi::run(sql[usize::from(matches!(sight, Sight::Writer))], sight, arguments, read)?.pop())
        };
        let written = WRITTEN.with_borrow(|written| written.iter().find(|(id, name, _)| key.is(*id, name)).cloned());
        if let Some((id, _, tuple)) = &written {
            // The cast keeps the planner from the index on id.
            let sql = find_document!(
                "ctid OPERATOR(pg_catalog.=) $1::pg_catalog.tid AND id::pg_catalog.numeric OPERATOR(pg_catalog.=) $2"
            );
            if let Some(row) = select(sql, &[Text(tuple), Integer(*id)])?.filter(|row| key.is(row.id, &row.name)) {
                return Ok(Some(row));
            }
            WRITTEN.with_borrow_mut(|written| written.retain(|other| other.0 != *id));
        }
        match key {
            Key::Id(id) => select(find_document!("id OPERATOR(pg_catalog.=) $1"), &[Integer(id)]),
            Key::Name(name) => select(find_document!("name OPERATOR(pg_catalog.=) $1"), &[Text(name)]),
        }
    }

    pub fn all_ids() -> Result<Vec<i64>> {
        spi::run(c"SELECT id FROM xmlstore.stored_documents ORDER BY id", Sight::Caller, &[], |row| row.integer(0))
    }

    /// `None` if the name is in use.
    pub fn create(name: &[u8]) -> Result<Option<Self>> {
        let sql =
            c"INSERT INTO xmlstore.stored_documents (name) VALUES ($1) ON CONFLICT (name) DO NOTHING RETURNING id";
        let id = spi::run(sql, Sight::Writer, &[Text(name)], |row| row.integer(0))?.pop();
        id.map_or(Ok(None), |id| Self::find(Key::Id(id), Sight::Writer))
    }

    /// Records a new version.
    pub fn save(&mut self, state: &State) -> Result<()> {
        (self.stamp, self.histories) = (new_stamp(), state.histories());
        let (paths, nodes) = state.paths().totals();
        let sql = sql!(
            "UPDATE xmlstore.stored_documents SET (compactions, stamp, histories, paths, nodes) = ($2, $3, $4, $5, $6) ",
            "WHERE ctid OPERATOR(pg_catalog.=) $1::pg_catalog.tid RETURNING ctid::pg_catalog.text"
        );
        let [compactions, stamp, paths, nodes] =
            [self.compactions.into(), self.stamp, paths as i64, nodes as i64].map(Integer);
        let arguments = [Text(&self.tuple), compactions, stamp, Bytes(&self.histories), paths, nodes];
        self.tuple = spi::run(sql, Sight::Writer, &arguments, |row| row.bytes(0))?.pop().ok_or_else(not_written)?;
        WRITTEN.with_borrow_mut(|written| {
            written.retain(|other| other.0 != self.id);
            written.truncate(MOST_WRITTEN - 1);
            written.push_front((self.id, self.name.clone(), self.tuple.clone()));
        });
        Ok(())
    }

    pub fn delete(&self) -> Result<()> {
        write(
            c"DELETE FROM xmlstore.stored_documents WHERE id OPERATOR(pg_catalog.=) $1 RETURNING 1",
            &[Integer(self.id)],
        )
    }

    pub fn delete_pages(&self) -> Result<()> {
        let sql = c"DELETE FROM xmlstore.stored_pages WHERE document OPERATOR(pg_catalog.=) $1";
        spi::run(sql, Sight::Writer, &[Integer(self.id)], |_| ()).map(drop)
    }

    pub fn pages(&self, sight: Sight) -> PageTable {
        PageTable { document: self.id, sight }
    }
}

/// A policy or a trigger may skip a row without an error, and half a change must not be kept.
fn not_written() -> Error {
    Error::new(
        ErrorKind::Damaged,
        "a row of the node store is missing, or a policy or trigger kept it from being changed",
    )
}

fn write(sql: &'static CStr, arguments: &[Argument]) -> Result<()> {
    spi::run(sql, Sight::Writer, arguments, |_| ())?.pop().ok_or_else(not_written)
}

/// The pages of one document.
pub struct PageTable {
    document: i64,
    sight: Sight,
}

impl PageTable {
    fn key<'a>(&self, stream: Stream, position: &'a [u8]) -> [Argument<'a>; 3] {
        [Integer(self.document), Integer(stream.0.into()), Bytes(position)]
    }

    fn select(&self, sql: &'static CStr, stream: Stream, position: &[u8]) -> Result<Option<Row>> {
        let read = |row: Fields| Row {
            position: row.bytes(0),
            entries: row.integer(1) as usize,
            labels: row.bytes(2),
            content: row.bytes(3),
        };
        Ok(spi::run(sql, self.sight, &self.key(stream, position), read)?.pop())
    }

    fn put(&self, sql: &'static CStr, stream: Stream, row: &Row) -> Result<()> {
        let rest = [Integer(row.entries as i64), Bytes(&row.labels), Bytes(&row.content)];
        write(sql, &[self.key(stream, &row.position), rest].concat())
    }
}

impl Pages for PageTable {
    fn above(&self, stream: Stream, position: &[u8]) -> Result<Option<Row>> {
        self.select(select_page!(">", "ASC"), stream, position)
    }

    fn not_above(&self, stream: Stream, position: &[u8]) -> Result<Option<Row>> {
        self.select(select_page!("<=", "DESC"), stream, position)
    }

    fn insert(&self, stream: Stream, row: &Row) -> Result<()> {
        let sql = sql!(
            "INSERT INTO xmlstore.stored_pages (document, stream, position, entries, labels, content) ",
            "VALUES ($1, $2, $3, $4, $5, $6) RETURNING 1"
        );
        self.put(sql, stream, row)
    }

    fn update(&self, stream: Stream, row: &Row) -> Result<()> {
        let sql = change_page!(
            "UPDATE xmlstore.stored_pages SET (revision, entries, labels, content) = (revision OPERATOR(pg_catalog.-) 1, $4, $5, $6)"
        );
        self.put(sql, stream, row)
    }

    fn delete(&self, stream: Stream, position: &[u8]) -> Result<()> {
        write(change_page!("DELETE FROM xmlstore.stored_pages"), &self.key(stream, position))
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
