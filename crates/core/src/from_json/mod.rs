//! JSON as a value: the way back from [`to_json`](crate::render::to_json).

mod bindings;
mod flat;

use foldhash::HashSet;
use xmlb_model::cancel::Ticker;
use xmlb_model::error::excerpt;
use xmlb_model::xml::{Name, Sink, chars};
use xmlb_model::{Error, ErrorKind, Result, fallible};

use crate::value::Builder;
use bindings::Bindings;
use flat::{Json, Value};

const TEXT_KEY: &str = "#text";

/// Both arguments are objects, as the server prints them. `namespaces` maps prefixes to URIs, which each top-level element
/// declares.
pub fn from_json(json: &str, namespaces: &str) -> Result<Vec<u8>> {
    let namespaces = Json::parse(namespaces)?;
    let bindings = Bindings::new(&namespaces)?;
    let json = &Json::parse(json)?;
    if !matches!(json.entry(0).value, Value::Object) {
        return Err(Error::new(ErrorKind::Argument, "the JSON value must be an object")
            .with_hint("Name the root element, as in jsonb_build_object('root', value)."));
    }
    Builder::build(|out| Mapper { json, bindings, out, pending: Vec::new(), depth: 0, ticker: Ticker::default() }.run())
}

enum Task<'j> {
    Element { key: &'j str, index: usize },
    End(Name<'j>),
}

struct Mapper<'j> {
    json: &'j Json<'j>,
    bindings: Bindings<'j>,
    out: &'j mut Builder,
    /// The last is done first.
    pending: Vec<Task<'j>>,
    depth: usize,
    ticker: Ticker,
}

fn in_key(key: &str) -> impl Fn(Error) -> Error {
    move |error| error.within(&format!("key \"{}\"", excerpt(key)))
}

/// `None` for null.
fn text_of<'j>(value: &'j Value) -> Result<Option<&'j str>> {
    match value {
        Value::Null => Ok(None),
        Value::String(text) => chars::check_chars(text).map(|()| Some(&**text)),
        Value::Literal(text) => Ok(Some(text)),
        Value::Array | Value::Object => {
            Err(Error::new(ErrorKind::Argument, "an attribute or a text cannot be an array or an object"))
        }
    }
}

impl<'j> Mapper<'j> {
    fn run(mut self) -> Result<()> {
        if let Some(key) = self.json.inside(0).map(|index| &self.json.entry(index).key).find(|key| key.starts_with('@'))
        {
            return Err(in_key(key)(Error::new(ErrorKind::Argument, "an attribute must be inside an element")));
        }
        self.content(0)?;
        while let Some(task) = self.pending.pop() {
            self.ticker.tick();
            match task {
                Task::Element { key, index } => self.element(key, index)?,
                Task::End(name) => {
                    self.depth -= 1;
                    self.out.end(name)?;
                }
            }
        }
        Ok(())
    }

    fn element(&mut self, key: &'j str, index: usize) -> Result<()> {
        let name = self.bindings.element(key).map_err(in_key(key))?;
        self.out.start(name).map_err(in_key(key))?;
        if self.depth == 0 {
            self.bindings.declare(self.out, &self.ticker)?;
        }
        self.depth += 1;
        fallible::push(&mut self.pending, Task::End(name))?;
        match &self.json.entry(index).value {
            Value::Object => self.attributes(index).and_then(|()| self.content(index)),
            Value::Array => Err(in_key(key)(Error::new(ErrorKind::Argument, "an array cannot be an item of an array"))
                .with_hint("Put each inner array in an object, whose key names its elements.")),
            scalar => self.text(key, scalar),
        }
    }

    fn text(&mut self, key: &str, value: &Value) -> Result<()> {
        self.out.text(text_of(value).map_err(in_key(key))?.unwrap_or(""))
    }

    fn attributes(&mut self, object: usize) -> Result<()> {
        let mut seen = HashSet::default();
        for entry in self.json.inside(object).map(|index| self.json.entry(index)) {
            self.ticker.tick();
            let Some(written) = entry.key.strip_prefix('@') else { continue };
            let name = self.bindings.attribute(written).map_err(in_key(&entry.key))?;
            let Some(value) = text_of(&entry.value).map_err(in_key(&entry.key))? else { continue };
            // Keys are unique, but two prefixes can have one URI.
            if !name.uri.is_empty() {
                fallible::reserve(|| seen.try_reserve(1))?;
                if !seen.insert((name.uri, name.local)) {
                    return Err(in_key(&entry.key)(Error::malformed("two attributes have one name and namespace")));
                }
            }
            self.out.attribute(name, value)?;
        }
        Ok(())
    }

    /// Writes an object's text, and leaves its elements pending.
    fn content(&mut self, object: usize) -> Result<()> {
        let json = self.json;
        let first = self.pending.len();
        for index in json.inside(object) {
            self.ticker.tick();
            let entry = json.entry(index);
            match (&*entry.key, &entry.value) {
                (TEXT_KEY, value) => self.text(TEXT_KEY, value)?,
                (key, _) if key.starts_with('@') => {}
                (key, Value::Array) => json.inside(index).try_for_each(|index| {
                    self.ticker.tick();
                    fallible::push(&mut self.pending, Task::Element { key, index })
                })?,
                (key, _) => fallible::push(&mut self.pending, Task::Element { key, index })?,
            }
        }
        self.pending[first..].reverse();
        Ok(())
    }
}
