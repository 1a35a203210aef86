//! Tables.

use crate::error::{self, Error, Result};
use crate::script::call::Call;
use crate::script::catalogue::{Catalogue, raise};
use crate::script::values::{FromScript, map};
use crate::table::{Table, Value};
use crate::text;
use rhai::{Dynamic, Engine, FuncRegistration, Map, NativeCallContext};

fn this(call: &Call<'_>) -> Result<Table> {
    call.this()
}

pub fn row_map(table: &Table, row: Vec<Value>) -> Map {
    map(table.names().iter().map(String::as_str).zip(row))
}

fn push(table: &mut Table, row: &Dynamic) -> Result<()> {
    let Ok(by_name) = Map::from_script(row) else { return table.push(Vec::from_script(row)?) };
    if let Some(key) = by_name.keys().find(|key| !table.names().iter().any(|name| name == key.as_str())) {
        return Err(error::unknown("column", key, table.names().iter().map(String::as_str)));
    }
    let value = |name: &String| {
        by_name
            .get(name.as_str())
            .map_or_else(|| Err(Error::input(format!("the row has no value for column `{name}`"))), Value::from_script)
    };
    table.push(table.names().iter().map(value).collect::<Result<_>>()?)
}

pub fn register_push(engine: &mut Engine) {
    FuncRegistration::new("push").with_purity(false).register_into_engine(
        engine,
        |context: NativeCallContext<'_>, table: &mut Table, row: Dynamic| {
            push(table, &row).map_err(|error| raise(error, context.call_position()))
        },
    );
}

#[rustfmt::skip]
pub fn add(c: &mut Catalogue) {
    c.topic("tables", "A table has named columns of numbers, text and truth values. Only `push` changes one in place.");
    c.add("table(names) -> table", "An empty table with these columns.", "let errors = table([\"p\", \"error\"]);", |call| Table::new(call.get::<Vec<String>>(0)?));
    c.add("read_table(path) -> table", "Reads CSV as programs and spreadsheets save it: with commas, semicolons or tabs, decimal commas, a title above the header, in UTF-8 or UTF-16.", "rows.save(\"rows.csv\");\nassert(read_table(\"rows.csv\").len == 2);",
        |call| call.file(0).and_then(|(bytes, path)| Table::parse(&bytes, &path)));
    c.describe("table.push(row)", "Appends a row, in place: an array in the order of the columns, or a map by their names.", "rows.push(#{ p: 3, error: 0.001 });");
    c.add("table.len -> number", "The number of rows.", "assert(rows.len == 2);", |call| Ok(this(call)?.len()));
    c.add("table.len() -> number", "The number of rows, as an array has it.", "assert(rows.len() == 2);", |call| Ok(this(call)?.len()));
    c.add("table.columns -> array", "The names of the columns.", "assert(rows.columns == [\"p\", \"error\"]);", |call| Ok(this(call)?.names().to_vec()));
    c.add("table.column(name) -> array", "The values of one column.", "assert(rows.column(\"p\") == [2, 1]);", |call| Ok(this(call)?.column(&call.get::<String>(0)?)?.to_vec()));
    c.add("table.row(index) -> map", "One row by the names of its columns. 0 is the first and -1 the last.", "assert(rows.row(-1).p == 1);", |call| {
        let (table, index) = (this(call)?, call.get::<i64>(0)?);
        let row = usize::try_from(if index < 0 { index + table.len() as i64 } else { index }).ok().and_then(|index| table.row(index));
        row.map(|row| row_map(&table, row)).ok_or_else(|| Error::input(format!("there is no row {index} in a table of {}", text::count(table.len(), "row"))))
    });
    c.add("table.filter(test) -> table", "The rows for which the closure is true.", "assert(rows.filter(|row| row.error < 0.05).len == 1);", |call| {
        let (table, test) = (this(call)?, call.closure(0)?);
        let kept = table.rows().map(|row| test.call(row_map(&table, row).into(), bool::from_script)).collect::<Result<Vec<_>>>()?;
        Ok(table.pick(&(0..kept.len()).filter(|&i| kept[i]).collect::<Vec<_>>()))
    });
    c.add("table.sort(column, options?) -> table", "The rows in the order of a column. Equal ones keep their order, and empty ones come last.", "assert(rows.sort(\"p\").row(0).p == 1);",
        |call| this(call)?.sorted(&call.get::<String>(0)?, call.options(1)?.or("descending", false)?)).options(&[("descending", "false", "Puts the greatest first.")]);
    c.add("table.describe() -> table", "Count, mean, standard deviation, least, median and greatest value of each column that holds numbers.", "print(rows.describe());", |call| Ok(this(call)?.describe()));
    c.add("table.save(path)", "Writes `.csv` or `.json` with every digit, or `.md` or `.tex` with six. Text cannot turn into a formula or markup.", "rows.save(\"rows.csv\");", |call| this(call)?.save(call.get::<String>(0)?));
}
