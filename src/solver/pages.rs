//! Large arrays of zeros on huge pages, where the system has them.
//!
//! With small pages, a fault for every 512 entries rivals a factorisation's arithmetic, and threads queue for it.

use memmap2::MmapMut;
use std::ops::{Deref, DerefMut, Range};

const HUGE: usize = 2 << 20;

pub enum Pages {
    Small(Vec<f64>),
    /// The bytes in use begin with a huge page.
    Mapped(MmapMut, Range<usize>),
}

impl Pages {
    /// At least `len` zeros.
    pub fn new(len: usize) -> Self {
        let bytes = (8 * len).next_multiple_of(HUGE);
        match (8 * len >= HUGE / 2).then(|| MmapMut::map_anon(bytes + HUGE)) {
            Some(Ok(map)) => {
                #[cfg(target_os = "linux")]
                let _ = map.advise(memmap2::Advice::HugePage);
                let start = map.as_ptr().addr().wrapping_neg() % HUGE;
                Self::Mapped(map, start..start + bytes)
            }
            _ => Self::Small(vec![0.0; len]),
        }
    }
}

impl Deref for Pages {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        match self {
            Self::Small(values) => values,
            Self::Mapped(map, used) => bytemuck::cast_slice(&map[used.clone()]),
        }
    }
}

impl DerefMut for Pages {
    fn deref_mut(&mut self) -> &mut [f64] {
        match self {
            Self::Small(values) => values,
            Self::Mapped(map, used) => bytemuck::cast_slice_mut(&mut map[used.clone()]),
        }
    }
}
