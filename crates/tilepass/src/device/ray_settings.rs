//! Which root signatures and configs each shader of a state object gets ("Subobject association behavior" in DXR).

use rustc_hash::FxHashMap;

use crate::debug::{RuleResult, breach, require};
use crate::objects::{HitGroupPart, RayExports, RaySetting};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum AssociationScope {
    StateObject,
    /// By the address of its code.
    Library(usize),
}

pub(super) enum SettingSource {
    Given(RaySetting),
    /// A library declares it.
    Named(String),
}

/// In the order of precedence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum AssociationForm {
    Explicit,
    /// An association with no exports.
    Default,
    /// A subobject that no association of its scope names.
    Declared,
}

struct Association {
    scope: AssociationScope,
    form: AssociationForm,
    source: SettingSource,
    exports: Vec<String>,
}

#[derive(Default)]
pub(super) struct Associations {
    all: Vec<Association>,
    /// The shaders that come straight from a library, each with that library.
    own_shaders: FxHashMap<u64, AssociationScope>,
}

impl Associations {
    pub fn associate(&mut self, scope: AssociationScope, source: SettingSource, exports: &[String]) {
        let form = if exports.is_empty() { AssociationForm::Default } else { AssociationForm::Explicit };
        self.all.push(Association { scope, form, source, exports: exports.to_vec() });
    }

    pub fn declare(&mut self, scope: AssociationScope, setting: RaySetting) {
        let source = SettingSource::Given(setting);
        self.all.push(Association { scope, form: AssociationForm::Declared, source, exports: Vec::new() });
    }

    pub fn note_own_shader(&mut self, id: u64, library: AssociationScope) {
        self.own_shaders.insert(id, library);
    }

    /// A shader keeps what its collection gave it. Only a pipeline must find all that it names.
    pub fn apply(&self, exports: &mut RayExports, is_pipeline: bool) -> RuleResult {
        let mut defaults = Vec::new();
        let mut explicit: FxHashMap<u64, Vec<(&Association, &RaySetting)>> = FxHashMap::default();
        let shaders_named = shaders_by_name(exports);
        for association in &self.all {
            let must_be_found = is_pipeline && association.scope == AssociationScope::StateObject;
            let setting = match &association.source {
                SettingSource::Given(setting) => setting,
                SettingSource::Named(name) => match exports.settings.iter().find(|(own, _)| own == name) {
                    Some((_, setting)) => setting,
                    None if must_be_found => return Err(breach!(StateObject, "no library declares {name:?}")),
                    None => continue,
                },
            };
            defaults.extend(association.exports.is_empty().then_some((association, setting)));
            for name in &association.exports {
                let ids = shaders_named.get(name);
                let exists = ids.is_some() || exports.libraries.iter().any(|library| library.defines(name));
                require!(exists || !must_be_found, StateObject, "an association names {name:?}, which is no export");
                ids.into_iter().flatten().for_each(|&id| explicit.entry(id).or_default().push((association, setting)));
            }
        }
        for shader in &mut exports.shaders {
            let library = self.own_shaders.get(&shader.id);
            let rank = |association: &Association| match association.scope {
                AssociationScope::StateObject => Some((false, association.form)),
                scope if association.form == AssociationForm::Explicit || Some(&scope) == library => {
                    Some((true, association.form))
                }
                _ => None,
            };
            let candidates = explicit.get(&shader.id).into_iter().flatten().chain(&defaults);
            for (kind, what) in RaySetting::KINDS.into_iter().enumerate() {
                let alike = candidates.clone().filter(|(_, setting)| setting.kind() == kind);
                let ranked = alike.filter_map(|&(association, setting)| Some((rank(association)?, setting)));
                let Some((best, setting)) = ranked.clone().min_by_key(|&(rank, _)| rank) else { continue };
                let conflicts = match &shader.settings[kind] {
                    Some(own) => best.1 == AssociationForm::Explicit && own != setting,
                    None => ranked.clone().any(|(rank, other)| rank == best && other != setting),
                };
                require!(!conflicts, StateObject, "{:?} is given more than one {what}", shader.name());
                shader.settings[kind].get_or_insert_with(|| setting.clone());
            }
        }
        Ok(())
    }
}

/// The name of a hit group stands for each of its shaders.
fn shaders_by_name(exports: &RayExports) -> FxHashMap<String, Vec<u64>> {
    let shaders =
        exports.shaders.iter().flat_map(|shader| shader.names.iter().map(|name| (name.clone(), vec![shader.id])));
    let id = |part: &HitGroupPart| if let HitGroupPart::Shader(id) = *part { Some(id) } else { None };
    let groups = exports.groups.iter().map(|group| (group.name.clone(), group.parts.iter().filter_map(id).collect()));
    shaders.chain(groups).collect()
}
