//! The names of encodings: those that browsers know, and IANA's and Java's others for the same.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_874, WINDOWS_1252, WINDOWS_1254};

use super::code_page::CodePage;

#[derive(Clone, Copy, PartialEq)]
pub enum Charset {
    Web(&'static Encoding),
    /// Browsers read three ISO encodings as the Windows code pages that extend them. XML means what it says, so here
    /// 0x80 to 0x9F are the control characters of the same number.
    Iso(&'static Encoding),
    Ascii,
    Page(CodePage),
    Utf32 {
        is_big_endian: bool,
    },
}

impl Charset {
    pub fn named(label: &str) -> Option<Self> {
        let lower = label.to_ascii_lowercase();
        Self::known_to_browsers(&lower).or_else(|| {
            let key: String = lower.trim_start_matches("x-").chars().filter(char::is_ascii_alphanumeric).collect();
            Self::keyed(&key).or_else(|| Self::keyed(key.strip_prefix("cs")?))
        })
    }

    /// The bytes of an ASCII character. A declaration need not say which of them comes first.
    pub fn width(self) -> usize {
        match self {
            Self::Utf32 { .. } => 4,
            Self::Web(encoding) if encoding == UTF_16LE || encoding == UTF_16BE => 2,
            _ => 1,
        }
    }

    pub fn is_ebcdic(self) -> bool {
        matches!(self, Self::Page(page) if page.is_ebcdic())
    }

    fn known_to_browsers(label: &str) -> Option<Self> {
        let encoding = Encoding::for_label_no_replacement(label.as_bytes())?;
        let is_extended = [WINDOWS_1252, WINDOWS_1254, WINDOWS_874].contains(&encoding);
        Some(if label.contains("ascii") || label.starts_with("ansi") {
            Self::Ascii
        } else if is_extended && !["125", "874"].iter().any(|page| label.contains(page)) {
            Self::Iso(encoding)
        } else {
            Self::Web(encoding)
        })
    }

    /// `key` is the letters and digits of a label.
    fn keyed(key: &str) -> Option<Self> {
        let (stem, digits) = key.split_at(key.trim_end_matches(|c: char| c.is_ascii_digit()).len());
        let number = digits.parse::<u32>().ok();
        match (stem, number) {
            ("cp" | "ibm" | "cpibm" | "ms" | "mswin" | "windows" | "ansi", Some(number)) => Self::numbered(number),
            ("iso", _) if let Some(part) = digits.strip_prefix("8859") => Self::iso_8859(part.parse().ok()?),
            ("l" | "latin" | "isolatin", Some(number)) => {
                Self::iso_8859(*[15, 1, 2, 3, 4, 9, 10, 13, 14, 15, 16].get(number as usize)?)
            }
            _ => Self::listed(key),
        }
    }

    fn iso_8859(part: u32) -> Option<Self> {
        Self::known_to_browsers(&format!("iso-8859-{part}"))
    }

    /// IBM's and Microsoft's numbers do not overlap.
    fn numbered(number: u32) -> Option<Self> {
        match number {
            367 => Some(Self::Ascii),
            819 => Self::iso_8859(1),
            912..=915 => Self::iso_8859(number - 910),
            1089 => Self::iso_8859(6),
            813 => Self::iso_8859(7),
            916 => Self::iso_8859(8),
            920 => Self::iso_8859(9),
            923 => Self::iso_8859(15),
            866 => Self::known_to_browsers("ibm866"),
            874 | 1250..=1258 => Self::known_to_browsers(&format!("windows-{number}")),
            5346..=5354 => Self::numbered(number - 4096),
            932 => Self::known_to_browsers("shift_jis"),
            936 => Self::known_to_browsers("gbk"),
            949 => Self::known_to_browsers("euc-kr"),
            950 => Self::known_to_browsers("big5"),
            _ => CodePage::numbered(number).map(Self::Page),
        }
    }

    fn listed(key: &str) -> Option<Self> {
        Self::known_to_browsers(match key {
            "utf32" | "utf32be" | "utf32le" | "utf32bebom" | "utf32lebom" | "ucs4" | "iso10646ucs4" => {
                return Some(Self::Utf32 { is_big_endian: true });
            }
            "ebcdiccpus" | "ebcdiccpca" | "ebcdiccpnl" | "ebcdiccpwt" => return Self::numbered(37),
            "ebcdiccpbe" | "ebcdiccpbh" | "ebcdiccpch" => return Self::numbered(500),
            "pc8codepage437" => return Self::numbered(437),
            "pc850multilingual" => return Self::numbered(850),
            "us" | "ascii" | "ascii7" | "usascii" | "iso646us" | "isoir6" | "ansix341986" => "ascii",
            "utf8" => "utf-8",
            "utf16"
            | "utf16be"
            | "utf16le"
            | "utf16lebom"
            | "ucs2"
            | "unicodebig"
            | "unicodebigunmarked"
            | "unicodelittle"
            | "unicodelittleunmarked" => "utf-16",
            "isoir199" | "isoceltic" => "iso-8859-14",
            "iso885915fdis" => "iso-8859-15",
            "isoir226" => "iso-8859-16",
            "tis620" | "tis6202533" => "tis-620",
            "koi8r" => "koi8-r",
            "koi8u" => "koi8-u",
            "shiftjis" | "windows31j" => "shift_jis",
            "eucjp" | "eucjis" | "extendedunixcodepackedformatforjapanese" => "euc-jp",
            "iso2022jp" | "jis" | "jisencoding" => "iso-2022-jp",
            "euckr" | "ksc5601" | "ksc56011987" => "euc-kr",
            "gbk" | "euccn" | "gb231280" | "gb23121980" => "gbk",
            "gb18030" | "gb180302022" => "gb18030",
            "big5hk" | "big5hkscs" => "big5",
            "macroman" => "macintosh",
            "maccyrillic" => "x-mac-cyrillic",
            _ => return None,
        })
    }
}
