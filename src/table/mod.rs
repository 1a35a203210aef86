//! Tables of results: named columns of numbers, truth values and text.

use crate::error::{self, Error, Result};
use crate::text;
use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

/// One entry of a [`Table`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// No entry.
    #[default]
    Empty,
    /// A truth value.
    Bool(bool),
    /// A whole number.
    Int(i64),
    /// A real number.
    Real(f64),
    /// Text.
    Text(Arc<String>),
}

impl Value {
    /// The value as a real number, if it is a number.
    pub fn as_number(&self) -> Option<f64> {
        match *self {
            Self::Int(n) => Some(n as f64),
            Self::Real(x) => Some(x),
            _ => None,
        }
    }

    /// Numbers come first, then everything else as text.
    fn order(&self, other: &Self) -> Ordering {
        match (self.as_number(), other.as_number()) {
            (Some(a), Some(b)) => a.total_cmp(&b),
            (Some(_), None) => Ordering::Less,
            (None, Some(_)) => Ordering::Greater,
            (None, None) => self.to_string().cmp(&other.to_string()),
        }
    }
}

impl From<f64> for Value {
    fn from(x: f64) -> Self {
        Self::Real(x)
    }
}

impl From<usize> for Value {
    fn from(n: usize) -> Self {
        Self::Int(n as i64)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(Arc::new(text.into()))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => Ok(()),
            Self::Bool(b) => write!(f, "{b}"),
            Self::Int(n) => write!(f, "{n}"),
            Self::Real(x) => f.write_str(&text::number(*x)),
            Self::Text(text) => f.write_str(text),
        }
    }
}

/// Named columns of equal length. Cloning is cheap.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    names: Vec<String>,
    columns: Vec<Arc<Vec<Value>>>,
}

impl Table {
    /// A table with these columns and no rows.
    pub fn new(names: impl IntoIterator<Item = impl Into<String>>) -> Result<Self> {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        let mut seen = std::collections::HashSet::new();
        if let Some(name) = names.iter().find(|name| !seen.insert(*name)) {
            return Err(Error::input(format!("two columns are named `{name}`")).with_help("rename one of them"));
        }
        if names.is_empty() {
            return Err(Error::input("a table needs at least one column"));
        }
        Ok(Self { columns: names.iter().map(|_| Arc::default()).collect(), names })
    }

    /// A table whose shape the compiler has checked.
    pub(crate) fn of<const N: usize>(names: [&str; N], rows: impl IntoIterator<Item = [Value; N]>) -> Self {
        let mut columns = vec![Vec::new(); N];
        for row in rows {
            columns.iter_mut().zip(row).for_each(|(column, value)| column.push(value));
        }
        Self { names: names.map(String::from).into(), columns: columns.into_iter().map(Arc::new).collect() }
    }

    /// The names of the columns.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.columns.first().map_or(0, |column| column.len())
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Appends a row with one value a column.
    pub fn push(&mut self, row: Vec<Value>) -> Result<()> {
        if row.len() != self.names.len() {
            let (given, wanted) = (text::count(row.len(), "value"), text::count(self.names.len(), "column"));
            let help = format!("the columns are {}", self.names.join(", "));
            return Err(Error::input(format!("the row has {given}, but the table has {wanted}")).with_help(help));
        }
        self.columns.iter_mut().zip(row).for_each(|(column, value)| Arc::make_mut(column).push(value));
        Ok(())
    }

    /// The column of that name or, failing that, the only one whose name differs just in case.
    pub fn column(&self, name: &str) -> Result<&[Value]> {
        let alike: Vec<_> = (0..self.names.len()).filter(|&i| self.names[i].eq_ignore_ascii_case(name)).collect();
        let found = self.names.iter().position(|known| known == name).or((alike.len() == 1).then(|| alike[0]));
        let missing = || error::unknown("column", name, self.names.iter().map(String::as_str));
        found.map(|i| self.columns[i].as_slice()).ok_or_else(missing)
    }

    /// A column that must hold a finite number in every row.
    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        let number = |(row, value): (usize, &Value)| {
            let bad = || Error::input(format!("column `{name}` holds `{value}` in row {}, not a number", row + 1));
            value.as_number().filter(|x| x.is_finite()).ok_or_else(bad)
        };
        self.column(name)?.iter().enumerate().map(number).collect()
    }

    /// The rows in order.
    pub fn rows(&self) -> impl Iterator<Item = Vec<Value>> + '_ {
        (0..self.len()).filter_map(|i| self.row(i))
    }

    /// Row `i`, counted from 0.
    pub fn row(&self, i: usize) -> Option<Vec<Value>> {
        self.columns.iter().map(|column| column.get(i).cloned()).collect()
    }

    /// The table with a column added or replaced.
    pub(crate) fn with_column(&self, name: &str, values: Vec<Value>) -> Self {
        let mut table = self.clone();
        match self.names.iter().position(|known| known == name) {
            Some(i) => table.columns[i] = Arc::new(values),
            None => {
                table.names.push(name.into());
                table.columns.push(Arc::new(values));
            }
        }
        table
    }

    /// The table with some of its columns.
    pub(crate) fn with_columns(&self, is_kept: impl Fn(&str) -> bool) -> Self {
        let kept = self.names.iter().cloned().zip(self.columns.iter().cloned()).filter(|(name, _)| is_kept(name));
        let (names, columns) = kept.unzip();
        Self { names, columns }
    }

    /// The given rows, in the given order.
    pub(crate) fn pick(&self, rows: &[usize]) -> Self {
        let picked = |column: &Arc<Vec<Value>>| Arc::new(rows.iter().map(|&i| column[i].clone()).collect());
        Self { names: self.names.clone(), columns: self.columns.iter().map(picked).collect() }
    }

    /// The rows in the order of a column. Equal ones keep their order, and empty ones come last.
    pub fn sorted(&self, name: &str, descending: bool) -> Result<Self> {
        let column = self.column(name)?;
        let mut rows: Vec<usize> = (0..self.len()).collect();
        let order =
            |a: usize, b: usize| if descending { column[b].order(&column[a]) } else { column[a].order(&column[b]) };
        rows.sort_by(|&a, &b| (column[a] == Value::Empty).cmp(&(column[b] == Value::Empty)).then(order(a, b)));
        Ok(self.pick(&rows))
    }

    /// Count, mean, sample standard deviation, least, median and greatest value of each column that holds numbers.
    pub fn describe(&self) -> Self {
        let row = |(name, column): (&String, &Arc<Vec<Value>>)| {
            let mut x: Vec<f64> = column.iter().filter_map(Value::as_number).collect();
            x.sort_by(f64::total_cmp);
            let (n, least) = (x.len(), *x.first()?);
            let mean = x.iter().sum::<f64>() / n as f64;
            let squares: f64 = x.iter().map(|x| (x - mean).powi(2)).sum();
            let std = if n > 1 { (squares / (n - 1) as f64).sqrt().into() } else { Value::Empty };
            let median = (x[(n - 1) / 2] + x[n / 2]) / 2.0;
            Some([name.as_str().into(), n.into(), mean.into(), std, least.into(), median.into(), x[n - 1].into()])
        };
        let names = ["column", "count", "mean", "std", "min", "median", "max"];
        Self::of(names, self.names.iter().zip(&self.columns).filter_map(row))
    }

    /// Whether column `i` holds only numbers and empty entries, and so is set flush right.
    pub(crate) fn is_numeric(&self, i: usize) -> bool {
        self.columns[i].iter().all(|value| value.as_number().is_some() || *value == Value::Empty)
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 60;
        let mut shown = comfy_table::Table::new();
        shown.load_style(comfy_table::presets::NOTHING).set_header(&self.names);
        let hidden = if self.len() > SHOWN { SHOWN / 2..self.len() - SHOWN / 2 } else { 0..0 };
        for i in (0..hidden.start).chain(hidden.end..self.len()) {
            if i == hidden.end && !hidden.is_empty() {
                shown.add_row(self.names.iter().map(|_| "…"));
            }
            shown.add_row(self.columns.iter().map(|column| column[i].to_string()));
        }
        for (i, column) in shown.column_iter_mut().enumerate() {
            if self.is_numeric(i) {
                column.set_cell_alignment(comfy_table::CellAlignment::Right);
            }
        }
        f.write_str(&shown.trim_fmt())?;
        if self.is_empty() || !hidden.is_empty() {
            write!(f, "\n ({})", text::count(self.len(), "row"))?;
        }
        Ok(())
    }
}
