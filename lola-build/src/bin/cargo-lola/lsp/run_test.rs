//! Offers to run a `test` block, and runs it.

use super::server::{BUG, Failure, Server, respond};
use super::{convert, transport, uri};
use crate::junit::CaseResult;
use crate::run::ReplayArgs;
use crate::test::{print, run_case};
use lola_build::internal::editor::{Range, RunnableTest};
use lola_build::internal::threads::with_deep_stack;
use lsp_server::{ErrorCode, Notification, RequestId};
use lsp_types::notification::{Notification as _, ShowMessage};
use lsp_types::{
    CodeLens, CodeLensParams, Command, ExecuteCommandParams, MessageType, ShowMessageParams, Uri,
};
use serde_json::{Value, from_value, json};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Its arguments are the URI of a file and the name of a test. Without a name it runs all of the file.
pub const COMMAND: &str = "lola.runTest";

fn command(title: String, file: &Uri, name: &str) -> Command {
    Command::new(title, COMMAND.into(), Some(vec![json!(file), json!(name)]))
}

impl Server {
    pub fn test_lenses(&self, CodeLensParams { text_document: file, .. }: CodeLensParams) -> Value {
        let tests = self.workspace.tests(&uri::to_path(&file.uri)).into_iter();
        json!(Vec::from_iter(tests.map(|test| CodeLens {
            range: convert::range(test.head),
            command: Some(command("Run test".into(), &file.uri, &test.name)),
            data: None,
        })))
    }

    /// The same as code actions, for editors without lenses.
    pub fn test_actions(&self, file: &Uri, range: Range) -> Vec<Command> {
        let tests =
            self.workspace.tests(&uri::to_path(file)).into_iter().filter(|test| test.range.touches(range));
        tests.map(|test| command(format!("Run test \"{}\"", test.name), file, &test.name)).collect()
    }

    /// A test may replay a long log, so it runs beside the server, and sends the response itself.
    pub fn start_tests(&self, id: &RequestId, params: Value) -> Result<(), Failure> {
        let ExecuteCommandParams { command, arguments, .. } = from_value(params)?;
        let malformed = || {
            Failure(
                ErrorCode::InvalidParams,
                format!("the one command is `{COMMAND}`, with a URI and a name"),
            )
        };
        let file =
            arguments.first().and_then(Value::as_str).and_then(uri::parse).filter(|_| command == COMMAND);
        let name = arguments.get(1).map(|name| name.as_str().ok_or_else(malformed)).transpose()?;
        let tests = self.workspace.tests_to_run(&uri::to_path(&file.ok_or_else(malformed)?), name)?;
        let id = id.clone();
        std::thread::spawn(move || {
            let result = catch_unwind(AssertUnwindSafe(|| with_deep_stack(|| Ok(run_and_show(&tests)))));
            respond(
                id,
                result.ok().and_then(Result::ok).ok_or(Failure(ErrorCode::InternalError, BUG.into())),
            );
        });
        Ok(())
    }
}

fn run_and_show(tests: &[RunnableTest]) -> Value {
    let replay = ReplayArgs::default();
    let mut have_passed = true;
    let mut report = String::new();
    for RunnableTest { analysis, place } in tests {
        let case = run_case(analysis, &analysis.tests[*place], &replay, None);
        have_passed &= matches!(case.result, CaseResult::Passed);
        report += &format!(
            "{}: {}",
            analysis.source.file_name(),
            anstream::adapter::strip_str(&print::case(&case)).to_string().trim_start()
        );
    }
    let typ = if have_passed { MessageType::INFO } else { MessageType::ERROR };
    let shown = ShowMessageParams { typ, message: report.trim_end().into() };
    transport::send(Notification::new(ShowMessage::METHOD.into(), shown));
    json!({ "passed": have_passed, "report": report })
}
