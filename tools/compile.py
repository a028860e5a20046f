"""`ternkit compile`: the kernels, ahead of their first use."""

from ternkit.synthesis.kernels import compile_kernels
from ternkit.tools import frame


@frame.tool("compile")
def command() -> None:
    """Compile the fast kernels now, so that no later run spends its time limit on that.

    \b
    Example:
      ternkit compile
    """
    compile_kernels()
