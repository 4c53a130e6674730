//! Functions on sequences.

use foldhash::HashSet;
use xmlb_model::atomic::{self, Atomic};
use xmlb_model::{Result, fallible};

use super::Table;
use super::call::{Call, give};
use super::deep_equal::deep_equal;
use crate::collation::Distinct;
use crate::data::{Item, Sequence};

pub const TABLE: Table = &[
    ("true() as xs:boolean", |_| give(true)),
    ("false() as xs:boolean", |_| give(false)),
    ("boolean(item()*) as xs:boolean", |call| give(call.args[0].truth()?)),
    ("not(item()*) as xs:boolean", |call| give(!call.args[0].truth()?)),
    ("empty(item()*) as xs:boolean", |call| give(call.args[0].is_empty())),
    ("exists(item()*) as xs:boolean", |call| give(!call.args[0].is_empty())),
    ("count(item()*) as xs:integer", |call| give(call.args[0].len())),
    ("data(item()* = .) as xs:anyAtomicType*", |call| call.args[0].atomized()),
    ("head(item()*) as item()?", |call| give(call.args[0].get(0))),
    ("tail(item()*) as item()*", |call| give(call.args[0].slice(1..usize::MAX))),
    ("unordered(item()*) as item()*", |call| give(call.args[0].clone())),
    ("reverse(item()*) as item()*", |call| Sequence::of(call.args[0].iter().rev().map(Ok))),
    ("insert-before(item()*, xs:integer, item()*) as item()*", |call| {
        let index = usize::try_from(call.integer(1).unwrap_or_default().max(1) - 1).unwrap_or(usize::MAX);
        Sequence::joined(
            [call.args[0].slice(0..index), call.args[2].clone(), call.args[0].slice(index..usize::MAX)].map(Ok),
        )
    }),
    ("remove(item()*, xs:integer) as item()*", |call| {
        match call.integer(1).and_then(|position| usize::try_from(position).ok()) {
            Some(position @ 1..) => Sequence::joined(
                [call.args[0].slice(0..position - 1), call.args[0].slice(position..usize::MAX)].map(Ok),
            ),
            _ => give(call.args[0].clone()),
        }
    }),
    ("subsequence(item()*, xs:double, xs:double = none) as item()*", |call| {
        let start = atomic::round(call.double(1).unwrap_or_default());
        let end = call.double(2).map_or(f64::INFINITY, |length| start + atomic::round(length));
        // False for NaN, which selects nothing.
        give(if start < end {
            call.args[0].slice((start - 1.0) as usize..(end - 1.0) as usize)
        } else {
            Sequence::EMPTY
        })
    }),
    ("zero-or-one(item()*) as item()?", |call| counted(call, 0..=1, "FORG0003", "at most one item")),
    ("one-or-more(item()*) as item()+", |call| counted(call, 1..=usize::MAX, "FORG0004", "at least one item")),
    ("exactly-one(item()*) as item()", |call| counted(call, 1..=1, "FORG0005", "exactly one item")),
    ("distinct-values(xs:anyAtomicType*, xs:string = none) as xs:anyAtomicType*", distinct_values),
    ("index-of(xs:anyAtomicType*, xs:anyAtomicType, xs:string = none) as xs:integer*", |call| {
        let collation = call.collation(2)?;
        let is_wanted = |item: Item| {
            item.as_atomic()
                .zip(call.atomic(1))
                .is_some_and(|(value, wanted)| collation.relation(value, wanted).is_equal())
        };
        let mut position = 0usize;
        Sequence::gather(|push| {
            call.args[0].each(&mut |item| {
                position += 1;
                Ok(!is_wanted(item) || push(position.into())?)
            })
        })
    }),
    ("deep-equal(item()*, item()*, xs:string = none) as xs:boolean", |call| {
        give(deep_equal(&call.args[0], &call.args[1], &call.collation(2)?)?)
    }),
];

fn counted<'t>(
    call: &Call<'_, 't>,
    allowed: std::ops::RangeInclusive<usize>,
    code: &str,
    what: &str,
) -> Result<Sequence<'t>> {
    let value = &call.args[0];
    if allowed.contains(&value.len()) {
        give(value.clone())
    } else {
        fail!(code, "expected {what}, but got {}", value.describe())
    }
}

fn distinct_values<'t>(call: &Call<'_, 't>) -> Result<Sequence<'t>> {
    let collation = call.collation(1)?;
    let beside_floats = call.args[0].held().iter().any(|item| matches!(item, Item::Atomic(Atomic::Float(_))));
    let mut seen = HashSet::default();
    Sequence::gather(|push| {
        call.args[0].each(&mut |item| {
            let Item::Atomic(value) = &item else { return Ok(true) };
            fallible::reserve(|| seen.try_reserve(1))?;
            Ok(!seen.insert(Distinct { beside_floats, ..collation.distinct(value.clone())? }) || push(item)?)
        })
    })
}
