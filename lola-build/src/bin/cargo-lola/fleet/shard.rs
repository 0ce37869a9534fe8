//! `--shard K/N`: one of N shares of the logs.

use super::digest::number_of;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    pub count: u32,
    /// From 1 to `count`.
    pub number: u32,
}

impl Shard {
    pub const WHOLE: Self = Self { count: 1, number: 1 };

    /// Whether the log with this key is in the share. That depends on no other log, and must never change.
    pub fn has(self, key: &str) -> bool {
        number_of(key.as_bytes()) % u64::from(self.count) == u64::from(self.number - 1)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parse = |(number, count): (&str, &str)| number.parse().ok().zip(count.parse().ok());
        match text.split_once('/').and_then(parse) {
            None | Some((_, 0)) => Err("expected K/N, such as 2/3 for the second of three shares".to_owned()),
            Some((number, count)) if (1..=count).contains(&number) => Ok(Self { count, number }),
            Some((_, count)) => Err(format!("the shards are numbered from 1/{count} to {count}/{count}")),
        }
    }
}

impl TryFrom<String> for Shard {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}
