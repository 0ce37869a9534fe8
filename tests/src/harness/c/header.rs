//! Reads the names out of a header, so that a driver needs no second copy of the rules for them.

use std::collections::HashMap;

/// A field or a parameter.
#[derive(Clone)]
pub struct Declaration {
    /// Without `const`, `*` and the lengths of arrays.
    pub ty: String,
    pub name: String,
    /// As in `[3][4]`, or empty.
    pub lengths: String,
}

#[derive(Default)]
pub struct Header {
    pub structs: HashMap<String, Vec<Declaration>>,
    /// Each function with its parameters, in order.
    pub functions: Vec<(String, Vec<Declaration>)>,
}

impl Declaration {
    fn read(text: &str) -> Self {
        let (text, lengths) = text.split_at(text.find('[').unwrap_or(text.len()));
        let mut words = text.split([' ', '*']).filter(|word| !word.is_empty());
        let name = words.next_back().expect("a name").to_owned();
        Self { ty: words.next_back().expect("a type").to_owned(), name, lengths: lengths.to_owned() }
    }
}

impl Header {
    pub fn read(text: &str) -> Self {
        let mut header = Self::default();
        let mut fields = Vec::new();
        let code = text.lines().filter(|line| !line.trim_start().starts_with(['/', '*', '#']));
        for line in
            code.take_while(|line| !line.starts_with("struct ")).filter_map(|line| line.strip_suffix(';'))
        {
            if let Some(field) = line.strip_prefix("    ") {
                fields.push(Declaration::read(field));
            } else if let Some(name) = line.strip_prefix("} ") {
                header.structs.insert(name.to_owned(), std::mem::take(&mut fields));
            } else if let Some((head, parameters)) =
                line.split_once('(').filter(|_| line.contains("_INLINE "))
            {
                let parameters = parameters.trim_end_matches(')').split(", ").map(Declaration::read);
                header.functions.push((Declaration::read(head).name, parameters.collect()));
            }
        }
        header
    }

    pub fn functions_that_start(&self, start: String) -> impl Iterator<Item = &(String, Vec<Declaration>)> {
        self.functions.iter().filter(move |(name, _)| name.starts_with(&start))
    }
}
