//! Standard output, standard error, progress and Ctrl-C.

use std::fmt::Display;
use std::io::{BufWriter, ErrorKind, IsTerminal, Write};
use std::path::Path;
use std::sync::OnceLock;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use workbench::formats::{self, Content};
use workbench::report::{printable, printable_lines};
use workbench::{Result, Settings};

use super::{Exit, signals, usage};

#[derive(Default)]
pub struct Console {
    /// Every other `Settings` is a clone of this, and so shares its cancellation.
    root: Settings,
    progress: OnceLock<ProgressBar>,
}

impl Console {
    pub fn settings(&self) -> Settings {
        self.root.clone()
    }

    /// From here on Ctrl-C asks the work for its best answer, and a second one ends the program.
    /// Progress shows on a terminal.
    pub fn watch(&self, mut settings: Settings) -> Settings {
        let root = self.root.clone();
        signals::handle(move || {
            if root.is_cancelled() {
                signals::leave_at_once(Exit::Interrupted as u8);
            }
            root.cancel();
        });
        if std::io::stderr().is_terminal() {
            let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}")
                .unwrap_or_else(|_| ProgressStyle::default_spinner());
            let bar = self.progress.get_or_init(|| ProgressBar::new_spinner().with_style(style)).clone();
            bar.enable_steady_tick(Duration::from_millis(120));
            settings.on_progress(move |line| bar.set_message(printable(line).into_owned()));
        }
        settings
    }

    pub fn was_interrupted(&self) -> bool {
        self.root.is_cancelled()
    }

    pub fn clear_progress(&self) {
        self.progress.get().into_iter().for_each(ProgressBar::finish_and_clear);
    }

    /// A line on standard error.
    pub fn say(&self, line: impl Display) {
        self.say_lines(printable(&line.to_string()));
    }

    /// The same for a text whose line breaks are meant, such as a traceback.
    pub fn say_lines(&self, text: impl Display) {
        self.clear_progress();
        // With standard error closed there is nowhere left to complain.
        let _ = writeln!(std::io::stderr(), "{}", printable_lines(&text.to_string()));
    }

    /// Writes a result to a file, or else to standard output. A closed pipe is no error.
    pub fn deliver(&self, path: Option<&Path>, content: Content<'_>) -> Result<()> {
        self.clear_progress();
        if let Some(path) = path {
            return formats::write(path, content);
        }
        let mut out = BufWriter::new(std::io::stdout().lock());
        match content(&mut out).and_then(|()| out.flush()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(usage(format!("standard output: {error}")))
            }
            _ => Ok(()),
        }
    }
}
