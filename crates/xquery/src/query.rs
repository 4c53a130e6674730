//! A compiled query, with all that its prolog declares.

use std::rc::Rc;

use foldhash::HashMap;
use xmlb_model::Result;
use xmlb_model::error::Position;
use xmlb_model::xml::QualifiedName;

use crate::collation::Collation;
use crate::data::Copying;
use crate::expr::Expr;
use crate::library::DecimalFormat;
use crate::namespaces::Namespaces;
use crate::output::Parameters;
use crate::types::{SequenceType, Signature};
use crate::{plan, syntax};

/// What a query is compiled under, before its own prolog.
#[derive(Clone, Default)]
pub struct Options {
    pub namespaces: Namespaces,
    pub base_uri: Option<Rc<str>>,
    /// It takes SQL Server's spellings of changes. Some of them are also paths.
    pub expects_update: bool,
}

pub struct Query {
    /// With line feeds for all line ends.
    pub(crate) text: String,
    pub(crate) main: Body,
    pub(crate) functions: Vec<Declared>,
    pub(crate) functions_by_name: HashMap<(Rc<QualifiedName>, usize), usize>,
    pub(crate) globals: Vec<Global>,
    pub(crate) context: Option<Global>,
    pub(crate) settings: Settings,
    /// At most one of these two holds. Neither does for `()`.
    pub(crate) updates: bool,
    pub(crate) gives_value: bool,
}

/// An expression, with the size of the frame that it needs.
pub(crate) struct Body {
    pub expr: Expr,
    pub slots: usize,
    pub memos: usize,
}

pub(crate) struct Declared {
    pub name: Option<Rc<QualifiedName>>,
    pub signature: Rc<Signature>,
    pub updates: bool,
    /// Its parameters have the first slots.
    pub body: Body,
}

/// A variable of the prolog, one that is used without being declared, or the context item.
pub(crate) struct Global {
    pub name: Rc<QualifiedName>,
    pub source: Provided,
    pub declared: Option<SequenceType>,
    pub value: Option<Body>,
    pub at: usize,
}

impl Global {
    pub fn describe(&self) -> String {
        if self.name.is("", ".") { "the context item".into() } else { format!("variable ${}", self.name) }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Provided {
    ByQuery,
    /// It is declared `external`.
    ByCaller,
    Undeclared,
}

#[derive(Default)]
pub(crate) struct Settings {
    /// As they are at the end of the prolog.
    pub namespaces: Namespaces,
    pub base_uri: Option<Rc<str>>,
    pub collation: Collation,
    pub copying: Copying,
    pub output: Parameters,
    pub decimal_formats: HashMap<Option<Rc<QualifiedName>>, DecimalFormat>,
}

impl Query {
    pub fn compile(text: &str, options: &Options) -> Result<Self> {
        let mut query = syntax::parse(text, options)?;
        plan::optimize(&mut query);
        Ok(query)
    }

    /// It is slower, and gives the answer to test the planner against.
    pub fn compile_unplanned(text: &str, options: &Options) -> Result<Self> {
        syntax::parse(text, options)
    }

    /// The variables that the caller can give, and whether each must be given.
    pub fn variables(&self) -> impl Iterator<Item = (&QualifiedName, bool)> {
        let given = self.globals.iter().filter(|global| global.source != Provided::ByQuery);
        given.map(|global| (&*global.name, global.value.is_none()))
    }

    /// How the query's options ask for its result to be written.
    pub fn output(&self) -> &Parameters {
        &self.settings.output
    }

    /// What another query must be compiled under to have this one's namespaces.
    pub fn options(&self) -> Options {
        Options {
            namespaces: self.settings.namespaces.clone(),
            base_uri: self.settings.base_uri.clone(),
            expects_update: false,
        }
    }
}

pub(crate) fn position_in(text: &str, offset: usize) -> Position {
    let before = &text[..text.floor_char_boundary(offset)];
    let line_start = before.rfind('\n').map_or(0, |end| end + 1);
    Position::Xml {
        line: before.matches('\n').count() as u64 + 1,
        column: before[line_start..].chars().count() as u64 + 1,
    }
}
