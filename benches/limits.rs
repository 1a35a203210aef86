//! How near the stages of a solve come to the machine's limits, on two threads: `cargo bench --bench limits`.

use faer::{Accum, Mat, Par};
use flawlab::{Event, Grid, Model, Problem, Progress, Selector, SolveOptions, Solver};
use rayon::prelude::*;
use std::collections::HashMap;
use std::hint::black_box;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;
use sysinfo::{Process, ProcessesToUpdate, System};

const THREADS: usize = 2;
const REPEATS: usize = 3;

/// The numbers in an array that no cache holds.
const LONG: usize = 1 << 27;

/// The lower triangle of a cut cell's matrix at degree 3, which has 96 rows.
const BYTES_A_MATRIX: f64 = 8.0 * 96.0 * 97.0 / 2.0;

/// The factorisation counts its progress in these.
const OPERATIONS_A_STEP: f64 = 1e6;

#[derive(Clone, Copy, Default)]
struct Stage {
    steps: f64,
    seconds: f64,
    /// What the process had at its end.
    bytes: f64,
}

#[derive(Default)]
struct Watch {
    running: Vec<(String, u64, Instant)>,
    ended: HashMap<String, Stage>,
}

fn resident_bytes() -> f64 {
    let (Ok(mut system), Ok(id)) = (System::new(), sysinfo::get_current_pid()) else { return f64::NAN };
    system.refresh_processes(ProcessesToUpdate::Some(&[id]), false);
    system.process(id).map_or(0, Process::memory) as f64
}

impl Watch {
    fn hear(&mut self, event: Event<'_>) {
        if let Event::Begin { name, steps, .. } = event {
            self.running.push((name.into(), steps, Instant::now()));
        } else if let Some((name, steps, start)) = self.running.pop() {
            let seconds = start.elapsed().as_secs_f64();
            self.ended.insert(name, Stage { steps: steps as f64, seconds, bytes: resident_bytes() });
        }
    }
}

fn best_seconds(mut work: impl FnMut()) -> f64 {
    let mut best = f64::INFINITY;
    for _ in 0..REPEATS {
        let start = Instant::now();
        work();
        best = best.min(start.elapsed().as_secs_f64());
    }
    best
}

/// The operations a second of a large dense product.
fn rate_of_arithmetic() -> f64 {
    let size = 3072;
    let factor = Mat::from_fn(size, size, |i, j| (i + 2 * j) as f64);
    let mut product = Mat::zeros(size, size);
    let multiply =
        || faer::linalg::matmul::matmul(&mut product, Accum::Replace, &factor, &factor, 1.0, Par::rayon(THREADS));
    2.0 * (size as f64).powi(3) / best_seconds(multiply)
}

/// The bytes a second that are read, and that are written for the first time.
fn rates_of_memory() -> [f64; 2] {
    // They are kept, since memory that has just been given back may come quicker.
    let mut arrays: Vec<Vec<u64>> = Vec::new();
    let writing = best_seconds(|| arrays.push((0..LONG).into_par_iter().map(|k| k as u64).collect()));
    let reading = best_seconds(|| {
        black_box(arrays[0].par_chunks(1 << 16).map(|chunk| chunk.iter().sum::<u64>()).sum::<u64>());
    });
    [reading, writing].map(|seconds| (LONG * size_of::<u64>()) as f64 / seconds)
}

/// The stages of a solve under the body's own weight, and its steps of iteration.
fn solve(model: &Model, cells: [usize; 3], solver: Solver) -> miette::Result<(HashMap<String, Stage>, f64)> {
    let watch = Arc::new(Mutex::new(Watch::default()));
    let listening = watch.clone();
    let progress = Progress::new(move |event| {
        if matches!(event, Event::Begin { .. } | Event::End) {
            listening.lock().unwrap_or_else(PoisonError::into_inner).hear(event);
        }
    });
    let mut options = SolveOptions::default();
    options.grid = Some(Grid::around(model, cells)?);
    options.solver = solver;
    let problem = Problem::elasticity(model, 210e3, 0.3)?.fix(&Selector::side("zmin")?, "xyz")?;
    let solution = problem.body_force([0.0, 0.0, -1.0])?.solve(&options, &progress)?;
    let stages = watch.lock().unwrap_or_else(PoisonError::into_inner).ended.clone();
    Ok((stages, solution.iterations() as f64))
}

fn print_row(stage: &str, limit: &str, rate: f64, greatest: f64) {
    println!("| {stage} | {limit} | {:.1} | {:.1} | {:.0} % |", rate / 1e9, greatest / 1e9, 100.0 * rate / greatest);
}

fn main() -> miette::Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(THREADS).build_global().map_err(|error| miette::miette!("{error}"))?;
    let arithmetic = rate_of_arithmetic();
    let [reading, writing] = rates_of_memory();
    let quiet = Progress::default();
    let ball = Model::sphere([0.0; 3], 100.0, 256)?
        .intersection(&Model::cuboid([-101.0, -101.0, 0.0], [101.0; 3])?, &quiet)?;
    // Each of its cells is cut, and so has a matrix of its own.
    let dome = ball.difference(&Model::sphere([0.0; 3], 99.0, 256)?, &quiet)?;

    println!("| stage | limit | reached | the machine's | share |\n|---|---|---:|---:|---:|");
    let before = resident_bytes();
    let (stages, steps) = solve(&dome, [76, 76, 38], Solver::Iterative)?;
    let assembling = stages["assembling"];
    let written = assembling.steps * BYTES_A_MATRIX;
    print_row("assembling a dome", "fresh memory, GB/s", written / assembling.seconds, writing);
    let iterating = stages["iterating"];
    print_row("iterating on it", "reading, GB/s", steps * (iterating.bytes - before) / iterating.seconds, reading);

    for (name, model, cells) in
        [("factorising it", &dome, [60, 60, 30]), ("factorising half a ball", &ball, [24, 24, 12])]
    {
        let factorising = solve(model, cells, Solver::Direct)?.0["factorising"];
        print_row(name, "arithmetic, Gflop/s", factorising.steps * OPERATIONS_A_STEP / factorising.seconds, arithmetic);
    }
    Ok(())
}
