//! The name of each warning about a spec.

macro_rules! lints {
    ($($variant:ident $name:literal,)*) => {
        /// A kind of warning. docs/warnings.md explains each.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Lint { $($variant),* }

        impl Lint {
            pub const ALL: [Self; [$($name),*].len()] = [$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }
        }
    };
}

lints! {
    SimultaneousInputs "simultaneous_inputs",
    DurationAsCount "duration_as_count",
    TimeWithoutUnit "time_without_unit",
    FirstSample "first_sample",
    TimeInSignal "time_in_signal",
    UponEvent "upon_event",
    UnevenCapacity "uneven_capacity",
    FloatOutOfRange "float_out_of_range",
    MessageArguments "message_arguments",
    SubstitutedType "substituted_type",
    UnknownEscape "unknown_escape",
    UnknownAnnotation "unknown_annotation",
    NoEffect "no_effect",
    Unused "unused",
    EmptySpec "empty_spec",
}

impl Lint {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|lint| lint.name() == name)
    }
}
