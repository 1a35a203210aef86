//! A layout with shape functions on it: the elements that terms see, and their unknowns.

use super::applied::Applied;
use super::layout::Layout;
use super::options::SolveOptions;
use crate::basis::{self, Ansatz, Functions};
use crate::cells::Piece;
use crate::physics::{Element, Loads, Portion};
use crate::solver::Pattern;
use crate::{Progress, Result};
use std::sync::Arc;

/// There is one element for each piece, with the piece's number. A cell may have several.
#[derive(Clone)]
pub struct Discretisation {
    pub layout: Arc<Layout>,
    pub options: SolveOptions,
    pub ansatz: Ansatz,
    pub functions: Arc<Functions>,
}

impl Discretisation {
    pub fn new(layout: &Arc<Layout>, options: &SolveOptions, progress: &Progress) -> Result<Self> {
        let ansatz = options.ansatz()?;
        let functions = basis::number(&layout.domain, ansatz, options.ambiguous, progress)?;
        Ok(Self { layout: layout.clone(), options: options.clone(), ansatz, functions: Arc::new(functions) })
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
        let shape = self.functions.shape(piece);
        let piece = &self.pieces()[piece];
        Element { piece, shape, ansatz: &self.ansatz, law: self.layout.law_of(piece), axes: self.layout.domain.axes() }
    }

    /// The conditions that act on a piece, each with its portion there. `beta` holds the piece's prescribed values.
    pub fn portions(&self, piece: usize, beta: f64) -> impl Iterator<Item = (&Applied, Portion<'_>)> {
        self.layout.applied.iter().filter_map(move |applied| {
            let facets = applied.footprint.on_pieces.get(&piece)?;
            Some((applied, Portion::new(self.element(piece), facets, applied.held, self.options.dirichlet, beta)))
        })
    }

    /// The loads of all, from those of some elements, each with its piece.
    pub fn gathered(&self, by_element: impl IntoIterator<Item = (usize, Loads)>) -> Loads {
        let components = self.components();
        let mut all = Loads { values: vec![0.0; self.functions.count() * components], ..Loads::default() };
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

    /// Which unknowns the elements couple.
    pub fn pattern(&self) -> Pattern<'_> {
        let finest = self.pieces().iter().map(|piece| piece.site.level).max().unwrap_or(0);
        let place = |piece: &Piece| piece.site.at.map(|c| c << (finest - piece.site.level));
        Pattern {
            nodes: self.functions.count(),
            block: self.components(),
            elements: (0..self.pieces().len()).map(|piece| self.functions.numbers(piece)).collect(),
            places: self.pieces().iter().map(place).collect(),
        }
    }
}
