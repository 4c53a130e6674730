//! The table, and the transaction that adds a batch of documents to it.
//!
//! A document is known by its name. Each transaction leaves out the names that the table has, so a run can be repeated
//! and needs no record of its own. A unique index keeps two transactions from adding one name. Without it, they take
//! turns under an advisory lock.

use std::collections::HashSet;

use postgres::binary_copy::BinaryCopyInWriter;
use postgres::error::SqlState;
use postgres::types::{Oid, Type};
use postgres::{Client, GenericClient, IsolationLevel, Transaction};

use super::reading::Document;
use crate::arguments::Existing;
use crate::connection::{XmlText, extension_schema};
use crate::failure::{Failure, Result};

/// The first key of the advisory lock. The second is the table.
const LOCK_CLASS: i32 = i32::from_be_bytes(*b"xmlb");

pub struct Table {
    /// Quoted, and with its schema if the `search_path` needs that.
    pub name: String,
    pub has_unique_names: bool,
    oid: Oid,
    /// `COPY` refuses a view, and a table under row security.
    takes_copy: bool,
    /// That of the extension.
    schema: String,
    existing: Existing,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    Added,
    Replaced,
    Kept,
    /// The table has another document under this name.
    Differs,
}

impl Table {
    pub fn open_or_create(client: &mut Client, name: &str, existing: Existing) -> Result<Self> {
        let schema = extension_schema(client)?;
        let quoted = quote(client, name)?;
        let mut found = client.query_opt(include_str!("table.sql"), &[&quoted])?;
        if found.is_none() {
            let create = format!("CREATE TABLE {quoted} (name text PRIMARY KEY, doc {schema}.xmlb NOT NULL)");
            let created = client.batch_execute(&create);
            found = client.query_opt(include_str!("table.sql"), &[&quoted])?;
            // Another run may have been quicker.
            if found.is_none() {
                created?;
            }
        }
        let found = found.ok_or_else(|| Failure::fatal("it was dropped as soon as it was made"))?;
        let table = Self {
            name: found.get("name"),
            has_unique_names: found.get("has_unique_names"),
            oid: found.get("oid"),
            takes_copy: found.get("takes_copy"),
            schema,
            existing,
        };
        table.check_columns(client).map(|()| table)
    }

    fn check_columns(&self, client: &mut Client) -> Result<()> {
        let query = client.prepare(&format!("SELECT name, doc FROM {}", self.name));
        let fits = match query {
            Err(error) if error.code() != Some(&SqlState::UNDEFINED_COLUMN) => return Err(error.into()),
            query => query.is_ok_and(|query| {
                [Type::TEXT, Type::VARCHAR].contains(query.columns()[0].type_())
                    && query.columns()[1].type_().name() == "xmlb"
            }),
        };
        if fits { Ok(()) } else { Err(Failure::fatal("it needs the columns (name text, doc xmlb)")) }
    }

    /// All or nothing. The names in `batch` differ, and there is an outcome for each document.
    pub fn add(&self, client: &mut Client, batch: &[Document]) -> Result<Vec<Outcome>> {
        // Each statement must see what was committed while the lock was awaited.
        let mut transaction = client.build_transaction().isolation_level(IsolationLevel::ReadCommitted).start()?;
        if !self.has_unique_names {
            transaction
                .execute("SELECT pg_catalog.pg_advisory_xact_lock($1, $2::oid::int)", &[&LOCK_CLASS, &self.oid])?;
        }
        let names: Vec<&str> = batch.iter().map(|document| document.name.as_str()).collect();
        let taken = self.taken(&mut transaction, &names)?;
        let (old, new): (Vec<_>, Vec<_>) = batch.iter().partition(|document| taken.contains(document.name.as_str()));
        let differing = self.compare(&mut transaction, &old)?;
        self.insert(&mut transaction, &new)?;
        transaction.commit()?;

        let outcome = |name: &str| match self.existing {
            _ if !taken.contains(name) => Outcome::Added,
            _ if !differing.contains(name) => Outcome::Kept,
            Existing::Replace => Outcome::Replaced,
            _ => Outcome::Differs,
        };
        Ok(names.into_iter().map(outcome).collect())
    }

    /// Those of `names` that the table has.
    pub fn taken(&self, client: &mut impl GenericClient, names: &[&str]) -> Result<HashSet<String>> {
        let rows = client.query(&format!("SELECT name FROM {} WHERE name = ANY ($1::text[])", self.name), &[&names])?;
        Ok(rows.iter().map(|row| row.get(0)).collect())
    }

    /// Gives the names of those that are not as in the table, after replacing them if that is asked for.
    fn compare(&self, transaction: &mut Transaction, documents: &[&Document]) -> Result<HashSet<String>> {
        let Self { name: table, schema, .. } = self;
        let given = self.given_rows();
        // As a plain equality it would be a key of the join, and every document of the table would be hashed.
        let is_same = format!("(old.doc OPERATOR({schema}.=) given.doc) IS TRUE");
        let statement = match self.existing {
            _ if documents.is_empty() => return Ok(HashSet::new()),
            Existing::Keep => return Ok(HashSet::new()),
            Existing::Compare => format!(
                "SELECT given.name FROM {given}
                 WHERE NOT EXISTS (SELECT FROM {table} AS old WHERE old.name = given.name AND {is_same})"
            ),
            Existing::Replace => format!(
                "UPDATE {table} AS old SET doc = given.doc FROM {given}
                 WHERE old.name = given.name AND NOT {is_same} RETURNING given.name"
            ),
        };
        Ok(query_with(transaction, &statement, documents)?.iter().map(|row| row.get(0)).collect())
    }

    fn insert(&self, transaction: &mut Transaction, documents: &[&Document]) -> Result<()> {
        if documents.is_empty() {
            return Ok(());
        }
        if !self.takes_copy {
            let statement = format!("INSERT INTO {} (name, doc) SELECT * FROM {}", self.name, self.given_rows());
            return query_with(transaction, &statement, documents).map(drop);
        }
        let copy = transaction.copy_in(&format!("COPY {} (name, doc) FROM STDIN (FORMAT binary)", self.name))?;
        let mut rows = BinaryCopyInWriter::new(copy, &[Type::TEXT, Type::TEXT]);
        for document in documents {
            rows.write(&[&document.name, &document.text])?;
        }
        rows.finish()?;
        Ok(())
    }

    /// The parameters of [`query_with`], as a table.
    fn given_rows(&self) -> String {
        format!("unnest($1::text[], $2::{}.xmlb[]) AS given (name, doc)", self.schema)
    }
}

fn query_with(transaction: &mut Transaction, statement: &str, documents: &[&Document]) -> Result<Vec<postgres::Row>> {
    let names: Vec<_> = documents.iter().map(|document| &document.name).collect();
    let texts: Vec<_> = documents.iter().map(|document| XmlText(document.text.as_bytes())).collect();
    Ok(transaction.query(statement, &[&names, &texts])?)
}

/// A name is read as in SQL, with a schema and double quotes. What is no such name is taken as it stands.
fn quote(client: &mut Client, name: &str) -> Result<String> {
    let parts: Vec<String> = match client.query_one("SELECT pg_catalog.parse_ident($1)", &[&name]) {
        Err(error) if error.code() == Some(&SqlState::INVALID_PARAMETER_VALUE) => vec![name.into()],
        parsed => parsed?.get(0),
    };
    Ok(parts.iter().map(|part| format!("\"{}\"", part.replace('"', "\"\""))).collect::<Vec<_>>().join("."))
}
