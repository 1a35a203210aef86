//! The rows of a CSV file, each with its place.

use crate::error::{Error, Result};
use crate::formats::decode;
use csv::StringRecord;

/// The first field of a row that has no entries, but counts. Spreadsheets pad their tables with rows that do not.
pub const EMPTY_ON_PURPOSE: &str = "\"\"";

const LINE_ENDS: [char; 2] = ['\n', '\r'];

pub struct Row<'a> {
    pub fields: StringRecord,
    /// The row as the file has it, without its line's end.
    pub written: &'a str,
    /// The file's text before the row.
    before: &'a str,
}

impl Row<'_> {
    /// The line on which it begins, from 1.
    pub fn line(&self) -> usize {
        decode::line_of(self.before, self.before.len())
    }

    /// The number of fields, not counting empty ones at the end.
    pub fn width(&self) -> usize {
        self.fields.len() - self.fields.iter().rev().take_while(|field| field.trim().is_empty()).count()
    }

    /// The fields that are not empty, without the space around them.
    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().map(str::trim).filter(|field| !field.is_empty())
    }

    fn is_padding(&self) -> bool {
        self.width() == 0 && self.written.trim_end_matches(',') != EMPTY_ON_PURPOSE
    }

    /// The reader lets an open quote run on to the next quote or to the file's end, and says nothing. So a field of
    /// several lines must stand in the file just as one would write it.
    fn check_quotes(&self) -> Result<()> {
        let mut line_ends = 0;
        for field in self.fields.iter().filter(|field| field.contains(LINE_ENDS)) {
            let proper = format!("\"{}\"", field.trim_end_matches(' ').replace('"', "\"\""));
            let exact = format!("\"{}\"", field.replace('"', "\"\""));
            if !self.written.contains(&exact) && !self.written.contains(&proper) {
                let message = format!("line {} opens a quote that is not closed", self.line() + line_ends);
                return Err(Error::file(message).with_help("close it; within quotes, a quote is written twice"));
            }
            line_ends += decode::line_of(field, field.len()) - 1;
        }
        Ok(())
    }
}

/// The rows that hold something.
pub fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Result<Row<'_>>> {
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    let all = std::iter::from_fn(move || {
        let from = reader.position().byte() as usize;
        let mut fields = StringRecord::new();
        // Text in memory with fields of any number has no way to fail.
        if !reader.read_record(&mut fields).ok()? {
            return None;
        }
        let to = reader.position().byte() as usize;
        let written = text.get(from..to)?.trim_start_matches(LINE_ENDS);
        Some(Row { fields, before: &text[..to - written.len()], written: written.trim_end_matches(LINE_ENDS) })
    });
    all.filter_map(|row| match row.check_quotes() {
        Ok(()) if row.is_padding() => None,
        checked => Some(checked.map(|()| row)),
    })
}
