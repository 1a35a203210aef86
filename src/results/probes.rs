//! Results at points.

use super::solution::Solution;
use crate::error::{Error, Result};
use crate::geometry::{self, Vec3};
use crate::physics::{Physics, State, Strain, Stress};
use crate::table::{Table, Value};
use crate::{Progress, text};

const MOST_POINTS: usize = 10_000_000;

/// The results at points of one part of a solution, from [`Solution::part`]. On a joint they are those of its own side.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub(super) solution: &'a Solution,
    /// None stands for the whole body.
    pub(super) number: Option<usize>,
}

impl Part<'_> {
    /// The state at a point that is in it, or as near it as the model and the cells can tell, with the piece there.
    fn in_body(&self, p: &Vec3) -> Result<Option<(State, usize)>> {
        let answer = &self.solution.answer;
        let found = answer.domain().probe(&answer.domain().axes().to_grid(p), self.number)?;
        Ok(found.map(|(piece, at)| (self.solution.blend().state(answer, piece, &at), piece)))
    }

    /// As `in_body`, for `method`, which belongs to `physics`.
    fn probe(&self, physics: Physics, method: &str, p: Vec3) -> Result<(State, usize)> {
        self.solution.problem().physics().require(physics, method)?;
        if let Some(found) = self.in_body(&geometry::finite_point("the point", p)?)? {
            return Ok(found);
        }
        let domain = self.solution.answer.domain();
        let on_grid = domain.axes().to_grid(&p);
        if domain.contains(&on_grid, self.number)? {
            return Err(Error::input(format!("the point {} is in material that was left out", text::point(&p)))
                .with_help("specks that nothing holds have no results, nor has what the integration points miss"));
        }
        let names = &domain.structure.members.names;
        let body = self.number.map_or("the body".into(), |part| format!("the part `{}`", names[part]));
        let help = match domain.nearest_on_surface(&on_grid, self.number)? {
            Some(nearest) => format!(
                "the nearest point of {body} is {}, at a distance of {}",
                domain.name_of(&nearest),
                text::digits((nearest - on_grid).norm(), 3)
            ),
            None if self.number.is_some() => "other parts keep all its material".into(),
            None => "it is far from the whole model".into(),
        };
        Err(Error::input(format!("the point {} is outside {body}", text::point(&p))).with_help(help))
    }

    /// The displacement at a point.
    pub fn displacement(&self, at: impl Into<Vec3>) -> Result<Vec3> {
        Ok(self.probe(Physics::Elasticity, "displacement", at.into())?.0.value)
    }

    /// The stress at a point.
    pub fn stress(&self, at: impl Into<Vec3>) -> Result<Stress> {
        Ok(Stress(self.probe(Physics::Elasticity, "stress", at.into())?.0.flux))
    }

    /// The strain at a point, with the thermal one.
    pub fn strain(&self, at: impl Into<Vec3>) -> Result<Strain> {
        let at = at.into();
        let (state, piece) = self.probe(Physics::Elasticity, "strain", at)?;
        let element = self.solution.answer.on.element(piece);
        let thermal = element.free_strain_at(&element.axes.to_grid(&at)) * element.axes.matrix().transpose();
        Ok(Strain(element.medium.strain(&at, &state.flux)? + thermal))
    }

    /// The temperature at a point.
    pub fn temperature(&self, at: impl Into<Vec3>) -> Result<f64> {
        Ok(self.probe(Physics::Heat, "temperature", at.into())?.0.value.x)
    }

    /// The heat flux −k ∇T at a point.
    pub fn flux(&self, at: impl Into<Vec3>) -> Result<Vec3> {
        Ok(-self.probe(Physics::Heat, "flux", at.into())?.0.flux.row(0).transpose())
    }
}

impl Solution {
    pub(crate) fn all_parts(&self) -> Part<'_> {
        Part { solution: self, number: None }
    }

    /// The displacement at a point of the body.
    pub fn displacement(&self, at: impl Into<Vec3>) -> Result<Vec3> {
        self.all_parts().displacement(at)
    }

    /// The stress at a point of the body.
    pub fn stress(&self, at: impl Into<Vec3>) -> Result<Stress> {
        self.all_parts().stress(at)
    }

    /// The strain at a point of the body.
    pub fn strain(&self, at: impl Into<Vec3>) -> Result<Strain> {
        self.all_parts().strain(at)
    }

    /// The temperature at a point of the body.
    pub fn temperature(&self, at: impl Into<Vec3>) -> Result<f64> {
        self.all_parts().temperature(at)
    }

    /// The heat flux −k ∇T at a point of the body.
    pub fn flux(&self, at: impl Into<Vec3>) -> Result<Vec3> {
        self.all_parts().flux(at)
    }

    /// The results at `count` points from one to another. Those of points outside the body are empty.
    pub fn along(
        &self,
        from: impl Into<Vec3>,
        to: impl Into<Vec3>,
        count: usize,
        progress: &Progress,
    ) -> Result<Table> {
        let from = geometry::finite_point("the start", from)?;
        let to = geometry::finite_point("the end", to)?;
        if !(2..=MOST_POINTS).contains(&count) {
            return Err(Error::input(format!("a line takes from 2 to ten million points, not {count}")));
        }
        let columns = self.names().columns;
        let mut table = Table::new(["s", "x", "y", "z"].into_iter().chain(columns.iter().map(|field| field.name)))?;
        for i in 0..count {
            progress.check()?;
            let fraction = i as f64 / (count - 1) as f64;
            let p = from.lerp(&to, fraction);
            let state = self.all_parts().in_body(&p)?.map(|found| found.0);
            let mut row = [fraction * (to - from).norm(), p.x, p.y, p.z].map(Value::Real).to_vec();
            for field in columns {
                row.push(state.as_ref().map_or(Value::Empty, |state| Value::Real(field.at(state))));
            }
            table.push(row)?;
        }
        Ok(table)
    }
}
