//! What the tables call the other tools.

pub const COPILOT: &str = "Copilot";
pub const R2U2: &str = "R2U2";
pub const RTLOLA2RUST: &str = "rtlola2rust";
pub const INTERPRETER: &str = "RTLola interpreter";
