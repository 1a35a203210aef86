//! Solves a problem, or several load cases.

use super::load_cases;
use crate::analysis::{self, Layout, Problem, SolveOptions};
use crate::cells::Ambiguous;
use crate::results::Solution;
use crate::{Progress, Result};
use std::sync::Arc;

/// Solves on pieces that are integrated already, with supports that are stable for the material that `least` leaves.
pub(super) fn solve_on(
    layout: &Arc<Layout>,
    options: &SolveOptions,
    least: Ambiguous,
    progress: &Progress,
) -> Result<Solution> {
    let mut answers = analysis::solve_cases(std::slice::from_ref(layout), options, least, progress)?;
    Ok(Solution::new(answers.swap_remove(0)))
}

/// Solves one or more problems that have one matrix.
fn solve_together(problems: &[&Problem], options: &SolveOptions, progress: &Progress) -> Result<Vec<Solution>> {
    let mut tidied = problems.iter().map(|problem| problem.without_specks(progress)).collect::<Result<Vec<_>>>()?;
    if !tidied.iter().all(|problem| problem.body.is_same(&tidied[0].body)) {
        tidied = problems.iter().map(|&problem| problem.clone()).collect();
    }
    let problems = &tidied.iter().collect::<Vec<_>>()[..];
    problems[0].note_joints(options, progress)?;
    if let Some(accuracy) = options.aim() {
        return load_cases::solve_refined(problems, options, accuracy, progress);
    }
    let demands = analysis::static_demands(options)?;
    let grid = options.grid_for(&problems[0].body, progress)?;
    let layouts = Layout::for_cases(problems, &grid, options, demands, progress)?;
    let mut solutions = Vec::new();
    for answer in analysis::solve_cases(&layouts, options, options.ambiguous, progress)? {
        let mut solution = Solution::new(answer);
        if let Some(doubt) = layouts[0].doubt() {
            solution.warn(doubt, progress);
        }
        if solution.may_lock() {
            solution.estimate(progress)?;
        }
        solutions.push(solution);
    }
    Ok(solutions)
}

/// As [`solve_all`], where each problem has options of its own that differ in their grid alone.
pub(crate) fn solve_each(cases: &[(&Problem, SolveOptions)], progress: &Progress) -> Result<Vec<Solution>> {
    let mut solutions = vec![None; cases.len()];
    for (first, (problem, options)) in cases.iter().enumerate() {
        if solutions[first].is_some() {
            continue;
        }
        let mut members = vec![first];
        for (later, (other, other_options)) in cases.iter().enumerate().skip(first + 1) {
            if options.has_grid_of(other_options) && problem.has_matrix_of(other, progress)? {
                members.push(later);
            }
        }
        let problems: Vec<&Problem> = members.iter().map(|&member| cases[member].0).collect();
        let solved = solve_together(&problems, options, progress).map_err(|error| {
            // Where all are solved together, no one of them is to blame.
            if members.len() == cases.len() {
                return error;
            }
            let places: Vec<String> = members.iter().map(usize::to_string).collect();
            error.within(format!("at index {}", places.join(" and ")))
        })?;
        for (member, solution) in members.into_iter().zip(solved) {
            solutions[member] = Some(solution);
        }
    }
    Ok(solutions.into_iter().flatten().collect())
}

/// Solves several problems, and gives their solutions in the same order.
///
/// Those that differ only in their loads and prescribed values share a grid and a factorisation.
pub fn solve_all(problems: &[Problem], options: &SolveOptions, progress: &Progress) -> Result<Vec<Solution>> {
    options.ansatz()?;
    let cases: Vec<_> = problems.iter().map(|problem| (problem, options.clone())).collect();
    solve_each(&cases, progress)
}

impl Problem {
    /// Solves the problem with the Finite Cell Method, and refines as far as [`SolveOptions::accuracy`] says.
    pub fn solve(&self, options: &SolveOptions, progress: &Progress) -> Result<Solution> {
        Ok(solve_together(&[self], options, progress)?.swap_remove(0))
    }
}
