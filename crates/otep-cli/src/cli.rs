//! The commands, with their help.

use clap::{Parser, Subcommand};

use crate::args::{Codes, Convert, Detect, Show, Validate};

/// Convert, validate and merge parcel tracking data, through the Open Tracking Event Protocol
#[derive(Parser)]
#[command(
    name = "otep",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  otep show reply.json                  read a carrier's reply as a timeline
  otep convert reply.json --to epcis    write it as GS1 EPCIS
  otep validate timeline.json           check a timeline against the protocol
  otep import reply.json && otep serve  store it, and serve the API and a tracking page

Exit status:
  0  all done
  1  some input was non-conformant, unreadable or a carrier's error; the rest was processed
  2  a wrong call, or a file that cannot be opened"
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Print only errors on standard error
    #[arg(short, long, global = true, display_order = 100)]
    pub quiet: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Read tracking data in any known format, and write it in another
    #[command(after_help = "\
Examples:
  otep convert reply.json
  otep convert reply.json --to epcis --set company_prefix_length=7
  otep convert export.csv --date-order dmy --crosswalk our-codes.json
  otep convert polls.jsonl --timezone Europe/Paris -o timelines.jsonl --report accounts.json")]
    Convert(Convert),
    /// Check timelines against the protocol, or entities against OTM, exactly as they stand
    #[command(after_help = "\
Examples:
  otep validate timeline.json
  otep validate --from otm trip.json --set resource=trips
  otep convert reply.json | otep validate --json")]
    Validate(Validate),
    /// Print any readable input as a timeline for a person
    #[command(after_help = "Examples:\n  otep show reply.json")]
    Show(Show),
    /// Ask a carrier where a parcel is
    #[cfg(feature = "live")]
    #[command(after_help = "\
Examples:
  otep track 1Z999AA10123456784
  otep track 123456789012 --carrier fedex --to epcis
  otep track RR123456785CN --via 17track --register

Credentials come from variables such as OTEP_UPS_CLIENT_ID, OTEP_UPS_CLIENT_SECRET and
OTEP_DHL_API_KEY. Without them, the error names those to set. OTEP_<SOURCE>_URL points at a
sandbox or a mock. Tokens are kept in ~/.local/state/otep/tokens.json, or in OTEP_TOKEN_FILE.")]
    Track(crate::track_args::Track),
    /// Make one timeline for each subject from many files or polls
    #[command(after_help = "\
Examples:
  otep merge monday.json tuesday.json
  otep merge stored.jsonl poll.json -o stored.jsonl")]
    Merge(Convert),
    /// Tell which carriers a tracking number may belong to, without asking any
    #[command(after_help = "\
Examples:
  otep detect 1Z999AA10123456784
  otep detect --json < numbers.txt")]
    Detect(Detect),
    #[cfg(feature = "server")]
    #[command(flatten)]
    Server(crate::server::Command),
    /// List the protocol's codes
    #[command(after_help = "Examples:\n  otep codes reasons\n  otep codes --json > codebook.json")]
    Codes(Codes),
    /// List what can be read and written, with each format's options
    #[command(after_help = "Examples:\n  otep formats\n  otep formats --json")]
    Formats {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Print the JSON Schema of a timeline
    #[command(after_help = "Examples:\n  otep schema > otep.schema.json")]
    Schema,
    /// Print completions for a shell
    #[command(after_help = "Examples:\n  source <(otep completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Write a man page for each command
    #[command(after_help = "Examples:\n  otep man ~/.local/share/man/man1")]
    Man {
        /// Where to write them. It is made if it is not there
        folder: std::path::PathBuf,
    },
}
