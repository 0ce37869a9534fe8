//! The runtime of the monitors that [`lola-build`](https://docs.rs/lola-build) generates.
//!
//! It is `no_std`, needs no allocator and holds no `unsafe`. Generated code calls it; your own
//! code meets it through [`Alarm`], [`Fault`], the [`queue`] that carries them out of an interrupt,
//! [`Time`], and the [`Clock`] that makes it from a hardware counter.
//!
//! Lola's arithmetic is defined here, in one module for each number type. It never panics and
//! never wraps silently:
//!
//! ```
//! use lola_core::{Checked, int8};
//!
//! assert_eq!(int8::add(100, 20), Checked { value: 120, fault: false });
//! assert_eq!(int8::add(100, 30), Checked { value: 127, fault: true });
//! assert_eq!(int8::div(1, 0), Checked { value: 0, fault: true });
//! ```
//!
//! # Features
//!
//! | feature | adds | needs |
//! | --- | --- | --- |
//! | `ghost` | ghost memory and Prusti contracts, for the verification profile | `alloc` |
//! | `defmt` | `defmt::Format` for alarms, faults and verdicts | |
//! | `parallel` | the thread pool of monitors compiled with `Config::parallel` | `std` |
//! | `simd` | AVX2 for `scan`, on an x86-64 processor that has it | `std` on x86-64 |
//! | `avx512` | the same, and AVX-512 | also Rust 1.89 |

#![no_std]

#[cfg(feature = "ghost")]
extern crate alloc;
#[cfg(any(feature = "parallel", all(feature = "simd", target_arch = "x86_64")))]
extern crate std;

pub mod ahead;
mod bits;
pub mod block;
mod checked;
mod clock;
pub mod detail;
mod event;
mod fault_set;
mod float;
#[doc(hidden)]
pub mod formatting;
#[cfg(feature = "ghost")]
pub mod ghost;
pub mod instance;
mod integer;
mod out_of_range;
#[cfg(feature = "parallel")]
pub mod parallel;
pub mod queue;
mod remainder;
mod requirements;
mod ring;
mod severity;
mod slots;
mod time;
pub mod timed;
mod variant;
pub mod window;
pub mod worded;

pub use bits::{BITS_PER_WORD, Bits};
pub use checked::{Checked, in_full, select};
pub use clock::{AnyClock, Clock};
pub use detail::Value;
pub use event::{Alarm, Alarms, Fault, FaultSource, Faults, TriggerSource, any};
pub use fault_set::{FAULTS_PER_WORD, FaultSet, FlagSet};
pub use float::{float32, float64};
pub use integer::{int8, int16, int32, int64, uint8, uint16, uint32, uint64};
pub use out_of_range::OutOfRange;
pub use requirements::Requirements;
pub use ring::Ring;
pub use severity::Severity;
pub use time::Time;
pub use variant::NoVariant;

/// Whether monitors may carry ghost memory, which only `step` keeps up to date.
#[doc(hidden)]
pub const GHOST: bool = cfg!(feature = "ghost");
