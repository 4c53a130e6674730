//! The narrowest SQL type whose getter reads all the values of a path, and loses nothing of them.

use xmlb_model::atomic::{self, spellings};

/// The digits that a `double precision` is written with, at most.
const DOUBLE_DIGITS: usize = 17;
/// A longer run of digits is no amount.
const LONGEST_NUMBER: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SqlType {
    Bigint,
    Numeric,
    Double,
    Boolean,
    Date,
    Timestamptz,
    Text,
}

impl SqlType {
    /// The first that fits wins. So `1` is a boolean, and `20240229` a date, only beside a value that can be nothing else.
    const BY_PREFERENCE: [Self; 6] =
        [Self::Bigint, Self::Numeric, Self::Double, Self::Boolean, Self::Date, Self::Timestamptz];

    pub fn name(self) -> &'static str {
        match self {
            Self::Bigint => "bigint",
            Self::Numeric => "numeric",
            Self::Double => "double precision",
            Self::Boolean => "boolean",
            Self::Date => "date",
            Self::Timestamptz => "timestamptz",
            Self::Text => "text",
        }
    }

    fn fits(self, text: &str) -> bool {
        match self {
            Self::Bigint => is_amount(text) && atomic::long(text).is_ok(),
            Self::Numeric => is_amount(text) && !text.contains(['e', 'E']) && atomic::decimal(text).is_ok(),
            Self::Double => is_amount(text) && is_exact_double(text),
            Self::Boolean => spellings::boolean(text).is_ok(),
            Self::Date => has_time(text) == Some(false),
            Self::Timestamptz => has_time(text).is_some(),
            Self::Text => true,
        }
    }
}

/// False for what looks like a code, such as `007` or `+4930123`.
fn is_amount(text: &str) -> bool {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    text.len() <= LONGEST_NUMBER && !matches!(unsigned.as_bytes(), [b'+', ..] | [b'0', b'0'..=b'9', ..])
}

fn is_exact_double(text: &str) -> bool {
    let mantissa = text.split(['e', 'E']).next().unwrap_or(text);
    let digits = mantissa.trim_matches(['-', '0', '.']).bytes().filter(u8::is_ascii_digit).count();
    atomic::double(text).is_ok_and(|number| digits == 0 || digits <= DOUBLE_DIGITS && number.is_normal())
}

/// `None` unless the text names a day.
fn has_time(text: &str) -> Option<bool> {
    let moment = spellings::moment(text).ok()?;
    let (year, ..) = atomic::civil(moment.day);
    // The getters would read the serial number `20240229-01` as a day with a zone.
    let is_doubtful = moment.time.is_none() && moment.zone.is_some() && atomic::date(text).is_err();
    ((1..=9999).contains(&year) && !is_doubtful).then_some(moment.time.is_some())
}

/// What the values so far allow.
#[derive(Default)]
pub(super) struct Guess {
    has_values: bool,
    /// In the order of [`SqlType::BY_PREFERENCE`].
    is_ruled_out: [bool; SqlType::BY_PREFERENCE.len()],
    /// Some value is not written as `YYYY-MM-DD`.
    pub has_other_than_plain_dates: bool,
}

impl Guess {
    /// `text` is trimmed, and not empty.
    pub fn add(&mut self, text: &str) {
        self.has_values = true;
        for (candidate, is_ruled_out) in SqlType::BY_PREFERENCE.iter().zip(&mut self.is_ruled_out) {
            *is_ruled_out = *is_ruled_out || !candidate.fits(text);
        }
        self.has_other_than_plain_dates |= text.len() != "YYYY-MM-DD".len() || atomic::date(text).is_err();
    }

    pub fn best(&self) -> SqlType {
        let place = self.is_ruled_out.iter().position(|&is_ruled_out| self.has_values && !is_ruled_out);
        place.map_or(SqlType::Text, |place| SqlType::BY_PREFERENCE[place])
    }
}
