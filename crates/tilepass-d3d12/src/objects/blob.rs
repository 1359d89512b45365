use crate::com::*;
use crate::declarations::*;

pub struct Blob(Vec<u8>);

chains!(Blob: ID3D10Blob_Vtbl);

impl Class for Blob {}

impl Blob {
    pub unsafe fn give(bytes: Vec<u8>, out: *mut Unknown) -> Outcome {
        output(out, "the blob")?;
        Com::create(Blob(bytes)).query(&IID_ID3D10Blob, out)
    }
}

impl ID3D10Blob for Com<Blob> {
    unsafe fn GetBufferPointer(&self) -> Outcome<Unknown> {
        Ok(self.0.as_ptr().cast_mut().cast())
    }

    unsafe fn GetBufferSize(&self) -> Outcome<usize> {
        Ok(self.0.len())
    }
}
