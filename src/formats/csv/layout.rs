//! Finds a CSV file's delimiter, and the titles above its header.

use super::numbers::may_be_number;
use super::rows::{Row, rows};
use crate::error::Result;

/// So many lines show the layout. Titles are shorter than that.
const SAMPLE: usize = 50;

/// Of equally good ones the last wins. Commas also occur in numbers and in prose, so they come first.
const DELIMITERS: [char; 4] = [',', '|', ';', '\t'];

/// The first lines that are not blank, with one quote in place of all that is quoted.
fn unquoted_lines(text: &str) -> Vec<String> {
    let mut lines = Vec::new();
    let mut line = String::new();
    let mut is_quoted = false;
    for c in text.chars() {
        match c {
            '"' if is_quoted => is_quoted = false,
            _ if is_quoted => {}
            // Elsewhere in a field it stands for inches.
            '"' if line.is_empty() || line.ends_with(DELIMITERS) || line.ends_with('"') => {
                is_quoted = true;
                line.push(c);
            }
            '\n' | '\r' if line.trim().is_empty() => line.clear(),
            '\n' | '\r' if lines.len() == SAMPLE => break,
            '\n' | '\r' => lines.push(std::mem::take(&mut line)),
            _ => line.push(c),
        }
    }
    lines
}

fn splits(line: &str, delimiter: char) -> bool {
    let others = &DELIMITERS[1..];
    if delimiter == ',' && line.contains(others) {
        return line.split(others).any(|field| field.contains(',') && !may_be_number(field.trim()));
    }
    line.contains(delimiter)
}

/// Whether there is one name, and one number a line below it. Commas are then a part of the numbers.
fn is_one_column(lines: &[String]) -> bool {
    let is_number = |line: &String| may_be_number(line.trim());
    let Some(first) = lines.iter().position(is_number) else { return false };
    let body = &lines[first..];
    first > 0
        && !lines[first - 1].contains(DELIMITERS)
        && body.iter().all(is_number)
        && body.iter().any(|line| line.contains(','))
}

/// The delimiter that splits the most lines in a row.
pub fn delimiter(text: &str) -> u8 {
    let lines = unquoted_lines(text);
    if is_one_column(&lines) {
        return b'\t';
    }
    let longest_run = |delimiter: &char| lines.split(|line| !splits(line, *delimiter)).map(<[_]>::len).max();
    let best = DELIMITERS.into_iter().max_by_key(longest_run).filter(|best| longest_run(best) > Some(0));
    best.unwrap_or(',') as u8
}

/// Whether a space follows each delimiter, as in a sentence.
fn is_spaced(row: &Row<'_>) -> bool {
    let mut later_fields = row.fields.iter().take(row.width()).skip(1);
    row.width() > 1 && !row.written.starts_with('"') && later_fields.all(|field| field.starts_with(' '))
}

/// Whether a row that is wide enough for a header is a title all the same. `names` is the last row above the
/// `numbers`; if this row is the header, that one holds its units or lacks a value.
fn is_sentence(row: &Row<'_>, names: &Row<'_>, numbers: &Row<'_>) -> bool {
    if !is_spaced(row) || row.filled().all(may_be_number) {
        return false;
    }
    if !is_spaced(names) || row.width() > names.width() {
        return true;
    }
    // The whole table has spaces, so only the words can tell.
    let words: Vec<&str> = row.filled().flat_map(str::split_whitespace).collect();
    let is_prose = words.len() > 2 * row.width() || words.into_iter().any(may_be_number);
    is_prose && numbers.filled().all(may_be_number)
}

/// Whether an empty line lies between two rows.
fn stand_apart(upper: &Row<'_>, lower: &Row<'_>) -> bool {
    lower.line() > upper.line() + 1 && !upper.written.contains(['\n', '\r'])
}

/// The number of rows above the header.
pub fn titles(text: &str, delimiter: u8) -> Result<usize> {
    let sample = rows(text, delimiter).take(SAMPLE).collect::<Result<Vec<_>>>()?;
    let mut widths: Vec<usize> = sample.iter().map(Row::width).collect();
    widths.sort_unstable();
    let usual = widths.get(widths.len() * 2 / 3).copied().unwrap_or(0);

    // Only names with numbers below them prove that a wide row further up may be something other than the header.
    let has_number = |row: &Row<'_>| row.filled().any(may_be_number);
    let is_names = |row: &Row<'_>| row.width() > 0 && row.filled().count() == row.width() && !has_number(row);
    let heads_numbers =
        |pair: &[Row<'_>]| is_names(&pair[0]) && pair[0].width() >= pair[1].width() && has_number(&pair[1]);
    let Some(last) = sample.windows(2).position(heads_numbers) else {
        return Ok(sample.iter().position(|row| row.width() >= usual).unwrap_or(0));
    };
    let names = &sample[last];
    let numbers = &sample[last + 1];
    let is_title = |i: usize| {
        let row = &sample[i];
        let has_prose = row.filled().any(|field| field.contains(' '));
        let is_set_off =
            has_prose && !has_number(row) && stand_apart(row, &sample[i + 1]) && !stand_apart(names, numbers);
        row.width() < names.width() || is_sentence(row, names, numbers) || is_set_off
    };
    Ok((0..last).find(|&i| !is_title(i)).unwrap_or(last))
}
