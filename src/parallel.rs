//! Parallel work that can fail, with the error that a plain loop would give.

use crate::error::{Error, Result};
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

/// Uneven steps leave a thread idle at the end unless the work comes in about this many batches.
const BATCHES: usize = 512;

/// The most steps of `n` that a thread takes at once.
pub fn batch(n: usize) -> usize {
    (n / BATCHES).max(1)
}

/// Maps `0..n` in parallel and in order. If several steps fail, the error is that of the lowest.
///
/// Rayon would give whichever failed soonest, so a message that names a point would change from run to run.
/// `work` is `dyn`, so that its machinery is compiled once for each type of result, and not for each caller.
pub fn try_map<T: Send>(n: usize, work: &(dyn Fn(usize) -> Result<T> + Sync)) -> Result<Vec<T>> {
    let lowest_failed = AtomicUsize::new(n);
    let failure: Mutex<Option<Error>> = Mutex::new(None);
    let step = |i: usize| {
        if i > lowest_failed.load(Ordering::Relaxed) {
            return None;
        }
        match work(i) {
            Ok(value) => Some(value),
            Err(error) => {
                let mut failure = failure.lock().unwrap_or_else(PoisonError::into_inner);
                if i < lowest_failed.fetch_min(i, Ordering::Relaxed) {
                    *failure = Some(error);
                }
                None
            }
        }
    };
    // With a place for each step, the threads write straight into the list.
    let values: Vec<Option<T>> = (0..n).into_par_iter().with_max_len(batch(n)).map(step).collect();
    match failure.into_inner().unwrap_or_else(PoisonError::into_inner) {
        Some(error) => Err(error),
        None => Ok(values.into_iter().map_while(|value| value).collect()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::Barrier;

    #[test]
    fn values_keep_their_order() {
        let squares: Vec<usize> = (0..5000).map(|i| i * i).collect();
        assert_eq!(try_map(5000, &|i| Ok(i * i)).unwrap(), squares);
    }

    #[test]
    fn the_lowest_step_gives_the_error_even_if_it_fails_last() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        let both_began = Barrier::new(2);
        let work = |i: usize| -> Result<()> {
            both_began.wait();
            if i == 0 {
                std::thread::sleep(std::time::Duration::from_millis(20));
            }
            Err(Error::input(format!("step {i}")))
        };
        assert_eq!(pool.install(|| try_map(2, &work)).unwrap_err().to_string(), "step 0");
    }

    #[test]
    fn steps_after_a_failure_are_not_taken() {
        let taken = AtomicUsize::new(0);
        let work = |_: usize| -> Result<()> {
            taken.fetch_add(1, Ordering::Relaxed);
            Err(Error::input("every step fails"))
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        assert!(pool.install(|| try_map(5000, &work)).is_err());
        assert_eq!(taken.into_inner(), 1);
    }
}
