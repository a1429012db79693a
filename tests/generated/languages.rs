//! The templates of each language. A statement's template holds a `;` or ends in a line feed.

use crate::generator::Templates;

#[rustfmt::skip]
pub static PARL: Templates = Templates {
    program: "«function»«function»«function»«(»let «*int»:int = «int»; let «*float»:float = «float»; let «*ints»:int[] = «ints»;«;»«statements»«statements»«)»",
    expressions: &[
        (
            "int",
            &[
                "«$int»", "«$int»", "«$int»", "0", "1", "2", "7", "255", "9007199254740992", "__width", "(«int» + «int»)", "(«int» - «int»)",
                "(«int» * «int»)", "(«int» / «int»)", "(«int» / 4)", "(«int» % «int»)", "(«int» % 5)", "(-«int»)", "«$ints»[«index»]",
                "(«float» as int)", "(«bool» as int)", "(«colour» as int)", "(__random_int 9)", "«call int»", "«call int»",
            ],
        ),
        ("index", &["0", "1", "2", "(«int» < 3 as int)", "(«bool» as int) + 1", "5 / 2", "(__random_int 3)", "(«int» > 0 as int) * 2 - («int» == 7 as int)"]),
        (
            "float",
            &[
                "«$float»", "«$float»", "0.0", "0.1", "2.5", "123456789.125", "(«float» + «float»)", "(«int» - «float»)", "(«float» * «float»)",
                "(«float» / «float»)", "(«float» % 2.0)", "(«float» % «float»)", "(-«float»)", "(«int» as float)", "«call float»",
            ],
        ),
        (
            "bool",
            &[
                "«$bool»", "true", "false", "(«int» < «int»)", "(«int» == «int»)", "(«float» >= «float»)", "(«float» != «int»)", "(«colour» <= «colour»)",
                "(«bool» > «bool»)", "(«bool» and «bool»)", "(«bool» or «bool» == «bool»)", "(«int» > 0 and «int» <= 7)", "(not «bool»)", "(«float» as bool)", "«call bool»",
            ],
        ),
        ("colour", &["«$colour»", "#000000", "#ff8001", "(«int» as colour)", "(«colour» + «colour»)", "(__read «int», «int»)"]),
        ("ints", &["«$ints»", "[1, 2, 3]", "[«int», «int», «int»]", "«call ints»"]),
    ],
    statements: &[
        "let «*int»:int = «int»;«;»", "let «*float»:float = «int»;«;»", "let «*bool»:bool = «bool»;«;»", "let «*colour»:colour = «colour»;«;»",
        "let «*ints»:int[3] = [«int»];«;»", "let «*ints»:int[3] = «ints»;«;»", "let «*ints»:int[3];«;»",
        "«=int» = «int»;", "«=int» = «int»;", "«=float» = «float»;", "«=bool» = «bool»;", "«=ints» = «ints»;", "«=ints»[«index»] = «int»;",
        "__print «int»;", "__print «int»;", "__print «float»;", "__print «bool»;", "__print «ints»;", "__print «colour»;",
        "__write «int», «int», «colour»;", "__write_box «int», 1, «int», 3, «colour»;", "if («bool») { __clear «colour»; }",
        "if («bool») { return «result»; }", "if («fuel» > 0) { __print «again int»; }", "if («fuel» > 0) { return «again ints»; }", "if («fuel» > 0) { return «again float» + «float»; }",
        "if («bool») {«statements»}\n", "if («bool») {«statements»} else {«statements»}\n", "{«statements»}\n",
        "«(»for (let «+int»:int = 0; «#» < 3; «#» = «#» + 1) {«;»«body»}«)»",
        "{«(»let «+int»:int = 4;«;» while («#» > 0 and «bool») { «#» = «#» - 1; «body»}«)»}",
    ],
    types: &[("int", "int"), ("int", "int"), ("float", "float"), ("bool", "bool"), ("ints", "int[3]")],
    parameter: ["NAME:TYPE", ""],
    function: ["fun NAME(PARAMETERS) -> TYPE {«statements»\nreturn «result»;\n}\n", ""],
};

#[rustfmt::skip]
pub static IFJ24: Templates = Templates {
    program: "const ifj = @import(\"ifj24.zig\");\n«function»«function»«function»«function»pub fn main() void {\n\
              var «*int» = ifj.readi32() orelse 5; «#» = «#»; var «*text» = ifj.string(\"seed\"); «#» = «#»;«;»«statements»«statements»\n}",
    expressions: &[
        (
            "int",
            &[
                "«$int»", "«$int»", "«$int»", "0", "1", "2", "10", "4294967296", "9223372036854775807", "(«int» + «int»)", "(«int» - «int»)", "(«int» * «int»)",
                "(«int» / 3)", "(«int» / 8)", "(«int» / («int» * 2 + 1))", "(«$int» - «$int» / 7 * 7)", "ifj.f2i(«float»)", "ifj.length(«text»)",
                "ifj.ord(«text», «int»)", "ifj.strcmp(«text», «text»)", "(«optional» orelse «int»)", "(if («bool») «int» else «int»)", "«call int»", "«call int»",
            ],
        ),
        (
            "float",
            &[
                "«$float»", "«$float»", "0.0", "0.1", "2.0", "1e300", "(«float» + «float»)", "(«float» - «float»)", "(«float» * «float»)", "(«float» * 3)",
                "(«float» / 4.0)", "(«float» / («float» + 0.75))", "ifj.i2f(«int»)", "(ifj.readf64() orelse «float»)", "«call float»",
            ],
        ),
        (
            "bool",
            &[
                "«$bool»", "true", "false", "(«int» < «int»)", "(«int» >= «int»)", "(«int» == «int»)", "(«float» <= «float»)", "(«float» > «float»)", "(«float» != «float»)",
                "(«optional» == «int»)", "(«optional» != «optional»)", "(«optional» == null)", "(«bool» and «bool»)", "(«bool» or «bool»)", "(!«bool»)", "(«bool» == «bool»)", "«call bool»",
            ],
        ),
        (
            "text",
            &[
                "«$text»", "«$text»", "ifj.string(\"\")", "ifj.string(\"a #\\\\\\n\")", "ifj.concat(«text», ifj.string(\"xy\"))", "ifj.concat(ifj.chr(ifj.ord(«text», 1)), «text»)",
                "(ifj.substring(ifj.concat(«text», «text»), 1, 4) orelse «text»)", "(ifj.substring(«text», «int», «int») orelse «text»)", "(ifj.readstr() orelse «text»)", "«call text»",
            ],
        ),
        ("optional", &["«$optional»", "«$optional»", "ifj.readi32()", "(if («bool») «int» else null)", "(«optional» orelse «optional»)", "«call optional»"]),
    ],
    statements: &[
        "var «*int»: i32 = «int»; «#» = «#»;«;»", "const «+int» = «int»; _ = «#»;«;»", "var «*float» = «float»; «#» = «#»;«;»", "const «+bool» = «bool»; _ = «#»;«;»",
        "var «*text» = «text»; «#» = «#»;«;»", "var «*optional»: ?i32 = null; «#» = «optional»;«;»",
        "«=int» = «int»;", "«=int» = «int»;", "«=float» = «float»;", "«=text» = «text»;", "«=optional» = «int»;", "«=optional» = null;", "_ = «int»;", "«call void»;",
        "ifj.write(«int»); ifj.write(\"\\n\");", "ifj.write(«int»);", "ifj.write(«float»);", "ifj.write(«bool»);", "ifj.write(«text»);", "ifj.write(«optional»);",
        "if («bool» and «bool» and «bool» and «bool») { ifj.write(«optional».? / «int»); ifj.write(ifj.chr(«int»)); }",
        "if («bool») { return «result»; }", "«in loop»if («bool») { break; }", "«in loop»if («bool») { continue; }",
        "if («fuel» > 0) { ifj.write(«int» + «again int» * «int»); }", "if («fuel» > 0) { «again void»; }", "if («fuel» > 0) { return «again text»; }", "if («fuel» > 0) { return «again optional»; }",
        "if («bool») {«statements»}\n", "if («bool») {«statements»} else if («bool») {«statements»} else {«statements»}\n",
        "if («optional») |«+int»| {«(»«;» _ = «#»; «statements»«)»} else {«statements»}",
        "var «+int» = 0;«;» while («#» < 3 and «bool») : («#» = «#» + 1) {«body»} else { ifj.write(«int»); }",
        "for (ifj.substring(«text», 0, 3) orelse ifj.string(\"ab\")) |«+int»| {«(»«;» _ = «#»; «body»«)»}",
        "«+label»: for (\"abc\") |_| { for (\"12\") |_| { if («bool») { continue :«#»; } if («bool») { break :«#»; } ifj.write(«int»); } «body»}",
    ],
    types: &[("int", "i32"), ("int", "i32"), ("float", "f64"), ("bool", "bool"), ("text", "[]u8"), ("optional", "?i32")],
    parameter: ["NAME: TYPE", "_ = NAME; "],
    function: ["pub fn NAME(PARAMETERS) TYPE {START«statements»\nreturn «result»;\n}\n", "pub fn NAME(PARAMETERS) void {START«statements»\n}\n"],
};

#[rustfmt::skip]
pub static CSC488: Templates = Templates {
    program: "{ var «*int», «*row»[-1..1], «*table»[2, 0..2] : integer«;»\nfunc small(n : integer) : integer { result n - n / 19 * 19 }\n«function»«function»\
              get v1 v2[-1] := 1 v2[0] := 2 v2[1] := 3 v3[1, 0] := 4 v3[1, 1] := 5 v3[1, 2] := 6 v3[2, 0] := 7 v3[2, 1] := 8 v3[2, 2] := 9 «statements»«statements»\n}",
    expressions: &[
        (
            "int",
            &[
                "«$int»", "«$int»", "«$int»", "0", "1", "2", "13", "(«int» + «int»)", "(«int» - «int»)", "small(«int» * «int»)", "(«int» / 2)", "(«int» / 3)",
                "(«int» / (2 * «int» + 1))", "(«$int» - «$int» / 4 * 4)", "(-«int»)", "(«bool» ? «int» : «int»)", "«$row»[«index»]", "«$table»[(«bool» ? 1 : 2), «index» + 1]", "«call int»", "«call int»",
            ],
        ),
        ("index", &["-1", "0", "1", "small(«int») / 10", "(«bool» ? 1 : -1)"]),
        ("edge", &["32767", "-32767", "181", "«int»", "(«edge» + «edge»)", "(«edge» * «edge»)", "(«edge» / «edge»)", "«$row»[«edge»]"]),
        (
            "bool",
            &[
                "«$bool»", "true", "false", "(«int» < «int»)", "(«int» >= «int»)", "(«int» > «int»)", "(«int» <= «int»)", "(«int» = «int»)", "(«bool» not = «bool»)",
                "(«$int» / 2 * 2 = «$int»)", "(«bool» and «bool»)", "(«bool» or «bool»)", "(not «bool»)", "«call bool»",
            ],
        ),
    ],
    statements: &[
        "«=int» := small(«int»)\n", "«=int» := small(«int»)\n", "«=bool» := «bool»\n", "«=row»[«index»] := small(«int»)\n", "«=table»[2, 1 + «index»] := small(«int»)\n", "«call void»\n",
        "put «int», newline\n", "put \"at \", «int», \" \", «int»\n", "if «bool» and «bool» and «bool» then put «edge» get «=int» fi\n",
        "if «bool» then result «result» fi\n", "«in loop»exit when «bool»\n",
        "if «fuel» > 0 then put «int» + small(«again int») fi\n", "if «fuel» > 0 then «again void» fi\n", "if «fuel» > 0 then result «again bool» fi\n",
        "if «bool» then «statements» fi\n", "if «bool» then «statements» else «statements» fi\n",
        "{«(» var «*int» : integer «#» := small(«int») «;»«statements»«)» }\n",
        "{«(» var «*int» : integer if «bool» or «bool» or «bool» then «#» := 3 fi «;»«statements»«)» }\n",
        "{«(» var «*bool» : boolean «#» := «bool» «;»«statements»«)» }\n",
        "{«(» var «*int» : integer«;» «function» «function» «#» := 6 «statements»«)» }\n",
        "{«(» var «*row»[-1..1] : integer«;» «function» «#»[-1] := 7 «#»[0] := 0 «#»[1] := 5 «statements»«)» }\n",
        "{«(» var «+int» : integer«;» «#» := 0 while «#» < 3 do «#» := «#» + 1 «body» end«)» }\n",
        "{«(» var «+int» : integer«;» «#» := 3 repeat «#» := «#» - 1 «body» until «#» = 0 or «bool»«)» }\n",
        "{ func «+omits»(n : integer) : integer { if n > 0 then result n fi } put «#»(«int»), («#»(«int») < «int» ? 1 : 0) }\n",
    ],
    types: &[("int", "integer"), ("int", "integer"), ("bool", "boolean")],
    parameter: ["NAME : TYPE", ""],
    function: ["func NAME(PARAMETERS) : TYPE {«statements»\nresult «result»\n}\n", "proc NAME(PARAMETERS) {«statements»\n}\n"],
};

#[rustfmt::skip]
pub static CUPPA: Templates = Templates {
    program: "declare «*int»; get «#»; declare «*int» = «int»;«;»\n«function»«function»«statements»«statements»",
    expressions: &[
        (
            "int",
            &[
                "«$int»", "«$int»", "«$int»", "«$int»", "0", "1", "2", "4611686018427387903", "9223372036854775808", "(«int» + «int»)", "(«int» - «int»)", "(«int» * 3)", "(-4294967296 * «int»)",
                "(«int» / 2)", "(«int» / -7)", "(«int» / (2 * «int» + 1))", "(«$int» - «$int» / 10 * 10)", "-«int»", "«truth»", "«call int»", "«call int»",
            ],
        ),
        ("truth", &["0", "1", "(«int» <= «int»)", "(«int» == «int»)", "(«$int» / 2 * 2 == «$int»)", "not «int»", "(«truth» * «truth»)", "(«truth» + «truth»)"]),
    ],
    statements: &[
        "declare «*int» = «int»;«;»", "declare «*int»;«;»", "«=int» = «int»;", "«=int» = «int»;", "put «int»;", "put «int»;", "put «int» * «int»;", "«call int»;", "«call void»;",
        "if («truth» * «truth» * «truth») { get «=int»; put «int» / «int»; }", "if («truth») return «result»;", "if («truth» * «truth» * «truth») put «call void»;",
        "if (1 <= «fuel») put «int» - «again int» + «int»;", "if (1 <= «fuel») «again void»;",
        "if («int») {«statements»}\n", "if («truth») {«statements»} else {«statements»}\n", "«function»", "«function»",
        "declare «+int» = 3;«;» while («#» * («truth» + (2 <= «#»))) { «#» = «#» - 1; «body»}",
        "{ declare «+sometimes»(n) if (n) return n; «#»(«int»); if («truth») put «#»(«int» * «int» + 1); }",
    ],
    types: &[("int", "")],
    parameter: ["NAME", ""],
    function: ["declare NAME(PARAMETERS) {«statements»\nreturn «result»;\n}\n", "declare NAME(PARAMETERS) {«statements»\n}\n"],
};
