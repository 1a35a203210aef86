//! The storage of a model, which keeps topology apart from geometry (paper, §2.1).

use super::{Edges, Step, weld};
use crate::geometry::{Triangle, Vec3, point_key};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering};

#[derive(Clone, Copy)]
pub struct Face {
    pub vertices: [u32; 3],
    pub patch: u32,
    /// Its named part, or 0 if the model has none.
    pub part: u32,
}

impl Face {
    pub fn new(vertices: [u32; 3], patch: u32) -> Self {
        Self { vertices, patch, part: 0 }
    }
}

pub type Groups = BTreeSet<[String; 2]>;

#[derive(Clone, Default)]
pub struct Brep {
    /// The point of each vertex. Two vertices may have the same one.
    pub points: Vec<Vec3>,
    /// Who each vertex is, so that a segment that is joined back finds its vertices again.
    pub identities: Vec<u64>,
    pub faces: Vec<Face>,
    /// Edges that bound no face.
    pub wires: Vec<[u32; 2]>,
    /// The names of the patches, and of the groups that are listed with them.
    pub patches: Vec<String>,
    /// Each group with each of its patches.
    pub groups: Groups,
    /// The names of the parts, each of which has faces. Empty if the model names none.
    pub parts: Vec<String>,
    /// Each face's own corners, once some face has let go of its vertices' points; else empty.
    pub detached: Vec<Triangle>,
    /// Each face's corners before any flaw, once something has moved; else empty.
    pub homes: Vec<Triangle>,
    /// Where the deleted faces were before any flaw.
    pub removed: Vec<Triangle>,
    /// Where vertices with no face began and are now, if they have moved.
    pub strays: Vec<[Vec3; 2]>,
    pub history: Vec<Step>,
    /// The names of the files that it was made from.
    pub files: BTreeSet<String>,
    /// Known to be a valid solid, since a constructor made it.
    pub sound: bool,
}

fn fresh_identities(count: usize) -> std::ops::Range<u64> {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    let first = NEXT.fetch_add(count as u64, Ordering::Relaxed);
    first..first + count as u64
}

impl Brep {
    pub fn new(points: Vec<Vec3>, faces: Vec<Face>, patches: Vec<String>, groups: Groups) -> Self {
        let identities = fresh_identities(points.len()).collect();
        let mut brep = Self { points, identities, faces, patches, groups, ..Self::default() };
        brep.drop_unused_patches();
        brep
    }

    /// Separate triangles, three `corners` each, with equal corners made one vertex.
    pub fn welded(corners: &[Vec3], patch_of: impl Fn(usize) -> u32, patches: Vec<String>, groups: Groups) -> Self {
        let (points, index) = weld::merge_equal(corners);
        let face = |(f, v): (usize, &[u32])| Face::new([v[0], v[1], v[2]], patch_of(f));
        Self::new(points, index.chunks_exact(3).enumerate().map(face).collect(), patches, groups)
    }

    /// Points, and faces that number them. Faces that have let go of their vertices get points of their own.
    pub fn indexed(&self) -> (Vec<Vec3>, Vec<[u32; 3]>) {
        if self.detached.is_empty() {
            return (self.points.clone(), self.faces.iter().map(|face| face.vertices).collect());
        }
        let (points, index) = weld::merge_equal(self.detached.as_flattened());
        (points, index.as_chunks().0.to_vec())
    }

    #[inline]
    pub fn triangle(&self, face: usize) -> Triangle {
        self.detached.get(face).copied().unwrap_or_else(|| self.faces[face].vertices.map(|v| self.points[v as usize]))
    }

    pub fn home(&self, face: usize) -> Triangle {
        self.homes.get(face).copied().unwrap_or_else(|| self.triangle(face))
    }

    /// The ends of side `3 f + k`, which runs from corner `k` of face `f` to the next.
    pub fn side(&self, side: u32) -> [Vec3; 2] {
        let (t, k) = (self.triangle(side as usize / 3), side as usize % 3);
        [t[k], t[(k + 1) % 3]]
    }

    pub fn edges(&self) -> Edges {
        Edges::new(self.faces.len(), self.points.len(), |f| self.faces[f].vertices)
    }

    /// Must come before any point moves.
    pub fn remember_homes(&mut self) {
        if self.homes.is_empty() {
            self.homes = (0..self.faces.len()).map(|f| self.triangle(f)).collect();
        }
    }

    /// Must come before a face's corner leaves its vertex.
    pub fn loosen_corners(&mut self) {
        if self.detached.is_empty() {
            self.detached = (0..self.faces.len()).map(|f| self.triangle(f)).collect();
        }
    }

    pub fn add_vertex(&mut self, point: Vec3) -> u32 {
        self.points.push(point);
        self.identities.push(fresh_identities(1).start);
        self.points.len() as u32 - 1
    }

    /// Makes every vertex a new one, at the same place.
    pub fn renew_vertices(&mut self) {
        self.identities = fresh_identities(self.points.len()).collect();
    }

    pub fn flip(&mut self, face: usize) {
        self.faces[face].vertices.swap(1, 2);
        for corners in [&mut self.detached, &mut self.homes] {
            if let Some(t) = corners.get_mut(face) {
                t.swap(1, 2);
            }
        }
    }

    /// The number of the patch of that name, which is added if it is new.
    pub fn patch_index(&mut self, name: &str) -> u32 {
        self.patches.iter().position(|known| known == name).unwrap_or_else(|| {
            self.patches.push(name.into());
            self.patches.len() - 1
        }) as u32
    }

    /// For each patch, whether it has that name or is in the group of that name.
    pub fn patches_called(&self, name: &str) -> Vec<bool> {
        let members: BTreeSet<&String> =
            self.groups.iter().filter(|[group, _]| group == name).map(|[_, patch]| patch).collect();
        self.patches.iter().map(|patch| patch == name || members.contains(patch)).collect()
    }

    pub fn drop_unused_patches(&mut self) {
        let mut used = vec![false; self.patches.len()];
        self.faces.iter().for_each(|face| used[face.patch as usize] = true);
        if !self.groups.is_empty() {
            let with_faces: BTreeSet<&String> =
                self.patches.iter().zip(&used).filter(|own| *own.1).map(|own| own.0).collect();
            self.groups.retain(|[_, patch]| with_faces.contains(patch));
            let groups: BTreeSet<&String> = self.groups.iter().map(|[group, _]| group).collect();
            used.iter_mut().zip(&self.patches).for_each(|(used, name)| *used |= groups.contains(name));
        }
        let index = ranks(&used);
        self.faces.iter_mut().for_each(|face| face.patch = index[face.patch as usize]);
        retain(&mut self.patches, &used);
    }

    /// Which vertices belong to a face.
    pub fn vertices_of_faces(&self) -> Vec<bool> {
        let mut used = vec![false; self.points.len()];
        self.faces.iter().flat_map(|face| face.vertices).for_each(|v| used[v as usize] = true);
        used
    }

    /// Which vertices belong to a face or a wire.
    pub fn used_vertices(&self) -> Vec<bool> {
        let mut used = self.vertices_of_faces();
        self.wires.iter().flatten().for_each(|&v| used[v as usize] = true);
        used
    }

    /// Notes that vertices with no face have each moved from one point to another.
    pub fn track_strays(&mut self, moves: &[[Vec3; 2]]) {
        let began: FxHashMap<_, _> = self.strays.iter().map(|[home, now]| (point_key(now), *home)).collect();
        self.strays.extend(moves.iter().map(|[from, to]| [*began.get(&point_key(from)).unwrap_or(from), *to]));
    }

    /// Keeps the given vertices, which must include all that are in use.
    pub fn keep_vertices(&mut self, keep: &[bool]) {
        let index = ranks(keep);
        let corners = self.faces.iter_mut().flat_map(|face| &mut face.vertices);
        corners.chain(self.wires.iter_mut().flatten()).for_each(|v| *v = index[*v as usize]);
        retain(&mut self.points, keep);
        retain(&mut self.identities, keep);
    }

    /// Runs `edit`, then drops the vertices that it left unused. Those that were loose before stay.
    pub fn tidily(&mut self, edit: impl FnOnce(&mut Self)) {
        let before = self.used_vertices();
        edit(self);
        let mut keep = self.used_vertices();
        keep.iter_mut().zip(before).for_each(|(keep, before)| *keep |= !before);
        self.keep_vertices(&keep);
    }

    /// Keeps the given faces and all vertices.
    pub fn keep_faces(&mut self, keep: &[bool]) {
        retain(&mut self.faces, keep);
        retain(&mut self.detached, keep);
        retain(&mut self.homes, keep);
        self.drop_unused_patches();
        self.drop_unused_parts();
    }

    pub fn drop_unused_parts(&mut self) {
        if self.parts.is_empty() {
            return;
        }
        let mut used = vec![false; self.parts.len()];
        self.faces.iter().for_each(|face| used[face.part as usize] = true);
        let index = ranks(&used);
        self.faces.iter_mut().for_each(|face| face.part = index[face.part as usize]);
        retain(&mut self.parts, &used);
    }

    /// The numbers of the parts with those names, which are added if they are new.
    fn part_indices(&mut self, names: &[String]) -> Vec<u32> {
        let known: FxHashMap<String, u32> = self.parts.iter().cloned().zip(0..).collect();
        let index = |name: &String| {
            known.get(name).copied().unwrap_or_else(|| {
                self.parts.push(name.clone());
                self.parts.len() as u32 - 1
            })
        };
        names.iter().map(index).collect()
    }

    /// Adds all of `other`. A vertex is shared only if it is the same one and has not moved.
    ///
    /// Parts with one name become one. If only one of the two names parts, the other's faces go to the first.
    pub fn append(&mut self, other: &Self) {
        let (had, added) = (0..self.faces.len(), 0..other.faces.len());
        if !(self.homes.is_empty() && other.homes.is_empty()) {
            self.homes = had.clone().map(|f| self.home(f)).chain(added.clone().map(|f| other.home(f))).collect();
        }
        if !(self.detached.is_empty() && other.detached.is_empty()) {
            self.detached = had.map(|f| self.triangle(f)).chain(added.map(|f| other.triangle(f))).collect();
        }
        let key = |brep: &Self, v: usize| (brep.identities[v], point_key(&brep.points[v]));
        let theirs: FxHashMap<_, _> = (0..other.points.len()).map(|v| (key(other, v), v)).collect();
        let mut shared = vec![None; other.points.len()];
        for v in 0..self.points.len() {
            if let Some(&same) = theirs.get(&key(self, v)) {
                shared[same] = Some(v as u32);
            }
        }
        let mut adopt = |v: usize| {
            self.points.push(other.points[v]);
            self.identities.push(other.identities[v]);
            self.points.len() as u32 - 1
        };
        let index: Vec<u32> = shared.iter().enumerate().map(|(v, shared)| shared.unwrap_or_else(|| adopt(v))).collect();
        let patches: Vec<u32> = other.patches.iter().map(|name| self.patch_index(name)).collect();
        let parts = self.part_indices(&other.parts);
        let face = |face: &Face| Face {
            vertices: face.vertices.map(|v| index[v as usize]),
            patch: patches[face.patch as usize],
            part: parts.get(face.part as usize).copied().unwrap_or(0),
        };
        self.faces.extend(other.faces.iter().map(face));
        self.wires.extend(other.wires.iter().map(|wire| wire.map(|v| index[v as usize])));
        self.groups.extend(other.groups.iter().cloned());
        self.files.extend(other.files.iter().cloned());
        self.removed.extend(&other.removed);
        self.strays.extend(&other.strays);
    }
}

/// For each entry, how many kept ones come before it.
fn ranks(keep: &[bool]) -> Vec<u32> {
    keep.iter().scan(0, |count, &keep| Some(std::mem::replace(count, *count + u32::from(keep)))).collect()
}

fn retain<T>(items: &mut Vec<T>, keep: &[bool]) {
    let mut keep = keep.iter();
    items.retain(|_| keep.next() == Some(&true));
}
