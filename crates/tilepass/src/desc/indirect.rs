//! The arguments of a command signature.

/// `D3D12_INDIRECT_ARGUMENT_DESC`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IndirectArgument {
    Draw,
    DrawIndexed,
    Dispatch,
    VertexBufferView { slot: u32 },
    IndexBufferView,
    Constants { parameter: u32, first: u32, count: u32 },
    ConstantBufferView { parameter: u32 },
    ShaderResourceView { parameter: u32 },
    UnorderedAccessView { parameter: u32 },
}

impl IndirectArgument {
    pub(crate) fn bytes(self) -> u64 {
        match self {
            Self::Draw | Self::VertexBufferView { .. } | Self::IndexBufferView => 16,
            Self::DrawIndexed => 20,
            Self::Dispatch => 12,
            Self::Constants { count, .. } => 4 * u64::from(count),
            Self::ConstantBufferView { .. } | Self::ShaderResourceView { .. } | Self::UnorderedAccessView { .. } => 8,
        }
    }

    pub(crate) fn is_work(self) -> bool {
        matches!(self, Self::Draw | Self::DrawIndexed | Self::Dispatch)
    }

    pub(crate) fn root_parameter(self) -> Option<u32> {
        match self {
            Self::Constants { parameter, .. }
            | Self::ConstantBufferView { parameter }
            | Self::ShaderResourceView { parameter }
            | Self::UnorderedAccessView { parameter } => Some(parameter),
            _ => None,
        }
    }
}
