//! Numbers in English words, in letters, and in Roman numerals.

const SMALL: [&str; 20] = [
    "Zero",
    "One",
    "Two",
    "Three",
    "Four",
    "Five",
    "Six",
    "Seven",
    "Eight",
    "Nine",
    "Ten",
    "Eleven",
    "Twelve",
    "Thirteen",
    "Fourteen",
    "Fifteen",
    "Sixteen",
    "Seventeen",
    "Eighteen",
    "Nineteen",
];
const TENS: [&str; 8] = ["Twenty", "Thirty", "Forty", "Fifty", "Sixty", "Seventy", "Eighty", "Ninety"];
const SCALES: [(u32, &str); 7] = [
    (18, "Quintillion"),
    (15, "Quadrillion"),
    (12, "Trillion"),
    (9, "Billion"),
    (6, "Million"),
    (3, "Thousand"),
    (2, "Hundred"),
];

/// In title case.
pub fn cardinal(number: u128) -> String {
    let (head, rest, joint) =
        match SCALES.into_iter().map(|(zeros, name)| (10u128.pow(zeros), name)).find(|&(size, _)| number >= size) {
            Some((size, name)) => (
                format!("{} {name}", cardinal(number / size)),
                number % size,
                if number % size < 100 { " and " } else { " " },
            ),
            None if number < 20 => return SMALL[number as usize].into(),
            None => (TENS[number as usize / 10 - 2].into(), number % 10, "-"),
        };
    if rest == 0 { head } else { head + joint + &cardinal(rest) }
}

pub fn ordinal(number: u128) -> String {
    let endings = [
        ("One", "First"),
        ("Two", "Second"),
        ("Three", "Third"),
        ("ve", "fth"),
        ("Eight", "Eighth"),
        ("Nine", "Ninth"),
        ("y", "ieth"),
    ];
    let words = cardinal(number);
    let irregular =
        endings.into_iter().find_map(|(ending, instead)| Some(words.strip_suffix(ending)?.to_owned() + instead));
    irregular.unwrap_or(words + "th")
}

/// What follows the digits of an ordinal.
pub fn suffix(number: u128) -> &'static str {
    match (number % 10, number / 10 % 10) {
        (last @ 1..=3, tens) if tens != 1 => ["st", "nd", "rd"][last as usize - 1],
        _ => "th",
    }
}

/// A, B, ... Z, AA. `None` for zero.
pub fn letters(number: u128) -> Option<String> {
    let index = number.checked_sub(1)?;
    Some(format!("{}{}", letters(index / 26).unwrap_or_default(), char::from(b'A' + (index % 26) as u8)))
}

pub fn roman(number: u128) -> Option<String> {
    let digit = |value: u128, [one, five, ten]: [&str; 3]| match value % 10 {
        4 => [one, five].concat(),
        9 => [one, ten].concat(),
        value => five.repeat(value as usize / 5) + &one.repeat(value as usize % 5),
    };
    let lower = || {
        [digit(number / 100, ["C", "D", "M"]), digit(number / 10, ["X", "L", "C"]), digit(number, ["I", "V", "X"])]
            .concat()
    };
    (1..5000).contains(&number).then(|| "M".repeat(number as usize / 1000) + &lower())
}
