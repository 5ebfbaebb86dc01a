"""Whom the map is owed to, in the reader's language."""

from epiroute.network.graph.network import Network
from epiroute.text import N_, _

# As the readers of maps give them. Any other is a publisher's own wording, and stays as it is.
CREDITS = (
    N_("© OpenStreetMap contributors, ODbL"),
    N_("Roads from the scenario's own layer"),
    N_("Invented map, made by epiroute demo"),
)


def local_credit(network: Network) -> str:
    return _(network.credit) if network.credit in CREDITS else network.credit
