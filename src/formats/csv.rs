//! CSV, read as spreadsheets save it and written so that they cannot take text for a formula.

use super::decode;
use crate::error::{Error, Result};
use crate::table::{Table, Value};
use csv::StringRecord;
use std::io::{self, Write};

/// What makes a spreadsheet evaluate a cell. A leading apostrophe prevents that.
const FORMULA: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

fn records(text: &str, delimiter: u8) -> impl Iterator<Item = StringRecord> + '_ {
    let reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    reader.into_records().map_while(Result::ok).filter(|record| width(record) > 0)
}

/// The number of fields, not counting empty ones at the end.
fn width(record: &StringRecord) -> usize {
    record.len() - record.iter().rev().take_while(|field| field.trim().is_empty()).count()
}

/// The delimiter that splits most rows, and the number of rows above the header.
fn layout(text: &str) -> (u8, usize) {
    let sample = |delimiter: u8| records(text, delimiter).take(50).collect::<Vec<_>>();
    let split_rows = |delimiter: &u8| sample(*delimiter).iter().filter(|record| record.len() > 1).count();
    // Of equals the last wins: commas also occur within numbers, so they come first.
    let delimiter = [b',', b'|', b';', b'\t']
        .into_iter()
        .max_by_key(split_rows)
        .filter(|best| split_rows(best) > 0)
        .unwrap_or(b',');
    let rows = sample(delimiter);
    let mut widths: Vec<usize> = rows.iter().map(width).collect();
    widths.sort_unstable();
    let usual = widths.get(widths.len() * 2 / 3).copied().unwrap_or(0);
    let header = rows.iter().position(|row| width(row) >= usual).unwrap_or(0);
    // With semicolons absent, commas in rows under a header of one name are decimal commas.
    let decimal = |row: &StringRecord| row.len() <= 2 && row.iter().all(|field| field.trim().parse::<f64>().is_ok());
    if delimiter == b',' && header == 1 && rows[0].len() == 1 && rows[1..].iter().all(decimal) {
        (b';', 0)
    } else {
        (delimiter, header)
    }
}

fn value(field: &str, delimiter: u8) -> Value {
    let field = field.trim();
    if let Ok(whole) = field.parse() {
        return Value::Int(whole);
    }
    // Among commas, a quoted "1,234" may be one thousand or one, so it stays text and is refused as a number.
    let thousands = delimiter == b','
        && field.rsplit_once(',').is_some_and(|(a, b)| b.len() == 3 && a.trim_start_matches('-') != "0");
    let is_word = field.chars().all(|c| c.is_alphabetic()) && !["NaN", "inf"].contains(&field);
    match field {
        "" => Value::Empty,
        _ if field.eq_ignore_ascii_case("true") || field.eq_ignore_ascii_case("false") => Value::Bool(field.len() == 4),
        _ if thousands || is_word || field.contains(['d', 'D']) => unguarded(field).into(),
        _ => decode::number(field).map_or_else(|| unguarded(field).into(), Value::Real),
    }
}

fn unguarded(field: &str) -> &str {
    field.strip_prefix('\'').filter(|rest| rest.trim_start_matches(' ').starts_with(FORMULA)).unwrap_or(field)
}

pub fn read(text: &str) -> Result<Table> {
    let (delimiter, above) = layout(text);
    let mut rows = records(text, delimiter).skip(above);
    let header = rows.next().ok_or_else(|| Error::file("it holds no table"))?;
    if header.iter().take(width(&header)).all(|name| value(name, delimiter).as_number().is_some()) {
        return Err(Error::file("its first row holds numbers, not names").with_help("add a header such as x,y,z"));
    }
    let name = |(i, name): (usize, &str)| match unguarded(name.trim()) {
        "" => format!("column{}", i + 1),
        name => name.to_string(),
    };
    let mut table = Table::new(header.iter().take(width(&header)).enumerate().map(name))?;
    let columns = table.names().len();
    for row in rows {
        if width(&row) > columns || row.len() < columns {
            let line = decode::line_of(
                text,
                row.position().map_or(0, |position| position.byte() as usize + 1).min(text.len()),
            );
            return Err(Error::file(format!("line {line} has {} fields, but the header has {columns}", row.len()))
                .with_help(
                    "give every row one field a column, and put quotes around a field that holds the delimiter",
                ));
        }
        table.push(row.iter().take(columns).map(|field| value(field, delimiter)).collect())?;
    }
    Ok(table)
}

pub fn write(table: &Table, file: &mut dyn Write) -> io::Result<()> {
    let guarded =
        |text: &str| if text.trim_start_matches(' ').starts_with(FORMULA) { format!("'{text}") } else { text.into() };
    let field = |value: Value| match value {
        Value::Real(x) => format!("{x:?}"),
        Value::Text(text) => guarded(&text),
        other => other.to_string(),
    };
    // Where the list separator is a semicolon, an unquoted one would start a new cell, and that could be a formula.
    let quoted = |field: String| {
        if field.contains([',', ';', '\t', '|', '"', '\n', '\r']) {
            format!("\"{}\"", field.replace('"', "\"\""))
        } else {
            field
        }
    };
    let mut writer = csv::WriterBuilder::new().quote_style(csv::QuoteStyle::Never).from_writer(file);
    writer.write_record(table.names().iter().map(|name| quoted(guarded(name))))?;
    table.rows().try_for_each(|row| writer.write_record(row.into_iter().map(field).map(quoted)))?;
    writer.flush()
}
