//! Races between queues.

use super::*;

const RACE: [&str; 1] = ["error queue words race 16 [0, 16]"];

#[test]
fn a_wait_that_is_called_before_its_signal_orders_the_queues() {
    let faults = found(|gpu, words| {
        let [reader, writer] = ["reader", "writer"].map(|name| gpu.new_queue(name));
        let fence = gpu.device.create_fence(0).unwrap();
        reader.wait(&fence, 1).unwrap();
        gpu.load(words, 0);
        gpu.start_on(&reader);
        gpu.store(words, 0, 7);
        gpu.start_on(&writer);
        writer.signal(&fence, 1).unwrap();
    });
    assert_eq!(faults, NOTHING);
}

#[test]
fn a_wait_orders_only_what_came_before_the_first_signal_that_ends_it() {
    let waiting_for = |signals: [u64; 2], value| {
        found(|gpu, words| {
            let [reader, writer] = ["reader", "writer"].map(|name| gpu.new_queue(name));
            let fence = gpu.device.create_fence(0).unwrap();
            writer.signal(&fence, signals[0]).unwrap();
            gpu.store(words, 0, 7);
            gpu.start_on(&writer);
            writer.signal(&fence, signals[1]).unwrap();
            reader.wait(&fence, value).unwrap();
            gpu.load(words, 0);
            gpu.start_on(&reader);
        })
    };
    assert_eq!(waiting_for([1, 2], 2), NOTHING);
    assert_eq!(waiting_for([1, 2], 1), RACE);
    assert_eq!(waiting_for([1, 2], 0), RACE);
    assert_eq!(waiting_for([1, 1], 1), RACE);
}

#[test]
fn the_cpu_orders_two_queues_only_if_it_looks_at_the_fence() {
    let with = |look: &dyn Fn(&Fence)| {
        found(|gpu, words| {
            let [reader, writer] = ["reader", "writer"].map(|name| gpu.new_queue(name));
            gpu.store(words, 0, 7);
            gpu.start_on(&writer);
            look(&gpu.fence_after(&writer));
            gpu.load(words, 0);
            gpu.start_on(&reader);
        })
    };
    assert_eq!(with(&|_| {}), RACE);
    assert_eq!(with(&|fence| fence.wait(1)), NOTHING);
    assert_eq!(with(&|fence| assert_eq!(fence.completed_value(), 1)), NOTHING);
    assert_eq!(with(&|fence| fence.on_completion(1, || {})), NOTHING);
}

#[test]
fn queues_may_share_a_simultaneous_access_texture_texel_by_texel() {
    let sampling = |rect| {
        found(|gpu, _| {
            let [reader, writer] = ["reader", "writer"].map(|name| gpu.new_queue(name));
            let atlas = gpu.make("atlas", SIMULTANEOUS);
            let screen = gpu.make("screen", COLOR);
            gpu.implicit_pass(&atlas, None, &[fill(PATCH)]);
            gpu.start_on(&writer);
            atlas.decay();
            // Each pixel weighs its own texel and the one to its right.
            gpu.implicit_pass(&screen, None, &[Draw { number: 0.5, ..reading(rect, "ps_filter", &atlas) }]);
            gpu.start_on(&reader);
        })
    };
    assert_eq!(sampling(Rect::sized(29, 60)), NOTHING);
    assert_eq!(sampling(Rect::sized(30, 60)), ["error queue atlas race 25 [30, 10, 31, 35]"]);
}

#[test]
fn a_mip_that_is_not_sampled_may_be_streamed_in() {
    let copying_to = |mip: u32| {
        found(|gpu, _| {
            let [reader, writer] = ["reader", "writer"].map(|name| gpu.new_queue(name));
            let streamed = gpu.make("streamed", ResourceDesc { mip_levels: 2, ..COLOR });
            let source = gpu.make("source", ResourceDesc { width: 100u64 >> mip, height: 60u32 >> mip, ..COLOR });
            let screen = gpu.make("screen", COLOR);
            gpu.clear(&source, RED, &[]);
            gpu.transition(&source, ResourceStates::COPY_SOURCE);
            gpu.submit();
            let call = |list: &mut CommandList| {
                list.set_root_descriptor_table(BindPoint::Graphics, IMAGE, streamed.srv.unwrap());
                list.draw(0..4, 0..1);
            };
            gpu.implicit_pass(&screen, None, &[Draw { pixel_shader: "ps_filter", call: Some(&call), ..fill(WHOLE) }]);
            gpu.start_on(&reader);
            let [to, from] =
                [(&streamed, mip), (&source, 0)].map(|(thing, mip)| CopyLocation::Subresource(&thing.resource, mip));
            gpu.list.copy_texture_region(to, [0; 3], from, None);
            gpu.start_on(&writer);
        })
    };
    assert_eq!(copying_to(1), NOTHING);
    assert_eq!(copying_to(0), ["error queue streamed race 6000 [0, 0, 100, 60]"]);
}
