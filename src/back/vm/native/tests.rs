//! Random VM programs, with tangled jumps and now and then a wrong type, must do the same in both tiers.
//! `DIDACT_RANDOM_PROGRAMS=N` tries more of them.

use std::sync::Arc;

use crate::back::host::{Host, Native, Settings};
use crate::back::isa::{Core, Listing, Machine};
use crate::back::vm::{Instruction, Promises, Value, Vm, assembler};
use crate::base::random::Random;
use crate::base::source::Source;

/// A capital stands for a register of a type, and the small letter for that or a constant.
const STATEMENTS: &str = "\
    int.{add|sub|mul|and|or|xor|shift_left|shift_right|eq|ne|lt|le|gt|ge} I, I, i
    int.{add|sub} I, I, {1|2|-1}
    int.{div|rem}_{floor|trunc} I, I, {I|1|2|3|7|8|10|1000000007|4294967295}
    int.low32 I, I
    {int.const I, {0|5|-3|2147483647|-9223372036854775808}|float.const F, {0.0|-0.0|3.0|0.5|1e300}|big.const B, {0|7|-9}}
    float.{add|sub|mul|div} F, F, f
    float.{add|sub} F, F, {1.0|2.0}
    float.{eq|ne|lt|le|gt|ge} I, F, f
    float.rem F, F, {F|2|7}
    float.{mul|div} r4, F, {0.5|0.25|3.0|F};float.trunc F, r4
    float.{trunc|floor|sqrt} F, F
    float.{to_int|to_int32} I, F
    {int.to_float F, I|big.to_float F, B|int.to_big B, I|big.to_int I, B}
    big.{add|sub|mul} B, B, b
    big.{div|rem}_{floor|trunc} B, B, {2|3|10}
    big.{eq|ne|lt|le|gt|ge} I, B, b
    move {I, I|F, F|B, B|T, T|O, O}
    {int.write I|float.write_hex F|big.write B|text.write T}
    int.and r3, I, 3;{load I, @[int:r3:0..3]|store @[int:r3+1:1..4], {I|9}}
    int.and r3, I, 3;int.to_float r7, r3;{load I, @[float:r7:0..3]|store @[float:r7:0..3], I}
    {load I, {g16|g17|r17|g18}|store {g16|g17|r17|g18}, I|fill r16[2], I|copy r17[2], g16[2]}
    address r13, {r16|g17};{load I, *r13|store *r13, I}
    {object.new O, {1|2}, r0[2]|object.is I, {O|I}, 1, 1|object.size I, O}
    int.and r3, I, 1;{object.get I, O, {0|r3}|object.set O, {1|r3}, I}
    object.{join|join_plain} r13, 1, O, O;{object.size I, r13|object.get I, r13, {1|2|3|4}}
    object.{get I, O, {0|1}|set O, {0|1}, I};object.{get I, O, {0|1}|set O, {0|1}, {I|F}};object.get {I|F}, O, {0|1}
    object.join O, 1, O, r15;{object.new r13, 1, r0[0];|||}object.reserve O
    {object.push I, O, I|object.push I, O, I;object.size I, O|object.seal {O|I}}
    {text.length I, T|text.{compare|eq|ne} I, T, T|text.byte_or_zero I, T, I|text.concat r11, r10, r10|const T, \"{|a|ab}\"}
    const T, \"{|a|abcdefgh|abcdefghi|abcdefghij}{|a|b|klmnop}\";{text.{compare|eq|ne} I, T, T|text.concat r13, T, T;text.write r13}
    text.concat T, T, T;text.{compare|eq|ne} I, T, T
    text.concat r13, T, T;text.concat r13, r13, T;text.concat T, T, r13;text.write r13
    int.and r3, I, 255;int.to_char T, r3
    wrap r13, {I|O};is_null I, r13;unwrap r13, r13
    {check.range I, -1000000, 1000000|check.set I, 6|float.div_checked F, F, F|position I, int:I:-5..99}
    int.{lt|le|gt|ge|eq|ne} r13, I, i;?
    float.{lt|le|gt|ne} r13, F, f;?
    big.{lt|ge} r13, B, b;?
    int.add r14, r14, -1;int.gt r13, r14, 0;jump.if r13, L%
    int.add r14, r14, -1;int.gt r13, r14, 0;jump.if r13, L%";

/// Every function has four parameters, and starts by setting the rest. The last four registers are an array.
const FRAME: u32 = 20;
const SETUP: &str = "float.const r4, 1.0;float.const r5, {0.0|2.5|-4.0};int.to_float r6, r1;float.const r7, 9007199254740990.0;\
    int.to_big r8, r0;big.const r9, {3|4611686018427387900};const r10, \"b\";const r11, \"abc\";\
    object.new r12, 1, r0[2];int.const r14, {5|30};object.new r15, 2, r2[2];fill r16[4], r1";
const ENDING: &str = "int.write r0;int.write r1;int.write r2;float.write_hex r4;float.write_hex r5;float.write_hex r6;\
    big.write r8;big.write r9;text.write r10;load r13, r17;int.write r13";

struct Writer {
    random: Random,
    /// Whether the program keeps the code generator's promises, and whether it rounds to 32 bits.
    is_tame: bool,
    has_singles: bool,
}

impl Writer {
    fn below(&mut self, bound: usize) -> usize {
        self.random.next() as usize % bound
    }

    /// Takes one alternative of each `{a|b}`, innermost first.
    fn choose(&mut self, pattern: &str) -> String {
        let Some(end) = pattern.find('}') else { return pattern.to_string() };
        let start = pattern[..end].rfind('{').unwrap();
        let choices: Vec<&str> = pattern[start + 1..end].split('|').collect();
        let chosen = [&pattern[..start], choices[self.below(choices.len())], &pattern[end + 1..]].concat();
        self.choose(&chosen)
    }

    fn operand(&mut self, word: &str) -> String {
        let is_wild = self.below(60) == 0;
        let pattern = match word {
            "I" | "F" | "B" | "T" | "O" if is_wild => "r{0|4|8|10|12}",
            "I" => "r{0|1|2|3}",
            "F" => "r{4|5|6|7}",
            "B" => "r{8|9}",
            "T" => "r{10|11}",
            "O" => "r{12|15}",
            "i" => "{r0|r1|r2|{0|1|3|-7|64|2147483647|9223372036854775807}}",
            "f" => "{r4|r5|r6|{0.0|1.0|-2.0|0.1|3.0|1e10|4503599627370496.0}}",
            "b" => "{r8|r9|{0|1|-1|1000000000|4611686018427387903}}",
            "@" if !self.is_tame => "{r16|g16|r1|g2|f1.16|*r14}",
            "@" => "{r16|g16}",
            other => other,
        };
        self.choose(pattern)
    }

    fn statement(&mut self, pattern: &str) -> String {
        let chosen = self.choose(pattern);
        let words = chosen.split_inclusive([' ', ',', ';', ':', '[']).map(|piece| {
            let word = piece.trim_end_matches([' ', ',', ';', ':', '[']);
            self.operand(word) + &piece[word.len()..]
        });
        words.collect()
    }

    fn program(&mut self) -> String {
        let (patterns, mut text) =
            (STATEMENTS.lines().map(str::trim).collect::<Vec<_>>(), ".dvm 1\n".to_string());
        for function in 0..3 {
            text += &format!(".function f{function}, {}, \"f\"\n", FRAME + 4);
            text += match function {
                0 => "start;int.const r0, 3;int.const r1, 0;int.const r2, -11;int.const r3, 1000;",
                1 if !self.is_tame => "share r13, f1;",
                _ => "",
            };
            text += &(self.choose(SETUP) + ";");
            let count = 3 + self.below(if function == 0 { 30 } else { 10 });
            // A few kinds of statement at a time make chains of them likely.
            let few: Vec<&str> = (0..8)
                .map(|_| patterns[self.below(patterns.len())])
                .chain(patterns.last().copied())
                .collect();
            for position in 0..count {
                let label = |number: usize| format!("L{}", 100 * function + number);
                let (ahead, anywhere) = (position + 1 + self.below(count - position), self.below(count));
                let pattern = match self.below(14) {
                    0 if function < 2 => {
                        "move r20, I;move r21, I;move r22, I;move r23, I;call r20, f{1|2};move I, r20"
                    }
                    1 if self.has_singles => "float.{add|mul|sub|div} r5, F, f;float.round32 F, r5",
                    _ => few[self.below(few.len())],
                };
                let statement =
                    self.statement(pattern).replace('?', &self.choose("jump.{if|unless} r13, L&"));
                text += &format!(
                    "{}:;{};",
                    label(position),
                    statement.replace("L&", &label(ahead)).replace("L%", &label(anywhere))
                );
            }
            text += &format!(
                "L{}:;{ENDING};{};",
                100 * function + count,
                if function == 0 { "halt" } else { "return r2" }
            );
        }
        text.replace(';', "\n") + ".end\n"
    }
}

/// Which of two NaNs a sum or product passes on is the choice of whoever compiles it.
fn has_two_nans(core: &Core<Vm>) -> bool {
    let (Instruction::FloatAdd(_, a, Value::R(b)) | Instruction::FloatMul(_, a, Value::R(b))) =
        core.machine.listing.code[core.address()]
    else {
        return false;
    };
    [a, b].iter().all(|register| {
        core.machine.peek(core.hot, *register).is_some_and(|word| f64::from_bits(word).is_nan())
    })
}

/// All that can be seen of a run; `None` for one that is too long, or whose result is not defined.
fn outcome(listing: &Arc<Listing<Vm>>, native: Native) -> Option<String> {
    let (mut output, settings) =
        (Vec::new(), Settings { native, max_memory: 200 << 10, ..Settings::default() });
    let host = Host::new(std::io::empty(), &mut output, std::io::sink(), settings);
    let (vm, hot) = Vm::boot(listing, &host);
    let (first_collection, mut core) = (vm.heap.threshold, Core::new(vm, hot, host, &listing.code, 0));
    let stop = match native {
        Native::Never => {
            (0..20_000).map_while(|_| (!has_two_nans(&core)).then(|| core.step(1).1)).find_map(Result::err)?
        }
        Native::After(_) => Vm::run(&mut core),
    };
    core.host.flush().unwrap();
    let (vm, is_tame) = (&core.machine, listing.symbols.functions[0].promises.is_some());
    // A collection finds less alive in native code, and so hands out other handles.
    (!is_tame || vm.heap.threshold == first_collection).then_some(())?;
    let sites: Vec<usize> = (0..vm.depth(core.hot)).map(|number| vm.site(number)).collect();
    let state = format!(
        "{stop:?} at {} from {sites:?}\n{:x?}",
        core.address(),
        if is_tame { &[] } else { &vm.stack[..] }
    );
    drop(core);
    Some(format!("{state}\n{}", output.escape_ascii()))
}

#[test]
fn both_tiers_agree_on_random_programs() {
    let count = std::env::var("DIDACT_RANDOM_PROGRAMS").map_or(150, |count| count.parse().unwrap());
    let mut compared = 0;
    for seed in 0..count {
        let mut writer = Writer { random: Random(seed), is_tame: seed % 3 != 0, has_singles: seed % 4 == 0 };
        let (source, mut errors) = (Source::new("random", writer.program().into_bytes()), Vec::new());
        let text = String::from_utf8_lossy(&source.text);
        let mut listing = assembler::assemble(&source, &mut errors)
            .unwrap_or_else(|| panic!("{}\n{text}", errors[0].message));
        for function in listing.symbols.functions.iter_mut().filter(|_| writer.is_tame) {
            function.promises =
                Some(Promises { parameters: 4, exposed: std::iter::once(FRAME - 4..FRAME).collect() });
        }
        let listing = Arc::new(listing);
        let Some(expected) = outcome(&listing, Native::Never) else { continue };
        for native in [Native::ALWAYS, Native::After(2), Native::After(17)] {
            assert_eq!(
                outcome(&listing, native).as_ref(),
                Some(&expected),
                "seed {seed}, {native:?}:\n{text}"
            );
        }
        compared += 1;
    }
    assert!(compared > count / 2, "only {compared} of the programs could be compared");
}
