//! Evaluates the past-time formulas that FRET prints, and its Lustre assignments, straight from their definitions.
//! It shares nothing with the importer. Every value is a float, and a truth value is 0 or 1.

use regex_lite::Regex;
use std::collections::HashMap;
use std::sync::LazyLock;

/// The infix operators from the loosest, and whether they group to the right.
type Levels = [(&'static [&'static str], bool); 10];

const COMPARISONS: &[&str] = &["=", "!=", "<>", "<", "<=", ">", ">="];
const OF_FORMULAS: Levels = [
    (&["S"], false),
    (&["<->", "<=>"], false),
    (&["->", "=>"], true),
    (&["xor"], false),
    (&["|"], false),
    (&["&"], false),
    (COMPARISONS, false),
    (&["+", "-"], false),
    (&["*", "/", "mod"], false),
    (&["^"], true),
];
const OF_LUSTRE: Levels = [
    (&[], false),
    (&["->"], true),
    (&["=>"], true),
    (&[], false),
    (&["or", "xor"], false),
    (&["and"], false),
    (COMPARISONS, false),
    (&["+", "-"], false),
    (&["*", "/", "mod"], false),
    (&[], false),
];
const LEVEL_OF_COMPARISONS: usize = 6;

const FUNCTIONS: [&str; 19] = [
    "preBool", "preInt", "preReal", "abs", "absReal", "absInt", "min", "minReal", "minInt", "max", "maxReal",
    "maxInt", "sin", "cos", "sqrt", "ite", "FTP", "TRUE", "FALSE",
];

#[derive(Clone, Copy, Debug)]
pub struct NodeId(usize);

#[derive(Debug)]
enum Node {
    Number(f64),
    /// A variable, or the call of an unknown function, by its [`key`].
    Name(String),
    /// An operator or a function. The bounds of a temporal one count steps back, and take in both ends.
    Apply {
        operator: String,
        bounds: (i64, i64),
        operands: Vec<NodeId>,
    },
}

/// Formulas, and the definitions of the variables that are no inputs.
#[derive(Default)]
pub struct Formulas {
    nodes: Vec<Node>,
    /// By its printed form, each node. Formulas repeat much, and equal parts are evaluated once.
    ids: HashMap<String, NodeId>,
    definitions: HashMap<String, NodeId>,
}

/// What a name or a call has in common with each other spelling of it.
pub fn key(text: &str) -> String {
    text.replace("_DOT_", ".").replace(['(', ')', ' '], "")
}

impl Formulas {
    pub fn add(&mut self, formula: &str) -> NodeId {
        self.parse(formula, false)
    }

    pub fn define(&mut self, name: &str, lustre: &str) {
        let node = self.parse(lustre, true);
        self.definitions.insert(key(name), node);
    }

    /// The numbers that the formulas mention.
    pub fn numbers(&self) -> Vec<f64> {
        self.nodes
            .iter()
            .filter_map(|node| if let Node::Number(number) = node { Some(*number) } else { None })
            .collect()
    }

    fn parse(&mut self, text: &str, is_lustre: bool) -> NodeId {
        static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r"\d+(\.\d+)?([eE][-+]?\d+)?|[\w.]+|<->|<=>|->|=>|<=|>=|!=|<>|\S").unwrap()
        });
        let tokens = TOKEN.find_iter(text).map(|found| found.as_str()).collect();
        let mut parser = Parser { formulas: self, tokens, next: 0, is_lustre };
        let node = parser.level(0);
        assert_eq!(parser.peek(), "", "in {text}");
        node
    }
}

struct Parser<'a> {
    formulas: &'a mut Formulas,
    tokens: Vec<&'a str>,
    next: usize,
    is_lustre: bool,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &'a str {
        self.tokens.get(self.next).copied().unwrap_or_default()
    }

    fn pop(&mut self) -> &'a str {
        let token = self.peek();
        assert_ne!(token, "", "{:?} ends early", self.tokens);
        self.next += 1;
        token
    }

    fn take(&mut self, token: &str) -> bool {
        let is_next = self.peek() == token;
        self.next += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, token: &str) {
        assert!(self.take(token), "no {token} at {} in {:?}", self.next, self.tokens);
    }

    fn push(&mut self, node: Node) -> NodeId {
        let Formulas { nodes, ids, .. } = &mut *self.formulas;
        *ids.entry(format!("{node:?}")).or_insert_with(|| {
            nodes.push(node);
            NodeId(nodes.len() - 1)
        })
    }

    fn apply(&mut self, operator: &str, bounds: (i64, i64), operands: Vec<NodeId>) -> NodeId {
        self.push(Node::Apply { operator: operator.to_owned(), bounds, operands })
    }

    fn level(&mut self, level: usize) -> NodeId {
        let levels = if self.is_lustre { &OF_LUSTRE } else { &OF_FORMULAS };
        let Some(&(operators, groups_right)) = levels.get(level) else { return self.operand() };
        let mut left = self.level(level + 1);
        while operators.contains(&self.peek()) {
            let operator = self.pop();
            let operator = if self.is_lustre && operator == "->" { "initially" } else { operator };
            let bounds = self.bounds();
            let right = self.level(level + usize::from(!groups_right));
            left = self.apply(operator, bounds, vec![left, right]);
        }
        left
    }

    /// `[a,b]`, `[=n]`, `[<n]` or `[<=n]`, where a number may be followed by `+1`.
    fn bounds(&mut self) -> (i64, i64) {
        if !self.take("[") {
            return (0, i64::MAX);
        }
        let first = self.pop();
        self.take(",");
        let mut far: i64 = self.pop().parse().unwrap();
        // Old formulas have the unit, which means nothing.
        self.next += usize::from(self.peek().starts_with(char::is_alphabetic));
        if self.take("+") {
            far += self.pop().parse::<i64>().unwrap();
        }
        self.expect("]");
        match first {
            "=" => (far, far),
            "<" => (0, far - 1),
            "<=" => (0, far),
            near => (near.parse().unwrap(), far),
        }
    }

    fn operand(&mut self) -> NodeId {
        let start = self.next;
        let token = self.pop();
        let starts_an_operand = self.peek().starts_with(|c: char| c.is_alphanumeric() || "([!".contains(c));
        match token {
            "(" => {
                let inner = self.level(0);
                self.expect(")");
                inner
            }
            "if" => {
                let condition = self.level(0);
                self.expect("then");
                let then = self.level(0);
                self.expect("else");
                let otherwise = self.level(0);
                self.apply("ite", (0, 0), vec![condition, then, otherwise])
            }
            "-" | "not" | "pre" => {
                let operand = self.operand();
                self.apply(token, (0, 0), vec![operand])
            }
            "!" | "Y" | "Z" | "H" | "O" if starts_an_operand && !self.is_lustre => {
                let bounds = self.bounds();
                let operand = self.level(LEVEL_OF_COMPARISONS);
                self.apply(token, bounds, vec![operand])
            }
            "true" | "false" => self.apply(&token.to_uppercase(), (0, 0), Vec::new()),
            _ if token.starts_with(|c: char| c.is_ascii_digit()) => {
                self.push(Node::Number(token.parse().unwrap()))
            }
            _ => {
                let mut arguments = Vec::new();
                if self.take("(") {
                    while !self.take(")") {
                        arguments.push(self.level(0));
                        self.take(",");
                    }
                }
                let is_name = arguments.is_empty() && token.starts_with(char::is_lowercase);
                match FUNCTIONS.contains(&token) && !is_name {
                    true => self.apply(token, (0, 0), arguments),
                    false => self.push(Node::Name(key(&self.tokens[start..self.next].concat()))),
                }
            }
        }
    }
}

/// The formulas on one trace.
pub struct Evaluation<'a> {
    formulas: &'a Formulas,
    /// By the [`key`] of an input, its values.
    inputs: &'a HashMap<String, Vec<f64>>,
    length: usize,
    /// By node and position.
    known: Vec<Option<f64>>,
}

impl<'a> Evaluation<'a> {
    pub fn new(formulas: &'a Formulas, inputs: &'a HashMap<String, Vec<f64>>, length: usize) -> Self {
        Self { formulas, inputs, length, known: vec![None; formulas.nodes.len() * length] }
    }

    pub fn first_false(&mut self, formula: NodeId) -> Option<u64> {
        (0..self.length).find(|&now| !self.holds(formula, now)).map(|position| position as u64)
    }

    fn holds(&mut self, node: NodeId, now: usize) -> bool {
        self.value(node, now) != 0.0
    }

    fn value(&mut self, node: NodeId, now: usize) -> f64 {
        let slot = node.0 * self.length + now;
        let value = self.known[slot].unwrap_or_else(|| match &self.formulas.nodes[node.0] {
            Node::Number(number) => *number,
            Node::Name(name) => match self.formulas.definitions.get(name) {
                Some(&definition) => self.value(definition, now),
                None => self.inputs.get(name).unwrap_or_else(|| panic!("the spec has no input {name}"))[now],
            },
            Node::Apply { operator, bounds, operands } => self.applied(operator, *bounds, operands, now),
        });
        *self.known[slot].insert(value)
    }

    fn applied(&mut self, operator: &str, (near, far): (i64, i64), operands: &[NodeId], now: usize) -> f64 {
        let mut in_bounds = (0..=now).rev().filter(|then| (near..=far).contains(&((now - then) as i64)));
        match (operator, operands) {
            ("Y", &[p]) => f64::from(now > 0 && self.holds(p, now - 1)),
            ("Z", &[p]) => f64::from(now == 0 || self.holds(p, now - 1)),
            ("O", &[p]) => f64::from(in_bounds.any(|then| self.holds(p, then))),
            ("H", &[p]) => f64::from(in_bounds.all(|then| self.holds(p, then))),
            ("S", &[p, q]) => f64::from(
                in_bounds
                    .any(|then| self.holds(q, then) && (then + 1..=now).all(|later| self.holds(p, later))),
            ),
            ("FTP", []) => f64::from(now == 0),
            ("pre", _) if now == 0 => 0.0,
            ("preBool" | "preInt" | "preReal" | "initially", &[first, _]) if now == 0 => {
                self.value(first, now)
            }
            ("preBool" | "preInt" | "preReal" | "pre", &[.., x]) => self.value(x, now - 1),
            ("initially", &[_, later]) => self.value(later, now),
            _ => {
                let values: Vec<f64> = operands.iter().map(|&operand| self.value(operand, now)).collect();
                at_one_step(operator, &values)
            }
        }
    }
}

fn at_one_step(operator: &str, values: &[f64]) -> f64 {
    match (operator, values) {
        ("TRUE", []) => 1.0,
        ("FALSE", []) => 0.0,
        ("!" | "not", &[p]) => f64::from(p == 0.0),
        ("&" | "and", &[p, q]) => f64::from(p != 0.0 && q != 0.0),
        ("|" | "or", &[p, q]) => f64::from(p != 0.0 || q != 0.0),
        ("->" | "=>", &[p, q]) => f64::from(p == 0.0 || q != 0.0),
        ("=" | "<->" | "<=>", &[a, b]) => f64::from(a == b),
        ("!=" | "<>" | "xor", &[a, b]) => f64::from(a != b),
        ("<", &[a, b]) => f64::from(a < b),
        ("<=", &[a, b]) => f64::from(a <= b),
        (">", &[a, b]) => f64::from(a > b),
        (">=", &[a, b]) => f64::from(a >= b),
        ("ite", &[p, a, b]) => [b, a][usize::from(p != 0.0)],
        ("-", &[a]) => -a,
        ("+", &[a, b]) => a + b,
        ("-", &[a, b]) => a - b,
        ("*", &[a, b]) => a * b,
        ("/", &[a, b]) => a / b,
        ("mod", &[a, b]) => a % b,
        ("^", &[a, b]) => libm::pow(a, b),
        ("abs" | "absReal" | "absInt", &[a]) => a.abs(),
        ("min" | "minReal" | "minInt", &[a, b]) => a.min(b),
        ("max" | "maxReal" | "maxInt", &[a, b]) => a.max(b),
        ("sin", &[a]) => libm::sin(a),
        ("cos", &[a]) => libm::cos(a),
        ("sqrt", &[a]) => a.sqrt(),
        _ => panic!("{operator} of {} operands has no meaning", values.len()),
    }
}
