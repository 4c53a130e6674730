//! Values in the spellings of XML Schema.

use std::fmt::{Display, UpperExp};

use base64::Engine;

use super::{MICROS_PER_DAY, civil};
use crate::{Result, fallible};

/// The fewest digits that read back as the same `f32` or `f64`.
pub fn float<F: Copy + Into<f64> + Display + UpperExp>(value: F) -> String {
    match value.into() {
        f64::INFINITY => "INF".into(),
        f64::NEG_INFINITY => "-INF".into(),
        wide if wide == 0.0 || wide.is_nan() || (1e-6..1e15).contains(&wide.abs()) => value.to_string(),
        _ => format!("{value:E}"),
    }
}

/// `day` counts from 1970-01-01.
pub fn date(day: i64) -> String {
    let (year, month, day) = civil(day);
    format!("{}{:04}-{month:02}-{day:02}", if year < 0 { "-" } else { "" }, year.abs())
}

/// With no zone. `micros` count from 1970-01-01T00:00:00.
pub fn date_time(micros: i128) -> String {
    format!("{}T{}", date(micros.div_euclid(MICROS_PER_DAY) as i64), time(micros.rem_euclid(MICROS_PER_DAY) as i64))
}

/// `micros` count from midnight.
pub fn time(micros: i64) -> String {
    let seconds = micros / 1_000_000;
    let fraction = format!(".{:06}", micros % 1_000_000);
    let fraction = fraction.trim_end_matches('0').trim_end_matches('.');
    format!("{:02}:{:02}:{:02}{fraction}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

/// On one line.
pub fn base64(bytes: &[u8]) -> Result<String> {
    let mut text = String::new();
    for chunk in bytes.chunks(3 << 16) {
        crate::cancel::poll();
        fallible::append(&mut text, &super::BASE64.encode(chunk))?;
    }
    Ok(text)
}

/// In upper case.
pub fn hex(bytes: &[u8]) -> Result<String> {
    fallible::check_room_if_large(2 * bytes.len())?;
    let digit = |half: u8| char::from(b"0123456789ABCDEF"[usize::from(half)]);
    Ok(bytes.iter().flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]).collect())
}
