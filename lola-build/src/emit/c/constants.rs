//! The constants of a header.

use super::Interface;
use super::naming::snake_case;

/// Macros that belong together.
pub struct Constants {
    pub doc: String,
    /// The integer type that stands for them, and its name.
    pub typedef: Option<(String, String)>,
    pub members: Vec<Constant>,
}

pub struct Constant {
    pub doc: String,
    pub name: String,
    pub value: i128,
}

/// The name and the meaning of each status. Its number is its place here.
pub const STATUSES: [(&str, &str); 5] = [
    ("OK", ""),
    ("NULL_POINTER", "The monitor, or something that the call must read or write, is NULL."),
    ("NOT_READY", "The monitor has not been started, has finished, or is in the middle of another call."),
    ("NO_VARIANT", "A value of an enum is the number of no variant."),
    ("OUT_OF_RANGE", "A parameter is outside its range."),
];

impl Interface<'_> {
    /// A constant that every header has.
    pub(super) fn fixed_constant(&self, name: &str, value: impl Into<i128>, doc: &str) -> Constant {
        Constant { doc: doc.into(), name: self.globals.fixed(name), value: value.into() }
    }

    pub(super) fn add_statuses(&mut self) {
        let members =
            STATUSES.iter().zip(0..).map(|((name, doc), number)| self.fixed_constant(name, number, doc));
        self.constants.push(Constants {
            doc: "How a call ended. One that is refused changes nothing, and reports no verdict.".into(),
            typedef: Some(("uint8_t".into(), self.globals.fixed("status"))),
            members: members.collect(),
        });
    }

    /// The constants of a monitor that counts steps.
    pub(super) fn add_delays(&mut self) {
        let plan = &self.analysis.plan;
        let prefix_len = self.compilable.prefix_len();
        let lengths = vec![
            self.fixed_constant("PREFIX_LEN", prefix_len, "The steps until every access finds its value."),
            self.fixed_constant(
                "POSTFIX_LEN",
                plan.postfix_len,
                "The verdicts that come after the last step.",
            ),
        ];
        self.constants.push(Constants { doc: String::new(), typedef: None, members: lengths });

        let delays = self.compilable.written(self.spec.whole_named()).into_iter().map(|whole| Constant {
            doc: String::new(),
            name: self.globals.claim_constant(&format!("delay_{}", snake_case(&whole.name))),
            value: plan[whole.head].delay.into(),
        });
        let members = delays.collect();
        let doc = "Each stream's value for position p comes in verdict number p + delay.".into();
        self.constants.push(Constants { doc, typedef: None, members });
    }
}
