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

pub struct Reading<'a> {
    mode: Mode,
    dtd: Option<String>,
    split: Option<Path>,
    terminal: &'a Terminal,
}

impl<'a> Reading<'a> {
    pub fn new(arguments: &arguments::Load, terminal: &'a Terminal) -> Result<Self> {
        let dtd = arguments.dtd.as_deref().map(files::read_text).transpose()?;
        let split = arguments.split.as_deref().map(compile).transpose();
        let split = split.map_err(|error| Failure::from(error).about("--split"))?;
        Ok(Self { mode: arguments.mode, dtd, split, terminal })
    }

    /// Gives `add` the file's document, or each of its records.
    pub fn documents(
        &self,
        label: &Label,
        file: &mut dyn Read,
        mut add: impl FnMut(Document) -> Result<()>,
    ) -> Result<()> {
        let mut names = Names { label, hash: Xxh3::new(), records: 0 };
        let Some(path) = &self.split else {
            let mut writer = Writer::new(String::new(), None);
            self.read(label, file, |input| {
                self.whole(input, &mut writer).map_err(|error| {
                    match error.kind() {
                        ErrorKind::TooBig if error.hint().is_none() => error.with_hint("Use --split or --store."),
                        _ => error,
                    }
                    .into()
                })
            })?;
            return add(names.document(writer.finish()));
        };
        let split = self.read(label, file, |input| {
            let mut relay = Relay::default();
            let new_writer = || Box::new(Writer::new(String::new(), None));
            let emit = |writer: Box<Writer<String>>| relay.send(add(names.record(writer.finish())));
            let advice = split_into(input, path, self.dtd.as_deref(), new_writer, emit);
            relay.receive(advice)
        });
        match split {
            Err(failure) if names.records > 0 && !failure.stops_all() => {
                Err(failure.about(format!("after {}", counted(names.records, "record"))))
            }
            Err(failure) => Err(failure),
            Ok(Some(advice)) => Err(Failure::of_file(&advice.message).with_hint(advice.hint())),
            Ok(None) => {
                if names.records == 0 {
                    self.terminal.warn(&Failure::of_file("it has no element on the path of --split").about(label));
                }
                Ok(())
            }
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
fn compile(path: &str) -> xmlb_model::Result<Path> {
    let path = Path::compile(path)?;
    xmlb_core::split::split(Input::text("<trial/>"), &path, None, |_| Ok(())).map(|_| path)
}

/// The same input must get the same names in every run, and other input other names.
struct Names<'a> {
    label: &'a Label,
    /// Of all that has come through a pipe so far.
    hash: Xxh3,
    records: u64,
}

impl Names<'_> {
    fn document(&mut self, text: String) -> Document {
        let name = match self.label.origin {
            Origin::Pipe => self.by_content(&text),
            _ => self.label.name.clone(),
        };
        Document { name, source: self.label.to_string(), text }
    }

    fn record(&mut self, text: String) -> Document {
        self.records += 1;
        let name = match self.label.origin {
            Origin::Pipe => self.by_content(&text),
            _ => format!("{}/{:09}.xml", self.label.name, self.records),
        };
        Document { name, source: format!("{}, record {}", self.label, self.records), text }
    }

    fn by_content(&mut self, text: &str) -> String {
        self.hash.update(text.as_bytes());
        format!("{}/{:032x}.xml", self.label.name, self.hash.digest128())
    }
}
