//! Other processes for tests: this executable run again, and driven by lines over pipes.
//!
//! The child's side is an ignored test that calls [`serve`].

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

/// Only a hang takes this long.
const WATCHDOG: Duration = Duration::from_secs(600);
const IS_CHILD: &str = "OPENTURBO_TEST_CHILD";
/// Tells a reply from what the test harness prints.
const MARK: &str = "<reply>";

/// How a child answers. It may do so any number of times for one command.
pub type Reply = std::sync::Arc<dyn Fn(&str) + Send + Sync>;
pub type Commands<'a> = &'a mut dyn Iterator<Item = String>;

/// A process, or a thread that stands in for one. Dropping it ends it.
pub struct Child {
    process: Option<std::process::Child>,
    commands: Box<dyn Write + Send>,
    replies: Receiver<String>,
}

impl Child {
    /// Starts a process that runs the ignored test with this full name.
    pub fn process(test: &str, variables: &[(&str, &str)]) -> Self {
        let mut process = Command::new(std::env::current_exe().unwrap())
            .args([test, "--exact", "--ignored", "--nocapture", "--test-threads=1"])
            .env(IS_CHILD, "1")
            .envs(variables.iter().copied())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (output, commands) = (process.stdout.take().unwrap(), process.stdin.take().unwrap());
        let (sender, replies) = mpsc::channel();
        std::thread::spawn(move || {
            for line in BufReader::new(output).lines().map_while(Result::ok) {
                if let Some((_, reply)) = line.split_once(MARK) {
                    let _ = sender.send(reply.to_string());
                }
            }
        });
        Self { process: Some(process), commands: Box::new(commands), replies }
    }

    /// Starts a thread instead, for a store that only one process can reach.
    pub fn thread(body: fn(Commands, Reply)) -> Self {
        let (input, commands) = std::io::pipe().unwrap();
        let (sender, replies) = mpsc::channel();
        std::thread::spawn(move || {
            let reply = move |line: &str| drop(sender.send(line.to_string()));
            body(
                &mut BufReader::new(input).lines().map(Result::unwrap),
                std::sync::Arc::new(reply),
            );
        });
        Self { process: None, commands: Box::new(commands), replies }
    }

    pub fn send(&mut self, command: &str) {
        self.commands.write_all(format!("{command}\n").as_bytes()).unwrap();
    }

    /// The next reply.
    #[track_caller]
    pub fn reply(&mut self) -> String {
        self.replies.recv_timeout(WATCHDOG).expect("the child has hung or died")
    }

    #[track_caller]
    pub fn ask(&mut self, command: &str) -> String {
        self.send(command);
        self.reply()
    }

    pub fn id(&self) -> u32 {
        self.process.as_ref().map_or_else(std::process::id, |process| process.id())
    }

    /// Sends SIGKILL, and returns once the process is gone.
    pub fn kill(&mut self) {
        let process = self.process.as_mut().expect("a thread cannot be killed");
        process.kill().unwrap();
        process.wait().unwrap();
    }

    /// The replies that have come and have not been taken.
    pub fn replies_so_far(&mut self) -> Vec<String> {
        self.replies.try_iter().collect()
    }

    /// Kills it, and gives all its replies that have not been taken.
    pub fn last_words(mut self) -> Vec<String> {
        self.kill();
        self.replies.iter().collect()
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        if self.process.is_some() {
            self.kill();
        }
    }
}

/// The child's side. It does nothing in a process that [`Child::process`] did not start.
pub fn serve(body: fn(Commands, Reply)) {
    if std::env::var_os(IS_CHILD).is_some() {
        let reply = std::sync::Arc::new(|line: &str| println!("{MARK}{line}"));
        body(&mut std::io::stdin().lines().map(Result::unwrap), reply);
    }
}
