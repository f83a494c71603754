"""How long work reports what it is doing."""

from contextlib import AbstractContextManager, nullcontext


class Progress:
    """Says nothing. The command line has a subclass that does."""

    def of(self, name: str) -> AbstractContextManager["Progress"]:
        """For the work on one of several papers, which may run beside the others."""
        return nullcontext(self)

    def step(self, text: str) -> None:
        """What is being done now. Each step replaces the last."""

    def note(self, text: str) -> None:
        """Something to keep on the screen."""

    def warn(self, text: str) -> None:
        """Something that the user should look into."""
