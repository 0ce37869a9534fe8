//! Plays a test on any monitor, and says why it fails.
//!
//! Each of these files is also copied into `NAME_tests.rs`, where it is compiled in a user's crate. So they use nothing
//! but each other and `std`, and only what every edition since 2018 has.

pub mod failure;
pub mod history;
pub mod judge;
pub mod script;
pub mod trial;
pub mod wording;

/// The name and the text of each module.
pub(super) const SOURCES: [(&str, &str); 6] = [
    ("failure", include_str!("failure.rs")),
    ("history", include_str!("history.rs")),
    ("judge", include_str!("judge.rs")),
    ("script", include_str!("script.rs")),
    ("trial", include_str!("trial.rs")),
    ("wording", include_str!("wording.rs")),
];
