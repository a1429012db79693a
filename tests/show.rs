//! `didact show`: each stage in each format.

mod common;

use std::process::Command;

use common::Folder;
use pretty_assertions::assert_eq;
use serde_json::{Value, json};

const SMALL: &str = "let x: int = 1 + 2;\n__print x;\n";
const NESTED: &str = "\
{ var grid[2, 3], n : integer
  proc outer(k : integer) {
    { var flag : boolean
      proc inner(j : integer) { n := j } n := 1 }
  }
  n := 0
}";

fn folder() -> Folder {
    Folder::with(&[("small.parl", SMALL), ("nested.488", NESTED)])
}

#[track_caller]
fn show(folder: &Folder, arguments: &str) -> String {
    let ran = folder.didact(&["show"].into_iter().chain(arguments.split(' ')).collect::<Vec<_>>());
    assert_eq!(ran.code, Some(0), "{arguments}: {}", ran.errors);
    ran.output
}

#[track_caller]
fn show_json(folder: &Folder, arguments: &str) -> Value {
    serde_json::from_str(&show(folder, &format!("{arguments} --format json"))).unwrap()
}

#[test]
fn tokens_go_on_after_errors() {
    let folder = Folder::with(&[("a.parl", "x /* é */ <= 1.5\n@ 2")]);
    let tokens = "\
place    class        token         text
1:1      name         NAME          x
1:3      comment      comment       /* é */
1:11     operator     <=            <=
1:14     literal      FLOAT         1.5
2:1      error        error         @  (`@` is not allowed here)
2:3      literal      INTEGER       2
";
    assert_eq!(show(&folder, "tokens a.parl"), tokens);
    let place = json!({ "line": 1, "column": 11, "end_line": 1, "end_column": 13 });
    assert_eq!(
        show_json(&folder, "tokens a.parl")[2],
        json!({ "token": "<=", "class": "operator", "text": "<=", "place": place, "message": null })
    );
}

#[test]
fn scan_rolls_back_along_the_states_of_the_dfa() {
    let folder = Folder::with(&[("a.zig", "ifj.wr@\n(*"), ("a.pl0", "(:x")]);
    assert!(show(&folder, "scan a.pl0").contains("no state accepted: error `:`"));
    let dfa = show_json(&folder, "dfa --lang ifj24");
    let (mut text, lexemes) = (String::new(), show_json(&folder, "scan a.zig"));
    for lexeme in lexemes.as_array().unwrap() {
        text += lexeme["text"].as_str().unwrap();
        for step in lexeme["moves"].as_array().unwrap() {
            let moves =
                dfa["states"][step["from"].as_u64().unwrap() as usize - 1]["moves"].as_array().unwrap();
            let edge = moves.iter().find(|edge| edge["bytes"].as_array().unwrap().contains(&step["byte"]));
            assert_eq!(edge.map_or(&Value::Null, |edge| &edge["to"]), &step["to"]);
        }
    }
    assert_eq!(text, "ifj.wr@\n(*");
    let first = &lexemes[0];
    assert_eq!(
        first["moves"].as_array().unwrap().len() - first["text"].as_str().unwrap().len(),
        first["roll_back"]["bytes"]
    );
    folder.write("b.parl", "<=<");
    let scan = show(&folder, "scan b.parl");
    assert!(
        scan.contains("roll back 1 character to state") && scan.contains("the text ends in state"),
        "{scan}"
    );
}

#[test]
fn the_syntax_tree() {
    let tree = "\
Program
├─ body[0]: Variable name=`x`  @1:1
│  ├─ declared: Named name=`int`  @1:8
│  └─ value: Binary operator=`+`  @1:14
│     ├─ left: Literal token=`1`  @1:14
│     └─ right: Literal token=`2`  @1:18
└─ body[1]: Do  @2:1
   └─ call: Builtin name=`__print`  @2:1
      └─ arguments[0]: Use name=`x`  @2:9
";
    assert_eq!(show(&folder(), "ast small.parl"), tree);
    let sum = &show_json(&folder(), "ast small.parl")["fields"]["body"][0]["fields"]["value"];
    assert_eq!(
        [&sum["node"], &sum["fields"]["operator"], &sum["place"]["end_column"]],
        [&json!("Binary"), &json!("+"), &json!(19)]
    );
}

#[test]
fn a_broken_program_has_a_syntax_tree_but_no_typed_one() {
    let folder = Folder::with(&[("a.parl", "let = 1;\n__print 2;\n")]);
    let (ast, typed) =
        (folder.didact(&["show", "ast", "a.parl"]), folder.didact(&["show", "typed", "a.parl"]));
    assert!(ast.output.contains("Broken") && ast.errors.contains("syntax-error"));
    assert_eq!((ast.code, typed.code, typed.output.as_str()), (Some(65), Some(65), ""));
}

#[test]
fn the_typed_tree_before_and_after_the_optimiser() {
    let (plain, optimized) = (show(&folder(), "typed small.parl"), show(&folder(), "typed -O small.parl"));
    assert!(plain.contains("Apply primitive=`add` : float") && plain.contains("variable=`x#0`"), "{plain}");
    assert!(optimized.contains("value=`3.0`") && !optimized.contains("`add`"), "{optimized}");
    let store = &show_json(&folder(), "typed small.parl")["fields"]["body"]["fields"]["body"][0];
    assert_eq!(store["fields"]["value"]["type"], "float");
}

#[test]
fn scopes_nest_as_in_the_text() {
    let scopes = "\
Program
│  name  type                 kind    slot  line
│  grid  integer[1..2, 1..3]  global  0     1
│  n     integer              global  6     1
└─ scopes[0]: Function name=`outer`  @2:3
   │  name  type     kind       slot  line
   │  k     integer  parameter  0     2
   └─ scopes[0]: Block  @3:5
      │  name  type     kind   slot  line
      │  flag  boolean  local  1     3
      └─ scopes[0]: Function name=`inner`  @4:7
            name  type     kind       slot  line
            j     integer  parameter  0     4
";
    assert_eq!(show(&folder(), "scopes nested.488"), scopes);
    assert_eq!(
        show_json(&folder(), "scopes small.parl")["fields"]["variables"],
        json!([{ "name": "x", "type": "int", "kind": "global", "slot": 0, "line": 1 }])
    );
}

#[test]
fn code_is_what_compile_writes() {
    let folder = folder();
    folder.write("a.exp1", "again : print(1); # why\njump again;");
    for arguments in ["small.parl", "small.parl -O", "small.parl --machine vm", "nested.488", "a.exp1"] {
        let compiled =
            folder.didact(&["compile"].into_iter().chain(arguments.split(' ')).collect::<Vec<_>>()).output;
        assert_eq!(show(&folder, &format!("code {arguments}")), compiled);
        assert_eq!(show_json(&folder, &format!("code {arguments}"))["text"], compiled);
    }
    let code = show_json(&folder, "code small.parl --machine vm");
    assert_eq!((&code["machine"], &code["instructions"][0]["text"]), (&json!("vm"), &json!("start")));
}

#[test]
fn the_dfa_of_some_tokens_is_minimal() {
    let table = "\
state  accepts  next  on
1               2     [0-9]
                3     [A-Za-z]
2               2     [0-9]
                4     .
3      NAME     3     [0-9A-Z_a-z]
4               5     [0-9]
5      FLOAT    5     [0-9]
";
    assert_eq!(show(&folder(), "dfa --lang parl --token name --token FLOAT"), table);
    assert!(show(&folder(), "dfa small.parl --token comment").contains(r"[^\n]"));
    assert!(show(&folder(), "dfa --lang cuppa").contains("return"));
    assert!(!show(&folder(), "dfa --lang cuppa --disable functions").contains("return"));
}

/// A name, a string and a comment with the characters that JSON, Graphviz or a terminal would act on.
const AWKWARD: &str = "{ % \x1b[31m \u{9b} \u{202e}\n put \"<b>&amp; \\N ]]> \x1b \x7f\", \"\" }";

#[test]
fn no_control_character_is_shown_raw() {
    let folder = Folder::with(&[("a.488", AWKWARD), ("a.exp2", "print \"\x1b[2J\" 1;")]);
    for stage in ["tokens a.488", "scan a.488", "ast a.488", "typed a.488", "code a.488", "code a.exp2"] {
        for format in ["text", "json"] {
            let shown = show(&folder, &format!("{stage} --format {format}"));
            assert!(!shown.contains(['\x1b', '\x7f', '\u{9b}', '\u{202e}']), "{stage}: {shown:?}");
        }
    }
    assert_eq!(show_json(&folder, "tokens a.488")[1]["text"], "% \x1b[31m \u{9b} \u{202e}");
}

#[test]
fn graphviz_draws_every_graph_without_complaint() {
    let folder = folder();
    folder.write("awkward.488", AWKWARD);
    for (arguments, label) in [
        ("ast awkward.488", r"&lt;b&gt;&amp;amp; \N ]]&gt;"),
        ("typed awkward.488", "Text"),
        ("scopes nested.488", "boolean"),
        ("dfa --lang ifj24 --token literal --token operator --token comment", r"[^\n]"),
        ("dfa --lang cuppa", "declare"),
    ] {
        let graph = show(&folder, &format!("{arguments} --format dot"));
        assert!(graph.starts_with("digraph") && graph.ends_with("}\n") && !graph.contains('\x1b'));
        folder.write("graph.dot", graph);
        let Ok(drawn) = Command::new("dot").arg("-Tsvg").arg(folder.path("graph.dot")).output() else {
            eprintln!("Graphviz is not installed, so `{arguments}` was not drawn");
            continue;
        };
        assert_eq!(String::from_utf8_lossy(&drawn.stderr), "", "{arguments}");
        assert!(String::from_utf8_lossy(&drawn.stdout).contains(label), "{arguments}");
    }
}

#[test]
fn long_chains_and_deep_nests_take_linear_room() {
    const LINKS: usize = 10_000;
    let folder = Folder::with(&[
        ("sum.parl", &format!("let x: int = 1; __print x{};", " + x".repeat(LINKS))),
        ("choices.cuppa", &format!("declare x; {} put 0", "if (x) put 1 else ".repeat(LINKS))),
        ("blocks.cuppa", &format!("{}{}", "{ declare x; ".repeat(1990), "}".repeat(1990))),
    ]);
    for arguments in ["ast sum.parl", "typed sum.parl", "typed choices.cuppa", "scopes blocks.cuppa"] {
        for format in ["text", "json", "dot"] {
            let size = show(&folder, &format!("{arguments} --format {format}")).len();
            assert!((LINKS..2500 * LINKS).contains(&size), "{arguments} as {format}: {size} bytes");
        }
    }
}

#[test]
fn misuse_is_explained() {
    let folder = Folder::with(&[("a.parl", SMALL), ("a.exp1", "")]);
    for (arguments, code, message) in [
        ("show tokens a.parl --format dot", 64, "can be drawn"),
        ("show ast a.exp1", 64, "only the stage `code`"),
        ("show ast", 64, "name the file"),
        ("show ast missing.parl", 66, "cannot read"),
        ("show ast a.parl --token NAME", 64, "--token is for"),
        ("show dfa", 64, "--lang"),
        ("show dfa --lang parl --token FLOT", 64, "did you mean `FLOAT`"),
        ("show tree a.parl", 64, "possible values"),
    ] {
        let ran = folder.didact(&arguments.split(' ').collect::<Vec<_>>());
        assert!(
            ran.code == Some(code) && ran.errors.contains(message) && ran.output.is_empty(),
            "{arguments}: {ran:?}"
        );
    }
}
