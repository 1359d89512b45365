use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use tilepass_shader::{Binding, DescriptorArray, RangeKind};
use tilepass_texture::{
    BufferLayout, ComponentMapping, Descriptor, Format, Region, ResourceId, Texture, TextureDesc, TextureView,
    TextureViewDesc, ViewDimension, ViewKind,
};

use crate::harness::*;

#[test]
fn arrays_and_constants_are_indexed_at_run_time() {
    let mut constants: Vec<u32> = (0..32).collect();
    constants[0] = 8;
    constants[4] = 5;
    let as_buffer = one(view(ViewKind::ConstantBuffer, BufferLayout::Raw, 0, &buffer(&constants)));
    for binding in [root_constants(&constants), as_buffer] {
        let inputs = random_inputs(320);
        let bindings = vec![(RangeKind::Cbv, 0, binding)];
        Job { bindings, ..job(&inputs) }.expect("cs_arrays", |_, [x, y, z, w]| {
            let own = if y % 8 == z % 8 { 100 } else { x.wrapping_add(z % 8) };
            [[own, [2, 3, 5, 7, 11, 13][w as usize % 6], x % 8 * 4 + 1, 22]]
        });
    }
}

#[test]
fn groups_share_memory_across_barriers() {
    for (name, threads, groups) in [("cs_small_groups", 20, 29), ("cs_large_groups", 600, 3)] {
        let inputs = random_inputs(threads * groups);
        job(&inputs).expect(name, |thread, _| {
            let group = &inputs[thread - thread % threads..][..threads];
            let over = |combine: fn(u32, u32) -> u32| group.iter().map(|input| input[0]).fold(0, combine);
            [[over(u32::wrapping_add), over(u32::max), over(|a, b| a ^ b), group[threads - 1 - thread % threads][0]]]
        });
    }
}

#[test]
fn loads_at_neighbouring_indices_each_get_their_own_word() {
    let inputs = random_inputs(5 * 64);
    Job { counts: Some([5, 1, 1]), ..job(&inputs) }.expect("cs_neighbours", |thread, [x, y, ..]| {
        let (square, index) = (&inputs[thread / 64 * 64..], thread % 64);
        let weighed = |at: &dyn Fn(usize) -> usize| {
            (0..8).fold(0u32, |sum, k| sum.wrapping_add(square[at(k)][0].wrapping_mul(k as u32 + 1)))
        };
        let [row, column] = [weighed(&|k| index / 8 * 8 + k), weighed(&|k| 8 * k + index % 8)];
        [[row, column, weighed(&|k| y as usize & 63 | k), x.wrapping_add(thread as u32)]]
    });
}

#[test]
fn indices_that_follow_from_thread_ids_reach_their_words() {
    for (name, threads, groups) in [("cs_short_lines", 48, 13), ("cs_long_lines", 512, 3)] {
        let inputs = random_inputs(threads * groups);
        job(&inputs).expect(name, |thread, _| {
            let (group, index) = (thread / threads, thread % threads);
            let own = &inputs[group * threads..];
            let second = |at: usize| if own[at][1] & 1 != 0 { 1 } else { own[at][2] };
            let taps = (0..inputs[0][3] as usize % 2 + 3).filter(|&k| index >= k);
            let sum = taps.fold(0u32, |sum, k| sum.wrapping_add(second(index - k).wrapping_mul(k as u32 + 1)));
            let rewritten = if index % 16 < 8 { 7 * (index as u32 % 16) } else { own[index % 16][0] };
            [[own[index / 8][0], own[index ^ 8][0], second(index % 8 + group), sum], [rewritten, 0, 0, 0]]
        });
    }
}

#[test]
fn lanes_beyond_a_shared_array_read_zero_and_spare_its_neighbours() {
    job(&[[0; 4]; 32 * 11]).expect("cs_overhangs", |thread, _| {
        let (group, index) = (thread as i32 / 32, thread as i32 % 32);
        let middle = |at: i32| if (0..16).contains(&at) { at as u32 + 5 } else { 0 };
        [[1, 2, middle(index - 3), middle(index + 4 * group - 12)]]
    });
}

#[test]
fn short_branches_give_each_lane_the_values_of_its_own_way() {
    let inputs = random_inputs(5 * 64);
    Job { counts: Some([5, 1, 1]), ..job(&inputs) }.expect("cs_running_sums", |thread, _| {
        let (group, index) = (&inputs[thread / 64 * 64..], thread % 64);
        let sum = group[..=index].iter().fold(0u32, |sum, input| sum.wrapping_add(input[0]));
        let squares = (0..6).map(|bit| (index as u32 & 1 << bit).pow(2)).sum::<u32>();
        [[sum, squares.wrapping_add(if index % 2 == 0 { group[63][0] } else { 0 }), 0, 0]]
    });
}

#[test]
fn threads_know_their_place() {
    Job { counts: Some([2, 3, 4]), ..job(&[[0; 4]; 288]) }.expect("cs_ids", |thread, _| {
        let [x, y, z] = [thread % 6, thread / 6 % 6, thread / 36].map(|part| part as u32);
        [[x / 3, y / 2, z / 2, x % 3 + 3 * (y % 2) + 6 * (z % 2)], [x % 3, y % 2, z % 2, 0]]
    });
}

#[test]
fn uavs_take_stores_atomics_and_appends() {
    let inputs = random_inputs(320);
    let firsts = || inputs.iter().map(|input| input[0]);
    each_form("cs_uavs", |shader, executor| {
        let [bytes, appended, counter, typed] = [4 + 640, 320, 1, 4].map(|words| buffer(&vec![0; words]));
        let uav = |layout, region| view(ViewKind::UnorderedAccess, layout, 0, region);
        let views = [
            uav(BufferLayout::Raw, &bytes),
            uav(BufferLayout::Structured { stride: 4 }, &appended).with_counter(ResourceId(0), &counter, 0),
            uav(BufferLayout::Typed { format: Format::R32Uint, mapping: ComponentMapping::IDENTITY }, &typed),
        ];
        let bindings = (1..).zip(views).map(|(register, view)| (RangeKind::Uav, register, one(view))).collect();
        let outputs = Job { bindings, ..job(&inputs) }.run(shader, executor).unwrap().outputs;

        let least = firsts().map(|x| x as i32).min().unwrap() as u32;
        assert_eq!(contents(&bytes)[..3], [firsts().fold(0, u32::wrapping_add), least, 77]);
        assert_eq!(contents(&bytes)[4..], inputs.iter().flat_map(|input| [input[2], input[3]]).collect::<Vec<_>>());
        assert_eq!(outputs.iter().filter(|slots| slots[0][0] == 0).count(), 1, "one thread wins the exchange");
        assert!(outputs.iter().all(|slots| slots[0][1..] == [4 * 644, 0, 0]));
        let bits = |index| inputs.iter().skip(index).step_by(4).fold(0, |bits, input| bits | 1 << (input[1] % 32));
        assert_eq!(contents(&typed), [0, 1, 2, 3].map(bits));

        let mut odd: Vec<u32> = firsts().filter(|x| x & 1 == 1).collect();
        let mut got = contents(&appended)[..contents(&counter)[0] as usize].to_vec();
        odd.sort_unstable();
        got.sort_unstable();
        assert_eq!(got, odd);
    });
}

#[test]
fn each_lane_reads_its_own_descriptor() {
    let bindings =
        vec![(RangeKind::Srv, 3, Binding::Array(Arc::new(FourTables))), (RangeKind::Cbv, 0, root_constants(&[2]))];
    Job { bindings, ..job(&random_inputs(320)) }
        .expect("cs_descriptor_arrays", |_, [x, ..]| [[if x % 5 < 4 { x % 5 * 10 + 1 } else { 0 }, 20, 0, 0]]);
}

/// [`FourTables`], which notes what it is asked for, as a device does to check just those descriptors.
#[derive(Default)]
struct NotedTables(Mutex<BTreeSet<u32>>);

impl DescriptorArray for NotedTables {
    fn get(&self, index: u32) -> Option<Arc<Descriptor>> {
        self.0.lock().unwrap().insert(index);
        FourTables.get(index)
    }

    fn may_be_undefined(&self) -> bool {
        false
    }
}

#[test]
fn a_descriptor_is_looked_up_only_if_a_thread_reaches_it() {
    for (condition, indices) in [(0, &[1][..]), (1, &[1, 2, 3])] {
        let tables = Arc::new(NotedTables::default());
        let bindings = vec![
            (RangeKind::Cbv, 0, root_constants(&[1, 2, 3])),
            (RangeKind::Cbv, 1, Binding::Array(tables.clone())),
            (RangeKind::Srv, 3, Binding::Array(tables.clone())),
        ];
        Job { bindings, ..job(&[[condition; 4]; 64]) }
            .expect("cs_optional_descriptors", |_, _| [[10, 20 * condition, 2 * condition, 0]]);
        assert_eq!(Vec::from_iter(tables.0.lock().unwrap().clone()), indices);
    }
}

#[test]
fn each_lane_gets_the_words_of_its_own_register() {
    // The last register is cut short.
    let constants: Vec<u32> = (100..130).collect();
    let word = |register: u32, component: usize| constants.get(register as usize * 4 + component).map_or(0, |&at| at);
    let as_buffer = one(view(ViewKind::ConstantBuffer, BufferLayout::Raw, 0, &buffer(&constants)));
    let mut inputs = random_inputs(320);
    inputs.iter_mut().step_by(2).for_each(|input| input[0] %= 9);
    for binding in [root_constants(&constants), as_buffer] {
        Job { bindings: vec![(RangeKind::Cbv, 0, binding)], ..job(&inputs) }
            .expect("cs_registers", |_, [x, y, ..]| [[word(x, 3), word(x, 1), word(x, 1), word(y % 8, 2)]]);
    }
}

#[test]
fn sizes_are_those_of_the_level_whether_lanes_or_the_draw_name_it() {
    let desc = TextureDesc { mip_levels: 3, ..TextureDesc::new_2d(Format::R8Unorm, 20, 6) };
    let texture = Texture::new(ResourceId(1), desc, &Region::allocate(desc.bytes()).unwrap(), false).unwrap();
    let whole = TextureViewDesc::whole(ViewKind::ShaderResource, ViewDimension::Texture2D, desc.format);
    let levels = Arc::new(Descriptor::Texture(TextureView::new(Arc::new(texture), whole).unwrap()));
    let sizes = |mip: u32| [[20, 6], [10, 3], [5, 1]].get(mip as usize).map_or([0, 0], |&sizes| sizes);
    let inputs = random_inputs(128);
    for common in [1, 4] {
        let bindings = vec![
            (RangeKind::Cbv, 0, root_constants(&[common])),
            (RangeKind::Srv, 3, Binding::Array(Arc::new(FourTables))),
            (RangeKind::Srv, 4, Binding::One(levels.clone())),
        ];
        Job { bindings, ..job(&inputs) }.expect("cs_sizes", |_, [own, ..]| {
            [[sizes(own)[0], sizes(own)[1], 3, 0], [sizes(common)[0], sizes(common)[1], 3, 2 * u32::from(common < 4)]]
        });
    }
}
