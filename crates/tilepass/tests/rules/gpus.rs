//! What the chosen GPU does not offer.

use crate::kit::*;

/// Runs `program` on a device with a changed profile, and passes its messages on.
fn on_gpu<T>(g: &Gpu, change: impl FnOnce(&mut GpuProfile), program: impl FnOnce(&Device) -> T) {
    let mut desc = g.device.desc().clone();
    change(&mut desc.gpu);
    let device = Device::new(&desc).unwrap();
    device.info_queue().set_muted(true);
    program(&device);
    device.info_queue().messages().into_iter().for_each(|message| g.device.info_queue().add(message));
}

fn table_of(device: &Device, kind: RangeType, count: u32) -> Result<RootSignature> {
    let parameters = vec![RootParameter::table(&[DescriptorRange::new(kind, 0, count)])];
    device.create_root_signature(&RootSignatureDesc { parameters, ..Default::default() })
}

fn compute(device: &Device, shader: &[u8]) -> Result<PipelineState> {
    device.create_compute_pipeline_state(Some(&device.create_root_signature(&root_signature())?), shader)
}

fn reserved_buffer(device: &Device) -> Result<Resource> {
    device.create_reserved_resource(&ResourceDesc::buffer(1 << 16), S::COMMON, &[])
}

cases! {
    FeatureWithdrawn 1381 |g, bad| {
        let level = pick(bad, FeatureLevel::Level11_1, FeatureLevel::Level12_0);
        on_gpu(g, |gpu| gpu.feature_level = level, reserved_buffer)
    };
    BindingTier 699 |g, bad| {
        on_gpu(g, |gpu| gpu.binding_tier = 1, |device| table_of(device, RangeType::Srv, pick(bad, 129, 128)))
    };
    HeapTier 631 |g, bad| {
        let only_buffers = HeapFlags::DENY_RT_DS_TEXTURES | HeapFlags::DENY_NON_RT_DS_TEXTURES;
        let flags = pick(bad, HeapFlags::DENY_RT_DS_TEXTURES, only_buffers);
        let desc = HeapDesc { flags, ..HeapDesc::new(HeapType::Default, 1 << 16) };
        on_gpu(g, |gpu| gpu.heap_tier = 1, |device| device.create_heap(&desc))
    };
    WaveSizeUnsupported 322 |g, bad| {
        on_gpu(g, |gpu| gpu.wave_size = Some(pick(bad, 64, 32)), |device| compute(device, CS_WAVE_32).unwrap())
    };
}

#[test]
fn what_only_level_12_2_has_is_refused_below_it() {
    type Program = fn(&Device) -> bool;
    let programs: [(Rule, Program); 4] = [
        (Rule::FeatureWithdrawn, |device| compute(device, CS_QUERY).is_ok()),
        (Rule::FeatureWithdrawn, |device| device.create_state_object(StateObjectKind::Collection, &[]).is_ok()),
        (Rule::FeatureWithdrawn, |device| {
            let flags = RootSignatureFlags::LOCAL_ROOT_SIGNATURE;
            device.create_root_signature(&RootSignatureDesc { flags, ..Default::default() }).is_ok()
        }),
        (Rule::ResourceDimensions, |device| {
            let unaligned = ResourceDesc::texture_2d(Bc1Unorm, 6, 6);
            device.create_committed_resource(HeapType::Default, HeapFlags::empty(), &unaligned, S::COMMON).is_ok()
        }),
    ];
    for (rule, program) in programs {
        let at = |level, succeeds| {
            rules_broken(|g| on_gpu(g, |gpu| gpu.feature_level = level, |device| assert_eq!(program(device), succeeds)))
        };
        assert_eq!(at(FeatureLevel::Level12_1, false), [rule]);
        assert_eq!(at(FeatureLevel::Level12_2, true), []);
    }
}

#[test]
fn a_committed_resource_needs_no_heap_flags_at_heap_tier_1() {
    let commit = |device: &Device| {
        device.create_committed_resource(HeapType::Default, HeapFlags::empty(), &target_desc(RGBA), S::COMMON).unwrap()
    };
    assert_eq!(rules_broken(|g| on_gpu(g, |gpu| gpu.heap_tier = 1, commit)), []);
}
