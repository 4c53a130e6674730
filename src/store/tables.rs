//! The store's two tables. Every name is qualified, so that nothing depends on `search_path`.

use std::ffi::CStr;

use pgrx::pg_sys;
use xmlb_core::Result;
use xmlb_core::store::{Pages, Row, State, Stream};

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

/// Pages may come from a cache, so this statement also stands for the right to read those.
macro_rules! select_document {
    ($($rest:expr),*) => {
        sql!(
            "SELECT id, compactions::pg_catalog.int8, stamp, name::pg_catalog.text, histories::pg_catalog.bytea, ",
            "pg_catalog.row_security_active(tableoid)::pg_catalog.int4::pg_catalog.int8 FROM xmlstore.stored_documents d ",
            "WHERE NOT EXISTS (SELECT p.* FROM xmlstore.stored_pages p WHERE false) AND " $(, $rest)*
        )
    };
}

macro_rules! in_stream {
    ($before:expr, $comparison:expr, $after:expr) => {
        sql!(
            $before,
            " WHERE document OPERATOR(pg_catalog.=) $1 AND stream OPERATOR(pg_catalog.=) $2",
            " AND position OPERATOR(pg_catalog.",
            $comparison,
            ") $3 ",
            $after
        )
    };
}

macro_rules! select_page {
    ($comparison:expr, $direction:expr) => {
        in_stream!(
            "SELECT position::pg_catalog.bytea, entries::pg_catalog.int8, labels::pg_catalog.bytea, content::pg_catalog.bytea FROM xmlstore.stored_pages",
            $comparison,
            concat!("ORDER BY position ", $direction, " LIMIT 1")
        )
    };
}

#[derive(Clone, Copy)]
pub enum Key<'a> {
    Id(i64),
    /// In the database's encoding.
    Name(&'a [u8]),
}

pub struct DocumentRow {
    pub id: i64,
    pub compactions: i32,
    /// Random, and new with each change, so that it names one version even after a rollback.
    pub stamp: i64,
    pub name: Vec<u8>,
    pub histories: Vec<u8>,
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
        let (sql, argument) = match (key, sight) {
            (Key::Id(id), Sight::Writer) => (select_document!("id OPERATOR(pg_catalog.=) $1 FOR UPDATE"), Integer(id)),
            (Key::Id(id), _) => (select_document!("id OPERATOR(pg_catalog.=) $1"), Integer(id)),
            (Key::Name(name), Sight::Writer) => {
                (select_document!("name OPERATOR(pg_catalog.=) $1 FOR UPDATE"), Text(name))
            }
            (Key::Name(name), _) => (select_document!("name OPERATOR(pg_catalog.=) $1"), Text(name)),
        };
        let read = |row: Fields| Self {
            id: row.integer(0),
            compactions: row.integer(1) as i32,
            stamp: row.integer(2),
            name: row.bytes(3),
            histories: row.bytes(4),
            has_row_security: row.integer(5) != 0,
        };
        Ok(spi::run(sql, sight, &[argument], read)?.pop())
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
            "WHERE id OPERATOR(pg_catalog.=) $1"
        );
        let (compactions, histories) = (Integer(self.compactions.into()), Bytes(&self.histories));
        write(
            sql,
            &[
                Integer(self.id),
                compactions,
                Integer(self.stamp),
                histories,
                Integer(paths as i64),
                Integer(nodes as i64),
            ],
        )
    }

    pub fn delete(&self) -> Result<()> {
        write(c"DELETE FROM xmlstore.stored_documents WHERE id OPERATOR(pg_catalog.=) $1", &[Integer(self.id)])
    }

    pub fn delete_pages(&self) -> Result<()> {
        write(c"DELETE FROM xmlstore.stored_pages WHERE document OPERATOR(pg_catalog.=) $1", &[Integer(self.id)])
    }

    pub fn pages(&self, sight: Sight) -> PageTable {
        PageTable { document: self.id, sight }
    }
}

fn write(sql: &'static CStr, arguments: &[Argument]) -> Result<()> {
    spi::run(sql, Sight::Writer, arguments, |_| ()).map(drop)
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
            "VALUES ($1, $2, $3, $4, $5, $6)"
        );
        self.put(sql, stream, row)
    }

    fn update(&self, stream: Stream, row: &Row) -> Result<()> {
        self.put(
            in_stream!("UPDATE xmlstore.stored_pages SET (entries, labels, content) = ($4, $5, $6)", "=", ""),
            stream,
            row,
        )
    }

    fn delete(&self, stream: Stream, position: &[u8]) -> Result<()> {
        write(in_stream!("DELETE FROM xmlstore.stored_pages", "=", ""), &self.key(stream, position))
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
