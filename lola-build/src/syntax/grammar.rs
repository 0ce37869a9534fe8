//! The parser that pest generates from lola.pest. It is checked in, so that no user builds the generator.
//! The test `the_parser_is_that_of_the_grammar` keeps it up to date.
#![allow(dead_code, clippy::all)]

pub struct Grammar;
include!("lola.pest.rs");
