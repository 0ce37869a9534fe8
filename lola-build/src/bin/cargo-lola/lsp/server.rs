//! The life of a session: its start, the loop over its messages, and its end.

use super::capabilities::{self, Client};
use super::documents::{OpenFile, Published};
use super::project::{Folders, SavedProject};
use super::{transport, uri};
use crate::shell::{SpecArgs, Status};
use lola_build::Error;
use lola_build::internal::editor::{Refusal, Workspace};
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::notification::{LogMessage, Notification as _};
use lsp_types::request::{ExecuteCommand, Request as _};
use lsp_types::{InitializeResult, LogMessageParams, MessageType, ServerInfo};
use serde_json::{Value, json};
use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::Receiver;

pub struct Server {
    pub client: Client,
    pub workspace: Workspace,
    pub folders: Folders,
    /// By their identities.
    pub open_files: HashMap<PathBuf, OpenFile>,
    pub published: Published,
    requests_sent: i32,
}

/// Why a request has no result.
pub struct Failure(pub ErrorCode, pub String);

impl From<Refusal> for Failure {
    fn from(Refusal(reason): Refusal) -> Self {
        Self(ErrorCode::RequestFailed, reason)
    }
}

impl From<serde_json::Error> for Failure {
    fn from(cause: serde_json::Error) -> Self {
        Self(ErrorCode::InvalidParams, format!("the parameters are malformed: {cause}"))
    }
}

pub fn serve(messages: &Receiver<Message>, spec_args: SpecArgs) -> Result<Status, Error> {
    // The protocol asks for the status 1 after an `exit` that no `shutdown` came before.
    let Some(initialize) = await_request(messages, "initialize", ErrorCode::ServerNotInitialized) else {
        return Ok(Status::Finding);
    };
    let mut server = Server::initialize(initialize, spec_args);
    // Diagnostics wait until no message does, so that a burst of keystrokes is checked once.
    while let Ok(message) = messages.try_recv().or_else(|_| {
        server.guarded(Server::publish);
        messages.recv()
    }) {
        match message {
            Message::Request(request) if request.method == "shutdown" => {
                server.guarded(Server::publish);
                respond(request.id, Ok(Value::Null));
                while let Some(again) = await_request(messages, "shutdown", ErrorCode::InvalidRequest) {
                    respond(again.id, Ok(Value::Null));
                }
                return Ok(Status::Fine);
            }
            Message::Request(request) => server.request(request),
            Message::Notification(notification) if notification.method == "exit" => break,
            Message::Notification(notification) => server.notification(notification),
            Message::Response(_) => {}
        }
    }
    Ok(Status::Finding)
}

/// Refuses every other request with `code`. Gives `None` at the end of the session.
fn await_request(messages: &Receiver<Message>, method: &str, code: ErrorCode) -> Option<Request> {
    loop {
        match messages.recv().ok()? {
            Message::Request(request) if request.method == method => return Some(request),
            Message::Request(request) => respond(
                request.id,
                Err(Failure(code, "the server answers only between `initialize` and `shutdown`".into())),
            ),
            Message::Notification(notification) if notification.method == "exit" => return None,
            Message::Notification(_) | Message::Response(_) => {}
        }
    }
}

pub fn respond(id: RequestId, result: Result<Value, Failure>) {
    transport::send(match result {
        Ok(value) => Response::new_ok(id, value),
        Err(Failure(code, message)) => Response::new_err(id, code as i32, message),
    });
}

/// Writes to the log that the editor keeps of the server.
pub fn log(typ: MessageType, message: String) {
    transport::send(Notification::new(LogMessage::METHOD.into(), LogMessageParams { typ, message }));
}

impl Server {
    fn initialize(request: Request, spec_args: SpecArgs) -> Self {
        let params = &request.params;
        let client = Client::new(&params["capabilities"]);
        let listed = params["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        let uris = listed.chain([&params["rootUri"]]).filter_map(|text| uri::parse(text.as_str()?));
        let folders = Folders::default();
        folders.borrow_mut().extend(uris.map(|folder| uri::to_path(&folder)));

        let server_info =
            ServerInfo { name: "cargo-lola".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
        let result = InitializeResult {
            capabilities: capabilities::of_server(&client),
            server_info: Some(server_info),
        };
        respond(request.id, Ok(json!(result)));
        Self {
            workspace: Workspace::new(
                Box::new(SavedProject::new(folders.clone(), spec_args)),
                client.encoding,
            ),
            client,
            folders,
            open_files: HashMap::new(),
            published: Published::default(),
            requests_sent: 0,
        }
    }

    fn request(&mut self, mut request: Request) {
        self.guarded(Self::publish);
        uri::mend_all_in(&mut request.params);
        let Request { id, method, params } = request;
        let answered = self.guarded(|server| match method.as_str() {
            ExecuteCommand::METHOD => server.start_tests(&id, params),
            _ => server.answer(&method, params).map(|result| respond(id.clone(), Ok(result))),
        });
        if let Err(failure) = answered.unwrap_or_else(|| Err(Failure(ErrorCode::InternalError, BUG.into()))) {
            respond(id, Err(failure));
        }
    }

    fn notification(&mut self, Notification { method, mut params }: Notification) {
        uri::mend_all_in(&mut params);
        if let Some(Err(Failure(_, cause))) = self.guarded(|server| server.take_note(&method, params)) {
            log(MessageType::WARNING, format!("`{method}` is ignored, as {cause}"));
        }
    }

    /// Asks something of the client, whose answer does not matter.
    pub fn ask(&mut self, method: &str, params: Value) {
        self.requests_sent = self.requests_sent.wrapping_add(1);
        transport::send(Request::new(self.requests_sent.into(), method.into(), params));
    }

    /// No text should make the compiler panic. If one does, the next keystroke may well mend it.
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        catch_unwind(AssertUnwindSafe(|| work(self))).map_err(|_| log(MessageType::ERROR, BUG.into())).ok()
    }
}

pub const BUG: &str = "this text has met a bug in cargo-lola, whose standard error has the details";
