//! The vendor's Rust client at the stream work of job.ts.

use motorcortex_rust::blocking::{Request, Subscribe};
use motorcortex_rust::{parse_url, ConnectionOptions};
use serde_json::{json, Value};
use std::sync::{Arc, Mutex};
use std::thread::sleep;
use std::time::{Duration, Instant};

#[derive(Default)]
struct Tally {
    count: u64,
    lost: f64,
    wrong: u64,
    last_cycle: Option<f64>,
}

fn cpu_seconds() -> f64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer is to a live timespec.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let job: Value = serde_json::from_str(&std::env::args().nth(1).ok_or("no job")?)?;
    let number = |key: &str| job[key].as_f64().expect("a number");
    let (request_url, stream_url) = parse_url(job["url"].as_str().ok_or("no url")?)?;
    let options = ConnectionOptions::new(String::new(), 5000, 5000);
    let request = Request::connect_to(&request_url, options.clone())?;
    request.request_parameter_tree()?;
    let subscriber = Subscribe::connect_to(&stream_url, options)?;

    let mut paths = vec!["root/Plant/cycle".to_string()];
    paths.extend((0..number("doubles") as usize - 1).map(|index| format!("root/Signals/value{index}")));
    let subscription = subscriber.subscribe(&request, paths, "rust", 1)?;
    let tally = Arc::new(Mutex::new(Tally::default()));
    let shared = Arc::clone(&tally);
    subscription.notify(move |frame| {
        let Some((_, values)) = frame.read_all::<f64>() else { return };
        // The test controller lays a group out in reverse.
        let cycle = values[values.len() - 1];
        let mut tally = shared.lock().unwrap();
        tally.count += 1;
        tally.lost += tally.last_cycle.map_or(0.0, |last| cycle - last - 1.0);
        tally.wrong += u64::from(values[values.len() - 2] != 0.5);
        tally.last_cycle = Some(cycle);
    });

    sleep(Duration::from_secs_f64(number("warmUpS")));
    *tally.lock().unwrap() = Tally::default();
    let (cpu, began) = (cpu_seconds(), Instant::now());
    sleep(Duration::from_secs_f64(number("seconds")));
    let Tally { count, lost, wrong, .. } = *tally.lock().unwrap();
    let seconds = began.elapsed().as_secs_f64();
    println!("result {}", json!({ "count": count, "lost": lost, "wrong": wrong, "seconds": seconds, "cpuSeconds": cpu_seconds() - cpu }));
    std::process::exit(0)
}
