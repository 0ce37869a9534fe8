//! A ring in one integer, of the type `S`.

fn is_valid(_register: S) -> bool {
    true
}
