//! Plots, slices and other pictures.

use crate::error::Result;
use crate::membership::Pmc;
use crate::pictures::{Plot, PlotOptions, Slice};
use crate::script::call::Call;
use crate::script::catalogue::Catalogue;
use crate::script::values::Axis;
use crate::table::Table;

fn plot(call: &Call<'_>) -> Result<Plot> {
    let given = call.options(0)?;
    let columns: Vec<String> = given.required("y").or_else(|_| given.required("y").map(|column| vec![column]))?;
    let options = PlotOptions {
        by: given.get("by")?,
        log_x: given.or("log_x", false)?,
        log_y: given.or("log_y", false)?,
        title: given.get("title")?,
        x_label: given.get("x_label")?,
        y_label: given.get("y_label")?,
    };
    call.this::<Table>()?.plot(
        &given.required::<String>("x")?,
        &columns.iter().map(String::as_str).collect::<Vec<_>>(),
        &options,
    )
}

#[rustfmt::skip]
pub fn add(c: &mut Catalogue) {
    c.topic("pictures", "Plots of tables and slices of a pmc. They need no display.");
    c.add("table.plot(options) -> plot", "A line plot. Printing it draws it in the terminal. Rows with an empty entry are left out.", "print(rows.plot(#{ x: \"p\", y: \"error\", log_y: true }));", plot).options(&[
        ("x", "", "The column along the x axis."),
        ("y", "", "The column along the y axis, or an array of them."),
        ("by", "", "A column whose values each get a line of their own."),
        ("log_x", "false", "Makes the x axis logarithmic."),
        ("log_y", "false", "Makes the y axis logarithmic."),
        ("title", "", "A line of text above the plot."),
        ("x_label", "", "The text of the x axis, in place of the column's name."),
        ("y_label", "", "The text of the y axis."),
    ]);
    c.add("plot.save(path)", "Writes `.svg` or `.png`.", "rows.plot(#{ x: \"p\", y: \"error\" }).save(\"errors.svg\");", |call| call.this::<Plot>()?.save(call.get::<String>(0)?));
    c.add("pmc.slice(axis, level) -> slice", "The picture of one plane: inside, outside and ambiguous points, the faces, and the leaves if the pmc has built its tree.", "print(pmc(cube).slice(\"z\", 0.5));",
        |call| call.this::<Pmc>()?.slice(call.get::<Axis>(0)?.0, call.get(1)?, call.progress()));
    c.add("slice.save(path)", "Writes `.png`.", "pmc(cube, #{ depth: 4 }).slice(\"z\", 0.5).save(\"slice.png\");", |call| call.this::<Slice>()?.save(call.get::<String>(0)?));
}
