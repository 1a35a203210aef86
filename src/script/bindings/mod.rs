//! The bindings, by topic. Each converts its arguments, calls the library, and carries its own help and example.

mod basics;
mod flaws;
mod membership;
mod models;
mod pictures;
mod problems;
mod selectors;
mod solutions;
mod studies;
mod tables;

use super::catalogue::Catalogue;
use super::session::Host;
use rhai::Engine;
use std::sync::Arc;

pub fn all() -> Catalogue {
    let mut catalogue = Catalogue::default();
    let topics = [
        basics::add,
        models::add,
        selectors::add,
        flaws::add,
        membership::add,
        problems::add,
        solutions::add,
        studies::add,
        tables::add,
        pictures::add,
    ];
    topics.iter().for_each(|add| add(&mut catalogue));
    catalogue
}

/// Operators, and the one method that works in place.
pub fn register_by_hand(engine: &mut Engine, host: &Arc<Host>) {
    models::register_operators(engine, host);
    selectors::register_operators(engine);
    tables::register_push(engine);
}
