//! The right operands of the operator class, and what they require of a document.

use pgrx::pg_sys::{self, Datum};
use xmlb_core::advice;
use xmlb_core::gin::{Coverage, Requirement};
use xmlb_core::xpath::{Path, Scalar};

use crate::args::hints;
use crate::args::path::{self, Bound, Expression};
use crate::args::query::PathQuery;
use crate::args::query_variables::Variables;
use crate::pg::report::Result;
use crate::pg::varlena::Varlena;

/// The operators of `xmlb_ops`, by their numbers.
#[derive(Clone, Copy, PartialEq)]
pub enum Strategy {
    /// `xmlb @@ text`
    Match = 1,
    /// `xmlb @@ xmlb_bound_path`, which stands for `xmlb_match`.
    MatchWithVars = 2,
    /// `xmlb @@@ xmlb_path`, which stands for `xpath_exists`.
    Exists = 3,
}

impl Strategy {
    pub fn numbered(number: u16) -> Self {
        let all = [Self::Match, Self::MatchWithVars, Self::Exists];
        all.into_iter().find(|&strategy| strategy as u16 == number).expect("the class has three operators")
    }
}

pub enum Question<'a> {
    Match {
        vars: Option<Varlena<'a>>,
    },
    /// For the planner, when the variables are a parameter.
    MatchWithUnknownVars,
    Exists,
}

pub struct Query<'a> {
    pub path: Varlena<'a>,
    pub question: Question<'a>,
}

impl Query<'_> {
    /// `None` if a part of the operand is NULL, so that no row matches.
    ///
    /// # Safety
    /// `operand` has the type that the strategy's operator takes, and outlives the result.
    pub unsafe fn new(operand: Datum, strategy: Strategy) -> Option<Self> {
        // SAFETY: each of the three types has variable length, as do both fields of the row.
        unsafe {
            let (path, question) = match strategy {
                Strategy::Match => (Varlena::new(operand), Question::Match { vars: None }),
                Strategy::Exists => (Varlena::new(operand), Question::Exists),
                Strategy::MatchWithVars => {
                    let row = pg_sys::pg_detoast_datum(operand.cast_mut_ptr()).cast();
                    let field = |number| {
                        let mut null = false;
                        let value = pg_sys::GetAttributeByNum(row, number, &mut null);
                        (!null).then(|| Varlena::new(value))
                    };
                    (field(1)?, Question::Match { vars: Some(field(2)?) })
                }
            };
            Some(Self { path, question })
        }
    }

    pub fn with_requirement<T>(&self, coverage: &Coverage, work: impl FnOnce(&Requirement) -> T) -> Result<T> {
        let compiled = path::recent(&self.path.detoast())?;
        match (&self.question, compiled.expression()) {
            (Question::Exists, _) => Ok(work(&Requirement::to_exist(compiled.path()?, coverage))),
            (Question::MatchWithUnknownVars, Expression::XPath(path)) => {
                Ok(work(&Requirement::to_match(path, None, coverage)))
            }
            (Question::MatchWithUnknownVars, Expression::XQuery(query)) => {
                with_implied(PathQuery { query, vars: None }, coverage, work)
            }
            (&Question::Match { vars }, _) => compiled.bind(
                || vars,
                |bound| match bound {
                    Bound::XQuery(query) => with_implied(query, coverage, work),
                    Bound::XPath(path, values) => {
                        // An index that finds no row leaves no document to examine.
                        advice::for_any_document(path, values).into_iter().for_each(hints::tell);
                        Ok(work(&Requirement::to_match(path, Some(values), coverage)))
                    }
                },
            ),
        }
    }
}

/// The index serves a path in XPath 1.0 that the query implies.
fn with_implied<T>(
    PathQuery { query, vars }: PathQuery,
    coverage: &Coverage,
    work: impl FnOnce(&Requirement) -> T,
) -> Result<T> {
    let variables = Variables::of_json(vars)?;
    let read = variables.reader()?;
    let implied = query.implied_path(&|name| read(name).ok()??.iter().map(|item| item.as_atomic().cloned()).collect());
    let (path, known) = match implied.and_then(|implied| Some((Path::compile(&implied.text).ok()?, implied.values))) {
        Some(found) => found,
        None => (Path::compile("true()")?, Vec::new()),
    };
    let value = |name: &String| {
        let value = known.get(name[1..].parse::<usize>().ok()?)?;
        value.as_double().map(Scalar::Number).or_else(|| Some(Scalar::String(value.as_str()?.into())))
    };
    let values: Option<Vec<_>> = path.variables().iter().map(value).collect();
    Ok(work(&Requirement::to_match(&path, values.as_deref(), coverage)))
}
