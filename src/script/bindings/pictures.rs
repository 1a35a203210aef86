//! Plots, slices and other pictures.

use crate::analysis::{Problem, Solution};
use crate::error::{Error, Result};
use crate::formats::{self, extension};
use crate::membership::Pmc;
use crate::model::Report;
use crate::pictures::{self, PictureOptions, Plot, PlotOptions, Scene, Slice, Warp};
use crate::script::call::Call;
use crate::script::catalogue::{Catalogue, OptionHelp};
use crate::script::values::{Axis, Direction, FromScript, mismatch};
use crate::study::Bracket;
use crate::table::Table;
use rhai::Dynamic;
use std::path::{Path, PathBuf};

pub const FRAMING: [OptionHelp; 3] = [
    ("view", "[1, -1.5, 1]", "The direction from the model to the eye, or an axis such as \"z\" or \"-y\"."),
    ("size", "[1200, 900]", "The width and height of a `.png`, in pixels."),
    ("title", "", "The line above the picture, in place of a summary."),
];

pub const COLOURING: [OptionHelp; 3] = [
    (
        "field",
        "",
        "What the colours show: \"von_mises\" (the default), \"displacement\", \"ux\", \"uy\", \"uz\", \"xx\", \"yy\", \"zz\", \"xy\", \"yz\", \"xz\", \"max_principal\" or \"min_principal\"; for heat \"temperature\" (the default), \"flux\", \"qx\", \"qy\" or \"qz\".",
    ),
    (
        "range",
        "",
        "`[low, high]` of the colour bar. By default it spans all values, but for a narrow peak of stress or flux.",
    ),
    ("warp", "0", "Moves the points by this multiple of their displacement; \"auto\" chooses one that shows."),
];

impl FromScript for Warp {
    fn from_script(value: &Dynamic) -> Result<Self> {
        match (value.as_bool(), String::from_script(value).as_deref()) {
            (Ok(true), _) | (_, Ok("auto")) => Ok(Self::Auto),
            (Ok(false), _) => Ok(Self::By(0.0)),
            _ => f64::from_script(value).map(Self::By).map_err(|_| mismatch("a number or \"auto\"", value)),
        }
    }
}

fn picture_options(call: &Call<'_>) -> Result<PictureOptions> {
    let (given, default) = (call.options(1)?, PictureOptions::default());
    Ok(PictureOptions {
        field: given.get("field")?,
        range: given.get("range")?,
        warp: given.or("warp", default.warp)?,
        view: given.or("view", Direction(default.view))?.0,
        size: given.or("size", default.size)?,
        title: given.get("title")?,
    })
}

fn scene(value: &Dynamic, call: &Call<'_>) -> Result<Scene> {
    if let Ok(solution) = Solution::from_script(value).or_else(|_| Bracket::from_script(value).map(|range| range.vote))
    {
        return Ok(Scene::of_solution(&solution));
    }
    if let Ok(problem) = Problem::from_script(value) {
        return Scene::of_problem(&problem, call.progress());
    }
    let report = Report::from_script(value).or_else(|_| {
        let wrong = |_| mismatch("a model, report, problem, solution, bracket, plot, slice or table", value);
        Pmc::from_script(value).map_err(wrong)?.model().check(call.progress())
    });
    Ok(Scene::of_report(&report?))
}

/// A `save(path, options?)` that draws `.png` and `.html`, and leaves the `others` to `write`.
pub fn save(
    call: &Call<'_>,
    what: &str,
    others: &[&str],
    write: impl FnOnce(&Path, &PictureOptions) -> Result<()>,
) -> Result<()> {
    let (path, options) = (PathBuf::from(call.get::<String>(0)?), picture_options(call)?);
    if !others.contains(&extension(&path, what, &[others, &["png", "html"]].concat())?) {
        return scene(&call.this()?, call)?.save(path, &options, call.progress());
    }
    write(&path, &options)
}

fn show(call: &Call<'_>) -> Result<()> {
    let (value, options) = (call.get::<Dynamic>(0)?, picture_options(call)?);
    let path = if let Ok(plot) = Plot::from_script(&value) {
        formats::write_scratch("svg", |path| plot.save(path))
    } else if let Ok(slice) = Slice::from_script(&value) {
        formats::write_scratch("png", |path| slice.save(path))
    } else if let Ok(table) = Table::from_script(&value) {
        formats::write_scratch("html", |path| pictures::save_table(&table, path))
    } else {
        let scene = scene(&value, call).map_err(|error: Error| error.within("`show`"))?;
        formats::write_scratch("html", |path| scene.save(path, &options, call.progress()))
    };
    call.host.console.show(&path?);
    Ok(())
}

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
    c.topic("pictures", "Models, reports, problems and solutions save as a shaded `.png`, or as an `.html` page that works offline. Tables have plots, and a pmc has slices. Making them needs no display.");
    c.add("show(value, options?)", "Opens a model with its flaws, a problem with its supports and loads, or a solution in the browser, where a click gives the value there and a selector. It also shows a plot, slice or table. It prints the path of the file, which is all that it does if there is no browser.", "show(result, #{ field: \"displacement\", warp: \"auto\" });", show)
        .options(&COLOURING).options(&FRAMING);
    c.add("problem.save(path, options?)", "Draws the model with its supports and loads, to `.png` or `.html`.", "held.force(side(\"zmax\"), [1, 0, 0]).save(\"problem.png\");",
        |call| save(call, "a problem", &[], |_, _| Ok(()))).options(&FRAMING);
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
