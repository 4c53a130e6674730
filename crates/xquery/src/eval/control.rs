//! Expressions that choose which of their operands to evaluate.

use xmlb_model::atomic::{Atomic, Type};
use xmlb_model::error::Position;
use xmlb_model::{ErrorKind, Result};

use super::{Focus, Frame};
use crate::data::Sequence;
use crate::expr::{Catch, Expr, Op};

impl<'t> Frame<'_, 't> {
    /// That which an `if`, a `switch` or a `typeswitch` chooses.
    pub(super) fn branch(&self, expr: &'t Expr, focus: &Focus<'t>) -> Result<&'t Expr> {
        let (operand, branches) = expr.args.split_first().expect("each has an operand");
        match &expr.op {
            Op::Switch => self.switch(operand, branches, focus),
            Op::Typeswitch(cases) => {
                let value = self.eval(operand, focus)?;
                let mut chosen = 0;
                while chosen + 1 < cases.len()
                    && !cases[chosen]
                        .types
                        .iter()
                        .try_fold(false, |so_far, each| Result::Ok(so_far || each.matches(&value)?))?
                {
                    chosen += 1;
                }
                if let Some(slot) = cases[chosen].slot {
                    self.bind(slot, value);
                }
                Ok(&branches[chosen])
            }
            _ => Ok(&branches[usize::from(!self.truth(operand, focus)?)]),
        }
    }

    fn switch(&self, operand: &'t Expr, branches: &'t [Expr], focus: &Focus<'t>) -> Result<&'t Expr> {
        let value = self.eval(operand, focus)?.optional_atomic("the operand of switch")?;
        let (cases, default) = branches.as_chunks();
        for [candidates, result] in cases {
            for candidate in &candidates.args {
                match (&value, &self.eval(candidate, focus)?.optional_atomic("a case")?) {
                    (None, None) => return Ok(result),
                    (Some(left), Some(right)) if self.state.query.settings.collation.are_alike(left, right) => {
                        return Ok(result);
                    }
                    _ => {}
                }
            }
        }
        Ok(&default[0])
    }

    /// A limit or a damaged value has no code, and so is never caught.
    pub(super) fn try_catch(&self, catches: &[Catch], args: &'t [Expr], focus: &Focus<'t>) -> Result<Sequence<'t>> {
        let error = match self.eval(&args[0], focus) {
            Err(error) if error.kind() == ErrorKind::DynamicQuery && !self.state.global_failed.get() => error,
            outcome => return outcome,
        };
        let Some(code) = error.code() else { return Err(error) };
        let mut handlers = catches.iter().zip(&args[1..]);
        let Some((catch, handler)) =
            handlers.find(|(catch, _)| catch.codes.iter().any(|test| test.accepts(code.as_name())))
        else {
            return Err(error);
        };
        let (line, column) = match error.position() {
            Some(Position::Xml { line, column }) => (Atomic::integer(line).into(), Atomic::integer(column).into()),
            _ => Default::default(),
        };
        let code = Atomic::QName(code.clone().into()).into();
        let description = Atomic::text(error.cause(), Type::String)?.into();
        let values = [code, description, self.state.error_value.take(), Sequence::EMPTY, line, column, Sequence::EMPTY];
        catch.slots().zip(values).for_each(|(slot, value)| self.bind(slot, value));
        self.eval(handler, focus)
    }
}
