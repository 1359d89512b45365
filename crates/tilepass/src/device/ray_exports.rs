//! Gathers the shaders and hit groups of a state object from its libraries and collections.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use tilepass_shader::{Library, Stage, SubobjectValue};

use super::ray_settings::{AssociationScope, Associations, SettingSource};
use super::state_object_desc::{ExportDesc, HitGroupDesc, StateSubobject};
use crate::debug::{RuleResult, breach, require};
use crate::identity::Object;
use crate::objects::{HitGroup, HitGroupPart, RayExports, RaySetting, RayShader, RootSignatureData};

const ALLOW_ADDITIONS: u32 = 0x4;

#[derive(Default)]
pub(super) struct ExportGatherer {
    pub exports: RayExports,
    pub associations: Associations,
    pub allows_additions: bool,
}

fn new_id() -> u64 {
    Object::new("export").id()
}

/// The lists of names under which something with these names is exported.
fn exported_as(names: &[String], wanted: &[ExportDesc]) -> Vec<Vec<String>> {
    if wanted.is_empty() {
        return vec![names.to_vec()];
    }
    let own = wanted.iter().filter(|export| names.contains(export.renames.as_ref().unwrap_or(&export.name)));
    own.map(|export| if export.renames.is_some() { vec![export.name.clone()] } else { names.to_vec() }).collect()
}

fn first_names(name: &str, wanted: &[ExportDesc]) -> impl Iterator<Item = String> + use<> {
    exported_as(&[name.to_owned()], wanted).into_iter().flatten()
}

fn all_exist(wanted: &[ExportDesc], exists: impl Fn(&str) -> bool) -> RuleResult {
    let missing =
        wanted.iter().map(|export| export.renames.as_ref().unwrap_or(&export.name)).find(|name| !exists(name));
    missing.map_or(Ok(()), |name| Err(breach!(StateObject, "there is no {name:?} to export")))
}

impl StateSubobject<'_> {
    fn setting(&self) -> Option<RaySetting> {
        Some(match *self {
            Self::GlobalRootSignature(signature) => RaySetting::Global(signature.data().clone()),
            Self::LocalRootSignature(signature) => RaySetting::Local(signature.data().clone()),
            Self::ShaderConfig { payload_bytes, attribute_bytes } => {
                RaySetting::Sizes { payload: payload_bytes, attributes: attribute_bytes }
            }
            Self::PipelineConfig { most_recursion, flags } => RaySetting::Tracing { most_recursion, flags },
            _ => return None,
        })
    }
}

impl ExportGatherer {
    pub fn add_all(&mut self, subobjects: &[StateSubobject]) -> RuleResult {
        let scope = AssociationScope::StateObject;
        let mut is_associated = vec![false; subobjects.len()];
        for subobject in subobjects {
            match subobject {
                StateSubobject::Config { allows_additions } => self.allows_additions |= allows_additions,
                StateSubobject::Library(code, wanted) => self.add_library(code, wanted)?,
                StateSubobject::Collection(collection, wanted) => {
                    require!(collection.data().linked.is_none(), StateObject, "{collection:?} is no collection");
                    self.add_collection(&collection.data().exports, wanted)?;
                }
                StateSubobject::HitGroup(desc) => self.add_hit_group(desc)?,
                StateSubobject::Association(index, exports) => {
                    let associated = subobjects
                        .get(*index)
                        .ok_or_else(|| breach!(StateObject, "an association names no subobject"))?;
                    is_associated[*index] = true;
                    associated
                        .setting()
                        .into_iter()
                        .for_each(|setting| self.associations.associate(scope, SettingSource::Given(setting), exports));
                }
                StateSubobject::NamedAssociation(name, exports) => {
                    self.associations.associate(scope, SettingSource::Named(name.clone()), exports)
                }
                _ => {}
            }
        }
        let alone = subobjects.iter().zip(is_associated).filter(|(_, is_associated)| !is_associated);
        alone
            .filter_map(|(subobject, _)| subobject.setting())
            .for_each(|setting| self.associations.declare(scope, setting));
        self.find_parts()
    }

    fn add_library(&mut self, code: &[u8], wanted: &[ExportDesc]) -> RuleResult {
        let library = Arc::new(Library::parse(code).map_err(|error| breach!(StateObject, "a library: {error}"))?);
        all_exist(wanted, |name| library.defines(name) || library.subobjects().iter().any(|own| own.name == name))?;
        let scope = AssociationScope::Library(Arc::as_ptr(&library) as usize);
        for (index, export) in library.exports().iter().enumerate() {
            for names in exported_as(&[export.name().to_owned(), export.mangled_name().to_owned()], wanted) {
                let id = new_id();
                self.associations.note_own_shader(id, scope);
                let (settings, compiled) = Default::default();
                self.exports.shaders.push(RayShader { id, names, library: library.clone(), index, settings, compiled });
            }
        }
        for subobject in library.subobjects() {
            let is_associated = library.subobjects().iter().any(|other| {
                matches!(&other.value, SubobjectValue::Association { subobject: name, .. } if *name == subobject.name)
            });
            for name in first_names(&subobject.name, wanted) {
                let Some(setting) = self.add_declared(scope, &name, &subobject.value)? else { continue };
                if !is_associated {
                    self.associations.declare(scope, setting.clone());
                }
                self.exports.settings.push((name, setting));
            }
        }
        self.exports.libraries.push(library);
        Ok(())
    }

    /// Takes a library's subobject, or returns it if it is a setting.
    fn add_declared(
        &mut self,
        scope: AssociationScope,
        name: &str,
        value: &SubobjectValue,
    ) -> RuleResult<Option<RaySetting>> {
        match value.clone() {
            SubobjectValue::GlobalRootSignature(part) => {
                return Ok(Some(RaySetting::Global(RootSignatureData::from_part(&part)?)));
            }
            SubobjectValue::LocalRootSignature(part) => {
                return Ok(Some(RaySetting::Local(RootSignatureData::from_part(&part)?)));
            }
            SubobjectValue::ShaderConfig { payload_bytes, attribute_bytes } => {
                return Ok(Some(RaySetting::Sizes { payload: payload_bytes, attributes: attribute_bytes }));
            }
            SubobjectValue::PipelineConfig { most_recursion, flags } => {
                return Ok(Some(RaySetting::Tracing { most_recursion, flags }));
            }
            SubobjectValue::StateObjectConfig { flags } => self.allows_additions |= flags & ALLOW_ADDITIONS != 0,
            SubobjectValue::Association { subobject, exports } => {
                self.associations.associate(scope, SettingSource::Named(subobject), &exports)
            }
            SubobjectValue::HitGroup(names) => self.add_hit_group(&HitGroupDesc {
                name: name.to_owned(),
                is_procedural: names.is_procedural,
                closest_hit: names.closest_hit,
                any_hit: names.any_hit,
                intersection: names.intersection,
            })?,
        }
        Ok(None)
    }

    pub fn add_collection(&mut self, from: &RayExports, wanted: &[ExportDesc]) -> RuleResult {
        all_exist(wanted, |name| {
            let of_shaders = from.shaders.iter().flat_map(|shader| &shader.names);
            let mut names = of_shaders
                .chain(from.groups.iter().map(|group| &group.name))
                .chain(from.settings.iter().map(|(name, _)| name));
            names.any(|own| own == name) || from.libraries.iter().any(|library| library.defines(name))
        })?;
        let known_groups = self.exports.groups.len();
        for group in &from.groups {
            self.exports.groups.extend(first_names(&group.name, wanted).map(|name| HitGroup { name, ..group.clone() }));
        }
        for shader in &from.shaders {
            let mut all_names = exported_as(&shader.names, wanted);
            let is_part = |group: &HitGroup| group.parts.contains(&HitGroupPart::Shader(shader.id));
            if all_names.is_empty() && self.exports.groups[known_groups..].iter().any(is_part) {
                all_names.push(Vec::new());
            }
            self.exports.shaders.extend(all_names.into_iter().map(|names| RayShader { names, ..shader.clone() }));
        }
        self.exports.libraries.extend_from_slice(&from.libraries);
        self.exports.settings.extend_from_slice(&from.settings);
        Ok(())
    }

    fn add_hit_group(&mut self, desc: &HitGroupDesc) -> RuleResult {
        let name = desc.name.clone();
        require!(
            desc.is_procedural != desc.intersection.is_empty(),
            StateObject,
            "hit group {name:?} has an intersection shader but no boxes, or the reverse"
        );
        let part =
            |name: &String| if name.is_empty() { HitGroupPart::Absent } else { HitGroupPart::Named(name.clone()) };
        self.exports.groups.push(HitGroup {
            id: new_id(),
            name,
            parts: [&desc.closest_hit, &desc.any_hit, &desc.intersection].map(part),
        });
        Ok(())
    }

    /// Gives each hit group those of its shaders that there are.
    fn find_parts(&mut self) -> RuleResult {
        let RayExports { shaders, groups, .. } = &mut self.exports;
        let by_name: FxHashMap<&str, &RayShader> =
            shaders.iter().flat_map(|shader| shader.names.iter().map(move |name| (name.as_str(), shader))).collect();
        for group in groups {
            for (part, stage) in group.parts.iter_mut().zip([Stage::ClosestHit, Stage::AnyHit, Stage::Intersection]) {
                if let HitGroupPart::Named(name) = part
                    && let Some(shader) = by_name.get(name.as_str())
                {
                    let given = shader.export().stage();
                    require!(
                        given == stage,
                        StateObject,
                        "hit group {:?} has the {given:?} shader {name:?} for {stage:?}",
                        group.name
                    );
                    *part = HitGroupPart::Shader(shader.id);
                }
            }
        }
        Ok(())
    }

    /// By name, the exports that have an identifier.
    pub fn ids(&self) -> RuleResult<FxHashMap<String, u64>> {
        let mut all = FxHashMap::default();
        let of_shaders = self.exports.shaders.iter().flat_map(|shader| {
            let has_identifier =
                matches!(shader.export().stage(), Stage::RayGeneration | Stage::Miss | Stage::Callable);
            shader.names.iter().map(move |name| (name, (shader.id, has_identifier)))
        });
        for (name, export) in of_shaders.chain(self.exports.groups.iter().map(|group| (&group.name, (group.id, true))))
        {
            require!(
                all.insert(name, export).is_none_or(|other| other == export),
                StateObject,
                "two exports are named {name:?}"
            );
        }
        Ok(all
            .into_iter()
            .filter(|(_, (_, has_identifier))| *has_identifier)
            .map(|(name, (id, _))| (name.clone(), id))
            .collect())
    }
}
