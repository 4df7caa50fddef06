//! The block table against a hash table.

use fiesta_core::{BlockIndex, BlockTable};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::collections::HashMap;

/// Round the origin, and round places whose pages clash with those there.
fn block() -> impl Strategy<Value = BlockIndex> {
    ([-5..5, -5..5, -2..2], prop::sample::select(vec![0, 0, 1 << 14, -(1 << 26)]))
        .prop_map(|([x, y, z], far): ([i32; 3], i32)| BlockIndex::new(x + far, y, z))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn it_holds_what_a_hash_table_does(
        steps in prop::collection::vec((block(), 0..100usize, [0..10, 0..10, 0..10]), 1..200),
    ) {
        let (mut table, mut model) = (BlockTable::default(), HashMap::new());
        for (number, &(block, action, size)) in steps.iter().enumerate() {
            match action {
                0 => {
                    table.clear();
                    model.clear();
                }
                1..40 => {
                    let earlier = steps[number * action / 40].0;
                    table.remove(earlier);
                    model.remove(&earlier);
                }
                _ => prop_assert_eq!(table.get_or_insert(block, number), *model.entry(block).or_insert(number)),
            }
            prop_assert!(steps.iter().all(|(it, ..)| table.get(*it) == model.get(it).copied()));
            prop_assert_eq!(table.iter().count(), model.len());
            prop_assert_eq!(&table.iter().collect::<HashMap<_, _>>(), &model);

            let (last, mut found, mut inside) = (block.offset(size), HashMap::new(), model.clone());
            inside.retain(|it, _| (0..3).all(|axis| (block.to_array()[axis]..=last.to_array()[axis]).contains(&it.to_array()[axis])));
            prop_assert!(!table.any_in([block, last], |it, number| found.insert(it, number).is_some()));
            prop_assert_eq!(table.any_in([block, last], |_, _| true), !inside.is_empty());
            prop_assert_eq!(found, inside);
        }
    }
}
