//! What `cargo lola fmt` does to files. The style itself is tested with the front end.

use crate::Folder;
use std::fs;

const UNTIDY: &str = "// Höhe – 5 €\r\ninput h:Int8\r\n";
const TIDY: &str = "// Höhe – 5 €\r\ninput h: Int8\r\n";

fn fmt(folder: &Folder, arguments: &[&str]) -> (Option<i32>, String, String) {
    let output = folder.lola(&["fmt"]).args(arguments).output().unwrap();
    (
        output.status.code(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[test]
fn a_check_names_the_first_line_to_change_and_changes_nothing() {
    let folder = Folder::new(UNTIDY, "");
    assert_eq!(
        fmt(&folder, &["--check", "spec.lola"]),
        (Some(1), "spec.lola:2: not formatted\n".into(), String::new())
    );
    assert_eq!(folder.read("spec.lola"), UNTIDY);
    assert_eq!(fmt(&folder, &["spec.lola"]), (Some(0), "formatted spec.lola\n".into(), String::new()));
    assert_eq!(fmt(&folder, &["--check", "spec.lola"]), (Some(0), String::new(), String::new()));
}

#[test]
fn a_file_keeps_its_encoding() {
    let encodings: [fn(&str) -> Vec<u8>; 5] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| {
            text.replace('–', "\u{96}")
                .replace('€', "\u{80}")
                .chars()
                .map(|c| u8::try_from(c).unwrap())
                .collect()
        },
    ];
    let folder = Folder::new("", "");
    for encode in encodings {
        folder.write("spec.lola", encode(UNTIDY));
        assert_eq!(fmt(&folder, &["spec.lola"]).0, Some(0));
        assert_eq!(fs::read(folder.0.path().join("spec.lola")).unwrap(), encode(TIDY));
    }
}

#[test]
fn a_broken_spec_is_left_alone_and_does_not_stop_the_others_of_the_crate() {
    let folder = Folder::new("", "");
    folder.write("Cargo.toml", "[package]\nname = \"a\"\n");
    folder.write("src/lib.rs", "");
    folder.write("specs/a.lola", "input a:Int8\noutput b:=");
    folder.write("specs/parts/b.lola", UNTIDY);
    let (status, _, errors) = fmt(&folder, &[]);
    assert_eq!(status, Some(1), "{errors}");
    assert!(errors.contains("a.lola:2:") && errors.contains("a.lola is left as it is"), "{errors}");
    assert_eq!(folder.read("specs/a.lola"), "input a:Int8\noutput b:=");
    assert_eq!(folder.read("specs/parts/b.lola"), TIDY);
    assert_eq!(fmt(&folder, &["missing.lola"]).0, Some(2));
}

#[cfg(unix)]
#[test]
fn a_link_stays_a_link_and_a_read_only_file_stays_as_it_is() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::new(UNTIDY, "");
    let [spec, link] = ["spec.lola", "link.lola"].map(|name| folder.0.path().join(name));
    symlink(&spec, &link).unwrap();
    fs::set_permissions(&spec, fs::Permissions::from_mode(0o440)).unwrap();
    assert!(fmt(&folder, &["link.lola"]).2.contains("read-only"));
    fs::set_permissions(&spec, fs::Permissions::from_mode(0o640)).unwrap();
    assert_eq!(fmt(&folder, &["link.lola"]).0, Some(0));
    assert!(link.is_symlink());
    assert_eq!(spec.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(folder.read("spec.lola"), TIDY);
}
