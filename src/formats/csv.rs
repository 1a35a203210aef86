//! CSV, read as spreadsheets save it, and written so that it reads back the same and text cannot become a formula.

mod layout;
mod numbers;
mod rows;

use super::decode;
use crate::error::{Error, Result};
use crate::table::{Table, Value};
use numbers::{Habits, Mark};
use rows::{Row, rows};
use std::io::{self, Write};
use std::path::Path;

/// What makes a spreadsheet evaluate a cell.
const FORMULA: [char; 4] = ['=', '+', '-', '@'];

impl Table {
    /// As [`read`](Self::read), for a file that does not show whether its `decimal` mark is `'.'` or `','`.
    pub fn read_with_decimal(path: impl AsRef<Path>, decimal: char) -> Result<Self> {
        Self::parse_with_decimal(&super::read(path.as_ref())?, path.as_ref(), decimal)
    }

    pub(crate) fn parse_with_decimal(bytes: &[u8], path: &Path, decimal: char) -> Result<Self> {
        let mark = match decimal {
            '.' => Mark::Point,
            ',' => Mark::Comma,
            other => return Err(Error::input(format!("the decimal mark must be \".\" or \",\", but is {other:?}"))),
        };
        read_with(&decode(bytes), Some(mark)).map_err(|error| error.within(path.display()))
    }
}

fn truth(field: &str) -> Option<bool> {
    [true, false].into_iter().find(|truth| field.eq_ignore_ascii_case(if *truth { "true" } else { "false" }))
}

/// Whether a spreadsheet, or this reader, would take the text for something else. An apostrophe before it prevents that.
fn needs_guard(text: &str) -> bool {
    // Text that looks guarded already must keep its own apostrophes.
    let text = text.trim_start_matches('\'');
    text.is_empty()
        || text != text.trim()
        || text.starts_with(FORMULA)
        || text.starts_with('\u{feff}')
        || truth(text).is_some()
        || numbers::may_be_number(text)
}

fn guarded(text: &str) -> String {
    if needs_guard(text) { format!("'{text}") } else { text.into() }
}

/// The text of a field that has a guard.
fn unguarded(field: &str) -> Option<&str> {
    field.trim_start().strip_prefix('\'').filter(|text| needs_guard(text))
}

fn column_names(header: &Row<'_>) -> Result<Vec<String>> {
    if header.filled().all(numbers::may_be_number) {
        return Err(Error::file("its first row holds numbers, not names").with_help("add a header such as x,y,z"));
    }
    let mut names = Vec::new();
    for (i, field) in header.fields.iter().take(header.width()).enumerate() {
        names.push(match unguarded(field) {
            Some(text) => text.into(),
            None if field.trim().is_empty() => format!("column{}", i + 1),
            None => field.trim().into(),
        });
    }
    Ok(names)
}

fn check_width(row: &Row<'_>, columns: usize) -> Result<()> {
    if row.width() <= columns && row.fields.len() >= columns {
        return Ok(());
    }
    let message = format!("line {} has {} fields, but the header has {columns}", row.line(), row.fields.len());
    Err(Error::file(message)
        .with_help("give every row one field a column, and put quotes around a field that holds the delimiter"))
}

fn value(field: &str, number: impl FnOnce(&str) -> Result<Option<Value>>) -> Result<Value> {
    if let Some(text) = unguarded(field) {
        return Ok(text.into());
    }
    let field = field.trim();
    if field.is_empty() {
        return Ok(Value::Empty);
    }
    if let Some(truth) = truth(field) {
        return Ok(Value::Bool(truth));
    }
    Ok(number(field)?.unwrap_or_else(|| field.into()))
}

pub fn read(text: &str) -> Result<Table> {
    read_with(text, None)
}

fn read_with(text: &str, decimal: Option<Mark>) -> Result<Table> {
    // With an end to the last line, a quote that is left open always takes in a line's end.
    let text = &format!("{text}\n");
    let delimiter = layout::delimiter(text);
    let titles = layout::titles(text, delimiter)?;
    let header = rows(text, delimiter).nth(titles).ok_or_else(|| Error::file("it holds no table"))??;
    let mut table = Table::new(column_names(&header)?)?;
    let columns = table.names().len();
    let body = || rows(text, delimiter).skip(titles + 1);

    // Under `x y z`, the spaces in `100 200 300` part columns and not thousands.
    let words_of_name = if columns == 1 { table.names()[0].split(' ').count() } else { 1 };
    let is_row = |field: &str| words_of_name > 1 && field.split(' ').count() == words_of_name;
    let is_spaced = body().all(|row| row.is_ok_and(|row| row.filled().all(is_row)));

    let mut habits = Habits::new(columns, delimiter, decimal);
    for row in body() {
        let row = row?;
        check_width(&row, columns)?;
        for (column, field) in row.fields.iter().take(columns).enumerate() {
            habits.learn(column, field.trim());
        }
    }
    for row in body() {
        let row = row?;
        let mut values = Vec::new();
        for (column, field) in row.fields.iter().take(columns).enumerate() {
            let entry = value(field, |field| if is_spaced { Ok(None) } else { habits.number(column, field) });
            values.push(entry.map_err(|error| error.within(format!("line {}", row.line())))?);
        }
        table.push(values)?;
    }
    Ok(table)
}

fn quoted(field: String) -> String {
    // Where the list separator is a semicolon, an unquoted one would start a new cell, and that could be a formula.
    if field.contains([',', ';', '\t', '|', '"', '\n', '\r']) {
        format!("\"{}\"", field.replace('"', "\"\""))
    } else {
        field
    }
}

fn field(value: &Value) -> String {
    match value {
        Value::Real(x) => format!("{x:?}"),
        Value::Text(text) => quoted(guarded(text)),
        other => other.to_string(),
    }
}

pub fn write(table: &Table, file: &mut dyn Write) -> io::Result<()> {
    let mut writer = csv::WriterBuilder::new().quote_style(csv::QuoteStyle::Never).from_writer(file);
    writer.write_record(table.names().iter().map(|name| quoted(guarded(name))))?;
    for row in table.rows() {
        let mut fields: Vec<String> = row.iter().map(field).collect();
        if fields.iter().all(String::is_empty) {
            fields[0] = rows::EMPTY_ON_PURPOSE.into();
        }
        writer.write_record(fields)?;
    }
    writer.flush()
}

#[cfg(test)]
mod tests;
