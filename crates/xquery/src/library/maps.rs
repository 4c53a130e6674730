//! Functions on maps.

use indexmap::IndexMap;
use xmlb_model::atomic::Atomic;
use xmlb_model::error::excerpt;
use xmlb_model::{Result, cancel, fallible};

use super::Table;
use super::call::{Call, give};
use crate::data::{Array, Item, Map, SameKey, Sequence};

pub const TABLE: Table = &[
    ("map:size(map(*)) as xs:integer", |call| give(call.map(0).len())),
    ("map:keys(map(*)) as xs:anyAtomicType*", |call| {
        Sequence::of(call.map(0).entries()?.map(|(key, _)| Ok(key.clone())))
    }),
    ("map:contains(map(*), xs:anyAtomicType) as xs:boolean", |call| give(value(call).is_some())),
    ("map:get(map(*), xs:anyAtomicType) as item()*", |call| give(value(call).cloned().unwrap_or_default())),
    ("map:entry(xs:anyAtomicType, item()*) as map(*)", |call| with_entry(Map::default(), call, 0)),
    ("map:put(map(*), xs:anyAtomicType, item()*) as map(*)", |call| with_entry(call.map(0).clone(), call, 1)),
    ("map:remove(map(*), xs:anyAtomicType*) as map(*)", |call| {
        let mut map = call.map(0).clone();
        call.args[1].each(&mut |key| Ok(key.as_atomic().map(|key| map.remove(key)).is_some()))?;
        give(map)
    }),
    ("map:for-each(map(*), function(xs:anyAtomicType, item()*) as item()*) as item()*", |call| {
        Sequence::joined(call.map(0).entries()?.map(|(key, value)| call.apply(1, [key.clone().into(), value.clone()])))
    }),
    ("map:merge(map(*)*, map(*) = none) as map(*)", merge),
    ("map:find(item()*, xs:anyAtomicType) as array(*)", |call| {
        let mut found = Array::default();
        call.atomic(1).map_or(Ok(()), |key| find(&call.args[0], key, &mut found))?;
        give(found)
    }),
];

fn value<'c, 't>(call: &Call<'c, 't>) -> Option<&'c Sequence<'t>> {
    call.map(0).get(call.atomic(1)?)
}

/// The key is argument `index`, and the value the next.
fn with_entry<'t>(mut map: Map<'t>, call: &Call<'_, 't>, index: usize) -> Result<Sequence<'t>> {
    map.put(call.args[index].one_atomic("a key")?, call.args[index + 1].clone())?;
    give(map)
}

fn merge<'t>(call: &Call<'_, 't>) -> Result<Sequence<'t>> {
    let duplicates =
        call.choice(1, "duplicates", &["use-first", "use-last", "use-any", "combine", "reject"], "FOJS0005")?;
    let mut maps =
        call.args[0].held().iter().filter_map(|item| if let Item::Map(map) = item { Some(map) } else { None });
    let mut merged = maps.next().cloned().unwrap_or_default();
    // Joining a key's values one at a time would be quadratic.
    let mut combined = IndexMap::<SameKey, Vec<Sequence>>::new();
    for map in maps {
        for (key, value) in map.entries()? {
            call.state.check_stack()?;
            match (merged.get(key), duplicates) {
                (None, _) | (_, Some("use-last")) => merged.put(key.clone(), value.clone())?,
                (_, Some("reject")) => {
                    return fail!("FOJS0003", "two maps have the key \"{}\"", excerpt(&key.spelling()?));
                }
                (Some(first), Some("combine")) => fallible::push(
                    combined.entry(SameKey(key.clone())).or_insert_with(|| vec![first.clone()]),
                    value.clone(),
                )?,
                _ => {}
            }
        }
    }
    combined
        .into_iter()
        .try_for_each(|(key, values)| merged.put(key.0, Sequence::joined(values.into_iter().map(Ok))?))?;
    give(merged)
}

fn find<'t>(items: &Sequence<'t>, key: &Atomic, found: &mut Array<'t>) -> Result<()> {
    cancel::poll();
    items.held().iter().try_for_each(|item| match item {
        Item::Array(array) => array.members().try_for_each(|member| find(member, key, found)),
        Item::Map(map) => {
            map.get(key).map_or(Ok(()), |value| found.push(value.clone()))?;
            map.entries()?.try_for_each(|(_, value)| find(value, key, found))
        }
        _ => Ok(()),
    })
}
