//! Reads a file as `xmlb_parse` would, and writes it as plain UTF-8. So the server gets only what it can take, and a
//! fault is found with its file.

use std::io::{Cursor, Read};

use xmlb_core::split::split_into;
use xmlb_core::xpath::Path;
use xmlb_model::ErrorKind;
use xmlb_model::xml::{self, Expect, Input, Mode, Sink, Tolerance, Writer};
use xxhash_rust::xxh3::Xxh3;

use crate::arguments;
use crate::failure::{Failure, Relay, Result};
use crate::files::{self, Label, Origin};
use crate::terminal::{Terminal, counted};

/// A smaller file is read into memory, where the reader can try whether another mode would help.
const SMALL_FILE_BYTES: u64 = 4 << 20;

pub struct Document {
    pub name: String,
    /// Where it comes from, for messages.
    pub source: String,
    pub text: String,
}

/// A file that has been split to its end.
pub struct Dump {
    pub source: String,
    pub records: u64,
    /// What a further record would be called, unless it comes from a pipe.
    pub next_name: Option<String>,
}

pub struct Reading<'a> {
    mode: Mode,
    dtd: Option<String>,
    terminal: &'a Terminal,
}

impl<'a> Reading<'a> {
    pub fn new(arguments: &arguments::Load, terminal: &'a Terminal) -> Result<Self> {
        let dtd = arguments.dtd.as_deref().map(files::read_text).transpose()?;
        Ok(Self { mode: arguments.mode, dtd, terminal })
    }

    pub fn document(&self, label: &Label, file: &mut dyn Read) -> Result<Document> {
        let mut writer = Writer::new(String::new(), None);
        self.read(label, file, |input| {
            self.whole(input, &mut writer).map_err(|error| match error.kind() {
                ErrorKind::TooBig if error.hint().is_none() => error.with_hint("Use --split or --store.").into(),
                _ => error.into(),
            })
        })?;
        Ok(Names::new(label).document(writer.finish()))
    }

    /// Gives `add` each element on `path`.
    pub fn split(
        &self,
        label: &Label,
        file: &mut dyn Read,
        path: &Path,
        mut add: impl FnMut(Document) -> Result<()>,
    ) -> Result<Dump> {
        let mut names = Names::new(label);
        let split = self.read(label, file, |input| {
            let mut relay = Relay::default();
            let new_writer = || Box::new(Writer::new(String::new(), None));
            let emit = |writer: Box<Writer<String>>| relay.send(add(names.record(writer.finish())));
            let advice = split_into(input, path, self.dtd.as_deref(), new_writer, emit);
            relay.receive(advice)
        });
        let records = names.records;
        match split {
            Err(failure) if records > 0 && !failure.stops_all() => {
                Err(failure.about(format!("after {}", counted(records, "record"))))
            }
            Err(failure) => Err(failure),
            Ok(Some(advice)) => Err(Failure::of_file(&advice.message).with_hint(advice.hint())),
            Ok(None) => Ok(Dump { source: label.to_string(), records, next_name: names.by_number(records + 1) }),
        }
    }

    pub fn whole(&self, input: Input, sink: &mut impl Sink) -> xmlb_model::Result<()> {
        xml::read(input, Expect::Document { dtd: self.dtd.as_deref() }, sink)
    }

    /// Lends `work` the file, and then warns of what was repaired.
    pub fn read<T>(&self, label: &Label, file: &mut dyn Read, work: impl FnOnce(Input) -> Result<T>) -> Result<T> {
        let mut start = Vec::with_capacity(1 << 16);
        let size = file.take(SMALL_FILE_BYTES).read_to_end(&mut start)? as u64;
        let input = if size < SMALL_FILE_BYTES {
            Input::bytes(&start)
        } else {
            Input::stream(Cursor::new(&start).chain(file), size)
        };
        let tolerance = Tolerance::new(self.mode);
        let result = work(input.tolerating(&tolerance))?;
        if let Some((message, hint)) = tolerance.warning() {
            self.terminal.warn(&Failure::of_file(message).with_hint(hint).about(label));
        }
        Ok(result)
    }
}

/// A trial refuses a path that cannot split, before there is a file to blame.
pub fn split_path(text: &str) -> Result<Path> {
    let tried = Path::compile(text)
        .and_then(|path| xmlb_core::split::split(Input::text("<trial/>"), &path, None, |_| Ok(())).map(|_| path));
    tried.map_err(|error| Failure::from(error).about("--split"))
}

/// The same input must get the same names in every run, and other input other names.
struct Names<'a> {
    label: &'a Label,
    /// Of all that has come through a pipe so far.
    hash: Xxh3,
    records: u64,
}

impl<'a> Names<'a> {
    fn new(label: &'a Label) -> Self {
        Self { label, hash: Xxh3::new(), records: 0 }
    }

    fn document(&mut self, text: String) -> Document {
        let name = match self.label.origin {
            Origin::Pipe => self.by_content(&text),
            _ => self.label.name.clone(),
        };
        Document { name, source: self.label.to_string(), text }
    }

    fn record(&mut self, text: String) -> Document {
        self.records += 1;
        let name = self.by_number(self.records).unwrap_or_else(|| self.by_content(&text));
        Document { name, source: format!("{}, record {}", self.label, self.records), text }
    }

    fn by_number(&self, record: u64) -> Option<String> {
        (self.label.origin != Origin::Pipe).then(|| format!("{}/{record:09}.xml", self.label.name))
    }

    fn by_content(&mut self, text: &str) -> String {
        self.hash.update(text.as_bytes());
        format!("{}/{:032x}.xml", self.label.name, self.hash.digest128())
    }
}
