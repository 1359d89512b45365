//! Resolves, in a pass or by a call. Each function gives the region to resolve, unless it is empty.

use std::sync::Arc;

use tilepass_raster::ResolveMode;
use tilepass_texture::{Format, Rect};

use crate::command::{Aspect, ResolveRegion};
use crate::debug::{RuleResult, breach, require};
use crate::desc::{ResolveSubresource, ResourceDimension, Subresources};
use crate::objects::{ResourceData, SubresourceOf, TargetView};
use crate::record::pass_desc::Resolve;

pub fn in_pass(
    view: &TargetView,
    aspect: Aspect,
    resolve: &Resolve,
    part: &ResolveSubresource,
) -> RuleResult<Option<ResolveRegion>> {
    let source = resolve.source.data();
    let part = ResolveSubresource { rect: part.rect.filter(|&rect| rect != Rect::default()), ..*part };
    let region = region(resolve.destination.data(), source, &part, resolve.format, resolve.mode)?;
    let is_in_view = Arc::ptr_eq(source, &view.resource)
        && view.subresources(aspect.plane()).overlaps(&Subresources::one(&source.shape, part.source));
    require!(
        is_in_view,
        PassCannotResolve(source),
        "{} is not in the {aspect} of the view",
        source.describe(part.source)
    );
    Ok(region)
}

pub fn whole(
    destination: &Arc<ResourceData>,
    to: u32,
    source: &Arc<ResourceData>,
    from: u32,
    format: Format,
) -> RuleResult<Option<ResolveRegion>> {
    let part = ResolveSubresource { source: from, destination: to, ..ResolveSubresource::default() };
    let [to, from] = sides(destination, source, &part)?;
    require!(to.surface().rect() == from.surface().rect(), ResolveMismatch(source), "{from} and {to} differ in size");
    region(destination, source, &part, format, ResolveMode::Average)
}

pub fn region(
    destination: &Arc<ResourceData>,
    source: &Arc<ResourceData>,
    part: &ResolveSubresource,
    format: Format,
    mode: ResolveMode,
) -> RuleResult<Option<ResolveRegion>> {
    let [destination, source] = sides(destination, source, part)?;
    let [to_desc, from_desc] = [&destination, &source].map(|side| side.resource.desc);
    let are_alike = to_desc.format.family() == from_desc.format.family() && destination.plane() == source.plane();
    require!(
        are_alike,
        ResolveMismatch(source.resource),
        "{source} is {}, and {destination} is {}",
        from_desc.format,
        to_desc.format
    );
    let samples_fit = to_desc.samples == if mode == ResolveMode::Decompress { from_desc.samples } else { 1 };
    require!(
        samples_fit,
        ResolveSampleCount(source.resource),
        "{mode:?} goes from {} samples of {source} to {} of {destination}",
        from_desc.samples,
        to_desc.samples
    );
    let format = plane_format(&source, format, mode)?;
    let from = part.rect.unwrap_or(source.surface().rect());
    let landing = Rect::at(part.to[0], part.to[1], from.width(), from.height());
    let is_inside =
        |rect: Rect, side: &SubresourceOf| rect.right <= side.surface().width && rect.bottom <= side.surface().height;
    let fits = from.left <= from.right
        && from.top <= from.bottom
        && is_inside(from, &source)
        && is_inside(landing, &destination);
    require!(fits, ResolveRectangle(source.resource), "{from:?} of {source} goes to {:?} of {destination}", part.to);
    Ok((!from.is_empty()).then_some(ResolveRegion { destination, to: part.to, source, from, format, mode }))
}

pub fn format_is_no_depth(source: &ResourceData, format: Format) -> RuleResult {
    require!(!format.is_depth(), ResolveDepthFormat(source), "{} is resolved as {format}", source.object);
    Ok(())
}

/// A source of one sample is a mistake, though what it means is plain.
pub fn source_has_samples(region: &ResolveRegion) -> RuleResult {
    let is_fine = region.mode == ResolveMode::Decompress || region.source.resource.desc.samples > 1;
    require!(is_fine, ResolveSampleCount(region.source.resource), "{} has one sample", region.source);
    Ok(())
}

fn sides(
    destination: &Arc<ResourceData>,
    source: &Arc<ResourceData>,
    part: &ResolveSubresource,
) -> RuleResult<[SubresourceOf; 2]> {
    let is_2d = |resource: &ResourceData| resource.desc.dimension == ResourceDimension::Texture2D;
    require!(is_2d(destination), ResolveDestination(destination), "the destination is {}", destination.object);
    require!(is_2d(source), ResolveSource(source), "the source is {}", source.object);
    let side = |resource: &Arc<ResourceData>, index| {
        let missing = || breach!(ResolveSubresourceIndex, "{} has no subresource {index}", resource.object);
        SubresourceOf::new(resource, index).ok_or_else(|| missing().about(&resource.object))
    };
    Ok([side(destination, part.destination)?, side(source, part.source)?])
}

fn plane_format(source: &SubresourceOf, format: Format, mode: ResolveMode) -> RuleResult<Format> {
    let own = source.resource.desc.format;
    let plane = source.plane();
    if mode == ResolveMode::Decompress {
        return Ok(own.plane_format(plane));
    }
    let names_plane = match own.has_stencil() {
        true if format.family() == own.family() => format.is_depth() || format.view_plane() == plane,
        true => format == own.plane_format(plane),
        false => format.family() == own.family(),
    };
    let arithmetic = if own.has_stencil() { own.plane_format(plane) } else { format };
    let can_resolve = !format.is_typeless()
        && (own.has_stencil() || format.is_depth() || format.is_render_target())
        && !(mode == ResolveMode::Average && arithmetic.is_integer());
    require!(
        names_plane && can_resolve,
        ResolveFormat(source.resource),
        "{source} is {own}, and is resolved by {mode:?} as {format}"
    );
    Ok(arithmetic)
}
