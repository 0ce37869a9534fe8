//! The result of an operation that can fault, and a choice between two results.

#[cfg(feature = "ghost")]
use prusti_contracts::{ensures, pure, trusted};

/// A value, and whether computing it faulted. A faulted value is still the one that Lola defines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Checked<T> {
    /// The result.
    pub value: T,
    /// Whether it overflowed, divided by zero or shifted too far.
    pub fault: bool,
}

/// `if condition { then } else { otherwise }` without a branch, which sensor data would mispredict.
#[cfg_attr(feature = "ghost", pure, trusted)]
#[cfg_attr(feature = "ghost", ensures(result === if condition { then } else { otherwise }))]
#[inline(always)]
pub fn select<T: Copy>(condition: bool, then: T, otherwise: T) -> T {
    core::hint::select_unpredictable(condition, then, otherwise)
}

/// `alarm`, computed in full before any jump on it. With only that use, LLVM makes `a && b` two
/// jumps, and a noisy `a` mispredicts the first. A microcontroller loses little by that.
#[cfg_attr(feature = "ghost", pure, trusted)]
#[cfg_attr(feature = "ghost", ensures(result === alarm))]
#[inline(always)]
pub fn in_full<T: Copy>(alarm: T) -> T {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    core::hint::black_box(alarm);
    alarm
}

/// Tells the optimiser that the path with this call is rare.
#[cold]
#[inline]
pub fn rarely() {
    // It costs no instruction, but keeps the branch. For a Cortex-M, LLVM would make the rare path
    // predicated code that always runs, and then run out of registers.
    #[cfg(all(target_arch = "arm", target_os = "none"))]
    core::sync::atomic::compiler_fence(core::sync::atomic::Ordering::SeqCst);
}
