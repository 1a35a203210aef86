//! Plots, slices and other pictures.

use crate::analysis::Problem;
use crate::error::Result;
use crate::formats::{self, extension};
use crate::membership::Pmc;
use crate::model::Report;
use crate::pictures::{self, PictureOptions, Plot, PlotOptions, Scene, Slice, Warp};
use crate::results::Solution;
use crate::script::call::Call;
use crate::script::catalogue::{OptionHelp, bindings};
use crate::script::values::{Axis, Direction, FromScript, mismatch};
use crate::study::Bracket;
use crate::table::Table;
use rhai::Dynamic;
use std::path::Path;

pub const INTRODUCTION: &str = "Models, reports, problems and solutions save as a shaded `.png`, or as an `.html` page \
    that works offline. Tables have plots, and a pmc has slices. Making them needs no display.";

pub const FRAMING: &[OptionHelp] = &[
    ("view", "[1, -1.5, 1]", r#"The direction from the model to the eye, or an axis such as "z" or "-y"."#),
    ("size", "[1200, 900]", "The width and height of a `.png`, in pixels."),
    ("title", "", "The line above the picture, in place of a summary."),
];

pub const COLOURING: &[OptionHelp] = &[
    (
        "field",
        "",
        "What the colours show: \"von_mises\" (the default), \"displacement\", \"ux\", \"uy\", \"uz\", \"xx\", \"yy\", \
         \"zz\", \"xy\", \"yz\", \"xz\", \"max_principal\" or \"min_principal\"; for heat \"temperature\" (the \
         default), \"flux\", \"qx\", \"qy\" or \"qz\".",
    ),
    (
        "range",
        "",
        "`[low, high]` of the colour bar. By default it spans all values, but for a narrow peak of stress or flux.",
    ),
    ("warp", "0", r#"Moves the points by this multiple of their displacement; "auto" chooses one that shows."#),
];

bindings!(
    #[signature = "show(value, options?)"]
    /// Opens a model with its flaws, a problem with its supports and loads, or a solution in the browser, where a click
    /// gives the value there and a selector. It also shows a plot, slice or table. It prints the path of the file,
    /// which is all that it does if there is no browser.
    #[example = r#"show(result, #{ field: "displacement", warp: "auto" });"#]
    #[options(COLOURING, FRAMING)]
    fn show(call: &Call<'_>) -> Result<()> {
        let value: Dynamic = call.get(0)?;
        let options = picture_options(call)?;
        let path = if let Ok(plot) = Plot::from_script(&value) {
            formats::write_scratch("svg", |path| plot.save(path))?
        } else if let Ok(slice) = Slice::from_script(&value) {
            formats::write_scratch("png", |path| slice.save(path))?
        } else if let Ok(table) = Table::from_script(&value) {
            formats::write_scratch("html", |path| pictures::save_table(&table, path))?
        } else {
            let scene = scene(&value, call).map_err(|error| error.within("`show`"))?;
            formats::write_scratch("html", |path| scene.save(path, &options, call.progress()))?
        };
        call.host.console.show(&path);
        Ok(())
    }

    #[signature = "problem.save(path, options?)"]
    /// Draws the model with its supports and loads, to `.png` or `.html`.
    #[example = r#"held.force(side("zmax"), [1, 0, 0]).save("problem.png");"#]
    #[options(FRAMING)]
    fn save_problem(call: &Call<'_>) -> Result<()> {
        // A problem can only be drawn, so there is never anything to write.
        draw_or_write(call, "a problem", &[], |_, _| Ok(()))
    }

    #[signature = "table.plot(options) -> plot"]
    /// A line plot. Printing it draws it in the terminal. Rows with an empty entry are left out.
    #[example = r#"print(rows.plot(#{ x: "p", y: "error", log_y: true }));"#]
    #[option("x", "", "The column along the x axis.")]
    #[option("y", "", "The column along the y axis, or an array of them.")]
    #[option("by", "", "A column whose values each get a line of their own.")]
    #[option("log_x", "false", "Makes the x axis logarithmic.")]
    #[option("log_y", "false", "Makes the y axis logarithmic.")]
    #[option("title", "", "A line of text above the plot.")]
    #[option("x_label", "", "The text of the x axis, in place of the column's name.")]
    #[option("y_label", "", "The text of the y axis.")]
    fn plot(call: &Call<'_>) -> Result<Plot> {
        let given = call.options(0)?;
        let y: Vec<String> = match given.required("y") {
            Ok(columns) => columns,
            Err(_) => vec![given.required("y")?],
        };
        let y: Vec<&str> = y.iter().map(String::as_str).collect();
        let options = PlotOptions {
            by: given.get("by")?,
            log_x: given.or("log_x", false)?,
            log_y: given.or("log_y", false)?,
            title: given.get("title")?,
            x_label: given.get("x_label")?,
            y_label: given.get("y_label")?,
        };
        let x: String = given.required("x")?;
        call.this::<Table>()?.plot(&x, &y, &options)
    }

    #[signature = "plot.save(path)"]
    /// Writes `.svg` or `.png`.
    #[example = r#"rows.plot(#{ x: "p", y: "error" }).save("errors.svg");"#]
    fn save_plot(call: &Call<'_>) -> Result<()> {
        call.save(&["svg", "png"], |path| call.this::<Plot>()?.save(path))
    }

    #[signature = "pmc.slice(axis, level) -> slice"]
    /// The picture of one plane: inside, outside and ambiguous points, the faces, and the leaves if the pmc has built
    /// its tree.
    #[example = r#"print(pmc(cube).slice("z", 0.5));"#]
    fn slice(call: &Call<'_>) -> Result<Slice> {
        let Axis(axis) = call.get(0)?;
        call.this::<Pmc>()?.slice(axis, call.get(1)?, call.progress())
    }

    #[signature = "slice.save(path)"]
    /// Writes `.png`.
    #[example = r#"pmc(cube, #{ depth: 4 }).slice("z", 0.5).save("slice.png");"#]
    fn save_slice(call: &Call<'_>) -> Result<()> {
        call.save(&["png"], |path| call.this::<Slice>()?.save(path))
    }
);

/// The body of a `save(path, options?)`: it draws `.png` and `.html`, and leaves the `written` formats to `write`.
pub fn draw_or_write(
    call: &Call<'_>,
    what: &str,
    written: &[&str],
    write: impl FnOnce(&Path, &PictureOptions) -> Result<()>,
) -> Result<()> {
    let options = picture_options(call)?;
    let formats = [written, &["png", "html"]].concat();
    call.save(&formats, |path| {
        if written.contains(&extension(path, what, &formats)?) {
            return write(path, &options);
        }
        scene(&call.this()?, call)?.save(path, &options, call.progress())
    })
}

/// The options of [`COLOURING`] and [`FRAMING`], from the map that is the second argument.
fn picture_options(call: &Call<'_>) -> Result<PictureOptions> {
    let given = call.options(1)?;
    let default = PictureOptions::default();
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
    if let Ok(solution) = Solution::from_script(value) {
        return Ok(Scene::of_solution(&solution));
    }
    if let Ok(bracket) = Bracket::from_script(value) {
        return Ok(Scene::of_solution(&bracket.vote));
    }
    if let Ok(problem) = Problem::from_script(value) {
        return Scene::of_problem(&problem, call.progress());
    }
    if let Ok(report) = Report::from_script(value) {
        return Ok(Scene::of_report(&report));
    }
    if let Ok(body) = Pmc::from_script(value) {
        // A model is drawn with its flaws.
        let report = body.model().check(call.progress())?;
        return Ok(Scene::of_report(&report));
    }
    Err(mismatch("a model, report, problem, solution, bracket, plot, slice or table", value))
}

impl FromScript for Warp {
    fn from_script(value: &Dynamic) -> Result<Self> {
        if let Ok(is_warped) = value.as_bool() {
            return Ok(if is_warped { Self::Auto } else { Self::By(0.0) });
        }
        if String::from_script(value).is_ok_and(|word| word == "auto") {
            return Ok(Self::Auto);
        }
        match f64::from_script(value) {
            Ok(factor) => Ok(Self::By(factor)),
            Err(_) => Err(mismatch("a number or \"auto\"", value)),
        }
    }
}
