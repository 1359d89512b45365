//! Making state objects: their shaders are compiled, and joined to their root signatures.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use tilepass_ray::RayFlags;
use tilepass_shader::{CompileOptions, Library, RayTable, Stage};

use super::interface::Device;
use super::ray_exports::ExportGatherer;
use super::state_object::StateObject;
use super::state_object_desc::{StateObjectKind, StateSubobject};
use crate::debug::{Breach, Result, RuleResult, breach, require};
use crate::identity::Object;
use crate::limits;
use crate::objects::{
    HitGroupPart, IdentifiedShaders, LinkedRayShader, LinkedRays, PipelineData, PipelineStage, RayExports, RaySetting,
    RayShader, RootSignatureData, StateObjectData,
};

impl Device {
    /// A collection's shaders are compiled, and their faults found, when a pipeline first includes them.
    pub fn create_state_object(&self, kind: StateObjectKind, subobjects: &[StateSubobject]) -> Result<StateObject> {
        self.core.create("CreateStateObject", || {
            self.core.desc.gpu.offers_ray_tracing()?;
            let mut gathered = ExportGatherer::default();
            gathered.add_all(subobjects)?;
            self.make_state_object(gathered, (kind == StateObjectKind::RayTracingPipeline).then(LinkedRays::default))
        })
    }

    /// A pipeline with all that `existing` has, under the same identifiers, and more.
    pub fn add_to_state_object(&self, existing: &StateObject, subobjects: &[StateSubobject]) -> Result<StateObject> {
        self.core.create("AddToStateObject", || {
            let data = existing.data();
            require!(data.linked.is_some() && data.allows_additions, AddToStateObject, "{existing:?} allows none");
            let mut gathered = ExportGatherer::default();
            gathered.add_collection(&data.exports, &[])?;
            gathered.add_all(subobjects)?;
            require!(gathered.allows_additions, AddToStateObject, "the addition lacks the flag");
            self.make_state_object(gathered, data.linked.clone())
        })
    }

    /// `linked` is what a pipeline starts from.
    fn make_state_object(&self, gathered: ExportGatherer, mut linked: Option<LinkedRays>) -> RuleResult<StateObject> {
        let ids = gathered.ids()?;
        let ExportGatherer { mut exports, associations, allows_additions } = gathered;
        associations.apply(&mut exports, linked.is_some())?;
        if let Some(linked) = &mut linked {
            link(&exports, self.core.desc.gpu.compile_options(), linked)?;
        }
        let object = Object::new("state object");
        Ok(StateObject::new(&self.core, StateObjectData { object, allows_additions, exports, ids, linked }))
    }
}

fn link(exports: &RayExports, options: CompileOptions, linked: &mut LinkedRays) -> RuleResult {
    let libraries: Vec<&Library> = exports.libraries.iter().map(|library| &**library).collect();
    let mut by_id = FxHashMap::default();
    for shader in &exports.shaders {
        let named = |breach: Breach| breach.concerning(&format!("{:?}", shader.name()));
        let ready = Arc::new(link_shader(shader, &libraries, options, linked).map_err(named)?);
        by_id.insert(shader.id, ready.clone());
        let table = match shader.export().stage() {
            Stage::RayGeneration => None,
            Stage::Miss => Some(RayTable::Miss),
            Stage::Callable => Some(RayTable::Callable),
            _ => continue,
        };
        linked.by_id.entry(shader.id).or_insert(IdentifiedShaders { table, shaders: [Some(ready), None, None] });
    }
    for group in &exports.groups {
        let mut shaders = [None, None, None];
        for (shader, part) in shaders.iter_mut().zip(&group.parts) {
            *shader = match part {
                HitGroupPart::Absent => None,
                HitGroupPart::Shader(id) => by_id.get(id).cloned(),
                HitGroupPart::Named(name) => {
                    return Err(breach!(StateObject, "hit group {:?} finds no {name:?}", group.name));
                }
            };
        }
        linked.by_id.entry(group.id).or_insert(IdentifiedShaders { table: Some(RayTable::HitGroup), shaders });
    }
    Ok(())
}

fn link_shader(
    shader: &RayShader,
    libraries: &[&Library],
    options: CompileOptions,
    linked: &mut LinkedRays,
) -> RuleResult<LinkedRayShader> {
    let [
        global,
        local,
        Some(RaySetting::Sizes { payload, attributes }),
        Some(RaySetting::Tracing { most_recursion, flags }),
    ] = &shader.settings
    else {
        return Err(breach!(StateObject, "it lacks a shader config or a pipeline config"));
    };
    require!(*most_recursion <= limits::RAY_RECURSION, StateObject, "the recursion depth is {most_recursion}");
    require!(*attributes <= limits::RAY_ATTRIBUTE_BYTES, StateObject, "attributes may have {attributes} bytes");
    linked.most_recursion = linked.most_recursion.max(*most_recursion);
    linked.flags |=
        RayFlags::from_bits_truncate(*flags) & (RayFlags::SKIP_TRIANGLES | RayFlags::SKIP_PROCEDURAL_PRIMITIVES);
    let compiled = match shader.compiled.get() {
        Some(compiled) => compiled,
        None => {
            let compiled = shader
                .library
                .compile(shader.export(), libraries, options)
                .map_err(|error| breach!(StateObject, "{error}"))?;
            shader.compiled.get_or_init(|| Arc::new(compiled))
        }
    };
    let reflection = compiled.reflection();
    let sizes = reflection.ray_sizes;
    let fits = (sizes.payload <= *payload || reflection.stage == Stage::Callable) && sizes.attributes <= *attributes;
    require!(fits, StateObject, "it has {sizes:?}, and its config allows {payload} and {attributes}");
    let [global, local] = [global, local].map(|setting| setting.as_ref().and_then(RaySetting::signature));
    require!(global.is_none_or(|global| !global.desc.is_local()), LocalSignatureAsGlobal, "its global one is local");
    let root_signature =
        RootSignatureData::joined([global, local].into_iter().flatten().map(|signature| &**signature))?;
    let stages = vec![PipelineStage { routes: root_signature.routes(reflection)?, shader: compiled.clone() }];
    let object = Object::new("shader");
    object.set_name(shader.name());
    let pipeline = PipelineData { object, root_signature, stages, graphics: None, history: Default::default() };
    Ok(LinkedRayShader { pipeline: Arc::new(pipeline), global: global.cloned() })
}
