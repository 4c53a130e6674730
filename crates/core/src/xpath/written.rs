//! How a path is written, for advice that quotes it with changes.

use std::ops::Range;

use super::Path;

/// A range of bytes of the path's text.
pub type Span = Range<usize>;

#[derive(Clone, Debug, Default)]
pub struct Written {
    pub text: String,
    /// The declarations that come from outside the text, as prefixes and URIs. `None` if they are too large to keep.
    pub inherited: Option<Vec<(String, String)>>,
    /// Where the declarations end.
    pub body: usize,
    /// In the order of the text.
    pub names: Vec<WrittenTest>,
    /// Where the paths begin that start at the context of the whole expression.
    pub relative_starts: Vec<usize>,
    /// Each `<`, `<=`, `>` or `>=` that has a string or a variable on one side.
    pub orderings: Vec<Ordering>,
}

#[derive(Clone, Debug)]
pub struct WrittenTest {
    /// Its index among the program's tests.
    pub test: usize,
    pub span: Span,
    pub form: Form,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// `name`, with no default namespace declared for it.
    Bare,
    /// `name`, under a declared default.
    Defaulted,
    /// `p:name` or `*:name`.
    Prefixed,
    /// `Q{uri}name`.
    Braced,
}

#[derive(Clone, Debug)]
pub struct Ordering {
    pub left: Span,
    pub right: Span,
    pub operand: Operand,
    /// Whether the left or the right side selects nodes.
    pub has_nodes: [bool; 2],
}

#[derive(Clone, Debug)]
pub enum Operand {
    String(String),
    Variable(usize),
}

/// New text for a span.
pub type Edit = (Span, String);

impl Written {
    /// The text with `edits`, which do not overlap.
    pub fn edited(&self, edits: &[Edit]) -> String {
        let mut edits: Vec<_> = edits.iter().collect();
        edits.sort_by_key(|(span, _)| (span.start, span.end));
        let mut text = String::new();
        let mut copied = 0;
        for (span, new) in edits {
            text.extend([&self.text[copied..span.start], new]);
            copied = span.end;
        }
        text + &self.text[copied..]
    }

    /// Compiles another text under the same declarations.
    pub fn compile(&self, text: &str) -> Option<Path> {
        Path::compile_with(text, self.inherited.as_ref()?.iter().map(|(prefix, uri)| (&**prefix, &**uri)).collect())
            .ok()
    }
}
