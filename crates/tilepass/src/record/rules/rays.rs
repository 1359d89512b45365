//! The description of a dispatch of rays.

use crate::command::RaysCommand;
use crate::debug::{Rule, RuleResult, require};
use crate::desc::SHADER_IDENTIFIER_BYTES;
use crate::device::buffer_view;
use crate::limits;

const TABLE_ALIGNMENT: u64 = 64;

pub fn dispatch(rays: &RaysCommand) -> RuleResult {
    let size = rays.desc.size;
    let threads = size.into_iter().map(u64::from).fold(1, u64::saturating_mul);
    require!(threads <= limits::RAY_THREADS, DispatchRays, "{size:?} threads are dispatched");
    let record = SHADER_IDENTIFIER_BYTES as u64;
    require!(
        rays.desc.generation.size >= record,
        DispatchRays,
        "the ray generation record has {} bytes",
        rays.desc.generation.size
    );
    for (table, bytes) in
        rays.desc.tables().iter().zip(&rays.tables).filter(|(table, _)| table.size > 0 && table.address != 0)
    {
        buffer_view(table.address, table.size, TABLE_ALIGNMENT, bytes.as_ref(), Rule::DispatchRays)?;
        let stride = table.stride;
        require!(
            stride.is_multiple_of(record) && stride <= limits::SHADER_RECORD_BYTES,
            DispatchRays,
            "a table's stride is {stride}"
        );
    }
    Ok(())
}
