//! The names in a header. docs/c.md states these rules.

use crate::emit::names::{free_name, in_ascii};
use std::collections::HashSet;

/// The keywords of C and C++, and what the usual headers and compilers define as macros or types.
const RESERVED: &str = "alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t \
    char32_t class co_await co_return co_yield compl concept const const_cast consteval constexpr constinit continue \
    contract_assert decltype default delete do double dynamic_cast else enum explicit export extern false float for friend \
    goto if inline int long mutable namespace new noexcept not not_eq nullptr operator or or_eq private protected public \
    register reinterpret_cast requires restrict return short signed sizeof static static_assert static_cast struct switch \
    template this thread_local throw true try typedef typeid typename typeof typeof_unqual union unsigned using virtual \
    void volatile wchar_t while xor xor_eq \
    EOF INFINITY NAN NULL complex errno i386 imaginary linux max_align_t noreturn nullptr_t offsetof ptrdiff_t size_t \
    stderr stdin stdout unix";

/// What the limits in `<stdint.h>` start with.
const LIMITS: [&str; 7] = ["INT", "UINT", "PTRDIFF_", "SIG_ATOMIC_", "SIZE_", "WCHAR_", "WINT_"];

/// The usual headers of C and POSIX.
const STANDARD_HEADERS: &str = "alloca dirent endian fcntl getopt malloc memory poll pthread sched semaphore strings syslog \
    termios unistd assert complex ctype errno features fenv float inttypes iso646 limits locale math setjmp \
    signal stdalign stdarg stdatomic stdbool stddef stdint stdio stdlib stdnoreturn string tgmath threads time uchar wchar \
    wctype";

const CMAKE_TARGETS: [&str; 6] = ["all", "clean", "help", "install", "package", "test"];

/// The names that follow the prefix in the header of any spec. They are kept free also where a spec has no use for them,
/// so that no other name changes when it does.
const FIXED: &str = "accept advance advance_once alarm alarm_argument alarm_key alarm_position alarm_text alarm_time \
    alarm_to_string alarm_trigger catch_up_once clock clock_has_reached clock_init clock_reading_at clock_time \
    default_parameters each_alarm each_fault event fault fault_position fault_stream fault_time finish get_parameters \
    has_fault ignore init inputs is_active is_quiet is_waiting monitor next_deadline on_alarm on_fault on_verdict parameters \
    presence raised scan set_parameters severity status step take_sample trigger trigger_code trigger_delay trigger_id \
    trigger_message trigger_name trigger_severity value verdict verdict_step verdict_time \
    ALIGNED H INLINE KIND_BOOL KIND_FLOAT KIND_INT KIND_UINT NOT_READY NO_DEADLINE NO_VARIANT NULL_POINTER OK \
    OUT_OF_RANGE POSTFIX_LEN PREFIX_LEN SEVERITY_CRITICAL SEVERITY_ERROR SEVERITY_INFO SEVERITY_WARNING TRIGGER_COUNT";

/// What the names for the spec with this file stem start with.
pub fn prefix(stem: &str) -> String {
    let name = words(&in_ascii(stem)).join("_").to_ascii_lowercase();
    match name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        true => name,
        false => format!("lola_{name}").trim_end_matches('_').to_owned(),
    }
}

/// Why a build may fail with a monitor that has this prefix.
pub fn trouble_with(prefix: &str) -> Option<String> {
    if STANDARD_HEADERS.split(' ').any(|header| header == prefix) {
        return Some(format!("on the include path, {prefix}.h hides the C library's <{prefix}.h>"));
    }
    CMAKE_TARGETS.contains(&prefix).then(|| format!("CMake keeps the target `{prefix}` for itself"))
}

/// The runs of ASCII letters and digits in `text`.
pub fn words(text: &str) -> Vec<&str> {
    text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect()
}

/// `FlightMode`, `flightMode` and `flight_mode` all give `flight_mode`, and `GPSFix` gives `gps_fix`.
pub fn snake_case(name: &str) -> String {
    let letters: Vec<char> = in_ascii(name).chars().collect();
    let mut spaced = String::new();
    for (place, &letter) in letters.iter().enumerate() {
        let follows_capital = place > 0 && letters[place - 1].is_ascii_uppercase();
        let precedes_small = letters.get(place + 1).is_some_and(char::is_ascii_lowercase);
        if letter.is_ascii_uppercase() && (!follows_capital || precedes_small) {
            spaced.push(' ');
        }
        spaced.push(letter.to_ascii_lowercase());
    }
    words(&spaced).join("_")
}

fn is_reserved(name: &str) -> bool {
    let is_integer_type = name.trim_start_matches('u').starts_with("int") && name.ends_with("_t");
    let is_limit = LIMITS.iter().any(|start| name.starts_with(start))
        && ["_MIN", "_MAX", "_WIDTH"].iter().any(|end| name.ends_with(end));
    is_integer_type || is_limit || RESERVED.split(' ').any(|word| word == name)
}

/// The names of a header's types, functions and constants.
pub struct Globals {
    prefix: String,
    taken: HashSet<String>,
}

impl Globals {
    pub fn new(prefix: &str) -> Self {
        let mut globals = Self { prefix: prefix.to_owned(), taken: HashSet::new() };
        globals.taken = FIXED.split(' ').map(|name| globals.prefixed(name)).collect();
        globals
    }

    /// A name in capitals gets its prefix in capitals.
    fn prefixed(&self, name: &str) -> String {
        match name.starts_with(|c: char| c.is_ascii_uppercase()) {
            true => format!("{}_{name}", self.prefix.to_ascii_uppercase()),
            false => format!("{}_{name}", self.prefix),
        }
    }

    /// One of the names that every header has.
    pub fn fixed(&self, name: &str) -> String {
        debug_assert!(FIXED.split(' ').any(|known| known == name), "`{name}` is not kept free");
        self.prefixed(name)
    }

    /// A new name for a type or a function.
    pub fn claim(&mut self, name: &str) -> String {
        self.claim_whole(format!("{}_{name}", self.prefix))
    }

    /// A new name for a constant.
    pub fn claim_constant(&mut self, name: &str) -> String {
        self.claim_whole(self.constant(name))
    }

    pub fn has_constant(&self, name: &str) -> bool {
        self.taken.contains(&self.constant(name))
    }

    fn constant(&self, name: &str) -> String {
        format!("{}_{name}", self.prefix).to_ascii_uppercase()
    }

    fn claim_whole(&mut self, mut wanted: String) -> String {
        if is_reserved(&wanted) {
            wanted.push('_');
        }
        let name = free_name(wanted, &self.taken);
        self.taken.insert(name.clone());
        name
    }

    /// The fields of one struct, from their names in Rust. The struct has the fields `beside` too.
    pub fn fields(&self, in_rust: &[String], beside: &[&str]) -> Vec<String> {
        // The compiler may define any name that starts with `__`, or with `_` and a capital. This header's own macros
        // start with its prefix in capitals.
        let could_be_a_macro = |name: &str| {
            let is_the_compilers = name.strip_prefix('_').is_some_and(|rest| {
                rest.starts_with(|c: char| c == '_' || c.is_ascii_uppercase()) && rest.contains(|c| c != '_')
            });
            is_the_compilers || name.starts_with(&self.constant(""))
        };
        // In C++ a field would hide the type of that name from the fields after it.
        let is_barred = |name: &str| is_reserved(name) || self.taken.contains(name) || beside.contains(&name);
        let mut taken: HashSet<String> = in_rust.iter().cloned().collect();
        let each = in_rust.iter().map(|name| {
            if !could_be_a_macro(name) && !is_barred(name) {
                return name.clone();
            }
            let mut wanted = if could_be_a_macro(name) { format!("lola_{name}") } else { name.clone() };
            while is_barred(&wanted) || !taken.insert(wanted.clone()) {
                wanted.push('_');
            }
            wanted
        });
        each.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_prefix_is_a_small_identifier() {
        let stems = ["gps", "My-Drone 2", "3d", "_x", "höhe", "-"];
        assert_eq!(stems.map(prefix), ["gps", "my_drone_2", "lola_3d", "x", "huf6he", "lola"]);
    }

    #[test]
    fn words_are_found_in_any_case() {
        let names = ["FlightMode", "has_fix", "GPSFix", "Vec3", "motor_1", "NO_FIX"];
        assert_eq!(names.map(snake_case), ["flight_mode", "has_fix", "gps_fix", "vec3", "motor_1", "no_fix"]);
    }

    #[test]
    fn only_a_field_that_c_cannot_take_is_changed() {
        let in_rust = [
            "int",
            "int_",
            "delta_t",
            "uint8_t",
            "gps_fix",
            "gps_time",
            "gps_event",
            "GPS_OK",
            "__LINE__",
            "has",
        ];
        let in_c = [
            "int__",
            "int_",
            "delta_t",
            "uint8_t_",
            "gps_fix",
            "gps_time",
            "gps_event_",
            "lola_GPS_OK",
            "lola___LINE__",
            "has_",
        ];
        assert_eq!(Globals::new("gps").fields(&in_rust.map(String::from), &["has"]), in_c);
    }
}
