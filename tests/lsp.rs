//! The language server, by its messages. `‸` in a text is the cursor.

mod common;

use common::Folder;
use common::editor::{Editor, program};
use serde_json::{Value, json};

fn opened(extension: &str, text: &str) -> (Editor, usize) {
    let mut editor = Editor::start();
    let cursor = editor.open(&format!("untitled:test.{extension}"), text);
    (editor, cursor)
}

fn codes(editor: &mut Editor) -> Vec<Value> {
    editor.diagnostics().iter().map(|diagnostic| diagnostic["code"].clone()).collect()
}

const PROLOGUE: &str = "const ifj = @import(\"ifj24.zig\");\n";
const CLASSES: &str = "class A(object):\n    size: int = 0\n    def grow(self: \"A\", by: int) -> \"A\":\n        return self\n\
                       class B(A):\n    def grow(self: \"B\", by: int) -> \"A\":\n        return self\nall: [B] = None\n";

fn with_all_options(extension: &str, text: &str) -> (Editor, usize) {
    let mut editor = Editor::start();
    let options = json!({ "ifj24": { "enable": ["all"] }, "ifj26": { "enable": ["all"] } });
    editor.notify(
        "workspace/didChangeConfiguration",
        json!({ "settings": { "didact": { "options": options } } }),
    );
    let cursor = editor.open(&format!("untitled:test.{extension}"), text);
    (editor, cursor)
}

#[test]
fn diagnostics_follow_the_edits_and_a_quick_fix_mends_them() {
    let (mut editor, cursor) = opened("parl", "let total:int = 1;\r\n/* é😀 */ __print tot‸al;\r\n");
    assert!(editor.diagnostics().is_empty());
    editor.edit(cursor..cursor + 1, "");
    let [error] = &editor.diagnostics()[..] else { panic!() };
    assert_eq!(error["message"], "`totl` is not declared\nhelp: there is a variable named `total`");
    assert_eq!(
        error["range"],
        json!({ "start": { "line": 1, "character": 18 }, "end": { "line": 1, "character": 22 } })
    );
    let actions = editor.ask_with("codeAction", 0, json!({ "range": error["range"] }));
    assert_eq!(editor.edited(&actions[0]["edit"]), editor.text.replace("totl", "total"));
    editor.notify("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri } }));
    assert_eq!(editor.receive()["params"]["diagnostics"], json!([]));
}

#[test]
fn positions_are_in_the_agreed_encoding() {
    for (offered, agreed, character) in
        [("utf-8", "utf-8", 18), ("utf-32", "utf-32", 14), ("other", "utf-16", 15)]
    {
        let mut editor = Editor::uninitialised(&program());
        let answer = editor.request(
            "initialize",
            json!({ "capabilities": { "general": { "positionEncodings": [offered] } } }),
        );
        assert_eq!(answer["result"]["capabilities"]["positionEncoding"], agreed);
        editor.open("untitled:a.parl", "\n\r/*é😀*/__print x;");
        let ranges: Vec<Value> =
            editor.diagnostics().iter().map(|own| own["range"]["start"].clone()).collect();
        assert_eq!(ranges[0], json!({ "line": 2, "character": character }), "{agreed}");
    }
}

#[test]
fn hover_gives_types_signatures_and_sentences() {
    for (extension, text, parts) in [
        ("parl", "let xs:int[] = [1, 2]; __print ‸xs[0];", &["xs: int[2]"][..]),
        (
            "parl",
            "// Halves it.\nfun half(x:float) -> float { return x / 2.0; }\n__print half‸(1.0);",
            &["half(x: float) -> float", "Halves it."],
        ),
        ("parl", "__print 1.0 ‸< 2.0;", &["float < float -> bool"]),
        (
            "zig",
            &format!("{PROLOGUE}pub fn main() void {{ const n = ifj.readi32(); ifj.write(‸n); }}"),
            &["n: ?i32"],
        ),
        (
            "zig",
            &format!("{PROLOGUE}pub fn main() void {{ _ = ifj.i2‸f(1); }}"),
            &["i2f(i32) -> f64", "nearest float"],
        ),
        ("py", &format!("{CLASSES}all[0].gr‸ow(1)\n"), &["B.grow(self: B, by: int) -> A"]),
        ("py", &format!("{CLASSES}all[0].si‸ze = 1\n"), &["A.size: int"]),
        ("pl0", "var Count; begin cou‸nt := 1 end.", &["count: "]),
        ("ifjcode", ".IFJcode24\nint2‸float GF@a int@1", &["INT2FLOAT", "The float nearest to the int `a`."]),
        ("parir", ".main\npush ‸.main", &["label .main, on line 1"]),
    ] {
        let (mut editor, cursor) = opened(extension, text);
        let hover = editor.ask("hover", cursor);
        assert!(
            parts
                .iter()
                .all(|part| hover["contents"]["value"].as_str().is_some_and(|own| own.contains(part))),
            "{text}: {hover}"
        );
    }
}

/// In these texts `§` stands for the name that is renamed, and `x` for the same name where it means something else.
#[test]
fn rename_changes_the_mentions_of_one_thing() {
    for (extension, text) in [
        (
            "parl",
            "let §:int = 1; { let x:int = §; __print x; } fun f(x:int) -> int { return x; } __print ‸§;",
        ),
        ("parl", "let §:int = 1;\n__print § +;\n__print ‸§;\n"),
        ("parl", "fun f(§:int) -> int {\n    if (§ > 0) {\n        return ‸§;\n"),
        ("parl", "fun f(§:int) -> int {\n    __print (§ + ;\n    return ‸§;\n}\nlet x:int = 1;"),
        ("488", "{ forward proc §()\nproc g() { §() }\nproc ‸§() { g() }\n§() }"),
        ("pl0", "var §; procedure p; var x; x := 1; begin ‸§ := 2 end"),
        ("py", "§: int = 0\ndef f():\n    global §\n    ‸§ = 1\ndef g(x: int):\n    print(x)\n"),
        ("py", "class §(object):\n    def f(self: \"§\"):\n        pass\na: § = None\na = ‸§()\n"),
        (
            "py",
            "class A(object):\n    def §(self: \"A\"):\n        pass\nclass B(A):\n    def §(self: \"B\"):\n        pass\nx: A = None\nx.§()\nB().‸§()\n",
        ),
        (
            "scala",
            "import ifj26.*\n@main def main(): Unit =\n  val § = 1\n  print(s\"$§ and ${‸§ + 1} x\")\n",
        ),
        (
            "zig",
            &format!(
                "{PROLOGUE}pub fn main() void {{ §: while (true) {{ const x = 1; _ = x; break :‸§; }} }}"
            ),
        ),
        ("ifjcode", ".IFJcode24\nLABEL §\nWRITE string@x # x\nbad line\nJUMPIFEQ ‸§ GF@x int@1\n"),
        ("exp2", "§: store x 1; print \"x;\" x;\njumpT (+ x 1) ‸§; jump §;"),
        ("488asm", "§: PUSH ‸§ % x\nBR\n.word 1 §"),
        ("dvm", ".dvm 1\n.function f0, 1, \"x\"\n§:\njump ‸§\n.end"),
    ] {
        let (mut editor, cursor) = with_all_options(extension, &text.replace('§', "x"));
        assert_eq!(editor.renamed(cursor, "other"), Ok(text.replace('§', "other").replace('‸', "")));
        assert_eq!(editor.ask("references", cursor).as_array().unwrap().len(), text.matches('§').count());
    }
    let (mut editor, cursor) = opened("parir", ".main\npush ‸.f\n.f\nhalt");
    assert_eq!(editor.renamed(cursor, "g").unwrap(), ".main\npush .g\n.g\nhalt");
}

#[test]
fn a_rename_that_would_change_the_program_is_refused() {
    let (mut editor, cursor) = opened("sy", "int a, b;\nint main() { int ‸c = 1; putint(a); return c; }");
    for (name, reason) in [
        ("a", "would change what another name means"),
        ("while", "cannot be its name"),
        ("d e", "cannot be its name"),
        ("d ", "is not a name"),
    ] {
        assert!(editor.renamed(cursor, name).unwrap_err().contains(reason), "{name}");
    }
    assert!(editor.renamed(cursor, "b").is_ok());
    let builtin = editor.text.find("putint").unwrap();
    assert_eq!(editor.ask("prepareRename", builtin)["message"], "`putint` is not declared in this file");
}

#[test]
fn definition_leads_to_the_declaration_in_scope() {
    for (extension, text, lines) in [
        ("sy", "int a;\nint main() {\nint a = 1;\nreturn ‸a; }", &[2][..]),
        ("488", "{ forward proc p()\nproc q() { ‸p() }\nproc p() { q() }\n}", &[2, 0]),
        ("py", &format!("{CLASSES}all[0].gr‸ow(1)\n"), &[5]),
        ("exp1", "jump ‸end;\nnoop;\nend: stop;", &[2]),
        ("sy", "int main() { ‸putint(1); }", &[]),
    ] {
        let (mut editor, cursor) = opened(extension, text);
        let places = editor.ask("definition", cursor);
        let found: Vec<&Value> =
            places.as_array().unwrap().iter().map(|own| &own["range"]["start"]["line"]).collect();
        assert_eq!(json!(found), json!(lines), "{text}");
    }
}

#[test]
fn completion_offers_what_fits_and_nothing_else() {
    for (extension, text, offered, withheld) in [
        (
            "parl",
            "let a:int = 1; { let inner:int = 2; }\n‸\nlet later:int = 3;",
            "a while __print",
            "inner later else true and",
        ),
        ("parl", "let a:int = 1; if (a > 0) { } el‸", "else", "as"),
        ("parl", "let a:int = 1; let b:‸", "int colour", "a let"),
        ("parl", "let a:int = 1; let ‸", "", "a let"),
        ("parl", "let a:int = 1; __pri‸", "__print", ""),
        ("parl", "let a:int = 1;\nfun f(p:int) -> int {\n    return (1 + ‸", "p f true __width", "a while"),
        ("parl", "let a:int = 1; // ‸", "", "a let"),
        (
            "zig",
            &format!("{PROLOGUE}pub fn main() void {{\nvar n = 1;\nifj.‸\n}}"),
            "write readstr",
            "n main",
        ),
        (
            "zig",
            &format!("{PROLOGUE}pub fn main() void {{\nvar n = 1;\n‸\n}}\npub fn f() void {{}}"),
            "n f ifj.write while",
            "for break write",
        ),
        ("py", &format!("{CLASSES}all[0].‸\n"), "size grow", "all print"),
        ("py", &format!("{CLASSES}print(all[0].grow(1).s‸\n"), "size grow", "all"),
        ("py", "def f(p: int):\n    q: int = 0\n    print(q)\n    ‸\ng: int = 0\n", "p q print while", ""),
        ("py", "def f(p: int):\n    print(p)\n‸", "f def", "p"),
        (
            "scala",
            "import ifj26.*\n@main def main(): Unit =\n  val n = 1\n  if n < 2 then\n    print(n)\n  ‸",
            "else",
            "then do",
        ),
        ("ifjcode", ".IFJcode24\nLABEL top\nJU‸", "JUMP WRITE", "top"),
        ("ifjcode", ".IFJcode24\nLABEL top\nJUMP ‸", "top", "JUMP"),
    ] {
        let (mut editor, cursor) = opened(extension, text);
        let found = editor.completions(cursor);
        let has = |word: &str| found.iter().any(|own| own == word);
        assert!(
            offered.split_whitespace().all(has) && !withheld.split_whitespace().any(has),
            "{text}: {found:?}"
        );
    }
}

#[test]
fn symbols_nest_as_their_declarations_do() {
    fn outline(symbols: &Value) -> String {
        let one = |symbol: &Value| {
            format!(
                "{}:{}({})",
                symbol["name"].as_str().unwrap(),
                symbol["kind"],
                outline(&symbol["children"])
            )
        };
        symbols.as_array().unwrap().iter().map(one).collect::<Vec<_>>().join(" ")
    }
    let (mut editor, _) = opened("py", CLASSES);
    assert_eq!(outline(&editor.ask("documentSymbol", 0)), "A:5(size:8() grow:6()) B:5(grow:6()) all:13()");
}

#[test]
fn semantic_tokens_tell_names_apart_and_end_with_their_line() {
    let mut editor = Editor::uninitialised(&program());
    let legend = editor.request("initialize", json!({}))["result"]["capabilities"]["semanticTokensProvider"]
        ["legend"]
        .take();
    editor.open("untitled:a.sy", "/* 😀\n*/ int f(int p) { const int c = 1; putint(p); }");
    let data: Vec<usize> =
        serde_json::from_value(editor.ask("semanticTokens/full", 0)["data"].take()).unwrap();
    let (mut line, mut start) = (0, 0);
    let token = |token: &[usize]| {
        (line, start) = (line + token[0], if token[0] == 0 { start } else { 0 } + token[1]);
        let [from, to] = [start, start + token[2]]
            .map(|character| editor.offset(&json!({ "line": line, "character": character })));
        format!(
            "{} {} {}",
            &editor.text[from..to],
            legend["tokenTypes"][token[3]].as_str().unwrap(),
            token[4]
        )
    };
    let tokens: Vec<String> = data.chunks(5).map(token).collect();
    for wanted in [
        "/* 😀 comment 0",
        "*/ comment 0",
        "int type 0",
        "f function 1",
        "p parameter 1",
        "const keyword 0",
        "c variable 3",
        "1 number 0",
        "putint function 4",
        "p parameter 0",
    ] {
        assert!(tokens.iter().any(|own| own == wanted), "no `{wanted}` in {tokens:?}");
    }
}

#[test]
fn options_come_from_the_settings_and_then_from_flags_files() {
    let text = format!("{PROLOGUE}pub fn main() void {{ if (true) {{}} }}");
    let folder = Folder::with(&[("my course/flags", "--lang ifj24")]);
    let mut editor = Editor::start();
    editor.open(&format!("file://{}", folder.path("my course/a.txt").display()).replace(' ', "%20"), &text);
    assert_eq!(codes(&mut editor), ["syntax-error"]);
    let settings = json!({ "didact": { "options": { "ifj24": { "enable": ["boolthen"] } } } });
    editor.notify("workspace/didChangeConfiguration", json!({ "settings": settings }));
    assert!(codes(&mut editor).is_empty());
    folder.write("my course/flags", "--lang ifj24 --disable boolthen");
    editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert_eq!(codes(&mut editor), ["syntax-error"]);
    folder.write("my course/flags", "--lang ifj24 --disable boolthn");
    editor.notify("textDocument/didSave", json!({ "textDocument": { "uri": editor.uri } }));
    assert!(codes(&mut editor).is_empty());
    assert_eq!(
        editor.notices[0]["params"]["message"],
        "didact: IFJ24 has no option `boolthn`; did you mean `boolthen`?"
    );
}

#[test]
fn the_life_of_a_server_is_as_the_protocol_says() {
    let mut editor = Editor::uninitialised(&program());
    assert_eq!(editor.request("shutdown", Value::Null)["error"]["code"], -32002);
    assert_eq!(editor.request("initialize", json!({}))["result"]["serverInfo"]["name"], "didact");
    assert_eq!(editor.request("textDocument/moniker", json!({}))["error"]["code"], -32601);
    assert_eq!(editor.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(editor.request("textDocument/hover", json!({}))["error"]["code"], -32600);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.leave(), Some(0));
    let mut editor = Editor::start();
    editor.write(b"Content-Length: 999999999999999\r\n\r\n");
    assert_eq!(editor.leave(), Some(1));
}

#[test]
fn malformed_messages_are_refused_and_the_server_goes_on() {
    let (mut editor, _) = opened("parl", "let é:int = 1;\n__print é;");
    let deep = "[".repeat(100_000);
    for (body, code) in [
        ("{", -32700),
        ("", -32700),
        (&deep, -32700),
        ("[]", -32600),
        ("7", -32600),
        (r#"{"id":1e99,"method":"shutdown"}"#, -32600),
        (r#"{"id":1,"method":5}"#, -32600),
    ] {
        editor.send(body);
        assert_eq!(editor.response()["error"]["code"], code, "{body:.20}");
    }
    editor.write(b"Content-Length: minus one\r\n\r\n\xFF\xFEnoise");
    let odd =
        [json!(null), json!(-1), json!(5), json!(u64::MAX), json!(0.5), json!("x"), json!([]), json!({})];
    let methods = "hover definition references documentHighlight prepareRename rename completion documentSymbol codeAction semanticTokens/full";
    for (one, other) in odd.iter().flat_map(|one| odd.iter().map(move |other| (one, other))) {
        let (place, item) =
            (json!({ "line": one, "character": other }), json!({ "uri": editor.uri, "version": one }));
        let range = json!({ "start": place, "end": { "line": 0, "character": 5 } });
        for params in [
            one.clone(),
            json!({ "textDocument": one }),
            json!({ "textDocument": item, "position": place, "range": range, "newName": other, "context": one }),
        ] {
            for method in methods.split(' ') {
                let response = editor.request(&format!("textDocument/{method}"), params.clone());
                assert!(response.get("result").is_some() != response.get("error").is_some(), "{response}");
            }
            for method in ["textDocument/didOpen", "textDocument/didSave", "workspace/didChangeConfiguration"]
            {
                editor.notify(method, params.clone());
            }
        }
        editor.notify(
            "textDocument/didChange",
            json!({ "textDocument": item, "contentChanges": [one, { "range": range, "text": other }] }),
        );
    }
    for uri in ["", "file:", "file:///%", "file:///%00/%e9%.parl", "x://é.dvm"] {
        for text in ["\u{FEFF}let", "a\0b\0c", "\r\r", &"(".repeat(5000), &"{ fun f() -> int ".repeat(900)] {
            editor.open(uri, text);
            assert!(editor.ask("documentSymbol", 0)["code"].is_null());
            assert!(editor.ask("semanticTokens/full", 0)["code"].is_null());
        }
    }
    editor.open("untitled:a.parl", "__print x;");
    assert_eq!(codes(&mut editor), ["undeclared-name"]);
}
