//! The results of each part, and what the parts exert on each other.

use super::fields::{DEFLECTION, WARMTH};
use super::probes::Part;
use super::solution::Solution;
use crate::Progress;
use crate::analysis::{self, Layout, joints, materials};
use crate::cache::try_once;
use crate::cells::Seam;
use crate::error::{Error, ErrorKind, Result};
use crate::geometry::{self, Vec3};
use crate::physics::{Physics, Wrench};
use crate::table::{Table, Value};

/// What one facet may leave of the force on a side of its cell. The solvers leave as much.
const ROUND_OFF: f64 = 1e-10;

impl Solution {
    /// The solution that tells its parts apart. Separate bodies that were solved as one are solved again, on the same grid.
    fn by_parts(&self, progress: &Progress) -> Result<&Self> {
        let on = &self.answer.on;
        if on.layout.domain.structure.members.is_divided() || self.problem().body.parts(progress)?.names.len() == 1 {
            return Ok(self);
        }
        if self.origin.is_some() {
            return Err(Error::geometry(
                "its separate bodies were taken as one, so it cannot tell their results apart",
            )
            .with_help("give them names with `assembly`"));
        }
        let solve = || {
            let quiet = progress.without_warnings();
            let demands = analysis::static_demands(&on.options)?;
            let layout = Layout::new(&self.problem().by_parts(), self.grid(), &on.options, demands, &quiet)?;
            let mut answers = analysis::solve_cases(&[layout], &on.options, on.options.ambiguous, &quiet)?;
            Ok(Self::new(answers.swap_remove(0)))
        };
        try_once(&self.by_parts, solve).map_err(|error: Error| match error.kind() {
            ErrorKind::Unsolvable => Error::geometry(format!("its bodies cannot be solved as parts: {error}")),
            _ => error,
        })
    }

    /// The results at points of the part with that name.
    pub fn part(&self, name: &str, progress: &Progress) -> Result<Part<'_>> {
        let number = self.problem().body.parts(progress)?.find(name)?;
        let solution = self.by_parts(progress)?;
        Ok(Part { solution, number: Some(number).filter(|_| solution.answer.domain().structure.members.is_divided()) })
    }

    /// What the second piece of the seam with that number exerts on the first, times a `sign`.
    fn across_seam(&self, number: usize, sign: f64) -> Result<Wrench> {
        let answer = &*self.answer;
        let seam = &answer.on.layout.seams.all[number];
        let junction = answer.on.junction(seam, answer.couplings[number]);
        // The lever adds one.
        let degree = answer.on.ansatz.total_degree() + junction.degree() + 1;
        let [first, second] = junction.elements.map(|element| element.piece.bounds.size());
        let cell = first.inf(&second);
        let mut sum = Wrench::default();
        for facet in &seam.facets {
            facet.integrate_in(&cell, [degree, 0], ROUND_OFF, |p, weight| {
                let traction = junction.traction(facet, &p, seam.pieces.map(|piece| answer.state(piece, &p)))?;
                sum += Wrench::at(&answer.domain().axes().to_model(&p), traction * (sign * weight));
                Ok(())
            })?;
        }
        Ok(sum)
    }

    /// What the part `from` exerts on the part `on`.
    fn exerted(&self, [on, from]: [usize; 2], progress: &Progress) -> Result<Wrench> {
        let layout = &self.answer.on.layout;
        let parts_of = |seam: &Seam| seam.pieces.map(|piece| layout.domain.part_of(piece));
        let is_between = |seam: &usize| [[on, from], [from, on]].contains(&parts_of(&layout.seams.all[*seam]));
        let seams: Vec<usize> = (0..layout.seams.all.len()).filter(is_between).collect();
        let of_seams = progress.stage("summing forces", seams.len()).map(seams.len(), |k| {
            let sign = if parts_of(&layout.seams.all[seams[k]])[0] == on { 1.0 } else { -1.0 };
            self.across_seam(seams[k], sign)
        })?;
        Ok(of_seams.into_iter().sum())
    }

    /// The same for two parts by their names, which must meet, with the centroid of their joint.
    fn joint_wrench(&self, names: [&str; 2], progress: &Progress) -> Result<(Wrench, Vec3)> {
        let known = self.problem().body.parts(progress)?;
        let parts = [known.find(names[0])?, known.find(names[1])?];
        let solution = self.by_parts(progress)?;
        let links = joints::links(&solution.answer.domain().structure);
        let Some(link) = links.iter().find(|link| link.parts == parts || link.parts == [parts[1], parts[0]]) else {
            return Err(Error::input(format!("`{}` and `{}` have no joint", names[0], names[1]))
                .with_help("`problem.joints` lists the pairs that meet"));
        };
        Ok((solution.exerted(parts, progress)?, link.centroid))
    }

    /// The force that the part `from` exerts on the part `on`. For heat, its first component is the heat that enters `on`.
    ///
    /// It is what the weak form itself implies, so it balances the loads and reactions of each part to round-off.
    pub fn joint_force(&self, on: &str, from: &str, progress: &Progress) -> Result<Vec3> {
        Ok(self.joint_wrench([on, from], progress)?.0.force)
    }

    /// The moment that the part `from` exerts on the part `on`, about a point: by default the centroid of their joint.
    pub fn joint_moment(&self, on: &str, from: &str, about: Option<Vec3>, progress: &Progress) -> Result<Vec3> {
        self.problem().physics().require(Physics::Elasticity, "joint_moment")?;
        let (wrench, centroid) = self.joint_wrench([on, from], progress)?;
        Ok(wrench.moment_about(&geometry::finite_point("the point", about.unwrap_or(centroid))?))
    }

    /// The volume and the mass of a part.
    fn bulk_of(&self, part: usize, progress: &Progress) -> Result<[Value; 2]> {
        let layout = &self.answer.on.layout;
        let mut volume = 0.0;
        let mut mass = Some(0.0);
        for (member, medium) in layout.domain.structure.members.all.iter().zip(&layout.media) {
            if member.part == part {
                volume += member.body.volume(progress)?;
                let own = medium.stated.density.as_ref().map(|_| materials::mass_of(&member.body, medium, progress));
                mass = mass.zip(own.transpose()?).map(|(sum, own)| sum + own);
            }
        }
        Ok([volume.into(), mass.map_or(Value::Empty, Value::Real)])
    }

    /// The greatest values of a part. There are none if it has no pieces.
    fn peaks_of(&self, part: usize, progress: &Progress) -> Result<Vec<Value>> {
        let pieces = self.answer.domain().pieces_of(Some(part));
        if pieces.is_empty() {
            return Ok(Vec::new());
        }
        if self.problem().physics() == Physics::Heat {
            let least = -self.extreme(WARMTH, -1.0, Some(part), progress)?.0;
            return Ok(vec![least.into(), self.extreme(WARMTH, 1.0, Some(part), progress)?.0.into()]);
        }
        let mut values = vec![self.extreme(DEFLECTION, 1.0, Some(part), progress)?.0.into()];
        if let Some(peak) = self.estimate(progress)?.parts[part] {
            values.extend([peak.stress, peak.error].map(Value::Real));
            values.extend(peak.safety_factor.filter(|_| !self.is_mode()).map(Value::Real));
        }
        Ok(values)
    }

    /// One row for each part: its `name`, `volume` and `mass`, and then `max_displacement`, `peak_stress`, the relative
    /// `error` of that and `safety_factor`; for heat, `min_temperature` and `max_temperature`.
    pub fn parts(&self, progress: &Progress) -> Result<Table> {
        let solution = self.by_parts(progress)?;
        let peaks: &[&str] = match self.problem().physics() {
            Physics::Elasticity => &["max_displacement", "peak_stress", "error", "safety_factor"],
            Physics::Heat => &["min_temperature", "max_temperature"],
        };
        let mut table = Table::new([&["name", "volume", "mass"], peaks].concat())?;
        for (part, name) in self.problem().body.parts(progress)?.names.iter().enumerate() {
            let mut row = vec![name.as_str().into()];
            row.extend(solution.bulk_of(part, progress)?);
            row.extend(solution.peaks_of(part, progress)?);
            row.resize(table.names().len(), Value::Empty);
            table.push(row)?;
        }
        Ok(table)
    }
}
