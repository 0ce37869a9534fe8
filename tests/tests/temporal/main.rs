//! Temporal operators, functions and the standard library. `LOLA_SEED=N` tries other random specs.

mod agreement;
mod definitions;
mod fret;
mod functions;
mod hidden;
mod library;
mod memory;
