//! Expressions that operators make, from the comma down to `!`.

use std::cmp::Ordering;

use xmlb_model::Result;

use super::Parser;
use crate::expr::{Comparison, Expr, Op, Operator, SetOperator};

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    None,
    Or,
    And,
    Comparison,
    Concatenation,
    Range,
    Sum,
    Product,
    Union,
    Intersection,
}

/// A symbol comes before those that start it.
const SYMBOLS: [&str; 14] = ["||", "|", "!=", "<=", ">=", "<<", ">>", "=>", "=", "<", ">", "+", "-", "*"];

/// `||` gives a template, which becomes a call of `concat`.
fn infix(token: &str) -> Option<(Level, Op)> {
    let compare = |if_less, if_equal, if_greater| {
        let is_general = !token.starts_with(char::is_alphabetic);
        (Level::Comparison, Op::Compare(Comparison { if_less, if_equal, if_greater, is_general }))
    };
    Some(match token {
        "or" => (Level::Or, Op::Or),
        "and" => (Level::And, Op::And),
        "=" | "eq" => compare(false, true, false),
        "!=" | "ne" => compare(true, false, true),
        "<" | "lt" => compare(true, false, false),
        "<=" | "le" => compare(true, true, false),
        ">" | "gt" => compare(false, false, true),
        ">=" | "ge" => compare(false, true, true),
        "is" => (Level::Comparison, Op::NodeOrder(Ordering::Equal)),
        "<<" => (Level::Comparison, Op::NodeOrder(Ordering::Less)),
        ">>" => (Level::Comparison, Op::NodeOrder(Ordering::Greater)),
        "||" => (Level::Concatenation, Op::Template),
        "to" => (Level::Range, Op::Range),
        "+" => (Level::Sum, Op::Arithmetic(Operator::Add)),
        "-" => (Level::Sum, Op::Arithmetic(Operator::Subtract)),
        "*" => (Level::Product, Op::Arithmetic(Operator::Multiply)),
        "div" => (Level::Product, Op::Arithmetic(Operator::Divide)),
        "idiv" => (Level::Product, Op::Arithmetic(Operator::DivideIntegers)),
        "mod" => (Level::Product, Op::Arithmetic(Operator::Modulo)),
        "|" | "union" => (Level::Union, Op::Combine(SetOperator::Union)),
        "intersect" => (Level::Intersection, Op::Combine(SetOperator::Intersect)),
        "except" => (Level::Intersection, Op::Combine(SetOperator::Except)),
        _ => return None,
    })
}

impl<'q> Parser<'q> {
    pub(super) fn expression(&mut self) -> Result<Expr> {
        let at = self.here();
        let mut parts = self.list(",", Self::single)?;
        if parts.len() == 1 { Ok(parts.remove(0)) } else { self.make(Op::Sequence, parts, at) }
    }

    /// An expression or nothing, and then `end`.
    pub(super) fn expression_until(&mut self, end: &str) -> Result<Expr> {
        let expr = if self.sees(end) { self.leaf(Op::Sequence) } else { self.expression()? };
        self.expect(end).map(|()| expr)
    }

    pub(super) fn enclosed(&mut self) -> Result<Expr> {
        self.expect("{")?;
        self.expression_until("}")
    }

    pub(super) fn parenthesized(&mut self) -> Result<Expr> {
        self.expect("(")?;
        let expr = self.expression()?;
        self.expect(")").map(|()| expr)
    }

    pub(super) fn operations(&mut self) -> Result<Expr> {
        self.tighter_than(Level::None)
    }

    fn next_operator(&mut self) -> &'q str {
        let rest = self.rest();
        SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol)).unwrap_or_else(|| self.word())
    }

    pub(super) fn sees_operator(&mut self) -> bool {
        infix(self.next_operator()).is_some()
    }

    fn tighter_than(&mut self, floor: Level) -> Result<Expr> {
        let mut left = self.typed()?;
        let mut previous = Level::None;
        loop {
            let token = self.next_operator();
            let at = self.at;
            let Some((level, op)) = infix(token).filter(|(level, _)| *level > floor) else { return Ok(left) };
            if level == previous && matches!(level, Level::Comparison | Level::Range) {
                return Err(self.bad_syntax(format!("\"{token}\" cannot follow a like operator without parentheses")));
            }
            previous = level;
            self.at += token.len();
            let mut args = vec![left, self.tighter_than(level)?];
            while matches!(level, Level::Or | Level::And | Level::Concatenation | Level::Union) && self.eat(token) {
                if token == "|" && self.raw().starts_with('|') {
                    self.at -= 1;
                    break;
                }
                args.push(self.tighter_than(level)?);
            }
            left = if level == Level::Concatenation {
                self.builtin("concat", args, at)?
            } else {
                self.make(op, args, at)?
            };
        }
    }

    fn typed(&mut self) -> Result<Expr> {
        let mut expr = self.signed()?;
        while self.eat("=>") {
            expr = self.arrow(expr)?;
        }
        for tokens in ["cast as", "castable as", "treat as", "instance of"] {
            let at = self.here();
            if self.eat(tokens) {
                let op = match tokens {
                    "cast as" => Op::Cast(self.cast_target()?.into()),
                    "castable as" => Op::Castable(self.cast_target()?.into()),
                    "treat as" => Op::Treat(self.sequence_type()?, "XPDY0050"),
                    _ => Op::InstanceOf(self.sequence_type()?),
                };
                expr = self.make(op, vec![expr], at)?;
            }
        }
        Ok(expr)
    }

    fn arrow(&mut self, first: Expr) -> Result<Expr> {
        let at = self.here();
        if self.raw().starts_with(['$', '(']) {
            let function = self.primary()?;
            let args = self.arguments(vec![function, first])?;
            return self.make(Op::DynamicCall, args, at);
        }
        let written = self.written_name()?;
        let name = self.resolve(&written, Some(&self.default_function_namespace.clone()));
        let args = self.arguments(vec![first])?;
        self.call(name, args, at)
    }

    fn signed(&mut self) -> Result<Expr> {
        let at = self.here();
        let mut sign = None;
        while let Some(symbol) = ["-", "+"].into_iter().find(|symbol| self.eat(symbol)) {
            sign = Some(sign.unwrap_or(false) ^ (symbol == "-"));
        }
        let expr = self.mapped()?;
        match sign {
            Some(negates) => self.make(Op::Sign { negates }, vec![expr], at),
            None => Ok(expr),
        }
    }

    fn mapped(&mut self) -> Result<Expr> {
        if self.rest().starts_with("(#") {
            return self.extension();
        }
        if ["validate {", "validate lax {", "validate strict {", "validate type"].iter().any(|start| self.sees(start)) {
            return Err(self.error_at(self.at, "XQST0075", "validate expressions are not supported"));
        }
        let mut expr = self.path()?;
        while !self.sees("!=") && self.eat("!") {
            let at = self.at;
            let each = self.path()?;
            expr = self.make(Op::Each, vec![expr, each], at)?;
        }
        Ok(expr)
    }

    /// No pragma is known, so this is the expression after them.
    fn extension(&mut self) -> Result<Expr> {
        while self.eat("(#") {
            self.skip_space();
            if self.raw().starts_with('(') {
                return Err(self.expected("a name"));
            }
            self.name(Some(""))?;
            if !self.skip_space() && !self.raw().starts_with("#)") {
                return Err(self.expected("\"#)\""));
            }
            self.raw_until("#)", "a pragma")?;
        }
        if self.sees("{ }") {
            self.defer(self.at, "XQST0079", "no pragma here is known, and no expression stands in for them");
        }
        self.enclosed()
    }
}
