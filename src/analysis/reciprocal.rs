//! What a bracket on a mean value needs of one of its solves: the response to the unit load g that measures it.

use super::answer::Answer;
use super::assembly;
use super::clock::Clock;
use super::discretisation::Discretisation;
use super::equations::Equations;
use super::options::SolveOptions;
use super::statics::{self, Case};
use crate::cells::{Ambiguous, Footprint};
use crate::geometry::Vec3;
use crate::physics::{Dirichlet, Loads, Portion};
use crate::{Progress, Result};

/// With the loads f of the vote, on one reading of the body.
#[derive(Clone, Copy)]
pub struct Response {
    /// ½ f·K⁻¹f, ½ g·K⁻¹g, and the mean value g·K⁻¹f.
    pub of_loads: f64,
    pub of_unit: f64,
    pub value: f64,
    /// The mean value under that reading's own loads, which differ if they act on the volume.
    pub own_value: f64,
}

fn unit_load(on: &Discretisation, surface: &Footprint, direction: &Vec3) -> Result<Loads> {
    let traction = direction / surface.area();
    let mut by_element = Vec::new();
    for (&piece, facets) in &surface.on_pieces {
        let mut loads = Loads::default();
        Portion::new(on.element(piece), facets, [false; 3], Dirichlet::default(), 0.0).add_load(
            &mut loads,
            0,
            |_, _| Ok(traction),
        )?;
        by_element.push((piece, loads));
    }
    Ok(on.gathered(by_element))
}

/// The response of an answer whose supports are stable for the least material.
pub fn respond(answer: &Answer, surface: &Footprint, direction: &Vec3, progress: &Progress) -> Result<Response> {
    let on = &answer.on;
    let equations = Equations::plan(on, 2)?;
    let mut system = assembly::system(on, Ambiguous::Outside, equations.iterates(), progress)?;
    let by_vote =
        Discretisation { options: SolveOptions { ambiguous: Ambiguous::Vote, ..on.options.clone() }, ..on.clone() };
    let mut own = assembly::loads(&by_vote, &system, progress)?;
    statics::linearise(answer, &mut system, &mut own, progress)?;
    let loads = [own, unit_load(on, surface, direction)?];
    let cases = loads.map(|loads| Case::auxiliary(&on.layout, loads));
    let answers = statics::answer(on, &equations, &system, &cases, Clock::after(Vec::new()), progress)?;
    let value = |u: &[f64]| u.iter().zip(&cases[1].loads.values).map(|(u, g)| u * g).sum();
    Ok(Response {
        of_loads: answers[0].work,
        of_unit: answers[1].work,
        value: value(&answers[0].u),
        own_value: value(&answer.u),
    })
}
