//! How a path may be written. This sees what the parser forgets, and leaves the grammar to it.

use xmlb_model::xml::chars::is_space;

use super::number;

/// These keep a path far from libxml2's limits on names and on recursion.
const LONGEST_PATH: usize = 8192;
const MOST_TOKENS: usize = 400;

pub fn is_portable(text: &str) -> bool {
    let is_xml_character = |c: char| is_space(c) || c >= ' ' && !matches!(c, '\u{FFFE}' | '\u{FFFF}');
    text.len() <= LONGEST_PATH
        && text.chars().all(is_xml_character)
        && tokens(text).is_some_and(|tokens| !has_doubtful_pair(&tokens) && !is_doubtful_pattern(text, &tokens))
}

/// `None` if one is not on the list. A name comes with its axis and its prefix.
fn tokens(text: &str) -> Option<Vec<&str>> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start_matches(is_space);
    while !rest.is_empty() && tokens.len() < MOST_TOKENS {
        let (token, after) = rest.split_at(token_len(rest)?);
        tokens.push(token);
        rest = after.trim_start_matches(is_space);
    }
    rest.is_empty().then_some(tokens)
}

fn token_len(text: &str) -> Option<usize> {
    let run = |is_inside: fn(u8) -> bool| text.bytes().take_while(|&byte| is_inside(byte)).count();
    match *text.as_bytes() {
        [quote @ (b'"' | b'\''), ..] => text[1..].find(char::from(quote)).map(|length| length + 2),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            let length = run(|byte| byte.is_ascii_digit() || byte == b'.');
            let runs_into_word = text[length..].starts_with(|c: char| c.is_ascii_alphabetic());
            (!runs_into_word && number::reads_alike(&text[..length])).then_some(length)
        }
        // libxml2 has other letters than XML now has, and takes none of them just after the root's slash.
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
            Some(run(|byte| byte.is_ascii_alphanumeric() || b"_-.:".contains(&byte)))
        }
        [b'/', b'/', ..] | [b'.', b'.', ..] => Some(2),
        [sign, ..] if b"/.@*()[],|=!<>+-".contains(&sign) => Some(1),
        _ => None,
    }
}

/// libxml2 takes `/ /` and `/ //` in its own way.
fn has_doubtful_pair(tokens: &[&str]) -> bool {
    tokens.windows(2).any(|pair| pair.iter().all(|token| token.starts_with('/')))
}

/// libxml2 runs a path with none of these signs as a pattern, which can go wrong where `.` is not the first step.
fn is_doubtful_pattern(text: &str, tokens: &[&str]) -> bool {
    let is_pattern = !text.contains(['[', '(', '@']) && !tokens.contains(&"..");
    let has_later_dot = tokens.iter().skip(1).any(|&token| token == ".");
    is_pattern && (has_later_dot || tokens.contains(&".") && tokens.contains(&"|"))
}
