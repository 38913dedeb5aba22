//! Times the price pass beside the memory's bandwidth: `price-pass INSTANCE THREADS` prints JSON.

use std::hint::black_box;
use std::num::NonZeroUsize;
use std::time::Instant;

use workbench::measure::{PricePass, price_pass};
use workbench::{Settings, read_instance};

/// The most bytes a second that the threads read and write back, in an array far larger than any cache.
fn bandwidth(threads: usize) -> f64 {
    let mut values = vec![1.0_f32; 1 << 27];
    let (bytes, share) = (size_of_val(&*values) as f64, values.len().div_ceil(threads));
    let sweep = |_| {
        let began = Instant::now();
        std::thread::scope(|scope| {
            for part in values.chunks_mut(share) {
                scope.spawn(|| black_box(part).iter_mut().for_each(|value| *value += 1.0));
            }
        });
        bytes / began.elapsed().as_secs_f64()
    };
    (0..5).map(sweep).fold(0.0, f64::max)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, path, threads] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: price-pass INSTANCE THREADS".into());
    };
    let (threads, mut settings) = (threads.parse::<NonZeroUsize>()?, Settings::default());
    settings.threads = Some(threads);
    let PricePass { links, bytes, time } = price_pass(&read_instance(path)?, &settings)?;
    let (seconds, bandwidth) = (time.as_secs_f64(), bandwidth(threads.get()));
    println!(
        "{}",
        serde_json::json!({"links": links, "bytes": bytes, "seconds": seconds, "bandwidth": bandwidth})
    );
    Ok(())
}
