//! The characters of a picture of a number, as `declare decimal-format` sets them.

use xmlb_model::Result;
use xmlb_model::error::excerpt;

use super::integer::zero_of;

pub struct DecimalFormat {
    pub point: char,
    pub grouping: char,
    pub exponent: char,
    pub minus: char,
    pub percent: char,
    pub per_mille: char,
    pub zero: char,
    pub optional_digit: char,
    pub separator: char,
    pub infinity: String,
    pub not_a_number: String,
}

impl Default for DecimalFormat {
    fn default() -> Self {
        Self {
            point: '.',
            grouping: ',',
            exponent: 'e',
            minus: '-',
            percent: '%',
            per_mille: '\u{2030}',
            zero: '0',
            optional_digit: '#',
            separator: ';',
            infinity: "Infinity".into(),
            not_a_number: "NaN".into(),
        }
    }
}

impl DecimalFormat {
    pub fn set(&mut self, property: &str, value: &str) -> Result<()> {
        let field = match property {
            "infinity" | "NaN" => {
                *(if property == "NaN" { &mut self.not_a_number } else { &mut self.infinity }) = value.into();
                return Ok(());
            }
            "decimal-separator" => &mut self.point,
            "grouping-separator" => &mut self.grouping,
            "exponent-separator" => &mut self.exponent,
            "minus-sign" => &mut self.minus,
            "percent" => &mut self.percent,
            "per-mille" => &mut self.per_mille,
            "zero-digit" => &mut self.zero,
            "digit" => &mut self.optional_digit,
            "pattern-separator" => &mut self.separator,
            _ => return fail!("XPST0003", "a decimal format has no property \"{}\"", excerpt(property)),
        };
        let Some(c) = value.parse().ok().filter(|&c| property != "zero-digit" || zero_of(c) == Some(c)) else {
            return fail!("XQST0097", "\"{}\" cannot be the {property} of a decimal format", excerpt(value));
        };
        *field = c;
        Ok(())
    }

    pub fn is_digit(&self, c: char) -> bool {
        u32::from(c).wrapping_sub(self.zero.into()) < 10
    }

    pub fn check(&self) -> Result<()> {
        let signs = [
            self.point,
            self.grouping,
            self.exponent,
            self.percent,
            self.per_mille,
            self.optional_digit,
            self.separator,
        ];
        match (0..signs.len()).find(|&index| self.is_digit(signs[index]) || signs[..index].contains(&signs[index])) {
            Some(index) => fail!("XQST0098", "\"{}\" has two meanings in a decimal format", signs[index]),
            None => Ok(()),
        }
    }
}
