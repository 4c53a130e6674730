//! Gathers documents into batches, which threads write while the next are read.

use std::collections::HashSet;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Mutex, OnceLock};
use std::{mem, thread};

use postgres::Client;

use super::Tally;
use super::reading::Document;
use super::table::{Outcome, Table};
use crate::failure::{Failure, Result};
use crate::terminal::{Terminal, counted};

/// Large enough that the commit costs little, and small enough that an interruption loses little work.
const BATCH_BYTES: usize = 4 << 20;
const BATCH_DOCUMENTS: usize = 4096;

pub struct Queue<'a> {
    batch: Vec<Document>,
    names: HashSet<String>,
    bytes: usize,
    sender: SyncSender<Vec<Document>>,
    /// What has stopped a writer.
    stop: &'a OnceLock<Failure>,
}

impl Queue<'_> {
    pub fn add(&mut self, document: Document) -> Result<()> {
        let is_full = self.bytes + document.text.len() > BATCH_BYTES || self.batch.len() == BATCH_DOCUMENTS;
        // Of two documents with one name, the second must meet the first in the table.
        if is_full || self.names.contains(&document.name) {
            self.flush()?;
        }
        self.names.insert(document.name.clone());
        self.bytes += document.text.len();
        self.batch.push(document);
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        self.names.clear();
        self.bytes = 0;
        let is_sent = self.batch.is_empty() || self.sender.send(mem::take(&mut self.batch)).is_ok();
        if is_sent && self.stop.get().is_none() { Ok(()) } else { Err(Failure::fatal("a writer has stopped")) }
    }
}

/// Writes what `read` adds to the queue, with a thread for each client.
pub fn write(
    table: &Table,
    clients: &mut [Client],
    tally: &Tally,
    terminal: &Terminal,
    read: impl FnOnce(&mut Queue) -> Result<()>,
) -> Result<()> {
    let stop = OnceLock::new();
    // No batch waits in the channel, so memory holds one for each writer and the one that is being read.
    let (sender, receiver) = mpsc::sync_channel(0);
    let receiver = Mutex::new(receiver);
    let read = thread::scope(|scope| {
        for client in clients {
            scope.spawn(|| Writer { client, table, tally, terminal }.run(&receiver, &stop));
        }
        let mut queue = Queue { batch: Vec::new(), names: HashSet::new(), bytes: 0, sender, stop: &stop };
        read(&mut queue).and_then(|()| queue.flush())
    });
    stop.into_inner().map_or(read, Err)
}

struct Writer<'a> {
    client: &'a mut Client,
    table: &'a Table,
    tally: &'a Tally,
    terminal: &'a Terminal,
}

impl Writer<'_> {
    /// After a stop it goes on taking batches, so that the reader never waits for it.
    fn run(mut self, batches: &Mutex<Receiver<Vec<Document>>>, stop: &OnceLock<Failure>) {
        while let Some(batch) = batches.lock().ok().and_then(|batches| batches.recv().ok()) {
            if stop.get().is_none()
                && let Err(failure) = self.write(&batch)
            {
                _ = stop.set(failure);
            }
        }
    }

    /// A batch that is refused is halved, until the documents to blame stand alone.
    fn write(&mut self, batch: &[Document]) -> Result<()> {
        let mut added = self.table.add(self.client, batch);
        // It may have lost a race for its name, which a second try finds in the table.
        if batch.len() == 1 && added.as_ref().is_err_and(Failure::may_be_race) {
            added = self.table.add(self.client, batch);
        }
        match (added, batch) {
            (Ok(outcomes), _) => {
                batch.iter().zip(outcomes).for_each(|(document, outcome)| self.count(document, outcome))
            }
            (Err(failure), [document]) if failure.stops_all() => return Err(failure.about(&document.source)),
            (Err(failure), [document]) => self.terminal.report(&failure.about(&document.source)),
            (Err(failure), _) if failure.stops_all() => {
                let others = counted(batch.len() as u64 - 1, "more document");
                return Err(failure.about(format!("{} and {others}", batch[0].source)));
            }
            (Err(_), _) => {
                let (first, second) = batch.split_at(batch.len() / 2);
                self.write(first)?;
                self.write(second)?;
            }
        }
        Ok(())
    }

    fn count(&self, document: &Document, outcome: Outcome) {
        self.tally.count(outcome);
        if outcome == Outcome::Differs {
            let failure = Failure::of_file(format!("the table has a different document named \"{}\"", document.name));
            let hint = "Choose with --existing keep or --existing replace.";
            self.terminal.report(&failure.with_hint(hint).about(&document.source));
        }
    }
}
