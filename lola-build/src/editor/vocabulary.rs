//! The built-in words of the language, with a sentence on each function and method.

pub struct Word {
    /// A call of it, which starts with its name.
    pub usage: &'static str,
    pub meaning: &'static str,
}

impl Word {
    pub fn name(&self) -> &'static str {
        self.usage.split(['(', '[', '<']).next().unwrap_or(self.usage)
    }
}

const fn word(usage: &'static str, meaning: &'static str) -> Word {
    Word { usage, meaning }
}

#[rustfmt::skip]
pub const FUNCTIONS: &[Word] = &[
    word("abs(x)", "The magnitude of a number."),
    word("min(a, b)", "The lesser of two values, or the least element of one array or generator."),
    word("max(a, b)", "The greater of two values, or the greatest element of one array or generator."),
    word("clamp(x, low, high)", "`x`, or the bound that it lies beyond."),
    word("cast<Type>(x)", "The number or the enum `x` in another type. A value outside that type is a fault."),
    word("int(b)", "1 or 0 for a Bool, in any integer type."),
    word("ite(c, a, b)", "`if c then a else b`."),
    word("wrapping_add(a, b)", "The sum of two integers, wrapped around the ends of their type, with no fault."),
    word("wrapping_sub(a, b)", "The difference of two integers, wrapped around the ends of their type, with no fault."),
    word("count_ones(x)", "How many bits of an integer are set."),
    word("is_nan(x)", "Whether a float is NaN."),
    word("is_finite(x)", "Whether a float is neither NaN nor infinite."),
    word("floor(x)", "A float, rounded down."),
    word("ceil(x)", "A float, rounded up."),
    word("sqrt(x)", "The square root of a float."),
    word("exp(x)", "e to the power of a float."),
    word("ln(x)", "The natural logarithm of a float."),
    word("log2(x)", "The logarithm of a float to the base 2."),
    word("log10(x)", "The logarithm of a float to the base 10."),
    word("sin(x)", "The sine of an angle in radians."),
    word("cos(x)", "The cosine of an angle in radians."),
    word("tan(x)", "The tangent of an angle in radians."),
    word("asin(x)", "The angle with this sine, in radians."),
    word("acos(x)", "The angle with this cosine, in radians."),
    word("atan(x)", "The angle with this tangent, in radians."),
    word("arcsin(x)", "The same as `asin`."),
    word("arccos(x)", "The same as `acos`."),
    word("arctan(x)", "The same as `atan`."),
    word("atan2(y, x)", "The angle of the point `(x, y)`, from -π to π."),
    word("hypot(x, y)", "The distance of the point `(x, y)` from the origin."),
    word("radians(x)", "An angle in degrees, as radians."),
    word("degrees(x)", "An angle in radians, as degrees."),
    word("len(a)", "The length of an array."),
    word("sum(a)", "The sum of an array or a generator."),
    word("avg(a)", "The sum of an array or a generator, over its length."),
    word("any(a)", "Whether some element of an array or a generator is true."),
    word("all(a)", "Whether every element of an array or a generator is true."),
    word("count(a)", "How many elements of an array or a generator are true."),
    word("argmin(a)", "The first place of an array or a generator that has its least element, from 0."),
    word("argmax(a)", "The first place of an array or a generator that has its greatest element, from 0."),
    word("delta(s, or: d)", "The change of a stream since its previous value: `s - s[-1, d]`."),
    word("now()", "The time of this instant, as a `UInt64` of nanoseconds."),
    word("held(p, D)", "True once `p` has been true without a break for `D`, and until `p` is not."),
    word("silent(s, D)", "True once the stream `s` has had no value for `D`, and until it gets one."),
    word("rise(p)", "Whether `p` is true and was false. Before the trace it counts as false."),
    word("fall(p)", "Whether `p` is false and was true."),
    word("once[a, b](p)", "Whether `p` held at some position `a` to `b` steps back. Without bounds it reaches back to the start."),
    word("historically[a, b](p)", "Whether `p` held at every position `a` to `b` steps back. Without bounds it reaches back to the start."),
    word("since[a, b](p, q)", "Whether `q` held `a` to `b` steps back, and `p` at every position after that."),
    word("eventually[a, b](p)", "Whether `p` holds at some position `a` to `b` steps ahead."),
    word("always[a, b](p)", "Whether `p` holds at every position `a` to `b` steps ahead."),
    word("until[a, b](p, q)", "Whether `q` holds `a` to `b` steps ahead, and `p` at every position before that."),
];

/// The methods that read a stream.
#[rustfmt::skip]
pub const METHODS: &[Word] = &[
    word("hold(or: d)", "The latest value of the stream, that of this instant included, or `d` before its first."),
    word("get(or: d)", "The value of the stream at this instant, or `d` if it has none."),
    word("is_fresh()", "Whether the stream has a value at this instant."),
    word("offset(by: k, or: d)", "The value `k` steps from now, or `d` if there is none: `s[k, d]`."),
    word("prev(or: d)", "The previous value, or `d` if there is none: `s[-1, d]`."),
    word("last(or: d)", "The same as `prev`."),
    word("defaults(to: d)", "The default of the access or the window before it."),
    word("aggregate(over: D, using: f)", "A window over the last `D` of time. `over_discrete: n` takes the last `n` values, and `over_instances: all` one of each instance."),
];

/// What may follow `using:`, beside each `ir::Aggregation`.
pub const FURTHER_AGGREGATIONS: &[&str] = &["sd", "covariance", "true_ratio", "pctl90"];
pub const ANNOTATIONS: &[&str] = &["allow", "capacity", "code", "from", "id", "severity"];
pub const EXPRESSION_KEYWORDS: &[&str] = &["true", "false", "if", "then", "else", "match", "let", "in"];
pub const CLAUSE_KEYWORDS: &[&str] = &["eval", "when", "with", "spawn", "close"];
pub const TIMING_KEYWORDS: &[&str] = &["while", "upon", "within", "for", "until"];

#[cfg(test)]
mod tests {
    use super::FUNCTIONS;
    use crate::resolve::BuiltIn;
    use crate::syntax::Reduction;

    #[test]
    fn the_functions_are_those_of_the_compiler() {
        let reductions = Reduction::ALL.iter().map(|reduction| reduction.symbol());
        for name in BuiltIn::all().map(|(name, _)| name).chain(reductions) {
            assert!(FUNCTIONS.iter().any(|word| word.name() == name), "`{name}` needs a sentence");
        }
        assert!(FUNCTIONS.iter().all(|word| BuiltIn::is_callable(word.name())));
    }
}
