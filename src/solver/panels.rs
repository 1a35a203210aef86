//! The memory of a factor, which the next one can take over.
//!
//! Fresh memory can take half as long as the arithmetic in it, and a refinement makes one factor after another.

use super::pages::Pages;
use crate::limits;
use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Memory that is passed on has room for a factor so many times as large. What is not touched takes addresses alone.
const ROOM: usize = 4;

struct Spent {
    pages: Pages,
    /// The entries that are no longer zero.
    stale: usize,
}

/// The `Reuse`s that are alive.
static USERS: Mutex<usize> = Mutex::new(0);

fn users() -> MutexGuard<'static, usize> {
    USERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// While one lives, the memory of a spent factor is kept for the next.
pub struct Reuse(());

impl Reuse {
    pub fn begin() -> Self {
        *users() += 1;
        Self(())
    }
}

impl Drop for Reuse {
    fn drop(&mut self) {
        let mut users = users();
        *users -= 1;
        if *users == 0 {
            drop(limits::swap_spare(None));
        }
    }
}

pub struct Panels {
    pages: Pages,
    len: usize,
    /// The first entries, which hold what earlier factors have left. The others are zero.
    pub stale: usize,
    is_passed_on: bool,
}

impl Panels {
    pub fn new(len: usize) -> Self {
        let spent = limits::swap_spare(None).and_then(|spare| spare.downcast::<Spent>().ok());
        if let Some(spent) = spent.filter(|spent| spent.pages.len() >= len) {
            return Self { pages: spent.pages, len, stale: spent.stale, is_passed_on: true };
        }
        // Under `ulimit -v` the room counts even if it is not touched.
        let is_wanted = *users() > 0;
        let is_passed_on = is_wanted && limits::fits((2 * ROOM * len * size_of::<f64>()) as f64);
        Self { pages: Pages::new(if is_passed_on { ROOM * len } else { len }), len, stale: 0, is_passed_on }
    }
}

impl Drop for Panels {
    fn drop(&mut self) {
        let users = users();
        if self.is_passed_on && *users > 0 {
            let pages = std::mem::replace(&mut self.pages, Pages::Small(Vec::new()));
            let spent = Spent { pages, stale: self.stale.max(self.len) };
            drop(limits::swap_spare(Some(Box::new(spent))));
        }
    }
}

impl Deref for Panels {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.pages[..self.len]
    }
}

impl DerefMut for Panels {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.pages[..self.len]
    }
}
