//! The video formats that textures can have. A view shows one plane, in an ordinary format.

use super::Format::{self, *};
use super::{FormatSupport1, FormatSupport2};

impl Format {
    /// For a video format that is stored, the formats that a view can have. Only a UAV can have `R32Uint`.
    pub const fn video_views(self) -> Option<&'static [Format]> {
        Some(match self {
            Nv12 => &[R8Unorm, R8Uint, R8G8Unorm, R8G8Uint],
            P010 | P016 => &[R16Unorm, R16Uint, R16G16Unorm, R16G16Uint, R32Uint],
            Yuy2 => &[R8G8B8A8Unorm, R8G8B8A8Uint, R8G8B8G8Unorm, R32Uint],
            Opaque420 => &[],
            _ => return None,
        })
    }

    /// Whether its second plane holds chroma, at half the width and half the height.
    #[inline]
    pub(crate) const fn has_chroma_plane(self) -> bool {
        matches!(self, Nv12 | P010 | P016)
    }

    /// The plane of a texture of this format that a view of the format `view` shows.
    #[inline]
    pub const fn plane_viewed_as(self, view: Format) -> u32 {
        if self.has_chroma_plane() { (view.bytes() > self.bytes()) as u32 } else { view.view_plane() }
    }

    pub(super) fn video_support(self) -> Option<(FormatSupport1, FormatSupport2)> {
        type S = FormatSupport1;
        let has_views = !self.video_views()?.is_empty();
        let mut support = S::TEXTURE2D;
        support.set(S::SHADER_LOAD | S::SHADER_SAMPLE | S::SHADER_GATHER | S::TYPED_UNORDERED_ACCESS_VIEW, has_views);
        support.set(S::RENDER_TARGET | S::BLENDABLE, self.has_chroma_plane());
        Some((support, if has_views { FormatSupport2::UAV_TYPED_STORE } else { FormatSupport2::empty() }))
    }
}
