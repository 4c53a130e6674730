//! `fn:format-integer`, whose pictures also serve the parts of dates.

use xmlb_model::error::excerpt;
use xmlb_model::{Error, Result};

use super::words;

/// The zero of the ten digits that `c` is one of.
pub fn zero_of(c: char) -> Option<char> {
    let is_digit = |code: &u32| char::from_u32(*code).is_some_and(xmlb_model::regex::is_decimal_digit);
    // Unicode keeps each ten together and in order, though one ten may follow another.
    let before = (0..=u32::from(c)).rev().take_while(is_digit).count().checked_sub(1)?;
    char::from_u32(u32::from(c) - before as u32 % 10)
}

/// Where the digits of a number are parted. Each place counts digits from the decimal point.
#[derive(Default)]
pub struct Grouping {
    /// Rising.
    pub separators: Vec<(usize, char)>,
    repeats: bool,
}

impl Grouping {
    /// The separators repeat for longer numbers if they are alike and evenly spread over the picture's `digits`.
    pub fn new(separators: Vec<(usize, char)>, digits: usize) -> Self {
        let repeats = separators.first().is_some_and(|&(size, separator)| {
            (1..).zip(&separators).all(|(count, &each)| each == (count * size, separator))
                && digits <= (separators.len() + 1) * size
        });
        Self { separators, repeats }
    }

    pub fn at(&self, place: usize) -> Option<char> {
        let place = self
            .separators
            .first()
            .filter(|(size, _)| self.repeats && place.is_multiple_of(*size))
            .map_or(place, |&(size, _)| size);
        self.separators.binary_search_by_key(&place, |&(place, _)| place).ok().map(|index| self.separators[index].1)
    }

    /// `digits` are ASCII, and come in order away from the decimal point. So does the result.
    pub fn apply(&self, digits: impl Iterator<Item = u8>, zero: char) -> Vec<char> {
        let digit = |digit: u8| char::from_u32(u32::from(zero) + u32::from(digit - b'0'));
        digits
            .enumerate()
            .flat_map(|(place, each)| [self.at(place).filter(|_| place > 0), digit(each)])
            .flatten()
            .collect()
    }

    /// With at least `least` digits.
    pub fn whole(&self, digits: &str, least: usize, zero: char) -> String {
        let padding = std::iter::repeat_n(b'0', least.saturating_sub(digits.len()));
        self.apply(digits.bytes().rev().chain(padding), zero).into_iter().rev().collect()
    }
}

/// Such as `#,##0`.
pub struct Digits {
    pub zero: char,
    pub least: usize,
    /// With the optional ones.
    pub count: usize,
    pub grouping: Grouping,
}

impl Digits {
    /// `signs` come in order away from the decimal point. `Some(None)` if none is a digit.
    pub fn parse(signs: impl Iterator<Item = char> + Clone) -> Option<Option<Self>> {
        let Some(zero) = signs.clone().find_map(zero_of) else { return Some(None) };
        let mut separators: Vec<(usize, char)> = Vec::new();
        let mut least = 0;
        let mut count = 0;
        for sign in signs {
            match zero_of(sign) {
                Some(own) if own == zero && least == count => least += 1,
                None if sign == '#' => {}
                None if !sign.is_alphanumeric() && separators.last().map_or(0, |last| last.0) < count => {
                    separators.push((count, sign));
                    continue;
                }
                _ => return None,
            }
            count += 1;
        }
        let ends_well = separators.last().is_none_or(|last| last.0 < count);
        ends_well.then(|| Some(Self { zero, least, count, grouping: Grouping::new(separators, count) }))
    }
}

/// `None` if `token` names no numbering in letters or words, or that has no form for `number`.
pub fn spelled(number: u128, token: &str, is_ordinal: bool) -> Option<String> {
    let text = match token {
        "A" | "a" => words::letters(number)?,
        "I" | "i" => words::roman(number)?,
        "W" | "w" | "Ww" if is_ordinal => words::ordinal(number),
        "W" | "w" | "Ww" => words::cardinal(number),
        _ => return None,
    };
    Some(in_case_of(token, &text))
}

/// `text` is in title case, as a token of two letters asks.
pub fn in_case_of(token: &str, text: &str) -> String {
    match token.as_bytes() {
        [letter] if letter.is_ascii_uppercase() => text.to_uppercase(),
        [_] => text.to_lowercase(),
        _ => text.into(),
    }
}

pub fn format(value: i128, picture: &str) -> Result<String> {
    let invalid = || Error::coded("FODF1310", format!("\"{}\" is not a picture of an integer", excerpt(picture)));
    let (token, modifier) = picture.rsplit_once(';').unwrap_or((picture, ""));
    let kind = modifier.strip_suffix(['a', 't']).unwrap_or(modifier);
    let is_variant =
        |variant: &str| variant.is_empty() || variant.len() > 2 && variant.starts_with('(') && variant.ends_with(')');
    if token.is_empty() || !kind.is_empty() && !kind.strip_prefix(['c', 'o']).is_some_and(is_variant) {
        return Err(invalid());
    }
    let is_ordinal = kind.starts_with('o');
    let number = value.unsigned_abs();
    let text = spelled(number, token, is_ordinal).map_or_else(
        || {
            let digits = Digits::parse(token.chars().rev()).ok_or_else(invalid)?;
            let text = digits.map_or(number.to_string(), |digits| {
                digits.grouping.whole(&number.to_string(), digits.least, digits.zero)
            });
            Result::Ok(text + if is_ordinal { words::suffix(number) } else { "" })
        },
        Ok,
    )?;
    Ok(if value < 0 { format!("-{text}") } else { text })
}
