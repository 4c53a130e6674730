//! A file's encoding comes from its byte order mark and its declaration.

mod common;

use std::process::Command;

use xmlb_model::xml::Mode;

use common::files::{packed_somehow, read, records};
use common::generate::{for_documents, pick};
use common::{assert_same, reprint};

fn declared(label: &str, content: &[u8]) -> Vec<u8> {
    [format!("<?xml version='1.0' encoding='{label}'?><a>").as_bytes(), content, b"</a>"].concat()
}

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes_of).collect()
}

#[test]
fn a_declared_encoding_is_obeyed() {
    for (label, bytes, text) in [
        ("utf-8", "é😀".as_bytes(), "é😀"),
        ("US-ASCII", b"x", "x"),
        ("ISO-8859-1", b"\xE9\x80\x9F", "é\u{80}\u{9F}"),
        ("ISO-8859-2", b"\xB1", "ą"),
        ("ISO-8859-5", b"\xB6", "Ж"),
        ("ISO-8859-9", b"\xF0\x80", "ğ\u{80}"),
        ("ISO-8859-15", b"\xA4", "€"),
        ("windows-1251", b"\xC6", "Ж"),
        ("windows-1252", b"\xE9\x80", "é€"),
        ("windows-1254", b"\xF0\x80", "ğ€"),
        ("KOI8-R", b"\xF6", "Ж"),
        ("Shift_JIS", b"\x93\xFA\x95\x5C", "日表"),
        ("EUC-JP", b"\xC6\xFC", "日"),
        ("GB2312", b"\xD6\xD0", "中"),
        ("Big5", b"\xA4\xA4", "中"),
    ] {
        // With an odd period and this length, some character straddles two windows.
        for times in [1, 70_000] {
            let source = declared(label, &[bytes, b"x"].concat().repeat(times));
            assert_same(&reprint(&source).unwrap(), &format!("<a>{}</a>", format!("{text}x").repeat(times)), label);
        }
    }
}

#[test]
fn utf16_is_found_with_or_without_a_mark() {
    let root = format!("<a>{}</a>", "é😀".repeat(40_000));
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        for mark in ["", "\u{FEFF}"] {
            for declaration in ["", "<?xml version='1.0' encoding='UTF-16'?>"] {
                assert_same(
                    &reprint(&utf16(&format!("{mark}{declaration}{root}"), order)).unwrap(),
                    &root,
                    declaration,
                );
            }
        }
    }
}

#[test]
fn bytes_that_contradict_their_encoding_are_refused() {
    for (source, detail) in [
        (b"<a>\n\xE9</a>".to_vec(), "At line 2, column 1: the bytes here are not valid UTF-8."),
        (b"<a/>\xC3".to_vec(), "not valid UTF-8"),
        (declared("US-ASCII", b"\xE9"), "not valid US-ASCII"),
        (declared("Shift_JIS", b"\x93"), "not valid Shift_JIS"),
        (declared("UTF-16", b""), "the bytes are not UTF-16"),
        (declared("no-such", b""), "encoding \"no-such\" is not supported"),
        ([b"\xEF\xBB\xBF", &declared("ISO-8859-1", b"")[..]].concat(), "the declaration says \"ISO-8859-1\""),
        (utf16("<?xml version='1.0' encoding='UTF-8'?><a/>", u16::to_le_bytes), "the declaration says \"UTF-8\""),
        (b"\xFF\xFE<\0a\0>\0\x00\xD8<\0".to_vec(), "not valid UTF-16LE"),
        (b"\xFF\xFE\0\0<\0\0\0\0\0\x11\0".to_vec(), "not valid UTF-32LE"),
    ] {
        let error = reprint(&source).unwrap_err();
        assert!(error.detail().contains(detail), "{error}, not {detail}");
    }
}

fn iconv(text: &str, encoding: &str) -> Vec<u8> {
    let file = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!(
        "iconv-{:?}-{}",
        std::thread::current().id(),
        std::process::id()
    ));
    std::fs::write(&file, text).unwrap();
    let output = Command::new("iconv").args(["-f", "UTF-8", "-t", encoding]).arg(&file).output().unwrap();
    std::fs::remove_file(file).unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

#[test]
fn each_code_page_is_read_as_iconv_writes_it() {
    let latin1: String = ('\u{A0}'..='ÿ').chain(' '..='~').filter(|c| !"<>&".contains(*c)).collect();
    let dos = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ£ƒáíóúñÑªº¿¬½¼¡«»░▒▓│┤╣║╗╝┐└┴┬├─┼╚╔╩╦╠═╬┘┌█▄▀ßµ±÷°·²■";
    for (encoding, labels, text) in [
        ("IBM037", &["IBM037", "Cp037", "ebcdic-cp-us", "csIBM037"][..], &*latin1),
        ("IBM500", &["IBM500", "Cp500", "ebcdic-cp-ch"], &latin1),
        ("IBM1047", &["IBM1047", "IBM-1047"], &latin1),
        ("IBM437", &["IBM437", "Cp437", "csPC8CodePage437"], &format!("{dos}αΓπΣσ∞φ≡≥≤⌠⌡≈√ⁿ₧⌐╡╢")),
        ("IBM850", &["IBM850", "Cp850"], &format!("{dos}{latin1}ı‗")),
        ("ISO-8859-1", &["ISO8859_1", "ISO_8859-1", "IBM-819", "Latin-1"], &latin1),
        ("ISO-8859-15", &["ISO8859_15_FDIS", "Latin-9", "csISO885915"], "€"),
        ("ISO-8859-16", &["latin10", "ISO8859_16"], "ș"),
        ("CP1251", &["ansi-1251", "Cp1251", "cswindows1251"], "Ж"),
        ("KOI8-U", &["KOI8_U"], "Є"),
        ("EUC-JP", &["EUC_JP"], "日"),
        ("CP932", &["MS932", "windows-31j"], "日"),
        ("EUC-KR", &["EUC_KR", "MS949"], "한"),
        ("GBK", &["EUC_CN", "MS936"], "中"),
        ("UTF-16BE", &["UnicodeBigUnmarked", "ISO-10646-UCS-2"], "é"),
        ("UTF-32LE", &["UTF_32LE", "ISO-10646-UCS-4"], "😀"),
    ] {
        for label in labels {
            let file = iconv(&format!("<?xml version=\"1.0\" encoding=\"{label}\"?>\n<a>{text}</a>"), encoding);
            assert_same(&reprint(&file).expect(label), &format!("<a>{text}</a>"), label);
        }
    }
    let with_next_line = iconv("<?xml version='1.0' encoding='IBM1047'?>\u{85}<a>\u{85}</a>", "IBM1047");
    assert_eq!(reprint(&with_next_line).unwrap(), "<a>\n</a>");
    assert!(reprint(&iconv("<?xml version='1.0'?><a/>", "IBM037")).unwrap_err().detail().contains("which code page"));
}

#[test]
fn a_document_is_the_same_in_each_encoding_packed_or_not_whole_or_split() {
    const ENCODINGS: [&str; 12] = [
        "UTF-8",
        "UTF-16",
        "UTF-16BE",
        "UTF-32",
        "UTF-32BE",
        "UTF-32LE",
        "GB18030",
        "ISO-8859-1",
        "IBM850",
        "IBM037",
        "IBM500",
        "IBM1047",
    ];
    for_documents(150, 6, |rng, text| {
        let index = rng.usize(..ENCODINGS.len());
        let encoding = ENCODINGS[index];
        let text = if index > 6 { text.replace(|c| c > 'ÿ', "ß") } else { text.to_owned() };
        let lines = text.replace('\n', pick(rng, &["\n", "\r\n", "\r"]));
        let file = iconv(&format!("<?xml version='1.0' encoding='{encoding}'?>{lines}"), encoding);
        let file = packed_somehow(rng, &file);
        assert_same(&read(&file, Mode::Normal).unwrap().0, &text, encoding);
        assert_eq!(
            records(&file, "/*/*", Mode::Normal).unwrap(),
            records(text.as_bytes(), "/*/*", Mode::Strict).unwrap()
        );
    });
}
