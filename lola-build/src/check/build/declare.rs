//! Gives each declaration its streams, which are still without expressions.

use super::builder::{Builder, Built};
use super::tuple::head_type;
use crate::check::advice;
use crate::desugar::{Declaration, DeclarationId, DeclarationKind, RequirementParts};
use crate::ir::{Requirement, Role, Stream, StreamId, Tree, Trigger, Type, Whole};

impl Builder<'_> {
    /// Gives `None` if there are too many streams.
    pub fn declare_all(&mut self) -> Option<()> {
        use DeclarationKind::{Close, Constant, Helper, Hidden, Input, Output, Spawn};
        let mut triggers = 0..;
        let mut assertions = 0..;
        for (index, declaration) in self.desugared.declarations.iter().enumerate() {
            let mut name = declaration.name.as_ref().map(|name| name.text.clone()).unwrap_or_default();
            let role = match declaration.kind {
                Constant => {
                    self.built.push(Built::Constant(None));
                    let ty = self.types.of_declaration[index].clone();
                    self.spec.constant_types.extend(ty.map(|ty| (name, ty)));
                    continue;
                }
                DeclarationKind::Tunable { .. } => {
                    self.declare_tunable(index, name)?;
                    continue;
                }
                Input => Role::Input,
                Output => Role::Output,
                Hidden(_) | Helper(_) | Spawn(_) | Close(_) => {
                    let owner = self.uses.stream(self.desugared.root(index))?;
                    name = self.spec[owner].name.clone();
                    Role::Hidden { owner }
                }
                DeclarationKind::Trigger { ref message, is_assumption } => {
                    let index = triggers.next().unwrap_or_default();
                    let mut label = declaration.label.clone();
                    name = format!("trigger#{index}");
                    if declaration.is_assertion {
                        name = format!("assert#{}", assertions.next().unwrap_or_default());
                        label.name.get_or_insert_with(|| name.clone());
                    }
                    self.diagnostics.extend(advice::unmatched_gaps(message, declaration));
                    let message = message.clone();
                    let title = message.clone();
                    Role::Trigger(Trigger {
                        index,
                        message,
                        title,
                        is_assumption,
                        is_assertion: declaration.is_assertion,
                        arguments: Vec::new(),
                        label,
                        requirement: declaration
                            .requirement
                            .as_ref()
                            .and_then(|parts| self.requirement(parts)),
                    })
                }
            };
            let ty = &self.types.of_declaration[index];
            let table = self.desugared.table_owner(index).map(|owner| self.tables[&owner]);
            let stream =
                Stream { name, role, ty: Type::Bool, expr: None, clock: None, table, span: declaration.span };
            if let Some(description) = &declaration.description {
                self.spec.descriptions.insert(StreamId(self.spec.streams.len()), description.clone());
            }
            self.declare(stream, ty.as_ref().unwrap_or(&Tree::Leaf(Type::Bool)), declaration.clauses.len());
            self.within_limit(declaration.span)?;
        }
        self.add_inputs_for_tunables();
        for (index, declaration) in self.desugared.declarations.iter().enumerate() {
            self.give_arguments(index, declaration);
            self.align_input(index);
        }
        Some(())
    }

    fn requirement(&self, parts: &RequirementParts) -> Option<Requirement> {
        Some(Requirement {
            is_in_scope: self.uses.stream(parts.is_in_scope)?,
            is_asked: parts.is_asked.and_then(|asked| self.uses.stream(asked)),
            is_pending: parts.is_pending.and_then(|pending| self.uses.stream(pending)),
            is_violated: self.uses.stream(parts.is_violated)?,
            is_known: self.uses.stream(parts.is_known)?,
        })
    }

    /// Adds `stream`, or if `ty` is a tuple, its head and its fields.
    fn declare(&mut self, stream: Stream, ty: &Tree<Type>, clauses: usize) {
        let head = StreamId(self.spec.streams.len());
        let name = stream.name.clone();
        let streams = &mut self.spec.streams;
        let fields = if let Some(scalar) = ty.leaf() {
            streams.push(Stream { ty: scalar, ..stream });
            ty.map(|_, _| head)
        } else {
            let part = |name, role, ty| Stream { name, role, ty, expr: None, clock: None, ..stream };
            let hidden = || Role::Hidden { owner: stream.owner().unwrap_or(head) };
            if stream.role != Role::Input {
                streams.push(part(name.clone(), hidden(), head_type(clauses)));
            }
            ty.map(|field, path| {
                streams.push(match stream.role {
                    Role::Input => part(ty.name_at(&name, path), Role::Input, field),
                    Role::Output => part(ty.name_at(&name, path), Role::Output, field),
                    Role::Hidden { .. } | Role::Trigger(_) => part(name.clone(), hidden(), field),
                });
                StreamId(streams.len() - 1)
            })
        };
        if !matches!(fields, Tree::Leaf(_)) {
            self.spec.tuples.push(Whole { name, head, fields: fields.clone() });
        }
        self.built.push(Built::Stream(head, fields));
    }

    /// Gives a trigger the arguments of its message. A tuple gives one for each field, and its `{}` becomes `({}, {})`.
    /// So it is with an array and a struct.
    fn give_arguments(&mut self, index: DeclarationId, declaration: &Declaration) {
        let given =
            declaration.arguments.iter().filter_map(|argument| self.streams_of(self.uses.target(argument)?));
        let mut given = given.cloned().collect::<Vec<_>>().into_iter();
        let role = self.uses.stream(index).map(|id| &mut self.spec.streams[id.0].role);
        let Some(Role::Trigger(Trigger { message, title, arguments, .. })) = role else { return };
        let mut written = |argument: &Tree<StreamId>, gap: &str| {
            argument.written(|field| {
                arguments.push(field);
                gap.to_owned()
            })
        };
        title.clear();
        for (text, gap) in lola_core::detail::pieces(&std::mem::take(message)) {
            let argument = gap.and_then(|_| given.next());
            let gap = gap.unwrap_or_default();
            let gaps = argument.as_ref().map_or(gap.to_owned(), |argument| written(argument, gap));
            let is_wordless = argument.as_ref().is_none_or(Tree::has_only_tuples);
            message.extend([text, &gaps]);
            title.extend([text, if is_wordless { &gaps } else { gap }]);
        }
        given.for_each(|excess| _ = written(&excess, ""));
    }

    pub fn streams_of(&self, declaration: DeclarationId) -> Option<&Tree<StreamId>> {
        if let Built::Stream(_, fields) = &self.built[declaration] { Some(fields) } else { None }
    }
}
