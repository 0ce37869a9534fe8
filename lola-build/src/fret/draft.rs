//! Chooses the requirements, and translates them component by component.

use super::component::Component;
use super::declarations::{Declaration, Declarations, Definition, Needs};
use super::form::{self, Form};
use super::project::{Project, Requirement, Selection};
use super::sentence::Reading;
use super::translate::Translator;
use super::{Doubt, LeftOut, text};
use crate::diagnostic::{Error, quoted};
use std::collections::{BTreeMap, BTreeSet, HashSet};

/// A spec in parts.
pub struct Draft<'a> {
    pub file_name: &'a str,
    pub declarations: Declarations,
    /// Sorted by project and component, and within one in the order of the file.
    pub requirements: Vec<Translated<'a>>,
    pub left_out: Vec<LeftOut>,
    /// The doubts that are about no one requirement or stream.
    pub general_doubts: Vec<Doubt>,
    /// The variables that the project lists for the chosen components.
    listed_variables: BTreeSet<String>,
}

pub struct Translated<'a> {
    pub source: &'a Requirement,
    pub component: String,
    /// That of `source`, unless an earlier requirement has it.
    pub id: String,
    pub name: String,
    pub form: Form,
    pub needs: Needs,
}

/// By project and component, the requirements with what was read from them.
type Groups<'a> = BTreeMap<(&'a str, String), Vec<(&'a Requirement, Reading)>>;

impl<'a> Draft<'a> {
    pub fn new(file: &'a Project, selection: &Selection) -> Result<Self, Error> {
        let mut draft = Self {
            file_name: &file.file_name,
            declarations: Declarations::default(),
            requirements: Vec::new(),
            left_out: Vec::new(),
            general_doubts: Vec::new(),
            listed_variables: BTreeSet::new(),
        };
        let groups = draft.select(file, selection)?;
        let mut components = Vec::new();
        for ((project, name), members) in &groups {
            let sentences: Vec<_> =
                members.iter().filter_map(|(_, read)| read.sentence.as_ref().ok()).collect();
            let component = Component::new(file, project, name, &sentences);
            draft.declarations.reserve(&component);
            components.push(component);
        }
        for (component, members) in components.iter().zip(groups.values()) {
            draft.translate(component, members);
        }
        draft.leave_out_where(|draft, requirement| {
            let reached = draft.declarations.reached_by([&requirement.needs]);
            reached.into_iter().find_map(|declaration| match &declaration.definition {
                Definition::Failed(reason) => Some(reason.clone()),
                _ => None,
            })
        });
        draft.name_requirements();
        Ok(draft)
    }

    fn select(&mut self, file: &'a Project, selection: &Selection) -> Result<Groups<'a>, Error> {
        let mut groups = Groups::new();
        for requirement in &file.requirements {
            let reading = Reading::of(requirement);
            let key = (requirement.project.as_str(), reading.component.clone());
            groups.entry(key).or_default().push((requirement, reading));
        }
        if let Some(wanted) = &selection.project {
            file.check_choice("project", wanted, groups.keys().map(|(project, _)| *project).collect())?;
            groups.retain(|(project, _), _| project == wanted);
        }
        if let Some(wanted) = &selection.component {
            file.check_choice("component", wanted, groups.keys().map(|(_, name)| name.as_str()).collect())?;
            let homeless =
                groups.iter().filter(|((_, name), _)| name.is_empty()).flat_map(|(_, members)| members);
            let ids = homeless.map(|(requirement, _)| requirement.id.clone()).collect();
            self.doubt_about(ids, "No component can be told from the text, so it was not imported.");
            groups.retain(|(_, name), _| name == wanted);
        }
        let named = || groups.keys().filter(|(_, name)| !name.is_empty());
        let projects: BTreeSet<String> = named().map(|(project, _)| (*project).to_owned()).collect();
        let components: BTreeSet<String> = named().map(|(_, name)| name.clone()).collect();
        for (kind, names) in [("project", projects), ("component", components)] {
            if names.len() > 1 {
                let text = format!(
                    "These {kind}s share each input on whose name and type they agree. `--{kind} NAME` imports one alone."
                );
                self.doubt_about(names.into_iter().collect(), &text);
            }
        }
        Ok(groups)
    }

    fn doubt_about(&mut self, subjects: Vec<String>, text: &str) {
        if !subjects.is_empty() {
            self.general_doubts.push(Doubt { subjects, text: text.to_owned() });
        }
    }

    fn translate(&mut self, component: &Component, members: &[(&'a Requirement, Reading)]) {
        if !component.name.is_empty() {
            let listed = component.declared.keys().filter(|name| !component.is_function(name));
            self.listed_variables.extend(listed.map(|&name| name.to_owned()));
        }
        let mut translator = Translator::new(component, &mut self.declarations);
        for (source, reading) in members {
            reading.doubts.iter().for_each(|doubt| translator.doubt(doubt));
            if source.status.eq_ignore_ascii_case("deprecated") {
                translator.doubt("Its status in FRET is `deprecated`.");
            }
            let sentence = reading.sentence.as_ref().map_err(String::clone);
            let form = sentence.and_then(|sentence| form::translate(sentence, &mut translator));
            let needs = translator.finish_requirement();
            match form {
                Ok(form) => self.requirements.push(Translated {
                    source,
                    component: component.name.to_owned(),
                    id: source.id.clone(),
                    name: String::new(),
                    form,
                    needs,
                }),
                Err(reason) => self.left_out.push(left_out(source, reason)),
            }
        }
    }

    /// Gives each requirement a name, and an id that no other has.
    fn name_requirements(&mut self) {
        let written: HashSet<String> = self.requirements.iter().map(|each| text::literal(&each.id)).collect();
        let mut taken = HashSet::new();
        for requirement in &mut self.requirements {
            let original = &requirement.source.id;
            if !taken.insert(text::literal(original)) {
                let mut is_free =
                    |id: &String| !written.contains(&text::literal(id)) && taken.insert(text::literal(id));
                let mut numbered = (2_usize..).map(|number| format!("{original} ({number})"));
                requirement.id = numbered.find(&mut is_free).unwrap_or_default();
                requirement
                    .needs
                    .doubts
                    .push(format!("Another requirement has the id {} too.", quoted(original)));
            }
            requirement.name = self.declarations.names.fresh(&original.to_ascii_lowercase());
        }
    }

    /// Leaves out each requirement for which `objection` gives a reason.
    pub fn leave_out_where(&mut self, objection: impl Fn(&Self, &Translated) -> Option<String>) {
        for requirement in std::mem::take(&mut self.requirements) {
            match objection(self, &requirement) {
                Some(reason) => self.left_out.push(left_out(requirement.source, reason)),
                None => self.requirements.push(requirement),
            }
        }
    }

    /// The declarations that the requirements need.
    pub fn used_declarations(&self) -> Vec<&Declaration> {
        self.declarations.reached_by(self.requirements.iter().map(|requirement| &requirement.needs))
    }

    /// The doubt about the variables that the project lists and the spec lacks, if there are any.
    pub fn unused_variables(&self) -> Option<Doubt> {
        let used: HashSet<&String> =
            self.used_declarations().iter().flat_map(|each| &each.original).collect();
        let subjects: Vec<String> =
            self.listed_variables.iter().filter(|name| !used.contains(name)).cloned().collect();
        let text = "No imported requirement needs it, so the spec does not have it.".to_owned();
        (!subjects.is_empty()).then_some(Doubt { subjects, text })
    }

    /// Each doubt once, with all that it is about.
    pub fn doubts(&self) -> Vec<Doubt> {
        let of_streams = self.used_declarations().into_iter().map(|each| (&each.name, &each.needs));
        let of_requirements = self.requirements.iter().map(|each| (&each.id, &each.needs));
        let mut by_text: BTreeMap<&str, Vec<String>> = BTreeMap::new();
        for (subject, needs) in of_streams.chain(of_requirements) {
            for text in &needs.doubts {
                by_text.entry(text).or_default().push(subject.clone());
            }
        }
        let particular =
            by_text.into_iter().map(|(text, subjects)| Doubt { subjects, text: text.to_owned() });
        self.general_doubts.iter().cloned().chain(particular).chain(self.unused_variables()).collect()
    }
}

fn left_out(source: &Requirement, reason: String) -> LeftOut {
    LeftOut { id: source.id.clone(), sentence: source.sentence.clone(), reason }
}
