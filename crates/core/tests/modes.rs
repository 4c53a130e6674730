//! What each mode accepts in a file, and what it says of it.

mod common;

use fastrand::Rng;
use xmlb_model::ErrorKind;
use xmlb_model::xml::Mode::{Normal, Repair, Strict};

use common::files::{FAULTS, check_modes, gzip, packed_somehow, read, records, zstd};
use common::generate::for_documents;
use common::{assert_same, reference};

const WINDOW: usize = 64 * 1024;

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn normal_accepts_what_has_one_reading() {
    let declared = |label: &str| format!("<?xml version='1.0' encoding='{label}'?><a>é</a>");
    let latin1 = b"<?xml version='1.0' encoding='ISO-8859-1'?><a>\xE9</a>";
    for file in [
        format!("\r\n {}", declared("UTF-8")).into_bytes(),
        [b"\n".repeat(3 * WINDOW), latin1.to_vec()].concat(),
        "<a>é</a>\0".into(),
        "<a>é</a>\r\n\x1A".into(),
        ["<a>é</a>".into(), b"\0\0 \0".repeat(WINDOW)].concat(),
        declared("utf-16").into(),
        declared("UTF-32").into(),
        declared("IBM037").into(),
        format!("\u{FEFF}{}", declared("ISO-8859-1")).into(),
        format!("\u{FEFF}\u{FEFF}{}", declared("UTF-8")).into(),
        format!("\n\u{FEFF}{}", declared("UTF-8")).into(),
        utf16(&format!("\u{FEFF}{}", declared("UTF-8"))),
        utf16(&format!("\u{FEFF}\u{FEFF}\n{}\0", declared("UTF-16"))),
        [b"\xEF\xBB\xBF".to_vec(), utf16("<a>é</a>")].concat(),
        [&b"\xFF\xFE"[..], latin1].concat(),
        gzip(latin1),
        [gzip(latin1), vec![0; 512]].concat(),
        zstd(latin1),
        [b"\x50\x2A\x4D\x18\x01\0\0\0x".to_vec(), zstd(latin1)].concat(),
    ] {
        let start = file[..file.len().min(60)].escape_ascii();
        assert_eq!(read(&file, Normal).unwrap_or_else(|error| panic!("{start}: {error}")), ("<a>é</a>".into(), vec![]));
        assert_eq!(check_modes(&file), [false, true, true], "{start}");
    }
}

#[test]
fn repair_guesses_and_says_so() {
    let cases: &[(&[u8], &str, &str)] = &[
        (
            b"<a>\n x\x01\x02</a>",
            "<a>\n x\u{FFFD}\u{FFFD}</a>",
            "2 forbidden characters replaced by U+FFFD (first at line 2, column 3)",
        ),
        (
            b"<a b='&#0;'>\0\x0E</a>\0",
            "<a b=\"\u{FFFD}\">\u{FFFD}\u{FFFD}</a>",
            "3 forbidden characters replaced by U+FFFD (first at line 1, column 7)",
        ),
        (
            b"<a>\0\x01</a>",
            "<a>\u{FFFD}\u{FFFD}</a>",
            "2 forbidden characters replaced by U+FFFD (first at line 1, column 4)",
        ),
        (b"<a>&#xD83D;x</a>", "<a>\u{FFFD}x</a>", "1 forbidden character replaced by U+FFFD (at line 1, column 4)"),
        (
            b"<a b='&#55357;&#56832;'>&#xD83D;&#xDE00;</a>",
            "<a b=\"😀\">😀</a>",
            "2 surrogate pairs joined into one character (first at line 1, column 7)",
        ),
        (b"<a>\xC3\xA9\xE9\x80\xC3</a>", "<a>éé€Ã</a>", "3 bytes read as windows-1252 (first at line 1, column 5)"),
        (b"<a>&nbsp;&euro;</a>", "<a>\u{A0}€</a>", "2 HTML entity references resolved (first at line 1, column 4)"),
        (
            b"<a b='?x&y=1'>R & D;&#;&</a>",
            "<a b=\"?x&amp;y=1\">R &amp; D;&amp;#;&amp;</a>",
            "4 bare ampersands kept as text (first at line 1, column 9)",
        ),
        (
            b"<!DOCTYPE a [<!ENTITY e '&#38;'>]>\n<a>&e;</a>",
            "<!DOCTYPE a><a>&amp;</a>",
            "1 bare ampersand kept as text (at line 2, column 4)",
        ),
        (
            b"<!DOCTYPE a [<!ELEMENT>]><a/>",
            "<!DOCTYPE a><a/>",
            "1 broken internal DTD subset skipped (at line 1, column 23)",
        ),
        (
            b"<!DOCTYPE a SYSTEM 'a' [<!ENTITY e 'x>]>\n<a>it's</a>",
            "<!DOCTYPE a SYSTEM \"a\"><a>it's</a>",
            "1 broken internal DTD subset skipped (at line 1, column 1)",
        ),
        (
            b"<a>& \x01</a>",
            "<a>&amp; \u{FFFD}</a>",
            "1 bare ampersand kept as text (at line 1, column 4); 1 forbidden character replaced by U+FFFD (at line 1, column 6)",
        ),
    ];
    for &(file, text, report) in cases {
        let (found, tallies) = read(file, Repair).unwrap_or_else(|error| panic!("{}: {error}", file.escape_ascii()));
        assert_eq!((&*found, &*tallies.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ")), (text, report));
        assert_eq!(check_modes(file), [false, false, true], "{}", file.escape_ascii());
    }
}

#[test]
fn control_codes_in_latin1_are_kept_with_a_doubt_or_repaired() {
    let file = b"<?xml version='1.0' encoding='ISO-8859-1'?><a>\x80</a>";
    let found =
        [Strict, Normal, Repair].map(|mode| read(file, mode).unwrap()).map(|(text, tallies)| (text, tallies.len()));
    assert_eq!(found, [("<a>\u{80}</a>".into(), 0), ("<a>\u{80}</a>".into(), 1), ("<a>€</a>".into(), 1)]);
}

#[test]
fn no_mode_takes_what_has_no_repair() {
    let tar = [&b"a.xml"[..], &[0; 252], b"ustar\0"].concat();
    let cases: &[(&[u8], &str)] = &[
        (b"<a>\x01<b></a>", "does not match"),
        (b"<a>&no;</a>", "not declared"),
        (b"<a/>\0x", "outside the root"),
        (b"<a/>\x01", "outside the root"),
        (b"\0<a/>", ""),
        (b"<a/>\xEF\xBF\xBD", "outside the root"),
        (b"<a/><a/>", "second root"),
        (b"PK\x03\x04\x14\0", "a zip archive"),
        (b"BZh91AY&SY", "bzip2"),
        (b"\xFD7zXZ\0", "xz"),
        (b"%PDF-1.7\n%\xE2\xE3", "a PDF document"),
        (b"\xEF\xBB\xBF\n {\"a\": 1}", "JSON"),
        (&gzip(b"[1]"), "JSON"),
        (&gzip(&tar), "a tar archive"),
        (&gzip(&gzip(b"<a/>")), "compressed twice"),
        (&[gzip(b"<a/>"), b"more".into()].concat(), "other bytes follow"),
        (&gzip(b""), "no root element"),
    ];
    for &(file, cause) in cases {
        let error = read(file, Repair).unwrap_err();
        assert!(error.kind() == ErrorKind::Document && error.detail().contains(cause), "{error}, not {cause}");
        assert_eq!(check_modes(file), [false; 3]);
    }
}

#[test]
fn a_repair_is_the_same_across_the_edge_of_a_window() {
    for (fault, repaired) in
        [("&#xD83D;&#xDE00;", "😀"), ("&nbsp;", "\u{A0}"), ("&abc d", "&amp;abc d"), ("\0\0", "\u{FFFD}\u{FFFD}")]
    {
        for before in WINDOW - 24..WINDOW {
            let filler = "x".repeat(before);
            let (text, tallies) = read(format!("<a>{filler}{fault}</a>").as_bytes(), Repair).unwrap();
            assert_same(&text, &format!("<a>{filler}{repaired}</a>"), fault);
            assert_eq!(tallies[0].first.to_string(), format!("line 1, column {}", before + 4));
        }
    }
}

#[test]
fn repair_gives_a_well_formed_value_or_an_error() {
    let mut accepted = [0; 3];
    for_documents(4000, 4, |rng, text| {
        let mut file = text.as_bytes().to_vec();
        for _ in 0..rng.usize(1..4) {
            let at = [0, file.len(), rng.usize(..=file.len()), rng.usize(..=file.len())][rng.usize(..4)];
            file.splice(at..at, FAULTS[rng.usize(..FAULTS.len())].iter().copied());
        }
        accepted.iter_mut().zip(check_modes(&file)).for_each(|(count, is_read)| *count += usize::from(is_read));
        if let Ok((text, _)) = read(&file, Repair) {
            reference(&text);
        }
    });
    assert!(accepted[0] + 20 < accepted[1] && accepted[1] + 200 < accepted[2], "{accepted:?}");
}

#[test]
fn a_truncated_or_corrupt_archive_fails_with_that_cause() {
    let rng = &mut Rng::with_seed(1);
    let text = format!("<a>{}</a>", (0..20_000).map(|_| format!("<b>{}</b>", rng.u32(..))).collect::<String>());
    for (name, whole) in [("gzip", gzip(text.as_bytes())), ("zstd", zstd(text.as_bytes()))] {
        let lengths = (4..20).chain((0..30).map(|_| rng.usize(20..whole.len()))).chain(whole.len() - 9..whole.len());
        for len in lengths.collect::<Vec<_>>() {
            let error = records(&whole[..len], "/a/b", Repair).unwrap_err();
            assert!(error.message().contains(&format!("the {name} data is truncated")), "{len}: {error}");
        }
        for _ in 0..60 {
            let mut damaged = whole.clone();
            damaged[rng.usize(20..whole.len())] ^= 1 << rng.u8(..8);
            match read(&damaged, Normal) {
                Ok((found, _)) => assert_same(&found, &text, "a bit that means nothing"),
                Err(error) => assert!(error.message().contains(&format!("the {name} data is")), "{error}"),
            }
        }
    }
}

#[test]
fn a_huge_zstd_window_is_a_limit_and_no_damage() {
    assert_eq!(read(b"\x28\xB5\x2F\xFD\x00\xA0\x21\0\0<a/>", Normal).unwrap_err().kind(), ErrorKind::TooBig);
}

#[test]
fn entities_may_add_as_much_to_a_compressed_file_as_to_a_plain_one() {
    let text = format!("<!DOCTYPE a [<!ENTITY e '{}'>]><a>{}</a>", "x".repeat(100), "&e;".repeat(120_000));
    assert_eq!(read(&zstd(text.as_bytes()), Normal).unwrap().0.len(), 12_000_000 + "<!DOCTYPE a><a></a>".len());
}

#[test]
fn splitting_reads_several_roots_and_documents() {
    let latin1: &[u8] = b"<?xml version='1.0' encoding='ISO-8859-1'?>\n<r>\xC3\xA9</r>";
    let embedded: &[u8] = b"<r><![CDATA[<?xml version='1.0' encoding='KOI8-R'?>\xC3\xA9]]></r>";
    let cases: &[(&[&[u8]], &[&str])] = &[
        (&[b"<r>1</r>\n", b"<!--c--><r>2</r>\0", b"<r>3</r>"], &["<r>1</r>", "<r>2</r>", "<r>3</r>"]),
        (
            &[b"<!DOCTYPE r [<!ENTITY e '1'>]><r>&e;</r><r>&e;</r>", b"<!DOCTYPE r [<!ENTITY e '2'>]><r>&e;</r>"],
            &["<r>1</r>", "<r>1</r>", "<r>2</r>"],
        ),
        (&[b"<!DOCTYPE r [<!ATTLIST r k CDATA '1'>]><r/>", b"<?xml version='1.0'?><r/>"], &["<r k=\"1\"/>", "<r/>"]),
        (
            &[b"<r>\xC3\xA9</r>", latin1, b"\x1A\xEF\xBB\xBF<?xml version='1.0'?><r>\xC3\xA9</r>\n", latin1],
            &["<r>é</r>", "<r>Ã©</r>", "<r>é</r>", "<r>Ã©</r>"],
        ),
        (&[embedded, b"<r>\xC3\xA9</r>"], &["<r>&lt;?xml version='1.0' encoding='KOI8-R'?&gt;é</r>", "<r>é</r>"]),
        (&[&utf16("\u{FEFF}<r>1</r>"), &utf16("\u{FEFF}<?xml version='1.0'?><r>2</r>")], &["<r>1</r>", "<r>2</r>"]),
    ];
    for &(parts, expected) in cases {
        assert_eq!(records(&parts.concat(), "/r", Normal).unwrap(), expected);
        assert!(records(&parts.concat(), "/r", Strict).unwrap_err().hint().unwrap().contains("'normal'"));
    }
    for (file, cause) in [
        ("<r/><?xml version='1.0'?>", "no root element"),
        ("<r/>text<r/>", "outside the root"),
        ("<!DOCTYPE r [<!ENTITY e '1'>]><r/><?xml version='1.0'?><r>&e;</r>", "not declared"),
        ("<r/><?xml version='1.0' encoding='no'?><r/>", "not supported"),
    ] {
        assert!(records(file.as_bytes(), "/r", Normal).unwrap_err().detail().contains(cause), "{file}");
    }
}

#[test]
fn documents_end_to_end_keep_their_encodings_wherever_windows_end() {
    for seed in 0..10 {
        let rng = &mut Rng::with_seed(seed);
        let (mut file, mut expected) = (Vec::new(), Vec::new());
        while file.len() < 12 * WINDOW {
            let encodings: [(&str, &str, &[u8], &str); 4] = [
                ("", "UTF-8", b"\xC3\xA9", "é"),
                ("\u{FEFF}", "UTF-8", b"\xC3\xA9", "é"),
                ("", "latin1", b"\xC3\xA9", "Ã©"),
                ("", "cp850", b"\x82", "é"),
            ];
            let (mark, label, bytes, text) = encodings[rng.usize(..4)];
            let times = 1 + (rng.usize(..40) << (10 * usize::from(rng.usize(..2000) == 0)));
            let space = ["", "\n", "\r\n"][rng.usize(..3)];
            file.extend(
                [
                    format!("{mark}<?xml version='1.0' encoding='{label}'?><r>").as_bytes(),
                    &bytes.repeat(times),
                    b"</r>",
                    space.as_bytes(),
                ]
                .concat(),
            );
            expected.push(format!("<r>{}</r>", text.repeat(times)));
        }
        assert!(records(&packed_somehow(rng, &file), "/r", Normal).unwrap() == expected, "seed {seed}");
    }
}
