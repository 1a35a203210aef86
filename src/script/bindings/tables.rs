//! Tables.

use crate::error::{self, Error, Result};
use crate::script::call::Call;
use crate::script::catalogue::{bindings, raise};
use crate::script::values::{FromScript, map};
use crate::table::{Table, Value};
use crate::text;
use rhai::{Dynamic, Engine, FuncRegistration, Map, NativeCallContext};

pub const INTRODUCTION: &str = "A table has named columns of numbers, text and truth values. Only `push` changes one \
    in place.";

bindings!(
    #[signature = "table(names) -> table"]
    /// An empty table with these columns.
    #[example = r#"let errors = table(["p", "error"]);"#]
    fn table(call: &Call<'_>) -> Result<Table> {
        Table::new(call.get::<Vec<String>>(0)?)
    }

    #[signature = "read_table(path) -> table"]
    /// Reads CSV as programs and spreadsheets save it: with commas, semicolons or tabs, decimal commas, a title above
    /// the header, in UTF-8 or UTF-16.
    #[example = r#"rows.save("rows.csv");"#]
    #[example = r#"assert(read_table("rows.csv").len == 2);"#]
    fn read_table(call: &Call<'_>) -> Result<Table> {
        let (bytes, path) = call.file(0)?;
        Table::parse(&bytes, &path)
    }

    // A `Call` cannot change its receiver, so `register_push` defines this one.
    #[signature = "table.push(row)"]
    /// Appends a row, in place: an array in the order of the columns, or a map by their names.
    #[example = "rows.push(#{ p: 3, error: 0.001 });"]
    fn push();

    #[signature = "table.len -> number"]
    /// The number of rows.
    #[example = "assert(rows.len == 2);"]
    fn len_property(call: &Call<'_>) -> Result<usize> {
        Ok(this(call)?.len())
    }

    #[signature = "table.len() -> number"]
    /// The number of rows, as an array has it.
    #[example = "assert(rows.len() == 2);"]
    fn len(call: &Call<'_>) -> Result<usize> {
        Ok(this(call)?.len())
    }

    #[signature = "table.columns -> array"]
    /// The names of the columns.
    #[example = r#"assert(rows.columns == ["p", "error"]);"#]
    fn columns(call: &Call<'_>) -> Result<Vec<String>> {
        Ok(this(call)?.names().to_vec())
    }

    #[signature = "table.column(name) -> array"]
    /// The values of one column.
    #[example = r#"assert(rows.column("p") == [2, 1]);"#]
    fn column(call: &Call<'_>) -> Result<Vec<Value>> {
        Ok(this(call)?.column(&call.get::<String>(0)?)?.to_vec())
    }

    #[signature = "table.row(index) -> map"]
    /// One row by the names of its columns. 0 is the first and -1 the last.
    #[example = "assert(rows.row(-1).p == 1);"]
    fn row(call: &Call<'_>) -> Result<Map> {
        let table = this(call)?;
        let index: i64 = call.get(0)?;
        let from_first = if index < 0 { index + table.len() as i64 } else { index };
        if let Ok(i) = usize::try_from(from_first)
            && let Some(row) = table.row(i)
        {
            return Ok(row_map(&table, row));
        }
        let rows = text::count(table.len(), "row");
        Err(Error::input(format!("there is no row {index} in a table of {rows}")))
    }

    #[signature = "table.filter(test) -> table"]
    /// The rows for which the closure is true.
    #[example = "assert(rows.filter(|row| row.error < 0.05).len == 1);"]
    fn filter(call: &Call<'_>) -> Result<Table> {
        let table = this(call)?;
        let test = call.closure(0)?;
        let mut kept = Vec::new();
        for (i, row) in table.rows().enumerate() {
            if test.call(row_map(&table, row).into(), bool::from_script)? {
                kept.push(i);
            }
        }
        Ok(table.pick(&kept))
    }

    #[signature = "table.sort(column, options?) -> table"]
    /// The rows in the order of a column. Equal ones keep their order, and empty ones come last.
    #[example = r#"assert(rows.sort("p").row(0).p == 1);"#]
    #[option("descending", "false", "Puts the greatest first.")]
    fn sort(call: &Call<'_>) -> Result<Table> {
        let column: String = call.get(0)?;
        let descending = call.options(1)?.or("descending", false)?;
        this(call)?.sorted(&column, descending)
    }

    #[signature = "table.describe() -> table"]
    /// Count, mean, standard deviation, least, median and greatest value of each column that holds numbers.
    #[example = "print(rows.describe());"]
    fn describe(call: &Call<'_>) -> Result<Table> {
        Ok(this(call)?.describe())
    }

    #[signature = "table.save(path)"]
    /// Writes `.csv` or `.json` with every digit, or `.md` or `.tex` with six. Text cannot turn into a formula or
    /// markup.
    #[example = r#"rows.save("rows.csv");"#]
    fn save(call: &Call<'_>) -> Result<()> {
        this(call)?.save(call.get::<String>(0)?)
    }
);

fn this(call: &Call<'_>) -> Result<Table> {
    call.this()
}

fn row_map(table: &Table, row: Vec<Value>) -> Map {
    map(table.names().iter().map(String::as_str).zip(row))
}

pub fn register_push(engine: &mut Engine) {
    FuncRegistration::new("push").with_purity(false).register_into_engine(
        engine,
        |context: NativeCallContext<'_>, table: &mut Table, row: Dynamic| {
            push(table, &row).map_err(|error| raise(error, context.call_position()))
        },
    );
}

fn push(table: &mut Table, row: &Dynamic) -> Result<()> {
    let values = match Map::from_script(row) {
        Ok(by_name) => in_column_order(table, &by_name)?,
        Err(_) => Vec::from_script(row)?,
    };
    table.push(values)
}

/// The values of a map that must have each of the table's columns, and no other key.
fn in_column_order(table: &Table, by_name: &Map) -> Result<Vec<Value>> {
    let columns: Vec<&str> = table.names().iter().map(String::as_str).collect();
    for key in by_name.keys() {
        if !columns.contains(&key.as_str()) {
            return Err(error::unknown("column", key, columns));
        }
    }
    let mut values = Vec::new();
    for column in columns {
        let Some(value) = by_name.get(column) else {
            return Err(Error::input(format!("the row has no value for column `{column}`")));
        };
        values.push(Value::from_script(value)?);
    }
    Ok(values)
}
