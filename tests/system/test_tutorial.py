"""Runs the tutorial's commands in one shell, and holds their output to what it shows."""

import os
import re
import signal
import subprocess
import time

from conftest import ROOT

PATIENCE = 120
DONE = "-- the block has ended with status"
# These only look, so they are repeated until the daemon has started or its shadow has caught up.
LOOKING = ("stowd ctl status", "stowd ctl bins")


def steps(page):
    """Each `sh` block, with the `text` block that follows it at once, if there is one."""
    blocks = re.findall(r"```sh\n(.*?)```\n(?:\n```text\n(.*?)```)?", (ROOT / page).read_text(), re.DOTALL)
    return [(commands, shown or None) for commands, shown in blocks]


def without_times(text):
    return re.sub(r'\d{4}-\d\d-\d\dT[\d:]+Z|\d+ ms|"solve_ms":\d+', "TIME", text)


def matches(shown, output):
    # The log has a thread of its own, so its lines may fall anywhere among the replies.
    if " INFO ] " not in shown:
        output = re.sub(r"^\[\S+ INFO \] .*\n", "", output, flags=re.MULTILINE)
    lines = without_times(shown).splitlines()
    pattern = "".join(r"(.*\n)*" if line == "..." else re.escape(line) + r" *\n" for line in lines)
    return re.fullmatch(pattern, without_times(output)) is not None


def run_in(shell, commands):
    print(f'{commands}echo "{DONE} $?"', file=shell.stdin, flush=True)
    output = ""
    for line in shell.stdout:
        if line.startswith(DONE):
            return int(line.split()[-1]), output
        output += line
    raise AssertionError(f"the shell ended in:\n{commands}\n{output}")


def test_every_command_gives_the_output_shown(tmp_path):
    environment = {**os.environ, "TMPDIR": str(tmp_path)}
    environment.pop("RUST_LOG", None)
    pipes = dict(stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    shell = subprocess.Popen(["bash"], cwd=ROOT, env=environment, start_new_session=True, **pipes)
    tutorial = steps("docs/tutorial.md")
    assert sum(shown is not None for _, shown in tutorial) == (ROOT / "docs/tutorial.md").read_text().count(
        "```text"
    )
    try:
        for commands, shown in tutorial:
            deadline = time.monotonic() + (PATIENCE if commands.startswith(LOOKING) else 0)
            while True:
                status, output = run_in(shell, commands)
                if status == 0 and (shown is None or matches(shown, output)):
                    break
                assert time.monotonic() < deadline, f"{commands}\nended with {status} and gave:\n{output}"
    finally:
        os.killpg(shell.pid, signal.SIGKILL)
        shell.wait()


def test_a_changed_number_or_a_missing_line_is_noticed():
    assert matches("...\nvalue 37\n", "a\nb\nvalue 37\n")
    assert not matches("...\nvalue 37\n", "value 38\n") and not matches("a\nb\n", "b\n")
