//! How far each line is indented, in levels.

use crate::syntax::Part;

/// A declaration, or the inside of a bracket.
#[derive(Clone, Copy)]
struct Block {
    /// The level of the line on which it begins, and so of a line that starts with its closing bracket.
    outer: usize,
    /// The present item starts a line, so its further lines go one level deeper.
    item_starts_line: bool,
    /// A line ends right after its opening bracket.
    is_spread: bool,
}

/// Follows the tokens of a file.
#[derive(Default)]
pub struct Indenter<'a> {
    /// The blocks around the present token, the outermost first. The body of a `for` is one.
    brackets: Vec<Block>,
    /// How many of `brackets` lie around the present declaration.
    around_declaration: usize,
    clause_starts_line: bool,
    /// For each `if` that awaits its `else`, the level of its line if it starts that, or follows an `else` that does.
    conditionals: Vec<Option<usize>>,
    line_level: usize,
    previous: &'a str,
    previous_starts_line: bool,
}

pub fn is_opening(token: &str) -> bool {
    matches!(token, "(" | "[" | "{")
}

pub fn is_closing(token: &str) -> bool {
    matches!(token, ")" | "]" | "}")
}

impl<'a> Indenter<'a> {
    /// The level of a line that starts with `token`.
    pub fn level(&self, token: &str, starts: Option<Part>) -> usize {
        match self.brackets.last() {
            Some(block) if is_closing(token) => block.outer,
            _ => self.level_of_comment(token, starts),
        }
    }

    /// The level of a comment on a line of its own before `token`.
    pub fn level_of_comment(&self, token: &str, starts: Option<Part>) -> usize {
        let inside = self.brackets.last().map_or(0, |block| block.outer + 1);
        if matches!(starts, Some(Part::Declaration | Part::Head)) || is_closing(token) {
            return inside;
        }
        if let ("else", Some(&Some(level))) = (token, self.conditionals.last()) {
            return level;
        }
        if self.previous == "then" || (self.previous == "else" && self.previous_starts_line) {
            return self.line_level + 1;
        }
        let (items, item_starts_line) = match self.brackets[self.around_declaration..].last() {
            Some(block) => (inside, block.item_starts_line),
            None => (inside + 1, self.clause_starts_line),
        };
        items + usize::from(item_starts_line && !self.starts_an_item(starts))
    }

    /// Whether `token` closes a brace after which a line ends.
    pub fn closes_spread_block(&self, token: &str) -> bool {
        token == "}" && self.brackets.last().is_some_and(|block| block.is_spread)
    }

    pub fn take(&mut self, token: &'a str, starts: Option<Part>, starts_line: bool) {
        if starts_line {
            self.line_level = self.level(token, starts);
        }
        if let Some(block) = self.brackets.last_mut().filter(|_| is_opening(self.previous)) {
            block.is_spread = starts_line;
        }
        if starts == Some(Part::Declaration) {
            self.around_declaration = self.brackets.len();
            self.clause_starts_line = false;
        } else if self.starts_an_item(starts) {
            match self.brackets[self.around_declaration..].last_mut() {
                // The items of a bracket that opens within a line are no list of lines.
                Some(block) => block.item_starts_line = starts_line && block.is_spread,
                None => self.clause_starts_line = starts_line,
            }
        }
        if starts == Some(Part::Conditional) {
            let leads = starts_line || (self.previous == "else" && self.previous_starts_line);
            self.conditionals.push(leads.then_some(self.line_level));
        } else if token == "else" {
            self.conditionals.pop();
        } else if is_opening(token) {
            self.brackets.push(Block { outer: self.line_level, item_starts_line: false, is_spread: false });
        } else if is_closing(token) {
            // What follows a bracket of several lines goes on from the line that opened it.
            self.line_level = self.brackets.pop().map_or(0, |block| block.outer);
            self.around_declaration = self.around_declaration.min(self.brackets.len());
        }
        self.previous = token;
        self.previous_starts_line = starts_line;
    }

    fn starts_an_item(&self, starts: Option<Part>) -> bool {
        let is_in_bracket = self.brackets.len() > self.around_declaration;
        starts == Some(Part::Item)
            || (is_in_bracket && (is_opening(self.previous) || matches!(self.previous, "," | ";")))
    }
}
