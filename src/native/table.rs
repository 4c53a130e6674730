//! One `XMLTABLE` of a plan: the namespaces and paths that it is given for each document, and the rows that they make.

use std::ffi::{CStr, CString, c_int};

use xmlb_core::xpath::portable::{self, Column, PortablePath, Table, Target};

use super::count;
use crate::args::document::with_document;
use crate::pg::report::Result;
use crate::pg::varlena::Varlena;

/// A namespace or a path. The executor gives the namespaces first, then the rows' path, and then those of the columns.
#[derive(Clone, Copy, PartialEq)]
pub enum Clause<Text> {
    /// With no prefix, it is the default namespace.
    Namespace {
        prefix: Option<Text>,
        uri: Text,
    },
    Rows(Text),
    Column(Text, c_int),
}

impl<Text> Clause<Text> {
    fn map<'a, New>(&'a self, convert: impl Fn(&'a Text) -> New) -> Clause<New> {
        match self {
            Self::Namespace { prefix, uri } => {
                Clause::Namespace { prefix: prefix.as_ref().map(&convert), uri: convert(uri) }
            }
            Self::Rows(path) => Clause::Rows(convert(path)),
            Self::Column(path, number) => Clause::Column(convert(path), *number),
        }
    }
}

struct Compiled {
    clause: Clause<CString>,
    path: Option<PortablePath>,
    is_portable: bool,
}

impl Compiled {
    fn clause(&self) -> Clause<&CStr> {
        self.clause.map(CString::as_c_str)
    }
}

#[derive(Default)]
pub struct NativeTable {
    /// One for each column.
    targets: Vec<Target>,
    /// The first `given` are this document's. The rest are the last one's, which are likely to come again.
    clauses: Vec<Compiled>,
    given: usize,
    /// `None` until the first row is asked for.
    table: Option<Table>,
    fetched_rows: usize,
    next_cell: usize,
}

impl NativeTable {
    pub fn new(targets: Vec<Target>) -> Self {
        Self { targets, ..Self::default() }
    }

    pub fn restart(&mut self) {
        self.given = 0;
        self.table = None;
        self.fetched_rows = 0;
        self.next_cell = 0;
    }

    /// Returns whether the clause is portable.
    pub fn add(&mut self, clause: Clause<&CStr>) -> bool {
        if self.clauses.get(self.given).is_none_or(|last| last.clause() != clause) {
            self.clauses.truncate(self.given);
            let compiled = self.compile(clause);
            self.clauses.push(compiled);
        }
        self.given += 1;
        self.clauses[self.given - 1].is_portable
    }

    /// What [`Self::add`] was given for this document.
    pub fn clause(&self, index: usize) -> Option<Clause<&CStr>> {
        self.clauses[..self.given].get(index).map(Compiled::clause)
    }

    fn compile(&self, clause: Clause<&CStr>) -> Compiled {
        let path = match clause {
            Clause::Namespace { .. } => None,
            Clause::Rows(text) | Clause::Column(text, _) => {
                let namespaces: Vec<_> = self.clauses.iter().filter_map(|earlier| binding(earlier.clause())).collect();
                let repeated = matches!(clause, Clause::Column(..));
                text.to_str().ok().and_then(|text| PortablePath::compile(text, &namespaces, repeated))
            }
        };
        let is_portable = path.is_some() || binding(clause).is_some();
        Compiled { clause: clause.map(|&text| text.to_owned()), path, is_portable }
    }

    pub fn has_run(&self) -> bool {
        self.table.is_some()
    }

    /// Works out all the rows, or else returns false. No row is given out before, so libxml2 can still take over.
    pub fn run(&mut self, value: Varlena, is_known_portable: bool) -> Result<bool> {
        let mut rows = None;
        let mut columns = Vec::with_capacity(self.targets.len());
        for compiled in &self.clauses[..self.given] {
            match (&compiled.clause, &compiled.path) {
                (Clause::Column(_, number), Some(path)) => {
                    columns.push(Column { path, target: self.targets[*number as usize] });
                }
                (_, path) => rows = path.as_ref(),
            }
        }
        self.table = with_document(value, |doc| {
            Ok(rows.filter(|_| is_known_portable || portable::is_portable(doc)).and_then(|it| it.table(doc, &columns)))
        })?;
        Ok(self.table.as_ref().inspect(|_| count::add_one()).is_some())
    }

    pub fn next_row(&mut self) -> bool {
        self.fetched_rows += 1;
        self.table.as_ref().is_some_and(|table| self.fetched_rows <= table.rows)
    }

    /// The cell's text, which a zero byte ends. The executor asks for each once, in order.
    pub fn next_cell(&mut self) -> Option<&mut [u8]> {
        let table = self.table.as_mut()?;
        let start = *table.cells.get(self.next_cell)?;
        self.next_cell += 1;
        table.texts.get_mut(start? as usize..)
    }
}

/// The prefix and the URI of a portable namespace.
fn binding(clause: Clause<&CStr>) -> Option<(&str, &str)> {
    let Clause::Namespace { prefix, uri } = clause else { return None };
    Some((prefix?.to_str().ok()?, uri.to_str().ok()?))
        .filter(|(prefix, uri)| portable::is_portable_binding(prefix, uri))
}
