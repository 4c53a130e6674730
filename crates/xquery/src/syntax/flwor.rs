//! FLWOR expressions, and the quantifiers that become them.

use std::rc::Rc;

use foldhash::HashSet;
use xmlb_model::Result;

use super::{Name, Parser};
use crate::collation::Collation;
use crate::expr::{Edge, Expr, For, GroupBy, Op, OrderBy, Slot, SortKey, Window};
use crate::types::SequenceType;

impl Parser<'_> {
    pub(super) fn sees_binding(&mut self) -> bool {
        ["for $", "let $", "for tumbling window", "for sliding window"].iter().any(|start| self.sees(start))
    }

    pub(super) fn flwor(&mut self, at: usize) -> Result<Expr> {
        let first = self.scope().variables.len();
        let mut args = Vec::new();
        while !self.eat("return") {
            let at = self.here();
            if self.sees("for $") && self.eat("for") {
                args.extend(self.list(",", |parser| parser.for_binding(true))?);
            } else if self.eat("for") {
                args.push(self.window(at)?);
            } else if self.eat("let") {
                args.extend(self.list(",", Self::let_binding)?);
            } else if self.eat("where") {
                let condition = self.single()?;
                args.push(self.make(Op::Where, vec![condition], at)?);
            } else if self.eat("count") {
                let name = self.variable_name()?;
                let slot = self.bind(name);
                args.push(self.leaf(Op::Number(slot)));
            } else if self.eat("order by") || self.eat("stable order by") {
                args.push(self.order_by(first, at)?);
            } else if self.eat("group by") {
                self.group_by(first, &mut args, at)?;
            } else {
                return Err(self.expected("\"return\" or another clause"));
            }
        }
        args.push(self.single()?);
        self.make(Op::Flwor, args, at)
    }

    /// It asks whether any binding is an example, or a counterexample.
    pub(super) fn quantified(&mut self, at: usize) -> Result<Expr> {
        let is_every = self.either("every", "some")?;
        let mut args = self.list(",", |parser| parser.for_binding(false))?;
        let condition = self.single_after("satisfies")?;
        let negated_if_every = |expr| if is_every { self.make(Op::Not, vec![expr], at) } else { Ok(expr) };
        args.push(self.make(Op::Where, vec![negated_if_every(condition)?], at)?);
        args.push(self.string(""));
        negated_if_every(self.make(Op::Exists, vec![self.make(Op::Flwor, args, at)?], at)?)
    }

    fn for_binding(&mut self, is_clause: bool) -> Result<Expr> {
        let at = self.here();
        let name = self.variable_name()?;
        let declared = self.declared_type()?;
        let allows_empty = is_clause && self.eat("allowing empty");
        let position = (is_clause && self.eat("at")).then(|| self.variable_name()).transpose()?;
        if position.as_ref() == Some(&name) {
            self.defer(at, "XQST0089", format!("${name} names both the item and its position"));
        }
        let source = self.single_after("in")?;
        let binding =
            For { slot: self.bind(name), position: position.map(|name| self.bind(name)), allows_empty, declared };
        self.make(Op::For(binding.into()), vec![source], at)
    }

    fn let_binding(&mut self) -> Result<Expr> {
        let at = self.here();
        let name = self.variable_name()?;
        let declared = self.declared_type()?;
        let value = self.single_after(":=")?;
        self.bind_value(name, declared, value, at)
    }

    fn bind_value(&mut self, name: Name, declared: Option<SequenceType>, mut value: Expr, at: usize) -> Result<Expr> {
        if let Some(declared) = declared {
            value = self.make(Op::Treat(declared, "XPTY0004"), vec![value], at)?;
        }
        let slot = self.bind(name);
        self.make(Op::Let(slot), vec![value], at)
    }

    fn window(&mut self, at: usize) -> Result<Expr> {
        let slides = self.either("sliding window", "tumbling window")?;
        let name = self.variable_name()?;
        let declared = self.declared_type()?;
        let mut args = vec![self.single_after("in")?];
        let mut names = HashSet::from_iter([Rc::clone(&name)]);
        self.expect("start")?;
        let start = self.edge(&mut names, &mut args)?;
        let only_ended = self.eat("only");
        let mut end = Edge::default();
        if slides || only_ended || self.sees("end") {
            self.expect("end")?;
            end = self.edge(&mut names, &mut args)?;
        }
        let window = Window { slot: self.bind(name), declared, slides, only_ended, start, end };
        self.make(Op::Window(window.into()), args, at)
    }

    /// Adds its condition to `args`.
    fn edge(&mut self, names: &mut HashSet<Name>, args: &mut Vec<Expr>) -> Result<Edge> {
        let mut variable = |keyword: &str| -> Result<Option<Slot>> {
            if !(if keyword == "$" { self.sees(keyword) } else { self.eat(keyword) }) {
                return Ok(None);
            }
            let name = self.variable_name()?;
            if !names.insert(Rc::clone(&name)) {
                self.defer(self.at, "XQST0103", format!("a window has two variables named ${name}"));
            }
            Ok(Some(self.bind(name)))
        };
        let edge = Edge {
            item: variable("$")?,
            position: variable("at")?,
            previous: variable("previous")?,
            next: variable("next")?,
        };
        args.push(self.single_after("when")?);
        Ok(edge)
    }

    fn slots_from(&mut self, first: usize) -> Vec<Slot> {
        self.scope().variables[first..].iter().map(|&(_, slot)| slot).collect()
    }

    fn optional_collation(&mut self) -> Result<Collation> {
        if !self.eat("collation") {
            return Ok(self.settings.collation.clone());
        }
        let at = self.here();
        let name = self.uri_literal()?;
        Ok(self.collation(&name, at, "XQST0076"))
    }

    fn order_by(&mut self, first: usize, at: usize) -> Result<Expr> {
        let keys = self.list(",", |parser| {
            let value = parser.single()?;
            let is_descending = !parser.eat("ascending") && parser.eat("descending");
            let empty_is_greatest =
                if parser.eat("empty") { parser.either("greatest", "least")? } else { parser.empty_is_greatest };
            Ok((value, SortKey { is_descending, empty_is_greatest, collation: parser.optional_collation()? }))
        })?;
        let (args, keys) = keys.into_iter().unzip();
        let order = OrderBy { keys, variables: self.slots_from(first) };
        self.make(Op::OrderBy(order.into()), args, at)
    }

    fn group_by(&mut self, first: usize, clauses: &mut Vec<Expr>, at: usize) -> Result<()> {
        let named = self.list(",", |parser| {
            let name = parser.variable_name()?;
            if parser.sees("as") || parser.sees(":=") {
                let declared = parser.declared_type()?;
                let value = parser.single_after(":=")?;
                let value = parser.builtin("data", vec![value], at)?;
                clauses.push(parser.bind_value(Rc::clone(&name), declared, value, at)?);
            }
            Ok((name, parser.optional_collation()?))
        })?;
        let mut keys = Vec::new();
        for (name, collation) in named {
            match self.scope().variables[first..].iter().rfind(|(known, _)| *known == name) {
                Some(&(_, slot)) => keys.push((slot, collation)),
                None => self.defer(at, "XQST0094", format!("no earlier clause binds the grouping variable ${name}")),
            }
        }
        let mut others = self.slots_from(first);
        others.retain(|slot| keys.iter().all(|(key, _)| key != slot));
        let args = keys.iter().map(|&(slot, _)| self.leaf(Op::Local(slot))).collect();
        clauses.push(self.make(Op::GroupBy(GroupBy { keys, others }.into()), args, at)?);
        Ok(())
    }
}
