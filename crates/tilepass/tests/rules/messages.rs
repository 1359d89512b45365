//! What a message says, and what the info queue does with it.

use crate::kit::*;
use std::sync::{Arc, Mutex};

fn note(id: u32, severity: Severity) -> Message {
    Message::new(Category::ApplicationDefined, severity, id, "a note")
}

fn ids(queue: &InfoQueue) -> Vec<u32> {
    queue.messages().iter().map(|message| message.id).collect()
}

#[test]
fn a_message_says_where_what_and_what_to_change() {
    let messages = Gpu::run(|g| {
        let shadows = g.target(RGBA, 1).named("shadow\x1b map");
        let scene = g.new_view(RGBA, 1);
        g.srv(&shadows, ViewDesc::default());
        g.list.set_name("main");
        g.list.begin_event("Frame");
        g.pass(scene, CLEAR, STORE, PLAIN);
        g.list.begin_event("Lighting");
        g.begin(scene, LOAD, STORE, PLAIN);
        g.set_up(|_| {});
        g.draw();
        g.draw();
        g.set_up(|desc| desc.pixel_shader = PS_IMAGE);
        g.set_table();
        g.draw();
        g.list.end_render_pass();
    });
    let expected = "DrawInstanced, draw 3 of pass 2 of list \"main\", in \"Frame/Lighting\": texture \"shadow\\u{1b} map\" is in \
        RENDER_TARGET, and is used as PIXEL_SHADER_RESOURCE. Each subresource is in a state that allows its use, or can be \
        promoted to one. Add a transition barrier before the use.";
    let said: Vec<_> =
        messages.iter().map(|message| (message.category, message.severity, &*message.description)).collect();
    assert_eq!(said, [(Category::Execution, Severity::Error, expected)]);
}

#[test]
fn with_checking_off_only_what_has_an_effect_is_reported() {
    let g = &mut Gpu::new(Check::Off);
    let texture = g.texture();
    g.transition(&texture, S::COPY_DEST, S::COPY_DEST);
    g.list.draw(0..3, 0..1);
    g.submit();
    assert_eq!(ids(g.device.info_queue()), [1045]);
}

#[test]
fn filters_decide_what_is_stored_and_what_is_shown() {
    let g = Gpu::new(Check::Rules);
    let queue = g.device.info_queue();
    let deny = MessageSet { ids: vec![2], ..Default::default() };
    queue.storage_filters(|stack| stack.push(MessageFilter { deny, ..Default::default() }));
    [note(1, Severity::Error), note(2, Severity::Error), note(3, Severity::Info)]
        .into_iter()
        .for_each(|note| queue.add(note));
    assert_eq!((ids(queue), queue.counts().denied), (vec![1, 3], 1));
    let allow = MessageSet { severities: vec![Severity::Info], ..Default::default() };
    queue.retrieval_filters(|stack| stack.push(MessageFilter { allow, ..Default::default() }));
    assert_eq!((ids(queue), queue.counts().stored), (vec![3], 2));
}

#[test]
fn past_the_limit_the_oldest_messages_go() {
    let g = Gpu::new(Check::Rules);
    let queue = g.device.info_queue();
    queue.set_limit(2);
    (1..=5).for_each(|id| queue.add(note(id, Severity::Info)));
    assert_eq!((ids(queue), queue.counts().discarded), (vec![4, 5], 3));
}

#[test]
fn callbacks_follow_the_filter_unless_they_ignore_it() {
    let g = Gpu::new(Check::Rules);
    let queue = g.device.info_queue();
    let heard = Arc::new(Mutex::new(Vec::new()));
    let [filtered, _] = [false, true].map(|ignores| {
        let heard = heard.clone();
        queue.register(ignores, move |message| heard.lock().unwrap().push((ignores, message.id)))
    });
    let deny = MessageSet { ids: vec![2], ..Default::default() };
    queue.storage_filters(|stack| stack.extend(&MessageFilter { deny, ..Default::default() }));
    (1..=2).for_each(|id| queue.add(note(id, Severity::Info)));
    assert!(queue.unregister(filtered));
    queue.add(note(3, Severity::Info));
    assert_eq!(*heard.lock().unwrap(), [(false, 1), (true, 1), (true, 2), (true, 3)]);
}
