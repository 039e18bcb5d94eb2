//! Where the ticks of an axis stand, and what they say.

/// The round step that gives ticks at least `least` apart.
pub fn tick_step(least: f64) -> f64 {
    let power = libm::exp10(libm::log10(least).floor());
    [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power).find(|&step| step >= least).unwrap_or(10.0 * power)
}

pub fn ticks(low: f64, high: f64, step: f64) -> impl Iterator<Item = f64> + Clone {
    let first = (low / step).ceil();
    (0..200).map(move |index| (first + f64::from(index)) * step + 0.0).take_while(move |&value| value <= high)
}

pub fn tick_label(value: f64, step: f64) -> String {
    let text = if (1e-5..1e9).contains(&step) || value == 0.0 {
        format!("{value:.*}", if step < 1e-5 { 0 } else { (-libm::log10(step).floor()).max(0.0) as usize })
    } else {
        let digits = libm::log10(value.abs()).floor() - libm::log10(step).floor();
        format!("{value:.*e}", digits.clamp(0.0, 12.0) as usize)
    };
    text.replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbouring_ticks_read_differently_at_any_scale() {
        let labels = |low, high, least| {
            let step = tick_step(least);
            ticks(low, high, step).map(|value| tick_label(value, step)).collect::<Vec<_>>()
        };
        assert_eq!(labels(-0.25, 0.3, 0.15), ["−0.2", "0.0", "0.2"]);
        assert_eq!(labels(0.0, 1200.0, 400.0), ["0", "500", "1000"]);
        assert_eq!(labels(0.0, 1.6e-12, 4e-13), ["0", "5e−13", "1.0e−12", "1.5e−12"]);
    }
}
