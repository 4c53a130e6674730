//! Files as people have them: compressed, in other encodings, and faulty.

use std::io::Write;

use fastrand::Rng;
use xmlb_core::xpath::Path;
use xmlb_core::{split, value};
use xmlb_model::Result;
use xmlb_model::xml::{Input, Mode, Tally, Tolerance};

use super::{DOCUMENT, print};

/// Bits of text that each mode treats in its own way.
pub const FAULTS: &[&[u8]] = &[
    b"\x01",
    b"\0",
    b"\x1A",
    b"\xE9",
    b"\x80",
    b"\xEF\xBF\xBF",
    b"\xEF\xBB\xBF",
    b"&",
    b"&#14;",
    b"&#xD83D;",
    b"&#xDE00;",
    b"&#xD83D;&#xDE00;",
    b"&nbsp;",
    b"&no;",
    b"&#;",
    b"<",
    b">",
    b"'",
    b"\r",
    b"<a/>",
    b"<!DOCTYPE a [<!ENTITY e 'x>]>",
    b"<?xml version='1.0' encoding='ISO-8859-1'?>",
];

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// With a checksum, as the program `zstd` writes it.
pub fn zstd(bytes: &[u8]) -> Vec<u8> {
    let mut context = zstd_safe::CCtx::create();
    context.set_parameter(zstd_safe::CParameter::ChecksumFlag(true)).unwrap();
    let mut frame = Vec::with_capacity(zstd_safe::compress_bound(bytes.len()));
    context.compress2(&mut frame, bytes).unwrap();
    frame
}

/// As it is, or compressed whole or in two members.
pub fn packed_somehow(rng: &mut Rng, bytes: &[u8]) -> Vec<u8> {
    let (first, second) = bytes.split_at(rng.usize(..=bytes.len()));
    match rng.usize(..5) {
        0 => gzip(bytes),
        1 => zstd(bytes),
        2 => [gzip(first), gzip(second)].concat(),
        3 => [zstd(first), zstd(second)].concat(),
        _ => bytes.to_vec(),
    }
}

/// The printed value, and what was repaired.
pub fn read(bytes: &[u8], mode: Mode) -> Result<(String, Vec<Tally>)> {
    let tolerance = Tolerance::new(mode);
    let stored = value::parse(Input::bytes(bytes).tolerating(&tolerance), DOCUMENT)?;
    Ok((print(&stored), tolerance.tallies()))
}

/// The printed records.
pub fn records(bytes: &[u8], path: &str, mode: Mode) -> Result<Vec<String>> {
    let mut records = Vec::new();
    let input = Input::stream(bytes, bytes.len() as u64).tolerating(&Tolerance::new(mode));
    split::split(input, &Path::compile(path)?, None, |record| {
        records.push(print(record));
        Ok(())
    })?;
    Ok(records)
}

/// What holds for any bytes: each mode takes what the one before it does, and gives a well-formed value.
pub fn check_modes(bytes: &[u8]) -> [bool; 3] {
    let [strict, normal, repair] = [Mode::Strict, Mode::Normal, Mode::Repair].map(|mode| read(bytes, mode));
    if let Ok((text, tallies)) = &strict {
        assert_eq!((text, tallies.len()), (&normal.as_ref().unwrap().0, 0));
    }
    match (&normal, &repair) {
        (Ok(normal), _) if normal.1.is_empty() => assert_eq!(normal, repair.as_ref().unwrap()),
        (Err(_), Ok((_, tallies))) => assert!(!tallies.is_empty(), "a repair is silent"),
        _ => {}
    }
    for error in [&strict, &normal].into_iter().filter_map(|outcome| outcome.as_ref().err()) {
        assert_eq!(
            error.hint().is_some_and(|hint| hint.contains("'repair'")),
            repair.is_ok(),
            "{error}: {:?}",
            error.hint()
        );
    }
    if let Ok((text, _)) = &repair {
        assert_eq!(&print(&value::parse(Input::text(text), DOCUMENT).unwrap()), text);
    }
    [strict.is_ok(), normal.is_ok(), repair.is_ok()]
}
