//! A layout with shape functions on it: the elements that terms see, and their unknowns.

use super::applied::Applied;
use super::layout::Layout;
use super::options::SolveOptions;
use crate::basis::{self, Ansatz, Functions};
use crate::cells::{Piece, Sampler, Seam};
use crate::geometry::Vec3;
use crate::physics::{Coupling, Element, Junction, Loads, Portion, SurfaceTerm, Volume, VolumeLoad};
use crate::solver::Pattern;
use crate::{Progress, Result};
use std::sync::Arc;

/// There is one element for each piece, with the piece's number. A cell may have several.
///
/// For the solvers, one element for each seam follows those.
#[derive(Clone)]
pub struct Discretisation {
    pub layout: Arc<Layout>,
    pub options: SolveOptions,
    pub ansatz: Ansatz,
    pub functions: Arc<Functions>,
    /// For each seam, the functions of its first piece and then those of its second.
    pub(super) of_seams: Arc<[Vec<u32>]>,
}

impl Discretisation {
    pub fn new(layout: &Arc<Layout>, options: &SolveOptions, progress: &Progress) -> Result<Self> {
        let ansatz = options.ansatz()?;
        let functions = basis::number(&layout.domain, ansatz, options.ambiguous, progress)?;
        let of_seam = |seam: &Seam| seam.pieces.map(|piece| functions.numbers(piece)).concat();
        let of_seams = layout.seams.all.iter().map(of_seam).collect();
        Ok(Self { layout: layout.clone(), options: options.clone(), ansatz, functions: Arc::new(functions), of_seams })
    }

    /// The same for another load case on the same pieces.
    pub fn of_case(&self, layout: &Arc<Layout>) -> Self {
        Self { layout: layout.clone(), ..self.clone() }
    }

    pub fn pieces(&self) -> &[Piece] {
        &self.layout.domain.pieces
    }

    /// The unknowns of each function.
    pub fn components(&self) -> usize {
        self.layout.problem.physics().components()
    }

    pub fn element(&self, piece: usize) -> Element<'_> {
        let layout = &*self.layout;
        let matter = &layout.matters[piece];
        Element {
            piece: &self.pieces()[piece],
            shape: self.functions.shape(piece),
            ansatz: &self.ansatz,
            law: &matter.law,
            axes: layout.domain.axes(),
            grading: matter.grading.as_ref(),
            medium: layout.medium_of(piece),
            fill: layout.seams.fills.get(&piece),
            free_strain: layout.free_strains.get(piece),
        }
    }

    pub fn junction<'a>(&'a self, seam: &'a Seam, coupling: Coupling) -> Junction<'a> {
        let sliding = self.layout.domain.structure.sliding_surface(seam.joint);
        Junction { elements: seam.pieces.map(|piece| self.element(piece)), facets: &seam.facets, sliding, coupling }
    }

    /// The functions of an element, be it a piece's or a seam's.
    pub fn functions_of(&self, element: usize) -> &[u32] {
        match element.checked_sub(self.pieces().len()) {
            Some(seam) => &self.of_seams[seam],
            None => self.functions.numbers(element),
        }
    }

    /// The conditions that act on a piece, each with its portion there. `beta` holds the piece's prescribed values.
    pub fn portions(&self, piece: usize, beta: f64) -> impl Iterator<Item = (&Applied, Portion<'_>)> {
        self.layout.applied.iter().filter_map(move |applied| {
            let facets = applied.footprint.on_pieces.get(&piece)?;
            Some((applied, Portion::new(self.element(piece), facets, applied.held, self.options.dirichlet, beta)))
        })
    }

    /// What a load on the volume gives each piece.
    pub fn volume_loads(&self, load: &dyn VolumeLoad, progress: &Progress) -> Result<Vec<Loads>> {
        let elements: Vec<Element<'_>> = (0..self.pieces().len()).map(|piece| self.element(piece)).collect();
        let ambiguous = self.options.ambiguous;
        let sampler = Sampler::new(&self.layout.domain, self.ansatz.reach_of_one(), ambiguous, progress);
        load.loads(&Volume { elements: &elements, ambiguous, sampler, progress })
    }

    /// The loads of a term on the surface of a condition. A support needs the `betas` of all pieces; `typical_load` is a [`Portion`]'s.
    pub fn surface_loads(
        &self,
        applied: &Applied,
        term: &dyn SurfaceTerm,
        betas: &[f64],
        typical_load: f64,
        progress: &Progress,
    ) -> Result<Loads> {
        let on_pieces: Vec<_> = applied.footprint.on_pieces.iter().collect();
        let by_element = progress.stage("adding a load", on_pieces.len()).map(on_pieces.len(), |k| {
            let (&piece, facets) = on_pieces[k];
            let beta = betas.get(piece).copied().unwrap_or(0.0);
            let mut loads = Loads::default();
            let mut portion = Portion::new(self.element(piece), facets, applied.held, self.options.dirichlet, beta);
            portion.typical_load = typical_load;
            term.add_loads(&portion, &mut loads)?;
            Ok((piece, loads))
        })?;
        Ok(self.gathered(by_element))
    }

    pub fn unknowns(&self) -> usize {
        self.functions.count() * self.components()
    }

    /// The loads of all, from those of some elements, each with its piece.
    pub fn gathered(&self, by_element: impl IntoIterator<Item = (usize, Loads)>) -> Loads {
        let components = self.components();
        let mut all = Loads { values: vec![0.0; self.unknowns()], ..Loads::default() };
        for (piece, loads) in by_element {
            all.resultant += loads.resultant;
            for (values, &function) in loads.values.chunks(components).zip(self.functions.numbers(piece)) {
                for (c, value) in values.iter().enumerate() {
                    all.values[function as usize * components + c] += value;
                }
            }
        }
        all
    }

    /// The temperature at the centroid of each piece that is no sliver, with that place.
    pub fn temperatures_within(&self, u: &[f64]) -> Vec<(f64, Vec3)> {
        /// Of the fullest piece's share of its cell.
        const SLIVER: f64 = 0.01;
        let ambiguous = self.options.ambiguous;
        let fullest = self.pieces().iter().map(|piece| piece.content.fraction(ambiguous)).fold(0.0, f64::max);
        let mut readings = Vec::new();
        for (number, piece) in self.pieces().iter().enumerate() {
            if piece.content.fraction(ambiguous) >= SLIVER * fullest {
                let at = piece.centroid(ambiguous);
                let functions = self.functions.numbers(number);
                let (value, _) = self.element(number).value_and_gradient(&at, |a| &u[functions[a] as usize..][..1]);
                readings.push((value.x, at));
            }
        }
        readings
    }

    /// Which unknowns the elements couple.
    pub fn pattern(&self) -> Pattern<'_> {
        let finest = self.pieces().iter().map(|piece| piece.site.level).max().unwrap_or(0);
        let place = |piece: &Piece| piece.site.at.map(|c| c << (finest - piece.site.level));
        let of_seams = self.layout.seams.all.iter().map(|seam| &self.pieces()[seam.pieces[0]]);
        Pattern {
            nodes: self.functions.count(),
            block: self.components(),
            elements: (0..self.pieces().len() + self.of_seams.len())
                .map(|element| self.functions_of(element))
                .collect(),
            places: self.pieces().iter().chain(of_seams).map(place).collect(),
        }
    }
}
