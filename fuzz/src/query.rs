//! XQuery. No query panics, and whatever one makes reads back from its own text.

use fastrand::Rng;
use xmlb_model::{Error, ErrorKind, fallible};

use crate::queries::{both_ways, document, joining_query, pick, steps, stored};

const FORMS: &[&str] = &[
    "declare namespace p = 'u'; <p:a b='{#}' xmlns='v'>t&amp;{#}<!--c--><?p d?><![CDATA[<]]></p:a>",
    "element {QName('u', 'p:e')} {attribute xml:id {1}, namespace q {'w'}, comment {#}, processing-instruction p {1}, text {#}}",
    "declare function local:f($n as xs:integer) { if ($n le 0) then # else local:f($n - 1) }; local:f(3)",
    "declare option output:method 'html'; declare option output:indent 'yes'; <html><head/>{#}<br/></html>",
    "try { xs:date('2024-02-29') + xs:yearMonthDuration('P1Y') * 1.5 idiv 0 } catch err:* { $err:description }",
    "typeswitch (#) case $e as element()+ return switch (name($e[1])) case 'a' return 1 default return 2 default return ``[`{1}`]``",
    "format-number(-1234.5e3, '0.0e0;(0)'), format-integer(12, 'Ww;o'), format-dateTime(xs:dateTime('2024-02-29T13:45:00Z'), '[Y,2-2][MNn] [f01][Z]')",
    "parse-json('{\"a\": [1, \"\\u00e9\"]}')?a?*, xml-to-json(json-to-xml('[null]')), serialize(map {1: [2]}, map {'method': 'json'})",
    "analyze-string('a1', '(\\w)(\\d)\\2?'), tokenize('a b', ' '), replace('a', 'a', '$0'), parse-xml('<a/>'), round(1.25e0, 1)",
    "sort(#, (), string#1), fold-left(1 to 3, '', concat(?, ?)), array:subarray([1, 2], 2), subsequence(#, 2, 1.5), parse-ietf-date('1 Jan 24 1:00 GMT')",
    "for $n in //# return (insert node <n/> before $n, delete node $n), rename node /* as QName('u', 'r')",
    "copy $c := /* modify (replace value of node $c with 1, insert node attribute z {1} into $c) return $c",
    "for sliding window $w in # start at $s when true() only end at $e when $e - $s = 1 count $n return $w instance of node()+",
];

/// The first byte says how often the text before a NUL, and that after a second one, are repeated.
pub fn seed(rng: &mut Rng) -> Vec<u8> {
    let query = if rng.usize(..4) == 0 { joining_query(rng) } else { pick(rng, FORMS).replace("#1", "\u{1}").replace('#', &steps(rng, 1)).replace('\u{1}', "#1") };
    [&[rng.u8(..)], pick(rng, &["\0#\0", "\0#\0", "(\0#\0)", "\0#\0, 1"]).replacen('#', &query, 1).as_bytes()].concat()
}

pub fn check(input: &[u8]) {
    fallible::set_budget(|bytes| if bytes > 0 { Err(Error::new(ErrorKind::TooBig, "the fuzzer has no room")) } else { Ok(()) });
    let Some((&count, Ok(text))) = input.split_first().map(|(count, text)| (count, str::from_utf8(text))) else { return };
    let times = if count < 224 { 1 } else { 1 << (count % 12) };
    let text: String = text.split('\0').enumerate().map(|(index, part)| part.repeat(if index == 1 { 1 } else { times })).collect();
    let [plain, planned] = both_ways(&text, &stored(&document(&mut Rng::with_seed(count.into()), 2)));
    if let (Ok(plain), Ok(planned)) = (plain, planned) {
        assert!(plain == planned || text.contains("generate-id"), "{text}: {plain} and {planned}");
    }
}
