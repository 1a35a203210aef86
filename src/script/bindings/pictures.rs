//! Plots, slices and other pictures.

use crate::analysis::Problem;
use crate::error::{Error, Result};
use crate::formats::{self, extension};
use crate::membership::Pmc;
use crate::model::Report;
use crate::pictures::{self, Colormap, Cut, PictureOptions, Plot, PlotOptions, Scene, Slice, Warp};
use crate::results::{History, Modes, Solution};
use crate::script::call::{Call, Options};
use crate::script::catalogue::{OptionHelp, bindings};
use crate::script::json;
use crate::script::values::{Axis, Direction, FromScript, Named, a, mismatch, type_name};
use crate::study::Bracket;
use crate::table::Table;
use crate::text;
use rhai::Dynamic;
use std::path::{Path, PathBuf};

pub const INTRODUCTION: &str = "Models, reports, problems and solutions save as a `.png`, or as an `.html` page that \
    works offline, with a viewer and a report to hand on. Tables have plots, and a pmc has slices. Making them needs no \
    display.";

pub const FRAMING: &[OptionHelp] = &[
    ("view", "[1, -1.5, 1]", r#"The direction from the model to the eye, or an axis such as "z" or "-y"."#),
    (
        "cut",
        "",
        r#"Cuts the body open across an axis: "y" through its middle, or `["y", 2.5]` at that level. The nearer half goes."#,
    ),
    ("size", "[1200, 900]", "The width and height of a `.png`, in pixels."),
    ("title", "", "The line above the picture, in place of a summary."),
    ("script", "true", "Whether a page lists the script that made it."),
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
        "`[low, high]` of the colour bar. By default it spans all values, but for a singular peak of stress or flux.",
    ),
    (
        "colormap",
        "",
        "\"viridis\", \"turbo\" (a rainbow), \"inferno\", \"cividis\", \"grey\", \"blue_red\" or \"purple_orange\". \
         By default the first, and blue to red for a field with a sign.",
    ),
    ("warp", "0", r#"Moves the points by this multiple of their displacement; "auto" chooses one that shows."#),
    ("undeformed", "true", "Whether a warped picture outlines the body at rest."),
    ("grid", "false", "Draws the borders of the cells on the body."),
];

pub const VOLUME: &[OptionHelp] = &[(
    "volume",
    "false",
    "Writes the body's inside to a `.vtu` or `.pvd`, and not just its surface, for slices in ParaView.",
)];

pub const NAMING: &[OptionHelp] = &[("names", "", "For an array of solutions, the name of each load case.")];

bindings!(
    #[signature = "show(value, options?)"]
    /// Opens a model with its flaws, a problem with its supports and loads, or a solution in the browser, where a click
    /// gives the value there and a selector. It also shows an array or a map of solutions as load cases, modes, a history,
    /// a plot, a slice or a table. It prints the path of the file, which is all that it does if there is no browser.
    #[example = r#"show(result, #{ field: "displacement", warp: "auto" });"#]
    #[options(COLOURING, FRAMING, NAMING)]
    fn show(call: &Call<'_>) -> Result<()> {
        let value: Dynamic = call.get(0)?;
        let given = call.options(1)?;
        let options = picture_options(&given, call)?;
        let path = if let Ok(plot) = Plot::from_script(&value) {
            formats::write_scratch("svg", |path| plot.save(path))?
        } else if let Ok(slice) = Slice::from_script(&value) {
            formats::write_scratch("png", |path| slice.save(path))?
        } else if let Ok(table) = Table::from_script(&value) {
            formats::write_scratch("html", |path| pictures::save_table(&table, path))?
        } else {
            let scene = scene(&value, &given, call).map_err(|error| error.within("`show`"))?;
            formats::write_scratch("html", |path| scene.save(path, &options, call.progress()))?
        };
        call.host.console.show(&path);
        Ok(())
    }

    #[signature = "save(value, path, options?)"]
    /// Writes any value to `.json`, as `to_json` gives it. An array or a map of solutions also goes to `.html`, as one report
    /// with a load case for each, and to `.png`, which shows the worst. That takes the options of `show`. It is also
    /// `value.save(path)`.
    #[example = r#"#{ volume: cube.volume, corner: cube.high }.save("cube.json");"#]
    #[example = r#"[result, warm].save("both.html", #{ names: ["pressed", "heated"] });"#]
    #[options(NAMING)]
    #[inherit(COLOURING, FRAMING)]
    fn save(call: &Call<'_>) -> Result<()> {
        let value: Dynamic = call.get(0)?;
        let path = PathBuf::from(call.get::<String>(1)?);
        let given = call.options(2)?;
        let formats: &[&str] = if value.is_array() || value.is_map() { &["json", "html", "png"] } else { &["json"] };
        if extension(&path, &a(type_name(&value)), formats)? == "json" {
            return json::save(&value, &path, call.context);
        }
        scene(&value, &given, call)?.save(&path, &picture_options(&given, call)?, call.progress())
    }

    #[signature = "problem.save(path, options?)"]
    /// Draws the model with its supports and loads, to `.png` or `.html`.
    #[example = r#"held.force(side("zmax"), [1, 0, 0]).save("problem.png");"#]
    #[options(FRAMING)]
    fn save_problem(call: &Call<'_>) -> Result<()> {
        // A problem can only be drawn, so there is never anything to write.
        draw_or_write(call, "a problem", &[], |_, _, _| Ok(()))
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
///
/// That also gets whether the volume is asked for.
pub fn draw_or_write(
    call: &Call<'_>,
    what: &str,
    written: &[&str],
    write: impl FnOnce(&Path, &PictureOptions, bool) -> Result<()>,
) -> Result<()> {
    let given = call.options(1)?;
    let options = picture_options(&given, call)?;
    let is_volume = given.or("volume", false)?;
    let formats = [written, &["png", "html"]].concat();
    call.save(&formats, |path| {
        let is_written = written.contains(&extension(path, what, &formats)?);
        if is_written && options.cut.is_some() {
            return Err(Error::input("`cut` is for `.png` and `.html`").with_help("ParaView cuts a file itself"));
        }
        if is_written {
            return write(path, &options, is_volume);
        }
        if is_volume {
            return Err(
                Error::input("`volume` is for ParaView's files").with_help("a picture shows the inside with `cut`")
            );
        }
        scene(&call.this()?, &given, call)?.save(path, &options, call.progress())
    })
}

/// The options of [`COLOURING`] and [`FRAMING`].
fn picture_options(given: &Options, call: &Call<'_>) -> Result<PictureOptions> {
    let default = PictureOptions::default();
    Ok(PictureOptions {
        field: given.get("field")?,
        range: given.get("range")?,
        colormap: given.choice("colormap", &Colormap::NAMES)?,
        warp: given.or("warp", default.warp)?,
        undeformed: given.or("undeformed", default.undeformed)?,
        grid: given.or("grid", default.grid)?,
        cut: given.get("cut")?,
        view: given.or("view", Direction(default.view))?.0,
        size: given.or("size", default.size)?,
        title: given.get("title")?,
        scripts: if given.or("script", true)? { call.host.scripts() } else { Vec::new() },
    })
}

/// The solutions of a map by their keys, or those of an array by the option `names`, or by their numbers.
fn cases(value: &Dynamic, given: &Options) -> Result<Vec<(String, Solution)>> {
    let names: Option<Vec<String>> = given.get("names")?;
    if value.is_map() && names.is_none() {
        return Ok(Named::from_script(value)?.0);
    }
    let solutions: Vec<Solution> = Vec::from_script(value)?;
    let names = names.unwrap_or_else(|| (0..solutions.len()).map(|number| format!("case {number}")).collect());
    if names.len() != solutions.len() {
        let [names, solutions] = [text::count(names.len(), "name"), text::count(solutions.len(), "solution")];
        return Err(Error::input(format!("`names` has {names} for {solutions}")));
    }
    Ok(names.into_iter().zip(solutions).collect())
}

fn scene(value: &Dynamic, given: &Options, call: &Call<'_>) -> Result<Scene> {
    if value.is_array() || value.is_map() || given.has("names") {
        return Scene::of_cases(cases(value, given)?, call.progress());
    }
    if let Ok(solution) = Solution::from_script(value) {
        return Ok(Scene::of_solution(&solution));
    }
    if let Ok(modes) = Modes::from_script(value) {
        return Scene::of_modes(&modes);
    }
    if let Ok(history) = History::from_script(value) {
        return Scene::of_history(&history);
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
    Err(mismatch("a model, report, problem, solution, modes, history, bracket, plot, slice or table", value))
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

impl FromScript for Cut {
    fn from_script(value: &Dynamic) -> Result<Self> {
        if value.is_string() {
            return Ok(Self::across(Axis::from_script(value)?.0, None));
        }
        match Vec::<Dynamic>::from_script(value).as_deref() {
            Ok([axis, level]) => Ok(Self::across(Axis::from_script(axis)?.0, Some(f64::from_script(level)?))),
            _ => Err(mismatch(r#"an axis such as "y", or one with a level such as ["y", 2.5]"#, value)),
        }
    }
}
