//! Races between the thread groups of one dispatch.

use super::*;

#[test]
fn a_group_must_not_read_what_another_changes() {
    let shifting = |shader, distance, groups| found(|gpu, words| gpu.run_groups(shader, words, [0, distance], groups));
    // The last thread of each group but the last reads the first word of the next.
    assert_eq!(shifting("cs_shift_words", 1, 3), ["warning uav-race words shader-fault 8 [16, 36]"]);
    assert_eq!(shifting("cs_shift_words", 0, 3), NOTHING);
    assert_eq!(shifting("cs_shift_words", 12, 3), NOTHING);
    assert_eq!(shifting("cs_shift_words", 1, 1), NOTHING);
    assert_eq!(shifting("cs_shift_coherent_words", 1, 3), NOTHING);
}
