//! Functions that make one value of many.

use std::cmp::Ordering;

use xmlb_model::Result;
use xmlb_model::atomic::{Atomic, NO_PREFIXES, Relation, Type};
use xmlb_model::cancel::Ticker;

use super::Table;
use super::call::{Call, give, unless_empty};
use crate::data::Sequence;
use crate::eval::{calculate, untyped_as_double};
use crate::expr::Operator;

pub const TABLE: Table = &[
    ("sum(xs:anyAtomicType*, xs:anyAtomicType? = none) as xs:anyAtomicType?", |call| match sum(&call.args[0])? {
        Some(sum) => give(sum),
        None => give(call.args.get(1).cloned().unwrap_or(0usize.into())),
    }),
    ("avg(xs:anyAtomicType*) as xs:anyAtomicType?", |call| {
        unless_empty(sum(&call.args[0])?, |sum| {
            calculate(Operator::Divide, &sum, &Atomic::integer(call.args[0].len() as u64))
        })
    }),
    ("max(xs:anyAtomicType*, xs:string = none) as xs:anyAtomicType?", |call| extreme(call, Ordering::Greater)),
    ("min(xs:anyAtomicType*, xs:string = none) as xs:anyAtomicType?", |call| extreme(call, Ordering::Less)),
];

/// Untyped values are taken as doubles. `add` gets `None` with the first.
fn fold(values: &Sequence, mut add: impl FnMut(Option<Atomic>, Atomic) -> Result<Atomic>) -> Result<Option<Atomic>> {
    let ticker = Ticker::default();
    values.atomics().try_fold(None, |so_far, value| {
        ticker.tick();
        add(so_far, untyped_as_double(value)?).map(Some)
    })
}

fn sum(values: &Sequence) -> Result<Option<Atomic>> {
    let family = |value: &Atomic| if value.as_double().is_some() { Type::Numeric } else { value.kind() };
    fold(values, |sum, value| match (sum, family(&value)) {
        (None, Type::Numeric | Type::YearMonthDuration | Type::DayTimeDuration) => Ok(value),
        (Some(sum), own) if family(&sum) == own => calculate(Operator::Add, &sum, &value),
        _ => fail!("FORG0006", "an {} cannot be added here", value.kind()),
    })
}

fn extreme<'t>(call: &Call<'_, 't>, wanted: Ordering) -> Result<Sequence<'t>> {
    let collation = call.collation(1)?;
    let found = fold(&call.args[0], |best, value| {
        let best = best.unwrap_or_else(|| value.clone());
        let (winner, loser) = match collation.relation(&value, &best) {
            Relation::Ordered(order) if order == wanted => (value, best),
            Relation::NotANumber if value.is_nan() => (value, best),
            Relation::Ordered(_) | Relation::NotANumber => (best, value),
            _ => return fail!("FORG0006", "an {} and an {} cannot be put in order", best.kind(), value.kind()),
        };
        match (winner.kind().primitive(), loser.kind().primitive()) {
            (Type::Decimal, wider @ Type::Float)
            | (Type::Decimal | Type::Float, wider @ Type::Double)
            | (Type::AnyUri, wider @ Type::String) => winner.cast(wider, NO_PREFIXES),
            _ => Ok(winner),
        }
    });
    found.map(Sequence::from)
}
