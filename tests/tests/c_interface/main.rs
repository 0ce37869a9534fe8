//! The C interface: what `cargo lola export c` writes, its header, and monitors that are driven from C.

mod agreement;
mod export;
mod guards;
mod headers;
mod manual;
