//! The C code that ties one monitor to the driver. It fills the gaps in `timed.c.in` or `untimed.c.in`.

use super::header::{Declaration, Header};
use crate::model::{Role, Stream};
use crate::{Spec, Type};

#[derive(Clone, Copy)]
enum Direction {
    Read,
    Write,
}

struct Subject<'a> {
    name: &'a str,
    spec: &'a Spec,
    header: &'a Header,
}

pub fn subject(name: &str, spec: &Spec, header: &Header) -> String {
    let subject = Subject { name, spec, header };
    let own = if spec.is_timed { include_str!("timed.c.in") } else { include_str!("untimed.c.in") };
    let [outputs, lists] = subject.outputs();
    let text = [include_str!("common.c.in"), own].concat();
    text.replace("@PARAMETERS@", &subject.parameters())
        .replace("@HAS_REQUIREMENTS@", &spec.requirements().next().is_some().to_string())
        .replace("@INPUTS@", &if spec.is_timed { subject.event() } else { subject.inputs() })
        .replace("@OUTPUTS@", &outputs)
        .replace("@LISTS@", &lists)
        .replace("@name@", name)
        .replace("@NAME@", &name.to_uppercase())
}

impl Subject<'_> {
    /// The statements that move the value at `place` over the wire. `c_type` is its type, or that of its elements.
    fn transfer(&self, direction: Direction, ty: Type, c_type: &str, place: &str) -> String {
        match (ty, direction) {
            (Type::Array(element, length), _) => {
                let index = format!("i{}", place.len());
                let each = self.transfer(direction, *element, c_type, &format!("{place}[{index}]"));
                format!("for (size_t {index} = 0; {index} < {length}; {index}++) {{ {each} }}\n")
            }
            (Type::Tuple([]), Direction::Read) => format!("{place} = 0;\n"),
            (Type::Tuple([]), Direction::Write) => String::new(),
            (Type::Tuple(_) | Type::Struct(_), _) => {
                self.transfer_fields(direction, ty.parts().unwrap_or_default(), c_type, place)
            }
            (Type::Float32, Direction::Read) => format!("{place} = read_float();\n"),
            (Type::Float64, Direction::Read) => format!("{place} = read_double();\n"),
            (_, Direction::Read) => format!("{place} = ({c_type})read_word();\n"),
            (Type::Float32, Direction::Write) => format!("write_float({place});\n"),
            (Type::Float64, Direction::Write) => format!("write_double({place});\n"),
            (_, Direction::Write) => format!("write_word((uint64_t){place});\n"),
        }
    }

    fn transfer_fields(&self, direction: Direction, types: Vec<Type>, c_type: &str, place: &str) -> String {
        let fields = types.into_iter().zip(&self.header.structs[c_type]);
        fields
            .map(|(ty, field)| self.transfer(direction, ty, &field.ty, &format!("{place}.{}", field.name)))
            .collect()
    }

    fn input_types(&self) -> Vec<Type> {
        self.spec.streams.iter().filter(|stream| stream.role == Role::Input).map(|stream| stream.ty).collect()
    }

    fn inputs(&self) -> String {
        self.transfer_fields(
            Direction::Read,
            self.input_types(),
            &format!("{}_inputs", self.name),
            "block[row]",
        )
    }

    /// Reads an event and hands it over. One with a single input goes to that input's own function.
    fn event(&self) -> String {
        let fields = &self.header.structs[&format!("{}_event", self.name)][1..];
        let functions = self.header.functions_that_start(format!("{}_accept_", self.name));
        let mut reading = String::new();
        let mut accepting = String::new();
        for ((ty, field), (function, _)) in self.input_types().into_iter().zip(fields).zip(functions) {
            let name = &field.name;
            let value = self.transfer(Direction::Read, ty, &field.ty, &format!("event.{name}"));
            reading += &format!("if ((event.has.{name} = read_word())) {{ carried++; {value} }}\n");
            let address = if matches!(ty, Type::Struct(_) | Type::Tuple([_, ..])) { "&" } else { "" };
            accepting += &format!(
                "if (carried == 1 && event.has.{name}) return {function}(monitor, nanos, {address}event.{name}, report_@name@, NULL);\n"
            );
        }
        reading + &accepting
    }

    /// What writes the plain outputs, and what writes those with instances.
    fn outputs(&self) -> [String; 2] {
        let variable = |Declaration { ty, name, lengths }: &Declaration| format!("{ty} {name}{lengths};");
        let pointer =
            |each: &Declaration| format!("{}{}", if each.lengths.is_empty() { "&" } else { "" }, each.name);
        let streams: Vec<&Stream> =
            self.spec.streams.iter().filter(|stream| stream.role == Role::Output).collect();
        let functions: Vec<_> = self.header.functions_that_start(format!("{}_output_", self.name)).collect();
        assert_eq!(streams.len(), functions.len(), "each output has a function in\n{}", self.spec.text);
        let mut outputs = String::new();
        let mut lists = String::new();
        for (stream, (function, parameters)) in streams.into_iter().zip(functions) {
            let value = parameters.last().expect("a value");
            let write_value = self.transfer(Direction::Write, stream.ty, &value.ty, "value");
            if stream.is_shown() {
                let call = format!("{function}(verdict, {})", pointer(value));
                outputs +=
                    &format!("{{ {} if (write_flag({call})) {{ {write_value} }} }}\n", variable(value));
                continue;
            }
            let key = &parameters[2];
            let key_type = if let [only] = stream.parameters[..] {
                only
            } else {
                Type::tuple(stream.parameters.clone())
            };
            let write_key = self.transfer(Direction::Write, key_type, &key.ty, "key");
            lists += &format!(
                "{{ {} {} size_t count = 0;\nwhile ({function}(verdict, count, NULL, NULL)) count++;\nwrite_word(count);\n\
                 for (size_t at = 0; {function}(verdict, at, {}, {}); at++) {{ {write_key} {write_value} }} }}\n",
                variable(key),
                variable(value),
                pointer(key),
                pointer(value),
            );
        }
        [outputs, lists]
    }

    fn parameters(&self) -> String {
        if self.spec.tunables.is_empty() {
            return "(void)monitor; abort();".into();
        }
        // The wire has them in the model's order, which is not that of the text.
        let fields = &self.header.structs[&format!("{}_parameters", self.name)];
        let each = self.spec.tunables.iter().map(|tunable| {
            let field = fields
                .iter()
                .find(|field| field.name.trim_end_matches('_') == tunable.name)
                .expect("a field");
            self.transfer(Direction::Read, tunable.ty, &field.ty, &format!("wanted.{}", field.name))
        });
        let reading: String = each.collect();
        format!(
            "@name@_parameters wanted;\n{reading}@name@_status status = @name@_set_parameters(monitor, &wanted, NULL, 0);\n\
             assert(status == @NAME@_OK || status == @NAME@_OUT_OF_RANGE);"
        )
    }
}
