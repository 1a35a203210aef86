//! The memory of a factor, which the next one can take over.
//!
//! Fresh memory can take half as long as the arithmetic in it, and a refinement makes one factor after another.

use super::pages::Pages;
use crate::limits;
use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Memory that is passed on has room for a factor so many times as large. What is not touched takes addresses alone.
const ROOM: usize = 4;

struct Shelf {
    /// The `Reuse`s that are alive.
    users: usize,
    /// With the entries that are no longer zero.
    spare: Option<(Pages, usize)>,
}

static SHELF: Mutex<Shelf> = Mutex::new(Shelf { users: 0, spare: None });

fn shelf() -> MutexGuard<'static, Shelf> {
    SHELF.lock().unwrap_or_else(PoisonError::into_inner)
}

/// While one lives, the memory of a spent factor is kept for the next.
pub struct Reuse(());

impl Reuse {
    pub fn begin() -> Self {
        shelf().users += 1;
        Self(())
    }
}

impl Drop for Reuse {
    fn drop(&mut self) {
        let mut shelf = shelf();
        shelf.users -= 1;
        if shelf.users == 0 {
            shelf.spare = None;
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
        let (users, spare) = {
            let mut shelf = shelf();
            (shelf.users, shelf.spare.take())
        };
        if let Some((pages, stale)) = spare.filter(|(pages, _)| pages.len() >= len) {
            return Self { pages, len, stale, is_passed_on: true };
        }
        // Where memory is short, what is kept would count against the next solve.
        let is_passed_on = users > 0 && limits::fits((2 * ROOM * len * size_of::<f64>()) as f64);
        Self { pages: Pages::new(if is_passed_on { ROOM * len } else { len }), len, stale: 0, is_passed_on }
    }
}

impl Drop for Panels {
    fn drop(&mut self) {
        let mut shelf = shelf();
        if self.is_passed_on && shelf.users > 0 && shelf.spare.is_none() {
            let pages = std::mem::replace(&mut self.pages, Pages::Small(Vec::new()));
            shelf.spare = Some((pages, self.stale.max(self.len)));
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
