//! The subobjects of a state object.

use super::one_node;
use crate::com::*;
use crate::declarations::*;
use crate::objects::optional;
use tilepass::*;

/// Finds the state object behind an interface pointer.
pub type CollectionLookup<'a> = unsafe fn(Unknown) -> ComResult<&'a StateObject>;

/// Empty if it is null.
unsafe fn name(raw: PCWSTR) -> String {
    wide_string(raw, "a name").unwrap_or_default()
}

unsafe fn names(raw: *const PCWSTR, count: u32) -> ComResult<Vec<String>> {
    each(array(raw, count, "exports")?, |&export| wide_string(export, "an export"))
}

unsafe fn exports(raw: *const D3D12_EXPORT_DESC, count: u32) -> ComResult<Vec<ExportDesc>> {
    each(array(raw, count, "exports")?, |raw| {
        Ok(ExportDesc {
            name: wide_string(raw.Name, "an export's name")?,
            renames: wide_string(raw.ExportToRename, "a name").ok(),
        })
    })
}

unsafe fn read<T: Copy>(raw: &D3D12_STATE_SUBOBJECT) -> ComResult<T> {
    required(raw.pDesc.cast::<u8>(), "a subobject's description")?;
    Ok(raw.pDesc.cast::<T>().read_unaligned())
}

pub unsafe fn subobjects<'a>(
    raw: *const D3D12_STATE_OBJECT_DESC,
    collection: CollectionLookup<'a>,
) -> ComResult<(StateObjectKind, Vec<StateSubobject<'a>>)> {
    let raw = required(raw, "the description")?;
    let kind = match raw.Type {
        D3D12_STATE_OBJECT_TYPE_COLLECTION => StateObjectKind::Collection,
        D3D12_STATE_OBJECT_TYPE_RAYTRACING_PIPELINE => StateObjectKind::RayTracingPipeline,
        D3D12_STATE_OBJECT_TYPE_EXECUTABLE => return Err(not_implemented("work graphs and generic programs")),
        other => return Err(invalid(format!("the type is {other}"))),
    };
    let all = array(raw.pSubobjects, raw.NumSubobjects, "subobjects")?;
    Ok((kind, each(all, |raw| subobject(raw, all, collection))?))
}

unsafe fn subobject<'a>(
    raw: &D3D12_STATE_SUBOBJECT,
    all: &[D3D12_STATE_SUBOBJECT],
    collection: CollectionLookup<'a>,
) -> ComResult<StateSubobject<'a>> {
    let signature = |subobject: fn(&'a RootSignature) -> StateSubobject<'a>| {
        Ok(optional(read(raw)?, "a root signature")?.map_or(StateSubobject::Nothing, subobject))
    };
    Ok(match raw.Type {
        D3D12_STATE_SUBOBJECT_TYPE_STATE_OBJECT_CONFIG => {
            let flags = read::<D3D12_STATE_OBJECT_CONFIG>(raw)?.Flags;
            StateSubobject::Config {
                allows_additions: flags & D3D12_STATE_OBJECT_FLAG_ALLOW_STATE_OBJECT_ADDITIONS != 0,
            }
        }
        D3D12_STATE_SUBOBJECT_TYPE_GLOBAL_ROOT_SIGNATURE => return signature(StateSubobject::GlobalRootSignature),
        D3D12_STATE_SUBOBJECT_TYPE_LOCAL_ROOT_SIGNATURE => return signature(StateSubobject::LocalRootSignature),
        D3D12_STATE_SUBOBJECT_TYPE_NODE_MASK => one_node(read(raw)?).map(|()| StateSubobject::Nothing)?,
        D3D12_STATE_SUBOBJECT_TYPE_DXIL_LIBRARY => {
            let desc: D3D12_DXIL_LIBRARY_DESC = read(raw)?;
            let code = bytes(desc.DXILLibrary.pShaderBytecode, desc.DXILLibrary.BytecodeLength, "a library")?;
            StateSubobject::Library(code, exports(desc.pExports, desc.NumExports)?)
        }
        D3D12_STATE_SUBOBJECT_TYPE_EXISTING_COLLECTION => {
            let desc: D3D12_EXISTING_COLLECTION_DESC = read(raw)?;
            StateSubobject::Collection(collection(desc.pExistingCollection)?, exports(desc.pExports, desc.NumExports)?)
        }
        D3D12_STATE_SUBOBJECT_TYPE_SUBOBJECT_TO_EXPORTS_ASSOCIATION => {
            let desc: D3D12_SUBOBJECT_TO_EXPORTS_ASSOCIATION = read(raw)?;
            let index = all.element_offset(required(desc.pSubobjectToAssociate, "an association's subobject")?);
            StateSubobject::Association(index.unwrap_or(all.len()), names(desc.pExports, desc.NumExports)?)
        }
        D3D12_STATE_SUBOBJECT_TYPE_DXIL_SUBOBJECT_TO_EXPORTS_ASSOCIATION => {
            let desc: D3D12_DXIL_SUBOBJECT_TO_EXPORTS_ASSOCIATION = read(raw)?;
            StateSubobject::NamedAssociation(name(desc.SubobjectToAssociate), names(desc.pExports, desc.NumExports)?)
        }
        D3D12_STATE_SUBOBJECT_TYPE_RAYTRACING_SHADER_CONFIG => {
            let desc: D3D12_RAYTRACING_SHADER_CONFIG = read(raw)?;
            StateSubobject::ShaderConfig {
                payload_bytes: desc.MaxPayloadSizeInBytes,
                attribute_bytes: desc.MaxAttributeSizeInBytes,
            }
        }
        D3D12_STATE_SUBOBJECT_TYPE_RAYTRACING_PIPELINE_CONFIG => {
            StateSubobject::PipelineConfig { most_recursion: read(raw)?, flags: 0 }
        }
        D3D12_STATE_SUBOBJECT_TYPE_RAYTRACING_PIPELINE_CONFIG1 => {
            let desc: D3D12_RAYTRACING_PIPELINE_CONFIG1 = read(raw)?;
            StateSubobject::PipelineConfig { most_recursion: desc.MaxTraceRecursionDepth, flags: desc.Flags }
        }
        D3D12_STATE_SUBOBJECT_TYPE_HIT_GROUP => {
            let desc: D3D12_HIT_GROUP_DESC = read(raw)?;
            StateSubobject::HitGroup(HitGroupDesc {
                name: wide_string(desc.HitGroupExport, "a hit group's name")?,
                is_procedural: desc.Type == D3D12_HIT_GROUP_TYPE_PROCEDURAL_PRIMITIVE,
                closest_hit: name(desc.ClosestHitShaderImport),
                any_hit: name(desc.AnyHitShaderImport),
                intersection: name(desc.IntersectionShaderImport),
            })
        }
        D3D12_STATE_SUBOBJECT_TYPE_WORK_GRAPH | D3D12_STATE_SUBOBJECT_TYPE_GENERIC_PROGRAM => {
            return Err(not_implemented("work graphs and generic programs"));
        }
        other => return Err(invalid(format!("{other} is no type of subobject that the device takes"))),
    })
}
