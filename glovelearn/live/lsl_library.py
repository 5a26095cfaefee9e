"""pylsl, kept to this computer unless the user has set up Lab Streaming Layer for a network."""

import os
from pathlib import Path
from types import ModuleType

from glovelearn.core.errors import GloveError, import_extra

# liblsl would search the whole site by multicast. With `KnownPeers`, it finds every stream here without that.
THIS_COMPUTER_ONLY = """\
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
[lab]
KnownPeers = {127.0.0.1}
[log]
level = -3
"""
_CONFIG_FILES = ("lsl_api.cfg", "~/lsl_api/lsl_api.cfg", "/etc/lsl_api/lsl_api.cfg")


def import_pylsl() -> ModuleType:
    """liblsl reads its settings once, so a program that has used it before keeps its own."""
    try:
        pylsl = import_extra("pylsl", "lsl")
    except RuntimeError as error:
        fix = "Install liblsl, for example with: conda install -c conda-forge liblsl"
        raise GloveError("pylsl did not find its library.", fix=fix) from error
    files = [os.environ.get("LSLAPICFG", ""), *_CONFIG_FILES]
    if not any(Path(file).expanduser().is_file() for file in files):
        pylsl.set_config_content(THIS_COMPUTER_ONLY)
    return pylsl
