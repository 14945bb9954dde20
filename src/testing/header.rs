//! The comment at the top of a model that has shown a fault: lines of the form `# key: value`.

use std::fmt;
use std::str::FromStr;

use super::case::Verdict;
use super::trial::Trial;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Header {
    pub fault: String,
    /// Absent only where brute force itself has failed.
    pub answer: Option<Verdict>,
    /// The runs besides the default one.
    pub trials: Vec<Trial>,
    /// The scale of the tolerance on an objective that has no step. It is 1 if absent.
    pub typical_cost: Option<f64>,
    /// A bundled model that stands for the rest of the file.
    pub model: Option<String>,
}

impl fmt::Display for Header {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "# fault: {}", self.fault.replace('\n', " "))?;
        self.answer.iter().try_for_each(|answer| writeln!(f, "# answer: {answer}"))?;
        self.trials.iter().try_for_each(|trial| writeln!(f, "# run: {trial}"))?;
        self.typical_cost.iter().try_for_each(|cost| writeln!(f, "# typical cost: {cost}"))?;
        self.model.iter().try_for_each(|name| writeln!(f, "# model: {name}"))
    }
}

/// Reads up to the first line that is no comment.
impl FromStr for Header {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut header = Self::default();
        for line in text.lines().map_while(|line| line.strip_prefix("# ")) {
            let wrong = || format!("the header has no use for `{line}`");
            match line.split_once(": ").ok_or_else(wrong)? {
                ("fault", fault) => header.fault = fault.into(),
                ("answer", answer) => header.answer = Some(answer.parse()?),
                ("run", trial) => header.trials.push(trial.parse()?),
                ("typical cost", cost) => header.typical_cost = Some(cost.parse().map_err(|_| wrong())?),
                ("model", name) => header.model = Some(name.into()),
                _ => return Err(wrong()),
            }
        }
        Ok(header)
    }
}

#[test]
fn a_header_is_read_as_it_was_written() {
    let text = "# fault: a slip\n# answer: 3 then -7/3\n# run: --threads 2 --seed 5 --switch no-fixing --separator\n\
                # typical cost: 0.001\n# model: cvrp\n";
    assert_eq!(format!("{text}\n# A remark.").parse::<Header>().unwrap().to_string(), text);
    assert!("# run: --switch no-such-thing".parse::<Header>().is_err());
}
