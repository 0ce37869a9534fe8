//! Reads what FRET exports: a list of requirements, or an object with `requirements` and `variables`.

use super::token::unquoted;
use crate::diagnostic::{Error, printable, quoted};
use serde_json::{Map, Value as Json};
use std::collections::BTreeSet;
use std::path::Path;

/// An exported file. It may hold several of FRET's projects, each with several components.
pub struct Project {
    pub(super) file_name: String,
    pub(super) requirements: Vec<Requirement>,
    pub(super) variables: Vec<Variable>,
}

/// Which requirements to import. `None` takes all.
#[derive(Default)]
pub struct Selection {
    pub project: Option<String>,
    pub component: Option<String>,
}

/// A requirement as it is stored. A field that the file lacks is empty.
pub(super) struct Requirement {
    pub id: String,
    pub project: String,
    pub sentence: String,
    pub rationale: String,
    pub comments: String,
    pub parent: String,
    pub status: String,
    /// The parts of the sentence, as the FRET that wrote the file understood it.
    pub semantics: Json,
}

/// A row of FRET's variable mapping. A field that the file lacks is empty.
pub(super) struct Variable {
    pub name: String,
    pub project: String,
    pub component: String,
    /// `Input`, `Output`, `Internal`, `Mode` or `Function`.
    pub role: String,
    pub data_type: String,
    pub description: String,
    /// In Lustre: the definition of an internal variable or a mode.
    pub assignment: String,
    /// The definitions for Copilot, R2U2 and SMV that are not empty.
    pub other_assignments: Vec<String>,
}

impl Project {
    pub fn read(path: &Path) -> Result<Self, Error> {
        let text = std::fs::read_to_string(path)
            .map_err(|cause| Error::environment(format!("cannot read {}: {cause}", path.display())))?;
        Self::parse(&path.display().to_string(), &text)
    }

    pub fn parse(file_name: &str, text: &str) -> Result<Self, Error> {
        let json: Json = serde_json::from_str(text.trim_start_matches('\u{feff}'))
            .map_err(|cause| Error::environment(format!("{file_name} is not valid JSON: {cause}")))?;
        Self::of_json(file_name, &json).map_err(|cause| {
            Error::environment(format!(
                "{file_name} is not a FRET project: {cause}\nhelp: in FRET, export the project's requirements and variables as JSON"
            ))
        })
    }

    fn of_json(file_name: &str, json: &Json) -> Result<Self, String> {
        let (requirements, variables) = match json {
            Json::Array(requirements) => (requirements.as_slice(), [].as_slice()),
            Json::Object(fields) if fields.contains_key("requirements") => {
                (list(fields, "requirements")?, list(fields, "variables")?)
            }
            _ => return Err("it is neither a list of requirements nor an object with `requirements`".into()),
        };
        let mut project =
            Self { file_name: file_name.to_owned(), requirements: Vec::new(), variables: Vec::new() };
        for (index, json) in requirements.iter().enumerate() {
            let entry = Entry::new(json, format!("entry {} of its requirements", index + 1))?;
            project.requirements.push(entry.requirement(index + 1)?);
        }
        for (index, json) in variables.iter().enumerate() {
            let entry = Entry::new(json, format!("entry {} of its variables", index + 1))?;
            project.variables.extend(entry.variable()?);
        }
        match requirements
            .iter()
            .any(|entry| entry.get("fulltext").is_some() || entry.get("semantics").is_some())
        {
            true => Ok(project),
            false if requirements.is_empty() => Err("it has no requirements".into()),
            false => Err("none of its entries has a `fulltext`, which is a requirement's sentence".into()),
        }
    }

    /// An error unless `wanted` is among the `known` names of a project or a component, as `kind` says.
    pub(super) fn check_choice(&self, kind: &str, wanted: &str, known: BTreeSet<&str>) -> Result<(), Error> {
        if known.contains(wanted) {
            return Ok(());
        }
        let names: Vec<String> = known.into_iter().filter(|name| !name.is_empty()).map(quoted).collect();
        let choices = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
        Err(Error::environment(format!(
            "{} has no {kind} `{}`; it has {choices}",
            self.file_name,
            printable(wanted)
        )))
    }
}

fn list<'a>(fields: &'a Map<String, Json>, key: &str) -> Result<&'a [Json], String> {
    match fields.get(key) {
        None | Some(Json::Null) => Ok(&[]),
        Some(Json::Array(entries)) => Ok(entries),
        Some(_) => Err(format!("its `{key}` is not a list")),
    }
}

/// An object in one of the two lists.
struct Entry<'a> {
    fields: &'a Map<String, Json>,
    /// What an error calls it.
    place: String,
}

impl<'a> Entry<'a> {
    fn new(json: &'a Json, place: String) -> Result<Self, String> {
        match json {
            Json::Object(fields) => Ok(Self { fields, place }),
            _ => Err(format!("{place} is not an object")),
        }
    }

    fn text(&self, key: &str) -> Result<String, String> {
        match self.fields.get(key) {
            None | Some(Json::Null) => Ok(String::new()),
            Some(Json::String(text)) => Ok(text.trim().to_owned()),
            // Requirements that came into FRET from a spreadsheet may have numbers as ids.
            Some(Json::Number(number)) => Ok(number.to_string()),
            Some(_) => Err(format!("in {}, `{key}` is not text", self.place)),
        }
    }

    fn requirement(&self, number: usize) -> Result<Requirement, String> {
        let id = self.text("reqid")?;
        Ok(Requirement {
            id: if id.is_empty() { format!("requirement {number}") } else { id },
            project: self.text("project")?,
            sentence: self.text("fulltext")?,
            rationale: self.text("rationale")?,
            comments: self.text("comments")?,
            parent: self.text("parent_reqid")?,
            status: self.text("status")?,
            semantics: self.fields.get("semantics").cloned().unwrap_or_default(),
        })
    }

    /// `None` for an entry that describes a Simulink model, which the same list holds.
    fn variable(&self) -> Result<Option<Variable>, String> {
        // Not every version of FRET marks those as `modeldoc`.
        let has_model_field = ["file_path", "portType"].iter().any(|key| self.fields.contains_key(*key));
        let is_of_model = has_model_field && !self.fields.contains_key("idType");
        if is_of_model || self.fields.get("modeldoc") == Some(&Json::Bool(true)) {
            return Ok(None);
        }
        let name = self.text("variable_name")?;
        if name.is_empty() {
            return Err(format!("{} has no `variable_name`", self.place));
        }
        let role = self.text("idType")?;
        let assignment = self.text("assignment")?;
        let of_mode = self.text("modeRequirement")?;
        let mut other_assignments = Vec::new();
        for key in ["copilotAssignment", "r2u2Assignment", "smvAssignment"] {
            other_assignments.extend(Some(self.text(key)?).filter(|text| !text.is_empty()));
        }
        Ok(Some(Variable {
            name: unquoted(&name),
            project: self.text("project")?,
            component: unquoted(&self.text("component_name")?),
            data_type: self.text("dataType")?,
            description: self.text("description")?,
            assignment: if role == "Mode" && !of_mode.is_empty() { of_mode } else { assignment },
            role,
            other_assignments,
        }))
    }
}
