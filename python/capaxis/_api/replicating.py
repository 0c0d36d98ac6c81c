"""`Warehouse.replicate`."""

from capaxis._analyses import replicate
from capaxis._analyses.replicate.present import ReplicateResult
from capaxis._store.database import reading
from capaxis._store.folder import Folder


class Replicating:
    _folder: Folder

    def replicate(self) -> ReplicateResult:
        """Set each of the paper's published numbers beside ours, on its sample and settings.

        With CRSP's daily data it first compares our market and size deciles with French's, which
        shows a wrong extract. Without CRSP it checks the few numbers that public files allow.
        Synthetic or other stock data never count as a match.

        Returns
        -------
        Result
            ``table`` has a record for each number: its ``exhibit``, ``row`` and ``statistic``;
            ``paper``, ``ours`` and the ``tolerance``, in the paper's units; and a ``status`` of
            "matches", "differs" or "not_checked". ``data`` says whether "crsp" or "public" files
            checked it, and ``reason`` why nothing did. ``pipeline`` has the comparison with French.

        Notes
        -----
        There are no parameters, because the paper fixes every choice. The tolerances were fixed
        before any run on CRSP. The result holds no stock's row, so it can be posted.

        References
        ----------
        Shin, U. "A Cap-Axis Integral Diagnostic of Factor Models", arXiv 2607.01765.

        Examples
        --------
        >>> differing = wh.replicate().table.query("status == 'differs'")
        """
        with reading(self._folder) as database:
            return replicate.run(database)
