//! Markup in which text stays text.

use lola_build::internal::diagnostic::printable;

/// Markup. Only [`html!`] makes any, so all text in it is escaped.
#[derive(Default)]
pub struct Html(String);

/// As `format!` with named arguments, each of which is escaped unless it is [`Html`]. `name` is short for `name = name`.
macro_rules! html {
    (@value $name:ident) => { $name };
    (@value $name:ident $value:expr) => { $value };
    ($template:expr $(, $name:ident $(= $value:expr)?)* $(,)?) => {
        // `concat!` takes only literals, and keeps the template from capturing a variable that is not escaped.
        $crate::report::page::html::Html::from_template(format!(
            concat!($template),
            $($name = $crate::report::page::html::Content::markup(&html!(@value $name $($value)?))),*
        ))
    };
}
pub(crate) use html;

impl Html {
    /// For [`html!`] alone.
    pub fn from_template(markup: String) -> Self {
        Self(markup)
    }

    pub fn into_string(self) -> String {
        self.0
    }
}

impl FromIterator<Html> for Html {
    fn from_iter<I: IntoIterator<Item = Html>>(parts: I) -> Self {
        Self(parts.into_iter().map(|part| part.0).collect())
    }
}

/// What can stand in an element, or in an attribute that has quotes.
pub trait Content {
    fn markup(&self) -> String;
}

impl Content for Html {
    fn markup(&self) -> String {
        self.0.clone()
    }
}

/// A character that is invisible or turns the text around shows as its escape.
impl Content for str {
    fn markup(&self) -> String {
        let mut markup = String::with_capacity(self.len());
        for character in self.chars() {
            match character {
                '&' => markup += "&amp;",
                '<' => markup += "&lt;",
                '>' => markup += "&gt;",
                '"' => markup += "&quot;",
                '\'' => markup += "&#39;",
                '\n' | '\t' | ' '..='~' => markup.push(character),
                _ => markup += &printable(character.encode_utf8(&mut [0; 4])),
            }
        }
        markup
    }
}

impl Content for String {
    fn markup(&self) -> String {
        self.as_str().markup()
    }
}

impl Content for usize {
    fn markup(&self) -> String {
        self.to_string()
    }
}

impl Content for u64 {
    fn markup(&self) -> String {
        self.to_string()
    }
}

impl<T: Content + ?Sized> Content for &T {
    fn markup(&self) -> String {
        T::markup(self)
    }
}

impl<T: Content> Content for Option<T> {
    fn markup(&self) -> String {
        self.as_ref().map(T::markup).unwrap_or_default()
    }
}
