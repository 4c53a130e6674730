//! What a path may be made of: its axes, functions and conversions.

use xmlb_model::tree::{Axis, NodeTest};

use super::number;
use crate::xpath::ast::{Comparison, Expr, Program, Start, Step};
use crate::xpath::function::{Function, Type};

#[derive(Default)]
pub struct Review {
    pub reads_numbers: bool,
}

/// `None` if a part is not on the list. The parser has bounded the recursion.
pub fn review(program: &Program) -> Option<Review> {
    let has_undeclared_prefix =
        |test: &NodeTest| matches!(test, NodeTest::Element(name) | NodeTest::Attribute(name) if name.prefix.is_some());
    // Outside a predicate, libxml2 has no position or size.
    let is_positional = program.root.calls(Function::Position) || program.root.calls(Function::Last);
    let mut review = Review::default();
    (!is_positional && !program.tests.iter().any(has_undeclared_prefix) && review.allows(&program.root))
        .then_some(review)
}

impl Review {
    fn allows(&mut self, expr: &Expr) -> bool {
        match expr {
            Expr::String(_) | Expr::Number(_) => true,
            Expr::Variable(_) | Expr::Shared(_) => false,
            Expr::Or(parts) | Expr::And(parts) | Expr::Union(parts) => self.allows_all(parts),
            Expr::Compare(left, comparison, right) => {
                let kinds = [left.kind(), right.kind()];
                let is_numeric = !matches!(comparison, Comparison::Equal | Comparison::NotEqual)
                    || kinds.contains(&Type::Number) && !kinds.contains(&Type::Boolean);
                [left, right].iter().all(|side| if is_numeric { self.allows_number(side) } else { self.allows(side) })
            }
            Expr::Arithmetic(first, rest) => {
                self.allows_number(first) && rest.iter().all(|(_, operand)| self.allows_number(operand))
            }
            Expr::Call(function, arguments) => self.allows_call(*function, arguments),
            Expr::Path(Start::Nodes(first), _) if !self.allows(first) => false,
            Expr::Path(_, steps) => steps.iter().all(|step| self.allows_step(step)),
            Expr::Filter(nodes, predicates) => self.allows(nodes) && self.allows_all(predicates),
        }
    }

    fn allows_all(&mut self, parts: &[Expr]) -> bool {
        parts.iter().all(|part| self.allows(part))
    }

    /// libxml2 orders namespace nodes in its own way, and leaves nodes out of the two long axes.
    fn allows_step(&mut self, step: &Step) -> bool {
        !matches!(step.axis, Axis::Namespace | Axis::Following | Axis::Preceding) && self.allows_all(&step.predicates)
    }

    fn allows_call(&mut self, function: Function, arguments: &[Expr]) -> bool {
        use Function as F;
        match function {
            F::Last | F::Position | F::True | F::False | F::Boolean | F::Not => self.allows_all(arguments),
            F::Count | F::LocalName | F::NamespaceUri | F::Name => self.allows_all(arguments),
            F::Number | F::Sum | F::Floor | F::Ceiling | F::Round => self.allows_number(&arguments[0]),
            F::Substring => {
                self.allows_string(&arguments[0]) && arguments[1..].iter().all(|place| self.allows_number(place))
            }
            F::String
            | F::Concat
            | F::StartsWith
            | F::Contains
            | F::SubstringBefore
            | F::SubstringAfter
            | F::StringLength
            | F::NormalizeSpace
            | F::Translate => arguments.iter().all(|argument| self.allows_string(argument)),
            _ => false,
        }
    }

    /// For a value that becomes a number. Only a whole text of the document can be checked while the path runs.
    fn allows_number(&mut self, expr: &Expr) -> bool {
        let source = match expr {
            Expr::Call(Function::String | Function::NormalizeSpace, arguments) if arguments[0].selects_nodes() => {
                &arguments[0]
            }
            _ => expr,
        };
        self.reads_numbers |= source.selects_nodes();
        match source {
            Expr::String(text) => number::reads_alike(text),
            _ => source.kind() != Type::String && self.allows(source),
        }
    }

    /// For a value that becomes a string. A number must be known to be a small integer.
    fn allows_string(&mut self, expr: &Expr) -> bool {
        match expr {
            Expr::Number(value) => number::is_small_integer(*value),
            Expr::Call(Function::Count | Function::Position | Function::Last | Function::StringLength, _) => {
                self.allows(expr)
            }
            _ => expr.kind() != Type::Number && self.allows(expr),
        }
    }
}
