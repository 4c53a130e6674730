//! A value of any atomic type.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt::{Display, UpperExp};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use super::{DateTime, Decimal, Duration, Type, write};
use crate::xml::QualifiedName;
use crate::{Result, fallible};

/// Where a variant has a [`Type`], that is the value's own, which may be a derived one.
#[derive(Clone, Debug)]
pub enum Atomic {
    /// Also `xs:untypedAtomic` and `xs:anyURI`.
    String(Rc<str>, Type),
    Boolean(bool),
    Integer(i128, Type),
    Decimal(Decimal),
    Float(f32),
    Double(f64),
    Duration(Rc<Duration>, Type),
    DateTime(Rc<DateTime>, Type),
    Binary(Rc<[u8]>, Type),
    QName(Rc<QualifiedName>),
}

/// How two values compare.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relation {
    Ordered(Ordering),
    /// Their types have equality, but no order.
    Unordered {
        is_equal: bool,
    },
    /// One of two numbers is NaN.
    NotANumber,
    Incomparable,
}

impl Relation {
    pub fn is_equal(self) -> bool {
        matches!(self, Self::Ordered(Ordering::Equal) | Self::Unordered { is_equal: true })
    }
}

/// Two numbers in the type that both are promoted to.
pub enum Numbers {
    Integers(i128, i128),
    Decimals(Decimal, Decimal),
    Floats(f32, f32),
    Doubles(f64, f64),
}

impl Atomic {
    /// For a text whose size the input controls.
    #[inline]
    pub fn text(text: &str, kind: Type) -> Result<Self> {
        fallible::check_room_if_large(text.len())?;
        Ok(Self::String(text.into(), kind))
    }

    #[inline]
    pub fn integer(value: impl Into<i128>) -> Self {
        Self::Integer(value.into(), Type::Integer)
    }

    #[inline]
    pub fn kind(&self) -> Type {
        match self {
            Self::String(_, kind)
            | Self::Integer(_, kind)
            | Self::Duration(_, kind)
            | Self::DateTime(_, kind)
            | Self::Binary(_, kind) => *kind,
            Self::Boolean(_) => Type::Boolean,
            Self::Decimal(_) => Type::Decimal,
            Self::Float(_) => Type::Float,
            Self::Double(_) => Type::Double,
            Self::QName(_) => Type::QName,
        }
    }

    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        if let Self::String(text, _) = self { Some(text) } else { None }
    }

    #[inline]
    pub fn is_untyped(&self) -> bool {
        matches!(self, Self::String(_, Type::Untyped))
    }

    pub fn is_nan(&self) -> bool {
        matches!(self, Self::Float(_) | Self::Double(_)) && self.as_double().is_some_and(f64::is_nan)
    }

    /// `None` unless it is a number.
    #[inline]
    pub fn as_double(&self) -> Option<f64> {
        match *self {
            Self::Integer(value, _) => Some(i64::try_from(value).map_or_else(|_| value as f64, |small| small as f64)),
            Self::Decimal(value) => Some(decimal_to_double(value)),
            Self::Float(value) => Some(value.into()),
            Self::Double(value) => Some(value),
            _ => None,
        }
    }

    pub(super) fn as_float(&self) -> Option<f32> {
        match *self {
            Self::Integer(value, _) => Some(value as f32),
            Self::Decimal(value) => value.to_string().parse().ok(),
            _ => self.as_double().map(|value| value as f32),
        }
    }

    /// `None` unless it is an integer or a decimal, and fits.
    pub fn as_decimal(&self) -> Option<Decimal> {
        match *self {
            Self::Integer(value, _) => Decimal::try_from_i128_with_scale(value, 0).ok(),
            Self::Decimal(value) => Some(value),
            _ => None,
        }
    }

    /// `None` unless both are numbers, and an integer fits in the decimal that it would become.
    #[inline]
    pub fn promoted_with(&self, other: &Self) -> Option<Numbers> {
        Some(match (self, other) {
            (Self::Integer(left, _), Self::Integer(right, _)) => Numbers::Integers(*left, *right),
            (Self::Double(_), _) | (_, Self::Double(_)) => Numbers::Doubles(self.as_double()?, other.as_double()?),
            (Self::Float(_), _) | (_, Self::Float(_)) => Numbers::Floats(self.as_float()?, other.as_float()?),
            _ => Numbers::Decimals(self.as_decimal()?, other.as_decimal()?),
        })
    }

    /// As XPath's `eq` and `lt` compare. Strings go by code point, and a time with no zone is in UTC.
    #[inline]
    pub fn relation(&self, other: &Self) -> Relation {
        let equality = |is_equal| Relation::Unordered { is_equal };
        let floats = |left: f64, right: f64| left.partial_cmp(&right).map_or(Relation::NotANumber, Relation::Ordered);
        match (self, other) {
            (Self::String(left, _), Self::String(right, _)) => Relation::Ordered(left.cmp(right)),
            (Self::Boolean(left), Self::Boolean(right)) => Relation::Ordered(left.cmp(right)),
            (Self::QName(left), Self::QName(right)) => equality(left == right),
            (Self::Binary(left, one), Self::Binary(right, two)) if one == two => Relation::Ordered(left.cmp(right)),
            (Self::Duration(left, one), Self::Duration(right, two)) => match one == two && *one != Type::Duration {
                true => Relation::Ordered((left.months, left.nanos).cmp(&(right.months, right.nanos))),
                false => equality(left == right),
            },
            (Self::DateTime(left, one), Self::DateTime(right, two)) if one.primitive() == two.primitive() => {
                match one.primitive() {
                    Type::DateTime | Type::Date | Type::Time => Relation::Ordered(left.instant().cmp(&right.instant())),
                    _ => equality(left.instant() == right.instant()),
                }
            }
            _ => match self.promoted_with(other) {
                Some(Numbers::Integers(left, right)) => Relation::Ordered(left.cmp(&right)),
                Some(Numbers::Decimals(left, right)) => Relation::Ordered(left.cmp(&right)),
                Some(Numbers::Floats(left, right)) => floats(left.into(), right.into()),
                Some(Numbers::Doubles(left, right)) => floats(left, right),
                // An integer may be too large for a decimal.
                None => self.as_double().zip(other.as_double()).map_or(Relation::Incomparable, |(a, b)| floats(a, b)),
            },
        }
    }

    /// Equal values hash alike, and so do two NaNs. The exception is a float and a decimal that only rounds to it.
    pub fn hash_for_equality(&self, state: &mut impl Hasher) {
        match self {
            Self::String(text, _) => text.hash(state),
            Self::Boolean(value) => value.hash(state),
            Self::Duration(value, _) => value.hash(state),
            Self::DateTime(value, _) => value.instant().hash(state),
            Self::Binary(bytes, _) => bytes.hash(state),
            Self::QName(name) => name.hash(state),
            // Adding zero turns a negative zero into a positive one.
            number => {
                number.as_double().filter(|value| !value.is_nan()).map(|value| (value + 0.0).to_bits()).hash(state)
            }
        }
    }

    /// As a cast to `xs:string` gives it.
    pub fn spelling(&self) -> Result<Cow<'_, str>> {
        Ok(Cow::Owned(match self {
            Self::String(text, _) => return Ok(Cow::Borrowed(text)),
            Self::Boolean(value) => return Ok(Cow::Borrowed(if *value { "true" } else { "false" })),
            Self::Integer(value, _) => value.to_string(),
            Self::Decimal(value) => value.normalize().to_string(),
            Self::Float(value) => spell_float(*value, 1e-6, 1e6),
            Self::Double(value) => spell_float(*value, 1e-6, 1e6),
            Self::Duration(value, kind) => value.spell(*kind),
            Self::DateTime(value, kind) => value.spell(*kind),
            Self::Binary(bytes, Type::HexBinary) => write::hex(bytes)?,
            Self::Binary(bytes, _) => write::base64(bytes)?,
            Self::QName(name) => name.as_name().qualified(),
        }))
    }
}

/// Correctly rounded.
fn decimal_to_double(value: Decimal) -> f64 {
    // Both are exact here, so the one division rounds once.
    if value.mantissa().unsigned_abs() < 1 << 53 && value.scale() <= 18 {
        return value.mantissa() as i64 as f64 / 10i64.pow(value.scale()) as f64;
    }
    value.to_string().parse().unwrap_or(f64::NAN)
}

/// With an exponent unless its size is from `least` to under `most`.
fn spell_float<F: Copy + PartialOrd + Into<f64> + Display + UpperExp + std::ops::Neg<Output = F>>(
    value: F,
    least: F,
    most: F,
) -> String {
    let wide: f64 = value.into();
    if !wide.is_finite() {
        return write::float(value);
    }
    if wide == 0.0 || (least..most).contains(&value) || (least..most).contains(&-value) {
        return value.to_string();
    }
    let text = format!("{value:E}");
    if text.contains('.') { text } else { text.replace('E', ".0E") }
}
