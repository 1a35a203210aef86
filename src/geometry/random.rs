//! Seeded random numbers that are the same on every machine.

use super::Vec3;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

/// Uses only operations that IEEE 754 rounds exactly, so a seed gives the same bits everywhere.
pub struct Random(ChaCha8Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform in [0, 1).
    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Uniform in `0..n`.
    pub fn below(&mut self, n: usize) -> usize {
        ((u128::from(self.bits()) * n as u128) >> 64) as usize
    }

    /// Uniform in the unit ball, but clear of its centre and its surface.
    pub fn in_ball(&mut self) -> Vec3 {
        loop {
            let v = Vec3::from([(); 3].map(|()| 2.0 * self.unit() - 1.0));
            if (1e-4..0.998).contains(&v.norm_squared()) {
                return v;
            }
        }
    }

    /// `count` different numbers below `n`, in random order.
    pub fn choose(&mut self, count: usize, n: usize) -> Vec<usize> {
        let mut all: Vec<usize> = (0..n).collect();
        for i in 0..count {
            all.swap(i, i + self.below(n - i));
        }
        all.truncate(count);
        all
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_stream_is_pinned() {
        assert_eq!(super::Random::new(42).bits(), 12578764544318200737);
    }
}
