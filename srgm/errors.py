"""The one exception that the package adds."""

from .remedies import Advice


class DataError(ValueError):
    """The data cannot be used; the message names the cause and, where there is one, the remedy.

    Parameters
    ----------
    message
        What is wrong.
    *details
        Further arguments, as for any exception.
    **offers
        The options that would settle it: for each, what its values would do.

    Attributes
    ----------
    options
        The options of `srgm.read` that the message offers, each with a `name` and a `value`. The
        value is None where the user must choose it.
    for_command
        The message with those options spelt only as the command line does.

    Examples
    --------
    >>> try:
    ...     srgm.Failures.from_counts([1, 2], [3, -1])
    ... except srgm.DataError as error:
    ...     print(error, error.options)
    row 2: the count -1 is negative ()
    """

    def __init__(self, message: object = "", *details: object, **offers: object) -> None:
        self.cause = str(message)
        said = Advice(self.cause, "", **offers)
        super().__init__(str(said), *details)
        self.offers = offers
        self.options = said.options
        self.for_command = said.for_command
