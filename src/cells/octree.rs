//! The paper's quadrature (§3.2): cut boxes are subdivided, and each Gauss point of a leaf takes a vote.

use super::content::Class;
use super::legendre;
use super::moments::Moments;
use super::work::Work;
use crate::Result;
use crate::geometry::{Aabb, Vec3, triangle};

/// Adds a box, which no faces of the model but `faces` meet.
pub fn add(work: &mut Work<'_>, part: &Aabb, depth: u32, faces: &[u32]) -> Result<()> {
    work.with.progress.check()?;
    let model = work.with.body.model();
    let mut faces = faces.to_vec();
    faces.retain(|&face| triangle::meets_box(&model.triangle(face as usize), part));
    if faces.is_empty() {
        if let Some(inside) = work.voter.uniform(part) {
            work.points.total += work.with.rule.order.pow(3) as u64;
            work.add_whole(part, Class::of(inside, false));
            return Ok(());
        }
    } else if depth < work.with.rule.depth {
        return (0..8).try_for_each(|corner| add(work, &part.octant(corner), depth + 1, &faces));
    }
    add_leaf(work, part, !faces.is_empty());
    Ok(())
}

fn add_leaf(work: &mut Work<'_>, leaf: &Aabb, is_cut: bool) {
    let order = work.with.rule.order;
    let local = work.local(leaf);
    let mut weights_by_class = [(); 4].map(|()| Vec::new());
    let (points, of_rule): (Vec<Vec3>, Vec<f64>) = legendre::gauss_points(leaf, order).unzip();
    work.voter.vote_on_all(&points, |i, ballot, on_cut_leaf| {
        work.points.count(&ballot, on_cut_leaf.unwrap_or(is_cut));
        let weights = &mut weights_by_class[Class::of(ballot.inside, ballot.ambiguous) as usize];
        weights.resize(points.len(), 0.0);
        weights[i] = of_rule[i] * local.volume() / 8.0;
    });
    let [x, y, z] = [0, 1, 2].map(|axis| {
        let place = |&(node, _): &(f64, f64)| local.centre()[axis] + node * local.size()[axis] / 2.0;
        legendre::gauss(order).iter().map(place).collect::<Vec<f64>>()
    });
    let count = work.with.rule.reach.count;
    for class in [Class::Inside, Class::AmbiguousInside, Class::AmbiguousOutside] {
        let weights = &weights_by_class[class as usize];
        if !weights.is_empty()
            && let Some(moments) = work.moments_of(0, class)
        {
            moments.add(1.0, &Moments::of_points(count, [&x, &y, &z], weights));
        }
    }
}
