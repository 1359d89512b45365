//! The inputs of acceleration structures, and dispatches of rays.

use super::{flags, format};
use crate::com::*;
use crate::declarations::*;
use tilepass::*;

unsafe fn geometry(raw: &D3D12_RAYTRACING_GEOMETRY_DESC) -> ComResult<GeometryDesc> {
    let shape = match raw.Type {
        D3D12_RAYTRACING_GEOMETRY_TYPE_TRIANGLES => {
            let raw = &raw.Anonymous.Triangles;
            let width = match format(raw.IndexFormat)? {
                Format::Unknown => None,
                Format::R16Uint => Some(IndexFormat::U16),
                Format::R32Uint => Some(IndexFormat::U32),
                other => return Err(invalid(format!("the indices are {other}"))),
            };
            GeometryShape::Triangles(TrianglesDesc {
                vertices: raw.VertexBuffer.StartAddress,
                stride: raw.VertexBuffer.StrideInBytes,
                vertex_count: raw.VertexCount,
                format: format(raw.VertexFormat)?,
                indices: width.map(|width| (raw.IndexBuffer, width, raw.IndexCount)),
                transform: raw.Transform3x4,
            })
        }
        D3D12_RAYTRACING_GEOMETRY_TYPE_PROCEDURAL_PRIMITIVE_AABBS => {
            let raw = &raw.Anonymous.AABBs;
            GeometryShape::Boxes {
                address: raw.AABBs.StartAddress,
                stride: raw.AABBs.StrideInBytes,
                count: raw.AABBCount,
            }
        }
        other => return Err(invalid(format!("{other} is no geometry type that the device takes"))),
    };
    Ok(GeometryDesc { shape, is_opaque: raw.Flags & D3D12_RAYTRACING_GEOMETRY_FLAG_OPAQUE != 0 })
}

pub unsafe fn inputs(
    raw: &D3D12_BUILD_RAYTRACING_ACCELERATION_STRUCTURE_INPUTS,
) -> ComResult<(StructureInputs, BuildFlags)> {
    let holds_addresses = raw.DescsLayout == D3D12_ELEMENTS_LAYOUT_ARRAY_OF_POINTERS;
    let (of, count) = (&raw.Anonymous, raw.NumDescs);
    let inputs = match raw.Type {
        D3D12_RAYTRACING_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL => {
            StructureInputs::Instances { address: of.InstanceDescs, count, holds_addresses }
        }
        D3D12_RAYTRACING_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL => {
            StructureInputs::Geometries(match holds_addresses {
                true => each(array(of.ppGeometryDescs, count, "geometries")?, |&raw| {
                    geometry(required(raw, "a geometry")?)
                })?,
                false => each(array(of.pGeometryDescs, count, "geometries")?, |raw| geometry(raw))?,
            })
        }
        other => return Err(invalid(format!("{other} is no type of structure that the device takes"))),
    };
    Ok((inputs, flags(raw.Flags, "build flags")?))
}

pub unsafe fn build(raw: *const D3D12_BUILD_RAYTRACING_ACCELERATION_STRUCTURE_DESC) -> ComResult<BuildDesc> {
    let raw = required(raw, "the description")?;
    let (inputs, flags) = inputs(&raw.Inputs)?;
    Ok(BuildDesc {
        inputs,
        flags,
        destination: raw.DestAccelerationStructureData,
        source: raw.SourceAccelerationStructureData,
        scratch: raw.ScratchAccelerationStructureData,
    })
}

pub fn postbuild_info(
    raw: &D3D12_RAYTRACING_ACCELERATION_STRUCTURE_POSTBUILD_INFO_DESC,
) -> ComResult<(PostbuildInfo, GpuAddress)> {
    let info = match raw.InfoType {
        D3D12_RAYTRACING_ACCELERATION_STRUCTURE_POSTBUILD_INFO_COMPACTED_SIZE => PostbuildInfo::CompactedSize,
        D3D12_RAYTRACING_ACCELERATION_STRUCTURE_POSTBUILD_INFO_SERIALIZATION => PostbuildInfo::Serialization,
        D3D12_RAYTRACING_ACCELERATION_STRUCTURE_POSTBUILD_INFO_CURRENT_SIZE => PostbuildInfo::CurrentSize,
        D3D12_RAYTRACING_ACCELERATION_STRUCTURE_POSTBUILD_INFO_TOOLS_VISUALIZATION => {
            return Err(not_implemented("decoding structures for tools"));
        }
        other => return Err(ComFailure::Invalid(Rule::PostbuildInfo, format!("the type is {other}"))),
    };
    Ok((info, raw.DestBuffer))
}

pub fn copy_mode(raw: D3D12_RAYTRACING_ACCELERATION_STRUCTURE_COPY_MODE) -> ComResult<StructureCopy> {
    match raw {
        D3D12_RAYTRACING_ACCELERATION_STRUCTURE_COPY_MODE_CLONE => Ok(StructureCopy::Clone),
        D3D12_RAYTRACING_ACCELERATION_STRUCTURE_COPY_MODE_COMPACT => Ok(StructureCopy::Compact),
        D3D12_RAYTRACING_ACCELERATION_STRUCTURE_COPY_MODE_SERIALIZE => Ok(StructureCopy::Serialize),
        D3D12_RAYTRACING_ACCELERATION_STRUCTURE_COPY_MODE_DESERIALIZE => Ok(StructureCopy::Deserialize),
        D3D12_RAYTRACING_ACCELERATION_STRUCTURE_COPY_MODE_VISUALIZATION_DECODE_FOR_TOOLS => {
            Err(not_implemented("decoding structures for tools"))
        }
        other => Err(ComFailure::Invalid(Rule::CopyStructure, format!("the mode is {other}"))),
    }
}

pub fn dispatch(raw: &D3D12_DISPATCH_RAYS_DESC) -> DispatchRaysDesc {
    let [miss, hit_groups, callable] = [raw.MissShaderTable, raw.HitGroupTable, raw.CallableShaderTable].map(|table| {
        ShaderTableDesc { address: table.StartAddress, size: table.SizeInBytes, stride: table.StrideInBytes }
    });
    let record = raw.RayGenerationShaderRecord;
    let generation = ShaderTableDesc { address: record.StartAddress, size: record.SizeInBytes, stride: 0 };
    DispatchRaysDesc { generation, miss, hit_groups, callable, size: [raw.Width, raw.Height, raw.Depth] }
}
