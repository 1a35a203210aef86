//! The library as a Rust program uses it. The types are written out, so that a changed one does not compile.

mod analysis;
mod membership;
mod models;
mod output;
mod signatures;
mod types;

use super::{assert_near, assert_written};
use flawlab::{Error, ErrorKind, Grid, Model, Pmc, Progress, Result, Selector, SolveOptions, Vec3};

/// The unit cube.
fn cube() -> Model {
    Model::cuboid([0.0, 0.0, 0.0], [1.0, 1.0, 1.0]).unwrap()
}

fn side(name: &str) -> Selector {
    Selector::side(name).unwrap()
}

fn volume(model: &Model) -> f64 {
    Pmc::from(model).volume(&Progress::default()).unwrap()
}

/// Eight cells that the unit cube cuts, of a degree that holds every solution here exactly.
fn coarse() -> SolveOptions {
    let mut options = SolveOptions::default();
    options.grid = Some(Grid::new([-0.1, -0.1, -0.1], [1.2, 1.2, 1.2], [2, 2, 2]).unwrap());
    options.degree = 2;
    options
}

#[track_caller]
fn assert_at(value: Vec3, expected: [f64; 3], distance: f64) {
    assert!((value - Vec3::from(expected)).norm() <= distance, "{value:?} is not within {distance} of {expected:?}");
}

#[track_caller]
fn failure<T>(result: Result<T>) -> ErrorKind {
    let error: Error = result.err().expect("it should have failed");
    error.kind()
}
