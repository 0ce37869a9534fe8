//! What an editor asks of a spec: its problems, what a name is and where it is used, and what may be typed next.
//!
//! Nothing here does I/O or knows the protocol. Files come through [`Project`], and each question is a method of
//! [`Workspace`], which answers from any text, however broken.

mod checked;
mod completion;
mod fixes;
mod formatting;
mod hints;
mod hover;
mod includes;
mod index;
mod navigation;
mod outline;
mod position;
mod problems;
mod rename;
mod test_blocks;
mod vocabulary;
mod workspace;

pub use completion::{Completion, CompletionKind};
pub use fixes::QuickFix;
pub use hints::{Hint, HintKind};
pub use hover::Hover;
pub use index::SymbolKind;
pub use outline::OutlineItem;
pub use position::{Edit, Edits, Location, Position, PositionEncoding, Range};
pub use problems::Problem;
pub use rename::Refusal;
pub use test_blocks::{ListedTest, RunnableTest};
pub use workspace::{Project, Workspace};
