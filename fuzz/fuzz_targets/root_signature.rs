//! Each input is an `RTS0` part. One that can be read and written again must read back the same.

#![no_main]

use std::sync::LazyLock;
use tilepass::{Device, DeviceDesc, RootSignatureDesc};
use tilepass_shader::container;

static DEVICE: LazyLock<Device> = LazyLock::new(|| {
    let device = Device::new(&DeviceDesc::default()).unwrap();
    device.info_queue().set_muted(true);
    device
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The seeds are whole containers, and most changes to one would only spoil its checksum.
    const PART_START: usize = 44;
    let blob = container::write(&[(*b"RTS0", bytes.get(PART_START..).unwrap_or_default())]);
    _ = DEVICE.create_root_signature_from_blob(&blob);
    if let Ok((desc, version)) = RootSignatureDesc::deserialize(&blob)
        && let Ok(written) = desc.serialize(version)
    {
        let (again, _) = RootSignatureDesc::deserialize(&written).unwrap();
        assert_eq!(again.serialize(version).unwrap(), written);
    }
});
