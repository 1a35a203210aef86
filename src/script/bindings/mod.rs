//! The bindings, by topic. Each converts its arguments, calls the library, and carries its own help and example.
//!
//! To add one, write it in the [`bindings!`](super::catalogue::bindings) of its file, where the reference should
//! list it. Only a new file needs a line here.

mod basics;
mod flaws;
mod grids;
mod histories;
mod joints;
mod materials;
mod membership;
mod modelling;
mod models;
mod modes;
mod pictures;
mod problems;
mod reports;
mod selectors;
mod shapes;
mod solutions;
mod solving;
mod stresses;
mod studies;
mod sweeps;
mod tables;

use super::catalogue::Catalogue;
use super::session::Host;
use rhai::Engine;
use std::sync::Arc;

/// Every topic and its files, in the order of the reference.
pub fn all() -> Catalogue {
    let mut catalogue = Catalogue::default();
    catalogue.topic("basics", basics::INTRODUCTION, &[basics::add]);
    catalogue.topic("models", models::INTRODUCTION, &[shapes::add, modelling::add, models::add, reports::add]);
    catalogue.topic("selectors", selectors::INTRODUCTION, &[selectors::add]);
    catalogue.topic("flaws", flaws::INTRODUCTION, &[flaws::add]);
    catalogue.topic("membership", membership::INTRODUCTION, &[membership::add]);
    catalogue.topic(
        "problems",
        problems::INTRODUCTION,
        &[problems::add, materials::add, joints::add, grids::add, solving::add],
    );
    catalogue.topic("solutions", solutions::INTRODUCTION, &[solutions::add, stresses::add]);
    catalogue.topic("vibration", modes::INTRODUCTION, &[modes::add]);
    catalogue.topic("histories", histories::INTRODUCTION, &[histories::add]);
    catalogue.topic("studies", studies::INTRODUCTION, &[studies::add, sweeps::add]);
    catalogue.topic("tables", tables::INTRODUCTION, &[tables::add]);
    catalogue.topic("pictures", pictures::INTRODUCTION, &[pictures::add]);
    catalogue
}

/// Operators, loops over tables, the one method that works in place, and one that takes the place of Rhai's.
pub fn register_by_hand(engine: &mut Engine, host: &Arc<Host>) {
    modelling::register_operators(engine, host);
    selectors::register_operators(engine);
    tables::register_by_hand(engine);
    super::json::register_for_maps(engine);
}
