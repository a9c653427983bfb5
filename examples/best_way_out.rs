//! Diagnoses a problem with the library, takes the best way out, and writes the deformed model.
//!
//! ```sh
//! cargo run --release --example best_way_out -- examples/glass.toml glass.step
//! ```

use std::process::ExitCode;
use std::time::Duration;

use unknot::{Error, Options, Plan, Problem};

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let problem = arguments.first().map_or("examples/glass.toml", String::as_str);
    match run(problem, arguments.get(1)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn run(path: &str, output: Option<&String>) -> Result<(), Error> {
    let problem = Problem::open(path)?;
    let options = Options::new().time_limit(Duration::from_secs(60));

    let findings = problem.score(&options);
    for conflict in &findings.conflicts {
        println!("{}", conflict.summary);
    }
    let Some(best) = findings.configurations.first() else {
        return Err(Error::Failed("no way out was found".to_owned()));
    };
    println!("The best of {} ways out removes {:?}.", findings.configuration_count, best.remove);

    let deformed = problem.solve(&Plan::new().remove(&best.remove), &options)?;
    println!("It moves the model by up to {:.1} {}.", deformed.summary().largest_move, findings.units.name());
    output.map_or(Ok(()), |output| deformed.save(output))
}
