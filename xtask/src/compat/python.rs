//! The release's Python tests, on today's package.

use super::outcome::{Finished, Outcome};
use super::{Job, Site, junit};
use crate::workspace::{python, root, run};
use anyhow::Result;

const PACKAGE: &str = "crates/fiesta-py/python/fiesta_esdf";

/// Runs the examples in the docstring of the file that is named, with today's names.
const DOCSTRING: &str = "
import ast, doctest, pathlib, sys, fiesta_esdf
text = ast.get_docstring(ast.parse(pathlib.Path(sys.argv[1]).read_text()))
test = doctest.DocTestParser().get_doctest(text, vars(fiesta_esdf), 'docstring', None, 0)
failed, tried = doctest.DocTestRunner().run(test)
assert tried and not failed
";

pub fn tests<'a>(site: &'a Site<'_>) -> Vec<Job<'a>> {
    vec![Job::new("Python", || install_and_test(site))]
}

fn install_and_test(site: &Site<'_>) -> Result<Vec<Outcome>> {
    let folder = site.new_folder()?;
    run(site.command("cp").arg("-R").arg(root().join(PACKAGE)).arg(&folder))?;
    let native = site.today.shared_library("fiesta_py")?;
    std::fs::copy(native, folder.join("fiesta_esdf/_native.abi3.so"))?;
    let python = || {
        let mut command = site.command(python());
        command.env("PYTHONPATH", &folder);
        command
    };

    let report = folder.join("report.xml");
    let pytest = ["-m", "pytest", "--quiet", "--tb=short", "crates/fiesta-py/tests", "--junitxml"];
    let finished = Finished::run(python().args(pytest).arg(&report))?;
    let mut outcomes = finished.reporting("pytest", junit::read(&report)?);
    let docstring = ["-c", DOCSTRING, &format!("{PACKAGE}/__init__.py")];
    outcomes.push(Finished::run(python().args(docstring))?.outcome("the package's docstring"));
    Ok(outcomes)
}
