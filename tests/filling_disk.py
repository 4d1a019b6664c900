"""Runs commands with a limit on the size of any file, and prints what each did, as JSON."""

import json
import resource
import sys

from click.testing import CliRunner

from shearbase.cli import cli

outcomes = []
for words in json.loads(sys.stdin.read()):
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(words[0]), resource.RLIM_INFINITY))
    result = CliRunner().invoke(cli, words[1:])
    crash = None if isinstance(result.exception, SystemExit | None) else repr(result.exception)
    outcomes.append((result.exit_code, result.stderr, crash))
print(json.dumps(outcomes))
