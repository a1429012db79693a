//! The one change that the build makes to what LALRPOP writes.

/// LALRPOP keeps the whole error of a `!` on its stack, which makes every entry three times as large
/// and gives it a destructor. The builder takes the error instead, and the stack holds a number.
const RECOVERY_TYPE: &str = "lalrpop_util::ErrorRecovery<u32, Lexeme, std::convert::Infallible>";

/// Replaces [`RECOVERY_TYPE`]. Gives `None` unless both the type and the place that makes one are found.
pub fn patch(made: &str) -> Option<String> {
    const MAKING: &str = "(recovery)\n";
    // LALRPOP starts its own names with as many underscores as it takes to make them unique.
    let pieces: Vec<&str> = made.split(RECOVERY_TYPE).map(|piece| piece.trim_end_matches('_')).collect();
    (pieces.len() > 1 && made.matches(MAKING).count() == 1)
        .then(|| pieces.join("usize").replace(MAKING, "(self.tree.recovering(recovery))\n"))
}
