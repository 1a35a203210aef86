//! Vector instructions chosen at run time, so that a plain `cargo install` gets them.

/// Runs `work` compiled for the widest instructions that the processor has.
///
/// Only code that is inlined gets them, so the closure and what it calls are marked `#[inline(always)]`. The bound
/// makes the closure a true `FnOnce`: handed straight to pulp, it would be called through a shim that is not inlined.
/// The compiler fuses and reorders nothing, so plain arithmetic gives the same results on every processor.
#[inline(always)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}
