//! Loads a file into the node store, through a large object that lasts only for its transaction.

use std::io::Read;

use postgres::error::SqlState;
use postgres::types::Oid;
use postgres::{Client, Transaction};
use xmlb_model::xml::{Output, Writer};

use super::reading::Reading;
use super::table::Outcome;
use crate::arguments::Existing;
use crate::failure::{Failure, Relay, Result};
use crate::files::Label;

const CHUNK_BYTES: usize = 1 << 20;

pub struct Store<'a> {
    pub client: Client,
    pub reading: &'a Reading<'a>,
    pub existing: Existing,
}

impl Store<'_> {
    /// A stored document is there to be changed, so one that has the name is not compared with the file.
    pub fn add(&mut self, name: &str, label: &Label, file: &mut dyn Read) -> Result<Outcome> {
        let mut transaction = self.client.transaction()?;
        let exists = transaction.query_opt("SELECT FROM xmlstore.documents WHERE name = $1", &[&name])?.is_some();
        if exists && self.existing != Existing::Replace {
            return Ok(Outcome::Kept);
        }
        let object: Oid = transaction.query_one("SELECT pg_catalog.lo_create(0)", &[])?.get(0);
        self.reading.read(label, file, |input| {
            let upload =
                Upload { transaction: &mut transaction, object, sent: 0, chunk: Vec::new(), relay: Relay::default() };
            let mut writer = Writer::new(upload, None);
            let read = self.reading.whole(input, &mut writer);
            let mut upload = writer.finish();
            let sent = read.and_then(|()| upload.flush());
            upload.relay.receive(sent)
        })?;
        if exists {
            transaction.execute("SELECT xmlstore.remove($1)", &[&name])?;
        }
        match transaction.execute("SELECT xmlstore.load_lo($1, $2)", &[&name, &object]) {
            // An interrupted run was still at work on the server, and has committed.
            Err(error) if error.code() == Some(&SqlState::DUPLICATE_OBJECT) => return Ok(Outcome::Kept),
            loaded => loaded?,
        };
        transaction.execute("SELECT pg_catalog.lo_unlink($1)", &[&object])?;
        transaction.commit()?;
        Ok(if exists { Outcome::Replaced } else { Outcome::Added })
    }
}

struct Upload<'a, 't> {
    transaction: &'a mut Transaction<'t>,
    object: Oid,
    sent: i64,
    chunk: Vec<u8>,
    relay: Relay,
}

impl Upload<'_, '_> {
    fn flush(&mut self) -> xmlb_model::Result<()> {
        let put =
            self.transaction.execute("SELECT pg_catalog.lo_put($1, $2, $3)", &[&self.object, &self.sent, &self.chunk]);
        self.sent += self.chunk.len() as i64;
        self.chunk.clear();
        self.relay.send(put.map(drop).map_err(Failure::from))
    }
}

impl Output for Upload<'_, '_> {
    fn put(&mut self, text: &str) -> xmlb_model::Result<()> {
        self.chunk.extend_from_slice(text.as_bytes());
        if self.chunk.len() < CHUNK_BYTES { Ok(()) } else { self.flush() }
    }
}
