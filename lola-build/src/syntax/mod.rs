//! From text to the [`SyntaxTree`]: the spec as it was written, with its comments, also where parts of it are broken.
//!
//! Nothing is rewritten here, and no name is looked up.

mod advice;
mod compound;
mod declaration;
mod description;
mod expression;
mod fingerprint;
mod foreign;
mod grammar;
mod include;
#[cfg(feature = "cli")]
mod lexeme;
mod literal;
mod nesting;
mod operator;
mod pacing;
mod parse;
mod piece;
mod quantity;
mod read_compound;
mod reader;
mod repair;
mod repeat;
mod requirement;
mod requirement_advice;
mod rtlola;
mod split;
mod test;
mod token;
mod tree;
mod tunable;
mod unexpected;

pub use compound::*;
pub use fingerprint::{Fingerprint, canonical_text, sha256};
pub use include::{Disk, Files, is_in_standard_library};
#[cfg(feature = "cli")]
pub use lexeme::{Attachment, Lexeme, Part, lexemes};
pub use operator::{Infix, PrefixOp};
pub use parse::{is_name, parse};
pub use piece::{one_line, one_line_with, start_of_one_line};
pub use quantity::{Quantity, quantity};
pub use rtlola::needs_a_heap;
pub use test::{Assignment, KEYWORDS as TEST_KEYWORDS, Subject, Test, TestLine, TestLineKind, Times};
pub use token::{Token, TokenKind, is_in_word, is_keyword, names_with_paths, tokens, unclosed_bracket};
pub use tree::*;
