//! Functions that take or give functions.

use std::cmp::Ordering;

use xmlb_model::atomic::{Atomic, Type};
use xmlb_model::{Result, fallible};

use super::call::{Call, give, unless_empty};
use super::{Table, names};
use crate::data::{Function, Item, Map, Sequence};
use crate::expr::Callee;
use crate::sorting;
use crate::types::{ItemType, SequenceType, Signature};

pub const TABLE: Table = &[
    ("for-each(item()*, function(item()) as item()*) as item()*", |call| {
        Sequence::joined(call.args[0].iter().map(|item| call.apply(1, [item.into()])))
    }),
    ("for-each-pair(item()*, item()*, function(item(), item()) as item()*) as item()*", |call| {
        Sequence::joined(
            call.args[0]
                .iter()
                .zip(call.args[1].iter())
                .map(|(left, right)| call.apply(2, [left.into(), right.into()])),
        )
    }),
    ("filter(item()*, function(item()) as xs:boolean) as item()*", |call| {
        Sequence::gather(|push| {
            call.args[0].each(&mut |item| Ok(!call.apply(1, [item.clone().into()])?.truth()? || push(item)?))
        })
    }),
    ("fold-left(item()*, item()*, function(item()*, item()) as item()*) as item()*", |call| {
        call.args[0].iter().try_fold(call.args[1].clone(), |so_far, item| call.apply(2, [so_far, item.into()]))
    }),
    ("fold-right(item()*, item()*, function(item(), item()*) as item()*) as item()*", |call| {
        call.args[0].iter().try_rfold(call.args[1].clone(), |so_far, item| call.apply(2, [item.into(), so_far]))
    }),
    ("sort(item()*, xs:string? = none, function(item()) as xs:anyAtomicType* = none) as item()*", |call| {
        let order = sorted(call, call.args[0].iter().map(Sequence::from))?;
        Sequence::of(order.into_iter().filter_map(|index| call.args[0].get(index)).map(Ok))
    }),
    ("apply(function(*), array(*)) as item()*", |call| {
        unless_empty(call.item(0), |function| match function.check_arity(call.array(1).len()) {
            Err(error) => fail!("FOAP0001", "{}", error.cause()),
            Ok(()) => function.call(call.array(1).members().cloned().collect()),
        })
    }),
    ("function-arity(function(*)) as xs:integer", |call| give(call.item(0).and_then(Item::arity))),
    ("function-name(function(*)) as xs:QName?", |call| match call.item(0) {
        Some(Item::Function(function)) => give(function.name.clone().map(Atomic::QName)),
        _ => Ok(Sequence::EMPTY),
    }),
    ("function-lookup(xs:QName, xs:integer) as function(*)?", |call| {
        let arity = call.integer(1).and_then(|arity| usize::try_from(arity).ok());
        unless_empty(names::name(call, 0).zip(arity), |(name, arity)| {
            let query = call.state.query;
            let callee = match query.functions_by_name.get(&(name.clone(), arity)) {
                Some(&index) => (!query.functions[index].updates).then_some(Callee::Declared(index)),
                None => super::callee(name, arity, &query.settings.namespaces)?,
            };
            callee.map(|callee| call.state.function_item(&callee, call.focus)).transpose()
        })
    }),
    ("random-number-generator(xs:anyAtomicType? = none) as map(xs:string, item())", |call| {
        let seed = match call.atomic(0) {
            Some(seed) => seed
                .spelling()?
                .bytes()
                .fold(0, |state: u64, byte| fastrand::Rng::with_seed(state ^ u64::from(byte)).u64(..)),
            None => call.state.now()?.local as u64,
        };
        generator(seed)
    }),
];

/// The indexes of `values`, in the order that the second and third arguments ask for.
pub(super) fn sorted<'t>(call: &Call<'_, 't>, values: impl Iterator<Item = Sequence<'t>>) -> Result<Vec<usize>> {
    let collation = call.collation(1)?;
    let mut keys = Vec::new();
    for value in values {
        call.state.check_stack()?;
        let key = if call.args.len() > 2 { call.apply(2, [value])? } else { value.atomized()? };
        let mut parts = Vec::new();
        key.atomics().try_for_each(|part| fallible::push(&mut parts, sorting::Key::new(part, &collation)?))?;
        fallible::push(&mut keys, parts)?;
    }
    sorting::order(keys.len(), |left, right| {
        let mut orders = keys[left].iter().zip(&keys[right]).map(|(left, right)| left.compare(right));
        orders
            .find(|order| !matches!(order, Ok(Ordering::Equal)))
            .unwrap_or(Ok(keys[left].len().cmp(&keys[right].len())))
    })
}

fn generator<'t>(seed: u64) -> Result<Sequence<'t>> {
    let mut random = fastrand::Rng::with_seed(seed);
    let number = random.f64();
    let next_seed = random.u64(..);
    let map = ItemType::Map(Some((Type::String, SequenceType { least: 1, most: 1, ..SequenceType::ANY }.into())));
    let signature = Signature { parameters: Vec::new(), result: SequenceType { item: map, least: 1, most: 1 } };
    let next = Function::item(None, signature.into(), Vec::new(), move |_, _| generator(next_seed))?;
    let signature = Signature { parameters: vec![SequenceType::ANY], result: SequenceType::ANY };
    let permute = Function::item(None, signature.into(), Vec::new(), move |_, arguments| {
        let mut items = arguments[0].to_vec()?;
        fastrand::Rng::with_seed(seed).shuffle(&mut items);
        give(items)
    })?;
    let mut generator = Map::default();
    for (key, value) in [("number", number.into()), ("next", next), ("permute", permute)] {
        generator.put(Atomic::text(key, Type::String)?, value.into())?;
    }
    give(generator)
}
