//! Grows specs that mix arrays, structs, enums and parameters with the rest of the language.

use super::grower::Grower;
use super::seed::{Rng, pick};
use super::shape::Shape;
use super::state::{Composites, TriggerLoop};
use super::timed::{self, Extras};
use crate::model::{Role, Spec, Stream};
use crate::{EnumType, StructType, Type, Variant};

/// The words of this part of the language, none of which is reserved.
const AWKWARD_NAMES: [&str; 8] = ["match", "let", "for", "in", "struct", "enum", "parameter", "parameters"];
const FIELD_NAMES: [&str; 8] = ["x", "y", "z", "type", "hold", "len", "min", "value"];
const VARIANT_NAMES: [&str; 7] = ["Ground", "Hold", "Return", "Error", "None", "Ok", "Other"];

/// A valid spec. By turns, the seeds give one that is not timed, a timed one, and one with instances.
pub fn mixed_spec(seed: u64) -> Spec {
    let rng = &mut Rng::with_seed(seed);
    let shape = Shape::random(rng);
    let shape = Shape {
        inputs: shape.inputs.clamp(2, 3),
        outputs: rng.usize(3..=4),
        triggers: rng.usize(0..=1),
        depth: 2,
        past: shape.past.min(12),
        future: shape.future.min(3),
        ..shape
    };
    let extras = Extras { operands: rng.u8(..4) > 0, composites: true, ..Extras::default() };
    match seed % 3 {
        0 => untimed(rng, &shape, extras),
        1 => timed::grow(rng, &shape, extras),
        _ => timed::grow(rng, &shape, Extras { instances: true, ..extras }),
    }
}

fn untimed(rng: &mut Rng, shape: &Shape, extras: Extras) -> Spec {
    let mut grower = Grower::new(rng.fork(), shape);
    if extras.operands {
        grower.allow_operands(rng);
    }
    grower.allow_composites(rng);
    if shape.calm { grower.grow(rng) } else { grower.grow_with_windows(rng) }
}

impl Grower<'_> {
    pub(super) fn composites(&mut self) -> &mut Composites {
        self.composites.as_mut().expect("a spec with arrays, structs and enums")
    }

    /// Declares some types and parameters, gives those types to streams, and at times adds a `for`.
    pub(super) fn allow_composites(&mut self, rng: &mut Rng) {
        self.composites = Some(Composites::default());
        // Each element has its own operators, so far bounds would make large monitors.
        self.operands.iter_mut().for_each(|operands| operands.reach = operands.reach.min(10));
        self.declare_types();
        self.declare_tunables();
        self.rename(rng, &AWKWARD_NAMES, 8);
        for stream in 0..self.spec.streams.len() {
            let is_trigger = matches!(self.spec.streams[stream].role, Role::Trigger { .. });
            if !is_trigger && self.chance(55) {
                self.spec.streams[stream].ty = self.composite_type();
            }
        }
        if self.chance(45) {
            self.add_trigger_loop();
        }
    }

    /// One of the spec's arrays, structs, enums and tuples.
    pub(super) fn composite_type(&mut self) -> Type {
        let types = self.composites().types.clone();
        pick(&mut self.rng, &types)
    }

    pub(super) fn any_type(&mut self) -> Type {
        if self.chance(40) { self.composite_type() } else { self.scalar_type() }
    }

    fn scalar_type(&mut self) -> Type {
        if self.chance(25) { Type::Bool } else { self.number_type() }
    }

    /// The type of a field or an element: often an earlier type, if that is small.
    fn part_type(&mut self) -> Type {
        let earlier = self.composite_type();
        if earlier.columns("").len() <= 4 && self.chance(50) { earlier } else { self.scalar_type() }
    }

    fn declare_types(&mut self) {
        let length = pick(&mut self.rng, &[1, 2, 2, 3, 3, 3, 4, 4, 5, 9]);
        let numbers = Type::array(self.number_type(), length);
        let mode = self.enum_type("Mode");
        self.composites().types = vec![numbers, numbers, mode];
        for name in ["Point", "Leg"].into_iter().take(self.rng.usize(1..=2)) {
            let point = self.struct_type(name);
            self.composites().types.push(point);
            let outer = match self.rng.u8(..6) {
                0 => Type::tuple([self.part_type(), self.part_type()]),
                1 => self.enum_type(&format!("{name}Kind")),
                2 => Type::array(Type::Bool, self.rng.usize(1..=4)),
                _ => Type::array(self.part_type(), self.rng.usize(1..=3)),
            };
            self.composites().types.push(outer);
        }
    }

    fn struct_type(&mut self, name: &str) -> Type {
        let mut names = FIELD_NAMES.to_vec();
        self.rng.shuffle(&mut names);
        names.truncate(self.rng.usize(1..=3));
        let fields = names.into_iter().map(|field| (field.to_owned(), self.part_type())).collect();
        let ty = Type::Struct(Box::leak(Box::new(StructType { name: name.to_owned(), fields })));
        self.spec.declared.push(ty);
        ty
    }

    fn enum_type(&mut self, name: &str) -> Type {
        let number_type = if self.chance(40) { Type::UInt(8) } else { pick(&mut self.rng, &Type::INTEGERS) };
        let (least, greatest) = number_type.range().expect("an integer type");
        let is_open = self.chance(35);
        let mut names = VARIANT_NAMES.to_vec();
        self.rng.shuffle(&mut names);
        names.truncate(pick(&mut self.rng, &[1, 2, 3, 3, 4, 5]));
        let mut variants: Vec<Variant> = Vec::new();
        while let Some(&name) = names.get(variants.len()) {
            let next = variants.last().map_or(0, |before| before.number + 1);
            let number = match self.rng.u8(..10) {
                _ if is_open && variants.len() + 1 == names.len() => next,
                0 => pick(&mut self.rng, &[least, greatest]),
                1..4 => self.rng.i128(least.max(-3)..=9),
                _ => next,
            };
            if number > greatest || variants.iter().any(|other| other.number == number) {
                variants.clear();
            } else {
                variants.push(Variant { name: name.to_owned(), number });
            }
        }
        let declared = EnumType { name: name.to_owned(), number_type, variants, is_open };
        let ty = Type::Enum(Box::leak(Box::new(declared)));
        self.spec.declared.push(ty);
        ty
    }

    /// Adds the triggers of a `for`, and at times one more. They come last, since their copies move what follows.
    fn add_trigger_loop(&mut self) {
        let first = self.spec.streams.len();
        let body = first..first + self.rng.usize(1..=2);
        for stream in first..body.end + self.rng.usize(0..=1) {
            let role = Role::Trigger { message: format!("Rule {stream}"), is_assumption: self.chance(25) };
            self.spec.streams.push(Stream::new("", Type::Bool, role));
            self.times.push(0);
            self.ranks.push(stream);
        }
        let indices = self.counter_range();
        self.composites().trigger_loop = Some(TriggerLoop { body, indices });
    }
}
