//! The arguments of a formatted message are in the contracts.

use crate::instances::{MESSAGE, unbroken};
use crate::{analyse, edited, prove_alone, viper};
use lola_build::ErrorKind;
use regex_lite::Regex;

const WRONG_ARGUMENT: [&str; 2] = ["argument_0: select(at.has_", "argument_0: select(!at.has_"];

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn wrong_arguments_and_a_contract_without_them_are_refused() {
    let analysis = analyse(MESSAGE);
    let right = unbroken(MESSAGE);
    prove_alone(&analysis, &right).unwrap();
    let refusal = |text: String| prove_alone(&analysis, &text).unwrap_err().to_string();
    for [old, new] in [WRONG_ARGUMENT, ["self.verdict.raised_0.clear();", ""]] {
        let said = refusal(edited(&right, old, new));
        assert!(said.contains("an assertion may fail"), "{new}: {said}");
    }
    let promise = Regex::new(r"&& verdict\.raised_0\.is_just\(.*?\}\)").unwrap();
    let said = refusal(promise.replace_all(&right, "").into_owned());
    assert!(said.contains("the contract does not promise what the spec demands"), "{said}");
}

#[test]
#[ignore = "needs Java, z3 and LOLA_VIPER_JAR; tests/all runs it"]
fn viper_proves_a_message_and_refutes_a_wrong_argument() {
    let analysis = analyse(MESSAGE);
    let right = unbroken(MESSAGE);
    viper::prove(&analysis, &right).unwrap();
    let refusal = viper::prove(&analysis, &edited(&right, WRONG_ARGUMENT[0], WRONG_ARGUMENT[1])).unwrap_err();
    assert!(refusal.kind() == ErrorKind::Finding && refusal.to_string().contains("Viper says"), "{refusal}");
}
