//! Goes through the declarations, and pairs each with its streams in the typed spec.

use super::long::LONG_ARRAY;
use super::{Context, Equation, Expander, Expansion, Statement, Target, place};
use crate::ir::{self, ExposedType, Grouping, Role, StreamId, Tree, Tunable};
use crate::prove::written::graph::{Graph, Kind, NodeId};
use crate::prove::written::logic::Terms;
use crate::prove::written::{Obstacle, Stated, Subject, Translation};
use crate::resolve::{DefinitionKind, Names};
use crate::syntax::{
    self, ClauseKind, Declaration, DeclarationKind, ExprKind, Keyword, Literal, Name, Stream,
};
use std::collections::{HashMap, HashSet, VecDeque};

const DEFAULT_CAPACITY: u64 = 16;

/// What is stated so far, and the streams of the typed spec that are still without a declaration.
struct Pairing<'a> {
    statements: Vec<Statement<'a>>,
    obstacles: Vec<(Subject, Obstacle)>,
    named: VecDeque<StreamId>,
    triggers: VecDeque<StreamId>,
}

pub fn expand<'a>(translation: Translation<'a>, names: &'a Names<'a>, terms: &mut Terms) -> Expansion<'a> {
    let Translation { source, spec, tree, longest_unrolled, .. } = translation;
    let named: VecDeque<StreamId> = spec.whole_named().iter().map(|whole| whole.head).collect();
    let mut hidden: HashMap<_, Vec<StreamId>> = HashMap::new();
    for (id, stream) in spec
        .iter()
        .filter(|&(id, stream)| stream.owner().is_some_and(|owner| owner != id) && spec.head(id) == id)
    {
        let spans = [stream.span].into_iter().chain(source.calls(stream.span));
        hidden.entry((spec.shown_as(id), place(source, spans))).or_default().push(id);
    }
    let declarations = tree.all_declarations().into_iter().filter_map(|declaration| {
        let DeclarationKind::Stream(stream) = &declaration.kind else { return None };
        Some((names.of(stream.name.as_ref()?)?, (declaration, stream)))
    });
    let mut expander = Expander {
        source,
        names,
        spec,
        longest_unrolled,
        terms,
        graph: Graph::default(),
        declarations: declarations.collect(),
        heads: named.iter().map(|&head| (spec.name(head), head)).collect(),
        hidden,
        types: HashMap::new(),
        globals: HashMap::new(),
        durations: HashSet::new(),
        with_past: HashSet::new(),
        open_constants: 0,
        context: Context::default(),
    };
    let triggers = spec.triggers().map(|(id, _)| id).collect();
    let mut pairing = Pairing { statements: Vec::new(), obstacles: Vec::new(), named, triggers };
    let is_paired = expander.declarations(&tree.declarations, &mut pairing).and_then(|()| {
        let is_complete = pairing.named.is_empty() && pairing.triggers.is_empty();
        if is_complete { expander.exposed_types() } else { Err(Obstacle::Mismatch("which streams it has")) }
    });
    let whole = Subject { name: source.file_name().to_owned(), span: Default::default() };
    pairing.obstacles.extend(is_paired.err().map(|obstacle| (whole, obstacle)));
    Expansion { graph: expander.graph, statements: pairing.statements, obstacles: pairing.obstacles }
}

impl<'a> Expander<'a, '_> {
    /// Fails only if the declarations that follow cannot be paired with their streams.
    fn declarations(&mut self, declarations: &'a [Declaration], pairing: &mut Pairing<'a>) -> Stated<()> {
        for declaration in declarations {
            match &declaration.kind {
                DeclarationKind::Inputs(groups) => {
                    for (name, group) in
                        groups.iter().flat_map(|group| group.names.iter().map(move |name| (name, group)))
                    {
                        let id = self.next_named(name, Role::Input, pairing)?;
                        let is_typed =
                            self.check_type(Some(&group.type_name), &self.spec.type_of(&self.spec.whole(id)));
                        pairing
                            .obstacles
                            .extend(is_typed.err().map(|obstacle| (Subject::of(name), obstacle)));
                    }
                }
                DeclarationKind::Stream(stream) => self.stream_declaration(declaration, stream, pairing)?,
                DeclarationKind::Repeat(repeat) => {
                    let ExprKind::Range(range) = &repeat.domain.unwrapped().kind else {
                        return super::unstated(repeat.domain.span);
                    };
                    for number in self.numbers(range)? {
                        let number = self.literal(Literal::Integer(number));
                        self.bind(&repeat.variable, number);
                        self.declarations(&repeat.body, pairing)?;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn next_named(&self, name: &Name, role: Role, pairing: &mut Pairing) -> Stated<StreamId> {
        let is_it = |&head: &StreamId| {
            self.spec.name(head) == name.text
                && self.spec[self.spec.whole(head).fields.first_leaf()].role == role
        };
        pairing.named.pop_front().filter(is_it).ok_or(Obstacle::Mismatch("which streams it has"))
    }

    fn stream_declaration(
        &mut self,
        declaration: &'a Declaration,
        stream: &'a Stream,
        pairing: &mut Pairing<'a>,
    ) -> Stated<()> {
        let clauses = Vec::from_iter(
            stream
                .clauses
                .iter()
                .filter(|clause| !matches!(clause.kind, ClauseKind::Spawn | ClauseKind::Close)),
        );
        let messages = Vec::from_iter(clauses.iter().flat_map(|clause| &clause.message));
        let differs = |message: &&syntax::Message| {
            message.text.value != messages[0].text.value
                || message.method.as_ref().is_some_and(|format| !format.arguments.is_empty())
        };
        // With several messages, each clause is a trigger of its own.
        let is_split =
            stream.keyword != Keyword::Require && clauses.len() > 1 && messages.iter().any(differs);
        for count in if is_split { 1 } else { clauses.len() }..=clauses.len() {
            let id = match (stream.keyword, &stream.name) {
                (Keyword::Assert, _) => return Ok(()),
                // Each use of a constant is checked. This only keeps a chain of them from nesting.
                (Keyword::Constant, Some(name)) => {
                    _ = self.name(name);
                    return Ok(());
                }
                (Keyword::Tunable { .. }, Some(name)) => {
                    pairing.obstacles.extend(
                        self.parameter(name, stream).err().map(|obstacle| (Subject::of(name), obstacle)),
                    );
                    return Ok(());
                }
                (_, Some(name)) => self.next_named(name, Role::Output, pairing)?,
                (_, None) => {
                    pairing.triggers.pop_front().ok_or(Obstacle::Mismatch("which triggers it has"))?
                }
            };
            let subject = Subject { name: self.spec.name_in_faults(id).to_owned(), span: declaration.span };
            let outer = std::mem::take(&mut self.context);
            // A parameter counts as a stream in all of a body that reads its past, which shows only on the way.
            let stated = loop {
                let with_past = self.with_past.len();
                self.context =
                    Context { owner: Some(id), bindings: outer.bindings.clone(), ..Context::default() };
                let stated = self.state(id, declaration, stream, &clauses[..count], is_split);
                if self.with_past.len() == with_past {
                    break if self.context.has_loop { Err(LONG_ARRAY) } else { stated };
                }
            };
            let Context { clauses, equations, length, doubt, .. } =
                std::mem::replace(&mut self.context, outer);
            let is_plain =
                |clause: &syntax::Clause| clause.kind == ClauseKind::Short && clause.pacing.is_none();
            let is_signal = match stream.keyword {
                Keyword::Signal | Keyword::Require => Some(true),
                _ => Some(false).filter(|_| !stream.clauses.iter().all(is_plain)),
            };
            match stated {
                Ok(()) => pairing.statements.push(Statement {
                    subject,
                    id,
                    is_signal,
                    clauses,
                    equations,
                    length,
                    doubt,
                }),
                Err(obstacle) => pairing.obstacles.push((subject, obstacle)),
            }
        }
        Ok(())
    }

    fn state(
        &mut self,
        id: StreamId,
        declaration: &'a Declaration,
        stream: &'a Stream,
        clauses: &[&'a syntax::Clause],
        is_split: bool,
    ) -> Stated<()> {
        let spec = self.spec;
        match &spec[id].role {
            Role::Trigger(trigger) if trigger.is_assumption != (stream.keyword == Keyword::Assume) => {
                return Err(Obstacle::Mismatch("whether it is an assumption"));
            }
            Role::Trigger(_) => {}
            _ => self.check_type(stream.type_name.as_ref(), &spec.type_of(&spec.whole(id)))?,
        }
        // A mirror has the instances of its stream.
        let original = self.names.original(stream);
        self.lifecycle(id, original)?;
        if let Some(table) = spec[id].table {
            let definition =
                original.name.as_ref().and_then(|name| self.declarations.get(&self.names.of(name)?));
            let annotations = &definition.map_or(declaration, |&(original, _)| original).annotations;
            let written = annotations
                .iter()
                .rfind(|each| each.key.text == "capacity")
                .and_then(|each| each.value.as_ref());
            let unstated = if original.parameters.is_empty() { 1 } else { DEFAULT_CAPACITY };
            let written = written.filter(|_| !original.parameters.is_empty());
            if written.map_or(Ok(unstated), |text| text.value.replace('_', "").parse())
                != Ok(spec[table].capacity)
            {
                return Err(Obstacle::Mismatch("its capacity"));
            }
        }
        match stream.keyword {
            Keyword::Require => self.requirement(id, stream)?,
            _ => self.clauses(id, stream, clauses, is_split)?,
        }
        self.doubt_twins();
        Ok(())
    }

    /// Nothing here shows that two tables have the same instances, on which the compiler relies for a stream's parts.
    fn doubt_twins(&mut self) {
        let is_part = |equation: &&Equation| !matches!(equation.target, Target::Output(_) | Target::Alarm);
        let has_parts = self.context.equations.iter().filter(is_part).any(|equation| equation.is_in_eval);
        if has_parts && self.context.reads_a_twin {
            self.context.doubt = Some("an operand or an argument that needs an instance of another table");
        }
    }

    fn parameter(&mut self, name: &Name, stream: &'a Stream) -> Stated<()> {
        let spec = self.spec;
        let wrong = Obstacle::Mismatch("its default");
        let whole = spec.whole_tunables.iter().find(|whole| whole.name == name.text).ok_or(wrong)?;
        let default = self.constant(stream, &spec.type_of_tunable(whole))?;
        for (written, id) in default.leaves().into_iter().zip(whole.fields.leaves()) {
            self.is_constant(written, spec[id].default).then_some(()).ok_or(wrong)?;
            self.check_range(stream, &spec[id])?;
        }
        Ok(())
    }

    /// Fails unless `tunable`, which is a part of the parameter `stream`, has the range that is written there.
    fn check_range(&mut self, stream: &'a Stream, tunable: &Tunable) -> Stated<()> {
        let wrong = Obstacle::Mismatch("its range");
        let ends = Vec::from_iter(stream.clauses.iter().skip(1).flat_map(|clause| &clause.value));
        let Some(range) = tunable.range else { return ends.is_empty().then_some(()).ok_or(wrong) };
        if ends.len() != 2 || stream.keyword != (Keyword::Tunable { excludes_end: range.excludes_end }) {
            return Err(wrong);
        }
        for (written, end) in ends.into_iter().zip([range.start, range.end]) {
            let written = self.evaluated(written, &Tree::Leaf(tunable.ty()))?;
            self.is_constant(written.whole(), end).then_some(()).ok_or(wrong)?;
        }
        Ok(())
    }

    fn is_constant(&mut self, node: NodeId, value: ir::Value) -> bool {
        matches!(self.graph[node].kind, Kind::Term(term, _) if term == self.terms.constant(value))
    }

    /// Fails unless the structs and enums of the monitor's API are the declared ones.
    fn exposed_types(&mut self) -> Stated<()> {
        let is_type = |kind| matches!(kind, DefinitionKind::Struct(_) | DefinitionKind::Enum(_));
        let declared = self.names.definitions().filter(|(_, definition)| is_type(definition.kind));
        let declared: HashMap<&str, _> =
            declared.map(|(id, definition)| (definition.name.text.as_str(), id)).collect();
        let wrong = Obstacle::Mismatch("a struct or an enum");
        for exposed in self.spec.exposed_types() {
            let is_same = match (self.declared_type(*declared.get(exposed.name()).ok_or(wrong)?)?, exposed) {
                (Tree::Enum(_, written), ExposedType::Enum(built)) => written == built,
                (Tree::Group(Grouping::Struct(written), types), ExposedType::Struct(built, fields)) => {
                    written == built && *types == fields
                }
                _ => false,
            };
            is_same.then_some(()).ok_or(wrong)?;
        }
        Ok(())
    }
}
