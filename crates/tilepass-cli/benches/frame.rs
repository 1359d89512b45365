//! Times the demo's frame at 1920×1080, recording included, by thread count, SIMD level and checking.

use std::time::Instant;

use tilepass::{Check, DeviceDesc, SimdLevel};
use tilepass_cli::demo::{Declarations, Demo};

const ROUNDS: usize = 41;

struct Case {
    name: String,
    demo: Demo,
    declarations: Declarations,
    /// The case that this one is compared with.
    baseline: usize,
    milliseconds: Vec<f64>,
}

fn main() -> Result<(), tilepass::Error> {
    let best = DeviceDesc::default().render.simd;
    let mut cases = Vec::new();
    let mut add = |threads, simd: SimdLevel, check, declarations, baseline: Option<usize>| {
        let mut desc = DeviceDesc::default().with_check(check);
        (desc.render.threads, desc.render.simd) = (threads, simd);
        let name = format!("{threads} thread(s), {}, check {check}, {declarations:?}", simd.name());
        let demo = Demo::new(&desc, [1920, 1080])?;
        let baseline = baseline.unwrap_or(cases.len());
        cases.push(Case { name, demo, declarations, baseline, milliseconds: Vec::new() });
        Ok::<_, tilepass::Error>(cases.len() - 1)
    };
    let one_thread = add(1, best, Check::Off, Declarations::Right, None)?;
    let unchecked = add(2, best, Check::Off, Declarations::Right, Some(one_thread))?;
    add(2, best, Check::Rules, Declarations::Right, Some(unchecked))?;
    add(2, best, Check::All, Declarations::Right, Some(unchecked))?;
    let mistaken = add(2, best, Check::Off, Declarations::Mistaken, None)?;
    add(2, best, Check::All, Declarations::Mistaken, Some(mistaken))?;
    let mut portable = None;
    for simd in SimdLevel::available() {
        portable = portable.or(Some(add(2, simd, Check::Off, Declarations::Right, portable)?));
    }

    // Taking turns spreads the machine's other load evenly.
    for _ in 0..ROUNDS {
        for case in &mut cases {
            let start = Instant::now();
            case.demo.draw(case.declarations)?;
            case.milliseconds.push(start.elapsed().as_secs_f64() * 1e3);
        }
    }
    cases.iter_mut().for_each(|case| case.milliseconds.sort_by(f64::total_cmp));
    let median = |case: &Case| case.milliseconds[ROUNDS / 2];
    println!("{:<46}{:>10}{:>10}", "", "median ms", "least ms");
    for (index, case) in cases.iter().enumerate() {
        let time = median(case);
        let baseline = &cases[case.baseline];
        let ratio = match time / median(baseline) {
            _ if case.baseline == index => String::new(),
            ratio if ratio < 0.9 => format!("  {:.2} times the speed of: {}", ratio.recip(), baseline.name),
            ratio => format!("  {ratio:.2} times the time of: {}", baseline.name),
        };
        println!("{:<46}{time:>10.2}{:>10.2}{ratio}", case.name, case.milliseconds[0]);
    }
    Ok(())
}
