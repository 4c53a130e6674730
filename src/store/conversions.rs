//! The small functions that the SQL of `xpath2sql` calls: on positions, and XPath's rules for numbers and strings.

use pgrx::pg_sys::{self, Datum};
use xmlb_core::sql::place;
use xmlb_core::xpath::{number, strings};
use xmlb_core::{limits, room};

use crate::call::{Answer, Call, sql_functions};
use crate::encoding::from_database;
use crate::memory::{self, Detoasted};
use crate::stored::{return_text, return_value};

sql_functions! {
    xmlstore_root_position => |call| return_value(place::root(&call.bytes(0))),
    xmlstore_parent_position => |call| {
        let levels = usize::try_from(call.datum(1).value() as i32).ok();
        let position = call.bytes(0);
        levels.and_then(|levels| place::ancestor(&position, levels)).map_or(Ok(None), return_value)
    },
    xmlstore_ancestor_positions => ancestor_positions,
    xmlstore_subtree_end => |call| {
        let position = call.bytes(0);
        room::expect(position.len())?;
        return_value(&place::subtree_end(&position))
    },

    xpath_number => |call| with_texts(call, |[text]| return_number(number::parse(text))),
    xpath_string => |call| return_text(&number::format(if call.has(0) { float(call.datum(0)) } else { f64::NAN })),
    xpath_round => |call| return_number(number::round(float(call.datum(0)))),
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
    xpath_substring_before => |call| with_texts(call, |[text, part]| return_text(strings::around(text, part).0)),
    xpath_substring_after => |call| with_texts(call, |[text, part]| return_text(strings::around(text, part).1)),
    xpath_substring => |call| with_texts(call, |[text]| {
        return_text(strings::substring(text, float(call.datum(1)), call.has(2).then(|| float(call.datum(2)))))
    }),
    xpath_normalize_space => |call| with_texts(call, |[text]| return_text(&strings::normalize_space(text)?)),
    xpath_translate => |call| with_texts(call, |[text, from, to]| return_text(&strings::translate(text, from, to)?)),
    xpath_lower_case => |call| with_texts(call, |[text]| return_text(&strings::lower_case(text)?)),
    xpath_upper_case => |call| with_texts(call, |[text]| return_text(&strings::upper_case(text)?)),
    xpath_replace => |call| with_texts(call, |[text, pattern, replacement, flags]| {
        return_text(&strings::replace(text, pattern, replacement, flags)?)
    }),
}

fn float(datum: Datum) -> f64 {
    f64::from_bits(datum.value() as u64)
}

/// In SQL, NaN equals itself and is above all numbers. NULL is closer to XPath's.
fn return_number(value: f64) -> Answer {
    Ok((!value.is_nan()).then(|| value.to_bits().into()))
}

fn arithmetic(call: &Call, operation: fn(f64, f64) -> f64) -> Answer {
    return_number(operation(float(call.datum(0)), float(call.datum(1))))
}

/// Lends the first `N` arguments.
fn with_texts<const N: usize>(call: &Call, work: impl FnOnce([&str; N]) -> Answer) -> Answer {
    let arguments: [_; N] = std::array::from_fn(|index| call.bytes(index));
    let mut texts = [const { std::borrow::Cow::Borrowed("") }; N];
    for (text, argument) in texts.iter_mut().zip(&arguments) {
        *text = from_database(argument)?;
    }
    work(texts.each_ref().map(|text| &**text))
}

fn sum(call: &Call) -> Answer {
    // SAFETY: the argument is declared float8[], and is not NULL.
    let numbers = unsafe { <pgrx::Array<f64> as pgrx::FromDatum>::from_datum(call.datum(0), false) };
    return_number(
        numbers.iter().flat_map(|numbers| numbers.iter()).fold(0.0, |sum, number| sum + number.unwrap_or(f64::NAN)),
    )
}

fn ancestor_positions(call: &Call) -> Answer {
    let (position, itself, above) = (call.bytes(0), call.boolean(1), call.boolean(2));
    let wanted = place::lineage(&position).filter(|found| if found.len() == position.len() { itself } else { above });
    let (mut copies, mut size) = (Vec::new(), 0);
    for ancestor in wanted {
        crate::poll();
        size += ancestor.len();
        memory::check_size(size)?;
        limits::push(&mut copies, Detoasted::new(ancestor)?)?;
    }
    let mut items: Vec<_> = copies.iter().map(|copy| copy.varlena().datum()).collect();
    let (count, align) = (items.len() as i32, pg_sys::TYPALIGN_INT as _);
    // SAFETY: the items are live values of the type described.
    Ok(Some(unsafe { pg_sys::construct_array(items.as_mut_ptr(), count, pg_sys::BYTEAOID, -1, false, align) }.into()))
}
