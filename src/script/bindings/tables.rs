//! Tables.

use crate::error::{self, Error, Result};
use crate::geometry::{AXES, Vec3};
use crate::script::call::Call;
use crate::script::catalogue::{bindings, raise};
use crate::script::values::{FromScript, map};
use crate::table::{Table, Value};
use crate::text;
use rhai::{Dynamic, Engine, FuncRegistration, Map, NativeCallContext};
use std::collections::HashMap;

pub const INTRODUCTION: &str = "A table has named columns of numbers, text and truth values. Only `push` changes one \
    in place. `for row in table` gives each row as a map.";

bindings!(
    #[signature = "table(names) -> table"]
    /// An empty table with these columns.
    #[example = r#"let errors = table(["p", "error"]);"#]
    fn table(call: &Call<'_>) -> Result<Table> {
        Table::new(call.get::<Vec<String>>(0)?)
    }

    #[signature = "read_table(path, options?) -> table"]
    /// Reads CSV as programs and spreadsheets save it: with commas, semicolons or tabs, decimal commas, separators of
    /// thousands, a title above the header, in UTF-8 or UTF-16.
    #[example = r#"rows.save("rows.csv");"#]
    #[example = r#"assert(read_table("rows.csv").len == 2);"#]
    #[option("decimal", "", r#"The decimal mark, "." or ",", for a file whose numbers do not show what 1,250 is."#)]
    fn read_table(call: &Call<'_>) -> Result<Table> {
        let decimal = call.options(1)?.choice("decimal", &[(".", '.'), (",", ',')])?;
        let (bytes, path) = call.file(0)?;
        match decimal {
            Some(mark) => Table::parse_with_decimal(&bytes, &path, mark),
            None => Table::parse(&bytes, &path),
        }
    }

    // A `Call` cannot change its receiver, so `register_push` defines this one.
    #[signature = "table.push(row)"]
    /// Appends a row, in place: an array in the order of the columns, or a map by their names. A vec fills
    /// three columns. In the first row it may stand for one column `u`, which then becomes `u_x`, `u_y` and `u_z`.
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

pub fn register_by_hand(engine: &mut Engine) {
    let mut loops = rhai::Module::new();
    loops.set_iter(std::any::TypeId::of::<Table>(), |table| {
        let table = table.cast::<Table>();
        Box::new((0..table.len()).filter_map(move |i| Some(row_map(&table, table.row(i)?).into())))
    });
    engine.register_global_module(loops.into());
    FuncRegistration::new("push").with_purity(false).register_into_engine(
        engine,
        |context: NativeCallContext<'_>, table: &mut Table, row: Dynamic| {
            push(table, &row).map_err(|error| raise(error, context.call_position()))
        },
    );
}

/// What an item of a row fills: one column, or three if it is a vec.
fn entries(item: &Dynamic) -> Result<Vec<Value>> {
    match Vec3::from_script(item) {
        Ok(vector) => Ok(vector.iter().map(|&component| component.into()).collect()),
        Err(_) => Ok(vec![Value::from_script(item)?]),
    }
}

/// The columns that an item of that name fills.
fn columns_for(name: &str, entries: &[Value]) -> Vec<String> {
    if entries.len() == 1 { vec![name.into()] } else { AXES.map(|axis| format!("{name}_{axis}")).into() }
}

/// The table to push onto. While it is empty, a column that is given a vec becomes three.
fn widened(table: &Table, items: &[(String, Vec<Value>)]) -> Result<Option<Table>> {
    let vec_for = |name: &String| items.iter().find(|(own, entries)| own == name && entries.len() > 1);
    let Some(first) = table.names().iter().find(|name| vec_for(name).is_some()) else { return Ok(None) };
    if !table.is_empty() {
        let error = Error::input(format!("column `{first}` holds single values, and cannot take a vec"));
        return Err(error.with_help("push one of its components, or its norm"));
    }
    let mut names = Vec::new();
    for name in table.names() {
        names.extend(vec_for(name).map_or(vec![name.clone()], |(_, entries)| columns_for(name, entries)));
    }
    Table::new(names).map(Some)
}

fn push(table: &mut Table, row: &Dynamic) -> Result<()> {
    let mut items = Vec::new();
    if let Ok(by_name) = Map::from_script(row) {
        for (name, item) in by_name {
            let entries = entries(&item).map_err(|error| error.within(format!("`{name}`")))?;
            items.push((name.to_string(), entries));
        }
    } else {
        let given = if row.is::<Vec3>() { vec![row.clone()] } else { Vec::<Dynamic>::from_script(row)? };
        let mut in_order = Vec::new();
        for (i, item) in given.iter().enumerate() {
            in_order.push(entries(item).map_err(|error| error.within(format!("item {i}")))?);
        }
        if in_order.len() != table.names().len() || in_order.iter().all(|entries| entries.len() == 1) {
            return table.push(in_order.concat());
        }
        items.extend(table.names().iter().cloned().zip(in_order));
    }
    // A row that is refused leaves the table as it was.
    let Some(mut wider) = widened(table, &items)? else { return table.push(in_column_order(table, items)?) };
    wider.push(in_column_order(&wider, items)?)?;
    *table = wider;
    Ok(())
}

/// The entries of named items, which must fill each of the table's columns, and no other.
fn in_column_order(table: &Table, items: Vec<(String, Vec<Value>)>) -> Result<Vec<Value>> {
    let mut by_column = HashMap::new();
    for (name, entries) in items {
        for (column, entry) in columns_for(&name, &entries).into_iter().zip(entries) {
            if !table.names().contains(&column) {
                return Err(error::unknown("column", &column, table.names().iter().map(String::as_str)));
            }
            if by_column.insert(column.clone(), entry).is_some() {
                return Err(Error::input(format!("the row has two values for column `{column}`")));
            }
        }
    }
    let missing = |column: &String| Error::input(format!("the row has no value for column `{column}`"));
    table.names().iter().map(|column| by_column.remove(column).ok_or_else(|| missing(column))).collect()
}
