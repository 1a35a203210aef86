//! A body that is made of others. Each of those decides its own inside, so the flaws of one cannot mislead another.

use super::Skin;
use super::fins::Fins;
use super::level::Level;
use crate::geometry::{Aabb, Axes, Bvh, Vec3};
use std::sync::Arc;

/// What lies in any of some bodies.
pub struct Union {
    pub skins: Vec<Arc<Skin>>,
    tree: Bvh,
}

impl Union {
    pub fn new(skins: Vec<Arc<Skin>>) -> Self {
        Self { tree: Bvh::new(skins.len(), |k| skins[k].bounds), skins }
    }

    pub fn level(&self, p: &Vec3) -> Level {
        let mut highest = 0f64;
        self.tree.overlapping(&Aabb::new(*p, *p), |k| highest = highest.max(self.skins[k].level(p).0));
        Level(highest)
    }
}

/// What lies `within` all of some bodies, and in none of the others.
pub struct Rest {
    pub within: Vec<Arc<Skin>>,
    pub without: Union,
    pub fins: Fins,
    /// For each face of its skin, whether all of it is known to bound the body.
    pub is_exposed: Vec<bool>,
}

impl Rest {
    fn level(&self, p: &Vec3) -> Level {
        let least = self.within.iter().map(|skin| skin.level(p).0).fold(1.0, f64::min);
        if least <= 0.0 || self.fins.hold(p) {
            return Level(0.0);
        }
        Level(least.min(1.0 - self.without.level(p).0).max(0.0))
    }
}

pub enum Recipe {
    Union(Union),
    Rest(Rest),
}

#[derive(Clone)]
pub struct Composition {
    pub recipe: Arc<Recipe>,
    /// Those of the skin that it belongs to. The bodies in the recipe keep the model's.
    pub axes: Axes,
    /// Whether all those bodies are closed.
    pub is_closed: bool,
}

impl Composition {
    pub fn new(recipe: Recipe) -> Self {
        let is_closed = match &recipe {
            Recipe::Union(union) => union.skins.iter().all(|skin| skin.is_closed()),
            Recipe::Rest(rest) => rest.within.iter().chain(&rest.without.skins).all(|skin| skin.is_closed()),
        };
        Self { recipe: Arc::new(recipe), axes: Axes::default(), is_closed }
    }

    pub fn level(&self, p: &Vec3) -> Level {
        let p = self.axes.to_model(p);
        match &*self.recipe {
            Recipe::Union(union) => union.level(&p),
            Recipe::Rest(rest) => rest.level(&p),
        }
    }

    /// Whether all of a face is known to bound the body.
    pub fn exposes(&self, face: usize) -> bool {
        matches!(&*self.recipe, Recipe::Rest(rest) if rest.is_exposed[face])
    }
}
