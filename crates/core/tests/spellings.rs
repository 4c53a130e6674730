//! The spellings of typed values: what is read beside XML Schema's, and what is written.

use fastrand::Rng;
use xmlb_model::atomic::Invalid::{Range, Spelling};
use xmlb_model::atomic::{self, Moment, spellings, write};

#[test]
fn integers_may_have_a_fraction_of_zero() {
    for (text, value) in [
        ("1.0", 1),
        ("-12.", -12),
        ("+.0", 0),
        ("-0.00", 0),
        ("1.5E3", 1500),
        ("1200e-2", 12),
        ("-9223372036854775808.0", i64::MIN),
    ] {
        assert_eq!(spellings::integer(text), Ok(value), "{text}");
    }
    for (text, why) in [
        ("1.5", Spelling),
        ("1e-1", Spelling),
        ("1,0", Spelling),
        ("1 000", Spelling),
        ("1e19", Range),
        ("1e99999999999", Range),
    ] {
        assert_eq!(spellings::integer(text), Err(why), "{text}");
    }
}

#[test]
fn booleans_may_have_capitals() {
    assert_eq!(["True", "FALSE", "yes"].map(spellings::boolean), [Ok(true), Ok(false), Err(Spelling)]);
}

#[test]
fn each_spelling_of_a_moment_means_what_xml_schema_spells() {
    for (text, plain) in [
        ("20240229", "2024-02-29"),
        ("22921208-02-01Z", "22921208-02-01Z"),
        ("2024022913", "2024-02-29T13:00:00"),
        ("202402291345-0500", "2024-02-29T13:45:00-05:00"),
        ("20240229134500+0100", "2024-02-29T13:45:00+01:00"),
        ("20240229134500.25Z", "2024-02-29T13:45:00.25"),
        ("20240229T134500Z", "2024-02-29T13:45:00"),
        ("2024-02-29 13:45:00.5+01", "2024-02-29T13:45:00.5+01:00"),
        ("2024-02-29T13:45", "2024-02-29T13:45:00"),
        ("2024-02-29t13:45:07,5z", "2024-02-29T13:45:07.5"),
        ("2024-02-29 13:45 +0530", "2024-02-29T13:45:00+05:30"),
        ("2024-02-29 13:45:00 UTC", "2024-02-29T13:45:00"),
        ("-0044-03-15 12:00", "-0044-03-15T12:00:00"),
        ("Thu, 29 Feb 2024 13:45:00 +0100", "2024-02-29T13:45:00+01:00"),
        ("thursday, 29 February 2024 1:45 GMT", "2024-02-29T01:45:00"),
        ("1 Sept 2024 13:45:00 PDT", "2024-09-01T13:45:00-07:00"),
        ("Thu, 29 Feb 24 13:45:00 +0100 (CET)", "2024-02-29T13:45:00+01:00"),
        ("29 Feb 2024", "2024-02-29"),
    ] {
        assert_eq!(spellings::moment(text).map(Moment::instant), Ok(atomic::date_time(plain).unwrap()), "{text}");
    }
    assert_eq!(spellings::moment("2024-02-29T23:30:00-05:00").unwrap().day, atomic::date("2024-02-29").unwrap());
}

#[test]
fn a_moment_with_two_readings_is_not_guessed() {
    for text in [
        "03.08.2016",
        "03/08/2016",
        "03-08-2016",
        "16-08-03",
        "160803",
        "03082016",
        "202402",
        "2024",
        "1701011012",
        "01 Feb 03",
        "Mon, 29 Feb 24 13:45 GMT",
        "2024-02-29 13:45 CST",
        "29 Feb 2024 13:45 IST",
        "2024-02-29 1345",
        "2024-02-29T13:45.5",
        "29 Ju 2024",
        "today",
        "é",
        "",
    ] {
        assert_eq!(spellings::moment(text), Err(Spelling), "{text}");
    }
    for text in ["2023-02-29 10:00", "20240229250000", "30 Feb 2024", "2024-02-29T13:45+1500"] {
        assert_eq!(spellings::moment(text), Err(Range), "{text}");
    }
}

#[test]
fn what_is_written_reads_back() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..20_000 {
        let day = rng.i64(-2_500_000..2_000_000_000) >> rng.u8(..24);
        assert_eq!(atomic::date(&write::date(day)), Ok(day));
        let micros = i128::from(rng.i64(..) >> rng.u8(..40)) / 10i128.pow(rng.u32(..7)) * 10i128.pow(rng.u32(..2));
        assert_eq!(atomic::date_time(&write::date_time(micros)), Ok(micros));
        let float = [f64::from_bits(rng.u64(..)), rng.f64(), f64::INFINITY, -0.0][rng.usize(..4)];
        let read = atomic::double(&write::float(float)).unwrap();
        assert!(read.to_bits() == float.to_bits() || read.is_nan() && float.is_nan(), "{float}");
    }
    for len in (0..10).chain([3 << 16, 500_000]) {
        let bytes: Vec<u8> = (0..len).map(|_| rng.u8(..)).collect();
        assert_eq!(atomic::base64(&write::base64(&bytes).unwrap()).unwrap(), Some(bytes));
    }
    assert_eq!([1.5, 1e20, 1e-7].map(write::float), ["1.5", "1E20", "1E-7"]);
    assert_eq!(write::float(0.1f32), "0.1");
}

#[test]
fn base64_may_be_broken_into_lines() {
    let read = |text: &str| atomic::base64(text).unwrap();
    assert_eq!([read(" eG1s\r\n\tYg= =\n"), read("eG1sYg==")], [Some(b"xmlb".to_vec()), Some(b"xmlb".to_vec())]);
    assert_eq!([read("eG1sYg==eG1s"), read("yes"), read("eG1s!"), read("eG1s\u{A0}")], [None, None, None, None]);
}
