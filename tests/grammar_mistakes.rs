//! A mistake in a grammar folder fails the build with the user's own file and line, and says what to do.
//! Each test makes one mistake in a small language, and runs the build script on it.

use std::fs;
use std::path::Path;
use std::process::Command;

#[path = "../src/build/patch.rs"]
mod patch;

const TOKENS: &str = r#"tokens = [
    { class = "space", regex = '[ \n]+' },
    { class = "literal", name = "NUMBER", regex = '[0-9]+' },
    { class = "keyword", literal = "say" },
    { class = "operator", literal = "+" },
    { class = "operator", literal = "*" },
]
"#;

const SYNTAX: &str = r#"grammar;
pub Program: Program = <body:Statement*> => Program(body);
Statement: Stmt = <name:"say"> <value:Expr> => Do(Builtin(name, [value]));
Expr: Expr = {
    Number,
    <left:Expr> <operator:"+"> <right:Number> => Binary(left, operator, right),
};
Number: Expr = <token:NUMBER> => Literal(token);
"#;

const RULES: &str = r#"format = 1
title = "Toy"
extensions = ["toy"]
builtins = [{ takes = ["number"], does.say = "int.write_line" }]
operators = [{ takes = ["number", "number"], gives = "number", does."+" = "int.add" }]
[policy]
condition = "truth"
integer = "number"
[types]
number = { repr = "int" }
truth = { repr = "bool" }
[literals]
NUMBER = { type = "number", read = "decimal" }
"#;

/// A checkout with no language, and a private folder with the toy in it.
struct Workshop(tempfile::TempDir);

impl Workshop {
    fn new() -> Workshop {
        let workshop = Workshop(tempfile::tempdir().unwrap());
        let root = workshop.0.path();
        ["grammar", "private/toy", "out"]
            .iter()
            .for_each(|folder| fs::create_dir_all(root.join(folder)).unwrap());
        for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("grammar"))
            .unwrap()
            .flatten()
            .filter(|entry| entry.path().is_file())
        {
            fs::copy(entry.path(), root.join("grammar").join(entry.file_name())).unwrap();
        }
        for (file, text) in [("tokens.toml", TOKENS), ("syntax.lalrpop", SYNTAX), ("rules.toml", RULES)] {
            fs::write(root.join("private/toy").join(file), text).unwrap();
        }
        workshop
    }

    fn edit(&self, file: &str, old: &str, new: &str) {
        let path = self.0.path().join("private/toy").join(file);
        let text = fs::read_to_string(&path).unwrap();
        assert!(text.contains(old), "{file} has no {old}");
        fs::write(path, text.replacen(old, new, 1)).unwrap();
    }

    /// The errors that Cargo would show.
    fn build(&self) -> String {
        let mut generator = Command::new(env!("DIDACT_GENERATOR"));
        let root = self.0.path();
        let output = generator
            .current_dir(root)
            .env("OUT_DIR", root.join("out"))
            .env("DIDACT_GRAMMARS", "private")
            .output()
            .unwrap();
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
        let lines = String::from_utf8(output.stdout).unwrap();
        lines
            .lines()
            .filter_map(|line| line.strip_prefix("cargo::error="))
            .map(|line| format!("{line}\n"))
            .collect()
    }
}

macro_rules! mistakes {
    ($( $name:ident: $file:literal $old:literal => $new:literal, line $line:literal, $message:literal, $help:literal; )+) => {$(
        #[test]
        fn $name() {
            let workshop = Workshop::new();
            workshop.edit($file, $old, $new);
            let errors = workshop.build();
            let (first, rest) = errors.split_once('\n').expect("the build fails");
            assert!(first.replace('\\', "/").starts_with(&format!("private/toy/{}:{}: ", $file, $line)) && first.contains($message), "{errors}");
            assert!(rest.contains("\nhelp: ") && rest.contains($help) && !errors.contains("parser-toy"), "{errors}");
        }
    )+};
}

mistakes! {
    bad_pattern: "tokens.toml" "[0-9]+" => "[0-9+", line 3, "unclosed character class", "`regex` crate";
    pattern_with_an_anchor: "tokens.toml" "[0-9]+" => "^[0-9]+", line 3, "cannot look", "remove `^`";
    empty_match: "tokens.toml" "[0-9]+" => "[0-9]*", line 3, "matches the empty string", "at least one character";
    token_that_never_wins: "tokens.toml" r#"literal = "*""# => r#"name = "DIGIT", regex = '[0-9]'"#, line 6, "can never win", "move it above";
    repeated_literal: "tokens.toml" r#""*""# => r#""+""#, line 6, "can never win", "remove it";
    token_without_a_name: "tokens.toml" r#"name = "NUMBER", "# => "", line 3, "name in capitals", "name = ";
    unknown_class: "tokens.toml" r#""keyword""# => r#""keyward""#, line 4, "`keyward`", "did you mean `keyword`";
    broken_toml: "tokens.toml" r#""say" }"# => r#""say }"#, line 4, "not TOML", "quotes";
    missing_literal_token: "syntax.lalrpop" r#""+""# => r#""-""#, line 6, r#"the token "-" is not in tokens.toml"#, r#"literal = "-""#;
    missing_named_token: "syntax.lalrpop" "token:NUMBER" => "token:NUMBR", line 8, "NUMBR is not in tokens.toml", "did you mean `NUMBER`";
    missing_rule: "syntax.lalrpop" "value:Expr" => "value:Exp", line 3, "no rule `Exp`", "did you mean `Expr`";
    conflict: "syntax.lalrpop" "right:Number" => "right:Expr", line 6, "parser conflict", "rewrite the rule";
    unknown_constructor: "syntax.lalrpop" "Binary(" => "Binry(", line 6, "no constructor `Binry`", "did you mean `Binary`";
    too_few_arguments: "syntax.lalrpop" "left, operator, right" => "left, operator", line 6, "not given its `right`", "Binary(left: Expr, operator: Operator, right: Expr)";
    too_many_arguments: "syntax.lalrpop" "Literal(token)" => "Literal(token, token)", line 8, "given 2 arguments", "Literal(token: LiteralToken)";
    wrong_argument_type: "syntax.lalrpop" "left, operator, right" => "operator, left, right", line 6, "is Expr, but is given Token", "Binary(left: Expr";
    wrong_result_type: "syntax.lalrpop" "Do(Builtin(name, [value]))" => "Builtin(name, [value])", line 3, "gives Stmt, but this alternative gives Expr", "Constructor";
    unbound_name: "syntax.lalrpop" "operator, right)" => "operator, rigth)", line 6, "named `rigth`", "did you mean `right`";
    rust_in_an_action: "syntax.lalrpop" "Literal(token)" => "{ Literal(token) }", line 8, "expected a constructor call", "docs/extending.md";
    missing_semicolon: "syntax.lalrpop" "Program(body);" => "Program(body)", line 3, "expected `;`", "docs/extending.md";
    unknown_option_in_an_action: "syntax.lalrpop" "Literal(token)" => r#"needs("extra", Literal(token))"#, line 8, "unknown option `extra`", "none is declared";
    operator_without_a_rule: "syntax.lalrpop" r#""+""# => r#""*""#, line 6, "the operator `*` with two operands has no rule", r#""*" = "PRIMITIVE""#;
    builtin_without_a_rule: "syntax.lalrpop" "Builtin(name," => r#"Builtin("shout","#, line 3, "the built-in `shout` has no rule", "`builtins`";
    unknown_key: "rules.toml" "integer =" => "intger =", line 8, "unknown key `intger`", "did you mean `integer`";
    missing_key: "rules.toml" r#"{ repr = "int" }"# => "{}", line 10, "`repr` is missing", "add it";
    wrong_shape: "rules.toml" r#""Toy""# => "7", line 2, "expected a string", "grammar-reference";
    unknown_type: "rules.toml" r#"gives = "number""# => r#"gives = "numbr""#, line 5, "unknown type `numbr`", "did you mean `number`";
    unknown_primitive: "rules.toml" "int.add" => "int.ad", line 5, "unknown primitive `int.ad`", "did you mean `int.a";
    primitive_of_another_representation: "rules.toml" "int.add" => "float.add", line 5, "takes (float, float), but is given (int, int)", "representation";
    primitive_with_another_result: "rules.toml" "int.add" => "int.lt", line 5, "gives (bool)", "bool.to_int";
    unknown_option: "rules.toml" r#"gives = "number""# => r#"gives = "number", option = "extra""#, line 5, "unknown option `extra`", "none is declared";
    unknown_machine: "rules.toml" "[policy]" => "machines = [\"exp3\"]\n[policy]", line 6, "unknown machine `exp3`", "did you mean";
    missing_prelude_function: "rules.toml" "int.add" => "prelude.plus", line 5, "no function `plus`", "`prelude.toy`";
    error_that_cannot_be_lowered: "rules.toml" "[policy]" => "diagnostics = [{ kind = \"undeclared-name\", level = \"allow\" }]\n[policy]", line 6, "must stay an error", "`unused-name`";
    token_in_lower_case: "syntax.lalrpop" "token:NUMBER" => "token:number", line 8, "no rule `number`", "is written `NUMBER`";
    alternatives_with_a_bar: "syntax.lalrpop" "Literal(token);" => "Literal(token) | Expr;", line 8, "found `|`", "`{ A, B }`";
    number_that_is_a_word: "syntax.lalrpop" "Literal(token)" => r#"Number("one")"#, line 8, "`one` is not a number", "digits";
    list_below_a_table: "rules.toml" "[literals]" => "faults = []\n[literals]", line 12, "`faults` belongs to the top level", "above the first";
    range_without_zero: "rules.toml" r#"repr = "int""# => r#"repr = "int", range = [1, 9]"#, line 10, "cannot have this range", "holding 0 and 1";
    lazy_repetition: "tokens.toml" "[0-9]+" => "[0-9]+?x", line 3, "would not stop early", "a C comment is";
    unknown_mode: "tokens.toml" r#""*" }"# => r#""*", enters = "mane" }"#, line 6, "unknown mode `mane`", "use one of `main`";
    mode_that_nothing_enters: "tokens.toml" r#""*" }"# => r#""*", mode = "text" }"#, line 6, "no token enters the mode `text`", r#"enters = "text""#;
    line_end_without_a_layout: "tokens.toml" r#"class = "operator", literal = "*""# => r#"class = "line-end", name = "NL""#, line 6, "only a layout makes", "`[layout]`";
    line_end_with_a_pattern: "tokens.toml" r#""operator", literal = "*""# => r#""line-end", literal = "*""#, line 6, "the layout makes this token", "remove its";
    layout_without_a_line_end: "tokens.toml" "},\n]\n" => "},\n]\n[layout]\ntab = 4\n", line 8, "needs a row of the class `line-end`", "NL";
    unknown_type_pattern: "rules.toml" r#"takes = ["number"]"# => r#"takes = ["set<T>"]"#, line 4, "unknown type `set<T>`", "`list<T>`";
    generic_operation_of_another_type: "rules.toml" "int.write_line" => "list.length", line 4, "takes (list<T>), but is given (int)", "representation";
    generic_operation_as_a_later_step: "rules.toml" r#""int.add""# => r#"["int.add", "any.to_text"]"#, line 5, "must be the first step", "prelude";
    unknown_fault: "rules.toml" "int.add" => "fault.bad-subscrip", line 5, "unknown fault `bad-subscrip`", "did you mean `bad-subscript`";
    open_tree_with_an_unknown_node: "rules.toml" "[literals]" => "[open]\ntrees = [\"Binary(Unry)\"]\n[literals]", line 13, "no constructor `Unry`", "did you mean `Unary`";
    open_tree_with_a_part_too_many: "rules.toml" "[literals]" => "[open]\ntrees = [\"Binary(not(_, _))\"]\n[literals]", line 13, "`not` cannot have 2 parts", "give it 1";
    open_tree_with_an_unknown_option: "rules.toml" "[literals]" => "[open]\ntrees = ['without(\"more\", Binary)']\n[literals]", line 13, "must start with an option", "a key of `options`";
    open_alternative_that_is_not_there: "rules.toml" "[literals]" => "[open]\nalternatives = [\"shout\"]\n[literals]", line 13, "no alternative", "copy a part";
    newer_format: "rules.toml" "format = 1" => "format = 2\nnovelty = true", line 1, "does not know this format", "newer didact";
}

#[test]
fn a_function_of_the_prelude_is_named_in_full() {
    let workshop = Workshop::new();
    fs::write(workshop.0.path().join("private/toy/prelude.toy"), "plus_one").unwrap();
    workshop.edit("rules.toml", "int.add", "prelude.plus");
    assert!(workshop.build().contains("the prelude has no function `plus`"));
    workshop.edit("rules.toml", "prelude.plus", "prelude.plus_one");
    assert_eq!(workshop.build(), "");
    // A bad extension hides the prelude, and is the mistake to name.
    workshop.edit("rules.toml", r#"["toy"]"#, r#"[".toy"]"#);
    assert!(workshop.build().contains("extensions of lower-case letters"));
}

#[test]
fn the_toy_builds_however_its_files_are_saved() {
    let workshop = Workshop::new();
    assert_eq!(workshop.build(), "");
    let toy = workshop.0.path().join("private/toy");
    fs::write(toy.join("rules.toml"), format!("\u{FEFF}{}", RULES.replace('\n', "\r\n"))).unwrap();
    fs::write(
        toy.join("syntax.lalrpop"),
        format!("\u{FEFF}{SYNTAX}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>(),
    )
    .unwrap();
    assert_eq!(workshop.build(), "");
}

#[test]
fn a_parser_is_made_again_only_when_its_grammar_changes() {
    let workshop = Workshop::new();
    let parser = workshop.0.path().join("out/parser-toy.rs");
    assert_eq!(workshop.build(), "");
    fs::write(&parser, "untouched").unwrap();
    workshop.edit("rules.toml", "int.add", "int.sub");
    assert_eq!((workshop.build().as_str(), fs::read_to_string(&parser).unwrap().as_str()), ("", "untouched"));
    workshop.edit("syntax.lalrpop", "Statement*", "Statement+");
    assert_eq!(workshop.build(), "");
    assert!(fs::read_to_string(&parser).unwrap().contains("ProgramParser"));
}

#[test]
fn a_parser_that_the_patch_does_not_fit_is_refused() {
    let kept = "Variant1(__lalrpop_util::ErrorRecovery<u32, Lexeme, std::convert::Infallible>),\n";
    let made = "__Symbol::Variant1(recovery)\n";
    let parser = "fn __goto(state: i8) {}\npub struct Parser {}\n";
    let patched = patch::patch(&[kept, made, parser].concat()).unwrap();
    assert!(patched.starts_with("Variant1(usize),\n__Symbol::Variant1(self.tree.recovering(recovery))\n"));
    assert!(patched.contains("impl Parser {"));
    for other in [&[kept, parser][..], &[made, parser], &[kept, made], &[kept, made, made, parser]] {
        assert_eq!(patch::patch(&other.concat()), None);
    }
}
