//! What resources are called, and how two that are called the same are told apart.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use tilepass_report::text::quoted;

use crate::site::key_of;

/// Further resources of one name share the last one's findings.
const MAX_NAMESAKES: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LabelForm {
    Name,
    /// A swap chain's buffers take turns in one role, so all such labels are equal.
    BackBuffer,
    Description,
}

/// What a resource is called: its name, or a description if it has none. Labels are equal if their texts are.
#[derive(Clone, Debug)]
pub struct Label {
    pub text: Arc<str>,
    pub form: LabelForm,
    /// How version 0.1 described the resource, which its suppressions hold.
    pub former_text: Option<Arc<str>>,
    /// Which live resource it is, if it is one and no back buffer.
    pub resource: Option<u64>,
    /// The number of the first submission after the resource was made.
    pub first_submission: u64,
}

impl Label {
    /// A label of no resource in particular.
    pub fn new(form: LabelForm, text: impl Into<Arc<str>>) -> Label {
        Label { text: text.into(), form, former_text: None, resource: None, first_submission: 0 }
    }

    pub(crate) fn text(&self) -> String {
        self.text.to_string()
    }

    pub(crate) fn former_text(&self) -> Option<String> {
        self.former_text.as_deref().map(str::to_owned)
    }

    fn identity(&self) -> Option<&str> {
        (self.form != LabelForm::BackBuffer).then_some(&self.text)
    }
}

impl PartialEq for Label {
    fn eq(&self, other: &Label) -> bool {
        self.identity() == other.identity()
    }
}

impl Hash for Label {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.form {
            LabelForm::Name | LabelForm::BackBuffer => f.write_str(&quoted(&self.text)),
            LabelForm::Description => f.write_str(&self.text),
        }
    }
}

/// Numbers the resources that have findings and share a label.
///
/// Two such resources are two faults. One that takes over from another, which was released or last had a finding in
/// an earlier frame, takes its number too: that is the same fault in the next frame.
#[derive(Default)]
pub(crate) struct Namesakes {
    /// For each label and number, the resource that has it and the frame of its last finding.
    holders: FxHashMap<u64, Vec<Option<(u64, u64)>>>,
    /// For each resource, the key of its label and its number.
    numbers: FxHashMap<u64, (u64, usize)>,
    pub frame: u64,
}

impl Namesakes {
    /// `None` if the resource has no number yet.
    pub fn known_number(&self, label: &Label) -> Option<usize> {
        let Some(resource) = label.resource else { return Some(0) };
        self.numbers.get(&resource).map(|&(_, number)| number)
    }

    pub fn number(&mut self, label: &Label) -> usize {
        let Some(resource) = label.resource else { return 0 };
        let (key, number) = *self.numbers.entry(resource).or_insert_with(|| {
            let holders = self.holders.entry(key_of(label)).or_default();
            let free = holders.iter().position(|holder| holder.is_none_or(|(_, frame)| frame < self.frame));
            (key_of(label), free.unwrap_or(holders.len()).min(MAX_NAMESAKES - 1))
        });
        let holders = self.holders.entry(key).or_default();
        holders.resize(holders.len().max(number + 1), None);
        holders[number] = Some((resource, self.frame));
        number
    }

    pub fn release(&mut self, resource: u64) {
        let Some((key, number)) = self.numbers.remove(&resource) else { return };
        let Some(holders) = self.holders.get_mut(&key) else { return };
        if let Some(holder) = holders.get_mut(number) {
            holder.take_if(|(holder, _)| *holder == resource);
        }
        if holders.iter().all(Option::is_none) {
            self.holders.remove(&key);
        }
    }
}
