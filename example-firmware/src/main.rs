//! A drone monitor.

fn main() {}
