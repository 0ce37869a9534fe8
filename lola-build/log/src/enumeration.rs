//! An input that is one of several named variants. A log may hold a variant's name or its number.

use crate::error::{Problem, Result};
use crate::value::{Value, Word};
use crate::wording::{MOST_LISTED, Suggester, shown};

/// The type of an input that is an enum. Its values are the numbers of the variants.
#[derive(Clone, Debug)]
pub struct Enumeration {
    pub(crate) name: String,
    variants: Vec<(String, i128)>,
    /// The number of the variant that stands for all that no other does.
    other: Option<i128>,
}

/// What a log has in the place of a variant.
#[derive(Clone, Copy)]
pub enum Spelling<'a> {
    Name(&'a str),
    Number(i128),
}

impl Enumeration {
    /// An enum with these names and numbers. Any other in a log is an error.
    pub fn new(name: &str, variants: impl IntoIterator<Item = (String, i128)>) -> Self {
        Self { name: name.to_owned(), variants: variants.into_iter().collect(), other: None }
    }

    /// Lets the last variant stand for every name and number that no other has.
    pub fn open(self) -> Self {
        Self { other: self.variants.last().map(|&(_, number)| number), ..self }
    }

    /// The value of the variant that has this name or number.
    pub(crate) fn find(&self, spelling: Spelling) -> Option<Word> {
        let number = match spelling {
            Spelling::Name(name) => self.named(name),
            Spelling::Number(number) => self.variants.iter().map(|&(_, own)| own).find(|&own| own == number),
        };
        number.map(|number| number as Word)
    }

    /// The value of the variant that stands for all others, if the enum is open.
    pub(crate) fn other(&self) -> Option<Word> {
        self.other.map(|number| number as Word)
    }

    /// The variant for a number, which `subject` describes.
    pub(crate) fn of_number(&self, number: Value, subject: &str) -> Result<Word> {
        let spelling = Spelling::Number(number.whole().ok_or_else(|| self.fraction(subject))?);
        self.find(spelling).or(self.other()).ok_or_else(|| self.problem(subject, spelling))
    }

    /// Loggers have their own habits, so `AUTO.LOITER` and `auto_loiter` are `AutoLoiter` if no other variant is as near.
    fn named(&self, text: &str) -> Option<i128> {
        let text = text.strip_prefix(&self.name).and_then(|rest| rest.strip_prefix("::")).unwrap_or(text);
        if let Some((_, number)) = self.variants.iter().find(|(name, _)| name == text) {
            return Some(*number);
        }
        let mut alike = self.variants.iter().filter(|(name, _)| letters(name).eq(letters(text)));
        let (_, number) = alike.next()?;
        alike.next().is_none().then_some(*number)
    }

    /// Says that `subject`, which is `spelling` as the log has it, is no variant of this closed enum.
    pub(crate) fn problem(&self, subject: &str, spelling: Spelling) -> Box<Problem> {
        let variants = self.variants.iter().take(MOST_LISTED);
        let mut listed: Vec<String> = variants.map(|(name, number)| format!("{name} = {number}")).collect();
        listed.extend(self.variants.get(MOST_LISTED).map(|_| "and more".to_owned()));
        let name = shown(&self.name);
        let cause =
            format!("{subject} is no variant of {name}\n  note: its variants are {}", listed.join(", "));
        let remedy =
            format!("add it to {name}, or end that with `Other = _` to take all that it does not name");
        let closest = match spelling {
            Spelling::Name(text) => {
                Suggester::new().closest(text, self.variants.iter().map(|(name, _)| &**name))
            }
            Spelling::Number(_) => None,
        };
        match closest {
            Some(closest) => Problem::new(cause, format!("did you mean {}?", shown(closest))).or(&remedy),
            None => Problem::new(cause, remedy),
        }
    }

    /// Says that `subject` is a number that no variant could have, not even an open one.
    pub(crate) fn fraction(&self, subject: &str) -> Box<Problem> {
        let cause = format!("{subject} is not a whole number, so it is no variant of {}", shown(&self.name));
        Problem::new(
            cause,
            "read the input from a column or a field that has the names or the numbers of its variants",
        )
    }

    /// The note on a name that no variant of this open enum has. It may be a variant that the spec spells otherwise.
    pub(crate) fn note_on_other(&self, subject: &str) -> String {
        let other = self.variants.last().map_or("", |(name, _)| name);
        let name = shown(&self.name);
        format!(
            "{subject} is no variant of {name}, so it is read as {}, like any other such name",
            shown(other)
        )
    }
}

fn letters(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(|c| !matches!(c, '_' | '.' | '-' | ' ')).map(|c| c.to_ascii_lowercase())
}
