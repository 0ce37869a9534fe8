//! Runs the stages that can find fault with a spec.

use super::{Parsed, Plan};
use crate::desugar::{Assertions, Desugared};
use crate::diagnostic::{Diagnostic, Error, ErrorKind, Lint, Source, Span, counted, limits};
use crate::ir::{Role, Spec, Test, Whole};
use crate::{check, desugar, resolve, syntax};
use std::path::Path;
use std::sync::Arc;

/// A spec without errors, and all that is known of it.
#[derive(Debug)]
pub struct Analysis {
    pub source: Source,
    /// The spec as it was written, with which the prover compares `spec`.
    pub tree: Arc<syntax::SyntaxTree>,
    pub spec: Spec,
    pub plan: Plan,
    pub tests: Vec<Test>,
    pub warnings: Vec<Diagnostic>,
    /// See [`Self::with_assertions`].
    pub(super) asserted: Option<Box<Analysis>>,
}

/// What decides, besides its text, whether a spec is accepted and what it means.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub max_state_bytes: u64,
    /// It is timed even if nothing in it says so.
    pub is_timed: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { max_state_bytes: limits::STATE_BYTES, is_timed: false }
    }
}

impl Analysis {
    /// Reads and analyses a file. Call it inside [`crate::threads::with_deep_stack`].
    pub fn of_file(path: &Path, options: Options) -> Result<Self, Error> {
        Self::of_source(Source::read(path).map_err(|error| Error::unreadable(path, error))?, options)
    }

    /// Analyses a spec whose included files lie on disk. Call it inside [`crate::threads::with_deep_stack`].
    pub fn of_source(source: Source, options: Options) -> Result<Self, Error> {
        Self::with_files(source, &syntax::Disk, options)
    }

    /// Analyses a spec whose included files come from `files`. Call it inside [`crate::threads::with_deep_stack`].
    pub fn with_files(source: Source, files: &dyn syntax::Files, options: Options) -> Result<Self, Error> {
        Self::of_parsed(Parsed::new(source, files), options)
    }

    /// Call it inside [`crate::threads::with_deep_stack`].
    pub fn of_parsed(parsed: Parsed, options: Options) -> Result<Self, Error> {
        Self::of_tree(parsed, options, usize::MAX)
    }

    /// In an array that is longer than `longest_unrolled`, one element stands for all, so only `looped` can use the result.
    pub(super) fn of_tree(parsed: Parsed, options: Options, longest_unrolled: usize) -> Result<Self, Error> {
        let Parsed { ref tree, source, diagnostics } = parsed;
        let plain = |source, diagnostics| {
            Self::of_stages(tree, source, diagnostics, options, Assertions::LeftOut, longest_unrolled)
        };
        if !tree.all_declarations().iter().any(|declaration| declaration.is_assertion()) {
            return Ok(plain(source, diagnostics)?.0);
        }
        // Assertions take no state, and do not decide whether an array is a loop.
        let unlimited = Options { max_state_bytes: u64::MAX, ..options };
        let (asserted, with) =
            Self::of_stages(tree, source.clone(), diagnostics, unlimited, Assertions::Last, usize::MAX)?;
        let (analysis, without) = plain(asserted.source.clone(), Vec::new())?;
        // Nodes have the same numbers only where both have written out the same arrays.
        let unrolled = match longest_unrolled == usize::MAX {
            true => without,
            false => Self::of_stages(tree, source, Vec::new(), unlimited, Assertions::LeftOut, usize::MAX)?.1,
        };
        if let Some(error) = check::changed_type(&unrolled, &with, &analysis.source) {
            return Err(Error::in_spec(analysis.source, vec![error]));
        }
        // What an assertion reads is in use, so the warnings are those of the whole text.
        Ok(Self { warnings: asserted.warnings.clone(), asserted: Some(Box::new(asserted)), ..analysis })
    }

    /// The analysis to search for faults. It has each `assert` as a last trigger, and so other numbers for its hidden
    /// streams. Without assertions it is this one.
    pub fn with_assertions(&self) -> &Self {
        self.asserted.as_deref().unwrap_or(self)
    }

    /// The hash of the spec's meaning. It is computed anew at each call.
    pub fn fingerprint(&self) -> syntax::Fingerprint {
        syntax::Fingerprint::of(&self.tree, &self.source, self.spec.is_timed)
    }

    /// The spec before `check` once more, without assertions, and the text that its spans refer to.
    pub fn desugared(&self) -> Result<(Source, Desugared), Error> {
        let options = Options { max_state_bytes: u64::MAX, is_timed: self.spec.is_timed };
        let (again, desugared) = Self::of_stages(
            &self.tree,
            self.source.clone(),
            Vec::new(),
            options,
            Assertions::LeftOut,
            usize::MAX,
        )?;
        Ok((again.source, desugared))
    }

    /// The analysis of a rewrite of [`Self::desugared`], which can be evaluated and searched. See [`check::check_variant`].
    pub fn variant(&self, source: Source, desugared: &Desugared) -> Result<Self, Error> {
        let mut diagnostics = Vec::new();
        let spec = check::check_variant(desugared, &source, &mut diagnostics).unwrap_or_default();
        let plan = super::plan(&spec, u64::MAX, &mut diagnostics);
        diagnostics.retain(Diagnostic::is_error);
        match plan {
            Some(plan) if diagnostics.is_empty() => Ok(Self {
                source,
                tree: self.tree.clone(),
                spec,
                plan,
                tests: Vec::new(),
                warnings: Vec::new(),
                asserted: None,
            }),
            _ => Err(Error::in_spec(source, diagnostics)),
        }
    }

    fn of_stages(
        tree: &Arc<syntax::SyntaxTree>,
        mut source: Source,
        mut diagnostics: Vec<Diagnostic>,
        options: Options,
        assertions: Assertions,
        longest_unrolled: usize,
    ) -> Result<(Self, Desugared), Error> {
        let desugared = Some(tree).filter(|tree| tree.is_complete).and_then(|tree| {
            let names = resolve::resolve(tree, &source, &mut diagnostics);
            desugar::desugar(
                tree,
                &names,
                assertions,
                options.is_timed,
                longest_unrolled,
                &mut source,
                &mut diagnostics,
            )
        });
        let desugared = desugared.unwrap_or_default();
        let spec = check::check(&desugared, &source, &mut diagnostics).unwrap_or_default();
        // A file of functions is meant to be included, but `compile_all` finds it too.
        let is_library = tree.declarations.iter().any(|each| {
            matches!(each.kind, syntax::DeclarationKind::Function(_)) && !source.is_included(each.span)
        });
        let plan = super::plan(&spec, options.max_state_bytes, &mut diagnostics);
        if spec.streams.is_empty() && !is_library {
            let message = "this spec declares no stream, so it monitors nothing";
            diagnostics.push(Lint::EmptySpec.warning(Span::default(), message));
        }
        let tests = check::tests(tree, &spec, &source, &mut diagnostics);
        diagnostics.retain(|diagnostic| !desugared.allowances.silence(diagnostic, &source));
        diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span.start);
        diagnostics.dedup_by(|later, earlier| later.repeats(earlier));
        let (errors, warnings): (Vec<_>, Vec<_>) = diagnostics.into_iter().partition(Diagnostic::is_error);
        match plan {
            Some(plan) if errors.is_empty() => Ok((
                Self { source, tree: tree.clone(), spec, plan, tests, warnings, asserted: None },
                desugared,
            )),
            _ => Err(Error::in_spec(source, errors)),
        }
    }

    /// The number of earlier values that the monitor keeps. For a tuple it is the greatest of any field.
    pub fn memory(&self, whole: &Whole) -> u64 {
        let Self { spec, plan, .. } = self;
        let is_tuple_input = spec[whole.head].role == Role::Input && spec.tuple(whole.head).is_some();
        let copies =
            is_tuple_input.then(|| spec.iter().filter(|(_, stream)| stream.owner() == Some(whole.head)));
        let parts = whole.streams().chain(copies.into_iter().flatten().map(|(id, _)| id));
        parts.map(|id| plan[id].history.depth()).max().unwrap_or(0)
    }

    /// The error for `deny_warnings`, if there is a warning. It does not repeat the warnings.
    pub fn denial_of_warnings(&self) -> Option<Error> {
        let message = format!(
            "{} has {}, and warnings are denied; mend each, or silence it with `#[allow=\"name\"]`",
            self.source.name(),
            counted(self.warnings.len(), "warning")
        );
        (!self.warnings.is_empty()).then(|| Error::plain(ErrorKind::Finding, message))
    }
}
