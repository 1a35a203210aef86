//! From a flawed model to a stress field, through the library: `cargo run --release --example lug`.

use flawlab::{Event, Model, Problem, Progress, Selector, SolveOptions};

fn main() -> miette::Result<()> {
    let progress = Progress::new(|event| {
        if let Event::Note(text) | Event::Warning(text) = event {
            eprintln!("{text}");
        }
    });
    let mut part = Model::cuboid([-40.0, -20.0, 0.0], [40.0, 20.0, 8.0])?
        .union(&Model::cuboid([-15.0, -5.0, 0.0], [15.0, 5.0, 35.0])?, &progress)?
        .union(&Model::cylinder([0.0, -5.0, 35.0], [0.0, 5.0, 35.0], 15.0, 64)?, &progress)?
        .difference(&Model::cylinder([0.0, -6.0, 35.0], [0.0, 6.0, 35.0], 7.0, 64)?.named("eye"), &progress)?;
    for x in [-28.0, 28.0] {
        part = part.difference(&Model::cylinder([x, 0.0, -1.0], [x, 0.0, 9.0], 5.0, 64)?.named("bolts"), &progress)?;
    }
    // A file would come in through `Model::read`.
    let dirty = part.subdivide(4.0, &progress)?.corrupt(0.05, 1, &progress)?;

    let solution = Problem::elasticity(&dirty, 210e3, 0.3)?
        .fix(&Selector::patch("bolts"), "xyz")?
        .force(&Selector::patch("eye"), [0.0, 0.0, 5000.0])?
        .solve(&SolveOptions::default(), &progress)?;
    println!("{}", solution.summary(&progress)?);
    Ok(solution.save("lug.vtu", 0.0, &progress)?)
}
