//! The report on a page: all that a colleague needs to judge a result. It is plain HTML, so it reads and prints without the viewer.

mod input;
mod output;
mod writer;

use super::frames::Frames;
use super::look::Look;
use super::scene::{Content, Scene};
use crate::analysis::Problem;
use crate::formats::write_atomically;
use crate::geometry::Vec3;
use crate::membership::Pmc;
use crate::results::Solution;
use crate::table::{Table, Value};
use crate::{Progress, Result, text};
use std::path::Path;
use writer::{Row, Target, Writer};

const SHAPE_ALONE: &str =
    "A mode has a shape, but no size: its displacements and stresses only compare with each other.";

/// A table with the digits that a reader needs. `frame_of` gives the frame that a click on a row shows.
fn numbers(page: &mut Writer<'_>, table: &Table, frame_of: impl Fn(usize) -> Option<usize>) {
    // That of a history is in kelvin.
    let is_relative = |name: &str| name.ends_with("error") && table.names()[0] != "time";
    let cell = |(name, value): (&String, Value)| match value {
        Value::Real(share) if is_relative(name) => text::percent(share),
        Value::Real(error) if name == "error" => text::digits(error, 2),
        Value::Real(number) => text::digits(number, 5),
        other => other.to_string(),
    };
    let row = |(number, values): (usize, Vec<Value>)| Row {
        cells: table.names().iter().zip(values).map(cell).collect(),
        target: frame_of(number).map(|frame| Target { frame, at: None }),
        is_alarming: false,
    };
    let in_words = |name: &String| if name == "dofs" { "unknowns".into() } else { name.replace('_', " ") };
    page.table(&Vec::from_iter(table.names().iter().map(in_words)), table.rows().enumerate().map(row));
}

fn model(page: &mut Writer<'_>, body: &Pmc, progress: &Progress) -> Result<()> {
    input::model(page, body, &body.model().check(progress)?, progress)
}

fn problem(page: &mut Writer<'_>, problem: &Problem, progress: &Progress) -> Result<()> {
    input::conditions(page, problem, progress)?;
    input::materials(page, problem, progress)?;
    model(page, &problem.body, progress)
}

/// What belongs to one load case alone.
fn case(page: &mut Writer<'_>, solution: &Solution, frame: usize, progress: &Progress) -> Result<()> {
    output::headlines(page, solution, frame, progress)?;
    if solution.is_mode() {
        page.warning(SHAPE_ALONE);
    }
    page.pictures(Some(frame));
    output::warnings(page, &solution.warnings(progress)?);
    output::hot_spots(page, solution, frame, progress)?;
    output::parts(page, solution, progress)?;
    input::conditions(page, solution.problem(), progress)?;
    output::reactions(page, solution, progress)?;
    output::refinement(page, &solution.to_string(), solution.refinement());
    page.facts(solution.totals(progress)?);
    Ok(())
}

/// The `worst` comes first, as in the viewer. A model or a material that all cases have stands once, after them.
fn cases(page: &mut Writer<'_>, cases: &[(String, Solution)], worst: usize, progress: &Progress) -> Result<()> {
    let first = cases[0].1.problem();
    let have_one_model = cases.iter().all(|own| own.1.problem().body.is_same(&first.body));
    let of_case = |own: &(String, Solution)| page.draft(|draft| input::materials(draft, own.1.problem(), progress));
    let materials = cases.iter().map(of_case).collect::<Result<Vec<String>>>()?;
    let have_one_material = materials.iter().all(|own| *own == materials[0]);

    if cases.len() > 1 {
        output::overview(page, cases, worst, progress)?;
    }
    for frame in [worst].into_iter().chain((0..cases.len()).filter(|&frame| frame != worst)) {
        let (name, solution) = &cases[frame];
        if !name.is_empty() {
            page.heading(name);
            page.level = 3;
        }
        case(page, solution, frame, progress)?;
        if !have_one_material {
            input::materials(page, solution.problem(), progress)?;
        }
        if !have_one_model {
            model(page, &solution.problem().body, progress)?;
        }
        page.level = 2;
    }
    if have_one_material {
        page.html += &materials[0];
    }
    if have_one_model { model(page, &first.body, progress) } else { Ok(()) }
}

/// Modes or a history, whose `table` has a row for each frame.
fn series(
    page: &mut Writer<'_>,
    frames: &Frames,
    table: &Table,
    warnings: &[String],
    progress: &Progress,
) -> Result<()> {
    page.pictures(None);
    numbers(page, table, Some);
    match frames {
        Frames::History(history) => page.remark(&format!("The initial temperature is {}.", history.course.initial)),
        _ => page.remark(SHAPE_ALONE),
    }
    output::warnings(page, warnings);
    output::refinement(page, &frames.title(), frames.get(0)?.refinement());
    problem(page, frames.problem(0), progress)
}

fn origin(page: &mut Writer<'_>, scripts: &[(String, String)]) {
    page.heading("Origin");
    page.paragraph(&format!("Made by flawlab {}.", env!("CARGO_PKG_VERSION")));
    page.remark(
        "Numbers have the units that the model and the loads were given in: with mm and N, stresses are in MPa and \
         masses in tonnes. Each ± is an estimated error, not a bound.",
    );
    for (name, text) in scripts {
        page.paragraph(&format!("{name}:"));
        page.listing(text.trim());
    }
}

/// The markup of a scene's report.
pub(super) fn html(
    scene: &Scene,
    look: &Look<'_>,
    to_page: &dyn Fn(&Vec3) -> [f64; 3],
    progress: &Progress,
) -> Result<String> {
    // The report has all warnings in its text, and the user has had them once.
    let progress = &progress.stages_only();
    let page = &mut Writer::new(to_page);
    let files = &scene.figure.body.model().brep().files;
    match files.first().filter(|_| files.len() == 1 && look.options.title.is_none()) {
        Some(file) => {
            page.title(file);
            page.remark(&look.title);
        }
        None => page.title(&look.title),
    }
    match &scene.content {
        Content::Model(check) => {
            page.pictures(None);
            input::model(page, &scene.figure.body, check, progress)?;
        }
        Content::Problem(own) => {
            page.pictures(None);
            problem(page, own, progress)?;
        }
        Content::Frames(Frames::Cases(own), worst) => cases(page, own, *worst, progress)?,
        Content::Frames(frames @ Frames::Modes(modes), _) => {
            series(page, frames, &modes.table(progress)?, &modes.warnings(), progress)?;
        }
        Content::Frames(frames @ Frames::History(history), _) => {
            series(page, frames, &history.table(progress)?, &history.warnings(), progress)?;
        }
    }
    origin(page, &look.options.scripts);
    Ok(std::mem::take(&mut page.html))
}

/// A table as a page of its own.
pub fn save_table(table: &Table, path: &Path) -> Result<()> {
    let mut page = Writer::new(&|p| (*p).into());
    page.table(table.names(), table.rows().map(|values| Vec::from_iter(values.iter().map(Value::to_string))));
    write_atomically(path, |file| {
        writeln!(file, "<!doctype html><meta charset=\"utf-8\"><title>table</title>")?;
        writeln!(file, "<style>td, th {{ font-family: system-ui; padding: .2em .8em; text-align: right }}</style>")?;
        writeln!(file, "{}", page.html)
    })
}
