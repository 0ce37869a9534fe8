//! The expressions of FRETish and of Lustre, in one tree and with one parser.

use super::token::{Cursor, TokenKind};
use crate::diagnostic::quoted;

/// The greatest height of a tree, which bounds the recursion of all that walks over one.
const MOST_LEVELS: usize = 2_000;

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Bool(bool),
    /// Digits only, but for a sign.
    Whole(i128),
    /// A number with a point or an exponent, as it was written.
    Real(String),
    Variable(String),
    /// A call of a function that only the user's own model defines.
    External {
        function: String,
        call: String,
    },
    /// FRET's `FTP`.
    FirstStep,
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Logic(Logic, Box<Expr>, Box<Expr>),
    Compare(Comparison, Box<Expr>, Box<Expr>),
    Arithmetic(Arithmetic, Box<Expr>, Box<Expr>),
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    /// Lustre's `pre`, which has no value at the first step.
    Previous(Box<Expr>),
    /// Lustre's `first -> later`.
    Initially {
        first: Box<Expr>,
        later: Box<Expr>,
    },
    /// A function of numbers, by its name in Lola.
    Math(&'static str, Vec<Expr>),
    /// A predicate about the steps from `near` to `far` away.
    Window {
        predicate: Predicate,
        near: u64,
        far: u64,
        operand: Box<Expr>,
    },
    /// `at the previous occurrence of event, operand`
    AtPrevious {
        event: Box<Expr>,
        operand: Box<Expr>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Logic {
    And,
    Or,
    Xor,
    Implies,
    Iff,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Power,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Predicate {
    Persisted,
    Occurred,
    Persists,
    Occurs,
}

impl Comparison {
    pub fn is_equality(self) -> bool {
        matches!(self, Self::Equal | Self::Unequal)
    }
}

impl Expr {
    pub fn operands(&self) -> Vec<&Self> {
        match self {
            Self::Bool(_) | Self::Whole(_) | Self::Real(_) | Self::FirstStep => Vec::new(),
            Self::Variable(_) | Self::External { .. } => Vec::new(),
            Self::Not(operand) | Self::Negate(operand) | Self::Previous(operand) => vec![operand],
            Self::Window { operand, .. } => vec![operand],
            Self::Logic(_, left, right) | Self::Compare(_, left, right) => vec![left, right],
            Self::Arithmetic(_, left, right) => vec![left, right],
            Self::If { condition, then, otherwise } => vec![condition, then, otherwise],
            Self::Initially { first, later } => vec![first, later],
            Self::Math(_, arguments) => arguments.iter().collect(),
            Self::AtPrevious { event, operand } => vec![event, operand],
        }
    }

    /// Whether it is a number that is computed from numbers alone.
    pub fn is_constant_number(&self) -> bool {
        match self {
            Self::Whole(_) | Self::Real(_) => true,
            Self::Negate(_) | Self::Arithmetic(..) => {
                self.operands().into_iter().all(Self::is_constant_number)
            }
            _ => false,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Fretish,
    Lustre,
}

#[derive(Clone, Copy)]
enum Infix {
    Initially,
    Logic(Logic),
    Compare(Comparison),
    Arithmetic(Arithmetic),
}

/// How tightly an operator binds, from the loosest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Any,
    /// FRETish's `<=>`, and Lustre's `->`.
    Loosest,
    Implies,
    Xor,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Sign,
    Power,
}

/// Reads expressions. FRETish binds as FRET's formulas do, which are what gives a sentence its meaning.
pub struct Parser<'a> {
    pub cursor: Cursor<'a>,
    dialect: Dialect,
    depth: usize,
    /// The number of FRETish `if`s that wait for their `then`.
    open_ifs: usize,
    /// An `if` stood after an operator that binds more tightly than the `=>` which FRET makes of it.
    pub has_inner_if: bool,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, dialect: Dialect) -> Self {
        Self { cursor: Cursor::new(text), dialect, depth: 0, open_ifs: 0, has_inner_if: false }
    }

    /// Reads a text that is one expression.
    pub fn whole(text: &'a str, dialect: Dialect) -> Result<Expr, String> {
        let mut parser = Self::new(text, dialect);
        let expr = parser.expression()?;
        parser.cursor.expect_end()?;
        Ok(expr)
    }

    pub fn expression(&mut self) -> Result<Expr, String> {
        let outer_ifs = std::mem::take(&mut self.open_ifs);
        let expr = self.tighter_than(Level::Any)?;
        match std::mem::replace(&mut self.open_ifs, outer_ifs) {
            0 => Ok(expr),
            _ => Err(self.cursor.expected("`then`")),
        }
    }

    /// Counts one more level of the tree.
    pub fn descend(&mut self) -> Result<(), String> {
        self.depth += 1;
        match self.depth <= MOST_LEVELS {
            true => Ok(()),
            false => Err(format!("it has more than {MOST_LEVELS} levels of operators and brackets")),
        }
    }

    fn tighter_than(&mut self, floor: Level) -> Result<Expr, String> {
        let outer_depth = self.depth;
        self.descend()?;
        // FRET drops the word `if` and reads `then` as `=>`.
        while self.dialect == Dialect::Fretish && self.cursor.take("if") {
            self.open_ifs += 1;
            self.has_inner_if |= floor > Level::Implies;
        }
        let mut expr = self.prefixed()?;
        while let Some((infix, level)) = self.next_infix().filter(|(_, level)| *level > floor) {
            self.open_ifs -= usize::from(self.cursor.sees("then"));
            self.cursor.advance();
            self.descend()?;
            let floor_of_right = match infix {
                Infix::Initially => Level::Any,
                Infix::Logic(Logic::Implies) => Level::Loosest,
                Infix::Arithmetic(Arithmetic::Power) => Level::Sign,
                _ => level,
            };
            let left = Box::new(expr);
            let right = Box::new(self.tighter_than(floor_of_right)?);
            expr = match infix {
                Infix::Initially => Expr::Initially { first: left, later: right },
                Infix::Logic(logic) => Expr::Logic(logic, left, right),
                Infix::Compare(comparison) => Expr::Compare(comparison, left, right),
                Infix::Arithmetic(arithmetic) => Expr::Arithmetic(arithmetic, left, right),
            };
        }
        self.depth = outer_depth;
        Ok(expr)
    }

    fn next_infix(&self) -> Option<(Infix, Level)> {
        use Dialect::{Fretish, Lustre};
        let logic = |logic, level| (Infix::Logic(logic), level);
        let compare = |comparison| (Infix::Compare(comparison), Level::Comparison);
        let arithmetic = |arithmetic, level| (Infix::Arithmetic(arithmetic), level);
        Some(match (self.cursor.peek(0)?.text.to_ascii_lowercase().as_str(), self.dialect) {
            ("->", Lustre) => (Infix::Initially, Level::Loosest),
            ("<=>" | "<->", Fretish) => logic(Logic::Iff, Level::Loosest),
            ("=>", _) | ("->", Fretish) => logic(Logic::Implies, Level::Implies),
            ("then", Fretish) if self.open_ifs > 0 => logic(Logic::Implies, Level::Implies),
            ("xor", Fretish) => logic(Logic::Xor, Level::Xor),
            ("xor", Lustre) => logic(Logic::Xor, Level::Or),
            ("|", Fretish) | ("or", Lustre) => logic(Logic::Or, Level::Or),
            ("&", Fretish) | ("and", Lustre) => logic(Logic::And, Level::And),
            ("=", _) => compare(Comparison::Equal),
            ("!=", Fretish) | ("<>", Lustre) => compare(Comparison::Unequal),
            ("<", _) => compare(Comparison::Less),
            ("<=", _) => compare(Comparison::AtMost),
            (">", _) => compare(Comparison::Greater),
            (">=", _) => compare(Comparison::AtLeast),
            ("+", _) => arithmetic(Arithmetic::Add, Level::Sum),
            ("-", _) => arithmetic(Arithmetic::Subtract, Level::Sum),
            ("*", _) => arithmetic(Arithmetic::Multiply, Level::Product),
            ("/", _) | ("div", Lustre) => arithmetic(Arithmetic::Divide, Level::Product),
            ("mod", _) => arithmetic(Arithmetic::Modulo, Level::Product),
            ("^", Fretish) => arithmetic(Arithmetic::Power, Level::Power),
            _ => return None,
        })
    }

    fn prefixed(&mut self) -> Result<Expr, String> {
        if self.cursor.take("-") {
            return match self.cursor.peek(0) {
                // The sign is part of such a number, so `-2 ^ 2` is 4.
                Some(next) if next.kind == TokenKind::Number && next.is_attached => self.number("-"),
                _ => Ok(Expr::Negate(self.operand(Level::Sign)?)),
            };
        }
        match self.dialect {
            Dialect::Fretish if self.cursor.take_any(&["!", "~"]) => Ok(Expr::Not(self.operand(Level::Not)?)),
            Dialect::Fretish if self.cursor.take("at the previous occurrence of") => {
                let event = Box::new(self.expression()?);
                self.cursor.expect(",")?;
                Ok(Expr::AtPrevious { event, operand: Box::new(self.expression()?) })
            }
            Dialect::Fretish if self.cursor.sees("at the next occurrence of") => Err(NO_BOUND.to_owned()),
            Dialect::Lustre if self.cursor.take("not") => Ok(Expr::Not(self.operand(Level::Sign)?)),
            Dialect::Lustre if self.cursor.take("pre") => Ok(Expr::Previous(self.operand(Level::Sign)?)),
            Dialect::Lustre if self.cursor.take("if") => {
                let condition = self.operand(Level::Any)?;
                self.cursor.expect("then")?;
                let then = self.operand(Level::Any)?;
                self.cursor.expect("else")?;
                Ok(Expr::If { condition, then, otherwise: self.operand(Level::Any)? })
            }
            _ => self.primary(),
        }
    }

    fn operand(&mut self, floor: Level) -> Result<Box<Expr>, String> {
        self.tighter_than(floor).map(Box::new)
    }

    fn number(&mut self, sign: &str) -> Result<Expr, String> {
        let text = format!("{sign}{}", self.cursor.peek(0).map_or("", |token| token.text));
        self.cursor.advance();
        if !text.parse().is_ok_and(f64::is_finite) {
            return Err(format!("the number {} is too large", quoted(&text)));
        }
        Ok(match text.parse() {
            Ok(whole) => Expr::Whole(whole),
            Err(_) if text.contains(['.', 'e', 'E']) => Expr::Real(text),
            Err(_) => Expr::Real(text + ".0"),
        })
    }

    fn primary(&mut self) -> Result<Expr, String> {
        let what = "a name or a number";
        if self.cursor.take("(") {
            let inner = self.expression()?;
            self.cursor.expect(")")?;
            return Ok(inner);
        }
        match self.cursor.peek(0) {
            Some(token) if token.kind == TokenKind::Number => return self.number(""),
            _ if self.cursor.take("true") => return Ok(Expr::Bool(true)),
            _ if self.cursor.take("false") => return Ok(Expr::Bool(false)),
            _ if self.cursor.sees("shall") || self.cursor.sees("satisfy") => {
                return Err(self.cursor.expected(what));
            }
            _ => {}
        }
        let start = self.cursor.position();
        let name = self.cursor.name(what)?;
        if !self.cursor.take("(") {
            return Ok(if name == "FTP" { Expr::FirstStep } else { Expr::Variable(name) });
        }
        let mut arguments = Vec::new();
        while !self.cursor.take(")") {
            if !arguments.is_empty() && !self.cursor.take(",") {
                return Err(self.cursor.expected("`,` or `)`"));
            }
            arguments.push(self.expression()?);
        }
        let known = known_call(&name, arguments)?;
        Ok(known.unwrap_or_else(|| Expr::External { function: name, call: self.cursor.text_since(start) }))
    }
}

const NO_BOUND: &str = "the next occurrence of something may lie any number of steps ahead, and no monitor of fixed size can wait for it";

/// The functions of Lola that a project may call by the same name, with their numbers of arguments.
const MATH: [(&str, usize); 18] = [
    ("abs", 1),
    ("min", 2),
    ("max", 2),
    ("sqrt", 1),
    ("exp", 1),
    ("ln", 1),
    ("log2", 1),
    ("log10", 1),
    ("floor", 1),
    ("ceil", 1),
    ("sin", 1),
    ("cos", 1),
    ("tan", 1),
    ("asin", 1),
    ("acos", 1),
    ("atan", 1),
    ("atan2", 2),
    ("hypot", 2),
];

/// Whether this function of [`Expr::Math`] takes integers too. The others are not FRET's own.
pub fn takes_integers(function: &str) -> bool {
    matches!(function, "abs" | "min" | "max")
}

/// The call of a function that FRET or Lola defines, or `None` if neither does.
fn known_call(name: &str, arguments: Vec<Expr>) -> Result<Option<Expr>, String> {
    Ok(Some(match name {
        "preBool" | "preInt" | "preReal" => {
            let [first, operand] = exactly(name, arguments)?;
            Expr::Initially { first, later: Box::new(Expr::Previous(operand)) }
        }
        "ite" => {
            let [condition, then, otherwise] = exactly(name, arguments)?;
            Expr::If { condition, then, otherwise }
        }
        "prevOcc" => {
            let [event, operand] = exactly(name, arguments)?;
            Expr::AtPrevious { event, operand }
        }
        "nextOcc" => return Err(NO_BOUND.to_owned()),
        "persisted" => window(name, Predicate::Persisted, arguments)?,
        "occurred" => window(name, Predicate::Occurred, arguments)?,
        "persists" => window(name, Predicate::Persists, arguments)?,
        "occurs" => window(name, Predicate::Occurs, arguments)?,
        _ => {
            let untyped = name.strip_suffix("Real").or(name.strip_suffix("Int"));
            let wanted = (untyped.filter(|name| takes_integers(name)).unwrap_or(name), arguments.len());
            let function = MATH.into_iter().find(|&function| function == wanted);
            return Ok(function.map(|(name, _)| Expr::Math(name, arguments)));
        }
    }))
}

fn exactly<const N: usize>(name: &str, arguments: Vec<Expr>) -> Result<[Box<Expr>; N], String> {
    let count = arguments.len();
    let arguments = <[Expr; N]>::try_from(arguments);
    arguments.map(|all| all.map(Box::new)).map_err(|_| format!("`{name}` takes {N} arguments, not {count}"))
}

fn window(name: &str, predicate: Predicate, mut arguments: Vec<Expr>) -> Result<Expr, String> {
    let wrong = || format!("`{name}` takes a whole number of steps, or two in rising order, and a condition");
    let operand = Box::new(arguments.pop().ok_or_else(wrong)?);
    let (near, far) = match arguments[..] {
        [Expr::Whole(far)] => (0, far),
        [Expr::Whole(near), Expr::Whole(far)] if near <= far => (near, far),
        _ => return Err(wrong()),
    };
    let near = u64::try_from(near).map_err(|_| wrong())?;
    let far = u64::try_from(far).map_err(|_| wrong())?;
    Ok(Expr::Window { predicate, near, far, operand })
}
