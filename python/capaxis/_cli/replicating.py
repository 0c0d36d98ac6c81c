"""`capaxis replicate`."""

from functools import partial
from typing import TYPE_CHECKING

from capaxis._cli.shell import result_command

if TYPE_CHECKING:
    from capaxis import Warehouse
    from capaxis._render import Result


@partial(result_command, has_plot=False)
def replicate(warehouse: "Warehouse") -> "Result":
    """Do my data give the paper's published numbers?

    With CRSP's daily data for 1965 to 2024, it compares our market and size deciles with French's,
    and then each of the paper's numbers with ours. Without CRSP it checks the few that public files
    allow. The output holds no stock's row, so it can be posted.

    Example: capaxis replicate --format csv
    """
    return warehouse.replicate()
