//! Windows. A sequence of samples and a pane are each an `Int` that uninterpreted functions make, and a
//! container is a record of the samples that it was given and the number of its complete panes.

use super::writer::{ViperExpr, ViperType, ViperWriter};
use crate::ir::Type;
use crate::prove::rust::{Container, Fallible, Pane, PaneEnd, Ty, reading, reject_method};

/// A sequence without samples, and a pane without values. Any constant would do.
pub const NOTHING: &str = "0";

fn name_of(pane: Pane) -> String {
    format!("{:?}${}", pane.aggregation, pane.ty)
}

impl ViperWriter<'_> {
    /// `samples` with one more: a value, its nanoseconds, its pane and whether it lies in the tail.
    fn appended(&mut self, ty: Type, samples: &str, sample: &[&str]) -> Fallible<String> {
        let sort = self.scalar_sort(ty)?;
        self.uninterpreted.insert(format!(
            "  function append${ty}(samples: Int, value: {sort}, nanos: Int, pane: Int, tail: Bool): Int"
        ));
        Ok(format!("append${ty}({samples}, {})", sample.join(", ")))
    }

    fn over(&mut self, pane: Pane, samples: &str, end: &str, panes: &str, has_tail: &str) -> ViperExpr {
        let name = format!("over${}", name_of(pane));
        self.uninterpreted
            .insert(format!("  function {name}(samples: Int, end: Int, panes: Int, tail: Bool): Int"));
        ViperExpr::new(format!("{name}({samples}, {end}, {panes}, {has_tail})"), Ty::Pane(pane))
    }

    /// A method of a pane or of `Samples`, or `mirrors`. `push_if` gives the samples afterwards.
    pub fn window_method(
        &mut self,
        name: &str,
        ty: &Ty,
        arguments: &[ViperExpr],
        line: usize,
    ) -> Fallible<ViperExpr> {
        let texts: Vec<&str> = arguments.iter().map(|argument| argument.text.as_str()).collect();
        let truth = |text: String| ViperExpr::new(text, Ty::Scalar(Type::Bool));
        Ok(match (ty, name, texts.as_slice(), reading(name)) {
            (&Ty::Pane(pane), _, [_], Some(reading)) => {
                let function = format!("{name}${}", name_of(pane));
                self.opaque(&function, &[&arguments[0]], pane.type_of(reading), None, line)?
            }
            (Ty::Window(container), "mirrors", [_, samples, count], _)
                if arguments[1].ty == ViperType::Of(Ty::Samples(container.pane)) =>
            {
                let [given, closed] = self.state(&arguments[0], line)?;
                truth(format!("({given} == {samples} && {closed} == {count})"))
            }
            (Ty::Window(_), "is_new", [_], _) => {
                let [given, closed] = self.state(&arguments[0], line)?;
                truth(format!("({given} == {NOTHING} && {closed} == 0)"))
            }
            (&Ty::Window(container), "summary", [_, _, _, _, _], _) => {
                let [samples, closed] = self.fed(container, arguments, line)?;
                let [panes, has_tail] = [container.panes.to_string(), container.has_tail().to_string()];
                self.over(container.pane, &samples, &format!("({closed} + 1)"), &panes, &has_tail)
            }
            (&Ty::Window(container), "follows_if", [_, _, _, _, _, _, is_closed], _) => {
                let [given, closed] = self.state(&arguments[0], line)?;
                let [samples, earlier] = self.fed(container, &arguments[1..], line)?;
                truth(format!("({given} == {samples} && {closed} == {earlier} + ({is_closed} ? 1 : 0))"))
            }
            (Ty::Samples(_), "is_empty", [samples], _) => truth(format!("({samples} == {NOTHING})")),
            (&Ty::Samples(pane), "over", [samples, end, panes, has_tail], _) => {
                self.over(pane, samples, end, panes, has_tail)
            }
            (Ty::Samples(pane), "push_if", [samples, condition, sample @ ..], _) => {
                let longer = self.appended(pane.ty, samples, sample)?;
                ViperExpr::new(format!("({condition} ? {longer} : {samples})"), ty.clone())
            }
            (Ty::Samples(_), "follows", [later, _, ..], _) => truth(format!(
                "({later} == {})",
                self.window_method("push_if", ty, &arguments[1..], line)?.text
            )),
            _ => return reject_method(name, line),
        })
    }

    /// The samples of a container once it is given a value, and its complete panes before that. The arguments are the
    /// container, whether there is a value, that value, its time, and whether it lies in the tail.
    fn fed(&mut self, container: Container, arguments: &[ViperExpr], line: usize) -> Fallible<[String; 2]> {
        let [samples, closed] = self.state(&arguments[0], line)?;
        let name = if container.pane_end == PaneEnd::Values { "push" } else { "add" };
        let taken = [&arguments[..1], &arguments[2..4 + usize::from(container.has_tail())]].concat();
        let (later, _) = self.changed_window(name, container, &taken, line)?;
        let [longer, _] = self.state(&later, line)?;
        Ok([format!("({} ? {longer} : {samples})", arguments[1].text), closed])
    }

    fn state(&mut self, container: &ViperExpr, line: usize) -> Fallible<[String; 2]> {
        Ok([self.field(container, "samples", line)?.text, self.field(container, "closed", line)?.text])
    }

    /// A method that changes a container: the container afterwards, and the result if there is one.
    pub fn changed_window(
        &mut self,
        name: &str,
        container: Container,
        arguments: &[ViperExpr],
        line: usize,
    ) -> Fallible<(ViperExpr, Option<ViperExpr>)> {
        let [samples, closed] = self.state(&arguments[0], line)?;
        let texts: Vec<&str> = arguments[1..].iter().map(|argument| argument.text.as_str()).collect();
        let ty = container.pane.ty;
        let open = format!("({closed} + 1)");
        // The time 0 is pane 0. After a `close` it is no pane that a `Samples` can have.
        let pane = |nanos: &str| format!("({nanos} == 0 ? -{closed} : {open})");
        let samples = match (name, container.pane_end, texts.as_slice()) {
            ("push", PaneEnd::Values, [value, nanos]) => {
                self.appended(ty, &samples, &[value, nanos, &open, "false"])?
            }
            ("add", PaneEnd::Periods { has_tail: false }, [value, nanos]) => {
                self.appended(ty, &samples, &[value, nanos, &pane(nanos), "false"])?
            }
            ("add", PaneEnd::Periods { has_tail: true }, [value, nanos, is_in_tail]) => self.appended(
                ty,
                &samples,
                &[value, nanos, &pane(nanos), &format!("({nanos} == 0 || {is_in_tail})")],
            )?,
            ("close", PaneEnd::Periods { .. }, []) => samples,
            _ => return reject_method(name, line),
        };
        let panes = container.panes.to_string();
        let has_tail = container.has_tail().to_string();
        let result = (name != "add").then(|| self.over(container.pane, &samples, &open, &panes, &has_tail));
        let closed = if result.is_some() { open } else { closed };
        Ok((self.record(arguments[0].ty.clone(), &[samples, closed], line)?, result))
    }
}
