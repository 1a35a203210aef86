//! Numbers with either decimal mark, and with their thousands set apart. What `1,250` is, the numbers around it show.

use crate::error::{Error, Result};
use crate::formats::decode;
use crate::table::Value;

/// Separators of thousands that are nobody's decimal mark: spaces of several widths, and Swiss apostrophes.
const GAPS: [char; 6] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’'];

/// A decimal mark.
#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    Point,
    Comma,
}

impl Mark {
    /// The mark itself, and the other one, which then sets thousands apart.
    fn characters(self) -> (char, char) {
        match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        }
    }
}

/// Whether these are digits in groups of three. India has groups of two before the last, as in 12,50,000.
fn is_grouped(digits: &str, separator: char) -> bool {
    let groups: Vec<&str> = digits.split(separator).collect();
    let [first, middle @ .., last] = &groups[..] else { return false };
    let all_have = |length: usize| middle.iter().all(|group| group.len() == length);
    groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()))
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && (all_have(3) || (separator == ',' && first.len() < 3 && all_have(2)))
        && last.len() == 3
}

fn plain_number(field: &str) -> Option<Value> {
    if let Ok(whole) = field.parse() {
        return Some(Value::Int(whole));
    }
    // "Nan" and "Infinity" are likelier names, and "3d6" is no Fortran.
    let is_word = field.chars().all(char::is_alphabetic) && !["NaN", "inf"].contains(&field);
    if is_word || field.contains(['d', 'D']) {
        return None;
    }
    decode::number(field).map(Value::Real)
}

/// The field as a number with that decimal mark.
fn reading(field: &str, mark: Mark) -> Option<Value> {
    let (decimal, thousands) = mark.characters();
    let Some(separator) = field.chars().find(|c| *c == thousands || GAPS.contains(c)) else {
        return plain_number(field);
    };
    let (whole, fraction) = field.split_once(decimal).unwrap_or((field, ""));
    let digits = whole.strip_prefix(['-', '+', '−']).unwrap_or(whole);
    if !is_grouped(digits, separator) || !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    plain_number(&field.replace(separator, ""))
}

pub fn may_be_number(field: &str) -> bool {
    reading(field, Mark::Point).is_some() || reading(field, Mark::Comma).is_some()
}

/// Whether it has several points and no comma, as 1.250.000 has, but also the address 192.168.100.200.
fn is_dotted(field: &str) -> bool {
    field.matches('.').count() > 1 && !field.contains(',')
}

/// What the numbers of a column, or of a whole file, show.
#[derive(Clone, Copy, Default)]
struct Signs {
    /// There is a number that needs a decimal point, such as 0.5 or 1,250,000.
    point: bool,
    comma: bool,
    /// There is a number with no mark at all, such as 980. A 0 is written so anywhere.
    bare: bool,
    /// There is one such as 1.250. Who writes that zero as a decimal would write 980.000 too.
    padded: bool,
    /// There is one such as 1.250.000.
    dotted: bool,
}

impl Signs {
    fn mark(self) -> Option<Mark> {
        match (self.point, self.comma) {
            (true, false) => Some(Mark::Point),
            (false, true) => Some(Mark::Comma),
            _ => None,
        }
    }
}

/// How one file writes its numbers.
pub struct Habits {
    columns: Vec<Signs>,
    file: Signs,
    delimiter: u8,
    /// The mark that the user has named.
    given: Option<Mark>,
}

impl Habits {
    pub fn new(columns: usize, delimiter: u8, given: Option<Mark>) -> Self {
        Self { columns: vec![Signs::default(); columns], file: Signs::default(), delimiter, given }
    }

    pub fn learn(&mut self, column: usize, field: &str) {
        let readings = (reading(field, Mark::Point), reading(field, Mark::Comma));
        for signs in [&mut self.columns[column], &mut self.file] {
            match &readings {
                (Some(_), None) => signs.point = true,
                (None, Some(_)) if is_dotted(field) => signs.dotted = true,
                (None, Some(_)) => signs.comma = true,
                (Some(_), Some(_)) if field.contains(['.', ',']) => signs.padded |= field.ends_with('0'),
                (Some(Value::Int(whole)), Some(_)) => signs.bare |= *whole != 0,
                _ => {}
            }
        }
    }

    /// The mark that the other numbers call for.
    fn shown(&self, column: usize) -> Option<Mark> {
        // Among commas, a quoted "1,2" may be a list, and says nothing of the other columns.
        let of_file = self.file.mark().filter(|mark| self.delimiter != b',' || *mark == Mark::Point);
        self.columns[column].mark().or(of_file)
    }

    /// The mark of a field that reads either way, where nothing shows it. None is for a true doubt.
    fn customary(&self, column: usize, field: &str) -> Option<Mark> {
        let signs = self.columns[column];
        let looks_grouped = signs.dotted || (signs.bare && signs.padded);
        match (self.delimiter, field.contains('.')) {
            (b',', true) => Some(Mark::Point),
            _ if looks_grouped || (signs.point && signs.comma) => None,
            (_, true) => Some(Mark::Point),
            // It is the decimal comma that makes spreadsheets use semicolons.
            (b';', false) => Some(Mark::Comma),
            _ => None,
        }
    }

    /// The field as a number, or none if it is text.
    pub fn number(&self, column: usize, field: &str) -> Result<Option<Value>> {
        if let Some(mark) = self.given {
            return Ok(reading(field, mark));
        }
        let (with_point, with_comma) = match (reading(field, Mark::Point), reading(field, Mark::Comma)) {
            (Some(with_point), Some(with_comma)) if field.contains(['.', ',']) => (with_point, with_comma),
            (None, Some(_)) if is_dotted(field) && self.shown(column) != Some(Mark::Comma) => return Ok(None),
            (with_point, with_comma) => return Ok(with_point.or(with_comma)),
        };
        match self.shown(column).or_else(|| self.customary(column, field)) {
            Some(Mark::Point) => Ok(Some(with_point)),
            Some(Mark::Comma) => Ok(Some(with_comma)),
            // It has quotes around it, so it may well be text. As that, it is refused where a number is needed.
            None if self.delimiter == b',' => Ok(None),
            None => Err(Error::file(format!(
                "`{field}` may be {with_point} or {with_comma}, and the other numbers do not show which mark is the \
                 decimal one and which separates thousands"
            ))
            .with_help("name the decimal mark, as in read_table(path, #{ decimal: \",\" })")),
        }
    }
}
