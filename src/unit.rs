//! The units that people write in headings and after numbers.

use std::fmt;

use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dimension {
    Time,
    Length,
    Mass,
    Volume,
    Energy,
    /// No factor converts one of these to another, so their sizes only tell them apart.
    Packages,
    Money,
}

/// A unit that is no ratio.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Measure {
    pub dimension: Dimension,
    /// In seconds, metres, kilograms, litres or watt-hours.
    pub size: f64,
    symbol: &'static str,
}

/// Such as `kg` or `km/h`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    pub of: Measure,
    pub per: Option<Measure>,
}

/// What a model says that a column or a param is in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DeclaredUnit {
    Of(Unit),
    Longitude,
    Latitude,
}

impl DeclaredUnit {
    pub fn parse(text: &str) -> Option<Self> {
        match text {
            "degrees east" => Some(Self::Longitude),
            "degrees north" => Some(Self::Latitude),
            _ => Unit::parse(text).map(Self::Of),
        }
    }
}

/// What `per km` has of anything, such as of any currency.
const ANYTHING: Measure = Measure { dimension: Dimension::Packages, size: 0.0, symbol: "" };

/// Each with its spellings in lower case, the first of which is shown. A plural in `s` needs no entry.
const MEASURES: &[(Dimension, f64, &str)] = &[
    (Dimension::Time, 1.0, "s sec second sek"),
    (Dimension::Time, 60.0, "min minute minuten minuto minuti"),
    (Dimension::Time, 3600.0, "h hr hour std stunden heure hora"),
    (Dimension::Time, 86_400.0, "d day"),
    (Dimension::Length, 1.0, "m metre meter"),
    (Dimension::Length, 0.01, "cm"),
    (Dimension::Length, 1e3, "km kilometre kilometer"),
    (Dimension::Length, 1e5, "100km"),
    (Dimension::Length, 1609.344, "mi mile"),
    (Dimension::Length, 0.3048, "ft foot feet"),
    (Dimension::Mass, 1e-3, "g gram"),
    (Dimension::Mass, 1.0, "kg kilo kilogram"),
    (Dimension::Mass, 1e3, "t tonne ton tonnen"),
    (Dimension::Mass, 0.453_592_37, "lb pound"),
    (Dimension::Volume, 1e-3, "ml"),
    (Dimension::Volume, 1.0, "l litre liter ltr"),
    (Dimension::Volume, 100.0, "hl"),
    (Dimension::Volume, 1e3, "m3 cbm"),
    (Dimension::Volume, 3.785_411_784, "gal gallon"),
    (Dimension::Volume, 28.316_846_592, "ft3 cuft"),
    (Dimension::Energy, 1.0, "wh"),
    (Dimension::Energy, 1e3, "kwh"),
    (Dimension::Energy, 1e6, "mwh"),
    (Dimension::Packages, 1.0, "pcs pc piece stk"),
    (Dimension::Packages, 2.0, "pallets pallet plt paletten"),
    (Dimension::Packages, 3.0, "crates crate"),
    (Dimension::Packages, 4.0, "boxes box"),
    (Dimension::Packages, 5.0, "parcels parcel package"),
    (Dimension::Packages, 6.0, "cases case"),
    (Dimension::Packages, 7.0, "cartons carton"),
    (Dimension::Packages, 8.0, "bags bag"),
    (Dimension::Packages, 9.0, "containers container"),
    (Dimension::Money, 1.0, "€ eur euro"),
    (Dimension::Money, 2.0, "$ usd dollar"),
    (Dimension::Money, 3.0, "£ gbp"),
    (Dimension::Money, 4.0, "chf"),
];

impl Measure {
    fn parse(word: &str) -> Option<Self> {
        // `ms` is no plural of `m`.
        let singular = word.strip_suffix('s').filter(|stem| stem.len() > 1);
        MEASURES.iter().find_map(|&(dimension, size, spellings)| {
            let symbol = spellings.split(' ').next()?;
            let is_meant = spellings.split(' ').any(|spelling| spelling == word || Some(spelling) == singular);
            is_meant.then_some(Self { dimension, size, symbol })
        })
    }
}

impl Unit {
    /// `None` for any other remark, such as `longitude`.
    pub fn parse(text: &str) -> Option<Self> {
        const LONGEST: usize = 40;
        if text.len() > LONGEST {
            return None;
        }
        let text = text.nfkc().collect::<String>().to_lowercase().replace(" per ", "/");
        if let Some(per) = ["per ", "/"].iter().find_map(|word| text.trim().strip_prefix(word)) {
            return Some(Self { of: ANYTHING, per: Some(Measure::parse(&per.replace(' ', ""))?) });
        }
        let text = text.trim().trim_start_matches("in ").replace([' ', '.', '^'], "");
        let spelt_out = match text.as_str() {
            "mph" => "mi/h",
            "kph" | "kmh" => "km/h",
            "mpg" => "mi/gal",
            "kw" => "kwh/h",
            other => other,
        };
        match spelt_out.split_once('/') {
            Some((of, per)) => Some(Self { of: Measure::parse(of)?, per: Some(Measure::parse(per)?) }),
            None => Measure::parse(spelt_out).map(Self::from),
        }
    }

    /// Whether it says only what it is per.
    pub fn is_of_anything(self) -> bool {
        self.of == ANYTHING
    }

    /// A number in this unit as one in `target`. `None` if they measure different things.
    pub fn convert(self, number: f64, target: Self) -> Option<f64> {
        let sizes = |own: Measure, other: Measure| match own.dimension {
            _ if own == other || own == ANYTHING || other == ANYTHING => Some((1.0, 1.0)),
            Dimension::Packages | Dimension::Money => None,
            dimension => (dimension == other.dimension).then_some((own.size, other.size)),
        };
        let of = sizes(self.of, target.of)?;
        let per = match (self.per, target.per) {
            (Some(own), Some(other)) => sizes(own, other)?,
            (None, None) => (1.0, 1.0),
            // `Distance cost (€)` leaves the rest to the model.
            (None, Some(_)) if target.is_of_anything() && self.of.dimension == Dimension::Money => (1.0, 1.0),
            _ => return None,
        };
        Some(number * (of.0 * per.1) / (of.1 * per.0))
    }

    /// How many seconds it is, if it is a time.
    pub fn seconds(self) -> Option<f64> {
        (self.of.dimension == Dimension::Time && self.per.is_none()).then_some(self.of.size)
    }
}

impl From<Measure> for Unit {
    fn from(of: Measure) -> Self {
        Self { of, per: None }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.of.symbol)?;
        self.per.map_or(Ok(()), |per| write!(f, "/{}", per.symbol))
    }
}

#[cfg(test)]
mod tests {
    use super::Unit;

    #[test]
    fn spellings_of_one_unit_are_equal_and_remarks_are_none() {
        let shown = |text| Unit::parse(text).map(|unit| unit.to_string());
        for (text, symbol) in
            [("Hrs.", "h"), ("in kg", "kg"), ("m³", "m3"), ("miles per hour", "mi/h"), ("L/100 km", "l/100km")]
        {
            assert_eq!(shown(text).as_deref(), Some(symbol));
            assert_eq!(Unit::parse(text), Unit::parse(symbol));
        }
        assert_eq!(["longitude", "ms", "", "kg/", "hh:mm"].map(shown), [const { None }; 5]);
    }
}
