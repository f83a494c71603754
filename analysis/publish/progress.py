"""How long work reports what it is doing."""


class Progress:
    """Says nothing. The command line has a subclass that does."""

    def step(self, text: str) -> None:
        """What is being done now. Each step replaces the last."""

    def note(self, text: str) -> None:
        """Something to keep on the screen."""

    def warn(self, text: str) -> None:
        """Something that the user should look into."""
