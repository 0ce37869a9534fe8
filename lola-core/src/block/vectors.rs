//! The vector instructions that a pass is compiled for, and the choice among them at run time.

use super::Filter;

/// Proof that the processor has some set of vector instructions.
pub trait Vectors: Copy + Send + Sync {
    /// Calls `pass` in a function of its own, which is compiled for these instructions.
    fn run(self, pass: impl FnOnce() -> bool) -> bool;
}

/// The vector instructions that the target promises.
#[derive(Clone, Copy)]
struct Native;

impl Vectors for Native {
    #[inline(never)]
    fn run(self, pass: impl FnOnce() -> bool) -> bool {
        pass()
    }
}

/// Whether this build looks at run time for more instructions than the target promises.
const CHOOSES: bool = cfg!(all(feature = "simd", target_arch = "x86_64"));

#[cfg(all(feature = "simd", target_arch = "x86_64"))]
mod x86 {
    use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

    pub static MOST_BITS: AtomicU32 = AtomicU32::new(u32::MAX);

    macro_rules! level {
        ($name:ident: $token:ident, $bits:literal) => {
            impl super::Vectors for pulp::x86::$token {
                #[inline(always)]
                fn run(self, pass: impl FnOnce() -> bool) -> bool {
                    self.vectorize(pass)
                }
            }

            #[inline]
            pub fn $name() -> Option<pulp::x86::$token> {
                pulp::x86::$token::try_new().filter(|_| MOST_BITS.load(Relaxed) >= $bits)
            }
        };
    }

    level!(avx2: V3, 256);
    #[cfg(feature = "avx512")]
    level!(avx512: V4, 512);
}

/// From now on no `scan` of this process chooses vectors of more than `bits`. Those that the target
/// promises are always used. It changes no result.
#[cfg(feature = "simd")]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub fn limit_vector_bits(bits: u32) {
    #[cfg(target_arch = "x86_64")]
    x86::MOST_BITS.store(bits, core::sync::atomic::Ordering::Relaxed);
}

/// Whether the columns of `F` pay on some processor of this target.
pub(super) const fn may_suit<F: Filter>() -> bool {
    !F::NEEDS_WIDE_VECTORS || CHOOSES
}

/// Whether the columns of `F` pay on this processor.
#[inline(always)]
pub(super) fn suit<F: Filter>() -> bool {
    #[cfg(all(feature = "simd", target_arch = "x86_64"))]
    if x86::avx2().is_some() {
        return true;
    }
    !F::NEEDS_WIDE_VECTORS
}

/// [`Filter::fill_with`] the widest vectors that the processor has.
#[inline(always)]
pub(super) fn fill<F: Filter>(filter: &mut F, monitor: &F::Monitor, trace: &[F::Inputs]) -> bool {
    #[cfg(all(feature = "avx512", target_arch = "x86_64"))]
    if let Some(vectors) = x86::avx512() {
        return filter.fill_with(vectors, monitor, trace);
    }
    #[cfg(all(feature = "simd", target_arch = "x86_64"))]
    if let Some(vectors) = x86::avx2() {
        return filter.fill_with(vectors, monitor, trace);
    }
    F::NEEDS_WIDE_VECTORS || filter.fill_with(Native, monitor, trace)
}
