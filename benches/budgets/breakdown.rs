//! A breakdown of a million clicks in 30 days, by the `reports` function's own binary.
//!
//! The clicks enter as pages of the log, as the click worker writes them, and the real fold makes the blocks.

use std::time::Instant;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use serde_json::Value;
use tributary::dev::Options;
use tributary_app::runtime::folding;
use tributary_domain::facts::{Dimensions, Facts, Measures};
use tributary_domain::time::TimeDelta;
use tributary_store::records::{FactPage, PackedFacts};
use tributary_store::{Draft, Tenant, keys};

use crate::host;
use crate::process::Process;
use crate::rig::{Rig, median, verdict};

const CLICKS: usize = 1_000_000;
const CLICKS_PER_PAGE: usize = 50;
const PAGES_PER_FOLD: usize = 80;
const LINKS: u64 = 200;

fn visit(random: &mut StdRng, sub_id: fn(&mut StdRng) -> String) -> Dimensions {
    let link = random.random_range(0..LINKS);
    let mut one_of = |name: &str, count: u32| Some(format!("{name}{}", random.random_range(0..count)).into());
    Dimensions {
        affiliate: (link + 1).into(),
        link: Some((link + 1).into()),
        campaign: Some(format!("Campaign {link}").into()),
        referrer: one_of("blog.example", 300),
        utm_source: one_of("source", 10),
        device: one_of("device", 3),
        country: one_of("", 40),
        sub_id: Some(sub_id(random).into()),
        ..Dimensions::default()
    }
}

async fn fill(rig: &Rig, sub_id: fn(&mut StdRng) -> String) {
    let (tenant, now, mut random) = (Tenant::of(&rig.cx.business), rig.cx.now(), StdRng::seed_from_u64(1));
    let (folds, click) =
        (CLICKS / CLICKS_PER_PAGE / PAGES_PER_FOLD, Measures { clicks: 1, ..Measures::default() });
    for fold in 0..folds {
        let mut draft = Draft::new(rig.cx.app.table.clone(), tenant, now, TimeDelta::zero(), String::new());
        let day = now.day() - TimeDelta::days((fold * 30 / folds) as i64);
        for page in 0..PAGES_PER_FOLD {
            let mut facts = Facts::default();
            (0..CLICKS_PER_PAGE).for_each(|_| facts.add(day, visit(&mut random, sub_id), click));
            let page =
                FactPage { id: format!("{fold}.{page}"), rows: PackedFacts::of(facts.rows()).unwrap() };
            draft.put(keys::fact_page(tenant, &page.id), &page).unwrap();
        }
        draft.commit().await.unwrap();
        folding::run(&rig.cx).await.unwrap();
    }
}

pub async fn run() {
    let few: fn(&mut StdRng) -> String = |random| format!("post{}", random.random_range(0..1_000));
    let distinct: fn(&mut StdRng) -> String = |random| format!("{:024x}", random.random::<u128>() >> 32);
    for (what, sub_id) in [("1,000 sub ids", few), ("a million sub ids", distinct)] {
        let rig = Rig::start(Options::in_memory()).await;
        rig.enrol(LINKS as usize).await;
        fill(&rig, sub_id).await;
        let mut reports = Process::start("reports", &host::environment(&rig.instance).await).await;
        println!("A breakdown of a million clicks with {what}:");
        for query in ["link", "referrer&utm_source=source7", "sub_id", "sub_id&format=csv"] {
            let event =
                host::http_event("GET", &format!("/v1/reports/breakdown?group_by={query}"), &rig.secret, "");
            let mut times = Vec::new();
            for _ in 0..5 {
                let started = Instant::now();
                let response = reports.invoke(&event).await;
                times.push(started.elapsed());
                if !query.contains('&') {
                    let body: Value = serde_json::from_str(response["body"].as_str().unwrap()).unwrap();
                    assert_eq!(body["data"]["totals"]["clicks"], CLICKS);
                }
            }
            let seconds = median(times);
            println!("  By {query}: {seconds:.2} s (at most 1: {})", verdict(seconds <= 1.0));
        }
        let peak = reports.peak_megabytes();
        println!("  Memory: {peak:.0} MB (at most 256: {})", verdict(peak <= 256.0));
    }
}
