//! `fn:format-number`.

use xmlb_model::atomic::Atomic;
use xmlb_model::error::excerpt;
use xmlb_model::{Error, Result};

use super::DecimalFormat;
use super::integer::Grouping;

/// The picture for one sign.
struct Picture<'p> {
    prefix: &'p str,
    suffix: &'p str,
    /// The power of ten that a percent or per-mille sign multiplies by.
    shift: i64,
    whole: Part,
    fraction: Part,
    /// How many digits stand before the point when there is an exponent.
    scaling: usize,
    exponent_digits: usize,
}

/// One side of the decimal point.
struct Part {
    least: usize,
    most: usize,
    grouping: Grouping,
}

impl Part {
    /// `signs` come in order away from the point.
    fn parse(signs: impl Iterator<Item = char>, format: &DecimalFormat, may_repeat: bool) -> Option<Self> {
        let mut separators: Vec<(usize, char)> = Vec::new();
        let mut least = 0;
        let mut most = 0;
        for sign in signs {
            if sign == format.grouping && separators.last().map_or(0, |last| last.0) < most {
                separators.push((most, sign));
            } else if sign == format.optional_digit || format.is_digit(sign) && least == most {
                least += usize::from(format.is_digit(sign));
                most += 1;
            } else {
                return None;
            }
        }
        Some(Self { least, most, grouping: Grouping::new(separators, if may_repeat { most } else { usize::MAX }) })
    }
}

impl<'p> Picture<'p> {
    fn parse(text: &'p str, format: &DecimalFormat) -> Option<Self> {
        let is_active =
            |c: char| format.is_digit(c) || [format.point, format.grouping, format.optional_digit].contains(&c);
        let (prefix, rest) = text.split_at(text.find(is_active)?);
        let (active, suffix) = rest.split_at(rest.trim_end_matches(|c| !is_active(c)).len());
        let (mantissa, exponent) = active.split_once(format.exponent).unwrap_or((active, ""));
        let (whole, fraction) = mantissa.split_once(format.point).unwrap_or((mantissa, ""));
        let mut whole = Part::parse(whole.chars().rev(), format, true)?;
        let mut fraction = Part::parse(fraction.chars(), format, false)?;
        let shift = match (text.matches(format.percent).count(), text.matches(format.per_mille).count()) {
            (0, 0) => 0,
            (1, 0) if exponent.is_empty() => 2,
            (0, 1) if exponent.is_empty() => 3,
            _ => return None,
        };
        if whole.most + fraction.most == 0 || !exponent.chars().all(|c| format.is_digit(c)) {
            return None;
        }
        let scaling = whole.least;
        if whole.least == 0 && fraction.most == 0 {
            if exponent.is_empty() {
                whole.least = 1;
            } else {
                fraction.least = 1;
                fraction.most = 1;
            }
        }
        if !exponent.is_empty() && whole.least == 0 && whole.most > 0 {
            whole.least = 1;
        }
        if whole.least == 0 && fraction.least == 0 {
            fraction.least = 1;
        }
        Some(Self { prefix, suffix, shift, whole, fraction, scaling, exponent_digits: exponent.chars().count() })
    }

    fn write(&self, mut number: Number, format: &DecimalFormat) -> String {
        number.point += self.shift;
        let scales = self.exponent_digits > 0 && !number.digits.is_empty();
        let exponent =
            if scales { std::mem::replace(&mut number.point, self.scaling as i64) - self.scaling as i64 } else { 0 };
        number.round(self.fraction.most);
        let (whole, mut fraction) = number.parts();
        fraction += &"0".repeat(self.fraction.least.saturating_sub(fraction.len()));
        let mut text = self.whole.grouping.whole(&whole, self.whole.least, format.zero);
        if !fraction.is_empty() {
            text.push(format.point);
            text.extend(self.fraction.grouping.apply(fraction.bytes(), format.zero));
        }
        if self.exponent_digits > 0 {
            text.push(format.exponent);
            text.extend((exponent < 0).then_some(format.minus));
            text += &Grouping::default().whole(&exponent.abs().to_string(), self.exponent_digits, format.zero);
        }
        text
    }
}

/// A number's size. Its digits have no zero at either end, and `point` of them stand before the point.
struct Number {
    digits: Vec<u8>,
    point: i64,
}

impl Number {
    /// `text` has no exponent.
    fn parse(text: &str) -> Self {
        let (whole, fraction) =
            text.trim_start_matches('-').split_once('.').unwrap_or((text.trim_start_matches('-'), ""));
        let all = [whole, fraction].concat();
        let significant = all.trim_start_matches('0');
        Self {
            digits: significant.trim_end_matches('0').into(),
            point: significant.len() as i64 - fraction.len() as i64,
        }
    }

    /// A half goes to the even neighbour.
    fn round(&mut self, places: usize) {
        let Ok(kept) = usize::try_from(self.point + places as i64) else { return self.digits.clear() };
        let dropped = self.digits.split_off(kept.min(self.digits.len()));
        let goes_up =
            *dropped > *b"5".as_slice() || dropped == b"5" && self.digits.last().is_some_and(|digit| digit % 2 == 1);
        while self.digits.pop_if(|digit| *digit == if goes_up { b'9' } else { b'0' }).is_some() {}
        match self.digits.last_mut() {
            Some(digit) => *digit += u8::from(goes_up),
            None if goes_up => *self = Self { digits: vec![b'1'], point: self.point + 1 },
            None => {}
        }
    }

    /// The digits before the point, and those after it.
    fn parts(&self) -> (String, String) {
        let digit = |index: i64| {
            usize::try_from(index).ok().and_then(|index| self.digits.get(index)).map_or('0', |&digit| digit.into())
        };
        let point = if self.digits.is_empty() { 0 } else { self.point };
        ((0..point).map(digit).collect(), (point..self.digits.len() as i64).map(digit).collect())
    }
}

pub fn format(value: Option<&Atomic>, picture: &str, format: &DecimalFormat) -> Result<String> {
    let invalid = || Error::coded("FODF1310", format!("\"{}\" is not a picture of a number", excerpt(picture)));
    let pictures: Option<Vec<_>> = picture.split(format.separator).map(|text| Picture::parse(text, format)).collect();
    let pictures = pictures.filter(|pictures| pictures.len() <= 2).ok_or_else(invalid)?;
    let Some(value) = value.filter(|value| !value.is_nan()) else { return Ok(format.not_a_number.clone()) };
    let approximate = value.as_double().unwrap_or_default();
    let digits = match value {
        Atomic::Float(value) => value.to_string(),
        Atomic::Double(value) => value.to_string(),
        _ => value.spelling()?.into(),
    };
    let is_negative = digits.starts_with('-');
    let picture = pictures.get(usize::from(is_negative)).unwrap_or(&pictures[0]);
    let is_finite = (approximate * 10f64.powi(picture.shift as i32)).is_finite();
    let number = if is_finite { picture.write(Number::parse(&digits), format) } else { format.infinity.clone() };
    let minus = String::from_iter((is_negative && pictures.len() == 1).then_some(format.minus));
    Ok([&minus, picture.prefix, &number, picture.suffix].concat())
}
