//! Turns URIs into paths and back.

use lsp_types::Uri;
use serde_json::Value;
use std::path::{Path, PathBuf};

/// What a URI may hold beside letters and digits.
const LEGAL_IN_URI: &str = "-._~/:%!$&'()*+,;=@?#";
const PLAIN_IN_PATH: &str = "-._~/:";

/// A buffer that is no file, such as `untitled:1`, has its URI for a path.
pub fn to_path(uri: &Uri) -> PathBuf {
    if !uri.scheme().is_some_and(|scheme| scheme.eq_lowercase("file")) {
        return uri.as_str().into();
    }
    let path = uri.path().as_estr().decode().into_string_lossy();
    let host = uri.authority().map_or("", |authority| authority.as_str());
    match host {
        "" | "localhost" if cfg!(windows) => path.trim_start_matches('/').into(),
        "" | "localhost" => path.as_ref().into(),
        _ => format!("//{host}{path}").into(),
    }
}

pub fn parse(text: &str) -> Option<Uri> {
    escaped(text, LEGAL_IN_URI).parse().ok()
}

pub fn of_path(path: &Path) -> Option<Uri> {
    let mut text = path.to_string_lossy().into_owned();
    if cfg!(windows) {
        text = text.replace(r"\\?\UNC\", r"\\").replace(r"\\?\", "").replace('\\', "/");
    }
    let before = if text.starts_with("//") {
        "file:"
    } else if text.starts_with('/') {
        "file://"
    } else {
        "file:///"
    };
    format!("{before}{}", escaped(&text, PLAIN_IN_PATH)).parse().ok()
}

/// Some editors leave brackets, spaces or letters outside ASCII in a URI, which lsp-types would refuse.
pub fn mend_all_in(params: &mut Value) {
    match params {
        Value::Array(elements) => elements.iter_mut().for_each(mend_all_in),
        Value::Object(members) => {
            for (key, value) in members {
                match value {
                    Value::String(uri) if key == "uri" => *uri = escaped(uri, LEGAL_IN_URI),
                    _ => mend_all_in(value),
                }
            }
        }
        _ => {}
    }
}

fn escaped(text: &str, plain: &str) -> String {
    let escape = |byte: u8| match byte.is_ascii_alphanumeric() || plain.as_bytes().contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    text.bytes().map(escape).collect()
}
