"""The names and addresses by which this computer is reached."""

import re
import socket
from ipaddress import IPv4Address, IPv4Network

import psutil

LOOPBACK = "127.0.0.1"

# Private, link-local and shared (satellite routers, VPNs) addresses: none is on the internet.
LOCAL_NETWORKS = [
    IPv4Network(network)
    for network in (
        "192.168.0.0/16",
        "10.0.0.0/8",
        "172.16.0.0/12",
        "100.64.0.0/10",
        "169.254.0.0/16",
    )
]


def listen_address(*, lan: bool) -> str:
    return "0.0.0.0" if lan else LOOPBACK


def lan_addresses() -> list[str]:
    """This computer's addresses on local networks, the likeliest for a camp router first."""
    down = {name for name, status in psutil.net_if_stats().items() if not status.isup}
    own = [
        IPv4Address(entry.address)
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if entry.family == socket.AF_INET and name not in down
    ]
    return [str(address) for network in LOCAL_NETWORKS for address in own if address in network]


def own_hosts() -> list[str]:
    """Everything a browser may call this computer, including its multicast DNS name."""
    label = socket.gethostname().split(".")[0].lower()
    names = [f"{label}.local"] if re.fullmatch(r"[a-z0-9][a-z0-9-]{0,62}", label) else []
    return ["localhost", LOOPBACK, *names, *lan_addresses()]
