//! The connected lumps of material in one cell, each known by the faces that bound it.
//!
//! A cell is convex, so the way from a point of material to the nearest face in the cell passes no other face: the
//! point belongs to that face's lump.
//!
//! A face that lies in the cell's boundary does not cut it. A cell with cracks is grown by their width, so that a wall
//! that wavers about its boundary stays one sheet; a lump may then turn out to be empty.

use super::fragment::{self, Fragment};
use super::joining::Joining;
use crate::geometry::{Aabb, Sets, Vec3, triangle};
use crate::membership::Skin;

/// A cell grows by no more than this share of its width, or wide cracks would join what lies well outside it.
const MOST_GROWTH: f64 = 0.25;

/// The default is one lump that knows no faces: all the material in a cell.
#[derive(Clone, Default)]
pub struct Lumps {
    /// The skin's faces that cut the cell, in ascending order.
    faces: Vec<u32>,
    /// Absent if all those faces bound one lump, as they mostly do.
    division: Option<Box<Division>>,
}

#[derive(Clone)]
struct Division {
    count: usize,
    /// The lump of each face. One with no area in the cell may have none.
    of_face: Vec<Option<u32>>,
    fragments: Vec<Fragment>,
    /// How far round-off can sink one body into another that it touches.
    contact: f64,
}

/// How near a box's boundary a face must be to count as lying in it.
pub fn touching(bounds: &Aabb) -> f64 {
    (3e-10 * bounds.size().max() + 4e-16 * bounds.low.amax()).min(1e-4 * bounds.size().min())
}

/// Joins the faces along their common sides within `bounds`. Returns the sets, and how many there are.
pub fn sheets(skin: &Skin, faces: &[u32], bounds: &Aabb) -> (Sets, usize) {
    let mut sets = Sets::new(faces.len());
    let mut count = faces.len();
    for (index, &face) in faces.iter().enumerate() {
        for side in 3 * face..3 * face + 3 {
            if let Some(neighbour) = skin.across(side).filter(|&neighbour| neighbour > face)
                && let Ok(other) = faces.binary_search(&neighbour)
                && bounds.clip_segment(skin.ends(side)).is_some()
                && sets.join(index, other)
            {
                count -= 1;
            }
        }
    }
    (sets, count)
}

impl Lumps {
    /// All the material in a cell as one lump.
    pub fn undivided(skin: &Skin, cell: &Aabb) -> Self {
        Self { faces: skin.faces_near(cell), division: None }
    }

    /// The lumps of a cell. They know the faces within `margin` of it too.
    pub fn find(skin: &Skin, cell: &Aabb, margin: f64) -> Self {
        let mut crack = if skin.is_closed() { 0.0 } else { skin.layers.widest.min(MOST_GROWTH * cell.size().min()) };
        let mut faces = skin.faces_near(&cell.grown(margin + crack));
        let is_within_own_layer = |&face: &u32| {
            Aabb::around(&skin.triangle(face as usize)).grown(margin + skin.layer(face as usize)).overlaps(cell)
        };
        let rough = faces.iter().copied().filter(|&face| skin.is_rough(face as usize)).filter(is_within_own_layer);
        crack = crack.min(skin.layer_among(&rough.collect::<Vec<_>>()));
        let bounds = cell.grown(if margin + crack > 0.0 { margin + crack } else { -touching(cell) });
        faces.retain(|&face| triangle::meets_box(&skin.triangle(face as usize), &bounds));
        let (sets, count) = sheets(skin, &faces, &bounds);
        if count <= 1 {
            return Self { faces, division: None };
        }

        let mut joining = Joining::new(skin, bounds, &faces, sets, crack);
        joining.run();
        let Joining { fragments, mut sets, .. } = joining;
        let mut lump_of_root = vec![None; faces.len()];
        let mut count = 0;
        for fragment in &fragments {
            lump_of_root[sets.find(fragment.index)].get_or_insert_with(|| {
                count += 1;
                count as u32 - 1
            });
        }
        let of_face: Vec<Option<u32>> = (0..faces.len()).map(|index| lump_of_root[sets.find(index)]).collect();
        let is_divided = of_face.iter().any(|&lump| lump != Some(0));
        let division = Division { count: count.max(1), of_face, fragments, contact: skin.contact };
        let division = is_divided.then(|| Box::new(division));
        Self { faces, division }
    }

    pub fn count(&self) -> usize {
        self.division.as_ref().map_or(1, |division| division.count)
    }

    pub fn faces(&self) -> &[u32] {
        &self.faces
    }

    /// The lump of the face at that place among [`faces`](Self::faces).
    pub fn at_index(&self, index: usize) -> Option<usize> {
        self.division.as_ref().map_or(Some(0), |division| Some(division.of_face[index]? as usize))
    }

    /// The lump that a face bounds, if it meets the cell.
    pub fn of_face(&self, face: u32) -> Option<usize> {
        self.at_index(self.faces.binary_search(&face).ok()?)
    }

    /// The lump behind a point `p` of a face, or of a bridge that extends the face into this cell.
    pub fn behind(&self, face: u32, p: &Vec3) -> usize {
        if self.division.is_none() { 0 } else { self.of_face(face).unwrap_or_else(|| self.nearest(p)) }
    }

    /// The lump of all material in a box that just `faces` meet, if they show that there is only one.
    pub fn behind_all(&self, faces: &[u32]) -> Option<usize> {
        if self.division.is_none() {
            return Some(0);
        }
        let lump = self.of_face(*faces.first()?)?;
        faces.iter().all(|&face| self.of_face(face) == Some(lump)).then_some(lump)
    }

    /// The lump that holds a point of material, or is nearest to any other point.
    pub fn nearest(&self, p: &Vec3) -> usize {
        let Some(division) = &self.division else { return 0 };
        // Where two bodies touch, both are as near. The point is behind the faces of its own.
        let distance = |fragment: &Fragment| {
            let handicap = if fragment.height(p) > 0.0 { division.contact } else { 0.0 };
            (fragment.closest_point(p) - p).norm() + handicap
        };
        let nearest = fragment::nearest(&division.fragments, p, distance);
        nearest.and_then(|(place, _)| self.at_index(division.fragments[place].index)).unwrap_or(0)
    }

    /// The pairs of lumps that come within `distance` of each other.
    pub fn pairs_within(&self, distance: f64) -> Vec<[usize; 2]> {
        let mut pairs = Vec::new();
        let Some(division) = &self.division else { return pairs };
        for first in &division.fragments {
            for second in &division.fragments {
                if let (Some(low), Some(high)) = (self.at_index(first.index), self.at_index(second.index))
                    && low < high
                    && !pairs.contains(&[low, high])
                    && first.bounds.grown(distance).overlaps(&second.bounds)
                    && !first.part_near(second, distance, distance).is_empty()
                {
                    pairs.push([low, high]);
                }
            }
        }
        pairs
    }
}
