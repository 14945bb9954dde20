//! Whether a name in the data looks meant for one of the model's, without being it.

use super::names::{split_unit, squash, words};
use crate::suggest::nearest;

/// A word of a model's names, and what else people write for it.
const WORDS: &[(&str, &str)] = &[
    ("vehicle", "veh truck van lorry car fleet fahrzeuge"),
    ("max", "maximum maximal limit"),
    ("min", "minimum minimal least"),
    ("service", "svc srv unload unloading handling dwell"),
    ("distance", "km mile mileage road entfernung"),
    ("prize", "profit reward revenue"),
];

/// A whole name, and other phrases for it.
const PHRASES: &[(&str, &str)] = &[
    ("service", "stop time,stop duration,visit time,visit duration,time site,duration"),
    ("duration", "time,minute,hour"),
    ("max_duration", "shift,shift length,max time,route time,working time,working hour,max hour,max minute"),
    ("max_distance", "range,max length"),
    ("vehicles", "max route,driver"),
    ("vehicle_cost", "fixed cost,route cost"),
    ("end_depot", "end site,end location,end point,finish"),
    ("vehicle_types", "vehicle"),
    ("kind", "type,role"),
    ("shift_start", "start,ready,earliest,tw early"),
    ("shift_end", "end,due,latest,tw late"),
    ("penalty", "prize,skip cost,skip price,drop cost"),
    ("ready", "open,earliest,window start,tw start,tw early"),
    ("due", "close,latest,deadline,window end,tw end,tw late"),
];

/// Words that people leave out of a name.
const OPTIONAL: [&str; 3] = ["max", "time", "factor"];

/// Words that make a name speak of something else, as in `Service level`.
const OTHER_THINGS: &str = "id code name type kind class category level rating score rank priority area zone region \
                            date day year phone note cost price fee rate charge capacity speed weight length height \
                            width volume age unit used flag frequency";

/// The name among `candidates` that a name most likely stands for.
pub(crate) fn closest<'a>(name: &str, mut candidates: impl Iterator<Item = &'a str> + Clone) -> Option<&'a str> {
    nearest(name, candidates.clone())
        .or_else(|| candidates.find(|other| looks_meant(name, other) || looks_meant(other, name)))
}

/// Whether the data's `given` is the model's `declared` with a slip, in other words, or with more of them.
pub(super) fn looks_meant(given: &str, declared: &str) -> bool {
    const LONGEST: usize = 100;
    if given.len() > LONGEST {
        return false;
    }
    let (letters, own_letters) = (squash(split_unit(given).0), squash(declared));
    let (given, own) = (stems(given), stems(declared));
    let is_other_thing = |word: &str| OTHER_THINGS.split(' ').any(|other| other == singular(word));
    // As in `numvehicles`.
    let is_joined = given.len() == 1
        && own_letters.len() > 4
        && letters.split_once(singular(&own_letters)).is_some_and(|(before, after)| {
            !is_other_thing(before) && !is_other_thing(after) && !["un", "non", "dis"].contains(&before)
        });
    let says = |phrase: &[String], may_drop: bool| {
        let has = |word: &String| given.iter().any(|other| stands_for(other, word));
        let is_optional = |word: &String| may_drop && OPTIONAL.contains(&word.as_str());
        let is_extra = |word: &&String| !phrase.iter().chain(&own).any(|known| stands_for(word, known));
        phrase.iter().any(|word| has(word) && !is_optional(word))
            && (phrase.iter().all(has)
                || (phrase.iter().all(|word| has(word) || is_optional(word))
                    && !given.iter().any(|word| is_extra(&word))))
            && !given.iter().filter(is_extra).any(|word| is_other_thing(word))
    };
    let phrases = PHRASES.iter().filter(|(name, _)| *name == declared).flat_map(|(_, phrases)| phrases.split(','));
    letters == own_letters
        || is_slip(&letters, &own_letters)
        || is_joined
        || says(&own, own.len() > 1)
        || phrases.map(stems).any(|phrase| says(&phrase, false))
}

/// Whether a word is another with one slip of the keys, or with two in a long one. Numbers are never slips.
pub(super) fn is_slip(word: &str, meant: &str) -> bool {
    let digits = |text: &str| text.chars().filter(char::is_ascii_digit).collect::<String>();
    let (length, other) = (word.chars().count(), meant.chars().count());
    let allowed = match length.max(other) {
        _ if length.abs_diff(other) > 2 => return false,
        0..=2 => return false,
        // Only two letters that have changed places.
        3 => usize::from(word.chars().all(|letter| meant.contains(letter)) && length == other),
        8.. if word.chars().next() == meant.chars().next() => 2,
        _ => 1,
    };
    digits(word) == digits(meant) && strsim::osa_distance(word, meant) <= allowed
}

fn stems(name: &str) -> Vec<String> {
    words(name).iter().map(|word| singular(word).to_owned()).collect()
}

fn singular(word: &str) -> &str {
    word.strip_suffix('s').filter(|stem| stem.len() > 2 && !stem.ends_with('s')).unwrap_or(word)
}

fn stands_for(word: &str, meant: &str) -> bool {
    let is_synonym = WORDS.iter().any(|(own, others)| *own == meant && others.split(' ').any(|other| other == word));
    word == meant
        || is_synonym
        || (word.len() > 3 && meant.starts_with(word))
        || (meant.len() > 5 && is_slip(word, meant))
}

#[cfg(test)]
mod tests {
    use super::looks_meant;

    #[test]
    fn names_that_people_type_are_told_from_other_things() {
        for (declared, meant, others) in [
            (
                "service",
                "Service time|servce|service_duration|serviceTime (min)|svc_time|Unloading time|Stop time|servicetime|Serv.",
                "Service level|Service area|Customer service phone|Stop|Notes|Time|Device",
            ),
            (
                "vehicles",
                "num_vehicles|Number of vehicles|vehicle|maxVehicles|Fleet size|Trucks|nvehicles|vehicels|Vans available",
                "vehicle_cost|Vehicle type|Vehicle capacity|Vehicle speed|vehicletype|capacity",
            ),
            ("distance", "Distance matrix|distances|dist|Road km|distnace", "Distance cost|duration|instance|District"),
            ("duration", "Travel time|durations|time_matrix", "distance|Notes"),
            ("max_duration", "Shift length (h)|Duration limit|Max route duration|duration|Max time", "max_distance"),
            ("dump_time", "Dump|Time to dump", "time|Start time"),
            ("kind", "Type|Role|Kinds", "Time|Rate"),
            ("y", "Y", "x|Year"),
        ] {
            let wrong = |names: &'static str, is_meant| {
                names.split('|').filter(move |name| looks_meant(name, declared) != is_meant)
            };
            assert_eq!(wrong(meant, true).chain(wrong(others, false)).collect::<Vec<_>>(), [""; 0], "{declared}");
        }
    }
}
