//! A structure as a program may store it: D3D12's header, the addresses of the instances, and then its own bytes.

use std::mem::offset_of;

use bytemuck::{Pod, Zeroable};
use tilepass_texture::Span;

use crate::inputs::InstanceDesc;
use crate::layout::StructureHeader;
use crate::structure::{Structure, StructureFault};

/// `D3D12_SERIALIZED_DATA_DRIVER_MATCHING_IDENTIFIER`: sixteen bytes for the driver, and sixteen for its version.
pub const DRIVER_IDENTIFIER: [u8; 32] = *b"tilepass BVH\0\0\0\0\x01\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0";

/// `D3D12_SERIALIZED_RAYTRACING_ACCELERATION_STRUCTURE_HEADER`
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct SerialisedHeader {
    identifier: [u8; 32],
    serialised_bytes: u64,
    deserialised_bytes: u64,
    addresses: u64,
}

fn address_offset(instance: u32) -> usize {
    size_of::<SerialisedHeader>() + 8 * instance as usize
}

pub fn serialised_bytes(header: &StructureHeader) -> u64 {
    address_offset(header.instances()) as u64 + header.bytes()
}

fn room_for(bytes: u64, destination: Span) -> Result<Span, StructureFault> {
    destination
        .try_slice(0, bytes as usize)
        .ok_or(StructureFault::TooLong { needed: bytes, room: destination.len() as u64 })
}

pub fn serialise(structure: &Structure, destination: Span) -> Result<(), StructureFault> {
    let header = structure.header();
    let serialised_bytes = serialised_bytes(header);
    let bytes = room_for(serialised_bytes, destination)?;
    let body = address_offset(header.instances());
    bytes.copy_from(body, structure.span(), 0, structure.span().len());
    bytes.store(body, StructureHeader { serial: 0, ..*header });
    for instance in 0..header.instances() {
        bytes.store(address_offset(instance), structure.instance(instance).desc.address);
    }
    let addresses = header.instances().into();
    let deserialised_bytes = header.bytes();
    bytes.store(0, SerialisedHeader { identifier: DRIVER_IDENTIFIER, serialised_bytes, deserialised_bytes, addresses });
    Ok(())
}

/// The header of the structure in some serialised bytes, and where it starts.
fn body_of(source: Span) -> Result<(StructureHeader, usize), StructureFault> {
    let outer = source.try_load::<SerialisedHeader>(0).filter(|outer| outer.identifier == DRIVER_IDENTIFIER);
    let addresses = outer.and_then(|outer| u32::try_from(outer.addresses).ok()).ok_or(StructureFault::Missing)?;
    let start = address_offset(addresses);
    let body = source.try_slice(start, source.len().saturating_sub(start)).ok_or(StructureFault::Missing)?;
    let header = StructureHeader::read(body)?;
    if header.instances() == addresses { Ok((header, start)) } else { Err(StructureFault::Missing) }
}

/// The bytes that [`deserialise`] reads, and those that it writes.
pub fn deserialised_bytes(source: Span) -> Result<[u64; 2], StructureFault> {
    body_of(source).map(|(header, _)| [serialised_bytes(&header), header.bytes()])
}

/// The instances take the addresses that the program has put in the list.
pub fn deserialise(source: Span, destination: Span) -> Result<StructureHeader, StructureFault> {
    let (header, start) = body_of(source)?;
    let header = StructureHeader { serial: 0, ..header };
    let bytes = room_for(header.bytes(), destination)?;
    bytes.copy_from(0, source, start, bytes.len());
    bytes.store(0, header);
    for instance in 0..header.instances() {
        let address: u64 = source.load(address_offset(instance));
        bytes.store(header.instance_offset(instance) + offset_of!(InstanceDesc, address), address);
    }
    Ok(header)
}
