"""What to say of an error that no command expects. Its status is never 1, which is a verdict."""

import traceback

FAULT = 3
OUT_OF_MEMORY = (
    "tankroute ran out of memory. Earlier results are safe. Close other programs or raise the memory limit,"
    " or use a smaller map, fewer --workers or --threads, or --no-report."
)


def crash_text(error: BaseException) -> str:
    """The message for the user. Only a fault in tankroute gets a traceback, to send with its report."""
    from scenarios.system.memory import ran_out_of_memory  # The command starts before this package is loaded.

    if ran_out_of_memory(error):
        return OUT_OF_MEMORY
    details = "".join(traceback.format_exception(error))
    cause = f"{type(error).__name__}: {error}"
    return f"tankroute stopped unexpectedly ({cause}). Please report it, with these lines.\n{details}".strip()
