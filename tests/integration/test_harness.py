"""The harness can fail: a sanitizer's report is noticed even if nobody looks at the process."""

import os
import subprocess

import pytest

from harness import sanitizers


@pytest.mark.parametrize("body", ["return 2147483647 + argc;", "return !__builtin_malloc(argc);"],
                         ids=["undefined-behaviour", "leak"])
def test_sanitizer_reports_are_collected(tmp_path, body):
    program = tmp_path / "faulty"
    compiler = subprocess.run(["gcc", "-fsanitize=address,undefined", "-xc", "-", "-o", program], text=True,
                              input=f"int main(int argc, char **argv) {{ {body} }}")
    if compiler.returncode != 0:
        pytest.skip("the compiler has no sanitizers")

    subprocess.run([program], env={**os.environ, **sanitizers.environment(tmp_path)}, capture_output=True)
    assert "Sanitizer" in sanitizers.reports(tmp_path)
