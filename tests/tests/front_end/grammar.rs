//! Keeps the generated parser in step with its grammar.

use lola_tests::workspace_dir;
use std::fs;

#[test]
fn the_parser_is_that_of_the_grammar() {
    let folder = workspace_dir().join("lola-build/src/syntax");
    let (grammar, path) =
        (fs::read_to_string(folder.join("lola.pest")).unwrap(), folder.join("lola.pest.rs"));
    let code =
        pest_generator::derive_parser(quote::quote!(#[grammar_inline = #grammar] pub struct Grammar;), false);
    let parser = format!("// @generated from lola.pest. Do not edit.\n{code}\n");
    if !fs::read_to_string(&path).is_ok_and(|stored| stored == parser) {
        fs::write(&path, parser).unwrap();
        panic!("{} was out of date and is now rewritten; commit it", path.display());
    }
}
