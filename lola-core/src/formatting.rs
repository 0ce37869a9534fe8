//! `defmt` formatting for generated types.
//!
//! The feature is this crate's, so a macro of this crate decides whether there is any code. The
//! crate that holds a monitor needs neither a feature nor a dependency of its own for it.

/// Called by every generated monitor with the fields of its `Outputs` and the variants of its `Trigger`.
#[cfg(not(feature = "defmt"))]
#[doc(hidden)]
#[macro_export]
macro_rules! impl_defmt {
    ($($anything:tt)*) => {};
}

/// Called by every generated monitor with the fields of its `Outputs` and the variants of its `Trigger`.
#[cfg(feature = "defmt")]
#[doc(hidden)]
#[macro_export]
macro_rules! impl_defmt {
    ($($output:ident)* ; $($variant:ident)*) => {
        $crate::impl_defmt!($($output)*; $($variant)*; step "Verdict {{ step: {=u64}, outputs: {}, alarms: [{}], faults: [{}] }}");
    };
    ($($output:ident)* ; $($variant:ident)* ; time) => {
        $crate::impl_defmt!($($output)*; $($variant)*; time "Verdict {{ time: {}, outputs: {}, alarms: [{}], faults: [{}] }}");
    };
    ($($output:ident)* ; $($variant:ident)* ; $when:ident $template:literal) => {
        #[allow(unreachable_code)] // for a spec without triggers
        const _: () = {
            use $crate::formatting::{Joined, defmt};

            // `defmt` interns only literals and the names that its derive sees, so names take the
            // detour through these enums to stay out of flash.
            #[derive(defmt::Format)]
            enum OutputName { $($output,)* }
            #[derive(defmt::Format)]
            enum TriggerName { $($variant,)* }

            impl defmt::Format for Trigger {
                fn format(&self, f: defmt::Formatter<'_>) {
                    let name: TriggerName = match *self { $(Trigger::$variant => TriggerName::$variant,)* };
                    defmt::write!(f, "{}", name);
                }
            }

            impl defmt::Format for Outputs {
                fn format(&self, f: defmt::Formatter<'_>) {
                    let mut fields = $crate::formatting::Fields::open(f);
                    $(fields.add(OutputName::$output, self.$output);)*
                    fields.close();
                }
            }

            impl defmt::Format for Verdict {
                fn format(&self, f: defmt::Formatter<'_>) {
                    defmt::write!(
                        f,
                        $template,
                        self.$when(),
                        self.outputs,
                        Joined(self.alarms()),
                        Joined(self.faults()),
                    );
                }
            }
        };
    };
}

/// Called by a generated monitor with the name and the fields of each struct in its `mod types`.
#[cfg(not(feature = "defmt"))]
#[doc(hidden)]
#[macro_export]
macro_rules! impl_defmt_for_struct {
    ($($anything:tt)*) => {};
}

/// Called by a generated monitor with the name and the fields of each struct in its `mod types`.
#[cfg(feature = "defmt")]
#[doc(hidden)]
#[macro_export]
macro_rules! impl_defmt_for_struct {
    ($name:ident ; $($field:ident)*) => {
        #[allow(bindings_with_variant_name)]
        const _: () = {
            use $crate::formatting::defmt;

            #[derive(defmt::Format)]
            enum StructName { $name }
            #[derive(defmt::Format)]
            enum FieldName { $($field,)* }

            impl defmt::Format for types::$name {
                fn format(&self, f: defmt::Formatter<'_>) {
                    let mut fields = $crate::formatting::Fields::named(f, StructName::$name);
                    $(fields.add(FieldName::$field, &self.$field);)*
                    fields.close();
                }
            }
        };
    };
}

/// Called by a generated monitor with the name and the variants of each enum in its `mod types`.
#[cfg(not(feature = "defmt"))]
#[doc(hidden)]
#[macro_export]
macro_rules! impl_defmt_for_enum {
    ($($anything:tt)*) => {};
}

/// Called by a generated monitor with the name and the variants of each enum in its `mod types`.
#[cfg(feature = "defmt")]
#[doc(hidden)]
#[macro_export]
macro_rules! impl_defmt_for_enum {
    ($name:ident ; $($variant:ident)*) => {
        #[allow(bindings_with_variant_name)]
        const _: () = {
            use $crate::formatting::defmt;

            #[derive(defmt::Format)]
            enum VariantName { $($variant,)* }

            impl defmt::Format for types::$name {
                fn format(&self, f: defmt::Formatter<'_>) {
                    let name = match self { $(types::$name::$variant => VariantName::$variant,)* };
                    defmt::write!(f, "{}", name);
                }
            }
        };
    };
}

#[cfg(feature = "defmt")]
pub use enabled::*;

#[cfg(feature = "defmt")]
mod enabled {
    pub use defmt;
    use defmt::{Format, Formatter, write};

    /// The items of an iterator, with commas between them.
    pub struct Joined<I>(pub I);

    impl<I: Iterator<Item: Format> + Clone> Format for Joined<I> {
        fn format(&self, f: Formatter<'_>) {
            for (index, item) in self.0.clone().enumerate() {
                if index > 0 {
                    write!(f, ", ");
                }
                write!(f, "{}", item);
            }
        }
    }

    /// Writes a struct field by field.
    pub struct Fields<'a> {
        formatter: Formatter<'a>,
        first: bool,
    }

    impl<'a> Fields<'a> {
        /// Writes what precedes the fields of an `Outputs`.
        pub fn open(formatter: Formatter<'a>) -> Self {
            write!(formatter, "Outputs {{");
            Self { formatter, first: true }
        }

        /// Writes what precedes the fields of the struct `name`.
        pub fn named(formatter: Formatter<'a>, name: impl Format) -> Self {
            write!(formatter, "{} {{", name);
            Self { formatter, first: true }
        }

        /// Writes one field.
        pub fn add(&mut self, name: impl Format, value: impl Format) {
            if !core::mem::take(&mut self.first) {
                write!(self.formatter, ",");
            }
            write!(self.formatter, " {}: {}", name, value);
        }

        /// Writes what follows the fields.
        pub fn close(self) {
            write!(self.formatter, " }}");
        }
    }
}
