//! Specs that are too long, or too alike, to keep as files. RTLola reads them too.

/// A bank of lock-in amplifiers: ten float streams and one trigger for each channel.
pub fn wide(channels: usize) -> String {
    let channel = |c: usize| {
        let carrier = carrier(c);
        format!(
            "input x{c}: Float64
output i{c} := x{c} * cos({carrier:?} * clock)
output q{c} := x{c} * sin({carrier:?} * clock)
output level{c} := arctan(x{c} * x{c})
output slow_i{c} := 0.95 * slow_i{c}.offset(by: -1).defaults(to: 0.0) + 0.05 * i{c}
output slow_q{c} := 0.95 * slow_q{c}.offset(by: -1).defaults(to: 0.0) + 0.05 * q{c}
output noise{c} := 0.99 * noise{c}.offset(by: -1).defaults(to: 0.0) + 0.01 * level{c}
output amplitude{c} := sqrt(slow_i{c} * slow_i{c} + slow_q{c} * slow_q{c})
output phase{c} := arctan(slow_q{c} / (abs(slow_i{c}) + 0.000000001))
output gain{c} := 0.5 ** noise{c}
output drift{c} := gain{c} * amplitude{c} * sin(phase{c} - phase{c}.offset(by: -1).defaults(to: 0.0))
trigger abs(drift{c}) > 0.1 \"Channel {c} lost its lock.\"
"
        )
    };
    std::iter::once("import math\ninput clock: Float64\n".to_owned())
        .chain((0..channels).map(channel))
        .collect()
}

/// The carrier of a channel of [`wide`], in radians a second.
pub fn carrier(channel: usize) -> f64 {
    300.0 + 7.0 * channel as f64
}

/// A moving sum over `length` samples, which compares each sample with the mean and with an old one.
pub fn window(length: usize) -> String {
    let half = length / 2;
    let margin = 1500 * length;
    format!(
        "input pressure: Int32
output sum: Int32 := sum.offset(by: -1).defaults(to: 0) + pressure - pressure.offset(by: -{length}).defaults(to: 0)
trigger pressure * {length} - sum > {margin} \"Far above the mean.\"
trigger pressure - pressure.offset(by: -{half}).defaults(to: 0) < -1500 \"Far below an earlier value.\"
"
    )
}

/// `spec` with 200 more requirements of four forms, which read only so many further inputs.
pub fn with_other_requirements(spec: &str, inputs: usize) -> String {
    let declarations = (0..inputs).map(|input| format!("input other_{input}: Float32\n"));
    let requirements = (0..200).map(|number| {
        let input = format!("other_{}", number % inputs);
        let neighbour = format!("other_{}", (number + 1) % inputs);
        let limit = format!("{number}.0");
        let duration = format!("{}ms", number + 1);
        let text = match number / 50 {
            0 => format!(": {input} < {limit}"),
            1 => format!(": !held({input} > {limit}, {duration})"),
            2 => format!(" while {neighbour} > 0.0: {input} < {limit}"),
            _ => format!(" upon {input} > {limit} within {duration}: {neighbour} < 1.0"),
        };
        format!("require other_requirement_{number}{text}\n")
    });
    std::iter::once(spec.to_owned()).chain(declarations).chain(requirements).collect()
}
