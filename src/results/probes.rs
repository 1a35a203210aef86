//! Results at points.

use super::solution::Solution;
use crate::error::{Error, Result};
use crate::geometry::{self, Vec3};
use crate::physics::{Physics, State, Strain, Stress};
use crate::table::{Table, Value};
use crate::{Progress, text};

const MOST_POINTS: usize = 10_000_000;

impl Solution {
    /// The state at a point that is in the body, or as near it as the model and the cells can tell.
    fn in_body(&self, p: &Vec3) -> Result<Option<State>> {
        let domain = self.answer.domain();
        let found = domain.probe(&domain.axes().to_grid(p))?;
        Ok(found.map(|(piece, at)| self.blend().state(&self.answer, piece, &at)))
    }

    /// As `in_body`, for `method`, which belongs to `physics`.
    fn probe(&self, physics: Physics, method: &str, p: Vec3) -> Result<State> {
        self.problem().physics().require(physics, method)?;
        if let Some(state) = self.in_body(&geometry::finite_point("the point", p)?)? {
            return Ok(state);
        }
        let domain = self.answer.domain();
        let on_grid = domain.axes().to_grid(&p);
        if domain.contains(&on_grid)? {
            return Err(Error::input(format!("the point {} is in material that was left out", text::point(&p)))
                .with_help("specks that nothing holds have no results, nor has what the integration points miss"));
        }
        let help = match domain.nearest_on_surface(&on_grid)? {
            Some(nearest) => format!(
                "the nearest point of the body is {}, at a distance of {}",
                domain.name_of(&nearest),
                text::digits((nearest - on_grid).norm(), 3)
            ),
            None => "it is far from the whole model".into(),
        };
        Err(Error::input(format!("the point {} is outside the body", text::point(&p))).with_help(help))
    }

    /// The displacement at a point of the body.
    pub fn displacement(&self, at: impl Into<Vec3>) -> Result<Vec3> {
        Ok(self.probe(Physics::Elasticity, "displacement", at.into())?.value)
    }

    /// The stress at a point of the body.
    pub fn stress(&self, at: impl Into<Vec3>) -> Result<Stress> {
        Ok(Stress(self.probe(Physics::Elasticity, "stress", at.into())?.flux))
    }

    /// The strain at a point of the body.
    pub fn strain(&self, at: impl Into<Vec3>) -> Result<Strain> {
        Ok(Strain(self.problem().law.strain(&self.probe(Physics::Elasticity, "strain", at.into())?.flux)))
    }

    /// The temperature at a point of the body.
    pub fn temperature(&self, at: impl Into<Vec3>) -> Result<f64> {
        Ok(self.probe(Physics::Heat, "temperature", at.into())?.value.x)
    }

    /// The heat flux −k ∇T at a point of the body.
    pub fn flux(&self, at: impl Into<Vec3>) -> Result<Vec3> {
        Ok(-self.probe(Physics::Heat, "flux", at.into())?.flux.row(0).transpose())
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
            let state = self.in_body(&p)?;
            let mut row = [fraction * (to - from).norm(), p.x, p.y, p.z].map(Value::Real).to_vec();
            for field in columns {
                row.push(state.as_ref().map_or(Value::Empty, |state| Value::Real(field.at(state))));
            }
            table.push(row)?;
        }
        Ok(table)
    }
}
