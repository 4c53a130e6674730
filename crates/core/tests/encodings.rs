//! A file's encoding comes from its byte order mark and its declaration.

mod common;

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
        (b"\xFF\xFE\0\0<\0\0\0".to_vec(), "UTF-32"),
    ] {
        let error = reprint(&source).unwrap_err();
        assert!(error.detail().contains(detail), "{error}, not {detail}");
    }
}
