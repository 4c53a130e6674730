//! The IBM code pages that browsers, and so encoding_rs, do not have.

/// The characters of the highest bytes, sixteen to a line. Any lower byte is ASCII.
#[derive(Clone, Copy, PartialEq)]
pub struct CodePage(&'static str);

impl CodePage {
    pub fn numbered(number: u32) -> Option<Self> {
        Some(Self(match number {
            37 => IBM037,
            437 => IBM437,
            500 => IBM500,
            850 => IBM850,
            1047 => IBM1047,
            _ => return None,
        }))
    }

    /// The EBCDIC pages agree on the characters of a declaration, so this one can read any of those.
    pub const SOME_EBCDIC: Self = Self(IBM037);

    pub fn is_ebcdic(self) -> bool {
        self.0.starts_with('\0')
    }

    pub fn table(self) -> Box<[char; 256]> {
        let mut table = Box::new(std::array::from_fn(|byte| char::from(byte as u8)));
        table.iter_mut().rev().zip(self.0.chars().rev()).for_each(|(entry, c)| *entry = c);
        table
    }
}

const IBM437: &str = "\
    ÇüéâäàåçêëèïîìÄÅ\
    ÉæÆôöòûùÿÖÜ¢£¥₧ƒ\
    áíóúñÑªº¿⌐¬½¼¡«»\
    ░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
    └┴┬├─┼╞╟╚╔╩╦╠═╬╧\
    ╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀\
    αßΓπΣσµτΦΘΩδ∞φε∩\
    ≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{A0}";

const IBM850: &str = "\
    ÇüéâäàåçêëèïîìÄÅ\
    ÉæÆôöòûùÿÖÜø£Ø×ƒ\
    áíóúñÑªº¿®¬½¼¡«»\
    ░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
    └┴┬├─┼ãÃ╚╔╩╦╠═╬¤\
    ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀\
    ÓßÔÒõÕµþÞÚÛÙýÝ¯´\
    \u{AD}±‗¾¶§÷¸°¨·¹³²■\u{A0}";

// Mainframes end lines with 0x15. That is U+0085 by the standard, but XML 1.0 would not take it for a line end. So here
// it is a line feed, as it is in Java.
const IBM037: &str = "\
    \x00\x01\x02\x03\u{9C}\x09\u{86}\x7F\u{97}\u{8D}\u{8E}\x0B\x0C\x0D\x0E\x0F\
    \x10\x11\x12\x13\u{9D}\x0A\x08\u{87}\x18\x19\u{92}\u{8F}\x1C\x1D\x1E\x1F\
    \u{80}\u{81}\u{82}\u{83}\u{84}\x0A\x17\x1B\u{88}\u{89}\u{8A}\u{8B}\u{8C}\x05\x06\x07\
    \u{90}\u{91}\x16\u{93}\u{94}\u{95}\u{96}\x04\u{98}\u{99}\u{9A}\u{9B}\x14\x15\u{9E}\x1A\
    \x20\u{A0}âäàáãåçñ¢.<(+|\
    &éêëèíîïìß!$*);¬\
    -/ÂÄÀÁÃÅÇÑ¦,%_>?\
    øÉÊËÈÍÎÏÌ`:#@'=\"\
    Øabcdefghi«»ðýþ±\
    °jklmnopqrªºæ¸Æ¤\
    µ~stuvwxyz¡¿ÐÝÞ®\
    ^£¥·©§¶¼½¾[]¯¨´×\
    {ABCDEFGHI\u{AD}ôöòóõ\
    }JKLMNOPQR¹ûüùúÿ\
    \\÷STUVWXYZ²ÔÖÒÓÕ\
    0123456789³ÛÜÙÚ\u{9F}";

const IBM500: &str = "\
    \x00\x01\x02\x03\u{9C}\x09\u{86}\x7F\u{97}\u{8D}\u{8E}\x0B\x0C\x0D\x0E\x0F\
    \x10\x11\x12\x13\u{9D}\x0A\x08\u{87}\x18\x19\u{92}\u{8F}\x1C\x1D\x1E\x1F\
    \u{80}\u{81}\u{82}\u{83}\u{84}\x0A\x17\x1B\u{88}\u{89}\u{8A}\u{8B}\u{8C}\x05\x06\x07\
    \u{90}\u{91}\x16\u{93}\u{94}\u{95}\u{96}\x04\u{98}\u{99}\u{9A}\u{9B}\x14\x15\u{9E}\x1A\
    \x20\u{A0}âäàáãåçñ[.<(+!\
    &éêëèíîïìß]$*);^\
    -/ÂÄÀÁÃÅÇÑ¦,%_>?\
    øÉÊËÈÍÎÏÌ`:#@'=\"\
    Øabcdefghi«»ðýþ±\
    °jklmnopqrªºæ¸Æ¤\
    µ~stuvwxyz¡¿ÐÝÞ®\
    ¢£¥·©§¶¼½¾¬|¯¨´×\
    {ABCDEFGHI\u{AD}ôöòóõ\
    }JKLMNOPQR¹ûüùúÿ\
    \\÷STUVWXYZ²ÔÖÒÓÕ\
    0123456789³ÛÜÙÚ\u{9F}";

const IBM1047: &str = "\
    \x00\x01\x02\x03\u{9C}\x09\u{86}\x7F\u{97}\u{8D}\u{8E}\x0B\x0C\x0D\x0E\x0F\
    \x10\x11\x12\x13\u{9D}\x0A\x08\u{87}\x18\x19\u{92}\u{8F}\x1C\x1D\x1E\x1F\
    \u{80}\u{81}\u{82}\u{83}\u{84}\x0A\x17\x1B\u{88}\u{89}\u{8A}\u{8B}\u{8C}\x05\x06\x07\
    \u{90}\u{91}\x16\u{93}\u{94}\u{95}\u{96}\x04\u{98}\u{99}\u{9A}\u{9B}\x14\x15\u{9E}\x1A\
    \x20\u{A0}âäàáãåçñ¢.<(+|\
    &éêëèíîïìß!$*);^\
    -/ÂÄÀÁÃÅÇÑ¦,%_>?\
    øÉÊËÈÍÎÏÌ`:#@'=\"\
    Øabcdefghi«»ðýþ±\
    °jklmnopqrªºæ¸Æ¤\
    µ~stuvwxyz¡¿Ð[Þ®\
    ¬£¥·©§¶¼½¾Ý¨¯]´×\
    {ABCDEFGHI\u{AD}ôöòóõ\
    }JKLMNOPQR¹ûüùúÿ\
    \\÷STUVWXYZ²ÔÖÒÓÕ\
    0123456789³ÛÜÙÚ\u{9F}";
