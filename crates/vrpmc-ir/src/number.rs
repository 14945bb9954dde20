//! Numbers as people read them.

use std::fmt;

/// Shows ten significant digits at most, which hides the noise of floating point, and no trailing zeros.
#[derive(Clone, Copy, Debug)]
pub struct Number(pub f64);

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let size = self.0.abs();
        if !size.is_finite() {
            return f.pad(&self.0.to_string());
        }
        if size >= 1e16 {
            return f.pad(&format!("{:e}", self.0));
        }
        let whole_digits = size.max(1.0).log10() as usize + 1;
        let decimals = 10usize.saturating_sub(whole_digits).max(2);
        let text = format!("{:.decimals$}", self.0);
        let text = text.trim_end_matches('0').trim_end_matches('.');
        f.pad(if text == "-0" { "0" } else { text })
    }
}

/// A number in its shortest exact form, with an exponent only if it is very large or small.
pub struct Exact(pub f64);

impl fmt::Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 == 0.0 || (1e-6..1e21).contains(&self.0.abs()) {
            write!(f, "{}", self.0 + 0.0)
        } else {
            write!(f, "{:e}", self.0)
        }
    }
}

/// So many seconds from midnight as `08:30`, to the nearest minute. The next day goes on with `24:00`.
pub struct TimeOfDay(pub f64);

impl fmt::Display for TimeOfDay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.0.is_finite() {
            return Number(self.0).fmt(f);
        }
        let minutes = (self.0.abs() / 60.0).round() as u64;
        let sign = if self.0 < 0.0 && minutes > 0 { "-" } else { "" };
        f.pad(&format!("{sign}{:02}:{:02}", minutes / 60, minutes % 60))
    }
}

/// `1 index`, `2 indices`.
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

#[cfg(test)]
mod tests {
    use super::Number;

    #[test]
    fn noise_and_empty_fractions_are_dropped() {
        for (value, text) in [
            (784.0, "784"),
            (100.0, "100"),
            (827.3000000001, "827.3"),
            (0.1 + 0.2, "0.3"),
            (-1e-13, "0"),
            (-2.5, "-2.5"),
            (1.000000002, "1.000000002"),
            (123456789012.25, "123456789012.25"),
            (1e300, "1e300"),
            (f64::NEG_INFINITY, "-inf"),
        ] {
            assert_eq!(Number(value).to_string(), text);
        }
    }
}
