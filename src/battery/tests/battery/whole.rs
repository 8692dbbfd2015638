//! What holds for the battery as a whole, whatever tests its catalogue has.

use crate::support::*;
use rngpipe_battery::Checkpoint;
use rngpipe_battery::catalogue::{CATALOGUE, Catalogue, Statistical, Structural};

/// Streams that between them set off the rules on which finding explains which.
fn faulty_streams() -> Vec<Data> {
    let lcg = |a: u64, c: u64, m: u64| {
        let states = std::iter::successors(Some(1), move |z| Some((a * z + c) % m));
        integers(0..=m - 1, states.take(3000))
    };
    let good = words(1, 3000);
    let sticky = (0..good.len()).map(|i| good[i - usize::from(i > 0 && good[i] >> 62 == 0)] & 0xff);
    vec![
        lcg(65_539, 0, 1 << 31),
        lcg(5, 1, 16),
        lcg(16_807, 0, (1 << 31) - 1),
        integers(0..=255, sticky),
        integers(0..=0xffff, good.iter().map(|word| word >> 48 | 32)),
        integers(1..=6, good.iter().map(|word| 1 + (word % 7).min(5))),
        variates("poisson:4", sampled("poisson:4.5", 1, 3000)),
    ]
}

/// Every row gets a name that shares nothing with its old one, nor with any other row's.
#[test]
fn renaming_the_rows_changes_nothing_but_their_names() {
    let old_names = Vec::from_iter(Selection::ALL.listing().map(|(name, ..)| name));
    let alias = |row: usize| -> &'static str { format!("<{row}>").leak() };
    let tests = CATALOGUE.statistical.iter().enumerate().map(|(row, &test)| {
        let mut renamed: Statistical = test;
        renamed.name = alias(row);
        renamed
    });
    let searches = (CATALOGUE.statistical.len()..).zip(CATALOGUE.structural);
    let searches = searches.map(|(row, &search)| Structural { name: alias(row), ..search });
    let renamed = Box::leak(Box::new(Catalogue {
        statistical: Vec::from_iter(tests).leak(),
        structural: Vec::from_iter(searches).leak(),
    }));
    // A table's columns are as wide as its names, so spacing is not compared.
    let renderings = |report: Report| {
        let all = format!("{report}{report:#}{}", report.to_json());
        all.split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
    };
    for data in faulty_streams() {
        let settings = Settings { selection: Selection::all_of(renamed), ..Settings::default() };
        let under_aliases = renderings(data.battery(settings));
        assert!(under_aliases.contains("\"test\":\"<0>\""));
        let restored = (0..)
            .zip(&old_names)
            .fold(under_aliases, |text, (row, name)| text.replace(&format!("<{row}>"), name));
        assert_eq!(restored, renderings(data.battery(Settings::default())));
    }
}

#[test]
fn the_report_does_not_depend_on_how_the_values_are_cut_into_blocks() {
    let values: Vec<u32> = words(2, 100_000).iter().map(|&word| word as u32).collect();
    let selection = Selection::named(["statistical"]).unwrap();
    let report = |length: usize| {
        let mut battery =
            Battery::new(Model::WORDS, Settings { selection, ..Settings::default() }).unwrap();
        values.chunks(length).for_each(|part| _ = battery.feed(Block::Narrow(part)));
        report_of(battery.finish()).to_json()
    };
    let whole = report(values.len());
    assert!(whole.contains("\"count\":100000"));
    assert_eq!([report(777), report(40_000)], [whole.clone(), whole]);
}

#[test]
fn a_checkpoint_ends_an_endless_run_and_later_values_are_ignored() {
    let selection = Selection::named(["frequency"]).unwrap();
    let settings = Settings { selection, is_finite: false, ..Settings::default() };
    let mut battery = Battery::new(Model::WORDS, settings).unwrap();
    let good: Vec<u32> = words(3, 1 << 17).iter().map(|&word| word as u32).collect();
    let mut feed = |values: &[u32]| battery.feed(Block::Narrow(values));
    assert_eq!(feed(&good), None);
    assert_eq!(feed(&vec![0; 7 << 17]), Some(Checkpoint::Passed { count: 1 << 17 }));
    assert_eq!([feed(&good), feed(&good)], [Some(Checkpoint::Rejected); 2]);
    let report = battery.finish();
    assert_eq!((report.verdict, report.count), (Verdict::Fail, 1 << 20));
}
