//! Tables as JSON, Markdown and LaTeX. Text stays text in each.

use crate::table::{Table, Value};

/// One object a row. JSON has no NaN or infinity, so they become null, as empty entries do.
pub fn json_rows(table: &Table) -> serde_json::Value {
    let entry = |value: Value| match value {
        Value::Empty => serde_json::Value::Null,
        Value::Bool(b) => b.into(),
        Value::Int(n) => n.into(),
        Value::Real(x) => x.into(),
        Value::Text(text) => text.as_str().into(),
    };
    table
        .rows()
        .map(|row| table.names().iter().cloned().zip(row.into_iter().map(entry)).collect::<serde_json::Value>())
        .collect()
}

pub fn markdown(table: &Table) -> String {
    let escaped = |text: &str| {
        let escape = |c: char| match c {
            '\n' | '\r' => " ".into(),
            '<' => "&lt;".into(),
            '&' => "&amp;".into(),
            '\\' | '|' | '*' | '_' | '`' | '[' | ']' | '~' | '$' => format!("\\{c}"),
            _ => c.to_string(),
        };
        text.chars().map(escape).collect::<String>()
    };
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let rule = (0..table.names().len()).map(|i| if table.is_numeric(i) { "---:" } else { "---" }.to_string()).collect();
    let rows = table.rows().map(|row| line(row.iter().map(|value| escaped(&value.to_string())).collect()));
    [line(table.names().iter().map(|name| escaped(name)).collect()), line(rule)].into_iter().chain(rows).collect()
}

/// A `tabular` that needs no package.
pub fn latex(table: &Table) -> String {
    let escaped = |text: &str| {
        let escape = |c: char| match c {
            '\n' | '\r' => " ".into(),
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
            '\\' => "\\textbackslash{}".into(),
            '~' => "\\textasciitilde{}".into(),
            '^' => "\\textasciicircum{}".into(),
            '<' => "\\textless{}".into(),
            '>' => "\\textgreater{}".into(),
            '|' => "\\textbar{}".into(),
            // After the `\\` that ends a row, these would be read as its options.
            '[' | '*' => format!("{{{c}}}"),
            _ => c.to_string(),
        };
        text.chars().map(escape).collect::<String>()
    };
    let cell = |value: &Value| match (value.as_number().filter(|x| x.is_finite()), value.to_string()) {
        (Some(_), text) => text
            .split_once('e')
            .map_or(format!("${text}$"), |(digits, power)| format!("${digits} \\cdot 10^{{{power}}}$")),
        (None, text) => escaped(&text),
    };
    let line = |cells: Vec<String>| format!("{} \\\\\n", cells.join(" & "));
    let columns: String = (0..table.names().len()).map(|i| if table.is_numeric(i) { 'r' } else { 'l' }).collect();
    let (header, rows) = (
        line(table.names().iter().map(|name| escaped(name)).collect()),
        table.rows().map(|row| line(row.iter().map(cell).collect())),
    );
    format!(
        "\\begin{{tabular}}{{{columns}}}\n\\hline\n{header}\\hline\n{}\\hline\n\\end{{tabular}}\n",
        rows.collect::<String>()
    )
}
