//! From the paths on the command line to the XML files in them: through folders, compression and archives.

mod archive;
mod format;
mod label;

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use indicatif::ProgressBar;
use walkdir::{DirEntry, WalkDir};
use xmlb_model::xml::{Input, Mode, Tolerance};
use xxhash_rust::xxh3::xxh3_128;

use self::format::Format;
pub use self::label::{Label, Origin};
use crate::failure::{Failure, Result};
use crate::terminal::Terminal;

/// An archive can be made to contain itself.
const MOST_LAYERS: usize = 8;

pub type Visit<'a> = &'a mut dyn FnMut(&Label, &mut dyn Read) -> Result<()>;

/// Reports each file that fails, and goes on with the next.
pub struct Walker<'a> {
    visit: Visit<'a>,
    passed_over: &'a mut dyn FnMut(&Label),
    terminal: &'a Terminal,
    /// For the hash of each name so far, the identity of the file that has it.
    owners: HashMap<[u8; 16], u64>,
}

impl<'a> Walker<'a> {
    /// `passed_over` is told of what is hidden, or is not XML by its name or its first bytes.
    pub fn new(visit: Visit<'a>, passed_over: &'a mut dyn FnMut(&Label), terminal: &'a Terminal) -> Self {
        Self { visit, passed_over, terminal, owners: HashMap::new() }
    }

    pub fn standard_input(&mut self, name: Option<&str>) -> Result<()> {
        self.pipe(Label::of_pipe("standard input", name), io::stdin().lock())
    }

    pub fn path(&mut self, path: &Path) -> Result<()> {
        let mut entries = entries(path);
        while let Some(entry) = entries.next() {
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) => {
                    self.unreadable(path, error)?;
                    continue;
                }
            };
            let label = Label::of_path(entry.path(), if entry.depth() == 0 { Origin::Given } else { Origin::Found });
            let kind = entry.file_type();
            let done = if is_hidden(&entry) {
                if kind.is_dir() {
                    entries.skip_current_dir();
                }
                self.pass_over(&label)
            } else if kind.is_dir() {
                continue;
            } else if kind.is_file() {
                self.file(&label, entry.path())
            } else if entry.depth() > 0 {
                self.pass_over(&label)
            } else {
                File::open(path)
                    .map_err(Failure::from)
                    .and_then(|pipe| self.pipe(Label::of_pipe(&label.to_string(), None), pipe))
            };
            self.settle(&label, done)?;
        }
        Ok(())
    }

    fn unreadable(&mut self, root: &Path, error: walkdir::Error) -> Result<()> {
        let path = error.path().unwrap_or(root);
        let label = Label::of_path(path, Origin::Found);
        let is_hidden = error.depth() > 0 && path.file_name().is_some_and(|name| label::is_hidden(name.as_bytes()));
        match error.into_io_error().filter(|_| !is_hidden) {
            Some(error) => self.settle(&label, Err(error.into())),
            // A link to a folder above leads to nothing new.
            None => self.pass_over(&label),
        }
    }

    fn pipe(&mut self, label: Label, reader: impl Read) -> Result<()> {
        let done = self.stream(label.clone(), &mut self.terminal.progress.wrap_read(reader), 0);
        self.settle(&label, done)
    }

    fn file(&mut self, label: &Label, path: &Path) -> Result<()> {
        let progress = &self.terminal.progress;
        let mut file = File::open(path)?;
        let (format, _) = format::detect(label, &file)?;
        file.rewind()?;
        match format {
            Format::Zip if label.is_meant() => return self.zip(label, file, progress, 1),
            // Damage can change the text long before the checksum at the end shows it, so nothing is loaded before that.
            Format::Packed(compression) if label.is_meant() => {
                progress.inc_length(file.metadata()?.len());
                io::copy(&mut compression.unpack(progress.wrap_read(&file))?, &mut io::sink())?;
                file.rewind()?;
            }
            _ => {}
        }
        self.stream(label.clone(), &mut progress.wrap_read(file), 0)
    }

    /// `depth` counts the layers of compression and archives around it.
    fn stream(&mut self, label: Label, reader: &mut dyn Read, depth: usize) -> Result<()> {
        if depth > MOST_LAYERS {
            return Err(Failure::of_file(format!("it is packed more than {MOST_LAYERS} times over")));
        }
        let (format, mut reader) = format::detect(&label, reader)?;
        match format {
            Format::Markup if !label.is_dtd() => self.hand_over(&label, &mut reader),
            _ if !label.is_meant() => self.pass_over(&label),
            Format::Packed(compression) => {
                // Beside `a.xml`, `a.xml.gz` keeps its ending.
                let unpacked = Some(label.clone().unpacked()).filter(|unpacked| self.claim(unpacked));
                self.stream(unpacked.unwrap_or(label), &mut compression.unpack(reader)?, depth + 1)
            }
            Format::Tar => {
                self.claim(&label);
                self.tar(&label, &mut reader, depth + 1)
            }
            // Its list of members is at its end.
            Format::Zip => {
                let copy =
                    copy_to_temporary_file(reader).map_err(|failure| failure.about("could not make a temporary copy"));
                self.zip(&label, copy?, &ProgressBar::hidden(), depth + 1)
            }
            Format::Markup | Format::Other => self.hand_over(&label, &mut reader),
        }
    }

    fn hand_over(&mut self, label: &Label, file: &mut dyn Read) -> Result<()> {
        if !self.claim(label) {
            let failure = Failure::of_file(format!("an earlier file has also got the name \"{}\"", label.name));
            return Err(failure.with_hint("Rename one, or give both paths from one folder above them."));
        }
        (self.visit)(label, file)
    }

    /// False if another file has the name.
    fn claim(&mut self, label: &Label) -> bool {
        let name = xxh3_128(label.name.as_bytes()).to_le_bytes();
        label.origin == Origin::Pipe || *self.owners.entry(name).or_insert(label.identity) == label.identity
    }

    fn pass_over(&mut self, label: &Label) -> Result<()> {
        (self.passed_over)(label);
        Ok(())
    }

    /// Passes on only what stops all the work.
    fn settle(&self, label: &Label, done: Result<()>) -> Result<()> {
        match done {
            Err(failure) if !failure.stops_all() => self.terminal.report(&failure.about(label)),
            other => return other,
        }
        Ok(())
    }
}

fn copy_to_temporary_file(mut reader: impl Read) -> Result<File> {
    let mut copy = tempfile::tempfile()?;
    io::copy(&mut reader, &mut copy)?;
    Ok(copy)
}

fn entries(path: &Path) -> walkdir::IntoIter {
    WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter()
}

fn is_hidden(entry: &DirEntry) -> bool {
    entry.depth() > 0 && label::is_hidden(entry.file_name().as_bytes())
}

/// About how many bytes there are to read.
pub fn size(paths: &[PathBuf]) -> u64 {
    let entries = paths.iter().flat_map(|path| entries(path).filter_entry(|entry| !is_hidden(entry)).flatten());
    entries.flat_map(|entry| entry.metadata()).filter(|file| file.is_file()).map(|file| file.len()).sum()
}

/// A schema or a DTD, decoded as it declares.
pub fn read_text(path: &Path) -> Result<String> {
    let read = || Ok(Input::bytes(&fs::read(path)?).tolerating(&Tolerance::new(Mode::Normal)).into_text()?);
    read().map_err(|failure: Failure| failure.about(path.display()))
}
