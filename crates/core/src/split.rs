//! Cuts a stream of any size into one value per record.

use xmlb_model::tree::{PlainPath, Tree};
use xmlb_model::xml::{self, Expect, Input, Name, Sink};
use xmlb_model::{Error, ErrorKind, Result, fallible};

use crate::advice::{self, Advice};
use crate::value::{Builder, Document};
use crate::xpath::Path;

/// Gives `emit` each element on `path` as a value, with the namespaces in scope there. One that lies inside another is
/// part of the outer record. If there is none, there may be advice.
pub fn split(
    input: Input,
    path: &Path,
    dtd: Option<&str>,
    mut emit: impl FnMut(&[u8]) -> Result<()>,
) -> Result<Option<Advice>> {
    split_into(input, path, dtd, Builder::new, |builder| emit(&builder.finish()?))
}

/// As [`split`], but each record goes into a sink that `new_sink` makes, and `emit` gets that.
pub fn split_into<S: Sink>(
    input: Input,
    path: &Path,
    dtd: Option<&str>,
    new_sink: fn() -> Box<S>,
    emit: impl FnMut(Box<S>) -> Result<()>,
) -> Result<Option<Advice>> {
    let plain = path.plain().filter(|path| path.attribute.is_none() && path.elements.len() < 128).ok_or_else(|| {
        Error::new(ErrorKind::Argument, "a file can be split only on a path of element names")
            .with_hint("Use a path such as /dblp/* or //record, and filter the rows afterwards.")
    })?;
    let near_miss = Some(NearMiss::new(plain));
    let mut splitter =
        Splitter { path: plain, new_sink, emit, matched: vec![1], declarations: Vec::new(), record: None, near_miss };
    xml::read(input, Expect::Documents { dtd }, &mut splitter)?;
    let Some(sample) = splitter.near_miss.and_then(|near_miss| near_miss.sample) else { return Ok(None) };
    let sample = Document::open(&sample)?;
    advice::for_nothing(&sample, &[sample.root()], path, &[])
}

/// Looks for an element that has the path's local names, to stand for the file in advice.
struct NearMiss<'a> {
    path: &'a PlainPath,
    /// The prefix, local name and URI of each open element.
    open: Vec<[String; 3]>,
    /// A value that has only the first such element and its ancestors.
    sample: Option<Vec<u8>>,
}

impl<'a> NearMiss<'a> {
    fn new(path: &'a PlainPath) -> Self {
        Self { path, open: Vec::new(), sample: None }
    }

    fn start(&mut self, name: Name) -> Result<()> {
        if self.sample.is_some() {
            return Ok(());
        }
        fallible::check_room_if_large(name.local.len() + name.uri.len())?;
        self.open.push([name.prefix, name.local, name.uri].map(Into::into));
        // A relative path may have left out the root.
        let is_deep_enough = |extra: usize| self.path.anywhere || extra <= 1;
        let mut steps = self.path.elements.iter().rev().zip(self.open.iter().rev());
        if self.open.len().checked_sub(self.path.elements.len()).is_some_and(is_deep_enough)
            && steps.all(|(step, [_, local, _])| step.local.as_ref().is_none_or(|wanted| wanted == local))
        {
            let names = self.open.iter().map(|[prefix, local, uri]| Name { prefix, local, uri });
            self.sample = Some(Builder::build(|builder| {
                names.clone().try_for_each(|name| builder.start(name))?;
                names.rev().try_for_each(|name| builder.end(name))
            })?);
        }
        Ok(())
    }
}

struct Splitter<'a, S, F> {
    path: &'a PlainPath,
    new_sink: fn() -> Box<S>,
    emit: F,
    /// For each open element outside a record, bit `n` is set if the first `n` steps lead to it.
    matched: Vec<u128>,
    /// The namespace declarations of the open elements outside a record.
    declarations: Vec<Declaration>,
    record: Option<Record<S>>,
    /// `None` once there has been a record.
    near_miss: Option<NearMiss<'a>>,
}

#[derive(Clone)]
struct Declaration {
    depth: usize,
    prefix: String,
    uri: String,
}

struct Record<S> {
    sink: Box<S>,
    depth: usize,
    /// The outer declarations that the record's first tag has yet to make or override.
    inherited: Vec<Declaration>,
}

impl<S, F> Splitter<'_, S, F> {
    /// Sends an event to the current record, if there is one.
    fn forward(&mut self, send: impl FnOnce(&mut S) -> Result<()>) -> Result<()> {
        self.record.as_mut().map_or(Ok(()), |record| send(&mut record.sink))
    }

    fn in_scope(&self) -> Result<Vec<Declaration>> {
        let bytes = self.declarations.iter().map(|outer| 256 + outer.prefix.len() + outer.uri.len()).sum();
        fallible::check_room_if_large(bytes)?;
        let mut seen = foldhash::HashSet::default();
        let innermost =
            self.declarations.iter().rev().filter(|outer| seen.insert(&outer.prefix) && !outer.uri.is_empty());
        let mut bindings: Vec<_> = innermost.cloned().collect();
        bindings.reverse();
        Ok(bindings)
    }
}

impl<S: Sink, F: FnMut(Box<S>) -> Result<()>> Sink for Splitter<'_, S, F> {
    fn doctype(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn start(&mut self, name: Name) -> Result<()> {
        if let Some(record) = &mut self.record {
            record.depth += 1;
            return self.forward(|sink| sink.start(name));
        }
        let parent = self.matched[self.matched.len() - 1];
        let steps = self.path.elements.iter().enumerate();
        let matched = steps
            .filter(|(step, test)| parent >> step & 1 == 1 && test.accepts(name))
            .fold(u128::from(self.path.anywhere), |matched, (step, _)| matched | 2 << step);
        if matched >> self.path.elements.len() == 0 {
            self.matched.push(matched);
            return self.near_miss.as_mut().map_or(Ok(()), |near_miss| near_miss.start(name));
        }
        self.near_miss = None;
        let record = Record { sink: (self.new_sink)(), depth: 1, inherited: self.in_scope()? };
        self.record.insert(record).sink.start(name)
    }

    fn namespace(&mut self, prefix: &str, uri: &str) -> Result<()> {
        let Some(record) = &mut self.record else {
            let declaration = Declaration { depth: self.matched.len(), prefix: prefix.to_owned(), uri: uri.to_owned() };
            return fallible::push(&mut self.declarations, declaration);
        };
        record.inherited.retain(|outer| outer.prefix != prefix);
        record.sink.namespace(prefix, uri)
    }

    fn attribute(&mut self, name: Name, value: &str) -> Result<()> {
        self.forward(|sink| sink.attribute(name, value))
    }

    fn end_attributes(&mut self) -> Result<()> {
        let Some(Record { sink, inherited, .. }) = &mut self.record else { return Ok(()) };
        inherited.drain(..).try_for_each(|outer| sink.namespace(&outer.prefix, &outer.uri))?;
        sink.end_attributes()
    }

    fn text(&mut self, text: &str) -> Result<()> {
        self.forward(|sink| sink.text(text))
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.forward(|sink| sink.comment(text))
    }

    fn instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.forward(|sink| sink.instruction(target, data))
    }

    fn end(&mut self, name: Name) -> Result<()> {
        self.forward(|sink| sink.end(name))?;
        match &mut self.record {
            Some(record) => record.depth -= 1,
            None => {
                while self.declarations.pop_if(|outer| outer.depth == self.matched.len()).is_some() {}
                self.matched.pop();
                self.near_miss.as_mut().and_then(|near_miss| near_miss.open.pop());
            }
        }
        match self.record.take_if(|record| record.depth == 0) {
            Some(record) => (self.emit)(record.sink),
            None => Ok(()),
        }
    }
}
