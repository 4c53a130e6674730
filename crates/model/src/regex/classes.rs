//! The sets of characters that a pattern can name.

use std::sync::LazyLock;

use foldhash::HashMap;
use regex_syntax::ast::{self, Ast, ClassUnicodeKind};
use regex_syntax::hir::translate::Translator;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};

use crate::xml::chars;

pub static SPACE: LazyLock<ClassUnicode> = LazyLock::new(|| of_chars([' ', '\t', '\n', '\r']));
pub static DIGIT: LazyLock<ClassUnicode> = LazyLock::new(|| of_regex_syntax(r"\p{Nd}"));
pub static WORD: LazyLock<ClassUnicode> = LazyLock::new(|| of_regex_syntax(r"[^\p{P}\p{Z}\p{C}]"));
static NAME_START: LazyLock<ClassUnicode> = LazyLock::new(|| of_test(|c| c == ':' || chars::is_name_start(c)));
static NAME_CHAR: LazyLock<ClassUnicode> = LazyLock::new(|| of_test(|c| c == ':' || chars::is_name_char(c)));

pub const UNKNOWN_NAME: &str = "it names a category or block of characters that is not known";

/// The general categories that XML Schema lists.
const CATEGORIES: [&str; 36] = [
    "L", "Lu", "Ll", "Lt", "Lm", "Lo", "M", "Mn", "Mc", "Me", "N", "Nd", "Nl", "No", "P", "Pc", "Pd", "Ps", "Pe", "Pi",
    "Pf", "Po", "Z", "Zs", "Zl", "Zp", "S", "Sm", "Sc", "Sk", "So", "C", "Cc", "Cf", "Co", "Cn",
];

pub fn contains(class: &ClassUnicode, c: char) -> bool {
    let ranges = class.ranges();
    ranges.get(ranges.partition_point(|range| range.end() < c)).is_some_and(|range| range.start() <= c)
}

/// Of any script.
pub fn is_decimal_digit(c: char) -> bool {
    contains(&DIGIT, c)
}

pub fn of_chars(chars: impl IntoIterator<Item = char>) -> ClassUnicode {
    ClassUnicode::new(chars.into_iter().map(|c| ClassUnicodeRange::new(c, c)))
}

fn of_test(test: impl Fn(char) -> bool) -> ClassUnicode {
    let mut rest = '\0'..=char::MAX;
    ClassUnicode::new(std::iter::from_fn(|| {
        let first = rest.find(|&c| test(c))?;
        let last = rest.by_ref().take_while(|&c| test(c)).last();
        Some(ClassUnicodeRange::new(first, last.unwrap_or(first)))
    }))
}

/// Parses a class that is written in this source, with the meaning that `regex-syntax` gives it.
pub fn of_regex_syntax(class: &str) -> ClassUnicode {
    of_hir(regex_syntax::parse(class).expect("the class is valid"))
}

fn of_hir(hir: Hir) -> ClassUnicode {
    match hir.into_kind() {
        HirKind::Class(Class::Unicode(class)) => class,
        // A class of one character has become a literal, and an empty one a class of bytes.
        HirKind::Literal(literal) => of_chars(String::from_utf8_lossy(&literal.0).chars()),
        _ => ClassUnicode::empty(),
    }
}

/// `ClassUnicode::negate` goes wrong when only the surrogates lie between two ranges.
pub fn complement(class: &ClassUnicode) -> ClassUnicode {
    let mut rest = ClassUnicode::new([ClassUnicodeRange::new('\0', char::MAX)]);
    rest.difference(class);
    rest
}

/// `\p{…}` or `\P{…}`. Beyond XPath's categories and blocks, `regex-syntax` knows scripts and other properties.
pub fn property(escape: &ast::ClassUnicode) -> Option<ClassUnicode> {
    let own = match &escape.kind {
        ClassUnicodeKind::Named(name) if name == "NameStartChar" => Some(&*NAME_START),
        ClassUnicodeKind::Named(name) if name == "NameChar" => Some(&*NAME_CHAR),
        ClassUnicodeKind::Named(name) => name.strip_prefix("Is").and_then(|block| BLOCKS.get(block)),
        _ => None,
    };
    match own {
        Some(class) => Some(if escape.negated { complement(class) } else { class.clone() }),
        None => of_ast(Ast::class_unicode(escape.clone())),
    }
}

/// Do the standards allow this name in `\p{…}`?
pub fn is_category_or_block(name: &str) -> bool {
    CATEGORIES.contains(&name) || name.strip_prefix("Is").is_some_and(|block| BLOCKS.contains_key(block))
}

/// Such as `[:alpha:]`, without regard to its `^`.
pub fn posix(class: &ast::ClassAscii) -> ClassUnicode {
    let kind = ast::ClassSet::Item(ast::ClassSetItem::Ascii(ast::ClassAscii { negated: false, ..class.clone() }));
    of_ast(Ast::class_bracketed(ast::ClassBracketed { span: class.span, negated: false, kind }))
        .expect("the parser knew its name")
}

fn of_ast(class: Ast) -> Option<ClassUnicode> {
    Translator::new().translate("", &class).ok().map(of_hir)
}

/// Unicode's blocks, by their names without spaces.
static BLOCKS: LazyLock<HashMap<String, ClassUnicode>> = LazyLock::new(|| {
    let mut blocks = HashMap::<String, ClassUnicode>::default();
    // A block starts at a multiple of 16.
    for start in (0..=char::MAX as u32).step_by(16).filter_map(char::from_u32) {
        if let Some(block) = unicode_blocks::find_unicode_block(start).filter(|block| block.start() == start as u32)
            && let Some(end) = char::from_u32(block.end())
        {
            blocks.insert(block.name().replace(' ', ""), ClassUnicode::new([ClassUnicodeRange::new(start, end)]));
        }
    }
    // XML Schema keeps the names of Unicode 3.1.
    blocks.insert("Greek".into(), blocks["GreekandCoptic"].clone());
    blocks.insert("CombiningMarksforSymbols".into(), blocks["CombiningDiacriticalMarksforSymbols"].clone());
    blocks.insert("PrivateUse".into(), of_regex_syntax(r"\p{Co}"));
    for surrogates in ["HighSurrogates", "HighPrivateUseSurrogates", "LowSurrogates"] {
        blocks.insert(surrogates.into(), ClassUnicode::empty());
    }
    blocks
});

/// The sorted pairs of different characters that have the same lower case or the same upper case.
static CASE_VARIANTS: LazyLock<Vec<(char, char)>> = LazyLock::new(|| {
    let mut families = HashMap::<(bool, String), Vec<char>>::default();
    // The standard library may know a newer Unicode than `regex-syntax`, so the result of each mapping is added too.
    for c in of_regex_syntax(r"\p{Changes_When_Casemapped}").iter().flat_map(|range| range.start()..=range.end()) {
        for (upper, case) in [(false, c.to_lowercase().to_string()), (true, c.to_uppercase().to_string())] {
            let single = case.parse().ok();
            families.entry((upper, case)).or_insert_with(|| Vec::from_iter(single)).push(c);
        }
    }
    let mut pairs = Vec::new();
    for family in families.values() {
        for &one in family {
            pairs.extend(family.iter().filter(|&&other| other != one).map(|&other| (one, other)));
        }
    }
    pairs.sort_unstable();
    pairs.dedup();
    pairs
});

pub fn is_case_variant(one: char, other: char) -> bool {
    CASE_VARIANTS.binary_search(&(one, other)).is_ok()
}

/// The other cases of the characters in `range`, where they lie outside it.
pub fn case_variants(range: ClassUnicodeRange) -> impl Iterator<Item = char> {
    let inside = move |c: &char| (range.start()..=range.end()).contains(c);
    let first = CASE_VARIANTS.partition_point(|&(c, _)| c < range.start());
    let pairs = CASE_VARIANTS[first..].iter().take_while(move |(c, _)| inside(c));
    pairs.map(|&(_, variant)| variant).filter(move |variant| !inside(variant))
}
