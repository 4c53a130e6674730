//! `xmlb load`

mod batches;
mod reading;
mod store;
mod table;

use std::collections::HashSet;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use indicatif::HumanCount;
use postgres::Client;

use self::reading::{Dump, Reading};
use self::store::Store;
use self::table::{Outcome, Table};
use crate::arguments::Load;
use crate::connection::{Server, extension_schema};
use crate::failure::{Failure, Result};
use crate::files::{self, Label, Origin, Visit, Walker};
use crate::terminal::{Terminal, counted};

const STANDARD_INPUT: &str = "-";

pub fn run(arguments: &Load, server: &mut Server, terminal: &Terminal) -> Result<()> {
    check(arguments)?;
    let mut job = Job { arguments, terminal, passed_over: 0, first_passed_over: None };
    let reading = Reading::new(arguments, terminal)?;
    let split = arguments.split.as_deref().map(reading::split_path).transpose()?;
    let mut client = server.connect()?;
    let tally = Tally::default();
    if arguments.store {
        extension_schema(&mut client)?;
        let loaded = job.fill_store(Store { client, reading: &reading, existing: arguments.existing }, &tally);
        return job.finish("the node store", &tally, loaded);
    }

    let table = Table::open_or_create(&mut client, &arguments.table, arguments.existing)
        .map_err(|failure| failure.about(format!("table {}", arguments.table)))?;
    let mut clients = vec![client];
    if table.has_unique_names {
        for _ in 1..arguments.jobs {
            clients.push(server.connect()?);
        }
    } else if arguments.jobs > 1 {
        terminal.warn(&Failure::of_file(format!("--jobs needs a unique index on {} (name)", table.name)));
    }
    let mut dumps = Vec::new();
    let loaded = batches::write(&table, &mut clients, &tally, terminal, |queue| {
        job.walk(&mut |label, file| match &split {
            Some(path) => reading.split(label, file, path, |record| queue.add(record)).map(|dump| dumps.push(dump)),
            None => queue.add(reading.document(label, file)?),
        })
    });
    job.finish(&table.name, &tally, loaded.and_then(|()| check_dumps(&dumps, &table, &mut clients[0], terminal)))
}

/// Reports a path that has missed, and rows that an earlier, longer version of a file has left.
fn check_dumps(dumps: &[Dump], table: &Table, client: &mut Client, terminal: &Terminal) -> Result<()> {
    let next_names: Vec<&str> = dumps.iter().filter_map(|dump| dump.next_name.as_deref()).collect();
    let taken = if next_names.is_empty() { HashSet::new() } else { table.taken(client, &next_names)? };
    let has_any = dumps.iter().any(|dump| dump.records > 0);
    for Dump { source, records, next_name } in dumps {
        if *records == 0 {
            let miss = Failure::of_file("it has no element on the path of --split").about(source);
            if has_any { terminal.warn(&miss) } else { terminal.report(&miss) }
        } else if let Some(name) = next_name.as_ref().filter(|&name| taken.contains(name)) {
            let message = format!("it has {}, but the table has more from it", counted(*records, "record"));
            let hint = format!("Records are named by their place. Delete the rows from \"{name}\" on.");
            terminal.report(&Failure::of_file(message).with_hint(hint).about(source));
        }
    }
    Ok(())
}

/// Refuses the slips that would make a table of a URL or of the first file.
fn check(arguments: &Load) -> Result<()> {
    let Load { table, paths, name, .. } = arguments;
    if table.contains("://") {
        return Err(Failure::fatal("TABLE is a URL").with_hint("Pass a connection's URL with --dbname."));
    }
    if table.contains(['.', '/']) && Path::new(table).exists() {
        let first = if arguments.store { "document" } else { "table" };
        return Err(Failure::fatal(format!("{table} is a file or a folder"))
            .with_hint(format!("Name the {first} before the files.")));
    }
    if name.is_some() && !paths.iter().any(|path| path.as_os_str() == STANDARD_INPUT) {
        return Err(Failure::fatal("--name is for standard input, and no PATH is -"));
    }
    Ok(())
}

/// What has been committed.
#[derive(Default)]
struct Tally {
    added: AtomicU64,
    replaced: AtomicU64,
    kept: AtomicU64,
}

impl Tally {
    fn count(&self, outcome: Outcome) {
        let counter = match outcome {
            Outcome::Added => &self.added,
            Outcome::Replaced => &self.replaced,
            Outcome::Kept => &self.kept,
            Outcome::Differs => return,
        };
        counter.fetch_add(1, Relaxed);
    }
}

struct Job<'a> {
    arguments: &'a Load,
    terminal: &'a Terminal,
    passed_over: u64,
    first_passed_over: Option<String>,
}

impl Job<'_> {
    fn walk(&mut self, visit: Visit) -> Result<()> {
        let Self { arguments, terminal, .. } = *self;
        if terminal.shows_progress() {
            match files::size(&arguments.paths) {
                0 => terminal.start_progress("{spinner} {bytes} at {bytes_per_sec}", 0),
                size => terminal.start_progress("{wide_bar} {percent:>3}% at {bytes_per_sec}, {eta} left", size),
            }
        }
        let mut passed_over = |label: &Label| {
            self.passed_over += 1;
            self.first_passed_over.get_or_insert_with(|| label.to_string());
            if arguments.verbose {
                terminal.tell(&format!("Passed over {label}"));
            }
        };
        let mut walker = Walker::new(visit, &mut passed_over, terminal);
        arguments.paths.iter().try_for_each(|path| match path.as_os_str() == STANDARD_INPUT {
            true => walker.standard_input(arguments.name.as_deref()),
            false => walker.path(path),
        })
    }

    /// A single file gets the name that stands for the table. Several have it before their own.
    fn fill_store(&mut self, mut store: Store, tally: &Tally) -> Result<()> {
        let Load { table, paths, .. } = self.arguments;
        self.walk(&mut |label, file| {
            let is_alone = paths.len() == 1 && label.origin != Origin::Found;
            let name = if is_alone { table.clone() } else { format!("{table}/{}", label.name) };
            let outcome = store.add(&name, label, file);
            // The walker names the file only in a failure that it reports itself.
            tally.count(outcome.map_err(|failure| if failure.stops_all() { failure.about(label) } else { failure })?);
            Ok(())
        })
    }

    fn finish(&self, destination: &str, tally: &Tally, loaded: Result<()>) -> Result<()> {
        let mut summary = format!("Loaded {} into {destination}", counted(tally.added.load(Relaxed), "document"));
        let others = [
            (tally.replaced.load(Relaxed), "replaced"),
            (tally.kept.load(Relaxed), "already there"),
            (self.terminal.failures(), "failed"),
        ];
        for (count, outcome) in others.into_iter().filter(|&(count, _)| count > 0) {
            summary += &format!(", {} {outcome}", HumanCount(count));
        }
        self.terminal.summarize(&(summary + "."));
        if let Some(first) = &self.first_passed_over {
            self.terminal.tell(&match self.passed_over {
                1 => format!("Passed over {first}, which is hidden or not XML."),
                count => format!("Passed over {} that are hidden or not XML, such as {first}.", counted(count, "file")),
            });
        }
        loaded.map_err(|failure| failure.with_hint("Once that is mended, the same command loads what is missing."))
    }
}
