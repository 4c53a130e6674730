//! `xmlb export`

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::process;

use cap_std::ambient_authority;
use cap_std::fs::{Dir, OpenOptions};
use postgres::error::SqlState;
use postgres::fallible_iterator::FallibleIterator;
use postgres::{Client, Row, Statement};
use xxhash_rust::xxh3::xxh3_128;

use crate::arguments::Export;
use crate::connection::{Server, XmlText, extension_schema};
use crate::failure::{Failure, Result};
use crate::terminal::{Terminal, counted};

const DECLARATION: &[u8] = b"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

pub fn run(arguments: &Export, server: &mut Server, terminal: &Terminal) -> Result<()> {
    let mut client = server.connect()?;
    // The rows that a query deleted would be lost if their files could not be written.
    client.batch_execute("BEGIN READ ONLY")?;
    let query = query_for_files(&mut client, &arguments.query)?;
    let place = arguments.folder.display();
    let mut folder = Folder::open(&arguments.folder).map_err(|error| Failure::from(error).about(&place))?;

    terminal.start_progress("{spinner} {human_pos} rows", 0);
    let mut rows_read = 0;
    let mut last_written = None;
    let mut export = || {
        let mut rows = client.query_raw(&query, [0; 0])?;
        while let Some(row) = rows.next()? {
            rows_read += 1;
            terminal.progress.inc(1);
            let name: Option<String> = row.get(0);
            let subject = name.clone().unwrap_or_else(|| format!("row {rows_read}"));
            match folder.add(name.as_deref(), &row).map_err(|failure| failure.about(&subject)) {
                Ok(()) => last_written = Some(subject),
                Err(failure) if failure.stops_all() => return Ok(Err(failure)),
                Err(failure) => terminal.report(&failure),
            }
        }
        Ok(Ok(()))
    };
    let exported = export().unwrap_or_else(|error: postgres::Error| {
        let failure = Failure::from(error);
        Err(last_written.iter().fold(failure, |failure, name| failure.about(format!("after {name}"))))
    });

    let failed = match terminal.failures() {
        0 => String::new(),
        count => format!(", {count} failed"),
    };
    terminal.summarize(&format!("Wrote {} to {place}{failed}.", counted(folder.written.len() as u64, "file")));
    exported
}

/// Wraps the user's query in one that gives the name, the document, and whether that has one root.
fn query_for_files(client: &mut Client, query: &str) -> Result<Statement> {
    let schema = extension_schema(client)?;
    let query = query.trim_end_matches(|c: char| c == ';' || c.is_whitespace());
    let is_table = !query.contains(|c: char| c.is_whitespace() || c == '(');
    let query = if is_table { format!("TABLE {query}") } else { query.into() };
    let statement = client.prepare(&query)?;
    let columns: Vec<&str> = statement.columns().iter().map(|column| column.name()).collect();
    let aliases = match columns.len() {
        _ if columns.contains(&"name") && columns.contains(&"doc") => "",
        2 => "(name, doc)",
        _ => return Err(Failure::fatal("the query must give two columns, or have the columns name and doc")),
    };
    // The offset keeps each document from being computed twice.
    let wrapped = format!(
        "SELECT name, doc, {schema}.xmlb_is_document(doc)
         FROM (SELECT name::text, doc::{schema}.xmlb FROM ({query}\n) AS given {aliases} OFFSET 0) AS files"
    );
    client.prepare(&wrapped).map_err(|error| match error.code() {
        Some(&SqlState::SYNTAX_ERROR | &SqlState::FEATURE_NOT_SUPPORTED) => Failure::fatal("the query may only read"),
        _ => error.into(),
    })
}

struct Folder {
    /// It refuses every way out, also through a symbolic link.
    root: Dir,
    /// The hashes of the paths.
    written: HashSet<u128>,
}

impl Folder {
    fn open(path: &Path) -> io::Result<Self> {
        Dir::create_ambient_dir_all(path, ambient_authority())?;
        Ok(Self { root: Dir::open_ambient_dir(path, ambient_authority())?, written: HashSet::new() })
    }

    fn add(&mut self, name: Option<&str>, row: &Row) -> Result<()> {
        let path = inner_path(name.ok_or_else(|| Failure::of_file("its name is NULL"))?)?;
        let XmlText(text) = row.get::<_, Option<_>>(1).ok_or_else(|| Failure::of_file("its document is NULL"))?;
        if !row.get::<_, bool>(2) {
            return Err(Failure::of_file("it is a fragment, and a file must have one root element"));
        }
        let hash = xxh3_128(path.as_os_str().as_encoded_bytes());
        if self.written.contains(&hash) {
            return Err(Failure::of_file("an earlier row has the same name"));
        }
        self.write(&path, text).map_err(|error| {
            use io::ErrorKind::{QuotaExceeded, ReadOnlyFilesystem, StorageFull};
            let fails_for_all = matches!(error.kind(), StorageFull | QuotaExceeded | ReadOnlyFilesystem);
            let failure = Failure::from(error).about("could not write it");
            if fails_for_all { failure.into_fatal() } else { failure }
        })?;
        self.written.insert(hash);
        Ok(())
    }

    /// The file gets its name only when it is whole.
    fn write(&self, path: &Path, text: &[u8]) -> io::Result<()> {
        let parent = path.parent().unwrap_or(Path::new(""));
        self.root.create_dir_all(parent).map_err(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => {
                io::Error::other("a folder in its name is a file, or a link that leads outside")
            }
            _ => error,
        })?;
        let partial = parent.join(format!(".xmlb-{}.partial", process::id()));
        // One that a killed run has left may be in the way.
        _ = self.root.remove_file(&partial);
        let mut file = self.root.open_with(&partial, OpenOptions::new().write(true).create_new(true))?;
        let written = [DECLARATION, text, b"\n"].iter().try_for_each(|piece| file.write_all(piece));
        written
            .and_then(|()| self.root.rename(&partial, &self.root, path))
            .inspect_err(|_| _ = self.root.remove_file(&partial))
    }
}

fn inner_path(name: &str) -> Result<PathBuf> {
    let parts = Path::new(name).components().filter(|part| *part != Component::CurDir);
    if parts.clone().any(|part| !matches!(part, Component::Normal(_))) {
        return Err(Failure::of_file("a name must not start with \"/\" or have \"..\" in it"));
    }
    let path: PathBuf = parts.collect();
    if path.as_os_str().is_empty() || name.ends_with('/') {
        return Err(Failure::of_file(format!("\"{name}\" is not the name of a file")));
    }
    Ok(path)
}
