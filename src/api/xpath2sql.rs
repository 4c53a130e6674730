//! `xpath2sql`, and the small functions that its SQL calls: on positions, and for XPath's numbers and strings.

use pgrx::pg_sys;
use xmlb_core::xpath::number;
use xmlb_core::xpath2sql::{self, global_position};
use xmlb_model::{atomic, fallible, strings};

use crate::args::path;
use crate::args::result::{return_text, return_value};
use crate::pg::array::{self, Array};
use crate::pg::call::{Answer, Call, sql_functions};
use crate::pg::encoding::from_database;
use crate::pg::varlena::Detoasted;

sql_functions! {
    xpath2sql => |call| {
        return_text(&xpath2sql::translate(path::recent(&call.bytes(0))?.path()?, call.optional_text(1)?.as_deref())?)
    },

    xmlstore_root_position => |call| return_value(global_position::root(&call.bytes(0))),
    xmlstore_parent_position => |call| {
        let levels = usize::try_from(call.int4(1)).ok();
        let position = call.bytes(0);
        levels.and_then(|levels| global_position::ancestor(&position, levels)).map_or(Ok(None), return_value)
    },
    xmlstore_ancestor_positions => ancestor_positions,
    xmlstore_subtree_end => |call| {
        let position = call.bytes(0);
        fallible::check_room_if_large(position.len())?;
        return_value(&global_position::subtree_end(&position))
    },

    xpath_number => |call| with_texts(call, |[text]| return_number(number::parse(text))),
    xpath_string => |call| return_text(&number::format(if call.has(0) { call.float8(0) } else { f64::NAN })),
    xpath_round => |call| return_number(atomic::round(call.float8(0))),
    xpath_add => |call| arithmetic(call, |left, right| left + right),
    xpath_subtract => |call| arithmetic(call, |left, right| left - right),
    xpath_multiply => |call| arithmetic(call, |left, right| left * right),
    xpath_div => |call| arithmetic(call, |left, right| left / right),
    xpath_mod => |call| arithmetic(call, |left, right| left % right),
    xpath_sum => sum,

    xpath_starts_with => |call| with_texts(call, |[text, part]| Ok(Some(text.starts_with(part).into()))),
    xpath_ends_with => |call| with_texts(call, |[text, part]| Ok(Some(text.ends_with(part).into()))),
    xpath_contains => |call| with_texts(call, |[text, part]| Ok(Some(text.contains(part).into()))),
    xpath_lang => |call| with_texts(call, |[language, wanted]| Ok(Some(strings::is_language(language, wanted)?.into()))),
    xpath_matches => |call| with_texts(call, |[text, pattern, flags]| Ok(Some(strings::matches(text, pattern, flags)?.into()))),
    xpath_string_length => |call| with_texts(call, |[text]| return_number(text.chars().count() as f64)),
    xpath_substring_before => |call| with_texts(call, |[text, part]| return_text(strings::split_at_first(text, part).0)),
    xpath_substring_after => |call| with_texts(call, |[text, part]| return_text(strings::split_at_first(text, part).1)),
    xpath_substring => |call| with_texts(call, |[text]| {
        return_text(strings::substring(text, call.float8(1), call.has(2).then(|| call.float8(2))))
    }),
    xpath_normalize_space => |call| with_texts(call, |[text]| return_text(&strings::normalize_space(text)?)),
    xpath_translate => |call| with_texts(call, |[text, from, to]| return_text(&strings::translate(text, from, to)?)),
    xpath_lower_case => |call| with_texts(call, |[text]| return_text(&strings::lower_case(text)?)),
    xpath_upper_case => |call| with_texts(call, |[text]| return_text(&strings::upper_case(text)?)),
    xpath_replace => |call| with_texts(call, |[text, pattern, replacement, flags]| {
        return_text(&strings::replace(text, pattern, replacement, flags)?)
    }),
}

/// NaN is returned as NULL, which compares more as XPath's NaN does. SQL's NaN equals itself and is above all numbers.
fn return_number(value: f64) -> Answer {
    Ok((!value.is_nan()).then(|| value.to_bits().into()))
}

fn arithmetic(call: &Call, operation: fn(f64, f64) -> f64) -> Answer {
    return_number(operation(call.float8(0), call.float8(1)))
}

/// Calls `work` with the first `N` arguments, in UTF-8.
fn with_texts<const N: usize>(call: &Call, work: impl FnOnce([&str; N]) -> Answer) -> Answer {
    let arguments: [_; N] = std::array::from_fn(|index| call.bytes(index));
    let mut texts = [const { std::borrow::Cow::Borrowed("") }; N];
    for (text, argument) in texts.iter_mut().zip(&arguments) {
        *text = from_database(argument)?;
    }
    work(texts.each_ref().map(|text| &**text))
}

fn sum(call: &Call) -> Answer {
    return_number(Array::argument(call, 0).fold_floats(0.0, |sum, number| sum + number.unwrap_or(f64::NAN)))
}

fn ancestor_positions(call: &Call) -> Answer {
    let position = call.bytes(0);
    let itself = call.boolean(1);
    let above = call.boolean(2);
    let wanted =
        global_position::lineage(&position).filter(|found| if found.len() == position.len() { itself } else { above });
    Ok(Some(array::of_varlenas(pg_sys::BYTEAOID, wanted.map(Detoasted::new))?))
}
