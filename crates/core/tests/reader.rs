//! What the reader keeps, drops and refuses, and its limits.

mod common;

use std::io::{Read, repeat};

use xmlb_core::value::{self, Document};
use xmlb_model::ErrorKind;
use xmlb_model::xml::{Expect, Input};

use common::{assert_same, print, refusal, reprint, store};

/// How much of the source the reader takes at a time.
const WINDOW: usize = 64 * 1024;

#[test]
fn content_prints_in_one_spelling_and_reads_back() {
    for (source, expected) in [
        ("", ""),
        (" \n", " \n"),
        ("text", "text"),
        (" <a/>x<b/> ", " <a/>x<b/> "),
        ("\u{FEFF} <?xml version='1.0' encoding='KOI8-R'?><a>é</a>", "<a>é</a>"),
        ("<?xml version='1.0'?>\n<!--c-->\n<a/>\n", "<!--c--><a/>"),
        ("&#xFEFF;x", "&#xFEFF;x"),
        ("<a  y = '\"'\nx='&#9;\t'></a >", "<a y=\"&quot;\" x=\"&#x9; \"/>"),
        ("<a>1<![CDATA[<2>]]>&#51;\r\n\r&#13;</a>", "<a>1&lt;2&gt;3\n\n&#xD;</a>"),
        ("<a><![CDATA[]]></a>", "<a/>"),
        ("<?xml-stylesheet  href='a' ?><a/>", "<?xml-stylesheet href='a' ?><a/>"),
        (" <!--c--> <!DOCTYPE a> <a/> ", "<!--c--><!DOCTYPE a><a/>"),
        ("<!DOCTYPE a [<!ENTITY e '<b>&#38;lt;</b>'>]><a>&e;</a>", "<!DOCTYPE a><a><b>&lt;</b></a>"),
        ("<!DOCTYPE a [<!ATTLIST a xmlns CDATA 'u'>]><a/>", "<!DOCTYPE a><a xmlns=\"u\"/>"),
        (
            "<!DOCTYPE a [<!ATTLIST a i ID #REQUIRED>]><a i=' k '/>",
            "<!DOCTYPE a [<!ATTLIST a i ID #IMPLIED>]><a i=\"k\"/>",
        ),
        ("<!DOCTYPE a PUBLIC 'p' 's'><a>&uuml;</a>", "<!DOCTYPE a PUBLIC \"p\" \"s\"><a>ü</a>"),
        ("<!DOCTYPE a SYSTEM '>[\"'><a/>", "<!DOCTYPE a SYSTEM '>[\"'><a/>"),
    ] {
        let stored = store(source);
        assert_eq!(print(&stored), expected);
        assert_eq!(store(expected), stored, "{source}");
    }
}

#[test]
fn a_refusal_says_what_and_where() {
    for (source, detail) in [
        ("<a>\n é</b>", "At line 2, column 3: end tag \"b\" does not match start tag \"a\"."),
        ("<a>\r\n<b>", "At line 2, column 4: element \"b\" is not closed."),
        ("<p:a/>", "At line 1, column 1: namespace prefix \"p\" is not declared."),
        ("<a>R&D</a>", "At line 1, column 5: \"&\" does not start a reference."),
        ("<a>&nbsp;</a>", "At line 1, column 4: entity \"nbsp\" is not declared."),
        ("<a>x\u{1}</a>", "At line 1, column 5: character U+0001 is not allowed in XML."),
        ("<a x='' x=''/>", "attribute \"x\" is given twice"),
        ("<!DOCTYPE a><a/><a/>", "second root"),
        ("<!DOCTYPE a SYSTEM 's'><a>&unknown;</a>", "entity \"unknown\" is not declared"),
        ("<!DOCTYPE a [<!ENTITY e SYSTEM 'e.txt'>]><a>&e;</a>", "entity \"e\" is external"),
        ("<!DOCTYPE a [<!ENTITY e '&e;'>]><a>&e;</a>", "refers to itself"),
        ("<!DOCTYPE a [<!ENTITY e '<!--&#13;-->'>]><a>&e;</a>", "carriage return"),
        ("<!DOCTYPE a [<!ENTITY e '<?t a&#13;?>'>]><a>&e;</a>", "carriage return"),
    ] {
        let error = refusal(source);
        assert_eq!(error.kind(), ErrorKind::Content);
        assert!(error.detail().contains(detail), "{source}: {error}");
    }
}

#[test]
fn a_fault_in_an_attribute_is_placed_there() {
    for (second_line, column) in [
        ("c='x & y'/>", 6),
        ("c='x &e;'/>", 6),
        ("c='é<'/>", 5),
        ("c=1/>", 3),
        ("c='1'd='2'/>", 6),
        ("c='1 d='2'/>", 9),
        ("c='1/>", 4),
        ("c/>", 2),
        ("c='' 1d=''/>", 6),
        ("c='' b=''/>", 6),
        ("c='' p:d=''/>", 6),
        ("c='' xmlns:p=''/>", 6),
    ] {
        let detail = refusal(&format!("<r><a b=''\n{second_line}</r>")).to_string();
        assert!(detail.contains(&format!("At line 2, column {column}:")), "{second_line}: {detail}");
    }
}

#[test]
fn escaped_white_space_beside_a_root_is_content() {
    for (source, printed) in [
        ("<b>x</b>&#32;", "<b>x</b>&#x20;"),
        ("<![CDATA[ ]]><b/>\n<!--c-->", "&#x20;<b/>&#xA;<!--c-->"),
        (" <b/> <![CDATA[]]>", "<b/>"),
        ("<b/>&#32;<b/>", "<b/> <b/>"),
        ("&#32;<b/>x", " <b/>x"),
        ("&#32;", " "),
    ] {
        let stored = store(source);
        assert_eq!(print(&stored), printed);
        assert_eq!(store(printed), stored, "{source}");
        assert_eq!(Document::open(&stored).unwrap().with_shared(None).unwrap(), stored, "{source}");
    }
}

#[test]
fn a_file_holds_exactly_one_document() {
    for source in ["", " ", "text", "<a/><a/>", "<a/>&#32;", " <?xml version='1.0'?><a/>"] {
        assert_eq!(reprint(source.as_bytes()).unwrap_err().kind(), ErrorKind::Document, "{source}");
    }
}

#[test]
fn a_supplied_dtd_stands_in_for_the_external_subset() {
    let dtd = "<?xml encoding='UTF-8'?><!ENTITY % on 'INCLUDE'><!ENTITY % x 'x CDATA \"1\"'>
        <![IGNORE[<![INCLUDE[]]><!ENTITY e 'ignored'>]]><![%on;[<!ENTITY e 'outer'><!ATTLIST a %x;>]]>";
    for (source, expected) in [
        ("<a>&e;</a>", "<a x=\"1\">outer</a>"),
        ("<!DOCTYPE a SYSTEM 's' [<!ENTITY e 'inner'>]><a>&e;</a>", "<!DOCTYPE a SYSTEM \"s\"><a x=\"1\">inner</a>"),
    ] {
        assert_eq!(print(&value::parse(Input::text(source), Expect::Document { dtd: Some(dtd) }).unwrap()), expected);
    }
}

#[test]
fn characters_outside_the_repertoire_print_as_references() {
    let latin1 = |source| Document::open(&store(source)).unwrap().to_xml(Some(&|c| c <= 'ÿ'));
    assert_eq!(latin1("<é x='€'>é€</é>").unwrap(), "<é x=\"&#x20AC;\">é&#x20AC;</é>");
    for source in ["<日/>", "<!--€-->", "<?t €?>"] {
        let error = latin1(source).unwrap_err();
        assert!(error.detail().contains("cannot be written in this encoding"), "{source}: {error}");
    }
}

/// Each source has `token` after filler that puts the end of the first window at another of its bytes.
fn across_the_window_edge(open: &str, filler: &str, token: &str) -> Vec<String> {
    (0..=token.len()).map(|cut| format!("{open}{}{token}", filler.repeat(WINDOW - open.len() - cut))).collect()
}

#[test]
fn a_token_may_straddle_two_windows() {
    let content =
        "<b x='>\r\n&amp;'/><c></c ><!--c--><?t d?><![CDATA[]]]]>]]x]&#x1F600;&lt;\r\n\r\r😀é\u{FEFF}\u{FEFF}</a>";
    let prolog = "<!--c--><!DOCTYPE a SYSTEM '>' [<!ENTITY e ']>'><!--'--><?t \"?><!ELEMENT a ANY>] ><a>&e;</a>";
    for (open, filler, token) in [("<a>", "~", content), ("", " ", prolog)] {
        let expected = print(&store(&format!("{open}{token}")));
        for source in across_the_window_edge(open, filler, token) {
            assert_eq!(print(&store(&source)).replace('~', ""), expected);
            assert_eq!(reprint(source.as_bytes()).unwrap().replace('~', ""), expected);
        }
    }
}

#[test]
fn a_fault_may_straddle_two_windows() {
    for fault in
        ["]]>", "]]]>", "</b>", "&x y;", "&#0;", "<!-- -- -->", "<![CDATA(]]>", "<!x>", "\u{FFFE}", "<b x='<'/>"]
    {
        let token = format!("\n{fault}</a>");
        let expected = refusal(&format!("<a>{token}")).detail();
        for source in across_the_window_edge("<a>", "~", &token) {
            assert_eq!(refusal(&source).detail(), expected);
        }
    }
}

#[test]
fn positions_count_on_across_windows() {
    let source = format!("<a>{}{}</b>", "\r\n".repeat(100_000), "é".repeat(100_000));
    assert!(refusal(&source).detail().starts_with("At line 100001, column 100001:"));
}

#[test]
fn names_attributes_and_text_have_no_limit_of_their_own() {
    let long = "x".repeat(20 * WINDOW);
    let many: String = (0..100_000).map(|n| format!(" xmlns:p{n}=\"u{n}\" p{n}:a=\"{n}\"")).collect();
    let source = format!("<{long} {long}=\"{long}\"{many}>{long}<!--{long}--><?{long} {long}?></{long}>");
    assert_same(&print(&store(&source)), &source, "long tokens");
}

#[test]
fn depth_stops_at_ten_thousand() {
    let nested = |depth| "<a xmlns=\"u\">".repeat(depth) + "x" + &"</a>".repeat(depth);
    let stored = store(&nested(10_000));
    assert_same(&print(&stored), &nested(10_000), "deepest document");
    assert_eq!(common::first_text(&stored, "count(//text()/ancestor::*)").unwrap(), "10000");
    assert_eq!(refusal(&nested(10_001)).kind(), ErrorKind::TooDeep);
}

#[test]
fn a_value_that_would_print_as_over_a_gigabyte_is_refused() {
    // Each quote prints as six bytes.
    let quotes = 180 << 20;
    let source = b"<a x='".chain(repeat(b'"').take(quotes)).chain(&b"'/>"[..]);
    let outcome = value::parse(Input::stream(source, quotes), Expect::Content);
    assert_eq!(outcome.err().map(|error| error.kind()), Some(ErrorKind::TooBig));
}

#[test]
fn entities_and_defaults_add_at_most_ten_megabytes_to_a_small_input() {
    let kilobyte = "x".repeat(1000);
    let entity = |uses| format!("<!DOCTYPE a [<!ENTITY e '{kilobyte}'>]><a>{}</a>", "&e;".repeat(uses));
    let default = |uses| format!("<!DOCTYPE a [<!ATTLIST b x CDATA '{kilobyte}'>]><a>{}</a>", "<b/>".repeat(uses));
    for make in [&entity as &dyn Fn(usize) -> String, &default] {
        store(&make(10_000));
        assert_eq!(refusal(&make(11_000)).kind(), ErrorKind::TooBig);
        // A larger input earns more.
        store(&(make(11_000) + &" ".repeat(200_000)));
    }
}

#[test]
fn nested_entities_are_bounded() {
    let chain = |levels, width| -> String {
        let level = |n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n + 1).repeat(width));
        format!("<!DOCTYPE a [{}<!ENTITY e{levels} ''>]>", (0..levels).map(level).collect::<String>())
    };
    for root in ["<a>&e0;</a>", "<a x='&e0;'/>"] {
        assert_eq!(refusal(&(chain(12, 10) + root)).kind(), ErrorKind::TooBig);
        assert_eq!(refusal(&(chain(5000, 1) + root)).kind(), ErrorKind::TooDeep);
    }
}

#[test]
fn an_edited_source_is_refused_or_reads_back() {
    let source = "<?xml version='1.0'?><!--c--><!DOCTYPE a SYSTEM 's' [<!ENTITY % p '<!ENTITY e \"<b>é</b>\">'>%p;\
        <!ATTLIST a i ID 'k' n (x|y) #IMPLIED><!ELEMENT a (b,(c|d)*)>]><a xmlns:p='u' p:x='&#9;'>&e;<![CDATA[x]]><?t d?></a>";
    let mut accepted = 0;
    for seed in 0..50_000 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut text: Vec<char> =
            source.chars().skip(if rng.bool() { 0 } else { source.find("<a ").unwrap() - 1 }).collect();
        for _ in 0..rng.usize(1..4) {
            let (from, to) = (rng.usize(..text.len()), rng.usize(..text.len()));
            let piece: Vec<_> = text[from..].iter().copied().take(rng.usize(..6)).collect();
            text.splice(to..text.len().min(to + rng.usize(..6)), piece);
        }
        let text = String::from_iter(text);
        match value::parse(Input::text(&text), Expect::Content) {
            Ok(stored) => {
                assert_eq!(store(&print(&stored)), stored, "{text}");
                accepted += 1;
            }
            Err(error) => assert_eq!(error.kind(), ErrorKind::Content, "{text}"),
        }
    }
    assert!(accepted > 500, "only {accepted} were accepted");
}
