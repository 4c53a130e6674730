//! Cuts a stream of any size into one value per record.

use xmlb_model::tree::PlainPath;
use xmlb_model::xml::{self, Expect, Input, Name, Sink};
use xmlb_model::{Error, ErrorKind, Result, fallible};

use crate::value::Builder;
use crate::xpath::Path;

/// Gives `emit` each element on `path`, with the namespaces in scope there. One
/// that lies inside another is part of the outer record.
pub fn split(input: Input, path: &Path, dtd: Option<&str>, emit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
    let path = path.plain().filter(|path| path.attribute.is_none() && path.elements.len() < 128).ok_or_else(|| {
        Error::new(ErrorKind::Argument, "a file can be split only on a path of element names")
            .with_hint("Use a path such as /dblp/* or //record, and filter the rows afterwards.")
    })?;
    let mut splitter = Splitter { path, emit, matched: vec![1], declarations: Vec::new(), record: None };
    xml::read(input, Expect::Document { dtd }, &mut splitter)
}

struct Splitter<'a, F> {
    path: &'a PlainPath,
    emit: F,
    /// For each open element outside a record, bit `n` is set if the first `n` steps lead to it.
    matched: Vec<u128>,
    /// Made outside any record: the depth, prefix and URI.
    declarations: Vec<(usize, String, String)>,
    record: Option<Record>,
}

struct Record {
    builder: Box<Builder>,
    depth: usize,
    /// The outer declarations that the record's first tag has yet to make or override.
    inherited: Vec<(String, String)>,
}

impl<F> Splitter<'_, F> {
    /// Sends an event to the current record, if there is one.
    fn forward(&mut self, send: impl FnOnce(&mut Builder) -> Result<()>) -> Result<()> {
        self.record.as_mut().map_or(Ok(()), |record| send(&mut record.builder))
    }

    fn in_scope(&self) -> Result<Vec<(String, String)>> {
        fallible::expect_room(self.declarations.iter().map(|(_, prefix, uri)| 256 + prefix.len() + uri.len()).sum())?;
        let mut seen = foldhash::HashSet::default();
        let innermost =
            self.declarations.iter().rev().filter(|(_, prefix, uri)| seen.insert(prefix) && !uri.is_empty());
        let mut bindings: Vec<_> = innermost.map(|(_, prefix, uri)| (prefix.clone(), uri.clone())).collect();
        bindings.reverse();
        Ok(bindings)
    }
}

impl<F: FnMut(&[u8]) -> Result<()>> Sink for Splitter<'_, F> {
    fn doctype(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn start(&mut self, name: Name) -> Result<()> {
        if let Some(record) = &mut self.record {
            record.depth += 1;
            return self.forward(|builder| builder.start(name));
        }
        let parent = self.matched[self.matched.len() - 1];
        let steps = self.path.elements.iter().enumerate();
        let matched = steps
            .filter(|(step, test)| parent >> step & 1 == 1 && test.accepts(name))
            .fold(u128::from(self.path.anywhere), |matched, (step, _)| matched | 2 << step);
        if matched >> self.path.elements.len() == 0 {
            self.matched.push(matched);
            return Ok(());
        }
        let record = Record { builder: Builder::new(), depth: 1, inherited: self.in_scope()? };
        self.record.insert(record).builder.start(name)
    }

    fn namespace(&mut self, prefix: &str, uri: &str) -> Result<()> {
        let Some(record) = &mut self.record else {
            return fallible::push(&mut self.declarations, (self.matched.len(), prefix.to_owned(), uri.to_owned()));
        };
        record.inherited.retain(|(outer, _)| outer != prefix);
        record.builder.namespace(prefix, uri)
    }

    fn attribute(&mut self, name: Name, value: &str) -> Result<()> {
        self.forward(|builder| builder.attribute(name, value))
    }

    fn end_attributes(&mut self) -> Result<()> {
        let Some(Record { builder, inherited, .. }) = &mut self.record else { return Ok(()) };
        inherited.drain(..).try_for_each(|(prefix, uri)| builder.namespace(&prefix, &uri))?;
        builder.end_attributes()
    }

    fn text(&mut self, text: &str) -> Result<()> {
        self.forward(|builder| builder.text(text))
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.forward(|builder| builder.comment(text))
    }

    fn instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.forward(|builder| builder.instruction(target, data))
    }

    fn end(&mut self, name: Name) -> Result<()> {
        self.forward(|builder| builder.end(name))?;
        match &mut self.record {
            Some(record) => record.depth -= 1,
            None => {
                while self.declarations.pop_if(|(depth, ..)| *depth == self.matched.len()).is_some() {}
                self.matched.pop();
            }
        }
        match self.record.take_if(|record| record.depth == 0) {
            Some(record) => (self.emit)(&record.builder.finish()?),
            None => Ok(()),
        }
    }
}
