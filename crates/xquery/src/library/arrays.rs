//! Functions on arrays.

use foldhash::HashSet;
use xmlb_model::Result;
use xmlb_model::atomic::Atomic;

use super::call::{Call, give};
use super::{Table, functions};
use crate::data::{Array, Item, Sequence};

pub const TABLE: Table = &[
    ("array:size(array(*)) as xs:integer", |call| give(call.array(0).len())),
    ("array:get(array(*), xs:integer) as item()*", |call| call.array(0).at(position(call)).cloned()),
    ("array:head(array(*)) as item()*", |call| call.array(0).at(1).cloned()),
    ("array:tail(array(*)) as array(*)", |call| {
        call.array(0).at(1).and_then(|_| copied(call.array(0).members().skip(1)))
    }),
    ("array:reverse(array(*)) as array(*)", |call| copied(call.array(0).members().rev())),
    ("array:put(array(*), xs:integer, item()*) as array(*)", |call| {
        let mut array = call.array(0).clone();
        array.set(position(call), call.args[2].clone()).and(give(array))
    }),
    ("array:append(array(*), item()*) as array(*)", |call| {
        let mut array = call.array(0).clone();
        array.push(call.args[1].clone()).and(give(array))
    }),
    ("array:insert-before(array(*), xs:integer, item()*) as array(*)", |call| {
        let array = call.array(0);
        let index = gap(array, position(call))?;
        copied(array.members().take(index).chain([&call.args[2]]).chain(array.members().skip(index)))
    }),
    ("array:subarray(array(*), xs:integer, xs:integer = none) as array(*)", |call| {
        let array = call.array(0);
        let start = gap(array, position(call))?;
        let end = match call.integer(2) {
            Some(..0) => return fail!("FOAY0002", "the length of a part of an array cannot be negative"),
            Some(length) => gap(array, position(call).saturating_add(length))?,
            None => array.len(),
        };
        copied(array.members().take(end).skip(start))
    }),
    ("array:remove(array(*), xs:integer*) as array(*)", |call| {
        let array = call.array(0);
        let positions = call.args[1]
            .atomics()
            .filter_map(|value| if let Atomic::Integer(position, _) = value { Some(position) } else { None });
        let removed = positions.map(|position| array.index_of(position)).collect::<Result<HashSet<_>>>()?;
        copied(array.members().enumerate().filter(|(index, _)| !removed.contains(index)).map(|(_, member)| member))
    }),
    ("array:join(array(*)*) as array(*)", |call| {
        copied(
            call.args[0]
                .held()
                .iter()
                .filter_map(|item| if let Item::Array(array) = item { Some(array) } else { None })
                .flat_map(Array::members),
        )
    }),
    ("array:flatten(item()*) as item()*", |call| Sequence::gather(|push| call.args[0].each_flattened(push))),
    ("array:for-each(array(*), function(item()*) as item()*) as array(*)", |call| {
        give(Array::of(members(call, 0).map(|member| call.apply(1, [member])))?)
    }),
    ("array:for-each-pair(array(*), array(*), function(item()*, item()*) as item()*) as array(*)", |call| {
        give(Array::of(members(call, 0).zip(members(call, 1)).map(|(left, right)| call.apply(2, [left, right])))?)
    }),
    ("array:filter(array(*), function(item()*) as xs:boolean) as array(*)", |call| {
        let kept = |member| Ok(call.apply(1, [Sequence::clone(&member)])?.truth()?.then_some(member));
        give(Array::of(members(call, 0).map(kept).filter_map(Result::transpose))?)
    }),
    ("array:fold-left(array(*), item()*, function(item()*, item()*) as item()*) as item()*", |call| {
        members(call, 0).try_fold(call.args[1].clone(), |so_far, member| call.apply(2, [so_far, member]))
    }),
    ("array:fold-right(array(*), item()*, function(item()*, item()*) as item()*) as item()*", |call| {
        members(call, 0).try_rfold(call.args[1].clone(), |so_far, member| call.apply(2, [member, so_far]))
    }),
    ("array:sort(array(*), xs:string? = none, function(item()*) as xs:anyAtomicType* = none) as array(*)", |call| {
        let order = functions::sorted(call, members(call, 0))?;
        give(Array::of(order.into_iter().map(|index| call.array(0).at(index as i128 + 1).cloned()))?)
    }),
];

fn position(call: &Call) -> i128 {
    call.integer(1).unwrap_or_default()
}

/// As [`Array::index_of`], but the position after the last member is allowed.
fn gap(array: &Array, position: i128) -> Result<usize> {
    if position == array.len() as i128 + 1 { Ok(array.len()) } else { array.index_of(position) }
}

fn members<'t>(call: &Call<'_, 't>, index: usize) -> impl DoubleEndedIterator<Item = Sequence<'t>> {
    call.array(index).members().cloned()
}

fn copied<'a, 't: 'a>(members: impl Iterator<Item = &'a Sequence<'t>>) -> Result<Sequence<'t>> {
    give(Array::of(members.cloned().map(Ok))?)
}
