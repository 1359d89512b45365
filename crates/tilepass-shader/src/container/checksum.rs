//! The container's checksum: MD5's compression function with a padding of its own.

use md5::block_api::compress;

const BLOCK: usize = 64;
const INITIAL_STATE: [u32; 4] = [0x6745_2301, 0xefcd_ab89, 0x98ba_dcfe, 0x1032_5476];

pub(super) fn compute(bytes: &[u8]) -> [u8; 16] {
    let mut state = INITIAL_STATE;
    let (blocks, tail) = bytes.as_chunks::<BLOCK>();
    compress(&mut state, blocks);

    // Unlike MD5, the last block starts with the length in bits and ends with a second form of it.
    let bits = (bytes.len() as u32).wrapping_mul(8);
    let mut last = [0; BLOCK];
    let pad = |block: &mut [u8]| {
        block[..tail.len()].copy_from_slice(tail);
        block[tail.len()] = 0x80;
    };
    if tail.len() < BLOCK - 8 {
        pad(&mut last[4..]);
    } else {
        let mut block = [0; BLOCK];
        pad(&mut block);
        compress(&mut state, &[block]);
    }
    last[..4].copy_from_slice(&bits.to_le_bytes());
    last[BLOCK - 4..].copy_from_slice(&(bits >> 2 | 1).to_le_bytes());
    compress(&mut state, &[last]);

    std::array::from_fn(|index| state[index / 4].to_le_bytes()[index % 4])
}
