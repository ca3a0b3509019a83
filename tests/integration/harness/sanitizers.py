"""Collects the sanitizer reports of every process that a test starts."""

import os


def environment(directory=""):
    """Reports go to the directory, or else to each process's current one."""
    log = f"log_path={os.path.join(directory, 'sanitizer')}"
    return {
        # umockdev is preloaded ahead of ASan.
        "ASAN_OPTIONS": f"{log}:handle_abort=1:verify_asan_link_order=0",
        # Beside ASan, GCC's UBSan writes only to stderr. Aborting makes ASan write a report to the file.
        "UBSAN_OPTIONS": f"{log}:halt_on_error=1:abort_on_error=1:print_stacktrace=1",
        # It cannot see GLib's own locks and atomics.
        "TSAN_OPTIONS": f"{log}:ignore_noninstrumented_modules=1",
        "G_DEBUG": "fatal-warnings",
        "G_SLICE": "always-malloc",
    }


def reports(directory):
    return "\n".join(path.read_text(errors="replace") for path in sorted(directory.glob("sanitizer.*")))
