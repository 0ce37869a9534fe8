//! Stage 3: when each stream is evaluated, and which of its values are kept.

mod analysis;
mod build;
mod compilable;
mod cycle;
mod delay;
mod elements;
mod fold;
mod graph;
mod history;
mod layer;
mod looped;
mod mission;
mod monitor;
mod order;
mod schedule;
mod size;
mod state;
mod strategy;
mod visit;
mod window;

pub use analysis::{Analysis, Options};
pub use build::plan;
pub use compilable::Compilable;
pub use elements::ElementStorage;
pub use fold::{Fold, Shape};
pub use graph::Edge;
pub use history::{History, Slots};
pub use looped::{Loop, Looped};
pub use mission::Mission;
pub use monitor::{Plan, StreamPlan};
pub use order::{PacingGroup, pacing_groups, ranked_groups};
pub use schedule::Schedule;
pub use size::Size;
pub use strategy::{ProofMethod, VerdictStorage};
pub use visit::{ClockPart, CommonExpr, WindowReads};
