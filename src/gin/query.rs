//! The right operands of the operator class, and what they require of a document.

use pgrx::pg_sys::{self, Datum};
use xmlb_core::advice;
use xmlb_core::gin::{Coverage, Requirement};

use crate::args::{hints, path, variables};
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
        let path = &path::recent(&self.path.detoast())?.path;
        let values = match self.question {
            Question::Match { vars } if !path.variables().is_empty() => Some(variables::bind(path.variables(), vars)?),
            _ => None,
        };
        // An index that finds no row leaves no document to examine.
        if let Question::Match { .. } = self.question
            && let Some(advice) = advice::for_any_document(path, values.as_deref().unwrap_or_default())
        {
            hints::tell(advice);
        }
        Ok(work(&match self.question {
            Question::Exists => Requirement::to_exist(path, coverage),
            _ => Requirement::to_match(path, values.as_deref(), coverage),
        }))
    }
}
