//! What holds for every subcommand.

use crate::shell::{Finished, Shell, TOOLS, closed_pipe};

#[test]
fn help_is_data_and_wrong_arguments_are_status_2() {
    let shell = Shell::new();
    assert!(shell.run(&["--help"]).succeeds().contains("check"));
    assert_eq!(
        shell.run(&["--version"]).succeeds(),
        format!("openturbo {}\n", env!("CARGO_PKG_VERSION"))
    );
    for arguments in [&[][..], &["chekc"], &["check"], &["check", "x", "--charset", "ebcdic"]] {
        let finished = shell.run(arguments);
        assert_eq!((finished.status, finished.stdout.as_str()), (2, ""));
        assert!(finished.stderr.contains("--help"), "{}", finished.stderr);
    }
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let shell = Shell::new();
    shell.write("tools", TOOLS);
    let finished =
        Finished::from(shell.command(&["check", "tools"]).stdout(closed_pipe()).output().unwrap());
    assert_eq!((finished.status, finished.stderr.as_str()), (141, ""));
}

#[test]
fn control_characters_are_never_printed() {
    let shell = Shell::new();
    let controls = "\x1B[2J\x07\u{9B}";
    shell.write(controls, TOOLS.replace("NOTE", controls));
    let missing = format!("{controls}?");
    for arguments in [
        &["check", controls][..],
        &["check", controls, "--list"],
        &["check", controls, "--json"],
        &["check", &missing],
        &[controls],
    ] {
        let finished = shell.run(arguments);
        assert_ne!(finished.status, 0);
        let printed = finished.stdout + &finished.stderr;
        assert!(!printed.chars().any(|c| c.is_control() && c != '\n'), "{printed:?}");
    }
}
