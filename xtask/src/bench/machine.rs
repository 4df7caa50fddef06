//! What a benchmark ran on.

use fiesta_core::InstructionSet;

/// The processor's name, where the system tells it.
pub fn processor() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let value = |key: &str| field(&info, key);
    match (value("model name"), value("cpu family"), value("model")) {
        (Some(name), Some(family), Some(model)) => {
            format!("{name} (family {family}, model {model})")
        }
        _ => std::env::consts::ARCH.to_owned(),
    }
}

/// AVX2, which the paper's onboard computer has, or else the best that there is.
pub fn onboard_instructions() -> InstructionSet {
    let available = InstructionSet::available();
    if available.contains(&InstructionSet::Avx2) { InstructionSet::Avx2 } else { available[0] }
}

/// This process's peak resident size in bytes, where the system tells it.
pub fn peak_resident_bytes() -> Option<f64> {
    peak_resident_bytes_of(std::process::id())
}

pub fn peak_resident_bytes_of(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    Some(field(&status, "VmHWM")?.trim_end_matches(" kB").parse::<f64>().ok()? * 1024.0)
}

fn field<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    let mut pairs = text.lines().filter_map(|line| line.split_once(':'));
    pairs.find(|(name, _)| name.trim() == key).map(|(_, value)| value.trim())
}
