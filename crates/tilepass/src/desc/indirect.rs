//! The arguments of a command signature.

/// `D3D12_INDIRECT_ARGUMENT_DESC`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IndirectArgument {
    /// `D3D12_INDIRECT_ARGUMENT_TYPE_DRAW`
    Draw,
    /// `D3D12_INDIRECT_ARGUMENT_TYPE_DRAW_INDEXED`
    DrawIndexed,
    /// `D3D12_INDIRECT_ARGUMENT_TYPE_DISPATCH`
    Dispatch,
    /// `D3D12_INDIRECT_ARGUMENT_TYPE_VERTEX_BUFFER_VIEW`
    VertexBufferView {
        /// The input slot that it binds.
        slot: u32,
    },
    /// `D3D12_INDIRECT_ARGUMENT_TYPE_INDEX_BUFFER_VIEW`
    IndexBufferView,
    /// `D3D12_INDIRECT_ARGUMENT_TYPE_CONSTANT`
    Constants {
        /// The index of the root parameter that it sets.
        parameter: u32,
        /// The first of the parameter's words that it sets.
        first: u32,
        /// How many words it sets.
        count: u32,
    },
    /// `D3D12_INDIRECT_ARGUMENT_TYPE_CONSTANT_BUFFER_VIEW`
    ConstantBufferView {
        /// The index of the root parameter that it sets.
        parameter: u32,
    },
    /// `D3D12_INDIRECT_ARGUMENT_TYPE_SHADER_RESOURCE_VIEW`
    ShaderResourceView {
        /// The index of the root parameter that it sets.
        parameter: u32,
    },
    /// `D3D12_INDIRECT_ARGUMENT_TYPE_UNORDERED_ACCESS_VIEW`
    UnorderedAccessView {
        /// The index of the root parameter that it sets.
        parameter: u32,
    },
    /// `D3D12_INDIRECT_ARGUMENT_TYPE_DISPATCH_RAYS`
    DispatchRays,
    /// `D3D12_INDIRECT_ARGUMENT_TYPE_DISPATCH_MESH`
    DispatchMesh,
    /// `D3D12_INDIRECT_ARGUMENT_TYPE_INCREMENTING_CONSTANT`: the number of the command.
    IncrementingConstant {
        /// The index of the root parameter that it sets.
        parameter: u32,
        /// The one of the parameter's words that it sets.
        word: u32,
    },
}

impl IndirectArgument {
    pub(crate) fn bytes(self) -> u64 {
        match self {
            Self::Draw | Self::VertexBufferView { .. } | Self::IndexBufferView => 16,
            Self::DrawIndexed => 20,
            Self::Dispatch | Self::DispatchMesh => 12,
            Self::DispatchRays => 104,
            Self::IncrementingConstant { .. } => 0,
            Self::Constants { count, .. } => 4 * u64::from(count),
            Self::ConstantBufferView { .. } | Self::ShaderResourceView { .. } | Self::UnorderedAccessView { .. } => 8,
        }
    }

    pub(crate) fn is_work(self) -> bool {
        matches!(self, Self::Draw | Self::DrawIndexed | Self::Dispatch | Self::DispatchMesh | Self::DispatchRays)
    }

    pub(crate) fn root_parameter(self) -> Option<u32> {
        match self {
            Self::Constants { parameter, .. }
            | Self::ConstantBufferView { parameter }
            | Self::IncrementingConstant { parameter, .. }
            | Self::ShaderResourceView { parameter }
            | Self::UnorderedAccessView { parameter } => Some(parameter),
            _ => None,
        }
    }
}
