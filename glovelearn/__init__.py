"""From data-glove recordings to a deployed gesture recogniser.

The public names are listed in `__init__.pyi`, where editors read them too. Each is imported on first use, so
this import is instant. More are in `glovelearn.steps`, `.features`, `.sources`, `.outputs` and `.testing`.
"""

import lazy_loader

__version__ = "0.2.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
