//! The paths and documents for which xmlb is sure to answer as PostgreSQL does with libxml2.
//!
//! Each check is an allow-list. Whatever is not on it gives `None`, and the caller asks libxml2 instead. So does
//! whatever would be an error or a warning there, which leaves all the messages to PostgreSQL.

mod checked;
mod document;
mod forms;
mod number;
mod results;
mod spelling;

pub use document::is_portable;
pub use results::{Column, Element, Table, Target};
use xmlb_model::Result;
use xmlb_model::tree::Tree;

use super::ast::{Expr, Program};
use super::eval::{Context, Evaluator};
use super::parser;
use super::reuse::{self, Plan};
use crate::value::Document;
use checked::Checked;

/// A path that means the same in libxml2. Its methods take documents that [`is_portable`] has accepted.
pub struct PortablePath {
    program: Program,
    plan: Option<Plan>,
    reads_numbers: bool,
}

impl PortablePath {
    /// `namespaces` has prefixes and URIs, and the last of a prefix counts. A `repeated` path is run at many nodes.
    pub fn compile(text: &str, namespaces: &[(&str, &str)], repeated: bool) -> Option<Self> {
        if !spelling::is_portable(text) || !namespaces.iter().all(|&(prefix, uri)| is_portable_binding(prefix, uri)) {
            return None;
        }
        let (program, _) = parser::parse(text, namespaces.iter().copied().collect()).ok()?;
        let reads_numbers = forms::review(&program)?.reads_numbers;
        Some(Self { plan: reuse::plan(&program, repeated), program, reads_numbers })
    }

    /// Does it take a document's text as a number? libxml2 reads some texts as other numbers than the index holds.
    pub fn reads_numbers(&self) -> bool {
        self.reads_numbers
    }

    /// As `XMLEXISTS`, for which a result that is not nodes exists, even `false()`.
    pub fn exists(&self, doc: &Document) -> Option<bool> {
        if !self.program.root.selects_nodes() {
            return Some(true);
        }
        let tree = self.view(doc);
        self.evaluator(&tree).ok()?.boolean(self.root(), &Context::at(doc.root())).ok()
    }

    fn root(&self) -> &Expr {
        self.plan.as_ref().map_or(&self.program.root, |plan| &plan.root)
    }

    fn view<'a, 'd>(&self, doc: &'a Document<'d>) -> Checked<'a, 'd> {
        Checked { doc, checks_numbers: self.reads_numbers }
    }

    fn evaluator<'a, 'd>(&'a self, tree: &'a Checked<'a, 'd>) -> Result<Evaluator<'a, Checked<'a, 'd>>> {
        Evaluator::new(&self.program, self.plan.as_ref().map_or(0, |plan| plan.memos), tree, &[])
    }
}

/// Can a query declare this namespace?
pub fn is_portable_binding(prefix: &str, uri: &str) -> bool {
    !prefix.is_empty() && !uri.is_empty()
}

/// Stops a walk or a replay. Nobody sees it, since any error sends the caller to libxml2.
#[cold]
fn doubt() -> xmlb_model::Error {
    xmlb_model::Error::new(xmlb_model::ErrorKind::Unsupported, "libxml2 may answer otherwise")
}
