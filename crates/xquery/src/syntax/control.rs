//! Expressions that start with a keyword, and those among them that choose a branch.

use xmlb_model::Result;
use xmlb_model::error::ERROR_NAMESPACE;
use xmlb_model::xml::QualifiedName;

use super::Parser;
use super::paths::Tested;
use crate::expr::{Catch, ERROR_VARIABLES, Expr, Op, TypeCase};

impl Parser<'_> {
    /// An expression with no comma at its top.
    pub(super) fn single(&mut self) -> Result<Expr> {
        self.nested(|parser| {
            let at = parser.here();
            match parser.word() {
                "for" | "let" if parser.sees_binding() => parser.scoped(|parser| parser.flwor(at)),
                "some" if parser.sees("some $") => parser.scoped(|parser| parser.quantified(at)),
                "every" if parser.sees("every $") => parser.scoped(|parser| parser.quantified(at)),
                "if" if parser.sees("if (") => parser.conditional(at),
                "switch" if parser.sees("switch (") => parser.switch(at),
                "typeswitch" if parser.sees("typeswitch (") => parser.typeswitch(at),
                "try" if parser.sees("try {") => parser.try_catch(at),
                "copy" if parser.sees("copy $") => parser.scoped(|parser| parser.copy(at)),
                "insert" | "delete" | "replace" | "rename" if parser.sees_update() => parser.update(at),
                _ => parser.operations(),
            }
        })
    }

    /// `keyword`, and then [`Self::single`].
    pub(super) fn single_after(&mut self, keyword: &str) -> Result<Expr> {
        self.expect(keyword)?;
        self.single()
    }

    fn conditional(&mut self, at: usize) -> Result<Expr> {
        self.expect("if")?;
        let args = vec![self.parenthesized()?, self.single_after("then")?, self.single_after("else")?];
        self.make(Op::If, args, at)
    }

    fn switch(&mut self, at: usize) -> Result<Expr> {
        self.expect("switch")?;
        let mut args = vec![self.parenthesized()?];
        while args.len() == 1 || self.sees("case") {
            self.expect("case")?;
            let values = self.list("case", Self::single)?;
            args.push(self.make(Op::Sequence, values, at)?);
            args.push(self.single_after("return")?);
        }
        args.push(self.single_after("default return")?);
        self.make(Op::Switch, args, at)
    }

    fn typeswitch(&mut self, at: usize) -> Result<Expr> {
        self.expect("typeswitch")?;
        let mut args = vec![self.parenthesized()?];
        let mut cases = Vec::new();
        loop {
            let is_case =
                if cases.is_empty() { self.expect("case").map(|()| true)? } else { self.either("case", "default")? };
            args.push(self.scoped(|parser| {
                let name = parser.sees("$").then(|| parser.variable_name()).transpose()?;
                if is_case && name.is_some() {
                    parser.expect("as")?;
                }
                let types = if is_case { parser.list("|", Self::sequence_type)? } else { Vec::new() };
                cases.push(TypeCase { types, slot: name.map(|name| parser.bind(name)) });
                let result = parser.single_after("return")?;
                parser.make(Op::Sequence, vec![result], at)
            })?);
            if !is_case {
                return self.make(Op::Typeswitch(cases), args, at);
            }
        }
    }

    fn try_catch(&mut self, at: usize) -> Result<Expr> {
        self.expect("try")?;
        let mut args = vec![self.enclosed()?];
        let mut catches = Vec::new();
        while catches.is_empty() || self.sees("catch") {
            self.expect("catch")?;
            let codes = self.list("|", |parser| parser.name_test(Tested::ErrorCode))?;
            catches.push(Catch { codes, slot: self.scope().slots });
            args.push(self.scoped(|parser| {
                for local in ERROR_VARIABLES {
                    parser.bind(QualifiedName::new("err", local, ERROR_NAMESPACE).into());
                }
                let handler = parser.enclosed()?;
                parser.make(Op::Sequence, vec![handler], at)
            })?);
        }
        self.make(Op::Try(catches), args, at)
    }
}
