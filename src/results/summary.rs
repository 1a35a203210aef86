//! A solution in a few lines, for people.

use super::fields::{DEFLECTION, VON_MISES};
use super::solution::Solution;
use crate::geometry::Vec3;
use crate::physics::Physics;
use crate::{Progress, Result, text};

fn peak((value, at): (f64, Vec3)) -> String {
    format!("{} at {}", text::number(value), text::point(&at))
}

impl Solution {
    /// A summary for people, with the greatest values and where they are.
    pub fn summary(&self, progress: &Progress) -> Result<String> {
        let physics = self.problem().physics();
        let load = match physics {
            Physics::Elasticity => text::point(&self.load()),
            Physics::Heat => text::number(self.load().x),
        };
        let mut rows = vec![("volume", text::number(self.volume())), ("load", load)];
        rows.push(("energy", text::number(self.energy())));
        rows.extend(self.error_estimate().map(|error| ("estimated error", text::digits(error, 2))));
        match physics {
            Physics::Elasticity => {
                let view = self.view(progress)?;
                rows.push(("max displacement", peak(view.greatest(DEFLECTION))));
                rows.push(("max von Mises", peak(view.greatest(VON_MISES))));
            }
            Physics::Heat => rows.push(("max temperature", peak(self.hottest(progress)?))),
        }
        let seconds = self.seconds().last().map_or(0.0, |total| total.1);
        let mut summary = format!("{self}, in {} s", text::digits(seconds, 2));
        for (name, value) in rows {
            summary += &format!("\n  {name:18}{value}");
        }
        Ok(summary)
    }
}
