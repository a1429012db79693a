//! The display of `didact run`: picture files, and the live picture on a terminal.

mod common;

use std::fs::{self, File};
use std::io::BufReader;

use common::Folder;
use pretty_assertions::assert_eq;

const RED: [u8; 3] = [255, 0, 0];
const BLUE: [u8; 3] = [0, 0, 255];
const BLACK: [u8; 3] = [0; 3];

const PROGRAMS: &[(&str, &str)] = &[
    (
        "film.parl",
        "__write 0, 0, #ff0000; __delay 120; __print 7; __write 1, 0, #0000ff; __delay 30; __clear #0000ff;",
    ),
    ("endless.parl", "while (true) { __clear #ff0000; __delay 20; }"),
    ("spins.parl", "__clear #ff0000; __print 42; while (true) { }"),
    ("sleeps.parl", "__clear #ff0000; __print 42; __delay 1000000;"),
    ("faults.parl", "__clear #ff0000; __delay 20; let a:int[1] = [0]; let i:int = 3; __print a[i];"),
    (
        "counts.parl",
        "__print 0; __clear #ff0000; for (let i:int = 1; i < 60; i = i + 1) { __print i; __delay 2; }",
    ),
    ("silent.parl", "__print 1; __delay 1; __print 2;"),
    ("red.parir", ".main\npush #ff0000\nclear\nhalt\n"),
];

/// Each frame's delay in hundredths of a second, and its pixels from the top left.
fn frames(folder: &Folder, name: &str) -> Vec<(u16, Vec<[u8; 3]>)> {
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let frames =
        options.read_info(File::open(folder.path(name)).unwrap()).unwrap().into_iter().map(Result::unwrap);
    frames.map(|frame| (frame.delay, frame.buffer.chunks(4).map(|p| [p[0], p[1], p[2]]).collect())).collect()
}

fn png_pixels(folder: &Folder, name: &str) -> Vec<[u8; 3]> {
    let mut reader =
        png::Decoder::new(BufReader::new(File::open(folder.path(name)).unwrap())).read_info().unwrap();
    let mut samples = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut samples).unwrap();
    samples.as_chunks().0.to_vec()
}

fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

fn file_count(folder: &Folder) -> usize {
    fs::read_dir(folder.path("")).unwrap().count()
}

#[test]
fn a_gif_has_a_frame_per_delay_and_the_final_state() {
    let folder = Folder::with(PROGRAMS);
    for machine in ["vm", "parir"] {
        let ran = folder.didact(&words(&format!(
            "run film.parl --size 2x1 --screen a.gif --scale 2 --machine {machine}"
        )));
        assert_eq!((ran.code, &*ran.output), (Some(0), "7\n"));
        let enlarged = |left, right| [left, left, right, right].repeat(2);
        assert_eq!(
            frames(&folder, "a.gif"),
            [(12, enlarged(RED, BLACK)), (3, enlarged(RED, BLUE)), (100, enlarged(BLUE, BLUE))]
        );
    }
}

#[test]
fn a_png_is_enlarged_with_the_origin_at_the_bottom() {
    let folder = Folder::with(&[("dot.parl", "__write 0, 0, #ff0000;")]);
    folder.didact(&words("run dot.parl --size 1x2 --screen a.png --scale 3"));
    assert_eq!(png_pixels(&folder, "a.png"), [[BLACK; 9], [RED; 9]].concat());
}

#[test]
fn no_line_of_a_ppm_is_longer_than_70_characters() {
    let folder = Folder::with(&[("white.parl", "__clear #ffffff;")]);
    folder.didact(&words("run white.parl --size 103x2 --screen a.ppm"));
    let text = folder.read("a.ppm").unwrap();
    assert!(text.lines().all(|line| line.len() <= 70));
    assert_eq!(text.split_whitespace().skip(4).collect::<Vec<_>>(), ["255"; 103 * 2 * 3]);
}

#[test]
fn a_gif_comes_close_to_more_than_256_colours() {
    let program = "for (let x:int = 0; x < 36; x = x + 1) { for (let y:int = 0; y < 36; y = y + 1) {
        __write x, y, (x * 7 * 65536 + y * 7) as colour; } }";
    let folder = Folder::with(&[("many.parl", program)]);
    folder.didact(&words("run many.parl --screen a.gif"));
    folder.didact(&words("run many.parl --screen a.png"));
    let (near, exact) = (frames(&folder, "a.gif")[0].1.concat(), png_pixels(&folder, "a.png").concat());
    let error: usize = near.iter().zip(&exact).map(|(near, exact)| usize::from(near.abs_diff(*exact))).sum();
    assert!(
        near.len() == exact.len() && error < 6 * exact.len(),
        "the mean error is {}",
        error / exact.len()
    );
}

#[test]
fn the_step_limit_ends_an_endless_animation_with_its_file() {
    let folder = Folder::with(PROGRAMS);
    assert_eq!(
        folder.didact(&words("run endless.parl --size 1x1 --screen a.gif --max-steps 200")).code,
        Some(124)
    );
    let frames = frames(&folder, "a.gif");
    assert!(frames.len() > 10);
    assert_eq!(frames[5], (2, vec![RED]));
}

#[test]
fn a_failure_leaves_the_old_file_and_no_other() {
    let folder = Folder::with(PROGRAMS);
    folder.write("a.gif", "old");
    folder.write("wrong.parl", "let;");
    for (program, code) in [("faults.parl", 70), ("wrong.parl", 65)] {
        assert_eq!(folder.didact(&["run", program, "--screen", "a.gif"]).code, Some(code));
        assert_eq!(
            (folder.read("a.gif").unwrap().as_str(), file_count(&folder)),
            ("old", PROGRAMS.len() + 2)
        );
    }
}

#[test]
fn a_file_that_cannot_be_made_is_refused_before_the_run() {
    let folder = Folder::with(PROGRAMS);
    folder.write("program.gif", "__print 1;");
    for (arguments, code, message) in [
        ("spins.parl --screen missing/a.gif", 74, "cannot write `missing/a.gif`"),
        ("spins.parl --screen a.png --scale 300", 64, "a picture of 10800x10800"),
        ("spins.parl --screen a.png --scale 0", 64, "from 1 to"),
        ("spins.parl --screen a.ppm --scale 2", 64, "only .png and .gif"),
        ("spins.parl --screen a.jpg", 64, "cannot tell the format"),
        ("program.gif --lang parl --screen program.gif", 64, "will not be overwritten"),
    ] {
        let ran = folder.didact(&words(&format!("run {arguments}")));
        assert!(ran.code == Some(code) && ran.errors.contains(message) && ran.output.is_empty(), "{ran:?}");
    }
}

#[test]
fn a_recording_keeps_output_in_order_with_a_trace() {
    let folder = Folder::with(PROGRAMS);
    let merged = |arguments: &str| {
        let file = File::create(folder.path("both")).unwrap();
        folder.command(&words(arguments)).stdout(file.try_clone().unwrap()).stderr(file).status().unwrap();
        folder.read("both").unwrap()
    };
    assert_eq!(merged("run film.parl --trace --screen a.gif"), merged("run film.parl --trace"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported() {
    let folder = Folder::with(PROGRAMS);
    std::os::unix::fs::symlink("/dev/full", folder.path("full.gif")).unwrap();
    assert_eq!(folder.didact(&words("run film.parl --screen full.gif")).code, Some(74));
}

#[cfg(unix)]
mod on_a_terminal {
    use std::os::unix::process::ExitStatusExt;
    use std::time::{Duration, Instant};

    use pretty_assertions::assert_eq;
    use regex::Regex;

    use super::common::terminal::Terminal;
    use super::{Folder, PROGRAMS, RED, file_count, frames, png_pixels, words};

    fn run(folder: &Folder, arguments: &str, columns: u16, lines: u16) -> Terminal {
        Terminal::start(folder.command(&words(&format!("run {arguments}"))), columns, lines)
    }

    /// The lines that are left on a terminal and in its scrollback. It checks that the terminal is restored.
    fn left_on_screen(written: &str) -> Vec<String> {
        let (mut lines, mut row, mut hidden, mut coloured) = (Vec::<String>::new(), 0, false, false);
        let mut line = String::new();
        for piece in Regex::new(r"\x1b\[([?\d;]*)(\w)|(?s:.)").unwrap().captures_iter(written) {
            match (piece.get(2).map_or(&piece[0], |letter| letter.as_str()), piece.get(1).map(|n| n.as_str()))
            {
                ("A", Some(count)) => row -= count.parse::<usize>().unwrap(),
                ("J", Some(_)) => lines.truncate(row),
                ("m", Some(style)) => coloured = style != "0",
                (switch @ ("h" | "l"), Some("?25")) => hidden = switch == "l",
                (_, Some(_)) | ("\r", None) => {}
                ("\n", None) => {
                    lines.resize(lines.len().max(row + 1), String::new());
                    (lines[row], row) = (std::mem::take(&mut line), row + 1);
                }
                (text, None) => line += text,
            }
        }
        assert_eq!((hidden, coloured, row), (false, false, lines.len()));
        lines
    }

    #[test]
    fn an_animation_takes_its_time_and_its_last_frame_stays() {
        let (folder, start) = (Folder::with(PROGRAMS), Instant::now());
        let mut command = folder.command(&words("run film.parl --size 2x2"));
        command.env("COLORTERM", "truecolor");
        let mut terminal = Terminal::start(command, 80, 24);
        terminal.expect("\x1b[38;2;0;0;0m\x1b[48;2;255;0;0m▀");
        terminal.expect("\x1b[38;2;0;0;255m\x1b[48;2;0;0;255m▀▀");
        let (code, written) = terminal.finish();
        assert!(start.elapsed() >= Duration::from_millis(150));
        assert_eq!((code, left_on_screen(&written)), (Some(0), vec!["▀▀".into(), "7".into()]));
    }

    #[test]
    fn a_terminal_that_promises_no_more_gets_256_colours() {
        let folder = Folder::with(&[("a.parl", "__write 0, 1, #fa0a0a; __write 0, 0, #808080;")]);
        let (_, written) = run(&folder, "a.parl --size 1x2", 80, 24).finish();
        assert!(written.contains("\x1b[38;5;196m\x1b[48;5;244m▀") && !written.contains(";2;"), "{written:?}");
    }

    #[test]
    fn keys_are_not_echoed_while_the_picture_is_live() {
        let folder = Folder::with(PROGRAMS);
        let mut terminal = run(&folder, "sleeps.parl --size 1x1", 80, 24);
        terminal.expect("\n42");
        assert!(!terminal.echoes());
        terminal.press("\n\n");
        terminal.interrupt();
        assert_eq!(left_on_screen(&terminal.finish().1), ["▀", "42"]);
    }

    #[test]
    fn a_program_that_never_draws_writes_only_its_output() {
        let folder = Folder::with(PROGRAMS);
        assert_eq!(run(&folder, "silent.parl", 80, 24).finish(), (Some(0), "1\r\n2\r\n".into()));
    }

    #[test]
    fn a_small_terminal_gets_a_small_picture_and_every_line() {
        let folder = Folder::with(PROGRAMS);
        let lines = left_on_screen(&run(&folder, "counts.parl", 20, 10).finish().1);
        let (picture, printed): (Vec<_>, Vec<_>) = lines.iter().cloned().partition(|line| line.contains('▀'));
        assert_eq!(picture, vec!["▀".repeat(12); 6]);
        assert_eq!(printed, Vec::from_iter((0..60).map(|number| number.to_string())));
        assert_eq!(lines[lines.len() - 9..][..6], picture);
        assert_eq!(run(&folder, "counts.parl", 1, 1).finish().0, Some(0));
    }

    #[test]
    fn without_colour_an_odd_height_ends_in_half_a_line() {
        let folder = Folder::with(PROGRAMS);
        let mut command = folder.command(&words("run red.parir --size 2x3"));
        command.env("NO_COLOR", "1");
        let (_, written) = Terminal::start(command, 80, 24).finish();
        assert!(!written.contains('m'));
        assert_eq!(left_on_screen(&written), ["██", "▀▀"]);
    }

    #[test]
    fn a_fault_is_shown_under_the_picture() {
        let folder = Folder::with(PROGRAMS);
        let (code, written) = run(&folder, "faults.parl --size 2x2", 80, 24).finish();
        let lines = left_on_screen(&written);
        assert_eq!((code, &*lines[0]), (Some(70), "▀▀"));
        assert!(lines[1].starts_with("fault[bad-subscript]"));
    }

    #[test]
    fn ctrl_c_restores_the_terminal_and_writes_the_file() {
        for program in ["spins.parl", "sleeps.parl"] {
            for screen in ["", " --screen a.gif", " --screen a.png"] {
                let folder = Folder::with(PROGRAMS);
                let mut terminal = run(&folder, &format!("{program} --size 1x1{screen}"), 80, 24);
                terminal.expect("\n42");
                terminal.interrupt();
                let (code, written) = terminal.finish();
                assert_eq!(
                    (code, left_on_screen(&written)),
                    (Some(-libc::SIGINT), vec!["▀".into(), "42".into()])
                );
                assert_eq!(file_count(&folder), PROGRAMS.len() + usize::from(!screen.is_empty()));
                match screen.rsplit_once('.') {
                    Some((_, "gif")) => assert_eq!(frames(&folder, "a.gif").last().unwrap().1, [RED]),
                    Some(_) => assert_eq!(png_pixels(&folder, "a.png"), [RED]),
                    None => {}
                }
            }
        }
    }

    #[test]
    fn ctrl_c_ends_a_recording_that_nobody_watches() {
        let folder =
            Folder::with(&[("a.parl", "while (true) { __clear #ff0000; __delay 20; __print 123456789; }")]);
        let mut command = folder.command(&words("run a.parl --size 1x1 --screen a.gif"));
        let mut child = command.stdout(std::process::Stdio::piped()).spawn().unwrap();
        std::io::Read::read_exact(child.stdout.as_mut().unwrap(), &mut [0]).unwrap();
        super::common::terminal::interrupt(&child);
        assert_eq!(child.wait_with_output().unwrap().status.signal(), Some(libc::SIGINT));
        assert_eq!(frames(&folder, "a.gif")[0], (2, vec![RED]));
    }
}
