//! A path in XPath 1.0 that is true of each document that a query is true of. An index can then serve the query.
//!
//! Only what means the same in both languages is carried over. All else is left out, which can only let more through.
//! The exception is a number such as `+5` or `INF`, which only XQuery reads, and so the index must have a key for.

use xmlb_model::atomic::{Atomic, Type};
use xmlb_model::cancel;
use xmlb_model::tree::{Axis, NameTest, NodeTest};
use xmlb_model::xml::QualifiedName;

use crate::expr::{Comparison, Expr, Op, Slot};
use crate::query::{Provided, Query};

/// XPath 1.0 allows more, but no index gains from it.
const MOST_HEIGHT: usize = 100;
/// A path is repeated for each value that it is compared with, up to this length.
const MOST_BYTES: usize = 1 << 16;

pub struct ImpliedPath {
    /// It has a variable `$vN` for each of `values`, so that no text is ever read as a path.
    pub text: String,
    /// Strings, and doubles other than NaN.
    pub values: Vec<Atomic>,
}

impl Query {
    /// `variable` gives the values of a variable, if they are known and atomic.
    pub fn implied_path(&self, variable: &dyn Fn(&QualifiedName) -> Option<Vec<Atomic>>) -> Option<ImpliedPath> {
        if self.context.is_some() || self.main.expr.facts.height > MOST_HEIGHT {
            return None;
        }
        let mut translator = Translator { query: self, variable, values: Vec::new() };
        let text = translator.truth(&self.main.expr, Subject::Focus)?;
        Some(ImpliedPath { text, values: translator.values })
    }
}

/// What the context node of the new path stands for.
#[derive(Clone, Copy, PartialEq)]
enum Subject {
    Focus,
    Variable(Slot),
}

struct Translator<'a> {
    query: &'a Query,
    variable: &'a dyn Fn(&QualifiedName) -> Option<Vec<Atomic>>,
    values: Vec<Atomic>,
}

fn unwrapped(expr: &Expr) -> &Expr {
    match (&expr.op, &expr.args[..]) {
        (Op::Remembered(_) | Op::Sequence, [only]) => unwrapped(only),
        _ => expr,
    }
}

fn joined(parts: Vec<String>, operator: &str) -> Option<String> {
    (!parts.is_empty()).then(|| format!("({})", parts.join(operator)))
}

impl Translator<'_> {
    /// Holds if `expr` is true.
    fn truth(&mut self, expr: &Expr, subject: Subject) -> Option<String> {
        cancel::poll();
        let expr = unwrapped(expr);
        let args = &expr.args[..];
        match &expr.op {
            Op::And => joined(args.iter().filter_map(|term| self.truth(term, subject)).collect(), " and "),
            Op::Or => joined(args.iter().map(|term| self.truth(term, subject)).collect::<Option<_>>()?, " or "),
            Op::Exists => self.any(&args[0], subject),
            Op::Compare(comparison) => self
                .comparison(*comparison, &args[0], &args[1], subject)
                .or_else(|| self.comparison(comparison.flipped(), &args[1], &args[0], subject)),
            _ => self.any(expr, subject),
        }
    }

    /// Holds if `expr` is not empty.
    fn any(&mut self, expr: &Expr, subject: Subject) -> Option<String> {
        let expr = unwrapped(expr);
        match (&expr.op, &expr.args[..]) {
            (Op::Flwor, [Expr { op: Op::For(binding), args: source, .. }, later @ ..]) if !binding.allows_empty => {
                let mut path = self.nodes(&source[0], subject)?;
                // After a grouping, the variable is no longer one node.
                let clauses = later.iter().take_while(|clause| !matches!(clause.op, Op::GroupBy(_)));
                for clause in clauses.filter(|clause| matches!(clause.op, Op::Where)) {
                    path.extend(
                        self.truth(&clause.args[0], Subject::Variable(binding.slot)).map(|test| format!("[{test}]")),
                    );
                }
                Some(path)
            }
            (Op::Slash | Op::Each, [source, _]) => self.any(source, subject),
            _ => self.nodes(expr, subject),
        }
    }

    /// Selects at least the nodes that `expr` does. A predicate can follow it.
    fn nodes(&mut self, expr: &Expr, subject: Subject) -> Option<String> {
        let expr = unwrapped(expr);
        let (mut path, predicates) = match (&expr.op, &expr.args[..]) {
            (Op::ContextItem, _) if subject == Subject::Focus => return Some("self::node()".into()),
            (Op::Local(slot), _) if subject == Subject::Variable(*slot) => return Some("self::node()".into()),
            (Op::Root, _) if subject == Subject::Focus => return Some("/self::node()".into()),
            (Op::Filter, [source, predicate @ ..]) => (self.nodes(source, subject)?, predicate),
            (Op::Path(_), [start, steps @ ..]) => {
                let start = self.nodes(start, subject)?;
                let mut path = match &*start {
                    "self::node()" => String::new(),
                    "/self::node()" => "/".into(),
                    _ => start + "/",
                };
                path += &steps.iter().map(|step| self.nodes(step, subject)).collect::<Option<Vec<_>>>()?.join("/");
                return Some(path);
            }
            (Op::Step(step), predicates) => (step_text(step.axis, &step.test.test)?, predicates),
            _ => return None,
        };
        for predicate in predicates {
            path.extend(self.truth(&predicate.args[0], Subject::Focus).map(|test| format!("[{test}]")));
        }
        Some(path)
    }

    /// `None` unless all are known.
    fn values_of(&self, expr: &Expr) -> Option<Vec<Atomic>> {
        let expr = unwrapped(expr);
        match &expr.op {
            Op::Constant(value) => Some(vec![value.clone()]),
            Op::Sequence => {
                Some(expr.args.iter().map(|part| self.values_of(part)).collect::<Option<Vec<_>>>()?.concat())
            }
            Op::Sign { negates } => {
                let signed =
                    |value: Atomic| Some(Atomic::Double(value.as_double()? * if *negates { -1.0 } else { 1.0 }));
                self.values_of(&expr.args[0])?.into_iter().map(signed).collect()
            }
            Op::Global(index) => {
                let global = &self.query.globals[*index];
                (global.source != Provided::ByQuery && global.declared.is_none())
                    .then(|| (self.variable)(&global.name))?
            }
            _ => None,
        }
    }

    /// Even with values that are not known, the nodes must be there.
    fn comparison(&mut self, comparison: Comparison, nodes: &Expr, other: &Expr, subject: Subject) -> Option<String> {
        let path = self.nodes(nodes, subject)?;
        let operator = match (comparison.if_less, comparison.if_equal, comparison.if_greater) {
            (true, _, true) => return Some(path),
            (true, or_equal, _) => {
                if or_equal {
                    "<="
                } else {
                    "<"
                }
            }
            (_, or_equal, true) => {
                if or_equal {
                    ">="
                } else {
                    ">"
                }
            }
            _ => "=",
        };
        let values = self.values_of(other).filter(|values| values.len() * path.len() <= MOST_BYTES);
        let term = |value: Atomic| {
            let compares_text = operator == "=" && self.query.settings.collation.is_codepoint();
            self.values.push(match value.kind() {
                Type::String | Type::Untyped if compares_text => value,
                _ => Atomic::Double(value.as_double().filter(|number| !number.is_nan())?),
            });
            Some(format!("{path} {operator} $v{}", self.values.len() - 1))
        };
        values.and_then(|values| joined(values.into_iter().map(term).collect::<Option<_>>()?, " or ")).or(Some(path))
    }
}

fn step_text(axis: Axis, test: &NodeTest) -> Option<String> {
    let axis = match axis {
        Axis::Child => "child",
        Axis::Attribute => "attribute",
        Axis::Descendant => "descendant",
        Axis::DescendantOrSelf => "descendant-or-self",
        Axis::DescendantAttribute => "descendant-or-self::node()/attribute",
        Axis::Itself => "self",
        Axis::Parent => "parent",
        Axis::Ancestor => "ancestor",
        Axis::AncestorOrSelf => "ancestor-or-self",
        Axis::Following => "following",
        Axis::FollowingSibling => "following-sibling",
        Axis::Preceding => "preceding",
        Axis::PrecedingSibling => "preceding-sibling",
        Axis::Namespace => return None,
    };
    let test = match test {
        NodeTest::Text => "text()".into(),
        NodeTest::Element(NameTest { uri, local: Some(local), .. })
        | NodeTest::Attribute(NameTest { uri, local: Some(local), .. }) => {
            match uri.as_ref().filter(|uri| !uri.contains(|c: char| "{}".contains(c) || c.is_whitespace())) {
                Some(uri) => format!("Q{{{uri}}}{local}"),
                None => format!("*:{local}"),
            }
        }
        NodeTest::Element(_) | NodeTest::Attribute(_) => "*".into(),
        _ => "node()".into(),
    };
    Some(format!("{axis}::{test}"))
}
