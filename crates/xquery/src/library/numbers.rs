//! Functions on numbers.

use std::f64::consts::PI;

use xmlb_model::atomic::{self, Atomic, Decimal, NO_PREFIXES, Type};
use xmlb_model::{Error, Result};

use super::Table;
use super::call::{Call, give, unless_empty};
use crate::data::Sequence;

pub const TABLE: Table = &[
    ("number(xs:anyAtomicType? = .) as xs:double", |call| {
        give(
            call.atomic(0)
                .and_then(|value| value.cast(Type::Double, NO_PREFIXES).ok()?.as_double())
                .unwrap_or(f64::NAN),
        )
    }),
    ("abs(xs:numeric?) as xs:numeric?", |call| {
        in_own_type(call, i128::checked_abs, |value| Some(value.abs()), f64::abs)
    }),
    ("floor(xs:numeric?) as xs:numeric?", |call| in_own_type(call, Some, |value| Some(value.floor()), f64::floor)),
    ("ceiling(xs:numeric?) as xs:numeric?", |call| in_own_type(call, Some, |value| Some(value.ceil()), f64::ceil)),
    ("round(xs:numeric?, xs:integer = none) as xs:numeric?", |call| round(call, false)),
    ("round-half-to-even(xs:numeric?, xs:integer = none) as xs:numeric?", |call| round(call, true)),
    ("math:pi() as xs:double", |_| give(PI)),
    ("math:exp(xs:double?) as xs:double?", |call| give(call.double(0).map(f64::exp))),
    ("math:exp10(xs:double?) as xs:double?", |call| give(call.double(0).map(|exponent| 10f64.powf(exponent)))),
    ("math:log(xs:double?) as xs:double?", |call| give(call.double(0).map(f64::ln))),
    ("math:log10(xs:double?) as xs:double?", |call| give(call.double(0).map(f64::log10))),
    ("math:sqrt(xs:double?) as xs:double?", |call| give(call.double(0).map(f64::sqrt))),
    ("math:sin(xs:double?) as xs:double?", |call| give(call.double(0).map(f64::sin))),
    ("math:cos(xs:double?) as xs:double?", |call| give(call.double(0).map(f64::cos))),
    ("math:tan(xs:double?) as xs:double?", |call| give(call.double(0).map(f64::tan))),
    ("math:asin(xs:double?) as xs:double?", |call| give(call.double(0).map(f64::asin))),
    ("math:acos(xs:double?) as xs:double?", |call| give(call.double(0).map(f64::acos))),
    ("math:atan(xs:double?) as xs:double?", |call| give(call.double(0).map(f64::atan))),
    ("math:atan2(xs:double, xs:double) as xs:double", |call| {
        give(call.double(0).zip(call.double(1)).map(|(y, x)| y.atan2(x)))
    }),
    ("math:pow(xs:double?, xs:numeric) as xs:double?", |call| {
        give(call.double(0).zip(call.double(1)).map(|(x, y)| x.powf(y)))
    }),
];

fn in_own_type<'t>(
    call: &Call<'_, 't>,
    integer: impl Fn(i128) -> Option<i128>,
    decimal: impl Fn(Decimal) -> Option<Decimal>,
    double: impl Fn(f64) -> f64,
) -> Result<Sequence<'t>> {
    unless_empty(call.atomic(0), |value| {
        match *value {
            Atomic::Integer(value, _) => integer(value).map(Atomic::integer),
            Atomic::Decimal(value) => decimal(value).map(Atomic::Decimal),
            Atomic::Float(value) => Some(Atomic::Float(double(value.into()) as f32)),
            _ => value.as_double().map(double).map(Atomic::Double),
        }
        .ok_or_else(|| Error::coded("FOAR0002", "a number is too large"))
    })
}

fn round<'t>(call: &Call<'_, 't>, to_even: bool) -> Result<Sequence<'t>> {
    let places = call.integer(1).unwrap_or(0).clamp(-2000, 2000) as i64;
    let decimal = |value| atomic::round_decimal(value, places, to_even);
    in_own_type(
        call,
        |value| round_integer(value, places, to_even),
        decimal,
        |value| round_double(value, places, to_even),
    )
}

fn round_integer(value: i128, places: i64, to_even: bool) -> Option<i128> {
    let Some(unit) = 10i128.checked_pow((-places).max(0) as u32) else { return Some(0) };
    let (below, rest) = (value.div_euclid(unit), value.rem_euclid(unit));
    let goes_up = rest > unit - rest || rest == unit - rest && !(to_even && below % 2 == 0);
    (below + i128::from(goes_up)).checked_mul(unit)
}

/// It rounds the double's exact value, which may lie just beside the half that its shortest digits show.
fn round_double(value: f64, places: i64, to_even: bool) -> f64 {
    match places {
        _ if !value.is_finite() => value,
        0 => {
            if to_even {
                value.round_ties_even()
            } else {
                atomic::round(value)
            }
        }
        _ => {
            // No double has more digits than this.
            let exact = format!("{:.800e}", value.abs());
            let (digits, exponent) = exact.split_once('e').unwrap_or_default();
            let digits = digits.replace('.', "");
            let Ok(kept) = usize::try_from(exponent.parse::<i64>().unwrap_or(0) + 1 + places) else {
                return 0f64.copysign(value);
            };
            let Some((kept, dropped)) = digits.split_at_checked(kept).filter(|_| kept < 30) else { return value };
            let below: u128 = kept.parse().unwrap_or(0);
            let dropped = dropped.trim_end_matches('0');
            let goes_up = dropped > "5" || dropped == "5" && if to_even { below % 2 == 1 } else { value > 0.0 };
            format!("{}e{}", below + u128::from(goes_up), -places).parse().unwrap_or(value).copysign(value)
        }
    }
}
