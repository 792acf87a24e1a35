"""Show a notebook's sentences, tables and figures, and save them under its `out` parameter."""

import html
import io
import os
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from IPython.display import Markdown as Markdown, display, display_markdown
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from srgm.plots.styles import house_style
from srgm.saving import VARIATION, check_folder, replace_files, save
from srgm.text import listed as listed, many, markdown_text

from .latex import render
from .tables import Table, as_cell

_SIDES: Any = "left", "center", "right"  # on which a panel may have its title


def say(*paragraphs: str | Markdown | Iterable[str | Markdown]) -> None:
    """Show text below a cell. No character in it is taken for markup, so a name stays as it is.

    Parameters
    ----------
    *paragraphs
        Each is a paragraph, or a list, which becomes bullets. Empty ones are left out. For
        emphasis, links or formulas of your own, wrap the text in `Markdown`.

    Examples
    --------
    >>> srgm.notebook.say("Two files were read:", ["*.csv", "$cost$.csv"])  # doctest: +ELLIPSIS
    {'text/markdown': 'Two files were read:...- &#42;.csv...
    """
    if text := "\n\n".join(filter(None, map(_paragraph, paragraphs))):
        plain = html.unescape(re.sub("</?span>", "", text))  # this undoes `markdown_text`
        display({"text/markdown": text, "text/plain": plain}, raw=True)


def _paragraph(words: object) -> str:
    if isinstance(words, Markdown):
        return words.data
    if isinstance(words, Iterable) and not isinstance(words, str):
        return "\n".join(f"- {_paragraph(item)}" for item in words if item)
    return markdown_text(str(words or "").strip())


class Output:
    """Where a notebook's results go: to the screen, and into files if a folder is given.

    A name such as "weibull/table_04" becomes data/derived/weibull/table_04.csv and .tex for a
    table, and figures/weibull/table_04.png and .pdf for a figure. The same result gives the same
    bytes.

    Parameters
    ----------
    out
        The folder to write in, or None to write nothing. One that holds the reproduction of the
        papers is refused.

    Examples
    --------
    >>> output = srgm.notebook.Output()
    >>> output.table("mine/sizes", srgm.notebook.Table(["data", "failures"], [["tandem", 100]]))
    <Table of 1 rows: >
    """

    def __init__(self, out: str | os.PathLike[str] | int | None = None) -> None:
        # Papermill turns a folder called 2024 into a number.
        if out == "" or not (isinstance(out, str | os.PathLike | None) or type(out) is int):
            raise ValueError(f"out must be a folder's path, or None to write nothing, not {out!r}")
        self.root = None if out is None else Path(str(out)).expanduser()
        if self.root:
            check_folder(self.root)
        self._written: set[str] = set()
        # `make test` collects the results of nbval's run here, and need not run a notebook twice.
        collected = os.getenv("SRGM_COLLECT")
        self._folder = self.root or (Path(collected) if collected else None)

    def table(self, name: str, table: Table) -> None:
        """Show a table, and save it as CSV and LaTeX.

        Parameters
        ----------
        name
            Its path under data/derived, with no ending. Pass a user's part through `file_name`.
        table
            The table. `Table.from_frame` makes one of a DataFrame.

        Examples
        --------
        >>> srgm.notebook.Output().table("t", srgm.notebook.Table(["n"], [[1]], "One row."))
        <Table of 1 rows: One row.>
        """
        if not isinstance(table, Table):
            raise TypeError("expected a Table: make one with Table.from_frame(frame, caption)")
        if self._folder:
            self.write(f"data/derived/{name}.csv", table.to_csv())
            self.write(f"data/derived/{name}.tex", table.to_latex(name))
        _anchor(name)
        display(table, metadata={"srgm": {"table": name}})

    def figure(
        self,
        name: str,
        figure: Figure | Axes,
        *,
        for_print: Callable[[Figure], object] | None = None,
    ) -> None:
        """Show a figure, and save it as PNG and PDF. Its title is its caption in a report.

        Parameters
        ----------
        name
            Its path under figures, with no ending. Pass a user's part through `file_name`.
        figure
            The figure, or the Axes that a plot returned.
        for_print
            A function that lays the figure out anew for the PDF alone, as for a journal's column.

        Examples
        --------
        >>> ax = srgm.dataset("tandem").plot(title="The data.")
        >>> srgm.notebook.Output().figure("mine/data", ax)  # doctest: +ELLIPSIS
        {'image/png': ..., 'text/plain': '<Figure: The data.>'}
        """
        if not isinstance(figure, Figure | Axes):
            raise TypeError(f"expected a figure or one of its Axes, not {type(figure).__name__}")
        whole: Any = figure.get_figure(root=True)
        pyplot.close(whole)  # or Jupyter would show it a second time
        # The title is the figure's own, or else that of its only panel with one.
        titles = [text for ax in whole.axes for side in _SIDES if (text := ax.get_title(side))]
        title = whole.get_suptitle() or (titles[0] if len(titles) == 1 else "")
        caption = " ".join(title.replace(r"\$", "$").split())
        png = _drawn(whole, "png", Software=None)
        if self._folder:
            self.write(f"figures/{name}.png", png)
            whole.set_layout_engine("none")  # the other formats keep the layout just found
            if "SRGM_SVG" in os.environ:  # `make` tells by it whether a figure is stale
                svg = _drawn(whole, "svg", Date=None, Creator=None)
                save(self._folder, {f"figures/{name}.svg": svg})
        if self.root:
            if for_print:
                for_print(whole)
            pdf = _drawn(whole, "pdf", CreationDate=None, Creator=None, Producer=None)
            self.write(f"figures/{name}.pdf", pdf)
        _anchor(name)
        alt = caption or name
        display(
            {"image/png": png, "text/plain": f"<Figure: {alt}>"},
            raw=True,
            metadata={"image/png": {"alt": alt}, "srgm": {"figure": name, "caption": caption}},
        )

    def macros(self, path: str, results: Mapping[str, object]) -> None:
        r"""Save results for a manuscript, in which `\result{NAME}` then prints each.

        Parameters
        ----------
        path
            The LaTeX file's path within the folder.
        results
            By name: text, a number, or a `Cell`, whose `latex` is taken as it is. None is left out.

        Examples
        --------
        >>> srgm.notebook.Output().macros("results.tex", {"model": "delayed_s", "failures": 136})
        """
        texts = {name: as_cell(v).to_latex() for name, v in results.items() if v is not None}
        self.write(path, render("macros.tex", results=texts))

    def write(self, path: str, content: str | bytes) -> None:
        """Save any other file. It appears whole or not at all.

        A file that you have edited since it was saved is kept under another name, and one that
        srgm did not write is never replaced.

        Parameters
        ----------
        path
            Its path within the folder.
        content
            Text or bytes.

        Examples
        --------
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     output = srgm.notebook.Output(folder)
        ...     output.write("notes.txt", "Done.")
        ...     (output.root / "notes.txt").read_text()
        'Done.'
        """
        if Path(path).anchor or ".." in Path(path).parts:
            raise ValueError(f"{path!r} is not a path within the output folder")
        if self._folder:
            if isinstance(content, str):
                content = content.encode()
            say(*save(self._folder, {path: content}))
            self._written.add(path)

    def variation(self, sentence: str) -> None:
        """Say that this run no longer gives the printed values, and mark its results so.

        `make` and `srgm reproduce` then leave the reproduction as it is, and `make test` fails.

        Parameters
        ----------
        sentence
            What no longer agrees with the papers.

        Examples
        --------
        >>> srgm.notebook.Output().variation("The costs differ.")  # doctest: +ELLIPSIS
        {'text/markdown': 'The costs differ.', ...
        """
        say(sentence)
        if self._folder:
            replace_files(self._folder, {VARIATION: sentence.encode()})

    def summary(self) -> None:
        """Say where the files were written, or that none was and how to get them.

        Examples
        --------
        >>> srgm.notebook.Output().summary()  # doctest: +ELLIPSIS
        {'text/markdown': 'This run wrote no files. To get them, ...
        """
        if not self.root:
            say(
                "This run wrote no files. To get them, set the parameter out at the top to a "
                'folder, as in out = "results", and run all cells again.'
            )
            return
        kinds = {"data": "tables under data/derived/", "figures": "figures under figures/"}
        parts = sorted({kinds.get(Path(path).parts[0], path) for path in self._written})
        # A command moves the files next to its page, which gets passed around: no path is given.
        place = "" if "SRGM_SCRATCH" in os.environ else f" in the folder {self.root}"
        wrote = f"This run wrote {many(len(self._written), 'file')}{place}"
        say(f"{wrote}: {', '.join(parts)}." if parts else f"{wrote}.")


def _anchor(name: str) -> None:
    """Let a link to notebook.ipynb#weibull-table_04 find a numbered table or figure in JupyterLab.

    Of the outputs that it has not drawn yet, JupyterLab finds only Markdown headings.
    """
    if re.fullmatch(r"\w+/(table|figure)_A?\d\w*", name):
        display_markdown(
            f'###### <span style="display:none">{name.replace("/", "-")}</span>', raw=True
        )


def _drawn(figure: Figure, kind: str, **metadata: None) -> bytes:
    """The figure as a file, less the metadata that would differ from run to run."""
    file = io.BytesIO()
    with house_style():
        figure.savefig(file, format=kind, metadata=metadata)
    return file.getvalue()
